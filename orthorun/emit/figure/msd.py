"""The mean-square displacement, free or in a trap."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from orthorun.algebra.programs import RealFunction
from orthorun.emit.derived_values import has_quick_formulas
from orthorun.emit.figure.style import GREY, colour, label, marks
from orthorun.errors import UndefinedError
from orthorun.model.walk import Walk
from orthorun.numerics import exponential, ordinates
from orthorun.numerics.chain import Array, Chain
from orthorun.numerics.heading_chain import HeadingChain
from orthorun.numerics.simulation import batches
from orthorun.symbols import t
from orthorun.theory.quantities import Theory, scalar

_WALKERS = 4000


@dataclass(frozen=True)
class _Spreading:
    """What the panel needs of a walk of either kind."""

    scales: list[float]  # the times at which its MSD bends
    msd: Callable[[Array], Array]
    simulated: Callable[[float], Chain | HeadingChain]  # the chain to simulate up to a time
    oscillates: bool = False


def _spreading(walk: Walk) -> _Spreading:
    trap = float(walk.spec.trap)
    of_trap = [1 / trap] if trap else []
    if not walk.spec.heading:
        chain = Chain.of(walk)
        return _Spreading(
            [exponential.run_time(chain), *of_trap],
            lambda times: np.array([exponential.msd(chain, time) for time in times]),
            lambda _: chain,
        )
    turning = HeadingChain.of(walk)
    changing, memory = ordinates.heading_times(turning)
    # A walker who circles for ever is followed for a few turns only.
    scales = [changing, min(memory, 12 * changing), *of_trap] if memory < np.inf else [changing / 4, *of_trap]
    thermal, swimming = turning.states.start @ turning.states.diffusivity, turning.states.start @ turning.speeds**2
    if thermal and swimming:  # thermal motion is the faster at first
        scales.append(float(np.clip(6 * walk.dimension * thermal / swimming, changing / 100, changing)))
    return _Spreading(
        scales,
        partial(ordinates.radial_moment, turning, 2),
        lambda time: turning.with_small_turns(20 / time),
        oscillates=memory > 2 * changing,
    )


def _limit(theory: Theory, name: str, times: Array) -> Array:
    """The MSD at short or at long times. The latter keeps its term in t, since a weak drift takes long to show."""
    if not has_quick_formulas(theory.walk, 2):
        return np.full(len(times), np.nan)
    try:
        expr = theory.formula(scalar(name, theory.walk)).expr
    except UndefinedError:  # as for a walker who circles for ever
        return np.full(len(times), np.nan)
    powers = {int(term.as_coeff_exponent(t)[1]) for term in expr.as_ordered_terms()}
    terms = {power: float(RealFunction(expr.coeff(t, power))({})) for power in powers - {0} or powers}
    return np.asarray(np.sum([max(value, 0) * times**power for power, value in terms.items()], axis=0))


def draw_msd(axes: Any, walks: Sequence[Walk], seed: int, beside: Sequence[Walk] = ()) -> None:
    """The walks `beside` have panels elsewhere, and only their curves are repeated here for comparison."""
    every = [*walks, *beside]
    spreadings = [_spreading(walk) for walk in every]
    scales = [scale for each in spreadings for scale in each.scales]
    times = np.geomspace(min(scales) / 30, max(scales) * (30 if all(walk.spec.trap for walk in every) else 100), 120)
    lowest, highest = np.inf, 0.0
    for place, (walk, spreading) in enumerate(zip(every, spreadings)):
        dense = np.geomspace(times[0], times[-1], 900) if spreading.oscillates else times
        curve = spreading.msd(dense)
        if not curve[0] > 0:
            continue
        # In a trap it may also fall back to nothing, and the scale does not follow it there.
        lowest, highest = min(lowest, curve[0]), max(highest, curve.max())
        axes.loglog(dense, curve, color=colour(place), linewidth=1.1, label=label(walk))
        if place >= len(walks):
            continue
        theory, ink = Theory(walk), colour(place) if len(every) > 1 else GREY
        short, long = _limit(theory, "msd_short", times[:72]), _limit(theory, "msd_long", times[40:])
        axes.loglog(times[:72], short, ":", times[40:], long, "--", color=ink, linewidth=0.7)
        chain = spreading.simulated(times[-1])
        if some := [time for time in times[3 + 4 * place % 10 :: 10] if time * batches.events_per_time(chain) < 3000]:
            axes.loglog(some, batches.averages(chain, some, _WALKERS, seed).mean[:, walk.dimension], **marks(place))
    if highest:
        keys = [
            axes.plot([], [], style, color=GREY, linewidth=0.7, markerfacecolor="white", markersize=3.5)[0]
            for style in (":", "--", "o")
        ]
        axes.add_artist(axes.legend(loc="upper left"))
        axes.legend(keys, ["short times", "long times", "simulation"], loc="lower right")
        room = 6 * (highest / lowest) ** (0.07 * max(len(every) - 3, 0))  # for the legend
        axes.set(xlim=times[[0, -1]], ylim=(lowest / 2, highest * room))
    axes.set(xlabel="$t$", ylabel=r"$\langle r^2 \rangle$", title="Mean-square displacement")
