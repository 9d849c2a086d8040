"""Random walks with walls, and an independent solver for them. Nothing here imports orthorun.

It solves only the backward equation at s > 0, by numerical eigenvectors in 200 digits, with the resets in the
equation itself. Moments of the exit time are differences in s, and a steady state is s times a transform at a tiny s.
"""

import math
from dataclasses import dataclass
from fractions import Fraction

import flint

from tests.reference import Model

BITS = 700
TINY = Fraction(1, 10**30)


def _ball(number):
    if isinstance(number, complex):
        return flint.acb(number)
    return flint.acb(Fraction(number).numerator) / Fraction(number).denominator


def _matrix(rows):
    return flint.acb_mat([list(row) for row in rows])


def _solved(rows, side):
    return _matrix(rows).solve(_matrix([entry] for entry in side), algorithm="approx").entries()


@dataclass
class Box:
    """`walls` has, for the sides −1 and +1, the kind, the position and the probability of absorption."""

    model: Model
    walls: dict
    start: Fraction

    def keys(self):
        table = {"start": str(self.start)}
        for side, (kind, at, absorption) in self.walls.items():
            extra = {"absorption": str(absorption)} if kind == "reflecting" else {}
            table["lower" if side < 0 else "upper"] = {"kind": kind, "at": str(at), **extra}
        return self.model.keys() | ({"walls": table} if self.walls else {})

    def _mirror(self, state):
        v = [vector[0] for vector in self.model.velocities]
        if not v[state]:
            return state
        return v.index(-v[state]) if -v[state] in v else next(n for n, other in enumerate(v) if other * v[state] < 0)

    def _solve(self, s, rewards=(), q=None, only=None):
        """The mean of exp(−sτ) over the exits through the sides in `rewards`, plus ∫ exp(−st + qx) dt until then.

        The integral may count `only` the time in one state.
        """
        model, states = self.model, range(self.model.size)
        v, d, reset = (
            [_ball(each[0]) for each in model.velocities],
            [*map(_ball, model.diffusivity)],
            _ball(model.reset),
        )
        leaving = [sum(model.rates[n][m] for n in states if n != m) + s + model.reset for m in states]
        rates = [[_ball(-leaving[m] if m == n else model.rates[n][m]) for n in states] for m in states]

        def pencil(z):
            return [[rates[m][n] + (z * v[m] + z * z * d[m]) * (m == n) for n in states] for m in states]

        # For μ = 1/λ the problem is an ordinary one, in which a state that does not move or diffuse gives μ = 0.
        inverse = _matrix(rates).inv().tolist()
        companion = [[*(-row[n] * v[n] for n in states), *(-row[n] * d[n] for n in states)] for row in inverse]
        companion += [[flint.acb(int(n == m)) for n in range(2 * model.size)] for m in states]
        count = sum(2 if model.diffusivity[n] else bool(model.velocities[n][0]) for n in states)
        values = sorted(_matrix(companion).eig(algorithm="approx"), key=lambda mu: -abs(mu).mid())[:count]
        sources = [(flint.acb(0), _solved(rates, [-reset] * model.size), 0)]  # for each unit of the value after a reset
        counted = [flint.acb(-int(only in (None, n))) for n in states]
        sources += [] if q is None else [(_ball(q), _solved(pencil(_ball(q)), counted), 0)]
        modes = []
        for root in ((1 / mu).mid() for mu in values):
            vector = _solved(pencil(root * (1 + _ball(TINY) ** 5)), [flint.acb(n * n + 1).sqrt() for n in states])
            modes.append((root, [entry / max(abs(each).mid() for each in vector) for entry in vector]))

        # On each side of the start there is a wall, or else the solution stays bounded.
        sides = [1 if root.real > 0 else -1 for root, _ in modes]
        terms = [(*mode, self.walls[side][1]) for mode, side in zip(modes, sides) if side in self.walls] + sources

        def at(x, state, slope=False):
            return [(z if slope else 1) * vector[state] * (z * _ball(x - origin)).exp() for z, vector, origin in terms]

        rows, unknowns = [], len(terms) - (q is not None)
        for side, (kind, x, absorption) in self.walls.items():
            for n in (n for n in states if model.diffusivity[n] or model.velocities[n][0] * side > 0):
                row = at(x, n, slope=kind == "hard")
                if kind == "reflecting" and model.diffusivity[n] and n <= self._mirror(n):
                    row = [own + other for own, other in zip(at(x, n, True), at(x, self._mirror(n), True))]
                elif kind == "reflecting":
                    row = [own - _ball(1 - absorption) * other for own, other in zip(row, at(x, self._mirror(n)))]
                rows.append((row, _ball(absorption * (side in rewards))))
        mean = [
            sum(_ball(p) * each for p, each in zip(model.start, column))
            for column in zip(*(at(self.start, n) for n in states))
        ]
        rows.append(([entry - (place == unknowns - 1) for place, entry in enumerate(mean)], 0))
        return _solved([row[:unknowns] for row, _ in rows], [value - sum(row[unknowns:]) for row, value in rows])[-1]

    def transform(self, s, sides):
        with flint.ctx.workprec(BITS):
            return complex(self._solve(Fraction(s), sides)).real

    def moments(self, sides):
        """The probability of an exit through these sides, and the mean and the variance of its time."""
        with flint.ctx.workprec(BITS):
            first, second, third = (self._solve(n * TINY, sides).real for n in (1, 2, 3))
            step = _ball(TINY).real * first
            mean = (first - second) / step
            return float(first), float(mean), float((first - 2 * second + third) * first / step**2 - mean**2)

    def characteristic(self, k, s=TINY, only=None):
        """s ∫ E[exp(ikx)] exp(−st) dt, which at a tiny s is the steady value."""
        with flint.ctx.workprec(BITS):
            return complex(_ball(s) * self._solve(Fraction(s), q=1j * k, only=only))

    def position_moment(self, order, s=TINY):
        """s ∫ E[x^order] exp(−st) dt, by a central difference in q."""
        step = Fraction(s) * Fraction(1, 10**8) if s > TINY else Fraction(1, 10**8)
        with flint.ctx.workprec(BITS):
            values = (self._solve(Fraction(s), q=step * (2 * n - order) / 2 + step**3) for n in range(order + 1))
            difference = sum((-1) ** (order - n) * math.comb(order, n) * value for n, value in enumerate(values))
            return complex(_ball(s) * difference / _ball(step**order)).real


def random_box(generator, size, kinds, thermal=False, reset=False):
    """`kinds` are those of the lower and the upper wall; None leaves one out. Every state can reach every other."""

    def number(most=9):
        return Fraction(generator.randint(1, most), generator.choice((2, 3, 4)))

    speeds = generator.sample([Fraction(n, 2) for n in range(1, 8)], 4)
    if "reflecting" in kinds:
        pairs = generator.randint(1, size // 2)
        moving = [sign * speed for speed in speeds[:pairs] for sign in (1, -1)]
        moving = moving if pairs > 1 or generator.random() < 0.5 else [speeds[0], -speeds[1]]
    else:
        moving = [speeds[0], -speeds[1], *(generator.choice((0, 1, -1)) * number() for _ in range(size - 2))]
    velocities = [[v] for v in [*moving, *[Fraction(0)] * (size - len(moving))]]
    generator.shuffle(velocities)
    rates = [
        [number() * (m != n and (m == (n + 1) % size or generator.random() < 0.6)) for n in range(size)]
        for m in range(size)
    ]
    weights = [generator.randint(n == 0, 3) for n in range(size)]
    diffusivity = [number(3) * (thermal and (n == 0 or generator.random() < 0.4)) for n in range(size)]
    model = Model(rates, velocities, [Fraction(w, sum(weights)) for w in weights], diffusivity, number(3) * reset)
    start = number() - 1 if any(kinds) else Fraction(0)
    gaps = generator.choice([(number(), number()), (number(), number()), (0, number()), (number(), 0)])
    walls = {
        side: (kind, start + side * gap, {"absorbing": 1, "hard": 0}.get(kind, Fraction(generator.randint(0, 2), 3)))
        for side, kind, gap in zip((-1, 1), kinds, gaps)
        if kind
    }
    return Box(model, walls, start)
