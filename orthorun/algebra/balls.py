"""Complex numbers with rigorous error bounds. A calculation is repeated with more bits until its digits are certain."""

from collections.abc import Callable, Sequence
from contextvars import ContextVar
from typing import TypeVar

from orthorun.algebra import ring
from orthorun.algebra.ring import Ball
from orthorun.errors import LimitError

Result = TypeVar("Result")
GUARD_DIGITS = 20
_bits = ContextVar("bits", default=53)
_last_try = ContextVar("last_try", default=False)


class Imprecise(ArithmeticError):
    """The working precision does not decide a digit, or whether a number is zero."""


def certified(calculate: Callable[[], Result], digits: int, input_bits: int) -> Result:
    """`calculate()` at the lowest precision at which it raises no `Imprecise`.

    How much can cancel depends on the size of the input's numbers, and so does the point at which we stop.
    """
    bits = 4 * (digits + GUARD_DIGITS) + 128
    most = 4 * bits + 3 * input_bits + 2048
    while True:
        tokens = _bits.set(bits), _last_try.set(bits >= most)
        try:
            with ring.ball_precision(bits):
                return calculate()
        except Imprecise:
            if bits >= most:
                raise LimitError(f"a number cannot be found to {digits} digits; it may be infinite there") from None
        finally:
            _bits.reset(tokens[0])
            _last_try.reset(tokens[1])
        bits = min(4 * bits, most)


def working_bits() -> int:
    return _bits.get()


def rational(numerator: int, denominator: int = 1) -> Ball:
    return ring.ball(numerator) / denominator


def is_zero(value: Ball) -> bool:
    """What only shrinks as the precision grows, right up to the last try, is a zero."""
    if value.is_zero():
        return True
    if not value.contains(0):
        return False
    if _last_try.get() and value.abs_upper() < ring.real_ball(2) ** (-_bits.get() // 4):
        return True
    raise Imprecise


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


def roots(coefficients: Sequence[Ball]) -> list[Ball]:
    """The roots of a polynomial that has no repeated one. Its coefficients come lowest power first."""
    bits, polynomial = _bits.get(), ring.ball_polynomial(list(coefficients))
    if not all(each.is_finite() for each in coefficients):
        raise Imprecise
    # Roots that nearly coincide take many steps to separate, and the solver allows those only at a high precision.
    middle = ring.ball_polynomial([each.mid() for each in coefficients])
    try:
        found = middle.roots(tol=ring.real_ball(2) ** -bits, maxprec=16 * bits)
    except ValueError:
        raise Imprecise from None
    # A polynomial of degree n has a root within n Newton steps of any point.
    slope, enclosed = polynomial.derivative(), []
    for root in (each.mid() for each in found):
        radius = (len(found) * polynomial(root) / slope(root)).abs_upper()
        enclosed.append(root + ring.ball(ring.real_ball(0, radius), ring.real_ball(0, radius)))
    return enclosed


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
    for _ in range(_bits.get().bit_length()):
        root = (root - polynomial(root) / slope(root)).mid()
    error = ring.real_ball(0, (len(coefficients) * polynomial(root) / slope(root)).abs_upper())
    enclosed = root + ring.ball(error, 0 if guess.imag.is_zero() else error)
    if not abs(enclosed - guess) < radius.real:
        raise Imprecise
    return enclosed
