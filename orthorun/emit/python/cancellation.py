"""Sums that are short to print and ruinous in floating point.

(s + α)⁴ − α⁴ has no digit left at s = 10⁻¹⁶ α. Multiplied out it has no α⁴, and loses nothing.
"""

import math

import sympy
from sympy import Expr

from orthorun.emit.python.long_numbers import as_node
from orthorun.emit.python.statements import Written
from orthorun.forms import tree
from orthorun.forms.tree import Bulk, Node, Product, Sum
from orthorun.symbols import s

_MOST_OPERATIONS = 150  # in a sum that is examined, with its abbreviations written out
_MOST_TERMS = 120
_MOST_PRODUCTS = 20_000


def _unsigned(node: Node) -> Node:
    if isinstance(node, Product):
        return tree.product(abs(node.number), [(_unsigned(base), power) for base, power in node.factors])
    return tree.add(map(_unsigned, node.children)) if isinstance(node, Sum) else node


def _storeys(node: Node) -> int:
    """How deeply fractions with a sum below the bar are nested. Two storeys can take SymPy minutes to multiply out."""
    if isinstance(node, Product):
        return max((_storeys(base) + (power < 0 and isinstance(base, Sum)) for base, power in node.factors), default=0)
    return max(map(_storeys, node.children), default=0)


def _products(node: Node) -> int:
    """The work of multiplying it out, above and below the bar, if no two terms were alike."""
    if isinstance(node, Product):
        return math.prod(math.comb(_products(base) + abs(power) - 1, abs(power)) for base, power in node.factors)
    return sum(map(_products, node.children)) if isinstance(node, Sum) else 1


def _terms(node: Node) -> tuple[Expr, ...]:
    return tuple(sympy.Add.make_args(sympy.expand(tree.to_sympy(node, {}), power_exp=False)))


def without_cancellation(formula: Written) -> Written:
    """With each sum multiplied out in which some term cancels whatever the values are."""
    unfolded: dict[str, Node] = {}

    def written_out(node: Node) -> Node:
        return tree.replaced(node, lambda each: unfolded.get(each.key))

    def mended(node: Node) -> Node:
        children = [mended(child) for child in node.children]
        if any(new is not old for new, old in zip(children, node.children)):
            node = node.rebuilt(children)
        if not isinstance(node, Sum) or (whole := written_out(node)).cost > _MOST_OPERATIONS or _storeys(whole) > 1:
            return node
        if any(isinstance(each, Bulk) for each in tree.walk(whole)) or (unsigned := _unsigned(whole)).key == whole.key:
            return node
        if _products(whole) > _MOST_PRODUCTS:
            return node
        terms = _terms(whole)
        if len(terms) > _MOST_TERMS or len(terms) >= len(_terms(unsigned)):
            return node
        return as_node(sympy.collect(sympy.Add(*terms), s, sympy.factor_terms))

    definitions = {}
    for name, node in formula.definitions.items():
        definitions[name] = mended(node)
        if (whole := written_out(definitions[name])).cost <= _MOST_OPERATIONS:
            unfolded[name] = whole
    return Written(mended(formula.node), definitions).pruned()
