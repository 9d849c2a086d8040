"""Exact results for a run-and-tumble walk. Written by orthorun 0.3.0; regenerate rather than edit.

Variables come first, then every parameter as a keyword.
All arguments broadcast against each other. Functions of time keep their accuracy where a closed form loses it
(short times, merging poles, vanishing rates). What cannot be evaluated raises ValueError.
"""

from __future__ import annotations

import decimal
from collections.abc import Callable, Iterator
from functools import wraps
from inspect import signature
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

MODEL = 'run-reverse-flick'
STATES = ['fR', 'fL', 'fU', 'fD', 'bR', 'bL', 'bU', 'bD']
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
    alpha_b: ArrayLike, alpha_f: ArrayLike, v: ArrayLike,
) -> Array:
    """Propagator.

    propagator = (2*lambda_1*(s + alpha_b)**2*(s + alpha_f)**2*(s + lambda_1)*((s + alpha_b)*(s + alpha_f) +
        alpha_b*alpha_f) + v**2*k**2*(s + alpha_b)*(s + alpha_f)*((s + alpha_f)*(3*lambda_1*(s + alpha_b)**2
        + (4*alpha_b*alpha_f + 2*alpha_f**2 - alpha_b**2)*(s + alpha_b) + lambda_1*(alpha_b**2 +
        alpha_f**2)) + alpha_b**4 + 2*alpha_b**2*alpha_f**2) + 2*v**4*k_x**2*k_y**2*((s +
        lambda_1)*(2*lambda_1*s**2 + 7*alpha_b*alpha_f*s + lambda_1*(alpha_b**2 + alpha_b*alpha_f +
        alpha_f**2)) - alpha_b**4 - alpha_f**4) + v**4*(s + alpha_b)*(s + alpha_f)*(k_x**4 +
        k_y**4)*(lambda_1*(s + alpha_b) + alpha_f**2) + v**6*k**2*k_x**2*k_y**2*(lambda_1*s +
        3*alpha_b*alpha_f))/(2*lambda_1*(s*(s + alpha_b)**2*(s + alpha_f)**2*(s + lambda_1)*((s +
        alpha_b)*(s + alpha_f) + alpha_b*alpha_f) + 2*v**2*k**2*(s + alpha_b)*(s + alpha_f)*(s*(s +
        lambda_1)*(s*(s + lambda_1) + lambda_1**2/2) + alpha_b*alpha_f*(alpha_b**2 - alpha_b*alpha_f +
        alpha_f**2)/2) + v**4*k_x**2*k_y**2*(2*s*(s + lambda_1) + alpha_b*(alpha_b - alpha_f) +
        alpha_f**2)*(2*s*(s + lambda_1) + alpha_b**2 + alpha_b*alpha_f + alpha_f**2) + v**4*(s +
        alpha_b)**2*(s + alpha_f)**2*(k_x**4 + k_y**4) + v**6*k**2*k_x**2*k_y**2*(2*s*(s + lambda_1) +
        alpha_b**2 + alpha_f**2) + v**8*k_x**4*k_y**4))
    k = sqrt(k_x**2 + k_y**2)
    lambda_1 = alpha_b + alpha_f
    This closed form holds for lambda_1 > 0.
    """
    k = np.sqrt(k_x**2 + k_y**2)
    lambda_1 = alpha_b + alpha_f
    _x1 = s + alpha_b
    _x2 = s + alpha_f
    _x3 = alpha_b + alpha_f
    return (
        _provided(_conditions_1(alpha_b, alpha_f, v),
        (2 * lambda_1 * _x1**2 * _x2**2 * (_x1 * _x2 + alpha_b * alpha_f) * (s + lambda_1) + _x1 * _x2
        * v**2 * k**2 * (_x2 * (3 * lambda_1 * _x1**2 + _x1 * (4 * alpha_b * alpha_f + 2 * alpha_f**2
        - alpha_b**2) + lambda_1 * (alpha_b**2 + alpha_f**2)) + alpha_b**4 + 2 * alpha_b**2 * alpha_f**2)
        + 2 * v**4 * k_x**2 * k_y**2 * (2 * _x3 * s**3 + s**2 * (2 * alpha_b**2 + 11 * alpha_b * alpha_f
        + 2 * alpha_f**2) + s * (alpha_b**3 + 9 * alpha_b**2 * alpha_f + 9 * alpha_b * alpha_f**2
        + alpha_f**3) + alpha_b * alpha_f * (3 * alpha_b**2 + 4 * alpha_b * alpha_f + 3 * alpha_f**2))
        + _x1 * _x2 * v**4 * (lambda_1 * _x1 + alpha_f**2) * (k_x**4 + k_y**4)
        + v**6 * k**2 * k_x**2 * k_y**2 * (lambda_1 * s + 3 * alpha_b * alpha_f)) / (2 * lambda_1 * (s**8
        + 4 * _x3 * s**7 + 2 * s**6 * (3 * alpha_b**2 + 8 * alpha_b * alpha_f + 3 * alpha_f**2
        + v**2 * k_x**2 + v**2 * k_y**2) + 2 * s**5 * (2 * alpha_b**3 + 12 * alpha_b**2 * alpha_f
        + 12 * alpha_b * alpha_f**2 + 2 * alpha_f**3 + 3 * alpha_b * v**2 * k_x**2
        + 3 * alpha_f * v**2 * k_x**2 + 3 * alpha_b * v**2 * k_y**2 + 3 * alpha_f * v**2 * k_y**2)
        + s**4 * (alpha_b**4 + 16 * alpha_b**3 * alpha_f + 35 * alpha_b**2 * alpha_f**2
        + 16 * alpha_b * alpha_f**3 + alpha_f**4 + 7 * alpha_b**2 * v**2 * k_x**2
        + 16 * alpha_b * alpha_f * v**2 * k_x**2 + 7 * alpha_f**2 * v**2 * k_x**2
        + 7 * alpha_b**2 * v**2 * k_y**2 + 16 * alpha_b * alpha_f * v**2 * k_y**2
        + 7 * alpha_f**2 * v**2 * k_y**2 + v**4 * k_x**4 + 4 * v**4 * k_x**2 * k_y**2 + v**4 * k_y**4)
        + 2 * s**3 * (2 * alpha_b**4 * alpha_f + 11 * alpha_b**3 * alpha_f**2
        + 11 * alpha_b**2 * alpha_f**3 + 2 * alpha_b * alpha_f**4 + 2 * alpha_b**3 * v**2 * k_x**2
        + 8 * alpha_b**2 * alpha_f * v**2 * k_x**2 + 8 * alpha_b * alpha_f**2 * v**2 * k_x**2
        + 2 * alpha_f**3 * v**2 * k_x**2 + 2 * alpha_b**3 * v**2 * k_y**2 + 8 * alpha_b**2 * alpha_f
        * v**2 * k_y**2 + 8 * alpha_b * alpha_f**2 * v**2 * k_y**2 + 2 * alpha_f**3 * v**2 * k_y**2
        + alpha_b * v**4 * k_x**4 + alpha_f * v**4 * k_x**4 + 4 * alpha_b * v**4 * k_x**2 * k_y**2
        + 4 * alpha_f * v**4 * k_x**2 * k_y**2 + alpha_b * v**4 * k_y**4 + alpha_f * v**4 * k_y**4)
        + s**2 * (5 * alpha_b**4 * alpha_f**2 + 12 * alpha_b**3 * alpha_f**3 + 5 * alpha_b**2 * alpha_f**4
        + alpha_b**4 * v**2 * k_x**2 + 8 * alpha_b**3 * alpha_f * v**2 * k_x**2
        + 11 * alpha_b**2 * alpha_f**2 * v**2 * k_x**2 + 8 * alpha_b * alpha_f**3 * v**2 * k_x**2
        + alpha_f**4 * v**2 * k_x**2 + alpha_b**4 * v**2 * k_y**2
        + 8 * alpha_b**3 * alpha_f * v**2 * k_y**2 + 11 * alpha_b**2 * alpha_f**2 * v**2 * k_y**2
        + 8 * alpha_b * alpha_f**3 * v**2 * k_y**2 + alpha_f**4 * v**2 * k_y**2
        + alpha_b**2 * v**4 * k_x**4 + 4 * alpha_b * alpha_f * v**4 * k_x**4 + alpha_f**2 * v**4 * k_x**4
        + 8 * alpha_b**2 * v**4 * k_x**2 * k_y**2 + 8 * alpha_b * alpha_f * v**4 * k_x**2 * k_y**2
        + 8 * alpha_f**2 * v**4 * k_x**2 * k_y**2 + alpha_b**2 * v**4 * k_y**4
        + 4 * alpha_b * alpha_f * v**4 * k_y**4 + alpha_f**2 * v**4 * k_y**4 + 2 * v**6 * k_x**4 * k_y**2
        + 2 * v**6 * k_x**2 * k_y**4) + s * (2 * alpha_b**4 * alpha_f**3 + 2 * alpha_b**3 * alpha_f**4
        + 2 * alpha_b**4 * alpha_f * v**2 * k_x**2 + 3 * alpha_b**3 * alpha_f**2 * v**2 * k_x**2
        + 3 * alpha_b**2 * alpha_f**3 * v**2 * k_x**2 + 2 * alpha_b * alpha_f**4 * v**2 * k_x**2
        + 2 * alpha_b**4 * alpha_f * v**2 * k_y**2 + 3 * alpha_b**3 * alpha_f**2 * v**2 * k_y**2
        + 3 * alpha_b**2 * alpha_f**3 * v**2 * k_y**2 + 2 * alpha_b * alpha_f**4 * v**2 * k_y**2
        + 2 * alpha_b**2 * alpha_f * v**4 * k_x**4 + 2 * alpha_b * alpha_f**2 * v**4 * k_x**4
        + 4 * alpha_b**3 * v**4 * k_x**2 * k_y**2 + 4 * alpha_b**2 * alpha_f * v**4 * k_x**2 * k_y**2
        + 4 * alpha_b * alpha_f**2 * v**4 * k_x**2 * k_y**2 + 4 * alpha_f**3 * v**4 * k_x**2 * k_y**2
        + 2 * alpha_b**2 * alpha_f * v**4 * k_y**4 + 2 * alpha_b * alpha_f**2 * v**4 * k_y**4
        + 2 * alpha_b * v**6 * k_x**4 * k_y**2 + 2 * alpha_f * v**6 * k_x**4 * k_y**2
        + 2 * alpha_b * v**6 * k_x**2 * k_y**4 + 2 * alpha_f * v**6 * k_x**2 * k_y**4)
        + v**2 * (alpha_b**4 * alpha_f**2 * k_x**2 - alpha_b**3 * alpha_f**3 * k_x**2
        + alpha_b**2 * alpha_f**4 * k_x**2 + alpha_b**4 * alpha_f**2 * k_y**2
        - alpha_b**3 * alpha_f**3 * k_y**2 + alpha_b**2 * alpha_f**4 * k_y**2
        + alpha_b**2 * alpha_f**2 * v**2 * k_x**4 + alpha_b**4 * v**2 * k_x**2 * k_y**2
        + alpha_b**2 * alpha_f**2 * v**2 * k_x**2 * k_y**2 + alpha_f**4 * v**2 * k_x**2 * k_y**2
        + alpha_b**2 * alpha_f**2 * v**2 * k_y**4 + alpha_b**2 * v**4 * k_x**4 * k_y**2
        + alpha_f**2 * v**4 * k_x**4 * k_y**2 + alpha_b**2 * v**4 * k_x**2 * k_y**4
        + alpha_f**2 * v**4 * k_x**2 * k_y**4 + v**6 * k_x**4 * k_y**4))))
    )


@_checked
def msd_laplace(s: ArrayLike, *, alpha_b: ArrayLike, alpha_f: ArrayLike, v: ArrayLike) -> Array:
    """Laplace transform of the mean-square displacement.

    msd_laplace = 2*v**2*(lambda_1*(s + lambda_1) - 3*alpha_b*alpha_f)/(lambda_1*s**2*(s + alpha_b)*(s +
        alpha_f))
    lambda_1 = alpha_b + alpha_f
    This closed form holds for lambda_1 > 0.
    """
    lambda_1 = alpha_b + alpha_f
    return (
        _provided(_conditions_1(alpha_b, alpha_f, v), 2 * v**2 * (lambda_1 * (s + lambda_1)
        - 3 * alpha_b * alpha_f) / (lambda_1 * s**2 * (s + alpha_b) * (s + alpha_f)))
    )


@_checked
def msd(t: ArrayLike, *, alpha_b: ArrayLike, alpha_f: ArrayLike, v: ArrayLike) -> Array:
    """Mean-square displacement.

    msd = 2*v**2*(alpha_b*alpha_f*t*(alpha_f - alpha_b)*(alpha_b**2 - alpha_b*alpha_f + alpha_f**2) -
        lambda_1*(alpha_f - alpha_b)**3 - alpha_f**3*(2*alpha_b - alpha_f)*exp(-alpha_b*t) +
        alpha_b**3*(2*alpha_f - alpha_b)*exp(-alpha_f*t))/(alpha_b**2*alpha_f**2*lambda_1*(alpha_f -
        alpha_b))
    lambda_1 = alpha_b + alpha_f
    This closed form holds for alpha_b > 0, alpha_f > 0, alpha_b - alpha_f != 0.
    """

    def _formula(t: Any, alpha_b: Any, alpha_f: Any, v: Any) -> Any:
        lambda_1 = alpha_b + alpha_f
        _x1 = alpha_f - alpha_b
        return (
            2 * v**2 * (alpha_b * alpha_f * _x1 * t * (alpha_b**2 - alpha_b * alpha_f + alpha_f**2)
            - lambda_1 * _x1**3 - alpha_f**3 * (2 * alpha_b - alpha_f) * np.exp(-alpha_b * t)
            + alpha_b**3 * (2 * alpha_f - alpha_b) * np.exp(-alpha_f * t))
            / (alpha_b**2 * alpha_f**2 * lambda_1 * _x1)
        )

    def _transforms(_number: Any, alpha_b: Any, alpha_f: Any, v: Any) -> Any:
        _x1 = alpha_b + alpha_f
        return (
            [([2 * v**2 * (alpha_b**2 - alpha_b * alpha_f + alpha_f**2), 2 * _x1 * v**2],
            [0, 0, alpha_b * alpha_f * _x1, _x1**2, _x1])]
        )

    return _first_trusted(
        [_ClosedForm(_formula), _MeanOf(_finite_states, {(2, 0): 1, (0, 2): 1})], t, alpha_b, alpha_f, v,
        in_a_fit=_ByCompanion(_transforms)
    )


@_checked
def stationary_fR(*, alpha_b: ArrayLike, alpha_f: ArrayLike, v: ArrayLike) -> Array:
    """Stationary probability.

    stationary_fR = alpha_b/(4*lambda_1)
    lambda_1 = alpha_b + alpha_f
    This closed form holds for alpha_b > 0, alpha_f > 0.
    """
    lambda_1 = alpha_b + alpha_f
    return _provided(_conditions_2(alpha_b, alpha_f, v), alpha_b / (4 * lambda_1))


@_checked
def stationary_fL(*, alpha_b: ArrayLike, alpha_f: ArrayLike, v: ArrayLike) -> Array:
    """Stationary probability.

    stationary_fL = alpha_b/(4*lambda_1)
    lambda_1 = alpha_b + alpha_f
    This closed form holds for alpha_b > 0, alpha_f > 0.
    """
    lambda_1 = alpha_b + alpha_f
    return _provided(_conditions_2(alpha_b, alpha_f, v), alpha_b / (4 * lambda_1))


@_checked
def stationary_fU(*, alpha_b: ArrayLike, alpha_f: ArrayLike, v: ArrayLike) -> Array:
    """Stationary probability.

    stationary_fU = alpha_b/(4*lambda_1)
    lambda_1 = alpha_b + alpha_f
    This closed form holds for alpha_b > 0, alpha_f > 0.
    """
    lambda_1 = alpha_b + alpha_f
    return _provided(_conditions_2(alpha_b, alpha_f, v), alpha_b / (4 * lambda_1))


@_checked
def stationary_fD(*, alpha_b: ArrayLike, alpha_f: ArrayLike, v: ArrayLike) -> Array:
    """Stationary probability.

    stationary_fD = alpha_b/(4*lambda_1)
    lambda_1 = alpha_b + alpha_f
    This closed form holds for alpha_b > 0, alpha_f > 0.
    """
    lambda_1 = alpha_b + alpha_f
    return _provided(_conditions_2(alpha_b, alpha_f, v), alpha_b / (4 * lambda_1))


@_checked
def stationary_bR(*, alpha_b: ArrayLike, alpha_f: ArrayLike, v: ArrayLike) -> Array:
    """Stationary probability.

    stationary_bR = alpha_f/(4*lambda_1)
    lambda_1 = alpha_b + alpha_f
    This closed form holds for alpha_b > 0, alpha_f > 0.
    """
    lambda_1 = alpha_b + alpha_f
    return _provided(_conditions_2(alpha_b, alpha_f, v), alpha_f / (4 * lambda_1))


@_checked
def stationary_bL(*, alpha_b: ArrayLike, alpha_f: ArrayLike, v: ArrayLike) -> Array:
    """Stationary probability.

    stationary_bL = alpha_f/(4*lambda_1)
    lambda_1 = alpha_b + alpha_f
    This closed form holds for alpha_b > 0, alpha_f > 0.
    """
    lambda_1 = alpha_b + alpha_f
    return _provided(_conditions_2(alpha_b, alpha_f, v), alpha_f / (4 * lambda_1))


@_checked
def stationary_bU(*, alpha_b: ArrayLike, alpha_f: ArrayLike, v: ArrayLike) -> Array:
    """Stationary probability.

    stationary_bU = alpha_f/(4*lambda_1)
    lambda_1 = alpha_b + alpha_f
    This closed form holds for alpha_b > 0, alpha_f > 0.
    """
    lambda_1 = alpha_b + alpha_f
    return _provided(_conditions_2(alpha_b, alpha_f, v), alpha_f / (4 * lambda_1))


@_checked
def stationary_bD(*, alpha_b: ArrayLike, alpha_f: ArrayLike, v: ArrayLike) -> Array:
    """Stationary probability.

    stationary_bD = alpha_f/(4*lambda_1)
    lambda_1 = alpha_b + alpha_f
    This closed form holds for alpha_b > 0, alpha_f > 0.
    """
    lambda_1 = alpha_b + alpha_f
    return _provided(_conditions_2(alpha_b, alpha_f, v), alpha_f / (4 * lambda_1))


@_checked
def drift_x(*, alpha_b: ArrayLike, alpha_f: ArrayLike, v: ArrayLike) -> Array:
    """Drift velocity.

    drift_x = 0
    This closed form holds for alpha_b > 0, alpha_f > 0.
    """
    return _provided(_conditions_2(alpha_b, alpha_f, v), 0)


@_checked
def drift_y(*, alpha_b: ArrayLike, alpha_f: ArrayLike, v: ArrayLike) -> Array:
    """Drift velocity.

    drift_y = 0
    This closed form holds for alpha_b > 0, alpha_f > 0.
    """
    return _provided(_conditions_2(alpha_b, alpha_f, v), 0)


@_checked
def diffusion(*, alpha_b: ArrayLike, alpha_f: ArrayLike, v: ArrayLike) -> Array:
    """Diffusion constant.

    diffusion = v**2*(alpha_b**2 - alpha_b*alpha_f + alpha_f**2)/(2*alpha_b*alpha_f*lambda_1)
    lambda_1 = alpha_b + alpha_f
    This closed form holds for alpha_b > 0, alpha_f > 0.
    """
    lambda_1 = alpha_b + alpha_f
    return (
        _provided(_conditions_3(alpha_b, alpha_f, v), v**2 * (alpha_b**2 - alpha_b * alpha_f + alpha_f**2)
        / (2 * alpha_b * alpha_f * lambda_1))
    )


@_checked
def diffusion_xx(*, alpha_b: ArrayLike, alpha_f: ArrayLike, v: ArrayLike) -> Array:
    """Diffusion tensor.

    diffusion_xx = v**2*(alpha_b**2 - alpha_b*alpha_f + alpha_f**2)/(2*alpha_b*alpha_f*lambda_1)
    lambda_1 = alpha_b + alpha_f
    This closed form holds for alpha_b > 0, alpha_f > 0.
    """
    lambda_1 = alpha_b + alpha_f
    return (
        _provided(_conditions_3(alpha_b, alpha_f, v), v**2 * (alpha_b**2 - alpha_b * alpha_f + alpha_f**2)
        / (2 * alpha_b * alpha_f * lambda_1))
    )


@_checked
def diffusion_xy(*, alpha_b: ArrayLike, alpha_f: ArrayLike, v: ArrayLike) -> Array:
    """Diffusion tensor.

    diffusion_xy = 0
    This closed form holds for alpha_b > 0, alpha_f > 0.
    """
    return _provided(_conditions_2(alpha_b, alpha_f, v), 0)


@_checked
def diffusion_yy(*, alpha_b: ArrayLike, alpha_f: ArrayLike, v: ArrayLike) -> Array:
    """Diffusion tensor.

    diffusion_yy = v**2*(alpha_b**2 - alpha_b*alpha_f + alpha_f**2)/(2*alpha_b*alpha_f*lambda_1)
    lambda_1 = alpha_b + alpha_f
    This closed form holds for alpha_b > 0, alpha_f > 0.
    """
    lambda_1 = alpha_b + alpha_f
    return (
        _provided(_conditions_3(alpha_b, alpha_f, v), v**2 * (alpha_b**2 - alpha_b * alpha_f + alpha_f**2)
        / (2 * alpha_b * alpha_f * lambda_1))
    )


@_checked
def odd_diffusivity(*, alpha_b: ArrayLike, alpha_f: ArrayLike, v: ArrayLike) -> Array:
    """Odd diffusivity.

    odd_diffusivity = 0
    This closed form holds for alpha_b > 0, alpha_f > 0.
    """
    return _provided(_conditions_2(alpha_b, alpha_f, v), 0)


@_checked
def diffusive_limit(
    k_x: ArrayLike, k_y: ArrayLike, s: ArrayLike, *,
    alpha_b: ArrayLike, alpha_f: ArrayLike, v: ArrayLike,
) -> Array:
    """Diffusive limit.

    diffusive_limit = 1/(s + v**2*k**2*(alpha_b**2 - alpha_b*alpha_f +
        alpha_f**2)/(2*alpha_b*alpha_f*lambda_1))
    k = sqrt(k_x**2 + k_y**2)
    lambda_1 = alpha_b + alpha_f
    This closed form holds for alpha_b > 0, alpha_f > 0.
    """
    k = np.sqrt(k_x**2 + k_y**2)
    lambda_1 = alpha_b + alpha_f
    return (
        _provided(_conditions_3(alpha_b, alpha_f, v), 1 / (s + v**2 * k**2
        * (alpha_b**2 - alpha_b * alpha_f + alpha_f**2) / (2 * alpha_b * alpha_f * lambda_1)))
    )


@_checked
def scattering(
    k_x: ArrayLike, k_y: ArrayLike, t: ArrayLike, *,
    alpha_b: ArrayLike, alpha_f: ArrayLike, v: ArrayLike,
) -> Array:
    """Intermediate scattering function.

    F = sum(exp((Q + diag(i k.v - D k**2)) t) p0), for the Markov chain in _chain.
    """
    return _from_modes([k_x, k_y], t, [alpha_b, alpha_f, v], even=True)


def _check(alpha_b: Any, alpha_f: Any, v: Any) -> None:
    """Refuse parameters for which the walk does not exist."""
    _require('the rate of bU -> fR, alpha_b/2,', alpha_b / 2)
    _require('the rate of fL -> bR, alpha_f,', alpha_f)


def _chain(_count: Any, alpha_b: Any, alpha_f: Any, v: Any) -> _Chain:
    """The Markov chain, for _count sets of parameters. _rates[:, m, n] is the rate of going from state n to m."""
    _rates, _velocity = np.zeros((_count, 8, 8)), np.zeros((_count, 2, 8))
    _diffusivity, _start = np.zeros((2, _count, 8))
    _rates[:, 0, 6] = _rates[:, 0, 7] = _rates[:, 1, 6] = _rates[:, 1, 7] = alpha_b / 2
    _rates[:, 2, 4] = _rates[:, 2, 5] = _rates[:, 3, 4] = _rates[:, 3, 5] = alpha_b / 2
    _rates[:, 4, 1] = _rates[:, 5, 0] = _rates[:, 6, 3] = _rates[:, 7, 2] = alpha_f
    _velocity[:, 0, 0] = _velocity[:, 1, 2] = _velocity[:, 0, 4] = _velocity[:, 1, 6] = v
    _velocity[:, 0, 1] = _velocity[:, 1, 3] = _velocity[:, 0, 5] = _velocity[:, 1, 7] = -v
    _start[:, :8] = _stationary(_rates[:, :8, :8])
    return _Chain(_generator(_rates), _velocity, _diffusivity, _start)


def _conditions_1(alpha_b: Any, alpha_f: Any, v: Any) -> list[_Condition]:
    return [_nonzero('alpha_b + alpha_f != 0', alpha_b + alpha_f)]


def _conditions_2(alpha_b: Any, alpha_f: Any, v: Any) -> list[_Condition]:
    return (
        [_nonzero('alpha_b + alpha_f != 0', alpha_b + alpha_f), _nonzero('alpha_f != 0', alpha_f),
        _nonzero('alpha_b != 0', alpha_b)]
    )


def _conditions_3(alpha_b: Any, alpha_f: Any, v: Any) -> list[_Condition]:
    return (
        [_nonzero('alpha_f != 0', alpha_f), _nonzero('alpha_b != 0', alpha_b),
        _nonzero('alpha_b + alpha_f != 0', alpha_b + alpha_f)]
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
# The probability of each state after a long time.


def _long_time_law(rates: list[list[Any]], start: list[Any], tiny: Any) -> list[Any]:
    """The state in which a very rare event, of rate `tiny`, finds the walker. rates[m][n] leads from n to m.

    The states are eliminated one after another. Nothing is ever subtracted, so the smallest rates keep their digits,
    and the chain may have several closed classes.
    """
    size = len(start)
    rates, arriving, ending = [list(row) for row in rates], list(start), [tiny] * size
    for state in range(size):
        later, into_state = range(state + 1, size), rates[state]
        leaving = ending[state]
        for m in later:
            leaving = leaving + rates[m][state]
        # What comes into this state is passed on to where it goes next.
        arriving[state] = arriving[state] / leaving
        for n in later:
            into_state[n] = into_state[n] / leaving
            ending[n] = ending[n] + ending[state] * into_state[n]
            arriving[n] = arriving[n] + rates[n][state] * arriving[state]
            for m in later:
                rates[m][n] = rates[m][n] + rates[m][state] * into_state[n]
    time_spent = arriving
    for state in reversed(range(size)):
        for n in range(state + 1, size):
            time_spent[state] = time_spent[state] + rates[state][n] * time_spent[n]
    whole = sum(time_spent)
    return [each / whole for each in time_spent]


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


def _limit(generator: Any) -> Any:
    """The transition probabilities after a very long time. Even the smallest must have stopped changing."""
    limit = np.eye(generator.shape[1]) + generator / (_norm(generator)[:, None, None] + 1e-300)
    for _ in range(1200):
        previous, limit = limit, limit @ limit
        limit /= limit.sum(axis=1, keepdims=True)
        if not np.count_nonzero(np.abs(limit - previous) > 1e-10 * limit):
            break
    return limit


def _stationary(rates: Any) -> Any:
    """The stationary law. For one small chain, as in a fit, plain Python is quicker than NumPy."""
    count, size, _ = rates.shape
    if count > 1 or size > 10 or not count:
        return _limit(_generator(rates)).mean(axis=2)
    return _long_time_law(np.maximum(rates[0], 0).tolist(), [1.0] * size, 1e-200)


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
# A function of time from a short Laplace transform, by the exponential of its companion matrix.


_FORTY_DIGITS = decimal.Context(40, traps=[])


class _ByCompanion(_Way):
    """If y has the transform 1/D(s), then N(s)/D(s) is that of N(d/dt) y, and y obeys D(d/dt) y = 0.

    That equation is far smaller than the hierarchy if the walk has symmetries. It serves a fit, whose times share their
    parameters. The coefficients are found in 40 digits, since their terms may cancel.
    """

    def __init__(self, transforms: Callable[..., Any]) -> None:
        self.transforms = transforms

    def __call__(self, t: Any, parameters: Any, shared: bool) -> Any:
        with decimal.localcontext(_FORTY_DIGITS):
            ((numerator, denominator),) = self.transforms(
                decimal.Decimal, *map(decimal.Decimal, map(float, parameters))
            )
            lead = decimal.Decimal(denominator.pop())
            weights = [float(each / lead) if each else 0.0 for each in numerator]
            last_row = [-float(each / lead) if each else 0.0 for each in denominator]
        size = len(last_row)
        # No root is larger than the sum of the two largest of these (Lagrange's bound).
        norm = sum(sorted([abs(each) ** (1 / (size - n)) for n, each in enumerate(last_row)])[-2:])
        if not (t.size and 1e-20 < norm < 1e20 and abs(sum(weights)) < np.inf):
            return np.full(t.shape, np.nan)
        matrix, left, start = np.zeros((size, size)), np.zeros(size), np.zeros(size)
        matrix.ravel()[1 :: size + 1], matrix[-1], left[: len(weights)], start[-1] = 1, last_row, weights, 1

        def give_up_on_slow_modes(exponential: Array, steps: int, duration: Any) -> None:
            """A mode that outlives a thousand steps has gathered too much rounding error. Those at s = 0 are exact."""
            if steps > 1000:
                first = next(n for n, each in enumerate(last_row) if each)
                modes = exponential[first:, first:]
                if not abs(modes.trace()) + abs(modes.dot(modes).trace()) < 0.3:
                    exponential.fill(np.nan)

        return _evolved(left, matrix, start, t.ravel(), norm, give_up_on_slow_modes, 20 + size).reshape(t.shape)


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
# A closed form in time, used wherever a bound on its rounding error shows that it can be trusted.


class _ClosedForm(_Way):
    """The formula, wherever a bound on its rounding error shows that it is good to 12 digits."""

    def __init__(self, formula: Callable[..., Any]) -> None:
        self.formula = formula

    def __call__(self, t: Any, parameters: Any, shared: bool) -> Any:
        if not (shared and t.size > 4000 and 0 < t.max() < np.inf):
            return self._with_bound(t, *parameters)
        # So many times share their parameters that it pays to find once from when on the formula is good.
        probes = np.geomspace(max(t.min(), 1e-15 * t.max()), t.max(), 600)
        last_bad = np.flatnonzero(np.isnan(self._with_bound(probes, *parameters))).max(initial=-2)
        good_from = np.append(probes, [np.inf, np.inf])[last_bad + 2]
        pieces = np.array_split(t.ravel(), t.size // 16384 + 1)  # these stay in the cache
        values = [np.where(each >= good_from, np.real(self.formula(each, *parameters)), np.nan) for each in pieces]
        return np.concatenate(values).reshape(t.shape)

    def _with_bound(self, *arguments: Any) -> Any:
        result = _bounded(self.formula(*(_Bounded(each, 0.0) for each in arguments)))
        value = np.empty(np.broadcast_shapes(*(each.shape for each in arguments)))
        value[...] = result.value.real
        return np.where(np.isfinite(value) & (result.error <= 1e-12 * np.abs(value) + 1e-290), value, np.nan)


def _bounded(number: Any) -> _Bounded:
    if isinstance(number, _Bounded):
        return number
    return _Bounded(number, 0.0 if isinstance(number, int) else 1.2e-16 * abs(number))


def _rounded(value: Any, carried: Any) -> _Bounded:
    """The result of one operation, which adds its own rounding and underflow to the error that it carries."""
    return _Bounded(value, carried + 1.2e-16 * abs(value) + 1e-307)


class _Bounded:
    """A value with a running bound on its rounding error."""

    def __init__(self, value: Any, error: Any) -> None:
        self.value, self.error = value, error

    def __neg__(self) -> _Bounded:
        return _Bounded(-self.value, self.error)

    def __add__(self, other: Any) -> _Bounded:
        other = _bounded(other)
        return _rounded(self.value + other.value, self.error + other.error)

    def __sub__(self, other: Any) -> _Bounded:
        return self + -_bounded(other)

    def __rsub__(self, other: Any) -> _Bounded:
        return _bounded(other) - self

    def __mul__(self, other: Any) -> _Bounded:
        other = _bounded(other)
        carried = (abs(self.value) + self.error) * other.error + abs(other.value) * self.error
        return _rounded(self.value * other.value, carried)

    __radd__, __rmul__ = __add__, __mul__

    def __truediv__(self, other: Any) -> _Bounded:
        other = _bounded(other)
        ratio, least = self.value / other.value, abs(other.value) - other.error
        return _rounded(ratio, (self.error + abs(ratio) * other.error) / np.maximum(least, 0))

    def __rtruediv__(self, other: Any) -> _Bounded:
        return _bounded(other) / self

    def __pow__(self, power: int) -> _Bounded:
        return _rounded(self.value**power, power * (abs(self.value) + self.error) ** (power - 1) * self.error)

    def __array_ufunc__(self, function: Any, method: str, *inputs: Any) -> Any:
        """NumPy's functions come here, and so does arithmetic with one of its numbers on the left."""
        x, y = _bounded(inputs[0]), _bounded(inputs[-1])
        operators = {np.add: x.__add__, np.subtract: x.__sub__, np.multiply: x.__mul__, np.divide: x.__truediv__}
        if function in operators:
            return operators[function](y)
        if function is np.power:
            return np.exp(y * np.log(x))
        value = function(x.value)
        if function is np.exp:  # by the steepest slope within the error, since the value may be 0 only by that error
            return _rounded(value, np.exp(np.real(x.value) + x.error) * x.error)
        if function is np.sqrt:
            return _rounded(value, x.error / abs(2 * value))
        if function is np.arctan:
            return _rounded(
                value, x.error / np.maximum(abs(1 + x.value**2) - x.error * (2 * abs(x.value) + x.error), 0)
            )
        if function is np.log:
            return _rounded(value, x.error / abs(x.value))
        return _rounded(value, (1 + abs(value)) * x.error)  # cos, sin, cosh, sinh and abs are no steeper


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
