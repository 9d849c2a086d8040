"""The last touches to a printed form, in what no polynomial search sees: exponentials, sines and roots."""

import math
from fractions import Fraction

import sympy

from orthorun.forms import tree
from orthorun.forms.common_factors import CommonFactors, without_leading_minus
from orthorun.forms.tree import Call, Node, Sum


def _is_surd(node: Node) -> bool:
    return isinstance(node, Call) and node.head == "sqrt" and node.children[0].key.isdigit() and len(node.key) < 12


def _is_sum_over_one_term(node: Node) -> bool:
    above = [(base, power) for base, power in tree.split(node)[1] if power > 0]
    return len(above) == 1 and above[0][1] == 1 and isinstance(above[0][0], Sum)


def _without_minus_in_angle(node: Node) -> Node | None:
    """cos(−a) is cos a, and sin(−a) is −sin a."""
    if not tree.is_trigonometric(node) or not tree.is_negative(node.children[0]):
        return None
    flipped = Call(node.head, [tree.negated(node.children[0])])
    return tree.negated(flipped) if node.head in ("sin", "sinh") else flipped


def _exact_root(number: int) -> int:
    """The root of a perfect square, and 1 for any other number."""
    root = math.isqrt(number)
    return root if root**2 == number else 1


def _with_plain_radicand(node: Node) -> Node | None:
    """√(−(a − b)) is √(b − a), and √(4a) is 2 √a."""
    if not isinstance(node, Call) or node.head != "sqrt" or not node.names:
        return None
    radicand = without_leading_minus(node.children[0])
    if radicand is not node.children[0]:
        return with_last_touches(Call("sqrt", [radicand]))
    number, factors = tree.split(radicand)
    outside = Fraction(_exact_root(abs(number.numerator)), _exact_root(number.denominator))
    if outside == 1:
        return None
    inside = with_last_touches(tree.product(number / outside**2, factors))
    return tree.product(outside, [(Call("sqrt", [inside]), 1)])


def _with_ratio_shown(node: Node) -> Node | None:
    """In an exponent or a gamma function, (g − K)/K is g/K − 1, which shows the ratio that matters."""
    if not isinstance(node, Call) or node.head not in ("pow", "gamma") or not _is_sum_over_one_term(node.children[-1]):
        return None
    number, factors = tree.split(node.children[-1])
    (bracket,) = (base for base, power in factors if power > 0)
    below = [(base, power) for base, power in factors if power < 0]
    opened = tree.add(tree.product(number, [(term, 1), *below]) for term in bracket.children)
    if all(term.names for term in opened.children):
        return None
    return Call(node.head, [*map(with_last_touches, node.children[:-1]), opened])


def _with_constants_outside(node: Node) -> Node | None:
    """The factors that are free of the root stand in front of a sum over roots."""
    if not isinstance(node, Call) or node.head != "RootSum":
        return None
    number, factors = tree.split(with_last_touches(node.children[1]))
    inside = tree.product(1, [factor for factor in factors if tree.is_bound(factor[0])])
    constant = [factor for factor in factors if not tree.is_bound(factor[0])]
    return tree.product(number, [*constant, (Call("RootSum", [node.children[0], inside]), 1)])


def _with_one_surd(node: Node) -> Node | None:
    """√2 √3 is √6."""
    number, factors = tree.split(node)
    surds = [(base, power) for base, power in factors if power == 1 and _is_surd(base)]
    if len(surds) < 2:
        return None
    product = tree.from_sympy(sympy.sqrt(math.prod(int(surd.children[0].key) for surd, _ in surds)))
    others = [(with_last_touches(base), power) for base, power in factors if (base, power) not in surds]
    return tree.product(number, [*others, (product, 1)])


def _with_one_exponential(node: Node) -> Node | None:
    """exp(a)² exp(b) is exp(2a + b)."""
    number, factors = tree.split(node)
    exponentials = [(base, power) for base, power in factors if isinstance(base, Call) and base.head == "exp"]
    if [power for _, power in exponentials] in ([], [1]):
        return None
    argument = tree.add(tree.product(power, [(base.children[0], 1)]) for base, power in exponentials)
    if isinstance(argument, Sum) and argument.names.isdisjoint(("x", "y")):
        argument = CommonFactors().factored(argument.children)
    rest = [(with_last_touches(base), power) for base, power in factors if (base, power) not in exponentials]
    return tree.product(number, rest if argument.key == "0" else [*rest, (Call("exp", [argument]), 1)])


# Each returns None for a node that it does not apply to.
_RULES = (
    _without_minus_in_angle,
    _with_plain_radicand,
    _with_ratio_shown,
    _with_constants_outside,
    _with_one_surd,
    _with_one_exponential,
)


def with_last_touches(node: Node) -> Node:
    """The tree with the first rule that applies to each node, from the outside in."""

    def changed(each: Node) -> Node | None:
        if not each.children:
            return None
        for rule in _RULES:
            if (new := rule(each)) is not None:
                return new
        return None

    return tree.replaced(node, changed)
