"""From a skeleton to the form that is printed: name, shorten, share, and check that nothing changed.

All of it is optional work, within a budget. What cannot be shortened or checked within it is printed as it stands.
"""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, partial
from typing import TypeVar

import sympy
from sympy import Expr, Symbol

from orthorun import budgets
from orthorun.algebra import budget, ring
from orthorun.algebra.field import Field, Frac
from orthorun.algebra.identity import vanishes
from orthorun.algebra.labels import DENOMINATOR, NUMERATOR, PROBABILITY, Label
from orthorun.algebra.parts import Part, hold, parts_of
from orthorun.algebra.programs import Values
from orthorun.forms import tree
from orthorun.forms.abbreviations import Abbreviations, substituted
from orthorun.forms.common_factors import CommonFactors, without_leading_minus
from orthorun.forms.legibility import Difficulty
from orthorun.forms.shortening.change_of_variables import Candidate, ChangeOfVariables, Offer, Priority, promising
from orthorun.forms.shortening.collected import MOST_SEARCHED, Collector, content
from orthorun.forms.shortening.document_budget import DocumentBudget
from orthorun.forms.shortening.factorer import Factorer
from orthorun.forms.shortening.fraction_search import ParameterRoles
from orthorun.forms.shortening.last_touches import with_last_touches
from orthorun.forms.shortening.rewriting_checks import BITS, Numeric, SpotCheck, midpoint
from orthorun.forms.shortening.search_spaces import UNCHANGED, SearchSpaces, with_generators
from orthorun.forms.shortening.time_scales import TimeScales, is_function_of_time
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
_UNNAMED = 4  # operations in a step, up to which it gets no name
_FAMILIAR = 2.5  # operations that a denominator is worth if the document has shown it already


@dataclass(frozen=True)
class _Form:
    """One way to write a skeleton, with the node of each of its fractions as the search left it."""

    node: Node
    change: ChangeOfVariables
    fractions: dict[Part, Node]


class Compactor:
    """Writes the formulas of one document, which share their abbreviations.

    First `offer` the combinations that may get names, then `compact` each formula, and last call `finished` on them
    all. `given` are the author's abbreviations, `sample` is an admissible point, which fixes the sign of each bracket,
    and `taken` are the names to avoid.
    """

    def __init__(
        self, field: Field, given: Mapping[Symbol, Expr], roles: ParameterRoles, sample: Values, taken: Collection[str]
    ) -> None:
        self.field, self.given, self.sample = field, given, sample
        self.names = Abbreviations([*taken, *map(str, given)])
        self.excluded: Sequence[Frac] = ()  # what the conditions keep from vanishing
        self.compared = _LONG  # terms in a formula, up to which it is written in several sets of variables
        self.poles: list[Frac] = []  # what only the author's abbreviations make a formula divide by
        self._budget = DocumentBudget(field)
        self._difficulty, self._factorer = Difficulty(), Factorer()
        self._common_factors = CommonFactors(self._difficulty, frozenset(str(field.meaning[n]) for n in roles.thermal))
        self._common_factors.is_low_on_budget = lambda: self._factorer.is_low_on_budget
        self.spaces = SearchSpaces(field, roles, sample, self._factorer, self._common_factors)
        self._collectors: dict[Field, Collector] = {}
        self._done: dict[object, Node] = {}
        self._shortening: list[str] = []  # the fractions whose search is under way
        self._labelled: dict[Part, Node] = {}  # what is printed for each part that has a label
        self._leaves = self.spaces.leaves
        self._bodies: dict[Candidate, Node] = {}  # the definitions of the candidates that have no name yet
        self._denominators: set[str] = set()  # that the document has shown
        self._precise = Values({**sample.point, **_generic_variables()}, BITS)
        self._spot = SpotCheck(
            {str(name): midpoint(self._precise(name)) for name in self._precise.point if name != k},
            self.names.definitions,
        )
        if len(field.imaginary) > 1:
            self.names.define("k", tree.from_sympy(sympy.sqrt(sum(field.meaning[n] ** 2 for n in field.imaginary))))
        self.candidates: list[Candidate] = []
        self._define_given()

    def _define_given(self) -> None:
        """The author's abbreviations are defined whether or not they are used, and are the first candidates."""
        for name, value in self.given.items():
            self.names.define(str(name), tree.from_sympy(value))
            try:
                candidate = Candidate(self.field.convert(value), Label(str(name)), _GIVEN, given=True)
            except KeyError:  # it holds a root or a function that the model lacks: `_in_given_names` may find it
                continue
            self.candidates.append(candidate)
            self._leaves[candidate] = Leaf(str(name))
        self.names.fixed.update(self.names.definitions)

    def attempt(self, task: Callable[[], Result]) -> Result | None:
        """What an optional task returns, or None if the budget does not reach."""
        return self._budget.attempt(task)

    def _next_formula(self) -> None:
        """Start a new budget, of which half may go on trying alternatives."""
        self._budget.start_formula()
        self._factorer.reserve = self._budget.left // 2

    def define(self, name: str, value: Expr) -> None:
        """Record that a symbol of the model stands for `value`, whether or not a formula uses it."""
        if name not in self.names.definitions:
            self.names.define(name, tree.from_sympy(value))
        self.names.fixed.add(name)

    def offer(self, offer: Offer) -> None:
        """Let a combination be named where that shortens a formula."""
        if any(not offer.value - other.value for other in self.candidates):
            return
        self._name_labelled(hold(offer.value))
        terms = [self.attempt(partial(self._proved_fraction, term)) for term in offer.terms or [offer.value]]
        if None in terms:
            return
        body = tree.add(filter(None, terms))
        price = {Priority.LOW: body.cost + 1.5, Priority.NORMAL: 0.6 * body.cost - 0.4, Priority.HIGH: _GIVEN}[
            offer.priority
        ]
        candidate = Candidate(offer.value, offer.label, price, given=offer.priority is Priority.HIGH)
        self.candidates.append(candidate)
        # Until a formula uses it, it goes under a stand-in, so that the numbers of the names have no gaps.
        self._leaves[candidate], self._bodies[candidate] = Leaf(f"rate#{len(self._leaves)}"), body
        self._spot.values[self._leaves[candidate].key] = self._spot.value(body)
        self._difficulty.learn(self._leaves[candidate].key, body)
        if not offer.label.is_numbered:
            self._give_name(candidate, offer.label.text)
        elif candidate.given:
            self._give_name(candidate, self.names.fresh(offer.label))

    def _proved_fraction(self, value: Frac) -> Node | None:
        """A short form of one fraction in the unchanged variables; None if it cannot be proved."""
        node = self.spaces.search(self.field).fraction(value)
        if not self.spaces.proves(node, value):
            return None
        return without_leading_minus(with_last_touches(with_generators(node, self._collector(self.field).leaf)))

    def _give_name(self, candidate: Candidate, name: str) -> None:
        """Give a candidate its name for good. It is then free to use, and its multiples are no longer on offer."""
        body = self._bodies.pop(candidate)
        self._leaves[candidate] = self.names.define(name, body)
        self._difficulty.learn(name, body)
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

    def shortened(self, value: Frac, new_names: bool = True, by_estimate: bool = True) -> Node:
        """The best form of a piece of a larger formula, out of the budget of that formula."""
        self._shortening.append(repr(value))
        try:
            return self._compact(hold(value), new_names, by_estimate)
        finally:
            self._shortening.pop()

    def _compact(self, expr: Expr, new_names: bool = True, by_estimate: bool = False, retry: bool = False) -> Node:
        """The searched form of a skeleton or, failing that, its collected one.

        With `by_estimate`, only the variables with the best estimate are searched.
        """
        if expr.is_Rational:
            return tree.from_sympy(expr)
        self._name_labelled(expr)
        key: object = expr
        if isinstance(expr, Part) and not expr.label and len(expr.value) <= _FACTORED:  # equal fractions share a form
            key = id(expr.value.field), repr(expr.value)
        if key not in self._done:
            node = None
            if all(part.label or _is_searched(part.value) for part in parts_of(expr)):
                node = self.attempt(lambda: self._searched(expr, new_names, by_estimate))
                if node is None and retry:  # once more with no choices, from what the search remembers
                    self._budget.start_second_try()
                    self._factorer.reserve = self._budget.left + 1
                    node = self.attempt(lambda: self._searched(expr, new_names, by_estimate))
            self._done[key] = with_last_touches(tree.from_sympy(expr, self._collected)) if node is None else node
        return self._done[key]

    def _changes(self, values: list[Frac], offered: list[Candidate], by_estimate: bool) -> list[ChangeOfVariables]:
        """The sets of variables to write these fractions in. A large formula or model keeps its own."""
        terms = sum(map(len, values))
        symbols = len(self.sample.point.keys() - set(VARIABLES)) + len(self.field.imaginary) + 1
        is_one_symbol = len(values) == 1 and len(values[0]) == len(values[0].generators()) == 1
        if not values or not offered or is_one_symbol or terms > _RENAMED or symbols > _MOST_SYMBOLS:
            return [ChangeOfVariables(tuple(values))]
        if len(set().union(*(value.generators() for value in values))) > _MOST_GENERATORS:
            offered = [each for each in offered if each.given]
        return promising(values, offered, self.excluded, self._factorer, by_estimate or terms > self.compared)

    def _searched(self, expr: Expr, new_names: bool, by_estimate: bool) -> Node | None:
        """The best form in any of the promising variables; None if it fails its checks."""
        own = [part for part in parts_of(expr) if not part.label and part.value.field is self.field]
        values = [part.value for part in own]
        offered = [each for each in self.candidates if new_names or each not in self._bodies]
        changes = self._changes(values, offered, by_estimate or not new_names)
        forms: list[_Form] = []
        for change in changes:
            if not forms or not self._factorer.is_low_on_budget:
                forms.append(self._written(expr, dict(zip(own, change.values)), change, offered))
        best = min(forms, key=lambda form: self._total_difficulty(form.node))
        node = self._in_given_names(best.node)
        if not self._is_right(expr, node, best.fractions):
            return None
        self.poles += best.change.new_poles(values, self.excluded)
        node = self._with_final_names(node)
        shared = self.names.share(node) if new_names else self.names.reuse(node)
        return shared if self._spot.agree(shared, node) else node

    def _written(
        self, expr: Expr, changed: Mapping[Part, Frac], change: ChangeOfVariables, offered: list[Candidate]
    ) -> _Form:
        """The skeleton in one set of variables, in which its fractions have the `changed` values."""
        fractions: dict[Part, Node] = {}

        def node_of_part(part: Expr) -> Node | None:
            if not isinstance(part, Part):
                return None
            if part.label:
                return self._labelled[part]
            field = part.value.field
            search = self.spaces.search(field, change if field is self.field else UNCHANGED)
            fractions[part] = search.fraction(changed.get(part, part.value))
            return with_generators(fractions[part], self._collector(field).leaf)

        node = without_leading_minus(with_last_touches(tree.from_sympy(expr, node_of_part, self._joined)))
        if self._factorer.is_low_on_budget:
            return _Form(node, change, fractions)
        # A sum of parameters can also be named where it stands, which keeps the symmetry among them.
        for candidate in offered:
            leaf = self._leaves[candidate]
            body = self._bodies.get(candidate) or self.names.definitions[leaf.key]
            node = min(node, substituted(node, leaf, body), key=self._total_difficulty)
        return _Form(node, change, fractions)

    def _joined(self, terms: list[Node], is_factor: bool) -> Node:
        """One sum of the skeleton, from its terms."""
        factors = (base for term in terms for base, _ in tree.split(term)[1])
        if any(isinstance(base, Leaf) and base.rank.transcendental for base in factors):
            return tree.add(terms)  # a polynomial in named functions, such as moments, is read term by term
        return (
            TimeScales(self._common_factors)(terms)
            if is_function_of_time(terms)
            else self._common_factors(terms, is_factor)
        )

    def _total_difficulty(self, node: Node) -> float:
        """How hard a form is to read once its recurring brackets are named, plus the price of its abbreviations."""
        everything = list(tree.walk(node))
        budget.spend(4 * len(everything))
        brackets = [each for each in everything if isinstance(each, Sum) and not each.varies and each.cost > 2]
        repeats = sum(each.cost for each in brackets) - sum({each.key: each.cost for each in brackets}.values())
        names = sum(candidate.price for candidate, leaf in self._leaves.items() if leaf.key in node.names)
        familiar = len(_denominators(node) & self._denominators)
        return self._difficulty(node) - 0.5 * repeats + names - _FAMILIAR * familiar

    def _with_final_names(self, node: Node) -> Node:
        """The form with a real name for each candidate that it is the first to use."""
        renamed = {}
        for candidate in [each for each in self.candidates if each in self._bodies]:
            if (key := self._leaves[candidate].key) in node.names:
                self._give_name(candidate, self.names.fresh(candidate.label))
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
        """The value of a fraction at the point of the spot check, from the evaluator and not from any printed form."""
        budget.spend(30 * len(value))
        for index in value.generators():
            for symbol in value.field.meaning[index].free_symbols - self._precise.point.keys():
                if not isinstance(symbol, Part):  # a new symbol, from the value of a variable
                    self._precise.point[symbol] = self._spot.value(Leaf(symbol.name))
        return midpoint(self._precise(value))

    def _name_labelled(self, expr: Expr) -> None:
        """Name every labelled part in the skeleton: oldest first and without recursion, as a chain of steps can be
        long.
        """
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
        """The name of a value, or the value itself if it is as short as a name."""
        if label.is_numbered:
            return self._named_step(value, label)
        if not isinstance(value, Frac) and value.has(t):  # a named moment is a formula in its own right
            node = self.compact(value)
            self._next_formula()
        else:
            self._budget.top_up_for_coefficient()
            node = self._compact(hold(value))
        if node.cost <= 1 and not isinstance(node, Call):
            return node
        is_sum_in_s = isinstance(node, Sum) and node.rank.s
        return self.names.name(node, label, private=not is_sum_in_s)

    def _named_step(self, value: Frac | Expr, label: Label) -> Node:
        """The same for a numbered label. Simple factors stay outside the name, which then serves all multiples."""
        if isinstance(value, Frac) and len(value.den) == 1 and len(value.num) > 1:
            field, scale = value.field, content(value.num)
            if scale != value.den:
                self._name_labelled(hold(value))
                above, below = (self._collector(field).expanded(poly) for poly in (scale, value.den))
                name = self._named_step(field.polynomial(value.num / scale), label)
                return tree.product(1, [(above, 1), (below, -1), (name, 1)])
        node = self._body_of_step(value, label)
        if node.cost <= _UNNAMED and not isinstance(node, Call):
            return node
        number, factors = tree.split(node)
        if isinstance(value, Frac) and value.field is self.field and value.den.is_one() and len(factors) == 1:
            return self._named_polynomial(value, node, label)
        brackets = [base for base, _ in factors if isinstance(base, Sum)]
        if len(brackets) == 1 and len(factors) > 1 and label != PROBABILITY:  # a probability is named whole
            factors = tuple((self.names.name(base, label) if base in brackets else base, n) for base, n in factors)
            return tree.product(number, factors)
        return tree.product(number, [(self.names.name(tree.product(1, factors), label), 1)])

    def _body_of_step(self, value: Frac | Expr, label: Label) -> Node:
        if isinstance(value, Frac) and len(value) > MOST_SEARCHED:
            self._name_labelled(hold(value))
            return self._collector(value.field).plain(value)
        self._budget.top_up_for_coefficient()
        if isinstance(value, Frac) and label in (NUMERATOR, DENOMINATOR):
            return self.shortened(value, new_names=False, by_estimate=False)
        return self._compact(hold(value))

    def _named_polynomial(self, value: Frac, node: Node, label: Label) -> Node:
        """Name a polynomial, and let later searches know it."""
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
        """What is printed for a part with no search: its name, or its fraction factored and collected."""
        if not isinstance(part, Part):
            return None
        if part.label:
            return self._labelled[part]
        value, collector = part.value, self._collector(part.value.field)
        if not value:
            return tree.number(0)
        if len(value) > _FACTORED:
            return collector.plain(value)
        self._budget.top_up(min(budgets.LEAST_FOR_FORMULA, 30 * len(value) + 200))  # enough to factor it
        if (factors := self.attempt(lambda: (ring.factor(value.num), ring.factor(value.den)))) is None:
            return collector.plain(value)
        # A polynomial whose search has just failed must not be handed back to that search.
        long = len(value) > MOST_SEARCHED // 4 and repr(value) not in self._shortening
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
                if not (size := midpoint(self._precise(target))):
                    continue
                for power in (1, 2):
                    ratio = complex(self._spot.value(each) / size**power)
                    simple = Fraction(ratio.real).limit_denominator(12) if abs(ratio) <= 12 else 0
                    close = simple and abs(ratio - simple) < 1e-13
                    if close and vanishes(tree.to_sympy(each, meanings) - sympy.Rational(simple) * target**power):
                        return tree.product(simple, [(Leaf(str(name)), power)])
            return None

        return tree.replaced(node, match)


def _is_searched(value: Frac) -> bool:
    """Whether a fraction is short enough. A long propagator in many parameters reads best with named coefficients."""
    generators = value.generators()
    is_general_propagator = len(generators) > _MOST_GENERATORS and not generators.isdisjoint(value.field.imaginary)
    return len(value) <= (_LONG if is_general_propagator else MOST_SEARCHED)


def _generic_variables() -> dict[Symbol, Expr]:
    """Values of s, t, k and x at which nothing special happens."""
    return {
        symbol: sympy.Rational(prime, 101) for symbol, prime in zip(VARIABLES, (53, 59, 61, 67, 71, 73, 79, 83, 89))
    }


def _denominators(node: Node) -> set[str]:
    """The keys of the brackets of parameters that it divides by."""
    factors = (factor for each in tree.walk(node) if each.children for factor in tree.split(each)[1])
    return {base.key for base, power in factors if power < 0 and isinstance(base, Sum) and not base.varies}
