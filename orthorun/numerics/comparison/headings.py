"""The simulated averages of a walker with a continuous heading, beside the derived ones.

Small turns stand for rotational diffusion. They leave the means, the MSD, the occupations and the heading correlation
exact. They do shift ⟨r⁴⟩, so that shift is computed beforehand, and the turns are made fine enough to hide it.
"""

import math
from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from orthorun.errors import UndefinedError
from orthorun.numerics import exponential, ordinates
from orthorun.numerics.chain import Array
from orthorun.numerics.comparison.results import Comparison, Comparisons
from orthorun.numerics.heading_chain import HeadingChain
from orthorun.numerics.simulation.batches import SampleMeans, averages
from orthorun.numerics.simulation.headings import FEWEST_COUNTED, require_affordable
from orthorun.symbols import AXES

# The values of a quantity at the times. It raises `UndefinedError` where there are none.
Derived = Callable[[str, Array], Array]

_SMALL_TURNS = 20  # the fewest that a walker makes in the whole time
_BIAS = 0.1  # the most that is allowed in ⟨r⁴⟩, in standard errors
_SPARE_EVENTS = 6e7  # that a quantity may spend on walkers of its own, even if the others take fewer
_MOST_STATES_FOR_FOURTH_MOMENT = 12
_MOST_STATES_FOR_EXACT_ERRORS = 40
_ROUNDING = 1e-9  # relative. Events that are rarer than this are lost in an exact variance


class _Experiment:
    def __init__(self, chain: HeadingChain, times: Array, walkers: int, seed: int) -> None:
        """The `times` increase."""
        self.chain, self.times, self.walkers, self.seed = chain, times, walkers, seed
        self.end = float(times[-1])
        self.simulated = self.refined(1)
        remedy = "fewer --walkers or a shorter --time" if walkers > FEWEST_COUNTED else "a shorter --time"
        require_affordable(self.simulated.mean_events(self.end), walkers, remedy)

    def refined(self, fineness: float) -> HeadingChain:
        return self.chain.with_small_turns(_SMALL_TURNS / max(self.end, 1e-90), fineness)

    @cached_property
    def sample(self) -> SampleMeans:
        return averages(self.simulated, self.times.tolist(), self.walkers, self.seed)

    def further_sample(self, chain: HeadingChain, walkers: int, stationary: bool = False) -> SampleMeans:
        return averages(chain, self.times.tolist(), walkers, (self.seed, 1 + stationary), stationary)

    def rounding(self, size: Array, power: int) -> Array:
        """In a moment of this order and size. A walker who has circled many times has lost digits of its phase."""
        circling = np.abs(self.chain.speeds[self.chain.angular_velocity != 0]).max(initial=0)
        length = np.abs(size) ** (1 / power)
        return np.asarray(_ROUNDING * np.abs(size) + (length + 1e-14 * circling * self.times) ** power - length**power)


def _compared(
    sample: SampleMeans, column: int, walkers: int, derived: Array, variance: Array, rounding: Array | float
) -> Comparison:
    """A rare event that no walker met leaves no trace in the sample, but it does in the exact `variance`."""
    error = np.fmax(sample.error[:, column], np.sqrt(np.maximum(variance, 0) / walkers))
    return Comparison.of(sample.mean[:, column], error, derived, rounding)


def _variance(mean_square: Array, mean: Array) -> Array:
    return np.asarray(np.maximum(mean_square - mean**2 * (1 + _ROUNDING), 0))


def _fourth_moment(chain: HeadingChain, times: Array) -> tuple[Array, Array]:
    """The mean and the variance of r⁴."""
    mean = ordinates.radial_moment(chain, 4, times)
    return mean, _variance(ordinates.radial_moment(chain, 8, times), mean)


def _plan_for_fourth_moment(experiment: _Experiment) -> tuple[HeadingChain, int, Array]:
    """The chain to simulate, the number of walkers for whom its bias stays hidden, and the variance of r⁴."""
    times, wanted = experiment.times, experiment.walkers
    exact = ordinates.radial_moment(experiment.chain, 4, times)
    budget = max(_SPARE_EVENTS, wanted * experiment.simulated.mean_events(experiment.end))
    fineness, plans = 1.0, []
    for _ in range(5):
        chain = experiment.refined(fineness)
        mean, variance = _fourth_moment(chain, times)
        bias = np.abs(mean - exact)
        shows = bias > _BIAS * experiment.rounding(exact, 4)
        hidden = float((_BIAS**2 * variance[shows] / bias[shows] ** 2).min(initial=wanted))
        affordable = budget / max(chain.mean_events(experiment.end), 1e-9)
        plans.append((chain, round(min(hidden, affordable)), variance))
        # The bias falls as 1/fineness, and the work grows at most as the fineness.
        hidden = max(hidden, 1.0)
        gain = min(math.sqrt(wanted / hidden), (affordable / hidden) ** (1 / 3))
        if gain <= 1:
            break
        fineness *= 1.05 * gain
    return max(plans, key=lambda plan: plan[1])


def _add_fourth_moment(comparisons: Comparisons, experiment: _Experiment, derived: Derived) -> None:
    """If all the walkers can have turns as fine as it needs, the other quantities will use those walkers too."""
    if experiment.chain.states.size > _MOST_STATES_FOR_FOURTH_MOMENT:
        raise UndefinedError(f"its error is too costly to find for more than {_MOST_STATES_FOR_FOURTH_MOMENT} states")
    values = derived("moment_r4", experiment.times)
    if values.max() > 1e140:
        raise UndefinedError("its variance is too large for floating point")
    chain, walkers, variance = _plan_for_fourth_moment(experiment)
    if walkers == experiment.walkers:
        experiment.simulated = chain
        sample = experiment.sample
    elif walkers >= 100:
        sample = experiment.further_sample(chain, walkers)
        comparisons.notes.append(
            f"moment_r4 needs finer steps of rotational diffusion, and is from {walkers:,} walkers of its own"
        )
    else:
        raise UndefinedError("the steps of rotational diffusion that it needs are too many")
    column, rounding = chain.dimension + 1, experiment.rounding(values, 4)
    comparisons.results["moment_r4"] = _compared(sample, column, walkers, values, variance, rounding)


def _add_position(comparisons: Comparisons, experiment: _Experiment, derived: Derived) -> None:
    chain, times, dimension = experiment.simulated, experiment.times, experiment.chain.dimension
    msd, variances = ordinates.radial_moment(chain, 2, times), np.zeros((dimension + 1, len(times)))
    if chain.states.size <= _MOST_STATES_FOR_EXACT_ERRORS:
        means, squares = (ordinates.coordinate_moments(chain, power, times) for power in (1, 2))
        variances[:dimension] = _variance(squares - 1e-13 * np.abs(msd), means)  # less the rounding across the path
        variances[dimension] = _variance(ordinates.radial_moment(chain, 4, times), msd)
    roundings = [experiment.rounding(np.sqrt(np.abs(msd)), 1)] * dimension + [experiment.rounding(msd, 2)]
    for column, name in enumerate([*(f"mean_{axis}" for axis in AXES[:dimension]), "msd"]):
        with comparisons.unless_undefined(name):
            values = derived(name, times)
            comparisons.results[name] = _compared(
                experiment.sample, column, experiment.walkers, values, variances[column], roundings[column]
            )


def _add_correlation(comparisons: Comparisons, experiment: _Experiment, derived: Derived) -> None:
    """It belongs to the stationary state, so it has walkers of its own unless the walk starts there."""
    values, chain = derived("heading_correlation", experiment.times), experiment.simulated
    law = chain.stationary_law()
    if not chain.keeps_a_direction and np.allclose(law, chain.states.start, rtol=1e-9, atol=1e-14):
        sample = experiment.sample
    else:
        chain = experiment.refined(1)
        if chain.keeps_a_direction:  # the walkers are followed from their last reset, however long ago that was
            chain = experiment.chain.with_small_turns(_SMALL_TURNS / (experiment.end + 1 / chain.states.reset))
        events = law @ chain.event_rates * (experiment.end + (1 / chain.states.reset if chain.keeps_a_direction else 0))
        budget = max(3 * _SPARE_EVENTS, 3 * experiment.walkers * chain.mean_events(experiment.end))
        if events * max(experiment.walkers, FEWEST_COUNTED) > budget:
            raise UndefinedError(
                "it belongs to the stationary state, which takes far longer to simulate than this time"
            )
        sample = experiment.further_sample(chain, experiment.walkers, stationary=True)
    variance = ordinates.variance_of_correlation(chain, experiment.times) - 1e-12
    rounding = _ROUNDING + 1e-14 * np.abs(chain.angular_velocity).max() * experiment.times
    comparisons.results["heading_correlation"] = _compared(
        sample, chain.dimension + 2, experiment.walkers, values, variance, rounding
    )


def compare(
    chain: HeadingChain, states: Sequence[str], times: Array, derived: Derived, walkers: int, seed: int
) -> tuple[Comparisons, int]:
    """Simulate, and return the comparisons at `times`, which may come in any order, and the number of jumps made."""
    increasing, order = np.unique(times, return_inverse=True)
    experiment, comparisons = _Experiment(chain, increasing, walkers, seed), Comparisons()
    with comparisons.unless_undefined("moment_r4"):  # first, since it may refine the steps of all
        _add_fourth_moment(comparisons, experiment, derived)
    fourth = dict(comparisons.results)
    comparisons.results.clear()
    _add_position(comparisons, experiment, derived)
    comparisons.results |= fourth
    if not chain.states.trap:
        with comparisons.unless_undefined("heading_correlation"):
            _add_correlation(comparisons, experiment, derived)
    for column, name in enumerate((f"occupation_{state}" for state in states), start=-len(states)):
        values = derived(name, increasing)
        variance = _variance(values, values)  # an indicator is its own square
        comparisons.results[name] = _compared(experiment.sample, column, walkers, values, variance, _ROUNDING)
    for name, each in comparisons.results.items():
        comparisons.results[name] = Comparison(*(values[order] for values in vars(each).values()))
    return comparisons, experiment.sample.jumps


def numerical_values(chain: HeadingChain, states: Sequence[str]) -> Derived:
    """From matrix exponentials, for a walk with so many states that its formulas would take long."""

    def values(name: str, times: Array) -> Array:
        family, _, suffix = name.partition("_")
        if family == "occupation":
            return np.array([exponential.occupation(chain.states, time)[states.index(suffix)] for time in times])
        if family == "mean" and not chain.starts_along_x:
            return np.zeros(len(times))
        if family == "mean":
            return np.asarray(ordinates.coordinate_moments(chain, 1, times)[AXES.index(suffix)])
        if name == "heading_correlation":
            return ordinates.heading_correlation(chain, times)
        if name == "moment_r4" and chain.known_harmonics < 2:
            raise UndefinedError("it needs the means up to order 2, and a turning law gives only the first")
        return ordinates.radial_moment(chain, {"msd": 2, "moment_r4": 4}[name], times)

    return values
