"""A true equation bears out a claim only if it is about the claimed quantity."""

from collections.abc import Sequence

from sympy import Expr

from orthorun.algebra.crossings import BITS
from orthorun.algebra.programs import Program
from orthorun.algebra.subexpressions import nodes, outermost
from orthorun.checking.calculus.operators import OPERATORS
from orthorun.checking.equations.sides import Sides, quantities_in
from orthorun.checking.subject import subject_of
from orthorun.errors import InputError
from orthorun.reading.tex.notation import Derived, LimitOf
from orthorun.symbols import s, t

# The order of the moments and correlations whose limits define these.
_DEFINED_BY = {"drift": 1, "diffusion": 2, "odd": 2}


def _is_multiple(candidate: Expr, sides: Sides) -> bool:
    """Whether it is the quantity up to a constant, as ⟨x²⟩ − ⟨x⟩² is the second cumulant."""
    values = {each: sides.true_value(each.name, is_general=True) for each in quantities_in(candidate)}
    own = sides.true_value(sides.subject.whole, is_general=True)
    program = Program([sides.vocabulary.in_parameters(candidate).xreplace(values), own])
    point = sides.domain.typical
    (a, b), (c, d) = (program(point | {each: point[each] * n for each in (s, t)}, BITS) for n in (1, 2))
    return bool(abs(a * d - b * c) <= abs(a * d) * 1e-10 and a.contains(0) == b.contains(0))


def _is_standardised(member: Expr, sides: Sides) -> bool:
    """Whether it sets a moment of the claimed order against lower ones, as a kurtosis does."""
    orders = {subject_of(each.name, sides.walk).order or 0 for each in quantities_in(member)}
    return len(orders) > 1 and max(orders) == sides.subject.order


def require_relevance(members: Sequence[Expr], sides: Sides) -> None:
    subject = sides.subject
    mentioned = [subject_of(each.name, sides.walk) for member in members for each in quantities_in(member)]
    if subject.whole.removesuffix("_laplace") in {each.whole.removesuffix("_laplace") for each in mentioned}:
        return
    if any(each.order == _DEFINED_BY.get(subject.family, 0) for each in mentioned):
        return
    if subject.order is None and len({each.name for each in mentioned if each.family == subject.family}) > 1:
        return  # it is put together from its components
    if (subject.order or 0) > 2 and any(_is_standardised(member, sides) for member in members):
        return
    if subject.order and any(each.order == subject.order for each in mentioned):
        bare = (member.replace(LimitOf, lambda operand, *_: operand) for member in members)
        sums = (node for member in bare for node in nodes(member) if node.is_Add or isinstance(node, Derived))
        if any(_is_multiple(node, sides) for node in sums if quantities_in(node) and not outermost(node, OPERATORS)):
            return
    raise InputError(f"the equation holds, but it is not about {subject.name}")
