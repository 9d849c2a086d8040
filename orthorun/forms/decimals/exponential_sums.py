"""Sums of exponentials with numerical coefficients, and their real form: plain exponentials and damped cosines.

Such a sum is a list of `Exponential`s, and both the weight and the exponent of each are polynomials in named symbols.
"""

import math
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from orthorun.algebra import balls, ring
from orthorun.algebra.ring import Ball

Powers: TypeAlias = tuple[tuple[str, int], ...]  # a monomial: names in their order, each with its power
BallPolynomial: TypeAlias = dict[Powers, Ball]  # a polynomial, in which powers may be negative

_I = ring.ball(0, 1)


class Exponential(NamedTuple):
    """weight · exp(exponent)"""

    weight: BallPolynomial
    exponent: BallPolynomial


def merged(*monomials: Powers) -> Powers:
    """The product of monomials."""
    powers: dict[str, int] = {}
    for monomial in monomials:
        for name, power in monomial:
            powers[name] = powers.get(name, 0) + power
    return tuple(sorted(item for item in powers.items() if item[1]))


def raised(monomial: Powers, times: int) -> Powers:
    """A power of a monomial."""
    return merged(tuple((name, power * times) for name, power in monomial))


def total(polynomials: Iterable[BallPolynomial]) -> BallPolynomial:
    """The sum of polynomials."""
    result: BallPolynomial = {}
    for terms in polynomials:
        for monomial, value in terms.items():
            result[monomial] = result[monomial] + value if monomial in result else value
    return result


def scaled(terms: BallPolynomial, number: Ball, monomial: Powers = ()) -> BallPolynomial:
    """A polynomial times a number and a monomial."""
    return {merged(own, monomial): value * number for own, value in terms.items()}


def times(left: BallPolynomial, right: BallPolynomial) -> BallPolynomial:
    """The product of polynomials."""
    return total(scaled(left, value, monomial) for monomial, value in right.items())


def nonzero(terms: BallPolynomial) -> BallPolynomial:
    """The polynomial without the terms, and the real or imaginary parts, that are zero."""
    return {monomial: balls.without_noise(value) for monomial, value in terms.items() if not balls.is_zero(value)}


def largest(terms: BallPolynomial) -> Ball:
    """The size of the largest coefficient."""
    return max(map(abs, terms.values()), key=lambda size: size.mid())


def conjugate(terms: BallPolynomial) -> BallPolynomial:
    return {monomial: value.conjugate() for monomial, value in terms.items()}


def common_monomial(monomials: Iterable[Powers]) -> Powers:
    """The lowest power of each name. Dividing by it leaves no negative power, and no name in every monomial."""
    tables = [dict(monomial) for monomial in monomials]
    names = {name for table in tables for name in table}
    return merged(tuple((name, min(table.get(name, 0) for table in tables)) for name in names))


def shared_monomial(monomials: Collection[Powers]) -> Powers:
    """The factors that stand in every monomial, on the same side of the fraction bar."""
    above = (item for item in common_monomial(monomials) if item[1] > 0)
    below = ((name, -power) for name, power in common_monomial(raised(each, -1) for each in monomials) if power > 0)
    return merged((*above, *below))


def added(summands: Iterable[Exponential]) -> list[Exponential]:
    """The sum, in which the terms that have no exponential are merged into one."""
    summands = list(summands)
    plain = [summand.weight for summand in summands if not summand.exponent]
    return ([Exponential(total(plain), {})] if plain else []) + [summand for summand in summands if summand.exponent]


def multiplied(left: list[Exponential], right: list[Exponential]) -> list[Exponential]:
    """The product of two sums of exponentials."""
    return added(Exponential(times(a.weight, b.weight), total([a.exponent, b.exponent])) for a in left for b in right)


@dataclass
class DampedWave:
    """exp(Re exponent) · (cosine · cos(Im exponent) + sine · sin(Im exponent))"""

    exponent: BallPolynomial
    cosine: BallPolynomial = field(default_factory=dict)
    sine: BallPolynomial = field(default_factory=dict)
    expanded_in: set[Powers] = field(default_factory=set)  # where roots that look the same were merged


def _with_positive_frequency(exponent: BallPolynomial, tolerance: Ball) -> tuple[BallPolynomial, int]:
    """The exponent or its conjugate, whichever has a positive frequency, and +1 or −1 to say which.

    That number is 0 if the frequency is too small to show beside the decay.
    """
    for monomial in sorted(exponent):
        value = exponent[monomial]
        if abs(value.imag) > tolerance * abs(value.real):
            return (exponent, 1) if value.imag > 0 else (conjugate(exponent), -1)
    return exponent, 0


def _offset(exponent: BallPolynomial, centre: BallPolynomial, tolerance: Ball) -> BallPolynomial | None:
    """exponent − centre, if the two differ in one monomial at most, and there by a small part of the decay."""
    if exponent.keys() != centre.keys():
        return None
    gaps = {monomial: exponent[monomial] - centre[monomial] for monomial in centre}
    noise = ring.real_ball(10) ** -balls.GUARD_DIGITS * tolerance
    if not all(
        abs(gap) < tolerance * abs(centre[m].real) or (gap.contains(0) and abs(gap) < noise * abs(centre[m]))
        for m, gap in gaps.items()
    ):
        return None
    apart = {monomial: gap for monomial, gap in gaps.items() if not gap.contains(0)}
    if len(apart) > 1:
        return None
    return apart or (gaps if len(gaps) == 1 else {})


def _without_negligible(damped: DampedWave, digits: int) -> None:
    """Drop the terms of a Taylor series that stay below the last digit at all times."""
    for monomial in damped.expanded_in:
        name, step = max(monomial, key=lambda item: (item[0] == "t", item[1] == 1))
        rate = abs(damped.exponent[monomial].real)
        peaks: dict[Powers, list[tuple[Ball, BallPolynomial, Powers]]] = {}
        for terms in (damped.cosine, damped.sine):
            for own, value in terms.items():
                order = dict(own).get(name, 0) // step
                peak = (abs(value) * math.factorial(abs(order)) / rate**order).abs_upper()
                peaks.setdefault(merged(own, raised(monomial, -order)), []).append((peak, terms, own))
        for alike in peaks.values():
            highest = max(peak for peak, _, _ in alike)
            for peak, terms, own in alike:
                if peak * 10 ** (digits + 1) < highest:
                    del terms[own]


def real_form(summands: list[Exponential], digits: int) -> list[DampedWave]:
    """One term for each rate, or for each conjugate pair of rates.

    Roots that agree in every digit shown have huge weights that cancel, and no such sum could be printed. They are
    expanded about one of them instead, which gives powers of t as for a repeated root.
    """
    tolerance = ring.real_ball(10) ** -max(digits - 1, 3)
    found: list[DampedWave] = []
    for weight, exponent in summands:
        exponent = {monomial: value for monomial, value in exponent.items() if not balls.is_zero(value)}
        oriented, direction = _with_positive_frequency(exponent, tolerance)
        own = DampedWave(oriented if direction else {m: ring.ball(value.real) for m, value in exponent.items()})
        damped = next((each for each in found if _offset(oriented, each.exponent, tolerance) is not None), own)
        if damped is own:
            found.append(own)
        offset = _offset(oriented, damped.exponent, tolerance)
        if offset is None:  # it has tiny frequencies in several monomials, and so is left complex
            damped.exponent, offset, direction = exponent, {}, 1
        if offset := {m: gap.conjugate() if direction < 0 else gap for m, gap in offset.items() if not gap.is_zero()}:
            damped.expanded_in |= offset.keys()
            series = [weight]  # the Taylor series of weight · exp(offset)
            for order in range(1, min(2 * len(summands), 8) + 3):
                series.append(scaled(times(series[-1], offset), balls.rational(1, order)))
            weight = total(series)
        damped.cosine = total([damped.cosine, weight])
        if any(not value.imag.is_zero() for value in damped.exponent.values()):
            damped.sine = total([damped.sine, scaled(weight, _I * (direction or 1))])
    for damped in found:
        _without_negligible(damped, digits)
    return found
