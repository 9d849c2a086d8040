"""Where and when a walker leaves a slab: a Taylor series for a thin one, whose width is then doubled.

No exponent is ever found, so nothing happens when two of them meet, as they do where the drift vanishes.
"""

import math
from operator import mul
from typing import Any

from .axis import _Arithmetic, _everywhere, _largest
from .network import _attach, _eliminate, _Rows


class _Medium:
    """The backward equation D u'' + v u' + sum(rate * (u_next - u)) - s * time * u + reward = 0 of the moving states.

    A slab has the places 0, its near face, and 1. Its weights are fluxes, so the time at a node is a density.
    With `moment`, its mark is the integral over time of the displacement from the near face.
    """

    def __init__(self, jumps: _Rows, motion: dict[int, Any], s: Any, arithmetic: _Arithmetic, moment: bool) -> None:
        self.motion, self.s, self.arithmetic, self.moment = motion, s, arithmetic, moment
        self.diffusing = {n for n, (_, diffusivity) in motion.items() if _everywhere(diffusivity > 0)}
        # Of first order in u, in the flux D u' of each diffusing state, and in the reward, which may grow with x.
        slopes: _Rows = {"time": {"mark": 1}, "mark": {}} if moment else {"time": {}}
        steepness = 1e-30
        for n, (velocity, diffusivity) in motion.items():
            time = jumps[0, n]["time"]
            terms = {key: rate for key, rate in jumps[0, n].items() if key not in ("time", (0, n))}
            terms[0, n] = -sum(terms.values(), s * time)
            total, terms["time"] = sum(map(abs, terms.values())), time
            if n in self.diffusing:
                slopes[0, n] = {("flux", n): 1 / diffusivity}
                slopes["flux", n] = {key: -rate for key, rate in terms.items()} | {("flux", n): -velocity / diffusivity}
                steepness = max(steepness, _largest(velocity / diffusivity) + _largest(total / diffusivity) ** 0.5)
            else:
                slopes[0, n] = {key: -rate / velocity for key, rate in terms.items()}
                steepness = max(steepness, _largest(total / velocity))
        halvings = 2 if arithmetic.rough else math.isqrt(arithmetic.bits) // 2
        self.thin = arithmetic.number(2.0 ** -math.ceil(math.log2(steepness) + halvings))
        order = next(k for k in range(arithmetic.bits) if halvings * k + math.lgamma(k + 1) * 1.44 > arithmetic.bits)
        self.order = order + len(slopes) - 2  # a way that takes many jumps begins only at a high order
        self.series = self._series(slopes)

    def _series(self, slopes: _Rows) -> _Rows:
        """The Taylor coefficients of each entry of exp(slopes * thin)."""
        powers = [{key: [int(key == other) for other in slopes] for key in slopes}]
        for k in range(1, self.order + 1):
            power, step = {}, self.thin / k
            for key, row in slopes.items():
                factors, columns = [step * each for each in row.values()], zip(*(powers[-1][each] for each in row))
                power[key] = [sum(map(mul, factors, column)) for column in columns] or [0] * len(slopes)
            powers.append(power)
        entries = {key: zip(*(power[key] for power in powers)) for key in slopes if not isinstance(key, str)}
        return {key: dict(zip(slopes, row)) for key, row in entries.items()}

    def _thin_slab(self, width: Any, side: int) -> _Rows:
        """The series gives the far face from the near one. A walker's future is known where it leaves instead."""
        ratio, powers = side * width / self.thin, [1]
        for _ in range(self.order):
            powers.append(powers[-1] * ratio)
        far = {key: {k: sum(map(mul, terms, powers)) for k, terms in row.items()} for key, row in self.series.items()}
        near: _Rows = {}
        for n, (velocity, _) in self.motion.items():
            if n in self.diffusing or _everywhere(side * velocity > 0):
                unknown, row = ("flux" if n in self.diffusing else 0, n), far.pop((0, n))
                inverse = 1 / row.pop(unknown)
                row = {key: -inverse * weight for key, weight in row.items()} | {(1, n): inverse}
                for other in (*far.values(), *near.values()):
                    share = other.pop(unknown)
                    other.update({key: other.get(key, 0) + share * weight for key, weight in row.items()})
                near[unknown] = row
        slab: _Rows = {}
        for place, (rows, outwards) in enumerate([(near, side), (far, -side)]):
            for (kind, n), row in rows.items():
                flux = outwards if kind == "flux" else abs(self.motion[n][0])
                slab[place, n] = {key: flux * weight for key, weight in row.items() if key != (place, n)}
        return slab

    def _doubled(self, slab: _Rows, shift: Any) -> _Rows:
        rows: _Rows = {}
        _attach(rows, slab, (0, 2))
        _attach(rows, slab, (2, 1), shift if self.moment else None)
        for n in self.motion:
            _eliminate(rows, (2, n), self.s)
        return rows

    def slab(self, width: Any, side: int) -> _Rows:
        """Its far face lies on this side of its near one."""
        count = math.ceil(math.log2(max(_largest(width / self.thin), 1)))
        if count > self.arithmetic.doublings:
            raise OverflowError
        width = (width + self.arithmetic.gap) / 2**count
        slab = self._thin_slab(width, side)
        for done in range(count):
            slab = self._doubled(slab, side * width * 2**done)
        return slab

    def half_line(self, side: int) -> _Rows:
        """A slab so wide that a walker does not cross it, or is then lost for good."""

        def through(slab: _Rows, origin: int) -> Any:
            rows = (row for (place, _), row in slab.items() if place == origin)
            return sum(abs(row.get((1 - origin, n), 0)) for row in rows for n in self.motion)

        slab = self._thin_slab(self.thin, side)
        little = (through(slab, 0) + through(slab, 1)) / self.arithmetic.number(8) ** self.arithmetic.bits
        for done in range(self.arithmetic.doublings + 6):
            before, slab = through(slab, 0), self._doubled(slab, side * self.thin * 2**done)
            # Walkers that cross and cannot come back are lost, unless ever fewer of them cross.
            lost = (through(slab, 1) <= little) & (self.arithmetic.rough or 2 * through(slab, 0) > before)
            if _everywhere((through(slab, 0) <= little) | (not self.moment and lost)):
                break
        else:
            if self.arithmetic.rough:
                raise OverflowError
            self.arithmetic.cut_short = True
        near, escapes = {node: row for node, row in slab.items() if node[0] == 0}, through(slab, 0) > little
        for row in near.values():
            row["lost"] = sum(row.pop((1, n), 0) for n in self.motion) * escapes
        return near
