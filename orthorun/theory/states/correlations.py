"""The velocity correlation in the stationary state."""

from orthorun.algebra.factoring import lowest_terms
from orthorun.algebra.field import Frac
from orthorun.symbols import s
from orthorun.theory.moments import transport
from orthorun.theory.moments.expansion import resolved
from orthorun.theory.system import System, remembered


@remembered
def velocity_correlation(system: System, later: int, earlier: int) -> Frac:
    """The transform of ⟨v_later(t) v_earlier(0)⟩. After a reset the velocity is drawn afresh."""
    field, velocity, law = system.field, system.velocity, transport.stationary_law(system)
    value = resolved(system, velocity[later], [v * p for v, p in zip(velocity[earlier], law)])
    if system.reset:
        restarted = resolved(system, velocity[later], system.initial) * field.dot(velocity[earlier], law)
        shifted = system.s + system.reset
        value, restarted = (each.substitute(field.index[s], shifted) for each in (value, restarted))
        value += restarted * system.reset / system.s
    return lowest_terms(value, field.index[s])
