"""Turning laws. A turn through the angle phi only multiplies each angular harmonic by a mean."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple


class _Mean(NamedTuple):
    """<cos(n phi)> and <sin(n phi)> in the plane. In space they are <P_n(cos(phi))> and 0."""

    cos: Any
    loss: Any  # 1 - cos, with all its digits however small the turns are
    sin: Any = 0


class _Turn:
    def means(self, count: int, walk: Any) -> list[_Mean]:
        """Those of the harmonics 1, 2, ..., count."""
        raise NotImplementedError


class _NoTurn(_Turn):
    def means(self, count: int, walk: Any) -> list[_Mean]:
        return [_Mean(1, 0)] * count


class _Reversal(_Turn):
    def means(self, count: int, walk: Any) -> list[_Mean]:
        return [_Mean(-1, 2) if n % 2 else _Mean(1, 0) for n in range(1, count + 1)]


class _Uniform(_Turn):
    def means(self, count: int, walk: Any) -> list[_Mean]:
        return [_Mean(0, 1)] * count


class _GivenMeans(_Turn):
    """A law of which only the first few means are known. With no sines, left and right are alike."""

    def __init__(self, cosines: list[Any], sines: list[Any]) -> None:
        self.cosines, self.sines = cosines, sines

    def means(self, count: int, walk: Any) -> list[_Mean]:
        given = [_Mean(cos, 1 - cos, sin) for cos, sin in zip(self.cosines, self.sines or [0] * count)]
        return given + [_Mean(math.nan, math.nan, math.nan)] * (count - len(given))


class _VonMises(_Turn):
    """The weight of an angle is exp(kappa cos(phi)), on the circle or on the sphere."""

    def __init__(self, kappa: Any) -> None:
        self.kappa = kappa

    def means(self, count: int, walk: Any) -> list[_Mean]:
        return _von_mises_means(walk.number(self.kappa), count, walk.dimension, walk.bits())


def _von_mises_means(kappa: Any, count: int, dimension: int, bits: int) -> list[_Mean]:
    """The mean of harmonic n is I(n + shift, kappa)/I(shift, kappa), where the shift is 0, or 1/2 in space.

    The Bessel functions themselves overflow, and their ratio is 0/0 at kappa = 0. So they are never formed.
    """
    size, shift = abs(kappa), (dimension - 2) / 2
    if size < 0.75 * bits + count**2:
        # The ratios of neighbours, by a recurrence that forgets its start as it comes down.
        ratio, ratios = 0, []
        for n in range(math.isqrt(count**2 + int(0.8 * bits * size)) + bits // 3, 0, -1):
            ratio = size / (2 * (n + shift) + size * ratio)
            ratios.append(ratio)
        mean, found = 1, []
        for ratio in ratios[: -count - 1 : -1]:
            mean *= ratio
            found.append(_Mean(mean, 1 - mean))
    else:
        lowest = _beyond_leading_bessel(shift, size, bits)
        losses = [(lowest - _beyond_leading_bessel(n + shift, size, bits)) / (1 + lowest) for n in range(1, count + 1)]
        found = [_Mean(1 - loss, loss) for loss in losses]
    if kappa < 0:  # the same law, after a reversal
        found[::2] = [_Mean(-each.cos, 1 + each.cos) for each in found[::2]]
    return found


def _beyond_leading_bessel(order: float, x: Any, bits: int) -> Any:
    """sqrt(2 pi x) exp(-x) I(order, x) - 1, by the series for large x."""
    term, total = 1, 0
    for k in range(1, bits):
        term = term * ((2 * k - 1) ** 2 - 4 * order**2) / (8 * k * x)
        total += term
        if abs(term) * 2**bits <= abs(total):
            break
    return total


def _legendre_losses(versine: Any) -> Iterator[Any]:
    """1 - P_n(cos(phi)) for n = 1, 2, ..., from 1 - cos(phi). The recurrence is for the small differences."""
    loss, difference, n = versine, versine, 1
    while True:
        yield loss
        difference = (n * difference + (2 * n + 1) * versine * (1 - loss)) / (n + 1)
        loss, n = loss + difference, n + 1
