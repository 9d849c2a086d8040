"""What the sections share: the unit of time, and the record of missed targets."""

import sys
from collections.abc import Iterator
from functools import cache
from pathlib import Path

from benchmarks.measure import Run, orthorun, run

ROOT = Path(__file__).parent.parent
Rows = Iterator[list[str]]
missed: list[str] = []


def target(name: str, value: float, bound: float, *, at_least: bool = False) -> str:
    met = value >= bound if at_least else value <= bound
    goal = f"{'≥' if at_least else '≤'} {bound:g}"
    if met:
        return goal
    missed.append(name)
    return f"{goal} MISSED"


@cache
def unit() -> float:
    return run([sys.executable, "-c", "import sympy"], repeats=7).seconds


def derive(path: Path, *names: str, repeats: int = 3) -> Run:
    return orthorun("derive", path, *(f"--quantity={name}" for name in names), "--format=json", repeats=repeats)
