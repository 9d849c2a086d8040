"""Compare two distributions in space or in time: their continuous parts, and their delta peaks one by one."""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache

import sympy
from sympy import Expr, Symbol

from orthorun.algebra.guarded import call, substitute
from orthorun.algebra.identity import with_signs
from orthorun.algebra.signs import Signs, factors
from orthorun.algebra.subexpressions import holds
from orthorun.checking.comparing.comparison import Outcome, Status, all_of, compare
from orthorun.checking.undecided import UndecidedError
from orthorun.checking.wording import text
from orthorun.errors import InputError
from orthorun.model.domain import Domain
from orthorun.model.values import normal
from orthorun.symbols import SPACE, t

Axes = tuple[Symbol, ...]
_Term = tuple[tuple[Expr, ...], Expr]  # the arguments of some delta functions, and their coefficient


@dataclass(frozen=True)
class Peak:
    """Where a term lies: the coordinates that its delta functions fix, and the arguments of those that fix none."""

    position: tuple[tuple[Symbol, Expr], ...] = ()
    loose: tuple[Expr, ...] = ()

    def __str__(self) -> str:
        fixed = [f"{axis} = {text(value)}" for axis, value in self.position]
        return ", ".join([*fixed, *(f"{text(argument)} = 0" for argument in self.loose)])


SMOOTH = Peak()


def _terms(expr: Expr) -> Iterator[_Term]:
    if not expr.has(sympy.DiracDelta):
        yield (), expr
    elif isinstance(expr, sympy.DiracDelta):
        yield expr.args[:1], sympy.S.One
    elif expr.is_Add:
        yield from itertools.chain.from_iterable(map(_terms, expr.args))
    elif expr.is_Mul or (expr.is_Pow and expr.exp in (2, 3)):
        for choice in itertools.product(*map(_terms, expr.args if expr.is_Mul else [expr.base] * int(expr.exp))):
            arguments = tuple(argument for own, _ in choice for argument in own)
            yield arguments, sympy.Mul(*(coefficient for _, coefficient in choice))
    else:
        raise InputError("a delta function stands inside another function or a power")


def _simple_zeros(argument: Expr, axes: Axes) -> Iterator[tuple[Expr, Expr]]:
    """δ(|x| − a) and δ(x² − a²) as sums of plain peaks: the argument of each, and its weight."""
    if modulus := next((each for each in sympy.ordered(argument.atoms(sympy.Abs)) if each.has(*axes)), None):
        for inner in (modulus.args[0], -modulus.args[0]):
            for plain, weight in _simple_zeros(argument.xreplace({modulus: inner}), axes):
                yield plain, weight * call(sympy.Heaviside, inner)
        return
    spatial = [(factor, power) for factor, power in factors(argument) if factor.has(*axes)]
    if len(spatial) < 2 or any(power != 1 for _, power in spatial):
        yield argument, sympy.S.One
        return
    for factor, _ in spatial:
        yield factor, 1 / call(sympy.Abs, normal(argument / factor))


def _moved(expr: Expr, axis: Symbol, place: Expr, signs: Signs) -> Expr:
    """`expr` on a peak. A step at the front includes the peak that rides on it."""
    steps = [step for step in expr.atoms(sympy.Heaviside) if step.has(axis)]
    edges = [step for step in steps if normal(with_signs(substitute(step.args[0], {axis: place}), signs)) == 0]
    return substitute(expr, {axis: place} | dict.fromkeys(edges, sympy.S.One))


def _located(arguments: Sequence[Expr], weight: Expr, signs: Signs, axes: Axes) -> tuple[Peak, Expr]:
    """Solve the arguments for the coordinates, one after the other."""
    pending, position = list(arguments), dict[Symbol, Expr]()
    for axis in axes:
        if (argument := next((each for each in pending if each.has(axis)), None)) is None:
            continue
        if (slope := normal(argument.diff(axis))).has(*axes) or argument.has(sympy.Abs, sympy.Heaviside):
            raise UndecidedError(f"the peak at {text(argument)} = 0 cannot be located; write it as delta({axis} - ...)")
        pending.remove(argument)
        place = normal(axis - argument / slope)
        pending = [normal(each.xreplace({axis: place})) for each in pending]
        position = {other: normal(value.xreplace({axis: place})) for other, value in position.items()} | {axis: place}
        weight = _moved(weight, axis, place, signs) / call(sympy.Abs, slope)
    if any(each != 0 and signs.of(each) for each in pending):  # such as δ(vt), which is never met
        weight = sympy.S.Zero
    return Peak(tuple(position.items()), tuple(sympy.ordered(pending))), with_signs(weight, signs)


@lru_cache(maxsize=4)
def peaks(expr: Expr, signs: Signs, axes: Axes = SPACE) -> dict[Peak, Expr]:
    """The weight of each peak, and the continuous part under `SMOOTH`."""
    found = {SMOOTH: sympy.S.Zero}
    for arguments, coefficient in _terms(expr):
        if not arguments:
            found[SMOOTH] += coefficient
            continue
        for zeros in itertools.product(*(_simple_zeros(with_signs(each, signs), axes) for each in arguments)):
            weight = coefficient * sympy.Mul(*(own for _, own in zeros))
            peak, weight = _located([argument for argument, _ in zeros], weight, signs, axes)
            found[peak] = found.get(peak, sympy.S.Zero) + weight
    return found


def smooth_part(expr: Expr) -> Expr:
    return sympy.Add(*(coefficient for arguments, coefficient in _terms(expr) if not arguments))


def delta_peak(position: Iterable[tuple[Symbol, Expr]]) -> Expr:
    return sympy.Mul(*(call(sympy.DiracDelta, axis - place) for axis, place in position))


def without_peaks_at(expr: Expr, places: Sequence[Expr], signs: Signs, axes: Axes) -> Expr:
    terms = (
        weight * delta_peak(peak.position)
        for peak, weight in peaks(expr, signs, axes).items()
        if not any(normal(own - place) == 0 for _, own in peak.position for place in places)
    )
    return sympy.Add(*terms)


def fronts(expr: Expr) -> list[Expr]:
    """What is positive where the steps of a density let it be other than zero. Other steps only join its pieces."""
    steps = sympy.ordered(expr.atoms(sympy.Heaviside))
    return [step.args[0] for step in steps if expr.xreplace({step: sympy.S.Zero}) == 0]


def _states_its_range(claimed: Expr, derived: Expr, domain: Domain, axes: Axes) -> bool:
    """With a step or a range of its own, a claim says where it is meant. So does |x|, if a front is at x = 0."""
    if any(step.has(*axes) or not derived.has(*axes) for step in claimed.atoms(sympy.Heaviside)):
        return True
    moduli = [each.args[0] for each in claimed.atoms(sympy.Abs) if each.has(*axes)]
    if any(not normal(inner / front).has(*axes) for inner in moduli for front in fronts(smooth_part(derived))):
        return True
    ranges = [bound for bound in domain.assumed if bound.has(*axes)]
    if t not in axes and derived.has(t):
        return any(bound.has(t) for bound in ranges)
    return any(not bound.as_coeff_Mul()[1].is_Symbol for bound in ranges)  # x > 0 only picks a side


def compare_distributions(claimed: Expr, derived: Expr, domain: Domain, axes: Axes = ()) -> Outcome:
    """`axes` are the coordinates, if it is a density.

    A density with no delta function is the continuous part, and one with no step is meant between the fronts.
    """
    if not axes and not holds(claimed, sympy.DiracDelta) and not holds(derived, sympy.DiracDelta):
        return compare(claimed, derived, domain)
    if not axes and not holds(derived, sympy.DiracDelta):
        return Outcome(Status.FAILED, "the derived formula has no delta function")
    between_fronts = bool(axes) and not _states_its_range(claimed, derived, domain, axes)

    def outcome(weight: Expr, true: Expr) -> Outcome:
        inside = [with_signs(front, domain.signs) for front in fronts(true)] if between_fronts else []
        return compare(weight, true, domain if domain.given(inside).is_empty else domain.given(inside))

    smooth = outcome(smooth_part(claimed), smooth_part(derived))
    if smooth.failed or (axes and not claimed.has(sympy.DiracDelta)):
        return smooth
    theirs, ours = (peaks(each, domain.signs, axes or SPACE) for each in (claimed, derived))
    zero = sympy.S.Zero
    singular = (
        outcome(theirs.get(peak, zero), ours.get(peak, zero)).about(f"the delta peak at {peak}")
        for peak in ours | theirs
        if peak != SMOOTH
    )
    return all_of(itertools.chain([smooth], singular))
