"""The long-time law: stationary state, drift, diffusion (Green–Kubo) and the diffusive limit.

All of it comes from linear solves within the closed classes; none needs the propagator.
"""

import itertools
from collections.abc import Callable, Sequence
from typing import Any

import sympy
from sympy import Expr

from orthorun import limits
from orthorun.algebra.factoring import lowest_terms
from orthorun.algebra.field import Frac
from orthorun.algebra.parts import hold
from orthorun.algebra.resolvent import Resolvent, eliminate, solve
from orthorun.errors import UndefinedError
from orthorun.symbols import AXES, WAVE, s, t
from orthorun.theory import expansion
from orthorun.theory.formula import Formula
from orthorun.theory.system import ClosedClass, System, Vector, equilibrium, remembered

Scalar = Any  # a Frac, or a SymPy skeleton: the same formulas serve both
_SHORT = 30  # terms in the stationary state, up to which transport coefficients are multiplied out


@remembered
def _too_large(system: System) -> bool:
    """Whether even the stationary state has too many terms to write out, as for a general 5×5."""
    (group, *others) = system.classes
    if others or system.reset or all(entry.rational() is not None for row in group.bordered for entry in row):
        return False
    terms = Resolvent(system.field, system.block(group.states[:-1])).terms
    return terms > (400 if len(system.walk.parameters) > 3 * system.size else limits.DERIVED_TERMS // 20)


@remembered
def connected(system: System) -> tuple[Frac, ...]:
    """What must not vanish if the classes are to stay as they are: rates, and sums over spanning trees."""
    found = []
    blocks = [group.bordered for _, group in system.mixture if len(group.states) > 1 and not _too_large(system)]
    for block in [*blocks, system.block(system.transient)]:
        if any(entry.rational() is None for row in block for entry in row):
            found.append(system.field.polynomial(Resolvent(system.field, block).characteristic()[0]))
    absorbing = {group.states[0] for group in system.classes if len(group.states) == 1}
    return (*found, *(scale for state, scale in enumerate(system.scales) if state not in absorbing))


def _resetting_matrix(system: System) -> list[Vector]:
    return [[system.reset * (m == n) - entry for n, entry in enumerate(row)] for m, row in enumerate(system.generator)]


@remembered
def stationary_law(system: System) -> Vector:
    if system.reset:
        return solve(system.field, _resetting_matrix(system), [[system.reset * p for p in system.initial]])[0]
    return system.spread(system.mixture)


class _Transport:
    """Drift and Green–Kubo integrals of one closed class, as fractions or as skeletons with named steps.

    With M the bordered matrix, ∫⟨δv_a(t) δv_b(0)⟩dt = Σ_ν (M⁻ᵀ δv_a/α)_ν δv_bν π_ν over all states but the last.
    """

    def __init__(self, system: System, group: ClosedClass, staged: bool) -> None:
        field, states = system.field, group.states
        keep: Callable[..., Scalar] = hold if staged else lambda value, label="": value
        # With one class these are the walk's own π and u, and are called so.
        alone = len(system.mixture) == 1
        names = [system.walk.spec.states[state] for state in states]
        laws = [f"pi_{name}" if alone and name.isascii() and name.isalnum() else "p_" for name in names]
        speeds = [f"u_{axis * alone}" for axis in AXES]
        self.velocity = [[keep(along[state]) for state in states] for along in system.velocity]
        self.thermal = [keep(system.diffusivity[state]) for state in states]
        self.sum: Callable[[Any], Scalar] = (lambda terms: sympy.Add(*terms)) if staged else field.total
        transposed = [list(column) for column in zip(*group.bordered)]
        sides = [
            [along[n] / system.scales[n] for n in states] for along in [*system.velocity, [field.one] * system.size]
        ]
        if _too_large(system):
            (visits,), solved = eliminate(
                group.bordered, [[field.constant(int(n == states[-1])) for n in states]], sides
            )
            times = [count / hold(system.scales[state]) for count, state in zip(visits, states)]
            total = (
                hold(sympy.Add(*times), "c_")
                if any(system.scales[n] - system.scales[states[0]] for n in states)
                else None
            )
            self.law = visits if total is None else [hold(time / total, label) for time, label in zip(times, laws)]
            self.drift = [
                hold(self.sum(v * p for v, p in zip(along, self.law)), label)
                for label, along in zip(speeds, self.velocity)
            ]
        else:
            law = equilibrium(system, states)
            self.law = [keep(p, label) for p, label in zip(law, laws)]
            drifts = (lowest_terms(field.dot((along[n] for n in states), law)) for along in system.velocity)
            self.drift = [keep(drift, label) for drift, label in zip(drifts, speeds)]
            solved = [[keep(entry, "g_") for entry in column] for column in solve(field, transposed, sides)]
        *self._response, self._offset = solved

    def integral(self, later: int, earlier: int) -> Scalar:
        pairs = list(zip(self._response[later], self._offset, self.velocity[earlier], self.law))[:-1]
        return self.sum((g - self.drift[later] * h) * (v - self.drift[earlier]) * p for g, h, v, p in pairs)

    def diffusion(self, a: int, b: int) -> Scalar:
        if a == b:
            return self.integral(a, a) + self.sum(d * p for d, p in zip(self.thermal, self.law))
        return (self.integral(a, b) + self.integral(b, a)) / 2


@remembered
def _transport(system: System, states: tuple[int, ...], staged: bool) -> _Transport:
    return _Transport(system, next(group for group in system.classes if group.states == states), staged)


@remembered
def _forms(system: System) -> list[bool]:
    """Which forms to derive: multiplied out (False), staged (True), or both."""
    if _too_large(system):
        return [True]
    laws = [p for _, group in system.mixture for p in equilibrium(system, group.states)]
    terms = max(len(p.den) for p in laws)
    return [False] if terms <= 2 else [False, True] if terms <= _SHORT else [True]


def _averaged(system: System, quantity: Callable[[_Transport], Scalar], note: str = "") -> Formula:
    """The mean over the classes that the walker can end in."""
    forms: list[Expr] = []
    for staged in _forms(system):
        pairs = [(weight, quantity(_transport(system, group.states, staged))) for weight, group in system.mixture]
        if staged:
            forms.append(sympy.Add(*(hold(weight) * value for weight, value in pairs)))
        else:
            forms.append(hold(lowest_terms(system.field.total(weight * value for weight, value in pairs))))
    return Formula(forms[0], connected(system), staged=forms[1] if len(forms) > 1 else None, note=note)


def stationary(system: System, state: int) -> Formula:
    if _too_large(system):
        states = system.classes[0].states
        return _averaged(system, lambda each: each.law[states.index(state)] if state in states else sympy.S.Zero)
    conditions = (system.reset,) if system.reset else connected(system)
    return Formula(hold(lowest_terms(stationary_law(system)[state])), conditions)


def _confined(system: System) -> Formula:
    return Formula(sympy.S.Zero, (system.reset,), note="resetting confines the walker")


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
    if system.reset:
        return _confined(system)
    if _too_large(system):
        return _averaged(system, lambda each: each.drift[axis])
    value = system.field.dot((weight for weight, _ in system.mixture), _class_drifts(system, axis))
    note = "this is a mean over groups of states that drift differently" * _drifts_differ(system, axis)
    return Formula(hold(lowest_terms(value)), connected(system), note=note)


def diffusion_component(system: System, a: int, b: int) -> Formula:
    if system.reset:
        return _confined(system)
    if not _drifts_differ(system, a) and not _drifts_differ(system, b):
        return _averaged(system, lambda each: each.diffusion(a, b))
    # Between classes that drift apart a covariance can still grow linearly, and the way into each class counts.
    if a == b or any((growth := expansion.covariance_growth(system, a, b))[2:]):
        raise _ballistic()
    return Formula(hold(growth[1] / 2 if len(growth) > 1 else system.field.zero), connected(system))


def _require_diffusive(system: System) -> None:
    if any(_drifts_differ(system, axis) for axis in range(system.dimension)):
        raise _ballistic()


def diffusion(system: System) -> Formula:
    if system.reset:
        return _confined(system)
    _require_diffusive(system)
    axes = range(system.dimension)
    return _averaged(system, lambda each: each.sum(each.diffusion(a, a) for a in axes) / system.dimension)


def odd_diffusivity(system: System) -> Formula:
    if system.dimension != 2:
        raise UndefinedError(f"a sense of rotation needs a plane, and this walk is in {system.dimension}D")
    if not system.reset:
        return _averaged(system, lambda each: (each.integral(1, 0) - each.integral(0, 1)) / 2)
    field, law = system.field, stationary_law(system)
    sides = [[(v - field.dot(along, law)) * p for v, p in zip(along, law)] for along in system.velocity]
    from_x, from_y = solve(field, _resetting_matrix(system), sides)
    value = (field.dot(system.velocity[1], from_x) - field.dot(system.velocity[0], from_y)) / 2
    return Formula(hold(lowest_terms(value)), (system.reset,))


def _exponents(system: System) -> list[tuple[Expr, Expr]]:
    """Each distinct Gaussian of the limit: its weight, and −i k·u + k·D·k."""
    _require_diffusive(system)
    field, staged = system.field, _forms(system)[-1]
    pairs = list(itertools.combinations_with_replacement(range(system.dimension), 2))
    found: dict[str, tuple[Frac, Expr]] = {}
    for weight, group in system.mixture:
        each = _transport(system, group.states, staged)
        tensor = {pair: each.diffusion(*pair) if staged else lowest_terms(each.diffusion(*pair)) for pair in pairs}
        if not staged and not any(value - tensor[0, 0] * (a == b) for (a, b), value in tensor.items()):
            spread = hold(-tensor[0, 0] * field.dot(system.q, system.q))  # in one piece, for k² to be seen
        else:
            labels = {(a, b): ("D_" + (AXES[a] + AXES[b]) * (len(system.mixture) == 1)) * staged for a, b in pairs}
            spread = sum(hold(tensor[a, b], labels[a, b]) * WAVE[a] * WAVE[b] * (1 + (a < b)) for a, b in pairs)
        exponent = spread - sympy.I * sum(wave * hold(u) for wave, u in zip(WAVE, each.drift))
        key = repr(group.states if staged else tensor)
        found[key] = weight + (found[key][0] if key in found else 0), exponent
    return [(hold(weight), exponent) for weight, exponent in found.values()]


def _limit(system: System, of_each: Callable[[Expr], Expr]) -> Formula:
    gaussians = _exponents(system)
    drifting = _too_large(system) or any(any(_class_drifts(system, axis)) for axis in range(system.dimension))
    notes: Sequence[tuple[bool, str]] = (
        (
            drifting,
            "the walk drifts, so this is advection at the velocity u with diffusion, not a limit at fixed v^2/alpha",
        ),
        (len(gaussians) > 1, "groups of states never mix, so the limit is a mixture of Gaussians"),
        (bool(system.reset), "the resetting rate is held fixed"),
    )
    expr = sympy.Add(*(weight * of_each(exponent) for weight, exponent in gaussians))
    return Formula(expr, connected(system), note="; ".join(note for applies, note in notes if applies))


def diffusive_limit(system: System) -> Formula:
    rate = hold(system.reset)
    return _limit(system, lambda exponent: (s + rate) / s / (s + rate + exponent))


def diffusive_scattering(system: System) -> Formula:
    rate = hold(system.reset)
    return _limit(system, lambda e: (rate + e * sympy.exp(-(rate + e) * t)) / (rate + e) if rate else sympy.exp(-e * t))
