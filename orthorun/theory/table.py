"""The one table of quantities. A row here appears in every command and format; `family.py` explains its fields."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

from orthorun.algebra.field import Frac
from orthorun.algebra.parts import hold
from orthorun.algebra.ring import Monomial
from orthorun.theory.family import Domain, Family, Form, Motion, Observable, Regime, Removal, Suffix
from orthorun.theory.formula import Formula
from orthorun.theory.headings import correlations as heading_correlations
from orthorun.theory.headings import propagator as heading_propagator
from orthorun.theory.headings import transport as heading_transport
from orthorun.theory.hierarchy import Polynomial, monomial, power_of_radius
from orthorun.theory.moments import long_time, moments, short_time, staging, transport
from orthorun.theory.settings import FREE, SETTINGS, TRAP, WALLS, setting_of
from orthorun.theory.states import correlations, densities, hitting, propagator, trap
from orthorun.theory.system import System
from orthorun.theory.transforms import in_time
from orthorun.theory.walls import exits, numbers_in_time, passage_in_time, position, steady

_Derive = Callable[..., Formula]
Result = TypeVar("Result")


def _transformed(row: Family, derive: _Derive, domain: Domain = Domain.LAPLACE) -> Family:
    """The row for the Laplace transform of a function of time."""
    title, tex = f"Laplace transform of the {row.title}", rf"\widetilde{{{row.tex}}}"
    return replace(row, domain=domain, derive=derive, title=title, tex=tex, ending="_laplace", transform=None)


def _with_endings(row: Family, laplace: _Derive, short: _Derive, long: _Derive) -> list[Family]:
    """A function of time, its transform, and its forms at short and at long times."""
    plain = replace(row, transform=None)
    return [
        row,
        _transformed(row, laplace),
        replace(plain, derive=short, title=f"{row.title} at short times", ending="_short", regime=Regime.SHORT_TIMES),
        replace(plain, derive=long, title=f"{row.title} at long times", ending="_long", regime=Regime.LONG_TIMES),
    ]


def _moments(
    name: str, suffix: Suffix | None, polynomial: Callable[..., Polynomial], title: str, tex: str
) -> list[Family]:
    """The rows for the mean of a polynomial in the coordinates."""

    def of_polynomial(function: Callable[[System, Polynomial], Result]) -> Callable[..., Result]:
        return lambda system, *index: function(system, polynomial(system.dimension, *index))

    row = Family(
        name,
        suffix,
        Domain.TIME,
        of_polynomial(moments.moment),
        title,
        tex,
        observable=Observable.MOMENT,
        polynomial=polynomial,
        transform=of_polynomial(staging.transform),
    )
    rows = _with_endings(row, *map(of_polynomial, (moments.moment_laplace, short_time.moment, long_time.moment)))
    across_walls = "mean_#" if suffix is Suffix.AXIS else "moment_##"  # which has no form at short times
    return [replace(each, instead=across_walls + each.ending.removesuffix("_short")) for each in rows]


def _moments_across_walls(name: str, suffix: Suffix, powers: Callable[..., Monomial], title: str) -> list[Family]:
    """They have the names of those without walls, and nothing else in common with them."""

    def of_powers(function: _Derive) -> _Derive:
        return lambda system, *index, **at: function(system, powers(system.dimension, *index), **at)

    row = _settled(
        name,
        suffix,
        Domain.TIME,
        of_powers(position.in_time),
        title,
        r"\langle #\rangle",
        observable=Observable.MOMENT_ACROSS_WALLS,
        regime=Regime.ALL_TIMES,
    )
    late = replace(row, title=f"{title} at long times", ending="_long", regime=Regime.LONG_TIMES)

    def at_point(system: System, point: numbers_in_time.Point, *index: Any) -> Formula | None:
        return numbers_in_time.moment_at(system, point, powers(system.dimension, *index))

    return [
        replace(row, at_point=at_point),
        _transformed(row, of_powers(position.transform)),
        replace(late, derive=of_powers(position.at_long_times)),
    ]


def _correlations(
    name: str,
    suffix: Suffix | None,
    transform: Callable[..., Frac],
    title: str,
    tex: str,
    heading_harmonics: tuple[int, ...],
    **fields: Any,
) -> list[Family]:
    """The rows for a correlation in the stationary state. Of a fixed first heading it needs the `heading_harmonics`."""

    def needs(system: System) -> tuple[Frac, ...]:
        forgetting = heading_correlations.forgetting(system, heading_harmonics) if system.walk.spec.heading else ()
        return (*transport.settling(system), *forgetting)

    def of_time(system: System, *index: int) -> Formula:
        return in_time(system, transform(system, *index), needs(system))

    def of_s(system: System, *index: int) -> Formula:
        return Formula(hold(transform(system, *index)), needs(system))

    row = _free(name, suffix, Domain.TIME, of_time, title, tex, regime=Regime.STATIONARY, **fields)
    return [replace(row, transform=transform, needs=needs), _transformed(row, of_s)]


def _by_kind(for_velocities: Callable[..., Result], for_heading: Callable[..., Result]) -> Callable[..., Result]:
    """For what the two kinds of walk derive in different ways."""
    return lambda system, *index: (for_heading if system.walk.spec.heading else for_velocities)(system, *index)


def _first_power(dimension: int, axis: int) -> Monomial:
    return tuple(int(other == axis) for other in range(dimension))


def _coordinate(dimension: int, axis: int) -> Polynomial:
    return monomial(_first_power(dimension, axis))


def _squared_radius(dimension: int) -> Polynomial:
    return power_of_radius(dimension, 2)


def _steady_density(system: System, *state: int) -> Formula:
    derive = trap.steady_density if setting_of(system.walk) is TRAP else steady.steady_density
    return derive(system, *state)


_free = partial(Family, settings=(FREE,))
_transport = partial(Family, regime=Regime.TRANSPORT)
_settled = partial(Family, settings=(WALLS,), motion=Motion.VELOCITIES, removal=Removal.EXCLUDED, regime=Regime.STEADY)
_exiting = partial(Family, settings=(WALLS,), motion=Motion.VELOCITIES, removal=Removal.NEEDED)
_P = r"\widehat{\widetilde{P}}"
_PROPAGATOR = _by_kind(propagator.propagator, heading_propagator.propagator)
_PROPAGATOR_AT = _by_kind(lambda *_: None, heading_propagator.propagator_at)

_IN_FOURIER_SPACE = [
    _free(
        "propagator",
        None,
        Domain.WAVE_LAPLACE,
        _PROPAGATOR,
        "propagator",
        _P,
        observable=Observable.PROPAGATOR,
        at_point=_PROPAGATOR_AT,
    ),
    _free(
        "propagator",
        Suffix.STATE,
        Domain.WAVE_LAPLACE,
        _PROPAGATOR,
        "propagator of one state",
        _P + "_{#}",
        observable=Observable.PROPAGATOR,
        at_point=_PROPAGATOR_AT,
    ),
    _free(
        "determinant",
        None,
        Domain.WAVE_LAPLACE,
        propagator.determinant,
        "determinant of A",
        r"\det A",
        form=Form.DETERMINANT,
        motion=Motion.VELOCITIES,
    ),
    _free(
        "pde",
        None,
        Domain.SPACE_TIME,
        propagator.pde,
        "scalar equation for the density",
        "0",
        form=Form.EQUATION,
        motion=Motion.VELOCITIES,
    ),
    _free(
        "scattering",
        None,
        Domain.WAVE_TIME,
        _by_kind(propagator.scattering, heading_propagator.scattering),
        "intermediate scattering function",
        "F",
        observable=Observable.PROPAGATOR,
        transform=_by_kind(propagator.transform, heading_propagator.scattering),
        at_point=_by_kind(lambda *_: None, heading_propagator.scattering_at),
    ),
]
_AVERAGES = [
    *_moments("msd", None, _squared_radius, "mean-square displacement", r"\langle r^{2}\rangle"),
    Family(
        "steady_msd",
        None,
        Domain.CONSTANT,
        long_time.steady_msd,
        "steady mean-square displacement",
        r"\langle r^{2}\rangle_{\infty}",
        observable=Observable.MOMENT,
        regime=Regime.STEADY,
        polynomial=_squared_radius,
        instead="moment_##_long",
    ),
    *_moments("mean", Suffix.AXIS, _coordinate, "mean position", r"\langle #\rangle"),
    *_moments("moment", Suffix.POWERS, lambda _, powers: monomial(powers), "moment", r"\langle #\rangle"),
    *_moments("moment", Suffix.RADIUS, power_of_radius, "moment of the distance", r"\langle #\rangle"),
    *_with_endings(
        Family(
            "cumulant",
            Suffix.POWERS,
            Domain.TIME,
            moments.cumulant,
            "cumulant",
            r"\langle #\rangle_{c}",
            observable=Observable.CUMULANT,
        ),
        moments.cumulant_laplace,
        short_time.cumulant,
        long_time.cumulant,
    ),
    *_correlations(
        "vacf",
        Suffix.ORDERED_PAIR,
        _by_kind(correlations.velocity_correlation, heading_correlations.velocity_correlation),
        "velocity correlation",
        "C_{#}",
        heading_harmonics=(2,),
        observable=Observable.VELOCITY_CORRELATION,
    ),
    *_correlations(
        "heading_correlation",
        None,
        heading_correlations.heading_correlation,
        "heading correlation",
        r"C_{\mathbf{e}}",
        heading_harmonics=(),
        observable=Observable.HEADING_CORRELATION,
        motion=Motion.HEADING,
        settings=(FREE, TRAP),  # a trap does not turn the heading
    ),
    Family(
        "occupation",
        Suffix.STATE,
        Domain.TIME,
        moments.occupation,
        "probability of a state",
        "p_{#}",
        observable=Observable.OCCUPATION,
        transform=moments.occupation_transform,
    ),
    Family(
        "stationary",
        Suffix.STATE,
        Domain.CONSTANT,
        transport.stationary,
        "stationary probability",
        r"\pi_{#}",
        observable=Observable.OCCUPATION,
        regime=Regime.STEADY,
    ),
    Family(
        "hitting_time",
        Suffix.STATE,
        Domain.CONSTANT,
        hitting.hitting_time,
        "mean time to reach a state",
        "T_{#}",
        observable=Observable.HITTING_TIME,
    ),
]
_TRANSPORT = [
    _transport(
        "drift",
        Suffix.AXIS,
        Domain.CONSTANT,
        _by_kind(transport.drift, heading_transport.drift),
        "drift velocity",
        "u_{#}",
        observable=Observable.DRIFT,
    ),
    _transport(
        "diffusion",
        None,
        Domain.CONSTANT,
        _by_kind(transport.diffusion, heading_transport.diffusion),
        "diffusion constant",
        "D",
        observable=Observable.DIFFUSION,
    ),
    _transport(
        "diffusion",
        Suffix.PAIR,
        Domain.CONSTANT,
        _by_kind(transport.diffusion_component, heading_transport.diffusion_component),
        "diffusion tensor",
        "D_{#}",
        observable=Observable.DIFFUSION,
    ),
    _transport(
        "odd_diffusivity",
        None,
        Domain.CONSTANT,
        _by_kind(transport.odd_diffusivity, heading_transport.odd_diffusivity),
        "odd diffusivity",
        r"D_{\mathrm{odd}}",
    ),
    _free(
        "diffusive_limit",
        None,
        Domain.WAVE_LAPLACE,
        _by_kind(transport.diffusive_limit, heading_transport.diffusive_limit),
        "diffusive limit",
        _P + r"_{\mathrm{diff}}",
        observable=Observable.PROPAGATOR,
        regime=Regime.DIFFUSIVE,
    ),
    _free(
        "diffusive_scattering",
        None,
        Domain.WAVE_TIME,
        _by_kind(transport.diffusive_scattering, heading_transport.diffusive_scattering),
        "diffusive limit in time",
        r"F_{\mathrm{diff}}",
        observable=Observable.PROPAGATOR,
        regime=Regime.DIFFUSIVE,
    ),
]
_density = partial(_free, observable=Observable.POSITION, form=Form.DENSITY, motion=Motion.VELOCITIES)
_MARGINAL = _density("marginal", Suffix.AXIS, Domain.AXIS_TIME, densities.marginal, "marginal density", "P")
_STEADY_DENSITY = _density(
    "steady_density",
    None,
    Domain.AXIS,
    _steady_density,
    "steady density",
    r"P_{\infty}",
    regime=Regime.STEADY,
    settings=SETTINGS,
    removal=Removal.EXCLUDED,
)
_DENSITIES = [
    _density("density", None, Domain.SPACE_TIME, densities.density, "density", "P"),
    _MARGINAL,
    replace(_transformed(_MARGINAL, steady.marginal_laplace, Domain.AXIS_LAPLACE), settings=(FREE, WALLS)),
    _STEADY_DENSITY,
    replace(
        _STEADY_DENSITY,
        suffix=Suffix.STATE,
        title="steady density of one state",
        tex=r"P_{#,\infty}",
        observable=Observable.POSITION_IN_A_STATE,
    ),
]
_FIRST_PASSAGE = _exiting(
    "first_passage",
    None,
    Domain.TIME,
    passage_in_time.first_passage,
    "first-passage density",
    "f",
    observable=Observable.FIRST_PASSAGE,
    form=Form.DENSITY,
)
_PASSAGE_TRANSFORM = replace(_transformed(_FIRST_PASSAGE, exits.transform), form=Form.VALUE)
_SURVIVAL = _exiting(
    "survival", None, Domain.TIME, passage_in_time.survival, "survival probability", "S", observable=Observable.SURVIVAL
)
_WITH_WALLS = [
    _settled(
        "wall_mass",
        Suffix.WALL,
        Domain.CONSTANT,
        steady.wall_mass,
        "steady mass on a wall",
        "M_{#}",
        observable=Observable.WALL_MASS,
    ),
    _settled(
        "steady_mean",
        None,
        Domain.CONSTANT,
        steady.steady_mean,
        "steady mean position",
        r"\langle #\rangle_{\infty}",
        observable=Observable.MEAN_ACROSS_WALLS,
        instead="mean_#_long",
    ),
    *_moments_across_walls("mean", Suffix.AXIS, _first_power, "mean position"),
    *_moments_across_walls("moment", Suffix.POWERS, lambda _, powers: powers, "moment"),
    _exiting(
        "exit_probability",
        None,
        Domain.CONSTANT,
        exits.probability,
        "exit probability",
        r"\Pi",
        observable=Observable.EXIT_PROBABILITY,
    ),
    _exiting(
        "exit_probability",
        Suffix.WALL,
        Domain.CONSTANT,
        exits.probability,
        "probability of exit through one wall",
        r"\Pi_{#}",
        observable=Observable.EXIT_PROBABILITY,
    ),
    _exiting(
        "exit_time",
        None,
        Domain.CONSTANT,
        exits.mean_time,
        "mean exit time",
        r"\langle\tau\rangle",
        observable=Observable.EXIT_TIME,
    ),
    _exiting(
        "exit_time",
        Suffix.WALL,
        Domain.CONSTANT,
        exits.mean_time,
        "mean exit time, given the wall",
        r"\langle\tau\rangle_{#}",
        observable=Observable.EXIT_TIME,
    ),
    _exiting(
        "exit_time_variance",
        None,
        Domain.CONSTANT,
        exits.variance,
        "variance of the exit time",
        r"\langle\tau^{2}\rangle_{c}",
        observable=Observable.EXIT_TIME_VARIANCE,
    ),
    _PASSAGE_TRANSFORM,
    replace(
        _PASSAGE_TRANSFORM,
        suffix=Suffix.WALL,
        title=f"{_PASSAGE_TRANSFORM.title} at one wall",
        tex=_PASSAGE_TRANSFORM.tex + "_{#}",
    ),
    _transformed(_SURVIVAL, exits.survival_transform),
    replace(_FIRST_PASSAGE, at_point=numbers_in_time.first_passage_at),
    replace(_SURVIVAL, at_point=numbers_in_time.survival_at),
]
TABLE = [*_IN_FOURIER_SPACE, *_AVERAGES, *_TRANSPORT, *_DENSITIES, *_WITH_WALLS]
