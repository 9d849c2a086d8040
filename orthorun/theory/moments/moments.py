"""Moments, cumulants and the probability of each state, in Laplace space and in time."""

import itertools
import math
from collections import Counter
from collections.abc import Callable, Mapping
from functools import reduce
from typing import NamedTuple, TypeVar

import sympy
from sympy import Expr
from sympy.utilities.iterables import multiset_partitions

from orthorun.algebra import laplace
from orthorun.algebra.factoring import lowest_terms
from orthorun.algebra.field import Frac
from orthorun.algebra.labels import Label
from orthorun.algebra.parts import hold
from orthorun.algebra.ring import Monomial
from orthorun.symbols import AXES, s
from orthorun.theory.formula import Formula
from orthorun.theory.hierarchy import Polynomial, monomial
from orthorun.theory.moments.expansion import multiplied_out, resolved
from orthorun.theory.moments.staging import transform
from orthorun.theory.system import System, remembered
from orthorun.theory.transforms import in_time, with_resetting

Value = TypeVar("Value")


class _Allowance(NamedTuple):
    """How large a cumulant may be, and still be multiplied out."""

    terms_below: int  # in the transforms of its lower moments
    poles_below: int
    terms: int  # in its own transform


# A trap gives each order rates of its own, and those of a drift or of thermal noise cancel in a cumulant.
_IN_FREE_SPACE = _Allowance(terms_below=30, poles_below=3, terms=80)
_IN_A_TRAP = _Allowance(terms_below=200, poles_below=7, terms=800)


def moment_laplace(system: System, polynomial: Polynomial) -> Formula:
    return Formula(hold(transform(system, polynomial)))


@remembered
def moment(system: System, polynomial: Polynomial) -> Formula:
    return in_time(system, transform(system, polynomial))


def partitions(powers: Monomial) -> dict[tuple[Monomial, ...], int]:
    """A cumulant as a sum of products of moments: each product with its coefficient."""
    found = {}
    for blocks in multiset_partitions([axis for axis, power in enumerate(powers) for _ in range(power)]):
        counts = tuple(tuple(block.count(axis) for axis in range(len(powers))) for block in blocks)
        symmetry = math.prod(map(math.factorial, [*itertools.chain(*counts), *Counter(counts).values()]))
        ways = math.prod(map(math.factorial, powers)) // symmetry
        found[counts] = ways * (-1) ** (len(blocks) - 1) * math.factorial(len(blocks) - 1)
    return found


def orders_within(powers: Monomial) -> list[Monomial]:
    """The moments that a cumulant is made of, lowest first."""
    return sorted(filter(any, itertools.product(*(range(power + 1) for power in powers))), key=sum)


def from_moments(
    moments: Mapping[Monomial, Value], powers: Monomial, less: Callable[[Value, int, Value, Value], Value]
) -> Value:
    """A cumulant from the lower ones, in far fewer steps than it has partitions. `less(a, n, b, c)` is a − n·b·c."""
    cumulants: dict[Monomial, Value] = {}
    for order in orders_within(powers):
        axis = next(axis for axis, power in enumerate(order) if power)
        rest, value = (*order[:axis], order[axis] - 1, *order[axis + 1 :]), moments[order]
        for part in orders_within(rest):
            other = tuple(a - b for a, b in zip(order, part))
            value = less(value, math.prod(map(math.comb, rest, part)), moments[part], cumulants[other])
        cumulants[order] = value
    return cumulants[powers]


def _products(
    system: System, powers: Monomial, of: Callable[[System, Polynomial], Frac]
) -> dict[tuple[Monomial, ...], int]:
    return {
        blocks: c for blocks, c in partitions(powers).items() if all(of(system, monomial(block)) for block in blocks)
    }


@remembered
def _cumulant_transform(system: System, powers: Monomial) -> Frac:
    total = system.field.total(
        coefficient * reduce(laplace.product, (multiplied_out(system, monomial(block)) for block in blocks))
        for blocks, coefficient in _products(system, powers, multiplied_out).items()
    )
    return lowest_terms(total, system.field.index[s])


def cumulant_laplace(system: System, powers: Monomial) -> Formula:
    return Formula(hold(_cumulant_transform(system, powers)))


def _is_short(system: System, powers: Monomial) -> bool:
    """Whether the cumulant is a few plain exponentials when it is multiplied out."""
    products = _products(system, powers, transform)
    moments = {block: transform(system, monomial(block)) for blocks in products for block in blocks}
    lower = [value for block, value in moments.items() if block != powers]
    allowed = _IN_A_TRAP if system.trap else _IN_FREE_SPACE
    if any(value.field is not system.field for value in moments.values()) or sum(map(len, lower)) > allowed.terms_below:
        return False
    poles = {repr(factor): len(factor) for value in lower for factor, _ in laplace.poles(value)}
    if len(poles) > allowed.poles_below or any(length != 2 for length in poles.values()):
        return False
    return not lower or len(_cumulant_transform(system, powers)) <= allowed.terms


def moment_name(powers: Monomial) -> Label:
    """m₂ on a line, and m_xy in the plane."""
    if len(powers) == 1:
        return Label(f"m_{powers[0]}")
    return Label("m_" + "".join(axis * power for axis, power in zip(AXES, powers)))


def cumulant(system: System, powers: Monomial) -> Formula:
    """Multiplied out where that is short, and otherwise in named moments."""
    if _is_short(system, powers):
        return in_time(system, _cumulant_transform(system, powers))
    products = _products(system, powers, transform)
    blocks = sorted({block for blocks in products for block in blocks}, key=lambda block: (sum(block), block))
    moments = {block: moment(system, monomial(block)) for block in blocks}

    def polynomial(values: dict[Monomial, Expr]) -> Expr:
        return sympy.Add(*(c * sympy.Mul(*(values[block] for block in blocks)) for blocks, c in products.items()))

    named = {block: hold(formula.expr, moment_name(block)) for block, formula in moments.items()}
    return Formula(
        polynomial({block: formula.expr for block, formula in moments.items()}),
        tuple(value for formula in moments.values() for value in formula.nonzero),
        tuple(value for formula in moments.values() for value in formula.simple),
        staged=polynomial(named) if len(moments) > 1 else None,
    )


@remembered
def occupation_transform(system: System, state: int) -> Frac:
    field = system.field
    value = resolved(system, [field.constant(int(n == state)) for n in range(system.size)], system.initial)
    return with_resetting(system, lowest_terms(value, field.index[s]))


def occupation(system: System, state: int) -> Formula:
    return in_time(system, occupation_transform(system, state))
