"""Derived formulas in their printed form, with their abbreviations and conditions. Every output format starts here."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import sympy
from sympy import Expr, Symbol

from orthorun.algebra.parts import longest_integer
from orthorun.errors import InputError, UndefinedError
from orthorun.forms import tree
from orthorun.forms.abbreviations import Abbreviations
from orthorun.forms.decimals import rounding
from orthorun.forms.tree import Node
from orthorun.model.notes import Note
from orthorun.model.walk import Walk
from orthorun.report.conditions import PrintedCondition, shared, union
from orthorun.report.writer import READABLE_DIGITS, Fits, Result, Writer, is_numerical
from orthorun.theory.at_point import Point, formula_at
from orthorun.theory.family import Quantity
from orthorun.theory.formula import Formula
from orthorun.theory.headings import means
from orthorun.theory.quantities import Theory, select
from orthorun.theory.walls.printed.rewriting import as_printed

__all__ = ["READABLE_DIGITS", "Report", "Result", "report"]

_MAY_BE_READABLE = 48
_LONGEST_MEASURED = 10**6
_LONGEST_TYPED = 10**9


@dataclass(frozen=True)
class Report:
    walk: Walk
    results: list[Result]
    missing: dict[str, str]  # why a quantity is absent
    names: Abbreviations
    digits: int | None = None  # None for exact forms
    point: Point = field(default_factory=dict)
    notes: tuple[Note, ...] = ()

    @property
    def conditions(self) -> list[PrintedCondition]:
        """Those of any result."""
        return union(result.conditions for result in self.results)

    @cached_property
    def shared_conditions(self) -> list[PrintedCondition]:
        """Those of every result, which a document states once."""
        return shared([result.conditions for result in self.results])

    def own_conditions(self, result: Result) -> list[PrintedCondition]:
        """Those that a document states beside this result."""
        return [each for each in result.conditions if not any(map(each.follows_from, self.shared_conditions))]

    @property
    def definitions(self) -> dict[str, Node]:
        """Eliminated symbols, the author's abbreviations, and ours as far as they are used."""
        always = [tree.Leaf(str(name)) for name in (*self.walk.eliminated, *self.walk.definitions)]
        used = [*(node for result in self.results for node in result.nodes()), *(node for node, _ in self.conditions)]
        return self.names.needed([*always, *used])

    def arguments(self, quantity: Quantity) -> list[Node]:
        """The variables of a quantity, or the values that they were given."""
        values = (tree.from_sympy(self.point.get(variable, variable)) for variable in quantity.variables)
        return [rounding.as_typed(value) for value in values]


def _collect(
    walk: Walk, defaults: Sequence[str], named: Sequence[str | Quantity], derive: Callable[[Quantity], Formula]
) -> tuple[dict[Quantity, Formula], dict[str, str]]:
    """The formulas, and why the others do not exist. Only a missing one that was `named` is an error."""
    found: dict[Quantity, Formula] = {}
    missing: dict[str, str] = {}
    selections = [(name, select(name, walk) if isinstance(name, str) else [name]) for name in (*defaults, *named)]
    for name, quantities in selections:
        for quantity in quantities:
            try:
                found[quantity] = derive(quantity)
            except UndefinedError as error:
                if name in named:
                    raise
                missing[quantity.name] = str(error).partition(f"{quantity.name}: ")[2]
    return found, missing


def _longest_readable(walk: Walk) -> int | None:
    """The largest integer that is printed unasked. Numbers that were not measured may grow a little longer."""
    weights = [weight for row in walk.spec.weights for weight in row]
    if heading := walk.spec.heading:
        if means.rounded_digits(heading):
            return _LONGEST_MEASURED
        if walk.size > 1 and is_numerical(walk) and means.has_irrational_means(heading):
            return 0  # among several states, named numbers make a formula as long as symbols would
    if any(max(abs(number.p), number.q) >= 1000 for weight in weights for number in weight.atoms(sympy.Rational)):
        return _LONGEST_MEASURED
    return _LONGEST_TYPED if is_numerical(walk) else None


def report(
    theory: Theory,
    defaults: Sequence[str],
    named: Sequence[str | Quantity] = (),
    given: Mapping[Symbol, Expr] | None = None,
    *,
    digits: int | None = None,
    readable: bool = False,
    point: Point | None = None,
    decaying: bool = False,
    fits: Fits | None = None,
) -> Report:
    """`given` replaces the abbreviations of the model file, and `point` gives values to variables.

    Without `digits` the forms are exact; but if they must be `readable`, they are rounded when their integers are long.
    With `decaying`, results between walls keep the exponentials that cannot overflow, as rounded ones always do.
    """
    walk, point = theory.walk, point or {}
    formulas, missing = _collect(walk, defaults, named, lambda quantity: formula_at(theory, quantity, point))
    remarks = []
    if walk.spec.heading and (rounded := means.rounded_digits(walk.spec.heading)) and not readable:
        remarks.append(Note(f"the means of the turning angles are rounded to {rounded} decimal places"))
    for variable in point:
        if not any(variable in quantity.variables for quantity in formulas):
            if not missing:
                raise InputError(f"{variable} has a value, but nothing that was asked for depends on {variable}")
            remarks.append(Note(f"the value of {variable} is not used, since no result depends on {variable}"))

    def written(digits: int | None, *notes: Note) -> Report:
        shown = formulas
        if not digits and not decaying:
            shown = {quantity: as_printed(theory.system, formula) for quantity, formula in formulas.items()}
        writer = Writer(theory, walk.definitions if given is None else given, digits, shown, readable)
        results = [writer.result(quantity, formula, bool(notes)) for quantity, formula in shown.items()]
        results = [writer.with_conditions(result, shown[result.quantity]) for result in results]
        return Report(
            walk, writer.finished(results, fits), missing, writer.compactor.names, digits, point, (*remarks, *notes)
        )

    if digits or not readable or (longest := _longest_readable(walk)) is None:
        return written(digits)
    closed = (formula for formula in formulas.values() if not formula.is_numerical)
    if longest and all(longest_integer(formula.expr) <= _MAY_BE_READABLE for formula in closed):
        exact = written(None)
        nodes = [*(node for result in exact.results for node in result.nodes()), *exact.definitions.values()]
        if all(rounding.largest_integer(node) <= longest for node in nodes):
            if any(rounding.has_numerical_roots(node) for node in nodes):
                return replace(
                    exact, notes=(*remarks, Note("--digits writes out the numerical roots that are summed over"))
                )
            return exact
    advice = "the exact fractions are too long to read; --digits or --exact changes that"
    return written(READABLE_DIGITS, Note(f"numbers are rounded to {READABLE_DIGITS} digits, since {advice}"))
