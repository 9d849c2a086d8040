"""The one table of quantities. A row here appears in every command and format; `family.py` explains its fields."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TypeVar

from orthorun.algebra.field import Frac
from orthorun.algebra.parts import hold
from orthorun.theory.family import Domain, Family, Form, Observable, Regime, Removal, Suffix
from orthorun.theory.formula import Formula
from orthorun.theory.hierarchy import Polynomial, monomial, power_of_radius
from orthorun.theory.moments import long_time, moments, short_time, staging, transport
from orthorun.theory.settings import FREE, SETTINGS, TRAP, WALLS, setting_of
from orthorun.theory.states import correlations, densities, propagator, trap
from orthorun.theory.system import System
from orthorun.theory.transforms import in_time
from orthorun.theory.walls import exits, passage_in_time, steady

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
    return _with_endings(row, *map(of_polynomial, (moments.moment_laplace, short_time.moment, long_time.moment)))


def _correlations(
    name: str, suffix: Suffix | None, transform: Callable[..., Frac], title: str, tex: str, observable: Observable
) -> list[Family]:
    """The rows for a correlation in the stationary state."""

    def of_time(system: System, *index: int) -> Formula:
        return in_time(system, transform(system, *index), transport.settling(system))

    def of_s(system: System, *index: int) -> Formula:
        return Formula(hold(transform(system, *index)), transport.settling(system))

    row = _free(name, suffix, Domain.TIME, of_time, title, tex, observable=observable, regime=Regime.STATIONARY)
    return [replace(row, transform=transform), _transformed(row, of_s)]


def _coordinate(dimension: int, axis: int) -> Polynomial:
    return monomial(tuple(int(other == axis) for other in range(dimension)))


def _squared_radius(dimension: int) -> Polynomial:
    return power_of_radius(dimension, 2)


def _steady_density(system: System) -> Formula:
    return trap.steady_density(system) if setting_of(system.walk) is TRAP else steady.steady_density(system)


_free = partial(Family, settings=(FREE,))
_transport = partial(Family, regime=Regime.TRANSPORT)
_settled = partial(Family, settings=(WALLS,), removal=Removal.EXCLUDED, regime=Regime.STEADY)
_exiting = partial(Family, settings=(WALLS,), removal=Removal.NEEDED)
_P = r"\widehat{\widetilde{P}}"

_IN_FOURIER_SPACE = [
    _free(
        "propagator",
        None,
        Domain.WAVE_LAPLACE,
        propagator.propagator,
        "propagator",
        _P,
        observable=Observable.PROPAGATOR,
    ),
    _free(
        "propagator",
        Suffix.STATE,
        Domain.WAVE_LAPLACE,
        propagator.propagator,
        "propagator of one state",
        _P + "_{#}",
        observable=Observable.PROPAGATOR,
    ),
    _free(
        "determinant",
        None,
        Domain.WAVE_LAPLACE,
        propagator.determinant,
        "determinant of A",
        r"\det A",
        form=Form.DETERMINANT,
    ),
    _free("pde", None, Domain.SPACE_TIME, propagator.pde, "scalar equation for the density", "0", form=Form.EQUATION),
    _free(
        "scattering",
        None,
        Domain.WAVE_TIME,
        propagator.scattering,
        "intermediate scattering function",
        "F",
        observable=Observable.PROPAGATOR,
        transform=propagator.transform,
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
    ),
    *_moments("mean", Suffix.AXIS, _coordinate, "mean position", r"\langle #\rangle"),
    *_moments("moment", Suffix.POWERS, lambda _, powers: monomial(powers), "moment", r"\langle #\rangle"),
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
        correlations.velocity_correlation,
        "velocity correlation",
        "C_{#}",
        Observable.VELOCITY_CORRELATION,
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
]
_TRANSPORT = [
    _transport(
        "drift", Suffix.AXIS, Domain.CONSTANT, transport.drift, "drift velocity", "u_{#}", observable=Observable.DRIFT
    ),
    _transport(
        "diffusion",
        None,
        Domain.CONSTANT,
        transport.diffusion,
        "diffusion constant",
        "D",
        observable=Observable.DIFFUSION,
    ),
    _transport(
        "diffusion",
        Suffix.PAIR,
        Domain.CONSTANT,
        transport.diffusion_component,
        "diffusion tensor",
        "D_{#}",
        observable=Observable.DIFFUSION,
    ),
    _transport(
        "odd_diffusivity", None, Domain.CONSTANT, transport.odd_diffusivity, "odd diffusivity", r"D_{\mathrm{odd}}"
    ),
    _free(
        "diffusive_limit",
        None,
        Domain.WAVE_LAPLACE,
        transport.diffusive_limit,
        "diffusive limit",
        _P + r"_{\mathrm{diff}}",
        observable=Observable.PROPAGATOR,
        regime=Regime.DIFFUSIVE,
    ),
    _free(
        "diffusive_scattering",
        None,
        Domain.WAVE_TIME,
        transport.diffusive_scattering,
        "diffusive limit in time",
        r"F_{\mathrm{diff}}",
        observable=Observable.PROPAGATOR,
        regime=Regime.DIFFUSIVE,
    ),
]
_density = partial(_free, observable=Observable.POSITION, form=Form.DENSITY)
_MARGINAL = _density("marginal", Suffix.AXIS, Domain.AXIS_TIME, densities.marginal, "marginal density", "P")
_DENSITIES = [
    _density("density", None, Domain.SPACE_TIME, densities.density, "density", "P"),
    _MARGINAL,
    _transformed(_MARGINAL, steady.marginal_laplace, Domain.AXIS_LAPLACE),
    _density(
        "steady_density",
        None,
        Domain.AXIS,
        _steady_density,
        "steady density",
        r"P_{\infty}",
        regime=Regime.STEADY,
        settings=SETTINGS,
        removal=Removal.EXCLUDED,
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
    ),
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
    _FIRST_PASSAGE,
    _SURVIVAL,
]
TABLE = [*_IN_FOURIER_SPACE, *_AVERAGES, *_TRANSPORT, *_DENSITIES, *_WITH_WALLS]
