"""Read derivatives, integrals and limits. They are worked out later, when every name in them has a value."""

import itertools
from collections.abc import Sequence

import sympy
from sympy import Expr, Symbol

from orthorun import limits
from orthorun.reading.tex.cursor import Cursor
from orthorun.reading.tex.items import Item, last_bracket, places, source, split_at, texts
from orthorun.reading.tex.names import is_name, read_name, words
from orthorun.reading.tex.notation import INFINITY, At, Integrated, LimitOf, Slope, Unknown
from orthorun.symbols import SPACE, WAVE

_HIGHEST_ORDER = 8
_OPERAND = "operand#"  # a name that no author can write


def _operand(parser: Cursor, items: Sequence[Item], operator: Item, **bound: Expr) -> Expr:
    child = parser.child(items, operator, **bound)
    child.in_operator = True
    return child.whole()


def _take_operand(parser: Cursor, operator: Item) -> Expr:
    term = parser.rest_of_term()
    parser.at += len(term)
    return _operand(parser, term, operator)


def _variables(parser: Cursor, items: Sequence[Item], near: Item) -> list[Symbol]:
    """One symbol, or all the components of k."""
    if words(items) == ["k"] and not parser.scope.value("k").is_Symbol:
        return list(WAVE[: parser.scope.dimension])
    child = parser.child(items, near)
    child.in_average, was_left, parser.context.is_left_side = (), parser.context.is_left_side, False
    try:
        symbol = child.whole()
    finally:
        parser.context.is_left_side = was_left
    if isinstance(symbol, Unknown):
        raise parser.context.mentions[symbol].error
    if not symbol.is_Symbol:
        raise near.error("expected a variable or a parameter here")
    return [symbol]


def _at_point(parser: Cursor, value: Expr, condition: Sequence[Item], near: Item) -> Expr:
    """`value` under a condition such as k = 0 or t → ∞."""
    signs, sides = places(condition, {"="}), split_at(condition, {"="})
    if len(signs) != 1:
        raise near.error("expected a point such as k = 0")
    variables, target = _variables(parser, sides[0], near), parser.limit(sides[1], near)
    if len(variables) > 1 and target != 0:
        raise near.error("give the components of k")
    is_limit = condition[signs[0]].written == r"\to" or sides[1][-1].text == r"\infty"
    for variable in variables:
        value = (LimitOf if is_limit else At)(value, variable, target)
    return value


def evaluated(parser: Cursor, value: Expr, script: Item) -> Expr:
    """f|_{k = 0}."""
    for condition in split_at(script.arguments[0], {","}):
        value = _at_point(parser, value, condition, script)
    return value


def _limit(parser: Cursor, item: Item) -> Expr:
    if (condition := parser.scripts().get("_")) is None:
        raise item.error("it does not say which limit is meant")
    conventions, is_of_parameters = parser.context.conventions, set(words(condition)).isdisjoint("stk")
    if conventions and conventions.is_diffusive and parser.context.is_left_side and is_of_parameters:
        parser.context.guesses.append(f"the limit '{source(condition)}' was taken for the diffusive limit")
        return _take_operand(parser, item)
    if len(split_at(condition, {","})) > 1:
        raise item.error("a limit in several variables at once cannot be read")
    return _at_point(parser, _take_operand(parser, item), condition, item)


def _integral(parser: Cursor, item: Item) -> Expr:
    scripts = parser.scripts()
    term = parser.rest_of_term()
    differentials = [n for n in places(term[:-1], {"d"}) if is_name(term[n + 1])]
    if not differentials:
        raise item.error("the integral has no differential such as dt")
    place = differentials[0]
    if inner := len(places(term[:place], {r"\int"})):  # ∫∫ f dx dy closes from the inside out
        place = differentials[min(inner, len(differentials) - 1)]
    name, end = read_name(term, place + 1)
    is_last = place > 0 and (end == len(term) or term[end].text != r"\int")
    integrand = term[:place] if is_last else [*term[:place], *term[end:]]
    parser.at += end if is_last else len(term)
    # A variable of the claim stays itself, since a name may depend on it without saying so.
    known = parser.known(name)
    variable = parser.scope.value(known) if known else None
    if len(scripts) == 2:
        low, high = (parser.limit(scripts[side], item) for side in "_^")
    elif (
        not scripts
        and variable in SPACE
        and parser.context.conventions
        and variable in parser.context.conventions.variables
    ):
        low, high = -INFINITY, INFINITY  # of a density
    else:
        raise item.error("an integral needs both of its limits")
    start = parser.context.conventions and parser.context.conventions.start
    if variable not in parser.scope.variables and not (isinstance(start, Symbol) and variable == start):
        variable = sympy.Dummy(str(name))
    value = _operand(parser, integrand, item, **{str(name): variable}) if integrand else sympy.S.One
    return Integrated(value, variable, low, high)


def _order(parser: Cursor, power: Sequence[Item] | None, near: Item) -> int:
    order = parser.inner(power, near) if power else sympy.S.One
    if not order.is_Integer or order < 1:
        raise near.error("the order of a derivative must be a whole number")
    limits.require(order, _HIGHEST_ORDER, "on the order of a derivative")
    return int(order)


def differentiated(value: Expr, variables: Sequence[Symbol]) -> Expr:
    for variable in variables:
        value = Slope(value, variable)
    return value


def _single(parser: Cursor, items: Sequence[Item], near: Item) -> Symbol:
    variable, *others = _variables(parser, items, near)
    if others:
        raise near.error("give a component of k")
    return variable


def _partial(parser: Cursor, item: Item) -> Expr:
    """∂_t f, ∂_x² f or ∂_{xx} f."""
    scripts = parser.scripts()
    if not (index := scripts.get("_")):
        raise item.error("it does not say by which variable")
    letters = [index] if "_" in texts(index) else [[each] for each in index]
    variables = [_single(parser, letter, item) for letter in letters]
    order = _order(parser, scripts.get("^"), item)
    if len(variables) > 1 and order not in (1, len(variables)):
        raise item.error("the order of this derivative is unclear")
    return differentiated(_take_operand(parser, item), variables * order if len(variables) == 1 else variables)


def _is_derivative(parser: Cursor, fraction: Item) -> bool:
    signs = [texts(argument[:1]) for argument in fraction.arguments]
    if signs == [["d"]] * 2:
        return "d" not in parser.scope.values or texts(fraction.arguments[1][1:2]) == ["t"]
    return signs == [[r"\partial"]] * 2


def _quotient(parser: Cursor, item: Item) -> Expr:
    """∂²f/∂x∂t, or the same with f behind it."""
    (sign, *above), below = item.arguments
    order = _order(parser, above.pop(0).arguments[0] if texts(above[:1]) == ["^"] else None, item)
    variables: list[Symbol] = []
    for piece in split_at(below, {sign.text})[1:]:
        power = piece.pop().arguments[0] if texts(piece[-1:]) == ["^"] else None
        variables += [_single(parser, piece, item)] * _order(parser, power, item)
    if len(variables) != order:
        raise item.error("the orders above and below differ")
    return differentiated(_operand(parser, above, item) if above else _take_operand(parser, item), variables)


def _laplacian(parser: Cursor, item: Item) -> Expr:
    scripts = {side: words(script) for side, script in parser.scripts().items()}
    if item.text == r"\Delta" and not scripts:
        scripts = {"^": ["2"]}
    if scripts.get("^") != ["2"] or scripts.get("_", ["r"]) not in (["k"], ["r"], ["x"]):
        raise item.error(r"of the derivatives with \nabla, only \nabla^2 and \nabla^2_k can be read")
    operand = _take_operand(parser, item)
    variables = (WAVE if scripts.get("_") == ["k"] else SPACE)[: parser.scope.dimension]
    return sympy.Add(*(differentiated(operand, [variable, variable]) for variable in variables))


def _terms(items: Sequence[Item]) -> list[Sequence[Item]]:
    cuts = [0, *(place for place in places(items, {"+", "-"}) if place), len(items)]
    return [items[start:end] for start, end in itertools.pairwise(cuts)]


def is_operator(items: Sequence[Item], depth: int = 0) -> bool:
    """Whether a bracket holds a derivative of nothing, as (∂_t + g) does."""
    limits.require(depth, limits.NESTING, "levels of nesting")
    for term in _terms(items):
        bare = [item for item in term if item.text not in ("_", "^")]
        if not bare:
            continue
        above = [item.text for item in bare[-1].arguments[0] if item.text != "^"] if bare[-1].text == r"\frac" else []
        if bare[-1].text in (r"\partial", r"\nabla") or above == [r"\partial"]:
            return True
        if (opening := last_bracket(bare)) is not None and is_operator(bare[opening + 1 : -1], depth + 1):
            return True
    return False


def applied(parser: Cursor, operator: Sequence[Item], near: Item) -> Expr:
    """A bracket of derivatives, perhaps with a power, acting on the rest of the term."""
    times = _order(parser, parser.scripts().get("^"), near)
    value, operand = _take_operand(parser, near), Item(near.token._replace(text=_OPERAND))
    for _ in range(times):
        terms = (_operand(parser, [*term, operand], near, **{_OPERAND: value}) for term in _terms(operator))
        value = sympy.Add(*terms)
    return value


def _slashed(parser: Cursor) -> Item | None:
    """∂f/∂t written on one line, as the fraction that it stands for."""
    rest = parser.items[parser.at :]
    sign = rest[0].text
    for place, (slash, after) in enumerate(itertools.pairwise(parser.rest_of_term())):
        if (slash.text, after.text) == ("/", sign) and place + 2 < len(rest) and is_name(rest[place + 2]):
            end = read_name(rest, place + 2)[1]
            fraction = Item(rest[0].token, [list(rest[:place]), list(rest[place + 1 : end])])
            if _is_derivative(parser, fraction):
                parser.at += end
                return fraction
    return None


def read(parser: Cursor) -> Expr | None:
    """The operator that starts here with all that it acts on, or None if none does."""
    item = parser.peek()
    if item.text in ("d", r"\partial") and parser.peek(1).text != "_" and (fraction := _slashed(parser)):
        return _quotient(parser, fraction)
    if item.text == r"\frac" and _is_derivative(parser, item):
        return _quotient(parser, parser.take())
    conventions = parser.context.conventions
    if item.text == r"\Delta" and conventions and conventions.is_differential and "Delta" not in parser.scope.values:
        return _laplacian(parser, parser.take())
    operators = {r"\int": _integral, r"\lim": _limit, r"\partial": _partial, r"\nabla": _laplacian}
    return operators[item.text](parser, parser.take()) if item.text in operators else None
