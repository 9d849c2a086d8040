"""Sums of exponentials with numerical coefficients, and their real form: plain exponentials and damped cosines."""

import math
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from orthorun.algebra import balls, ring
from orthorun.algebra.ring import Ball

Powers: TypeAlias = tuple[tuple[str, int], ...]  # a monomial: names in their order, each with its power
Terms: TypeAlias = dict[Powers, Ball]  # a polynomial, in which powers may be negative

_I = ring.ball(0, 1)


class Mode(NamedTuple):
    """weight · exp(exponent)"""

    weight: Terms
    exponent: Terms


def merged(*monomials: Powers) -> Powers:
    """The product of monomials."""
    powers: dict[str, int] = {}
    for monomial in monomials:
        for name, power in monomial:
            powers[name] = powers.get(name, 0) + power
    return tuple(sorted(item for item in powers.items() if item[1]))


def raised(monomial: Powers, times: int) -> Powers:
    return merged(tuple((name, power * times) for name, power in monomial))


def total(polynomials: Iterable[Terms]) -> Terms:
    result: Terms = {}
    for terms in polynomials:
        for monomial, value in terms.items():
            result[monomial] = result[monomial] + value if monomial in result else value
    return result


def scaled(terms: Terms, number: Ball, monomial: Powers = ()) -> Terms:
    return {merged(own, monomial): value * number for own, value in terms.items()}


def times(left: Terms, right: Terms) -> Terms:
    return total(scaled(left, value, monomial) for monomial, value in right.items())


def nonzero(terms: Terms) -> Terms:
    return {monomial: balls.without_noise(value) for monomial, value in terms.items() if not balls.is_zero(value)}


def largest(terms: Terms) -> Ball:
    """The size of the largest coefficient."""
    return max(map(abs, terms.values()), key=lambda size: size.mid())


def conjugate(terms: Terms) -> Terms:
    return {monomial: value.conjugate() for monomial, value in terms.items()}


def common_monomial(monomials: Iterable[Powers]) -> Powers:
    """What leaves no negative power, and no name in every monomial."""
    tables = [dict(monomial) for monomial in monomials]
    names = {name for table in tables for name in table}
    return merged(tuple((name, min(table.get(name, 0) for table in tables)) for name in names))


def shared_monomial(monomials: Collection[Powers]) -> Powers:
    """What stands in every monomial, on the same side of the bar."""
    above = (item for item in common_monomial(monomials) if item[1] > 0)
    below = ((name, -power) for name, power in common_monomial(raised(each, -1) for each in monomials) if power > 0)
    return merged((*above, *below))


def mode_sum(modes: Iterable[Mode]) -> list[Mode]:
    """With the modes that have no exponential added up."""
    modes = list(modes)
    plain = [mode.weight for mode in modes if not mode.exponent]
    return ([Mode(total(plain), {})] if plain else []) + [mode for mode in modes if mode.exponent]


def mode_product(left: list[Mode], right: list[Mode]) -> list[Mode]:
    return mode_sum(Mode(times(a.weight, b.weight), total([a.exponent, b.exponent])) for a in left for b in right)


@dataclass
class Damped:
    """exp(Re exponent) · (cosine · cos(Im exponent) + sine · sin(Im exponent))"""

    exponent: Terms
    cosine: Terms = field(default_factory=dict)
    sine: Terms = field(default_factory=dict)
    expanded_in: set[Powers] = field(default_factory=set)  # where roots that look the same were merged


def _oriented(exponent: Terms, tolerance: Ball) -> tuple[Terms, int]:
    """The exponent or its conjugate, whichever turns forwards, and +1 or −1 to say which. 0 if it hardly turns."""
    for monomial in sorted(exponent):
        value = exponent[monomial]
        if abs(value.imag) > tolerance * abs(value.real):
            return (exponent, 1) if value.imag > 0 else (conjugate(exponent), -1)
    return exponent, 0


def _offset(exponent: Terms, centre: Terms, tolerance: Ball) -> Terms | None:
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


def _without_negligible(damped: Damped, digits: int) -> None:
    """Drop the terms of a Taylor series that stay below the last digit at all times."""
    for monomial in damped.expanded_in:
        name, step = max(monomial, key=lambda item: (item[0] == "t", item[1] == 1))
        rate = abs(damped.exponent[monomial].real)
        peaks: dict[Powers, list[tuple[Ball, Terms, Powers]]] = {}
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


def real_form(modes: list[Mode], digits: int) -> list[Damped]:
    """One term for each rate, or for each conjugate pair of rates.

    Roots that agree in every digit shown have huge weights that cancel, and no such sum could be printed. They are
    expanded about one of them instead, which gives powers of t as for a repeated root.
    """
    tolerance = ring.real_ball(10) ** -max(digits - 1, 3)
    found: list[Damped] = []
    for weight, exponent in modes:
        exponent = {monomial: value for monomial, value in exponent.items() if not balls.is_zero(value)}
        forwards, sense = _oriented(exponent, tolerance)
        own = Damped(forwards if sense else {m: ring.ball(value.real) for m, value in exponent.items()})
        damped = next((each for each in found if _offset(forwards, each.exponent, tolerance) is not None), own)
        if damped is own:
            found.append(own)
        offset = _offset(forwards, damped.exponent, tolerance)
        if offset is None:  # it hardly turns, but in several monomials at once
            damped.exponent, offset, sense = exponent, {}, 1
        if offset := {m: gap.conjugate() if sense < 0 else gap for m, gap in offset.items() if not gap.is_zero()}:
            damped.expanded_in |= offset.keys()
            series = [weight]
            for order in range(1, min(2 * len(modes), 8) + 3):
                series.append(scaled(times(series[-1], offset), balls.rational(1, order)))
            weight = total(series)
        damped.cosine = total([damped.cosine, weight])
        if any(not value.imag.is_zero() for value in damped.exponent.values()):
            damped.sine = total([damped.sine, scaled(weight, _I * (sense or 1))])
    for damped in found:
        _without_negligible(damped, digits)
    return found
