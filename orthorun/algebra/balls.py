"""Complex numbers with rigorous error bounds. A calculation is repeated with more bits until its digits are certain."""

import itertools
from collections.abc import Callable, Sequence
from contextvars import ContextVar
from typing import TypeVar

from orthorun.algebra import ring
from orthorun.algebra.ring import Ball
from orthorun.errors import LimitError

Result = TypeVar("Result")
GUARD_DIGITS = 20
BITS_PER_DIGIT = 3.33
NO_VALUE = ring.ball("nan")
_last_try = ContextVar("last_try", default=False)


class Imprecise(ArithmeticError):
    """The working precision does not decide a digit, or whether a number is zero."""


def bits_for(digits: int) -> int:
    """The precision of the first try at so many digits."""
    return 4 * (digits + GUARD_DIGITS) + 128


def digits_for(bits: int) -> int:
    """Those that are wanted, if this is the precision of the first try."""
    return max((bits - bits_for(0)) // 4, 1)


def certified(calculate: Callable[[], Result], digits: int, input_bits: int) -> Result:
    """`calculate()` at the lowest precision at which it raises no `Imprecise`.

    How much can cancel depends on the size of the input's numbers, and so does the point at which we stop.
    """
    bits = bits_for(digits)
    most = 4 * bits + 3 * input_bits + 2048
    while True:
        token = _last_try.set(bits >= most)
        try:
            with ring.ball_precision(bits):
                return calculate()
        except Imprecise:
            if bits >= most:
                raise LimitError(f"a number cannot be found to {digits} digits; it may be infinite there") from None
        finally:
            _last_try.reset(token)
        bits = min(4 * bits, most)


def rational(numerator: int, denominator: int = 1) -> Ball:
    return ring.ball(numerator) / denominator


def is_zero(value: Ball) -> bool:
    """What only shrinks as the precision grows, right up to the last try, is a zero."""
    if value.is_zero():
        return True
    if not value.contains(0):
        return False
    if _last_try.get() and value.abs_upper() < ring.real_ball(2) ** (-ring.working_bits() // 4):
        return True
    raise Imprecise


def direction(value: Ball) -> complex:
    """The signs of the real and the imaginary part, which cannot underflow. One that is not certain counts as 0."""
    return complex(*(int(part > 0) - int(part < 0) for part in (value.real, value.imag)))


def without_noise(value: Ball) -> Ball:
    """Without a real or an imaginary part that the working precision cannot tell from zero."""
    if value.imag.contains(0) and not value.real.contains(0):
        return ring.ball(value.real + value.imag)
    return ring.ball(0, value.imag + value.real) if value.real.contains(0) and not value.imag.contains(0) else value


def chopped(value: Ball, digits: int) -> Ball:
    """For print only: without a real or an imaginary part that is too small to show beside the other."""
    real, imaginary = abs(value.real), abs(value.imag)
    scale = 10 ** (digits + GUARD_DIGITS // 2)
    if imaginary * scale < real:
        return ring.ball(value.real)
    return ring.ball(0, value.imag) if real * scale < imaginary else value


def roots(coefficients: Sequence[Ball], patience: int = 16) -> list[Ball]:
    """The roots of a polynomial that has no repeated one. Its coefficients come lowest power first.

    Roots that nearly coincide take many steps to separate, for which the precision may grow by the factor `patience`.
    """
    bits, polynomial = ring.working_bits(), ring.ball_polynomial(list(coefficients))
    if not all(each.is_finite() for each in coefficients):
        raise Imprecise
    middle = ring.ball_polynomial([each.mid() for each in coefficients])
    try:
        found = middle.roots(tol=ring.real_ball(2) ** -bits, maxprec=patience * bits)
    except ValueError:
        raise Imprecise from None
    # A polynomial of degree n has a root within n Newton steps of any point.
    slope, enclosed = polynomial.derivative(), []
    for root in (each.mid() for each in found):
        radius = (len(found) * polynomial(root) / slope(root)).abs_upper()
        enclosed.append(root + ring.ball(ring.real_ball(0, radius), ring.real_ball(0, radius)))
    return enclosed


def distinct_roots(coefficients: Sequence[Ball]) -> list[Ball] | None:
    """The same, or None unless they are easily told apart."""
    if not all(each.is_finite() for each in coefficients) or coefficients[-1].contains(0):
        return None
    if len(coefficients) <= 2:
        return [-coefficients[0] / lead for lead in coefficients[1:]]
    try:
        found = roots(coefficients, patience=4)
    except Imprecise:
        return None
    return None if any(a.overlaps(b) for a, b in itertools.combinations(found, 2)) else found


def isolated_roots(coefficients: Sequence[Ball]) -> list[tuple[Ball, Ball]]:
    """Each root, known well enough to tell the sign of its real part, and a radius within which there is no other."""
    found, isolated = roots(coefficients), []
    for place, root in enumerate(found):
        gap = min(abs(root - other).abs_lower() for other in (*found[:place], *found[place + 1 :])) / 3
        if not root.rad() * 2**20 < min(gap, root.real.abs_lower()):
            raise Imprecise
        isolated.append((ring.ball(root.real) if root.imag.contains(0) else root, gap))
    return isolated


def root_near(coefficients: Sequence[Ball], guess: Ball, radius: Ball) -> Ball:
    """The one root within `radius` of a good guess, by Newton's method. It is real if the guess is."""
    polynomial = ring.ball_polynomial(list(coefficients))
    slope, root = polynomial.derivative(), guess.mid()
    for _ in range(ring.working_bits().bit_length()):
        root = (root - polynomial(root) / slope(root)).mid()
    error = ring.real_ball(0, (len(coefficients) * polynomial(root) / slope(root)).abs_upper())
    enclosed = root + ring.ball(error, 0 if guess.imag.is_zero() else error)
    if not abs(enclosed - guess) < radius.real:
        raise Imprecise
    return enclosed
