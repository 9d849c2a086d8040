"""Exact results for a run-and-tumble walk. Written by orthorun 0.3.0; regenerate rather than edit.

Variables come first, then every parameter as a keyword.
All arguments broadcast against each other. Functions of time keep their accuracy where a closed form loses it
(short times, merging poles, vanishing rates). What cannot be evaluated raises ValueError.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import wraps
from inspect import signature
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

MODEL = 'general'
STATES = ['R', 'L', 'U', 'D']
Array = NDArray[Any]


def _checked(formula: Callable[..., Any]) -> Callable[..., Any]:
    """Give a formula checked arguments in floating point, and its value the shape of them all together."""
    expected = signature(formula)
    variables = [name for name, each in expected.parameters.items() if each.kind is not each.KEYWORD_ONLY]
    parameters = [name for name in expected.parameters if name not in variables]
    keyword_names = set(parameters)
    defaults = {name: each.default for name, each in expected.parameters.items() if each.default is not each.empty}

    @wraps(formula)
    def checked(*values: ArrayLike, **keywords: ArrayLike) -> Any:
        if len(values) == len(variables) and keywords.keys() == keyword_names:  # the usual call, for which bind is slow
            numbers = _numbers(dict(zip(variables, values), **keywords))
        else:
            numbers = _numbers(expected.bind(*values, **defaults | keywords).arguments)
        _check(*[numbers[name] for name in parameters])
        return _evaluated(formula, numbers)

    return checked


@_checked
def propagator(
    k_x: ArrayLike, k_y: ArrayLike, s: ArrayLike, *,
    alpha: ArrayLike, gamma_DL: ArrayLike, gamma_DR: ArrayLike, gamma_DU: ArrayLike,
    gamma_LD: ArrayLike, gamma_LR: ArrayLike, gamma_LU: ArrayLike, gamma_RD: ArrayLike,
    gamma_RL: ArrayLike, gamma_RU: ArrayLike, gamma_UD: ArrayLike, gamma_UL: ArrayLike,
    gamma_UR: ArrayLike, v: ArrayLike,
) -> Array:
    """Propagator."""
    _x1 = gamma_DR + gamma_LR
    _x2 = gamma_DU + gamma_LU + gamma_RU + gamma_UL
    n_1 = (
        gamma_DL * (_x1 * (gamma_DU + gamma_LU + gamma_RU + gamma_UD)
        + (gamma_DU + gamma_LU) * (gamma_RD + gamma_UR) + (gamma_RD + gamma_UD) * (gamma_RU + gamma_UR))
        + gamma_DR * (gamma_DU * gamma_UL
        + gamma_RL * (gamma_DU + gamma_LU + gamma_RU) + gamma_RU * gamma_UL)
        + gamma_LD * (_x1 * _x2 + gamma_RL * (gamma_DU + gamma_LU + gamma_RU + gamma_UR)
        + gamma_RU * gamma_UL + gamma_UR * (gamma_DU + gamma_LU + gamma_UL)) + gamma_RD * (gamma_LR * _x2
        + gamma_LU * gamma_UR + gamma_RL * (gamma_DU + gamma_LU + gamma_RU + gamma_UR)
        + gamma_UL * (gamma_DU + gamma_RU + gamma_UR))
        + gamma_UD * (gamma_LR * gamma_RU + gamma_LU * (gamma_DR + gamma_LR + gamma_RL + gamma_UR)
        + gamma_RL * (gamma_DR + gamma_RU + gamma_UR)
        + gamma_UL * (gamma_DR + gamma_LR + gamma_RU + gamma_UR)) + gamma_DU * gamma_RL * gamma_UR
        + gamma_DU * gamma_UL * (gamma_LR + gamma_UR)
    )
    n_2 = (
        gamma_DL * (gamma_DR + gamma_DU + gamma_LR + gamma_LU + gamma_RD + gamma_RU + gamma_UD + gamma_UR)
        + gamma_DR * gamma_DU + gamma_DR * gamma_LU + gamma_DR * gamma_RL + gamma_DR * gamma_RU
        + gamma_DR * gamma_UL + gamma_DU * gamma_LR + gamma_DU * gamma_RL + gamma_DU * gamma_UL
        + gamma_DU * gamma_UR + gamma_LD * (gamma_DR + gamma_DU + gamma_LR + gamma_LU + gamma_RL
        + gamma_RU + gamma_UL + gamma_UR) + gamma_LR * gamma_LU + gamma_LR * gamma_RU + gamma_LR * gamma_UL
        + gamma_LU * gamma_RL + gamma_LU * gamma_UR + gamma_RD * (gamma_DU + gamma_LR + gamma_LU + gamma_RL
        + gamma_RU + gamma_UL + gamma_UR) + gamma_RL * gamma_RU + gamma_RL * gamma_UR + gamma_RU * gamma_UL
        + gamma_UD * (gamma_DR + gamma_LR + gamma_LU + gamma_RL + gamma_RU + gamma_UL + gamma_UR)
        + gamma_UL * gamma_UR
    )
    n_3 = (
        gamma_DL + gamma_DR + gamma_DU + gamma_LD + gamma_LR + gamma_LU + gamma_RD + gamma_RL + gamma_RU
        + gamma_UD + gamma_UL + gamma_UR
    )
    n_4 = (
        gamma_DL * (2 * gamma_DR - gamma_DU - gamma_LU + 3 * gamma_RD - 2 * gamma_RU + gamma_UD)
        + gamma_DR * (3 * gamma_LD + gamma_UD - gamma_DU - 2 * gamma_LU - gamma_RU)
        + gamma_LR * (2 * gamma_DL - 2 * gamma_DU + 3 * gamma_LD - 3 * gamma_LU + 3 * gamma_RD
        - 3 * gamma_RU + 2 * gamma_UD - 2 * gamma_UL) + gamma_RL * (2 * gamma_DR - 2 * gamma_DU
        + 3 * gamma_LD - 3 * gamma_LU + 3 * gamma_RD - 3 * gamma_RU + 2 * gamma_UD - 2 * gamma_UR)
        - gamma_UL * (gamma_DU - gamma_LD - 2 * gamma_RD + 3 * gamma_RU - gamma_UD + 2 * gamma_UR)
        + gamma_UR * (2 * gamma_LD + gamma_RD + gamma_UD - gamma_DU - 3 * gamma_LU)
    )
    n_5 = (
        gamma_DL + gamma_DR - 2 * gamma_DU + 3 * gamma_LD - 3 * gamma_LU + 3 * gamma_RD - 3 * gamma_RU
        + 2 * gamma_UD - gamma_UL - gamma_UR
    )
    n_6 = gamma_DL + gamma_DR + 2 * gamma_LR + 2 * gamma_RL + gamma_UL + gamma_UR
    n_7 = (
        2 * gamma_DL * gamma_RU - 3 * gamma_DR * gamma_RU - gamma_DU * (3 * gamma_DR + 2 * gamma_LR
        + 2 * gamma_RD + 3 * gamma_UR - 3 * gamma_DL - 2 * gamma_LD - 2 * gamma_RL - 3 * gamma_UL)
        - gamma_LD * (gamma_DR + gamma_LR - 2 * gamma_LU - gamma_RL - 3 * gamma_UL + 2 * gamma_UR)
        - gamma_LR * gamma_RU - gamma_LU * (2 * gamma_DR + gamma_LR + gamma_UR - 3 * gamma_DL - gamma_RL)
        - gamma_RD * (gamma_LR + 2 * gamma_RU + 3 * gamma_UR - gamma_DL - gamma_RL - 2 * gamma_UL)
        + gamma_RL * gamma_RU + gamma_RU * gamma_UL - gamma_UD * (3 * gamma_DR + 2 * gamma_LR
        + 2 * gamma_RU + 3 * gamma_UR - 3 * gamma_DL - 2 * gamma_LU - 2 * gamma_RL - 3 * gamma_UL)
    )
    n_8 = (
        3 * gamma_DL - 3 * gamma_DR + gamma_LD - 2 * gamma_LR + gamma_LU - gamma_RD + 2 * gamma_RL
        - gamma_RU + 3 * gamma_UL - 3 * gamma_UR
    )
    n_9 = gamma_DL - gamma_DR + gamma_LD - gamma_LU - gamma_RD + gamma_RU - gamma_UL + gamma_UR
    n_10 = 2 * gamma_DU + gamma_LD + gamma_LU + gamma_RD + gamma_RU + 2 * gamma_UD
    d_1 = (
        gamma_DL * (gamma_DR * gamma_DU + gamma_DR * gamma_LU + gamma_DR * gamma_RU - gamma_DR * gamma_UD
        + gamma_DU * gamma_LR + gamma_DU * gamma_UR + gamma_LR * gamma_LU + gamma_LR * gamma_RU
        - gamma_LR * gamma_UD + gamma_LU * gamma_UR - gamma_RD * gamma_UR - gamma_UD * gamma_UR)
        - gamma_RL * (gamma_DR * gamma_UD + gamma_LD * gamma_UR + gamma_RD * gamma_UR + gamma_UD * gamma_UR
        - gamma_DR * gamma_DU - gamma_DR * gamma_LU - gamma_DR * gamma_RU - gamma_DU * gamma_UR)
        - gamma_UL * (gamma_DR * gamma_LD + gamma_DR * gamma_UD + gamma_LD * gamma_LR + gamma_LD * gamma_UR
        + gamma_LR * gamma_RD + gamma_LR * gamma_UD + gamma_RD * gamma_UR + gamma_UD * gamma_UR
        - gamma_DR * gamma_DU - gamma_DR * gamma_RU - gamma_DU * gamma_LR - gamma_DU * gamma_UR)
    )
    d_5 = gamma_DL + gamma_DR + gamma_LR + gamma_RL + gamma_UL + gamma_UR
    d_2 = (
        gamma_DL * gamma_LU - gamma_DL * gamma_RD + gamma_DL * gamma_RU + gamma_DR * gamma_LU
        + gamma_DR * gamma_RU + gamma_DU * d_5 - gamma_LD * (gamma_DR + gamma_LR + gamma_RL + gamma_UL
        + gamma_UR) + gamma_LR * gamma_LU - gamma_LR * gamma_RD + gamma_LR * gamma_RU + gamma_LU * gamma_RL
        + gamma_LU * gamma_UR - gamma_RD * gamma_RL - gamma_RD * gamma_UL - gamma_RD * gamma_UR
        + gamma_RL * gamma_RU + gamma_RU * gamma_UL - gamma_UD * d_5
    )
    d_3 = gamma_DU - gamma_LD + gamma_LU - gamma_RD + gamma_RU - gamma_UD
    d_4 = (
        gamma_DL * gamma_DR + gamma_DL * gamma_LR + gamma_DL * gamma_UR + gamma_DR * gamma_RL
        + gamma_DR * gamma_UL + gamma_LR * gamma_UL + gamma_RL * gamma_UR + gamma_UL * gamma_UR
    )
    d_6 = (
        gamma_RD * (gamma_DL * gamma_DU + gamma_DL * gamma_LU + gamma_DL * gamma_RU - gamma_DU * gamma_LR
        + gamma_DU * gamma_RL + gamma_DU * gamma_UL - gamma_LR * gamma_LU - gamma_LR * gamma_RU
        + gamma_LU * gamma_RL - gamma_LU * gamma_UR + gamma_RL * gamma_RU + gamma_RU * gamma_UL)
        - gamma_LD * (gamma_DR * gamma_DU + gamma_DR * gamma_LU + gamma_DR * gamma_RU + gamma_DU * gamma_LR
        - gamma_DU * gamma_RL + gamma_DU * gamma_UR + gamma_LR * gamma_LU + gamma_LR * gamma_RU
        - gamma_LU * gamma_RL + gamma_LU * gamma_UR - gamma_RL * gamma_RU - gamma_RU * gamma_UL)
        - gamma_UD * (gamma_DR * gamma_LU + gamma_LR * gamma_LU + gamma_LR * gamma_RU + gamma_LU * gamma_UR
        - gamma_DL * gamma_RU - gamma_LU * gamma_RL - gamma_RL * gamma_RU - gamma_RU * gamma_UL)
    )
    _x3 = gamma_DR + gamma_LR + gamma_UR - gamma_DL - gamma_RL - gamma_UL
    d_7 = (
        gamma_DL * gamma_LU + gamma_DL * gamma_RD + gamma_DL * gamma_RU - gamma_DR * gamma_LU
        - gamma_DR * gamma_RU - gamma_DU * _x3 - gamma_LD * (gamma_DR + gamma_LR - gamma_RL - gamma_UL
        + gamma_UR) - gamma_LR * gamma_LU - gamma_LR * gamma_RD - gamma_LR * gamma_RU + gamma_LU * gamma_RL
        - gamma_LU * gamma_UR + gamma_RD * gamma_RL + gamma_RD * gamma_UL - gamma_RD * gamma_UR
        + gamma_RL * gamma_RU + gamma_RU * gamma_UL - gamma_UD * _x3
    )
    d_8 = gamma_DL - gamma_DR - gamma_LR + gamma_RL + gamma_UL - gamma_UR
    d_9 = (
        gamma_DL * gamma_LU - gamma_DL * gamma_RD + gamma_DL * gamma_RU - gamma_DR * gamma_LU
        - gamma_DR * gamma_RU + gamma_DU * d_8 + gamma_LD * (gamma_DR + gamma_LR - gamma_RL - gamma_UL
        + gamma_UR) - gamma_LR * gamma_LU + gamma_LR * gamma_RD - gamma_LR * gamma_RU + gamma_LU * gamma_RL
        - gamma_LU * gamma_UR - gamma_RD * gamma_RL - gamma_RD * gamma_UL + gamma_RD * gamma_UR
        + gamma_RL * gamma_RU + gamma_RU * gamma_UL + gamma_UD * _x3
    )
    d_10 = (
        gamma_DU * gamma_LD + gamma_DU * gamma_RD + gamma_LD * gamma_LU + gamma_LD * gamma_RU
        + gamma_LU * gamma_RD + gamma_LU * gamma_UD + gamma_RD * gamma_RU + gamma_RU * gamma_UD
    )
    d_11 = gamma_DU + gamma_LD + gamma_LU + gamma_RD + gamma_RU + gamma_UD
    _x4 = s**3 + alpha * n_3 * s**2 + alpha**2 * n_2 * s + alpha**3 * n_1
    return (
        (4 * _x4 - 1j * alpha * v * k_x * (n_8 * s + alpha * n_7)
        - 1j * alpha * v * k_y * (n_5 * s + alpha * n_4) + v**2 * k_x**2 * (2 * s + alpha * n_10)
        + v**2 * k_y**2 * (2 * s + alpha * n_6) - alpha * n_9 * v**2 * k_x * k_y) / (4 * (_x4 * s
        - 1j * alpha * v * k_x * (d_8 * s**2 + alpha * d_7 * s + alpha**2 * d_6)
        + 1j * alpha * v * k_y * (d_3 * s**2 + alpha * d_2 * s + alpha**2 * d_1)
        + v**2 * k_x**2 * (s**2 + alpha * d_11 * s + alpha**2 * d_10)
        + v**2 * k_y**2 * (s**2 + alpha * d_5 * s + alpha**2 * d_4) + alpha**2 * d_9 * v**2 * k_x * k_y
        + 1j * alpha * d_3 * v**3 * k_x**2 * k_y - 1j * alpha * d_8 * v**3 * k_x * k_y**2
        + v**4 * k_x**2 * k_y**2))
    )


@_checked
def msd_laplace(
    s: ArrayLike, *, alpha: ArrayLike, gamma_DL: ArrayLike,
    gamma_DR: ArrayLike, gamma_DU: ArrayLike, gamma_LD: ArrayLike, gamma_LR: ArrayLike,
    gamma_LU: ArrayLike, gamma_RD: ArrayLike, gamma_RL: ArrayLike, gamma_RU: ArrayLike,
    gamma_UD: ArrayLike, gamma_UL: ArrayLike, gamma_UR: ArrayLike, v: ArrayLike,
) -> Array:
    """Laplace transform of the mean-square displacement."""
    _x1 = gamma_DR + gamma_LR
    _x2 = gamma_DU + gamma_LU + gamma_RU + gamma_UL
    n_1 = (
        gamma_DL * (_x1 * (gamma_DU + gamma_LU + gamma_RU + gamma_UD)
        + (gamma_DU + gamma_LU) * (gamma_RD + gamma_UR) + (gamma_RD + gamma_UD) * (gamma_RU + gamma_UR))
        + gamma_DR * (gamma_DU * gamma_UL
        + gamma_RL * (gamma_DU + gamma_LU + gamma_RU) + gamma_RU * gamma_UL)
        + gamma_LD * (_x1 * _x2 + gamma_RL * (gamma_DU + gamma_LU + gamma_RU + gamma_UR)
        + gamma_RU * gamma_UL + gamma_UR * (gamma_DU + gamma_LU + gamma_UL)) + gamma_RD * (gamma_LR * _x2
        + gamma_LU * gamma_UR + gamma_RL * (gamma_DU + gamma_LU + gamma_RU + gamma_UR)
        + gamma_UL * (gamma_DU + gamma_RU + gamma_UR))
        + gamma_UD * (gamma_LR * gamma_RU + gamma_LU * (gamma_DR + gamma_LR + gamma_RL + gamma_UR)
        + gamma_RL * (gamma_DR + gamma_RU + gamma_UR)
        + gamma_UL * (gamma_DR + gamma_LR + gamma_RU + gamma_UR)) + gamma_DU * gamma_RL * gamma_UR
        + gamma_DU * gamma_UL * (gamma_LR + gamma_UR)
    )
    n_2 = (
        gamma_DL * (gamma_DR + gamma_DU + gamma_LR + gamma_LU + gamma_RD + gamma_RU + gamma_UD + gamma_UR)
        + gamma_DR * gamma_DU + gamma_DR * gamma_LU + gamma_DR * gamma_RL + gamma_DR * gamma_RU
        + gamma_DR * gamma_UL + gamma_DU * gamma_LR + gamma_DU * gamma_RL + gamma_DU * gamma_UL
        + gamma_DU * gamma_UR + gamma_LD * (gamma_DR + gamma_DU + gamma_LR + gamma_LU + gamma_RL
        + gamma_RU + gamma_UL + gamma_UR) + gamma_LR * gamma_LU + gamma_LR * gamma_RU + gamma_LR * gamma_UL
        + gamma_LU * gamma_RL + gamma_LU * gamma_UR + gamma_RD * (gamma_DU + gamma_LR + gamma_LU + gamma_RL
        + gamma_RU + gamma_UL + gamma_UR) + gamma_RL * gamma_RU + gamma_RL * gamma_UR + gamma_RU * gamma_UL
        + gamma_UD * (gamma_DR + gamma_LR + gamma_LU + gamma_RL + gamma_RU + gamma_UL + gamma_UR)
        + gamma_UL * gamma_UR
    )
    n_3 = (
        gamma_DL + gamma_DR + gamma_DU + gamma_LD + gamma_LR + gamma_LU + gamma_RD + gamma_RL + gamma_RU
        + gamma_UD + gamma_UL + gamma_UR
    )
    n_4 = (
        gamma_DL * (2 * gamma_DR - gamma_DU - gamma_LU + 3 * gamma_RD - 2 * gamma_RU + gamma_UD)
        + gamma_DR * (3 * gamma_LD + gamma_UD - gamma_DU - 2 * gamma_LU - gamma_RU)
        + gamma_LR * (2 * gamma_DL - 2 * gamma_DU + 3 * gamma_LD - 3 * gamma_LU + 3 * gamma_RD
        - 3 * gamma_RU + 2 * gamma_UD - 2 * gamma_UL) + gamma_RL * (2 * gamma_DR - 2 * gamma_DU
        + 3 * gamma_LD - 3 * gamma_LU + 3 * gamma_RD - 3 * gamma_RU + 2 * gamma_UD - 2 * gamma_UR)
        - gamma_UL * (gamma_DU - gamma_LD - 2 * gamma_RD + 3 * gamma_RU - gamma_UD + 2 * gamma_UR)
        + gamma_UR * (2 * gamma_LD + gamma_RD + gamma_UD - gamma_DU - 3 * gamma_LU)
    )
    n_5 = (
        gamma_DL + gamma_DR - 2 * gamma_DU + 3 * gamma_LD - 3 * gamma_LU + 3 * gamma_RD - 3 * gamma_RU
        + 2 * gamma_UD - gamma_UL - gamma_UR
    )
    n_6 = gamma_DL + gamma_DR + 2 * gamma_LR + 2 * gamma_RL + gamma_UL + gamma_UR
    n_7 = (
        2 * gamma_DL * gamma_RU - 3 * gamma_DR * gamma_RU - gamma_DU * (3 * gamma_DR + 2 * gamma_LR
        + 2 * gamma_RD + 3 * gamma_UR - 3 * gamma_DL - 2 * gamma_LD - 2 * gamma_RL - 3 * gamma_UL)
        - gamma_LD * (gamma_DR + gamma_LR - 2 * gamma_LU - gamma_RL - 3 * gamma_UL + 2 * gamma_UR)
        - gamma_LR * gamma_RU - gamma_LU * (2 * gamma_DR + gamma_LR + gamma_UR - 3 * gamma_DL - gamma_RL)
        - gamma_RD * (gamma_LR + 2 * gamma_RU + 3 * gamma_UR - gamma_DL - gamma_RL - 2 * gamma_UL)
        + gamma_RL * gamma_RU + gamma_RU * gamma_UL - gamma_UD * (3 * gamma_DR + 2 * gamma_LR
        + 2 * gamma_RU + 3 * gamma_UR - 3 * gamma_DL - 2 * gamma_LU - 2 * gamma_RL - 3 * gamma_UL)
    )
    n_8 = (
        3 * gamma_DL - 3 * gamma_DR + gamma_LD - 2 * gamma_LR + gamma_LU - gamma_RD + 2 * gamma_RL
        - gamma_RU + 3 * gamma_UL - 3 * gamma_UR
    )
    n_10 = 2 * gamma_DU + gamma_LD + gamma_LU + gamma_RD + gamma_RU + 2 * gamma_UD
    d_1 = (
        gamma_DL * (gamma_DR * gamma_DU + gamma_DR * gamma_LU + gamma_DR * gamma_RU - gamma_DR * gamma_UD
        + gamma_DU * gamma_LR + gamma_DU * gamma_UR + gamma_LR * gamma_LU + gamma_LR * gamma_RU
        - gamma_LR * gamma_UD + gamma_LU * gamma_UR - gamma_RD * gamma_UR - gamma_UD * gamma_UR)
        - gamma_RL * (gamma_DR * gamma_UD + gamma_LD * gamma_UR + gamma_RD * gamma_UR + gamma_UD * gamma_UR
        - gamma_DR * gamma_DU - gamma_DR * gamma_LU - gamma_DR * gamma_RU - gamma_DU * gamma_UR)
        - gamma_UL * (gamma_DR * gamma_LD + gamma_DR * gamma_UD + gamma_LD * gamma_LR + gamma_LD * gamma_UR
        + gamma_LR * gamma_RD + gamma_LR * gamma_UD + gamma_RD * gamma_UR + gamma_UD * gamma_UR
        - gamma_DR * gamma_DU - gamma_DR * gamma_RU - gamma_DU * gamma_LR - gamma_DU * gamma_UR)
    )
    d_5 = gamma_DL + gamma_DR + gamma_LR + gamma_RL + gamma_UL + gamma_UR
    d_2 = (
        gamma_DL * gamma_LU - gamma_DL * gamma_RD + gamma_DL * gamma_RU + gamma_DR * gamma_LU
        + gamma_DR * gamma_RU + gamma_DU * d_5 - gamma_LD * (gamma_DR + gamma_LR + gamma_RL + gamma_UL
        + gamma_UR) + gamma_LR * gamma_LU - gamma_LR * gamma_RD + gamma_LR * gamma_RU + gamma_LU * gamma_RL
        + gamma_LU * gamma_UR - gamma_RD * gamma_RL - gamma_RD * gamma_UL - gamma_RD * gamma_UR
        + gamma_RL * gamma_RU + gamma_RU * gamma_UL - gamma_UD * d_5
    )
    d_3 = gamma_DU - gamma_LD + gamma_LU - gamma_RD + gamma_RU - gamma_UD
    d_4 = (
        gamma_DL * gamma_DR + gamma_DL * gamma_LR + gamma_DL * gamma_UR + gamma_DR * gamma_RL
        + gamma_DR * gamma_UL + gamma_LR * gamma_UL + gamma_RL * gamma_UR + gamma_UL * gamma_UR
    )
    d_6 = (
        gamma_RD * (gamma_DL * gamma_DU + gamma_DL * gamma_LU + gamma_DL * gamma_RU - gamma_DU * gamma_LR
        + gamma_DU * gamma_RL + gamma_DU * gamma_UL - gamma_LR * gamma_LU - gamma_LR * gamma_RU
        + gamma_LU * gamma_RL - gamma_LU * gamma_UR + gamma_RL * gamma_RU + gamma_RU * gamma_UL)
        - gamma_LD * (gamma_DR * gamma_DU + gamma_DR * gamma_LU + gamma_DR * gamma_RU + gamma_DU * gamma_LR
        - gamma_DU * gamma_RL + gamma_DU * gamma_UR + gamma_LR * gamma_LU + gamma_LR * gamma_RU
        - gamma_LU * gamma_RL + gamma_LU * gamma_UR - gamma_RL * gamma_RU - gamma_RU * gamma_UL)
        - gamma_UD * (gamma_DR * gamma_LU + gamma_LR * gamma_LU + gamma_LR * gamma_RU + gamma_LU * gamma_UR
        - gamma_DL * gamma_RU - gamma_LU * gamma_RL - gamma_RL * gamma_RU - gamma_RU * gamma_UL)
    )
    _x3 = gamma_DR + gamma_LR + gamma_UR - gamma_DL - gamma_RL - gamma_UL
    d_7 = (
        gamma_DL * gamma_LU + gamma_DL * gamma_RD + gamma_DL * gamma_RU - gamma_DR * gamma_LU
        - gamma_DR * gamma_RU - gamma_DU * _x3 - gamma_LD * (gamma_DR + gamma_LR - gamma_RL - gamma_UL
        + gamma_UR) - gamma_LR * gamma_LU - gamma_LR * gamma_RD - gamma_LR * gamma_RU + gamma_LU * gamma_RL
        - gamma_LU * gamma_UR + gamma_RD * gamma_RL + gamma_RD * gamma_UL - gamma_RD * gamma_UR
        + gamma_RL * gamma_RU + gamma_RU * gamma_UL - gamma_UD * _x3
    )
    d_8 = gamma_DL - gamma_DR - gamma_LR + gamma_RL + gamma_UL - gamma_UR
    d_10 = (
        gamma_DU * gamma_LD + gamma_DU * gamma_RD + gamma_LD * gamma_LU + gamma_LD * gamma_RU
        + gamma_LU * gamma_RD + gamma_LU * gamma_UD + gamma_RD * gamma_RU + gamma_RU * gamma_UD
    )
    d_11 = gamma_DU + gamma_LD + gamma_LU + gamma_RD + gamma_RU + gamma_UD
    b_1 = d_11 + d_5 - n_10 / 4 - n_6 / 4
    return (
        2 * v**2 * (s**6 + alpha * s**5 * (d_11 + d_5 - n_10 / 4 + n_3 - n_6 / 4) + alpha**2 * s**4 * (d_10
        + d_4 + n_2 + d_11 * n_3 + d_3**2 + d_3 * n_5 / 4 + d_5 * n_3 + d_8**2 - d_8 * n_8 / 4
        - n_10 * n_3 / 4 - n_3 * n_6 / 4) + alpha**3 * s**3 * (n_1 + b_1 * n_2 + d_10 * n_3 + 2 * d_2 * d_3
        + d_2 * n_5 / 4 + d_3 * n_4 / 4 + d_4 * n_3 + 2 * d_7 * d_8 - d_7 * n_8 / 4 - d_8 * n_7 / 4)
        + alpha**4 * s**2 * (b_1 * n_1 + 2 * d_1 * d_3 + d_1 * n_5 / 4 + d_10 * n_2 + d_2**2
        + d_2 * n_4 / 4 + d_4 * n_2 + 2 * d_6 * d_8 - d_6 * n_8 / 4 + d_7**2 - d_7 * n_7 / 4)
        + alpha**5 * s * (2 * d_1 * d_2 + d_1 * n_4 / 4 + 2 * d_6 * d_7 - d_6 * n_7 / 4
        + n_1 * (d_10 + d_4)) + alpha**6 * (d_1**2 + d_6**2)) / (s**3 * (s**3 + alpha * n_3 * s**2
        + alpha**2 * n_2 * s + alpha**3 * n_1)**2)
    )


@_checked
def msd(
    t: ArrayLike, *, alpha: ArrayLike, gamma_DL: ArrayLike,
    gamma_DR: ArrayLike, gamma_DU: ArrayLike, gamma_LD: ArrayLike, gamma_LR: ArrayLike,
    gamma_LU: ArrayLike, gamma_RD: ArrayLike, gamma_RL: ArrayLike, gamma_RU: ArrayLike,
    gamma_UD: ArrayLike, gamma_UL: ArrayLike, gamma_UR: ArrayLike, v: ArrayLike,
) -> Array:
    """Mean-square displacement."""
    return _first_trusted(
        [_MeanOf(_finite_states, {(2, 0): 1, (0, 2): 1})], t, alpha, gamma_DL, gamma_DR, gamma_DU,
        gamma_LD, gamma_LR, gamma_LU, gamma_RD, gamma_RL, gamma_RU, gamma_UD, gamma_UL, gamma_UR, v
    )


@_checked
def stationary_R(
    *, alpha: ArrayLike, gamma_DL: ArrayLike, gamma_DR: ArrayLike,
    gamma_DU: ArrayLike, gamma_LD: ArrayLike, gamma_LR: ArrayLike, gamma_LU: ArrayLike,
    gamma_RD: ArrayLike, gamma_RL: ArrayLike, gamma_RU: ArrayLike, gamma_UD: ArrayLike,
    gamma_UL: ArrayLike, gamma_UR: ArrayLike, v: ArrayLike,
) -> Array:
    """Stationary probability.

    stationary_R = (gamma_RL*d_10 + gamma_RU*(gamma_DL*gamma_UD + gamma_LD*gamma_UL + gamma_UD*gamma_UL) +
        gamma_DL*gamma_LU*gamma_RD + gamma_RD*(gamma_DL + gamma_UL)*(gamma_DU + gamma_RU))/n_1
    n_1 = gamma_DL*((gamma_DR + gamma_LR)*(gamma_DU + gamma_LU + gamma_RU + gamma_UD) + (gamma_DU +
        gamma_LU)*(gamma_RD + gamma_UR) + (gamma_RD + gamma_UD)*(gamma_RU + gamma_UR)) +
        gamma_DR*(gamma_DU*gamma_UL + gamma_RL*(gamma_DU + gamma_LU + gamma_RU) + gamma_RU*gamma_UL) +
        gamma_LD*((gamma_DR + gamma_LR)*(gamma_DU + gamma_LU + gamma_RU + gamma_UL) + gamma_RL*(gamma_DU +
        gamma_LU + gamma_RU + gamma_UR) + gamma_RU*gamma_UL + gamma_UR*(gamma_DU + gamma_LU + gamma_UL)) +
        gamma_RD*(gamma_LR*(gamma_DU + gamma_LU + gamma_RU + gamma_UL) + gamma_LU*gamma_UR +
        gamma_RL*(gamma_DU + gamma_LU + gamma_RU + gamma_UR) + gamma_UL*(gamma_DU + gamma_RU + gamma_UR)) +
        gamma_UD*(gamma_LR*gamma_RU + gamma_LU*(gamma_DR + gamma_LR + gamma_RL + gamma_UR) +
        gamma_RL*(gamma_DR + gamma_RU + gamma_UR) + gamma_UL*(gamma_DR + gamma_LR + gamma_RU + gamma_UR)) +
        gamma_DU*gamma_RL*gamma_UR + gamma_DU*gamma_UL*(gamma_LR + gamma_UR)
    d_10 = gamma_DU*gamma_LD + gamma_DU*gamma_RD + gamma_LD*gamma_LU + gamma_LD*gamma_RU + gamma_LU*gamma_RD
        + gamma_LU*gamma_UD + gamma_RD*gamma_RU + gamma_RU*gamma_UD
    This closed form holds for alpha > 0, n_1 > 0.
    """
    _x1 = gamma_DR + gamma_LR
    _x2 = gamma_DU + gamma_LU + gamma_RU + gamma_UL
    n_1 = (
        gamma_DL * (_x1 * (gamma_DU + gamma_LU + gamma_RU + gamma_UD)
        + (gamma_DU + gamma_LU) * (gamma_RD + gamma_UR) + (gamma_RD + gamma_UD) * (gamma_RU + gamma_UR))
        + gamma_DR * (gamma_DU * gamma_UL
        + gamma_RL * (gamma_DU + gamma_LU + gamma_RU) + gamma_RU * gamma_UL)
        + gamma_LD * (_x1 * _x2 + gamma_RL * (gamma_DU + gamma_LU + gamma_RU + gamma_UR)
        + gamma_RU * gamma_UL + gamma_UR * (gamma_DU + gamma_LU + gamma_UL)) + gamma_RD * (gamma_LR * _x2
        + gamma_LU * gamma_UR + gamma_RL * (gamma_DU + gamma_LU + gamma_RU + gamma_UR)
        + gamma_UL * (gamma_DU + gamma_RU + gamma_UR))
        + gamma_UD * (gamma_LR * gamma_RU + gamma_LU * (gamma_DR + gamma_LR + gamma_RL + gamma_UR)
        + gamma_RL * (gamma_DR + gamma_RU + gamma_UR)
        + gamma_UL * (gamma_DR + gamma_LR + gamma_RU + gamma_UR)) + gamma_DU * gamma_RL * gamma_UR
        + gamma_DU * gamma_UL * (gamma_LR + gamma_UR)
    )
    d_10 = (
        gamma_DU * gamma_LD + gamma_DU * gamma_RD + gamma_LD * gamma_LU + gamma_LD * gamma_RU
        + gamma_LU * gamma_RD + gamma_LU * gamma_UD + gamma_RD * gamma_RU + gamma_RU * gamma_UD
    )
    return (
        _provided(_conditions_1(alpha, gamma_DL, gamma_DR, gamma_DU, gamma_LD, gamma_LR,
        gamma_LU, gamma_RD, gamma_RL, gamma_RU, gamma_UD, gamma_UL, gamma_UR, v), (gamma_RL * d_10
        + gamma_RU * (gamma_DL * gamma_UD + gamma_LD * gamma_UL + gamma_UD * gamma_UL)
        + gamma_DL * gamma_LU * gamma_RD + gamma_RD * (gamma_DL + gamma_UL) * (gamma_DU + gamma_RU)) / n_1)
    )


@_checked
def stationary_L(
    *, alpha: ArrayLike, gamma_DL: ArrayLike, gamma_DR: ArrayLike,
    gamma_DU: ArrayLike, gamma_LD: ArrayLike, gamma_LR: ArrayLike, gamma_LU: ArrayLike,
    gamma_RD: ArrayLike, gamma_RL: ArrayLike, gamma_RU: ArrayLike, gamma_UD: ArrayLike,
    gamma_UL: ArrayLike, gamma_UR: ArrayLike, v: ArrayLike,
) -> Array:
    """Stationary probability.

    stationary_L = (gamma_LR*d_10 + gamma_LU*(gamma_DR*gamma_UD + gamma_RD*gamma_UR + gamma_UD*gamma_UR) +
        gamma_DR*gamma_LD*gamma_RU + gamma_LD*(gamma_DR + gamma_UR)*(gamma_DU + gamma_LU))/n_1
    n_1 = gamma_DL*((gamma_DR + gamma_LR)*(gamma_DU + gamma_LU + gamma_RU + gamma_UD) + (gamma_DU +
        gamma_LU)*(gamma_RD + gamma_UR) + (gamma_RD + gamma_UD)*(gamma_RU + gamma_UR)) +
        gamma_DR*(gamma_DU*gamma_UL + gamma_RL*(gamma_DU + gamma_LU + gamma_RU) + gamma_RU*gamma_UL) +
        gamma_LD*((gamma_DR + gamma_LR)*(gamma_DU + gamma_LU + gamma_RU + gamma_UL) + gamma_RL*(gamma_DU +
        gamma_LU + gamma_RU + gamma_UR) + gamma_RU*gamma_UL + gamma_UR*(gamma_DU + gamma_LU + gamma_UL)) +
        gamma_RD*(gamma_LR*(gamma_DU + gamma_LU + gamma_RU + gamma_UL) + gamma_LU*gamma_UR +
        gamma_RL*(gamma_DU + gamma_LU + gamma_RU + gamma_UR) + gamma_UL*(gamma_DU + gamma_RU + gamma_UR)) +
        gamma_UD*(gamma_LR*gamma_RU + gamma_LU*(gamma_DR + gamma_LR + gamma_RL + gamma_UR) +
        gamma_RL*(gamma_DR + gamma_RU + gamma_UR) + gamma_UL*(gamma_DR + gamma_LR + gamma_RU + gamma_UR)) +
        gamma_DU*gamma_RL*gamma_UR + gamma_DU*gamma_UL*(gamma_LR + gamma_UR)
    d_10 = gamma_DU*gamma_LD + gamma_DU*gamma_RD + gamma_LD*gamma_LU + gamma_LD*gamma_RU + gamma_LU*gamma_RD
        + gamma_LU*gamma_UD + gamma_RD*gamma_RU + gamma_RU*gamma_UD
    This closed form holds for alpha > 0, n_1 > 0.
    """
    _x1 = gamma_DR + gamma_LR
    _x2 = gamma_DU + gamma_LU + gamma_RU + gamma_UL
    n_1 = (
        gamma_DL * (_x1 * (gamma_DU + gamma_LU + gamma_RU + gamma_UD)
        + (gamma_DU + gamma_LU) * (gamma_RD + gamma_UR) + (gamma_RD + gamma_UD) * (gamma_RU + gamma_UR))
        + gamma_DR * (gamma_DU * gamma_UL
        + gamma_RL * (gamma_DU + gamma_LU + gamma_RU) + gamma_RU * gamma_UL)
        + gamma_LD * (_x1 * _x2 + gamma_RL * (gamma_DU + gamma_LU + gamma_RU + gamma_UR)
        + gamma_RU * gamma_UL + gamma_UR * (gamma_DU + gamma_LU + gamma_UL)) + gamma_RD * (gamma_LR * _x2
        + gamma_LU * gamma_UR + gamma_RL * (gamma_DU + gamma_LU + gamma_RU + gamma_UR)
        + gamma_UL * (gamma_DU + gamma_RU + gamma_UR))
        + gamma_UD * (gamma_LR * gamma_RU + gamma_LU * (gamma_DR + gamma_LR + gamma_RL + gamma_UR)
        + gamma_RL * (gamma_DR + gamma_RU + gamma_UR)
        + gamma_UL * (gamma_DR + gamma_LR + gamma_RU + gamma_UR)) + gamma_DU * gamma_RL * gamma_UR
        + gamma_DU * gamma_UL * (gamma_LR + gamma_UR)
    )
    d_10 = (
        gamma_DU * gamma_LD + gamma_DU * gamma_RD + gamma_LD * gamma_LU + gamma_LD * gamma_RU
        + gamma_LU * gamma_RD + gamma_LU * gamma_UD + gamma_RD * gamma_RU + gamma_RU * gamma_UD
    )
    return (
        _provided(_conditions_1(alpha, gamma_DL, gamma_DR, gamma_DU, gamma_LD, gamma_LR,
        gamma_LU, gamma_RD, gamma_RL, gamma_RU, gamma_UD, gamma_UL, gamma_UR, v), (gamma_LR * d_10
        + gamma_LU * (gamma_DR * gamma_UD + gamma_RD * gamma_UR + gamma_UD * gamma_UR)
        + gamma_DR * gamma_LD * gamma_RU + gamma_LD * (gamma_DR + gamma_UR) * (gamma_DU + gamma_LU)) / n_1)
    )


@_checked
def stationary_U(
    *, alpha: ArrayLike, gamma_DL: ArrayLike, gamma_DR: ArrayLike,
    gamma_DU: ArrayLike, gamma_LD: ArrayLike, gamma_LR: ArrayLike, gamma_LU: ArrayLike,
    gamma_RD: ArrayLike, gamma_RL: ArrayLike, gamma_RU: ArrayLike, gamma_UD: ArrayLike,
    gamma_UL: ArrayLike, gamma_UR: ArrayLike, v: ArrayLike,
) -> Array:
    """Stationary probability.

    stationary_U = (gamma_UD*d_4 + gamma_UR*(gamma_DL*gamma_RD + gamma_LD*gamma_RL + gamma_RD*gamma_RL) +
        gamma_DR*gamma_LD*gamma_UL + gamma_UL*(gamma_LD + gamma_RD)*(gamma_LR + gamma_UR))/n_1
    n_1 = gamma_DL*((gamma_DR + gamma_LR)*(gamma_DU + gamma_LU + gamma_RU + gamma_UD) + (gamma_DU +
        gamma_LU)*(gamma_RD + gamma_UR) + (gamma_RD + gamma_UD)*(gamma_RU + gamma_UR)) +
        gamma_DR*(gamma_DU*gamma_UL + gamma_RL*(gamma_DU + gamma_LU + gamma_RU) + gamma_RU*gamma_UL) +
        gamma_LD*((gamma_DR + gamma_LR)*(gamma_DU + gamma_LU + gamma_RU + gamma_UL) + gamma_RL*(gamma_DU +
        gamma_LU + gamma_RU + gamma_UR) + gamma_RU*gamma_UL + gamma_UR*(gamma_DU + gamma_LU + gamma_UL)) +
        gamma_RD*(gamma_LR*(gamma_DU + gamma_LU + gamma_RU + gamma_UL) + gamma_LU*gamma_UR +
        gamma_RL*(gamma_DU + gamma_LU + gamma_RU + gamma_UR) + gamma_UL*(gamma_DU + gamma_RU + gamma_UR)) +
        gamma_UD*(gamma_LR*gamma_RU + gamma_LU*(gamma_DR + gamma_LR + gamma_RL + gamma_UR) +
        gamma_RL*(gamma_DR + gamma_RU + gamma_UR) + gamma_UL*(gamma_DR + gamma_LR + gamma_RU + gamma_UR)) +
        gamma_DU*gamma_RL*gamma_UR + gamma_DU*gamma_UL*(gamma_LR + gamma_UR)
    d_4 = gamma_DL*gamma_DR + gamma_DL*gamma_LR + gamma_DL*gamma_UR + gamma_DR*gamma_RL + gamma_DR*gamma_UL
        + gamma_LR*gamma_UL + gamma_RL*gamma_UR + gamma_UL*gamma_UR
    This closed form holds for alpha > 0, n_1 > 0.
    """
    _x1 = gamma_DR + gamma_LR
    _x2 = gamma_DU + gamma_LU + gamma_RU + gamma_UL
    n_1 = (
        gamma_DL * (_x1 * (gamma_DU + gamma_LU + gamma_RU + gamma_UD)
        + (gamma_DU + gamma_LU) * (gamma_RD + gamma_UR) + (gamma_RD + gamma_UD) * (gamma_RU + gamma_UR))
        + gamma_DR * (gamma_DU * gamma_UL
        + gamma_RL * (gamma_DU + gamma_LU + gamma_RU) + gamma_RU * gamma_UL)
        + gamma_LD * (_x1 * _x2 + gamma_RL * (gamma_DU + gamma_LU + gamma_RU + gamma_UR)
        + gamma_RU * gamma_UL + gamma_UR * (gamma_DU + gamma_LU + gamma_UL)) + gamma_RD * (gamma_LR * _x2
        + gamma_LU * gamma_UR + gamma_RL * (gamma_DU + gamma_LU + gamma_RU + gamma_UR)
        + gamma_UL * (gamma_DU + gamma_RU + gamma_UR))
        + gamma_UD * (gamma_LR * gamma_RU + gamma_LU * (gamma_DR + gamma_LR + gamma_RL + gamma_UR)
        + gamma_RL * (gamma_DR + gamma_RU + gamma_UR)
        + gamma_UL * (gamma_DR + gamma_LR + gamma_RU + gamma_UR)) + gamma_DU * gamma_RL * gamma_UR
        + gamma_DU * gamma_UL * (gamma_LR + gamma_UR)
    )
    d_4 = (
        gamma_DL * gamma_DR + gamma_DL * gamma_LR + gamma_DL * gamma_UR + gamma_DR * gamma_RL
        + gamma_DR * gamma_UL + gamma_LR * gamma_UL + gamma_RL * gamma_UR + gamma_UL * gamma_UR
    )
    return (
        _provided(_conditions_1(alpha, gamma_DL, gamma_DR, gamma_DU, gamma_LD, gamma_LR,
        gamma_LU, gamma_RD, gamma_RL, gamma_RU, gamma_UD, gamma_UL, gamma_UR, v), (gamma_UD * d_4
        + gamma_UR * (gamma_DL * gamma_RD + gamma_LD * gamma_RL + gamma_RD * gamma_RL)
        + gamma_DR * gamma_LD * gamma_UL + gamma_UL * (gamma_LD + gamma_RD) * (gamma_LR + gamma_UR)) / n_1)
    )


@_checked
def stationary_D(
    *, alpha: ArrayLike, gamma_DL: ArrayLike, gamma_DR: ArrayLike,
    gamma_DU: ArrayLike, gamma_LD: ArrayLike, gamma_LR: ArrayLike, gamma_LU: ArrayLike,
    gamma_RD: ArrayLike, gamma_RL: ArrayLike, gamma_RU: ArrayLike, gamma_UD: ArrayLike,
    gamma_UL: ArrayLike, gamma_UR: ArrayLike, v: ArrayLike,
) -> Array:
    """Stationary probability.

    stationary_D = (gamma_DR*(gamma_LU*gamma_RL + gamma_RL*gamma_RU + gamma_RU*gamma_UL) + gamma_DU*d_4 +
        gamma_DL*(gamma_DR + gamma_LR)*(gamma_LU + gamma_RU) + gamma_DL*gamma_LU*gamma_UR)/n_1
    n_1 = gamma_DL*((gamma_DR + gamma_LR)*(gamma_DU + gamma_LU + gamma_RU + gamma_UD) + (gamma_DU +
        gamma_LU)*(gamma_RD + gamma_UR) + (gamma_RD + gamma_UD)*(gamma_RU + gamma_UR)) +
        gamma_DR*(gamma_DU*gamma_UL + gamma_RL*(gamma_DU + gamma_LU + gamma_RU) + gamma_RU*gamma_UL) +
        gamma_LD*((gamma_DR + gamma_LR)*(gamma_DU + gamma_LU + gamma_RU + gamma_UL) + gamma_RL*(gamma_DU +
        gamma_LU + gamma_RU + gamma_UR) + gamma_RU*gamma_UL + gamma_UR*(gamma_DU + gamma_LU + gamma_UL)) +
        gamma_RD*(gamma_LR*(gamma_DU + gamma_LU + gamma_RU + gamma_UL) + gamma_LU*gamma_UR +
        gamma_RL*(gamma_DU + gamma_LU + gamma_RU + gamma_UR) + gamma_UL*(gamma_DU + gamma_RU + gamma_UR)) +
        gamma_UD*(gamma_LR*gamma_RU + gamma_LU*(gamma_DR + gamma_LR + gamma_RL + gamma_UR) +
        gamma_RL*(gamma_DR + gamma_RU + gamma_UR) + gamma_UL*(gamma_DR + gamma_LR + gamma_RU + gamma_UR)) +
        gamma_DU*gamma_RL*gamma_UR + gamma_DU*gamma_UL*(gamma_LR + gamma_UR)
    d_4 = gamma_DL*gamma_DR + gamma_DL*gamma_LR + gamma_DL*gamma_UR + gamma_DR*gamma_RL + gamma_DR*gamma_UL
        + gamma_LR*gamma_UL + gamma_RL*gamma_UR + gamma_UL*gamma_UR
    This closed form holds for alpha > 0, n_1 > 0.
    """
    _x1 = gamma_DR + gamma_LR
    _x2 = gamma_DU + gamma_LU + gamma_RU + gamma_UL
    n_1 = (
        gamma_DL * (_x1 * (gamma_DU + gamma_LU + gamma_RU + gamma_UD)
        + (gamma_DU + gamma_LU) * (gamma_RD + gamma_UR) + (gamma_RD + gamma_UD) * (gamma_RU + gamma_UR))
        + gamma_DR * (gamma_DU * gamma_UL
        + gamma_RL * (gamma_DU + gamma_LU + gamma_RU) + gamma_RU * gamma_UL)
        + gamma_LD * (_x1 * _x2 + gamma_RL * (gamma_DU + gamma_LU + gamma_RU + gamma_UR)
        + gamma_RU * gamma_UL + gamma_UR * (gamma_DU + gamma_LU + gamma_UL)) + gamma_RD * (gamma_LR * _x2
        + gamma_LU * gamma_UR + gamma_RL * (gamma_DU + gamma_LU + gamma_RU + gamma_UR)
        + gamma_UL * (gamma_DU + gamma_RU + gamma_UR))
        + gamma_UD * (gamma_LR * gamma_RU + gamma_LU * (gamma_DR + gamma_LR + gamma_RL + gamma_UR)
        + gamma_RL * (gamma_DR + gamma_RU + gamma_UR)
        + gamma_UL * (gamma_DR + gamma_LR + gamma_RU + gamma_UR)) + gamma_DU * gamma_RL * gamma_UR
        + gamma_DU * gamma_UL * (gamma_LR + gamma_UR)
    )
    d_4 = (
        gamma_DL * gamma_DR + gamma_DL * gamma_LR + gamma_DL * gamma_UR + gamma_DR * gamma_RL
        + gamma_DR * gamma_UL + gamma_LR * gamma_UL + gamma_RL * gamma_UR + gamma_UL * gamma_UR
    )
    return (
        _provided(_conditions_1(alpha, gamma_DL, gamma_DR, gamma_DU, gamma_LD, gamma_LR, gamma_LU,
        gamma_RD, gamma_RL, gamma_RU, gamma_UD, gamma_UL, gamma_UR, v), (gamma_DR * (gamma_LU * gamma_RL
        + gamma_RL * gamma_RU + gamma_RU * gamma_UL) + gamma_DU * d_4
        + gamma_DL * _x1 * (gamma_LU + gamma_RU) + gamma_DL * gamma_LU * gamma_UR) / n_1)
    )


@_checked
def drift_x(
    *, alpha: ArrayLike, gamma_DL: ArrayLike, gamma_DR: ArrayLike,
    gamma_DU: ArrayLike, gamma_LD: ArrayLike, gamma_LR: ArrayLike, gamma_LU: ArrayLike,
    gamma_RD: ArrayLike, gamma_RL: ArrayLike, gamma_RU: ArrayLike, gamma_UD: ArrayLike,
    gamma_UL: ArrayLike, gamma_UR: ArrayLike, v: ArrayLike,
) -> Array:
    """Drift velocity."""
    _x1 = gamma_DR + gamma_LR
    _x2 = gamma_DU + gamma_LU + gamma_RU + gamma_UL
    n_1 = (
        gamma_DL * (_x1 * (gamma_DU + gamma_LU + gamma_RU + gamma_UD)
        + (gamma_DU + gamma_LU) * (gamma_RD + gamma_UR) + (gamma_RD + gamma_UD) * (gamma_RU + gamma_UR))
        + gamma_DR * (gamma_DU * gamma_UL
        + gamma_RL * (gamma_DU + gamma_LU + gamma_RU) + gamma_RU * gamma_UL)
        + gamma_LD * (_x1 * _x2 + gamma_RL * (gamma_DU + gamma_LU + gamma_RU + gamma_UR)
        + gamma_RU * gamma_UL + gamma_UR * (gamma_DU + gamma_LU + gamma_UL)) + gamma_RD * (gamma_LR * _x2
        + gamma_LU * gamma_UR + gamma_RL * (gamma_DU + gamma_LU + gamma_RU + gamma_UR)
        + gamma_UL * (gamma_DU + gamma_RU + gamma_UR))
        + gamma_UD * (gamma_LR * gamma_RU + gamma_LU * (gamma_DR + gamma_LR + gamma_RL + gamma_UR)
        + gamma_RL * (gamma_DR + gamma_RU + gamma_UR)
        + gamma_UL * (gamma_DR + gamma_LR + gamma_RU + gamma_UR)) + gamma_DU * gamma_RL * gamma_UR
        + gamma_DU * gamma_UL * (gamma_LR + gamma_UR)
    )
    d_6 = (
        gamma_RD * (gamma_DL * gamma_DU + gamma_DL * gamma_LU + gamma_DL * gamma_RU - gamma_DU * gamma_LR
        + gamma_DU * gamma_RL + gamma_DU * gamma_UL - gamma_LR * gamma_LU - gamma_LR * gamma_RU
        + gamma_LU * gamma_RL - gamma_LU * gamma_UR + gamma_RL * gamma_RU + gamma_RU * gamma_UL)
        - gamma_LD * (gamma_DR * gamma_DU + gamma_DR * gamma_LU + gamma_DR * gamma_RU + gamma_DU * gamma_LR
        - gamma_DU * gamma_RL + gamma_DU * gamma_UR + gamma_LR * gamma_LU + gamma_LR * gamma_RU
        - gamma_LU * gamma_RL + gamma_LU * gamma_UR - gamma_RL * gamma_RU - gamma_RU * gamma_UL)
        - gamma_UD * (gamma_DR * gamma_LU + gamma_LR * gamma_LU + gamma_LR * gamma_RU + gamma_LU * gamma_UR
        - gamma_DL * gamma_RU - gamma_LU * gamma_RL - gamma_RL * gamma_RU - gamma_RU * gamma_UL)
    )
    return (
        _provided(_conditions_1(alpha, gamma_DL, gamma_DR, gamma_DU, gamma_LD, gamma_LR, gamma_LU,
        gamma_RD, gamma_RL, gamma_RU, gamma_UD, gamma_UL, gamma_UR, v), d_6 * v / n_1)
    )


@_checked
def drift_y(
    *, alpha: ArrayLike, gamma_DL: ArrayLike, gamma_DR: ArrayLike,
    gamma_DU: ArrayLike, gamma_LD: ArrayLike, gamma_LR: ArrayLike, gamma_LU: ArrayLike,
    gamma_RD: ArrayLike, gamma_RL: ArrayLike, gamma_RU: ArrayLike, gamma_UD: ArrayLike,
    gamma_UL: ArrayLike, gamma_UR: ArrayLike, v: ArrayLike,
) -> Array:
    """Drift velocity."""
    _x1 = gamma_DR + gamma_LR
    _x2 = gamma_DU + gamma_LU + gamma_RU + gamma_UL
    n_1 = (
        gamma_DL * (_x1 * (gamma_DU + gamma_LU + gamma_RU + gamma_UD)
        + (gamma_DU + gamma_LU) * (gamma_RD + gamma_UR) + (gamma_RD + gamma_UD) * (gamma_RU + gamma_UR))
        + gamma_DR * (gamma_DU * gamma_UL
        + gamma_RL * (gamma_DU + gamma_LU + gamma_RU) + gamma_RU * gamma_UL)
        + gamma_LD * (_x1 * _x2 + gamma_RL * (gamma_DU + gamma_LU + gamma_RU + gamma_UR)
        + gamma_RU * gamma_UL + gamma_UR * (gamma_DU + gamma_LU + gamma_UL)) + gamma_RD * (gamma_LR * _x2
        + gamma_LU * gamma_UR + gamma_RL * (gamma_DU + gamma_LU + gamma_RU + gamma_UR)
        + gamma_UL * (gamma_DU + gamma_RU + gamma_UR))
        + gamma_UD * (gamma_LR * gamma_RU + gamma_LU * (gamma_DR + gamma_LR + gamma_RL + gamma_UR)
        + gamma_RL * (gamma_DR + gamma_RU + gamma_UR)
        + gamma_UL * (gamma_DR + gamma_LR + gamma_RU + gamma_UR)) + gamma_DU * gamma_RL * gamma_UR
        + gamma_DU * gamma_UL * (gamma_LR + gamma_UR)
    )
    d_1 = (
        gamma_DL * (gamma_DR * gamma_DU + gamma_DR * gamma_LU + gamma_DR * gamma_RU - gamma_DR * gamma_UD
        + gamma_DU * gamma_LR + gamma_DU * gamma_UR + gamma_LR * gamma_LU + gamma_LR * gamma_RU
        - gamma_LR * gamma_UD + gamma_LU * gamma_UR - gamma_RD * gamma_UR - gamma_UD * gamma_UR)
        - gamma_RL * (gamma_DR * gamma_UD + gamma_LD * gamma_UR + gamma_RD * gamma_UR + gamma_UD * gamma_UR
        - gamma_DR * gamma_DU - gamma_DR * gamma_LU - gamma_DR * gamma_RU - gamma_DU * gamma_UR)
        - gamma_UL * (gamma_DR * gamma_LD + gamma_DR * gamma_UD + gamma_LD * gamma_LR + gamma_LD * gamma_UR
        + gamma_LR * gamma_RD + gamma_LR * gamma_UD + gamma_RD * gamma_UR + gamma_UD * gamma_UR
        - gamma_DR * gamma_DU - gamma_DR * gamma_RU - gamma_DU * gamma_LR - gamma_DU * gamma_UR)
    )
    return (
        _provided(_conditions_1(alpha, gamma_DL, gamma_DR, gamma_DU, gamma_LD, gamma_LR, gamma_LU,
        gamma_RD, gamma_RL, gamma_RU, gamma_UD, gamma_UL, gamma_UR, v), -d_1 * v / n_1)
    )


@_checked
def diffusion(
    *, alpha: ArrayLike, gamma_DL: ArrayLike, gamma_DR: ArrayLike,
    gamma_DU: ArrayLike, gamma_LD: ArrayLike, gamma_LR: ArrayLike, gamma_LU: ArrayLike,
    gamma_RD: ArrayLike, gamma_RL: ArrayLike, gamma_RU: ArrayLike, gamma_UD: ArrayLike,
    gamma_UL: ArrayLike, gamma_UR: ArrayLike, v: ArrayLike,
) -> Array:
    """Diffusion constant."""
    _x1 = gamma_DR + gamma_LR
    _x2 = gamma_DU + gamma_LU + gamma_RU + gamma_UL
    n_1 = (
        gamma_DL * (_x1 * (gamma_DU + gamma_LU + gamma_RU + gamma_UD)
        + (gamma_DU + gamma_LU) * (gamma_RD + gamma_UR) + (gamma_RD + gamma_UD) * (gamma_RU + gamma_UR))
        + gamma_DR * (gamma_DU * gamma_UL
        + gamma_RL * (gamma_DU + gamma_LU + gamma_RU) + gamma_RU * gamma_UL)
        + gamma_LD * (_x1 * _x2 + gamma_RL * (gamma_DU + gamma_LU + gamma_RU + gamma_UR)
        + gamma_RU * gamma_UL + gamma_UR * (gamma_DU + gamma_LU + gamma_UL)) + gamma_RD * (gamma_LR * _x2
        + gamma_LU * gamma_UR + gamma_RL * (gamma_DU + gamma_LU + gamma_RU + gamma_UR)
        + gamma_UL * (gamma_DU + gamma_RU + gamma_UR))
        + gamma_UD * (gamma_LR * gamma_RU + gamma_LU * (gamma_DR + gamma_LR + gamma_RL + gamma_UR)
        + gamma_RL * (gamma_DR + gamma_RU + gamma_UR)
        + gamma_UL * (gamma_DR + gamma_LR + gamma_RU + gamma_UR)) + gamma_DU * gamma_RL * gamma_UR
        + gamma_DU * gamma_UL * (gamma_LR + gamma_UR)
    )
    d_1 = (
        gamma_DL * (gamma_DR * gamma_DU + gamma_DR * gamma_LU + gamma_DR * gamma_RU - gamma_DR * gamma_UD
        + gamma_DU * gamma_LR + gamma_DU * gamma_UR + gamma_LR * gamma_LU + gamma_LR * gamma_RU
        - gamma_LR * gamma_UD + gamma_LU * gamma_UR - gamma_RD * gamma_UR - gamma_UD * gamma_UR)
        - gamma_RL * (gamma_DR * gamma_UD + gamma_LD * gamma_UR + gamma_RD * gamma_UR + gamma_UD * gamma_UR
        - gamma_DR * gamma_DU - gamma_DR * gamma_LU - gamma_DR * gamma_RU - gamma_DU * gamma_UR)
        - gamma_UL * (gamma_DR * gamma_LD + gamma_DR * gamma_UD + gamma_LD * gamma_LR + gamma_LD * gamma_UR
        + gamma_LR * gamma_RD + gamma_LR * gamma_UD + gamma_RD * gamma_UR + gamma_UD * gamma_UR
        - gamma_DR * gamma_DU - gamma_DR * gamma_RU - gamma_DU * gamma_LR - gamma_DU * gamma_UR)
    )
    d_4 = (
        gamma_DL * gamma_DR + gamma_DL * gamma_LR + gamma_DL * gamma_UR + gamma_DR * gamma_RL
        + gamma_DR * gamma_UL + gamma_LR * gamma_UL + gamma_RL * gamma_UR + gamma_UL * gamma_UR
    )
    d_6 = (
        gamma_RD * (gamma_DL * gamma_DU + gamma_DL * gamma_LU + gamma_DL * gamma_RU - gamma_DU * gamma_LR
        + gamma_DU * gamma_RL + gamma_DU * gamma_UL - gamma_LR * gamma_LU - gamma_LR * gamma_RU
        + gamma_LU * gamma_RL - gamma_LU * gamma_UR + gamma_RL * gamma_RU + gamma_RU * gamma_UL)
        - gamma_LD * (gamma_DR * gamma_DU + gamma_DR * gamma_LU + gamma_DR * gamma_RU + gamma_DU * gamma_LR
        - gamma_DU * gamma_RL + gamma_DU * gamma_UR + gamma_LR * gamma_LU + gamma_LR * gamma_RU
        - gamma_LU * gamma_RL + gamma_LU * gamma_UR - gamma_RL * gamma_RU - gamma_RU * gamma_UL)
        - gamma_UD * (gamma_DR * gamma_LU + gamma_LR * gamma_LU + gamma_LR * gamma_RU + gamma_LU * gamma_UR
        - gamma_DL * gamma_RU - gamma_LU * gamma_RL - gamma_RL * gamma_RU - gamma_RU * gamma_UL)
    )
    d_10 = (
        gamma_DU * gamma_LD + gamma_DU * gamma_RD + gamma_LD * gamma_LU + gamma_LD * gamma_RU
        + gamma_LU * gamma_RD + gamma_LU * gamma_UD + gamma_RD * gamma_RU + gamma_RU * gamma_UD
    )
    pi_R = (
        (gamma_RL * d_10 + gamma_RU * (gamma_DL * gamma_UD + gamma_LD * gamma_UL + gamma_UD * gamma_UL)
        + gamma_DL * gamma_LU * gamma_RD + gamma_RD * (gamma_DL + gamma_UL) * (gamma_DU + gamma_RU)) / n_1
    )
    pi_L = (
        (gamma_LR * d_10 + gamma_LU * (gamma_DR * gamma_UD + gamma_RD * gamma_UR + gamma_UD * gamma_UR)
        + gamma_DR * gamma_LD * gamma_RU + gamma_LD * (gamma_DR + gamma_UR) * (gamma_DU + gamma_LU)) / n_1
    )
    pi_U = (
        (gamma_UD * d_4 + gamma_UR * (gamma_DL * gamma_RD + gamma_LD * gamma_RL + gamma_RD * gamma_RL)
        + gamma_DR * gamma_LD * gamma_UL + gamma_UL * (gamma_LD + gamma_RD) * (gamma_LR + gamma_UR)) / n_1
    )
    u_x = d_6 * v / n_1
    u_y = -d_1 * v / n_1
    g_1 = (
        (gamma_DU + gamma_RU + gamma_UD) * (gamma_DL - gamma_LR + gamma_RL + gamma_UL)
        + gamma_LD * (2 * gamma_DU + 2 * gamma_RU + gamma_UL + gamma_UR)
        + gamma_LU * (gamma_DL + 2 * gamma_LD - gamma_LR + gamma_RL + 2 * gamma_UD - gamma_UR)
    )
    g_2 = (
        (gamma_DU + gamma_LU + gamma_UD) * (gamma_RL - gamma_DR - gamma_LR - gamma_UR)
        - gamma_RD * (2 * gamma_DU + 2 * gamma_LU + gamma_UL + gamma_UR)
        + gamma_RU * (gamma_RL + gamma_UL - gamma_DR - gamma_LR - 2 * gamma_RD - 2 * gamma_UD)
    )
    g_3 = (
        gamma_LD * (gamma_DR + gamma_LR - gamma_RL + 2 * gamma_RU + gamma_UR)
        - gamma_LU * (gamma_DR + gamma_LR + 2 * gamma_RD - gamma_RL + gamma_UR)
        + (gamma_RU - gamma_RD) * (gamma_DL - gamma_LR + gamma_RL + gamma_UL)
    )
    g_4 = (
        (gamma_DL + gamma_LR + gamma_RL) * (gamma_DU + gamma_LU + gamma_RU - gamma_UD)
        + gamma_UL * (gamma_DU - gamma_LD + 2 * gamma_LR + gamma_RU - gamma_UD + 2 * gamma_UR)
        + gamma_UR * (2 * gamma_DL + gamma_LD + gamma_LU + 2 * gamma_RL)
    )
    g_5 = (
        (gamma_DR + gamma_LR + gamma_RL) * (gamma_DU + gamma_LU + gamma_RU - gamma_UD)
        + gamma_UL * (2 * gamma_DR + 2 * gamma_LR + gamma_RD + gamma_RU)
        + gamma_UR * (gamma_DU + gamma_LU - gamma_RD + 2 * gamma_RL - gamma_UD + 2 * gamma_UL)
    )
    g_6 = (
        (gamma_DL + gamma_UL) * (2 * gamma_DR + gamma_RD + gamma_RU + 2 * gamma_UR)
        + (gamma_DR + gamma_UR) * (gamma_LD + gamma_LU)
        + gamma_LR * (2 * gamma_DL + gamma_LD + gamma_LU + gamma_RD + gamma_RU + 2 * gamma_UL)
        + gamma_RL * (2 * gamma_DR + gamma_LD + gamma_LU + gamma_RD + gamma_RU + 2 * gamma_UR)
    )
    return (
        _provided(_conditions_1(alpha, gamma_DL, gamma_DR, gamma_DU, gamma_LD, gamma_LR, gamma_LU,
        gamma_RD, gamma_RL, gamma_RU, gamma_UD, gamma_UL, gamma_UR, v), v * (pi_R * g_1 * (v - u_x)
        + pi_U * g_6 * (v - u_y) - pi_L * g_2 * (u_x + v) - pi_L * g_5 * u_y - pi_R * g_4 * u_y
        - pi_U * g_3 * u_x) / (2 * alpha * n_1))
    )


@_checked
def diffusion_xx(
    *, alpha: ArrayLike, gamma_DL: ArrayLike, gamma_DR: ArrayLike,
    gamma_DU: ArrayLike, gamma_LD: ArrayLike, gamma_LR: ArrayLike, gamma_LU: ArrayLike,
    gamma_RD: ArrayLike, gamma_RL: ArrayLike, gamma_RU: ArrayLike, gamma_UD: ArrayLike,
    gamma_UL: ArrayLike, gamma_UR: ArrayLike, v: ArrayLike,
) -> Array:
    """Diffusion tensor."""
    _x1 = gamma_DR + gamma_LR
    _x2 = gamma_DU + gamma_LU + gamma_RU + gamma_UL
    n_1 = (
        gamma_DL * (_x1 * (gamma_DU + gamma_LU + gamma_RU + gamma_UD)
        + (gamma_DU + gamma_LU) * (gamma_RD + gamma_UR) + (gamma_RD + gamma_UD) * (gamma_RU + gamma_UR))
        + gamma_DR * (gamma_DU * gamma_UL
        + gamma_RL * (gamma_DU + gamma_LU + gamma_RU) + gamma_RU * gamma_UL)
        + gamma_LD * (_x1 * _x2 + gamma_RL * (gamma_DU + gamma_LU + gamma_RU + gamma_UR)
        + gamma_RU * gamma_UL + gamma_UR * (gamma_DU + gamma_LU + gamma_UL)) + gamma_RD * (gamma_LR * _x2
        + gamma_LU * gamma_UR + gamma_RL * (gamma_DU + gamma_LU + gamma_RU + gamma_UR)
        + gamma_UL * (gamma_DU + gamma_RU + gamma_UR))
        + gamma_UD * (gamma_LR * gamma_RU + gamma_LU * (gamma_DR + gamma_LR + gamma_RL + gamma_UR)
        + gamma_RL * (gamma_DR + gamma_RU + gamma_UR)
        + gamma_UL * (gamma_DR + gamma_LR + gamma_RU + gamma_UR)) + gamma_DU * gamma_RL * gamma_UR
        + gamma_DU * gamma_UL * (gamma_LR + gamma_UR)
    )
    d_4 = (
        gamma_DL * gamma_DR + gamma_DL * gamma_LR + gamma_DL * gamma_UR + gamma_DR * gamma_RL
        + gamma_DR * gamma_UL + gamma_LR * gamma_UL + gamma_RL * gamma_UR + gamma_UL * gamma_UR
    )
    d_6 = (
        gamma_RD * (gamma_DL * gamma_DU + gamma_DL * gamma_LU + gamma_DL * gamma_RU - gamma_DU * gamma_LR
        + gamma_DU * gamma_RL + gamma_DU * gamma_UL - gamma_LR * gamma_LU - gamma_LR * gamma_RU
        + gamma_LU * gamma_RL - gamma_LU * gamma_UR + gamma_RL * gamma_RU + gamma_RU * gamma_UL)
        - gamma_LD * (gamma_DR * gamma_DU + gamma_DR * gamma_LU + gamma_DR * gamma_RU + gamma_DU * gamma_LR
        - gamma_DU * gamma_RL + gamma_DU * gamma_UR + gamma_LR * gamma_LU + gamma_LR * gamma_RU
        - gamma_LU * gamma_RL + gamma_LU * gamma_UR - gamma_RL * gamma_RU - gamma_RU * gamma_UL)
        - gamma_UD * (gamma_DR * gamma_LU + gamma_LR * gamma_LU + gamma_LR * gamma_RU + gamma_LU * gamma_UR
        - gamma_DL * gamma_RU - gamma_LU * gamma_RL - gamma_RL * gamma_RU - gamma_RU * gamma_UL)
    )
    d_10 = (
        gamma_DU * gamma_LD + gamma_DU * gamma_RD + gamma_LD * gamma_LU + gamma_LD * gamma_RU
        + gamma_LU * gamma_RD + gamma_LU * gamma_UD + gamma_RD * gamma_RU + gamma_RU * gamma_UD
    )
    pi_R = (
        (gamma_RL * d_10 + gamma_RU * (gamma_DL * gamma_UD + gamma_LD * gamma_UL + gamma_UD * gamma_UL)
        + gamma_DL * gamma_LU * gamma_RD + gamma_RD * (gamma_DL + gamma_UL) * (gamma_DU + gamma_RU)) / n_1
    )
    pi_L = (
        (gamma_LR * d_10 + gamma_LU * (gamma_DR * gamma_UD + gamma_RD * gamma_UR + gamma_UD * gamma_UR)
        + gamma_DR * gamma_LD * gamma_RU + gamma_LD * (gamma_DR + gamma_UR) * (gamma_DU + gamma_LU)) / n_1
    )
    pi_U = (
        (gamma_UD * d_4 + gamma_UR * (gamma_DL * gamma_RD + gamma_LD * gamma_RL + gamma_RD * gamma_RL)
        + gamma_DR * gamma_LD * gamma_UL + gamma_UL * (gamma_LD + gamma_RD) * (gamma_LR + gamma_UR)) / n_1
    )
    u_x = d_6 * v / n_1
    g_1 = (
        (gamma_DU + gamma_RU + gamma_UD) * (gamma_DL - gamma_LR + gamma_RL + gamma_UL)
        + gamma_LD * (2 * gamma_DU + 2 * gamma_RU + gamma_UL + gamma_UR)
        + gamma_LU * (gamma_DL + 2 * gamma_LD - gamma_LR + gamma_RL + 2 * gamma_UD - gamma_UR)
    )
    g_2 = (
        (gamma_DU + gamma_LU + gamma_UD) * (gamma_RL - gamma_DR - gamma_LR - gamma_UR)
        - gamma_RD * (2 * gamma_DU + 2 * gamma_LU + gamma_UL + gamma_UR)
        + gamma_RU * (gamma_RL + gamma_UL - gamma_DR - gamma_LR - 2 * gamma_RD - 2 * gamma_UD)
    )
    g_3 = (
        gamma_LD * (gamma_DR + gamma_LR - gamma_RL + 2 * gamma_RU + gamma_UR)
        - gamma_LU * (gamma_DR + gamma_LR + 2 * gamma_RD - gamma_RL + gamma_UR)
        + (gamma_RU - gamma_RD) * (gamma_DL - gamma_LR + gamma_RL + gamma_UL)
    )
    return (
        _provided(_conditions_1(alpha, gamma_DL, gamma_DR, gamma_DU, gamma_LD, gamma_LR, gamma_LU,
        gamma_RD, gamma_RL, gamma_RU, gamma_UD, gamma_UL, gamma_UR, v), v * (pi_R * g_1 * (v - u_x)
        - pi_L * g_2 * (u_x + v) - pi_U * g_3 * u_x) / (alpha * n_1))
    )


@_checked
def diffusion_xy(
    *, alpha: ArrayLike, gamma_DL: ArrayLike, gamma_DR: ArrayLike,
    gamma_DU: ArrayLike, gamma_LD: ArrayLike, gamma_LR: ArrayLike, gamma_LU: ArrayLike,
    gamma_RD: ArrayLike, gamma_RL: ArrayLike, gamma_RU: ArrayLike, gamma_UD: ArrayLike,
    gamma_UL: ArrayLike, gamma_UR: ArrayLike, v: ArrayLike,
) -> Array:
    """Diffusion tensor."""
    _x1 = gamma_DR + gamma_LR
    _x2 = gamma_DU + gamma_LU + gamma_RU + gamma_UL
    n_1 = (
        gamma_DL * (_x1 * (gamma_DU + gamma_LU + gamma_RU + gamma_UD)
        + (gamma_DU + gamma_LU) * (gamma_RD + gamma_UR) + (gamma_RD + gamma_UD) * (gamma_RU + gamma_UR))
        + gamma_DR * (gamma_DU * gamma_UL
        + gamma_RL * (gamma_DU + gamma_LU + gamma_RU) + gamma_RU * gamma_UL)
        + gamma_LD * (_x1 * _x2 + gamma_RL * (gamma_DU + gamma_LU + gamma_RU + gamma_UR)
        + gamma_RU * gamma_UL + gamma_UR * (gamma_DU + gamma_LU + gamma_UL)) + gamma_RD * (gamma_LR * _x2
        + gamma_LU * gamma_UR + gamma_RL * (gamma_DU + gamma_LU + gamma_RU + gamma_UR)
        + gamma_UL * (gamma_DU + gamma_RU + gamma_UR))
        + gamma_UD * (gamma_LR * gamma_RU + gamma_LU * (gamma_DR + gamma_LR + gamma_RL + gamma_UR)
        + gamma_RL * (gamma_DR + gamma_RU + gamma_UR)
        + gamma_UL * (gamma_DR + gamma_LR + gamma_RU + gamma_UR)) + gamma_DU * gamma_RL * gamma_UR
        + gamma_DU * gamma_UL * (gamma_LR + gamma_UR)
    )
    d_1 = (
        gamma_DL * (gamma_DR * gamma_DU + gamma_DR * gamma_LU + gamma_DR * gamma_RU - gamma_DR * gamma_UD
        + gamma_DU * gamma_LR + gamma_DU * gamma_UR + gamma_LR * gamma_LU + gamma_LR * gamma_RU
        - gamma_LR * gamma_UD + gamma_LU * gamma_UR - gamma_RD * gamma_UR - gamma_UD * gamma_UR)
        - gamma_RL * (gamma_DR * gamma_UD + gamma_LD * gamma_UR + gamma_RD * gamma_UR + gamma_UD * gamma_UR
        - gamma_DR * gamma_DU - gamma_DR * gamma_LU - gamma_DR * gamma_RU - gamma_DU * gamma_UR)
        - gamma_UL * (gamma_DR * gamma_LD + gamma_DR * gamma_UD + gamma_LD * gamma_LR + gamma_LD * gamma_UR
        + gamma_LR * gamma_RD + gamma_LR * gamma_UD + gamma_RD * gamma_UR + gamma_UD * gamma_UR
        - gamma_DR * gamma_DU - gamma_DR * gamma_RU - gamma_DU * gamma_LR - gamma_DU * gamma_UR)
    )
    d_4 = (
        gamma_DL * gamma_DR + gamma_DL * gamma_LR + gamma_DL * gamma_UR + gamma_DR * gamma_RL
        + gamma_DR * gamma_UL + gamma_LR * gamma_UL + gamma_RL * gamma_UR + gamma_UL * gamma_UR
    )
    d_6 = (
        gamma_RD * (gamma_DL * gamma_DU + gamma_DL * gamma_LU + gamma_DL * gamma_RU - gamma_DU * gamma_LR
        + gamma_DU * gamma_RL + gamma_DU * gamma_UL - gamma_LR * gamma_LU - gamma_LR * gamma_RU
        + gamma_LU * gamma_RL - gamma_LU * gamma_UR + gamma_RL * gamma_RU + gamma_RU * gamma_UL)
        - gamma_LD * (gamma_DR * gamma_DU + gamma_DR * gamma_LU + gamma_DR * gamma_RU + gamma_DU * gamma_LR
        - gamma_DU * gamma_RL + gamma_DU * gamma_UR + gamma_LR * gamma_LU + gamma_LR * gamma_RU
        - gamma_LU * gamma_RL + gamma_LU * gamma_UR - gamma_RL * gamma_RU - gamma_RU * gamma_UL)
        - gamma_UD * (gamma_DR * gamma_LU + gamma_LR * gamma_LU + gamma_LR * gamma_RU + gamma_LU * gamma_UR
        - gamma_DL * gamma_RU - gamma_LU * gamma_RL - gamma_RL * gamma_RU - gamma_RU * gamma_UL)
    )
    d_10 = (
        gamma_DU * gamma_LD + gamma_DU * gamma_RD + gamma_LD * gamma_LU + gamma_LD * gamma_RU
        + gamma_LU * gamma_RD + gamma_LU * gamma_UD + gamma_RD * gamma_RU + gamma_RU * gamma_UD
    )
    pi_R = (
        (gamma_RL * d_10 + gamma_RU * (gamma_DL * gamma_UD + gamma_LD * gamma_UL + gamma_UD * gamma_UL)
        + gamma_DL * gamma_LU * gamma_RD + gamma_RD * (gamma_DL + gamma_UL) * (gamma_DU + gamma_RU)) / n_1
    )
    pi_L = (
        (gamma_LR * d_10 + gamma_LU * (gamma_DR * gamma_UD + gamma_RD * gamma_UR + gamma_UD * gamma_UR)
        + gamma_DR * gamma_LD * gamma_RU + gamma_LD * (gamma_DR + gamma_UR) * (gamma_DU + gamma_LU)) / n_1
    )
    pi_U = (
        (gamma_UD * d_4 + gamma_UR * (gamma_DL * gamma_RD + gamma_LD * gamma_RL + gamma_RD * gamma_RL)
        + gamma_DR * gamma_LD * gamma_UL + gamma_UL * (gamma_LD + gamma_RD) * (gamma_LR + gamma_UR)) / n_1
    )
    u_x = d_6 * v / n_1
    u_y = -d_1 * v / n_1
    g_1 = (
        (gamma_DU + gamma_RU + gamma_UD) * (gamma_DL - gamma_LR + gamma_RL + gamma_UL)
        + gamma_LD * (2 * gamma_DU + 2 * gamma_RU + gamma_UL + gamma_UR)
        + gamma_LU * (gamma_DL + 2 * gamma_LD - gamma_LR + gamma_RL + 2 * gamma_UD - gamma_UR)
    )
    g_2 = (
        (gamma_DU + gamma_LU + gamma_UD) * (gamma_RL - gamma_DR - gamma_LR - gamma_UR)
        - gamma_RD * (2 * gamma_DU + 2 * gamma_LU + gamma_UL + gamma_UR)
        + gamma_RU * (gamma_RL + gamma_UL - gamma_DR - gamma_LR - 2 * gamma_RD - 2 * gamma_UD)
    )
    g_3 = (
        gamma_LD * (gamma_DR + gamma_LR - gamma_RL + 2 * gamma_RU + gamma_UR)
        - gamma_LU * (gamma_DR + gamma_LR + 2 * gamma_RD - gamma_RL + gamma_UR)
        + (gamma_RU - gamma_RD) * (gamma_DL - gamma_LR + gamma_RL + gamma_UL)
    )
    g_4 = (
        (gamma_DL + gamma_LR + gamma_RL) * (gamma_DU + gamma_LU + gamma_RU - gamma_UD)
        + gamma_UL * (gamma_DU - gamma_LD + 2 * gamma_LR + gamma_RU - gamma_UD + 2 * gamma_UR)
        + gamma_UR * (2 * gamma_DL + gamma_LD + gamma_LU + 2 * gamma_RL)
    )
    g_5 = (
        (gamma_DR + gamma_LR + gamma_RL) * (gamma_DU + gamma_LU + gamma_RU - gamma_UD)
        + gamma_UL * (2 * gamma_DR + 2 * gamma_LR + gamma_RD + gamma_RU)
        + gamma_UR * (gamma_DU + gamma_LU - gamma_RD + 2 * gamma_RL - gamma_UD + 2 * gamma_UL)
    )
    g_6 = (
        (gamma_DL + gamma_UL) * (2 * gamma_DR + gamma_RD + gamma_RU + 2 * gamma_UR)
        + (gamma_DR + gamma_UR) * (gamma_LD + gamma_LU)
        + gamma_LR * (2 * gamma_DL + gamma_LD + gamma_LU + gamma_RD + gamma_RU + 2 * gamma_UL)
        + gamma_RL * (2 * gamma_DR + gamma_LD + gamma_LU + gamma_RD + gamma_RU + 2 * gamma_UR)
    )
    return (
        _provided(_conditions_1(alpha, gamma_DL, gamma_DR, gamma_DU, gamma_LD, gamma_LR, gamma_LU,
        gamma_RD, gamma_RL, gamma_RU, gamma_UD, gamma_UL, gamma_UR, v), v * (pi_R * g_4 * (v - u_x)
        + pi_U * g_3 * (v - u_y) - pi_L * g_2 * u_y - pi_L * g_5 * (u_x + v) - pi_R * g_1 * u_y
        - pi_U * g_6 * u_x) / (2 * alpha * n_1))
    )


@_checked
def diffusion_yy(
    *, alpha: ArrayLike, gamma_DL: ArrayLike, gamma_DR: ArrayLike,
    gamma_DU: ArrayLike, gamma_LD: ArrayLike, gamma_LR: ArrayLike, gamma_LU: ArrayLike,
    gamma_RD: ArrayLike, gamma_RL: ArrayLike, gamma_RU: ArrayLike, gamma_UD: ArrayLike,
    gamma_UL: ArrayLike, gamma_UR: ArrayLike, v: ArrayLike,
) -> Array:
    """Diffusion tensor."""
    _x1 = gamma_DR + gamma_LR
    _x2 = gamma_DU + gamma_LU + gamma_RU + gamma_UL
    n_1 = (
        gamma_DL * (_x1 * (gamma_DU + gamma_LU + gamma_RU + gamma_UD)
        + (gamma_DU + gamma_LU) * (gamma_RD + gamma_UR) + (gamma_RD + gamma_UD) * (gamma_RU + gamma_UR))
        + gamma_DR * (gamma_DU * gamma_UL
        + gamma_RL * (gamma_DU + gamma_LU + gamma_RU) + gamma_RU * gamma_UL)
        + gamma_LD * (_x1 * _x2 + gamma_RL * (gamma_DU + gamma_LU + gamma_RU + gamma_UR)
        + gamma_RU * gamma_UL + gamma_UR * (gamma_DU + gamma_LU + gamma_UL)) + gamma_RD * (gamma_LR * _x2
        + gamma_LU * gamma_UR + gamma_RL * (gamma_DU + gamma_LU + gamma_RU + gamma_UR)
        + gamma_UL * (gamma_DU + gamma_RU + gamma_UR))
        + gamma_UD * (gamma_LR * gamma_RU + gamma_LU * (gamma_DR + gamma_LR + gamma_RL + gamma_UR)
        + gamma_RL * (gamma_DR + gamma_RU + gamma_UR)
        + gamma_UL * (gamma_DR + gamma_LR + gamma_RU + gamma_UR)) + gamma_DU * gamma_RL * gamma_UR
        + gamma_DU * gamma_UL * (gamma_LR + gamma_UR)
    )
    d_1 = (
        gamma_DL * (gamma_DR * gamma_DU + gamma_DR * gamma_LU + gamma_DR * gamma_RU - gamma_DR * gamma_UD
        + gamma_DU * gamma_LR + gamma_DU * gamma_UR + gamma_LR * gamma_LU + gamma_LR * gamma_RU
        - gamma_LR * gamma_UD + gamma_LU * gamma_UR - gamma_RD * gamma_UR - gamma_UD * gamma_UR)
        - gamma_RL * (gamma_DR * gamma_UD + gamma_LD * gamma_UR + gamma_RD * gamma_UR + gamma_UD * gamma_UR
        - gamma_DR * gamma_DU - gamma_DR * gamma_LU - gamma_DR * gamma_RU - gamma_DU * gamma_UR)
        - gamma_UL * (gamma_DR * gamma_LD + gamma_DR * gamma_UD + gamma_LD * gamma_LR + gamma_LD * gamma_UR
        + gamma_LR * gamma_RD + gamma_LR * gamma_UD + gamma_RD * gamma_UR + gamma_UD * gamma_UR
        - gamma_DR * gamma_DU - gamma_DR * gamma_RU - gamma_DU * gamma_LR - gamma_DU * gamma_UR)
    )
    d_4 = (
        gamma_DL * gamma_DR + gamma_DL * gamma_LR + gamma_DL * gamma_UR + gamma_DR * gamma_RL
        + gamma_DR * gamma_UL + gamma_LR * gamma_UL + gamma_RL * gamma_UR + gamma_UL * gamma_UR
    )
    d_10 = (
        gamma_DU * gamma_LD + gamma_DU * gamma_RD + gamma_LD * gamma_LU + gamma_LD * gamma_RU
        + gamma_LU * gamma_RD + gamma_LU * gamma_UD + gamma_RD * gamma_RU + gamma_RU * gamma_UD
    )
    pi_R = (
        (gamma_RL * d_10 + gamma_RU * (gamma_DL * gamma_UD + gamma_LD * gamma_UL + gamma_UD * gamma_UL)
        + gamma_DL * gamma_LU * gamma_RD + gamma_RD * (gamma_DL + gamma_UL) * (gamma_DU + gamma_RU)) / n_1
    )
    pi_L = (
        (gamma_LR * d_10 + gamma_LU * (gamma_DR * gamma_UD + gamma_RD * gamma_UR + gamma_UD * gamma_UR)
        + gamma_DR * gamma_LD * gamma_RU + gamma_LD * (gamma_DR + gamma_UR) * (gamma_DU + gamma_LU)) / n_1
    )
    pi_U = (
        (gamma_UD * d_4 + gamma_UR * (gamma_DL * gamma_RD + gamma_LD * gamma_RL + gamma_RD * gamma_RL)
        + gamma_DR * gamma_LD * gamma_UL + gamma_UL * (gamma_LD + gamma_RD) * (gamma_LR + gamma_UR)) / n_1
    )
    u_y = -d_1 * v / n_1
    g_4 = (
        (gamma_DL + gamma_LR + gamma_RL) * (gamma_DU + gamma_LU + gamma_RU - gamma_UD)
        + gamma_UL * (gamma_DU - gamma_LD + 2 * gamma_LR + gamma_RU - gamma_UD + 2 * gamma_UR)
        + gamma_UR * (2 * gamma_DL + gamma_LD + gamma_LU + 2 * gamma_RL)
    )
    g_5 = (
        (gamma_DR + gamma_LR + gamma_RL) * (gamma_DU + gamma_LU + gamma_RU - gamma_UD)
        + gamma_UL * (2 * gamma_DR + 2 * gamma_LR + gamma_RD + gamma_RU)
        + gamma_UR * (gamma_DU + gamma_LU - gamma_RD + 2 * gamma_RL - gamma_UD + 2 * gamma_UL)
    )
    g_6 = (
        (gamma_DL + gamma_UL) * (2 * gamma_DR + gamma_RD + gamma_RU + 2 * gamma_UR)
        + (gamma_DR + gamma_UR) * (gamma_LD + gamma_LU)
        + gamma_LR * (2 * gamma_DL + gamma_LD + gamma_LU + gamma_RD + gamma_RU + 2 * gamma_UL)
        + gamma_RL * (2 * gamma_DR + gamma_LD + gamma_LU + gamma_RD + gamma_RU + 2 * gamma_UR)
    )
    return (
        _provided(_conditions_1(alpha, gamma_DL, gamma_DR, gamma_DU, gamma_LD, gamma_LR, gamma_LU,
        gamma_RD, gamma_RL, gamma_RU, gamma_UD, gamma_UL, gamma_UR, v), v * (pi_U * g_6 * (v - u_y)
        - u_y * (pi_L * g_5 + pi_R * g_4)) / (alpha * n_1))
    )


@_checked
def odd_diffusivity(
    *, alpha: ArrayLike, gamma_DL: ArrayLike, gamma_DR: ArrayLike,
    gamma_DU: ArrayLike, gamma_LD: ArrayLike, gamma_LR: ArrayLike, gamma_LU: ArrayLike,
    gamma_RD: ArrayLike, gamma_RL: ArrayLike, gamma_RU: ArrayLike, gamma_UD: ArrayLike,
    gamma_UL: ArrayLike, gamma_UR: ArrayLike, v: ArrayLike,
) -> Array:
    """Odd diffusivity."""
    _x1 = gamma_DR + gamma_LR
    _x2 = gamma_DU + gamma_LU + gamma_RU + gamma_UL
    n_1 = (
        gamma_DL * (_x1 * (gamma_DU + gamma_LU + gamma_RU + gamma_UD)
        + (gamma_DU + gamma_LU) * (gamma_RD + gamma_UR) + (gamma_RD + gamma_UD) * (gamma_RU + gamma_UR))
        + gamma_DR * (gamma_DU * gamma_UL
        + gamma_RL * (gamma_DU + gamma_LU + gamma_RU) + gamma_RU * gamma_UL)
        + gamma_LD * (_x1 * _x2 + gamma_RL * (gamma_DU + gamma_LU + gamma_RU + gamma_UR)
        + gamma_RU * gamma_UL + gamma_UR * (gamma_DU + gamma_LU + gamma_UL)) + gamma_RD * (gamma_LR * _x2
        + gamma_LU * gamma_UR + gamma_RL * (gamma_DU + gamma_LU + gamma_RU + gamma_UR)
        + gamma_UL * (gamma_DU + gamma_RU + gamma_UR))
        + gamma_UD * (gamma_LR * gamma_RU + gamma_LU * (gamma_DR + gamma_LR + gamma_RL + gamma_UR)
        + gamma_RL * (gamma_DR + gamma_RU + gamma_UR)
        + gamma_UL * (gamma_DR + gamma_LR + gamma_RU + gamma_UR)) + gamma_DU * gamma_RL * gamma_UR
        + gamma_DU * gamma_UL * (gamma_LR + gamma_UR)
    )
    d_1 = (
        gamma_DL * (gamma_DR * gamma_DU + gamma_DR * gamma_LU + gamma_DR * gamma_RU - gamma_DR * gamma_UD
        + gamma_DU * gamma_LR + gamma_DU * gamma_UR + gamma_LR * gamma_LU + gamma_LR * gamma_RU
        - gamma_LR * gamma_UD + gamma_LU * gamma_UR - gamma_RD * gamma_UR - gamma_UD * gamma_UR)
        - gamma_RL * (gamma_DR * gamma_UD + gamma_LD * gamma_UR + gamma_RD * gamma_UR + gamma_UD * gamma_UR
        - gamma_DR * gamma_DU - gamma_DR * gamma_LU - gamma_DR * gamma_RU - gamma_DU * gamma_UR)
        - gamma_UL * (gamma_DR * gamma_LD + gamma_DR * gamma_UD + gamma_LD * gamma_LR + gamma_LD * gamma_UR
        + gamma_LR * gamma_RD + gamma_LR * gamma_UD + gamma_RD * gamma_UR + gamma_UD * gamma_UR
        - gamma_DR * gamma_DU - gamma_DR * gamma_RU - gamma_DU * gamma_LR - gamma_DU * gamma_UR)
    )
    d_4 = (
        gamma_DL * gamma_DR + gamma_DL * gamma_LR + gamma_DL * gamma_UR + gamma_DR * gamma_RL
        + gamma_DR * gamma_UL + gamma_LR * gamma_UL + gamma_RL * gamma_UR + gamma_UL * gamma_UR
    )
    d_6 = (
        gamma_RD * (gamma_DL * gamma_DU + gamma_DL * gamma_LU + gamma_DL * gamma_RU - gamma_DU * gamma_LR
        + gamma_DU * gamma_RL + gamma_DU * gamma_UL - gamma_LR * gamma_LU - gamma_LR * gamma_RU
        + gamma_LU * gamma_RL - gamma_LU * gamma_UR + gamma_RL * gamma_RU + gamma_RU * gamma_UL)
        - gamma_LD * (gamma_DR * gamma_DU + gamma_DR * gamma_LU + gamma_DR * gamma_RU + gamma_DU * gamma_LR
        - gamma_DU * gamma_RL + gamma_DU * gamma_UR + gamma_LR * gamma_LU + gamma_LR * gamma_RU
        - gamma_LU * gamma_RL + gamma_LU * gamma_UR - gamma_RL * gamma_RU - gamma_RU * gamma_UL)
        - gamma_UD * (gamma_DR * gamma_LU + gamma_LR * gamma_LU + gamma_LR * gamma_RU + gamma_LU * gamma_UR
        - gamma_DL * gamma_RU - gamma_LU * gamma_RL - gamma_RL * gamma_RU - gamma_RU * gamma_UL)
    )
    d_10 = (
        gamma_DU * gamma_LD + gamma_DU * gamma_RD + gamma_LD * gamma_LU + gamma_LD * gamma_RU
        + gamma_LU * gamma_RD + gamma_LU * gamma_UD + gamma_RD * gamma_RU + gamma_RU * gamma_UD
    )
    pi_R = (
        (gamma_RL * d_10 + gamma_RU * (gamma_DL * gamma_UD + gamma_LD * gamma_UL + gamma_UD * gamma_UL)
        + gamma_DL * gamma_LU * gamma_RD + gamma_RD * (gamma_DL + gamma_UL) * (gamma_DU + gamma_RU)) / n_1
    )
    pi_L = (
        (gamma_LR * d_10 + gamma_LU * (gamma_DR * gamma_UD + gamma_RD * gamma_UR + gamma_UD * gamma_UR)
        + gamma_DR * gamma_LD * gamma_RU + gamma_LD * (gamma_DR + gamma_UR) * (gamma_DU + gamma_LU)) / n_1
    )
    pi_U = (
        (gamma_UD * d_4 + gamma_UR * (gamma_DL * gamma_RD + gamma_LD * gamma_RL + gamma_RD * gamma_RL)
        + gamma_DR * gamma_LD * gamma_UL + gamma_UL * (gamma_LD + gamma_RD) * (gamma_LR + gamma_UR)) / n_1
    )
    u_x = d_6 * v / n_1
    u_y = -d_1 * v / n_1
    g_1 = (
        (gamma_DU + gamma_RU + gamma_UD) * (gamma_DL - gamma_LR + gamma_RL + gamma_UL)
        + gamma_LD * (2 * gamma_DU + 2 * gamma_RU + gamma_UL + gamma_UR)
        + gamma_LU * (gamma_DL + 2 * gamma_LD - gamma_LR + gamma_RL + 2 * gamma_UD - gamma_UR)
    )
    g_2 = (
        (gamma_DU + gamma_LU + gamma_UD) * (gamma_RL - gamma_DR - gamma_LR - gamma_UR)
        - gamma_RD * (2 * gamma_DU + 2 * gamma_LU + gamma_UL + gamma_UR)
        + gamma_RU * (gamma_RL + gamma_UL - gamma_DR - gamma_LR - 2 * gamma_RD - 2 * gamma_UD)
    )
    g_3 = (
        gamma_LD * (gamma_DR + gamma_LR - gamma_RL + 2 * gamma_RU + gamma_UR)
        - gamma_LU * (gamma_DR + gamma_LR + 2 * gamma_RD - gamma_RL + gamma_UR)
        + (gamma_RU - gamma_RD) * (gamma_DL - gamma_LR + gamma_RL + gamma_UL)
    )
    g_4 = (
        (gamma_DL + gamma_LR + gamma_RL) * (gamma_DU + gamma_LU + gamma_RU - gamma_UD)
        + gamma_UL * (gamma_DU - gamma_LD + 2 * gamma_LR + gamma_RU - gamma_UD + 2 * gamma_UR)
        + gamma_UR * (2 * gamma_DL + gamma_LD + gamma_LU + 2 * gamma_RL)
    )
    g_5 = (
        (gamma_DR + gamma_LR + gamma_RL) * (gamma_DU + gamma_LU + gamma_RU - gamma_UD)
        + gamma_UL * (2 * gamma_DR + 2 * gamma_LR + gamma_RD + gamma_RU)
        + gamma_UR * (gamma_DU + gamma_LU - gamma_RD + 2 * gamma_RL - gamma_UD + 2 * gamma_UL)
    )
    g_6 = (
        (gamma_DL + gamma_UL) * (2 * gamma_DR + gamma_RD + gamma_RU + 2 * gamma_UR)
        + (gamma_DR + gamma_UR) * (gamma_LD + gamma_LU)
        + gamma_LR * (2 * gamma_DL + gamma_LD + gamma_LU + gamma_RD + gamma_RU + 2 * gamma_UL)
        + gamma_RL * (2 * gamma_DR + gamma_LD + gamma_LU + gamma_RD + gamma_RU + 2 * gamma_UR)
    )
    return (
        _provided(_conditions_1(alpha, gamma_DL, gamma_DR, gamma_DU, gamma_LD, gamma_LR, gamma_LU,
        gamma_RD, gamma_RL, gamma_RU, gamma_UD, gamma_UL, gamma_UR, v), v * (pi_L * g_2 * u_y
        - pi_L * g_5 * (u_x + v) + pi_R * g_1 * u_y + pi_R * g_4 * (v - u_x) - pi_U * g_3 * (v - u_y)
        - pi_U * g_6 * u_x) / (2 * alpha * n_1))
    )


@_checked
def diffusive_limit(
    k_x: ArrayLike, k_y: ArrayLike, s: ArrayLike, *,
    alpha: ArrayLike, gamma_DL: ArrayLike, gamma_DR: ArrayLike, gamma_DU: ArrayLike,
    gamma_LD: ArrayLike, gamma_LR: ArrayLike, gamma_LU: ArrayLike, gamma_RD: ArrayLike,
    gamma_RL: ArrayLike, gamma_RU: ArrayLike, gamma_UD: ArrayLike, gamma_UL: ArrayLike,
    gamma_UR: ArrayLike, v: ArrayLike,
) -> Array:
    """Diffusive limit.

    the walk drifts, so this is advection at the velocity u with diffusion, not a limit at fixed v^2/alpha.
    """
    _x1 = gamma_DR + gamma_LR
    _x2 = gamma_DU + gamma_LU + gamma_RU + gamma_UL
    n_1 = (
        gamma_DL * (_x1 * (gamma_DU + gamma_LU + gamma_RU + gamma_UD)
        + (gamma_DU + gamma_LU) * (gamma_RD + gamma_UR) + (gamma_RD + gamma_UD) * (gamma_RU + gamma_UR))
        + gamma_DR * (gamma_DU * gamma_UL
        + gamma_RL * (gamma_DU + gamma_LU + gamma_RU) + gamma_RU * gamma_UL)
        + gamma_LD * (_x1 * _x2 + gamma_RL * (gamma_DU + gamma_LU + gamma_RU + gamma_UR)
        + gamma_RU * gamma_UL + gamma_UR * (gamma_DU + gamma_LU + gamma_UL)) + gamma_RD * (gamma_LR * _x2
        + gamma_LU * gamma_UR + gamma_RL * (gamma_DU + gamma_LU + gamma_RU + gamma_UR)
        + gamma_UL * (gamma_DU + gamma_RU + gamma_UR))
        + gamma_UD * (gamma_LR * gamma_RU + gamma_LU * (gamma_DR + gamma_LR + gamma_RL + gamma_UR)
        + gamma_RL * (gamma_DR + gamma_RU + gamma_UR)
        + gamma_UL * (gamma_DR + gamma_LR + gamma_RU + gamma_UR)) + gamma_DU * gamma_RL * gamma_UR
        + gamma_DU * gamma_UL * (gamma_LR + gamma_UR)
    )
    d_1 = (
        gamma_DL * (gamma_DR * gamma_DU + gamma_DR * gamma_LU + gamma_DR * gamma_RU - gamma_DR * gamma_UD
        + gamma_DU * gamma_LR + gamma_DU * gamma_UR + gamma_LR * gamma_LU + gamma_LR * gamma_RU
        - gamma_LR * gamma_UD + gamma_LU * gamma_UR - gamma_RD * gamma_UR - gamma_UD * gamma_UR)
        - gamma_RL * (gamma_DR * gamma_UD + gamma_LD * gamma_UR + gamma_RD * gamma_UR + gamma_UD * gamma_UR
        - gamma_DR * gamma_DU - gamma_DR * gamma_LU - gamma_DR * gamma_RU - gamma_DU * gamma_UR)
        - gamma_UL * (gamma_DR * gamma_LD + gamma_DR * gamma_UD + gamma_LD * gamma_LR + gamma_LD * gamma_UR
        + gamma_LR * gamma_RD + gamma_LR * gamma_UD + gamma_RD * gamma_UR + gamma_UD * gamma_UR
        - gamma_DR * gamma_DU - gamma_DR * gamma_RU - gamma_DU * gamma_LR - gamma_DU * gamma_UR)
    )
    d_4 = (
        gamma_DL * gamma_DR + gamma_DL * gamma_LR + gamma_DL * gamma_UR + gamma_DR * gamma_RL
        + gamma_DR * gamma_UL + gamma_LR * gamma_UL + gamma_RL * gamma_UR + gamma_UL * gamma_UR
    )
    d_6 = (
        gamma_RD * (gamma_DL * gamma_DU + gamma_DL * gamma_LU + gamma_DL * gamma_RU - gamma_DU * gamma_LR
        + gamma_DU * gamma_RL + gamma_DU * gamma_UL - gamma_LR * gamma_LU - gamma_LR * gamma_RU
        + gamma_LU * gamma_RL - gamma_LU * gamma_UR + gamma_RL * gamma_RU + gamma_RU * gamma_UL)
        - gamma_LD * (gamma_DR * gamma_DU + gamma_DR * gamma_LU + gamma_DR * gamma_RU + gamma_DU * gamma_LR
        - gamma_DU * gamma_RL + gamma_DU * gamma_UR + gamma_LR * gamma_LU + gamma_LR * gamma_RU
        - gamma_LU * gamma_RL + gamma_LU * gamma_UR - gamma_RL * gamma_RU - gamma_RU * gamma_UL)
        - gamma_UD * (gamma_DR * gamma_LU + gamma_LR * gamma_LU + gamma_LR * gamma_RU + gamma_LU * gamma_UR
        - gamma_DL * gamma_RU - gamma_LU * gamma_RL - gamma_RL * gamma_RU - gamma_RU * gamma_UL)
    )
    d_10 = (
        gamma_DU * gamma_LD + gamma_DU * gamma_RD + gamma_LD * gamma_LU + gamma_LD * gamma_RU
        + gamma_LU * gamma_RD + gamma_LU * gamma_UD + gamma_RD * gamma_RU + gamma_RU * gamma_UD
    )
    pi_R = (
        (gamma_RL * d_10 + gamma_RU * (gamma_DL * gamma_UD + gamma_LD * gamma_UL + gamma_UD * gamma_UL)
        + gamma_DL * gamma_LU * gamma_RD + gamma_RD * (gamma_DL + gamma_UL) * (gamma_DU + gamma_RU)) / n_1
    )
    pi_L = (
        (gamma_LR * d_10 + gamma_LU * (gamma_DR * gamma_UD + gamma_RD * gamma_UR + gamma_UD * gamma_UR)
        + gamma_DR * gamma_LD * gamma_RU + gamma_LD * (gamma_DR + gamma_UR) * (gamma_DU + gamma_LU)) / n_1
    )
    pi_U = (
        (gamma_UD * d_4 + gamma_UR * (gamma_DL * gamma_RD + gamma_LD * gamma_RL + gamma_RD * gamma_RL)
        + gamma_DR * gamma_LD * gamma_UL + gamma_UL * (gamma_LD + gamma_RD) * (gamma_LR + gamma_UR)) / n_1
    )
    u_x = d_6 * v / n_1
    u_y = -d_1 * v / n_1
    g_1 = (
        (gamma_DU + gamma_RU + gamma_UD) * (gamma_DL - gamma_LR + gamma_RL + gamma_UL)
        + gamma_LD * (2 * gamma_DU + 2 * gamma_RU + gamma_UL + gamma_UR)
        + gamma_LU * (gamma_DL + 2 * gamma_LD - gamma_LR + gamma_RL + 2 * gamma_UD - gamma_UR)
    )
    g_2 = (
        (gamma_DU + gamma_LU + gamma_UD) * (gamma_RL - gamma_DR - gamma_LR - gamma_UR)
        - gamma_RD * (2 * gamma_DU + 2 * gamma_LU + gamma_UL + gamma_UR)
        + gamma_RU * (gamma_RL + gamma_UL - gamma_DR - gamma_LR - 2 * gamma_RD - 2 * gamma_UD)
    )
    g_3 = (
        gamma_LD * (gamma_DR + gamma_LR - gamma_RL + 2 * gamma_RU + gamma_UR)
        - gamma_LU * (gamma_DR + gamma_LR + 2 * gamma_RD - gamma_RL + gamma_UR)
        + (gamma_RU - gamma_RD) * (gamma_DL - gamma_LR + gamma_RL + gamma_UL)
    )
    g_4 = (
        (gamma_DL + gamma_LR + gamma_RL) * (gamma_DU + gamma_LU + gamma_RU - gamma_UD)
        + gamma_UL * (gamma_DU - gamma_LD + 2 * gamma_LR + gamma_RU - gamma_UD + 2 * gamma_UR)
        + gamma_UR * (2 * gamma_DL + gamma_LD + gamma_LU + 2 * gamma_RL)
    )
    g_5 = (
        (gamma_DR + gamma_LR + gamma_RL) * (gamma_DU + gamma_LU + gamma_RU - gamma_UD)
        + gamma_UL * (2 * gamma_DR + 2 * gamma_LR + gamma_RD + gamma_RU)
        + gamma_UR * (gamma_DU + gamma_LU - gamma_RD + 2 * gamma_RL - gamma_UD + 2 * gamma_UL)
    )
    g_6 = (
        (gamma_DL + gamma_UL) * (2 * gamma_DR + gamma_RD + gamma_RU + 2 * gamma_UR)
        + (gamma_DR + gamma_UR) * (gamma_LD + gamma_LU)
        + gamma_LR * (2 * gamma_DL + gamma_LD + gamma_LU + gamma_RD + gamma_RU + 2 * gamma_UL)
        + gamma_RL * (2 * gamma_DR + gamma_LD + gamma_LU + gamma_RD + gamma_RU + 2 * gamma_UR)
    )
    D_xx = v * (pi_R * g_1 * (v - u_x) - pi_L * g_2 * (u_x + v) - pi_U * g_3 * u_x) / (alpha * n_1)
    D_xy = (
        v * (pi_R * g_4 * (v - u_x) + pi_U * g_3 * (v - u_y) - pi_L * g_2 * u_y - pi_L * g_5 * (u_x + v)
        - pi_R * g_1 * u_y - pi_U * g_6 * u_x) / (2 * alpha * n_1)
    )
    D_yy = v * (pi_U * g_6 * (v - u_y) - u_y * (pi_L * g_5 + pi_R * g_4)) / (alpha * n_1)
    return (
        _provided(_conditions_1(alpha, gamma_DL, gamma_DR, gamma_DU, gamma_LD, gamma_LR,
        gamma_LU, gamma_RD, gamma_RL, gamma_RU, gamma_UD, gamma_UL, gamma_UR, v), 1 / (s
        - 1j * (u_x * k_x + u_y * k_y) + D_xx * k_x**2 + 2 * D_xy * k_x * k_y + D_yy * k_y**2))
    )


@_checked
def scattering(
    k_x: ArrayLike, k_y: ArrayLike, t: ArrayLike, *,
    alpha: ArrayLike, gamma_DL: ArrayLike, gamma_DR: ArrayLike, gamma_DU: ArrayLike,
    gamma_LD: ArrayLike, gamma_LR: ArrayLike, gamma_LU: ArrayLike, gamma_RD: ArrayLike,
    gamma_RL: ArrayLike, gamma_RU: ArrayLike, gamma_UD: ArrayLike, gamma_UL: ArrayLike,
    gamma_UR: ArrayLike, v: ArrayLike,
) -> Array:
    """Intermediate scattering function.

    F = sum(exp((Q + diag(i k.v - D k**2)) t) p0), for the Markov chain in _chain.
    """
    return _from_modes(
        [k_x, k_y], t, [alpha, gamma_DL, gamma_DR, gamma_DU, gamma_LD, gamma_LR, gamma_LU, gamma_RD,
        gamma_RL, gamma_RU, gamma_UD, gamma_UL, gamma_UR, v], even=False
    )


def _check(
    alpha: Any, gamma_DL: Any, gamma_DR: Any, gamma_DU: Any,
    gamma_LD: Any, gamma_LR: Any, gamma_LU: Any, gamma_RD: Any,
    gamma_RL: Any, gamma_RU: Any, gamma_UD: Any, gamma_UL: Any,
    gamma_UR: Any, v: Any,
) -> None:
    """Refuse parameters for which the walk does not exist."""
    _require(
        'the probability of R -> R, 1 - gamma_DR - gamma_LR - gamma_UR,', 1 - gamma_DR - gamma_LR - gamma_UR
    )
    _require('the probability of L -> R, gamma_RL,', gamma_RL)
    _require('the probability of U -> R, gamma_RU,', gamma_RU)
    _require('the probability of D -> R, gamma_RD,', gamma_RD)
    _require('the probability of R -> L, gamma_LR,', gamma_LR)
    _require(
        'the probability of L -> L, 1 - gamma_DL - gamma_RL - gamma_UL,', 1 - gamma_DL - gamma_RL - gamma_UL
    )
    _require('the probability of U -> L, gamma_LU,', gamma_LU)
    _require('the probability of D -> L, gamma_LD,', gamma_LD)
    _require('the probability of R -> U, gamma_UR,', gamma_UR)
    _require('the probability of L -> U, gamma_UL,', gamma_UL)
    _require(
        'the probability of U -> U, 1 - gamma_DU - gamma_LU - gamma_RU,', 1 - gamma_DU - gamma_LU - gamma_RU
    )
    _require('the probability of D -> U, gamma_UD,', gamma_UD)
    _require('the probability of R -> D, gamma_DR,', gamma_DR)
    _require('the probability of L -> D, gamma_DL,', gamma_DL)
    _require('the probability of U -> D, gamma_DU,', gamma_DU)
    _require(
        'the probability of D -> D, 1 - gamma_LD - gamma_RD - gamma_UD,', 1 - gamma_LD - gamma_RD - gamma_UD
    )
    _require('the tumbling rate of state R, alpha,', alpha)


def _chain(
    _count: Any, alpha: Any, gamma_DL: Any, gamma_DR: Any,
    gamma_DU: Any, gamma_LD: Any, gamma_LR: Any, gamma_LU: Any,
    gamma_RD: Any, gamma_RL: Any, gamma_RU: Any, gamma_UD: Any,
    gamma_UL: Any, gamma_UR: Any, v: Any,
) -> _Chain:
    """The Markov chain, for _count sets of parameters. _rates[:, m, n] is the rate of going from state n to m."""
    _rates, _velocity = np.zeros((_count, 4, 4)), np.zeros((_count, 2, 4))
    _diffusivity, _start = np.zeros((2, _count, 4))
    _rates[:, 0, 1] = alpha * gamma_RL
    _rates[:, 0, 2] = alpha * gamma_RU
    _rates[:, 0, 3] = alpha * gamma_RD
    _rates[:, 1, 0] = alpha * gamma_LR
    _rates[:, 1, 2] = alpha * gamma_LU
    _rates[:, 1, 3] = alpha * gamma_LD
    _rates[:, 2, 0] = alpha * gamma_UR
    _rates[:, 2, 1] = alpha * gamma_UL
    _rates[:, 2, 3] = alpha * gamma_UD
    _rates[:, 3, 0] = alpha * gamma_DR
    _rates[:, 3, 1] = alpha * gamma_DL
    _rates[:, 3, 2] = alpha * gamma_DU
    _velocity[:, 0, 0] = _velocity[:, 1, 2] = v
    _velocity[:, 0, 1] = _velocity[:, 1, 3] = -v
    _start[:, 0] = _start[:, 1] = _start[:, 2] = _start[:, 3] = 1 / 4
    return _Chain(_generator(_rates), _velocity, _diffusivity, _start)


def _conditions_1(
    alpha: Any, gamma_DL: Any, gamma_DR: Any, gamma_DU: Any, gamma_LD: Any, gamma_LR: Any,
    gamma_LU: Any, gamma_RD: Any, gamma_RL: Any, gamma_RU: Any, gamma_UD: Any, gamma_UL: Any,
    gamma_UR: Any, v: Any
) -> list[_Condition]:
    _x1 = (
        gamma_DL * gamma_DR * gamma_DU + gamma_DL * gamma_DR * gamma_LU + gamma_DL * gamma_DR * gamma_RU
        + gamma_DL * gamma_DR * gamma_UD + gamma_DL * gamma_DU * gamma_LR + gamma_DL * gamma_DU * gamma_RD
        + gamma_DL * gamma_DU * gamma_UR + gamma_DL * gamma_LR * gamma_LU + gamma_DL * gamma_LR * gamma_RU
        + gamma_DL * gamma_LR * gamma_UD + gamma_DL * gamma_LU * gamma_RD + gamma_DL * gamma_LU * gamma_UR
        + gamma_DL * gamma_RD * gamma_RU + gamma_DL * gamma_RD * gamma_UR + gamma_DL * gamma_RU * gamma_UD
        + gamma_DL * gamma_UD * gamma_UR + gamma_DR * gamma_DU * gamma_LD + gamma_DR * gamma_DU * gamma_RL
        + gamma_DR * gamma_DU * gamma_UL + gamma_DR * gamma_LD * gamma_LU + gamma_DR * gamma_LD * gamma_RU
        + gamma_DR * gamma_LD * gamma_UL + gamma_DR * gamma_LU * gamma_RL + gamma_DR * gamma_LU * gamma_UD
        + gamma_DR * gamma_RL * gamma_RU + gamma_DR * gamma_RL * gamma_UD + gamma_DR * gamma_RU * gamma_UL
        + gamma_DR * gamma_UD * gamma_UL + gamma_DU * gamma_LD * gamma_LR + gamma_DU * gamma_LD * gamma_RL
    )
    _x2 = (
        gamma_DU * gamma_LD * gamma_UR + gamma_DU * gamma_LR * gamma_RD + gamma_DU * gamma_LR * gamma_UL
        + gamma_DU * gamma_RD * gamma_RL + gamma_DU * gamma_RD * gamma_UL + gamma_DU * gamma_RL * gamma_UR
        + gamma_DU * gamma_UL * gamma_UR + gamma_LD * gamma_LR * gamma_LU + gamma_LD * gamma_LR * gamma_RU
        + gamma_LD * gamma_LR * gamma_UL + gamma_LD * gamma_LU * gamma_RL + gamma_LD * gamma_LU * gamma_UR
        + gamma_LD * gamma_RL * gamma_RU + gamma_LD * gamma_RL * gamma_UR + gamma_LD * gamma_RU * gamma_UL
        + gamma_LD * gamma_UL * gamma_UR + gamma_LR * gamma_LU * gamma_RD + gamma_LR * gamma_LU * gamma_UD
        + gamma_LR * gamma_RD * gamma_RU + gamma_LR * gamma_RD * gamma_UL + gamma_LR * gamma_RU * gamma_UD
        + gamma_LR * gamma_UD * gamma_UL + gamma_LU * gamma_RD * gamma_RL + gamma_LU * gamma_RD * gamma_UR
        + gamma_LU * gamma_RL * gamma_UD + gamma_LU * gamma_UD * gamma_UR + gamma_RD * gamma_RL * gamma_RU
        + gamma_RD * gamma_RL * gamma_UR + gamma_RD * gamma_RU * gamma_UL + gamma_RD * gamma_UL * gamma_UR
    )
    _x3 = (
        gamma_RL * gamma_RU * gamma_UD + gamma_RL * gamma_UD * gamma_UR + gamma_RU * gamma_UD * gamma_UL
        + gamma_UD * gamma_UL * gamma_UR
    )
    return (
        [_nonzero('(a function of the parameters that `orthorun derive` lists) != 0', _x1 + _x2 + _x3),
        _nonzero('alpha != 0', alpha)]
    )


# What follows is numerical support, and is the same for every walk.


# ----------------------------------------------------------------------------------------------------------------------
# The refusal of parameters.


def _anywhere(flags: Any) -> bool:
    """Like np.any, which is slow for the few values of a fit."""
    return bool(np.count_nonzero(flags) if flags.ndim else flags)


def _require(what: str, value: Any) -> None:
    least = -1e-14  # 1 - 0.9 - 0.1 is negative only by rounding
    if value < least if isinstance(value, float) else _anywhere(value.real < least):
        raise ValueError(f"{what} is negative")


# ----------------------------------------------------------------------------------------------------------------------
# What every function does around its formula: check the arguments, and let no failure pass for a number.


def _numbers(arguments: dict[str, Any]) -> dict[str, Any]:
    numbers: dict[str, Any] = {}
    for name, value in arguments.items():
        try:
            if isinstance(value, (float, int)):
                numbers[name] = np.float64(value)
                continue
            array = np.asarray(value)
            numbers[name] = array.astype(complex if array.dtype.kind == "c" else float, copy=False)[()]
        except (TypeError, ValueError, OverflowError):
            raise ValueError(f"{name} is not a floating-point number, nor an array of them") from None
        if array.dtype.kind == "c" and "t" in arguments and name not in ("k_x", "k_y", "k_z"):
            raise ValueError(f"{name} must be real in a function of time")
    if "t" in numbers and _anywhere(numbers["t"] < 0):
        raise ValueError("the time t is negative")
    return numbers


@np.errstate(invalid="ignore", over="raise", under="raise")
def _evaluated(formula: Callable[..., Any], numbers: dict[str, Any]) -> Any:
    try:
        return _finished(formula(**numbers), formula.__name__, numbers)
    except FloatingPointError:  # a step left the range of doubles, which long doubles may still hold
        longer = {name: each * np.longdouble(1) for name, each in numbers.items()}
    try:
        with np.errstate(under="ignore"):
            return _finished(formula(**longer), formula.__name__, numbers)
    except FloatingPointError:
        raise _failure(formula.__name__, numbers) from None


def _finished(value: Any, quantity: str, numbers: dict[str, Any]) -> Any:
    """The value in full shape. It may be nan only where an argument is."""
    if type(value) in (list, tuple):
        return type(value)(_finished(each, quantity, numbers) for each in value)
    result = np.asarray(value)
    result = result.astype(complex if result.dtype.kind == "c" else float)
    for each in numbers.values():
        if each.ndim and each.shape != result.shape:
            result = result + np.zeros(each.shape)
    if _anywhere(np.isnan(result)):
        full = {name: np.broadcast_to(each, result.shape) for name, each in numbers.items()}
        failed = np.isnan(result) & ~np.isinf(result) & ~np.any([np.isnan(each) for each in full.values()], axis=0)
        if failed.any():
            raise _failure(quantity, {name: each[failed] for name, each in full.items()})
    return result[()]


def _failure(quantity: str, numbers: dict[str, Any]) -> ValueError:
    ranges = {name: " to ".join(f"{x:g}" for x in np.unique([x.min(), x.max()])) for name, x in numbers.items()}
    place = ", ".join(f"{name} = {text}" for name, text in ranges.items())
    return ValueError(f"{quantity} is undefined or beyond floating point at {place}")


# ----------------------------------------------------------------------------------------------------------------------
# The Markov chain of a walk with one velocity for each state.


class _Chain(NamedTuple):
    """The Markov chain of the states. The first axis runs over sets of parameters."""

    generator: NDArray[Any]
    velocity: NDArray[Any]
    diffusivity: NDArray[Any]
    start: NDArray[Any]
    stiffness: NDArray[Any] = np.zeros(1)  # of a trap


def _generator(rates: Any) -> Any:
    """Q, from the rates of the jumps between states. One of them can be negative only by rounding."""
    jumps, size = np.maximum(rates, 0.0, order="C"), rates.shape[-1]
    diagonal = jumps.reshape(-1, size * size)[:, :: size + 1]
    diagonal.fill(0)
    np.negative(np.add.reduce(jumps, -2).reshape(-1, size), diagonal)
    return jumps


def _norm(matrix: Any) -> Any:
    """The largest sum of a column, which no eigenvalue exceeds."""
    return np.abs(matrix).sum(axis=-2).max(axis=-1)


# ----------------------------------------------------------------------------------------------------------------------
# A function of one rate times t, whose formula cancels at short times.


def _polynomial(coefficients: Any, x: Any) -> Any:
    """Horner's rule. The lowest power comes first."""
    total = coefficients[-1] + 0 * x
    for coefficient in coefficients[-2::-1]:
        total *= x
        total += coefficient
    return total


# ----------------------------------------------------------------------------------------------------------------------
# The matrix exponential, at many times at once. It has no poles to merge.
#
# A fit calls this with one small matrix, and then the calls of NumPy cost more than its arithmetic. So there are few.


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


# ----------------------------------------------------------------------------------------------------------------------
# A function of time has several ways to its value. Each point takes the first that can vouch for 12 digits.


class _Way:
    """One way to evaluate a function of time."""

    def __call__(self, t: Any, parameters: Any, shared: bool) -> Any:
        """The values, with nan where they cannot be trusted. Parameters are `shared` if none of them is an array."""
        raise NotImplementedError


@np.errstate(all="ignore")
def _first_trusted(ways: list[_Way], t: Any, *parameters: Any, in_a_fit: _Way | None = None) -> Any:
    """For a few times that share their parameters, the way `in_a_fit` is the quickest, and goes first."""
    shared = np.ndarray not in map(type, parameters) or not any(each.ndim for each in parameters)
    if in_a_fit and shared and t.size <= 4000:
        ways = [in_a_fit, *ways]
    value = ways[0](t, parameters, shared)
    for way in ways[1:]:
        if not np.count_nonzero(missing := np.isnan(value)):
            break
        places = np.flatnonzero(missing)
        time, *others = (np.broadcast_to(x, value.shape).take(places) if x.ndim else x for x in (t, *parameters))
        value.put(places, way(time, others, shared))
    return value


# ----------------------------------------------------------------------------------------------------------------------
# The conditions under which a formula holds.


class _Condition(NamedTuple):
    text: str
    fails: Any  # true or false, for each set of parameters


class _ConditionError(ValueError, ZeroDivisionError):
    """The values are outside the conditions of a formula. Often the formula would divide by zero there."""

    def __init__(self, condition: _Condition) -> None:
        super().__init__(
            f"this formula holds only for {condition.text}; "
            "for these values, give them to `orthorun codegen` with --set, which derives the formula anew"
        )


# ----------------------------------------------------------------------------------------------------------------------
# The refusal of values that are outside the conditions of a formula.


def _rounding(terms: tuple[Any, ...]) -> Any:
    """The size below which a sum counts as zero: 1 - 0.9 - 0.1 is not zero only by rounding."""
    return 4e-16 * sum(map(abs, terms)) if len(terms) > 1 else 0


def _nonzero(text: str, *terms: Any) -> _Condition:
    return _Condition(text, abs(sum(terms)) <= _rounding(terms))


def _provided(conditions: list[_Condition], value: Any = 0.0) -> Any:
    """The value of a formula. Where a condition fails it is refused, unless it is infinite, as it is on a pole."""
    for condition in conditions:
        if _anywhere(condition.fails) and _anywhere(condition.fails & ~np.isinf(value)):
            raise _ConditionError(condition)
    return value


# ----------------------------------------------------------------------------------------------------------------------
# What the run-time code needs to know of a kind of walk.


_Powers = tuple[int, ...]
_Polynomial = dict[_Powers, Any]


class _Hierarchy:
    """The equations that the moments obey.

    Take the mean of a product of n coordinates, state by state, and call that vector m. Between two resets,

        dm/dt = (Q - n K) m + drive,

    where Q makes the jumps and K is the stiffness of a trap. The drive holds only lower moments: a velocity lowers the
    order by one, and thermal diffusion by two. With one velocity for each state there is one Q. With a continuous
    heading there is one for each angular harmonic, and a velocity passes from a harmonic to its neighbours.
    """

    diffusivity: Any  # of each state
    reset: Any
    stiffness: Any

    def rows(self, harmonic: int) -> int:
        """One for each state, or two if the harmonic has a cosine and a sine."""
        raise NotImplementedError

    def generator(self, harmonic: int) -> Any:
        """Its Q. Only that of harmonic 0 is a true generator, with no negative rate and columns that sum to 0."""
        raise NotImplementedError

    def fastest_rate(self, harmonic: int) -> Any:
        """A bound on the eigenvalues of Q, in this harmonic and in those below it."""
        raise NotImplementedError

    def velocity(self, harmonic: int, axis: int) -> list[tuple[int, Any]]:
        """This harmonic times one component of the velocity: harmonics, each with a weight for the rows in common."""
        raise NotImplementedError

    def start(self, harmonic: int) -> Any:
        """The moment of order 0 at t = 0. All the others start at zero."""
        raise NotImplementedError

    def total(self, polynomial: _Polynomial) -> _Polynomial:
        """The moments of harmonic 0 that make up the mean of a polynomial, with their coefficients."""
        raise NotImplementedError


# ----------------------------------------------------------------------------------------------------------------------
# The hierarchy of a walk with one velocity for each state.


class _FiniteStates(_Hierarchy):
    """It has only harmonic 0. With many sets of parameters, the first axis of each array runs over them."""

    def __init__(self, chain: _Chain, stiffness: Array, many: bool) -> None:
        size = len(STATES)
        sets, column = (slice(None), (slice(None), None)) if many else (0, 0)
        self.jumps, self.reset, self.stiffness = chain.generator[sets], 0.0, stiffness[column]
        if chain.start.shape[1] > size:  # in the chain, a reset leads to one more state
            self.jumps, self.reset = _generator(self.jumps[..., :size, :size]), chain.generator[:, size, 0][column]
        self.velocities = chain.velocity[sets, :, :size]
        self.diffusivity, self.initial = chain.diffusivity[sets, :size], chain.start[sets, :size]

    def rows(self, harmonic: int) -> int:
        return len(STATES)

    def generator(self, harmonic: int) -> Any:
        return self.jumps

    def fastest_rate(self, harmonic: int) -> Any:
        if self.jumps.ndim == 2:
            return -2 * self.jumps.item(self.jumps.argmin())
        return -2 * self.jumps.min(axis=(1, 2))[:, None]

    def velocity(self, harmonic: int, axis: int) -> list[tuple[int, Any]]:
        return [(0, self.velocities[..., axis, :])]

    def start(self, harmonic: int) -> Any:
        return self.initial

    def total(self, polynomial: _Polynomial) -> _Polynomial:
        return polynomial


def _finite_states(*parameters: Any) -> _FiniteStates:
    """The parameters are all numbers, or all arrays of one length."""
    many = bool(parameters) and parameters[0].ndim > 0
    chain = _chain(len(parameters[0]) if many else 1, *parameters)
    return _FiniteStates(chain, chain.stiffness, many)


# ----------------------------------------------------------------------------------------------------------------------
# The intermediate scattering function. One set of eigenmodes for each wave vector serves every time.


def _from_modes(waves: list[Any], t: Any, parameters: list[Any], *, even: bool) -> Any:
    """F(k, t) as a sum of eigenmodes. It is real if it is `even` in k."""
    label, sets = _distinct([*waves, *parameters])
    value = np.zeros(np.broadcast_shapes(label.shape, t.shape), dtype=complex)
    with np.errstate(all="ignore"):
        batches = [_modes(*_tilted(sets, slice(n, n + 1024), len(waves))) for n in range(0, len(sets[0]) or 1, 1024)]
        rates, weights, errors, merging = map(np.concatenate, zip(*batches))
        for rate, weight, error in zip(rates.T, weights.T, errors.T):
            value += weight[label] * np.exp(rate[label] * t)
            if not error.max(initial=0) * t.max(initial=0) < 1e-7:  # so long a time may have lost the phase
                doubt = np.abs(weight[label]) * np.exp((rate.real + error)[label] * t) * error[label] * t
                value[~(doubt < 1e-7)] = np.nan
        if merging.any():
            label, t, points = np.broadcast_arrays(label, t, merging[label])
            value[points] = _without_modes(sets, label[points], t[points], len(waves))
    return value.real if even and not any(map(np.iscomplexobj, waves)) else value


def _distinct(arguments: list[Any]) -> tuple[Array, list[Array]]:
    """The distinct sets of values among the arguments, and a label that says which set each point has."""
    label = np.zeros(np.broadcast_shapes(*(each.shape for each in arguments)), dtype=int)
    for each in arguments:
        if each.size > 1 and len(values := np.unique(each)) > 1:
            label = label * len(values) + np.searchsorted(values, each)
            label = np.searchsorted(np.unique(label), label)
    example = np.zeros(label.max(initial=-1) + 1, dtype=int)
    example[label.ravel()] = np.arange(label.size)
    return label, [np.broadcast_to(each, label.shape).flat[example] for each in arguments]


def _tilted(sets: list[Array], chosen: Any, dimension: int) -> tuple[Array, Array, Array]:
    """For the chosen sets: Q + diag(motion), the motion i k.v - D k**2 of each state, and the start."""
    k = np.stack([each[chosen] for each in sets[:dimension]], axis=1)[:, :, None]
    chain = _chain(len(k), *(each[chosen] for each in sets[dimension:]))
    motion = (1j * k * chain.velocity - k * (k * chain.diffusivity[:, None])).sum(axis=1)
    return chain.generator + motion[:, None] * np.eye(motion.shape[1]), motion, chain.start


def _modes(matrix: Array, motion: Array, start: Array) -> tuple[Array, Array, Array, Array]:
    """The rates, the weights and the error of each rate; and where the modes are too nearly parallel to be used."""
    norm = _norm(matrix)[:, None]
    rates, vectors = np.linalg.eig(np.where(np.isfinite(norm)[:, None], matrix, 0))
    residual = _norm(matrix @ vectors - vectors * rates[:, None]) + 1e-16 * norm[:, 0]
    merging = ~(residual * np.linalg.cond(vectors) <= 2e-13 * norm[:, 0])
    vectors[merging] = np.eye(matrix.shape[1])
    totals = vectors.sum(axis=1)
    weights = totals * np.linalg.solve(vectors, start[:, :, None])[:, :, 0]
    # The columns of Q sum to zero, so the slow rates at small k follow from the motion alone, with less error.
    slow = np.abs(totals) > 0.5
    rates = np.where(slow, (motion[:, :, None] * vectors).sum(axis=1) / totals, rates)
    errors = 2e-16 * np.where(slow, np.abs(motion).max(axis=1, keepdims=True), norm)
    return rates, weights, errors, merging


def _points_of_each_set(label: Array) -> Iterator[Array]:
    """The numbers of the points, in batches with a row for each set. Sets that have equally many points go together."""
    order = np.argsort(label, kind="stable")
    points_in_set = np.bincount(label)[label[order]]
    for count in np.unique(points_in_set):
        rows = order[points_in_set == count].reshape(-1, count)
        for columns in np.array_split(rows, count // 8192 + 1, axis=1):
            yield from np.array_split(columns, min(len(rows), columns.size // 32768 + len(rows) // 256 + 1))


def _without_modes(sets: list[Array], label: Array, t: Array, dimension: int) -> Array:
    """By the matrix exponential."""
    value = np.empty(t.size, dtype=complex)
    for points in _points_of_each_set(label):
        matrix, _, start = _tilted(sets, label[points[:, 0]], dimension)
        norm = _norm(matrix)[:, None]
        found = _evolved(np.ones(start.shape), matrix, start, t[points], norm)
        value[points] = np.where(t[points] * norm < 1e9, found, np.nan)
    return value


# ----------------------------------------------------------------------------------------------------------------------
# The mean of a polynomial in the coordinates, from the matrix exponential of the hierarchy.


class _MomentEquations:
    """All the equations that the mean of a polynomial needs, as one matrix.

    Seen back from the present, a reset freezes the walker. So row 0 is the mean over the walkers that have not been
    reset, and row 1 collects what resets take from it. Each lower moment then has a block of rows.
    """

    def __init__(self, walk: _Hierarchy, polynomial: _Polynomial) -> None:
        self.walk, self.size, self.order = walk, 2, sum(next(iter(polynomial)))
        self.is_thermal = np.count_nonzero(walk.diffusivity) > 0
        self.is_damped = _anywhere(np.float64(walk.reset + walk.stiffness) > 0)
        self.blocks: dict[tuple[_Powers, int], slice] = {}  # by the powers and the harmonic of a moment
        self.drives: list[tuple[int, int, Any]] = []  # the first row, the first column and the weights of each
        for powers, coefficient in walk.total(polynomial).items():
            self._add_drives(0, powers, 0, coefficient)

    def _block(self, powers: _Powers, harmonic: int) -> int:
        """The first row of a moment. One that is new gets its rows now, and so do all the moments that drive it."""
        if (block := self.blocks.get((powers, harmonic))) is None:
            block = self.blocks[powers, harmonic] = slice(self.size, self.size + self.walk.rows(harmonic))
            self.size = block.stop
            self._add_drives(block.start, powers, harmonic, 1)
        return int(block.start)

    def _add_drives(self, row: int, powers: _Powers, harmonic: int, coefficient: Any) -> None:
        """A heading starts uniform here, so a moment stays zero if its harmonic is higher than its order."""
        order = sum(powers)
        for axis, power in enumerate(powers):
            if power >= 1:
                lower, factor = (*powers[:axis], power - 1, *powers[axis + 1 :]), coefficient * power
                for other, weights in self.walk.velocity(harmonic, axis):
                    if other < order:
                        scaled = np.asarray(weights) if factor == 1 else np.multiply(weights, float(factor))
                        self.drives.append((row, self._block(lower, other), scaled))
            if power >= 2 and self.is_thermal and harmonic <= order - 2:
                lower, factor = (*powers[:axis], power - 2, *powers[axis + 1 :]), coefficient * power * (power - 1)
                weights = np.multiply(self.walk.diffusivity, float(factor))
                if self.walk.rows(harmonic) > self.walk.rows(0):
                    weights = np.concatenate([weights, weights], axis=-1)
                self.drives.append((row, self._block(lower, harmonic), weights))

    def _damping(self, order: int) -> Any:
        return self.walk.reset + order * self.walk.stiffness

    def mean(self, t: Array, *, not_reset: bool = True, reset: bool = True) -> Any:
        """Over the walkers of either kind. With many sets of parameters, each has its own row of times."""
        batch, size, highest = t.shape[:-1], self.size, 0
        matrix, start, counted = np.zeros((*batch, size, size)), np.zeros((*batch, size)), np.zeros((*batch, size))
        counted[..., 0], counted[..., 1] = not_reset, reset
        for (powers, harmonic), block in self.blocks.items():
            matrix[..., block, block], highest = self.walk.generator(harmonic), max(highest, harmonic)
            if not any(powers):
                start[..., block] = self.walk.start(harmonic)
        entries = matrix.reshape(*batch, -1)  # in which the steps along a diagonal are size + 1
        for row, column, weights in self.drives:
            first, count = row * size + column, weights.shape[-1]
            if row:
                entries[..., first : first + count * (size + 1) : size + 1] = weights
            else:  # row 0 is a sum over the states
                entries[..., first : first + count] += weights
        if self.is_damped:
            diagonal = entries[..., :: size + 1]
            diagonal[..., :1], matrix[..., 1, :1] = -self._damping(self.order), self.walk.reset
            for (powers, _), block in self.blocks.items():
                diagonal[..., block] -= self._damping(sum(powers))
        # The series begins at the order of the moment, or later if the walker must first jump into a state that moves.
        terms = 20 + min(self.order + self.walk.rows(0), 40)
        norm = self.walk.fastest_rate(highest) + self._damping(self.order)
        return _evolved(counted, matrix, start, t, norm, self._correct, terms)

    def _correct(self, exponential: Array, steps: int, duration: Any) -> None:
        """Only harmonic 0 holds probabilities, whose sums are known. Any other must die out before its errors grow."""
        if self.is_damped:
            exponential[..., 0, :1] = np.exp(-self._damping(self.order) * duration)
        for (powers, harmonic), block in self.blocks.items():
            if harmonic == 0:
                remaining = np.exp(-self._damping(sum(powers)) * duration) if self.is_damped else 1.0
                _restore_probability(exponential[..., block, block], remaining)
            elif steps > 1000:
                exponential[_norm(exponential[..., block, block]) > 0.3] = np.nan


# ----------------------------------------------------------------------------------------------------------------------
# Functions of time from the hierarchy itself, with no formula.


class _FromHierarchy(_Way):
    """`hierarchy` makes the walk from its parameters, and `which` says which member of the family is meant."""

    def __init__(self, hierarchy: Callable[..., _Hierarchy], which: Any) -> None:
        self.hierarchy, self.which = hierarchy, which

    def at(self, t: Array, walk: Any) -> Any:
        """The values at a row of times; or at a column of them, if each has its own set of parameters."""
        raise NotImplementedError

    def __call__(self, t: Any, parameters: Any, shared: bool) -> Any:
        if shared and 0 < t.size <= 32768:
            return self.at(t.ravel(), self.hierarchy(*parameters)).reshape(t.shape)
        arrays = [t] if shared else np.broadcast_arrays(t, *parameters)
        times, *varying = (each.ravel() for each in arrays)
        result, size = np.empty(times.size), 32768 if shared else 64  # the batches bound the memory
        for first in range(0, times.size, size):
            batch = slice(first, first + size)
            if shared:
                result[batch] = self(times[batch], parameters, True)
            else:
                result[batch] = self.at(times[batch, None], self.hierarchy(*(each[batch] for each in varying)))[:, 0]
        return result.reshape(arrays[0].shape)


class _MeanOf(_FromHierarchy):
    """The mean of a polynomial, which is given as the coefficient of each product of powers of the coordinates."""

    def at(self, t: Array, walk: _Hierarchy) -> Any:
        return _MomentEquations(walk, self.which).mean(t)
