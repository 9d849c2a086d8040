"""From a skeleton to the form that is printed: name, shorten, share, and check that nothing changed.

All of it is optional work, within a budget. What cannot be shortened or checked within it is printed as it stands.
"""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from typing import TypeVar

import sympy
from sympy import Expr, Symbol

from orthorun import budgets
from orthorun.algebra import budget, ring
from orthorun.algebra.budget import Budget
from orthorun.algebra.field import Field, Frac
from orthorun.algebra.identity import vanishes
from orthorun.algebra.labels import DENOMINATOR, NUMERATOR, PROBABILITY, Label
from orthorun.algebra.parts import Part, hold, parts_of
from orthorun.algebra.programs import Values
from orthorun.forms import tree
from orthorun.forms.abbreviations import Names, substituted
from orthorun.forms.common_factors import Gatherer, without_leading_minus
from orthorun.forms.legibility import Effort
from orthorun.forms.shortening.change_of_variables import Candidate, Change, Claim, Offer, promising
from orthorun.forms.shortening.collected import SEARCHED, Collector, content
from orthorun.forms.shortening.fraction_search import Motion
from orthorun.forms.shortening.polynomial_search import Factorer
from orthorun.forms.shortening.rewriting_checks import BITS, Numeric, SpotCheck, midpoint
from orthorun.forms.shortening.search_spaces import UNCHANGED, SearchSpaces, with_generators
from orthorun.forms.shortening.time_scales import TimeScales, is_function_of_time
from orthorun.forms.shortening.transcendental import tidied
from orthorun.forms.tree import Call, Leaf, Node, Sum
from orthorun.symbols import VARIABLES, k, t

Result = TypeVar("Result")

_RENAMED = 400  # terms in a formula, up to which its variables may change
_FACTORED = 4000  # terms in a fraction, up to which it is factored and its coefficients get names
_MOST_SYMBOLS = 16  # in a model whose variables may change
_MOST_GENERATORS = 9  # in a formula whose variables may change to ours, or in a long propagator that is searched
_LONG = 100  # terms
_GIVEN = -3  # operations: the price of an abbreviation that the author chose
_BARELY_LONGER = 1  # operations in a rate such as a + b
_FAMILIAR = 2.5  # operations that a denominator is worth if the document has shown it already


@dataclass(frozen=True)
class _Form:
    """One way to write a skeleton, with the node of each of its fractions as the search left it."""

    node: Node
    change: Change
    fractions: dict[Part, Node]


class Compactor:
    """Writes the formulas of one document, which share their abbreviations.

    `given` are the author's abbreviations, and `sample` an admissible point, which fixes the sign of each bracket.
    """

    def __init__(
        self, field: Field, given: Mapping[Symbol, Expr], motion: Motion, sample: Values, taken: Collection[str]
    ) -> None:
        self.field, self.given, self.sample = field, given, sample
        self.names = Names([*taken, *map(str, given)])
        self.excluded: Sequence[Frac] = ()  # what the conditions keep from vanishing
        self.compared = _LONG  # terms in a formula, up to which it is written in several sets of variables
        self.poles: list[Frac] = []  # what only the author's abbreviations make a formula divide by
        # Irrational numbers make each step slower, and the search less rewarding.
        self._work_left = budgets.DOCUMENT // 4 if field.numbers and not field.named else budgets.DOCUMENT
        self._overdraft, self._budget = self._work_left // 4, Budget(budgets.FORMULA)
        self._effort, self._factor = Effort(), Factorer()
        self._gather = Gatherer(self._effort, frozenset(str(field.meaning[n]) for n in motion.thermal))
        self._gather.hurried = lambda: self._factor.exhausted
        self.spaces = SearchSpaces(field, motion, sample, self._factor, self._gather)
        self._collectors: dict[Field, Collector] = {}
        self._done: dict[object, Node] = {}
        self._shortening: list[str] = []
        self._labelled: dict[Part, Node] = {}
        self._leaves = self.spaces.leaves
        self._bodies: dict[Candidate, Node] = {}
        self._denominators: set[str] = set()
        self._precise = Values({**sample.point, **_generic_variables()}, BITS)
        self._spot = SpotCheck(
            {str(name): midpoint(self._precise(name)) for name in self._precise.point if name != k},
            self.names.definitions,
        )
        if len(field.imaginary) > 1:
            self.names.define("k", tree.from_sympy(sympy.sqrt(sum(field.meaning[n] ** 2 for n in field.imaginary))))
        self.candidates: list[Candidate] = []
        for name, value in given.items():
            self.names.define(str(name), tree.from_sympy(value))
            try:
                candidate = Candidate(field.convert(value), Label(str(name)), _GIVEN, given=True)
            except KeyError:  # it holds a root or a function that the model lacks: `_in_given_names` may find it
                continue
            self.candidates.append(candidate)
            self._leaves[candidate] = Leaf(str(name))
        self.names.fixed.update(self.names.definitions)

    def attempt(self, task: Callable[[], Result]) -> Result | None:
        """What an optional task returns, or None if the budget does not reach."""
        before = self._budget.left
        outermost = budget.left() == float("inf")
        result = self._budget.attempt(task) if outermost else task()
        if outermost:
            self._work_left -= before - self._budget.left
        return result

    def _next_formula(self) -> None:
        self._budget = Budget(max(min(budgets.FORMULA, self._work_left), budgets.LEAST_FOR_FORMULA))
        self._factor.reserve = self._budget.left // 2

    def define(self, name: str, value: Expr) -> None:
        """A symbol of the model that stands for `value`, whether or not a formula uses it."""
        if name not in self.names.definitions:
            self.names.define(name, tree.from_sympy(value))
        self.names.fixed.add(name)

    def offer(self, offer: Offer) -> None:
        """Let a combination be named where that shortens a formula."""
        if any(not offer.value - other.value for other in self.candidates):
            return
        if (body := self.attempt(lambda: self._proved_fraction(offer.value))) is None:
            return
        price = {Claim.WEAK: body.cost + 1.5, Claim.FAIR: 0.6 * body.cost - 0.4, Claim.STRONG: _GIVEN}[offer.claim]
        candidate = Candidate(offer.value, offer.label, price, given=offer.claim is Claim.STRONG)
        self.candidates.append(candidate)
        self._leaves[candidate], self._bodies[candidate] = Leaf(f"rate#{len(self._leaves)}"), body
        self._spot.values[self._leaves[candidate].key] = self._spot.value(body)
        self._effort.learn(self._leaves[candidate].key, body)
        if not offer.label.is_numbered:
            self._adopt(candidate, offer.label.text)
        elif candidate.given:
            self._adopt(candidate, self.names.fresh(offer.label))

    def _proved_fraction(self, value: Frac) -> Node | None:
        node = self.spaces.search(self.field).fraction(value)
        if not self.spaces.proves(node, value):
            return None
        return without_leading_minus(tidied(with_generators(node, self._collector(self.field).leaf)))

    def _adopt(self, candidate: Candidate, name: str) -> None:
        """Give a candidate its name for good. It is then free to use, and its multiples are no longer on offer."""
        body = self._bodies.pop(candidate)
        self._leaves[candidate] = self.names.define(name, body)
        self._effort.learn(name, body)
        self.names.fixed.add(name)
        candidate.price = min(candidate.price, 0.1 * candidate.price)
        self.candidates = [
            other
            for other in self.candidates
            if other is candidate or other.given or (other.value / candidate.value).rational() is None
        ]

    def compact(self, expr: Expr, new_names: bool = True) -> Node:
        """The best form found. Without `new_names` it uses only the abbreviations that exist already."""
        self._next_formula()
        return self._compact(expr, new_names, retry=True)

    def finished(self, nodes: Sequence[Node]) -> list[Node]:
        """All the formulas of the document, with each name used wherever it fits."""
        self._next_formula()
        return self.attempt(lambda: self.names.used_throughout(nodes, self._spot.agree)) or list(nodes)

    def shortened(self, value: Frac, new_names: bool = True, few: bool = True) -> Node:
        """A piece of a larger form."""
        self._shortening.append(repr(value))
        try:
            return self._compact(hold(value), new_names, few)
        finally:
            self._shortening.pop()

    def _compact(self, expr: Expr, new_names: bool = True, few: bool = False, retry: bool = False) -> Node:
        if expr.is_Rational:
            return tree.from_sympy(expr)
        self._name_labelled(expr)
        key: object = expr
        if isinstance(expr, Part) and not expr.label and len(expr.value) <= _FACTORED:
            key = id(expr.value.field), repr(expr.value)
        if key not in self._done:
            node = None
            if all(part.label or _is_searched(part.value) for part in parts_of(expr)):
                node = self.attempt(lambda: self._searched(expr, new_names, few))
                if node is None and retry:  # once more with no choices, from what the search remembers
                    self._budget = Budget(2 * budgets.LEAST_FOR_FORMULA)
                    self._factor.reserve = self._budget.left + 1
                    node = self.attempt(lambda: self._searched(expr, new_names, few))
            self._done[key] = tidied(tree.from_sympy(expr, self._collected)) if node is None else node
        return self._done[key]

    def _searched(self, expr: Expr, new_names: bool, few: bool) -> Node | None:
        own = [part for part in parts_of(expr) if not part.label and part.value.field is self.field]
        values = [part.value for part in own]
        offered = [each for each in self.candidates if new_names or each not in self._bodies]
        changes = [Change(tuple(values))]
        symbols = len(self.sample.point.keys() - set(VARIABLES)) + len(self.field.imaginary) + 1
        bare = len(values) == 1 and len(values[0]) == len(values[0].generators()) == 1
        if own and offered and not bare and sum(map(len, values)) <= _RENAMED and symbols <= _MOST_SYMBOLS:
            many = len(set().union(*(value.generators() for value in values))) > _MOST_GENERATORS
            usable = [each for each in offered if each.given or not many]
            few = few or not new_names or sum(map(len, values)) > self.compared
            changes = promising(values, usable, self.excluded, self._factor, few)
        forms: list[_Form] = []
        for change in changes:
            if not (forms and self._factor.exhausted):
                forms.append(self._written(expr, dict(zip(own, change.values)), change, offered))
        best = min(forms, key=lambda form: self._price(form.node))
        node = self._in_given_names(best.node)
        if not self._is_right(expr, node, best.fractions):
            return None
        self.poles += best.change.new_poles(values, self.excluded)
        node = self._with_final_names(node)
        shared = self.names.share(node) if new_names else self.names.reuse(node)
        return shared if self._spot.agree(shared, node) else node

    def _written(self, expr: Expr, changed: Mapping[Part, Frac], change: Change, offered: list[Candidate]) -> _Form:
        fractions: dict[Part, Node] = {}

        def special(part: Expr) -> Node | None:
            if not isinstance(part, Part):
                return None
            if part.label:
                return self._labelled[part]
            field = part.value.field
            search = self.spaces.search(field, change if field is self.field else UNCHANGED)
            fractions[part] = search.fraction(changed.get(part, part.value))
            return with_generators(fractions[part], self._collector(field).leaf)

        node = without_leading_minus(tidied(tree.from_sympy(expr, special, self._joined)))
        # A sum of parameters can also be named where it stands, which keeps the symmetry among them.
        for candidate in [] if self._factor.exhausted else offered:
            leaf = self._leaves[candidate]
            body = self._bodies.get(candidate) or self.names.definitions[leaf.key]
            node = min(node, substituted(node, leaf, body), key=self._price)
        return _Form(node, change, fractions)

    def _joined(self, terms: list[Node], is_factor: bool) -> Node:
        factors = (base for term in terms for base, _ in tree.split(term)[1])
        if any(isinstance(base, Leaf) and base.rank.transcendental for base in factors):
            return tree.add(terms)  # a polynomial in named functions, such as moments, is read term by term
        return TimeScales(self._gather)(terms) if is_function_of_time(terms) else self._gather(terms, is_factor)

    def _price(self, node: Node) -> float:
        """The effort once recurring brackets are named, plus the abbreviations."""
        everything = list(tree.walk(node))
        budget.spend(4 * len(everything))
        brackets = [each for each in everything if isinstance(each, Sum) and not each.varies and each.cost > 2]
        repeats = sum(each.cost for each in brackets) - sum({each.key: each.cost for each in brackets}.values())
        names = sum(candidate.price for candidate, leaf in self._leaves.items() if leaf.key in node.names)
        familiar = len(_denominators(node) & self._denominators)
        return self._effort(node) - 0.5 * repeats + names - _FAMILIAR * familiar

    def _with_final_names(self, node: Node) -> Node:
        renamed = {}
        for candidate in [each for each in self.candidates if each in self._bodies]:
            if (key := self._leaves[candidate].key) in node.names:
                self._adopt(candidate, self.names.fresh(candidate.label))
                renamed[key] = self._leaves[candidate]
                if self.names.definitions[renamed[key].key].cost <= _BARELY_LONGER:
                    self.names.optional.add(renamed[key].key)
        node = tree.replaced(node, lambda each: renamed.get(each.key))
        self._denominators |= _denominators(node)
        return node

    def _is_right(self, expr: Expr, node: Node, fractions: Mapping[Part, Node]) -> bool:
        """Each fraction is proved, and their arrangement is checked at a point."""
        if not all(self.spaces.proves(form, part.value) for part, form in fractions.items()):
            return False

        def as_value(part: Expr) -> Node | None:
            if not isinstance(part, Part):
                return None
            if not isinstance(part.value, Frac):
                return self._labelled[part]
            leaf = Leaf(f"part#{part.dummy_index}")
            if leaf.key not in self._spot.values:
                self._spot.values[leaf.key] = self._true_value(part.value)
            return leaf

        self._spot.value(node)  # first, as this pays for the long coefficients that the true values need too
        return self._spot.agree(node, tree.from_sympy(expr, as_value))

    def _true_value(self, value: Frac) -> Numeric:
        budget.spend(30 * len(value))
        for index in value.generators():
            for symbol in value.field.meaning[index].free_symbols - self._precise.point.keys():
                if not isinstance(symbol, Part):  # a new symbol, from the value of a variable
                    self._precise.point[symbol] = self._spot.value(Leaf(symbol.name))
        return midpoint(self._precise(value))

    def _name_labelled(self, expr: Expr) -> None:
        """Oldest first and without recursion, as a chain of named steps can be long."""
        found: set[Part] = set()
        pending = parts_of(expr)
        while pending:
            part = pending.pop()
            if part not in found and part not in self._labelled:
                found.add(part)
                if isinstance(part.value, Frac):
                    meanings = (part.value.field.meaning[index] for index in part.value.generators())
                    pending += [each for each in meanings if isinstance(each, Part)]
                else:
                    pending += parts_of(part.value)
        for part in sorted(found, key=lambda each: each.dummy_index):
            if part.label:
                self._labelled[part] = self.named(part.value, part.label)

    def named(self, value: Frac | Expr, label: Label) -> Node:
        """The name of a value, unless it is as short as one."""
        is_numbered = label.is_numbered
        if isinstance(value, Frac) and is_numbered and len(value.den) == 1 and len(value.num) > 1:
            # One name serves a polynomial and all its multiples by a monomial.
            field, scale = value.field, content(value.num)
            if scale != value.den:
                self._name_labelled(hold(value))
                above, below = (self._collector(field).expanded(poly) for poly in (scale, value.den))
                name = self.named(field.polynomial(value.num / scale), label)
                return tree.product(1, [(above, 1), (below, -1), (name, 1)])
        if isinstance(value, Frac) and len(value) > SEARCHED and is_numbered:
            self._name_labelled(hold(value))
            node = self._collector(value.field).plain(value)
        elif (
            not isinstance(value, Frac) and not label.is_numbered and value.has(t)
        ):  # a named moment is a formula in its own right
            node = self.compact(value)
            self._next_formula()
        else:
            self._budget.left = max(
                self._budget.left, min(budgets.LEAST_FOR_COEFFICIENT, self._work_left + self._overdraft)
            )
            is_coefficient = isinstance(value, Frac) and label in (NUMERATOR, DENOMINATOR)
            node = self.shortened(value, new_names=False, few=False) if is_coefficient else self._compact(hold(value))
        if node.cost <= (4 if is_numbered else 1) and not isinstance(node, Call):
            return node
        if not is_numbered:
            return self.names.name(node, label, private=not isinstance(node, Sum) or not node.rank.s)
        number, factors = tree.split(node)
        if isinstance(value, Frac) and value.field is self.field and value.den.is_one() and len(factors) == 1:
            return self._named_polynomial(value, node, label)
        brackets = [base for base, _ in factors if isinstance(base, Sum)]
        if len(brackets) == 1 and len(factors) > 1 and label != PROBABILITY:
            factors = tuple((self.names.name(base, label) if base in brackets else base, n) for base, n in factors)
            return tree.product(number, factors)
        return tree.product(number, [(self.names.name(tree.product(1, factors), label), 1)])

    def _named_polynomial(self, value: Frac, node: Node, label: Label) -> Node:
        number, factors = tree.split(node)
        leaf = self.names.name(tree.product(1, factors), label)
        meaning = value / self.field.constant(ring.number(*number.as_integer_ratio()))
        if not leaf.varies:
            self.spaces.learn(leaf, meaning)
        return tree.product(number, [(leaf, 1)])

    def _collector(self, field: Field) -> Collector:
        if field not in self._collectors:
            leaf = cache(lambda index: tree.from_sympy(field.meaning[index], self._collected))
            self._collectors[field] = Collector(field, leaf)
        return self._collectors[field]

    def _collected(self, part: Expr) -> Node | None:
        if not isinstance(part, Part):
            return None
        if part.label:
            return self._labelled[part]
        value, collector = part.value, self._collector(part.value.field)
        if not value:
            return tree.number(0)
        if len(value) > _FACTORED:
            return collector.plain(value)
        self._budget.left = max(self._budget.left, min(budgets.LEAST_FOR_FORMULA, 30 * len(value) + 200))
        if (factors := self.attempt(lambda: (ring.factor(value.num), ring.factor(value.den)))) is None:
            return collector.plain(value)
        # A polynomial whose search has just failed must not be handed back to that search.
        long = len(value) > SEARCHED // 4 and repr(value) not in self._shortening
        return collector.factored(*factors, self if long else None)

    def _in_given_names(self, node: Node) -> Node:
        """Find by their values the author's abbreviations, such as √(a² + b²), that no change of variables reaches."""
        targets = {name: value for name, value in self.given.items() if str(name) not in node.names}
        if not targets:
            return node
        meanings = {leaf.key: each.value.expr() for each, leaf in self._leaves.items()}
        known = {*meanings, *map(str, self.sample.point), "pi"}

        def match(each: Node) -> Node | None:
            if each.varies or not each.names or not each.names <= known or each.cost < 2:
                return None
            for name, target in targets.items():
                size = midpoint(self._precise(target))
                for power in (1, 2) if size else ():
                    ratio = complex(self._spot.value(each) / size**power)
                    simple = Fraction(ratio.real).limit_denominator(12) if abs(ratio) <= 12 else 0
                    close = simple and abs(ratio - simple) < 1e-13
                    if close and vanishes(tree.to_sympy(each, meanings) - sympy.Rational(simple) * target**power):
                        return tree.product(simple, [(Leaf(str(name)), power)])
            return None

        return tree.replaced(node, match)


def _is_searched(value: Frac) -> bool:
    """A long propagator in many parameters has no short form, and reads best with named coefficients."""
    generators = value.generators()
    tangled = len(generators) > _MOST_GENERATORS and not generators.isdisjoint(value.field.imaginary)
    return len(value) <= (_LONG if tangled else SEARCHED)


def _generic_variables() -> dict[Symbol, Expr]:
    return {
        symbol: sympy.Rational(prime, 101) for symbol, prime in zip(VARIABLES, (53, 59, 61, 67, 71, 73, 79, 83, 89))
    }


def _denominators(node: Node) -> set[str]:
    """The keys of the brackets of parameters that it divides by."""
    factors = (factor for each in tree.walk(node) if each.children for factor in tree.split(each)[1])
    return {base.key for base, power in factors if power < 0 and isinstance(base, Sum) and not base.varies}
