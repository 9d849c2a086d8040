"""Undo what rounding and binary arithmetic did to a matrix."""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

import sympy
from sympy import Expr

from orthorun.model.notes import Level, Note
from orthorun.model.values import shown
from orthorun.reading.entries import DOUBLE_DIGITS, Entry, is_negative, simple_fraction
from orthorun.reading.matrices.found import some_of
from orthorun.reading.matrices.rounding import NOISE, Outflow

_SIMPLE_DENOMINATOR = 24


def without_chance_snaps(rows: Sequence[Sequence[Entry]]) -> list[list[Entry]]:
    """One fitted float32 in twenty is near a simple number by chance. Believe it only if they all are."""
    singles = (entry for row in rows for entry in row if entry.single)
    if not any(entry.unsnapped is None and entry.unit < entry.size * NOISE for entry in singles):
        return [list(row) for row in rows]

    def as_it_came(entry: Entry) -> Entry:
        if entry.single and entry.unsnapped is not None:
            return replace(entry, value=entry.unsnapped, unsnapped=None, unit=entry.size / 10**14)
        return entry

    return [[as_it_came(entry) for entry in row] for row in rows]


def _is_residue(entry: Entry) -> bool:
    """What is left of 1 − 0.7 − 0.3 is a few units of the last binary place of 1. A fitted 1e-200 is not."""
    return entry.digits >= DOUBLE_DIGITS and 0 < entry.size < 1e-15 and (float(entry.size) * 2**58).is_integer()


def _simple_fractions(outflow: Outflow) -> list[Expr] | None:
    """Simple fractions behind long decimals such as 0.33333333, if they sum to exactly 1."""
    if not any(entry.digits >= 7 for entry in outflow.entries) or not all(v.is_Rational for v in outflow.values):
        return None
    values = []
    for entry in outflow.entries:
        value: Fraction | None = Fraction(entry.value.p, entry.value.q)
        if _is_residue(entry):
            value = Fraction(0)
        elif value and 7 <= entry.digits < DOUBLE_DIGITS:
            tolerance = entry.unit / 2 if outflow.total == 1 else entry.unit
            if outflow.total != 1 and entry.digits <= 9:  # it may have been a float32
                tolerance = max(tolerance, abs(value) / 2**22)
            value = simple_fraction(value, tolerance, math.isqrt(10 ** (entry.digits - 3)))
        if value is None:
            return None
        values.append(sympy.Rational(value))
    return values if sum(values) == 1 else None


def _believable(simple: Sequence[list[Expr] | None], lines: Sequence[Outflow]) -> list[list[Expr] | None]:
    """Beside lines of fitted numbers, a line that fits fractions with large denominators does so by chance."""
    fitted = any(
        values is None and any(entry.digits >= 7 for entry in line.entries) for values, line in zip(simple, lines)
    )

    def is_plain(values: Sequence[Expr], line: Outflow) -> bool:
        return all(new == old or new.q <= _SIMPLE_DENOMINATOR for new, old in zip(values, line.values))

    return [
        values if values and (not fitted or is_plain(values, line)) else None for values, line in zip(simple, lines)
    ]


def without_negative_noise(outflow: Outflow) -> list[Expr]:
    """A matrix exponential may give −1e-17 for an impossible transition."""
    noise = outflow.largest / 10**15
    return [
        sympy.S.Zero if entry.unit and is_negative(entry.value) and entry.size < noise else entry.value
        for entry in outflow.entries
    ]


def _sum_shown(total: Expr) -> str:
    return f"{float(total):.12g}" if total.is_Rational else shown(total)


def mended_probabilities(lines: Sequence[Outflow], states: Sequence[str]) -> tuple[list[list[Expr]], list[Note]]:
    """Each line that misses 1 only by rounding is made to sum to 1. The others stay as they are."""
    mended, snapped, rescaled, closed = [], [], [], []
    simple = _believable([_simple_fractions(line) for line in lines], lines)
    for place, (state, line, fractions) in enumerate(zip(states, lines, simple)):
        values, miss = without_negative_noise(line), line.miss(1)
        if fractions is not None:
            if fractions != line.values:
                snapped.append(state)
            values = fractions
        elif miss is not None and (miss or values != line.values) and not any(map(is_negative, values)):
            total = sympy.Add(*values)
            if miss < NOISE and all(value.is_Rational for value in values):
                # Dividing would turn every entry into a long fraction. The diagonal changes no motion.
                taker = place if values[place] > 1e-3 else values.index(max(values))
                values[taker] += 1 - total
                closed.append(state)
            else:
                values = [value / total for value in values]
                rescaled.append(f"{state} ({_sum_shown(total)})")
        mended.append(values)
    notes = []
    if snapped:
        notes.append(Note(f"long decimals were read as the simple fractions they round, for {some_of(snapped)}"))
    if rescaled:
        notes.append(
            Note(f"rescaled the probabilities of leaving {some_of(rescaled)}, whose sums miss 1 only by rounding")
        )
    if closed:
        text = f"the sums for {some_of(closed)} miss 1 by less than 1e-12, which one large entry of each made up"
        notes.append(Note(text, Level.DETAIL))
    return mended, notes
