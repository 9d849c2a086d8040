"""Read averages of the walker's position, velocity and heading: ⟨x²⟩, E[X_t²], Var(x), ⟨v(t) v(0)⟩, ⟨exp(ikx)⟩.

Each is handed on as a `Mention`. Its marks are its labels, and the times and the accents inside it.
"""

from collections.abc import Sequence

import sympy
from sympy import Expr, Symbol

from orthorun.algebra.subexpressions import holds, of_kind
from orthorun.reading.tex import mentions
from orthorun.reading.tex.context import HEADING_LETTERS, POSITION_LETTERS
from orthorun.reading.tex.cursor import Cursor
from orthorun.reading.tex.items import ACCENTS, TRANSFORM_ACCENTS, Item, everything, split_at, texts
from orthorun.reading.tex.marks import Kind, Mark, Mention
from orthorun.reading.tex.names import Name, is_name, read_name, words
from orthorun.reading.tex.notation import (
    INFINITY,
    VECTOR,
    Average,
    Connected,
    Direction,
    Observable,
    Position,
    Transformed,
    Unknown,
    Velocity,
)
from orthorun.symbols import AXES, s, t

_SPEEDS = {"v", "V", "u"}
_MOMENTS: tuple[list[str], ...] = ([], ["t"], ["0"], ["infty"])  # a subscript that is a time


def _axis(parser: Cursor, letter: str, item: Item) -> Expr | None:
    """On a line every letter is the one coordinate. For y and z that is a guess."""
    if parser.scope.dimension == 1:
        if letter.lower() in AXES[1:]:
            parser.context.guesses.append(f"{letter} was taken for x, the one coordinate of this walk")
        return sympy.S.Zero
    if item.is_bold or letter.lower() not in AXES or (letter in "xX" and _is_whole_vector(parser, item)):
        return VECTOR
    return sympy.Integer(AXES.index(letter.lower())) if letter.lower() in AXES[: parser.scope.dimension] else None


def _is_whole_vector(parser: Cursor, item: Item) -> bool:
    """Some authors write x for the position in the plane. Bars around it make that likely enough to be guessed."""
    conventions = parser.context.conventions
    if conventions is None or not conventions.is_radial or item.text not in "xX":
        return False
    question = (
        f"it holds if {item.text} is the whole position, as in the msd, but not if {item.text} is "
        f"one coordinate, as in moment_xx; write r or a bold {item.text}, or say so with symbol"
    )
    guess = f"{item.text} was taken for the whole position" if "|" in texts(parser.in_average) else ""
    return parser.context.ambiguities.other_way(item, question, guess, is_general=True)


def _time(parser: Cursor, items: Sequence[Item], near: Item) -> Expr:
    """A name that is new here, such as t' or τ, is one more time. A limit such as t → ∞ is one of the whole average."""
    mark = mentions.mark(parser, Kind.ARGUMENT, items)
    if mark.relation == "=" and mark.left == t and mark.value is not None:  # x(t = 0) is x(0)
        return mark.value
    if mark.relation or mark.value in (s, t):
        parser.inner_marks.append(mark)
        return t
    child = parser.child(items, near)
    child.in_average = ()
    time = child.limit(items, near)
    for name in time.atoms(Unknown):
        symbol = Symbol(name.name)
        parser.context.times.append(symbol)
        parser.scope.know(name.name, symbol)
        time = time.xreplace({name: symbol})
    return time


def _is_time(parser: Cursor, items: Sequence[Item]) -> bool:
    """Whether a bracket after a coordinate holds its time, or is a factor."""
    names = (read_name(items, place)[0] for place, item in enumerate(items) if is_name(item))
    return not any(name.base in POSITION_LETTERS for name in names) and "," not in texts(items)


def _is_heading(parser: Cursor, item: Item) -> bool:
    """A bold or hatted e, u or n, if the walker has a heading. With no hat, u may also be its velocity."""
    conventions, name = parser.context.conventions, read_name([item], 0)[0]
    if not (conventions and conventions.has_heading and name.base in HEADING_LETTERS):
        return False
    if {*texts(everything(parser.in_average))} & {*HEADING_LETTERS} - {name.base}:  # beside e, n may be its normal
        return False
    if name.accents or not any(each.is_bold for each in everything([item])):
        return name.accents == ("hat",)
    return name.base != "u" or not parser.context.ambiguities.guesses(item, "u was read as a velocity", is_general=True)


def _kind(parser: Cursor, name: Name, item: Item) -> type[Observable] | None:
    if _is_heading(parser, item):
        return Direction
    is_called, known = parser.peek().text == "(", parser.known(name)
    if name.base in POSITION_LETTERS:
        is_variable = name.base in (*AXES, "r") and not name.index and known not in parser.scope.dependencies
        is_argument = is_variable and r"\delta" in texts(parser.in_average) and "(" in texts(parser.in_average[1:2])
        if known and not is_called and (is_argument or not is_variable):  # the first x of ⟨δ(x − x(t))⟩ is a variable
            return None
        return Velocity if "dot" in name.accents else Position
    if name.base not in _SPEEDS:
        return None
    if name.base == "u" and parser.context.ambiguities.guesses(item, "u was not read as a velocity"):
        return None
    beside_position = any(each.text in POSITION_LETTERS for each in parser.in_average)
    return Velocity if is_called or not known or not (beside_position or name.index) else None


def _is_exit_time(parser: Cursor, name: Name) -> bool:
    """In ⟨exp(−st)⟩ the t is the time of removal."""
    conventions = parser.context.conventions
    return bool(conventions and conventions.start is not None and str(name) == "t" and t not in conventions.variables)


def _observable(parser: Cursor) -> Expr | None:
    """x, x(t), X_t, Δx, v_x(0) or the like, inside an average."""
    start, prefix = parser.at, None
    if parser.peek().text in (r"\Delta", r"\delta") and is_name(parser.peek(1)):
        prefix = None if parser.known(Name(parser.peek().text[1:])) else parser.take()
    item = parser.peek()
    if not is_name(item):
        return None
    name = parser.name()
    if not prefix and _is_exit_time(parser, name):
        parser.at = start
        return mentions.unknown_name(parser)
    kind, index = _kind(parser, name, item), list(name.index)
    letter = name.base if name.base in POSITION_LETTERS else "r"
    if index and index[0] in AXES and letter in "rR":
        letter, item = index.pop(0), Item(item.token)
    axis = _axis(parser, letter, item) if kind else None
    accents = ("hat",) if kind is Direction else ("dot",) if name.base in POSITION_LETTERS else ()
    is_plain = name.accents in ((), accents) and not any("^" in texts(inside) for inside in item.arguments)
    is_plain &= not any(texts(script.arguments[0][:1]) == ["("] for script in name.superscripts)  # x⁽¹⁾ is no power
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
    value = kind(axis, time)
    question = "it is unclear whether this is measured from the start or from the mean"
    if prefix and parser.context.conventions:
        is_centred = parser.context.conventions.is_centred or kind is not Position
        if parser.context.ambiguities.other_way(prefix, question) != is_centred:
            value -= Average(value)
    for power in name.superscripts:
        value = parser.raised(value, power)
    return value


def _content(parser: Cursor, items: Sequence[Item], near: Item, marks: list[Mark]) -> Expr:
    """What is averaged. A condition, a tilde or a hat in it is a mark of the whole average, and goes to `marks`."""
    if len(sides := split_at(items, {"|"})) == 2 and all(sides):  # as in ⟨τ|x₀⟩
        items = sides[0]
        marks += [mentions.mark(parser, Kind.CONDITION, piece) for piece in split_at(sides[1], {","}) if piece]
    bare: list[Item] = []
    for item in items:
        is_transform = ACCENTS.get(item.text) in TRANSFORM_ACCENTS and not _is_heading(parser, item)
        if is_transform and not parser.known(read_name([item], 0)[0]):
            marks.append(Mark(Kind.ACCENT, [item], ACCENTS[item.text]))
            bare += item.arguments[0]
        else:
            bare.append(item)
    child = parser.child(bare, near)
    child.in_average, child.inner_marks = bare, marks
    if not holds(content := child.whole(), Observable, Unknown):  # the θ of ⟨cos θ(t)⟩ was read as a step
        raise near.error("as it was read, nothing in this average is random; if it is the quantity, say so with symbol")
    return content


def _covariance(parser: Cursor, items: Sequence[Item], near: Item, marks: list[Mark]) -> Expr:
    conventions = parser.context.conventions
    if texts(items) in ([], ["t"]) and conventions and conventions.start is None:  # Var(t) is that of the position
        items = [Item(near.token._replace(text="r"))]
    factors = [_content(parser, piece, near, marks) for piece in split_at(items, {","})]
    if len(factors) > 2:
        raise near.error("a covariance has two arguments")
    return Average(factors[0] * factors[-1]) - Average(factors[0]) * Average(factors[-1])


def _opening(parser: Cursor, marks: list[Mark]) -> Expr | None:
    """The average that starts here. `marks` gains those inside it, and a subscript such as that of E_st[x]."""
    item = parser.peek()
    if item.text == r"\langle":
        return Average(_content(parser, parser.bracketed(), item, marks))
    if ACCENTS.get(item.text) == "bar" and not parser.known(read_name(parser.items, parser.at)[0]):
        inside = item.arguments[0]
        if any(each.text in POSITION_LETTERS for each in inside) or texts(inside).count("(") > 1:
            parser.take()
            content = _content(parser, inside, item, marks)
            if r"\langle" in texts(inside) or not holds(content, Observable):  # an average of an average
                marks.append(Mark(Kind.ACCENT, [item], "bar"))
            return Average(content)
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
        marks += mentions.labels(parser, parser.take().arguments[0])
        bracket = parser.peek().text
    if bracket in ("(", "[", r"\{"):
        inside = parser.bracketed()
    else:
        inside = parser.rest_of_term()
        parser.at += len(inside)
    return Average(_content(parser, inside, item, marks)) if is_mean else _covariance(parser, inside, item, marks)


def _transform(parser: Cursor) -> Expr | None:
    """An average under a tilde or a hat, or in ℒ[...]."""
    item, start = parser.peek(), parser.at
    if ACCENTS.get(item.text) in TRANSFORM_ACCENTS and r"\langle" in texts(item.arguments[0]):
        inside = parser.take().arguments[0]
    elif words([item]) == ["calL"] and parser.peek(1).text in ("[", r"\{", "("):
        parser.take()
        inside = parser.bracketed()
    else:
        return None
    child = parser.child(inside, item)
    child.in_operator = True
    value = child.whole()
    if not any(parser.context.mentions[each].average is not None for each in of_kind(value, Unknown)):
        parser.at = start
        return None
    return Transformed(value)


def read(parser: Cursor) -> Expr | None:
    """The average that starts here, or inside one the position or velocity. None for anything else."""
    conventions, item = parser.context.conventions, parser.peek()
    if conventions is None:
        return None
    marks: list[Mark] = []
    if (value := _transform(parser)) is None and (value := _opening(parser, marks)) is None:
        return _observable(parser) if parser.in_average else None
    after, powers = mentions.scripts(parser, conventions)
    connected = next((each for each in after if each.word == "c" and isinstance(value, Average)), None)
    if connected:
        after.remove(connected)
        value = Connected(value.args[0])
    marks += after if parser.in_average else [*after, *mentions.arguments(parser, True)]
    if parser.in_average and not holds(value, Unknown) and all(each.known == "t" for each in marks):
        for power in powers:  # the mean in ⟨(x − ⟨x⟩)²⟩ is part of the outer average
            value = parser.raised(value, power)
        return value
    name = sympy.sstr(value).replace("**", "^")
    error = item.error(f"it cannot be told what {name} is; say so with symbol")
    return mentions.handed_on(parser, Mention(Unknown(name), name, item, error, marks, value), powers)
