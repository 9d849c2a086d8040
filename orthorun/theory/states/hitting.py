"""The mean time until the walker is first in a given state. It needs only the jumps, and so no velocity.

Let B be minus the generator among the other states, and p the start in them. The mean times spent in them before the
hit are B⁻¹ p. A reset draws the state anew: with S = Σ (r + B)⁻¹ p, the mean is S/(1 − r S).
"""

import sympy

from orthorun.algebra.field import Frac
from orthorun.algebra.labels import COEFFICIENT, PROBABILITY
from orthorun.algebra.lu import LUDecomposition
from orthorun.algebra.parts import hold
from orthorun.algebra.resolvent import Resolvent, solve
from orthorun.errors import UndefinedError
from orthorun.theory.formula import Formula, held
from orthorun.theory.states.lumping import reachable
from orthorun.theory.system import System, Vector

_LONGEST_DETERMINANT = 100  # terms, beyond which the result comes in named steps


def _states_on_the_way(system: System, target: int) -> list[int]:
    """Those in which a walker can be before the hit. It refuses if some walkers never get there."""
    others, rates, names = [n for n in range(system.size) if n != target], system.generator, system.walk.spec.states
    found = reachable((n for n in others if system.initial[n]), lambda n: (m for m in others if rates[m][n]))
    leading = reachable([target], lambda m: (n for n in found if rates[m][n]))
    can_try_again = system.reset and any(system.initial[n] for n in leading)
    if (lost := found - leading) and not can_try_again:
        raise UndefinedError(
            f"from state {names[min(lost)]} the walker never gets to {names[target]}, so the mean time is infinite"
        )
    return sorted(found)


def _in_steps(system: System, block: list[Vector], start: Vector) -> Formula:
    """No pivot of such a matrix vanishes unless its determinant does, and the pivots are the conditions."""
    spent = sympy.Add(*LUDecomposition(block).solve(start))
    if not system.reset:
        return Formula(spent)
    hit_before_a_reset = hold(1 - hold(system.reset) * spent, PROBABILITY)
    return Formula(hold(spent / hit_before_a_reset, COEFFICIENT))


def hitting_time(system: System, target: int) -> Formula:
    field, states = system.field, _states_on_the_way(system, target)
    if not states:
        return Formula(sympy.S.Zero)
    start = [system.initial[n] for n in states]
    shifted = [[(system.reset if m == n else field.zero) - system.generator[m][n] for n in states] for m in states]
    # Without resetting a common rate stays outside, so that a numerical Γ needs only a rational solve.
    block = shifted if system.reset else system.block(states)
    scales = [field.one if system.reset else system.scales[n] for n in states]
    nonzero: list[Frac] = [*scales]
    if any(entry.rational() is None for row in block for entry in row):
        if (resolvent := Resolvent(field, block)).terms > _LONGEST_DETERMINANT and len(system.walk.parameters) > 3:
            return _in_steps(system, shifted, start)
        nonzero.append(field.polynomial(resolvent.characteristic()[0]))
    spent = field.total(visits / scale for visits, scale in zip(solve(field, block, [start])[0], scales))
    hit_before_a_reset = field.one - system.reset * spent
    return Formula(held(spent / hit_before_a_reset), (*nonzero, hit_before_a_reset))
