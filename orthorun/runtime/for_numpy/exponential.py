"""The matrix exponential, at many times at once. It has no poles to merge.

A fit calls this with one small matrix, and then the calls of NumPy cost more than its arithmetic. So there are few.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from .arguments import Array
from .series import _polynomial

_INVERSE_FACTORIALS = 1 / np.cumprod([1.0, *range(1, 70)])
_Correction = Callable[[Array, int, Any], None]


def _evolved(
    left: Array, matrix: Array, right: Array, t: Array, norm: Any, correct: _Correction | None = None, terms: int = 25
) -> Any:
    """left . exp(matrix * t) . right, at a row of times. No rate in the matrix is faster than `norm`.

    All may have one more axis in front, which runs over matrices; `norm` is then a column.

    A time is a whole number of short steps, taken by squaring, and a fraction of one, taken by the Taylor series. Each
    squaring may double the rounding error. So now and then `correct` is given the exponential, the number of its steps
    and its duration, and may mend it or fill it with nan.
    """
    dot: Any = np.dot if matrix.ndim == 2 else np.matmul  # the first is the quicker
    if matrix.ndim == 2:
        steps_per_time = max(norm, 1 / (t[t.argmax()] + 1e-300)) / 2
        short = matrix / steps_per_time
    else:
        steps_per_time = np.maximum(norm, 1 / (t.max(axis=1, keepdims=True) + 1e-300)) / 2
        short = matrix / steps_per_time[:, None]
    fraction, whole = np.modf(t * steps_per_time)
    if not (most := whole.item(whole.argmax())) < 1e18:
        usable, norm = t * norm < 1e18, np.where(norm < np.inf, norm, 1)[()]
        return np.where(usable, _evolved(left, matrix, right, np.where(usable, t, 0), norm, correct, terms), np.nan)

    taylor_series = _series_of_small_matrix if left.shape[-1] <= 20 else _series_of_large_matrix
    one_step, derivatives = taylor_series(short, right, terms, dot)
    leaps = [one_step]  # over 1, 2, 4, ... steps
    for bit in range(1, int(most).bit_length()):
        leaps.append(dot(leaps[-1], leaps[-1]))
        if bit % 5 == 0 and most > 500 and correct:
            correct(leaps[-1], 2**bit, 2**bit / steps_per_time)
    columns = left[..., None]  # if no time is as long as a step, all share this one
    if most:
        columns = _after_whole_steps(left, leaps, whole.astype(np.int64), dot).swapaxes(-1, -2)

    weights = _INVERSE_FACTORIALS[:terms]
    if t.size > 300:
        coefficients = dot(weights[:, None] * derivatives, columns).swapaxes(0, -2)
        return _polynomial(coefficients, fraction)
    monomials = np.empty((*t.shape[:-1], terms, t.shape[-1]))
    monomials[..., 0, :], monomials[..., 1:, :] = 1, fraction[..., None, :]
    return dot(weights, dot(derivatives, columns) * np.multiply.accumulate(monomials, -2))


def _series_of_small_matrix(matrix: Array, right: Array, terms: int, dot: Any) -> tuple[Array, Array]:
    """exp(matrix), and a row for each power of the matrix times `right`."""
    powers, batch = _matrix_powers(matrix, terms, dot), right.shape[:-1]
    exponential = dot(_INVERSE_FACTORIALS[:terms], powers.reshape(*batch, terms, -1)).reshape(matrix.shape)
    return exponential, dot(powers, right[..., None]).reshape(*batch, terms, -1)


def _series_of_large_matrix(matrix: Array, right: Array, terms: int, dot: Any) -> tuple[Array, Array]:
    """The same in fewer products: five terms at a time, and Horner's rule in the fifth power."""
    powers, (*batch, size) = _matrix_powers(matrix, 6, dot), right.shape
    lower, fifth = powers[..., : 5 * size, :], powers[..., 5 * size :, :]
    exponential: Any = None
    for first in reversed(range(0, terms, 5)):
        part = dot(_INVERSE_FACTORIALS[first : first + 5], lower.reshape(*batch, 5, -1)).reshape(matrix.shape)
        exponential = part if exponential is None else part + dot(exponential, fifth)
    rows = [dot(lower, right[..., None]).reshape(*batch, 5, size)]
    while 5 * len(rows) < terms:
        rows.append(dot(rows[-1], fifth.swapaxes(-1, -2)))
    return exponential, np.concatenate(rows, axis=-2)[..., :terms, :]


def _matrix_powers(matrix: Array, terms: int, dot: Any) -> Array:
    """The powers 0, 1, 2, ... of a matrix, one below the other."""
    *batch, size, _ = matrix.shape
    powers = np.empty((*batch, terms * size, size), matrix.dtype)
    powers[..., :size, :] = 0
    powers.reshape(*batch, -1)[..., : size * size : size + 1] = 1
    higher = powers[..., size:, :]
    higher[..., :size, :], known, wanted = matrix, size, (terms - 1) * size
    while known < wanted:  # each power that is known, times the highest of them
        new = min(known, wanted - known)
        dot(higher[..., :new, :], higher[..., known - size : known, :], higher[..., known : known + new, :])
        known += new
    return powers


def _after_whole_steps(left: Array, leaps: list[Array], steps: Array, dot: Any) -> Any:
    """`left` after each number of steps. The low binary digits are looked up in a table, and the others are applied."""
    *batch, size = left.shape
    affordable = 2 * steps.shape[-1] + (0 if batch else 100_000 // size**2)  # rows of the table
    tabled = min(len(leaps), affordable.bit_length() - 1)
    table = np.empty((*batch, 2**tabled, size), leaps[0].dtype)
    table[..., 0, :], known = left, 1
    for leap in leaps[:tabled]:
        dot(table[..., :known, :], leap, table[..., known : 2 * known, :])
        known *= 2
    low_digits = steps & (known - 1)
    rows = table[np.arange(len(table))[:, None], low_digits] if batch else table.take(low_digits, axis=0)
    for bit in range(tabled, len(leaps)):
        has_digit = steps & 2**bit != 0
        rows[has_digit] = dot(rows, leaps[bit])[has_digit]
    return rows


def _restore_probability(block: Array, expected: Any) -> None:
    """Give the columns of a block of transition probabilities the sum that they are known to have.

    Once most of the probability has left the block, its errors no longer grow, and it is left as it is.
    """
    if block.ndim == 2 and isinstance(expected, float):
        if expected > 0.5:
            block *= expected / block.sum(axis=0)
    else:
        block *= np.where(expected > 0.5, expected / block.sum(axis=-2), 1)[..., None, :]
