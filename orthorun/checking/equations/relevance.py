"""A true equation bears out a claim only if it is about the claimed quantity."""

from collections.abc import Sequence
from contextlib import suppress

from sympy import Expr

from orthorun.algebra.crossings import BITS
from orthorun.algebra.programs import Program
from orthorun.algebra.subexpressions import nodes, outermost
from orthorun.checking.calculus.operators import OPERATORS
from orthorun.checking.equations.sides import Sides, quantities_in
from orthorun.checking.subject import Subject, subject_of
from orthorun.errors import InputError
from orthorun.reading.tex.notation import Derived, LimitOf
from orthorun.symbols import s, t


def _subjects_in(value: Expr, sides: Sides) -> list[Subject]:
    return [subject_of(each.quantity, sides.walk) for each in quantities_in(value)]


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
    orders = {each.order or 0 for each in _subjects_in(member, sides)}
    return len(orders) > 1 and max(orders) == sides.subject.order


def _is_its_value(member: Expr, sides: Sides) -> bool:
    """Whether a formula that was found for something else, as for D_yy in a claim on D_xx, is the quantity too."""
    with suppress(InputError):
        return not sides.compare(sides.quantity, member).failed
    return False


def is_relevant(members: Sequence[Expr], sides: Sides) -> bool:
    subject = sides.subject
    mentioned = [each for member in members for each in _subjects_in(member, sides)]
    if any(each.in_time == subject.in_time for each in mentioned):
        return True
    if any(each.is_akin(subject) for each in mentioned) and not subject.suffix:
        return True  # a label has picked one state, wall or component of it
    if subject.growth_order and any(each.order == subject.growth_order for each in mentioned):
        return True
    if (subject.order or 0) > 2 and any(_is_standardised(member, sides) for member in members):
        return True
    if subject.order and any(each.order == subject.order for each in mentioned):
        bare = (member.replace(LimitOf, lambda operand, *_: operand) for member in members)
        sums = (node for member in bare for node in nodes(member) if node.is_Add or isinstance(node, Derived))
        if any(_is_multiple(node, sides) for node in sums if quantities_in(node) and not outermost(node, OPERATORS)):
            return True
    return not subject.is_structural and _is_its_value(members[-1], sides)
