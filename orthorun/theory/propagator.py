"""The propagator 1ᵀA⁻¹p₀ (eq. 19 of the paper), its parts, det A, and the intermediate scattering function."""

import sympy
from sympy import Expr

from orthorun.algebra import laplace, ring
from orthorun.algebra.factoring import lowest_terms
from orthorun.algebra.field import Frac
from orthorun.algebra.modular import Point
from orthorun.algebra.parts import hold
from orthorun.algebra.resolvent import Resolvent, cleared
from orthorun.algebra.ring import Poly
from orthorun.symbols import SPACE, s, t
from orthorun.theory.formula import Formula
from orthorun.theory.system import System, Vector, remembered, system_matrix


@remembered
def _matrix(system: System) -> list[Vector]:
    """B = s − A."""
    matrix = system_matrix(system.walk)
    return [[system.convert(s * int(m == n) - matrix[m, n]) for n in range(system.size)] for m in range(system.size)]


@remembered
def _resolvent(system: System) -> Resolvent:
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
    point, size = Point(system.field), system.size
    above, below = (point.image(coefficients) for coefficients in unreduced(system, state))
    at = point.of_fraction(system.s)
    entries = [at * (m == n) - point.of_fraction(b) for m, row in enumerate(_matrix(system)) for n, b in enumerate(row)]
    start = ring.modular_matrix(size, 1, [point.of_fraction(weight) for weight in system.initial], point.prime)
    solution = ring.modular_matrix(size, size, entries, point.prime).solve(start).entries()
    if above(at) != below(at) * (sum(solution) if state is None else solution[state]):
        raise ArithmeticError("the propagator does not solve A x = p0")
    return bool(above.gcd(below).degree() == 0)


def with_resetting(system: System, transform: Frac) -> Frac:
    """The renewal formula: only the time since the last reset counts."""
    if not system.reset:
        return transform
    shifted = system.s + system.reset
    return lowest_terms(
        transform.substitute(system.field.index[s], shifted) * shifted / system.s, system.field.index[s]
    )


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


def propagator(system: System, state: int | None = None) -> Formula:
    return Formula(hold(transform(system, state)))


@remembered
def _determinant(system: System) -> Frac:
    coefficients = _resolvent(system).characteristic()
    return system.field.fraction(system.polynomial_in_s(coefficients), coefficients[-1])


def determinant(system: System) -> Formula:
    return Formula(hold(_determinant(system)), note="it is det A without resetting" * bool(system.reset))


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
    where = ", away from the origin, where resetting is a source" * bool(system.reset)
    return Formula(sympy.Add(*terms), note=f"the expression equals zero for t > 0{where}")


def in_time(system: System, value: Frac) -> Formula:
    """The inverse Laplace transform."""
    inverse = laplace.invert(value, system.sign)
    return Formula(inverse.expr, tuple(inverse.nonzero), tuple(inverse.simple))


def scattering(system: System, *still: int) -> Formula:
    """Along the axes `still`, k is set to zero first, as poles may merge there."""
    value, field = transform(system), system.field
    for axis in still:
        value = lowest_terms(value.substitute(field.imaginary[axis], field.zero), field.index[s])
    return in_time(system, value)


@remembered
def truncated(system: System, order: int) -> list[dict[ring.Monomial, Vector]]:
    """The numerator and the denominator up to a total `order` in q: for each monomial in q, a polynomial in s."""
    field, lead, found = system.field, unreduced(system)[1][-1], []
    for coefficients in unreduced(system):
        tables = [ring.collect(poly, field.imaginary) for poly in coefficients]
        low = sorted({powers for table in tables for powers in table if sum(powers) <= order})
        found.append({m: [field.fraction(table.get(m, field.zero.num), lead) for table in tables] for m in low})
    return found
