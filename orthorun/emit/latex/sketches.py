"""Drawings for a walk with a heading: a piece of its path, and the histogram of a long list of turning angles."""

import cmath
import math
from dataclasses import dataclass

from orthorun.model.heading import Heading
from orthorun.model.turns import NO_TURN, Angles, Turn

_STEPS = 40  # in one run
_USUAL_TURN = 70  # degrees, for a law that has no one angle
_SMALLEST_TURN, _LARGEST_TURN = 30, 155  # beyond these the two runs, or the label between them, would overlap
_BINS_TO_PI = 12


@dataclass(frozen=True)
class Path:
    """Points are in cm as TikZ writes them, and directions in degrees. It has one tumble, or none."""

    points: list[str]
    direction: int  # at its end
    tumble: str = ""
    before: int = 0
    after: int = 0


def _point(place: complex) -> str:
    return f"({place.real:.2f},{place.imag:.2f})"


def _run(start: complex, direction: float, length: float, bend: float, wobble: float) -> tuple[list[complex], float]:
    """Its points and its last direction. Two sines stand for rotational diffusion, so that it never changes."""
    points, angle = [start], direction
    for step in range(1, _STEPS + 1):
        part = step / _STEPS
        angle = direction + bend * part + wobble * (math.sin(3 * math.pi * part) + math.sin(8 * math.pi * part) / 2)
        points.append(points[-1] + cmath.rect(length / _STEPS, math.radians(angle)))
    return points, angle


def _drawn_angle(turn: Turn) -> float:
    numbers = [angle for angle in turn.angles if angle.is_number and angle != 0] if isinstance(turn, Angles) else []
    if not numbers or len(numbers) > _BINS_TO_PI:
        return _USUAL_TURN
    degrees = math.remainder(math.degrees(float(numbers[0])), 360)
    return math.copysign(min(max(abs(degrees), _SMALLEST_TURN), _LARGEST_TURN), degrees)


def path(heading: Heading) -> Path:
    """Of a walk with one state. It wobbles, curves and has a tumble if the walk does."""
    wobble = 14 if heading.rotational_diffusivity[0] != 0 else 0
    spin = heading.angular_velocity[0]
    sense = 0 if spin == 0 else -1 if spin.could_extract_minus_sign() else 1
    turns = [law for law in heading.laws if law != NO_TURN]
    if not turns:
        bend = 250 * sense
        points, last = _run(0j, 50 - bend, 4.5 if sense else 2.2, bend, wobble)
        return Path([*map(_point, points)], round(last))
    first, before = _run(0j, -25 * sense, 2.4, 25 * sense, wobble)
    after = before + _drawn_angle(turns[0])
    second, last = _run(first[-1], after, 1.5, 15 * sense, wobble)
    return Path([*map(_point, [*first, *second[1:]])], round(last), _point(first[-1]), round(before), round(after))


def histogram(turn: Turn, dimension: int) -> list[float]:
    """The heights of its bars, of which the tallest is 1: from −π to π in the plane, and from 0 to π in space."""
    if not isinstance(turn, Angles) or not all(angle.is_number for angle in turn.angles):
        return []
    counts = [0] * (2 * _BINS_TO_PI if dimension == 2 else _BINS_TO_PI)
    for angle in turn.angles:
        value = math.remainder(angle.p / angle.q if angle.is_Rational else float(angle), math.tau)
        place = value + math.pi if dimension == 2 else abs(value)
        counts[min(int(place / math.pi * _BINS_TO_PI), len(counts) - 1)] += 1
    return [round(count / max(counts), 3) for count in counts]
