"""The searches of one document, one for each field and choice of variables, and the proof of what they find."""

from collections.abc import Callable, Sequence
from functools import cache

import sympy
from sympy import Expr

from orthorun.algebra import ring
from orthorun.algebra.field import Field, Frac
from orthorun.algebra.parts import Part
from orthorun.algebra.programs import Values
from orthorun.forms import tree
from orthorun.forms.common_factors import CommonFactors, without_negative_brackets
from orthorun.forms.shortening.change_of_variables import Candidate, ChangeOfVariables
from orthorun.forms.shortening.factorer import Factorer
from orthorun.forms.shortening.fraction_search import FractionSearch, ParameterRoles
from orthorun.forms.shortening.polynomial_search import PolynomialSearch
from orthorun.forms.shortening.rewriting_checks import proved_equal, with_explicit_i
from orthorun.forms.tree import Call, Leaf, Node
from orthorun.symbols import VARIABLES

UNCHANGED = ChangeOfVariables(())


class _Placeholder(Leaf):
    """Stands for a generator that prints as more than one factor, until the search is over and proved."""

    def __init__(self, index: int) -> None:
        super().__init__(f"generator#{index}")
        self.index = index


def _leaf(field: Field, index: int) -> Node:
    meaning = field.meaning[index]
    if not meaning.has(Part) and isinstance(node := tree.from_sympy(meaning), Leaf | Call):
        return node
    return _Placeholder(index)


def with_generators(node: Node, leaf: Callable[[int], Node]) -> Node:
    """What a search found, with the printed form of each generator in it."""
    new = tree.replaced(node, lambda each: leaf(each.index) if isinstance(each, _Placeholder) else None)
    return node if new is node else without_negative_brackets(new)


class SearchSpaces:
    """Makes the search for each field and choice of variables, and knows the meaning of every name that they use.

    `field` is the model's own. Only there can variables change, to the candidates that have `leaves`.
    """

    def __init__(
        self, field: Field, roles: ParameterRoles, sample: Values, factorer: Factorer, common_factors: CommonFactors
    ) -> None:
        self.field, self.roles, self.sample, self._factorer, self._common_factors = (
            field,
            roles,
            sample,
            factorer,
            common_factors,
        )
        self.leaves: dict[Candidate, Leaf] = {}
        self.divisors: Sequence[Frac] = ()  # factors such as s + α₁ to try
        self._searches: dict[object, FractionSearch] = {}
        self._named_values: dict[str, Frac] = {}

    def proves(self, node: Node, value: Frac) -> bool:
        """Whether the node that a search found is exactly the fraction."""
        return proved_equal(node, value, self._meanings(value.field))

    def learn(self, name: Leaf, polynomial: Frac) -> None:
        """Later formulas that have this factor use its name, whatever form their own search would give it."""
        self._named_values[name.key] = polynomial
        named = self.search(self.field).polynomials.named
        named[str(polynomial.num)], named[str(-polynomial.num)] = name, tree.negated(name)

    def _meanings(self, field: Field) -> dict[str, Frac]:
        """The value of every leaf that a search can use."""
        leaf = self.search(field).polynomials.leaf
        found = {str(symbol): field.known[symbol] for symbol in field.index if not isinstance(symbol, Part)}
        for index, meaning in enumerate(field.meaning):
            if meaning is not sympy.nan and not (meaning.is_Symbol and str(meaning) in found):
                found[leaf(index).key] = field.generator(index)
        if field is self.field:
            found |= {leaf.key: candidate.value for candidate, leaf in self.leaves.items()} | self._named_values
        return found

    def search(self, field: Field, change: ChangeOfVariables = UNCHANGED) -> FractionSearch:
        """The search in these variables. It is made once, so that it remembers its work from formula to formula."""
        key = (id(field), *((index, self.leaves[candidate].key) for index, _, candidate in change.steps))
        if key not in self._searches:
            self._searches[key] = self._new_search(field, change)
        search = self._searches[key]
        if field is self.field and len(search.polynomials.divisors) != len(self.divisors):
            search.polynomials.divisors = [with_explicit_i(field, change.apply(each).num) for each in self.divisors]
        return search

    def _new_search(self, field: Field, change: ChangeOfVariables) -> FractionSearch:
        names = {index: self.leaves[candidate] for index, candidate in change.slots.items()}

        def value(index: int, meaning: Expr) -> ring.Number:
            if index in names:
                number = self.sample(change.slots[index].value)
            elif meaning is sympy.nan or meaning in VARIABLES:  # a generator that is not in use, or a variable
                number = 1
            else:
                number = self.sample(meaning)
            return ring.number(*float(number.real).as_integer_ratio())

        leaf = cache(lambda index: names.get(index) or _leaf(field, index))
        sample = [value(index, meaning) for index, meaning in enumerate(field.meaning)]
        polynomials = PolynomialSearch(field, leaf, sample, self._factorer, self._common_factors)
        if change.steps and all(candidate.value.den.is_one() for candidate in change.slots.values()):
            back = [change.slots[n].value.num if n in names else g for n, g in enumerate(field.ring.gens())]
            plain = self.search(field).polynomials

            def original(poly: ring.Poly) -> Node | None:
                """The polynomial written in the old variables, unless it is longer there."""
                old = poly.compose(*back)
                old = old if field.numbers.isdisjoint(ring.used(old)) else field.reduce(old)
                return plain.polynomial(old, 2) if len(old) <= len(poly) + 1 else None

            polynomials.original = original
        return FractionSearch(polynomials, self.roles if field is self.field else ParameterRoles())
