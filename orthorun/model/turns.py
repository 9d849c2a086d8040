"""Turning laws: the distribution of the angle φ between the old heading and the new."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import sympy
from sympy import Expr

Change: TypeAlias = Callable[[Expr], Expr]


@dataclass(frozen=True)
class Uniform:
    """The new heading is drawn afresh."""


@dataclass(frozen=True)
class Angles:
    """One of these angles, all equally likely. In the plane a positive one is anticlockwise."""

    angles: tuple[Expr, ...]


@dataclass(frozen=True)
class VonMises:
    """The weight of an angle is exp(κ cos φ), on the circle or on the sphere."""

    concentration: Expr


@dataclass(frozen=True)
class Means:
    """A law that is known only by its first few means: ⟨cos nφ⟩ and ⟨sin nφ⟩ in the plane, ⟨P_n(cos φ)⟩ in space.

    With no `sines`, left and right are alike.
    """

    cosines: tuple[Expr, ...]
    sines: tuple[Expr, ...] = ()


Turn: TypeAlias = Uniform | Angles | VonMises | Means
NO_TURN, REVERSAL = Angles((sympy.S.Zero,)), Angles((sympy.pi,))


def entries_of(turn: Turn) -> tuple[Expr, ...]:
    match turn:
        case Angles(angles):
            return angles
        case VonMises(concentration):
            return (concentration,)
        case Means(cosines, sines):
            return (*cosines, *sines)
    return ()


def mapped(turn: Turn, change: Change) -> Turn:
    """The same law with every symbolic entry changed."""

    def changed(values: tuple[Expr, ...]) -> tuple[Expr, ...]:
        return tuple(value if value.is_Rational else change(value) for value in values)

    match turn:
        case Angles(angles):
            return Angles(changed(angles))
        case VonMises(concentration):
            return VonMises(change(concentration))
        case Means(cosines, sines):
            return Means(changed(cosines), changed(sines))
    return turn


def _within_one_turn(angle: Expr) -> Expr:
    """A multiple of π is brought into [0, 2π)."""
    ratio = angle if angle.is_Rational else angle / sympy.pi
    return ratio % 2 * sympy.pi if ratio.is_Rational and not angle.is_Rational else angle


def unpaired_angles(turn: Angles) -> Counter[Expr]:
    """The angles that are more frequent than their mirror images, and by how much."""
    return Counter(map(_within_one_turn, turn.angles)) - Counter(_within_one_turn(-angle) for angle in turn.angles)


def is_one_sided(turn: Turn) -> bool:
    """Whether, in the plane, it may prefer left to right or right to left."""
    if isinstance(turn, Angles):
        return bool(unpaired_angles(turn))
    return isinstance(turn, Means) and any(sine != 0 for sine in turn.sines)


def name_of_mean(harmonic: int, dimension: int, sine: bool = False) -> str:
    """For a message."""
    if dimension == 3 and harmonic > 1:
        return f"<P_{harmonic}(cos phi)>"
    return f"<{'sin' if sine else 'cos'} {'' if harmonic == 1 else f'{harmonic} '}phi>"
