"""Walks between walls, as whole commands in multiples of importing SymPy; and their functions of time."""

import runpy
import time
import timeit
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.measure import orthorun
from benchmarks.targets import Rows, target, unit

PAPER = ("symmetric", "alternate", "forward", "isotropic", "backward", "cyclic", "telegraph", "three-state")
WALLS = (
    ("absorbing:0", "absorbing:L"),
    ("hard:0", "absorbing:L"),
    ("reflecting:0:epsilon", "absorbing:L"),
    ("hard:0", "hard:L"),
)
_IN_TIME: list[tuple[str, tuple[str, str], dict[str, float]]] = [
    ("telegraph", ("absorbing:0", "absorbing:3"), {"alpha": 1, "v": 1}),
    ("cyclic", ("absorbing:0", "reflecting:3"), {"alpha": 1, "v": 1}),
    ("hexagonal", ("absorbing:0", "hard:3"), {"alpha": 1, "v": 1, "p": 0.75}),
    ("three-state", ("absorbing:0", ""), {"alpha": 1, "v": 1}),
    ("motor", ("absorbing:0", "absorbing:3"), {"v": 1, "k_on": 2, "k_off": 1, "D_0": 0.1}),
    # Between two mirrors the fronts live longest, and the transform is a short formula.
    ("telegraph", ("reflecting:0:0.5", "reflecting:3"), {"alpha": 1, "v": 1}),
    ("telegraph", ("reflecting:0:0.1", "reflecting:3:0.1"), {"alpha": 0.04, "v": 1}),
]


def _ratio(model: str, lower: str, upper: str) -> float:
    return orthorun("derive", model, f"--lower={lower}", f"--upper={upper}", "--start=x_0", repeats=2).seconds / unit()


def walls(folder: Path) -> Rows:
    yield ["walls", "the slowest special walk of the paper, × import", "target", "`general`, × import", "target"]
    for lower, upper in WALLS:
        special, general = max(_ratio(model, lower, upper) for model in PAPER), _ratio("general", lower, upper)
        name = f"`{lower}` and `{upper}`"
        yield [name, f"{special:.1f}", target(name, special, 4), f"{general:.1f}", target(name, general, 15)]


def _time_courses(folder: Path) -> Rows:
    times, rates = np.geomspace(0.1, 100, 1000), np.geomspace(0.01, 10, 1000)
    for model, (lower, upper), values in _IN_TIME:
        walls = f"--lower={lower}", "--start=1", *([f"--upper={upper}"] if upper else [])
        orthorun("codegen", model, *walls, "-q", "survival", "-q", "survival_laplace", "-o", folder / "module.py")
        module = runpy.run_path(str(folder / "module.py"))
        calls = partial(module["survival"], times, **values), partial(module["survival_laplace"], rates, **values)
        rounds = [[timeit.timeit(call, number=1, timer=time.process_time) for call in calls] for _ in range(7)]
        ours, transform = np.min(rounds, axis=0)
        name = f"`survival` of `{model}` with `{lower}` and {f'`{upper}`' if upper else 'no other wall'}, 1,000 times"
        figure = f"{ours * 1000:.0f} ms, {ours / transform:.0f} × its transform at 1,000 s"
        yield [name, figure, target(name, ours / transform, 50)]


def in_time(folder: Path) -> Rows:
    yield ["between walls, in time", "figure", "target"]
    yield from _time_courses(folder)
    half_line = "telegraph", "--set=alpha=1", "--set=v=1", "--lower=absorbing:0", "--start=1/2", "--quantity=survival"
    slowest = max(orthorun("derive", *half_line, f"--at=t={each}", repeats=2).seconds for each in ("1", "1e4", "1e12"))
    name = "`derive -q survival --at t=…` on a half-line, the slowest of t = 1, 10⁴ and 10¹²"
    yield [name, f"{slowest / unit():.1f} × import", target(name, slowest / unit(), 5)]
