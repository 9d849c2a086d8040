"""The equation between the walls, D u″ ± v u′ + K u = 0, and a basis of its solutions: the modes.

With y = (u, and u′ for each state that diffuses) it is the system y′ = B y, which `residues.py` solves. This file sets
up B, and chooses as many independent modes for each exponent as its multiplicity.
"""

import itertools
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from enum import IntEnum
from functools import cached_property

import sympy
from sympy import Expr

from orthorun import budgets, limits
from orthorun.algebra import ring
from orthorun.algebra.atoms import field_of
from orthorun.algebra.budget import Budget, spend
from orthorun.algebra.factoring import irreducible_factors
from orthorun.algebra.field import Frac
from orthorun.algebra.lu import dot
from orthorun.algebra.parts import Part, expand_parts
from orthorun.algebra.resolvent import cleared
from orthorun.errors import LimitError, NoClosedFormError
from orthorun.model.walls import Side
from orthorun.symbols import s
from orthorun.theory.system import Vector
from orthorun.theory.walls.solver.axial_walk import AxialWalk, States
from orthorun.theory.walls.solver.exponents import Exponent, are_distinct, exponents, no_closed_form
from orthorun.theory.walls.solver.factors import Factor
from orthorun.theory.walls.solver.linear_system import LinearSystem
from orthorun.theory.walls.solver.pauses import Pauses
from orthorun.theory.walls.solver.residues import Pivot, Residues, Seed, Table
from orthorun.theory.walls.solver.samples import SamplePoint
from orthorun.theory.walls.solver.shorthand import SINGLE_TERM, Shorthand
from orthorun.theory.walls.solver.waves import FreeWave, Wave

_MOST_COMPARED = 6  # modes, up to which the shortest way to write each is sought
_AS_LARGE = 0.999  # of the largest entry, so that rounding cannot decide between two equal ones
_WORK_PER_MODE = 14  # the factor by which each further mode multiplies the work


class EquationKind(IntEnum):
    """Which of Kolmogorov's two equations it is. The value is the sign of the term v u′."""

    BACKWARD = 1
    FORWARD = -1


class BulkEquation:
    """The equation of the moving states, once `pauses` has eliminated those at rest.

    A *place* is an index into `moving`. `rates` and `start` are lists of Taylor coefficients in −s, of K and of the
    initial law. A density counts each state at its rate in `counted`. Then `weights` are those rates for the moving
    states, pauses included, and `waiting` is what is counted at the start before the walker first moves.
    """

    def __init__(
        self,
        pauses: Pauses,
        kind: EquationKind,
        shorthand: Shorthand,
        sample: SamplePoint,
        counted: Sequence[Frac] | None,
    ) -> None:
        self.pauses, self.kind, self.shorthand, self.sample = pauses, kind, shorthand, sample
        self.axial, self.moving = pauses.axial, pauses.moving
        self.velocity = [self.axial.velocity[state].expr() for state in self.moving]
        self.diffusivity = [self.axial.diffusivity[state].expr() for state in self.moving]
        self.rates, self.start = pauses.effective.rates, pauses.effective.start
        if kind is EquationKind.FORWARD:
            self.rates = [[list(column) for column in zip(*matrix)] for matrix in self.rates]
        self.weights, self.waiting = pauses.density_weights(counted) if counted else ([], sympy.S.Zero)
        entries = [*self.velocity, *self.diffusivity, *self.weights, *self.start[0]]
        entries += [entry for matrix in self.rates for row in matrix for entry in row]
        self.field = field_of(entries, [s])
        matrices = [self._first_order_matrix(order) for order in range(len(self.rates))]
        self.residues = Residues(self.field, matrices, len(self.moving))
        self.exponents = self._exponents()
        self._poles: dict[str, Frac | None] = {}

    def _exponents(self) -> list[Exponent]:
        factors = []
        if self.moving:
            characteristic = self.residues.characteristic.num
            factors = [Factor(*each) for each in irreducible_factors(self.field, characteristic, self.field.root)]
        damped = bool(self.pauses.at)
        # Between two walls, and with no source, it is only a matter of form from which wall a mode decays.
        either_wall_will_do = self.axial.is_in_a_box and not damped and any(factor.is_zero for factor in factors)
        return exponents(factors, self.shorthand, self.sample, either_wall_will_do=either_wall_will_do, damped=damped)

    @cached_property
    def _slopes(self) -> dict[int, int]:
        """For each state that diffuses, where its slope stands in y."""
        thermal = [place for place, value in enumerate(self.diffusivity) if value != 0]
        return {place: len(self.moving) + n for n, place in enumerate(thermal)}

    @property
    def size(self) -> int:
        """The number of components of y, and so of modes."""
        return len(self.moving) + len(self._slopes)

    def _first_order_matrix(self, order: int) -> list[Vector]:
        """That Taylor coefficient of B in −s. Each state's equation is solved for its highest derivative."""
        field = self.field
        matrix = [[field.zero] * self.size for _ in range(self.size)]
        for place, rates in enumerate(self.rates[order]):
            velocity = field.convert(int(self.kind) * self.velocity[place])
            diffuses = place in self._slopes
            row = self._slopes[place] if diffuses else place
            leading = field.convert(self.diffusivity[place]) if diffuses else velocity
            matrix[row][: len(rates)] = [-field.convert(rate) / leading for rate in rates]
            if diffuses and order == 0:
                matrix[place][row], matrix[row][row] = field.one, -velocity / leading
        return matrix

    def towards(self, side: int) -> list[int]:
        """The places of the moving states, first the one that runs fastest towards that side."""
        return sorted(range(len(self.moving)), key=lambda place: -side * self.sample.value(self.velocity[place]).real)

    def leads(self, state: int, other: int, side: int) -> bool:
        """Whether a state is the other one, or comes before it in the order of `towards`."""
        order = [self.moving[place] for place in self.towards(side)]
        return order.index(state) <= order.index(other)

    def _pivot(self, exponent: Exponent, seed: Seed) -> Pivot | None:
        """The largest entry in the highest power of x. None if the seed gives no mode."""
        table = self.residues.solution(exponent.factor, seed, 0)
        for power in reversed(range(len(table))):
            entries = {place: exponent.at(table[power][place]) for place in self.towards(exponent.side)}
            sizes = {place: abs(self.sample.value(e)) for place, e in entries.items() if not self.sample.vanishes(e)}
            if not sizes:
                continue
            if self.shorthand.numerical:  # numerical roots all share one pivot, and so share their algebra
                return Pivot(power, min(sizes))
            return Pivot(power, next(place for place, size in sizes.items() if size > _AS_LARGE * max(sizes.values())))
        return None

    def anchor(self, exponent: Exponent) -> Expr:
        """The position from which a mode measures x: that of the wall from which it decays.

        Between like walls a polynomial is written about the middle, where a mirror symmetry shows.
        """
        walls = list(self.axial.walls)
        if not exponent.side and exponent.factor.multiplicity > 1 and self.axial.walls.are_alike:
            return sympy.Add(*(wall.at for wall in walls)) / len(walls)
        return walls[-1].at if exponent.side == Side.UPPER else walls[0].at

    def seed_on(self, states: States) -> Seed:
        """At λ = 0 this seed gives the probability of ending in the closed class `states`."""
        return (*(int(state in states) for state in self.moving), *[0] * len(self._slopes))

    def mode(self, exponent: Exponent, seed: Seed) -> "Mode | None":
        pivot = self._pivot(exponent, seed)
        return None if pivot is None else Mode(self, exponent, seed, pivot)

    def modes(self, exponent: Exponent) -> list["Mode"]:
        """Independent modes with this exponent, as many as its multiplicity."""
        factor = exponent.factor
        seeds = [tuple(int(n == place) for n in range(self.size)) for place in range(self.size)]
        if factor.is_zero:  # an even and an odd seed come first, so that a mirror symmetry shows
            odd = (*(self.axial.contacts.directions[state] for state in self.moving), *[1] * len(self._slopes))
            seeds = [self.seed_on(self.moving), odd, *seeds]
        candidates: Iterator[Mode] = filter(None, (self.mode(exponent, seed) for seed in seeds))
        if self.size <= _MOST_COMPARED and not self.shorthand.numerical and not factor.is_zero:
            candidates = iter(sorted(candidates, key=lambda mode: mode.terms))
        if factor.multiplicity == 1:
            return [next(candidates)]
        found: list[Mode] = []
        echelon: list[list[Expr]] = []
        while len(found) < factor.multiplicity:
            mode = next(candidates)
            row = self._reduced_by(echelon, mode)
            if any(entry != 0 for entry in row):
                found.append(mode)
                echelon.append(row)
        return found

    def _reduced_by(self, echelon: list[list[Expr]], mode: "Mode") -> list[Expr]:
        """The entries of the mode, after Gaussian elimination with earlier ones. All are 0 if it depends on those."""
        row = [mode.exponent.at(entry) for vector in mode.table(0) for entry in vector]
        row += [sympy.S.Zero] * (mode.exponent.factor.multiplicity * len(self.moving) - len(row))
        for earlier in echelon:
            lead = next(place for place, entry in enumerate(earlier) if entry != 0)
            row = [own - row[lead] / earlier[lead] * other for own, other in zip(row, earlier)]
        return [sympy.S.Zero if self.sample.vanishes(entry) else entry for entry in row]

    def uniform(self, exponent: Exponent) -> Wave:
        """Where λ = 0 is a double root, the solution that does not depend on x."""
        top = next(table[-1] for mode in self.modes(exponent) if len(table := mode.table(0)) > 1)
        return Wave(exponent, self.anchor(exponent), [[exponent.name_if_long(entry, "rho") for entry in top]])

    def greens_function(self, exponent: Exponent) -> FreeWave:
        """The part with this exponent of the density that a source at the start would give without walls."""
        field, jump = self.field, [self.field.zero] * self.size
        # At the start the flux v p − D p′ of each state jumps by its weight. A wave that decays downwards lies below.
        sign = -1 if exponent.side == Side.UPPER else 1
        for place, weight in enumerate(self.start[0]):
            if place in self._slopes:
                jump[self._slopes[place]] = -sign * field.convert(weight) / field.convert(self.diffusivity[place])
            else:
                jump[place] = sign * field.convert(weight) / field.convert(self.velocity[place])
        numerators = self.residues.adjugate_times(jump)[: len(self.moving)]
        total = field.dot(map(field.convert, self.weights), numerators)
        by_state, weighted = (self.residues.residue(exponent.factor, each, 1) for each in (numerators, [total]))

        def wave(table: Table, label: str) -> Wave:
            vectors = [[exponent.name_if_long(entry, label) for entry in row] for row in table]
            return Wave(exponent, self.axial.walls.start, vectors)

        if exponent.factor.multiplicity > 1 or not by_state:
            return FreeWave(wave(by_state, "g"), wave(weighted, "A"))
        (mode,) = self.modes(exponent)  # it is a multiple of that mode, whose components already have names
        amplitude = exponent.name_if_long(by_state[0][mode.pivot.place], "g")
        return FreeWave(wave(mode.table(0), "rho").times(amplitude), wave(weighted, "A"))

    def nonzero(self, names: Collection[Part]) -> tuple[Frac | None, ...]:
        """What must not vanish if a formula with these names is to hold. None stands for one too costly to find."""
        factors = dict.fromkeys(each.factor for each in self.exponents)
        divisors = ((factor, poly) for factor in factors for name, poly in factor.divisors.items() if name in names)
        return *self._apart, *itertools.starmap(self._pole, divisors)

    def _pole(self, factor: Factor, divisor: ring.Poly) -> Frac | None:
        """What must not vanish if a component of a mode, which has this divisor, is to stay finite.

        Where a symmetry is gained, a mode may lose the component by which it was scaled.
        """

        def in_parameters() -> Frac:
            return self.shorthand.arithmetic.fraction(expand_parts(factor.norm(divisor).expr()))

        if str(divisor) not in self._poles:
            self._poles[str(divisor)] = Budget(budgets.WALL_HIDDEN_FACTORS).attempt(in_parameters)
        return self._poles[str(divisor)]

    @cached_property
    def _apart(self) -> tuple[Frac, ...]:
        """What must not vanish if the exponents are to stay apart from zero, and from each other."""
        if self.shorthand.numerical:
            return ()
        at, found = self.pauses.at, []
        for factor in dict.fromkeys(each.factor for each in self.exponents if not each.factor.is_zero):
            c = factor.coefficients
            if not at:  # for s > 0 no exponent is zero
                found.append(c[0])
            on_both_sides = len({each.side for each in self.exponents if each.factor is factor}) == 2
            if factor.degree == 2 and not on_both_sides and at.field.index[s] not in at.generators():
                found.append(c[1] * c[1] - 4 * c[0])
        raws = (value.expr() for value in found)
        return tuple(self.shorthand.arithmetic.fraction(raw) for raw in raws if raw.has(Part) or raw.free_symbols)


class Mode:
    """One solution ρ(x) exp(λx), for all s near that of its equation."""

    def __init__(self, equation: BulkEquation, exponent: Exponent, seed: Seed, pivot: Pivot) -> None:
        self._equation, self.exponent, self._seed, self.pivot = equation, exponent, seed, pivot
        self._waves: dict[int, Wave] = {}

    def table(self, order: int) -> Table:
        """That Taylor coefficient in −s, as fractions in λ."""
        return self._equation.residues.normalised(self.exponent.factor, self._seed, self.pivot, order)

    @property
    def terms(self) -> int:
        return sum(len(entry) for row in self.table(0) for entry in row)

    @cached_property
    def _scale(self) -> Frac:
        """A mode with a rational exponent is cleared of its denominator, which would be a pole that is not there."""
        field, table = self._equation.field, self.table(0)
        if self.exponent.factor.is_zero:
            return field.one
        return field.polynomial(cleared(field, [entry for row in table for entry in row])[1])

    def _by_perturbation(self) -> Wave:
        """The first order in −s, which is far shorter in the names of the mode than it is in radicals.

        The mode solves M ρ = 0 with M = D λ² + v λ + K. So its change solves M ρ′ + λ′ (2Dλ + v) ρ + K′ ρ = 0.
        """
        equation, wave, root, pivot = self._equation, self.wave(), self.exponent.value, self.pivot.place
        (vector,), matrix = wave.vectors, [list(row) for row in equation.rates[0]]
        for place, (row, v, thermal) in enumerate(zip(matrix, equation.velocity, equation.diffusivity)):
            row[place] += thermal * root**2 + v * root
            row[pivot] = (2 * thermal * root + v) * vector[place]  # the pivot stays 1, so λ′ can take its place
        right_side = [-dot(row, vector) for row in equation.rates[1]]
        solution = LinearSystem(matrix, equation.shorthand, equation.sample).solve(right_side)
        change = [equation.shorthand.name_if_long(each, "b", SINGLE_TERM) for each in solution]
        shift, change[pivot] = change[pivot], sympy.S.Zero
        return replace(wave, vectors=[change, [shift * entry for entry in vector]])

    def wave(self, order: int = 0) -> Wave:
        """That Taylor coefficient in −s, with its components as raw expressions."""
        if order not in self._waves:
            factor = self.exponent.factor
            in_radicals = factor.degree > 1 and factor.multiplicity == 1 and not self.exponent.shorthand.numerical
            self._waves[order] = self._by_perturbation() if order == 1 and in_radicals else self._from_table(order)
        return self._waves[order]

    def _from_table(self, order: int) -> Wave:
        label, table = "b" if order else "rho", self.table(order)
        if self.exponent.factor.degree == 1:
            table = [[entry * self._scale for entry in row] for row in table]
        vectors = [[self.exponent.name_if_long(entry, label) for entry in row] for row in table]
        return Wave(self.exponent, self._equation.anchor(self.exponent), vectors)


def bulk_equation(
    axial: AxialWalk,
    states: States,
    kind: EquationKind,
    at: Frac,
    sample: SamplePoint,
    orders: int = 0,
    counted: Sequence[Frac] | None = None,
) -> BulkEquation:
    """The equation among `states`, at s = `at` and up to so many `orders` in s.

    Its long rates get names, unless those would hide a factor of the determinant or that two exponents coincide.
    """
    contacts = axial.contacts
    size = sum(2 if contacts.diffuses[state] else 1 for state in states if not contacts.rests(state))
    if not limits.affordable(size, limits.WALL_MODES):
        raise LimitError(
            f"this problem has {size} modes along the axis, over the limit of {limits.WALL_MODES}. `orthorun codegen` "
            "writes a function that solves it numerically; or go on with --force"
        )

    def set_up(pauses: Pauses) -> BulkEquation:
        equation = BulkEquation(pauses, kind, pauses.shorthand, sample, counted)
        width = sympy.Add(*(axial.walls.distance(wall) for wall in axial.walls))
        if pauses.shorthand.numerical and axial.is_in_a_box and sympy.expand(width).free_symbols:
            raise no_closed_form(max(each.factor.degree for each in equation.exponents), of_s=False)
        return equation

    spend(_WORK_PER_MODE**size)  # most of the work is SymPy's, which no budget sees
    with_names = Pauses(axial, states, at, orders, Shorthand(axial.system, sample), sample, naming=True)
    without_names = Pauses(axial, states, at, orders, Shorthand(axial.system, sample), sample, naming=False)
    try:
        equation = set_up(with_names)
        if not with_names.has_names or are_distinct(equation.exponents, sample):
            return equation
    except NoClosedFormError:
        if with_names.has_names:  # without them the determinant may fall into factors
            factored = Budget(budgets.WALL_HIDDEN_FACTORS).attempt(lambda: set_up(without_names))
            if factored is not None:
                return factored
        raise
    return set_up(without_names)
