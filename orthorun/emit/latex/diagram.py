"""The diagram of a model: where its states stand, and the arrows between them."""

import cmath
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeVar

from orthorun.algebra.programs import Values
from orthorun.emit.wrapping import Piece
from orthorun.model.domain import reference_point
from orthorun.model.walk import Walk

_MOST_STATES = 24
_MOST_LABELS = 8  # arrows between states
_LARGEST_RING = 6  # with a label for each way round
_WIDEST_LABEL = 5.5  # em
AROUND_THE_MIDDLE = 35  # degrees
_SIDE_BY_SIDE = 14
Link = TypeVar("Link")


@dataclass(frozen=True)
class Arrow:
    """`place` holds TikZ's options for the label."""

    origin: int
    target: int
    both: bool
    bend: int = 0
    label: str = ""
    place: str = ""


@dataclass(frozen=True)
class Diagram:
    """Nodes as (label, x, y) in cm, and loops as (node, angle). The arrows have labels if it is `labelled`."""

    nodes: list[tuple[str, str, str]]
    loops: list[tuple[int, int]]
    drawn: list[Arrow]
    loop_labels: dict[int, str]
    labelled: bool


def _angles(walk: Walk) -> list[float | None]:
    """States stand in the direction of their velocity, a state at rest in the middle; or else on a ring."""
    if walk.spec.heading:
        return [180 - 360 * n / walk.size for n in range(walk.size)]
    value = Values(reference_point(walk), 53)
    vectors = [complex(*(float(value(v).real) for v in velocity[:2])) for velocity in walk.spec.velocities]
    angles = [math.degrees(cmath.phase(v)) if v else None for v in vectors]
    moving = sorted(angle % 360 for angle in angles if angle is not None)
    apart = all(b - a > 29 for a, b in zip(moving, [*moving[1:], *(first + 360 for first in moving[:1])]))
    if apart and walk.size - len(moving) <= 1 and walk.dimension < 3:
        return angles
    order = sorted(range(walk.size), key=lambda n: (angles[n] or 0) % 360 if walk.dimension < 3 else n)
    return [360 * order.index(n) / walk.size for n in range(walk.size)]


def _labelled(plain: Arrow, points: Sequence[complex], there: str, back: str) -> list[Arrow]:
    """One arrow with its label on the outside, or two if the way back has another weight."""
    origin, target = plain.origin, plain.target
    start, end = points[origin], points[target]
    crosses = len(points) > 3 and bool(start and end) and not plain.bend and abs(start + end) < 0.7 * abs(start)
    if plain.both and there != back:
        bend = plain.bend or _SIDE_BY_SIDE
        place = "weight, auto, pos=0.2" if crosses else "weight, auto"
        return [Arrow(origin, target, False, bend, there, place), Arrow(target, origin, False, bend, back, place)]
    middle_is_left = ((end - start).conjugate() * -start).imag > 1e-9
    place = "weight, auto=right" if middle_is_left and not plain.bend else "weight, auto"
    return [Arrow(origin, target, plain.both, plain.bend, there, f"{place}, pos=0.25" if crosses else place)]


def diagram_of(
    walk: Walk, names: Sequence[Piece], links: Mapping[tuple[int, int], Link], label: Callable[[Link], Piece]
) -> Diagram | None:
    """`names` are those of the states. `links` has what each arrow stands for, by its ends, and `label` writes that."""
    if (size := walk.size) > _MOST_STATES:
        return None
    angles = _angles(walk)
    pairs = [(n, m) for n, m in sorted(links) if m != n and (n < m or (m, n) not in links)]
    looped = [n for n in range(size) if (n, n) in links]
    count = sum(1 if links.get((m, n), links[n, m]) == links[n, m] else 2 for n, m in pairs)
    labels: dict[tuple[int, int], Piece] = {}
    if count <= _MOST_LABELS or len(pairs) <= size <= _LARGEST_RING:
        labels = {ends: label(link) for ends, link in links.items()}
    widest = max((piece.width for piece in labels.values()), default=0)
    labelled = 0 < widest <= (_WIDEST_LABEL if size > 2 else 2 * _WIDEST_LABEL)
    radius = 1.0 + 0.11 * size
    if None in angles:
        radius += 0.9 if labelled else 0.5
    if max(name.width for name in names) > 1.7:
        radius += 0.5
    if labelled and (size > 2 or widest > _WIDEST_LABEL):
        radius += 0.1 * widest
    points = [0j if angle is None else min(radius, 2.5) * 1j ** (angle / 90) for angle in angles]
    plain = []
    for n, m in pairs:
        blocked = None in angles and bool(points[m] and points[n]) and abs(points[m] + points[n]) < 0.9
        plain.append(Arrow(n, m, (m, n) in links, AROUND_THE_MIDDLE if blocked else 0))
    drawn = plain
    if labelled:
        texts = {pair: piece.text for pair, piece in labels.items()}
        ways = ((each, texts[each.origin, each.target], texts.get((each.target, each.origin), "")) for each in plain)
        drawn = [arrow for each, there, back in ways for arrow in _labelled(each, points, there, back)]
    return Diagram(
        [(name.text, _centimetres(point.real), _centimetres(point.imag)) for name, point in zip(names, points)],
        [(n, round(110 if (angle := angles[n]) is None else angle)) for n in looped],
        drawn,
        {n: labels[n, n].text for n in looped if labelled},
        labelled,
    )


def _centimetres(length: float) -> str:
    return f"{round(length, 2) + 0.0:.2f}"  # adding 0.0 turns −0.0 into 0.0
