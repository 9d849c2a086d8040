"""The figure: four panels for each kind of walk in it."""

from collections.abc import Callable, Sequence
from string import ascii_lowercase
from typing import Any

from matplotlib import rc_context

from orthorun.emit.figure.densities import draw_density, draw_marginal
from orthorun.emit.figure.exits import draw_exiting
from orthorun.emit.figure.msd import draw_msd
from orthorun.emit.figure.paths import draw_paths
from orthorun.emit.figure.steady import draw_confined
from orthorun.emit.figure.style import STYLE, WalkFigure, label
from orthorun.emit.figure.trap import draw_trapped
from orthorun.model.walk import Walk
from orthorun.numerics.chain import Chain
from orthorun.numerics.exponential import run_time

# It fills four panels, at a time if one is given and with a seed, and returns those that show only the first walk.
_Drawing = Callable[[Sequence[Any], Sequence[Walk], float | None, int], Sequence[Any]]


def _draw_open(panels: Sequence[Any], walks: Sequence[Walk], time: float | None, seed: int) -> Sequence[Any]:
    """Free, or in a trap."""
    chain = Chain.of(walks[0])
    duration = 30 * run_time(chain)
    if chain.trap:  # long enough to feel the trap, and too short to become a tangle
        duration = min(max(duration / 3, 3 / chain.trap), 10 * duration, 30 / chain.trap)
    draw_paths(panels[0], chain, float(f"{duration:.1g}"), seed)
    draw_msd(panels[1], walks, seed)
    if chain.trap:
        draw_trapped(panels[2], panels[3], walks[0], time, seed)
    else:
        time = time or float(f"{4 * run_time(chain):.2g}")
        draw_density(panels[2], chain, time)
        draw_marginal(panels[3], chain, time)
    return panels[0], panels[2], panels[3]


def _drawing(walk: Walk) -> _Drawing:
    return _draw_open if not walk.spec.walls else draw_exiting if walk.spec.walls.removes else draw_confined


def figure(walks: Sequence[Walk], time: float | None, seed: int) -> WalkFigure:
    """Walks of one kind share their panels, some of which show only the first."""
    kinds: dict[_Drawing, list[Walk]] = {}
    for walk in walks:
        kinds.setdefault(_drawing(walk), []).append(walk)
    with rc_context(STYLE):
        canvas = WalkFigure(figsize=(7, 5.6 * len(kinds)), layout="constrained")
        blocks = canvas.subplots(2 * len(kinds), 2).reshape(-1, 4)
        for panels, (draw, own) in zip(blocks, kinds.items()):
            of_the_first = draw(panels, own, time, seed)
            for panel in of_the_first if len(walks) > 1 else ():
                panel.set_title(f"{panel.get_title(loc='left')}: {label(own[0])[:14]}")
        for letter, panel in zip(ascii_lowercase, blocks.ravel()):
            panel.set_title(f"({letter}) {panel.get_title(loc='left')}")
    return canvas
