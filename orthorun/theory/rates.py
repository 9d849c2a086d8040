"""The natural rates of a model: the combinations of parameters in which its formulas are short."""

from orthorun.algebra import univariate
from orthorun.algebra.factoring import irreducible_factors, square_root
from orthorun.algebra.field import Frac
from orthorun.symbols import s
from orthorun.theory.system import System

_MOST_STATES = 16
_MOST_TERMS = 20_000
_LONGEST_RATE = 8


def natural_rates(system: System) -> tuple[list[tuple[Frac, str]], list[Frac]]:
    """Candidates for a name, each with its label, and the factors of det A at k = 0.

    The candidates are the relaxation rates (roots of det A at k = 0, or the real and imaginary parts of a pair),
    their halves, and the total rate of leaving each state.
    """
    field = system.field
    if system.size > _MOST_STATES or system.resolvent.terms > _MOST_TERMS:
        return [], []
    factors = irreducible_factors(field, system.polynomial_in_s(system.resolvent.characteristic()), field.index[s])
    decays: list[Frac] = []
    frequencies: list[Frac] = []
    divisors: list[Frac] = []
    for factor, _ in sorted(factors, key=lambda pair: -pair[1]):
        if len(factor) <= 3 and factor[0]:
            decay = factor[-2] / (len(factor) - 1)
            decays.append(decay)
            divisors.append(univariate.evaluate(factor, system.s))
            if len(factor) == 3 and (frequency := square_root(factor[0] - decay**2)):
                frequencies.append(
                    frequency * (system.sign(frequency) or (1 if frequency.num.leading_coefficient() > 0 else -1))
                )
    leaving = [-system.generator[n][n] for n in range(system.size)]
    halves = [rate / 2 for rate in decays if len(rate) == 1 and len(rate.generators()) > 1]
    label = "alpha_" if system.walk.spec.alpha else "lambda_"
    rates = [(rate, label) for rate in [*decays, *halves]] + [(rate, "omega_") for rate in frequencies]
    rates += [(rate, label) for rate in leaving]
    if system.reset:
        rates += [(rate + system.reset, label) for rate in decays]
        divisors = [each.substitute(field.index[s], system.s + system.reset) for each in [system.s, *divisors]]
    divisors += [system.s + system.reset + rate for rate in [*decays, *leaving] if rate]
    distinct = {repr(rate): (rate, name) for rate, name in reversed(rates) if _worth_a_name(rate)}
    short = {repr(each): each for each in divisors if len(each) <= _LONGEST_RATE}
    return [distinct[key] for key in dict.fromkeys(repr(rate) for rate, _ in rates) if key in distinct][:10], [
        *short.values()
    ][:6]


def _worth_a_name(rate: Frac) -> bool:
    """Not a number, not a bare parameter, and not 2α, which is as short as its name."""
    if not rate.generators() - rate.field.numbers or len(rate) > _LONGEST_RATE:
        return False
    number = rate.num.leading_coefficient()
    return len(rate) > 1 or len(rate.generators()) > 1 or (rate.den.is_one() and number.q > 1 + (number.p == 1))
