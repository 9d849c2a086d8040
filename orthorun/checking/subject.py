"""What a claim is about: a quantity, or a part of the model."""

from dataclasses import dataclass
from enum import Enum, auto

from sympy import Symbol

from orthorun.checking import structure
from orthorun.model.walk import Walk
from orthorun.symbols import SPACE, t
from orthorun.theory.family import Quantity, Suffix
from orthorun.theory.quantities import scalar
from orthorun.theory.settings import WALLS


class Regime(Enum):
    """The times that a quantity describes."""

    ALL = auto()
    SHORT = auto()
    LONG = auto()


_ENDINGS = {"_short": Regime.SHORT, "_long": Regime.LONG}
_TRANSPORT = ("drift", "diffusion", "odd_diffusivity", "stationary")
_STEADY = ("steady_msd", "steady_density", "steady_mean", "wall_mass")
_ORDERS = {"msd": 2, "mean": 1, "vacf": 2}


@dataclass(frozen=True)
class Subject:
    """`quantity` is None for a part of the model, such as Γ."""

    name: str
    quantity: Quantity | None
    variables: tuple[Symbol, ...]

    @property
    def is_structural(self) -> bool:
        return self.quantity is None

    @property
    def whole(self) -> str:
        """The function of time of which this quantity keeps a part, or else the quantity itself."""
        if self.name == "steady_msd":
            return "msd"
        return next((self.name.removesuffix(ending) for ending in _ENDINGS if self.name.endswith(ending)), self.name)

    @property
    def family(self) -> str:
        return self.whole.partition("_")[0]

    @property
    def regime(self) -> Regime:
        if self.quantity and self.quantity.family.name in (*_TRANSPORT, *_STEADY):
            return Regime.LONG
        return next((regime for ending, regime in _ENDINGS.items() if self.name.endswith(ending)), Regime.ALL)

    @property
    def is_steady(self) -> bool:
        return self.quantity is not None and self.quantity.family.name in _STEADY

    @property
    def is_about_exit(self) -> bool:
        return self.quantity is not None and self.quantity.family.settings == (WALLS,) and not self.is_steady

    @property
    def coordinates(self) -> tuple[Symbol, ...]:
        """The variables in which it is a density, and may have delta peaks."""
        if self.name == "first_passage":
            return (t,)
        is_density = self.family in ("density", "marginal") or self.name == "steady_density"
        return tuple(variable for variable in self.variables if variable in SPACE) if is_density else ()

    @property
    def is_spreading(self) -> bool:
        """Whether it is a density in space and time, whose Fourier transform is known."""
        return bool(self.coordinates) and len(self.variables) > 1 and t in self.variables

    @property
    def turns_on_signs(self) -> bool:
        """Whether its derivation must know signs, such as which way a state moves."""
        if self.quantity is None:
            return False
        family = self.quantity.family
        return family.is_along_axis

    @property
    def order(self) -> int | None:
        """How many positions, velocities or times are multiplied in it, if it is an average of such a product."""
        if self.quantity and self.quantity.family.suffix is Suffix.POWERS:
            return len(self.quantity.suffix)
        return 2 if self.name == "exit_time_variance" else _ORDERS.get(self.family)


def subject_of(name: str, walk: Walk) -> Subject:
    if name in structure.statements(walk):
        return Subject(name, None, SPACE[: walk.dimension] if name == "initial_density" else ())
    quantity = scalar(name, walk)
    return Subject(name, quantity, quantity.variables)
