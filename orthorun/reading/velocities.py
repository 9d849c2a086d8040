"""The key `velocities`: the name of a set, a list, or a list typed as text."""

import re
from collections.abc import Callable, Sequence

from sympy import Expr

from orthorun import limits
from orthorun.errors import InputError, located, quoted
from orthorun.model.notes import Note
from orthorun.model.spec import Table
from orthorun.reading.geometry import DEFAULT_VELOCITIES, VELOCITY_SETS, named_velocities, suggested_velocities
from orthorun.reading.key_types import as_list, one_or_many
from orthorun.reading.matrices.cells import split_at_spaces, split_outside_brackets
from orthorun.reading.matrices.found import counted_states, some_of
from orthorun.reading.text import plain_signs, plain_spaces


def is_a_list(raw: object) -> bool:
    """Whether the velocities are spelt out, and so depend on the order of the states."""
    if isinstance(raw, str):
        return not re.fullmatch(r"\s*[A-Za-z]{3,}\s*", raw)
    return raw is not None


def _unwrapped(text: str) -> str:
    """Without the brackets around the whole of it. In `(u + v)*(u - v)` there are none."""
    text = text.strip()
    if not text or text[0] + text[-1] not in ("()", "[]", "{}"):
        return text
    depth = 0
    for bracket in re.findall(r"[][(){}]", text[:-1]):
        depth += 1 if bracket in "([{" else -1
        if depth == 0:
            return text
    return text[1:-1].strip()


def _items(text: str) -> list[str]:
    """Separated by commas or, if there are none, by spaces."""
    items = split_outside_brackets(text, ",")
    return items if len(items) > 1 else split_at_spaces(text)


def split_list(text: str) -> list[list[str]]:
    """The components of each state's vector. With no semicolon, each item is one vector.

    >>> split_list("u + v; u - v; 0"), split_list("1 0; -1 -1"), split_list("(v, 0), (0, v)")
    ([['u + v'], ['u - v'], ['0']], [['1', '0'], ['-1', '-1']], [['v', '0'], ['0', 'v']])
    """
    limits.require(len(text), limits.EXPRESSION_CHARACTERS, "characters in a list")
    if match := re.search(r"(?<![\w.])-0,\d+", text):
        raise InputError(f"{quoted(match[0])} seems to hold a decimal comma; write decimals with a point")
    text = _unwrapped(plain_signs(plain_spaces(text)))
    vectors = split_outside_brackets(text, ";\n")
    while vectors and not vectors[-1].strip():
        vectors.pop()
    if len(vectors) == 1 and ";" not in text:
        vectors = _items(text)
    return [[component.strip() for component in _items(_unwrapped(vector))] for vector in vectors]


def _no_default(states: Sequence[str]) -> InputError:
    if suggestion := suggested_velocities(states):
        example = f'their names suggest --velocities "{suggestion}"'
    else:
        example = 'write it as --velocities "v; -v; 0" or "1 0; 0 1; -1 -1", or name a set: polygon, or cubic for 6'
    return InputError(
        f"{len(states)} states have no default velocities; give one for each of {some_of(states)}: {example}"
    )


def read_velocities(raw: object, states: Sequence[str], value: Callable[[object], Expr]) -> tuple[Table, list[Note]]:
    """`raw` is None for the default, and `value` reads one component."""
    if raw is None and len(states) not in DEFAULT_VELOCITIES:
        raise _no_default(states)
    with located("velocities"):
        if not is_a_list(raw):
            name = DEFAULT_VELOCITIES[len(states)] if raw is None else str(raw).strip()
            return named_velocities(name, states, chosen=raw is not None)
        if isinstance(raw, str):
            vectors = split_list(raw)
        elif (items := as_list(raw)) is not None:
            vectors = [one_or_many(item) for item in items]
        else:
            raise InputError(f"expected a list or one of {', '.join(VELOCITY_SETS)}, not {quoted(raw)}")
        if len(vectors) != len(states):
            raise InputError(f"there are {len(vectors)} velocities for {counted_states(states)}")
    found = []
    for state, vector in zip(states, vectors):
        with located(f"the velocity of state {state}"):
            if not 1 <= len(vector) <= 3 or len(vector) != len(vectors[0]):
                raise InputError(f"it has {len(vector)} components; all need the same number, from 1 to 3")
            found.append(tuple(map(value, vector)))
    return tuple(found), []
