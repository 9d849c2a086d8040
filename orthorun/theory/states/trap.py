"""The steady density along x in a harmonic trap.

A state with velocity v pulls the walker to v/K. Between two such points the fluxes of two states must cancel, which
gives a Beta law. Each closed class of states has a law of its own, and the others fade.
"""

from dataclasses import dataclass, replace

import sympy
from sympy import Expr

from orthorun.algebra.field import Frac
from orthorun.algebra.parts import held_number
from orthorun.errors import NoClosedFormError
from orthorun.symbols import SPACE
from orthorun.theory.formula import Atom, Formula, held
from orthorun.theory.moments import transport
from orthorun.theory.states.densities import lumped, magnitude
from orthorun.theory.system import ClosedClass, System, Vector, equilibrium

_LARGEST_EVALUATED = 12
x = SPACE[0]


@dataclass(frozen=True)
class BetaLaw:
    """Two states that pull the walker to different points."""

    speeds: Vector
    leaving: Vector  # the rate at which each of the two states ends


@dataclass(frozen=True)
class NormalLaw:
    """One velocity, with thermal diffusion."""

    speed: Frac
    diffusivity: Frac


@dataclass(frozen=True)
class Peak:
    """One velocity and no diffusion, so that every walker ends at the same point."""

    position: Frac


def _unevaluated(value: Frac) -> Expr:
    """A value for an exponent, or for the argument of Γ.

    A large number is held, since SymPy would work out a millionth power, or the factorial of a million.
    """
    number = value.rational()
    return held_number(value) if number is not None and abs(number) > _LARGEST_EVALUATED else held(value)


def _unknown(cause: str) -> NoClosedFormError:
    return NoClosedFormError(
        f"in a trap it has a closed form for two states without thermal diffusion or resetting, and this walk {cause}; "
        "its moments are exact (such as moment_xx_long), and `orthorun simulate` samples it"
    )


def _beta_density(system: System, law: BetaLaw) -> Formula:
    speeds, leaving = law.speeds, law.leaving
    if system.sign(speeds[0] - speeds[1]) < 0:
        speeds, leaving = speeds[::-1], leaving[::-1]
    stiffness, (a, b) = held(system.trap), (rate / system.trap for rate in leaving)
    gap = speeds[0] - speeds[1]
    if a - b or not system.sign(gap):
        # The longer a state lasts, the more walkers gather at the point to which it pulls.
        width, positive = magnitude(system, gap)
        sides = [held(speeds[0]) - stiffness * x, stiffness * x - held(speeds[1])]
        density = stiffness / width * sympy.gamma(_unevaluated(a + b))
        for side, rate in zip(sides, (a, b)):
            step = sympy.Heaviside(side if positive else side / held(gap))
            density *= (side / held(gap)) ** _unevaluated(rate - 1) / sympy.gamma(_unevaluated(rate)) * step
    else:
        reach, positive = held(gap / 2), (gap,)
        middle = held((speeds[0] + speeds[1]) / 2)
        distance = sympy.Abs(stiffness * x - middle, evaluate=False) if middle else stiffness * abs(x)
        density = (
            stiffness
            / reach
            * sympy.gamma(_unevaluated((2 * a + 1) / 2))
            / sympy.gamma(_unevaluated(a))
            / sympy.sqrt(sympy.pi)
        )
        density *= (1 - ((stiffness * x - middle) / reach) ** 2) ** _unevaluated(a - 1) * sympy.Heaviside(
            reach - distance
        )
    return Formula(density, (gap,), positive=(*positive, *leaving))


def _normal_density(system: System, law: NormalLaw) -> Formula:
    precision = held(system.trap / law.diffusivity)
    exponent = -precision * (x - held(law.speed / system.trap)) ** 2 / 2
    return Formula(sympy.sqrt(precision / (2 * sympy.pi)) * sympy.exp(exponent), positive=(law.diffusivity,))


def law_of(system: System, group: ClosedClass) -> BetaLaw | NormalLaw | Peak:
    """The steady law of one closed class along x."""
    walk = lumped(system, [0], group.states)
    speeds = [velocity for (velocity,) in walk.velocities]
    thermal = [system.diffusivity[state] for state in group.states]
    if any(thermal):
        if len(speeds) != 1 or any(each - thermal[0] for each in thermal):
            raise _unknown("has thermal diffusion")
        return NormalLaw(speeds[0], thermal[0])
    if len(speeds) == 1:
        return Peak(speeds[0] / system.trap)
    if len(speeds) != 2:
        raise _unknown("has more than two states that differ along x")
    return BetaLaw(speeds, [walk.rates[1][0], walk.rates[0][1]])


def _share_of(system: System, state: int, group: ClosedClass, law: BetaLaw) -> Expr:
    """Of the walkers at x, those in one state. The two fluxes (v − Kx) p cancel."""
    own = system.velocity[0][state]
    if sum(not own - system.velocity[0][each] for each in group.states) > 1:
        raise _unknown("has more than two, since this state must be told from another with its velocity along x")
    other = next(speed for speed in law.speeds if speed - own)
    return (held(system.trap) * x - held(other)) / held(own - other)


def steady_density(system: System, state: int | None = None) -> Formula:
    """That of all the walkers, or their part in one `state`."""
    if system.reset:
        raise _unknown("resets")
    spread: list[tuple[Frac, Formula]] = []
    masses: dict[str, tuple[Frac, Frac]] = {}  # classes at one velocity share a peak
    for weight, group in system.mixture:
        if state is not None and state not in group.states:
            continue
        law = law_of(system, group)
        if state is not None and not isinstance(law, BetaLaw):  # then the position says nothing of the state
            weight *= equilibrium(system, group.states)[group.states.index(state)]
        match law:
            case BetaLaw():
                whole = _beta_density(system, law)
                share = sympy.S.One if state is None else _share_of(system, state, group, law)
                spread.append((weight, replace(whole, expr=share * whole.expr)))
            case NormalLaw():
                spread.append((weight, _normal_density(system, law)))
            case Peak(position):
                masses[repr(position)] = position, weight + masses.get(repr(position), (position, 0))[1]
    return Formula(
        sympy.Add(*(held(weight) * part.expr for weight, part in spread)),
        (*transport.connected(system), *(value for _, part in spread for value in part.nonzero)),
        positive=(system.trap, *(value for _, part in spread for value in part.positive)),
        atoms=tuple(Atom((held(position),), held(mass)) for position, mass in masses.values()),
    )
