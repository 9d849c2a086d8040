"""The first-passage density and the survival probability of two states on a half-line.

A path that reaches the wall at the time t has spent times in the two states that t and the distance fix. The weight of
all such paths is a Bessel function of those times, as for the free density. If one state runs away from the wall,
Kendall's identity for a process that cannot jump past a level picks out the paths that arrive for the first time.
"""

from dataclasses import dataclass

import sympy
from sympy import Expr, Heaviside, besseli

from orthorun.algebra.factoring import square_root
from orthorun.algebra.field import Frac
from orthorun.algebra.labels import Label, numbered
from orthorun.algebra.parts import hold
from orthorun.errors import NoClosedFormError
from orthorun.model.contacts import signs_of
from orthorun.symbols import t
from orthorun.theory.formula import Atom, Formula, held
from orthorun.theory.system import System
from orthorun.theory.walls.exits import removing_sides
from orthorun.theory.walls.solver.axial_walk import AxialWalk, axial_walk


@dataclass(frozen=True)
class _Passage:
    """The first state is the quicker one towards the wall, and speeds are counted in that direction."""

    axial: AxialWalk
    speeds: tuple[Frac, Frac]
    rates: tuple[Frac, Frac]  # of leaving each state
    weights: tuple[Frac, Frac]  # at the start
    distance: Frac
    direction: int  # of the second state: +1 if it too runs towards the wall

    @property
    def arrivals(self) -> list[tuple[Expr, Expr]]:
        """The time and the probability of reaching the wall with no tumble."""
        runs = list(zip(self.speeds, self.rates, self.weights))[: 2 if self.direction > 0 else 1]
        times = [(self.distance / speed, rate, weight) for speed, rate, weight in runs if weight]
        return [(held(time), held(weight) * sympy.exp(-held(rate * time))) for time, rate, weight in times]

    def _mixing(self) -> Expr:
        """The geometric mean of the two rates."""
        product = self.rates[0] * self.rates[1]
        root, signs = square_root(product), signs_of(self.axial.system.walk.spec)
        return held(root * sign) if root and (sign := signs.of(root.expr())) else sympy.sqrt(held(product))

    def density(self, time: Expr) -> Expr:
        """After the first front, and before the second if there is one."""
        (fast, slow), (a, b), (p, q), distance = self.speeds, self.rates, self.weights, self.distance
        gap, mixing = fast - slow, self._mixing()
        # Each is the time spent in a state, times the gap between the speeds.
        first, second = held(distance) - held(slow) * time, held(fast) * time - held(distance)
        if distance and time is t:
            first, second = hold(first, Label("xi_1")), hold(second, Label("xi_2"))
        root = sympy.sqrt(first * second) if distance or self.direction > 0 else sympy.sqrt(held(-fast * slow)) * time
        if not distance and not fast + slow:
            root = held(fast) * time
        root = hold(root, numbered("Delta")) if distance and time is t else root
        argument = mixing * root * held(a.field.constant(2) / gap)
        decay = sympy.exp(-held((b * fast - a * slow) / gap) * time - held((a - b) * distance / gap))
        zeroth = besseli(0, argument, evaluate=False) if argument != 0 else sympy.S.One
        # I₁ of the argument, over half the argument.
        ratio = besseli(1, argument, evaluate=False) * held(gap) / (mixing * root) if argument != 0 else sympy.S.One
        if self.direction >= 0:
            flux = held((p * a * slow + q * b * fast) / gap) * zeroth
            return decay * (
                flux + (held(p * fast * a * b / gap**2) * first + held(q * slow * a * b / gap**2) * second) * ratio
            )
        from_first = held(p * distance * a * b / gap) * ratio
        from_second = held(q * b * distance) * zeroth - held(q * b * slow / gap) * second * ratio
        return decay * (from_first + from_second / first)


def _passage(system: System) -> _Passage:
    removing_sides(system)
    axial, field = axial_walk(system), system.field
    wall, *others = axial.walls
    if others or len(axial.states) > 2 or system.reset or any(axial.diffusivity) or wall.absorption != 1:
        raise NoClosedFormError(
            "in time it has a closed form only for two states and one absorbing wall, with no thermal diffusion or "
            "resetting; its Laplace transform can be derived, and `orthorun simulate` estimates it"
        )
    states = [*axial.states, *axial.states][:2]  # a lone state stands beside a copy of itself that is never entered
    speeds = [axial.velocity[state] * int(wall.side) for state in states]
    directions = [axial.contacts.directions[state] * int(wall.side) for state in states]
    quicker = directions[0] - directions[1] or signs_of(system.walk.spec).of((speeds[0] - speeds[1]).expr())
    if not quicker:
        raise NoClosedFormError("it is not known which state is the quicker one; say so with --assume")
    one, other = (0, 1) if quicker > 0 else (1, 0)
    rates = [-axial.rates[state][state] for state in states]
    weights = [*axial.start, field.zero]
    return _Passage(
        axial,
        (speeds[one], speeds[other]),
        (rates[one], rates[other]),
        (weights[one], weights[other]),
        field.convert(axial.walls.distance(wall)),
        directions[other],
    )


def _step(time: Expr) -> Expr:
    return Heaviside(t - time) if time != 0 else sympy.S.One


def _is_spread(system: System, passage: _Passage) -> bool:
    """Whether any walker arrives after a tumble."""
    return bool(removing_sides(system)) and any(passage.rates) and (passage.direction <= 0 or bool(passage.distance))


def first_passage(system: System) -> Formula:
    passage = _passage(system)
    if not removing_sides(system):
        return Formula(sympy.S.Zero)
    (fast, slow), distance, density = passage.speeds, passage.distance, sympy.S.Zero
    if _is_spread(system, passage):
        density = passage.density(t) * _step(held(distance / fast))
        density *= Heaviside(held(distance / slow) - t) if passage.direction > 0 else 1
    atoms = tuple(Atom((time,), mass) for time, mass in passage.arrivals)
    return Formula(density, positive=passage.axial.speeds, atoms=atoms)


def survival(system: System) -> Formula:
    passage = _passage(system)
    if not removing_sides(system):
        return Formula(sympy.S.One)
    (fast, slow), (a, b), distance = passage.speeds, passage.rates, passage.distance
    left = 1 - sympy.Add(*(mass * _step(time) for time, mass in passage.arrivals))
    if _is_spread(system, passage) and not distance and passage.direction < 0 and not b * fast + a * slow:
        # From the wall and with no drift, the density is a derivative.
        scaled = held(2 * b * fast / (fast - slow)) * t
        left = held(passage.weights[1]) * sympy.exp(-scaled) * (besseli(0, scaled) + besseli(1, scaled))
    elif _is_spread(system, passage) and not distance and not passage.direction:
        left = held(passage.weights[1]) * sympy.exp(-held(b) * t)
    elif _is_spread(system, passage):
        earlier, front = sympy.Dummy("tau"), held(distance / fast)
        arrived = _step(front) * sympy.Integral(passage.density(earlier), (earlier, front, t))
        if passage.direction > 0:  # all have arrived by the second front
            early = 1 - held(passage.weights[0]) * sympy.exp(-held(a * distance / fast)) * _step(front)
            return Formula((early - arrived) * Heaviside(held(distance / slow) - t), positive=passage.axial.speeds)
        left -= arrived
    return Formula(left, positive=passage.axial.speeds)
