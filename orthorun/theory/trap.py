"""A harmonic trap."""

from orthorun.theory.formula import Formula
from orthorun.theory.system import System


def steady_density(system: System, *index: object) -> Formula:
    raise NotImplementedError
