"""Round numbers, for the times and positions that are ours to choose."""

import math
from fractions import Fraction


def rounded(value: float, digits: int = 2) -> Fraction:
    """A positive number to so many digits; with none, the power of ten below it."""
    return Fraction(f"{value:.{digits - 1}e}") if digits else Fraction(10) ** math.floor(math.log10(value))
