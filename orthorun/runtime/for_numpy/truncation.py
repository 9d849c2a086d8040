"""F(k, t) and the propagator of a walker with a continuous heading.

The velocity couples each harmonic to its neighbours without end. So the equations are cut off at some harmonic, and
then at ever later ones, until two cuts agree. That is decided for each wave vector by itself.
"""

from collections.abc import Callable
from itertools import accumulate, islice, pairwise, takewhile
from typing import Any

import numpy as np

from ..for_both.harmonics import _cuts, _too_many_harmonics
from .arguments import Array
from .chain import _norm
from .exponential import _evolved, _restore_probability
from .headings import _by_set_of_parameters, _Harmonics
from .scattering import _distinct, _points_of_each_set

_MOST_ROWS = 1000  # of the matrix whose exponential gives F
_MOST_HARMONICS = 30_000  # in the propagator


def _polar(waves: list[Any]) -> list[Any]:
    """|k|, and the cosine and the sine of its angle from the x axis."""
    across = waves[1] if len(waves) == 2 else np.hypot(waves[1], waves[2])
    k = np.hypot(waves[0], across)
    return [k, np.where(k > 0, waves[0] / k, 1), np.where(k > 0, across / k, 0)]


def _require_real(arguments: list[Any]) -> None:
    if any(map(np.iscomplexobj, arguments)):
        raise ValueError("with a continuous heading, the wave vector and the parameters must be real")


def _is_finite(walk: _Harmonics) -> bool:
    return bool(
        np.isfinite([*np.ravel(walk.generator(1)), *walk.speeds, *walk.diffusivity, *walk.start(0), walk.reset]).all()
    )


@np.errstate(all="ignore")
def _truncated_scattering(
    harmonics: Callable[..., _Harmonics], waves: list[Any], t: Any, parameters: list[Any], even: bool
) -> Any:
    """It is real if it is `even` in k, as it is from a uniform heading."""

    def of_one_walk(variables: list[Any], one_set: Any) -> Any:
        walk, (*polar, t) = harmonics(*one_set), variables
        label, sets = _distinct(polar[:1] if even else polar)
        label, t = np.broadcast_arrays(label, t)
        value = np.full(t.size, np.nan, kind)
        usable = np.flatnonzero(np.isfinite(sets[0])[label] & np.isfinite(t) & _is_finite(walk))
        label, t, equations = label.ravel()[usable], t.ravel()[usable], _TruncatedEquations(walk)
        for points in _points_of_each_set(label):
            value[usable[points]] = equations.confirmed(t[points], *(each[label[points[:, 0]]] for each in sets))
        return value.reshape(np.broadcast_shapes(*(each.shape for each in variables)))

    _require_real([*waves, *parameters])
    kind = float if even else complex
    return _by_set_of_parameters(of_one_walk, [*_polar(waves), t], parameters, kind)


class _TruncatedEquations:
    """The matrix is jumps + k * coupling - k**2 * D.

    Seen back from the present, a reset freezes the walker, and row 0 collects what resets take. Row 1 collects what the
    motion takes. With those two, the rows of harmonic 0 keep a sum of 1, by which their rounding errors are removed.
    """

    def __init__(self, walk: _Harmonics) -> None:
        self.walk, self.states = walk, slice(2, 2 + walk.rows(0))
        self.jumps = self.coupling = np.zeros((0, 0))

    def _size(self, cut: int) -> int:
        return self.states.stop + cut * self.walk.rows(1)

    def _extend(self, cut: int) -> None:
        walk, size = self.walk, self._size(cut)
        first_rows = [*accumulate(map(walk.rows, range(cut + 1)), initial=2)]
        self.jumps, self.coupling = np.zeros((2, size, size))
        for harmonic, (first, end) in enumerate(pairwise(first_rows)):
            self.jumps[first:end, first:end] = walk.generator(harmonic)
            for other, weights in walk.coupling(harmonic):
                for n, weight in enumerate(weights if other <= cut else ()):
                    self.coupling[first + n, first_rows[other] + n] = weight
        self.jumps[2:, 2:] -= walk.reset * np.eye(size - 2)
        self.jumps[0, self.states] = walk.reset

    def _matrices(self, cut: int, k: Array) -> Array:
        if (size := self._size(cut)) > len(self.jumps):
            self._extend(2 * cut + 8 if size < 200 else cut)
        thermal = np.diag([0.0, 0.0, *self.walk.diffusivity * ((size - 2) // self.walk.rows(0))])
        motion = k[:, None, None] * (self.coupling[:size, :size] - k[:, None, None] * thermal)
        motion[:, 1] = -motion[:, self.states].sum(axis=1)
        matrices: Array = motion + self.jumps[:size, :size]
        return matrices

    def _correct(self, exponential: Array, steps: int, duration: Any) -> None:
        states, others = self.states, slice(self.states.stop, None)
        _restore_probability(exponential[:, states, states], 1 - exponential[:, :2, states].sum(axis=1))
        if steps > 10**6:  # a higher harmonic that is still alive has gathered too much rounding error
            exponential[np.abs(exponential[:, others, others]).max(axis=(1, 2)) > 0.02] = np.nan

    def _values(self, cut: int, t: Array, k: Array, *direction: Array) -> Any:
        size = self._size(cut)
        if len(k) > 1 and len(k) * size * (5 * size + t.shape[1]) > 2**16:  # in halves, to stay in the cache
            halves = (slice(len(k) // 2), slice(len(k) // 2, None))
            return np.concatenate([self._values(cut, *(each[half] for each in (t, k, *direction))) for half in halves])
        counted, start = np.zeros((len(k), size)), np.zeros((len(k), size), complex if direction else float)
        counted[:, 0] = counted[:, self.states] = 1
        harmonics = islice(self.walk.first_heading(*direction), cut + 1) if direction else [self.walk.start(0)]
        for row, entry in enumerate((entry for harmonic in harmonics for entry in harmonic), start=2):
            start[:, row] = entry
        matrices = self._matrices(cut, k)
        # With steps a little shorter than usual, 20 terms of the series are enough.
        return _evolved(
            counted, matrices, start, t, 1.25 * _norm(matrices[:, 2:, 2:])[:, None], self._correct, terms=20
        )

    def _times_to_compare(self, t: Array, k: Array) -> tuple[Array, Array]:
        """Those at which two cuts must agree, and how well.

        They are spread over the given times. But two cuts that are both too early can agree that F has died out, so
        they must also agree roughly all the way back to the time of one wavelength.
        """
        spread = np.sort(t)[:, :: -(t.shape[1] // 20 + 1)]
        wavelengths = np.maximum(k[:, None] * max(map(abs, self.walk.speeds)) * spread[:, :1], 1)
        earlier = spread[:, :1] * wavelengths ** -np.linspace(0, 1, 12)[1:]
        return np.hstack([spread, earlier]), np.repeat([3e-10, 1e-5], [spread.shape[1], earlier.shape[1]])

    def confirmed(self, t: Array, k: Array, *direction: Array) -> Any:
        """F, with a row of times for each wave vector. Of two cuts that agree, the later gives the values."""
        compared, tolerance = self._times_to_compare(t, k)
        times, value = np.hstack([compared, t]), np.empty(t.shape, complex if direction else float)
        cuts, first = [*takewhile(lambda cut: self._size(cut) <= _MOST_ROWS, _cuts(growth=0.15))], 0
        # A larger k seldom needs fewer harmonics. So they go in rising groups, and each starts where the last ended.
        for pending in np.array_split(np.argsort(k), min(len(k), 6)):
            before = self._values(cuts[first], *(each[pending] for each in (compared, k, *direction)))
            for later in range(first + 1, len(cuts)):
                found = self._values(cuts[later], *(each[pending] for each in (times, k, *direction)))
                found, value[pending] = found[:, : len(tolerance)], found[:, len(tolerance) :]
                agree = ((np.abs(found - before) <= tolerance) | (np.isnan(found) & np.isnan(before))).all(axis=1)
                pending, before, first = pending[~agree], found[~agree], later - 1
                if not pending.size:
                    break
            else:
                raise _too_many_harmonics("F(k, t)", cuts[-1], k[pending[0]])
        return value


@np.errstate(all="ignore")
def _truncated_propagator(
    harmonics: Callable[..., _Harmonics],
    waves: list[Any],
    s: Any,
    parameters: list[Any],
    even: bool,
    state: int | None = None,
    formula: Any = None,
) -> Any:
    """Summed over the states, or for one. `formula` is the closed form, if there is one, as `_proven` makes it."""

    def of_one_walk(variables: list[Any], one_set: Any) -> Any:
        walk, arrays = harmonics(*one_set), np.broadcast_arrays(*variables)
        points = [each.ravel() for each in arrays]
        value = np.full(arrays[0].size, np.nan, kind)
        pending, before = np.flatnonzero(np.isfinite(points[0] + points[-1]) & _is_finite(walk)), np.inf
        for cut in _cuts(growth=1):
            if not pending.size:
                break
            if cut > _MOST_HARMONICS:
                raise _too_many_harmonics("the propagator", cut, points[0][pending[0]])
            by_state = _continued_fraction(walk, cut, kind, *(each[pending] for each in points))
            value[pending] = found = by_state.sum(axis=1) if state is None else by_state[:, state]
            differs = ~((np.abs(found - before) <= 3e-11 * np.abs(found)) | (points[0][pending] == 0))
            pending, before = pending[differs], found[differs]
        return value.reshape(arrays[0].shape)

    _require_real([*waves, *parameters])
    kind, arguments = float if even and not np.iscomplexobj(s) else complex, [*waves, s, *parameters]
    value = np.zeros(np.broadcast_shapes(*(each.shape for each in arguments)), kind)
    missing = np.ones(value.shape, bool)
    if formula:
        value[...], good = formula(*arguments)
        missing[...] = ~(good & (s.real > 0))  # to the left, its principal roots need not be the continuation
    if missing.any():
        chosen = [np.broadcast_to(each, value.shape)[missing] if each.ndim else each for each in arguments]
        *waves, s = chosen[: len(waves) + 1]
        value[missing] = _by_set_of_parameters(of_one_walk, [*_polar(waves), s], chosen[len(waves) + 1 :], kind)
    return value


def _continued_fraction(walk: _Harmonics, cut: int, kind: type, k: Array, cosine: Array, sine: Array, s: Array) -> Any:
    """The propagator of each state, by eliminating the harmonics from the highest down."""
    unit = 1 + 1 / (cut + np.pi)  # of rates. Each cut then rounds in its own way, so rounding cannot pass for agreement
    starts = [*islice(walk.first_heading(cosine, sine), cut + 1 if walk.starts_along_x else 1)]
    damping = (s + walk.reset)[:, None] + k[:, None] ** 2 * np.array(walk.diffusivity, float)
    solved: Any = None  # the harmonic above, as a matrix times this one, plus its last column
    for harmonic in range(cut, -1, -1):
        rows, neighbours = walk.rows(harmonic), dict(walk.coupling(harmonic))
        matrix: Array = np.zeros((len(k), rows, rows), kind)
        side: Array = np.zeros((len(k), rows), kind)
        matrix.reshape(len(k), -1)[:, :: rows + 1] = np.tile(damping, rows // walk.rows(0)) * unit
        for row, entry in enumerate(starts[harmonic] if harmonic < len(starts) else ()):
            side[:, row] = entry * unit
        if solved is not None:
            from_above = (k[:, None] * unit * neighbours[harmonic + 1])[:, :, None] * solved[:, :rows]
            matrix, side = matrix - from_above[:, :, :-1], side + from_above[:, :, -1]
        jumps = np.array(walk.generator(harmonic), float) * unit
        if harmonic == 0:
            break
        from_below = k[:, None, None] * unit * np.eye(rows, walk.rows(harmonic - 1)) * neighbours[harmonic - 1]
        solved = _solved_or_inf(matrix - jumps, np.concatenate([from_below, side[:, :, None]], axis=2))
        solved[k == 0] = 0
    # The jumps drop out of the sum of the equations. It replaces the first, and keeps its digits at small s and k.
    matrix[:, 0], side[:, 0], jumps[0] = matrix.sum(axis=1), side.sum(axis=1), 0
    by_state = _solved_or_inf(matrix - jumps, side[:, :, None])[:, :, 0]
    return by_state * (1 + walk.reset / s[:, None]) if walk.reset else by_state


def _solved_or_inf(matrices: Array, sides: Array) -> Any:
    try:
        return np.linalg.solve(matrices, sides)
    except np.linalg.LinAlgError:
        on_a_pole = (np.linalg.slogdet(matrices)[0] == 0)[:, None, None]
        return np.where(
            on_a_pole, np.inf, np.linalg.solve(np.where(on_a_pole, np.eye(sides.shape[1]), matrices), sides)
        )
