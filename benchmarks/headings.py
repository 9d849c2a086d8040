"""Walks with a continuous heading, and their F(k, t) as one would write it by hand."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

_NOISE = 'rotational_diffusivity = "D_r"\ndiffusivity = "D"\n'
_TWO_STATES = 'heading = "space"\nstates = ["run", "tumble"]\nspeeds = ["v", 0]\n' + _NOISE
_MODELS = {
    "runs and tumbles in space": _TWO_STATES
    + 'rates = [["run", "tumble", "alpha"], ["tumble", "run", "beta", { cos = ["c"] }]]',
    "a circle swimmer": 'heading = "plane"\nangular_velocity = "omega"\n' + _NOISE,
    "von Mises turns": 'heading = "plane"\nrotational_diffusivity = "D_r"\n'
    'rates = [["run", "run", "alpha", { von_mises = "kappa" }]]',
    "finite tumbles in space": _TWO_STATES
    + 'rates = [["run", "tumble", "alpha"], ["tumble", "run", "beta", "uniform"]]',
    "an active Brownian particle": 'heading = "plane"\n' + _NOISE,
    "tumbles with no noise": 'heading = "plane"\nrates = [["run", "run", "alpha", "uniform"]]',
}


def written(model: str, folder: Path) -> object:
    """The file of one of these walks; or the name itself, of a built-in one."""
    if model not in _MODELS:
        return model
    (folder / "heading.toml").write_text(_MODELS[model])
    return folder / "heading.toml"


class Case(NamedTuple):
    dimension: int
    values: dict[str, float]
    speeds: list[float]
    start: list[float]
    jumps: Callable[[int], list[list[float]]]  # of a harmonic, without the noise


SCATTERING = {
    "finite tumbles in space": Case(
        3,
        {"v": 15, "alpha": 1, "beta": 10, "D_r": 0.06, "D": 0.3},
        [15, 0],
        [10 / 11, 1 / 11],
        lambda n: [[-1, 0 if n else 10], [1, -10]],
    ),
    "an active Brownian particle": Case(2, {"v": 5, "D_r": 0.2, "D": 0.2}, [5], [1], lambda n: [[0]]),
    "tumbles with no noise": Case(2, {"v": 15, "alpha": 1}, [15], [1], lambda n: [[-1 if n else 0]]),
}


def by_hand(case: Case, harmonics: int, k: Any, t: Any) -> Any:
    """One `eig` for each k, as quick as we know it: of a real matrix, and of the cosines alone."""
    size, n = len(case.speeds), np.arange(harmonics)
    jumps = np.kron(np.diag(-case.values.get("D_r", 0) * n * (n + case.dimension - 2.0)), np.eye(size))
    for each in n:
        jumps[each * size : (each + 1) * size, each * size : (each + 1) * size] += case.jumps(each)
    downwards = n[1:] / (2 * n[1:] + case.dimension - 2)
    coupling = np.kron(np.diag(downwards, -1) - np.diag([1, *(1 - downwards[:-1])], 1), np.diag(case.speeds))
    start, rows = np.zeros(len(jumps)), []
    start[:size] = case.start
    for wave in k:
        rates, modes = np.linalg.eig(jumps + wave * coupling)
        weights = modes[:size].sum(axis=0) * np.linalg.solve(modes, start)
        rows.append((np.exp(np.outer(t, rates - case.values.get("D", 0) * wave**2)) @ weights).real)
    return np.array(rows)


def fewest_harmonics(case: Case, k: Any, t: Any, ours: Any) -> int:
    """The smallest fixed truncation that is within 10⁻⁹ of our values, at every k. That also confirms those."""

    def is_enough(harmonics: int) -> bool:
        by_wave = (np.abs(by_hand(case, harmonics, k[[n]], t) - ours[n]).max() for n in reversed(range(len(k))))
        return all(error <= 1e-9 for error in by_wave)

    too_few, enough = 2, 4
    while not is_enough(enough):
        if enough > 500:
            raise SystemExit("no truncation agrees with the generated scattering function")
        too_few, enough = enough, 2 * enough
    while enough - too_few > 1:
        middle = (too_few + enough) // 2
        too_few, enough = (too_few, middle) if is_enough(middle) else (middle, enough)
    return enough
