"""Read averages of the walker's position and velocity: ⟨x²⟩, E[X_t²], Var(x), ⟨v(t) v(0)⟩, ⟨exp(ikx)⟩."""

import itertools
from collections.abc import Sequence

import sympy
from sympy import Expr, Symbol

from orthorun.algebra.subexpressions import holds
from orthorun.reading.tex import left_sides, regimes
from orthorun.reading.tex.context import TIME_LETTERS, Conventions
from orthorun.reading.tex.cursor import Cursor
from orthorun.reading.tex.items import ACCENTS, Item, everything, source, split_at, texts
from orthorun.reading.tex.names import Name, is_name, read_name, words
from orthorun.reading.tex.notation import (
    INFINITY,
    VECTOR,
    Average,
    Connected,
    LimitOf,
    Observable,
    Position,
    Transformed,
    Unknown,
    Velocity,
)
from orthorun.symbols import AXES, s, t

_PLACES = {*AXES, *AXES.upper(), "r", "R"}
_SPEEDS = {"v", "V", "u"}
_MOMENTS: tuple[list[str], ...] = ([], ["t"], ["0"], ["infty"])  # a subscript that is a time
_LAPLACE_ACCENTS = ("tilde", "hat")


def _axis(parser: Cursor, letter: str, item: Item) -> Expr | None:
    """On a line every letter is the one coordinate."""
    if parser.scope.dimension == 1:
        return sympy.S.Zero
    if item.is_bold or letter.lower() not in AXES:
        return VECTOR
    return sympy.Integer(AXES.index(letter.lower())) if letter.lower() in AXES[: parser.scope.dimension] else None


def _time(parser: Cursor, items: Sequence[Item], near: Item) -> Expr:
    """A name that is new here, such as t' or τ, is one more time."""
    child = parser.child(items, near)
    child.in_average = ()
    if isinstance(limit := regimes.stated_limit(child, t, items, near), LimitOf):
        return INFINITY if limit.args[2] == INFINITY else limit
    time = child.limit(split_at(items, {"="})[-1], near)  # x(t = 0) is x(0)
    for name in time.atoms(Unknown):
        symbol = Symbol(name.name)
        parser.context.times.append(symbol)
        parser.scope.know(name.name, symbol)
        time = time.xreplace({name: symbol})
    return time


def _is_time(parser: Cursor, items: Sequence[Item]) -> bool:
    """Whether a bracket after a coordinate holds its time, or is a factor."""
    names = (read_name(items, place)[0] for place, item in enumerate(items) if is_name(item))
    return not any(name.base in _PLACES for name in names) and "," not in texts(items)


def _kind(parser: Cursor, name: Name, is_called: bool) -> type[Observable] | None:
    if name.base in _PLACES:
        is_constant = parser.known(name) and (name.index or name.base not in (*AXES, "r")) and not is_called
        return None if is_constant else Velocity if "dot" in name.accents else Position
    if name.base not in _SPEEDS:
        return None
    beside_position = any(item.text in _PLACES for item in parser.in_average)
    return Velocity if is_called or not parser.known(name) or not (beside_position or name.index) else None


def _exit_time(parser: Cursor, name: Name, item: Item) -> Expr | None:
    """In ⟨t⟩, or in ⟨τ⟩ beside a run time τ, the letter that the claim knows is the time of removal."""
    conventions = parser.context.conventions
    if conventions is None or conventions.start is None or str(name) not in TIME_LETTERS or not parser.known(name):
        return None
    is_alone = read_name(parser.in_average, 0)[1] == len(parser.in_average) and parser.in_average[0] is item
    if not is_alone and (str(name) != "t" or t in conventions.variables):
        return None
    value = Unknown(str(name))
    parser.context.unknowns.setdefault(value, item.error("this time cannot be read here"))
    for power in name.superscripts:
        value = parser.raised(value, power)
    return value


def _observable(parser: Cursor) -> Expr | None:
    """x, x(t), X_t, Δx, v_x(0) or the like, inside an average."""
    start, prefix = parser.at, None
    if parser.peek().text in (r"\Delta", r"\delta") and is_name(parser.peek(1)):
        prefix = None if parser.known(Name(parser.peek().text[1:])) else parser.take()
    item = parser.peek()
    if not is_name(item):
        return None
    name = parser.name()
    if not prefix and (time := _exit_time(parser, name, item)) is not None:
        return time
    kind, index = _kind(parser, name, parser.peek().text == "("), list(name.index)
    letter = name.base if name.base in _PLACES else "r"
    if index and index[0] in AXES and letter in "rR":
        letter, item = index.pop(0), Item(item.token)
    axis = _axis(parser, letter, item)
    is_plain = set(name.accents) <= {"dot", *_LAPLACE_ACCENTS} and not any(map(_has_power, item.arguments))
    if kind is None or axis is None or not is_plain or index not in _MOMENTS or str(name) in parser.bound:
        parser.at = start
        return None
    time = sympy.S.Zero if index == ["0"] else INFINITY if index == ["infty"] else parser.bound.get("t", t)
    if parser.peek().text == "(":
        before, inside = parser.at, parser.bracketed()
        if _is_time(parser, inside):
            time = _time(parser, inside, item)
        else:
            parser.at = before
    value = kind(axis, t if time == s else time)
    question = "it is unclear whether this is measured from the start or from the mean"
    if prefix and parser.context.conventions:
        is_centred = parser.context.conventions.is_centred or kind is Velocity
        if parser.context.ambiguities.other_way(prefix, question) != is_centred:
            value -= Average(value)
    for power in name.superscripts:
        value = parser.raised(value, power)
    return value


def _has_power(items: Sequence[Item]) -> bool:
    return "^" in texts(items)


def _content(parser: Cursor, items: Sequence[Item], near: Item) -> Expr:
    bare = [item.arguments[0] if ACCENTS.get(item.text) in _LAPLACE_ACCENTS else [item] for item in items]
    child = parser.child([item for own in bare for item in own], near)
    child.in_average = child.items
    return child.whole()


def _covariance(parser: Cursor, items: Sequence[Item], near: Item) -> Expr:
    if texts(items) in ([], ["t"]):  # Var(t) is that of the position
        items = [Item(near.token._replace(text="r"))]
    factors = [_content(parser, piece, near) for piece in split_at(items, {","})]
    if len(factors) > 2:
        raise near.error("a covariance has two arguments")
    return Average(factors[0] * factors[-1]) - Average(factors[0]) * Average(factors[-1])


def _opening(parser: Cursor, labels: list[list[Item]]) -> tuple[Expr, list[Item]] | None:
    """The average that starts here, and the items inside it. `labels` gains a subscript such as that of E_st[x]."""
    item = parser.peek()
    if item.text == r"\langle":
        inside = parser.bracketed()
        return Average(_content(parser, inside, item)), inside
    if ACCENTS.get(item.text) == "bar" and not parser.known(read_name(parser.items, parser.at)[0]):
        inside = item.arguments[0]
        if any(each.text in _PLACES for each in inside) or texts(inside).count("(") > 1:
            parser.take()
            return Average(_content(parser, inside, item)), inside
    length = 3 if texts(parser.items[parser.at : parser.at + 3]) in map(list, ("Var", "Cov", "var", "cov")) else 1
    word = "".join(texts(parser.items[parser.at : parser.at + length])).lstrip("\\")
    bracket = parser.peek(length).text
    word = "".join(words([item])) if item.text == r"\mathcal" else word
    is_square_bracket = bracket == "[" and "E" not in parser.scope.values
    is_mean = word in ("bbE", "sfE") or (word == "E" and (item.is_bold or is_square_bracket))
    if not is_mean and word.lower() not in ("var", "cov", "bbv"):
        return None
    parser.at += length
    if bracket == "_":
        labels.append(parser.take().arguments[0])
        bracket = parser.peek().text
    if bracket in ("(", "[", r"\{"):
        inside = parser.bracketed()
    else:
        inside = parser.rest_of_term()
        parser.at += len(inside)
    return Average(_content(parser, inside, item)) if is_mean else _covariance(parser, inside, item), inside


def _transform(parser: Cursor) -> Expr | None:
    """An average under a tilde or a hat, or in ℒ[...]."""
    item, start = parser.peek(), parser.at
    if ACCENTS.get(item.text) in _LAPLACE_ACCENTS and r"\langle" in texts(item.arguments[0]):
        inside = parser.take().arguments[0]
    elif words([item]) == ["calL"] and parser.peek(1).text in ("[", r"\{", "("):
        parser.take()
        inside = parser.bracketed()
    else:
        return None
    child = parser.child(inside, item)
    child.in_operator = True
    if not holds(value := child.whole(), Observable):
        parser.at = start
        return None
    if parser.peek().text == "_":  # a label
        parser.take()
    return left_sides.with_arguments(parser, Transformed(value), (s,))


def _unknown_average(parser: Cursor, value: Expr, inside: Sequence[Item], label: str, item: Item) -> Expr:
    """Of something else, such as ⟨T⟩: one more name."""
    kind = "" if isinstance(value, Average | Connected) else "Var"
    name = Unknown(f"{kind}<{source(inside)}>" + (f"_{label}" if label else ""))
    parser.context.unknowns[name] = item.error(f"it cannot be told what {name} is; say so with symbol")
    parser.context.averaged[name] = value
    return name


def _in_its_domain(
    parser: Cursor, value: Expr, labels: list[list[Item]], written: Sequence[Item], conventions: Conventions
) -> Expr:
    """A function of t, its transform or its steady value: as the notation says, or else as the quantity is."""
    arguments = {second for first, second in itertools.pairwise(texts(everything(written))) if first == "("}
    has_accent = any(ACCENTS.get(each.text) in _LAPLACE_ACCENTS for each in written)
    is_of_s = "s" in arguments and parser.scope.value("s") == s
    if has_accent or is_of_s or (s in conventions.variables and "t" not in arguments and not parser.in_operator):
        return left_sides.with_arguments(parser, Transformed(value), (s,))
    times = {each.args[1] for each in value.atoms(Position)}
    is_steady = t not in conventions.variables or (conventions.settles and bool(times))
    for label in labels:
        if (limit := regimes.labelled(parser, value, label, written[0], is_steady)) is None:
            continue
        if conventions.settles and len(times) > 1 and "".join(words(label)) in regimes.STEADY:
            raise written[0].error("a displacement from a start in the steady state is not derived")
        if "t" in arguments and "".join(words(label)) in regimes.STEADY:
            parser.context.ambiguities.unresolved.append(written[0].error("this was taken for the limit of long times"))
        return left_sides.with_arguments(parser, limit, (t,)) if texts(written[-2:]) == ["(", "t"] else limit
    return left_sides.with_arguments(parser, value, (t,))


def read(parser: Cursor) -> Expr | None:
    """The average that starts here, or inside one the position or velocity. None for anything else."""
    conventions, start, item = parser.context.conventions, parser.at, parser.peek()
    if conventions is None:
        return None
    if (value := _transform(parser)) is not None:
        return value
    labels: list[list[Item]] = []
    if (found := _opening(parser, labels)) is None:
        return _observable(parser) if parser.in_average else None
    value, inside = found
    scripts = parser.scripts()
    label = "".join(words(scripts.get("_", [])))
    if label == "c" and isinstance(value, Average):
        value = Connected(value.args[0])
    if holds(value, Unknown):
        name = _unknown_average(parser, value, inside, label, item)
        value = left_sides.with_arguments(parser, name, conventions.variables)
    elif not parser.in_average:
        listed = parser.items[parser.at : parser.at + 2] if parser.peek().text == "(" else []
        written = [*parser.items[start : parser.at], *listed]
        value = _in_its_domain(parser, value, [*labels, *scripts.values()], written, conventions)
    script = Item(item.token, [scripts.get("^", [])])
    if "^" not in scripts or (not left_sides.is_power(script) and left_sides.is_label(parser, script, conventions)):
        return value
    return parser.raised(value, script)
