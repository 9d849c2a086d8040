"""Drift and diffusion of a walk with a continuous heading.

Once the heading is forgotten there is no drift, and diffusion is isotropic. Its constant is the Green–Kubo integral of
the velocity correlation, which is its transform at s = 0. A heading that is never forgotten is left to the moments.
"""

from collections.abc import Callable
from dataclasses import replace

import sympy
from sympy import Expr

from orthorun.algebra import laplace
from orthorun.algebra.factoring import lowest_terms
from orthorun.algebra.field import Frac
from orthorun.algebra.parts import hold
from orthorun.errors import UndefinedError
from orthorun.model.turns import name_of_mean
from orthorun.symbols import s
from orthorun.theory.formula import Formula
from orthorun.theory.headings import correlations
from orthorun.theory.headings.hierarchy import harmonics_of
from orthorun.theory.hierarchy import monomial
from orthorun.theory.moments import expansion, transport
from orthorun.theory.system import ClosedClass, System, remembered


def _ballistic() -> UndefinedError:
    return UndefinedError(
        "the walker can keep its direction for ever, so the spread is ballistic (it grows as t^2) and no diffusion "
        "constant exists"
    )


def _integral(system: System, transform: Frac) -> Frac:
    """Over all times."""
    if laplace.polynomial_part(transform):
        raise _ballistic()
    return lowest_terms(transform.substitute(system.field.index[s], system.field.zero))


def _conditions(system: System, *harmonics: int) -> tuple[Frac, ...]:
    return (*transport.settling(system), *system.hierarchy.decay_conditions(harmonics))


def _speed_correlation(system: System, group: ClosedClass, axis: int) -> Frac:
    """The transform of ⟨v_axis(t) v_x(0)⟩ within a closed class, for walkers that head along x at t = 0."""
    field, speeds = system.field, harmonics_of(system).speeds
    start = [v * p for v, p in zip(speeds, system.spread([(field.one, group)]))]
    return lowest_terms(
        correlations.response(system, speeds, axis, correlations.along_x(system, start)), field.index[s]
    )


@remembered
def _diffusion_by_class(system: System) -> list[tuple[Frac, Frac]]:
    """The weight and the diffusion constant of each closed class, without resetting."""
    field, found = system.field, []
    for weight, group in system.mixture:
        thermal = field.dot(system.diffusivity, system.spread([(field.one, group)]))
        found.append((weight, thermal + _integral(system, _speed_correlation(system, group, 0)) / system.dimension))
    return found


def _keeps_first_heading(system: System, harmonic: int) -> bool:
    harmonics = harmonics_of(system)
    return harmonics.heading.starts_along_x and harmonics.means.are_known(harmonic) and not harmonics.relaxes(harmonic)


def drift(system: System, axis: int) -> Formula:
    if system.reset or system.trap:
        return transport.confined(system)
    if not harmonics_of(system).heading.starts_along_x:
        return Formula(sympy.S.Zero)
    mean = expansion.multiplied_out(system, monomial(tuple(int(other == axis) for other in range(system.dimension))))
    _, slope, *_ = [*laplace.polynomial_part(mean), system.field.zero, system.field.zero]
    return Formula(hold(slope), (expansion.slowest_decay(mean),))


def _from_covariances(system: System, pairs: list[tuple[int, int]]) -> Formula:
    """Half the growth of the covariances, on average over these pairs of axes."""
    zero = system.field.zero
    growths = [[*expansion.covariance_growth(system, *pair), zero, zero] for pair in pairs]
    if any(c for growth in growths for c in growth[2:]):
        raise _ballistic()
    value = lowest_terms(system.field.total(growth[1] for growth in growths) / (2 * len(pairs)))
    return Formula(hold(value), _conditions(system, 1, 2))


def diffusion(system: System) -> Formula:
    if system.reset or system.trap:
        return transport.confined(system)
    conditions = _conditions(system, 1)
    if _keeps_first_heading(system, 1):  # then the walker may drift, and the drift is taken out
        return _from_covariances(system, [(axis, axis) for axis in range(system.dimension)])
    weights, constants = zip(*_diffusion_by_class(system))
    return Formula(hold(lowest_terms(system.field.dot(weights, constants))), conditions)


def _isotropic(system: System, formula: Formula) -> Formula:
    """With what it takes for the walker to forget its axis, which is harmonic 2."""
    harmonics = harmonics_of(system)
    if harmonics.means.are_known(2):
        return replace(formula, nonzero=(*formula.nonzero, *harmonics.decay_conditions([2])))
    noise = system.field.dot(harmonics.rotational_diffusivity, system.spread(system.mixture))
    if noise.rational() and len(system.mixture) == 1:
        return formula
    mean = name_of_mean(2, system.dimension)
    remark = f"this fails if nothing but reversals changes the heading; {mean}, which would tell, is not given"
    return replace(formula, note="; ".join(filter(None, [formula.note, remark])))


def diffusion_component(system: System, a: int, b: int) -> Formula:
    if system.reset or system.trap:
        return transport.confined(system)
    if _keeps_first_heading(system, 1) or _keeps_first_heading(system, 2):
        return _from_covariances(system, [(a, b)])
    if not harmonics_of(system).heading.starts_along_x:
        return diffusion(system) if a == b else Formula(sympy.S.Zero)
    formula = diffusion(system)
    return _isotropic(system, formula if a == b else replace(formula, expr=sympy.S.Zero))


def odd_diffusivity(system: System) -> Formula:
    transport.require_odd_diffusivity(system)
    if not harmonics_of(system).heading.is_chiral:
        return Formula(sympy.S.Zero)
    if system.reset:  # the mean velocity drops out of the difference
        difference = correlations.velocity_correlation(system, 1, 0) - correlations.velocity_correlation(system, 0, 1)
        return Formula(hold(_integral(system, difference) / 2), (system.reset,))
    conditions = _conditions(system, 1)
    terms = (weight * _integral(system, _speed_correlation(system, group, 1)) for weight, group in system.mixture)
    return Formula(hold(lowest_terms(system.field.total(terms) / 2)), conditions)


def _limit(system: System, of_gaussian: Callable[[System, Expr], Expr]) -> Formula:
    harmonics, field = harmonics_of(system), system.field
    conditions = (*transport.connected(system), *harmonics.decay_conditions([1]))
    weights: dict[str, tuple[Frac, Frac]] = {}  # classes with one diffusion constant share a Gaussian
    for weight, constant in _diffusion_by_class(system):
        weights[repr(constant)] = weight + weights.get(repr(constant), (field.zero,))[0], constant
    if any(harmonics.speeds) and harmonics.means.are_known(2) and not harmonics.relaxes(2):
        raise UndefinedError(
            "the walker never leaves the line of its first heading, so it does not diffuse in all directions"
        )
    squared = -field.dot(system.q, system.q)
    gaussians = [
        (hold(weight), transport.named_term(system, lowest_terms(constant), squared, "D", ""))
        for weight, constant in weights.values()
    ]
    formula = transport.mixture_of_gaussians(system, gaussians, of_gaussian, conditions, drifting=False)
    return _isotropic(system, formula) if any(harmonics.speeds) else formula


def diffusive_limit(system: System) -> Formula:
    return _limit(system, transport.gaussian_in_s)


def diffusive_scattering(system: System) -> Formula:
    return _limit(system, transport.gaussian_in_time)
