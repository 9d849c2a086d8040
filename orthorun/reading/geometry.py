"""Named sets of velocities, and the directions that state labels stand for."""

from collections.abc import Sequence

import sympy

from orthorun.errors import InputError, unknown
from orthorun.model.spec import Table
from orthorun.reading.text import plain

DEFAULT_STATES = {2: ("R", "L"), 4: ("R", "L", "U", "D")}
_AXES = {"line": 1, "square": 2, "cubic": 3}
# In the order +x, −x, +y, −y, +z, −z.
_WORDS = (("r", "right"), ("l", "left"), ("u", "up"), ("d", "down"))
_OTHER_SPELLINGS = (
    ("e", "w", "n", "s"),
    ("east", "west", "north", "south"),
    ("+x", "-x", "+y", "-y", "+z", "-z"),
    ("x+", "x-", "y+", "y-", "z+", "z-"),
    ("→", "←", "↑", "↓"),
    ("+", "-"),
)


def _direction(label: str) -> int | None:
    return next((place for place, words in enumerate(_WORDS) if label.casefold() in words), None)


def canonical_labels(labels: Sequence[str]) -> list[str]:
    """R, L, U, D for a full set of labels such as "right" or "u"; other labels as they are."""
    places = [_direction(label) for label in labels]
    if len(labels) in DEFAULT_STATES and set(places) == set(range(len(labels))):
        return [DEFAULT_STATES[4][place or 0] for place in places]
    return list(labels)


def _places(states: Sequence[str]) -> tuple[list[int], bool]:
    """The direction of each state, and whether the labels decided them all."""
    folded = [plain(state).casefold() for state in states]
    for spelling in _OTHER_SPELLINGS:
        if sorted(folded) == sorted(spelling[: len(states)]):
            return [spelling.index(label) for label in folded], True
    named = [_direction(state) for state in states]
    named = [
        place if place is not None and place < len(states) and named.count(place) == 1 else None for place in named
    ]
    spare = iter(place for place in range(len(states)) if place not in named)
    return [next(spare) if place is None else place for place in named], None not in named


def named_velocities(name: str, states: Sequence[str]) -> tuple[Table, bool]:
    """The velocities at speed v, and whether they follow from the labels rather than from their order."""
    speed, count = sympy.Symbol("v"), len(states)
    if name == "polygon":
        angles = (2 * sympy.pi * place / count for place in range(count))
        return tuple((speed * sympy.cos(angle), speed * sympy.sin(angle)) for angle in angles), False
    if name not in _AXES:
        raise unknown("set of velocities", name, [*_AXES, "polygon"])
    if count != 2 * _AXES[name]:
        raise InputError(f"'{name}' has {2 * _AXES[name]} velocities, but there are {count} states")
    places, labelled = _places(states)
    axes = range(_AXES[name])
    return tuple(tuple(speed * (-1) ** place * int(place // 2 == axis) for axis in axes) for place in places), labelled
