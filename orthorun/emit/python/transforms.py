"""The functions of time that the Markov chain gives: each as Laplace transforms, and as a call of the run-time code.

A transform is cheap, and shows whether the closed form in time would be worth having.
"""

from dataclasses import dataclass, replace
from functools import cached_property

from orthorun.algebra import laplace, univariate
from orthorun.algebra.field import Frac
from orthorun.algebra.ring import Monomial
from orthorun.symbols import s
from orthorun.theory.family import Domain, Observable, Quantity, Regime
from orthorun.theory.hierarchy import Polynomial, monomial
from orthorun.theory.moments import moments, staging
from orthorun.theory.system import System

_CHAIN_FORMS = {Observable.VELOCITY_CORRELATION: "_Correlation", Observable.OCCUPATION: "_Occupation"}


class Transform:
    """A ratio of polynomials in s."""

    def __init__(self, value: Frac) -> None:
        self.value = value
        self.numerator, self.denominator = univariate.numerator_and_denominator(value, value.field.index[s])

    @cached_property
    def poles(self) -> laplace.Factors:
        return laplace.poles(self.value)


@dataclass(frozen=True)
class OfTime:
    """A sum of products of inverse transforms, each product with its coefficient. Only a cumulant has several."""

    products: list[tuple[int, list[Transform]]]
    chain_form: str
    nonzero: tuple[Frac, ...] = ()  # where one vanishes, the transforms are finite and yet wrong

    @property
    def transforms(self) -> list[Transform]:
        return list(dict.fromkeys(each for _, factors in self.products for each in factors))

    @property
    def single(self) -> Transform | None:
        match self.products:
            case [(1, [transform])]:
                return transform
        return None

    @property
    def has_simple_roots(self) -> bool:
        """Whether its rates need no more than square roots."""
        return all(len(factor) <= 3 for each in self.transforms for factor, _ in each.poles)


def _single(value: Frac, chain_form: str) -> OfTime:
    return OfTime([(1, [Transform(value)])] if value else [], chain_form)


def _call(system: System, name: str, *arguments: object) -> str:
    return f"_{'Trapped' if system.trap else ''}{name}({', '.join(map(str, arguments))})"


def _moment(system: System, polynomial: Polynomial) -> OfTime:
    return _single(staging.transform(system, polynomial), _call(system, "Moments", *(each for each, _ in polynomial)))


def _cumulant(system: System, powers: Monomial) -> OfTime:
    partitions = moments.partitions(powers)
    blocks = (block for blocks in partitions for block in blocks)
    transforms = {block: Transform(staging.transform(system, monomial(block))) for block in blocks}
    products = {blocks: c for blocks, c in partitions.items() if all(transforms[block].value for block in blocks)}
    if list(products) == [(powers,)]:
        return _moment(system, monomial(powers))
    terms = [(c, [transforms[block] for block in blocks]) for blocks, c in products.items()]
    return OfTime(terms, _call(system, "Cumulant", partitions))


def of_time(system: System, quantity: Quantity) -> OfTime | None:
    """None for a quantity of any other kind."""
    family, index = quantity.family, quantity.index
    if family.domain is not Domain.TIME or family.regime not in (Regime.ALL_TIMES, Regime.STATIONARY):
        return None
    if quantity.polynomial:
        return _moment(system, quantity.polynomial)
    if family.observable is Observable.CUMULANT:
        return _cumulant(system, *index)
    if family.transform is None or family.observable not in _CHAIN_FORMS:
        return None
    found = _single(
        family.transform(system, *index), f"{_CHAIN_FORMS[family.observable]}({', '.join(map(str, index))})"
    )
    return replace(found, nonzero=family.needs(system)) if family.needs else found
