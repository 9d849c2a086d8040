"""Sums and products that keep the order in which they are written, as the terms of an equation of motion must."""

from collections.abc import Iterable

from orthorun.forms import tree
from orthorun.forms.tree import Node

ZERO, ONE = tree.number(0), tree.number(1)


def total(terms: Iterable[Node]) -> Node:
    """In the order given, which is that of the general equation."""
    kept = [
        inner
        for term in terms
        if term.key != "0"
        for inner in (term.children if isinstance(term, tree.Sum) else [term])
    ]
    return tree.Sum(kept) if len(kept) > 1 else kept[0] if kept else ZERO


def times(coefficient: Node, unknown: Node) -> Node:
    """With the unknown last."""
    number, factors = tree.split(coefficient)
    if not number or coefficient.key == "1":
        return unknown if number else ZERO
    return tree.Product(number, [*factors, (unknown, 1)])


def minus(term: Node) -> Node:
    number, factors = tree.split(term)
    return tree.Product(-number, factors)
