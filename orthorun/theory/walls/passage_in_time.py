"""In time."""

from orthorun.theory.formula import Formula
from orthorun.theory.system import System


def survival(system: System, *index: object) -> Formula:
    raise NotImplementedError


def first_passage(system: System, *index: object) -> Formula:
    raise NotImplementedError
