"""What a claim is about: a quantity, or a part of the model.

All that the checker asks about a quantity is answered here, from the fields of its row in the table. A row whose
observable is OTHER is judged by its formula alone: no average in a paper is taken to mean it.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace

from sympy import Symbol

from orthorun.checking import structure
from orthorun.errors import InputError
from orthorun.model.walk import Walk
from orthorun.symbols import SPACE, t
from orthorun.theory.family import Domain, Family, Form, Observable, Quantity, Regime, Removal, Suffix
from orthorun.theory.quantities import scalar
from orthorun.theory.settings import FREE, WALLS, setting_of
from orthorun.theory.table import TABLE

_TRANSFORMS = {Domain.TIME: Domain.LAPLACE, Domain.WAVE_TIME: Domain.WAVE_LAPLACE}
_ACRONYMS = {
    Observable.VELOCITY_CORRELATION: "vacf vcf",
    Observable.PROPAGATOR: "isf",
    Observable.POSITION: "pdf",
    Observable.POSITION_IN_A_STATE: "pdf",
    Observable.EXIT_TIME: "mfpt fpt",
    Observable.HITTING_TIME: "mfpt fpt",
    Observable.FIRST_PASSAGE: "pdf fpt",
}


@dataclass(frozen=True)
class Subject:
    """`quantity` is None for a part of the model, such as Γ."""

    name: str
    quantity: Quantity | None
    variables: tuple[Symbol, ...]
    walk: Walk = field(compare=False)

    # What it is.

    @property
    def is_structural(self) -> bool:
        return self.quantity is None

    @property
    def is_motion(self) -> bool:
        return self.is_structural and structure.is_motion(self.name)

    @property
    def is_initial(self) -> bool:
        return self.is_structural and structure.is_initial(self.name)

    @property
    def is_equation(self) -> bool:
        return self.quantity is not None and self.quantity.family.form is Form.EQUATION

    @property
    def observable(self) -> Observable:
        return self.quantity.family.observable if self.quantity else Observable.OTHER

    @property
    def is_moment(self) -> bool:
        """Whether it is a moment or a cumulant of the position."""
        return self.observable in (Observable.MOMENT, Observable.MOMENT_ACROSS_WALLS, Observable.CUMULANT)

    @property
    def is_centred(self) -> bool:
        return self.observable is Observable.CUMULANT

    @property
    def is_correlation(self) -> bool:
        return self.observable in (Observable.VELOCITY_CORRELATION, Observable.HEADING_CORRELATION)

    @property
    def is_radial(self) -> bool:
        """Whether it is a sum over all axes."""
        if self.quantity and self.quantity.polynomial:
            return len(self.quantity.polynomial) > 1
        return self.observable is Observable.DIFFUSION and not self.suffix

    @property
    def is_about_exit(self) -> bool:
        return self.quantity is not None and self.quantity.family.removal is Removal.NEEDED

    @property
    def is_exit_time(self) -> bool:
        """Whether it is the mean or the variance of the time to leave, or to reach a state."""
        return self.observable in (Observable.EXIT_TIME, Observable.EXIT_TIME_VARIANCE, Observable.HITTING_TIME)

    @property
    def order(self) -> int | None:
        """How many positions, velocities or times are multiplied in it, if it is an average of such a product."""
        if self.quantity and self.quantity.polynomial:
            return max(sum(powers) for powers, _ in self.quantity.polynomial)
        if self.is_moment:
            return len(self.suffix)
        return 2 if self.is_correlation or self.observable is Observable.EXIT_TIME_VARIANCE else None

    @property
    def growth_order(self) -> int | None:
        """The order of the moments whose growth defines it, for the drift and the diffusion."""
        return {Observable.DRIFT: 1, Observable.DIFFUSION: 2}.get(self.observable)

    @property
    def turns_on_signs(self) -> bool:
        """Whether its derivation must know signs, such as which way a state moves."""
        return self.quantity is not None and (self.quantity.family.is_along_axis or setting_of(self.walk) is WALLS)

    # At which times it holds.

    @property
    def regime(self) -> Regime:
        return self.quantity.family.regime if self.quantity else Regime.ALL_TIMES

    @property
    def is_late(self) -> bool:
        """Whether it describes long times."""
        return self.regime in (Regime.LONG_TIMES, Regime.STEADY, Regime.TRANSPORT)

    @property
    def is_steady(self) -> bool:
        return self.regime is Regime.STEADY

    @property
    def settles(self) -> bool:
        """Whether the position has a steady state, so that a label such as "st" names the limit of long times."""
        return not self.is_about_exit and (setting_of(self.walk) is not FREE or self.walk.spec.reset != 0)

    # As a density.

    @property
    def coordinates(self) -> tuple[Symbol, ...]:
        """The variables in which it is a density, and may have delta peaks."""
        if self.quantity is None or self.quantity.family.form is not Form.DENSITY:
            return ()
        in_space = tuple(variable for variable in self.variables if variable in SPACE)
        return in_space or tuple(variable for variable in self.variables if variable == t)

    @property
    def is_in_space(self) -> bool:
        """Whether it is a density in one or more coordinates of the position."""
        return bool(self.coordinates) and t not in self.coordinates

    @property
    def is_spreading(self) -> bool:
        """Whether it is the density of all walkers in free space and time, whose Fourier transform is known."""
        is_whole = self.observable is Observable.POSITION and self.suffix not in self.walk.spec.states
        return is_whole and t in self.variables and setting_of(self.walk) is FREE

    # The quantities that are related to it.

    @property
    def suffix(self) -> str:
        """The state, the wall or the axes that pick it from its family."""
        return self.quantity.suffix if self.quantity else ""

    def with_suffix(self, suffix: str) -> str:
        """The name of another member of its family."""
        assert self.quantity
        return f"{self.quantity.family.name}_{suffix}{self.quantity.family.ending}"

    def has_suffix(self, suffix: str, *kinds: Suffix) -> bool:
        """Whether its family has a member with this suffix, of one of these kinds."""
        try:
            return bool(self.quantity) and scalar(self.with_suffix(suffix), self.walk).family.suffix in kinds
        except InputError:
            return False

    def is_akin(self, other: "Subject") -> bool:
        """Whether the two differ at most by a state, a wall or axes. Moments of different powers are not akin."""
        if self.name == other.name or not (self.quantity and other.quantity):
            return self.name == other.name
        ours, theirs = self.quantity.family, other.quantity.family
        is_power = ours.suffix in (Suffix.POWERS, Suffix.RADIUS)
        return (ours.name, ours.ending) == (theirs.name, theirs.ending) and not is_power

    def has_member(self, name: str) -> bool:
        return self.is_akin(subject_of(name, self.walk))

    def _relative(self, fits: Callable[[Family], bool]) -> str | None:
        """The name of the same observable, with the same suffix, in the first row that fits."""
        assert self.quantity
        own = self.quantity.family
        for row in filter(fits, TABLE):
            is_same = (row.observable, row.suffix, row.polynomial) == (own.observable, own.suffix, own.polynomial)
            if is_same and (row.name == own.name or own.polynomial or own.observable is Observable.PROPAGATOR):
                return replace(self.quantity, family=row).name
        return None

    @property
    def whole(self) -> str:
        """The function of time of which this quantity keeps a part, or else the quantity itself."""
        is_part = self.regime in (Regime.SHORT_TIMES, Regime.LONG_TIMES) or (self.is_steady and self.is_moment)
        if not is_part:
            return self.name
        return self._relative(lambda row: (row.domain, row.regime) == (Domain.TIME, Regime.ALL_TIMES)) or self.name

    @property
    def late(self) -> str | None:
        """The name of what remains of it at long times, if that is in the table."""
        return self._relative(lambda row: row.regime is Regime.LONG_TIMES)

    @property
    def in_time(self) -> str:
        """As `whole`, and of a Laplace transform the function that is transformed."""
        if self.quantity is None or self.quantity.family.domain is not Domain.LAPLACE:
            return self.whole
        return self._relative(lambda row: (row.domain, row.regime) == (Domain.TIME, self.regime)) or self.name

    @property
    def transform(self) -> str | None:
        """The name of its Laplace transform, if that is in the table."""
        domain = self.quantity and _TRANSFORMS.get(self.quantity.family.domain)
        return self._relative(lambda row: (row.domain, row.regime) == (domain, self.regime)) if domain else None

    # How it is written.

    @property
    def tex(self) -> str:
        return self.quantity.family.tex if self.quantity else ""

    def has_letter(self, letter: str) -> bool:
        """Whether orthorun itself prints it with this letter, in either case."""
        return letter.lower() in re.findall("[a-z]+", self.tex.lower())

    @property
    def words(self) -> set[str]:
        """Those of its name and its model's name, and its acronyms. Any of them may label it."""
        acronyms = "msd" if self.is_moment and self.order == 2 else _ACRONYMS.get(self.observable, "")
        return set(re.findall("[a-z]+", f"{self.name} {self.walk.spec.name} {acronyms}".lower()))


def subject_of(name: str, walk: Walk) -> Subject:
    if name in structure.statements(walk):
        return Subject(name, None, structure.variables(name, walk), walk)
    quantity = scalar(name, walk)
    return Subject(name, quantity, quantity.variables, walk)
