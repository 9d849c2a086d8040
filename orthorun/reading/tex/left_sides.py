"""Read the author's name for a quantity, with its labels and arguments: D_eff, σ²(t), P̃(k = 0, s)."""

from collections.abc import Sequence
from dataclasses import replace

import sympy
from sympy import Expr, Symbol

from orthorun.errors import unknown
from orthorun.reading.tex import calculus, regimes
from orthorun.reading.tex.context import SUBJECT, Conventions
from orthorun.reading.tex.cursor import Cursor
from orthorun.reading.tex.items import INEQUALITIES, Item, MisreadError, last_bracket, places, source, split_at, texts
from orthorun.reading.tex.names import Name, is_name, read_name, words
from orthorun.reading.tex.notation import INFINITY, At, LimitOf, Unknown
from orthorun.symbols import SPACE, VARIABLES, WAVE, s, t

_ACRONYMS = ("MSD", "msd", "VACF", "ISF", "PDF", "MFPT", "FPT")
_NOT_LABELS = {"T", r"\top", r"\dagger", r"\intercal"}
_SIGNS = ("+", "-", r"\pm", r"\mp")  # as an argument, the way that the walker first moves
_VARIABLES = {variable.name: variable for variable in (*SPACE, s, t)}


def is_power(script: Item) -> bool:
    """² and ⁻¹ are powers, while ⁰, ⁽²⁾, ⁺ and letters are labels."""
    written = texts(script.arguments[0])
    has_number = any(text.isdigit() or text == r"\frac" for text in written)
    is_arithmetic = all(text.isdigit() or text in ("-", "/", ".", r"\frac") for text in written)
    return has_number and is_arithmetic and written != ["0"]


def _bare(items: Sequence[Item]) -> Name | None:
    if not items or not is_name(items[0]):
        return None
    name, end = read_name(items, 0)
    return name if end == len(items) and not name.superscripts else None


def _meant(parser: Cursor, name: Name) -> set[Symbol]:
    """The variables that a bare argument stands for."""
    dimension = parser.scope.dimension
    if str(name) == "r" or (str(name) == "x" and dimension > 1):
        return set(SPACE[:dimension])
    known = parser.known(name)
    return parser.scope.value(known).free_symbols & set(VARIABLES) if known else set()


def _is_value(parser: Cursor, name: Name) -> bool:
    """Whether an argument is an abbreviation for a value, such as τ = 1/g, and not another letter for a variable.

    A parameter is one too in P(L) at a wall, or in F(r) at the resetting rate.
    """
    known, scope, conventions = parser.known(name), parser.scope, parser.context.conventions or Conventions()
    is_confined = conventions.is_steady or conventions.start is not None
    if known is None or (
        known not in scope.dependencies and (not is_confined or scope.value(known) == conventions.start)
    ):
        return False
    return scope.value(known) not in (*VARIABLES, scope.value("k"))


def _at_start(value: Expr, start: Expr, place: Expr, opening: Item) -> Expr:
    if sympy.expand_mul(place - start) == 0:
        return value
    if not start.is_Symbol:
        raise opening.error(f"this is for a start at {place}, but in the model the walker starts at {start}")
    return At(value, start, place)


def _from_start(
    parser: Cursor, value: Expr, inside: list[Item], count: int, opening: Item
) -> tuple[Expr, list[list[Item]]]:
    """T(x₀), T(x), T(L/2) or F(s|0): `value` at that start, and the arguments for its `count` variables."""
    conventions, scope = parser.context.conventions, parser.scope
    assert conventions and conventions.start is not None
    own, *conditions = (split_at(side, {",", ";"}) for side in split_at(inside, {"|"}))
    pieces = [piece for piece in own if "".join(texts(piece)) not in _SIGNS]
    stated = [piece for side in conditions for piece in side[:1] if "".join(texts(piece)) not in _SIGNS]
    others = [piece for piece in pieces if str(_bare(split_at(piece, {"="})[0])) not in map(str, conventions.variables)]
    candidates = [*(others if len(pieces) > count else ()), *stated]
    for piece in candidates:
        name = _bare(split_at(piece, {"="})[0])
        known = name and parser.known(name)
        is_coordinate = known == conventions.across and known not in scope.dependencies
        if is_coordinate and conventions.start.is_Symbol and parser.context.is_left_side:
            scope.know(conventions.across, conventions.start)  # and the model's own name for it is then a slip
            scope.values.pop(conventions.start.name, None)
        if known and scope.value(known) == conventions.start and not places(piece, {"="}):
            return value, [each for each in pieces if each is not piece]
    for piece in candidates:
        *keyword, place = split_at(piece, {"="})
        rest = [each for each in pieces if each is not piece]
        if keyword:
            name = _bare(keyword[0])
            is_start = bool(name and name.base == conventions.across) and piece[len(keyword[0])].written == "="
        elif name := _bare(piece):  # T(L) is more often a function of the width than the time from that wall
            question = f"it is unclear whether {name} is the start here; if so, write it with an equals sign"
            is_start = bool(parser.known(name)) and parser.context.ambiguities.other_way(piece[0], question)
        elif places(piece, INEQUALITIES):
            raise opening.error("if this bracket is part of your name for the quantity, say so with symbol")
        else:  # T(L − x₀) is at another start, and T(1 + ε) a product
            is_moved = _is_sum(piece) and parser.inner(piece, opening).has(*conventions.start.free_symbols)
            is_start = len(candidates) == 1 and (is_moved or not _is_sum(piece))
        if is_start:
            return _at_start(value, conventions.start, parser.limit(place, opening), opening), rest
    return value, pieces


def _is_sum(piece: Sequence[Item]) -> bool:
    return bool(places(piece[1:], {"+", "-"})) and not places(piece, {"="})


def with_arguments(parser: Cursor, value: Expr, variables: Sequence[Symbol]) -> Expr:
    """`value`, a function of `variables`, at the arguments that follow. A bracket that holds a sum is a factor."""
    if parser.peek().text != "(":
        return value
    start, opening = parser.at, parser.peek()
    inside, conventions = parser.bracketed(), parser.context.conventions or Conventions()
    pieces = split_at(split_at(inside, {"|"})[0], {",", ";"})  # what it is conditioned on is a label
    named = value
    if conventions.start is not None:
        value, pieces = _from_start(parser, value, inside, len(variables), opening)
    if conventions.is_steady and (len(pieces) > len(variables)):
        pieces = [piece for piece in pieces if texts(piece) != [r"\infty"]]
    question = "it is unclear whether this bracket is a factor or an argument"
    is_sum = len(pieces) == 1 and _is_sum(pieces[0])
    is_idle = len(pieces) == 1 and not variables and not _bare(pieces[0]) and not places(pieces[0], {"="})
    if (is_sum or is_idle) and not (variables and parser.context.ambiguities.other_way(opening, question)):
        if is_idle and not is_sum:
            raise opening.error(question)
        parser.at = start
        return value
    listed: set[Symbol] = set()
    given: list[Expr] = []
    result = value
    for piece in pieces:
        name = _bare(piece)
        if not places(piece, {"="}) and (limit := regimes.stated_limit(parser, result, piece, opening)) is not None:
            listed, result = listed | {t}, limit
        elif places(piece, {"="}):
            listed |= _meant(parser, _bare(split_at(piece, {"="})[0]) or Name(""))
            result = calculus.at_point(parser, result, piece, opening)
        elif name is None or isinstance(parser.bound.get(str(name)), Expr):
            given.append(parser.limit(piece, opening))
        elif len(pieces) <= len(variables) and _is_value(parser, name):
            given.append(parser.inner(piece, opening))
        elif meant := _meant(parser, name):
            listed |= meant
        elif str(name) in map(str, parser.context.times):
            given.append(Symbol(str(name)))
    if isinstance(named, Unknown):
        parser.context.arguments.setdefault(named, set()).update(listed)
    return _at_given(result, [each for each in variables if each not in listed], given, opening)


def _at_given(value: Expr, variables: list[Symbol], given: list[Expr], opening: Item) -> Expr:
    """Arguments such as 0 or −k go to the variables that were not listed, in their order."""
    if len(given) < len(variables) and given[:1] == [0]:  # one zero for a whole vector
        vector = [each for each in variables if each in (*SPACE, *WAVE)]
        given = [given[0]] * len(vector) + given[1:] if vector else given
    if given and len(given) != len(variables):
        names = ", ".join(map(str, variables)) or "no more variables"
        raise opening.error(f"these arguments cannot be matched with {names}")
    for variable, argument in zip(variables, given):
        if argument.free_symbols & (set(variables) - {variable}):
            raise opening.error("an argument that mixes the variables cannot be read")
        if argument != variable:
            value = LimitOf(value, variable, argument) if argument.has(INFINITY) else At(value, variable, argument)
    return value


def stated_symbol(parser: Cursor) -> Expr | None:
    """The quantity, if it stands here just as the claim's `symbol` writes it."""
    conventions = parser.context.conventions
    if conventions is None or not conventions.symbol:
        return None
    is_event = not INEQUALITIES.isdisjoint(texts(conventions.symbol))  # the bracket of P(τ > t) holds no arguments
    symbol = conventions.symbol[: None if is_event else last_bracket(conventions.symbol) or None]
    if source(parser.items[parser.at : parser.at + len(symbol)]) != source(symbol):
        return None
    after = parser.peek(len(symbol))
    if after.text in ("_", "'") or (after.text == "^" and not is_power(after)):
        return None
    if (name := _bare(symbol)) and parser.known(name) and not parser.context.is_left_side:
        return None  # on the right it is the parameter of that name
    parser.at += len(symbol)
    powers = [parser.take()] if after.text == "^" else []
    value = with_arguments(parser, SUBJECT, conventions.variables)
    return parser.raised(value, powers[0]) if powers else value


def is_whole_side(parser: Cursor, start: int) -> bool:
    """Whether the name that was just read from `start` is the left side, with nothing but its arguments."""
    is_first = parser.context.is_left_side and not start and not parser.depth
    return is_first and parser.at in (len(parser.items), last_bracket(parser.items))


def is_named_anew(parser: Cursor, known: str, start: int) -> bool:
    """Whether a letter that the claim knows is, on this left side, the quantity: x²(t), or r²(t) beside a rate r."""
    context = parser.context
    if not context.is_left_side or context.conventions is None or parser.in_average:
        return False
    if known in context.conventions.names:
        return True
    if _VARIABLES.get(known) in SPACE:
        return _VARIABLES[known] not in context.conventions.variables and not context.conventions.is_differential
    is_alone = start == 0 and parser.at == len(parser.items) and not parser.depth
    is_abbreviation = known in parser.scope.dependencies
    question = f"it is unclear whether {known} has its given value here; if it is the quantity, say so with symbol"
    # A lone parameter, or an abbreviation inside an expression, may be the author's name for the quantity too.
    is_doubtful = not is_alone if is_abbreviation else is_alone and _bare(parser.items) is not None
    if is_doubtful and context.ambiguities.other_way(parser.items[start], question):
        return True
    following = texts(parser.items[parser.at : parser.at + 3])
    is_of_variable = following[:1] == ["("] and following[1:] in (["t", ")"], ["s", ")"], ["x", ","], ["k", ","])
    if context.conventions.start is not None or context.conventions.is_steady:  # f(t|x₀) beside a rate f, and ρ(x)
        is_of_variable |= (
            is_whole_side(parser, start) and not _is_sum(parser.items[parser.at + 1 : -1]) and not is_alone
        )
    return is_of_variable and not parser.scope.function(known) and not context.conventions.is_differential


def determinant(parser: Cursor, item: Item) -> Expr:
    """det A, whatever the matrix is called."""
    inside = parser.bracketed() if parser.peek().text in ("(", "[") else [parser.take()]
    if inside[:1] and inside[0].text == r"\matrix":
        raise item.error("a determinant that is written out cannot be read")
    name = Unknown(f"det({source(inside)})")
    parser.context.unknowns[name] = item.error("this determinant cannot be read here")
    assert parser.context.conventions
    return with_arguments(parser, name, parser.context.conventions.variables)


def _full_name(parser: Cursor) -> Name:
    """With what stands in front or belongs behind: Δx, MSD."""
    start = parser.at
    for word in _ACRONYMS:
        if texts(parser.items[start : start + len(word)]) == list(word):
            parser.at += len(word) - 1
            return replace(parser.name(), base=word)
    if parser.peek().text in (r"\Delta", r"\delta") and words([parser.peek(1)])[:1] in ([each] for each in "xyzrXR"):
        prefix = parser.take().text[1:]
        name = parser.name()
        return replace(name, base=prefix + name.base)
    return parser.name()


def is_label(parser: Cursor, script: Item, conventions: Conventions) -> bool:
    """Whether a superscript that is no plain power can only be a label, and not a transpose, a conjugate or g^x."""
    items = script.arguments[0]
    written = texts(items)
    if written == ["*"]:
        return set(conventions.variables).isdisjoint(WAVE)
    letters = [parser.known(read_name(items, place)[0]) for place, item in enumerate(items) if is_name(item)]
    is_formula = bool(letters) and all(letters) and not set(letters) <= set(map(str, VARIABLES))
    is_negative = "-" in written[:2] and any(text.isalnum() for text in written)
    return not (is_formula and len(letters) == 1) and not is_negative and "".join(written) not in _NOT_LABELS


def _in_regime(parser: Cursor, name: Name, written: Sequence[Item], conventions: Conventions) -> Expr | None:
    """The name without its subscript, in the limit that this states: σ²_∞ is σ²(t) at long times."""
    scripts = [each.arguments[0] for each in written if each.text == "_"]
    if (
        t not in conventions.variables
        or conventions.start is not None
        or len(scripts) != 1
        or parser.peek().text == "("
    ):
        return None
    is_steady = conventions.settles and name.index != ("s",)  # F_s is the self part
    return regimes.labelled(parser, Unknown(str(replace(name, index=()))), scripts[0], written[0], is_steady)


def unknown_name(parser: Cursor) -> Expr:
    context, item, start = parser.context, parser.peek(), parser.at
    name = _full_name(parser)
    error = item.error(str(unknown("symbol", name, parser.scope.values)))
    if (conventions := context.conventions) is None:
        raise error
    slopes: list[Symbol] = []
    if t in conventions.variables:
        slopes = [t] * (name.accents.count("dot") + 2 * name.accents.count("ddot"))
        name = replace(name, accents=tuple(accent for accent in name.accents if accent not in ("dot", "ddot")))
        if "prime" in name.accents and not conventions.symbol and name.base not in ("t", "tau"):
            raise item.error("a prime may be a derivative or part of a name; say which with symbol")
    if conventions.is_differential and name.index and all(letter in "xyzt" for letter in name.index):
        slopes += [_VARIABLES[letter] for letter in name.index]
        name = replace(name, index=())
    labels = [script for script in name.superscripts if not is_power(script)]
    for label in labels:
        if not is_label(parser, label, conventions):
            raise label.error("it is unclear whether this is part of the name; if it is, say so with symbol")
    if slopes and (known := parser.known(name)):
        return calculus.differentiated(with_arguments(parser, parser.scope.value(known), conventions.variables), slopes)
    symbol = Unknown(str(name) + "".join("^" + "".join(words(label.arguments[0])) for label in labels))
    limit = None if labels else _in_regime(parser, name, parser.items[start : parser.at], conventions)
    context.unknowns.setdefault(symbol if limit is None else limit.args[0], error)
    try:
        value = with_arguments(parser, symbol, conventions.variables) if limit is None else limit
    except MisreadError:
        if context.is_left_side:
            raise
        raise error from None
    value = calculus.differentiated(value, slopes)
    for script in name.superscripts:
        value = parser.raised(value, script) if is_power(script) else value
    return value
