"""The walk as it is seen along one axis, with as few states as give the same motion."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import sympy

from orthorun.algebra.field import Frac
from orthorun.algebra.resolvent import solve
from orthorun.model.classes import closed_classes
from orthorun.model.contacts import Contacts, contacts_of
from orthorun.model.walls import Side, Wall, Walls
from orthorun.theory.states.lumping import lumps, reachable
from orthorun.theory.system import System, Vector, remembered

States = tuple[int, ...]


@dataclass(frozen=True, eq=False)
class AxialWalk:
    """Its states are numbered anew, after lumping. In free space `walls` has no wall, and its start is 0."""

    system: System
    walls: Walls
    contacts: Contacts
    velocity: Vector
    diffusivity: Vector
    rates: list[Vector]  # the generator, column = from
    start: Vector
    members: list[list[int]]  # the states of the model that each one stands for

    @cached_property
    def states(self) -> States:
        return tuple(range(len(self.start)))

    @property
    def is_in_a_box(self) -> bool:
        """Whether there is a wall on each side."""
        return self.walls.lower is not None and self.walls.upper is not None

    @property
    def first_wall(self) -> Wall:
        """The only wall of a half-line, or the lower wall of a box."""
        return next(iter(self.walls))

    def successors(self, state: int) -> list[int]:
        """The states that it can become, by a jump or at a wall."""
        mirrors = (table[state] for table in self.contacts.reflections.values() if state in table)
        return [*(other for other in self.states if other != state and self.rates[other][state]), *mirrors]

    def removes(self, state: int, wall: Wall) -> bool:
        """Whether this wall can remove a walker that is in this state."""
        return wall.removes and self.contacts.reaches(state, wall.side)

    def starts_on(self, side: Side) -> bool:
        return (wall := self.walls.on(side)) is not None and sympy.expand(self.walls.distance(wall)) == 0

    def leading_to(self, targets: Iterable[int]) -> States:
        """The states from which one of these can be reached."""
        successors = [self.successors(state) for state in self.states]
        found = reachable(targets, lambda target: (state for state in self.states if target in successors[state]))
        return tuple(sorted(found))

    @cached_property
    def classes(self) -> list[States]:
        """The closed classes, away from the walls."""
        return closed_classes(self.rates)

    def rests(self, states: Iterable[int]) -> bool:
        """Whether none of these states runs or diffuses along the axis."""
        return all(map(self.contacts.rests, states))

    def law(self, states: States) -> Vector:
        """The stationary probabilities within a closed class."""
        field = self.system.field
        bordered = [*([self.rates[m][n] for n in states] for m in states[:-1]), [field.one] * len(states)]
        return solve(field, bordered, [[*[field.zero] * (len(states) - 1), field.one]])[0]

    def drift(self, states: States) -> Frac:
        """The mean velocity of a closed class."""
        return self.system.field.dot((self.velocity[state] for state in states), self.law(states))

    def folded_with(self, state: int, side: Side) -> int | None:
        """The mirror image of a state that diffuses into a reflecting wall. There the two are one smooth solution."""
        return self.contacts.reflections.get(side, {}).get(state) if self.contacts.diffuses[state] else None

    def leak(self, state: int, among: Sequence[int]) -> Frac:
        """The rate of jumps from a state to any that is not `among` these."""
        return self.system.field.total(self.rates[other][state] for other in self.states if other not in among)

    @cached_property
    def speeds(self) -> tuple[Frac, ...]:
        """The diffusivity of each state that diffuses, and the speed of each other one that runs.

        They must be positive, since a state that stopped running or diffusing would change the problem.
        """
        found = []
        for velocity, diffusivity, direction in zip(self.velocity, self.diffusivity, self.contacts.directions):
            if diffusivity:
                found.append(diffusivity)
            elif direction:
                found.append(velocity * direction)
        return tuple(found)


def _lumped(axial: AxialWalk, apart: int | None) -> AxialWalk:
    """States are merged if they move alike, and go to each group alike. Those that never occur are dropped."""
    field, contacts = axial.system.field, axial.contacts
    states = sorted(reachable((state for state in axial.states if axial.start[state]), axial.successors))
    motions = {n: [axial.velocity[n], axial.diffusivity[n], field.constant(int(n == apart))] for n in states}
    groups, rates = lumps(motions, axial.rates, len(states), [*contacts.reflections.values()])
    first, place = [group[0] for group in groups], {state: n for n, group in enumerate(groups) for state in group}
    reflections = {
        side: {n: place[table[state]] for n, state in enumerate(first) if state in table}
        for side, table in contacts.reflections.items()
    }
    return AxialWalk(
        axial.system,
        axial.walls,
        Contacts(tuple(contacts.directions[n] for n in first), tuple(contacts.diffuses[n] for n in first), reflections),
        [axial.velocity[n] for n in first],
        [axial.diffusivity[n] for n in first],
        rates,
        [field.total(axial.start[state] for state in group) for group in groups],
        groups,
    )


@remembered
def axial_walk(system: System, axis: int | None = None, apart: int | None = None) -> AxialWalk:
    """The walk along the axis across its walls. Without walls it is along `axis`, or else along x.

    The state `apart` is merged with no other.
    """
    walk = system.walk
    walls = walk.spec.walls or Walls(axis or 0, sympy.S.Zero, None, None)
    contacts = contacts_of(walk.spec, walls, walk.generator)
    # A wall that removes every walker reflects none.
    reflections = {
        wall.side: contacts.reflections[wall.side]
        for wall in walls
        if wall.side in contacts.reflections and wall.absorption != 1
    }
    contacts = Contacts(contacts.directions, contacts.diffuses, reflections)
    velocity, members = system.velocity[walls.axis], [[state] for state in range(system.size)]
    whole = AxialWalk(system, walls, contacts, velocity, system.diffusivity, system.generator, system.initial, members)
    return _lumped(whole, apart)
