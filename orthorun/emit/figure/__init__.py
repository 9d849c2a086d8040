"""The figure: four panels for each kind of walk in it."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from string import ascii_lowercase
from typing import Any

from matplotlib import rc_context

from orthorun.emit.figure import headings
from orthorun.emit.figure.densities import draw_density, draw_marginal
from orthorun.emit.figure.exits import draw_exiting
from orthorun.emit.figure.msd import draw_msd
from orthorun.emit.figure.paths import draw_paths
from orthorun.emit.figure.steady import draw_confined
from orthorun.emit.figure.style import STYLE, WalkFigure, label
from orthorun.emit.figure.trap import draw_trapped
from orthorun.emit.figure.walled import Walled
from orthorun.model.walk import Walk
from orthorun.numerics.chain import Chain
from orthorun.numerics.exponential import run_time
from orthorun.theory.settings import FREE, TRAP, WALLS, setting_of

# It fills four panels with its own walks, perhaps beside others, at a time if one is given and with a seed. It returns
# the panels that show only the first walk.
_Drawing = Callable[[Sequence[Any], Sequence[Walk], Sequence[Walk], float | None, int], Sequence[Any]]


@dataclass(frozen=True)
class Panels:
    """How the walks of one setting are drawn."""

    kind: Callable[[Walk], str]  # walks of one kind share four panels, which the setting of the first draws
    draw: _Drawing
    has_msd: bool = True
    latest: Callable[[Walk], float] = lambda _: math.inf  # the last time at which a density can be drawn


def _draw_free(
    panels: Sequence[Any], walks: Sequence[Walk], others: Sequence[Walk], time: float | None, seed: int
) -> Sequence[Any]:
    if walks[0].spec.heading:
        return headings.draw_free(panels, walks, others, time, seed)
    chain = Chain.of(walks[0])
    draw_paths(panels[0], chain, float(f"{30 * run_time(chain):.1g}"), seed)
    draw_msd(panels[1], walks, seed)
    time = time or float(f"{4 * run_time(chain):.2g}")
    draw_density(panels[2], chain, time)
    draw_marginal(panels[3], chain, time)
    return panels[0], panels[2], panels[3]


def _draw_in_trap(
    panels: Sequence[Any], walks: Sequence[Walk], others: Sequence[Walk], time: float | None, seed: int
) -> Sequence[Any]:
    if walks[0].spec.heading:
        return headings.draw_in_trap(panels, walks, others, time, seed)
    chain = Chain.of(walks[0])
    # Long enough to feel the trap, and too short to become a tangle.
    duration = min(max(10 * run_time(chain), 3 / chain.trap), 300 * run_time(chain), 30 / chain.trap)
    draw_paths(panels[0], chain, float(f"{duration:.1g}"), seed)
    draw_msd(panels[1], walks, seed)
    draw_trapped(panels[2], panels[3], walks[0], time, seed)
    return panels[0], panels[2], panels[3]


def _removes(walk: Walk) -> bool:
    assert walk.spec.walls is not None
    return walk.spec.walls.removes


def _draw_with_walls(
    panels: Sequence[Any], walks: Sequence[Walk], others: Sequence[Walk], time: float | None, seed: int
) -> Sequence[Any]:
    return (draw_exiting if _removes(walks[0]) else draw_confined)(panels, walks, time, seed)


PANELS = {
    FREE: Panels(lambda walk: "free heading" if walk.spec.heading else "open space", _draw_free),
    TRAP: Panels(lambda walk: "trapped heading" if walk.spec.heading else "open space", _draw_in_trap),
    WALLS: Panels(
        lambda walk: "exiting" if _removes(walk) else "confined",
        _draw_with_walls,
        has_msd=False,
        latest=lambda walk: Walled(walk, 0).latest,
    ),
}


def latest_time(walks: Sequence[Walk]) -> float:
    """Up to which the densities of all these walks can be drawn."""
    return min(PANELS[setting_of(walk)].latest(walk) for walk in walks)


def figure(walks: Sequence[Walk], time: float | None, seed: int) -> WalkFigure:
    """Walks of one kind share their panels, some of which show only the first."""
    kinds: dict[str, list[Walk]] = {}
    for walk in walks:
        kinds.setdefault(PANELS[setting_of(walk)].kind(walk), []).append(walk)
    with rc_context(STYLE):
        canvas = WalkFigure(figsize=(7, 5.6 * len(kinds)), layout="constrained")
        blocks = canvas.subplots(2 * len(kinds), 2).reshape(-1, 4)
        for panels, own in zip(blocks, kinds.values()):
            others = [walk for walk in walks if walk not in own and PANELS[setting_of(walk)].has_msd]
            of_the_first = PANELS[setting_of(own[0])].draw(panels, own, others, time, seed)
            for panel in of_the_first if len(walks) > 1 else ():
                panel.set_title(f"{panel.get_title(loc='left')}: {label(own[0])[:16]}")
        for letter, panel in zip(ascii_lowercase, blocks.ravel()):
            panel.set_title(f"({letter}) {panel.get_title(loc='left')}")
    return canvas
