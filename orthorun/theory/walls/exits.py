"""Exit."""

from orthorun.theory.formula import Formula
from orthorun.theory.system import System


def probability(system: System, *index: object) -> Formula:
    raise NotImplementedError


def mean_time(system: System, *index: object) -> Formula:
    raise NotImplementedError


def variance(system: System, *index: object) -> Formula:
    raise NotImplementedError


def transform(system: System, *index: object) -> Formula:
    raise NotImplementedError


def survival_transform(system: System, *index: object) -> Formula:
    raise NotImplementedError
