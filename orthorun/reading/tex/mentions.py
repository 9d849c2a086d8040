"""Read a name that the claim does not define, with its marks: D_eff, σ²(t), T'₊(x₀), P̃(k = 0, s).

No mark gets a meaning here. The only choices are those of syntax: whether a superscript is a power, and whether a
bracket is a factor.
"""

from collections.abc import Sequence
from dataclasses import replace

from sympy import Dummy, Expr, Symbol

from orthorun.errors import InputError, unknown
from orthorun.reading.tex import calculus
from orthorun.reading.tex.context import Conventions
from orthorun.reading.tex.cursor import Cursor
from orthorun.reading.tex.items import ACCENTS, INEQUALITIES, Item, last_bracket, places, source, split_at, texts
from orthorun.reading.tex.marks import Kind, Mark, Mention
from orthorun.reading.tex.names import Name, is_name, read_name, words
from orthorun.reading.tex.notation import Unknown
from orthorun.symbols import SPACE, VARIABLES, t

_ACRONYMS = ("MSD", "msd", "VACF", "ISF", "PDF", "MFPT", "FPT")
_TRANSPOSES = {"T", r"\top", r"\dagger", r"\intercal"}
_RELATIONS = {"=", r"\gg", r"\ll"}
_VARIABLES = {variable.name: variable for variable in VARIABLES}


def is_power(script: Item) -> bool:
    """² and ⁻¹ are powers, while ⁰, ⁽²⁾, ⁺ and letters are labels."""
    written = texts(script.arguments[0])
    has_number = any(text.isdigit() or text == r"\frac" for text in written)
    is_arithmetic = all(text.isdigit() or text in ("-", "/", ".", r"\frac") for text in written)
    return script.text == "^" and has_number and is_arithmetic and written != ["0"]


def _may_be_operation(script: Item, conventions: Conventions) -> bool:
    """Whether a superscript that is no plain power may be an exponent such as −g, or the transpose of a matrix."""
    written = texts(script.arguments[0])
    is_negative = "-" in written[:2] and any(text.isalnum() for text in written)
    return is_negative or (conventions.is_matrix and "".join(written) in _TRANSPOSES)


def _bare(items: Sequence[Item]) -> Name | None:
    """The one name that these items are, with no power."""
    if not items or not is_name(items[0]):
        return None
    name, end = read_name(items, 0)
    return name if end == len(items) and not name.superscripts else None


def _value(parser: Cursor, items: Sequence[Item]) -> Expr | None:
    """None unless the items are a formula in names that the claim knows."""
    if not items:
        return None
    child = parser.child(items, items[0])
    child.context, child.in_average = replace(parser.context, conventions=None, is_left_side=False), ()
    try:
        value = child.limit(items, items[0])
    except InputError:
        return None
    return value if isinstance(value, Expr) and not value.is_Matrix else None


def mark(parser: Cursor, kind: Kind, items: Sequence[Item]) -> Mark:
    word = "".join(words(items))
    if isinstance(state := parser.bound.get(word), str):  # the index of a sum over the states
        return Mark(kind, items, state)
    if len(signs := places(items, _RELATIONS)) == 1:
        sign, (left, right) = items[signs[0]], split_at(items, _RELATIONS)
        relation = sign.written if sign.text == "=" else sign.text
        return Mark(kind, items, word, value=_value(parser, right), relation=relation, left=_value(parser, left))
    name = _bare(items)
    is_formula = kind is not Kind.LABEL or name is not None or word.isdigit()  # the label "st" is not s times t
    is_running = isinstance(parser.bound.get(str(name)), Dummy)  # it shadows any name that the claim knows
    known = parser.known(name) if name and not is_running else None
    return Mark(kind, items, word, known or "", _value(parser, items) if is_formula else None)


def labels(parser: Cursor, items: Sequence[Item]) -> list[Mark]:
    """The marks in one subscript or superscript."""
    while len(items) == 1 and items[0].text in ("_", "^"):  # set smaller, as in γ_{_F}
        items = items[0].arguments[0]
    if items and set(texts(items)) == {"'"}:
        return [Mark(Kind.PRIME, [item]) for item in items]
    return [mark(parser, Kind.LABEL, piece) for piece in split_at(items, {",", ";"}) if piece]


def _is_sum(items: Sequence[Item]) -> bool:
    return bool(places(items[1:], {"+", "-"})) and not places(items, {",", ";", "|", "=", *INEQUALITIES})


def _is_factor(parser: Cursor, inside: Sequence[Item], opening: Item, is_function: bool) -> bool:
    """D(1 + ε) is a product, while T(L − x₀) is the time from another start."""
    if opening.text == "[":
        return not all(map(_bare, split_at(inside, {","})))
    if not _is_sum(inside):
        return False
    start, value = (parser.context.conventions or Conventions()).start, _value(parser, inside)
    if start is not None and value is not None and value.has(*start.free_symbols, *SPACE):
        return False
    question = "it is unclear whether this bracket is a factor or an argument"
    return not ((is_function or start is not None) and parser.context.ambiguities.other_way(opening, question))


def arguments(parser: Cursor, is_function: bool) -> list[Mark]:
    """The marks in the bracket that follows, unless that is a factor."""
    if parser.peek().text not in ("(", "["):
        return []
    before, opening = parser.at, parser.peek()
    inside = parser.bracketed()
    if _is_factor(parser, inside, opening, is_function):
        parser.at = before
        return []
    own, *conditions = split_at(inside, {"|"})
    if len(conditions) > 1:  # the bars are those of a modulus
        own, conditions = inside, []
    sides = [(Kind.ARGUMENT, own), *((Kind.CONDITION, side) for side in conditions)]
    return [mark(parser, kind, piece) for kind, side in sides for piece in split_at(side, {",", ";"}) if piece]


def scripts(parser: Cursor, conventions: Conventions) -> tuple[list[Mark], list[Item]]:
    """The labels and primes that follow, and apart from them the powers."""
    marks, powers = list[Mark](), list[Item]()
    while parser.peek().text in ("_", "^", "'"):
        script = parser.take()
        if script.text == "'":
            marks.append(Mark(Kind.PRIME, [script]))
        elif is_power(script):
            powers.append(script)
        elif script.text == "^" and _may_be_operation(script, conventions):
            raise script.error("it is unclear whether this is part of the name; if it is, say so with symbol")
        else:
            marks += labels(parser, script.arguments[0])
    return marks, powers


def handed_on(parser: Cursor, mention: Mention, powers: Sequence[Item] = ()) -> Expr:
    """Note the mention down, and return what stands for it in the formula."""
    mention.is_in_operator = parser.in_operator
    parser.context.mentions[mention.symbol] = mention
    value = mention.symbol
    for power in powers:
        value = parser.raised(value, power)
    return value


def stated_symbol(parser: Cursor) -> Expr | None:
    """The quantity, if it stands here just as the claim's `symbol` writes it."""
    conventions, item = parser.context.conventions, parser.peek()
    if conventions is None or not conventions.symbol:
        return None
    symbol = conventions.name
    if source(parser.items[parser.at : parser.at + len(symbol)]) != source(symbol):
        return None
    after = parser.peek(len(symbol))
    if is_name(symbol[0]) and (after.text == "_" or (after.text == "^" and not is_power(after))):
        return None  # a longer name
    if parser.known(read_name(parser.items, parser.at)[0]) and _bare(symbol) and not parser.context.is_left_side:
        return None  # on the right it is the parameter of that name
    parser.at += len(symbol)
    marks, powers = scripts(parser, conventions)
    marks += arguments(parser, bool(conventions.variables))
    name = source(symbol)
    mention = Mention(Unknown(name), name, item, item.error(f"{name} cannot be read here"), marks, is_stated=True)
    return handed_on(parser, mention, powers)


def is_whole_side(parser: Cursor, start: int) -> bool:
    """Whether the name that was just read from `start` is the left side, with nothing but its arguments."""
    is_first = parser.context.is_left_side and not start and not parser.depth
    return is_first and parser.at in (len(parser.items), last_bracket(parser.items))


def is_named_anew(parser: Cursor, known: str, start: int) -> bool:
    """Whether a letter that the claim knows is, here, a name for the quantity: x²(t), or r²(t) beside a rate r."""
    context, conventions = parser.context, parser.context.conventions
    if conventions is None:
        return False
    if parser.in_average:  # nobody averages a constant, so the s of ⟨s²⟩ is not the Laplace variable
        return parser.in_average[0] is parser.items[start] and read_name(parser.in_average, 0)[1] in (
            len(parser.in_average),
            last_bracket(parser.in_average),
        )
    if not context.is_left_side:
        return False
    if known in conventions.names:
        return True
    variable = _VARIABLES.get(known) if known not in parser.scope.dependencies else None
    if variable in SPACE and conventions.start is None:
        return variable not in conventions.variables and not conventions.is_differential
    is_alone = start == 0 and parser.at == len(parser.items) and not parser.depth
    question = f"it is unclear whether {known} has its given value here; if it is the quantity, say so with symbol"
    guess = f"{known} on the left was taken for the quantity, although the claim gives that letter another meaning"
    # A lone parameter, or an abbreviation inside an expression, may be the author's name for the quantity too.
    is_doubtful = not is_alone if known in parser.scope.dependencies else is_alone
    if is_doubtful and context.ambiguities.other_way(parser.items[start], question, guess):
        return True
    following = texts(parser.items[parser.at : parser.at + 3])
    is_of_variable = following[:1] == ["("] and following[1:] in (["t", ")"], ["s", ")"], ["x", ","], ["k", ","])
    if conventions.start is not None or conventions.is_steady:  # f(t|x₀) beside a rate f, and ρ(x)
        has_arguments = not is_alone and not _is_sum(parser.items[parser.at + 1 : -1])
        is_of_variable |= is_whole_side(parser, start) and has_arguments
    return is_of_variable and not parser.scope.function(known) and not conventions.is_differential


def determinant(parser: Cursor, item: Item) -> Expr:
    """det A, whatever letter the matrix has."""
    inside = parser.bracketed() if parser.peek().text in ("(", "[") else [parser.take()]
    if inside[:1] and inside[0].text == r"\matrix":
        raise item.error("a determinant that is written out cannot be read")
    name = f"det({source(inside)})"
    marks = [] if len(inside) == 1 else [Mark(Kind.ARGUMENT, inside)]
    error = item.error("this determinant cannot be read here")
    return handed_on(parser, Mention(Unknown(name), name, item, error, [*marks, *arguments(parser, True)]))


def _letter(parser: Cursor) -> str:
    """One letter, or what belongs together as one: Δx, MSD."""
    for word in _ACRONYMS:
        if texts(parser.items[parser.at : parser.at + len(word)]) == list(word):
            parser.at += len(word)
            return word
    has_prefix = parser.peek().text in (r"\Delta", r"\delta") and parser.peek(1).text.isalpha()
    prefix = parser.take().text[1:] if has_prefix else ""
    if not is_name(item := parser.take()):
        raise item.error("this cannot be read here")
    return prefix + "".join(words([item]))


def _name_with_marks(parser: Cursor, conventions: Conventions) -> tuple[str, list[Mark], list[Item]]:
    """The letter, its marks and its powers. Any of them may stand under an accent."""
    if parser.peek().text in ACCENTS:
        accent = parser.take()
        inner = parser.child(accent.arguments[0], accent)
        letter, marks, powers = _name_with_marks(inner, conventions)
        if inner.at < len(inner.items):
            raise accent.error("an accent over more than one name cannot be read")
        marks.append(Mark(Kind.ACCENT, [accent], ACCENTS[accent.text]))
    else:
        letter, marks, powers = _letter(parser), [], []
    more_marks, more_powers = scripts(parser, conventions)
    return letter, [*marks, *more_marks, *arguments(parser, bool(conventions.variables))], [*powers, *more_powers]


def spelled(letter: str, marks: Sequence[Mark]) -> str:
    """As a claim would spell the name, without its arguments."""
    subscript = "".join(each.word for each in marks if each.kind is Kind.LABEL)
    accents = [each.word or "prime" for each in marks if each.kind in (Kind.ACCENT, Kind.PRIME)]
    return "_".join(filter(None, [letter, subscript, *accents]))


def _known_with_dots(parser: Cursor, conventions: Conventions) -> Expr | None:
    """The time derivative of a name that the claim knows, as in an equation of motion."""
    before, name = parser.at, parser.name()
    order = name.accents.count("dot") + 2 * name.accents.count("ddot")
    known = parser.known(replace(name, accents=tuple(each for each in name.accents if each not in ("dot", "ddot"))))
    is_dotted = order and t in conventions.variables and not name.superscripts
    if known and is_dotted and all(each.known in _VARIABLES for each in arguments(parser, True)):
        return calculus.differentiated(parser.scope.value(known), [t] * order)
    parser.at = before
    return None


def unknown_name(parser: Cursor) -> Expr:
    item, conventions = parser.peek(), parser.context.conventions
    if conventions is None:
        raise item.error(str(unknown("symbol", parser.name(), parser.scope.values)))
    if (value := _known_with_dots(parser, conventions)) is not None:
        return value
    letter, marks, powers = _name_with_marks(parser, conventions)
    slopes: list[Symbol] = []
    for each in list(marks):
        if conventions.is_differential and each.kind is Kind.LABEL and set(each.word) <= set("xyzt"):  # as in u_{xx}
            slopes += [_VARIABLES[variable] for variable in each.word]
            marks.remove(each)
    name = spelled(letter, marks)
    error = item.error(str(unknown("symbol", name, parser.scope.values)))
    value = calculus.differentiated(handed_on(parser, Mention(Unknown(name), letter, item, error, marks)), slopes)
    for power in powers:
        value = parser.raised(value, power)
    return value
