"""How far the sum of printed numbers may be off."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property

import sympy
from sympy import Expr

from orthorun.model.values import normal
from orthorun.reading.entries import Entry, nearest_single

_MOST_ROUNDING = Fraction(1, 20)
NOISE = Fraction(1, 10**12)  # relative; what a calculation in doubles may leave


def _may_be_single(entry: Entry) -> bool:
    """Whether a float32 could have been printed like this."""
    nearest = nearest_single(float(entry.size))
    return entry.single or (nearest < math.inf and abs(Fraction(nearest) - entry.size) <= entry.unit)


def _padded_unit(entry: Entry, place: Fraction, digits: int) -> Fraction:
    """The last place of a short entry, had it been printed with the places or the digits of its neighbours."""
    if entry.value == 0:
        return place
    leading = math.ceil(math.log10(entry.size.numerator) - math.log10(entry.size.denominator))
    by_digits = Fraction(10) ** (leading - min(max(digits, 2), 6))  # %g shows six
    return min(entry.unit, max(place, by_digits))


@dataclass(frozen=True)
class Outflow:
    """The entries for leaving one state: a column or a row. `scale` is the largest number in the whole matrix."""

    entries: Sequence[Entry]
    scale: Fraction
    _misses: dict[int, Fraction | None] = field(default_factory=dict)

    @cached_property
    def values(self) -> list[Expr]:
        return [entry.value for entry in self.entries]

    @cached_property
    def total(self) -> Expr:
        return normal(sympy.Add(*self.values))

    @cached_property
    def _printed(self) -> list[Entry]:
        return [entry for entry in self.entries if entry.unit]

    @cached_property
    def largest(self) -> Fraction:
        return max((entry.size for entry in self._printed), default=Fraction(0))

    @cached_property
    def _has_decimals(self) -> bool:
        return not all(entry.whole for entry in self._printed)

    def _is_short(self, entry: Entry, target: int) -> bool:
        """Nobody rounds to 0.3 or to 2: such an entry is exact, or has lost its trailing zeros."""
        if entry.whole:
            three_digits = entry.digits >= 3 and self._has_decimals  # R prints 168 beside 94.6
            return entry.unit > self.largest / 1000 and not three_digits
        return entry.unit >= Fraction(1, 10) and (target == 1 or entry.unit > self.scale / 30)

    def _binary_error(self) -> Fraction:
        """The numbers were off by this much before they were printed."""
        size = sum((entry.size for entry in self._printed), Fraction(0))
        long = any(entry.digits >= 6 for entry in self._printed)
        if long and self.largest < 1e38 and all(map(_may_be_single, self._printed)):
            return size * (4 + math.isqrt(len(self.entries))) / 2**24
        return size * NOISE

    def _explained(self, target: int) -> Fraction | None:
        if self.total == target:
            return Fraction(0)
        if not (self.total.is_Rational or (self.total.is_number and self.total.is_real)):
            return None
        difference = self.total - target if self.total.is_Rational else sympy.Rational((self.total - target).evalf(30))
        miss = Fraction(difference.p, difference.q)
        if abs(miss) >= _MOST_ROUNDING * (1 if target else max(self.scale, Fraction(1))):
            return None
        fine = [entry for entry in self._printed if not self._is_short(entry, target)]
        if not fine:
            return None
        place, digits = max(entry.unit for entry in fine), max(entry.digits for entry in fine)
        padded = [_padded_unit(entry, place, digits) for entry in self._printed if self._is_short(entry, target)]
        rounding = sum([*(entry.unit for entry in fine), *padded], Fraction(0)) / 2
        if abs(miss) < rounding:
            return abs(miss)
        binary = self._binary_error()
        if abs(miss) == rounding and rounding > 10**4 * binary:
            # Only halves do this, and they are rounded up: 1/8 and 7/8 give 0.13 and 0.88.
            return miss if target and miss > 0 and not padded else None
        return abs(miss) if abs(miss) < rounding + binary else None

    def miss(self, target: int) -> Fraction | None:
        """How far the sum is from `target`, which is 1 or 0, if rounding can explain that."""
        if target not in self._misses:
            self._misses[target] = self._explained(target)
        return self._misses[target]

    def sums_to(self, target: int) -> bool:
        return self.miss(target) is not None


def outflows(lines: Sequence[Sequence[Entry]]) -> list[Outflow]:
    distinct = {id(entry): entry for line in lines for entry in line if entry.unit}
    scale = max((entry.size for entry in distinct.values()), default=Fraction(1))
    return [Outflow(line, scale) for line in lines]


def as_percentages(rows: Sequence[Sequence[Entry]]) -> list[list[Entry]] | None:
    """The numbers as if each had a percent sign. None if they cannot be percentages."""
    if not all(entry.value.is_Rational and entry.value.p >= 0 for row in rows for entry in row):
        return None
    if not any(entry.value.p > entry.value.q for row in rows for entry in row):
        return None
    hundredth = sympy.Rational(1, 100)
    return [[replace(entry.times(hundredth), whole=False) for entry in row] for row in rows]
