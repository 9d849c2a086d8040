"""The true values that claims are compared with, each derived once."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import sympy
from sympy import Expr, Symbol

from orthorun.algebra import balls, ring
from orthorun.algebra.field import Frac
from orthorun.algebra.guarded import substitute
from orthorun.algebra.identity import in_exponentials, with_signs
from orthorun.algebra.parts import Computed, NumericalRoot, Part, collected, hold
from orthorun.algebra.programs import Numerical
from orthorun.algebra.subexpressions import holds, of_kind, tree_size
from orthorun.checking import structure
from orthorun.checking.calculus.series import value_at
from orthorun.checking.comparing import densities
from orthorun.checking.subject import Subject, subject_of
from orthorun.checking.undecided import UndecidedError
from orthorun.checking.wording import inequality
from orthorun.errors import InputError, MissingMeanError, NoClosedFormError, UndefinedError, located
from orthorun.model.assumptions import Assumption, Relation
from orthorun.model.domain import Domain
from orthorun.model.walk import Walk
from orthorun.symbols import t
from orthorun.theory.at_point import Point, formula_at
from orthorun.theory.family import Motion, Quantity, Regime
from orthorun.theory.formula import Formula
from orthorun.theory.quantities import Theory, require_setting
from orthorun.theory.settings import FREE, TRAP, setting_of

# Subexpressions, with every repeat. A larger formula is judged by numbers alone, in steps of the smaller size.
_LARGEST_WRITTEN, _LARGEST_STEP = 100_000, 200
_COMPUTED_DIGITS = 28
_SWITCHES = (sympy.Abs, sympy.Heaviside, sympy.DiracDelta)
_Key = tuple[Walk, str, tuple[tuple[Symbol, Expr], ...]]


def _written_out(skeleton: Expr) -> Expr:
    # SymPy takes long to ask itself whether a hyperbolic function is finite, whenever one is raised to a power.
    plain = {each: in_exponentials(each) for each in skeleton.atoms(sympy.cosh, sympy.sinh)}
    return densities.written_out(skeleton.xreplace(plain))


def _with_hidden_steps(skeleton: Expr) -> Expr:
    """Written out, but for what is long or rests on numerical roots. Its moduli, steps and peaks stay in sight."""

    @cache
    def written(node: Expr) -> Expr:
        if isinstance(node, Part):
            return hidden(written(collected(node.value) if isinstance(node.value, Frac) else node.value))
        if isinstance(node, NumericalRoot):
            return Numerical.of(node)
        if node.is_Atom:
            return node
        arguments = [*map(written, node.args)]
        if any(holds(each, *_SWITCHES) for each in arguments):
            arguments = [*map(hidden, arguments)]
        return node.func(*arguments, evaluate=False) if node.is_Function else node.func(*arguments)

    @cache
    def hidden(expr: Expr) -> Expr:
        is_unwieldy = holds(expr, Numerical) or tree_size(expr) > _LARGEST_STEP
        return Numerical.of(expr) if is_unwieldy and not holds(expr, *_SWITCHES) else expr

    return hidden(written(skeleton))


def require_derivable(quantity: Quantity, walk: Walk) -> None:
    """A formula has no verdict if its quantity exists, but is not derived for this walker or in a trap."""
    with located(quantity.name):
        if quantity.family.motion is (Motion.VELOCITIES if walk.spec.heading else Motion.HEADING):
            raise UndecidedError(quantity.family.motion.value)
        try:
            require_setting(quantity, walk)
        except UndefinedError as error:
            exists = (
                quantity.family.regime in (Regime.ALL_TIMES, Regime.STATIONARY) and FREE in quantity.family.settings
            )
            raise UndecidedError(str(error)) if exists and setting_of(walk) is TRAP else error from None


def _computed_once(number: Computed) -> Expr:
    """Each further digit takes more harmonics, so it gets those that a verdict needs and no more."""
    middle = balls.certified(number.calculate, _COMPUTED_DIGITS, 0)
    with ring.ball_precision(balls.bits_for(_COMPUTED_DIGITS)):
        error = ring.real_ball(0, abs(middle) * 10.0**-_COMPUTED_DIGITS)
        value = middle + ring.ball(error, error)
    return Computed.by(lambda: value)


class Derivations:
    def __init__(self) -> None:
        self._theories: dict[Walk, Theory] = {}
        self._walks: dict[tuple[Walk, tuple[Expr, ...]], Walk] = {}
        self._started: dict[tuple[Walk, str], Walk] = {}
        self._domains: dict[tuple[Walk, tuple[Expr, ...]], Domain] = {}
        self._values: dict[_Key, Expr] = {}
        self._numerical: dict[_Key, Formula] = {}  # which exist only at a value of s

    def theory(self, walk: Walk) -> Theory:
        return self._theories.setdefault(walk, Theory(walk))

    def domain(self, walk: Walk, assumed: Sequence[Expr] = ()) -> Domain:
        if (key := (walk, tuple(assumed))) not in self._domains:
            self._domains[key] = Domain(walk, assumed)
        return self._domains[key]

    def assuming(self, walk: Walk, assumed: Sequence[Expr]) -> Walk:
        """The walk with those of a claim's assumptions that are about its parameters."""
        bounds = tuple(bound for bound in assumed if set() < bound.free_symbols <= set(walk.parameters))
        if bounds and (walk, bounds) not in self._walks:
            added = (Assumption(bound, Relation.POSITIVE, inequality(bound)) for bound in bounds)
            self._walks[walk, bounds] = Walk(replace(walk.written, assumptions=(*walk.written.assumptions, *added)))
        return self._walks[walk, bounds] if bounds else walk

    def starting_in(self, walk: Walk, state: str) -> Walk:
        """The same walk from one state. With no state, it is the walk itself."""
        if state and (walk, state) not in self._started:
            weights = tuple(sympy.Integer(each == state) for each in walk.spec.states)
            self._started[walk, state] = Walk(replace(walk.written, initial=weights))
        return self._started[walk, state] if state else walk

    def _signed_formula(self, walk: Walk, subject: Subject, point: Point) -> tuple[Formula, Point]:
        """With the values that are still to be put in. They come last where they can, as a limit may be needed."""
        assert subject.quantity
        first = {variable: value for variable, value in point.items() if variable not in subject.coordinates}
        if (key := (walk, subject.name, tuple(first.items()))) not in self._numerical:
            try:
                return self.theory(walk).formula(subject.quantity), point
            except NoClosedFormError:
                if subject.quantity.variables == (t,):
                    raise NoClosedFormError(
                        f"{subject.name} has no closed form in time for this walk, so it can be judged only where it "
                        "stands alone and equals a formula for all times; or compare with `orthorun derive --at t=…`"
                    ) from None
                self._numerical[key] = formula_at(self.theory(walk), subject.quantity, first)
        return self._numerical[key], {}

    def is_known_by_transform(self, walk: Walk, name: str) -> bool:
        """Whether it is a function of time between walls that has no closed form."""
        quantity = subject_of(name, walk).quantity
        if quantity and quantity.variables == (t,) and quantity.family.is_along_axis and quantity.family.at_point:
            try:
                self.theory(walk).formula(quantity)
            except UndefinedError as error:
                return isinstance(error, NoClosedFormError)
        return False

    def conditions(self, walk: Walk, name: str, point: Point) -> list[Expr]:
        """What must be positive for the formula of a quantity that turns on signs."""
        formula, _ = self._signed_formula(walk, subject_of(name, walk), point)
        return [_written_out(hold(value)) for value in formula.positive]

    def _value_at(self, walk: Walk, quantity: Quantity, point: Point) -> Expr:
        try:
            value = formula_at(self.theory(walk), quantity, point).expr
        except MissingMeanError as error:
            raise UndecidedError(str(error)) from None
        except NoClosedFormError:
            if not (walk.spec.heading and quantity.family.at_point):
                raise
            missing = [each for each in (*walk.parameters, *quantity.variables) if not point.get(each, each).is_number]
            raise NoClosedFormError(
                f"{quantity.name} has no closed form for this walk, so it can be judged only in numbers; "
                f"give values with at for {', '.join(map(str, missing))}"
            ) from None
        return _computed_once(value) if isinstance(value, Computed) else _written_out(value)

    def _derive(self, walk: Walk, name: str, point: Point) -> Expr:
        subject = subject_of(name, walk)
        if subject.quantity is None:
            return value_at(structure.statements(walk)[name](), point)
        require_derivable(subject.quantity, walk)
        if subject.is_spreading:
            with located(name):
                return densities.closed_form(walk, subject.quantity)
        if subject.is_equation:
            raise InputError(f"{name} is an equation, and has no value; give it as latex, or claim the determinant")
        if not subject.turns_on_signs and not subject.coordinates:
            return self._value_at(walk, subject.quantity, point)
        formula, rest = self._signed_formula(walk, subject, point)
        skeleton = densities.with_peaks(formula, subject.coordinates)
        if formula.is_numerical or tree_size(whole := _written_out(skeleton)) > _LARGEST_WRITTEN:
            whole = _with_hidden_steps(skeleton)
        # The walls decide the step at a start on a wall, so that the density has one value there.
        signs = self.domain(walk).signs
        steps = {step: with_signs(step, signs) for step in of_kind(whole, sympy.Heaviside)}
        whole = substitute(whole, steps, is_trusted=True)
        return whole if subject.coordinates else value_at(whole, rest, signs)

    def value(self, walk: Walk, name: str, point: Point | None = None) -> Expr:
        """In the walk's parameters. A density comes whole, with its delta peaks, and the `point` is not yet in it."""
        if (key := (walk, name, tuple((point or {}).items()))) not in self._values:
            self._values[key] = self._derive(walk, name, point or {})
        return self._values[key]
