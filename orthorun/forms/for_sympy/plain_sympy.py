"""Formulas as the SymPy expressions that the library hands out."""

import math
from collections.abc import Mapping
from functools import cache

import sympy
from sympy import Expr, Symbol

from orthorun import limits
from orthorun.algebra.field import Frac
from orthorun.algebra.parts import Part, SumOverRoots, square_root
from orthorun.algebra.subexpressions import of_kind, tree_size
from orthorun.errors import LimitError
from orthorun.forms import tree
from orthorun.forms.for_sympy.long_fraction import LongFraction
from orthorun.forms.for_sympy.long_number import LongNumber
from orthorun.forms.for_sympy.root_sum import RootSum
from orthorun.forms.tree import Node
from orthorun.symbols import ROOT

_MACHINE_INTEGER = 2**63
_LONG_NUMBER = 150  # subexpressions
_ARITHMETIC = sympy.Add, sympy.Mul, sympy.Pow, sympy.exp
_UNPRINTABLE = 10**4300  # Python's default limit


def _is_square_root(expr: Expr) -> bool:
    return bool(expr.is_Pow and expr.exp.is_Rational and expr.exp.q == 2)


def _long_root(root: Expr) -> Expr:
    """The square root of a long fraction, as a fraction times the root of a number close to 1."""
    number: Expr = root.base.value if isinstance(root.base, Part) else root.base
    if not number.is_Rational or (number is root.base and max(number.p, number.q) < _MACHINE_INTEGER):
        return root
    near = sympy.Rational(math.isqrt(number.p), math.isqrt(number.q))
    return (near if near**2 == number else near * sympy.sqrt(LongFraction(number / near**2))) ** root.exp.p


def _with_our_roots(expr: Expr) -> Expr:
    """The expression with our `RootSum` for each sum over roots, and with roots of long fractions that NumPy can take.

    Each subexpression is visited once: named steps that are written out repeat theirs millions of times.
    """

    @cache
    def visit(node: Expr) -> Expr:
        arguments = [*map(visit, node.args)]
        if any(new is not old and new != old for new, old in zip(arguments, node.args)):
            node = node.func(*arguments)
        if isinstance(node, SumOverRoots):
            return RootSum(node.args[0], sympy.Lambda(ROOT, node.args[1]))
        return _long_root(node) if _is_square_root(node) else node

    return visit(expr)


def _printable(expr: Expr) -> Expr:
    """The expression with each fraction that Python cannot print in a `LongFraction`."""
    long = (number for number in of_kind(expr, sympy.Rational) if max(abs(number.p), number.q) >= _UNPRINTABLE)
    changes = {number: sympy.sign(number) * LongFraction(abs(number)) for number in long}
    return expr.xreplace(changes | {done: done for done in expr.atoms(LongFraction)}) if changes else expr


def _with_long_numbers(expr: Expr) -> Expr:
    """The expression with each number of very many operations, as between walls, in a `LongNumber`."""

    @cache
    def size(node: Expr) -> int | None:
        """Of a number that is made of arithmetic and exponentials."""
        if not node.args or isinstance(node, LongFraction):
            return 1 if node.is_number else None
        sizes = [*map(size, node.args)] if isinstance(node, _ARITHMETIC) else [None]
        return None if None in sizes else 1 + sum(filter(None, sizes))

    @cache
    def visit(node: Expr) -> Expr:
        if (length := size(node)) is not None:
            return LongNumber(node) if length > _LONG_NUMBER else node
        arguments = [*map(visit, node.args)] if isinstance(node, _ARITHMETIC) else node.args
        return node if all(new is old for new, old in zip(arguments, node.args)) else node.func(*arguments)

    return visit(expr)


def handed_out(expr: Expr) -> Expr:
    """The expression as a caller gets it. It is refused if it is more than SymPy can print or evaluate."""
    if not limits.affordable(size := tree_size(expr), limits.WRITTEN_OUT):
        raise LimitError(
            f"written out, this formula has about {size:.0e} operations, over the limit of {limits.WRITTEN_OUT:,}. "
            "Give parameters values with `subs` and ask for `digits`, or use `function`; or go on with force=True"
        )
    return _with_long_numbers(expr)


def from_node(node: Node, meanings: Mapping[str, Expr]) -> Expr:
    """A printed form as a SymPy expression, with the `meanings` of its abbreviations put in."""
    return _printable(_with_our_roots(tree.to_sympy(node, meanings)))


def meanings_of(definitions: Mapping[str, Node], originals: Mapping[Symbol, Symbol]) -> dict[str, Expr]:
    """Each abbreviation written out in full, and the caller's own symbol for each parameter that has one."""
    meanings: dict[str, Expr] = {symbol.name: own for symbol, own in originals.items()}
    for name, definition in definitions.items():
        meanings[name] = from_node(definition, meanings)
    return meanings


def from_skeleton(expr: Expr, originals: Mapping[Symbol, Symbol]) -> Expr:
    """A skeleton as a SymPy expression, with no search for a short form, and with numbers that a float can hold."""

    @cache
    def opened(skeleton: Expr) -> Expr:
        if isinstance(skeleton, Part):
            return opened(skeleton.value.expr() if isinstance(skeleton.value, Frac) else skeleton.value)
        if not skeleton.has(Part):
            return skeleton
        if _is_square_root(skeleton):
            return _with_our_roots(square_root(opened(skeleton.base))) ** skeleton.exp.p
        return skeleton.func(*map(opened, skeleton.args))

    return _printable(_with_our_roots(opened(expr).xreplace(originals)))
