"""The digits of a number: all those of a long integer, or the leading ones of a rounded value."""

from orthorun.algebra import balls, ring
from orthorun.algebra.ring import Ball


def digits_of(number: int) -> str:
    """Like `str`, which refuses an integer of more than 4,300 digits.

    >>> len(digits_of(10**5000))
    5001
    """
    return str(ring.number(number))


def significant(value: Ball, digits: int) -> tuple[str, bool]:
    """The size of a real number to so many digits, and whether that is all of it. If so, zeros at the end are dropped.

    >>> def shown(numerator, denominator=1):
    ...     return balls.certified(lambda: significant(balls.rational(numerator, denominator).real, 4)[0], 4, 0)
    >>> shown(1, 8), shown(100_001, 10**6), shown(2, 3 * 10**9), shown(123_456), shown(1200), shown(99_999, 10**5)
    ('0.125', '0.1000', '6.667e-10', '1.235e5', '1200', '1.000')
    """
    if not value.is_finite() or value.rel_accuracy_bits() < balls.BITS_PER_DIGIT * (digits + balls.GUARD_DIGITS):
        raise balls.Imprecise
    middle, _, power = map(int, abs(value).mid_rad_10exp(digits + balls.GUARD_DIGITS))
    extra_digits = len(digits_of(middle)) - digits
    rounded = (2 * middle + 10**extra_digits) // (2 * 10**extra_digits)
    is_exact = abs(middle - rounded * 10**extra_digits) * 10 ** (balls.GUARD_DIGITS - 2) < 10**extra_digits
    figures = digits_of(rounded)
    exponent = power + extra_digits + len(figures) - 1
    if is_exact:
        return _positioned(figures.rstrip("0"), exponent, max(digits, 6)), True
    return _positioned(figures[:digits], exponent, digits), False


def _positioned(figures: str, exponent: int, widest: int) -> str:
    """The number whose first figure stands for 10^exponent. It gets a power of ten past `widest` whole places."""
    if not -4 <= exponent < widest:
        return f"{figures[0]}.{figures[1:]}".rstrip(".") + f"e{exponent}"
    if exponent < 0:
        return "0." + "0" * (-exponent - 1) + figures
    figures = figures.ljust(exponent + 1, "0")
    return f"{figures[: exponent + 1]}.{figures[exponent + 1 :]}".rstrip(".")
