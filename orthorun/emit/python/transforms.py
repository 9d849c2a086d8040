"""The functions of time that the Markov chain gives: each as Laplace transforms, and as a call of the run-time code.

A transform is cheap, and shows whether the closed form in time would be worth having.
"""

from dataclasses import dataclass, replace
from functools import cached_property

from orthorun.algebra import laplace, univariate
from orthorun.algebra.factoring import lowest_terms
from orthorun.algebra.field import Frac
from orthorun.algebra.ring import Monomial
from orthorun.symbols import s
from orthorun.theory.moments import expansion, moments, staging, transport
from orthorun.theory.quantities import Domain, Quantity
from orthorun.theory.states.propagator import with_resetting
from orthorun.theory.system import System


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


def _moment(system: System, observable: tuple[Monomial, ...]) -> OfTime:
    return _single(staging.transform(system, observable), _call(system, "Moments", *observable))


def _cumulant(system: System, powers: Monomial) -> OfTime:
    partitions = moments.partitions(powers)
    transforms = {block: Transform(staging.transform(system, (block,))) for blocks in partitions for block in blocks}
    products = {blocks: c for blocks, c in partitions.items() if all(transforms[block].value for block in blocks)}
    if list(products) == [(powers,)]:
        return _moment(system, (powers,))
    terms = [(c, [transforms[block] for block in blocks]) for blocks, c in products.items()]
    return OfTime(terms, _call(system, "Cumulant", partitions))


def of_time(system: System, quantity: Quantity) -> OfTime | None:
    """None for a quantity of any other kind."""
    index, field = quantity.index, system.field
    match quantity.family.name if quantity.family.domain is Domain.TIME and not quantity.family.ending else None:
        case "msd":
            return _moment(system, expansion.squared_radius(system))
        case "mean":
            return _moment(system, (tuple(int(axis == index[0]) for axis in range(system.dimension)),))
        case "moment":
            return _moment(system, index)
        case "cumulant":
            return _cumulant(system, index[0])
        case "vacf":
            found = _single(moments.correlation(system, *index), f"_Correlation({index[0]}, {index[1]})")
            return replace(found, nonzero=transport.settling(system))
        case "occupation":
            chosen = [field.constant(int(n == index[0])) for n in range(system.size)]
            value = lowest_terms(expansion.resolved(system, chosen, system.initial), field.index[s])
            return _single(with_resetting(system, value), f"_Occupation({index[0]})")
    return None
