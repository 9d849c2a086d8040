"""Conditions in their printed form: those of each result, and those that the results of a document share."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import NamedTuple

from sympy import Expr

from orthorun.algebra.field import Frac
from orthorun.forms import tree
from orthorun.forms.abbreviations import Abbreviations
from orthorun.forms.tree import Node, Rounded
from orthorun.model.assumptions import Relation
from orthorun.theory.system import System

_LONGEST_DIVISOR = 120  # operations, with the abbreviations that it uses


class PrintedCondition(NamedTuple):
    node: Node
    relation: Relation

    @property
    def key(self) -> tuple[str, Relation]:
        return self.node.key, self.relation

    def bare(self) -> "PrintedCondition":
        """The same condition without its numerical factor."""
        number, factors = tree.split(self.node)
        kept, sign = [], -1 if number < 0 else 1
        for base, power in factors:
            if base.names - {"I", "pi"}:
                kept.append((base, power))
            elif power % 2 and self._is_signed and tree.to_sympy(base, {}).is_negative:
                sign = -sign
        return PrintedCondition(tree.product(sign if self._is_signed else 1, kept), self.relation)

    @property
    def _is_signed(self) -> bool:
        return self.relation in (Relation.POSITIVE, Relation.NONNEGATIVE)

    def follows_from(self, other: "PrintedCondition") -> bool:
        """Only in the plain sense: it is the same condition, or the other says that the same value is positive."""
        return self.node.key == other.node.key and other.relation in (self.relation, Relation.POSITIVE)


def merged(conditions: Iterable[PrintedCondition]) -> list[PrintedCondition]:
    """The conditions of one result, with each value once: what is not negative and not zero is positive."""
    found: dict[str, PrintedCondition] = {}
    for node, relation in conditions:
        if relation is Relation.NONZERO and tree.negated(node).key in found:
            node = tree.negated(node)
        if node.key in found and found[node.key].relation is not relation:
            relation = Relation.POSITIVE
        found[node.key] = PrintedCondition(node, relation)
    return list(found.values())


def union(lists: Iterable[Sequence[PrintedCondition]]) -> list[PrintedCondition]:
    return list({condition.key: condition for conditions in lists for condition in conditions}.values())


def shared(lists: Sequence[Sequence[PrintedCondition]]) -> list[PrintedCondition]:
    """Those that every list demands."""
    common = (each for each in union(lists) if all(any(map(each.follows_from, own)) for own in lists))
    return merged(common)


def divisors(system: System, nodes: Sequence[Node], names: Abbreviations) -> list[Frac]:
    """What a printed form divides by. A change of variables, such as to the author's τ = 1/α, can add a pole."""
    everything = [*nodes, *names.needed(nodes).values()]
    factors = (factor for node in everything for each in tree.walk(node) for factor in tree.split(each)[1])
    found = []
    for base in {base.key: base for base, power in factors if power < 0}.values():
        definitions = names.needed([base])
        whole = [base, *definitions.values()]
        if sum(each.cost for each in whole) > _LONGEST_DIVISOR or base.rank.transcendental:
            continue
        # A form in decimals is in the model's own parameters.
        if not any(isinstance(each, Rounded) for node in whole for each in tree.walk(node)):
            meanings: dict[str, Expr] = {}
            for name, node in definitions.items():
                meanings[name] = tree.to_sympy(node, meanings)
            value = tree.to_sympy(base, meanings)
            is_root = value.is_Pow and not value.exp.is_Integer and value.exp.is_positive and not base.varies
            with suppress(KeyError):  # it holds a function or a sum of roots, which no change of variables brings in
                found.append(system.convert(value.base if is_root else value))
    return found
