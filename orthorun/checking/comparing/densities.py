"""Check a density in real space: against the closed form, if one is known, and against its Fourier transform."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from functools import cache

import sympy
from sympy import Expr, Symbol

from orthorun.algebra import ring
from orthorun.algebra.crossings import Point, decimal, pieces
from orthorun.algebra.field import Frac
from orthorun.algebra.guarded import substitute
from orthorun.algebra.identity import vanishes
from orthorun.algebra.parts import Part, expand_parts, parts_of
from orthorun.algebra.programs import Program, middle
from orthorun.algebra.quadrature import converged, gauss_rule
from orthorun.algebra.ring import Ball, ball
from orthorun.checking.comparing.comparison import (
    TOLERANCE,
    Agreement,
    Outcome,
    Sample,
    Status,
    all_of,
    compare,
    read_off,
    require_coverage,
)
from orthorun.checking.comparing.distributions import SMOOTH, Peak, compare_distributions, delta_peak, peaks
from orthorun.checking.comparing.survey import Region, Survey
from orthorun.checking.comparing.switches import switches
from orthorun.checking.undecided import UndecidedError
from orthorun.checking.wording import text
from orthorun.errors import InputError
from orthorun.model.domain import Domain
from orthorun.model.values import normal
from orthorun.model.walk import Walk
from orthorun.reading.exponents import holding
from orthorun.symbols import SPACE, WAVE, t
from orthorun.theory.family import Quantity
from orthorun.theory.formula import Formula
from orthorun.theory.states.hierarchy import FiniteStates
from orthorun.theory.system import System

_BITS = 160
_RULES = {1: (24, 36, 54, 81, 122), 2: (20, 30, 45)}  # nodes along each side, by dimension
_MOST_TUMBLES = {1: 40, 2: 5}  # rate × t, up to which the quadrature converges
_MOST_POINTS = {1: 40, 2: 4}  # besides the first of each region


class _Unsigned(System):
    """Assumes no sign, so that a closed form keeps its moduli and holds at all admissible values."""

    def sign(self, value: Frac) -> int:
        return 0


def written_out(skeleton: Expr) -> Expr:
    """As `expand_parts`, without SymPy's slow attempts to simplify each function again."""
    done: dict[Part, Expr] = {}
    parts = {part: expand_parts(part, done) for part in parts_of(skeleton)}
    return holding(lambda each: substitute(each, parts, is_trusted=True), skeleton)


def axes_of(quantity: Quantity) -> list[int]:
    return [SPACE.index(variable) for variable in quantity.variables if variable in SPACE]


def with_peaks(formula: Formula, coordinates: Sequence[Symbol]) -> Expr:
    atoms = (atom.mass * delta_peak(zip(coordinates, atom.position)) for atom in formula.atoms)
    return sympy.Add(formula.expr, *formula.edges, *atoms)


def closed_form(walk: Walk, quantity: Quantity) -> Expr:
    """The whole distribution in free space."""
    formula = quantity.family.derive(_Unsigned(walk, FiniteStates), *quantity.index)
    return written_out(with_peaks(formula, [SPACE[axis] for axis in axes_of(quantity)]))


class _Support:
    """Where the walker can be: an interval, or a parallelogram."""

    def __init__(self, walk: Walk, axes: Sequence[int]) -> None:
        self.coordinates = [SPACE[axis] for axis in axes]
        ends = (tuple(normal(velocity[axis] * t) for axis in axes) for velocity in walk.spec.velocities)
        self.corners = [sympy.Matrix(corner) for corner in dict.fromkeys(ends)]
        self.sides = self._sides() if len(axes) == 2 else None
        if len(axes) > 1 and self.sides is None:
            raise UndecidedError(
                "a density can be checked on an interval, or in the plane for four velocities on a parallelogram"
            )

    def _sides(self) -> sympy.Matrix | None:
        origin, *others = self.corners
        for one, other, far in itertools.permutations(others) if len(others) == 3 else ():
            if all(map(vanishes, one + other - far - origin)):
                return sympy.Matrix.hstack(one - origin, other - origin)
        return None

    def outside(self) -> Iterator[list[Expr]]:
        """The regions beyond the fronts, each given by what is positive there."""
        offsets = [sympy.Matrix(self.coordinates) - corner for corner in self.corners]
        if self.sides is None:
            yield from ([side * offset[0] for offset in offsets] for side in (1, -1))
            return
        for along in self.sides.adjugate() * offsets[0] / self.sides.det():
            yield from ([normal(-along)], [normal(along - 1)])

    def corners_on(self, expr: Expr) -> list[sympy.Matrix]:
        return [corner for corner in self.corners if vanishes(expr.xreplace(dict(zip(self.coordinates, corner))))]

    def integral(self, peak: Peak, integrand: Expr) -> Callable[[Point, int], Ball]:
        """Of one term over the coordinates that its peak leaves free, given a point and a number of nodes."""
        free = [axis for axis in self.coordinates if axis not in dict(peak.position)]
        function = Program([integrand.xreplace(dict(peak.position))])
        if not free:
            return lambda point, _: function(point, _BITS)[0]
        if len(free) == 2:
            frame = Program([*self.corners[0], *(self.sides or ())])

            def over_plane(point: Point, nodes: int) -> Ball:
                x, y, x_u, x_w, y_u, y_w = frame(point, _BITS)
                rule, total = gauss_rule(nodes, ball(0), ball(1), _BITS), ball(0)
                for (u, first), (w, second) in itertools.product(rule, rule):
                    place = {free[0]: x + u * x_u + w * x_w, free[1]: y + u * y_u + w * y_w}
                    total += first * second * function(point | place, _BITS)[0]
                return total * abs(x_u * y_w - x_w * y_u)

            return over_plane
        corners = self.corners_on(peak.position[0][0] - peak.position[0][1]) if peak.position else self.corners
        ends = Program(corner[self.coordinates.index(free[0])] for corner in corners)

        def over_line(point: Point, nodes: int) -> Ball:
            breaks = sorted(ends(point, _BITS), key=middle)
            if not peak.position and middle(breaks[0]) < 0 < middle(breaks[-1]) and integrand.has(abs(free[0])):
                breaks = sorted([*breaks, ball(0)], key=middle)
            stretches = [(low, high) for low, high in itertools.pairwise(breaks) if not low.overlaps(high)]
            rule = (each for stretch in stretches for each in gauss_rule(nodes, *stretch, _BITS))
            return sum((weight * function(point | {free[0]: node}, _BITS)[0] for node, weight in rule), ball(0))

        return over_line


class _Transform:
    """The Fourier transform of a claimed distribution, beside the derived one."""

    def __init__(self, terms: dict[Peak, Expr], scattering: Expr, support: _Support, walk: Walk) -> None:
        self.support, self.dimension = support, len(support.coordinates)
        self.waves = [WAVE[SPACE.index(axis)] for axis in support.coordinates]
        phase = sympy.exp(sympy.I * sum(wave * axis for wave, axis in zip(self.waves, support.coordinates)))
        self._integrals = [support.integral(peak, weight * phase) for peak, weight in terms.items() if weight != 0]
        self._exact = Program([scattering])
        self._reach = Program(component for corner in support.corners for component in corner)
        self._tumbles = Program(walk.generator[n][n] * t for n in range(walk.size))
        self.symbols = [*walk.parameters, t, *self.waves]

    def is_gentle(self, point: Point) -> bool:
        return all(abs(count) < _MOST_TUMBLES[self.dimension] for count in self._tumbles(point, 53))

    def at(self, point: Point, turn: int) -> Sample:
        """At a wave number on the scale of the support, which differs from turn to turn."""
        reach = max(float(abs(each)) for each in self._reach(point, 53)) or 1
        phases = [(-1) ** turn * (0.7 + 0.37 * (turn % 5)), 0.5 + 0.29 * (turn % 3)]
        point = point | {wave: decimal(phase / reach) for wave, phase in zip(self.waves, phases)}
        exact = self._exact(point, 4 * _BITS)[0]

        @cache
        def estimate(nodes: int) -> Ball:
            return sum((integral(point, nodes) for integral in self._integrals), ball(0))

        with ring.ball_precision(_BITS):
            rules = _RULES[self.dimension]
            for nodes in rules[:2]:  # 25 digits do not agree by chance, so one rule that agrees is enough
                if abs(estimate(nodes) - exact) < abs(exact) * TOLERANCE:
                    return Sample(point, estimate(nodes), exact, Agreement.SAME)
            value = converged(estimate, rules)
            if not value.is_finite() and abs(estimate(rules[-1]) - estimate(rules[-2])) * 1000 < abs(
                estimate(rules[-1]) - exact
            ):
                return Sample(point, estimate(rules[-1]), exact, Agreement.DIFFERENT)
        return read_off(lambda *_: (value, exact), point, [_BITS])

    def failure(self, sample: Sample) -> Outcome:
        return Outcome(Status.FAILED, sample.describe(self.symbols)).about("its Fourier transform")


def _by_transform_alone(terms: dict[Peak, Expr], transform: _Transform, domain: Domain) -> Outcome:
    support, found = transform.support, switches(list(terms.values()))
    origin = dict.fromkeys(SPACE, sympy.S.Zero)
    fixed = [each for each in found if not each.argument.has(*SPACE)]
    symbols = {t, *domain.walk.parameters}
    samples: list[tuple[Sample, Region]] = []
    skipped: dict[Region, Point] = {}
    for point, region in Survey(domain, symbols, [each.argument for each in fixed]).points():
        if not transform.is_gentle(point):
            skipped[region] = point
        elif len(samples) < _MOST_POINTS[transform.dimension] or all(region != other for _, other in samples):
            if (sample := transform.at(point, len(samples))).agreement is Agreement.DIFFERENT:
                return transform.failure(sample)
            samples.append((sample, region))
    if skipped.keys() - {region for _, region in samples}:
        raise UndecidedError("it changes form at times too long for its Fourier transform to be evaluated")
    require_coverage(samples, fixed, list(terms.values()), domain)
    for piece in (piece for each in found for piece in pieces(each.argument) if piece.has(*SPACE)):
        if not support.corners_on(piece) and not vanishes(piece.xreplace(origin)):
            raise UndecidedError(f"it changes form at {text(piece)} = 0, where no front of the walk lies")
    if not terms[SMOOTH].has(sympy.Heaviside):
        return Outcome(Status.NUMERIC)
    return all_of(compare(terms[SMOOTH], sympy.S.Zero, domain.given(bounds)) for bounds in support.outside())


def compare_density(
    claimed: Expr, closed: Expr | None, scattering: Expr, axes: Sequence[int], domain: Domain
) -> Outcome:
    """`closed` is the derived distribution, if one is known, and `scattering` its transform."""
    walk = domain.walk
    if closed is not None and (outcome := compare_distributions(claimed, closed, domain, SPACE)).failed:
        return outcome
    if walk.spec.reset != 0 or any(value != 0 for value in walk.spec.diffusivity):
        raise InputError("a density cannot be checked with thermal diffusion or resetting")
    if closed is not None and any(bound.has(*SPACE) for bound in domain.assumed):
        return Outcome(Status.NUMERIC)  # a part of the density has no transform
    terms = peaks(claimed, domain.signs)
    if not claimed.has(sympy.DiracDelta):
        if closed is None:
            raise InputError("no closed form is known for this walk, so the claim must include its delta peaks")
        terms = peaks(closed, domain.signs) | terms
    support = _Support(walk, axes)
    for peak, weight in terms.items():
        is_line = len(peak.position) == 1 < len(axes)
        stray = peak.loose or (is_line and len(support.corners_on(peak.position[0][0] - peak.position[0][1])) < 2)
        if stray and weight != 0:
            return Outcome(Status.FAILED, f"the walk has no delta peak at {peak}")
    transform = _Transform(terms, scattering, support, walk)
    if closed is None:
        if any(bound.has(*SPACE) for bound in domain.assumed):
            raise UndecidedError("no closed form is known for this walk, so only a whole density can be checked")
        outcome = _by_transform_alone(terms, transform, domain)
        return outcome if outcome.failed else Outcome(Status.NUMERIC)
    # The transform is a second witness, of the closed form as much as of the claim.
    points = itertools.islice(domain.typical_points(), 3 - len(axes))
    for turn, point in enumerate(filter(transform.is_gentle, points)):
        if (sample := transform.at(point, turn)).agreement is Agreement.DIFFERENT:
            return transform.failure(sample)
    return Outcome(Status.NUMERIC)
