"""Exact formulas for run-and-tumble walks with finitely many states, each with a velocity or a continuous heading.

>>> import orthorun
>>> orthorun.derive(orthorun.load("cyclic")).diffusion
v**2/(4*alpha)
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from orthorun.errors import InputError, LimitError, OrthorunError, UndefinedError
from orthorun.threads import locked as _locked
from orthorun.version import __version__ as __version__

if TYPE_CHECKING:
    from orthorun.api.checks import check
    from orthorun.api.densities import density
    from orthorun.api.derivations import Derivation, RootSum, derive
    from orthorun.api.documents import appendix, codegen
    from orthorun.api.figures import plot
    from orthorun.api.simulations import simulate
    from orthorun.api.walks import Walk, load

__all__ = [
    "Derivation",
    "InputError",
    "LimitError",
    "OrthorunError",
    "RootSum",
    "UndefinedError",
    "Walk",
    "appendix",
    "check",
    "codegen",
    "density",
    "derive",
    "load",
    "plot",
    "simulate",
]
_MODULES = {
    "checks": ("check",),
    "densities": ("density",),
    "derivations": ("Derivation", "RootSum", "derive"),
    "documents": ("appendix", "codegen"),
    "figures": ("plot",),
    "simulations": ("simulate",),
    "walks": ("Walk", "load"),
}


@_locked
def __getattr__(name: str) -> Any:
    # Each part is loaded on first use, so that `orthorun --help` does not wait for SymPy, nor `derive` for NumPy.
    for module, names in _MODULES.items():
        if name in names:
            return getattr(import_module(f"orthorun.api.{module}"), name)
    raise AttributeError(f"module 'orthorun' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
