"""The grammar of plain expressions."""

import re
from functools import cache
from typing import Any

import sympy
from sympy import Expr

from orthorun import limits
from orthorun.algebra import guarded
from orthorun.errors import InputError, located, quoted, unknown
from orthorun.reading import exponents
from orthorun.reading.scope import Scope
from orthorun.reading.text import check_nesting, plain

NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]*")
NUMBER = re.compile(r"([-+]?)(?=\.?[0-9])([0-9]*)(?:\.([0-9]*))?(?:[eE]([-+]?[0-9]+))?")
_RATIO = re.compile(r"([0-9]{1,99})/([1-9][0-9]{0,99})")
_TERM = rf"(?:[0-9]+|(?:[0-9]+ *\* *)?{NAME.pattern})"
_LINEAR = re.compile(rf"-?{_TERM}(?: *[-+] *{_TERM})*")  # such as -v or 1 - 2*p
_MODEL_FUNCTIONS = ("sqrt", "exp", "log", "sin", "cos")
_PLAIN = {
    **{name: getattr(sympy, name) for name in ("exp", "log", "sin", "cos", "sinh", "cosh", "erf", "erfc", "gamma")},
    **{name: getattr(sympy, name) for name in ("atan", "Abs", "Heaviside", "DiracDelta")},
    "abs": sympy.Abs,
    "arctan": sympy.atan,
}
_QUOTIENTS = {
    "tan": ("sin", "cos"),
    "cot": ("cos", "sin"),
    "sec": (None, "cos"),
    "csc": (None, "sin"),
    "tanh": ("sinh", "cosh"),
    "coth": ("cosh", "sinh"),
    "sech": (None, "cosh"),
    "csch": (None, "sinh"),
}
_BESSEL = {"besseli": sympy.besseli, "besselj": sympy.besselj}
_CLAIM_FUNCTIONS = ("sqrt", *_PLAIN, *_QUOTIENTS, *_BESSEL, "beta", "sgn", "sign")
_GRAMMAR = r"""
?sum: product (ADD product)*
?product: signed (MULTIPLY signed)*
?signed: ADD* power
?power: atom (_POWER signed)?
?atom: NUMBER | NAME | call | "(" sum ")" | "[" sum "]" | "{" sum "}"
call: NAME "(" sum ("," sum)* ")"
ADD: "+" | "-"
MULTIPLY: /\*(?!\*)|\//
_POWER: "^" | "**"
NUMBER: /([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?/
NAME: /[A-Za-z][A-Za-z0-9_]*/
%ignore /\s+/
"""


@cache
def _parser() -> Any:
    import lark  # slow to load, and most models hold only numbers, names and linear sums

    return lark.Lark(_GRAMMAR, start="sum", parser="lalr")


def number(match: re.Match[str]) -> Expr:
    """The exact value of a decimal."""
    sign, whole, decimals, exponent = match.groups("")
    limits.require(len(match[0]), limits.DIGITS, "digits in a number")
    shift = int(exponent or 0) - len(decimals)
    limits.require(abs(shift), limits.DIGITS, "digits in a number")
    return sympy.Rational(int(sign + whole + decimals) * 10 ** max(shift, 0), 10 ** max(-shift, 0))


def elementary(name: str, argument: Expr) -> Expr:
    """A function of one argument, through the few that the prover knows."""
    if name == "sqrt":
        return guarded.power(argument, sympy.S.Half)
    if name in ("sgn", "sign"):
        return 2 * guarded.call(sympy.Heaviside, argument) - 1
    if name in _QUOTIENTS:
        above, below = (elementary(each, argument) if each else sympy.S.One for each in _QUOTIENTS[name])
        return guarded.finite(above / below)
    return guarded.call(_PLAIN[name], argument)


def beta(a: Expr, b: Expr) -> Expr:
    """Euler's B(a, b)."""
    return elementary("gamma", a) * elementary("gamma", b) / elementary("gamma", a + b)


def _call(name: str, arguments: list[Expr], scope: Scope) -> Expr:
    if function := scope.function(name):
        return function(name, arguments)
    functions = _CLAIM_FUNCTIONS if scope.closed else _MODEL_FUNCTIONS
    if name not in functions:
        raise InputError(f"{unknown('function', name, functions)} (for a product, write {name}*(...))")
    count, wanted = (2, "2 arguments") if name in (*_BESSEL, "beta") else (1, "1 argument")
    if len(arguments) != count:
        raise InputError(f"{name} takes {wanted}, not {len(arguments)}")
    if name == "beta":
        return beta(*arguments)
    return guarded.call(_BESSEL[name], *arguments) if name in _BESSEL else elementary(name, arguments[0])


def _build(node: Any, scope: Scope, depth: int = 0) -> Expr:
    limits.require(depth // 4, limits.NESTING, "levels of nesting")
    if isinstance(node, str):
        return number(match) if (match := NUMBER.fullmatch(node)) else scope.value(str(node))
    if node.data == "call":
        return _call(str(node.children[0]), [_build(child, scope, depth + 1) for child in node.children[1:]], scope)
    if node.data == "signed":
        return _build(node.children[-1], scope, depth + 1) * (-1) ** node.children[:-1].count("-")
    if node.data == "power":
        power = exponents.power if scope.closed else guarded.power
        return power(*(_build(child, scope, depth + 4) for child in node.children))
    operands = [_build(child, scope, depth + 1) for child in node.children[::2]]
    pairs = zip(["", *node.children[1::2]], operands)
    if node.data == "sum":
        return sympy.Add(*(-operand if operator == "-" else operand for operator, operand in pairs))
    return sympy.Mul(*(guarded.finite(1 / operand) if operator == "/" else operand for operator, operand in pairs))


def _syntax_error(text: str, error: Any) -> InputError:
    if getattr(getattr(error, "token", None), "type", "") == "$END":
        return InputError("the expression ends too early" if text else "the expression is empty")
    found = str(getattr(error, "token", None) or error.char)
    hint = ""
    if (found[0].isalnum() and found.isascii()) or found == "(":
        hint = "; write products with *"
    elif found == ",":
        hint = "; write decimals with a point"
    elif found.isalpha():
        hint = "; names take Latin and Greek letters, and the file should be saved as UTF-8"
    return InputError(f"unexpected {quoted(found)} at character {error.pos_in_stream + 1}{hint}")


def parse(text: str, scope: Scope | None = None) -> Expr:
    """Read one expression, whole.

    >>> parse("1 - γ_F/2 + 0.1*2^3")
    9/5 - gamma_F/2
    """
    scope = scope or Scope()
    limits.require(len(text), limits.EXPRESSION_CHARACTERS, "characters in an expression")
    source = plain(text).strip()
    if match := NUMBER.fullmatch(source):
        return number(match)
    if match := _RATIO.fullmatch(source):
        return sympy.Rational(int(match[1]), int(match[2]))
    if NAME.fullmatch(source):
        return scope.value(source)
    if len(source) < 200 and _LINEAR.fullmatch(source):
        with located(f"in {quoted(text)}"):
            terms = re.findall(r"(-?) *(?:([0-9]+)(?: *\* *)?|(?=[A-Za-z]))(\w*)", source)
            return sympy.Add(*(int(sign + (n or "1")) * (scope.value(name) if name else 1) for sign, n, name in terms))
    import lark

    with located(f"in {quoted(text)}"):
        check_nesting(source)
        try:
            tree = _parser().parse(source)
        except lark.UnexpectedInput as error:
            raise _syntax_error(source, error) from None
        return guarded.bounded(_build(tree, scope))


def parse_name(text: str) -> sympy.Symbol:
    """The name of a parameter or an abbreviation."""
    if not NAME.fullmatch(name := plain(text).strip()) or name == "pi":
        raise InputError(f"{quoted(text)} is not a name for a parameter")
    return Scope().value(name)
