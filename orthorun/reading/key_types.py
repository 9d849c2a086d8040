"""The keys of a model, and those of their values that are no numbers: lists, names and choices."""

from collections.abc import Mapping
from enum import StrEnum
from typing import Any, TypeVar

import sympy
from sympy import Symbol

from orthorun import limits
from orthorun.errors import InputError, located, quoted, unknown

HEADING_KEYS = ("speeds", "rotational_diffusivity", "angular_velocity", "turn", "initial_heading")
KEYS = (
    "name",
    "states",
    "velocities",
    "alpha",
    "gamma",
    "rates",
    "from",
    "entries",
    "step",
    "constraints",
    "assume",
    "initial",
    "diffusivity",
    "reset",
    "trap",
    "walls",
    "define",
    "values",
    "heading",
    *HEADING_KEYS,
)
Choice = TypeVar("Choice", bound=StrEnum)


def as_list(raw: Any) -> list[Any] | None:
    """The items of a list, tuple, NumPy array or SymPy matrix; None for anything else."""
    raw = raw.tolist() if hasattr(raw, "tolist") else raw
    return list(raw) if isinstance(raw, list | tuple | sympy.Tuple) else None


def one_or_many(raw: Any) -> list[Any]:
    return [raw] if (items := as_list(raw)) is None else items


def require_list(raw: Any, what: str) -> list[Any]:
    if (items := as_list(raw)) is None:
        raise InputError(f"expected {what}, not {quoted(raw)}")
    return items


def read_label(raw: object) -> str:
    if isinstance(raw, bool) or not isinstance(raw, str | int | Symbol) or not str(raw).strip():
        raise InputError(f"{quoted(raw)} is not a name for a state")
    limits.require(len(str(raw)), 100, "characters in the name of a state")
    if not str(raw).isprintable():
        raise InputError(f"the name {quoted(raw)} holds a control character")
    return str(raw).strip()


def read_states(keys: Mapping[str, Any]) -> list[str]:
    with located("states"):
        return [read_label(raw) for raw in require_list(keys["states"], "a list of names")]


def read_choice(keys: Mapping[str, Any], key: str, choices: type[Choice]) -> Choice | None:
    if (raw := keys.get(key)) is None:
        return None
    if not isinstance(raw, str) or raw not in list(choices):
        raise unknown(f"value of '{key}'", raw, choices)
    return choices(raw)
