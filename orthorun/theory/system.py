"""A walk in exact arithmetic: its matrices, its classes of states and its long-time law."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property, wraps
from typing import Any, Concatenate, ParamSpec, TypeVar

import sympy
from sympy import Expr

from orthorun.algebra import ring
from orthorun.algebra.atoms import field_of
from orthorun.algebra.field import Frac
from orthorun.algebra.parts import expand_parts
from orthorun.algebra.programs import Values, real_sign
from orthorun.algebra.resolvent import Resolvent, solve
from orthorun.algebra.signs import Signs
from orthorun.model.classes import closed_classes
from orthorun.model.contacts import signs_of
from orthorun.model.domain import reference_point
from orthorun.model.walk import Walk
from orthorun.symbols import VARIABLES, WAVE, s
from orthorun.theory.hierarchy import Hierarchy
from orthorun.theory.hierarchy import Vector as Vector
from orthorun.theory.states.rotation import Rotation, find_rotation, may_rotate, spare_rates

_LONGEST_SIGNED = 200  # terms in a value whose sign is sought
Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


@dataclass(frozen=True)
class ClosedClass:
    """States that are never left. `bordered` is minus their block of `System.jumps`, with a last row of ones."""

    states: tuple[int, ...]
    bordered: list[Vector]


class System:
    """Q = `jumps`·diag(`scales`): a common rate stays outside, so that a numeric Γ needs only rational solves."""

    def __init__(self, walk: Walk, kind: Callable[["System"], Hierarchy], extra: Sequence[Expr] = ()) -> None:
        """`kind` builds the moment hierarchy, which needs the `extra` expressions in the field."""
        self.walk, self.size, self.dimension = walk, walk.size, walk.dimension
        spec, waves = walk.spec, WAVE[: walk.dimension]
        spare = spare_rates(walk)
        self.field = field = field_of([*spec.expressions(), *spare, *extra], (s, *waves), imaginary=waves)
        self.s = field.generator(field.index[s])
        self.q = [field.generator(index) for index in field.imaginary]  # q = i k
        self.diffusivity = [field.convert(value) for value in spec.diffusivity]
        self.reset, self.trap = field.convert(spec.reset), field.convert(spec.trap)
        self.memory: dict[Hashable, Any] = {}
        self.scales: Vector = []
        columns = []
        for n, weights in enumerate(zip(*spec.weights)):
            scale = field.convert(spec.alpha[n]) if spec.alpha else field.one
            column = [field.convert(weight) if m != n and scale else field.zero for m, weight in enumerate(weights)]
            lead = next((entry for entry in column if entry), field.one)
            if lead.rational() is None and all((entry / lead).rational() is not None for entry in column):
                scale, column = scale * lead, [entry / lead for entry in column]
            column[n] = -field.total(column)
            columns.append(column)
            self.scales.append(scale or field.one)
        self.jumps = [list(row) for row in zip(*columns)]
        self.rotation: Rotation | None = None
        if may_rotate(walk):
            self.rotation = find_rotation(walk, self.generator, self.velocity, self.sample, spare)
        self.hierarchy = kind(self)

    @cached_property
    def velocity(self) -> list[Vector]:
        """By axis, and then by state. A walk with a heading has none, and says so."""
        return [[self.field.convert(v) for v in along] for along in zip(*self.walk.spec.velocities)]

    @cached_property
    def generator(self) -> list[Vector]:
        return [[entry * scale if entry else entry for entry, scale in zip(row, self.scales)] for row in self.jumps]

    @cached_property
    def resolvent(self) -> Resolvent:
        """(s − Q)⁻¹."""
        if self.rotation:
            return self.rotation.resolvent([self.field.zero] * self.size)
        return Resolvent(self.field, self.generator)

    @cached_property
    def classes(self) -> list[ClosedClass]:
        ones = [self.field.one] * self.size
        return [
            ClosedClass(states, [*([-self.jumps[m][n] for n in states] for m in states[:-1]), ones[: len(states)]])
            for states in closed_classes(self.jumps)
        ]

    @cached_property
    def initial(self) -> Vector:
        if (weights := self.walk.spec.initial) is not None:
            return [self.field.convert(weight) for weight in weights]
        return self.spread([(self.field.one, self.classes[0])])

    def spread(self, mixture: Sequence[tuple[Frac, ClosedClass]]) -> Vector:
        """The probability of each state, when each class has the given weight and is in equilibrium."""
        result = [self.field.zero] * self.size
        for weight, group in mixture:
            for state, probability in zip(group.states, equilibrium(self, group.states)):
                result[state] = weight * probability
        return result

    def damping(self, order: int) -> Frac:
        """The rate at which resetting and the trap erase a moment of this order."""
        return self.reset + self.trap * order

    def block(self, states: Sequence[int]) -> list[Vector]:
        return [[-self.jumps[m][n] for n in states] for m in states]

    @cached_property
    def transient(self) -> list[int]:
        closed = {state for group in self.classes for state in group.states}
        return [state for state in range(self.size) if state not in closed]

    @cached_property
    def mixture(self) -> list[tuple[Frac, ClosedClass]]:
        """The classes that the walker can end in, each with its probability."""
        field = self.field
        if len(self.classes) == 1:
            return [(field.one, self.classes[0])]
        start = [self.initial[state] for state in self.transient]
        visits = solve(field, self.block(self.transient), [start])[0] if any(start) else []
        arrivals = [
            initial + field.dot((row[state] for state in self.transient), visits)
            for initial, row in zip(self.initial, self.jumps)
        ]
        weights = [field.total(arrivals[state] for state in group.states) for group in self.classes]
        return [(weight, group) for weight, group in zip(weights, self.classes) if weight]

    @cached_property
    def sample(self) -> Values:
        """A typical value for each parameter."""
        return Values({**reference_point(self.walk), **dict.fromkeys(VARIABLES, 1)}, 200)

    @cached_property
    def signs(self) -> Signs:
        return signs_of(self.walk.spec)

    def sign(self, value: Frac) -> int:
        """The sign that a value can be shown to keep at all admissible values and all wave numbers, or 0."""
        if not value or len(value) > _LONGEST_SIGNED:
            return 0
        if not any(value.field.meaning[n].free_symbols for n in value.generators()):
            return real_sign(self.sample(value))
        return self.signs.of(expand_parts(value.expr()))

    def convert(self, expr: Expr) -> Frac:
        """An expression in s, k and the parameters, such as an entry of A."""
        # The field's generator is q = i k, so k is −i q.
        return self.field.convert(expr.xreplace({wave: -sympy.I * wave for wave in WAVE}))

    def polynomial_in_s(self, coefficients: Sequence[ring.Poly]) -> ring.Poly:
        return ring.horner(coefficients, self.s.num)


def remembered(
    function: Callable[Concatenate[System, Arguments], Result],
) -> Callable[Concatenate[System, Arguments], Result]:
    """Compute once for each system: several quantities share each intermediate result."""

    @wraps(function)
    def wrapper(system: System, /, *arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result:
        key = (function, arguments, tuple(keywords.items()))
        if key not in system.memory:
            system.memory[key] = function(system, *arguments, **keywords)
        result: Result = system.memory[key]
        return result

    return wrapper


@remembered
def equilibrium(system: System, states: tuple[int, ...]) -> Vector:
    """The stationary law of one closed class."""
    field = system.field
    if system.rotation:
        return [field.one / system.size] * system.size
    group = next(group for group in system.classes if group.states == states)
    (visits,) = solve(field, group.bordered, [[*[field.zero] * (len(states) - 1), field.one]])
    times = [count / system.scales[state] for count, state in zip(visits, states)]
    total = field.total(times)
    return [time / total for time in times]
