"""The places where a formula may turn into another one: its moduli, steps, roots, logarithms and arctangents.

Between them a formula is analytic, so that agreement near one point carries over to the whole region.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import sympy
from sympy import Expr

from orthorun.algebra.identity import vanishes
from orthorun.algebra.parts import SumOverRoots
from orthorun.errors import InputError
from orthorun.symbols import ROOT


@dataclass(frozen=True)
class Switch:
    """Something changes with the sign of `argument`, which stands in a modulus or the like, or only under roots."""

    argument: Expr
    is_step: bool = False
    is_root: bool = False

    def is_harmless(self, formulas: Sequence[Expr]) -> bool:
        """A formula that is even in a root, as cosh √u is, stays analytic where u changes sign."""
        return self.is_root and all(_is_even_in_root(self.argument, formula) for formula in formulas)


def _is_even_in_root(radicand: Expr, expr: Expr) -> bool:
    powers = [each for each in expr.atoms(sympy.Pow) if each.base == radicand and not each.exp.is_Integer]
    if not all(each.exp.is_Rational and each.exp.q == 2 for each in powers):
        return False
    marker = sympy.Dummy()
    one, other = (expr.xreplace({each: (side * marker) ** each.exp.p for each in powers}) for side in (1, -1))
    return not expr.has(radicand) or (bool(powers) and (one == other or bool(vanishes(one - other))))


def _switches(node: Expr, seen: set[Expr]) -> Iterator[Switch]:
    if node.is_Atom or node in seen:
        return
    seen.add(node)
    inner = [each for argument in node.args for each in _switches(argument, seen)]
    if isinstance(node, sympy.Integral):
        for variable, *ends in node.limits:
            if any(each.is_step and each.argument.has(variable) for each in inner):
                raise InputError("a step in the variable of an integral cannot be checked; put it into the limits")
            inner = [Switch(each.argument.xreplace({variable: end}), each.is_step) for each in inner for end in ends]
    elif isinstance(node, SumOverRoots):
        inner = [each for each in inner if not each.argument.has(ROOT)]
    yield from inner
    if isinstance(node, sympy.Abs | sympy.Heaviside | sympy.log):
        yield Switch(node.args[0], is_step=isinstance(node, sympy.Heaviside))
    elif isinstance(node, sympy.atan):  # it jumps by π at a pole of its argument
        yield Switch(node.args[0].as_numer_denom()[1])
    elif node.is_Pow and not node.exp.is_Integer and node.base.free_symbols:
        yield Switch(node.base, is_root=True)


def switches(formulas: Sequence[Expr]) -> list[Switch]:
    """Inner ones first, and each argument once."""
    found: dict[Expr, Switch] = {}
    seen: set[Expr] = set()
    for formula in formulas:
        for switch in _switches(formula, seen):
            if switch.argument.free_symbols and (switch.argument not in found or not switch.is_root):
                found[switch.argument] = switch
    return list(found.values())
