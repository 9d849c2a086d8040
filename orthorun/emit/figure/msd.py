"""The mean-square displacement, free or in a trap."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from orthorun.algebra.programs import RealFunction
from orthorun.emit.figure.style import GREY, colour, label, marks
from orthorun.model.walk import Walk
from orthorun.numerics import exponential
from orthorun.numerics.chain import Array, Chain
from orthorun.numerics.simulation import open_space
from orthorun.symbols import t
from orthorun.theory.quantities import Theory, scalar

_WALKERS = 4000


def _limits(walk: Walk, times: Array) -> list[Array]:
    """The MSD at short and at long times. The latter keeps its term in t, since a weak drift takes long to show."""
    theory, curves = Theory(walk), []
    for name in ("msd_short", "msd_long"):
        expr = theory.formula(scalar(name, walk)).expr
        powers = {int(term.as_coeff_exponent(t)[1]) for term in expr.as_ordered_terms()}
        terms = {power: float(RealFunction(expr.coeff(t, power))({})) for power in powers - {0} or powers}
        curves.append(np.sum([max(value, 0) * times**power for power, value in terms.items()], axis=0))
    return curves


def draw_msd(axes: Any, walks: Sequence[Walk], seed: int) -> None:
    chains = [Chain.of(walk) for walk in walks]
    scales = [
        scale for chain in chains for scale in (exponential.run_time(chain), chain.trap and 1 / chain.trap) if scale
    ]
    times = np.geomspace(min(scales) / 30, max(scales) * (30 if all(chain.trap for chain in chains) else 100), 120)
    lowest, highest = np.inf, 0.0
    for place, (walk, chain) in enumerate(zip(walks, chains)):
        curve = np.array([exponential.msd(chain, time) for time in times])
        if not curve[0] > 0:
            continue
        # In a trap it may also fall back to nothing, and the scale does not follow it there.
        lowest, highest = min(lowest, curve[0]), max(highest, curve.max())
        short, long = _limits(walk, times)
        axes.loglog(times, curve, color=colour(place), linewidth=1.1, label=label(walk))
        ink = colour(place) if len(walks) > 1 else GREY
        axes.loglog(times[:72], short[:72], ":", times[40:], long[40:], "--", color=ink, linewidth=0.7)
        some = [time for time in times[3 + 4 * place % 10 :: 10] if time * chain.fastest_rate < 3000]
        axes.loglog(some, open_space.averages(chain, some, _WALKERS, seed).mean[:, walk.dimension], **marks(place))
    if highest:
        keys = [
            axes.plot([], [], style, color=GREY, linewidth=0.7, markerfacecolor="white", markersize=3.5)[0]
            for style in (":", "--", "o")
        ]
        axes.add_artist(axes.legend(loc="upper left"))
        axes.legend(keys, ["short times", "long times", "simulation"], loc="lower right")
        axes.set(xlim=times[[0, -1]], ylim=(lowest / 2, highest * 6))
    axes.set(xlabel="$t$", ylabel=r"$\langle r^2 \rangle$", title="Mean-square displacement")
