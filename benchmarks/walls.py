"""Walks between walls, as whole commands in multiples of importing SymPy."""

from pathlib import Path

from benchmarks.measure import orthorun
from benchmarks.targets import Rows, target, unit

PAPER = ("symmetric", "alternate", "forward", "isotropic", "backward", "cyclic", "telegraph", "three-state")
WALLS = (
    ("absorbing:0", "absorbing:L"),
    ("hard:0", "absorbing:L"),
    ("reflecting:0:epsilon", "absorbing:L"),
    ("hard:0", "hard:L"),
)


def _ratio(model: str, lower: str, upper: str) -> float:
    return orthorun("derive", model, f"--lower={lower}", f"--upper={upper}", "--start=x_0", repeats=2).seconds / unit()


def walls(folder: Path) -> Rows:
    yield ["walls", "the slowest special walk of the paper, × import", "target", "`general`, × import", "target"]
    for lower, upper in WALLS:
        special, general = max(_ratio(model, lower, upper) for model in PAPER), _ratio("general", lower, upper)
        name = f"`{lower}` and `{upper}`"
        yield [name, f"{special:.1f}", target(name, special, 4), f"{general:.1f}", target(name, general, 15)]
