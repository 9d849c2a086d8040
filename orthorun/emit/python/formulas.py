"""The formulas that a module needs. A closed form is derived, and shortened, only if the module is going to use it."""

from collections.abc import Sequence

import sympy

from orthorun.algebra.parts import fractions_of
from orthorun.emit.python import along_axis
from orthorun.emit.python.cancellation import without_cancellation
from orthorun.emit.python.long_numbers import Plain, has_long_numbers
from orthorun.emit.python.statements import Written, listed
from orthorun.emit.python.transforms import OfTime, of_time
from orthorun.errors import InputError, UndefinedError, located
from orthorun.forms import tree
from orthorun.forms.tree import Call, Leaf, Node
from orthorun.model.walk import Walk
from orthorun.report.results import report
from orthorun.theory.family import Domain, Form, Observable, Quantity, Regime
from orthorun.theory.quantities import Theory, require_setting, select
from orthorun.theory.settings import setting_of

_QUICKER_THAN_THE_SOLVER = 300  # operations


def _with_sure_step(node: Node) -> Node | None:
    return Call("_sure_step", node.children) if isinstance(node, Call) and node.head == "Heaviside" else None


def is_scattering(quantity: Quantity) -> bool:
    """Whether it is F(k, t), which a module finds from the walk itself."""
    family = quantity.family
    return (family.observable, family.domain, family.regime) == (
        Observable.PROPAGATOR,
        Domain.WAVE_TIME,
        Regime.ALL_TIMES,
    )


class Formulas:
    """`rounding` says that the module's numbers are doubles, and `root_sums` that it can sum over roots."""

    def __init__(self, walk: Walk, named: Sequence[str], *, rounding: bool, root_sums: bool) -> None:
        self.theory = Theory(walk)
        self._rounding, self._root_sums = rounding, root_sums
        self.quantities: list[Quantity] = []
        self.missing: list[str] = []  # the defaults that do not exist for this walk
        self.timed: dict[Quantity, OfTime] = {}
        worth_printing = []
        self._unknown: set[Quantity] = set()  # those along an axis whose closed form is none, or not worth finding
        names = named or setting_of(walk).in_module(walk)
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
        if quantity.family.form is Form.EQUATION:
            raise InputError(f"{quantity.name} is an equation, not a number; ask for determinant instead")
        with located(self.theory.walk.spec.source), located(quantity.name):
            require_setting(quantity, self.theory.walk)
            if is_scattering(quantity):
                return False
            timed = of_time(self.theory.system, quantity)
        if along_axis.is_along_axis(quantity) and not along_axis.has_closed_form(self.theory, quantity):
            self._unknown.add(quantity)
            return False
        if timed:
            self.timed[quantity] = timed
            short = not has_long_numbers(each.value for each in timed.transforms)
            return short and (self._root_sums or timed.has_simple_roots)
        formula = self.theory.formula(quantity)
        if quantity.family.form is Form.DENSITY and not along_axis.is_along_axis(quantity):
            return True
        numbers = formula.expr.atoms(sympy.Rational)
        constants = [self.theory.system.field.convert(number) for number in numbers]
        return not has_long_numbers([*fractions_of(formula.expr), *constants])

    @property
    def names(self) -> list[str]:
        """Those of the parameters, and then those of the abbreviations."""
        return [*(symbol.name for symbol in self.theory.walk.parameters), *self.report.names.definitions]

    def written(self, node: Node) -> Written:
        """With the abbreviations that it uses."""
        return Written(node, self.report.names.needed([node]))

    def closed_form(self, quantity: Quantity) -> Written | None:
        """None for a function of time that is better evaluated in another way."""
        if result := self.printed.get(quantity):
            formula = self.written(result.node)
            # A function of time has a bound on its rounding error to warn it.
            return without_cancellation(formula) if self._rounding and quantity not in self.timed else formula
        return None if quantity in self.timed else Plain(self._rounding).written(self.theory.formula(quantity).expr)

    def with_margins(self, quantity: Quantity) -> Written | None:
        """A closed form along an axis, followed by all that must be positive for it to hold."""
        if quantity not in self.printed or not along_axis.takes_solver(quantity, self.theory.walk):
            return None
        node = self.printed[quantity].node
        definitions = self.written(node).definitions | {"_value": node}
        if sum(each.cost for each in definitions.values()) > _QUICKER_THAN_THE_SOLVER:
            return None
        definitions = {name: tree.replaced(each, _with_sure_step) for name, each in definitions.items()}
        return Written(listed([Leaf("_value"), *along_axis.margins(self.theory, quantity)]), definitions)

    def note(self, quantity: Quantity) -> str:
        if quantity in self._unknown:
            return "it is found by solving the walk's differential equation numerically"
        if quantity in self.timed or is_scattering(quantity):
            return self.printed[quantity].note if quantity in self.printed else ""
        return self.theory.formula(quantity).note
