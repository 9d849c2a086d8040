"""The long-time law: stationary state, drift, diffusion (Green–Kubo) and the diffusive limit.

All of it comes from linear solves within the closed classes; none needs the propagator.
"""

import itertools
import math
from collections.abc import Callable, Sequence
from functools import partial
from operator import methodcaller

import sympy
from sympy import Expr

from orthorun.algebra import laplace, ring, univariate
from orthorun.algebra.factoring import lowest_terms
from orthorun.algebra.field import Frac
from orthorun.algebra.labels import Label, numbered
from orthorun.algebra.parts import hold
from orthorun.algebra.resolvent import Resolvent
from orthorun.errors import UndefinedError
from orthorun.symbols import AXES, WAVE, s, t
from orthorun.theory.formula import Formula
from orthorun.theory.hierarchy import Moment
from orthorun.theory.moments import expansion, green_kubo
from orthorun.theory.moments.green_kubo import too_large
from orthorun.theory.system import ClosedClass, System, Vector, equilibrium, remembered

_SHORT_LAW = 30  # terms in the stationary state, up to which transport coefficients are multiplied out
_SHORT_COEFFICIENT = 60  # terms in a numerator, up to which they are printed so
_SHORT_CONDITION = 100  # terms that det(s − Q) may have, and
_SHORT_BITS = 8  # bits in its numbers, if it is to be a condition
_MOST_STATES = 6  # up to which the transform of a velocity correlation is cheap
_UNNAMED = 5  # terms in a drift or a diffusivity that stands in the diffusive limit without a name


def _determinant(system: System, block: list[Vector]) -> Frac:
    """Up to a factor that cannot vanish."""
    if all(entry.rational() is not None for row in block for entry in row):
        return system.field.one
    return system.field.polynomial(Resolvent(system.field, block).characteristic()[0])


def _spanning_trees(system: System, group: ClosedClass) -> Frac:
    """The sum over trees, which vanishes just when the class falls apart into several."""
    scales = [system.scales[state] for state in group.states]
    flux = system.field.dot(scales, equilibrium(system, group.states))
    return math.prod(scales, start=_determinant(system, group.bordered)) / flux


@remembered
def connected(system: System) -> tuple[Frac, ...]:
    """What must not vanish if each class is to have one stationary state, and the other states are to fade."""
    if system.rotation:
        return tuple(decay for m, decay in enumerate(system.rotation.decays) if m and not system.size % m)
    groups = [group for _, group in system.mixture if len(group.states) > 1]
    found = [_determinant(system, system.block(system.transient)), *(system.scales[n] for n in system.transient)]
    if too_large(system):  # the pivots of the elimination are listed in place of the trees
        return (*found, *(system.scales[state] for group in groups for state in group.states))
    return (*found, *(_spanning_trees(system, group) for group in groups))


@remembered
def starts_stationary(system: System) -> bool:
    """Whether the given start is a stationary law for all values of the parameters, as the paper's uniform one is."""
    given = system.walk.spec.initial is not None
    return given and not any(system.field.dot(row, system.initial) for row in system.generator)


def settling(system: System) -> tuple[Frac, ...]:
    """What must not vanish if the states are to reach the law that `stationary_law` gives."""
    if starts_stationary(system) and not too_large(system):
        return ()
    if not system.reset or system.walk.spec.initial is None:
        return connected(system)
    # Either resets or the jumps themselves must mix the states: det(r − Q) vanishes as r only for each closed class.
    if system.resolvent.terms <= _SHORT_CONDITION:
        lowest_first = system.resolvent.characteristic()[len(system.classes) :]
        forests = univariate.evaluate([*map(system.field.polynomial, lowest_first)], system.reset)
        if len(forests) <= _SHORT_LAW and ring.height(forests.num) <= _SHORT_BITS:
            return (forests,)
    return (system.reset,)


@remembered
def stationary_law(system: System) -> Vector:
    if system.reset:
        return expansion.resolvent_at(system, system.reset, [system.reset * p for p in system.initial])
    return system.spread(system.mixture)


def stationary_moment(system: System, moment: Moment) -> Vector:
    """What a moment of order 0 settles to."""
    if not moment.harmonic:
        return stationary_law(system)
    if system.reset:
        feed = [system.reset * p for p in system.hierarchy.start(moment)]
        return expansion.resolvent_at(system, system.reset, feed, moment.harmonic)
    entries, den = expansion.by_state(system, moment)
    limits = (laplace.polynomial_part(system.field.fraction(entry, den)) for entry in entries)
    return [each[0] if each else system.field.zero for each in limits]


def _multiplied_out(system: System) -> bool:
    """Whether the transport coefficients are derived as fractions."""
    if too_large(system):
        return False
    return all(len(p.den) <= _SHORT_LAW for _, group in system.mixture for p in equilibrium(system, group.states))


@remembered
def _staged(system: System) -> bool:
    """Whether they are printed through named steps."""
    if not _multiplied_out(system):
        return True
    classes = [green_kubo.fractions(system, group.states) for _, group in system.mixture]
    if all(len(p.den) <= 2 for each in classes for p in each.law):
        return False
    diagonal = (each.diffusion(axis, axis) for each in classes for axis in range(system.dimension))
    return any(len(value.num) > _SHORT_COEFFICIENT for value in diagonal)


def _in_steps(system: System, quantity: Callable[[green_kubo.Steps], Expr]) -> Expr:
    terms = (hold(weight) * quantity(green_kubo.steps(system, group.states)) for weight, group in system.mixture)
    return sympy.Add(*terms)


def _decorrelating(system: System, pairs: Sequence[tuple[int, int]]) -> tuple[Frac, ...]:
    """What must not vanish if the Green–Kubo integrals for these pairs of axes are to keep their formula.

    If the walk starts stationary, the states may well fall into several classes, as long as the velocity correlations
    still decay.
    """
    field = system.field
    if settling(system) or _staged(system) or len(system.classes) > 1 or system.size > _MOST_STATES:
        return connected(system)
    if system.rotation:
        return (system.rotation.decays[1],)
    found = []
    fluctuations = [[v - field.dot(along, system.initial) for v in along] for along in system.velocity]
    for later, earlier in pairs:
        start = [v * p for v, p in zip(fluctuations[earlier], system.initial)]
        transform = lowest_terms(expansion.resolved(system, fluctuations[later], start), field.index[s])
        found.append(expansion.slowest_decay(transform))
    return tuple(found)


def _averaged(system: System, quantity: methodcaller, pairs: Sequence[tuple[int, int]]) -> Formula:
    """The mean, over the classes that the walker can end in, of a method of `green_kubo.Transport`.

    It is made of the integrals for these `pairs` of axes.
    """
    if not _multiplied_out(system):
        return Formula(_in_steps(system, quantity), connected(system))
    terms = (weight * quantity(green_kubo.fractions(system, group.states)) for weight, group in system.mixture)
    staged = _in_steps(system, quantity) if _staged(system) else None
    return Formula(hold(lowest_terms(system.field.total(terms))), _decorrelating(system, pairs), staged=staged)


def stationary(system: System, state: int) -> Formula:
    if too_large(system):
        states = system.classes[0].states
        law = green_kubo.steps(system, states).law
        return Formula(law[states.index(state)] if state in states else sympy.S.Zero, connected(system))
    return Formula(hold(lowest_terms(stationary_law(system)[state])), settling(system))


def confined(system: System) -> Formula:
    if system.reset:
        return Formula(sympy.S.Zero, (system.reset,), note="resetting confines the walker")
    return Formula(sympy.S.Zero, (system.trap,), note="the trap confines the walker")


def _class_drifts(system: System, axis: int) -> Vector:
    along = system.velocity[axis]
    return [
        system.field.dot((along[n] for n in group.states), equilibrium(system, group.states))
        for _, group in system.mixture
    ]


def _drifts_differ(system: System, axis: int) -> bool:
    drifts = _class_drifts(system, axis) if len(system.mixture) > 1 else []
    return any(drift - drifts[0] for drift in drifts)


def _ballistic() -> UndefinedError:
    return UndefinedError(
        "the walker can settle into groups of states that never mix and that move at different mean velocities, "
        "so the spread is ballistic (it grows as t^2) and no diffusion constant exists"
    )


def drift(system: System, axis: int) -> Formula:
    if system.reset or system.trap:
        return confined(system)
    if too_large(system):
        return Formula(_in_steps(system, lambda each: each.drift[axis]), connected(system))
    value = system.field.dot((weight for weight, _ in system.mixture), _class_drifts(system, axis))
    note = "this is a mean over groups of states that drift differently" if _drifts_differ(system, axis) else ""
    return Formula(hold(lowest_terms(value)), settling(system), note=note)


def diffusion_component(system: System, a: int, b: int) -> Formula:
    if system.reset or system.trap:
        return confined(system)
    if not _drifts_differ(system, a) and not _drifts_differ(system, b):
        return _averaged(system, methodcaller("diffusion", a, b), [(a, b), (b, a)])
    # Between classes that drift apart a covariance can still grow linearly, and the way into each class counts.
    if a == b or any((growth := expansion.covariance_growth(system, a, b))[2:]):
        raise _ballistic()
    return Formula(hold(growth[1] / 2 if len(growth) > 1 else system.field.zero), connected(system))


def _require_diffusive(system: System) -> None:
    if any(_drifts_differ(system, axis) for axis in range(system.dimension)):
        raise _ballistic()


def diffusion(system: System) -> Formula:
    if system.reset or system.trap:
        return confined(system)
    _require_diffusive(system)
    return _averaged(system, methodcaller("mean_diffusion"), [(axis, axis) for axis in range(system.dimension)])


def require_odd_diffusivity(system: System) -> None:
    if system.dimension != 2:
        raise UndefinedError(f"a sense of rotation needs a plane, and this walk is in {system.dimension}D")
    if system.trap:
        raise UndefinedError(
            "it describes a walker that spreads, and one in a trap does not; ask for it without the trap"
        )


def odd_diffusivity(system: System) -> Formula:
    require_odd_diffusivity(system)
    if not system.reset:
        return _averaged(system, methodcaller("odd_diffusivity"), [(0, 1), (1, 0)])
    field, law = system.field, stationary_law(system)
    sides = [[(v - field.dot(along, law)) * p for v, p in zip(along, law)] for along in system.velocity]
    from_x, from_y = (expansion.resolvent_at(system, system.reset, side) for side in sides)
    value = (field.dot(system.velocity[1], from_x) - field.dot(system.velocity[0], from_y)) / 2
    return Formula(hold(lowest_terms(value)), (system.reset,))


def named_term(system: System, coefficient: Frac, waves: Frac, stem: str, index: str) -> Expr:
    """A term in the exponent of a Gaussian. A long coefficient keeps its name, so that the Gaussian shows."""
    if len(coefficient) <= _UNNAMED:
        return hold(coefficient * waves)
    name = f"{stem}_{index}" if index else stem
    return hold(coefficient, Label(name) if len(system.mixture) == 1 else numbered(stem)) * hold(waves)


def _flat_exponent(system: System, transport: green_kubo.Fractions) -> Expr:
    """−i k·u + k·D·k."""
    field, axes, term = system.field, range(system.dimension), partial(named_term, system)
    # The generators are q = i k.
    terms = [term(transport.drift[a], -system.q[a], "u", AXES[a]) for a in axes]
    tensor = {pair: transport.diffusion(*pair) for pair in itertools.combinations_with_replacement(axes, 2)}
    if not any(value - tensor[0, 0] if a == b else value for (a, b), value in tensor.items()):
        return sympy.Add(*terms, term(tensor[0, 0], -field.dot(system.q, system.q), "D", ""))
    for (a, b), value in tensor.items():
        terms.append(term(value, -system.q[a] * system.q[b] * (1 if a == b else 2), "D", AXES[a] + AXES[b]))
    return sympy.Add(*terms)


def _staged_exponent(system: System, transport: green_kubo.Steps) -> Expr:
    exponent = -sympy.I * sum(wave * u for wave, u in zip(WAVE, transport.drift))
    for a, b in itertools.combinations_with_replacement(range(system.dimension), 2):
        label = Label(f"D_{AXES[a]}{AXES[b]}") if len(system.mixture) == 1 else numbered("D")
        exponent += hold(transport.diffusion(a, b), label) * WAVE[a] * WAVE[b] * (1 if a == b else 2)
    return exponent


@remembered
def _exponents(system: System) -> list[tuple[Expr, Expr]]:
    """Each distinct Gaussian of the limit: its weight, and −i k·u + k·D·k."""
    _require_diffusive(system)
    if _staged(system):
        return [
            (hold(weight), _staged_exponent(system, green_kubo.steps(system, group.states)))
            for weight, group in system.mixture
        ]
    pairs = list(itertools.combinations_with_replacement(range(system.dimension), 2))
    found: dict[str, tuple[Frac, green_kubo.Fractions]] = {}
    for weight, group in system.mixture:
        transport = green_kubo.fractions(system, group.states)
        key = repr([transport.diffusion(*pair) for pair in pairs])
        found[key] = weight + found[key][0] if key in found else weight, transport
    return [(hold(weight), _flat_exponent(system, transport)) for weight, transport in found.values()]


def gaussian_in_s(system: System, exponent: Expr) -> Expr:
    rate = hold(system.reset)
    return (s + rate) / s / (s + rate + exponent)


def gaussian_in_time(system: System, exponent: Expr) -> Expr:
    if not (rate := hold(system.reset)):
        return sympy.exp(-exponent * t)
    return (rate + exponent * sympy.exp(-(rate + exponent) * t)) / (rate + exponent)


def mixture_of_gaussians(
    system: System,
    gaussians: Sequence[tuple[Expr, Expr]],
    of_gaussian: Callable[[System, Expr], Expr],
    nonzero: tuple[Frac, ...],
    drifting: bool,
) -> Formula:
    """Each Gaussian is its weight and its exponent."""
    notes = []
    if drifting:
        notes.append(
            "the walk drifts, so this is advection at the velocity u with diffusion, not a limit at fixed v^2/alpha"
        )
    if len(gaussians) > 1:
        notes.append("groups of states never mix, so the limit is a mixture of Gaussians")
    if system.reset:
        notes.append("the resetting rate is held fixed")
    expr = sympy.Add(*(weight * of_gaussian(system, exponent) for weight, exponent in gaussians))
    return Formula(expr, nonzero, note="; ".join(notes))


def _limit(system: System, of_gaussian: Callable[[System, Expr], Expr]) -> Formula:
    gaussians = _exponents(system)
    drifting = too_large(system) or any(any(_class_drifts(system, axis)) for axis in range(system.dimension))
    return mixture_of_gaussians(system, gaussians, of_gaussian, connected(system), drifting)


def diffusive_limit(system: System) -> Formula:
    return _limit(system, gaussian_in_s)


def diffusive_scattering(system: System) -> Formula:
    return _limit(system, gaussian_in_time)
