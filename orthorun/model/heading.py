"""The motion of a walker with a continuous heading: in state μ it moves at v_μ e, and the unit vector e turns."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from sympy import Expr

from orthorun.model import turns
from orthorun.model.turns import Change, Means, Turn


@dataclass(frozen=True)
class Transition:
    """`weight` is a rate, or a probability if the walk has tumbling rates α. `origin` may equal `target`."""

    origin: int
    target: int
    weight: Expr
    turn: Turn


@dataclass(frozen=True)
class Heading:
    """The three vectors have one entry for each state. Several transitions may share their origin and target."""

    dimension: int
    speeds: tuple[Expr, ...]
    rotational_diffusivity: tuple[Expr, ...]
    angular_velocity: tuple[Expr, ...]
    transitions: tuple[Transition, ...]
    starts_along_x: bool  # or else the first heading is uniform

    @cached_property
    def laws(self) -> list[Turn]:
        """The distinct turning laws."""
        return list(dict.fromkeys(each.turn for each in self.transitions))

    @cached_property
    def is_chiral(self) -> bool:
        """Whether left and right may differ, which they can only in the plane."""
        turning = any(value != 0 for value in self.angular_velocity)
        return self.dimension == 2 and (turning or any(map(turns.is_one_sided, self.laws)))

    def entries(self) -> list[Expr]:
        """The values that may take either sign. Rational angles are left out, since there can be thousands."""
        of_turns = (value for law in self.laws for value in turns.entries_of(law) if not value.is_Rational)
        return [*self.speeds, *self.angular_velocity, *of_turns]

    def given_means(self, states: Sequence[str]) -> Iterator[tuple[str, Expr]]:
        """The means by which laws are given, each with its description."""
        for each in self.transitions:
            if isinstance(each.turn, Means):
                where = f"of the turn in {states[each.origin]} -> {states[each.target]}"
                for sine, means in ((False, each.turn.cosines), (True, each.turn.sines)):
                    for harmonic, mean in enumerate(means, start=1):
                        yield f"the mean {turns.name_of_mean(harmonic, self.dimension, sine)} {where}", mean

    def nonnegative(self, states: Sequence[str]) -> Iterator[tuple[str, Expr]]:
        """Every value that cannot be negative, with its description."""
        for state, value in zip(states, self.rotational_diffusivity):
            yield f"the rotational diffusivity of state {state}", value
        for each in self.transitions:
            yield f"the rate of {states[each.origin]} -> {states[each.target]}", each.weight
        for what, mean in self.given_means(states):
            yield f"1 minus {what}", 1 - mean
            yield f"1 plus {what}", 1 + mean

    def mapped(self, change: Change) -> Heading:
        """The same motion with every symbolic entry changed. A transition whose weight becomes 0 is dropped."""
        laws = {id(each.turn): each.turn for each in self.transitions}
        changed = {key: turns.mapped(law, change) for key, law in laws.items()}
        transitions = (
            replace(each, weight=change(each.weight), turn=changed[id(each.turn)]) for each in self.transitions
        )
        return replace(
            self,
            speeds=tuple(map(change, self.speeds)),
            rotational_diffusivity=tuple(map(change, self.rotational_diffusivity)),
            angular_velocity=tuple(map(change, self.angular_velocity)),
            transitions=tuple(each for each in transitions if each.weight != 0),
        )
