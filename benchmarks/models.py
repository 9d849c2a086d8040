"""Ordinary models, as whole commands in multiples of importing SymPy."""

import json
import statistics
import tomllib
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measure import orthorun
from benchmarks.targets import ROOT, Rows, derive, target, unit

SLOWEST, MEDIAN = 8, 3
IRRATIONAL = {
    "two states, √2 and √5": """
        velocities = [["sqrt(3)*v", "v"], ["-sqrt(2)*v", "sqrt(5)*w"]]
        rates = [["A", "B", "a*(1 + sqrt(5))/2"], ["B", "A", "b"]]
        diffusivity = ["D", 0]""",
    "three states, √2": """
        velocities = ["v", "-sqrt(2)*v", 0]
        rates = [["A", "B", "a"], ["B", "C", "b"], ["C", "A", "c"]]""",
    "triangle, √2 and √3": """
        velocities = "polygon"
        rates = [["A", "B", "a"], ["B", "C", "b"], ["C", "A", "sqrt(2)*c"], ["A", "C", "a"]]""",
    "rectangle, √2": """
        velocities = [["v", 0], [0, "sqrt(2)*v"], ["-v", 0], [0, "-sqrt(2)*v"]]
        rates = [["A", "B", "a"], ["B", "C", "b"], ["C", "E", "a"], ["E", "A", "b"]]""",
    "four states, √2 and √3": """
        velocities = [["v", 0], ["v/2", "sqrt(3)*v/2"], ["-sqrt(3)*v", 0], [0, "-sqrt(2)*v"]]
        rates = [["A", "B", "a"], ["B", "C", "b"], ["C", "E", "c"], ["E", "A", "sqrt(2)*b"], ["A", "C", "a"]]""",
}
FINITE_TUMBLES = {
    "heading": "space",
    "speeds": ["v", 0],
    "rotational_diffusivity": "D_r",
    "rates": [["run", "tumble", "alpha"], ["tumble", "run", "beta", {"legendre": ["c_1", "c_2"]}]],
}


def _polygon(turns: list[str]) -> str:
    size = len(turns)
    gamma = [[turns[(m - n) % size] for n in range(size)] for m in range(size)]
    return f"velocities = 'polygon'\nfrom = 'columns'\ngamma = {gamma}\n"


def _cases(folder: Path) -> Iterator[tuple[str, Path, tuple[str, ...]]]:
    """Each with its name, its file and the quantities that are asked for."""
    ordinary = ROOT / "tests" / "data" / "models"
    for path in sorted(ordinary.glob("*.toml")):
        yield f"`{path.stem}`", path, ()
    path = folder / "model.toml"
    for size in range(3, 9):
        path.write_text(_polygon([f"p_{turn}" for turn in range(size)]))
        yield f"{size} directions, any turn", path, ()
        path.write_text(_polygon(["1 - p - q", "p", *["0"] * (size - 3), "q"]))
        yield f"{size} directions, left or right", path, ()
    yield "`sqrt_velocity`: `scattering`", ordinary / "sqrt_velocity.toml", ("scattering",)
    for name, text in IRRATIONAL.items():
        path.write_text(text, encoding="utf-8")
        yield f"{name}: `scattering`", path, ("scattering",)


def models(folder: Path) -> Rows:
    yield ["model", "seconds", "× import", "target"]
    ratios = []
    for name, path, quantities in _cases(folder):
        seconds = derive(path, *quantities, repeats=2).seconds
        ratios.append(seconds / unit())
        yield [name, f"{seconds:.2f}", f"{ratios[-1]:.1f}", target(name, ratios[-1], SLOWEST)]
    median = statistics.median(ratios)
    yield ["median", f"{median * unit():.2f}", f"{median:.1f}", target("the median model", median, MEDIAN)]


def turning(folder: Path) -> Rows:
    yield ["`derive` with a continuous heading", "× import", "target"]
    path = folder / "model.json"

    def ratio(keys: object, *options: str) -> float:
        path.write_text(json.dumps(keys))
        return orthorun("derive", path, *options, repeats=2).seconds / unit()

    known = tomllib.loads((ROOT / "tests" / "data" / "headings.toml").read_text(encoding="utf-8"))["models"]
    name, slowest = f"the default quantities, the slowest of {len(known)} models", max(map(ratio, known.values()))
    yield [name, f"{slowest:.1f}", target(name, slowest, 4)]
    name, fourth = "`moment_r4` of runs and tumbles in space, 6 symbols", ratio(FINITE_TUMBLES, "--quantity=moment_r4")
    yield [name, f"{fourth:.1f}", target(name, fourth, 10)]
