"""The formulas that a module needs. A closed form is derived, and shortened, only if the module is going to use it."""

from collections.abc import Sequence

import sympy

from orthorun.algebra.parts import fractions_of
from orthorun.emit.python.cancellation import without_cancellation
from orthorun.emit.python.long_numbers import Plain, has_long_numbers
from orthorun.emit.python.statements import Written
from orthorun.emit.python.transforms import OfTime, of_time
from orthorun.errors import UndefinedError, located
from orthorun.model.walk import Walk
from orthorun.theory.quantities import Quantity, Theory, default_names, require_space, select
from orthorun.theory.report import report


class Formulas:
    """`rounding` says that the module's numbers are doubles, and `root_sums` that it can sum over roots."""

    def __init__(self, walk: Walk, named: Sequence[str], *, rounding: bool, root_sums: bool) -> None:
        self.theory = Theory(walk)
        self._rounding, self._root_sums = rounding, root_sums
        self.quantities: list[Quantity] = []
        self.missing: list[str] = []  # the defaults that do not exist for this walk
        self.timed: dict[Quantity, OfTime] = {}
        worth_printing = []
        names = named or [*default_names(walk), "scattering"]
        for quantity in dict.fromkeys(each for name in names for each in select(name, walk)):
            try:
                if self._is_worth_printing(quantity):
                    worth_printing.append(quantity)
            except UndefinedError:
                if named:
                    raise
                self.missing.append(quantity.name)
            else:
                self.quantities.append(quantity)
        self.report = report(self.theory, [], worth_printing)
        self.printed = {result.quantity: result for result in self.report.results}

    def _is_worth_printing(self, quantity: Quantity) -> bool:
        with located(self.theory.walk.spec.source), located(quantity.name):
            require_space(quantity, self.theory.walk)
            if quantity.family.name == "scattering":
                return False
            timed = of_time(self.theory.system, quantity)
        if timed:
            self.timed[quantity] = timed
            short = not has_long_numbers(each.value for each in timed.transforms)
            return short and (self._root_sums or timed.has_simple_roots)
        formula = self.theory.formula(quantity)
        if quantity.family.name in ("density", "marginal"):
            return True
        numbers = formula.expr.atoms(sympy.Rational)
        constants = [self.theory.system.field.convert(number) for number in numbers]
        return not has_long_numbers([*fractions_of(formula.expr), *constants])

    @property
    def names(self) -> list[str]:
        """Those of the parameters, and then those of the abbreviations."""
        return [*(symbol.name for symbol in self.theory.walk.parameters), *self.report.names.definitions]

    def closed_form(self, quantity: Quantity) -> Written | None:
        """None for a function of time that is better evaluated in another way."""
        if result := self.printed.get(quantity):
            formula = Written(result.node, self.report.names.needed([result.node]))
            # A function of time has a bound on its rounding error to warn it.
            return without_cancellation(formula) if self._rounding and quantity not in self.timed else formula
        return None if quantity in self.timed else Plain(self._rounding).written(self.theory.formula(quantity).expr)

    def note(self, quantity: Quantity) -> str:
        if quantity in self.timed or quantity.family.name == "scattering":
            return self.printed[quantity].note if quantity in self.printed else ""
        return self.theory.formula(quantity).note
