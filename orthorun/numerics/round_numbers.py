"""Round numbers, for the times and positions that are ours to choose."""

import math
from fractions import Fraction


def rounded(value: float) -> Fraction:
    """A positive number to two digits."""
    return Fraction(f"{value:.1e}")


def power_of_ten_below(value: float) -> Fraction:
    return Fraction(10) ** math.floor(math.log10(value))
