"""Values for variables, as `--at` gives them."""

from collections.abc import Callable, Iterable
from functools import partial

from sympy import Expr, Symbol

from orthorun.algebra.guarded import substitute
from orthorun.errors import InputError, located, quoted, unknown
from orthorun.model.walk import Walk
from orthorun.reading import expressions
from orthorun.reading.entries import Reader
from orthorun.reading.scope import Scope
from orthorun.reading.text import plain
from orthorun.symbols import SPACE, VARIABLES, WAVE, k, s, t


def _variables(name: str, value: Expr, walk: Walk) -> tuple[Symbol, ...]:
    waves = WAVE[: walk.dimension]
    known = {variable.name: variable for variable in (*waves, s, t, *SPACE[: walk.dimension])}
    if name in known:
        return (known[name],)
    if name == k.name and (walk.dimension == 1 or value == 0):
        return waves
    if name == k.name:
        raise InputError(f"this walk is in {walk.dimension}D, so give the components {', '.join(map(str, waves))}")
    if Symbol(name) in walk.written.symbols():
        raise InputError("it is a parameter, not a variable; give it a value with --set")
    raise unknown("variable", name, known)


def _value(raw: object, walk: Walk) -> Expr:
    """A number, or an expression in the walk's parameters and wave numbers."""
    meanings = {symbol: symbol for symbol in (*walk.parameters, *WAVE[: walk.dimension])}
    meanings |= {**walk.definitions, **walk.eliminated}
    meanings |= {
        name: substitute(value, walk.eliminated) for name, value in walk.spec.settings.items() if name not in meanings
    }
    names: dict[str, Callable[[], Expr]] = {symbol.name: partial(meanings.get, symbol) for symbol in meanings}
    if not isinstance(raw, str | Expr) or (isinstance(raw, Expr) and raw.is_number):
        return Reader().value(raw)
    return expressions.parse(str(raw), Scope(closed=True, values=names))


def read_point(pairs: Iterable[tuple[object, object]], walk: Walk) -> dict[Symbol, Expr]:
    point: dict[Symbol, Expr] = {}
    for name, raw in pairs:
        with located(f"the value of {quoted(name)}"):
            value = _value(raw, walk)
            for variable in _variables(plain(str(name)).strip(), value, walk):
                if point.setdefault(variable, value) != value:
                    raise InputError("it is given twice")
                if value.has(*VARIABLES) and variable not in WAVE:
                    raise InputError("only a wave number may be given in terms of another")
                if value.is_number and not value.is_real and variable != s:
                    raise InputError("it is not real")
                if variable == t and value.is_negative:
                    raise InputError("the time cannot be negative")
    point = {variable: substitute(value, point) for variable, value in point.items()}
    if any(value.has(*point) for value in point.values()):
        raise InputError("a wave number is given in terms of itself")
    return point
