"""Random walks with a continuous heading, and an independent solver for them. Nothing here imports orthorun.

It knows nothing of harmonics. A function of the heading is a polynomial in its components, given by its values at the
nodes of a quadrature on the circle or the sphere. A turn really rotates those nodes, and the means come from the
backward equation.
"""

import itertools
import math
from dataclasses import dataclass, field
from functools import cache

import numpy as np
import scipy.linalg


@cache
def _sphere(dimension, degree):
    """Nodes and weights that integrate polynomials of twice this degree."""
    azimuths = 2 * np.pi * (np.arange(2 * degree + 3) + 0.3) / (2 * degree + 3)
    if dimension == 2:
        return np.stack([np.cos(azimuths), np.sin(azimuths)], axis=1), np.full(len(azimuths), 1 / len(azimuths))
    heights, weights = np.polynomial.legendre.leggauss(degree + 2)
    nodes = [(math.sqrt(1 - z * z) * np.cos(a), math.sqrt(1 - z * z) * np.sin(a), z) for z in heights for a in azimuths]
    return np.array(nodes), np.repeat(weights / 2 / len(azimuths), len(azimuths))


class _Polynomials:
    """The polynomials in the heading up to a degree, in an orthonormal basis."""

    def __init__(self, dimension, degree):
        self.dimension, self.degree = dimension, degree
        self.nodes, self.weights = _sphere(dimension, degree)
        every = itertools.product(range(degree + 1), repeat=dimension)
        self.powers = np.array([p for p in every if sum(p) <= degree and p[-1] <= 1])  # the last square follows
        root = np.sqrt(self.weights)[:, None]
        self._to_monomials = np.linalg.inv(np.linalg.qr(root * self._monomials(self.nodes))[1])
        self.size = len(self.powers)

    def _monomials(self, points, lowered=0):
        return np.prod(points[:, None, :] ** np.maximum(self.powers - lowered, 0), axis=2)

    def at(self, points):
        return self._monomials(points) @ self._to_monomials

    def projected(self, values):
        return self.at(self.nodes).T @ (self.weights[:, None] * values)

    def _derivative(self, axis, times):
        factor = np.array([math.perm(p, times) for p in self.powers[:, axis]])
        return factor * self._monomials(self.nodes, times * np.eye(self.dimension, dtype=int)[axis])

    def laplacian(self):
        degrees = self.powers.sum(axis=1)
        flat = sum(self._derivative(axis, 2) for axis in range(self.dimension))
        radial = degrees * (degrees + self.dimension - 2) * self._monomials(self.nodes)
        return self.projected((flat - radial) @ self._to_monomials)

    def rotation(self):
        x, y = self.nodes.T[:2, :, None]
        return self.projected((x * self._derivative(1, 1) - y * self._derivative(0, 1)) @ self._to_monomials)

    def component(self, axis):
        return self.projected(self.nodes[:, [axis]] * self.at(self.nodes))

    def turned(self, angle):
        e = self.nodes
        if self.dimension == 2:
            return self.projected(self.at(e * np.cos(angle) + e[:, ::-1] * [-1, 1] * np.sin(angle)))
        u = np.cross(e, [0, 0, 1])
        u /= np.linalg.norm(u, axis=1, keepdims=True)
        around = 2 * np.pi * np.arange(self.degree + 1) / (self.degree + 1)
        sideways = (u * np.cos(a) + np.cross(e, u) * np.sin(a) for a in around)
        return self.projected(sum(self.at(e * np.cos(angle) + w * np.sin(angle)) for w in sideways) / len(around))

    def law(self, turn):
        if turn == "uniform":
            return self.projected(np.tile(self.weights @ self.at(self.nodes), (len(self.nodes), 1)))
        if "von_mises" in turn:
            cosines, weights = np.polynomial.legendre.leggauss(self.degree + 8)
            angles = np.arccos(cosines) if self.dimension == 3 else 2 * np.pi * np.arange(64) / 64
            weights = (weights if self.dimension == 3 else 1) * np.exp(turn["von_mises"] * np.cos(angles))
        else:
            angles = {"none": [0], "reverse": [np.pi]}[turn] if isinstance(turn, str) else turn["angles"]
            weights = np.ones(len(angles))
        return sum(weight * self.turned(angle) for angle, weight in zip(angles, weights)) / weights.sum()


_polynomials = cache(_Polynomials)


@dataclass
class Swimmer:
    """`jumps` are (from, to, rate, turn), with a turn as a model file writes it, in plain numbers."""

    dimension: int
    speeds: list
    jumps: list
    rotational_diffusivity: list
    angular_velocity: list
    diffusivity: list
    start: list
    along_x: bool = False
    reset: float = 0
    trap: float = 0
    _generators: dict = field(default_factory=dict, repr=False)

    @property
    def size(self):
        return len(self.speeds)

    def keys(self):
        states = [f"s{n}" for n in range(self.size)]
        vectors = ("speeds", "rotational_diffusivity", "angular_velocity", "diffusivity", "reset", "trap")
        return {
            "heading": {2: "plane", 3: "space"}[self.dimension],
            "states": states,
            "rates": [[states[n], states[m], rate, turn] for n, m, rate, turn in self.jumps],
            "initial": self.start,
            "initial_heading": "x" if self.along_x else "uniform",
            **{name: getattr(self, name) for name in vectors},
        }

    def _turning(self, degree):
        """The basis; the backward generator of the state and the heading; and the mean over the start."""
        if degree not in self._generators:
            basis = _polynomials(self.dimension, degree)
            generator = np.kron(np.diag(self.rotational_diffusivity), basis.laplacian())
            generator += np.kron(np.diag(self.angular_velocity), basis.rotation())
            unit = np.eye(self.size)
            for n, m, rate, turn in self.jumps:
                generator += rate * np.kron(np.outer(unit[n], unit[m]), basis.law(turn))
                generator -= rate * np.kron(np.outer(unit[n], unit[n]), np.eye(basis.size))
            first = basis.at(np.eye(self.dimension)[:1])[0] if self.along_x else basis.weights @ basis.at(basis.nodes)
            self._generators[degree] = basis, generator, np.kron(self.start, first)
        return self._generators[degree]

    def _constant(self, basis):
        return np.kron(np.ones(self.size), basis.projected(np.ones((len(basis.nodes), 1)))[:, 0])

    def _mean(self, matrix, start, observable, t, s):
        """With resets, only the time since the last one counts."""
        shifted = matrix - self.reset * np.eye(len(matrix))
        if s is not None:
            return start @ np.linalg.solve(s * np.eye(len(matrix)) - shifted, observable) * (s + self.reset) / s
        bordered = np.block([[shifted, self.reset * observable[:, None]], [np.zeros((1, len(matrix) + 1))]])
        return start @ (scipy.linalg.expm(bordered * t) @ [*observable, 1])[:-1]

    def moment(self, powers, t=None, s=None):
        basis, generator, start = self._turning(max(sum(powers), 1))
        orders, size = list(itertools.product(*(range(power + 1) for power in powers))), len(generator)
        blocks = np.zeros((len(orders), size, len(orders), size))
        for column, order in enumerate(orders):
            blocks[column, :, column] = generator - sum(order) * self.trap * np.eye(size)
            for axis, by in itertools.product(range(self.dimension), (1, 2)):
                if order[axis] >= by:
                    row = orders.index(tuple(p - by * (a == axis) for a, p in enumerate(order)))
                    factors = (
                        (self.speeds, basis.component(axis)) if by == 1 else (self.diffusivity, np.eye(basis.size))
                    )
                    blocks[row, :, column] += math.perm(order[axis], by) * np.kron(np.diag(factors[0]), factors[1])
        nothing = np.zeros(size * (len(orders) - 1))
        observable, matrix = np.concatenate([nothing, self._constant(basis)]), blocks.reshape(len(orders) * size, -1)
        return self._mean(matrix, np.concatenate([start, nothing]), observable, t, s)

    def radial(self, order, t=None, s=None):
        choices = itertools.product(range(self.dimension), repeat=order // 2)
        powers = [tuple(2 * axes.count(axis) for axis in range(self.dimension)) for axes in choices]
        return sum(powers.count(each) * self.moment(each, t, s) for each in set(powers))

    def occupation(self, state, t):
        basis, generator, start = self._turning(1)
        inside = self._constant(basis) * np.repeat(np.eye(self.size)[state], basis.size)
        return self._mean(generator, start, inside, t, None)

    def fourier(self, k, t=None, s=None, degree=12):
        """F(k, t), or the propagator. The degree must be well above k v t."""
        basis, generator, start = self._turning(degree)
        along = sum(wave * basis.component(axis) for axis, wave in enumerate(k))
        matrix = generator + 1j * np.kron(np.diag(self.speeds), along)
        matrix -= np.dot(k, k) * np.kron(np.diag(self.diffusivity), np.eye(basis.size))
        return self._mean(matrix, start, self._constant(basis), t, s)

    def correlation(self, later, earlier, t, weights=None, late=400):
        """⟨w e_later(t) w e_earlier(0)⟩ in the stationary state, where w is the speed unless it is given."""
        basis, generator, start = self._turning(2)
        generator = generator + self.reset * (np.outer(self._constant(basis), start) - np.eye(len(generator)))
        first, second = (np.kron(np.diag(weights or self.speeds), basis.component(axis)) for axis in (earlier, later))
        product = first @ scipy.linalg.expm(generator * t) @ second @ self._constant(basis)
        return start @ scipy.linalg.expm(generator * late) @ product

    def heading_correlation(self, t):
        return sum(self.correlation(axis, axis, t, [1] * self.size) for axis in range(self.dimension))


def random_swimmer(generator, size, dimension, **settings):
    """Its states go round in a cycle, and have further jumps by chance. All numbers are short binary fractions."""

    def number(chance=1):
        return generator.randint(1, 8) / 4 * (generator.random() < chance)

    def turn():
        angles = [generator.choice((-1, 1)) * number() for _ in range(generator.randint(1, 2))]
        return generator.choice(["none", "reverse", "uniform", {"angles": angles}, {"von_mises": number()}])

    pairs = [(n, m) for n in range(size) for m in range(size) if m == (n + 1) % size or generator.random() < 0.3]
    weights = [generator.randint(n == 0, 2) for n in range(size)]
    chiral = dimension == 2 and generator.random() < 0.5
    defaults = {
        "speeds": [number(1 if n == 0 else 0.6) for n in range(size)],
        "jumps": [(n, m, number(), turn()) for n, m in pairs],
        "rotational_diffusivity": [number(1 if n == 0 else 0.5) / 2 for n in range(size)],
        "angular_velocity": [(number() - 1) * chiral for _ in range(size)],
        "diffusivity": [number(0.4) / 2 for _ in range(size)],
        "start": [weight / 4 for weight in weights[:-1]] + [1 - sum(weights[:-1]) / 4],
        "along_x": generator.random() < 0.5,
    }
    return Swimmer(dimension, **defaults | settings)
