"""Exact formulas for run-and-tumble walks with finitely many states.

>>> import orthorun
>>> orthorun.derive(orthorun.load("cyclic")).diffusion
v**2/(4*alpha)
"""

from typing import TYPE_CHECKING, Any

from orthorun.errors import InputError, LimitError, OrthorunError, UndefinedError

if TYPE_CHECKING:
    from orthorun.api import Derivation, Walk, derive, load

__version__ = "0.1.0"
__all__ = ["Derivation", "InputError", "LimitError", "OrthorunError", "UndefinedError", "Walk", "derive", "load"]


def __getattr__(name: str) -> Any:
    # SymPy is loaded on first use, so that `orthorun --help` does not wait for it.
    if name in __all__:
        from orthorun import api

        return getattr(api, name)
    raise AttributeError(f"module 'orthorun' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
