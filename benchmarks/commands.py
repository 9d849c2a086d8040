"""Whole commands, in multiples of importing SymPy."""

from pathlib import Path

import numpy as np

from benchmarks.measure import orthorun
from benchmarks.targets import Rows, target, unit


def startup(folder: Path) -> Rows:
    yield ["command", "seconds", "× import", "target"]
    yield ['`python -c "import sympy"`', f"{unit():.2f}", "1", ""]
    for command, bound in (
        ("--help", 0.5),
        ("derive cyclic", 2.5),
        ("derive general --format json", 10),
        ("check", 10),
    ):
        seconds = orthorun(*command.split(), repeats=3).seconds
        yield [f"`{command}`", f"{seconds:.2f}", f"{seconds / unit():.2f}", target(command, seconds / unit(), bound)]


def _fitted(size: int, folder: Path) -> Path:
    """As a fit leaves it: dense, in full precision, and with one entry of each row between 1e-20 and 1e-200."""
    generator = np.random.default_rng(size)
    gamma = generator.random((size, size)) + 2 * np.eye(size)
    for row, power in enumerate(np.linspace(200, 20, size)):
        gamma[row, (row + 2) % size] *= 10.0**-power
    np.savetxt(folder / "fitted.txt", gamma / gamma.sum(axis=1, keepdims=True))
    return folder / "fitted.txt"


def measured(folder: Path) -> Rows:
    yield ["`derive` of a fitted matrix", "states", "lines", "× import", "target"]
    for size, bound in ((6, 5), (10, 10)):
        on_a_line = "; ".join(f"{(-1) ** n * (n // 2)}*v" for n in range(size))
        for name, velocities in (("on a line", on_a_line), ("on a polygon", "polygon")):
            result = orthorun("derive", _fitted(size, folder), f"--velocities={velocities}", repeats=3)
            ratio, lines = result.seconds / unit(), len((result.output or "").splitlines())
            yield [name, str(size), str(lines), f"{ratio:.1f}", target(f"{size} fitted states", ratio, bound)]
