"""The propagator 1ᵀA⁻¹p₀ (eq. 19 of the paper), its parts, det A, and the intermediate scattering function."""

import sympy
from sympy import Expr, ImmutableMatrix

from orthorun.algebra import ring
from orthorun.algebra.factoring import lowest_terms
from orthorun.algebra.field import Frac
from orthorun.algebra.modular import point_of
from orthorun.algebra.parts import hold
from orthorun.algebra.resolvent import Resolvent, cleared
from orthorun.algebra.ring import Poly
from orthorun.model.spec import Spec
from orthorun.model.walk import Walk
from orthorun.symbols import SPACE, WAVE, s, t
from orthorun.theory.formula import Formula
from orthorun.theory.hierarchy import SeriesInK
from orthorun.theory.states.independence import SwitchingMotion, independent_motions
from orthorun.theory.states.rotation import harmonic_propagator
from orthorun.theory.system import System, Vector, remembered
from orthorun.theory.transforms import in_time, with_resetting

_SHORT = 45  # terms in a propagator that needs no harmonics to be read


def motion_matrix(spec: Spec) -> ImmutableMatrix:
    """The paper's D′ = diag(−i k·v + D k²)."""
    waves = WAVE[: len(spec.velocities[0])]
    entries = (
        sum(-sympy.I * wave * v for wave, v in zip(waves, velocity)) + diffusivity * sum(wave**2 for wave in waves)
        for velocity, diffusivity in zip(spec.velocities, spec.diffusivity)
    )
    return ImmutableMatrix(sympy.diag(*entries))


def system_matrix(walk: Walk) -> ImmutableMatrix:
    """A = s − Q + D′, which for one tumbling rate is (s + α)1 + D′ − αΓ."""
    return ImmutableMatrix(s * sympy.eye(walk.size) - sympy.Matrix(walk.generator) + motion_matrix(walk.spec))


@remembered
def _matrix(system: System) -> list[Vector]:
    """B = s − A."""
    matrix = system_matrix(system.walk)
    return [[system.convert(entry) for entry in row] for row in (s * sympy.eye(system.size) - matrix).tolist()]


def _motion(system: System) -> Vector:
    """i k·v − D k² in each state."""
    return [row[n] - system.generator[n][n] for n, row in enumerate(_matrix(system))]


@remembered
def _resolvent(system: System) -> Resolvent:
    if system.rotation:
        return system.rotation.resolvent(_motion(system))
    return Resolvent(system.field, _matrix(system))


@remembered
def _adjugate(system: System) -> tuple[list[list[Poly]], Poly]:
    """adj(A)·p₀ by powers of s, and the denominator of p₀."""
    start, common = cleared(system.field, system.initial)
    return _resolvent(system).adjugate_times(start), common


@remembered
def unreduced(system: System, state: int | None = None) -> tuple[list[Poly], list[Poly]]:
    """Numerator and denominator by powers of s, before resetting and before any cancellation."""
    steps, common = _adjugate(system)
    above = [sum(step[1:], step[0]) if state is None else step[state] for step in steps]
    return above, [system.field.reduce(c * common) for c in _resolvent(system).characteristic()]


def _verified_coprime(system: System, state: int | None) -> bool:
    """Check the result against a solve of A x = p₀ at a random point, where a common factor would show too."""
    point, size = point_of(system.field), system.size
    above, below = (point.image(coefficients) for coefficients in unreduced(system, state))
    at = point.of_fraction(system.s)
    entries = [-point.of_fraction(entry) for row in _matrix(system) for entry in row]
    for place in range(0, size * size, size + 1):
        entries[place] += at
    start = ring.modular_matrix(size, 1, [point.of_fraction(weight) for weight in system.initial], point.prime)
    solution = ring.modular_matrix(size, size, entries, point.prime).solve(start).entries()
    if above(at) != below(at) * (sum(solution) if state is None else solution[state]):
        raise ArithmeticError("the propagator does not solve A x = p0")
    return bool(above.gcd(below).degree() == 0)


@remembered
def transform(system: System, state: int | None = None) -> Frac:
    """The propagator in lowest terms."""
    field = system.field
    above, below = (system.polynomial_in_s(coefficients) for coefficients in unreduced(system, state))
    lead = unreduced(system, state)[1][-1]
    if _verified_coprime(system, state) and lead.is_constant():
        scale = below.leading_coefficient()
        value = Frac(field, above / scale, below / scale)
    else:
        value = lowest_terms(field.fraction(above, below), field.index[s])
    if state is None:
        at_rest = dict.fromkeys(field.imaginary, 0)
        if field.reduce(value.num.subs(at_rest) * system.s.num - value.den.subs(at_rest)):
            raise ArithmeticError("the propagator does not conserve probability")
    return with_resetting(system, value)


def _in_harmonics(system: System) -> Expr | None:
    """The propagator of a symmetric walk in its harmonics, if its start and its diffusion are symmetric too."""
    field, rotation = system.field, system.rotation
    if rotation is None or any(each - values[0] for values in (system.initial, system.diffusivity) for each in values):
        return None
    shift = system.s + system.reset - field.total(_motion(system)) / system.size
    if (expr := harmonic_propagator(rotation, shift, system.q)) is None:
        return None
    if system.reset:
        expr *= (s + system.walk.spec.reset) / s
    if field.convert(expr) - transform(system):
        raise ArithmeticError("the propagator in harmonics differs from the determinants")
    return expr


def propagator(system: System, state: int | None = None) -> Formula:
    value = transform(system) if state is None else transform(system, state)
    irrational = not value.generators().isdisjoint(system.field.numbers)
    long = state is None and (len(value) > _SHORT or irrational)
    return Formula(hold(value), staged=_in_harmonics(system) if long else None)


@remembered
def _determinant(system: System) -> Frac:
    coefficients = _resolvent(system).characteristic()
    return system.field.fraction(system.polynomial_in_s(coefficients), coefficients[-1])


def determinant(system: System) -> Formula:
    return Formula(hold(_determinant(system)), note="it is det A without resetting" if system.reset else "")


def density_function(system: System) -> Expr:
    return sympy.Function("P")(*SPACE[: system.dimension], t)


def pde(system: System) -> Formula:
    """det A with s → ∂/∂t and i k → −∇, applied to the density: an expression that equals zero."""
    field = system.field
    operator = _determinant(system).substitute(field.index[s], system.s + system.reset)
    variables = (t, *SPACE[: system.dimension])
    terms = []
    for powers, coefficient in ring.collect(operator.num, [field.index[s], *field.imaginary]).items():
        orders = [(variable, power) for variable, power in zip(variables, powers) if power]
        derivative = sympy.Derivative(density_function(system), *orders) if orders else density_function(system)
        terms.append(hold(field.fraction(coefficient * (-1) ** sum(powers[1:]), operator.den)) * derivative)
    where = ", away from the origin, where resetting is a source" if system.reset else ""
    return Formula(sympy.Add(*terms), note=f"the expression equals zero for t > 0{where}")


def _transform_of_part(system: System, part: SwitchingMotion) -> Frac:
    field = system.field
    matrix = [list(row) for row in part.rates]
    for n, motion in enumerate(part.motion):
        matrix[n][n] += motion
    resolvent, (start, common) = Resolvent(field, matrix), cleared(field, part.start)
    above = system.polynomial_in_s([sum(step[1:], step[0]) for step in resolvent.adjugate_times(start)])
    below = system.polynomial_in_s(resolvent.characteristic()) * common
    return lowest_terms(field.fraction(above, below), field.index[s])


def _as_product(system: System) -> Formula | None:
    """Independent motions have one factor each. A common reset ties them together."""
    found = (
        None
        if system.reset
        else independent_motions(SwitchingMotion(system.generator, _motion(system), system.initial))
    )
    if found is None:
        return None
    shared, parts = found
    factors = [in_time(system, _transform_of_part(system, part)) for part in parts]
    return Formula(
        sympy.exp(hold(shared) * t) * sympy.Mul(*(factor.expr for factor in factors)),
        tuple(value for factor in factors for value in factor.nonzero),
        tuple(value for factor in factors for value in factor.simple),
    )


def scattering(system: System) -> Formula:
    return _as_product(system) or in_time(system, transform(system))


@remembered
def truncated(system: System, order: int) -> list[SeriesInK]:
    """The numerator and the denominator up to a total `order` in q: for each monomial in q, a polynomial in s."""
    field, lead, found = system.field, unreduced(system)[1][-1], []
    for coefficients in unreduced(system):
        tables = [ring.collect(poly, field.imaginary) for poly in coefficients]
        low = sorted({powers for table in tables for powers in table if sum(powers) <= order})
        found.append({m: [field.fraction(table.get(m, field.zero.num), lead) for table in tables] for m in low})
    return found
