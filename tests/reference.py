"""Random walks, and an independent numerical solver for them. Nothing here imports orthorun."""

import itertools
import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cache

import flint
import mpmath
import numpy as np
import scipy.linalg

mp = mpmath.MPContext()
mp.dps = 40
CYCLIC = [[0, 0, 0, 1], [0, 0, 1, 0], [1, 0, 0, 0], [0, 1, 0, 0]]


def _ball(value):
    return flint.arb(flint.fmpq(*Fraction(value).as_integer_ratio()))


@dataclass
class Model:
    rates: list  # rates[to][from], exact
    velocities: list
    start: list
    diffusivity: list
    reset: Fraction = Fraction(0)
    trap: Fraction = Fraction(0)

    @property
    def size(self):
        return len(self.start)

    @property
    def dimension(self):
        return len(self.velocities[0])

    def keys(self):
        names = [f"s{n}" for n in range(self.size)]
        pairs = itertools.permutations(range(self.size), 2)
        return {
            "states": names,
            "rates": [[names[n], names[m], str(self.rates[m][n])] for m, n in pairs if self.rates[m][n]],
            "velocities": [[str(v) for v in vector] for vector in self.velocities],
            "initial": [str(p) for p in self.start],
            "diffusivity": [str(d) for d in self.diffusivity],
            "reset": str(self.reset),
            **({"trap": str(self.trap)} if self.trap else {}),
        }

    def toml(self):
        return "".join(f"{key} = {value!r}\n" for key, value in self.keys().items())

    def generator(self):
        rates = np.array(self.rates, dtype=float) * (1 - np.eye(self.size))
        return rates - np.diag(rates.sum(axis=0))

    def mixing(self):
        """The generator of the states alone, resets included."""
        return self.generator() + float(self.reset) * (np.array(self.start, dtype=float)[:, None] - np.eye(self.size))

    def tilted(self, k):
        """With one more component that stays 1 and feeds the resets."""
        k, size = np.asarray(k), self.size
        diagonal = 1j * np.array(self.velocities, dtype=float) @ k - np.array(self.diffusivity, dtype=float) * (k @ k)
        matrix = np.zeros((size + 1, size + 1), dtype=complex)
        matrix[:size, :size] = self.generator() + np.diag(diagonal - float(self.reset))
        matrix[:size, size] = float(self.reset) * np.array(self.start, dtype=float)
        return matrix

    def by_state(self, k, s):
        return np.linalg.solve(s * np.eye(self.size + 1) - self.tilted(k), [*map(float, self.start), 1])[:-1]

    def scattering(self, k, t):
        return (scipy.linalg.expm(self.tilted(k) * t) @ [*map(float, self.start), 1])[:-1].sum()

    def _hierarchy(self, powers):
        orders = list(itertools.product(*(range(power + 1) for power in powers)))
        size = self.size
        matrix = [[Fraction(0)] * (len(orders) * size) for _ in range(len(orders) * size)]
        for block, order in enumerate(orders):
            for m, n in itertools.product(range(size), repeat=2):
                matrix[block * size + m][block * size + n] += self.rates[m][n] + self.reset * self.start[m] * (
                    block == 0
                )
                matrix[block * size + n][block * size + n] -= self.rates[m][n] + self.reset * (m == 0)
            for m in range(size):
                matrix[block * size + m][block * size + m] -= sum(order) * self.trap
            for axis, drop, m in itertools.product(range(len(powers)), (1, 2), range(size)):
                if order[axis] >= drop:
                    lower = orders.index(tuple(p - drop * (a == axis) for a, p in enumerate(order)))
                    weight = self.velocities[m][axis] if drop == 1 else self.diffusivity[m]
                    matrix[block * size + m][lower * size + m] += math.perm(order[axis], drop) * weight
        return matrix

    def moment(self, powers, t=None, s=None):
        matrix = np.array(self._hierarchy(powers), dtype=float)
        evolved = scipy.linalg.expm(matrix * t) if s is None else np.linalg.inv(s * np.eye(len(matrix)) - matrix)
        return evolved[-self.size :, : self.size].sum(axis=0) @ np.array(self.start, dtype=float)

    def cumulant(self, powers, t):
        return cumulant(lambda lower: self.moment(lower, t), powers)

    def taylor(self, powers, terms):
        """The first coefficients of a moment in powers of t, exactly."""
        matrix = np.array(self._hierarchy(powers), dtype=object)
        vector, found = np.array([*self.start, *[0] * (len(matrix) - self.size)], dtype=object), []
        for n in range(terms):
            found.append(Fraction(vector[-self.size :].sum()) / math.factorial(n))
            vector = matrix @ vector
        return found

    def squares(self):
        return [tuple(2 * (a == b) for a in range(self.dimension)) for b in range(self.dimension)]

    def msd(self, t=None, s=None):
        return sum(self.moment(powers, t, s) for powers in self.squares())

    def _precise_moment(self, powers, t):
        """In flint, which is far quicker at a long matrix exponential than mpmath."""
        matrix = flint.arb_mat([[_ball(entry) for entry in row] for row in self._hierarchy(powers)])
        evolved, last = (matrix * _ball(t)).exp(), matrix.nrows() - 1
        return sum(evolved[last - m, n] * _ball(p) for m in range(self.size) for n, p in enumerate(self.start))

    def precise_msd(self, t):
        """As text, to 100 digits."""
        with flint.ctx.workprec(500):
            return sum(self._precise_moment(powers, t) for powers in self.squares()).str(100, radius=False)

    def precise_cumulant(self, powers, t):
        with flint.ctx.workprec(500):
            return float(cumulant(cache(lambda lower: self._precise_moment(lower, t)), powers))

    def stationary(self):
        return scipy.linalg.expm(self.mixing() * 3000) @ np.array(self.start, dtype=float)

    def vacf(self, later, earlier, t):
        v = np.array(self.velocities, dtype=float)
        return v[:, later] @ scipy.linalg.expm(self.mixing() * t) @ (v[:, earlier] * self.stationary())


def cumulant(moment, powers):
    """From the moments, by the recursion that the derivative of M = exp(C) gives."""
    axis = next(a for a, power in enumerate(powers) if power)
    rest = [power - (a == axis) for a, power in enumerate(powers)]
    total = moment(tuple(powers))
    for split in itertools.product(*(range(power + 1) for power in rest)):
        if any(split):
            ways = math.prod(map(math.comb, rest, split))
            total = total - ways * moment(split) * cumulant(moment, [p - n for p, n in zip(powers, split)])
    return total


def random_model(random, size, dimension=None, fill=None, thermal=False, reset=False, trap=False):
    """With a low `fill` it is sparse, and often reducible."""
    dimension, fill = dimension or random.randint(1, 3), fill or random.choice((0.25, 0.4, 1))
    rates = [
        [Fraction(random.randint(2, 8), 4) * (m != n and random.random() < fill) for n in range(size)]
        for m in range(size)
    ]
    weights = [random.randint(0, 3) for _ in range(size)]
    weights[0] += 1
    return Model(
        rates,
        [[Fraction(random.randint(-3, 3), 2) for _ in range(dimension)] for _ in range(size)],
        [Fraction(weight, sum(weights)) for weight in weights],
        [Fraction(random.randint(0, 2), 4) * thermal for _ in range(size)],
        Fraction(random.randint(1, 4), 3) * reset,
        Fraction(random.randint(1, 6), 4) if trap else Fraction(0),
    )


def square_model(gamma, alpha=1, v=1):
    """The paper's four directions and uniform start, from Γ."""
    v = Fraction(v)
    rates = [
        [Fraction(alpha) * Fraction(entry) * (m != n) for n, entry in enumerate(row)] for m, row in enumerate(gamma)
    ]
    return Model(rates, [[v, 0], [-v, 0], [0, v], [0, -v]], [Fraction(1, 4)] * 4, [0] * 4)


def random_gamma(random, size, scale=20):
    """Columns of multiples of 1/scale that sum to 1."""
    cuts = [sorted([0, scale, *(random.randint(0, scale) for _ in range(size - 1))]) for _ in range(size)]
    return [[Fraction(column[m + 1] - column[m], scale) for column in cuts] for m in range(size)]
