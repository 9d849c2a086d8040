"""The one table of quantities. A row here appears in every command and format."""

import itertools
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from sympy import Symbol

from orthorun import limits
from orthorun.errors import InputError, UndefinedError, located, quoted, unknown
from orthorun.model.walk import Walk
from orthorun.symbols import AXES, SPACE, WAVE, s, t
from orthorun.theory import densities, moments, propagator, transport
from orthorun.theory.expansion import squared_radius
from orthorun.theory.formula import Formula
from orthorun.theory.system import System


@dataclass(frozen=True)
class Family:
    """Quantities that differ only by a suffix.

    `suffix` is "" (none), "state", "axis", "pair" (xy = yx), "ordered pair" or "powers". `variables` holds k for the
    wave vector, r for the position, x for the suffix's axis, and s or t. `tex` has # where the suffix goes.
    """

    name: str
    suffix: str
    variables: str
    derive: Callable[..., Formula]
    title: str
    tex: str
    laplace: bool = False


def _in_both_domains(name: str, suffix: str, time: Any, laplace: Any, title: str, tex: str) -> list[Family]:
    return [
        Family(name, suffix, "t", time, title, tex),
        Family(name, suffix, "s", laplace, f"Laplace transform of the {title}", rf"\widetilde{{{tex}}}", laplace=True),
    ]


def _of(function: Callable[..., Formula], observable: Callable[..., Any]) -> Callable[..., Formula]:
    return lambda system, *index: function(system, observable(system, *index))


def _moments(name: str, suffix: str, observable: Callable[..., Any], title: str, tex: str) -> list[Family]:
    time, laplace = _of(moments.moment, observable), _of(moments.moment_laplace, observable)
    return _in_both_domains(name, suffix, time, laplace, title, tex)


def _unit(system: System, axis: int) -> tuple[tuple[int, ...]]:
    return (tuple(int(other == axis) for other in range(system.dimension)),)


_P = r"\widehat{\widetilde{P}}"
TABLE = (
    Family("propagator", "", "ks", propagator.propagator, "propagator", _P),
    Family("propagator", "state", "ks", propagator.propagator, "propagator of one state", _P + "_{#}"),
    Family("determinant", "", "ks", propagator.determinant, "determinant of A", r"\det A"),
    Family("pde", "", "rt", propagator.pde, "scalar equation for the density", "0"),
    Family("scattering", "", "kt", propagator.scattering, "intermediate scattering function", "F"),
    *_moments("msd", "", squared_radius, "mean-square displacement", r"\langle r^{2}\rangle"),
    Family("msd_short", "", "t", moments.msd_short, "mean-square displacement at short times", r"\langle r^{2}\rangle"),
    Family("msd_long", "", "t", moments.msd_long, "mean-square displacement at long times", r"\langle r^{2}\rangle"),
    Family(
        "steady_msd", "", "", moments.steady_msd, "steady mean-square displacement", r"\langle r^{2}\rangle_{\infty}"
    ),
    *_moments("mean", "axis", _unit, "mean position", r"\langle #\rangle"),
    *_moments("moment", "powers", lambda _, powers: (powers,), "moment", r"\langle #\rangle"),
    *_in_both_domains(
        "cumulant", "powers", moments.cumulant, moments.cumulant_laplace, "cumulant", r"\langle #\rangle_{c}"
    ),
    *_in_both_domains("vacf", "ordered pair", moments.vacf, moments.vacf_laplace, "velocity correlation", "C_{#}"),
    Family("occupation", "state", "t", moments.occupation, "probability of a state", "p_{#}"),
    Family("stationary", "state", "", transport.stationary, "stationary probability", r"\pi_{#}"),
    Family("drift", "axis", "", transport.drift, "drift velocity", "u_{#}"),
    Family("diffusion", "", "", transport.diffusion, "diffusion constant", "D"),
    Family("diffusion", "pair", "", transport.diffusion_component, "diffusion tensor", "D_{#}"),
    Family("odd_diffusivity", "", "", transport.odd_diffusivity, "odd diffusivity", r"D_{\mathrm{odd}}"),
    Family("diffusive_limit", "", "ks", transport.diffusive_limit, "diffusive limit", _P + r"_{\mathrm{diff}}"),
    Family(
        "diffusive_scattering",
        "",
        "kt",
        transport.diffusive_scattering,
        "diffusive limit in time",
        r"F_{\mathrm{diff}}",
    ),
    Family("density", "", "rt", densities.density, "density", "P"),
    Family("marginal", "axis", "xt", densities.marginal, "marginal density", "P"),
)


@dataclass(frozen=True)
class Quantity:
    """One scalar of one walk."""

    family: Family
    suffix: str
    index: tuple[Any, ...]
    dimension: int

    @property
    def name(self) -> str:
        return "_".join(filter(None, (self.family.name, self.suffix, "laplace" * self.family.laplace)))

    @property
    def variables(self) -> tuple[Symbol, ...]:
        vectors = {"k": WAVE[: self.dimension], "r": SPACE[: self.dimension], "s": (s,), "t": (t,)}
        return tuple(v for letter in self.family.variables for v in vectors.get(letter) or (SPACE[self.index[0]],))


def _index(family: Family, suffix: str, walk: Walk) -> tuple[Any, ...] | None:
    if family.suffix == "state":
        return (walk.spec.states.index(suffix),) if suffix in walk.spec.states else None
    length = {"": 0, "axis": 1, "pair": 2, "ordered pair": 2, "powers": len(suffix) or 1}[family.suffix]
    if not re.fullmatch(f"[{AXES}]{{{length}}}", suffix):
        return None
    if missing := set(suffix) - set(AXES[: walk.dimension]):
        raise InputError(f"{family.name}_{suffix}: this walk is in {walk.dimension}D and has no {min(missing)} axis")
    with located(quoted(f"{family.name}_{suffix}")):
        limits.require(length, limits.MOMENT_ORDER, "on the order of a moment")
    return (
        (tuple(map(suffix.count, AXES[: walk.dimension])),)
        if family.suffix == "powers"
        else tuple(map(AXES.index, suffix))
    )


def _members(family: Family, walk: Walk) -> list[Quantity]:
    """A family's components. Moments and cumulants have no end, so theirs are those of second order."""
    axes = AXES[: walk.dimension]
    pairs = ["".join(pair) for pair in itertools.combinations_with_replacement(axes, 2)]
    suffixes: dict[str, Iterable[str]] = {"": [""], "state": walk.spec.states, "axis": axes, "pair": pairs}
    suffixes |= {"powers": pairs, "ordered pair": map("".join, itertools.product(axes, repeat=2))}
    return [
        Quantity(family, each, _index(family, each, walk) or (), walk.dimension) for each in suffixes[family.suffix]
    ]


def select(name: str, walk: Walk) -> list[Quantity]:
    """The quantities that a name stands for: itself, or the components of a family."""
    found: list[Quantity] = []
    for family in TABLE:
        ending = "_laplace" * family.laplace
        if name == family.name + ending:
            # The propagator's parts are asked for one by one, but the diffusion constant brings its tensor.
            found += [] if found and family.suffix == "state" else _members(family, walk)
        elif family.suffix and name.startswith(f"{family.name}_") and name.endswith(ending):
            suffix = name[len(family.name) + 1 :].removesuffix(ending)
            if index := _index(family, suffix, walk):
                return [Quantity(family, suffix, index, walk.dimension)]
    if not found:
        names = [each.name for family in TABLE for each in _members(family, walk)]
        raise unknown("quantity", name, dict.fromkeys([*(family.name for family in TABLE), *names]))
    return found


def scalar(name: str, walk: Walk) -> Quantity:
    found = select(name, walk)
    if found[0].name != name:
        raise InputError(f"'{name}' is a family; name one of {', '.join(each.name for each in found[:8])}")
    return found[0]


def default_names(walk: Walk) -> list[str]:
    return [
        *("propagator", "msd_laplace", "msd"),
        *["steady_msd"] * (walk.spec.reset != 0),
        *("stationary", "drift", "diffusion"),
        *["odd_diffusivity"] * (walk.dimension == 2),
        "diffusive_limit",
    ]


class Theory:
    """The formulas of one walk, each derived when it is first asked for."""

    def __init__(self, walk: Walk) -> None:
        self.walk = walk
        self._formulas: dict[str, Formula] = {}

    @cached_property
    def system(self) -> System:
        return System(self.walk)

    def formula(self, quantity: Quantity) -> Formula:
        if quantity.name not in self._formulas:
            with located(self.walk.spec.source), located(quantity.name):
                self._formulas[quantity.name] = quantity.family.derive(self.system, *quantity.index)
        return self._formulas[quantity.name]

    def collect(
        self, defaults: Sequence[str], named: Sequence[str | Quantity]
    ) -> tuple[dict[Quantity, Formula], dict[str, str]]:
        """The formulas, and why the others do not exist. Only a missing one that was `named` is an error."""
        found: dict[Quantity, Formula] = {}
        missing: dict[str, str] = {}
        selections = [
            (name, select(name, self.walk) if isinstance(name, str) else [name]) for name in (*defaults, *named)
        ]
        for name, quantities in selections:
            for quantity in quantities:
                try:
                    found[quantity] = self.formula(quantity)
                except UndefinedError as error:
                    if name in named:
                        raise
                    missing[quantity.name] = str(error).partition(f"{quantity.name}: ")[2]
        return found, missing
