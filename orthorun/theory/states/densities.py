"""Densities in real space, for the structures that have a closed form.

States that look alike along the axes in question are lumped first, so a relabelled, rescaled or needlessly
refined model is recognised too.
"""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import sympy
from sympy import Expr, besseli

from orthorun.algebra.factoring import square_root
from orthorun.algebra.field import Frac
from orthorun.algebra.labels import numbered
from orthorun.algebra.parts import hold
from orthorun.errors import NoClosedFormError
from orthorun.symbols import AXES, SPACE, t
from orthorun.theory.formula import Atom, Formula, held
from orthorun.theory.states.lumping import lumps, reachable
from orthorun.theory.system import System, Vector

_MOST_STATES = 4  # in any walk whose density has a closed form


@dataclass(frozen=True)
class LumpedWalk:
    """A walk along some of the axes, with as few states as give the same motion."""

    velocities: list[Vector]  # by state, then axis
    rates: list[Vector]  # the generator
    start: Vector


@dataclass(frozen=True)
class _Marginal:
    """The law of one coordinate: a density, peaks as (position, mass), and the values that must be positive."""

    density: Expr
    atoms: list[tuple[Expr, Expr]]
    positive: tuple[Frac, ...]


def _equal(a: Sequence[Frac], b: Sequence[Frac]) -> bool:
    return not any(x - y for x, y in zip(a, b))


def _reached(system: System) -> list[int]:
    """The states that a walker can ever be in."""
    states = range(system.size)
    starting = (state for state in states if system.initial[state])
    return sorted(reachable(starting, lambda n: (m for m in states if system.generator[m][n])))


def lumped(system: System, axes: Sequence[int], states: Sequence[int]) -> LumpedWalk:
    """The smallest walk that moves along these axes as these states do, or an empty one if it has too many."""
    velocities = {state: [system.velocity[axis][state] for axis in axes] for state in states}
    groups, rates = lumps(velocities, system.generator, most=_MOST_STATES)
    start = [system.field.total(system.initial[state] for state in group) for group in groups]
    return LumpedWalk([velocities[group[0]] for group in groups], rates, start)


def magnitude(system: System, value: Frac) -> tuple[Expr, tuple[Frac, ...]]:
    """|value|, and what must be positive for it to be written without bars."""
    sign = system.sign(value)
    return (held(value * sign), (value * sign,)) if sign else (abs(held(value)), ())


def _two_states(system: System, x: Expr, speeds: Vector, leaving: Vector, start: Vector) -> _Marginal:
    """The telegraph process with any two velocities, rates and start. The paper's eq. 37 is its even case."""
    (a, b), (p, q) = leaving, start
    half, mean = (speeds[0] - speeds[1]) / 2, (speeds[0] + speeds[1]) / 2
    speed, positive = magnitude(system, half)
    offset = x - held(mean) * t
    front = hold(sympy.sqrt(held(half**2) * t**2 - offset**2), numbered("Delta"))
    root = square_root(a * b)
    rate = magnitude(system, root)[0] if root is not None and system.sign(root) else sympy.sqrt(held(a * b))
    decay = sympy.exp(-held((a + b) / 2) * t - held((a - b) / half / 2) * offset)
    bracket = held(p * a + q * b) / speed * besseli(0, rate * front / speed)
    bracket += rate * (t + held((p - q) / half) * offset) / front * besseli(1, rate * front / speed)
    atoms = [(held(v) * t, held(w) * sympy.exp(-held(rate) * t)) for v, rate, w in zip(speeds, leaving, start) if w]
    return _Marginal(decay / 2 * bracket * sympy.Heaviside(speed * t - abs(offset)), atoms, positive)


def _three_states(system: System, x: Expr, walk: LumpedWalk) -> _Marginal | None:
    """Runs and rests of the same mean duration, from the stationary start: the paper's eq. 62."""
    field = system.field
    for right, rest, left in itertools.permutations(range(3)):
        mean, rate = walk.velocities[rest][0], -walk.rates[rest][rest]
        speed, order = walk.velocities[right][0] - mean, (right, rest, left)
        found = [walk.rates[m][n] for m in order for n in order] + [walk.start[n] for n in order]
        wanted = [rate * n / 2 for n in (-2, 1, 0, 2, -2, 2, 0, 1, -2)] + [field.constant(n) / 4 for n in (1, 2, 1)]
        if rate and _equal([*found, mean - speed], [*wanted, walk.velocities[left][0]]):
            break
    else:
        return None
    size, positive = magnitude(system, speed)
    offset, tau, ratio = x - held(mean) * t, sympy.Dummy("tau"), held(rate) / size
    front = hold(sympy.sqrt(held(speed**2) * t**2 - offset**2), numbered("Delta"))
    earlier = besseli(0, ratio * sympy.sqrt(held(speed**2) * tau**2 - offset**2))
    bracket = 2 * ratio * besseli(0, ratio * front) + held(rate) * t / front * besseli(1, ratio * front)
    bracket += held(rate) * ratio * sympy.Integral(earlier, (tau, abs(offset) / size, t))
    decay = sympy.exp(-held(rate) * t)
    atoms = [(held(walk.velocities[n][0]) * t, held(walk.start[n]) * decay) for n in order]
    return _Marginal(decay / 4 * bracket * sympy.Heaviside(size * t - abs(offset)), atoms, positive)


def _without_jumps(walk: LumpedWalk) -> Formula:
    atoms = (Atom(tuple(held(v) * t for v in velocity), held(p)) for velocity, p in zip(walk.velocities, walk.start))
    return Formula(sympy.S.Zero, atoms=tuple(atoms))


def _product(system: System, walk: LumpedWalk) -> Formula | None:
    """Four velocities on a parallelogram whose sides switch independently: two telegraph processes, as in eq. 36."""
    field, rates, start = system.field, walk.rates, walk.start
    for one, other, far in ((1, 2, 3), (1, 3, 2), (2, 3, 1)):
        v = [walk.velocities[n] for n in (0, one, other, far)]
        sides = [[a - b for a, b in zip(v[0], v[n])] for n in (1, 2)]
        area = sides[0][0] * sides[1][1] - sides[0][1] * sides[1][0]
        found = [rates[far][0], rates[0][far], rates[one][other], rates[other][one], start[0] * start[far]]
        wanted = [*[field.zero] * 4, start[one] * start[other]]
        for near, beside in ((one, other), (other, one)):
            found += [rates[near][0], rates[0][near]]
            wanted += [rates[far][beside], rates[beside][far]]
        if area and _equal(found + v[3], wanted + [b + c - a for a, b, c in zip(*v[:3])]):
            break
    else:
        return None
    # Each coordinate is blind to the other side, and scaled so that its first coefficient is 1.
    normals = [[side[1], -side[0]] for side in reversed(sides)]
    normals = [[c / (normal[0] or normal[1]) for c in normal] for normal in normals]
    jacobian, positive = magnitude(system, normals[0][0] * normals[1][1] - normals[0][1] * normals[1][0])
    coordinates = [sum(held(c) * axis for c, axis in zip(normal, SPACE)) for normal in normals]
    laws = [
        _two_states(
            system,
            coordinate,
            [field.dot(normal, walk.velocities[n]) for n in (0, near)],
            [rates[near][0], rates[0][near]],
            [start[0] + start[beside], start[near] + start[far]],
        )
        for coordinate, normal, (near, beside) in zip(coordinates, normals, ((one, other), (other, one)))
    ]
    edges = [
        jacobian * mass * sympy.DiracDelta(coordinate - position) * across.density
        for coordinate, law, across in zip(coordinates, laws, laws[::-1])
        for position, mass in law.atoms
        if across.density != 0
    ]
    atoms = [
        Atom(tuple(held(c) * t for c in velocity), held(p) * sympy.exp(held(rates[n][n]) * t))
        for n, (velocity, p) in enumerate(zip(walk.velocities, start))
        if p
    ]
    return Formula(
        jacobian * laws[0].density * laws[1].density,
        positive=(*laws[0].positive, *laws[1].positive, *positive),
        atoms=tuple(atoms),
        edges=tuple(edges),
    )


def _closed_form(system: System, axes: Sequence[int]) -> Formula:
    walk = LumpedWalk([], [], []) if system.reset or any(system.diffusivity) else lumped(system, axes, _reached(system))
    shape, law = (len(axes), len(walk.start)), None
    if walk.start and not any(rate for row in walk.rates for rate in row):
        return _without_jumps(walk)
    if shape == (1, 2):
        speeds, leaving = [v[0] for v in walk.velocities], [walk.rates[1][0], walk.rates[0][1]]
        law = _two_states(system, SPACE[axes[0]], speeds, leaving, walk.start)
    elif shape == (1, 3):
        law = _three_states(system, SPACE[axes[0]], walk)
    elif shape == (2, 4) and (formula := _product(system, walk)):
        return formula
    if law is None:
        axis = f" --axis {AXES[axes[0]]}" if len(axes) != 2 else ""
        raise NoClosedFormError(
            f"no closed form is known for this walk; `orthorun density{axis}` computes it numerically"
        )
    atoms = tuple(Atom((position,), mass) for position, mass in law.atoms)
    return Formula(law.density, positive=law.positive, atoms=atoms)


def density(system: System) -> Formula:
    return _closed_form(system, range(system.dimension))


def marginal(system: System, axis: int) -> Formula:
    return _closed_form(system, [axis])
