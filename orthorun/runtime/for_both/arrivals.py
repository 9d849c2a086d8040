"""Two states on an absorbing half-line, in time."""

from typing import Any


class _Arrivals:
    """Speeds count towards the wall, and the first state is the quicker one. `library` is NumPy or mpmath.

    A walker that arrives at the time t has spent a time u in the first state and w in the second, which t and the
    distance fix. The weight of such paths is exp(-g**2), with g = sqrt(b w) - sqrt(a u), times scaled Bessel functions.
    """

    def __init__(self, library: Any, bessels: Any, distance: Any, *states: tuple[Any, Any, Any]) -> None:
        self.library, self.bessels, self.distance = library, bessels, max(distance, 0)
        (self.fast, a, self.p), (self.slow, b, self.q) = sorted(states, reverse=True)
        self.a, self.b = max(a, 0), max(b, 0)  # the rates of leaving each state
        self.drift = self.b * self.fast + self.a * self.slow  # times a + b
        self.spreads = self.fast > max(self.slow, 0) and self.a + self.b > 0 and (distance > 0 or self.slow <= 0)
        self.last = self.distance / self.slow if self.slow > 0 else library.inf  # w, and t, at the second front

    def peaks(self) -> list[tuple[Any, Any]]:
        """The time and the probability of an arrival with no tumble, in each state. It is 0 if there is none."""
        turning = self.fast != self.slow  # or a tumble changes nothing
        runs = [(self.fast, self.a * turning, self.p), (self.slow, self.b * turning, self.q)]
        return [
            (self.distance / speed, weight * self.library.exp(-rate * self.distance / speed))
            if speed > 0
            else (self.library.inf, 0 * weight)
            for speed, rate, weight in runs
        ]

    def never(self) -> Any:
        """The probability that the walker does not arrive at all."""
        if self.fast <= 0:
            return self.p + self.q
        if self.slow <= 0 and not self.b:
            return self.q - self.p * self.library.expm1(-self.a * self.distance / self.fast)
        if self.drift >= 0:
            return 0
        exponent = -self.distance * self.drift / (self.slow * self.fast)
        return self.library.exp(exponent) * self.q * self.drift / (self.a * self.slow) - self.library.expm1(exponent)

    def second(self, t: Any) -> Any:
        """The time w."""
        return (self.fast * t - self.distance) / (self.fast - self.slow)

    def _first(self, w: Any) -> Any:
        return abs(self.distance - self.slow * w) / self.fast

    def exponent(self, w: Any) -> Any:
        """g**2, without the difference of two large roots."""
        roots = self.library.sqrt(self.b * w) + self.library.sqrt(self.a * self._first(w))
        return ((self.drift * w - self.a * self.distance) / self.fast / (roots + (roots == 0))) ** 2

    def density(self, w: Any) -> Any:
        """Of w, between the fronts."""
        a, b, p, q, u = self.a, self.b, self.p, self.q, self._first(w)
        zeroth, ratio = self.bessels(2 * self.library.sqrt(a * u * b * w))  # exp(-z) times I0(z), and 2 I1(z)/z
        if self.slow >= 0:
            speeds = self.slow / self.fast
            flux = (p * a * speeds + q * b) * zeroth + a * b * (p * u + q * speeds * w) * ratio
        else:  # Kendall's identity picks out the paths that arrive for the first time
            direct = self.distance / self.fast
            flux = p * a * b * direct * ratio + q * b * (ratio + (zeroth - ratio) * direct / (u + (u == 0)))
        return flux * self.library.exp(-self.exponent(w))

    def breaks(self, latest: Any, levels: Any, bits: int) -> list[Any]:
        """Values of w between which the density is smooth: where g**2 takes these levels, and a geometric series."""
        sqrt, far = self.library.sqrt, self.a * self.distance / self.fast
        found, step = [0], 1 / (self.b + self.a * abs(self.slow) / self.fast + self.b * far)
        end = self.last if self.slow > 0 else max(latest, (1 + far) ** 2 / self.b) * 4**bits
        while step < end:
            found += [step, end - step] if self.slow > 0 else [step]
            step *= 4
        for level in levels:
            if (square := level * self.b - self.drift / self.fast * (level - far)) >= 0:
                sums = sqrt(level * self.b) + sqrt(square), sqrt(level * self.b) - sqrt(square)
                found += [((level - far) / each) ** 2 for each in sums if each]
        return sorted({end, *(each for each in found if each < end)})
