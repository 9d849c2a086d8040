"""The moment hierarchy of a walk with one velocity for each state. It has only harmonic 0."""

from orthorun.algebra.field import Frac
from orthorun.algebra.resolvent import Resolvent
from orthorun.theory.hierarchy import Hierarchy, Moment, Polynomial, SeriesInK, Vector
from orthorun.theory.states import propagator
from orthorun.theory.system import System


class FiniteStates(Hierarchy):
    def __init__(self, system: System) -> None:
        super().__init__(system.field, system.diffusivity)
        self._system = system

    def generator(self, harmonic: int) -> list[Vector]:
        return self._system.generator

    def velocity(self, moment: Moment, axis: int) -> list[tuple[Moment, Vector]]:
        return [(moment, self._system.velocity[axis])]

    def start(self, moment: Moment) -> Vector:
        return self._system.initial

    def total(self, polynomial: Polynomial) -> list[tuple[Moment, Frac]]:
        return [(Moment(powers), self.field.constant(coefficient)) for powers, coefficient in polynomial]

    def resolvent(self, harmonic: int) -> Resolvent:
        return self._system.resolvent  # which makes use of a symmetry under rotation

    def propagator_series(self, order: int) -> list[SeriesInK]:
        return propagator.truncated(self._system, order)
