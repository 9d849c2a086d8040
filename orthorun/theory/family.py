"""What a row of the table of quantities says. The rest of orthorun reads these fields, and never a quantity's name."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any

from sympy import Symbol

from orthorun.algebra.field import Frac
from orthorun.symbols import SPACE, WAVE, s, t
from orthorun.theory.formula import Formula
from orthorun.theory.hierarchy import Polynomial
from orthorun.theory.settings import FREE, TRAP, WALLS, Setting
from orthorun.theory.system import System


class Suffix(Enum):
    """What tells the members of a family apart."""

    STATE = auto()
    AXIS = auto()
    PAIR = auto()  # xy is yx
    ORDERED_PAIR = auto()
    POWERS = auto()
    WALL = auto()
    RADIUS = auto()  # r4, r6, …


class Domain(Enum):
    """The variables of a quantity."""

    CONSTANT = auto()
    TIME = auto()
    LAPLACE = auto()
    WAVE_TIME = auto()
    WAVE_LAPLACE = auto()
    SPACE_TIME = auto()
    AXIS = auto()  # the coordinate across the walls, or x
    AXIS_TIME = auto()  # the coordinate that the suffix names
    AXIS_LAPLACE = auto()


class Observable(Enum):
    """What a quantity measures.

    Generated code and `check` know more of these than their closed forms: how to compute one from the walk itself, and
    how papers write it. A quantity that is none of them is OTHER, and is known to them by its formula alone.
    """

    OTHER = auto()
    MOMENT = auto()  # the mean of the family's `polynomial`
    CUMULANT = auto()
    VELOCITY_CORRELATION = auto()
    HEADING_CORRELATION = auto()
    OCCUPATION = auto()  # the probability of a state
    HITTING_TIME = auto()
    PROPAGATOR = auto()  # the mean of exp(i k·r), as a function of s or of t
    DRIFT = auto()
    DIFFUSION = auto()
    POSITION = auto()  # the density of the position
    WALL_MASS = auto()
    POSITION_IN_A_STATE = auto()  # one state's part of that density
    MEAN_ACROSS_WALLS = auto()
    MOMENT_ACROSS_WALLS = auto()  # the mean of a power of the walls' coordinate, which the suffix names
    EXIT_PROBABILITY = auto()
    EXIT_TIME = auto()
    EXIT_TIME_VARIANCE = auto()
    FIRST_PASSAGE = auto()  # the density of the exit time
    SURVIVAL = auto()


class Regime(Enum):
    """At which times a formula holds."""

    ALL_TIMES = auto()
    SHORT_TIMES = auto()  # it is the leading term
    LONG_TIMES = auto()  # it is the polynomial in t that remains
    STEADY = auto()  # it is the limit at long times
    STATIONARY = auto()  # it is a function of the lag between two late times
    TRANSPORT = auto()  # it is a rate of growth at long times
    DIFFUSIVE = auto()  # it holds on long times and long distances together


class Form(Enum):
    """What the formula is."""

    VALUE = auto()
    DENSITY = auto()  # the continuous part of a distribution, which may have atoms too
    DETERMINANT = auto()  # a value that is written without its variables
    EQUATION = auto()  # an expression in a function and its derivatives, which equals zero


class Removal(Enum):
    """What a quantity needs of the walls, if there are any."""

    EITHER = auto()
    NEEDED = auto()  # some wall removes the walker
    EXCLUDED = auto()


class Motion(Enum):
    """What a quantity needs of the walker. The value says why it does not exist for the other kind."""

    EITHER = ""
    VELOCITIES = (
        "it needs one velocity for each state, and this walker has a heading that turns through any angle; "
        "ask for a moment, a correlation, the propagator or scattering"
    )
    HEADING = "it needs a continuous heading, and this walk has one velocity for each state; ask for vacf"


@dataclass(frozen=True)
class Family:
    """Quantities that differ only by a suffix. A name is made of `name`, the suffix and `ending`."""

    name: str
    suffix: Suffix | None
    domain: Domain
    derive: Callable[..., Formula]  # of a system, and of the index that the suffix stands for
    title: str
    tex: str  # with # where the suffix goes, or else the walls' axis
    ending: str = ""
    observable: Observable = Observable.OTHER
    regime: Regime = Regime.ALL_TIMES
    form: Form = Form.VALUE
    settings: tuple[Setting, ...] = (FREE, TRAP)  # in which it exists
    removal: Removal = Removal.EITHER
    motion: Motion = Motion.EITHER
    polynomial: Callable[..., Polynomial] | None = None  # of a moment: from the dimension and the index
    # What to ask for in a setting that it does not exist in, with # for the coordinate across the walls.
    instead: str = ""
    # Of a function of time, if its Laplace transform is a fraction: from the system and the index.
    transform: Callable[..., Frac] | None = None
    needs: Callable[[System], tuple[Frac, ...]] | None = None  # what must not vanish for that transform to hold
    # For values of the variables that the closed form, if there is one, cannot simply be given: from the system, the
    # values and the index. It returns None for any others.
    at_point: Callable[..., Formula | None] | None = None

    @property
    def is_along_axis(self) -> bool:
        """Whether it is a problem in the one coordinate across the walls, or along x."""
        return self.settings == (WALLS,) or self.domain in (Domain.AXIS, Domain.AXIS_LAPLACE)


@dataclass(frozen=True)
class Quantity:
    """One scalar of one walk."""

    family: Family
    suffix: str
    index: tuple[Any, ...]
    dimension: int
    axis: int  # across the walls; x without them

    @property
    def name(self) -> str:
        return "_".join(filter(None, (self.family.name, self.suffix))) + self.family.ending

    @property
    def variables(self) -> tuple[Symbol, ...]:
        if self.family.domain in (Domain.AXIS_TIME, Domain.AXIS_LAPLACE):
            return SPACE[self.index[0]], t if self.family.domain is Domain.AXIS_TIME else s
        wave, position = WAVE[: self.dimension], SPACE[: self.dimension]
        return {
            Domain.CONSTANT: (),
            Domain.AXIS: (SPACE[self.axis],),
            Domain.TIME: (t,),
            Domain.LAPLACE: (s,),
            Domain.WAVE_TIME: (*wave, t),
            Domain.WAVE_LAPLACE: (*wave, s),
            Domain.SPACE_TIME: (*position, t),
        }[self.family.domain]

    @property
    def polynomial(self) -> Polynomial | None:
        """That whose mean it is, for a moment."""
        return self.family.polynomial(self.dimension, *self.index) if self.family.polynomial else None
