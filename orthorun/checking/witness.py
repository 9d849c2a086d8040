"""A simulation beside the derived values."""

import itertools
import math
from dataclasses import dataclass

import numpy as np
import sympy

from orthorun.algebra.evaluate import Evaluator
from orthorun.model.walk import Walk
from orthorun.numerics import exponential, simulation
from orthorun.numerics.chain import Chain
from orthorun.symbols import AXES, t
from orthorun.theory.quantities import Theory, scalar

LIMIT = 5.0  # standard errors
_MOST_STATES = 12  # beyond this, the matrix exponential stands in for sums over the roots of huge polynomials


@dataclass(frozen=True)
class Row:
    name: str
    simulated: float
    error: float
    derived: float
    sigmas: float


def _expected_errors(chain: Chain, time: float, means: list[float], walkers: int) -> list[float]:
    """A rare event that no walker met leaves no trace in the sample's own variance."""
    axes = range(len(chain.velocity))
    squares = [exponential.moment(chain.along(axis), [2], time) for axis in axes]
    fourth = sum(exponential.moment(chain.along(axis), [4], time) for axis in axes)
    if chain.size <= 50:
        fourth += 2 * sum(
            exponential.moment(chain.along(*pair), [2, 2], time) for pair in itertools.combinations(axes, 2)
        )
    seconds = [*squares, fourth, *means[len(axes) + 1 :]]
    return [math.sqrt(max(second - mean**2 * (1 + 1e-9), 0) / walkers) for second, mean in zip(seconds, means)]


def witness(walk: Walk, time: sympy.Expr, walkers: int, seed: int) -> tuple[list[Row], int]:
    """The comparison for a walk with numbers, and the number of jumps that were simulated."""
    chain, axes, until = Chain.of(walk), range(walk.dimension), float(time)
    names = [*(f"mean_{AXES[axis]}" for axis in axes), "msd", *(f"occupation_{state}" for state in walk.spec.states)]
    if walk.size <= _MOST_STATES:
        theory, value = Theory(walk), Evaluator({t: time}, 100)
        derived = [float(value(theory.formula(scalar(name, walk)).expr).real) for name in names]
        derived = [0.0 if abs(each) < 1e-70 else each for each in derived]
    else:
        derived = [exponential.moment(chain.along(axis), [1], until) for axis in axes]
        derived += [exponential.msd(chain, until), *map(float, exponential.occupation(chain, until))]
    result = simulation.averages(chain, [until], walkers, seed)
    errors = np.maximum(result.error[0], _expected_errors(chain, until, derived, walkers))
    scales = [*[math.sqrt(abs(derived[len(axes)]))] * len(axes), abs(derived[len(axes)]), *[1.0] * walk.size]
    rows = [
        Row(name, float(mean), float(error), exact, float(mean - exact) / max(float(error), 1e-11 * scale, 1e-60))
        for name, mean, error, exact, scale in zip(names, result.mean[0], errors, derived, scales)
    ]
    return rows, result.jumps
