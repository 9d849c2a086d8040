"""Functions of time whose Laplace transforms are fractions in s.

A transform is cheap, shows whether the closed form in time would be worth having, and is a way to the value by itself.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import sympy

from orthorun.algebra import laplace, ring, univariate
from orthorun.algebra.field import Frac
from orthorun.algebra.ring import Monomial
from orthorun.emit.python.forward_transform import forward_transform
from orthorun.emit.python.long_numbers import Plain
from orthorun.emit.python.statements import listed
from orthorun.forms.tree import Node
from orthorun.symbols import s
from orthorun.theory.family import Domain, Form, Observable, Quantity, Regime
from orthorun.theory.formula import Formula
from orthorun.theory.hierarchy import Polynomial, monomial, order_of, power_of_radius
from orthorun.theory.moments import moments, staging
from orthorun.theory.quantities import Theory
from orthorun.theory.system import System

_ANYWHERE = Formula(sympy.S.Zero)
_CORRELATIONS = (Observable.VELOCITY_CORRELATION, Observable.HEADING_CORRELATION)


class Transform:
    """A ratio of polynomials in s."""

    def __init__(self, value: Frac) -> None:
        self.value = value
        self.numerator, self.denominator = univariate.numerator_and_denominator(value, value.field.index[s])

    @cached_property
    def poles(self) -> laplace.Factors:
        return laplace.poles(self.value)


class Average(NamedTuple):
    """What the hierarchy of the run-time code is asked for."""

    observable: Observable
    which: object  # the polynomial, the products of a cumulant, the pair of axes or the state, as Python writes them


@dataclass(frozen=True)
class OfTime:
    """A sum of products of inverse transforms, each product with its coefficient. Only a cumulant has several."""

    products: list[tuple[int, list[Transform]]]
    average: Average | None = None  # None if the hierarchy does not give it
    conditions: Formula = _ANYWHERE  # where one of its conditions fails, the transforms are finite and yet wrong
    suits_an_exponential: bool = False  # whether one matrix exponential has all the digits that are promised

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

    @property
    def numbered_products(self) -> list[tuple[int, list[int]]]:
        """With each transform given by its place in `transforms`."""
        return [(c, [*map(self.transforms.index, factors)]) for c, factors in self.products]

    def polynomials(self, plain: Plain) -> list[list[Node]]:
        """The numerator and the denominator of each transform, as lists of coefficients."""
        found = []
        for each in self.transforms:
            content = each.value.field.constant(ring.numeric_content(each.value.den))
            sides = (each.numerator, each.denominator)
            found.append([listed([plain.fraction(coefficient / content) for coefficient in side]) for side in sides])
        return found


def _alone(value: Frac) -> list[tuple[int, list[Transform]]]:
    return [(1, [Transform(value)])] if value else []


def _moment(system: System, polynomial: Polynomial) -> OfTime:
    """The harmonics of the run-time code start uniform. From a fixed heading they would cancel at short times."""
    heading, order = system.walk.spec.heading, order_of(polynomial)
    is_radial = order % 2 == 0 and dict(polynomial) == dict(power_of_radius(system.dimension, order))
    by_hierarchy = heading is None or not heading.starts_along_x or is_radial
    average = Average(Observable.MOMENT, dict(polynomial)) if by_hierarchy else None
    # The mean of even powers is never a small difference.
    is_even = not any(power % 2 for powers, _ in polynomial for power in powers)
    return OfTime(_alone(staging.transform(system, polynomial)), average, suits_an_exponential=is_even)


def _cumulant(system: System, powers: Monomial) -> OfTime:
    partitions = moments.partitions(powers)
    blocks = (block for blocks in partitions for block in blocks)
    transforms = {block: Transform(staging.transform(system, monomial(block))) for block in blocks}
    products = {blocks: c for blocks, c in partitions.items() if all(transforms[block].value for block in blocks)}
    if list(products) == [(powers,)]:
        return _moment(system, monomial(powers))
    terms = [(c, [transforms[block] for block in blocks]) for blocks, c in products.items()]
    return OfTime(terms, None if system.walk.spec.heading else Average(Observable.CUMULANT, partitions))


def _known_by_formula_alone(theory: Theory, quantity: Quantity) -> OfTime | None:
    """It keeps the conditions of its formula, but for those that only keep the poles apart."""
    formula, system = theory.formula(quantity), theory.system
    if quantity.family.transform:
        transform: Frac | None = quantity.family.transform(system, *quantity.index)
    else:
        transform = forward_transform(formula.expr, system.field)
    if transform is None:
        return None
    nonzero = list(formula.nonzero)
    for apart in laplace.invert(transform, system.sign).nonzero:
        same = [each for each in nonzero if sympy.cancel(each.expr() / apart.expr()).is_Rational]
        if same:  # only once: the row may need the same for a reason of its own
            nonzero.remove(same[0])
    needs = quantity.family.needs(system) if quantity.family.needs else ()
    return OfTime(_alone(transform), None, Formula(sympy.S.Zero, (*nonzero, *needs), positive=formula.positive))


def of_time(theory: Theory, quantity: Quantity) -> OfTime | None:
    """None for a quantity of any other kind."""
    system, family, index = theory.system, quantity.family, quantity.index
    is_function_of_time = family.domain is Domain.TIME and family.form is Form.VALUE
    if not is_function_of_time or family.regime not in (Regime.ALL_TIMES, Regime.STATIONARY):
        return None
    if quantity.polynomial:
        return _moment(system, quantity.polynomial)
    if family.observable is Observable.CUMULANT:
        return _cumulant(system, *index)
    if family.transform and family.observable is Observable.OCCUPATION:
        return OfTime(_alone(family.transform(system, *index)), Average(family.observable, index[0]))
    if family.transform and family.observable in _CORRELATIONS:
        products = _alone(family.transform(system, *index))
        conditions = Formula(sympy.S.Zero, family.needs(system)) if family.needs else _ANYWHERE
        if system.walk.spec.heading:
            found = OfTime(products, None, conditions)
            return replace(found, suits_an_exponential=not found.has_simple_roots)
        return OfTime(products, Average(family.observable, index), conditions)
    return _known_by_formula_alone(theory, quantity)
