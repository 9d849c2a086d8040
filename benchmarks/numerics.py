"""Generated code, the simulation and densities."""

import json
import runpy
import time
import timeit
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks import cases, headings
from benchmarks.measure import orthorun
from benchmarks.targets import Rows, target, unit

_ONE_LINERS: dict[str, Callable[..., object]] = {
    "isotropic": lambda t, alpha, v: 2 * v**2 / alpha**2 * (alpha * t - 1 + np.exp(-alpha * t)),
    "cyclic": lambda t, alpha, v: v**2 / alpha**2 * (alpha * t - np.exp(-alpha * t) * np.sin(alpha * t)),
}
_TURNS = [a + b for a in "RLUD" for b in "RLUD" if a != b]
_SEVERAL_RATES: dict[str, dict[str, float]] = {
    "chiral": {"w_l": 0.5, "w_r": 0.2, "w_b": 0.1},
    "finite-tumbles": {"alpha": 1, "tau": 0.2},
    "run-reverse-flick": {"alpha_f": 1, "alpha_b": 2},
    "motor": {"k_on": 2, "k_off": 1, "D_0": 0.1},
    "general": {"alpha": 1} | {f"gamma_{turn}": 0.1 + n / 60 for n, turn in enumerate(_TURNS)},
    "runs and tumbles in space": {"alpha": 1, "beta": 10, "c": 0.33, "D_r": 0.06, "D": 0.3},
    "a circle swimmer": {"D_r": 0.2, "omega": 2, "D": 0.1},
    "von Mises turns": {"alpha": 1, "kappa": 3, "D_r": 0.1},
}
_CYCLIC = np.array([[0, 0, 0, 1], [0, 0, 1, 0], [1, 0, 0, 0], [0, 1, 0, 0]])


def _generated(model: object, folder: Path) -> dict[str, Any]:
    orthorun("codegen", model, "-o", folder / "module.py")
    return runpy.run_path(str(folder / "module.py"))


def _ratio(ours: Callable[..., object], theirs: Callable[..., object], calls: int) -> float:
    """In processor time, the best of 15 rounds taken in turns. Each call has new parameters, as in a fit."""
    generator = np.random.default_rng(0)

    def seconds(function: Callable[..., object], values: list[list[float]]) -> float:
        return timeit.timeit(
            lambda: [function(alpha=alpha, v=v) for alpha, v in values], number=1, timer=time.process_time
        )

    rounds = [generator.uniform((1.2, 0.6), (1.4, 0.8), (calls, 2)).tolist() for _ in range(15)]
    mine, other = np.min([[seconds(ours, values), seconds(theirs, values)] for values in rounds], axis=0)
    return float(mine / other)


def _by_hand(gamma: Any, k_x: Any, k_y: Any, t: Any, *, alpha: float, v: float) -> Any:
    """The scattering function of a walk on the square, with one eigendecomposition for each k."""
    rows = []
    for along, across in zip(k_x, k_y):
        motion = 1j * v * np.array([along, -along, across, -across])
        rates, modes = np.linalg.eig(alpha * (gamma - np.eye(4)) + np.diag(motion))
        rows.append(np.exp(np.outer(t, rates)) @ (modes.sum(axis=0) * np.linalg.solve(modes, np.full(4, 0.25))))
    return np.array(rows)


def _in_a_fit(folder: Path) -> Rows:
    case = cases.numeric(4)
    numeric = np.array([[Fraction(entry) for entry in row] for row in case.gamma], dtype=float)
    times, k, t = np.geomspace(0.01, 100, 50), np.linspace(0.05, 10, 100), np.linspace(0, 20, 1000)
    layouts = {"broadcast": (k[:, None], t), "as pairs": [each.ravel() for each in np.meshgrid(k, t, indexing="ij")]}
    for label, model, gamma, bound in (
        ("`cyclic`", "cyclic", _CYCLIC, 15),
        ("a numeric 4×4", case.write(folder), numeric, 60),
    ):
        module = _generated(model, folder)
        name = f"`msd` of {label}, 50 times"
        ratio = _ratio(partial(module["msd"], times), partial(_ONE_LINERS["cyclic"], times), 100)
        yield [name, f"{ratio:.0f} × the one-line formula", target(name, ratio, bound)]
        for layout, (waves, grid) in layouts.items():
            name = f"`scattering` of {label}, 100 k × 1,000 t, {layout}"
            ours, theirs = partial(module["scattering"], waves, waves / 3, grid), partial(_by_hand, gamma, k, k / 3, t)
            if np.abs(ours(alpha=1.3, v=0.7).ravel() - theirs(alpha=1.3, v=0.7).ravel()).max() > 1e-11:
                raise SystemExit(f"{name}: the two disagree")
            ratio = _ratio(ours, theirs, 1)
            yield [name, f"{ratio:.1f} × one `eig` for each k", target(name, ratio, 2)]


def _with_several_rates(folder: Path) -> Rows:
    """`alpha` and `v` scale two of the parameters, so that each call has new ones."""
    times = np.geomspace(0.01, 100, 50)
    for model, values in _SEVERAL_RATES.items():
        orthorun("codegen", headings.written(model, folder), "-q", "msd", "-o", folder / "module.py")
        msd, (first, rate), *others = runpy.run_path(str(folder / "module.py"))["msd"], *values.items()
        ours = partial(_with_new_values, partial(msd, times, **dict(others)), first, rate)
        ratio = _ratio(ours, partial(_ONE_LINERS["cyclic"], times), 100)
        name = f"`msd` of {model if ' ' in model else f'`{model}`'}, {len(values) + 1} symbols, 50 times"
        yield [name, f"{ratio:.0f} × the one-line formula", target(name, ratio, 30)]


def _with_new_values(function: Callable[..., object], name: str, value: float, *, alpha: float, v: float) -> object:
    return function(v=v, **{name: value * alpha})


def _with_a_heading(folder: Path) -> Rows:
    k, t = np.linspace(2.5 / 30, 2.5, 30), np.linspace(0.05, 10, 200)
    for label, case in headings.SCATTERING.items():
        orthorun("codegen", headings.written(label, folder), "-q", "scattering", "-o", folder / "module.py")
        function = runpy.run_path(str(folder / "module.py"))["scattering"]
        ours = partial(function, k[:, None], *[0] * (case.dimension - 1), t, **case.values)
        harmonics = headings.fewest_harmonics(case, k, t, ours())
        theirs = partial(headings.by_hand, case, harmonics, k, t)
        rounds = [
            [timeit.timeit(each, number=1, timer=time.process_time) for each in (ours, theirs)] for _ in range(15)
        ]
        mine, other = np.min(rounds, axis=0)
        name = f"`scattering` of {label}, 30 k × 200 t"
        figure = f"{mine / other:.2f} × one `eig` for each k, with {harmonics} harmonics"
        yield [name, figure, target(name, mine / other, 1.5)]


def _at_a_million_times(folder: Path) -> Rows:
    grids = {"linear": np.linspace(0, 10, 10**6), "logarithmic": np.geomspace(1e-9, 1e6, 10**6)}
    grids["shuffled"] = np.random.default_rng(0).permutation(np.geomspace(1e-4, 1e2, 10**6))
    for model, formula in _ONE_LINERS.items():
        msd = _generated(model, folder)["msd"]
        for grid, times in grids.items():
            ratio = _ratio(partial(msd, times), partial(formula, times), 1)
            name = f"`msd` of `{model}`, a million {grid} times"
            yield [name, f"{ratio:.1f} × the one-line formula", target(name, ratio, 3)]


def numerics(folder: Path) -> Rows:
    yield ["numerics", "figure", "target"]
    yield from _in_a_fit(folder)
    yield from _with_several_rates(folder)
    yield from _with_a_heading(folder)
    yield from _at_a_million_times(folder)
    result = orthorun("simulate", "cyclic", "--set=alpha=1", "--set=v=1", "--time=1000", "--format=json")
    rate = json.loads(result.output or "")["jumps"] / result.seconds / 1e6
    yield [
        "`simulate cyclic`, as a whole process",
        f"{rate:.0f} million tumbles a second",
        target("simulate", rate, 5, at_least=True),
    ]
    for model, extra in (("cyclic", ["--axis=x"]), ("motor", []), ("cyclic", [])):
        settings = ["--set=alpha=1", "--set=v=1"] if model == "cyclic" else []
        seconds = orthorun("density", model, *settings, "--time=100", *extra).seconds
        yield [f"`density {' '.join([model, *extra])}` at t = 100", f"{seconds / unit():.1f} × import", ""]
