"""The drift and the Green–Kubo integrals ∫⟨δv_a(t) δv_b(0)⟩dt of one closed class of states.

With M the bordered matrix of the class, the integral is Σ_ν (M⁻ᵀ δv_a/α)_ν δv_bν π_ν over all states but the last.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import Generic, TypeVar

import sympy
from sympy import Expr

from orthorun import limits
from orthorun.algebra.factoring import lowest_terms
from orthorun.algebra.field import Frac
from orthorun.algebra.labels import COEFFICIENT, PROBABILITY, Label, numbered
from orthorun.algebra.lu import LUDecomposition
from orthorun.algebra.parts import hold
from orthorun.algebra.resolvent import Resolvent, solve
from orthorun.symbols import AXES
from orthorun.theory.system import ClosedClass, System, Vector, equilibrium, remembered

Value = TypeVar("Value", Frac, Expr)


@remembered
def too_large(system: System) -> bool:
    """Whether even the stationary state has too many terms to write out, as for a general 5×5."""
    (group, *others) = system.classes
    if others or system.reset or system.rotation:
        return False
    if all(entry.rational() is not None for row in group.bordered for entry in row):
        return False
    terms = Resolvent(system.field, system.block(group.states[:-1])).terms
    return terms > (400 if len(system.walk.parameters) > 3 * system.size else limits.DERIVED_TERMS // 20)


class Transport(ABC, Generic[Value]):
    """Lists run over the states of the class, and over the axes first where there are any."""

    law: list[Value]
    drift: list[Value]
    velocity: list[list[Value]]
    thermal: list[Value]
    solved: list[list[Value]]  # M⁻ᵀ v_a/α for each axis, and then M⁻ᵀ 1/α

    @abstractmethod
    def total(self, terms: Iterable[Value]) -> Value: ...

    def integral(self, later: int, earlier: int) -> Value:
        rows = list(zip(self.solved[later], self.solved[-1], self.velocity[earlier], self.law))[:-1]
        return self.total((g - self.drift[later] * h) * (v - self.drift[earlier]) * p for g, h, v, p in rows)

    def diffusion(self, a: int, b: int) -> Value:
        if a == b:
            return self.integral(a, a) + self.total(d * p for d, p in zip(self.thermal, self.law))
        return (self.integral(a, b) + self.integral(b, a)) / 2

    def mean_diffusion(self) -> Value:
        return self.total(self.diffusion(axis, axis) for axis in range(len(self.drift))) / len(self.drift)

    def odd_diffusivity(self) -> Value:
        return (self.integral(1, 0) - self.integral(0, 1)) / 2


def _sides(system: System, group: ClosedClass) -> list[Vector]:
    weights = [*system.velocity, [system.field.one] * system.size]
    return [[along[n] / system.scales[n] for n in group.states] for along in weights]


def _in_like_units(system: System, group: ClosedClass) -> ClosedClass:
    """Where some columns hold rates and others pure numbers, a row of ones would add unlike things in each step.

    Then the last row becomes 1/α, which adds up probabilities. The integrals are the same with either.
    """
    scales = [system.scales[n] for n in group.states]
    if system.walk.spec.alpha or len({scale.rational() is None for scale in scales}) == 1:
        return group
    return ClosedClass(group.states, [*group.bordered[:-1], [system.field.one / scale for scale in scales]])


class Fractions(Transport[Frac]):
    """Everything multiplied out."""

    def __init__(self, system: System, group: ClosedClass) -> None:
        self.field = system.field
        self.law = equilibrium(system, group.states)
        self.velocity = [[along[n] for n in group.states] for along in system.velocity]
        self.thermal = [system.diffusivity[n] for n in group.states]
        self.drift = [lowest_terms(self.field.dot(along, self.law)) for along in self.velocity]
        self.solved = self._solve(system, group)
        self._tensor: dict[tuple[int, int], Frac] = {}

    def _solve(self, system: System, group: ClosedClass) -> list[Vector]:
        return solve(self.field, list(zip(*group.bordered)), _sides(system, group))

    def total(self, terms: Iterable[Frac]) -> Frac:
        return self.field.total(terms)

    def diffusion(self, a: int, b: int) -> Frac:
        if (a, b) not in self._tensor:
            self._tensor[a, b] = lowest_terms(super().diffusion(a, b))
        return self._tensor[a, b]


class _Rotating(Fractions):
    """The velocity is the first harmonic, so its correlation is one damped rotation and nothing need be solved."""

    def __init__(self, system: System, group: ClosedClass) -> None:
        super().__init__(system, group)
        assert system.rotation is not None
        self.rotation = system.rotation

    def _solve(self, system: System, group: ClosedClass) -> list[Vector]:
        return []

    def integral(self, later: int, earlier: int) -> Frac:
        decay, frequency = self.rotation.decays[1], self.rotation.frequencies[1]
        along = decay if later == earlier else frequency * (later - earlier)
        return self.rotation.squared_speed * along / (decay**2 + frequency**2) / 2


class Steps(Transport[Expr]):
    """Skeletons, in which the stationary state, the drift and each solution have names."""

    def __init__(self, system: System, group: ClosedClass) -> None:
        states = group.states
        self.velocity = [[hold(along[n]) for n in states] for along in system.velocity]
        self.thermal = [hold(system.diffusivity[n]) for n in states]
        # With one class these are the walk's own π and u, and are called so.
        alone = len(system.mixture) == 1
        names = [system.walk.spec.states[n] for n in states]
        laws = [Label(f"pi_{name}") if alone and name.isascii() and name.isalnum() else PROBABILITY for name in names]
        drifts = [Label(f"u_{axis}") if alone else numbered("u") for axis in AXES]
        if too_large(system):
            self._eliminate(system, _in_like_units(system, group), laws)
            means = [self.total(v * p for v, p in zip(along, self.law)) for along in self.velocity]
            self.drift = [hold(mean, label) for mean, label in zip(means, drifts)]
        else:
            flat = fractions(system, states)
            self.law = [hold(p, label) for p, label in zip(flat.law, laws)]
            self.drift = [hold(mean, label) for mean, label in zip(flat.drift, drifts)]
            solved, bordered = flat.solved, _in_like_units(system, group).bordered
            if bordered is not group.bordered:
                solved = solve(system.field, list(zip(*bordered)), _sides(system, group))
            self.solved = [[hold(entry, numbered("g")) for entry in column] for column in solved]

    def _eliminate(self, system: System, group: ClosedClass, labels: list[Label]) -> None:
        scales = [system.scales[n] for n in group.states]
        last = [*[system.field.zero] * (len(scales) - 1), system.field.one]
        decomposition = LUDecomposition(group.bordered)
        self.law = decomposition.solve(last)
        self.solved = [decomposition.solve_transposed(row) for row in _sides(system, group)]
        if any(scale - scales[0] for scale in scales):
            times = [visits / hold(scale) for visits, scale in zip(self.law, scales)]
            total = hold(self.total(times), COEFFICIENT)
            self.law = [hold(time / total, label) for time, label in zip(times, labels)]

    def total(self, terms: Iterable[Expr]) -> Expr:
        return sympy.Add(*terms)


def _group(system: System, states: tuple[int, ...]) -> ClosedClass:
    return next(group for group in system.classes if group.states == states)


@remembered
def fractions(system: System, states: tuple[int, ...]) -> Fractions:
    if system.rotation:
        return _Rotating(system, _group(system, states))
    return Fractions(system, _group(system, states))


@remembered
def steps(system: System, states: tuple[int, ...]) -> Steps:
    return Steps(system, _group(system, states))
