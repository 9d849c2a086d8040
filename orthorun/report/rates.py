"""The natural rates of a model: the combinations of parameters in which its formulas are short."""

from collections.abc import Sequence
from dataclasses import dataclass

from orthorun.algebra import ring
from orthorun.algebra.factoring import irreducible_factors, square_root
from orthorun.algebra.field import Frac
from orthorun.algebra.labels import FREQUENCY, numbered
from orthorun.forms import tree
from orthorun.forms.shortening.change_of_variables import Offer, Priority
from orthorun.symbols import s
from orthorun.theory.family import Observable, Quantity, Suffix
from orthorun.theory.headings.hierarchy import harmonics_of
from orthorun.theory.hierarchy import order_of
from orthorun.theory.system import System

_MOST_STATES = 16
_MOST_TERMS = 20_000
_LONGEST_RATE = 8  # terms
_LONG_FUNCTION = 3  # operations
_MOST_ENTRIES = 6
_MOST_RATES = 10
_MOST_DIVISORS = 6


@dataclass(frozen=True)
class NaturalRates:
    """Candidates for a name, and polynomials such as s + α₁ that are worth dividing by."""

    candidates: list[Offer]
    divisors: list[Frac]


def _roots(system: System) -> list[tuple[Frac, Frac | None]]:
    """The decay and the frequency of each root of Q that a linear or quadratic factor gives, repeated roots first.

    The frequency is None if it is not in the field.
    """
    field = system.field
    if system.rotation:
        return list(zip(system.rotation.decays[1:], system.rotation.frequencies[1:]))
    if system.size > _MOST_STATES or system.resolvent.terms > _MOST_TERMS:
        return []
    factors = irreducible_factors(field, system.polynomial_in_s(system.resolvent.characteristic()), field.index[s])
    found = []
    for factor, _ in sorted(factors, key=lambda pair: -pair[1]):
        if len(factor) <= 3 and factor[0]:
            decay = factor[-2] / (len(factor) - 1)
            found.append((decay, field.zero if len(factor) == 2 else square_root(factor[0] - decay**2)))
    return found


def _highest_harmonic(system: System, quantity: Quantity) -> int:
    """The highest whose rates the formula for a quantity can hold."""
    order = order_of(quantity.polynomial) if quantity.polynomial else 1
    if quantity.family.observable is Observable.CUMULANT:
        order = sum(quantity.index[0])
    is_fixed = harmonics_of(system).heading.starts_along_x and quantity.family.suffix is Suffix.POWERS
    return order if is_fixed else max(order // 2, 1)


def _rates_of_harmonics(system: System, quantities: Sequence[Quantity]) -> NaturalRates:
    """What an author names: the diagonal of each Q_n, such as 2 D_r + α(1 − c), and the rate at which it rotates."""
    harmonics, states = harmonics_of(system), range(system.size)
    highest = max((_highest_harmonic(system, each) for each in quantities), default=1)
    offers, divisors, shifted = [], [], system.s + system.reset
    for harmonic in filter(harmonics.means.are_known, range(1, highest + 1)):
        keeping, turning = harmonics.blocks(harmonic)
        for n in states:
            decay, frequency = -keeping[n][n], turning[n][n]
            # With one state these are the very rates of the exponentials, and are named whatever it costs.
            priority = Priority.HIGH if system.size == 1 and len(decay) > 1 else Priority.NORMAL
            offers += [
                Offer(decay, numbered("lambda"), priority, harmonics.losses(harmonic, n)),
                Offer(_positive(system, frequency), FREQUENCY),
            ]
            offers += [Offer(decay + system.reset, numbered("lambda"))] if system.reset else []
            if system.size <= 2 and (len(decay.generators()) > 1 or len(decay) == 1):
                divisors.append((shifted + decay) ** 2 + frequency**2 if frequency else shifted + decay)
    offers += [Offer(decay, numbered("lambda")) for decay, frequency in _roots(system) if frequency is not None]
    candidates: dict[str, Offer] = {}
    for offer in offers:
        is_a_combination = len(offer.value.generators()) > 1 or system.size == 1
        if offer.value and is_a_combination and _worth_a_name(offer.value, []):
            candidates.setdefault(repr(offer.value), offer)
    short = {
        repr(each): each for each in [*([shifted] if system.reset else []), *divisors] if len(each) <= _LONGEST_RATE
    }
    return NaturalRates([*candidates.values()][:_MOST_RATES], [*short.values()][:_MOST_DIVISORS])


def natural_rates(system: System, quantities: Sequence[Quantity]) -> NaturalRates:
    """The candidates are the relaxation rates and frequencies, halves of those, and the rate of leaving each state."""
    if system.walk.spec.heading:
        return _rates_of_harmonics(system, quantities)
    roots = _roots(system)
    if not roots and (system.size > _MOST_STATES or system.resolvent.terms > _MOST_TERMS):
        return NaturalRates([], [])
    decays = [decay for decay, frequency in roots if frequency is not None]
    sums = [2 * decay for decay, frequency in roots if frequency is None]  # of two rates that hold a square root
    halves = [rate / 2 for rate in decays if len(rate.generators()) > 1 and ring.numeric_content(rate.num) > 1]
    leaving = [-row[n] for n, row in enumerate(system.generator)]
    label = numbered("alpha") if system.walk.spec.alpha else numbered("lambda")
    offers = [Offer(rate, label, Priority.HIGH) for rate in _long_entries(system)]
    offers += [Offer(rate, label) for rate in decays]
    offers += [Offer(rate, label, Priority.NORMAL if len(rate) == 1 else Priority.LOW) for rate in halves]
    offers += [Offer(_positive(system, frequency), FREQUENCY) for _, frequency in roots if frequency]
    offers += [Offer(rate, label, Priority.LOW) for rate in (*sums, *leaving)]
    if system.reset:
        offers += [Offer(rate + system.reset, label) for rate in decays]
    candidates: dict[str, Offer] = {}
    for offer in [] if system.field.named else offers:  # the harmonics of a rotation have their names already
        if _worth_a_name(offer.value, [decay for decay, _ in roots]):
            candidates.setdefault(repr(offer.value), offer)

    shifted = system.s + system.reset
    divisors = [shifted] if system.reset else []
    for decay, frequency in roots:
        if frequency is not None:
            divisors.append((shifted + decay) ** 2 + frequency**2 if frequency else shifted + decay)
    divisors += [shifted + rate for rate in (*decays, *leaving) if rate]
    short = {repr(each): each for each in divisors if len(each) <= _LONGEST_RATE}
    return NaturalRates([*candidates.values()][:_MOST_RATES], [*short.values()][:_MOST_DIVISORS])


def _long_entries(system: System) -> list[Frac]:
    """The transition rates that hold a long function, as an Arrhenius law does, if there are only a few."""
    field = system.field
    functions = (index for index, meaning in enumerate(field.meaning) if meaning.is_Function and meaning.free_symbols)
    long = {index for index in functions if tree.from_sympy(field.meaning[index]).cost >= _LONG_FUNCTION}
    if not long:
        return []
    rates = (row[n] for n in range(system.size) for m, row in enumerate(system.generator) if m != n)
    found = {repr(rate): rate for rate in rates if rate.generators() & long and len(rate) == 1}
    return list(found.values()) if len(found) <= _MOST_ENTRIES else []


def _positive(system: System, frequency: Frac) -> Frac:
    return frequency and frequency * (system.sign(frequency) or (1 if frequency.num.leading_coefficient() > 0 else -1))


def _worth_a_name(rate: Frac, decays: list[Frac]) -> bool:
    """Not a number, not a bare parameter, and not 2α, which is as short as its name."""
    field = rate.field
    if not rate.generators() - field.numbers or len(rate) > _LONGEST_RATE:
        return False
    if len(rate) > 1 or len(rate.generators()) > 1:
        return True
    # A fraction such as 4α/3 earns a name only as the unit of all the relaxation rates.
    number = rate.num.leading_coefficient()
    multiples = [(decay / rate).rational() for decay in decays]
    is_unit = 1 in multiples and all(multiple is not None and multiple.q == 1 for multiple in multiples)
    return is_unit and rate.den.is_one() and number.q > (2 if number.p == 1 else 1)
