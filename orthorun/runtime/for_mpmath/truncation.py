"""F(k, t) and the propagator of a walker with a continuous heading.

The velocity couples each harmonic to its neighbours without end. So the equations are cut off at some harmonic, and
then at ever later ones, until two cuts agree.
"""

from collections.abc import Callable
from itertools import accumulate, islice
from operator import mul
from typing import Any

import mpmath as mp

from ..for_both.harmonics import _cuts, _too_many_harmonics
from .headings import _Harmonics
from .precision import _WANTED_BITS, _magnitude

_MOST_ROWS = 400  # of the matrix whose exponential gives F
_MOST_HARMONICS = 8000  # in the propagator


def _polar(waves: list[Any]) -> tuple[Any, Any, Any]:
    """|k|, and the cosine and the sine of its angle from the x axis."""
    k = mp.norm(waves)
    across = waves[1] if len(waves) == 2 else mp.norm(waves[1:])
    return (k, waves[0] / k, across / k) if k else (k, mp.mpf(1), mp.mpf(0))


def _require_real(arguments: list[Any]) -> None:
    if any(isinstance(each, mp.mpc) for each in arguments):
        raise ValueError("with a continuous heading, the wave vector, the time and the parameters must be real")


def _truncated_scattering(
    harmonics: Callable[..., _Harmonics], waves: list[Any], t: Any, parameters: list[Any], even: bool
) -> Any:
    """Two cuts that are too early can agree that F has died out. So they must roughly agree at earlier times too."""
    _require_real([*waves, t, *parameters])
    tolerance, before = mp.ldexp(1, -mp.mp.prec), None
    with mp.extraprec(50 + 3 * _magnitude(dict(enumerate([*waves, t, *parameters])))):
        walk, (k, *direction) = harmonics(*parameters), _polar(waves)
        for cut in _cuts(growth=0.25):
            if cut * walk.rows(1) > _MOST_ROWS:
                raise _too_many_harmonics("F(k, t)", cut, k)
            start = [0, *(entry for each in islice(walk.first_heading(*direction), cut + 1) for entry in each)]
            counted = [int(row <= walk.rows(0)) for row in range(len(start))]
            found = [mp.fdot(row, start) for row in _at_halved_times(counted, _columns(walk, cut, k), t)]
            differences = [abs(a - b) for a, b in zip(found, before or [mp.inf])]
            if differences[0] <= tolerance and max(differences) <= 1e-5:
                break
            before = found
    return +mp.re(found[0]) if even else +mp.mpc(found[0])


def _columns(walk: _Harmonics, cut: int, k: Any) -> list[dict[int, Any]]:
    """The entries of the matrix that are not zero. Row 0 collects the walkers that a reset has frozen."""
    first_rows = [*accumulate(map(walk.rows, range(cut + 1)), initial=1)]
    columns: list[dict[int, Any]] = [{} for _ in range(first_rows[-1])]
    for harmonic, first in enumerate(first_rows[:-1]):
        for m, row in enumerate(walk.generator(harmonic)):
            for n, entry in enumerate(row):
                columns[first + n][first + m] = entry
            columns[first + m][first + m] -= walk.reset + k**2 * walk.diffusivity[m % walk.rows(0)]
        for other, weights in walk.coupling(harmonic):
            for n, weight in enumerate(weights if other <= cut else ()):
                columns[first_rows[other] + n][first + n] = k * weight
    for n in range(walk.rows(0)):
        columns[1 + n][0] = walk.reset
    return [{row: entry for row, entry in column.items() if entry} for column in columns]


def _at_halved_times(left: list[int], columns: list[dict[int, Any]], t: Any) -> list[list[Any]]:
    """left . exp(matrix * t), and the same at t/2, t/4, ...

    The numbers are of order 1, so they are kept as integers with a fixed point, which are far quicker than mpmath's.
    """
    bits, size = mp.mp.prec, len(left)
    norm = max(mp.fsum(column.values(), absolute=True) for column in columns)
    halvings = max(mp.mag(norm * t) - 3, 0) if norm * t else 0
    short = [[(row, int(mp.ldexp(x * t, bits - halvings))) for row, x in column.items()] for column in columns]

    def after_one_step(row: list[int]) -> list[int]:
        total, term, order = row, row, 0
        while max(map(abs, term)) > 16:
            order += 1
            term = [(sum([term[n] * entry for n, entry in column]) >> bits) // order for column in short]
            total = [a + b for a, b in zip(total, term)]
        return total

    def times(rows: list[list[int]], matrix: list[list[int]]) -> list[list[int]]:
        transposed = [*zip(*matrix)]
        return [[sum(map(mul, row, column)) >> bits for column in transposed] for row in rows]

    found = [after_one_step([each << bits for each in left])]
    if 2**halvings <= 2 * size:  # then it is quicker to take every step than to square the matrix
        for done in range(halvings):
            row = found[-1]
            for _ in range(2**done):
                row = after_one_step(row)
            found.append(row)
    else:
        leap = [after_one_step([int(m == n) << bits for n in range(size)]) for m in range(size)]
        for _ in range(halvings):
            *leap, row = times([*leap, found[-1]], leap)
            found.append(row)
    return [[mp.ldexp(each, -bits) for each in row] for row in reversed(found)]


def _truncated_propagator(
    harmonics: Callable[..., _Harmonics],
    waves: list[Any],
    s: Any,
    parameters: list[Any],
    even: bool,
    state: int | None = None,
    formula: Any = None,
) -> Any:
    """Summed over the states, or for one. `formula` is the closed form, if there is one."""
    _require_real([*waves, *parameters])
    walk, (k, *direction) = harmonics(*parameters), _polar(waves)
    if formula and mp.re(s) > 0:  # to the left, its principal roots need not be the continuation
        try:
            return formula(*waves, s, *parameters)
        except ZeroDivisionError:  # as it is in space, at k = 0
            pass
    tolerance, before = mp.ldexp(1, -_WANTED_BITS.get(mp.mp.prec) - 10), mp.inf
    for cut in _cuts(growth=1):
        if cut > _MOST_HARMONICS:
            raise _too_many_harmonics("the propagator", cut, k)
        by_state = _continued_fraction(walk, cut if k else 0, k, direction, s)
        found = mp.fsum(by_state) if state is None else by_state[state]
        if abs(found - before) <= tolerance * abs(found):
            break
        before = found
    if walk.reset:
        found *= (s + walk.reset) / s
    return mp.re(found) if even and not mp.im(s) else found


def _continued_fraction(walk: _Harmonics, cut: int, k: Any, direction: list[Any], s: Any) -> Any:
    """The propagator of each state between resets, by eliminating the harmonics from the highest down."""

    def coupling(harmonic: int, other: int) -> Any:
        block = mp.zeros(walk.rows(harmonic), walk.rows(other))
        for n, weight in enumerate(dict(walk.coupling(harmonic))[other]):
            block[n, n] = k * weight
        return block

    def equations(harmonic: int) -> tuple[Any, Any]:
        diffusivity = walk.diffusivity * (walk.rows(harmonic) // walk.rows(0))
        damping = mp.diag([s + walk.reset + k**2 * each for each in diffusivity])
        return damping - mp.matrix(walk.generator(harmonic)), mp.matrix(starts[harmonic])

    starts = [*islice(walk.first_heading(*direction), cut + 1)]
    matrix, side = equations(cut)
    for harmonic in reversed(range(cut)):
        through = coupling(harmonic, harmonic + 1) * mp.inverse(matrix)
        own_matrix, own_side = equations(harmonic)
        matrix, side = own_matrix - through * coupling(harmonic + 1, harmonic), own_side + through * side
    return mp.inverse(matrix) * side
