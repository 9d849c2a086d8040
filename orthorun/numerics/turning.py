"""Turning laws in floating point: to draw angles from, and to take means of."""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from orthorun.numerics.chain import Array

_GAUSSIAN = 1e8  # a concentration beyond which SciPy's Bessel functions fail, and the law is as good as Gaussian


def harmonic_of(angles: Array, harmonic: int, dimension: int) -> Array:
    """exp(i n φ) in the plane, and P_n(cos φ) in space."""
    if dimension == 2:
        return np.exp(1j * harmonic * angles)
    return np.asarray(np.polynomial.legendre.legval(np.cos(angles), [0] * harmonic + [1]))


@dataclass(frozen=True, eq=False)
class DiscreteLaw:
    angles: Array
    weights: Array  # which sum to 1

    @staticmethod
    def among(*angles: float) -> "DiscreteLaw":
        return DiscreteLaw(np.array(angles), np.full(len(angles), 1 / len(angles)))

    def draw(self, count: int, dimension: int, random: np.random.Generator) -> Array:
        return random.choice(self.angles, count, p=self.weights)

    def mean(self, harmonic: int, dimension: int) -> complex:
        return complex(self.weights @ harmonic_of(self.angles, harmonic, dimension))


@dataclass(frozen=True)
class VonMisesLaw:
    """The weight exp(κ cos φ) on the circle or the sphere. With κ = 0 the new heading is uniform."""

    concentration: float

    def draw(self, count: int, dimension: int, random: np.random.Generator) -> Array:
        kappa = abs(self.concentration)
        if dimension == 2:
            angles = random.vonmises(0, kappa, count)
        else:  # sin²(φ/2) has an exponential density on [0, 1], whose distribution function is inverted
            share = random.random(count)
            if kappa > 1e-100:
                share = -np.log1p(share * np.expm1(-2 * kappa)) / (2 * kappa)
            angles = 2 * np.arcsin(np.sqrt(np.minimum(share, 1)))
        return np.pi - angles if self.concentration < 0 else angles

    def mean(self, harmonic: int, dimension: int) -> complex:
        kappa, sign = abs(self.concentration), -1 if self.concentration < 0 else 1
        if kappa < 1e-100:
            return complex(harmonic == 0)
        if kappa > _GAUSSIAN:
            return complex(sign**harmonic * np.exp(-harmonic * (harmonic + dimension - 2) / (2 * kappa)))
        from scipy.special import ive  # slow to load

        shift = dimension / 2 - 1
        return complex(sign**harmonic * ive(harmonic + shift, kappa) / ive(shift, kappa))


Law: TypeAlias = DiscreteLaw | VonMisesLaw
