"""Pull common factors out of a sum, or out of groups of its terms, where that is shorter."""

import math
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction

from orthorun.algebra import budget
from orthorun.forms import tree
from orthorun.forms.digits import digits_of
from orthorun.forms.legibility import Difficulty
from orthorun.forms.tree import Call, Node, Sum

_MOST_TERMS = 16
Factors = list[tuple[Node, int]]


def _choices_of_factors(terms: Sequence[Node], thermal: frozenset[str]) -> Iterator[Factors]:
    """The factors that could be pulled out: those that all terms share, and those over a common denominator.

    Thermal diffusion and the runs are never brought over one denominator.
    """
    tables = [{node.key: power for node, power in tree.split(term)[1]} for term in terms]
    nodes = {node.key: node for term in terms for node, _ in tree.split(term)[1]}
    powers = {key: [table.get(key, 0) for table in tables] for key in nodes}
    shared = {key: min(each) if min(each) > 0 else min(max(each), 0) for key, each in powers.items()}
    lowest = {key: shared[key] if nodes[key].varies else min(each) for key, each in powers.items()}
    mixed = len({thermal.isdisjoint(term.names) for term in terms}) > 1
    for choice in [shared] if lowest == shared or mixed else [shared, lowest]:
        yield [(nodes[key], power) for key, power in choice.items() if power]


def _common_number(terms: Sequence[Node], divides: bool) -> Fraction:
    """The number to put outside, where `divides` says that a fraction bar is there already."""
    values = [tree.split(term)[0] for term in sorted(terms, key=lambda term: term.place_in_sum)]
    content = Fraction(math.gcd(*(v.numerator for v in values)), math.lcm(*(v.denominator for v in values)))
    is_short_sum = len(terms) <= 4 and any(term.varies for term in terms)
    small = [abs(v) for v in values[:3] if is_short_sum and max(abs(v.numerator), v.denominator) < 20]

    def cost(outside: Fraction) -> float:
        """About one for each integer that would be printed, and more for a long one."""
        numbers = [outside, *(value / outside for value in values)]
        integers = [n for value in numbers for n in (abs(value.numerator), value.denominator) if n != 1]
        shares_the_bar = 0.01 if divides and outside.denominator > 1 else 0
        return sum(0.88 + 0.12 * len(digits_of(n)) for n in integers) - shares_the_bar

    alike = content.denominator <= 1000 or len({v.denominator for v in values}) == 1
    best = min([content, Fraction(1), *small] if alike else [Fraction(1), *small], key=cost)
    return best if values[0] > 0 else -best


def without_leading_minus(node: Node) -> Node:
    """−(a − b) is b − a, and −c/(a − b) is c/(b − a) if that divisor holds no variable."""
    value, factors = tree.split(node)
    for factor, power in sorted(factors, key=lambda each: each[1] != 1) if value < 0 else ():
        if isinstance(factor, Sum) and (power == 1 or (power % 2 and not factor.varies)):
            terms = [tree.negated(term) for term in factor.children]
            if all(map(tree.is_negative, terms)):  # then a bracket further in may take the sign
                terms = [*map(without_leading_minus, terms)]
            if not all(map(tree.is_negative, terms)):
                return tree.product(-1, [(node, 1), (factor, -power), (tree.add(terms), power)])
    return node


def without_negative_brackets(node: Node) -> Node:
    """A bracket with only negative terms gives up its sign."""

    def flipped(each: Node) -> Node | None:
        for base, power in tree.split(each)[1]:
            if base is not each and isinstance(base, Sum) and all(map(tree.is_negative, base.children)):
                sign = -1 if power % 2 else 1
                return without_negative_brackets(
                    tree.product(sign, [(each, 1), (base, -power), (tree.negated(base), power)])
                )
        return None

    return tree.replaced(node, flipped)


def _groups(terms: Sequence[Node]) -> list[list[int]]:
    """The sets of terms that have a factor in common, as lists of their places, with the largest saving first.

    Powers of s are never mixed for a mere parameter, and powers of k only for a factor such as s + α.
    """
    found: dict[object, tuple[float, list[int]]] = {}

    def join(key: object, saving: float, place: int) -> None:
        """Put a term into the group of those with this key."""
        found.setdefault(key, (saving, []))[1].append(place)

    for place, term in enumerate(terms):
        value, factors = tree.split(term)
        # A term may share all its parameters, or its number, or one factor, with terms of a like kind.
        shape = tuple((node.key, power) for node, power in factors if node.varies)
        constants = [(node, power) for node, power in factors if not node.varies]
        order = term.rank.space
        saving = sum(node.cost + abs(power) for node, power in constants)
        join((order, tuple((node.key, power) for node, power in constants)), saving, place)
        join((shape, abs(value)), 0 if abs(value) == 1 else 1, place)
        for node, power in factors:
            if isinstance(node, Sum) and node.varies:
                kind: object = None
            else:
                kind = order if node.varies or isinstance(node, Sum | Call) else shape
            join((node.key, power if node.varies else power > 0, kind), node.cost + min(abs(power), 2), place)
    ranked = sorted(found.values(), key=lambda entry: -entry[0] * (len(entry[1]) - 1))
    subsets = dict.fromkeys(tuple(places) for saving, places in ranked if saving and 1 < len(places) < len(terms))
    return [list(places) for places in subsets]


class CommonFactors:
    """Writes a sum in the way that is easiest to read, by pulling factors out of it or out of groups of its terms.

    It remembers its results, as the same sums recur throughout a search. `thermal` names the diffusivities.
    """

    def __init__(self, difficulty: Difficulty | None = None, thermal: frozenset[str] = frozenset()) -> None:
        self.difficulty, self.thermal = difficulty or Difficulty(), thermal
        self.is_low_on_budget: Callable[[], bool] = lambda: False  # then a long sum is not searched for groups
        self._done: dict[str, Node] = {}

    def __call__(self, terms: Sequence[Node], is_factor: bool = False) -> Node:
        """The best form of the sum. One that `is_factor` has brackets anyway, so pulling a factor out adds none."""
        budget.spend(15 * len(terms))
        whole = tree.add(terms)
        if not isinstance(whole, Sum) or len(whole.children) > _MOST_TERMS:
            return whole

        def difficulty(node: Node) -> float:
            return self.difficulty(node) + (node.bracket_weight if is_factor and isinstance(node, Sum) else 0)

        if (key := f"{is_factor} {whole.key}") not in self._done:
            budget.spend(160 * len(whole.children))
            self._done[key] = min(self._options(whole), key=difficulty)
        return self._done[key]

    def factored(self, terms: Sequence[Node]) -> Node:
        """The sum with just what all its terms share pulled out."""
        number, factors, inside = next(self.pulled_out(terms))
        return tree.product(number, [*factors, (tree.add(inside), 1)])

    def pulled_out(
        self, terms: Sequence[Node], with_time: bool = True
    ) -> Iterator[tuple[Fraction, Factors, list[Node]]]:
        """Ways to take a number and common factors out of a sum, each with the terms that are left."""
        for common in _choices_of_factors(terms, self.thermal):
            factors = [(node, power) for node, power in common if with_time or "t" not in node.names]
            inverse = [(node, -power) for node, power in factors]
            value = _common_number(terms, any(power < 0 for _, power in factors))
            signs_differ = value < 0 and not all(map(tree.is_negative, terms))
            for signed in (value, -value) if signs_differ else (value,):
                if factors or signed != 1:
                    yield signed, factors, [tree.product(1 / signed, [(term, 1), *inverse]) for term in terms]
                else:
                    yield signed, factors, list(terms)

    def _options(self, whole: Sum) -> Iterator[Node]:
        for number, factors, inside in self.pulled_out(whole.children):
            rest = tree.add(inside) if factors or number != 1 else whole
            yield tree.product(number, [(self._grouped(rest), 1), *factors])
        if not all(map(tree.is_negative, whole.children)):
            yield whole

    def _grouped(self, whole: Node) -> Node:
        """The sum with some of its terms in a bracket of their own, if that is easier to read."""
        if (
            not isinstance(whole, Sum)
            or len(whole.children) < 3
            or (len(whole.children) > 6 and self.is_low_on_budget())
        ):
            return whole
        key, terms = f"grouped {whole.key}", whole.children
        if key not in self._done:
            budget.spend(50 * len(terms))
            options: list[Node] = [whole]
            for places in _groups(terms)[: 2 if len(terms) <= 5 else 1]:
                rest = tree.add(term for place, term in enumerate(terms) if place not in places)
                options.append(tree.add([self([terms[place] for place in places]), self._grouped(rest)]))
            self._done[key] = min(options, key=self.difficulty)
        return self._done[key]
