"""The values of the two sides of a link, and their exact comparison."""

import copy
import itertools
from collections.abc import Sequence
from contextlib import suppress

import sympy
from sympy import Expr, ImmutableMatrix, Symbol

from orthorun.algebra.guarded import call, substitute
from orthorun.algebra.identity import vanishes
from orthorun.algebra.subexpressions import holds, nodes, of_kind, outermost
from orthorun.checking.calculus.asymptotics import SHORT_TIMES
from orthorun.checking.calculus.exponentials import without_decay
from orthorun.checking.calculus.operators import OPERATORS, at_point, worked_out
from orthorun.checking.comparing import densities
from orthorun.checking.comparing.comparison import Outcome, Status, all_of
from orthorun.checking.comparing.distributions import (
    SMOOTH,
    compare_distributions,
    peaks,
    smooth_part,
    without_peaks_at,
)
from orthorun.checking.comparing.time_courses import compare_by_transform
from orthorun.checking.derivations import Derivations
from orthorun.checking.equations.equations_of_motion import compare_pde
from orthorun.checking.regimes import open_sign
from orthorun.checking.subject import subject_of
from orthorun.checking.undecided import UndecidedError
from orthorun.checking.vocabulary import Vocabulary
from orthorun.checking.wording import inequality, text
from orthorun.errors import InputError, NoClosedFormError, UndefinedError
from orthorun.model.domain import Domain, between_walls
from orthorun.model.walk import Walk
from orthorun.reading.tex.notation import INFINITY, At, Derived, Integrated, LimitOf, Slope
from orthorun.symbols import SPACE, VARIABLES, WAVE, s, t
from orthorun.theory.at_point import Point
from orthorun.theory.family import Regime


def quantities_in(expr: Expr) -> set[Derived]:
    return of_kind(expr, Derived)


def _extremes(places: Sequence[Expr], whole: Expr) -> list[Expr]:
    """The places, with each variable of an integral in `whole` at either of its ends."""
    found = list(places)
    for integral in of_kind(whole, Integrated):
        _, variable, *ends = integral.args
        if variable.is_Dummy:
            found = list(dict.fromkeys(place.xreplace({variable: end}) for place in found for end in ends))
    return found


class Sides:
    """In a side, `Derived` symbols stand for the true values of quantities. An integral `counts_peaks` of a density."""

    def __init__(self, vocabulary: Vocabulary, derivations: Derivations, domain: Domain, counts_peaks: bool) -> None:
        self._counts_peaks, self._counts_ends = counts_peaks, True
        self.vocabulary, self.derivations, self.domain = vocabulary, derivations, domain
        self.subject, self.walk = vocabulary.subject, vocabulary.walk
        self._axes = (t,) if t in self.subject.coordinates else SPACE

    @property
    def quantity(self) -> Derived:
        return Derived(self.subject.name)

    def about(self, name: str, walk: Walk) -> "Sides":
        """The sides of the same claim on another quantity, or another walk with the same parameters."""
        other = copy.copy(self)
        other.subject, other.walk = subject_of(name, walk), walk
        return other

    def narrowed(self, quantities: set[Derived]) -> "tuple[Sides, dict[Expr, Expr]]":
        """The sides of a claim on the one start, and the one member of the family, that all of these have.

        It comes with the names that the quantities have there.
        """
        starts, names = {each.start for each in quantities}, [each.quantity for each in quantities]
        if len(starts) != 1:
            return self, {}
        name = names[0] if len(names) == 1 and self.subject.has_member(names[0]) else self.subject.name
        walk = self.derivations.starting_in(self.walk, starts.pop())
        return self.about(name, walk), {each: each.starting_in("") for each in quantities}

    def true_value(self, name: str, is_general: bool = False) -> Expr:
        """At the claim's point, unless `is_general`. Of a density, the continuous part."""
        return self._true_value(name, {} if is_general else self.vocabulary.point)

    def _true_value(self, name: str, point: Point) -> Expr:
        is_own, walk = name == self.subject.name, self.derivations.starting_in(self.walk, Derived(name).start)
        name = Derived(name).quantity
        try:
            value = self._derived(name, walk, point)
        except UndefinedError as error:
            raise error if is_own else UndecidedError(str(error)) from None
        return at_point(smooth_part(value), point, self.domain) if subject_of(name, walk).coordinates else value

    def _derived(self, name: str, walk: Walk, point: Point) -> Expr:
        if not subject_of(name, walk).turns_on_signs:
            return self.derivations.value(walk, name, point)
        walk = self.derivations.assuming(walk, self.domain.assumed)
        if (sign := open_sign(self.derivations.conditions(walk, name, point), self.domain)) is not None:
            raise UndefinedError(f"{name} exists in this form only where {inequality(sign)}")
        return self.derivations.value(walk, name, point)

    def _require_inside(self, variable: Symbol, places: Sequence[Expr]) -> None:
        """Beyond a wall the formula goes on, but the quantity does not."""
        walls = self.walk.spec.walls
        if not walls or variable not in (walls.start, SPACE[walls.axis]):
            return
        for wall, place in itertools.product(walls, places):
            distance = self.vocabulary.in_parameters(int(wall.side) * (wall.at - place))
            is_beyond = distance.coeff(INFINITY).is_negative if distance.has(INFINITY) else distance.is_negative
            if is_beyond or (not distance.has(INFINITY) and open_sign([distance], self.domain) is not None):
                raise UndecidedError(f"{variable} = {text(place)} is not always between the walls")

    def _is_over_density(self, node: Expr) -> bool:
        if not isinstance(node, Integrated) or not self.subject.coordinates or not node.has(self.quantity):
            return False
        return node.args[1].is_Dummy or node.args[1] in self.subject.coordinates

    def _with_whole_density(self, integral: Expr, point: Point) -> Expr:
        """The density in it has its peaks, and is 0 beyond the walls."""
        whole = self._derived(self.subject.name, self.walk, point)
        if not self._counts_peaks:
            whole = smooth_part(whole)
        elif not self._counts_ends:
            whole = without_peaks_at(whole, integral.args[2:], self.domain.signs, self._axes)
        inside = [] if self.subject.is_about_exit else between_walls(self.walk)
        steps = sympy.Mul(*(call(sympy.Heaviside, distance) for distance in inside))
        constants = {each: each for each in of_kind(integral, At) if not each.args[2].has(integral.args[1])}  # P(0)
        return substitute(integral, {self.quantity: steps * whole} | constants, is_trusted=True)

    def _operated(self, node: Expr) -> Expr:
        """One operator with all that it acts on. The claim's `at` comes after it."""
        vocabulary = self.vocabulary
        for each in nodes(node):
            if isinstance(each, OPERATORS) and (variable := each.args[1]).is_Symbol and not variable.is_Dummy:
                is_fixed = variable in vocabulary.settings and isinstance(each, At | LimitOf)
                if is_fixed and vocabulary.in_parameters(each.args[2] - variable) == 0:  # at has done it already
                    return self._operated(substitute(node, {each: each.args[0]}))
                if variable not in (*VARIABLES, *self.walk.parameters):
                    raise UndecidedError(f"{variable} is not free here, so it cannot be varied")
                if isinstance(each, At | Integrated) and quantities_in(each) and not self._is_over_density(each):
                    self._require_inside(variable, _extremes(each.args[2:], node))
        # With numerical exponents there is a formula only once s has its value.
        is_s_fixed = self.subject.turns_on_signs and s in vocabulary.point and s not in nodes(node)
        point = {s: vocabulary.point[s]} if is_s_fixed else {}
        at_infinity = (each for each in of_kind(node, LimitOf) if each.args[1:3] == (t, INFINITY))
        node = vocabulary.in_parameters(substitute(node, {each: self.late(each) for each in at_infinity}))
        integrals = filter(self._is_over_density, outermost(node, (Integrated,)))
        node = substitute(node, {each: self._with_whole_density(each, point) for each in integrals}, is_trusted=True)
        values = {each: self._true_value(each.name, point) for each in quantities_in(node)}
        return worked_out(substitute(node, values, is_trusted=True), self.domain)

    def value(self, side: Expr) -> Expr:
        side = substitute(side, {node: self._operated(node) for node in outermost(side, OPERATORS)})
        values = {each: self.true_value(each.name) for each in quantities_in(side)}
        if any(value.is_Matrix for value in values.values()) and side not in values:
            raise InputError("a matrix on the left can only be scaled")
        return values[side] if side in values else substitute(self.vocabulary.resolved(side), values, is_trusted=True)

    def whole(self, side: Expr) -> Expr:
        """With the function of time in place of its short or long part."""
        return substitute(side, {self.quantity: Derived(self.subject.whole)})

    def _signed_walk(self, quantity: Derived) -> Walk:
        """Between walls, it may take the claim's own assumptions to say which way a state runs."""
        return self.derivations.assuming(self.derivations.starting_in(self.walk, quantity.start), self.domain.assumed)

    def _is_known_by_transform(self, quantity: Derived) -> bool:
        if not self.walk.spec.walls or not subject_of(quantity.quantity, self.walk).turns_on_signs:
            return False
        return self.derivations.is_known_by_transform(self._signed_walk(quantity), quantity.quantity)

    def late(self, side: Expr) -> Expr:
        """For a limit of long times: with what remains then in place of each moment that has no closed form."""
        unknown = filter(self._is_known_by_transform, quantities_in(side))
        names = {each: subject_of(each.quantity, self.walk).late for each in unknown}
        return substitute(side, {each: Derived(name).starting_in(each.start) for each, name in names.items() if name})

    def _first_term(self, side: Expr) -> Expr:
        side = self.vocabulary.in_parameters(self.whole(side))
        values = {each: self.true_value(each.name, is_general=True) for each in quantities_in(side)}
        series = SHORT_TIMES.series(substitute(side, values, is_trusted=True), self.domain)
        return series[series.valuation]

    def truncated(self, side: Expr) -> Expr:
        """In a claim on short or long times, an average stands for that part of itself."""
        if self.subject.whole == self.subject.name:
            return side
        parts: dict[Expr, Expr] = {node: node for node in outermost(side, OPERATORS)}
        if self.subject.regime is Regime.SHORT_TIMES:  # in ⟨x²⟩ − ⟨x⟩² the first terms may cancel
            sums = (each for each in outermost(side, (*OPERATORS, sympy.Add)) if not holds(each, *OPERATORS))
            parts |= {each: self._first_term(each) for each in sums if len(quantities_in(each)) > 1}
        for each in outermost(side, (*OPERATORS, Derived)) - {*parts, self.quantity}:
            if each.name == self.subject.whole:
                parts[each] = self.quantity
            elif self.subject.is_late:
                parts[each] = without_decay(self.true_value(self.late(each).name, is_general=True), t, self.domain)[0]
            else:
                parts[each] = self._first_term(each)
        for node in outermost(side, OPERATORS):
            if node.args[1] != t or isinstance(node, Slope):
                parts[node] = node.func(self.truncated(node.args[0]), *node.args[1:])
            elif isinstance(node, LimitOf):
                parts[node] = self.whole(node)
        return substitute(side, parts)

    def solved(self, left: Expr, right: Expr) -> Expr | None:
        """What a link claims for the quantity, if it is only scaled or shifted on the left."""
        if (
            left.is_Matrix
            or quantities_in(left) != {self.quantity}
            or quantities_in(right)
            or outermost(left, OPERATORS)
        ):
            return None
        if left == self.quantity:
            return right
        if (slope := left.diff(self.quantity)).has(self.quantity):
            return None
        offset = left.xreplace({self.quantity: sympy.S.Zero})
        if right.is_Matrix:
            return right / slope if offset == 0 else None
        return (right - offset) / slope

    def _compare_density(self, claimed: Expr) -> Outcome:
        walk, point, name = self.walk, self.vocabulary.point, self.subject.name
        if point or not self.subject.is_spreading:
            whole = self._derived(name, walk, point)
            part = whole if claimed.has(sympy.DiracDelta) else smooth_part(whole)
            outcome = compare_distributions(claimed, at_point(part, point, self.domain), self.domain, self._axes)
            if outcome.failed or point or claimed.has(sympy.DiracDelta):
                return outcome
            weights = peaks(whole, self.domain.signs, self._axes)
            places = " and at ".join(str(peak) for peak, weight in weights.items() if peak != SMOOTH and weight != 0)
            return Outcome(outcome.status, places and f"judged as the continuous part, without the peak at {places}")
        closed = None
        with suppress(NoClosedFormError):
            closed = self.derivations.value(walk, name)
        assert self.subject.quantity
        axes = densities.axes_of(self.subject.quantity)
        still = {WAVE[axis]: sympy.S.Zero for axis in range(walk.dimension) if axis not in axes}
        scattering = self.derivations.value(walk, "scattering", still)
        return densities.compare_density(claimed, closed, scattering, axes, self.domain)

    def _compare_by_transform(self, quantity: Derived, claimed: Expr) -> Outcome:
        subject = subject_of(quantity.quantity, self.walk)
        assert subject.transform
        exact = self.true_value(Derived(subject.transform).starting_in(quantity.start).name)
        outcome = compare_by_transform(claimed, exact, self.domain)
        contacts = self._signed_walk(quantity).contacts
        has_fronts = any(runs and not diffuses for runs, diffuses in zip(contacts.directions, contacts.diffuses))
        if outcome.failed and subject.coordinates and has_fronts and not claimed.has(sympy.DiracDelta):
            raise UndecidedError("no closed form is known for this walk, so the claim must include its delta peaks")
        return outcome

    def _compare_matrices(self, claimed: Expr, derived: Expr) -> Outcome:
        if not claimed.is_Matrix:  # one value for every entry
            claimed = ImmutableMatrix(*derived.shape, lambda m, n: claimed)
        if not derived.is_Matrix or claimed.shape not in (derived.shape, (1, derived.rows * derived.cols)):
            shape = derived.shape if derived.is_Matrix else "one value"
            return Outcome(Status.FAILED, f"the claim has shape {claimed.shape}, and {self.subject.name} has {shape}")
        outcomes = []
        for place, (a, b) in enumerate(zip(claimed, derived)):
            row, column = (self.walk.spec.states[n] for n in divmod(place, derived.cols))
            entry = f"row {row}, column {column}" if derived.cols > 1 else f"state {row}"
            outcomes.append(compare_distributions(a, b, self.domain).about(entry))
        outcome = all_of(outcomes)
        if outcome.failed and claimed.is_square and all(vanishes(a - b) for a, b in zip(claimed.T, derived)):
            return Outcome(Status.FAILED, f"{outcome.detail}; it is the transposed matrix")
        return outcome

    def compare(self, left: Expr, right: Expr) -> Outcome:
        """Whether the two are equal at all admissible values."""
        outcome = self._compare(left, right)
        if outcome.failed and any(map(self._is_over_density, nodes(left) | nodes(right))):
            # Authors write both ∫P dx = 1 from wall to wall, and ∫P dx + 2W = 1 with the mass W on each.
            other = copy.copy(self)
            other._counts_ends = False
            if not (inner := other._compare(left, right)).failed:
                return Outcome(inner.status, unchecked=("the integral was taken without the peaks at its ends",))
        return outcome

    def _compare(self, left: Expr, right: Expr) -> Outcome:
        if self.subject.is_equation and holds(left - right, Derived):
            equation = self.vocabulary.in_parameters(left - right)
            return compare_pde(equation, self.quantity, self.derivations.value(self.walk, "propagator"), self.domain)
        if (solved := self.solved(left, right)) is not None:
            left, right = self.quantity, solved
        claimed = self.value(right)
        is_course = isinstance(left, Derived) and t not in self.vocabulary.point and not claimed.is_Matrix
        if is_course and self._is_known_by_transform(left):
            return self._compare_by_transform(left, claimed)
        members = [each for each in quantities_in(left) if self.subject.has_member(each.quantity)]
        is_density = bool(self.subject.coordinates) and bool(members)
        if is_density and left == self.quantity and not claimed.is_Matrix:
            return self._compare_density(claimed)
        if is_density and holds(claimed, sympy.DiracDelta) and not holds(left, *OPERATORS):
            raise UndecidedError("delta peaks can be judged only where one density stands alone on the left")
        derived = self.value(left)
        if claimed.is_Matrix or derived.is_Matrix:
            return self._compare_matrices(claimed, derived)
        return compare_distributions(claimed, derived, self.domain, self._axes if is_density else ())
