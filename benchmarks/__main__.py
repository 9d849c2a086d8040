"""`python -m benchmarks [SECTION]...` prints Markdown tables, and exits with 1 if a target is missed."""

import json
import runpy
import shutil
import sys
import tempfile
import timeit
from collections.abc import Callable, Iterator
from functools import cache, partial
from pathlib import Path

import numpy as np

from benchmarks import cases, rivals
from benchmarks.measure import ORTHORUN, Run, run, size_of, value_of

PATIENCE = 30  # seconds for a rival, unless a target depends on it
ROOT = Path(__file__).parent.parent
Rows = Iterator[list[str]]
missed: list[str] = []


def target(name: str, value: float, bound: float, at_least: bool = False) -> str:
    met = value >= bound if at_least else value <= bound
    missed.extend([name] * (not met))
    return f"{'≥' if at_least else '≤'} {bound:g}" + " MISSED" * (not met)


@cache
def unit() -> float:
    return run([sys.executable, "-c", "import sympy"], repeats=7).seconds


def derive(path: Path, *names: str, repeats: int = 3) -> Run:
    result = run(
        [*ORTHORUN, "derive", path, *(f"--quantity={name}" for name in names), "--format", "json"], repeats=repeats
    )
    if result.output is None:
        raise SystemExit(f"orthorun failed on {path.name}")
    return result


def _row(case: str, method: str, result: Run, ours: Run, goal: str = "") -> list[str]:
    if result.output is None:
        return [case, method, f"> {result.seconds:.0f}", f"> {result.seconds / ours.seconds:.0f}", "", "", goal]
    if result is not ours and abs(value_of(result.output) / value_of(ours.output or "") - 1) > 1e-12:
        raise SystemExit(f"{case}: {method} and orthorun disagree")
    ratio, size = result.seconds / ours.seconds, size_of(result.output)
    return [case, method, f"{result.seconds:.1f}", f"{ratio:.1f}", f"{result.megabytes:.0f}", f"{size:,}", goal]


def propagators(folder: Path) -> Rows:
    yield ["propagator", "method", "seconds", "× orthorun", "peak MB", "operations", "target"]
    goals = {"general 6x6": 10, "numeric 16x16": 30}
    for case in (
        cases.symmetric(),
        cases.numeric(4),
        cases.general(4),
        cases.general(6),
        cases.numeric(8),
        cases.numeric(16),
    ):
        path, goal = case.write(folder), goals.get(case.name)
        ours = derive(path, "propagator")
        memory = target("memory", ours.megabytes, 500) + " MB" if case.name == "general 6x6" else ""
        yield _row(case.name, "orthorun", ours, ours, memory)
        rival = [sys.executable, "-m", "benchmarks.rivals"]
        yield _row("", "`Matrix.inv`", run([*rival, "inverse", path], PATIENCE), ours)
        theirs = run([*rival, "determinants", path], 600 if goal else PATIENCE)
        yield _row(
            "",
            "`DomainMatrix`",
            theirs,
            ours,
            target(case.name, theirs.seconds / ours.seconds, goal, True) if goal else "",
        )
        yield _row("", "`DomainMatrix`, no s in the ring", run([*rival, "charpoly", path], PATIENCE), ours)
        if shutil.which("maxima"):
            (folder / "job.mac").write_text(rivals.maxima_script(path))
            theirs = run(["maxima", "--very-quiet", "--batch", folder / "job.mac"], PATIENCE)
            answer = (
                theirs.output and theirs.output.partition("\nanswer")[2].replace("\\\n", "").strip().partition("\n")[0]
            )
            yield _row("", "Maxima", Run(theirs.seconds, theirs.megabytes, answer or None), ours)


def inversions(folder: Path) -> Rows:
    yield ["MSD in time", "method", "seconds", "× orthorun", "peak MB", "operations", ""]
    for case in (cases.symmetric(), cases.numeric(4), cases.general(4)):
        path = case.write(folder)
        ours = derive(path, "msd")
        yield _row(case.name, "orthorun", ours, ours)
        theirs = run([sys.executable, "-m", "benchmarks.rivals", "laplace", path], PATIENCE)
        yield _row("", "`inverse_laplace_transform`", theirs, ours)


def growth(folder: Path) -> Rows:
    yield ["dense numeric walk", "states", "× import", "peak MB", "operations"]
    for names, sizes in ((["propagator"], (4, 8, 12, 16, 20, 27)), (["drift", "diffusion"], (4, 16, 50, 100, 200))):
        for size in sizes:
            result = derive(cases.numeric(size).write(folder), *names, repeats=2)
            figures = f"{result.seconds / unit():.1f}", f"{result.megabytes:.0f}", f"{size_of(result.output or ''):,}"
            yield [" and ".join(names), str(size), *figures]


def startup(folder: Path) -> Rows:
    yield ["command", "seconds", "× import", "target"]
    yield ['`python -c "import sympy"`', f"{unit():.2f}", "1", ""]
    for command, bound in (
        ("--help", 0.5),
        ("derive cyclic", 2.5),
        ("derive general --format json", 10),
        ("check", 20),
    ):
        seconds = run([*ORTHORUN, *command.split()], repeats=3).seconds
        yield [f"`{command}`", f"{seconds:.2f}", f"{seconds / unit():.2f}", target(command, seconds / unit(), bound)]


def _best(function: Callable[[], object]) -> float:
    return min(timeit.repeat(function, number=1, repeat=15))


def numerics(folder: Path) -> Rows:
    yield ["numerics", "figure", "target"]
    naive: dict[str, Callable[..., object]] = {
        "isotropic": lambda t, alpha, v: 2 * v**2 / alpha**2 * (alpha * t - 1 + np.exp(-alpha * t)),
        "cyclic": lambda t, alpha, v: v**2 / alpha**2 * (alpha * t - np.exp(-alpha * t) * np.sin(alpha * t)),
    }
    grids = {"linear": np.linspace(0, 10, 10**6), "logarithmic": np.geomspace(1e-9, 1e6, 10**6)}
    grids["shuffled"] = np.random.default_rng(0).permutation(np.geomspace(1e-4, 1e2, 10**6))
    for model, formula in naive.items():
        generated = runpy.run_path(str(ROOT / "generated" / f"{model}.py"))["msd"]
        for grid, times in grids.items():
            ours, theirs = (_best(partial(each, times, alpha=1.3, v=0.7)) for each in (generated, formula))
            name = f"`msd` of `{model}`, a million {grid} times"
            yield [name, f"{ours / theirs:.1f} × the one-line formula", target(name, ours / theirs, 3)]
    result = run([*ORTHORUN, "simulate", "cyclic", "--set=alpha=1", "--set=v=1", "--time=1000", "--format=json"])
    rate = json.loads(result.output or "")["jumps"] / result.seconds / 1e6
    yield [
        "`simulate cyclic`, as a whole process",
        f"{rate:.0f} million tumbles a second",
        target("simulate", rate, 5, True),
    ]
    for model, extra in (("cyclic", ["--axis=x"]), ("motor", []), ("cyclic", [])):
        settings = ["--set=alpha=1", "--set=v=1"] * (model == "cyclic")
        seconds = run([*ORTHORUN, "density", model, *settings, "--time=100", *extra]).seconds
        yield [f"`density {' '.join([model, *extra])}` at t = 100", f"{seconds / unit():.1f} × import", ""]


SECTIONS = {section.__name__: section for section in (startup, propagators, inversions, growth, numerics)}

with tempfile.TemporaryDirectory() as scratch:
    for chosen in sys.argv[1:] or SECTIONS:
        for place, cells in enumerate(SECTIONS[chosen](Path(scratch))):
            print(
                "\n" * (not place) + f"| {' | '.join(cells)} |" + f"\n|{'---|' * len(cells)}" * (not place), flush=True
            )
raise SystemExit(f"missed: {', '.join(missed)}" if missed else 0)
