"""Look into an expression. SymPy's `has` and `atoms` visit a shared subexpression each time that it occurs."""

import math
from functools import cache

import sympy
from sympy import Expr, Symbol


def _walk(expr: Expr, ends: tuple[type, ...]) -> set[Expr]:
    found, pending = set[Expr](), list(expr) if expr.is_Matrix else [expr]
    while pending:
        if (node := pending.pop()) not in found:
            found.add(node)
            pending += () if isinstance(node, ends) else node.args
    return found


def nodes(expr: Expr) -> set[Expr]:
    return _walk(expr, ())


def of_kind(expr: Expr, *kinds: type) -> set[Expr]:
    return {node for node in nodes(expr) if isinstance(node, kinds)}


def outermost(expr: Expr, kinds: tuple[type, ...]) -> set[Expr]:
    """Those of these kinds that stand in no other."""
    return {node for node in _walk(expr, kinds) if isinstance(node, kinds)}


def holds(expr: Expr, *kinds: type) -> bool:
    return bool(outermost(expr, kinds))


def tree_size(expr: Expr) -> int:
    """The number of subexpressions, each counted as often as it occurs."""

    @cache
    def size(node: Expr) -> int:
        return 1 + sum(map(size, node.args))

    return size(expr)


def is_fraction(expr: Expr) -> bool:
    """Whether it is made of sums, products and whole powers alone."""
    return all(
        node.is_Atom or node.is_Add or node.is_Mul or (node.is_Pow and node.exp.is_Integer) for node in nodes(expr)
    )


def coefficients_in(polynomial: Expr, symbol: Symbol) -> list[Expr]:
    """Lowest power first, of a sum whose terms are each a power of `symbol` times something free of it."""
    by_degree: dict[int, Expr] = {}
    for term in sympy.Add.make_args(sympy.expand_mul(polynomial, deep=False)):
        coefficient, degree = term.as_coeff_exponent(symbol)
        by_degree[int(degree)] = by_degree.get(int(degree), sympy.S.Zero) + coefficient
    return [by_degree.get(degree, sympy.S.Zero) for degree in range(max(by_degree) + 1)]


def digits_in(expr: Expr) -> int:
    """The length of the longest number in `expr`: how small or how large a term can be made by its constants."""
    return max((math.ceil(math.log10(max(abs(n.p), n.q))) for n in of_kind(expr, sympy.Rational)), default=0)
