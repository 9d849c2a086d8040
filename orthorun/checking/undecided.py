"""The errors of a claim that was read, but has no verdict by plain comparison."""

from orthorun.errors import InputError


class UndecidedError(InputError):
    """It can be neither shown nor refuted."""


class GrowthError(UndecidedError):
    """An exponential in it surely grows, at some admissible values."""


class DivergentError(InputError):
    """A limit in it is infinite."""
