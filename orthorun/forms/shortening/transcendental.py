"""The last touches to a printed form, in what no polynomial search sees: exponentials, sines and roots."""

import math
from fractions import Fraction

import sympy

from orthorun.forms import tree
from orthorun.forms.common_factors import Gatherer, without_leading_minus
from orthorun.forms.tree import Call, Node, Sum


def _is_surd(node: Node) -> bool:
    return isinstance(node, Call) and node.head == "sqrt" and node.children[0].key.isdigit() and len(node.key) < 12


def _is_sum_over_one_term(node: Node) -> bool:
    above = [(base, power) for base, power in tree.split(node)[1] if power > 0]
    return len(above) == 1 and above[0][1] == 1 and isinstance(above[0][0], Sum)


def tidied(node: Node) -> Node:
    """One exponential in each product, no minus sign inside a sine, and constant factors outside a sum over roots."""

    def tidy(each: Node) -> Node | None:
        if tree.is_trigonometric(each) and tree.is_negative(each.children[0]):
            flipped = Call(each.head, [tree.negated(each.children[0])])
            return tree.negated(flipped) if each.head in ("sin", "sinh") else flipped
        if isinstance(each, Call) and each.head == "sqrt" and each.names:
            if (radicand := without_leading_minus(each.children[0])) is not each.children[0]:
                return tidied(Call("sqrt", [radicand]))
            number, factors = tree.split(each.children[0])
            outside = Fraction(
                *(root if (root := math.isqrt(n)) ** 2 == n else 1 for n in abs(number).as_integer_ratio())
            )
            if outside != 1:
                return tree.product(outside, [(Call("sqrt", [tidied(tree.product(number / outside**2, factors))]), 1)])
        if isinstance(each, Call) and each.head in ("pow", "gamma") and _is_sum_over_one_term(each.children[-1]):
            number, factors = tree.split(each.children[-1])
            ((bracket, _),), below = [f for f in factors if f[1] > 0], [f for f in factors if f[1] < 0]
            opened = tree.add(tree.product(number, [(term, 1), *below]) for term in bracket.children)
            if any(not term.names for term in opened.children):  # g/K − 1 shows the ratio that matters
                return Call(each.head, [*map(tidied, each.children[:-1]), opened])
        if isinstance(each, Call) and each.head == "RootSum":
            number, factors = tree.split(tidied(each.children[1]))
            inside = tree.product(1, [factor for factor in factors if tree.is_bound(factor[0])])
            constant = [factor for factor in factors if not tree.is_bound(factor[0])]
            return tree.product(number, [*constant, (Call("RootSum", [each.children[0], inside]), 1)])
        number, factors = tree.split(each)
        surds = [factor for factor in factors if factor[1] == 1 and _is_surd(factor[0])]
        if len(surds) > 1:  # √2 √3 is √6
            product = tree.from_sympy(sympy.sqrt(math.prod(int(surd.children[0].key) for surd, _ in surds)))
            others = [(tidied(base), power) for base, power in factors if (base, power) not in surds]
            return tree.product(number, [*others, (product, 1)])
        powers = [(base, power) for base, power in factors if isinstance(base, Call) and base.head == "exp"]
        if not powers or (len(powers), powers[0][1]) == (1, 1):
            return None
        argument = tree.add(tree.product(power, [(base.children[0], 1)]) for base, power in powers)
        if isinstance(argument, Sum) and argument.names.isdisjoint("xy"):
            argument = Gatherer().factored(argument.children)
        rest = [(tidied(base), power) for base, power in factors if (base, power) not in powers]
        return tree.product(number, rest if argument.key == "0" else [*rest, (Call("exp", [argument]), 1)])

    return tree.replaced(node, tidy)
