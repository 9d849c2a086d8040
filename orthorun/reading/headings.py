"""The keys of a walk with a continuous heading, and its turning laws."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import sympy
from sympy import Expr

from orthorun import limits
from orthorun.errors import InputError, located, quoted, unknown
from orthorun.model.notes import Level, Note
from orthorun.model.turns import NO_TURN, REVERSAL, Angles, Means, Turn, Uniform, VonMises
from orthorun.reading.key_types import HEADING_KEYS, one_or_many

_DIMENSIONS = {"plane": 2, "space": 3}
NAMED_TURNS: dict[str, Turn] = {"none": NO_TURN, "reverse": REVERSAL, "uniform": Uniform()}
_LAWS = ("angles", "von_mises", "cos", "sin", "legendre")
_NOT_WITH_A_HEADING = {
    "velocities": "'velocities' does not go with a heading, since each state moves along the heading; "
    "give 'speeds', one value or one for each state",
    "walls": "walls do not go with a heading; a trap and resetting do. "
    'Between walls, take a walk with one velocity for each state, such as velocities = "polygon"',
}
ADD_A_HEADING = 'add heading = "plane" or heading = "space"'
_ROUNDING = 1e-14


def _one_of(raw: object, key: str, choices: list[str]) -> str:
    if not isinstance(raw, str) or raw not in choices:
        raise unknown(f"value of '{key}'", raw, choices)
    return raw


def dimension_of_heading(keys: Mapping[str, Any]) -> int | None:
    """None for a walk with no heading. Keys that belong to the other kind of walk are refused."""
    if "heading" not in keys:
        for key in HEADING_KEYS:
            if key in keys:
                instead = ", or give 'velocities' in its place" if key == "speeds" else ""
                raise InputError(f"'{key}' is for a walker with a continuous heading; {ADD_A_HEADING}{instead}")
        return None
    for key, reason in _NOT_WITH_A_HEADING.items():
        if key in keys:
            raise InputError(reason)
    if "step" in keys and keys.get("turn", "none") != "none":
        raise InputError("'turn' does not go with 'step', since a frame may hold any number of turns; write the rates")
    return _DIMENSIONS[_one_of(keys["heading"], "heading", [*_DIMENSIONS])]


def starts_along_x(keys: Mapping[str, Any]) -> bool:
    return _one_of(keys.get("initial_heading", "uniform"), "initial_heading", ["uniform", "x"]) == "x"


def _exact_angle(angle: Expr) -> Expr:
    """NumPy's pi/2 stands for π/2."""
    if not angle.is_Rational or not 0 < abs(angle.p) < 100 * angle.q:
        return angle
    twelfths = angle.p / angle.q * 12 / math.pi
    is_round = round(twelfths) and abs(twelfths - round(twelfths)) < _ROUNDING * abs(twelfths)
    return round(twelfths) * sympy.pi / 12 if is_round else angle


def _angles(values: list[Expr], notes: list[Note]) -> Angles:
    angles = tuple(map(_exact_angle, values))
    plain = [abs(angle) for angle in angles if angle.is_Rational]
    if plain and max(plain) > math.tau * (1 + 1e-3):
        text = (
            f"an angle of {float(max(plain)):.6g} is more than a full turn, and was read in radians; "
            'if these are degrees, multiply them by pi/180, as in "68*pi/180"'
        )
        notes.append(Note(text, Level.WARNING))
    return Angles(angles)


def _means(lists: dict[str, list[Expr]], dimension: int, notes: list[Note]) -> Means:
    if dimension == 3 and "sin" in lists:
        raise InputError("in space a turn has no left or right, and so no 'sin'; give 'legendre'")
    if dimension == 3 and len(lists.get("cos", ())) > 1:
        raise InputError("in space the means beyond <cos phi> are those of the Legendre polynomials; give 'legendre'")
    if dimension == 2 and "legendre" in lists:
        raise InputError("'legendre' is for a heading in space; in the plane give the means <cos n phi> under 'cos'")
    if "cos" not in lists and "legendre" not in lists:
        raise InputError("'sin' needs 'cos' beside it; a mean that is left out is not taken to be 0")
    law = Means(tuple(lists.get("cos") or lists["legendre"]), tuple(lists.get("sin", ())))
    numbers = zip(law.cosines, law.sines)
    if any(c.is_number and s.is_number and max(abs(c), abs(s)) <= 1 < c**2 + s**2 for c, s in numbers):
        notes.append(Note("no turning law has these means, since <cos>^2 + <sin>^2 is above 1", Level.WARNING))
    return law


def read_turn(raw: object, dimension: int, value: Callable[[object], Expr], notes: list[Note]) -> Turn:
    """`value` reads one entry. Any warning is added to `notes`."""
    if isinstance(raw, str) and raw in NAMED_TURNS:
        return NAMED_TURNS[raw]
    if not isinstance(raw, Mapping) or not raw:
        raise InputError(
            f'a turn is "none", "reverse", "uniform", or a table such as {{ angles = ["pi/2"] }}, not {quoted(raw)}'
        )
    for key in raw:
        if key not in _LAWS:
            raise unknown("turning law", key, _LAWS)
    if len(raw) > 1 and raw.keys() != {"cos", "sin"}:
        raise InputError(
            f"a turn has one law, not {' and '.join(raw)}; for a mixture, list the transition once for each law"
        )
    lists = {}
    for key, given in raw.items():
        with located(key):
            if not (items := one_or_many(given)):
                raise InputError("the list is empty")
            limits.require(len(items), limits.ANGLES, "angles or means in a turning law")
            if key == "von_mises" and len(items) > 1:
                raise InputError("it takes one value, the concentration")
            lists[key] = [value(item) for item in items]
    if "angles" in lists:
        return _angles(lists["angles"], notes)
    return VonMises(lists["von_mises"][0]) if "von_mises" in lists else _means(lists, dimension, notes)
