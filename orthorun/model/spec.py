"""A model as its author wrote it, before its constraints are used."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace

import sympy
from sympy import Expr, Symbol

from orthorun.algebra.guarded import substitute
from orthorun.errors import UndefinedError, located, unknown
from orthorun.model.assumptions import Assumption
from orthorun.model.heading import Heading
from orthorun.model.notes import Note
from orthorun.model.walls import Kind, Walls

Vector = tuple[Expr, ...]
Table = tuple[Vector, ...]


@dataclass(frozen=True)
class Spec:
    """`weights[μ][ν]` is the probability Γ of going from ν to μ, or the rate of that jump when `alpha` is None."""

    name: str
    states: tuple[str, ...]
    motion: Table | Heading  # a velocity for each state, or a speed for each along a heading that turns
    weights: Table
    alpha: Vector | None
    initial: Vector | None  # None stands for the stationary state
    diffusivity: Vector
    reset: Expr
    trap: Expr = sympy.S.Zero  # K, which adds the velocity −K r
    walls: Walls | None = None
    constraints: Vector = ()  # each is equal to zero
    assumptions: tuple[Assumption, ...] = ()
    definitions: Mapping[Symbol, Expr] = field(default_factory=dict)
    values: Mapping[Symbol, Expr] = field(default_factory=dict)
    settings: Mapping[Symbol, Expr] = field(default_factory=dict)
    notes: tuple[Note, ...] = ()
    source: str = ""  # the file, for messages
    originals: Mapping[Symbol, Symbol] = field(default_factory=dict)  # the caller's own symbols

    @property
    def heading(self) -> Heading | None:
        return self.motion if isinstance(self.motion, Heading) else None

    @property
    def velocities(self) -> Table:
        """Whatever asks for these cannot treat a walk with a heading, and is stopped here."""
        if isinstance(self.motion, Heading):
            raise UndefinedError("it needs one velocity for each state, and this walker has a heading that turns")
        return self.motion

    @property
    def dimension(self) -> int:
        return self.motion.dimension if isinstance(self.motion, Heading) else len(self.motion[0])

    def velocity_entries(self) -> Table:
        """For each state, the components of its velocity, or its one speed along the heading."""
        return tuple((speed,) for speed in self.motion.speeds) if isinstance(self.motion, Heading) else self.motion

    def nonnegative(self) -> Iterator[tuple[str, Expr]]:
        """Every value that cannot be negative, with its description."""
        kind = "rate" if self.alpha is None else "probability"
        for target, row in zip(self.states, self.weights):
            for origin, weight in zip(self.states, row):
                if not (weight.is_Rational and weight.p >= 0):
                    yield f"the {kind} of {origin} -> {target}", weight
        vectors = {"tumbling rate": self.alpha, "initial weight": self.initial, "diffusivity": self.diffusivity}
        for what, vector in vectors.items():
            for state, value in zip(self.states, vector or ()):
                yield f"the {what} of state {state}", value
        if self.heading:
            yield from self.heading.nonnegative(self.states)
        yield "the resetting rate", self.reset
        yield "the stiffness of the trap", self.trap
        for wall in self.walls or ():
            if wall.kind is Kind.REFLECTING:
                yield f"the probability of absorption at the {wall.side} wall", wall.absorption
                yield f"the probability of reflection at the {wall.side} wall", 1 - wall.absorption

    def bounds(self) -> list[Expr]:
        """The symbolic values that the model, and then its assumptions, keep from being negative."""
        entries = dict.fromkeys(value for _, value in self.nonnegative() if value.free_symbols)
        return [*entries, *(each.value for each in self.assumptions if each.is_bound)]

    def expressions(self) -> set[Expr]:
        """The distinct entries, apart from rational weights."""
        positions = self.walls.positions() if self.walls else ()
        motion = self.heading.entries() if self.heading else [v for row in self.velocities for v in row]
        return {*(value for _, value in self.nonnegative()), *motion, *positions}

    def symbols(self) -> set[Symbol]:
        return {symbol for expr in self.expressions() for symbol in expr.free_symbols}

    def all_symbols(self) -> set[Symbol]:
        """With those that occur only in a constraint."""
        return self.symbols().union(*(constraint.free_symbols for constraint in self.constraints))

    def mapped(self, change: Callable[[Expr], Expr]) -> Spec:
        """The same model with every symbolic entry changed."""

        def vector(values: Vector) -> Vector:
            return tuple(value if value.is_Rational else change(value) for value in values)

        return replace(
            self,
            motion=self.heading.mapped(change) if self.heading else tuple(map(vector, self.velocities)),
            weights=tuple(map(vector, self.weights)),
            alpha=self.alpha and vector(self.alpha),
            initial=self.initial and vector(self.initial),
            diffusivity=vector(self.diffusivity),
            reset=change(self.reset),
            trap=change(self.trap),
            walls=self.walls and self.walls.mapped(change),
            constraints=vector(self.constraints),
            assumptions=tuple(each.mapped(change) for each in self.assumptions),
            definitions={name: change(value) for name, value in self.definitions.items()},
        )

    def with_settings(self, settings: Mapping[Symbol, Expr]) -> Spec:
        """Put values in place of parameters. A value for one of the author's abbreviations becomes a constraint."""
        if not settings:
            return self
        values = dict(settings)
        for _ in values:  # a = b and b = 1 give a = 1, while a = 2a and a swap are applied once
            final = {name: value for name, value in values.items() if not value.free_symbols & values.keys()}
            values = {name: substitute(value, final) for name, value in values.items()}
        known = self.all_symbols().union(self.definitions)
        introduced = {symbol for name, value in settings.items() for symbol in value.free_symbols - {name}}
        for name in values:
            if name not in known | introduced:
                raise unknown("parameter", name, sorted(symbol.name for symbol in known))
        values = {name: substitute(value, self.definitions) for name, value in values.items()}
        pinned = tuple(self.definitions[name] - value for name, value in values.items() if name in self.definitions)
        with located("with " + ", ".join(f"{name} = {value}" for name, value in settings.items())):
            spec = replace(self, constraints=self.constraints + pinned).mapped(lambda expr: substitute(expr, values))
        return replace(spec, settings={**self.settings, **values})
