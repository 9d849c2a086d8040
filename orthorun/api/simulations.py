"""A simulation beside the derived values."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np
from sympy import Expr

from orthorun import limits
from orthorun.algebra.programs import RealFunction
from orthorun.api.arguments import listed, time_of, whole_number
from orthorun.api.notes import announce
from orthorun.api.walks import Walk, inner
from orthorun.emit import numeric_tables
from orthorun.emit.derived_values import DerivedValues, has_quick_formulas
from orthorun.errors import InputError
from orthorun.model import walk as model
from orthorun.model.notes import Note
from orthorun.numerics import exponential
from orthorun.numerics.chain import Array, Chain
from orthorun.numerics.comparison import headings
from orthorun.numerics.comparison.open_space import compare
from orthorun.numerics.comparison.results import Comparison, HeadingSimulation, Simulation, agree
from orthorun.numerics.heading_chain import HeadingChain
from orthorun.numerics.law_from_means import ONLY_MEANS
from orthorun.numerics.simulation.effort import Effort
from orthorun.numerics.slab import Slab
from orthorun.symbols import AXES, t
from orthorun.theory.quantities import Theory, scalar
from orthorun.theory.settings import FREE, TRAP, WALLS, setting_of
from orthorun.threads import locked

_WALKERS = 100_000
_MOST_STATES = 12  # beyond this, the matrix exponential stands in for sums over the roots of huge polynomials


def _derived(walk: model.Walk, chain: Chain, times: Sequence[Expr]) -> dict[str, Sequence[float]]:
    axes = range(walk.dimension)
    names = [*(f"mean_{AXES[axis]}" for axis in axes), "msd", *(f"occupation_{state}" for state in walk.spec.states)]
    if walk.size <= _MOST_STATES:
        theory = Theory(walk)
        functions = {name: RealFunction(theory.formula(scalar(name, walk)).expr) for name in names}
        return {name: [float(function({t: time})) for time in times] for name, function in functions.items()}

    def at(time: float) -> list[float]:
        means = [exponential.moment(chain.along(axis), [1], time) for axis in axes]
        return [*means, exponential.msd(chain, time), *exponential.occupation(chain, time)]

    return dict(zip(names, zip(*(at(float(time)) for time in times))))


def _with_heading(walk: model.Walk, times: Sequence[Expr], walkers: int, seed: int) -> Simulation:
    chain, floats, states = HeadingChain.of(walk), np.array(times, dtype=float), walk.spec.states
    if math.isfinite(chain.known_harmonics):
        announce([Note(f"{ONLY_MEANS}; only what those means determine is compared")])
    formulas, numerical = DerivedValues(walk).in_time, headings.numerical_values(chain, states)

    def has_formula(name: str) -> bool:
        return has_quick_formulas(walk, order=4 if name == "moment_r4" else 2)

    def derived(name: str, times: Array) -> Array:
        return (formulas if has_formula(name) else numerical)(name, times)

    with np.errstate(over="ignore", invalid="ignore"):  # r⁸ may overflow, and moment_r4 is then left out
        found, jumps = headings.compare(chain, states, floats, derived, walkers, seed)
    if names := [name for name in found.results if not has_formula(name)]:
        which = "all the derived values" if len(names) == len(found.results) else f"the derived {', '.join(names)}"
        found.notes.append(f"with so many states and turning laws, matrix exponentials give {which}")
    results = found.results
    return HeadingSimulation(
        walk.spec.name, floats, walkers, seed, jumps, results, agree(results), found.left_out, found.notes
    )


def _in_open_space(walk: model.Walk, times: Sequence[Expr], walkers: int, seed: int, force: bool) -> Simulation:
    """Free, or in a trap."""
    if walk.spec.heading:
        return _with_heading(walk, times, walkers, seed)
    chain, floats = Chain.of(walk), np.array(times, dtype=float)
    results, jumps = compare(chain, floats, _derived(walk, chain, times), walkers, seed)
    return Simulation(walk.spec.name, floats, walkers, seed, jumps, results, agree(results))


def _with_walls(walk: model.Walk, times: Sequence[Expr], walkers: int, seed: int, force: bool) -> Simulation:
    # It needs parts of SciPy that are slow to load.
    from orthorun.numerics.comparison.walls import compare_with_walls

    assert walk.spec.walls is not None
    more = limits.FORCED_SIMULATION if force else 1
    cost = 2 if any(walk.spec.diffusivity) else 1  # of a step
    steps, rounds = limits.MEAN_STEPS * max(walkers, _WALKERS), limits.WALKER_STEPS
    effort = Effort(walkers, more * steps // cost, more * rounds // cost)
    exact = [Fraction(str(time if time.is_Rational else float(time))) for time in times]
    return compare_with_walls(
        walk.spec.name, Slab.of(walk), AXES[walk.spec.walls.axis], exact, DerivedValues(walk), effort, seed
    )


@dataclass(frozen=True)
class Simulator:
    run: Callable[[model.Walk, Sequence[Expr], int, int, bool], Simulation]  # with the times, walkers, seed and force
    needs_time: bool


SIMULATORS = {
    FREE: Simulator(_in_open_space, needs_time=True),
    TRAP: Simulator(_in_open_space, needs_time=True),
    WALLS: Simulator(_with_walls, needs_time=False),
}


def _at_one_time(run: Simulation) -> Simulation:
    """With numbers in place of arrays."""
    results = {name: Comparison(*(float(v[0]) for v in vars(each).values())) for name, each in run.results.items()}
    arrays = {key: float(value[0]) for key, value in vars(run).items() if isinstance(value, np.ndarray)}
    return replace(run, results=results, **arrays)  # type: ignore[arg-type]


@locked
def simulate(
    walk: Walk, time: object = None, *, walkers: int = _WALKERS, seed: int = 0, force: bool = False
) -> Simulation:
    """The means, the MSD and the occupations, simulated and derived. For a list of times each is an array.

    With a continuous heading there are also ⟨r⁴⟩ and the heading correlation.
    With walls they are the exits instead; or, if nobody is removed, the steady state and the first two moments of
    the position at that time. There `time` may be left out.
    """
    one_time = isinstance(time, str) or not np.iterable(time)
    times = [] if time is None else [time_of(each) for each in ([time] if one_time else listed(time))]
    if not times and not one_time:
        raise InputError("--time: the list of times is empty")
    walkers, seed = whole_number(walkers, "--walkers", 2), whole_number(seed, "--seed", 0)
    if not times and SIMULATORS[setting_of(inner(walk, "simulate"))].needs_time:
        raise InputError("simulate needs --time, unless the walk has walls")
    numeric = inner(walk, "simulate").numeric()
    with limits.forced(force):
        run = SIMULATORS[setting_of(numeric)].run(numeric, times, walkers, seed, force)
    return _at_one_time(run) if one_time else run


def written(result: Simulation, style: str) -> str:
    return numeric_tables.as_json(result) if style == "json" else numeric_tables.simulation_as_text(result)
