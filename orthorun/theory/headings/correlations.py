"""The correlations of the heading and of the velocity in the stationary state.

The components of e are harmonic 1, so a correlation evolves with Q_1. It starts from the stationary means ⟨e_a e_b⟩,
which are isotropic unless something keeps a fixed first heading alive: resets, or turns that are all through 0 or π.
"""

from orthorun.algebra.factoring import lowest_terms
from orthorun.algebra.field import Frac
from orthorun.symbols import s
from orthorun.theory.headings.hierarchy import harmonics_of
from orthorun.theory.moments import transport
from orthorun.theory.moments.expansion import resolved
from orthorun.theory.system import System, Vector, remembered


def response(system: System, weights: Vector, axis: int, start: list[Vector]) -> Frac:
    """The transform of ⟨w e_axis⟩(t) without resetting, if ⟨e⟩ is at first `start`: by axis, and then by state."""
    if not harmonics_of(system).heading.is_chiral:
        return resolved(system, weights, start[axis], harmonic=1)
    nothing = [system.field.zero] * system.size
    return resolved(system, [*weights, *nothing] if axis == 0 else [*nothing, *weights], [*start[0], *start[1]], 1)


def along_x(system: System, vector: Vector) -> list[Vector]:
    return [vector, *[[system.field.zero] * system.size] * (system.dimension - 1)]


def _stationary_harmonic(system: System, harmonic: int) -> list[Vector]:
    """Its cosine and its sine, by state."""
    harmonics, size = harmonics_of(system), system.size
    # Where a law does not give harmonic 2, and no reset restores it, the heading is taken to have become uniform.
    survives = harmonics.heading.starts_along_x and (system.reset or harmonics.means.are_known(harmonic))
    found = transport.stationary_moment(system, harmonics.of_first_heading(harmonic)) if survives else []
    found = [*found, *[system.field.zero] * 2 * size]
    return [found[:size], found[size : 2 * size]]


def _stationary_products(system: System, axis: int) -> list[Vector]:
    """⟨e_a e_axis⟩ for each a, by state."""
    law, (cosine, sine), dimension = transport.stationary_law(system), _stationary_harmonic(system, 2), system.dimension
    excess = dimension - 1 if axis == 0 else -1
    square = [(p + c * excess) / dimension for p, c in zip(law, cosine)]
    return [square if other == axis else [each / 2 for each in sine] for other in range(dimension)]


def _with_resets(system: System, value: Frac, weights: Vector, axes: list[tuple[int, int]]) -> Frac:
    """Up to the first reset `value` holds. After it the walker starts afresh, whatever it did before."""
    field = system.field
    if system.reset and harmonics_of(system).heading.starts_along_x:
        before = [*_stationary_harmonic(system, 1), [field.zero] * system.size]
        for later, earlier in axes:
            restarted = response(system, weights, later, along_x(system, system.initial))
            value += restarted * field.dot(weights, before[earlier]) * system.reset / (system.s - system.reset)
    return lowest_terms(value.substitute(field.index[s], system.s + system.reset), field.index[s])


@remembered
def velocity_correlation(system: System, later: int, earlier: int) -> Frac:
    """The transform of ⟨v_later(t) v_earlier(0)⟩."""
    speeds = harmonics_of(system).speeds
    start = [[v * each for v, each in zip(speeds, by_state)] for by_state in _stationary_products(system, earlier)]
    return _with_resets(system, response(system, speeds, later, start), speeds, [(later, earlier)])


@remembered
def heading_correlation(system: System) -> Frac:
    """The transform of ⟨e(t)·e(0)⟩. It is the same whichever way e(0) points, so that may be along x."""
    ones = [system.field.one] * system.size
    value = response(system, ones, 0, along_x(system, transport.stationary_law(system)))
    return _with_resets(system, value, ones, [(axis, axis) for axis in range(system.dimension)])


def forgetting(system: System, harmonics: tuple[int, ...]) -> tuple[Frac, ...]:
    """What must not vanish if these harmonics of a fixed first heading are to reach their stationary values."""
    own = harmonics_of(system)
    if not own.heading.starts_along_x:
        return ()
    return (system.reset,) if system.reset else own.decay_conditions(filter(own.means.are_known, harmonics))
