"""A walker with a continuous heading, at the working precision."""

from itertools import islice
from typing import Any

import mpmath as mp

from ..for_both.harmonics import _AngularHarmonics
from ..for_both.turns import _legendre_losses, _Mean, _Turn, _von_mises_means


class _Harmonics(_AngularHarmonics):
    number = mp.mpf

    def bits(self) -> int:
        return int(mp.mp.prec)


class _Angles(_Turn):
    """One of these angles, all equally likely."""

    def __init__(self, angles: list[Any]) -> None:
        self.angles = [*map(mp.mpf, angles)]

    def means(self, count: int, walk: Any) -> list[_Mean]:
        def of_angle(angle: Any) -> list[tuple[Any, Any]]:
            if walk.dimension == 3:
                return [(loss, 0) for loss in islice(_legendre_losses(2 * mp.sin(angle / 2) ** 2), count)]
            halves = (mp.cos_sin(n * angle / 2) for n in range(1, count + 1))
            return [(2 * sine**2, 2 * sine * cosine) for cosine, sine in halves]

        by_harmonic = zip(*map(of_angle, self.angles))
        means = ([mp.fsum(values) / len(self.angles) for values in zip(*pairs)] for pairs in by_harmonic)
        return [_Mean(1 - loss, loss, sine) for loss, sine in means]


def _von_mises_mean(harmonic: int, dimension: int, kappa: Any) -> Any:
    """<cos(n phi)>, or <P_n(cos(phi))>, for a formula."""
    if isinstance(kappa, mp.mpc):
        raise ValueError("the concentration of a von Mises law must be real")
    return _von_mises_means(mp.mpf(kappa), harmonic, dimension, mp.mp.prec)[-1].cos
