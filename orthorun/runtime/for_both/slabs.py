"""Where and when a walker leaves a slab: a Taylor series for a thin one, whose width is then doubled.

No exponent is ever found, so nothing happens when two of them meet, as they do where the drift vanishes.
"""

import math
from operator import mul
from typing import Any

from .arithmetic import _Arithmetic, _everywhere, _largest, _only_where
from .network import _HERE, _LOST, _REWARD, _THERE, _TIME, _add_to, _attach, _eliminate, _Network

_FLUX = "flux"  # (_FLUX, n) is D u' of a state that diffuses, as (_HERE, n) is its u
_MIDDLE = "middle"


class _Medium:
    """The backward equation D u'' + v u' + sum(rate * (u_next - u)) - s * time * u + reward = 0 of the moving states.

    A slab is a network between its near face, _HERE, and its far one, _THERE. Its weights are fluxes, so the time at a
    node is a density. Its rewards are the integrals over time of the powers of the distance from the near face, up to
    the power `moments`.
    """

    def __init__(self, jumps: _Network, motion: dict[int, Any], s: Any, arithmetic: _Arithmetic, moments: int) -> None:
        self.motion, self.s, self.arithmetic, self.moments = motion, s, arithmetic, moments
        self.diffusing = {n for n, (_, diffusivity) in motion.items() if _everywhere(diffusivity > 0)}
        slopes, steepness = self._of_first_order(jumps)
        # A thin slab is some halvings below the shortest length, so that the series ends soon.
        halvings = 2 if arithmetic.in_doubles else math.isqrt(arithmetic.bits) // 2
        self.thin = arithmetic.number(2.0 ** -math.ceil(math.log2(steepness) + halvings))
        order = 0
        while halvings * order + math.log2(math.factorial(order)) <= arithmetic.bits:
            order += 1
        self.order = order + len(slopes) - 2  # a way that takes many jumps begins only at a high order
        self.series = self._series(slopes)

    def _of_first_order(self, jumps: _Network) -> tuple[_Network, float]:
        """The equation as y' = slopes . y, and the inverse of its shortest length.

        y holds u, the flux of each state that diffuses, and the Taylor coefficients of the rate at which time counts.
        """
        slopes: _Network = {n: {n + 1: n + 1} for n in range(self.moments)} | {self.moments: {}}
        steepness = 1e-30
        for n, (velocity, diffusivity) in self.motion.items():
            node = _HERE, n
            time = jumps[node][_TIME]
            terms = {key: rate for key, rate in jumps[node].items() if key not in (_TIME, _REWARD, node)}
            terms[node] = -sum(terms.values(), self.s * time)
            all_rates = sum(map(abs, terms.values()))
            terms[_TIME] = time
            if n in self.diffusing:
                slopes[node] = {(_FLUX, n): 1 / diffusivity}
                slopes[_FLUX, n] = {key: -rate for key, rate in terms.items()} | {(_FLUX, n): -velocity / diffusivity}
                steepness = max(steepness, _largest(velocity / diffusivity) + _largest(all_rates / diffusivity) ** 0.5)
            else:
                slopes[node] = {key: -rate / velocity for key, rate in terms.items()}
                steepness = max(steepness, _largest(all_rates / velocity))
        return slopes, steepness

    def _series(self, slopes: _Network) -> _Network:
        """The Taylor coefficients of each entry of exp(slopes * thin)."""
        powers: list[_Network] = [{key: {key: 1} for key in slopes}]  # with no entries that are always zero
        for k in range(1, self.order + 1):
            power: _Network = {key: {} for key in slopes}
            for key, row in slopes.items():
                for inner, slope in row.items():
                    if below := powers[-1][inner]:
                        _add_to(power[key], slope * (self.thin / k), below)
            powers.append(power)
        states = (key for key in slopes if not isinstance(key, int))
        return {key: {other: [power[key].get(other, 0) for power in powers] for other in slopes} for key in states}

    def _thin_slab(self, width: Any, direction: int) -> _Network:
        """The series gives the far face from the near one. But the future of a walker is known where it leaves.

        So for each state that can leave through the far face, the relation is turned round.
        """
        ratio, powers = direction * width / self.thin, [1]
        for _ in range(self.order):
            powers.append(powers[-1] * ratio)
        far = {key: {k: sum(map(mul, terms, powers)) for k, terms in row.items()} for key, row in self.series.items()}
        near: _Network = {}
        for n, (velocity, _) in self.motion.items():
            if n in self.diffusing or _everywhere(direction * velocity > 0):
                unknown, row = (_FLUX if n in self.diffusing else _HERE, n), far.pop((_HERE, n))
                inverse = 1 / row.pop(unknown)
                row = {key: -inverse * weight for key, weight in row.items()} | {(_THERE, n): inverse}
                for other in (*far.values(), *near.values()):
                    share = other.pop(unknown)
                    other.update({key: other.get(key, 0) + share * weight for key, weight in row.items()})
                near[unknown] = row
        slab: _Network = {}
        for face, rows, inwards in [(_HERE, near, direction), (_THERE, far, -direction)]:
            for (kind, n), row in rows.items():
                flux = inwards if kind == _FLUX else abs(self.motion[n][0])
                slab[face, n] = {key: flux * weight for key, weight in row.items() if key != (face, n)}
        return slab

    def _doubled(self, slab: _Network, shift: Any) -> _Network:
        """Two slabs, of which the second lies `shift` beyond the first."""
        network: _Network = {}
        _attach(network, slab, _HERE, _MIDDLE)
        _attach(network, slab, _MIDDLE, _THERE, shift, self.moments)
        for n in self.motion:
            _eliminate(network, (_MIDDLE, n), self.s)
        return network

    def slab(self, width: Any, direction: int) -> _Network:
        """Its far face lies in this direction from its near one."""
        doublings = math.ceil(math.log2(max(_largest(width / self.thin), 1)))
        if doublings > self.arithmetic.most_doublings:
            raise OverflowError
        self.arithmetic.count_doublings(doublings)
        width = (width + self.arithmetic.gap) / 2**doublings
        slab = self._thin_slab(width, direction)
        for done in range(doublings):
            slab = self._doubled(slab, direction * width * 2**done)
        return slab

    def _crossing(self, slab: _Network, origin: str, target: str) -> Any:
        """The weight of all the ways from one face to the other."""
        rows = (row for (face, _), row in slab.items() if face == origin)
        return sum(abs(row.get((target, n), 0)) for row in rows for n in self.motion)

    def half_line(self, direction: int) -> _Network:
        """A slab so wide that a walker does not cross it, or is then lost for good."""
        arithmetic, slab = self.arithmetic, self._thin_slab(self.thin, direction)
        outwards, back = self._crossing(slab, _HERE, _THERE), self._crossing(slab, _THERE, _HERE)
        negligible = (outwards + back) / arithmetic.number(8) ** arithmetic.bits
        for done in range(arithmetic.most_doublings + 6):
            before, slab = outwards, self._doubled(slab, direction * self.thin * 2**done)
            outwards, back = self._crossing(slab, _HERE, _THERE), self._crossing(slab, _THERE, _HERE)
            is_wide_enough = outwards <= negligible
            if not self.moments:  # walkers that cross and cannot come back are lost, unless ever fewer cross
                is_wide_enough = is_wide_enough | (
                    (back <= negligible) & (arithmetic.in_doubles or 2 * outwards > before)
                )
            if _everywhere(is_wide_enough):
                break
        else:
            if arithmetic.in_doubles:
                raise OverflowError
            arithmetic.cut_short = True
        arithmetic.count_doublings(done - 6)  # the last of them are far longer than any walker goes
        near = {node: row for node, row in slab.items() if node[0] == _HERE}
        for row in near.values():
            row[_LOST] = _only_where(outwards > negligible, sum(row.pop((_THERE, n), 0) for n in self.motion))
        return near
