"""What each state does at a wall: whether it runs into it, and into which state it is reflected."""

from collections.abc import Sequence
from dataclasses import dataclass

from sympy import Expr

from orthorun.algebra.signs import Signs
from orthorun.errors import InputError
from orthorun.model.assumptions import speeds_of
from orthorun.model.spec import Spec, Table
from orthorun.model.values import normal, shown
from orthorun.model.walls import Kind, Side, Walls
from orthorun.symbols import AXES

_MOST_TRIALS = 20_000  # in the search for a mirror symmetry


@dataclass(frozen=True)
class Contacts:
    """For each state. Its direction is the sign of its velocity along the axis, and may be 0 if it diffuses."""

    directions: tuple[int, ...]
    diffuses: tuple[bool, ...]
    # At each reflecting wall, from each state that reaches it to its mirror image. One that diffuses may be its own.
    reflections: dict[Side, dict[int, int]]

    def reaches(self, state: int, side: Side) -> bool:
        """Whether a walker in this state moves or diffuses into that wall."""
        return self.diffuses[state] or self.directions[state] == side

    def rests(self, state: int) -> bool:
        return not self.diffuses[state] and not self.directions[state]


def signs_of(spec: Spec) -> Signs:
    """What the model and its assumptions say about signs."""
    return Signs([*sorted(speeds_of(spec.velocity_entries()), key=str), *spec.bounds()])


def check_walls(spec: Spec, walls: Walls) -> None:
    """Refuse walls that cannot be. What only the parameters decide becomes an assumption."""
    if spec.trap != 0:
        raise InputError("a trap does not combine with walls; give one or the other")
    for position in walls.positions():
        if position.is_number and not position.is_real:
            raise InputError(f"walls: the position {shown(position)} is not real")
    for wall in walls:
        if wall.kind is Kind.REFLECTING and wall.removes and any(value != 0 for value in spec.diffusivity):
            raise InputError(
                f"the {wall.side} wall reflects with some absorption, which has no meaning with thermal diffusion: a "
                'diffusing walker touches it infinitely often. Leave the absorption out, or use "absorbing"'
            )
    signs = signs_of(spec)
    if walls.lower and walls.upper:
        gap = normal(walls.upper.at - walls.lower.at)
        # Whoever puts the lower wall at L and the upper one at 0 has hardly meant L to be negative.
        number, symbol = gap.as_coeff_Mul()
        doubtful = symbol.is_Symbol and number < 0 and not signs.of(gap)
        if gap == 0 or signs.of(gap) < 0 or doubtful:
            raise InputError(
                f"the walls are in the wrong order: the lower one, at {shown(walls.lower.at)}, must be below the "
                f"upper one, at {shown(walls.upper.at)}"
                + (f'; if {symbol} is negative, assume "{symbol} < 0"' if doubtful else "")
            )
        signs = signs.given(gap)
    for wall in walls:
        if (distance := normal(walls.distance(wall))) != 0 and signs.of(distance) < 0:
            raise InputError(
                f"the start, at {shown(walls.start)}, is outside the walls: the {wall.side} one is at "
                f"{shown(wall.at)}; set the start with --start, or with 'start' in [walls]"
            )
        signs = signs.given(distance) if distance.free_symbols else signs


def contacts_of(spec: Spec, walls: Walls, generator: Table) -> Contacts:
    """With thermal diffusion a reflecting wall folds the walk."""
    signs, diffuses = signs_of(spec), tuple(value != 0 for value in spec.diffusivity)
    directions = []
    for state, velocity, thermal in zip(spec.states, spec.velocities, diffuses):
        along = normal(velocity[walls.axis])
        directions.append(0 if along == 0 else signs.of(along))
        if along != 0 and not directions[-1] and not thermal:
            raise InputError(
                f"state {state} moves along {AXES[walls.axis]} at {shown(along)}, whose sign is open, so it is not "
                f'known which way it runs; say so with --assume "{shown(along)} > 0" (or < 0), or with the key '
                "'assume'"
            )
    sides = [wall.side for wall in walls if wall.kind is Kind.REFLECTING]
    if sides and any(diffuses):
        image = _mirror_symmetry(spec, walls.axis, generator, sides[0])
        reflections = {
            side: {state: other for state, other in enumerate(image) if diffuses[state] or directions[state] == side}
            for side in sides
        }
    else:
        reflections = {side: _reflections(spec, walls.axis, generator, directions, side) for side in sides}
    return Contacts(tuple(directions), diffuses, reflections)


def _same(a: Expr, b: Expr) -> bool:
    return bool(a == b or normal(a - b) == 0)


def _images(spec: Spec, axis: int) -> list[list[int]]:
    """For each state, those that have its mirrored velocity."""

    def are_mirrored(a: Sequence[Expr], b: Sequence[Expr]) -> bool:
        return all(_same(-x if place == axis else x, y) for place, (x, y) in enumerate(zip(a, b)))

    return [[m for m, other in enumerate(spec.velocities) if are_mirrored(own, other)] for own in spec.velocities]


def _mirror_symmetry(spec: Spec, axis: int, generator: Table, side: Side) -> list[int]:
    """The image of each state, in a walk that is its own mirror image. A state stays itself wherever it can."""
    thermal = spec.diffusivity
    images = [[m for m in found if _same(thermal[m], thermal[n])] for n, found in enumerate(_images(spec, axis))]
    symmetries = [each for each in _symmetries(generator, images) if all(each[m] == n for n, m in enumerate(each))]
    moved = [sum(m != n for n, m in enumerate(each)) for each in symmetries]
    if not symmetries or moved.count(min(moved)) > 1:
        problem = "is so in more than one way" if symmetries else "is not"
        raise InputError(
            f"the {side} wall is reflecting, which with thermal diffusion needs a walk that is its own mirror image, "
            f'and this one {problem}. Use "hard", through which no state has a flux'
        )
    return symmetries[moved.index(min(moved))]


def _reflections(spec: Spec, axis: int, generator: Table, directions: Sequence[int], side: Side) -> dict[int, int]:
    images = _images(spec, axis)
    leaving = [state for state, direction in enumerate(directions) if direction == -side]
    found = {}
    for state in (state for state, direction in enumerate(directions) if direction == side):
        choices = images[state] or leaving
        if len(images[state]) > 1:  # states of one velocity are told apart by their rates
            choices = sorted({symmetry[state] for symmetry in _symmetries(generator, images)}) or choices
        if len(choices) != 1:
            names = ", ".join(spec.states[each] for each in choices)
            problem = f"it could become any of {names}" if choices else "no state moves away from it"
            raise InputError(
                f"the {side} wall is reflecting, but state {spec.states[state]} has no single mirror image: {problem}. "
                'Use a "hard" wall, at which the walker waits until it turns'
            )
        found[state] = choices[0]
    return found


def _symmetries(generator: Table, images: Sequence[Sequence[int]]) -> list[list[int]]:
    """The ways to send each state to one of its `images` that keep all the rates; none if there are too many to try."""
    pending: list[list[int]] = [[]]
    found: list[list[int]] = []
    for _ in range(_MOST_TRIALS):
        if not pending:
            return found
        chosen = pending.pop()
        if (state := len(chosen)) == len(images):
            found.append(chosen)
            continue
        for image in images[state]:
            kept = (
                _same(generator[state][other], generator[image][its])
                and _same(generator[other][state], generator[its][image])
                for other, its in enumerate(chosen)
            )
            if image not in chosen and all(kept):
                pending.append([*chosen, image])
    return []
