"""Polynomials over the rationals. This is the only module that imports python-flint.

Rings are in lexicographic order, so `p % relation` reduces powers of the relation's first generator.
"""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import compress, count
from typing import Any, TypeAlias

import flint

from orthorun import limits
from orthorun.algebra import budget

Poly: TypeAlias = Any  # flint.fmpq_mpoly
Ring: TypeAlias = Any  # flint.fmpq_mpoly_ctx
Number: TypeAlias = Any  # flint.fmpq
Ball: TypeAlias = Any  # flint.acb
ModularPoly: TypeAlias = Any  # flint.nmod_poly
Factorization: TypeAlias = tuple[Number, list[tuple[Poly, int]]]
Monomial: TypeAlias = tuple[int, ...]

_LONGEST_REMEMBERED = 200  # terms in a polynomial that was factored

number = flint.fmpq
number_matrix = flint.fmpq_mat
modular_matrix = flint.nmod_mat
modular_polynomial = flint.nmod_poly
ball = flint.acb  # a complex number with a rigorous bound on its error
real_ball = flint.arb
ball_matrix = flint.acb_mat
real_ball_matrix = flint.arb_mat
ball_polynomial = flint.acb_poly
ball_precision = flint.ctx.workprec


def working_bits() -> int:
    """The precision that the innermost `ball_precision` has set."""
    return int(flint.ctx.prec)


def make_ring(names: Sequence[str]) -> Ring:
    return flint.fmpq_mpoly_ctx.get(tuple(names), "lex")


def next_prime(start: int) -> int:
    candidate = start + 1
    while not flint.fmpz(candidate).is_probable_prime():
        candidate += 1
    return candidate


def cosine_polynomial(n: int) -> list[int]:
    """Coefficients, lowest first, of the minimal polynomial of 2 cos(2π/n)."""
    return [int(c) for c in flint.fmpz_poly.cos_minpoly(n).coeffs()]


def as_fraction(value: Number) -> Fraction:
    return Fraction(int(value.p), int(value.q))


def constant_of(poly: Poly) -> Number:
    """The value of a constant polynomial."""
    return poly.leading_coefficient() if poly else number(0)


def multiply(a: Poly, b: Poly) -> Poly:
    """a·b, unless that would take minutes: the net under every estimate of size."""
    products = len(a) * len(b)
    budget.spend(4 + products // 10)
    limits.require_affordable(products, limits.TERM_PRODUCTS, "products of terms")
    return a * b


class _Hashable:
    def __init__(self, poly: Poly) -> None:
        self.poly, self._key = poly, (id(poly.context()), str(poly))

    def __hash__(self) -> int:
        return hash(self._key)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Hashable) and self._key == other._key


@lru_cache(maxsize=2000)
def _factored(key: _Hashable) -> Any:
    """Remembered, since the results of one walk share their denominators."""
    return key.poly.factor()


def factor(poly: Poly) -> Factorization:
    """A number, and the factors that are irreducible over the rationals with their powers."""
    budget.spend(60 + 12 * len(poly))
    value, factors = _factored(_Hashable(poly)) if 1 < len(poly) <= _LONGEST_REMEMBERED else poly.factor()
    return value, [(each, int(power)) for each, power in factors]


def resultant(a: Poly, b: Poly, index: int) -> Poly:
    """Eliminates one generator. The result can have as many terms as a power of either polynomial."""
    budget.spend(20 + (len(a) ** max(degree(b, index), 0) * len(b) ** max(degree(a, index), 0)) // 1000)
    return a.resultant(b, index)


def degree(poly: Poly, index: int) -> int:
    return int(poly.degrees()[index])


def used(poly: Poly) -> list[int]:
    """The generators that occur."""
    return list(compress(count(), poly.degrees())) if poly else []


def coefficients(poly: Poly, index: int) -> list[Poly]:
    """Coefficients in one generator, lowest power first."""
    generator = poly.context().gen(index)
    found = []
    while poly:
        poly, remainder = divmod(poly, generator)
        found.append(remainder)
    return found


def collect(poly: Poly, indices: Sequence[int]) -> dict[Monomial, Poly]:
    """The non-zero coefficients of the monomials in some generators."""
    found: dict[Monomial, Poly] = {(): poly} if poly else {}
    degrees = poly.degrees()
    for index in indices:
        if degrees[index] <= 0:
            found = {(*powers, 0): rest for powers, rest in found.items()}
            continue
        found = {
            (*powers, power): coefficient
            for powers, rest in found.items()
            for power, coefficient in enumerate(coefficients(rest, index))
            if coefficient
        }
    return found


def monomial(ring: Ring, indices: Iterable[int], powers: Iterable[int]) -> Poly:
    result = ring.constant(1)
    for index, power in zip(indices, powers):
        if power:
            result *= ring.gen(index) ** power
    return result


def horner(lowest_first: Sequence[Poly], at: Poly) -> Poly:
    result = at * 0
    for coefficient in reversed(lowest_first):
        result = multiply(result, at) + coefficient
    return result


def substitute(poly: Poly, index: int, value: Poly) -> Poly:
    """Put `value` in place of one generator."""
    return horner(coefficients(poly, index), value)


def numeric_content(poly: Poly) -> Number:
    """The positive rational that leaves coprime integer coefficients."""
    dense = flint.fmpq_poly(poly.coeffs())
    return number(dense.numer().content(), dense.denom())


def height(poly: Poly) -> int:
    """The bits in the longest numerator or denominator of a coefficient."""
    return max((int(coefficient.height_bits()) for coefficient in poly.coeffs()), default=0)


def common_multiple(ring: Ring, polys: Iterable[Poly]) -> Poly:
    result = ring.constant(1)
    for poly in polys:
        if not poly.is_one():
            result = multiply(result, poly / result.gcd(poly))
    return result
