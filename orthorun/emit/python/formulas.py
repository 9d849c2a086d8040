"""The formulas that a module needs. A closed form is derived, and shortened, only if the module is going to use it."""

from collections.abc import Sequence

import sympy
from sympy import Expr

from orthorun.algebra.parts import all_parts, fractions_of
from orthorun.emit.python import along_axis
from orthorun.emit.python.cancellation import without_cancellation
from orthorun.emit.python.long_numbers import Plain, has_long_numbers
from orthorun.emit.python.statements import Written, calls, listed
from orthorun.emit.python.transforms import OfTime, of_time
from orthorun.errors import InputError, MissingMeanError, NoClosedFormError, UndefinedError, located
from orthorun.forms import tree
from orthorun.forms.tree import Call, Leaf, Node
from orthorun.model.turns import VonMises
from orthorun.model.walk import Walk
from orthorun.report.results import report
from orthorun.theory.family import Domain, Form, Observable, Quantity, Regime
from orthorun.theory.headings import renewal
from orthorun.theory.headings.hierarchy import harmonics_of
from orthorun.theory.headings.means import NamedMean
from orthorun.theory.quantities import Theory, require_setting, select
from orthorun.theory.settings import setting_of

_QUICKER_THAN_THE_SOLVER = 300  # operations
_IN_NUMPY = {"exp", "log", "cos", "sin", "cosh", "sinh", "atan", "Abs"}


def _with_sure_step(node: Node) -> Node | None:
    return Call("_sure_step", node.children) if isinstance(node, Call) and node.head == "Heaviside" else None


def _is_propagator(quantity: Quantity, domain: Domain) -> bool:
    family = quantity.family
    return (family.observable, family.domain, family.regime) == (Observable.PROPAGATOR, domain, Regime.ALL_TIMES)


def is_scattering(quantity: Quantity) -> bool:
    """Whether it is F(k, t), which a module finds from the walk itself."""
    return _is_propagator(quantity, Domain.WAVE_TIME)


def takes_every_harmonic(quantity: Quantity, walk: Walk) -> bool:
    """Whether it is F(k, t) or the propagator of a walk with a heading."""
    return walk.spec.heading is not None and (is_scattering(quantity) or _is_propagator(quantity, Domain.WAVE_LAPLACE))


class Formulas:
    """`rounding` says that the module's numbers are doubles, and `root_sums` that it can sum over roots even so."""

    def __init__(self, walk: Walk, named: Sequence[str], *, rounding: bool, root_sums: bool = False) -> None:
        self.theory = Theory(walk)
        self._rounding, self._root_sums = rounding, root_sums
        self.quantities: list[Quantity] = []
        self.missing: list[str] = []  # the defaults that do not exist for this walk
        self.reasons: dict[str, str] = {}  # of those that lack only a mean of a turning law
        self.timed: dict[Quantity, OfTime] = {}
        worth_printing = []
        self.unknown: set[Quantity] = set()  # those along an axis whose closed form is none, or not worth finding
        names = named or setting_of(walk).in_module(walk)
        for quantity in dict.fromkeys(each for name in names for each in select(name, walk)):
            try:
                if self._is_worth_printing(quantity):
                    worth_printing.append(quantity)
            except UndefinedError as error:
                if named:
                    raise
                self.missing.append(quantity.name)
                if isinstance(error, MissingMeanError):
                    self.reasons[quantity.name] = str(error).rpartition(f"{quantity.name}: ")[2]
            else:
                self.quantities.append(quantity)
        helpers = (along_axis.shortcut_of(each, walk) for each in self.quantities if rounding)
        worth_printing += [each for each in helpers if each not in self.quantities and self._is_worth_printing(each)]
        self.report = report(self.theory, [], worth_printing, decaying=True)
        self.printed = {result.quantity: result for result in self.report.results}

    def _is_worth_printing(self, quantity: Quantity) -> bool:
        if quantity.family.form is Form.EQUATION:
            raise InputError(f"{quantity.name} is an equation, not a number; ask for determinant instead")
        with located(self.theory.walk.spec.source), located(quantity.name):
            require_setting(quantity, self.theory.walk)
            if takes_every_harmonic(quantity, self.theory.walk):
                harmonics = harmonics_of(self.theory.system)
                harmonics.means.require(None)
                return not is_scattering(quantity) and renewal.runs_are_independent(harmonics.heading)
            if is_scattering(quantity):
                return False
        if along_axis.is_along_axis(quantity):
            if not along_axis.has_closed_form(self.theory, quantity):
                self.unknown.add(quantity)
                return False
        elif timed := self._of_time(quantity):
            self.timed[quantity] = timed
            is_short = not has_long_numbers(each.value for each in timed.transforms)
            return is_short and (self._sums_over_roots(timed) or timed.has_simple_roots)
        else:
            self._require_a_formula_in_code(quantity)
            if quantity.family.form is Form.DENSITY:
                return True
        formula = self.theory.formula(quantity)
        numbers = formula.expr.atoms(sympy.Rational)
        constants = [self.theory.system.field.convert(number) for number in numbers]
        return not has_long_numbers([*fractions_of(formula.expr), *constants])

    def _sums_over_roots(self, timed: OfTime) -> bool:
        return not self._rounding or (self._root_sums and timed.average is not None)

    def _of_time(self, quantity: Quantity) -> OfTime | None:
        if quantity.family.observable is Observable.OTHER:
            self.theory.formula(quantity)  # whose errors name the quantity themselves
        with located(self.theory.walk.spec.source), located(quantity.name):
            return of_time(self.theory, quantity)

    def _require_a_formula_in_code(self, quantity: Quantity) -> None:
        """The run-time code knows nothing else of this quantity, so its formula must be one that can be written."""
        formula, family = self.theory.formula(quantity), quantity.family
        if family.observable is Observable.POSITION:
            return
        if formula.is_numerical:
            raise NoClosedFormError(f"{quantity.name}: it has no closed form, and generated code has no method for it")
        if family.form is Form.DENSITY:
            raise NoClosedFormError(f"{quantity.name}: generated code has no method for a density of this kind")
        parts = [part for part in all_parts(formula.expr) if not isinstance(part, NamedMean)]
        skeletons = [formula.expr, *(part.value for part in parts if isinstance(part.value, Expr))]
        functions = {type(each).__name__ for skeleton in skeletons for each in skeleton.atoms(sympy.Function)}
        if self._rounding and (lacking := functions - _IN_NUMPY):
            what = "a sum over roots" if "SumOverRoots" in lacking else f"the function {min(lacking)}"
            raise NoClosedFormError(
                f"{quantity.name}: NumPy modules have no method for {what} here; try --backend mpmath"
            )

    @property
    def has_von_mises(self) -> bool:
        heading = self.theory.walk.spec.heading
        return heading is not None and any(isinstance(law, VonMises) for law in heading.laws)

    @property
    def names(self) -> list[str]:
        """Those of the parameters, and then those of the abbreviations."""
        return [*(symbol.name for symbol in self.theory.walk.parameters), *self.report.names.definitions]

    def written(self, node: Node) -> Written:
        """With the abbreviations that it uses."""
        return Written(node, self.report.names.needed([node]))

    def closed_form(self, quantity: Quantity) -> Written | None:
        """None for a function of time that is better evaluated in another way."""
        timed, result = self.timed.get(quantity), self.printed.get(quantity)
        if timed and not result:
            return None
        if result and not self.has_von_mises:
            formula = self.written(result.node)
            if self._rounding and not timed:  # a function of time has a bound on its rounding error to warn it
                formula = without_cancellation(formula)
        else:  # only the skeleton still knows which names are the means of a von Mises law
            formula = Plain(self._rounding).written(self.theory.formula(quantity).expr)
        # The rates of a product of moments are sums of theirs, and may need more than square roots.
        if timed and not self._sums_over_roots(timed) and any(calls(node, "RootSum") for node in formula.nodes()):
            return None
        return formula

    def with_margins(self, quantity: Quantity) -> Written | None:
        """A closed form along an axis, followed by all that must be positive for it to hold."""
        if quantity not in self.printed or not along_axis.takes_shortcut(quantity, self.theory.walk):
            return None
        node = self.printed[quantity].node
        definitions = self.written(node).definitions | {"_value": node}
        if sum(each.cost for each in definitions.values()) > _QUICKER_THAN_THE_SOLVER:
            return None
        definitions = {name: tree.replaced(each, _with_sure_step) for name, each in definitions.items()}
        definitions = along_axis.with_decaying_roots(definitions, self.theory.walk)
        return Written(listed([Leaf("_value"), *along_axis.margins(self.theory, quantity)]), definitions)

    def note(self, quantity: Quantity) -> str:
        if quantity in self.unknown:
            return "it is found by solving the walk's differential equation numerically"
        if quantity in self.timed or is_scattering(quantity) or takes_every_harmonic(quantity, self.theory.walk):
            return self.printed[quantity].note if quantity in self.printed else ""
        return self.theory.formula(quantity).note
