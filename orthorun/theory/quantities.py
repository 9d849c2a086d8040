"""The one table of quantities. A row here appears in every command and format."""

import itertools
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from enum import Enum, Flag, auto
from functools import cached_property
from typing import Any

from sympy import Integral, Symbol

from orthorun import limits
from orthorun.algebra.field import Frac
from orthorun.errors import InputError, UndefinedError, located, quoted, unknown
from orthorun.model.walk import Walk
from orthorun.model.walls import Side, Walls
from orthorun.symbols import AXES, SPACE, WAVE, s, t
from orthorun.theory.formula import Formula
from orthorun.theory.moments import long_time, moments, short_time, transport
from orthorun.theory.moments.expansion import Observable, squared_radius
from orthorun.theory.states import densities, propagator, trap
from orthorun.theory.system import System
from orthorun.theory.walls import exits, passage_in_time, steady

Derivation = Callable[..., Formula]  # of a system, and of the index of a family's member


class Suffix(Enum):
    """What tells the members of a family apart."""

    STATE = auto()
    AXIS = auto()
    PAIR = auto()  # xy is yx
    ORDERED_PAIR = auto()
    POWERS = auto()
    WALL = auto()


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


class Space(Flag):
    """Where the walker moves. Resetting counts as free."""

    FREE = auto()
    TRAP = auto()
    WALLS = auto()


def space_of(walk: Walk) -> Space:
    return Space.WALLS if walk.spec.walls else Space.TRAP if walk.spec.trap != 0 else Space.FREE


@dataclass(frozen=True)
class Family:
    """Quantities that differ only by a suffix. `tex` has # where the suffix goes, or else the walls' axis."""

    name: str
    suffix: Suffix | None
    domain: Domain
    derive: Derivation
    title: str
    tex: str
    ending: str = ""  # of a name, after the suffix
    transform: Callable[[System], Frac] | None = None  # to invert afresh when k is given, since poles may merge there
    spaces: Space = Space.FREE | Space.TRAP  # in which it exists


def _in_both_domains(
    name: str,
    suffix: Suffix | None,
    time: Derivation,
    laplace: Derivation,
    title: str,
    tex: str,
    spaces: Space = Space.FREE | Space.TRAP,
) -> list[Family]:
    transformed = f"Laplace transform of the {title}", rf"\widetilde{{{tex}}}"
    return [
        Family(name, suffix, Domain.TIME, time, title, tex, spaces=spaces),
        Family(name, suffix, Domain.LAPLACE, laplace, *transformed, "_laplace", spaces=spaces),
    ]


def _with_limits(
    name: str, suffix: Suffix | None, derivations: Sequence[Derivation], title: str, tex: str
) -> list[Family]:
    """`derivations` give it in time, in Laplace space, at short times and at long times."""
    time, laplace, short, long = derivations
    return [
        *_in_both_domains(name, suffix, time, laplace, title, tex),
        Family(name, suffix, Domain.TIME, short, f"{title} at short times", tex, "_short"),
        Family(name, suffix, Domain.TIME, long, f"{title} at long times", tex, "_long"),
    ]


def _of(function: Derivation, observable: Callable[..., Observable]) -> Derivation:
    return lambda system, *index: function(system, observable(system, *index))


def _moments(
    name: str, suffix: Suffix | None, observable: Callable[..., Observable], title: str, tex: str
) -> list[Family]:
    functions = moments.moment, moments.moment_laplace, short_time.moment, long_time.moment
    return _with_limits(name, suffix, [_of(function, observable) for function in functions], title, tex)


def _free(*row: Any, **keywords: Any) -> Family:
    return replace(Family(*row, **keywords), spaces=Space.FREE)


def _walled(*row: Any) -> Family:
    return replace(Family(*row), spaces=Space.WALLS)


def _steady_density(system: System) -> Formula:
    return trap.steady_density(system) if space_of(system.walk) is Space.TRAP else steady.steady_density(system)


def _unit(system: System, axis: int) -> tuple[tuple[int, ...]]:
    return (tuple(int(other == axis) for other in range(system.dimension)),)


_P = r"\widehat{\widetilde{P}}"
TABLE = (
    _free("propagator", None, Domain.WAVE_LAPLACE, propagator.propagator, "propagator", _P),
    _free(
        "propagator", Suffix.STATE, Domain.WAVE_LAPLACE, propagator.propagator, "propagator of one state", _P + "_{#}"
    ),
    _free("determinant", None, Domain.WAVE_LAPLACE, propagator.determinant, "determinant of A", r"\det A"),
    _free("pde", None, Domain.SPACE_TIME, propagator.pde, "scalar equation for the density", "0"),
    _free(
        "scattering",
        None,
        Domain.WAVE_TIME,
        propagator.scattering,
        "intermediate scattering function",
        "F",
        transform=propagator.transform,
    ),
    *_moments("msd", None, squared_radius, "mean-square displacement", r"\langle r^{2}\rangle"),
    Family(
        "steady_msd",
        None,
        Domain.CONSTANT,
        long_time.steady_msd,
        "steady mean-square displacement",
        r"\langle r^{2}\rangle_{\infty}",
    ),
    *_moments("mean", Suffix.AXIS, _unit, "mean position", r"\langle #\rangle"),
    *_moments("moment", Suffix.POWERS, lambda _, powers: (powers,), "moment", r"\langle #\rangle"),
    *_with_limits(
        "cumulant",
        Suffix.POWERS,
        [moments.cumulant, moments.cumulant_laplace, short_time.cumulant, long_time.cumulant],
        "cumulant",
        r"\langle #\rangle_{c}",
    ),
    *_in_both_domains(
        "vacf", Suffix.ORDERED_PAIR, moments.vacf, moments.vacf_laplace, "velocity correlation", "C_{#}", Space.FREE
    ),
    Family("occupation", Suffix.STATE, Domain.TIME, moments.occupation, "probability of a state", "p_{#}"),
    Family("stationary", Suffix.STATE, Domain.CONSTANT, transport.stationary, "stationary probability", r"\pi_{#}"),
    Family("drift", Suffix.AXIS, Domain.CONSTANT, transport.drift, "drift velocity", "u_{#}"),
    Family("diffusion", None, Domain.CONSTANT, transport.diffusion, "diffusion constant", "D"),
    Family("diffusion", Suffix.PAIR, Domain.CONSTANT, transport.diffusion_component, "diffusion tensor", "D_{#}"),
    Family("odd_diffusivity", None, Domain.CONSTANT, transport.odd_diffusivity, "odd diffusivity", r"D_{\mathrm{odd}}"),
    _free(
        "diffusive_limit",
        None,
        Domain.WAVE_LAPLACE,
        transport.diffusive_limit,
        "diffusive limit",
        _P + r"_{\mathrm{diff}}",
    ),
    _free(
        "diffusive_scattering",
        None,
        Domain.WAVE_TIME,
        transport.diffusive_scattering,
        "diffusive limit in time",
        r"F_{\mathrm{diff}}",
    ),
    _free("density", None, Domain.SPACE_TIME, densities.density, "density", "P"),
    _free("marginal", Suffix.AXIS, Domain.AXIS_TIME, densities.marginal, "marginal density", "P"),
    _free(
        "marginal",
        Suffix.AXIS,
        Domain.AXIS_LAPLACE,
        steady.marginal_laplace,
        "Laplace transform of the marginal density",
        r"\widetilde{P}",
        "_laplace",
    ),
    Family("steady_density", None, Domain.AXIS, _steady_density, "steady density", r"P_{\infty}", spaces=~Space(0)),
    _walled("wall_mass", Suffix.WALL, Domain.CONSTANT, steady.wall_mass, "steady mass on a wall", "M_{#}"),
    _walled(
        "steady_mean", None, Domain.CONSTANT, steady.steady_mean, "steady mean position", r"\langle #\rangle_{\infty}"
    ),
    _walled("exit_probability", None, Domain.CONSTANT, exits.probability, "exit probability", r"\Pi"),
    _walled(
        "exit_probability",
        Suffix.WALL,
        Domain.CONSTANT,
        exits.probability,
        "probability of exit through one wall",
        r"\Pi_{#}",
    ),
    _walled("exit_time", None, Domain.CONSTANT, exits.mean_time, "mean exit time", r"\langle\tau\rangle"),
    _walled(
        "exit_time",
        Suffix.WALL,
        Domain.CONSTANT,
        exits.mean_time,
        "mean exit time, given the wall",
        r"\langle\tau\rangle_{#}",
    ),
    _walled(
        "exit_time_variance",
        None,
        Domain.CONSTANT,
        exits.variance,
        "variance of the exit time",
        r"\langle\tau^{2}\rangle_{c}",
    ),
    _walled(
        "first_passage",
        None,
        Domain.LAPLACE,
        exits.transform,
        "Laplace transform of the first-passage density",
        r"\widetilde{f}",
        "_laplace",
    ),
    _walled(
        "first_passage",
        Suffix.WALL,
        Domain.LAPLACE,
        exits.transform,
        "Laplace transform of the first-passage density at one wall",
        r"\widetilde{f}_{#}",
        "_laplace",
    ),
    _walled(
        "survival",
        None,
        Domain.LAPLACE,
        exits.survival_transform,
        "Laplace transform of the survival probability",
        r"\widetilde{S}",
        "_laplace",
    ),
    _walled("first_passage", None, Domain.TIME, passage_in_time.first_passage, "first-passage density", "f"),
    _walled("survival", None, Domain.TIME, passage_in_time.survival, "survival probability", "S"),
)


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


def _index(family: Family, suffix: str, walk: Walk) -> tuple[Any, ...] | None:
    if family.suffix is Suffix.STATE:
        states = walk.spec.states
        # Generated code writes the state "slow run" as slow_run.
        spelt = [n for n, state in enumerate(states) if re.sub(r"\s", "_", state) == suffix]
        return (states.index(suffix),) if suffix in states else tuple(spelt) if len(spelt) == 1 else None
    if family.suffix is Suffix.WALL:
        return next(((side,) for side in Side if str(side) == suffix), None)
    length = {None: 0, Suffix.AXIS: 1, Suffix.POWERS: len(suffix) or 1}.get(family.suffix, 2)
    if not re.fullmatch(f"[{AXES}]{{{length}}}", suffix):
        return None
    if missing := set(suffix) - set(AXES[: walk.dimension]):
        raise InputError(f"{family.name}_{suffix}: this walk is in {walk.dimension}D and has no {min(missing)} axis")
    with located(quoted(f"{family.name}_{suffix}")):
        limits.require(length, limits.MOMENT_ORDER, "on the order of a moment")
    return (
        (tuple(map(suffix.count, AXES[: walk.dimension])),)
        if family.suffix is Suffix.POWERS
        else tuple(map(AXES.index, suffix))
    )


def _quantity(family: Family, suffix: str, index: tuple[Any, ...], walk: Walk) -> Quantity:
    return Quantity(family, suffix, index, walk.dimension, walk.spec.walls.axis if walk.spec.walls else 0)


def _members(family: Family, walk: Walk) -> list[Quantity]:
    """A family's components. Moments and cumulants have no end, so theirs are those of second order."""
    axes = AXES[: walk.dimension]
    pairs = ["".join(pair) for pair in itertools.combinations_with_replacement(axes, 2)]
    suffixes: dict[Suffix | None, Iterable[str]] = {None: [""], Suffix.STATE: walk.spec.states, Suffix.AXIS: axes}
    suffixes |= {Suffix.PAIR: pairs, Suffix.POWERS: pairs, Suffix.ORDERED_PAIR: [a + b for a in axes for b in axes]}
    suffixes[Suffix.WALL] = [str(wall.side) for wall in walk.spec.walls] if walk.spec.walls else map(str, Side)
    return [_quantity(family, each, _index(family, each, walk) or (), walk) for each in suffixes[family.suffix]]


def select(name: str, walk: Walk) -> list[Quantity]:
    """The quantities that a name stands for: itself, or the components of a family."""
    found: list[Quantity] = []
    for family in TABLE:
        ending = family.ending
        if name == family.name + ending:
            # The part of one state or one wall is asked for by itself, but the diffusion constant brings its tensor.
            found += [] if found and family.suffix in (Suffix.STATE, Suffix.WALL) else _members(family, walk)
        elif family.suffix and name.startswith(f"{family.name}_") and name.endswith(ending):
            suffix = name[len(family.name) + 1 :].removesuffix(ending)
            if index := _index(family, suffix, walk):
                return [_quantity(family, suffix, index, walk)]
    if not found:
        names = [each.name for family in TABLE for each in _members(family, walk)]
        raise unknown("quantity", name, dict.fromkeys([*(family.name for family in TABLE), *names]))
    return found


def scalar(name: str, walk: Walk) -> Quantity:
    found = select(name, walk)
    if found[0].name != name:
        raise InputError(f"'{name}' is a family; name one of {', '.join(each.name for each in found[:8])}")
    return found[0]


def _wall_names(walls: Walls) -> list[str]:
    if not walls.removes:
        return ["steady_density", "wall_mass", "steady_mean"]

    def by_wall(pattern: str) -> list[str]:
        return [pattern.format(""), *(pattern.format(f"_{wall.side}") for wall in walls)]

    return [
        *by_wall("exit_probability{}"),
        *by_wall("exit_time{}"),
        "exit_time_variance",
        *by_wall("first_passage{}_laplace"),
        *("survival_laplace", "first_passage", "survival"),
    ]


def default_names(walk: Walk) -> list[str]:
    if walk.spec.walls:
        return _wall_names(walk.spec.walls)
    if walk.spec.trap != 0:
        return ["msd_laplace", "msd", "steady_msd", "stationary", "steady_density"]
    return [
        *("propagator", "msd_laplace", "msd"),
        *(["steady_msd"] if walk.spec.reset != 0 else []),
        *("stationary", "drift", "diffusion"),
        *(["odd_diffusivity"] if walk.dimension == 2 else []),
        "diffusive_limit",
    ]


def require_space(quantity: Quantity, walk: Walk) -> None:
    """Refuse a quantity that has no meaning where this walker moves, so that no free-space answer is given for it."""
    space = space_of(walk)
    if space in quantity.family.spaces:
        return
    if walk.spec.walls:
        others = "exit_time or survival_laplace" if walk.spec.walls.removes else "steady_density or steady_mean"
        raise UndefinedError(
            f"it is a quantity of free space, where the walker spreads without end, and does not exist with walls; "
            f"ask for one such as {others}"
        )
    if quantity.family.spaces is Space.WALLS:
        raise UndefinedError("it needs a wall, and this walk has none; add one with --lower or --upper, or in [walls]")
    raise UndefinedError(
        "it has no such form in a trap, where the velocity depends on the position; "
        "ask for a mean, a moment or a cumulant, or for steady_density"
    )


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
                require_space(quantity, self.walk)
                formula = quantity.family.derive(self.system, *quantity.index)
                if formula.expr.has(Integral) and Symbol("t_prime") in self.walk.parameters:
                    raise InputError("its formula is an integral over t_prime, which is a parameter too; rename that")
                self._formulas[quantity.name] = formula
        return self._formulas[quantity.name]
