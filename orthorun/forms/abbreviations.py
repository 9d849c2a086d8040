"""The abbreviations of one document, in an order in which each uses only earlier ones."""

import itertools
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import partial

from orthorun.algebra import budget
from orthorun.algebra.labels import COEFFICIENT, FREQUENCY, SQUARE_ROOT, Label, numbered
from orthorun.forms import tree
from orthorun.forms.common_factors import without_negative_brackets
from orthorun.forms.tree import Call, Leaf, Node, Sum

# In operations.
_WORTH_NAMING = 5  # saved in one formula
_WORTH_SHARING = 10  # saved in the whole document
_SHARED = 7  # in a bracket that recurs only from formula to formula
_INLINED = 9  # in a definition, up to which it is written out if it is used once
_LONG_DENOMINATOR = 12
_LONG_AMPLITUDE = 14
_LONG_FUNCTION_OF_TIME = 60


class Abbreviations:
    """Hands out names that no parameter has, and keeps the definition of each. `taken` are the names to avoid."""

    def __init__(self, taken: Iterable[str]) -> None:
        self.definitions: dict[str, Node] = {}
        # Spelt without underscores, because c_1 and c1 look the same in print.
        self._taken = {name.replace("_", "") for name in taken}
        self._name_of_body: dict[str, Leaf] = {}
        self._leaves: dict[str, Leaf] = {}
        self._private: set[str] = set()
        self._recurring: set[str] = set()
        self.fixed: set[str] = set()  # whose definitions stay in the model's own parameters
        self.optional: set[str] = set()  # not worth a definition if they are used only once
        self.other_stems: dict[str, str] = {}  # for numbered names that would look like a series of the model's own

    def fresh(self, label: Label) -> str:
        """The name that the label asks for if it is free; otherwise its stem with the next number."""
        stem, name, count = self.other_stems.get(label.stem, label.stem), label.text, 0
        while (label.is_numbered and not count) or name.replace("_", "") in self._taken:
            count += 1
            name = f"{stem}_{count}"
        self._taken.add(name.replace("_", ""))
        return name

    def define(self, name: str, node: Node) -> Leaf:
        """Record that `name` stands for `node`. Its leaf is sorted among other terms as the node would be."""
        self.definitions[name] = node
        rank = node.rank
        if _is_sum_in_s(node):  # s + D k² counts as s
            rank = min(node.children, key=lambda term: term.rank.space).rank
        if ("t" in node.names and not isinstance(node, Call)) or (node.varies and not any(rank)):
            rank = tree.Rank(transcendental=1)  # a function of the variables that has no degree
        leaf = Leaf(name, rank)
        self._leaves[name] = leaf
        return self._name_of_body.setdefault(node.key, leaf) if node.cost > 1 else leaf

    def name(self, node: Node, label: Label, private: bool = False) -> Leaf:
        """The name of `node`, which gets a new one if it has none.

        A `private` name is that of a quantity, such as D. It is not put in wherever its value happens to stand.
        """
        if node.key not in self._name_of_body:
            leaf = self.define(self.fresh(label), node)
            if private:
                self._private.add(leaf.key)
                self.optional.add(leaf.key)
            return leaf
        return self._name_of_body[node.key]

    def needed(self, nodes: Iterable[Node]) -> dict[str, Node]:
        """The definitions that these formulas use, directly or not."""
        wanted = {name for node in nodes for name in node.names}
        for name, node in reversed(self.definitions.items()):
            if name in wanted:
                wanted |= node.names
        return {name: node for name, node in self.definitions.items() if name in wanted}

    def reuse(self, node: Node) -> Node:
        """Write what already has a name by that name."""

        def name(each: Node) -> Node | None:
            leaf = self._name_of_body.get(each.key) if isinstance(each, Sum | Call) else None
            return None if leaf is None or leaf.key in self._private else leaf

        return tree.replaced(node, name)

    def share(self, node: Node) -> Node:
        """Name what would clutter one formula: a frequency, a long bracket that recurs, and a long amplitude."""
        node = self._with_squares_of_roots(self.reuse(self._with_named_frequencies(node)))
        while piece := _worth_naming(node):
            name = self.name(piece, _label_for(piece))
            node = self._with_squares_of_roots(tree.replaced(node, partial(_swapped, piece, name)))
        if "t" in node.names and node.cost > _LONG_FUNCTION_OF_TIME:
            node = tree.replaced(self._with_named_common_terms(node), self._named_amplitude)
        return node

    def _with_squares_of_roots(self, node: Node) -> Node:
        """Where κ is the root of a sum, that sum is κ²."""
        before = node
        for name in sorted({*node.names, "k"}):
            body = self.definitions.get(name)
            if body is not None and _is_root_of_sum(body) and node.names >= body.names:
                for sign, radicand in ((1, body.children[0]), (-1, tree.negated(body.children[0]))):
                    square = tree.product(sign, [(self._leaves[name], 2)])
                    node = tree.replaced(node, partial(_swapped, radicand, square))
        return node if node is before else without_negative_brackets(node)

    def _with_named_common_terms(self, node: Node) -> Node:
        """The amplitudes A + B/κ and A − B/κ of two exponentials write a long A only once."""
        sums = {each.key: each for each in tree.walk(node) if isinstance(each, Sum) and _may_be_named(each)}
        budget.spend(10 * len(sums) ** 2)
        for first, second in itertools.combinations(sums.values(), 2):
            keys = {term.key for term in second.children}
            shared = [term for term in first.children if term.key in keys]
            if 1 < len(shared) == len(keys) - 1 and (common := tree.add(shared)).cost >= _SHARED:
                node = substituted(node, self.name(common, COEFFICIENT), common)
        return node

    def _named_amplitude(self, node: Node) -> Node | None:
        """A name for the node if it is a long sum free of t and x; otherwise None."""
        if isinstance(node, Sum) and _may_be_named(node) and node.cost >= _LONG_AMPLITUDE:
            return self.name(node, COEFFICIENT)
        return None

    def _with_named_frequencies(self, node: Node) -> Node:
        """With ω t as the argument of each cosine and sine whose frequency is long."""

        def with_name(each: Node) -> Node | None:
            if isinstance(each, Call) and each.head in ("cos", "sin") and "t" in each.names:
                frequency = tree.product(1, [(each.children[0], 1), (Leaf("t"), -1)])
                if frequency.cost >= 3 and not frequency.varies and frequency.names:
                    return Call(each.head, [tree.times(self.name(frequency, FREQUENCY), Leaf("t"))])
            return None

        return tree.replaced(node, with_name)

    def used_throughout(self, nodes: Sequence[Node], agree: Callable[[Node, Node], bool]) -> list[Node]:
        """The formulas of a document, with every name put wherever it fits.

        A long bracket that recurs from formula to formula gets a name first. `agree` checks each change.
        """
        self._name_recurring(nodes)
        public = [name for name in self.definitions if name not in self._private and name != "k"]
        wanted = self.needed(nodes).keys() | self._recurring
        bodies = {name: self.definitions[name] for name in public if name in wanted}
        budget.spend(sum(node.cost for node in (*nodes, *bodies.values())) * (10 + len(bodies)))

        def with_names(node: Node, owner: str = "") -> Node:
            """`owner` is the name that `node` defines, which must not come to depend on itself."""
            new = node
            for name, body in bodies.items():
                changed = substituted(new, self._leaves[name], body, in_sums=name in self.fixed)
                if changed is not new and owner not in self.needed([self._leaves[name]]):
                    new = changed
            return new if new is node or agree(new, node) else node

        for name, body in self.needed([*nodes, *map(Leaf, bodies)]).items():
            if name not in self.fixed and (new := with_names(body, name)) is not body:
                self.definitions[name] = new
                self._sort()
        return self._inlined([with_names(node) for node in nodes])

    def _name_recurring(self, nodes: Sequence[Node]) -> None:
        """Name each long bracket of parameters that stands in several places of the document."""
        distinct = {node.key: node for node in (*nodes, *self.needed(nodes).values())}
        budget.spend(sum(5 * node.cost for node in distinct.values()))
        brackets = [each for node in distinct.values() for each in tree.walk(node) if _may_be_named(each)]
        counts = Counter(each.key for each in brackets)
        for root in filter(_is_root_of_sum, distinct.values()):  # a root and its radicand need only one name
            del counts[root.children[0].key]
        for each in brackets:
            repeats = counts[each.key] - 1
            if not each.varies and each.cost >= _SHARED and repeats * each.cost >= _WORTH_SHARING:
                self._recurring.add(self.name(each, _label_for(each)).key)
                counts.subtract(inner.key for _ in range(repeats) for inner in tree.walk(each))

    def _inlined(self, nodes: list[Node]) -> list[Node]:
        """Write out again each short, optional name that is used only once."""
        used = self.needed(nodes)
        distinct = {node.key: node for node in nodes}.values()
        counts = Counter(each.key for node in distinct for each in tree.walk(node) if each.key in self.optional)
        inner = {name for body in used.values() for name in body.names}
        inner |= {
            name for node in distinct for each in tree.walk(node) if isinstance(each, Call) for name in each.names
        }
        once = {name for name, count in counts.items() if count == 1 and name not in inner}
        short = {name: used[name] for name in once if used[name].cost <= _INLINED and not used[name].varies}
        for name in sorted(short, reverse=True):  # a₂ does not stand without a₁
            stem, _, number = name.partition("_")
            if number.isdigit() and f"{stem}_{int(number) + 1}" in (used.keys() - short.keys()) & self._private:
                del short[name]
        return [tree.replaced(node, lambda each: short.get(each.key)) for node in nodes] if short else nodes

    def _sort(self) -> None:
        """Move each definition in front of the first one that uses it."""
        ordered: dict[str, Node] = {}

        def place(name: str) -> None:
            if name in self.definitions and name not in ordered:
                for inner in sorted(self.definitions[name].names):
                    place(inner)
                ordered[name] = self.definitions[name]

        for name in self.definitions:
            place(name)
        self.definitions.clear()
        self.definitions.update(ordered)


def _label_for(piece: Node) -> Label:
    if isinstance(piece, Call):
        return SQUARE_ROOT
    return numbered("f") if piece.varies else numbered("b")


def _swapped(old: Node, new: Node, node: Node) -> Node | None:
    return new if node.key == old.key else None


def _is_root_of_sum(node: Node) -> bool:
    return isinstance(node, Call) and node.head == "sqrt" and isinstance(node.children[0], Sum)


def _is_sum_in_s(node: Node) -> bool:
    return isinstance(node, Sum) and node.rank.s > 0


def substituted(node: Node, name: Node, body: Node, in_sums: bool = True) -> Node:
    """`node` with `name` in place of `body` and its multiples; with `in_sums`, also among the terms of a longer sum."""
    number, factors = tree.split(body)
    bracket = factors[0][0] if len(factors) == 1 and factors[0][1] == 1 else None
    if bracket is None or not isinstance(bracket, Sum | Call):
        return node
    value = tree.product(1 / number, [(name, 1)])

    def replacement(each: Node) -> Node | None:
        if not each.names >= bracket.names:
            return each
        if each.key == bracket.key:
            return value
        if not in_sums or not isinstance(each, Sum) or not isinstance(bracket, Sum):
            return None
        present = {term.key for term in each.children}
        for term in each.children:
            ratio = tree.product(1, [(term, 1), (bracket.children[0], -1)])
            if ratio.children or ratio.names:
                continue
            multiples = {tree.times(ratio, inner).key for inner in bracket.children}
            if multiples <= present:
                rest = [tree.replaced(other, replacement) for other in each.children if other.key not in multiples]
                shorter = tree.add([tree.times(ratio, value), *rest])
                return shorter if shorter.cost <= each.cost else None
        return None

    return tree.replaced(node, replacement)


def _may_be_named(node: Node) -> bool:
    """Whether it is a sum or a square root that hides no dependence on time or position."""
    if not isinstance(node, Sum) and not (isinstance(node, Call) and node.head == "sqrt"):
        return False
    must_stay_visible = tree.is_bound(node) or not node.names.isdisjoint(("t", "x", "y")) or node.rank.transcendental
    return bool(node.names) and not must_stay_visible


def _worth_naming(formula: Node) -> Node | None:
    """The bracket or root that recurs most often, if naming it pays; or else a long denominator."""
    everything = list(tree.walk(formula))
    budget.spend(5 * len(everything))
    nodes = [each for each in everything if _may_be_named(each)]
    counts = Counter(each.key for each in nodes)
    below = {base.key for each in everything for base, power in tree.split(each)[1] if power < 0}

    def is_worth(node: Node) -> bool:
        repeats = counts[node.key] - 1
        if isinstance(node, Call):
            return repeats > 0 and node.cost >= 3
        if node.varies:
            return node.cost >= 3 and repeats * node.cost > _WORTH_NAMING
        long_denominator = node.key in below and node.cost >= _LONG_DENOMINATOR
        return long_denominator or (node.cost >= 3 and repeats * node.cost >= _WORTH_NAMING)

    def merit(node: Node) -> tuple[bool, int, int, str]:
        return isinstance(node, Call), counts[node.key], node.cost, node.key

    return max(filter(is_worth, nodes), key=merit, default=None)
