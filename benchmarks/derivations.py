"""Derivations against other methods, and their growth with the number of states."""

import shutil
import sys
from pathlib import Path

from benchmarks import cases, rivals
from benchmarks.measure import Run, run, size_of, value_of
from benchmarks.targets import Rows, derive, target, unit

PATIENCE = 30  # seconds for a rival; twice that where a target depends on it


def _row(case: str, method: str, result: Run, ours: Run, goal: str = "") -> list[str]:
    if result.output is None:
        return [case, method, f"> {result.seconds:.0f}", f"> {result.seconds / ours.seconds:.0f}", "", "", goal]
    if result is not ours and abs(value_of(result.output) / value_of(ours.output or "") - 1) > 1e-12:
        raise SystemExit(f"{case}: {method} and orthorun disagree")
    ratio, size = result.seconds / ours.seconds, size_of(result.output)
    return [case, method, f"{result.seconds:.1f}", f"{ratio:.1f}", f"{result.megabytes:.0f}", f"{size:,}", goal]


def _maxima(path: Path, patience: int) -> Run:
    script = path.with_suffix(".mac")
    script.write_text(rivals.maxima_script(path))
    result = run(["maxima", "--very-quiet", "--batch", script], patience)
    answer = (result.output or "").partition("\nanswer")[2].replace("\\\n", "").strip().partition("\n")[0]
    return Run(result.seconds, result.megabytes, answer or None)


def propagators(folder: Path) -> Rows:
    """A target is judged against the quickest rival that gives an answer."""
    yield ["propagator", "method", "seconds", "× orthorun", "peak MB", "operations", "target"]
    goals = {"general 6x6": 12, "numeric 16x16": 14}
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
        rival, patience = [sys.executable, "-m", "benchmarks.rivals"], 2 * PATIENCE if goal else PATIENCE
        theirs = {
            "`Matrix.inv`": run([*rival, "inverse", path], patience),
            "`DomainMatrix`": run([*rival, "charpoly", path], patience),
        }
        if shutil.which("maxima"):
            theirs["Maxima"] = _maxima(path, patience)
        quickest = min((each for each in theirs.values() if each.output), key=lambda each: each.seconds, default=None)
        quickest = quickest or theirs["`DomainMatrix`"]
        for method, result in theirs.items():
            ratio = result.seconds / ours.seconds
            judged = target(case.name, ratio, goal, at_least=True) if goal and result is quickest else ""
            yield _row("", method, result, ours, judged)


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
