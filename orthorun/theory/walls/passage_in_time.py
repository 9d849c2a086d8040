"""The first-passage density and the survival probability of two states on a half-line.

A path that reaches the wall at the time t has spent times in the two states that t and the distance fix. The weight of
all such paths is a Bessel function of those times, as for the free density. If one state runs away from the wall,
Kendall's identity for a process that cannot jump past a level picks out the paths that arrive for the first time.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import mpmath
import sympy
from sympy import Expr, Heaviside, besseli

from orthorun.algebra import balls, ring
from orthorun.algebra.field import Frac
from orthorun.algebra.labels import Label, numbered
from orthorun.algebra.parts import Computed, hold
from orthorun.errors import NoClosedFormError
from orthorun.runtime.for_both.arrivals import _Arrivals
from orthorun.runtime.for_mpmath.precision import _WANTED_BITS
from orthorun.symbols import t
from orthorun.theory.formula import Atom, Formula, held
from orthorun.theory.system import System
from orthorun.theory.walls.exits import removing_sides
from orthorun.theory.walls.solver.axial_walk import AxialWalk, axial_walk
from orthorun.theory.walls.solver.raw import squares_out_of

IN_DECIMALS = (
    "for decimals give every parameter a value with --set, and t with --at, "
    "or let `orthorun codegen` write the function"
)


@dataclass(frozen=True)
class _TwoStates:
    """The first state is the quicker one towards the wall, and speeds are counted in that direction."""

    axial: AxialWalk
    speeds: tuple[Frac, Frac]
    rates: tuple[Frac, Frac]  # of leaving each state
    weights: tuple[Frac, Frac]  # at the start
    distance: Frac
    direction: int  # of the second state: +1 if it too runs towards the wall, 0 at rest, −1 away from it

    @property
    def arrivals(self) -> list[tuple[Expr, Expr]]:
        """The time and the probability of reaching the wall with no tumble, for each state that can."""
        found = []
        for state in (0, 1) if self.direction > 0 else (0,):
            if weight := self.weights[state]:
                time = self.distance / self.speeds[state]
                found.append((held(time), held(weight) * sympy.exp(-held(self.rates[state] * time))))
        return found

    def _root(self, square: Frac) -> Expr:
        outside, inside = squares_out_of(square, self.axial.system.signs)
        return held(outside) * sympy.sqrt(held(inside))

    def density(self, time: Expr) -> Expr:
        """The density of the arrivals at this time, after the first front and before the second if there is one."""
        (fast, slow), (a, b), (p, q), distance = self.speeds, self.rates, self.weights, self.distance
        gap, mean_rate = fast - slow, self._root(a * b)
        # Each is the time spent in a state, times the gap between the speeds.
        first, second = held(distance) - held(slow) * time, held(fast) * time - held(distance)
        if distance and time is t:
            first, second = hold(first, Label("xi_1")), hold(second, Label("xi_2"))
        if not distance and not fast + slow:
            root = held(fast) * time
        elif not distance and self.direction <= 0:
            root = self._root(-fast * slow) * time
        else:
            root = sympy.sqrt(first * second)
        if distance and time is t:
            root = hold(root, numbered("Delta"))
        argument = mean_rate * root * held(a.field.constant(2) / gap)
        decay = sympy.exp(-held((b * fast - a * slow) / gap) * time - held((a - b) * distance / gap))
        zeroth = besseli(0, argument, evaluate=False) if argument != 0 else sympy.S.One
        # I₁ of the argument, over half the argument.
        ratio = besseli(1, argument, evaluate=False) * held(gap) / (mean_rate * root) if argument != 0 else sympy.S.One
        if self.direction >= 0:
            flux = held((p * a * slow + q * b * fast) / gap) * zeroth
            return decay * (
                flux + (held(p * fast * a * b / gap**2) * first + held(q * slow * a * b / gap**2) * second) * ratio
            )
        from_first = held(p * distance * a * b / gap) * ratio
        from_second = held(q * b * distance) * zeroth - held(q * b * slow / gap) * second * ratio
        return decay * (from_first + from_second / first)


def _two_states(system: System) -> _TwoStates:
    removing_sides(system)  # it refuses a walk that no wall removes
    axial, field = axial_walk(system), system.field
    wall, *others = axial.walls
    if others or len(axial.states) > 2 or system.reset or any(axial.diffusivity) or wall.absorption != 1:
        raise NoClosedFormError(
            "in time it has a closed form only for two states and one absorbing wall, with no thermal diffusion or "
            f"resetting; {IN_DECIMALS}"
        )
    # A lone state stands beside a copy of itself that is never entered.
    states = (0, 1) if len(axial.states) == 2 else (0, 0)
    speeds = [axial.velocity[state] * int(wall.side) for state in states]
    directions = [axial.contacts.directions[state] * int(wall.side) for state in states]
    quicker = directions[0] - directions[1]  # positive if the first state is, and negative if the second is
    if not quicker:
        quicker = system.signs.of((speeds[0] - speeds[1]).expr())
    if not quicker:
        raise NoClosedFormError("it is not known which state is the quicker one; say so with --assume")
    one, other = (0, 1) if quicker > 0 else (1, 0)
    rates = [-axial.rates[state][state] for state in states]
    weights = [*axial.start, field.zero]
    return _TwoStates(
        axial,
        (speeds[one], speeds[other]),
        (rates[one], rates[other]),
        (weights[one], weights[other]),
        field.convert(axial.walls.distance(wall)),
        directions[other],
    )


def has_closed_form(system: System) -> bool:
    try:
        _two_states(system)
    except NoClosedFormError:
        return False
    return True


def _scaled_bessels(z: Any) -> tuple[Any, Any]:
    """exp(−z) times I₀(z) and 2 I₁(z)/z. mpmath's own are far slower."""
    zeroth, first = (mpmath.mpf(ring.real_ball(z).bessel_i(order, scaled=True).mid()) for order in (0, 1))
    return zeroth, 2 * first / z if z else mpmath.mpf(1)


def as_a_number(system: System, time: Expr, function: Callable[[_Arrivals, Any], Any]) -> Expr:
    """The survival or the density, when every parameter has a value.

    The formula for the survival is 1 less an integral, which cancels at long times. So this takes the `function` of
    generated modules, which then sums those that arrive later.
    """
    walk = _two_states(system)
    values = [time, *(each.expr() for each in (walk.distance, *walk.speeds, *walk.rates, *walk.weights))]
    size = max(abs(int(sympy.log(abs(each), 2).n(15))) for each in values if each)  # in bits

    def calculate() -> ring.Ball:
        wanted = int(balls.BITS_PER_DIGIT * balls.digits_for(ring.working_bits())) + 10
        token = _WANTED_BITS.set(wanted)
        try:
            with mpmath.workprec(bits := wanted + 70 + 3 * size), ring.ball_precision(bits + 30):
                at, distance, *rest = (mpmath.mpf(sympy.N(each, bits // 3)) for each in values)
                arrivals = _Arrivals(mpmath, _scaled_bessels, distance, (*rest[::2],), (*rest[1::2],))
                # Those who arrive at this very time have left, however it is rounded.
                return ring.ball(mpmath.mpf(function(arrivals, at * (1 + 1024 * mpmath.eps))))
        finally:
            _WANTED_BITS.reset(token)

    return Computed.by(calculate)


def _from_time(time: Expr) -> Expr:
    """1 from this time on, and 0 before it."""
    return Heaviside(t - time) if time != 0 else sympy.S.One


def _arrives_after_tumbles(system: System, walk: _TwoStates) -> bool:
    """Whether any walker arrives after a tumble."""
    return bool(removing_sides(system)) and any(walk.rates) and (walk.direction <= 0 or bool(walk.distance))


def first_passage(system: System) -> Formula:
    walk = _two_states(system)
    if not removing_sides(system):
        return Formula(sympy.S.Zero)
    (fast, slow), distance, density = walk.speeds, walk.distance, sympy.S.Zero
    if _arrives_after_tumbles(system, walk):
        density = walk.density(t) * _from_time(held(distance / fast))
        if walk.direction > 0:  # all have arrived by the second front
            density *= Heaviside(held(distance / slow) - t)
    atoms = tuple(Atom((time,), mass) for time, mass in walk.arrivals)
    return Formula(density, positive=walk.axial.speeds, atoms=atoms)


def survival(system: System) -> Formula:
    walk = _two_states(system)
    if not removing_sides(system):
        return Formula(sympy.S.One)
    (fast, slow), (a, b), distance = walk.speeds, walk.rates, walk.distance
    surviving = 1 - sympy.Add(*(mass * _from_time(time) for time, mass in walk.arrivals))
    if _arrives_after_tumbles(system, walk) and not distance and walk.direction < 0 and not b * fast + a * slow:
        # From the wall and with no drift, the density is a derivative.
        scaled = held(2 * b * fast / (fast - slow)) * t
        surviving = held(walk.weights[1]) * sympy.exp(-scaled) * (besseli(0, scaled) + besseli(1, scaled))
    elif _arrives_after_tumbles(system, walk) and not distance and not walk.direction:
        # From the wall, a walker at rest is removed as soon as it tumbles.
        surviving = held(walk.weights[1]) * sympy.exp(-held(b) * t)
    elif _arrives_after_tumbles(system, walk):
        earlier, front = sympy.Dummy("tau"), held(distance / fast)
        density = walk.density(earlier)
        arrived = _from_time(front) * sympy.Integral(density, (earlier, front, t)) if density != 0 else sympy.S.Zero
        if walk.direction > 0:  # all have arrived by the second front
            early = 1 - held(walk.weights[0]) * sympy.exp(-held(a * distance / fast)) * _from_time(front)
            return Formula((early - arrived) * Heaviside(held(distance / slow) - t), positive=walk.axial.speeds)
        surviving -= arrived
    return Formula(surviving, positive=walk.axial.speeds)
