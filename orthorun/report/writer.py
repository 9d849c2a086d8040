"""Turns skeletons into printed forms, exact or rounded, which share the abbreviations of one document."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import sympy
from sympy import Expr, Symbol

from orthorun.algebra.field import Frac
from orthorun.algebra.labels import Label
from orthorun.algebra.parts import Part, has_numerical_root, longest_integer
from orthorun.forms import tree
from orthorun.forms.decimals import rounding
from orthorun.forms.shortening.change_of_variables import Offer
from orthorun.forms.shortening.compactor import Compactor
from orthorun.forms.shortening.fraction_search import ParameterRoles
from orthorun.forms.tree import Node
from orthorun.forms.two_lines import on_two_lines
from orthorun.model.walk import Walk
from orthorun.report.conditions import PrintedCondition, divisors, merged, union
from orthorun.report.rates import NaturalRates, natural_rates
from orthorun.symbols import RESERVED, VARIABLES, t
from orthorun.theory.conditions import conditions
from orthorun.theory.family import Quantity
from orthorun.theory.formula import Formula
from orthorun.theory.quantities import Theory
from orthorun.theory.settings import setting_of
from orthorun.theory.system import System
from orthorun.theory.walls.solver.axial_walk import axial_walk

Fits = Callable[[str, Node], bool]  # whether the result of this name fits on two lines
READABLE_DIGITS = 6
_DOUBLE_DIGITS = 17
_SHORT_ENOUGH = 60  # operations: a rounded result this short is not traded for a staged one
_MAY_BE_SHORT = 24  # bits in a skeleton's integers, beyond which no printed form has only short ones
_COMPARED_WITH_WALLS = 15  # terms: such a document has a dozen formulas, nearly all in the same rates
_HARMLESS_LOSS = 2  # digits that cancel in a rounded sum
_MOST_ADDED_DIGITS = 14


@dataclass(frozen=True)
class Result:
    quantity: Quantity
    node: Node
    note: str
    atoms: list[tuple[list[Node], Node]]  # position and mass
    edges: list[Node]
    exact: Expr  # the skeleton
    conditions: Sequence[PrintedCondition] = ()  # all of them, with the assumptions of the walk

    def nodes(self) -> list[Node]:
        return [self.node, *self.edges, *(node for position, mass in self.atoms for node in (*position, mass))]

    def with_nodes(self, nodes: Iterator[Node]) -> "Result":
        """With the next few of `nodes` in place of its own, in the same order."""
        node, edges = next(nodes), [next(nodes) for _ in self.edges]
        atoms = [([next(nodes) for _ in position], next(nodes)) for position, _ in self.atoms]
        return replace(self, node=node, edges=edges, atoms=atoms)


def _roles(system: System) -> ParameterRoles:
    def generators(values: Sequence[Frac]) -> frozenset[int]:
        return frozenset().union(*(value.generators() for value in values)) - system.field.numbers

    switching = generators([*system.scales, system.reset, *(entry for row in system.jumps for entry in row)])
    speeds = generators([system.field.convert(v) for row in system.walk.spec.velocity_entries() for v in row])
    thermal = generators(system.diffusivity)
    return ParameterRoles(speeds - switching - thermal, thermal - switching - speeds)


def _with_pause_rates(system: System, rates: NaturalRates) -> NaturalRates:
    """Between walls, of all the multiples of a rate the one to name is that at which a pause ends."""
    if not system.walk.spec.walls:
        return rates
    line = axial_walk(system)
    pauses = [-line.rates[state][state] for state in line.states if line.contacts.rests(state)]

    def preferred(offer: Offer) -> Offer:
        multiples = (rate for rate in pauses if rate and (offer.value / rate).rational() is not None)
        return replace(offer, value=next(multiples, offer.value))

    return NaturalRates([*map(preferred, rates.candidates)], rates.divisors)


def _compactor(theory: Theory, given: Mapping[Symbol, Expr], quantities: Sequence[Quantity]) -> Compactor:
    walk, system = theory.walk, theory.system
    taken = [*RESERVED, *map(str, (*walk.written.symbols(), *walk.spec.definitions, *walk.spec.settings))]
    compactor = Compactor(system.field, given, _roles(system), system.sample, taken)
    if walk.spec.heading:  # c₁, c₂, … are means of the turning angle, and κ is its concentration
        compactor.names.other_stems = {"c": "h", "kappa": "Delta"}
    if setting_of(walk).has_long_steps:
        compactor.compared = _COMPARED_WITH_WALLS
    rates = compactor.attempt(lambda: _with_pause_rates(system, natural_rates(system, quantities)))
    for name, value in walk.eliminated.items():
        if value.free_symbols and value.free_symbols <= set(walk.parameters) and len(walk.eliminated) <= 2:
            compactor.offer(Offer(system.field.convert(value), Label(str(name))))
        compactor.define(str(name), value)
    if rates:
        compactor.spaces.divisors = rates.divisors
        for offer in rates.candidates:
            compactor.offer(offer)
    return compactor


def is_numerical(walk: Walk) -> bool:
    """Whether Γ, or the matrix of rates apart from one common factor, holds only numbers."""
    weights = {weight for row in walk.spec.weights for weight in row if weight != 0}
    return len({weight.as_independent(*walk.parameters, as_Add=False)[1] for weight in weights}) <= 1


def _cases(expr: Expr) -> list[tuple[Expr, Expr]]:
    """For Θ(u) a + Θ(−u) b, each step with its value. They are shortened apart, so that they stay two cases."""
    found = [term.as_independent(sympy.Heaviside, as_Add=False)[::-1] for term in sympy.Add.make_args(expr)]
    are_steps = len(found) == 2 and all(isinstance(step, sympy.Heaviside) for step, _ in found)
    return found if are_steps and found[0][0].args[0] + found[1][0].args[0] == 0 else []


class Writer:
    """Turns the skeletons of one report into printed forms, which share their abbreviations."""

    def __init__(
        self,
        theory: Theory,
        given: Mapping[Symbol, Expr],
        digits: int | None,
        formulas: Mapping[Quantity, Formula],
        readable: bool,
    ) -> None:
        self._unasked = READABLE_DIGITS if readable else _DOUBLE_DIGITS  # for what has no exact form
        self.theory, self.given, self.digits = theory, given, digits
        self.quantities, self.formulas = list(formulas), list(formulas.values())
        self._conditions: dict[object, Node] = {}

    @cached_property
    def compactor(self) -> Compactor:
        compactor = _compactor(self.theory, self.given, self.quantities)
        demanded = (value for formula in self.formulas for value in formula.nonzero if value.field is compactor.field)
        compactor.excluded = list({id(value): value for value in demanded if value.generators()}.values())
        return compactor

    @cached_property
    def rounder(self) -> rounding.DecimalWriter:
        walk, sample = self.theory.walk, self.theory.system.sample.point
        generic = {variable: sympy.Rational(5 + place, 13) for place, variable in enumerate(VARIABLES)}
        places = [float(place) for place in walk.spec.walls.positions() if place.is_number] if walk.spec.walls else []
        positive = {*walk.nonnegative, *walk.speeds, t}
        return rounding.DecimalWriter(self.compactor.names, positive, sample | generic, places)

    def _size(self, node: Node) -> int:
        return node.cost + sum(each.cost for each in self.compactor.names.needed([node]).values())

    def _short_form(self, expr: Expr, new_names: bool) -> Node | None:
        """The exact form, unless digits are wanted and it has something to round."""
        if has_numerical_root(expr):
            return None
        if self.digits is None:
            return self.compactor.compact(expr, new_names)
        if longest_integer(expr) > _MAY_BE_SHORT:
            return None
        node = self.compactor.compact(expr, new_names)
        everything = [node, *self.compactor.names.needed([node]).values()]
        # In a symbolic Γ the √3 of a hexagon is part of the physics. In a numerical one it is part of a root.
        surds = not is_numerical(self.theory.walk) and not node.names <= {"I", "pi", "t_prime"}
        return node if all(rounding.has_only_short_numbers(each, surds) for each in everything) else None

    def node(self, expr: Expr, new_names: bool = True) -> Node:
        """Only a condition is written without `new_names`."""
        return self._short_form(expr, new_names) or self.rounder.write(
            expr, self.digits or self._unasked, scale_free=not new_names
        )

    def _shortest(self, formula: Formula) -> Node:
        if self.digits is None and self.theory.walk.spec.walls and (cases := _cases(formula.printed)):
            return tree.add(tree.times(self.node(step), self.node(value)) for step, value in cases)
        if self.digits is None or formula.expr.has(t):
            return self.node(formula.printed)
        flat = self.node(formula.expr)
        harmonics = self.theory.system.rotation and is_numerical(self.theory.walk)  # no help once they are numbers
        if formula.staged is None or flat.cost <= _SHORT_ENOUGH or harmonics:
            return flat
        return min(flat, self.node(formula.staged), key=self._size)

    def result(self, quantity: Quantity, formula: Formula, more_digits: bool) -> Result:
        """With `more_digits`, a sum whose terms nearly cancel gets the digits that it needs."""
        node, notes = self._shortest(formula), [formula.note]
        if self.digits and (lost := self.rounder.lost_digits(node, formula.expr, self.digits)) > _HARMLESS_LOSS:
            if more_digits and lost <= _MOST_ADDED_DIGITS:
                node = self.rounder.write(formula.printed, self.digits + lost)
                notes.append(f"its terms nearly cancel, so it is given to {self.digits + lost} digits")
            else:
                notes.append(
                    f"each number is right, but the terms nearly cancel, and at some times their sum loses {lost} "
                    "digits; ask for more digits, or for its value at one time"
                )
        if not formula.has_all_conditions:
            notes.append("the search for its conditions was cut short, so it may be 0/0 at further special values")
        atoms = [([*map(self.node, atom.position)], self.node(atom.mass)) for atom in formula.atoms]
        return Result(
            quantity, node, "; ".join(filter(None, notes)), atoms, [*map(self.node, formula.edges)], formula.expr
        )

    def with_conditions(self, result: Result, formula: Formula) -> Result:
        system = self.theory.system
        poles = divisors(system, result.nodes(), self.compactor.names)
        printed = (
            PrintedCondition(self._condition(each.expr), each.relation).bare()
            for each in conditions(system, formula, poles)
        )
        return replace(result, conditions=merged(printed))

    def _condition(self, expr: Expr) -> Node:
        """Several results mostly share a condition, which is written once."""
        is_fraction = isinstance(expr, Part) and isinstance(expr.value, Frac) and not expr.label
        key = (id(expr.value.field), repr(expr.value)) if is_fraction else expr
        if key not in self._conditions:
            self._conditions[key] = self.node(expr, new_names=False)
        return self._conditions[key]

    def finished(self, results: list[Result], fits: Fits | None) -> list[Result]:
        """Once all the names exist, each is used wherever it fits. Between walls, a few more may spare a third line."""
        if self.digits:
            definitions = self.compactor.names.definitions
            for name, meaning in {**self.given, **self.theory.walk.eliminated}.items():
                if str(name) in definitions and not rounding.has_only_short_numbers(definitions[str(name)], True):
                    definitions[str(name)] = rounding.entry(meaning, self.digits)
        if self.digits or any(formula.is_numerical for formula in self.formulas):
            return results
        results = self._with_every_name(results)
        if not fits or not (walls := self.theory.walk.spec.walls):
            return results
        start, names = {*map(str, walls.start.free_symbols)}, self.compactor.names
        shorter = [
            replace(each, node=on_two_lines(each.node, partial(fits, each.quantity.name), names, start))
            for each in results
        ]
        if shorter == results:
            return results
        names.optional.clear()  # to write one out again could bring the third line back
        return self._with_every_name(shorter)

    def _with_every_name(self, results: list[Result]) -> list[Result]:
        old = union(result.conditions for result in results)
        nodes = [*(node for result in results for node in result.nodes()), *(each.node for each in old)]
        finished = iter(self.compactor.finished(nodes))
        results = [result.with_nodes(finished) for result in results]
        new = {each.key: PrintedCondition(next(finished), each.relation).bare() for each in old}
        return [replace(result, conditions=merged(new[each.key] for each in result.conditions)) for result in results]
