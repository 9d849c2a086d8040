"""A function of time as a physicist writes it: one prefactor, the polynomial, then one term for each rate."""

from collections.abc import Callable, Iterator, Sequence

from orthorun.algebra import budget
from orthorun.forms import tree
from orthorun.forms.common_factors import CommonFactors, Factors
from orthorun.forms.tree import Call, Leaf, Node, Sum

_MOST_TERMS = 60
_LONG_CONSTANT = 4  # operations


def is_function_of_time(terms: Sequence[Node]) -> bool:
    """Whether the terms depend on t, and are neither those of a density nor the inside of a sum over roots."""
    outside_sums = (
        factor
        for term in terms
        for factor, _ in tree.split(term)[1]
        if not (isinstance(factor, Call) and factor.head == "RootSum")
    )
    names = frozenset().union(*(factor.names for factor in outside_sums))
    return "t" in names and names.isdisjoint(("x", "y", "z", "t_prime"))


def _has_fractions(node: Sum) -> bool:
    return any(power < 0 for term in node.children for _, power in tree.split(term)[1])


def _distributed(term: Node) -> Iterator[Node]:
    """The terms that are left when a bracket with time or with fractions in it is opened."""
    number, factors = tree.split(term)
    sums = [base for base, power in factors if isinstance(base, Sum) and power == 1]
    timed = [base for base in sums if "t" in base.names]
    opened = timed or [base for base in sums if _has_fractions(base) and "sqrt" not in base.key]
    if len(opened) != 1:
        yield term
        return
    rest = [factor for factor in factors if factor[0] is not opened[0]]
    for inner in opened[0].children:
        yield from _distributed(tree.product(number, [*rest, (inner, 1)]))


def _is_decay(factor: Node) -> bool:
    return isinstance(factor, Call) and factor.head in ("exp", "RootSum")


def _is_wave(factor: Node) -> bool:
    return not isinstance(factor, Leaf)


def _is_power_of_time(factor: Node) -> bool:
    return isinstance(factor, Leaf)


# Terms are grouped by their exponential, within that by their cosine or sine, and within that by their power of t.
_LEVELS = (_is_decay, _is_wave, _is_power_of_time)


def _grouped(terms: Sequence[Node], belongs: Callable[[Node], bool]) -> list[tuple[Factors, list[Node]]]:
    """Group the terms by their factors in t of one kind. Each group is those factors, and the terms without them."""
    groups: dict[tuple[tuple[str, int], ...], tuple[Factors, list[Node]]] = {}
    for term in terms:
        number, factors = tree.split(term)
        in_time = [(base, power) for base, power in factors if "t" in base.names and belongs(base)]
        rest = tree.product(number, [factor for factor in factors if factor not in in_time])
        groups.setdefault(tuple((base.key, power) for base, power in in_time), (in_time, []))[1].append(rest)
    return list(groups.values())


def _with_saturation(terms: list[Node]) -> Node:
    """Their sum, in which a long constant and its own decay are one term, c (1 − exp(−λt))."""
    decays = [term for term in terms if term.rank.transcendental]
    if len(decays) == 1:
        for constant in (term for term in terms if "t" not in term.names and term.cost >= _LONG_CONSTANT):
            ratio = tree.product(-1, [(decays[0], 1), (constant, -1)])
            if isinstance(ratio, Call):
                others = [term for term in terms if term is not constant and term is not decays[0]]
                return tree.add([*others, tree.times(constant, tree.add([tree.number(1), tree.negated(ratio)]))])
    return tree.add(terms)


class TimeScales:
    """Writes a sum that is a function of time."""

    def __init__(self, common_factors: CommonFactors) -> None:
        self._common_factors = common_factors

    def __call__(self, terms: Sequence[Node]) -> Node:
        whole = tree.add(piece for term in terms for piece in _distributed(term))
        if not isinstance(whole, Sum) or len(whole.children) > _MOST_TERMS:
            return tree.add(terms)
        return self._under_prefactor(whole.children, _LEVELS)

    def _under_prefactor(self, terms: Sequence[Node], levels: Sequence[Callable[[Node], bool]]) -> Node:
        """The sum of the terms, grouped at each of the `levels` in turn, with the best constant factor in front."""
        if len(terms) == 1 or not any("t" in term.names for term in terms):
            return self._common_factors(terms, is_factor=True)
        budget.spend(300 * len(terms))
        options = []
        for number, factors, inside in self._common_factors.pulled_out(terms, with_time=False):
            options.append(tree.product(number, [*factors, (_with_saturation([*self._terms(inside, levels)]), 1)]))
        if len(levels) == len(_LEVELS) and sum(power > 0 for _, power in tree.split(options[0])[1]) == 1:
            options.append(_with_saturation([*self._terms(terms, levels)]))  # a denominator alone is a poor prefactor
        return min(options, key=self._common_factors.difficulty)

    def _terms(self, terms: Sequence[Node], levels: Sequence[Callable[[Node], bool]]) -> Iterator[Node]:
        """One term for each group at the first of the levels."""
        if not levels:
            yield self._common_factors(terms)
            return
        for in_time, group in _grouped(terms, levels[0]):
            if in_time:
                yield tree.product(1, [*in_time, (self._under_prefactor(group, levels[1:]), 1)])
            else:
                yield from self._terms(group, levels[1:])
