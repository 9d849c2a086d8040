"""Steady."""

from orthorun.theory.formula import Formula
from orthorun.theory.system import System


def steady_density(system: System, *index: object) -> Formula:
    raise NotImplementedError


def wall_mass(system: System, *index: object) -> Formula:
    raise NotImplementedError


def steady_mean(system: System, *index: object) -> Formula:
    raise NotImplementedError


def marginal_laplace(system: System, *index: object) -> Formula:
    raise NotImplementedError
