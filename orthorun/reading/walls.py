"""The table [walls] of a model, and walls as the command line gives them."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import sympy
from sympy import Expr

from orthorun.errors import InputError, located, quoted, unknown
from orthorun.model.walls import Kind, Side, Wall, Walls
from orthorun.reading.key_types import read_choice
from orthorun.symbols import AXES

_WALL_KEYS = ("kind", "at", "absorption")


def _table(raw: object, keys: Sequence[str], example: str) -> dict[str, Any]:
    if not isinstance(raw, Mapping):
        raise InputError(f"expected a table such as {example}, not {quoted(raw)}")
    for key in raw:
        if key not in keys:
            raise unknown("key", key, keys)
    return {key: value for key, value in raw.items() if value is not None}


def _wall(raw: object, side: Side, value: Callable[[object], Expr]) -> Wall:
    if isinstance(raw, str):
        if not 2 <= len(pieces := [piece.strip() for piece in raw.split(":")]) <= len(_WALL_KEYS):
            raise InputError(f"expected KIND:POSITION, such as absorbing:0 or hard:L, not {quoted(raw)}")
        raw = dict(zip(_WALL_KEYS, pieces))
    keys = _table(raw, _WALL_KEYS, '{ kind = "absorbing", at = 0 }')
    if (kind := read_choice(keys, "kind", Kind)) is None:
        raise InputError(f"it needs a 'kind': {', '.join(Kind)}")
    if "at" not in keys:
        raise InputError("it needs a position, 'at'")
    if "absorption" in keys and kind is not Kind.REFLECTING:
        raise InputError(f"only a reflecting wall takes an absorption, and this one is {kind}")
    with located("at"):
        position = value(keys["at"])
    with located("absorption"):
        absorption = sympy.S.One if kind is Kind.ABSORBING else value(keys.get("absorption", 0))
    return Wall(side, kind, position, absorption)


def read_walls(raw: object, dimension: int, value: Callable[[object], Expr]) -> Walls:
    """`value` reads a number or an expression."""
    keys = _table(raw, ("axis", "start", *map(str, Side)), '{ lower = { kind = "absorbing", at = 0 } }')
    if (axis := keys.get("axis", "x")) not in tuple(AXES):
        raise unknown("axis", axis, AXES)
    if AXES.index(axis) >= dimension:
        raise InputError(f"this walk is in {dimension}D and has no {axis} axis")
    walls: dict[Side, Wall] = {}
    for side in Side:
        with located(str(side)):
            if str(side) in keys:
                walls[side] = _wall(keys[str(side)], side, value)
    if not walls:
        raise InputError("give a lower wall, an upper wall or both; without walls the walk starts at the origin")
    with located("start"):
        start = value(keys.get("start", 0))
    return Walls(AXES.index(axis), start, walls.get(Side.LOWER), walls.get(Side.UPPER))
