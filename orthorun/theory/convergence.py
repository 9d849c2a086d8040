"""Whether a Laplace transform converges at a given s.

Nothing that we transform grows exponentially, so the integral converges for Re s > 0, and has a limit on the imaginary
axis wherever its formula is finite. To the left of that axis it converges only up to the first singularity. Beyond it
the formula still has a value, which is not the integral.
"""

import sympy
from sympy import Expr

from orthorun.algebra import balls, ring
from orthorun.algebra.atoms import field_of
from orthorun.algebra.factoring import irreducible_factors
from orthorun.algebra.field import Frac
from orthorun.algebra.parts import Part, expand_parts
from orthorun.algebra.programs import Program
from orthorun.algebra.signs import Signs
from orthorun.algebra.univariate import Univariate
from orthorun.errors import UndefinedError
from orthorun.symbols import s

_BITS = 200
_NODES = (64, 256, 1024, 4096)  # on a circle
_NEGLIGIBLE = 1e-25  # of a contour integral, against the size of its terms


def left_of_the_axis(value: Expr, signs: Signs) -> Expr | None:
    """The real part of a value of s, if it is known to be negative."""
    real = sympy.expand(value).subs(sympy.I, 0)
    return real if real != 0 and signs.of(real) < 0 else None


def _diverges(cause: str) -> UndefinedError:
    return UndefinedError(f"the transform diverges at this s, {cause}")


def _as_fraction(expr: Expr) -> Frac | None:
    """None unless it is a rational function of s."""
    if isinstance(expr, Part) and isinstance(expr.value, Frac):
        value = expr.value
    elif expr.atoms(sympy.Function):
        return None
    else:
        written = expand_parts(expr)
        value = field_of([written], [s]).convert(written)
    meanings = (expand_parts(value.field.meaning[index]) for index in value.generators())
    return None if any(meaning != s and meaning.has(s) for meaning in meanings) else value


def _side_of_the_poles(factor: Univariate, real: Expr, signs: Signs) -> int:
    """+1 if a root of the factor is to the right of Re s = `real`, −1 if all are to its left, and 0 if that is open."""
    coefficients = [expand_parts(each.expr()) for each in factor]
    if len(factor) == 2:
        gap = sympy.expand(-coefficients[0]).subs(sympy.I, 0) - real
        return -1 if gap == 0 else signs.of(gap)
    if any(each.free_symbols for each in (real, *coefficients)):
        return 0

    def sides() -> int:
        edge, *numbers = Program([real, *coefficients])({}, ring.working_bits())
        return 1 if any(root.real > edge.real for root in balls.roots(numbers)) else -1

    return balls.certified(sides, 15, max(ring.height(each.num) for each in factor))


def _is_analytic_up_to(expr: Expr, real: Expr) -> bool:
    """Whether a function of s has no singularity in a circle through `real` and a point to the right of 0.

    Its integrals round the circle then vanish, and the trapezoidal rule finds that with exponential accuracy.
    """
    program = Program([expr])
    with ring.ball_precision(_BITS):
        (leftmost,) = Program([real])({}, _BITS)
        centre, radius = leftmost / 4, -3 * leftmost / 4
        for nodes in _NODES:
            turns = [(ring.ball(2 * n + 1) / nodes).exp_pi_i() for n in range(nodes)]
            terms = [program({s: centre + radius * turn}, _BITS)[0] * turn for turn in turns]
            size = sum(map(abs, terms))
            integrals = sum(terms), sum(term * turn for term, turn in zip(terms, turns))
            if all(abs(integral) <= size * _NEGLIGIBLE for integral in integrals):
                return True
    return False


def require_convergence(transform: Expr, real: Expr, signs: Signs, is_positive: bool) -> str:
    """Refuse a negative Re s at which a transform diverges. Returns a remark if that turns on the parameters.

    If the function of time `is_positive`, the first singularity is on the real axis, by Landau's theorem.
    """
    if (fraction := _as_fraction(transform)) is not None:
        factors = irreducible_factors(fraction.field, fraction.den, fraction.field.index[s])
        sides = [_side_of_the_poles(factor, real, signs) for factor, _ in factors]
        if 1 in sides:
            raise _diverges("which is to the left of one of its poles")
        return "" if all(sides) else "the integral converges only where this s is to the right of every pole"
    if not is_positive or real.free_symbols or Program([transform]).symbols - {s}:
        raise _diverges(
            "or may do so: for Re s < 0 it converges only as far as the slowest decay allows, "
            "which can be told only once every parameter and variable has a value"
        )
    if not _is_analytic_up_to(transform, real):
        raise _diverges("which is beyond its first singularity, or too close to it")
    return ""
