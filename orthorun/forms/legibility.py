"""How hard a form is to read. The shortest string is often not the one that a physicist would print."""

from orthorun.forms import tree
from orthorun.forms.tree import Leaf, Node, Product, Sum

# The prices, in operations.
_MINUS = 0.6
_NESTED = 1.0
_HIDDEN_CANCELLATION = 4.0
_HIDDEN_DRIFT = 3.0
_HIDDEN_POWER_OF_K = 3.0


class Difficulty:
    """How hard a node is to read: its weight, plus a price for each thing that hides its structure."""

    def __init__(self) -> None:
        self._ingredients: dict[str, frozenset[str]] = {}
        self._clutter: dict[str, float] = {}

    def learn(self, name: str, body: Node) -> None:
        """Note which parameters are added up in an abbreviation."""
        sums = (each.names for each in tree.walk(body) if isinstance(each, Sum))
        self._ingredients[name] = frozenset().union(*sums)

    def __call__(self, node: Node) -> float:
        return node.weight + self._clutter_in(node)

    def _clutter_in(self, node: Node) -> float:
        if not node.children:
            return 0
        if node.key not in self._clutter:
            own = self._of_sum(node) if isinstance(node, Sum) else _of_product(node)
            self._clutter[node.key] = own + sum(map(self._clutter_in, node.children))
        return self._clutter[node.key]

    def _of_sum(self, node: Sum) -> float:
        price = _MINUS * sum(1 for term in node.children if tree.is_negative(term) and "I" not in term.names)
        price += sum(_HIDDEN_DRIFT for term in node.children if _hides_drift(term))
        # Horner's form of a polynomial in the parameters hides its symmetry.
        constants = [term for term in node.children if not term.varies]
        if len(constants) > 1:
            brackets = (base for term in constants for base, _ in tree.split(term)[1] if isinstance(base, Sum))
            for bracket in brackets:
                price += _NESTED * (1 + bracket.depth + sum(map(tree.is_negative, bracket.children)))
        # With λ = a + b, the difference λ − 2a is b − a in disguise.
        terms = constants if node.rank.space or node.rank.transcendental else node.children
        if any(map(tree.is_negative, terms)):
            names = frozenset().union(*(term.names for term in terms))
            if any(not names.isdisjoint(self._ingredients.get(name, ())) for name in names):
                price += _HIDDEN_CANCELLATION
        return price


def _hides_drift(term: Node) -> bool:
    """Whether a mere parameter ties the drift to another order of k, as in the last term of s² + 2α (s − i u k)."""
    if "I" not in term.names or not isinstance(term, Product):
        return False
    varying = [(base, power) for base, power in term.factors if base.varies]
    if len(varying) != 1 or not isinstance(bracket := varying[0][0], Sum) or varying[0][1] != 1:
        return False
    return len({inner.rank.space for inner in bracket.children}) > 1


def _of_product(node: Node) -> float:
    """The price of a product such as k (v² k − 2i u), in which drift and spreading share a term."""
    if not isinstance(node, Product) or node.rank.space < 2:
        return 0
    outside = any(isinstance(factor, Leaf) and factor.rank.space > 0 for factor in node.children)
    sums = (factor for factor in node.children if isinstance(factor, Sum) and "I" in factor.names)
    mixed = any(len({term.rank.space for term in each.children}) > 1 for each in sums)
    return _HIDDEN_POWER_OF_K if outside and mixed else 0
