"""The propagator in closed form, for a walker whose every run starts in a fresh direction and is straight.

One run in state μ, averaged over its direction, has the transform g_μ = ⟨1/(z − i v k·e)⟩, where z is s + D k² plus the
rate at which the run ends. That is 1/√(z² + v²k²) in the plane, and atan(v k/z)/(v k) in space. The runs are
independent, so the propagator is that of the paper, 1ᵀA⁻¹p₀, with A = diag(1/g) − W.
"""

from collections.abc import Sequence

import sympy
from sympy import Expr

from orthorun.algebra import ring
from orthorun.algebra.field import Frac
from orthorun.algebra.labels import Label, numbered
from orthorun.algebra.parts import held_number, hold
from orthorun.algebra.resolvent import solve
from orthorun.model.heading import Heading, Transition
from orthorun.model.turns import NO_TURN, Uniform
from orthorun.symbols import WAVE
from orthorun.theory.formula import Formula
from orthorun.theory.headings.hierarchy import harmonics_of
from orthorun.theory.system import System

MOST_MOVING = 6  # states; the formula has a term for each set of them
RUNS = tuple(held_number(sympy.S.One) for _ in range(MOST_MOVING))  # generators of the field, which stand for the runs


def _moving(heading: Heading) -> list[int]:
    return [state for state, speed in enumerate(heading.speeds) if speed != 0]


def runs_are_independent(heading: Heading) -> bool:
    moving = _moving(heading)
    is_bent = any(heading.rotational_diffusivity[n] != 0 or heading.angular_velocity[n] != 0 for n in moving)
    if (heading.starts_along_x and moving) or is_bent or len(moving) > MOST_MOVING:
        return False
    # The states in which the heading may still tell of an earlier run.
    remembering = set(moving)
    keeping = [each for each in heading.transitions if not isinstance(each.turn, Uniform) and not _is_idle(each)]
    for _ in heading.speeds:
        remembering |= {each.target for each in keeping if each.origin in remembering}
    return not any(each.origin in remembering and each.target in moving for each in keeping)


def _is_idle(transition: Transition) -> bool:
    return transition.origin == transition.target and transition.turn == NO_TURN


def _one_run(system: System, speed: Frac, z: Frac, label: Label) -> Expr:
    """1/g in the plane, and g in space: whichever an author would write."""
    if system.dimension == 2:
        return sympy.sqrt(hold(z) ** 2 + hold(-(speed**2) * system.field.dot(system.q, system.q)))
    reach = hold(speed) * sympy.sqrt(sum(wave**2 for wave in WAVE))
    return hold(sympy.atan(reach / hold(z), evaluate=False) / reach, label)


def _in_runs(system: System, poly: ring.Poly, runs: Sequence[Expr]) -> Expr:
    field = system.field
    number, factors = ring.factor(poly)
    product = field.constant(number).expr()
    for factor, power in factors:
        terms = ring.collect(factor, [field.index[each] for each in RUNS[: len(runs)]]).items()
        product *= (
            sympy.Add(*(hold(field.polynomial(c)) * sympy.Mul(*map(pow, runs, powers)) for powers, c in terms)) ** power
        )
    return product


def propagator(system: System, state: int | None = None) -> Formula:
    harmonics, field, states = harmonics_of(system), system.field, range(system.size)
    moving, shifted = _moving(harmonics.heading), system.s + system.reset
    jumps = [[field.zero for _ in states] for _ in states]
    for each, rate in zip(harmonics.heading.transitions, harmonics.rates):
        if not _is_idle(each):
            jumps[each.target][each.origin] += rate
    squared = -field.dot(system.q, system.q)
    diagonal = [shifted + field.total(row[n] for row in jumps) + system.diffusivity[n] * squared for n in states]
    runs = []
    for n, symbol in zip(moving, RUNS):
        runs.append(
            _one_run(system, harmonics.speeds[n], diagonal[n], numbered("g") if len(moving) > 1 else Label("g"))
        )
        diagonal[n] = field.convert(symbol) if system.dimension == 2 else field.one / field.convert(symbol)
    matrix = [[(diagonal[m] if m == n else field.zero) - jumps[m][n] for n in states] for m in states]
    (by_state,) = solve(field, matrix, [system.initial])
    value = (field.total(by_state) if state is None else by_state[state]) * shifted / system.s
    # In space the formula is 0/0 at k = 0.
    nonzero = (squared, *(harmonics.speeds[n] for n in moving)) if system.dimension == 3 and moving else ()
    return Formula(_in_runs(system, value.num, runs) / _in_runs(system, value.den, runs), nonzero)
