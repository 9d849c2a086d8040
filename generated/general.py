"""Exact results for a run-and-tumble walk. Written by orthorun 0.1.0; regenerate rather than edit.

Variables come first, then every parameter as a keyword.
All arguments broadcast against each other. Functions of time keep their accuracy where a closed form loses it
(short times, merging poles, vanishing rates), because the matrix exponential takes over there.

The closed forms were derived under these conditions:
    alpha > 0
    n_1 > 0
    z**3 + alpha*n_3*z**2 + alpha**2*n_2*z + alpha**3*n_1 has distinct roots
    z**4 + alpha*n_3*z**3 - c_7*z**2 - alpha*c_6*z + v*c_10 has distinct roots
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

MODEL = 'general'
STATES = ['R', 'L', 'U', 'D']
Array = NDArray[Any]


def propagator(
    k_x: ArrayLike,
    k_y: ArrayLike,
    s: ArrayLike,
    *,
    alpha: ArrayLike,
    gamma_DL: ArrayLike,
    gamma_DR: ArrayLike,
    gamma_DU: ArrayLike,
    gamma_LD: ArrayLike,
    gamma_LR: ArrayLike,
    gamma_LU: ArrayLike,
    gamma_RD: ArrayLike,
    gamma_RL: ArrayLike,
    gamma_RU: ArrayLike,
    gamma_UD: ArrayLike,
    gamma_UL: ArrayLike,
    gamma_UR: ArrayLike,
    v: ArrayLike,
) -> Array:
    """Propagator.

    propagator = (4*(s**3 + alpha*n_3*s**2 + alpha**2*n_2*s + alpha**3*n_1) - I*alpha*v*k_x*(n_8*s -
        alpha*n_7) - I*alpha*v*k_y*(n_5*s + alpha*n_4) + v**2*k_x**2*(2*s + alpha*n_10) + v**2*k_y**2*(2*s +
        alpha*n_6) - alpha*n_9*v**2*k_x*k_y)/(4*(s*(s**3 + alpha*n_3*s**2 + alpha**2*n_2*s + alpha**3*n_1) -
        I*alpha*v*k_x*(d_8*s**2 + alpha*d_7*s + alpha**2*d_6) + I*alpha*v*k_y*(d_3*s**2 + alpha*d_2*s -
        alpha**2*d_1) + v**2*k_x**2*(s**2 + alpha*d_11*s + alpha**2*d_10) + v**2*k_y**2*(s**2 + alpha*d_5*s
        + alpha**2*d_4) + alpha**2*d_9*v**2*k_x*k_y + I*alpha*d_3*v**3*k_x**2*k_y -
        I*alpha*d_8*v**3*k_x*k_y**2 + v**4*k_x**2*k_y**2))
    """

    def _formula(
        k_x: Any,
        k_y: Any,
        s: Any,
        alpha: Any,
        gamma_DL: Any,
        gamma_DR: Any,
        gamma_DU: Any,
        gamma_LD: Any,
        gamma_LR: Any,
        gamma_LU: Any,
        gamma_RD: Any,
        gamma_RL: Any,
        gamma_RU: Any,
        gamma_UD: Any,
        gamma_UL: Any,
        gamma_UR: Any,
        v: Any,
    ) -> Any:
        _x1 = gamma_DR + gamma_LR
        _x2 = gamma_DU + gamma_LU + gamma_RU + gamma_UL
        n_1 = (
            gamma_DL * (_x1 * (gamma_DU + gamma_LU + gamma_RU + gamma_UD)
            + (gamma_DU + gamma_LU) * (gamma_RD + gamma_UR) + (gamma_RD + gamma_UD) * (gamma_RU + gamma_UR))
            + gamma_DR * (gamma_DU * gamma_UL + gamma_RL * (gamma_DU + gamma_LU + gamma_RU)
            + gamma_RU * gamma_UL) + gamma_DU * (gamma_RL * gamma_UR + gamma_UL * (gamma_LR + gamma_UR))
            + gamma_LD * (_x1 * _x2 + gamma_RL * (gamma_DU + gamma_LU + gamma_RU + gamma_UR)
            + gamma_RU * gamma_UL + gamma_UR * (gamma_DU + gamma_LU + gamma_UL)) + gamma_RD * (gamma_LR * _x2
            + gamma_LU * gamma_UR + gamma_RL * (gamma_DU + gamma_LU + gamma_RU + gamma_UR)
            + gamma_UL * (gamma_DU + gamma_RU + gamma_UR)) + gamma_UD * (gamma_LR * gamma_RU
            + gamma_LU * (gamma_DR + gamma_LR + gamma_RL + gamma_UR) + gamma_RL * (gamma_DR + gamma_RU
            + gamma_UR) + gamma_UL * (gamma_DR + gamma_LR + gamma_RU + gamma_UR))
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
            gamma_DL * (2 * (gamma_DR - gamma_RU) + 3 * gamma_RD + gamma_UD - gamma_DU - gamma_LU)
            + gamma_DR * (3 * gamma_LD + gamma_UD - gamma_DU - 2 * gamma_LU - gamma_RU)
            + gamma_LR * (2 * (gamma_DL + gamma_UD - gamma_DU - gamma_UL)
            + 3 * (gamma_LD + gamma_RD - gamma_LU - gamma_RU)) + gamma_RL * (2 * (gamma_DR
            + gamma_UD - gamma_DU - gamma_UR) + 3 * (gamma_LD + gamma_RD - gamma_LU - gamma_RU))
            + gamma_UR * (2 * gamma_LD + gamma_RD + gamma_UD - gamma_DU - 3 * gamma_LU)
            - gamma_UL * (gamma_DU + 3 * gamma_RU + 2 * (gamma_UR - gamma_RD) - gamma_LD - gamma_UD)
        )
        n_5 = (
            gamma_DL + gamma_DR + 3 * (gamma_LD + gamma_RD - gamma_LU - gamma_RU) + 2 * (gamma_UD - gamma_DU)
            - gamma_UL - gamma_UR
        )
        n_6 = gamma_DL + gamma_DR + 2 * (gamma_LR + gamma_RL) + gamma_UL + gamma_UR
        n_7 = (
            gamma_DU * (3 * (gamma_DR + gamma_UR - gamma_DL - gamma_UL) + 2 * (gamma_LR + gamma_RD
            - gamma_LD - gamma_RL)) + gamma_LD * (gamma_DR + gamma_LR - 2 * (gamma_LU - gamma_UR) - gamma_RL
            - 3 * gamma_UL) + gamma_LU * (2 * gamma_DR + gamma_LR + gamma_UR - 3 * gamma_DL - gamma_RL)
            + gamma_RD * (gamma_LR + 2 * (gamma_RU - gamma_UL) + 3 * gamma_UR - gamma_DL - gamma_RL)
            + gamma_RU * (3 * gamma_DR + gamma_LR - 2 * gamma_DL - gamma_RL - gamma_UL)
            + gamma_UD * (3 * (gamma_DR + gamma_UR - gamma_DL - gamma_UL)
            + 2 * (gamma_LR + gamma_RU - gamma_LU - gamma_RL))
        )
        n_8 = (
            gamma_LD + gamma_LU - 3 * (gamma_DR + gamma_UR - gamma_DL - gamma_UL) - 2 * (gamma_LR - gamma_RL)
            - gamma_RD - gamma_RU
        )
        n_9 = gamma_DL + gamma_LD + gamma_RU + gamma_UR - gamma_DR - gamma_LU - gamma_RD - gamma_UL
        n_10 = 2 * (gamma_DU + gamma_UD) + gamma_LD + gamma_LU + gamma_RD + gamma_RU
        _x3 = gamma_DU + gamma_LU + gamma_RU - gamma_UD
        _x4 = gamma_LD + gamma_RD + gamma_UD - gamma_DU
        d_1 = (
            gamma_DL * (gamma_UR * (gamma_RD + gamma_UD - gamma_DU - gamma_LU) - _x1 * _x3)
            + gamma_RL * (gamma_UR * _x4 - gamma_DR * _x3)
            + gamma_UL * (gamma_DR * (gamma_LD + gamma_UD - gamma_DU - gamma_RU) + _x4 * (gamma_LR + gamma_UR))
        )
        d_2 = (
            gamma_LU * (gamma_DL + gamma_DR + gamma_LR + gamma_RL + gamma_UR) + gamma_RU * (gamma_DL
            + gamma_DR + gamma_LR + gamma_RL + gamma_UL) - gamma_LD * (gamma_DR + gamma_LR + gamma_RL
            + gamma_UL + gamma_UR) - gamma_RD * (gamma_DL + gamma_LR + gamma_RL + gamma_UL + gamma_UR)
            - (gamma_UD - gamma_DU) * (gamma_DL + gamma_DR + gamma_LR + gamma_RL + gamma_UL + gamma_UR)
        )
        d_3 = gamma_DU + gamma_LU + gamma_RU - gamma_LD - gamma_RD - gamma_UD
        d_4 = (gamma_DL + gamma_RL + gamma_UL) * (gamma_DR + gamma_LR + gamma_UR) - gamma_LR * gamma_RL
        d_5 = gamma_DL + gamma_DR + gamma_LR + gamma_RL + gamma_UL + gamma_UR
        _x5 = gamma_DL + gamma_RL + gamma_UL - gamma_LR
        _x6 = gamma_DR + gamma_LR + gamma_UR - gamma_RL
        d_6 = (
            gamma_RD * (_x5 * (gamma_DU + gamma_RU) - gamma_LU * (gamma_LR + gamma_UR - gamma_DL - gamma_RL))
            - gamma_LD * (_x6 * (gamma_DU + gamma_LU) + gamma_RU * (gamma_DR + gamma_LR - gamma_RL - gamma_UL))
            - gamma_UD * (gamma_LU * _x6 - gamma_RU * _x5)
        )
        d_7 = (
            gamma_RD * (gamma_DL + gamma_RL + gamma_UL - gamma_LR - gamma_UR)
            - (gamma_DU + gamma_UD) * (gamma_DR + gamma_LR + gamma_UR - gamma_DL - gamma_RL - gamma_UL)
            - gamma_LD * (gamma_DR + gamma_LR + gamma_UR - gamma_RL - gamma_UL)
            - gamma_LU * (gamma_DR + gamma_LR + gamma_UR - gamma_DL - gamma_RL)
            - gamma_RU * (gamma_DR + gamma_LR - gamma_DL - gamma_RL - gamma_UL)
        )
        d_8 = gamma_DL + gamma_RL + gamma_UL - gamma_DR - gamma_LR - gamma_UR
        d_9 = (
            gamma_LD * (gamma_DR + gamma_LR + gamma_UR - gamma_RL - gamma_UL)
            + (gamma_UD - gamma_DU) * (gamma_DR + gamma_LR + gamma_UR - gamma_DL - gamma_RL - gamma_UL)
            - gamma_LU * (gamma_DR + gamma_LR + gamma_UR - gamma_DL - gamma_RL)
            - gamma_RD * (gamma_DL + gamma_RL + gamma_UL - gamma_LR - gamma_UR)
            - gamma_RU * (gamma_DR + gamma_LR - gamma_DL - gamma_RL - gamma_UL)
        )
        d_10 = (gamma_DU + gamma_LU + gamma_RU) * (gamma_LD + gamma_RD + gamma_UD) - gamma_DU * gamma_UD
        d_11 = gamma_DU + gamma_LD + gamma_LU + gamma_RD + gamma_RU + gamma_UD
        _x7 = s**3 + alpha * n_3 * s**2 + alpha**2 * n_2 * s + alpha**3 * n_1
        return (
            (4 * _x7 - 1j * alpha * v * k_x * (n_8 * s - alpha * n_7)
            - 1j * alpha * v * k_y * (n_5 * s + alpha * n_4) + v**2 * k_x**2 * (2 * s + alpha * n_10)
            + v**2 * k_y**2 * (2 * s + alpha * n_6) - alpha * n_9 * v**2 * k_x * k_y) / (4 * (_x7 * s
            - 1j * alpha * v * k_x * (d_8 * s**2 + alpha * d_7 * s + alpha**2 * d_6)
            + 1j * alpha * v * k_y * (d_3 * s**2 + alpha * d_2 * s - alpha**2 * d_1) + v**2 * k_x**2 * (s**2
            + alpha * d_11 * s + alpha**2 * d_10) + v**2 * k_y**2 * (s**2 + alpha * d_5 * s + alpha**2 * d_4)
            + alpha**2 * d_9 * v**2 * k_x * k_y + 1j * alpha * d_3 * v**3 * k_x**2 * k_y
            - 1j * alpha * d_8 * v**3 * k_x * k_y**2 + v**4 * k_x**2 * k_y**2))
        )

    return _direct(
        _formula,
        False,
        k_x,
        k_y,
        s,
        alpha,
        gamma_DL,
        gamma_DR,
        gamma_DU,
        gamma_LD,
        gamma_LR,
        gamma_LU,
        gamma_RD,
        gamma_RL,
        gamma_RU,
        gamma_UD,
        gamma_UL,
        gamma_UR,
        v,
    )


def msd_laplace(
    s: ArrayLike,
    *,
    alpha: ArrayLike,
    gamma_DL: ArrayLike,
    gamma_DR: ArrayLike,
    gamma_DU: ArrayLike,
    gamma_LD: ArrayLike,
    gamma_LR: ArrayLike,
    gamma_LU: ArrayLike,
    gamma_RD: ArrayLike,
    gamma_RL: ArrayLike,
    gamma_RU: ArrayLike,
    gamma_UD: ArrayLike,
    gamma_UL: ArrayLike,
    gamma_UR: ArrayLike,
    v: ArrayLike,
) -> Array:
    """Laplace transform of the mean-square displacement.

    msd_laplace = 2*v**2*(s**6 + alpha*s**5*(d_11 + d_5 + n_3 - (n_10 + n_6)/4) + alpha**2*s**4*(b_1*n_3 +
        d_10 + d_3*(d_3 + n_5/4) + d_4 + d_8*(d_8 - n_8/4) + n_2) + alpha**3*s**3*(b_1*n_2 + (d_2*n_5 +
        8*(d_2*d_3 + d_7*d_8) + d_3*n_4 + d_8*n_7 + 4*(n_1 + n_3*(d_10 + d_4)) - d_7*n_8)/4) +
        alpha**4*s**2*(b_1*n_1 + d_2**2 + (d_2*n_4 + d_7*n_7 - d_1*n_5 - d_6*n_8)/4 + 2*(d_6*d_8 - d_1*d_3)
        + d_7**2 + n_2*(d_10 + d_4)) + alpha**5*s*((d_6*(8*d_7 + n_7) - d_1*(8*d_2 + n_4))/4 + n_1*(d_10 +
        d_4)) + alpha**6*(d_1**2 + d_6**2))/(s**3*(s**3 + alpha*n_3*s**2 + alpha**2*n_2*s +
        alpha**3*n_1)**2)
    n_1 = gamma_DL*((gamma_DR + gamma_LR)*(gamma_DU + gamma_LU + gamma_RU + gamma_UD) + (gamma_DU +
        gamma_LU)*(gamma_RD + gamma_UR) + (gamma_RD + gamma_UD)*(gamma_RU + gamma_UR)) +
        gamma_DR*(gamma_DU*gamma_UL + gamma_RL*(gamma_DU + gamma_LU + gamma_RU) + gamma_RU*gamma_UL) +
        gamma_DU*(gamma_RL*gamma_UR + gamma_UL*(gamma_LR + gamma_UR)) + gamma_LD*((gamma_DR +
        gamma_LR)*(gamma_DU + gamma_LU + gamma_RU + gamma_UL) + gamma_RL*(gamma_DU + gamma_LU + gamma_RU +
        gamma_UR) + gamma_RU*gamma_UL + gamma_UR*(gamma_DU + gamma_LU + gamma_UL)) +
        gamma_RD*(gamma_LR*(gamma_DU + gamma_LU + gamma_RU + gamma_UL) + gamma_LU*gamma_UR +
        gamma_RL*(gamma_DU + gamma_LU + gamma_RU + gamma_UR) + gamma_UL*(gamma_DU + gamma_RU + gamma_UR)) +
        gamma_UD*(gamma_LR*gamma_RU + gamma_LU*(gamma_DR + gamma_LR + gamma_RL + gamma_UR) +
        gamma_RL*(gamma_DR + gamma_RU + gamma_UR) + gamma_UL*(gamma_DR + gamma_LR + gamma_RU + gamma_UR))
    n_2 = gamma_DL*(gamma_DR + gamma_DU + gamma_LR + gamma_LU + gamma_RD + gamma_RU + gamma_UD + gamma_UR) +
        gamma_DR*gamma_DU + gamma_DR*gamma_LU + gamma_DR*gamma_RL + gamma_DR*gamma_RU + gamma_DR*gamma_UL +
        gamma_DU*gamma_LR + gamma_DU*gamma_RL + gamma_DU*gamma_UL + gamma_DU*gamma_UR + gamma_LD*(gamma_DR +
        gamma_DU + gamma_LR + gamma_LU + gamma_RL + gamma_RU + gamma_UL + gamma_UR) + gamma_LR*gamma_LU +
        gamma_LR*gamma_RU + gamma_LR*gamma_UL + gamma_LU*gamma_RL + gamma_LU*gamma_UR + gamma_RD*(gamma_DU +
        gamma_LR + gamma_LU + gamma_RL + gamma_RU + gamma_UL + gamma_UR) + gamma_RL*gamma_RU +
        gamma_RL*gamma_UR + gamma_RU*gamma_UL + gamma_UD*(gamma_DR + gamma_LR + gamma_LU + gamma_RL +
        gamma_RU + gamma_UL + gamma_UR) + gamma_UL*gamma_UR
    n_3 = gamma_DL + gamma_DR + gamma_DU + gamma_LD + gamma_LR + gamma_LU + gamma_RD + gamma_RL + gamma_RU +
        gamma_UD + gamma_UL + gamma_UR
    n_4 = gamma_DL*(2*(gamma_DR - gamma_RU) + 3*gamma_RD + gamma_UD - gamma_DU - gamma_LU) +
        gamma_DR*(3*gamma_LD + gamma_UD - gamma_DU - 2*gamma_LU - gamma_RU) + gamma_LR*(2*(gamma_DL +
        gamma_UD - gamma_DU - gamma_UL) + 3*(gamma_LD + gamma_RD - gamma_LU - gamma_RU)) +
        gamma_RL*(2*(gamma_DR + gamma_UD - gamma_DU - gamma_UR) + 3*(gamma_LD + gamma_RD - gamma_LU -
        gamma_RU)) + gamma_UR*(2*gamma_LD + gamma_RD + gamma_UD - gamma_DU - 3*gamma_LU) -
        gamma_UL*(gamma_DU + 3*gamma_RU + 2*(gamma_UR - gamma_RD) - gamma_LD - gamma_UD)
    n_5 = gamma_DL + gamma_DR + 3*(gamma_LD + gamma_RD - gamma_LU - gamma_RU) + 2*(gamma_UD - gamma_DU) -
        gamma_UL - gamma_UR
    n_6 = gamma_DL + gamma_DR + 2*(gamma_LR + gamma_RL) + gamma_UL + gamma_UR
    n_7 = gamma_DU*(3*(gamma_DR + gamma_UR - gamma_DL - gamma_UL) + 2*(gamma_LR + gamma_RD - gamma_LD -
        gamma_RL)) + gamma_LD*(gamma_DR + gamma_LR - 2*(gamma_LU - gamma_UR) - gamma_RL - 3*gamma_UL) +
        gamma_LU*(2*gamma_DR + gamma_LR + gamma_UR - 3*gamma_DL - gamma_RL) + gamma_RD*(gamma_LR +
        2*(gamma_RU - gamma_UL) + 3*gamma_UR - gamma_DL - gamma_RL) + gamma_RU*(3*gamma_DR + gamma_LR -
        2*gamma_DL - gamma_RL - gamma_UL) + gamma_UD*(3*(gamma_DR + gamma_UR - gamma_DL - gamma_UL) +
        2*(gamma_LR + gamma_RU - gamma_LU - gamma_RL))
    n_8 = gamma_LD + gamma_LU - 3*(gamma_DR + gamma_UR - gamma_DL - gamma_UL) - 2*(gamma_LR - gamma_RL) -
        gamma_RD - gamma_RU
    n_10 = 2*(gamma_DU + gamma_UD) + gamma_LD + gamma_LU + gamma_RD + gamma_RU
    d_1 = gamma_DL*(gamma_UR*(gamma_RD + gamma_UD - gamma_DU - gamma_LU) - (gamma_DR + gamma_LR)*(gamma_DU +
        gamma_LU + gamma_RU - gamma_UD)) + gamma_RL*(gamma_UR*(gamma_LD + gamma_RD + gamma_UD - gamma_DU) -
        gamma_DR*(gamma_DU + gamma_LU + gamma_RU - gamma_UD)) + gamma_UL*(gamma_DR*(gamma_LD + gamma_UD -
        gamma_DU - gamma_RU) + (gamma_LR + gamma_UR)*(gamma_LD + gamma_RD + gamma_UD - gamma_DU))
    d_2 = gamma_LU*(gamma_DL + gamma_DR + gamma_LR + gamma_RL + gamma_UR) + gamma_RU*(gamma_DL + gamma_DR +
        gamma_LR + gamma_RL + gamma_UL) - gamma_LD*(gamma_DR + gamma_LR + gamma_RL + gamma_UL + gamma_UR) -
        gamma_RD*(gamma_DL + gamma_LR + gamma_RL + gamma_UL + gamma_UR) - (gamma_UD - gamma_DU)*(gamma_DL +
        gamma_DR + gamma_LR + gamma_RL + gamma_UL + gamma_UR)
    d_3 = gamma_DU + gamma_LU + gamma_RU - gamma_LD - gamma_RD - gamma_UD
    d_4 = (gamma_DL + gamma_RL + gamma_UL)*(gamma_DR + gamma_LR + gamma_UR) - gamma_LR*gamma_RL
    d_5 = gamma_DL + gamma_DR + gamma_LR + gamma_RL + gamma_UL + gamma_UR
    d_6 = gamma_RD*((gamma_DU + gamma_RU)*(gamma_DL + gamma_RL + gamma_UL - gamma_LR) - gamma_LU*(gamma_LR +
        gamma_UR - gamma_DL - gamma_RL)) - gamma_LD*((gamma_DU + gamma_LU)*(gamma_DR + gamma_LR + gamma_UR -
        gamma_RL) + gamma_RU*(gamma_DR + gamma_LR - gamma_RL - gamma_UL)) - gamma_UD*(gamma_LU*(gamma_DR +
        gamma_LR + gamma_UR - gamma_RL) - gamma_RU*(gamma_DL + gamma_RL + gamma_UL - gamma_LR))
    d_7 = gamma_RD*(gamma_DL + gamma_RL + gamma_UL - gamma_LR - gamma_UR) - (gamma_DU + gamma_UD)*(gamma_DR
        + gamma_LR + gamma_UR - gamma_DL - gamma_RL - gamma_UL) - gamma_LD*(gamma_DR + gamma_LR + gamma_UR -
        gamma_RL - gamma_UL) - gamma_LU*(gamma_DR + gamma_LR + gamma_UR - gamma_DL - gamma_RL) -
        gamma_RU*(gamma_DR + gamma_LR - gamma_DL - gamma_RL - gamma_UL)
    d_8 = gamma_DL + gamma_RL + gamma_UL - gamma_DR - gamma_LR - gamma_UR
    d_10 = (gamma_DU + gamma_LU + gamma_RU)*(gamma_LD + gamma_RD + gamma_UD) - gamma_DU*gamma_UD
    d_11 = gamma_DU + gamma_LD + gamma_LU + gamma_RD + gamma_RU + gamma_UD
    b_1 = d_11 + d_5 - (n_10 + n_6)/4
    """

    def _formula(
        s: Any,
        alpha: Any,
        gamma_DL: Any,
        gamma_DR: Any,
        gamma_DU: Any,
        gamma_LD: Any,
        gamma_LR: Any,
        gamma_LU: Any,
        gamma_RD: Any,
        gamma_RL: Any,
        gamma_RU: Any,
        gamma_UD: Any,
        gamma_UL: Any,
        gamma_UR: Any,
        v: Any,
    ) -> Any:
        _x1 = gamma_DR + gamma_LR
        _x2 = gamma_DU + gamma_LU + gamma_RU + gamma_UL
        n_1 = (
            gamma_DL * (_x1 * (gamma_DU + gamma_LU + gamma_RU + gamma_UD)
            + (gamma_DU + gamma_LU) * (gamma_RD + gamma_UR) + (gamma_RD + gamma_UD) * (gamma_RU + gamma_UR))
            + gamma_DR * (gamma_DU * gamma_UL + gamma_RL * (gamma_DU + gamma_LU + gamma_RU)
            + gamma_RU * gamma_UL) + gamma_DU * (gamma_RL * gamma_UR + gamma_UL * (gamma_LR + gamma_UR))
            + gamma_LD * (_x1 * _x2 + gamma_RL * (gamma_DU + gamma_LU + gamma_RU + gamma_UR)
            + gamma_RU * gamma_UL + gamma_UR * (gamma_DU + gamma_LU + gamma_UL)) + gamma_RD * (gamma_LR * _x2
            + gamma_LU * gamma_UR + gamma_RL * (gamma_DU + gamma_LU + gamma_RU + gamma_UR)
            + gamma_UL * (gamma_DU + gamma_RU + gamma_UR)) + gamma_UD * (gamma_LR * gamma_RU
            + gamma_LU * (gamma_DR + gamma_LR + gamma_RL + gamma_UR) + gamma_RL * (gamma_DR + gamma_RU
            + gamma_UR) + gamma_UL * (gamma_DR + gamma_LR + gamma_RU + gamma_UR))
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
            gamma_DL * (2 * (gamma_DR - gamma_RU) + 3 * gamma_RD + gamma_UD - gamma_DU - gamma_LU)
            + gamma_DR * (3 * gamma_LD + gamma_UD - gamma_DU - 2 * gamma_LU - gamma_RU)
            + gamma_LR * (2 * (gamma_DL + gamma_UD - gamma_DU - gamma_UL)
            + 3 * (gamma_LD + gamma_RD - gamma_LU - gamma_RU)) + gamma_RL * (2 * (gamma_DR
            + gamma_UD - gamma_DU - gamma_UR) + 3 * (gamma_LD + gamma_RD - gamma_LU - gamma_RU))
            + gamma_UR * (2 * gamma_LD + gamma_RD + gamma_UD - gamma_DU - 3 * gamma_LU)
            - gamma_UL * (gamma_DU + 3 * gamma_RU + 2 * (gamma_UR - gamma_RD) - gamma_LD - gamma_UD)
        )
        n_5 = (
            gamma_DL + gamma_DR + 3 * (gamma_LD + gamma_RD - gamma_LU - gamma_RU) + 2 * (gamma_UD - gamma_DU)
            - gamma_UL - gamma_UR
        )
        n_6 = gamma_DL + gamma_DR + 2 * (gamma_LR + gamma_RL) + gamma_UL + gamma_UR
        n_7 = (
            gamma_DU * (3 * (gamma_DR + gamma_UR - gamma_DL - gamma_UL) + 2 * (gamma_LR + gamma_RD
            - gamma_LD - gamma_RL)) + gamma_LD * (gamma_DR + gamma_LR - 2 * (gamma_LU - gamma_UR) - gamma_RL
            - 3 * gamma_UL) + gamma_LU * (2 * gamma_DR + gamma_LR + gamma_UR - 3 * gamma_DL - gamma_RL)
            + gamma_RD * (gamma_LR + 2 * (gamma_RU - gamma_UL) + 3 * gamma_UR - gamma_DL - gamma_RL)
            + gamma_RU * (3 * gamma_DR + gamma_LR - 2 * gamma_DL - gamma_RL - gamma_UL)
            + gamma_UD * (3 * (gamma_DR + gamma_UR - gamma_DL - gamma_UL)
            + 2 * (gamma_LR + gamma_RU - gamma_LU - gamma_RL))
        )
        n_8 = (
            gamma_LD + gamma_LU - 3 * (gamma_DR + gamma_UR - gamma_DL - gamma_UL) - 2 * (gamma_LR - gamma_RL)
            - gamma_RD - gamma_RU
        )
        n_10 = 2 * (gamma_DU + gamma_UD) + gamma_LD + gamma_LU + gamma_RD + gamma_RU
        _x3 = gamma_DU + gamma_LU + gamma_RU - gamma_UD
        _x4 = gamma_LD + gamma_RD + gamma_UD - gamma_DU
        d_1 = (
            gamma_DL * (gamma_UR * (gamma_RD + gamma_UD - gamma_DU - gamma_LU) - _x1 * _x3)
            + gamma_RL * (gamma_UR * _x4 - gamma_DR * _x3)
            + gamma_UL * (gamma_DR * (gamma_LD + gamma_UD - gamma_DU - gamma_RU) + _x4 * (gamma_LR + gamma_UR))
        )
        d_2 = (
            gamma_LU * (gamma_DL + gamma_DR + gamma_LR + gamma_RL + gamma_UR) + gamma_RU * (gamma_DL
            + gamma_DR + gamma_LR + gamma_RL + gamma_UL) - gamma_LD * (gamma_DR + gamma_LR + gamma_RL
            + gamma_UL + gamma_UR) - gamma_RD * (gamma_DL + gamma_LR + gamma_RL + gamma_UL + gamma_UR)
            - (gamma_UD - gamma_DU) * (gamma_DL + gamma_DR + gamma_LR + gamma_RL + gamma_UL + gamma_UR)
        )
        d_3 = gamma_DU + gamma_LU + gamma_RU - gamma_LD - gamma_RD - gamma_UD
        d_4 = (gamma_DL + gamma_RL + gamma_UL) * (gamma_DR + gamma_LR + gamma_UR) - gamma_LR * gamma_RL
        d_5 = gamma_DL + gamma_DR + gamma_LR + gamma_RL + gamma_UL + gamma_UR
        _x5 = gamma_DL + gamma_RL + gamma_UL - gamma_LR
        _x6 = gamma_DR + gamma_LR + gamma_UR - gamma_RL
        d_6 = (
            gamma_RD * (_x5 * (gamma_DU + gamma_RU) - gamma_LU * (gamma_LR + gamma_UR - gamma_DL - gamma_RL))
            - gamma_LD * (_x6 * (gamma_DU + gamma_LU) + gamma_RU * (gamma_DR + gamma_LR - gamma_RL - gamma_UL))
            - gamma_UD * (gamma_LU * _x6 - gamma_RU * _x5)
        )
        d_7 = (
            gamma_RD * (gamma_DL + gamma_RL + gamma_UL - gamma_LR - gamma_UR)
            - (gamma_DU + gamma_UD) * (gamma_DR + gamma_LR + gamma_UR - gamma_DL - gamma_RL - gamma_UL)
            - gamma_LD * (gamma_DR + gamma_LR + gamma_UR - gamma_RL - gamma_UL)
            - gamma_LU * (gamma_DR + gamma_LR + gamma_UR - gamma_DL - gamma_RL)
            - gamma_RU * (gamma_DR + gamma_LR - gamma_DL - gamma_RL - gamma_UL)
        )
        d_8 = gamma_DL + gamma_RL + gamma_UL - gamma_DR - gamma_LR - gamma_UR
        d_10 = (gamma_DU + gamma_LU + gamma_RU) * (gamma_LD + gamma_RD + gamma_UD) - gamma_DU * gamma_UD
        d_11 = gamma_DU + gamma_LD + gamma_LU + gamma_RD + gamma_RU + gamma_UD
        b_1 = d_11 + d_5 - (n_10 + n_6) / 4
        _x7 = d_10 + d_4
        return (
            2 * v**2 * (s**6 + alpha * s**5 * (d_11 + d_5 + n_3 - (n_10 + n_6) / 4)
            + alpha**2 * s**4 * (b_1 * n_3 + d_10 + d_3 * (d_3 + n_5 / 4) + d_4 + d_8 * (d_8 - n_8 / 4) + n_2)
            + alpha**3 * s**3 * (b_1 * n_2 + (d_2 * n_5 + 8 * (d_2 * d_3 + d_7 * d_8) + d_3 * n_4
            + d_8 * n_7 + 4 * (n_1 + _x7 * n_3) - d_7 * n_8) / 4) + alpha**4 * s**2 * (b_1 * n_1 + d_2**2
            + (d_2 * n_4 + d_7 * n_7 - d_1 * n_5 - d_6 * n_8) / 4 + 2 * (d_6 * d_8 - d_1 * d_3) + d_7**2
            + _x7 * n_2) + alpha**5 * s * ((d_6 * (8 * d_7 + n_7) - d_1 * (8 * d_2 + n_4)) / 4 + _x7 * n_1)
            + alpha**6 * (d_1**2 + d_6**2)) / (s**3 * (s**3 + alpha * n_3 * s**2 + alpha**2 * n_2 * s
            + alpha**3 * n_1)**2)
        )

    return _direct(
        _formula,
        False,
        s,
        alpha,
        gamma_DL,
        gamma_DR,
        gamma_DU,
        gamma_LD,
        gamma_LR,
        gamma_LU,
        gamma_RD,
        gamma_RL,
        gamma_RU,
        gamma_UD,
        gamma_UL,
        gamma_UR,
        v,
    )


def msd(
    t: ArrayLike,
    *,
    alpha: ArrayLike,
    gamma_DL: ArrayLike,
    gamma_DR: ArrayLike,
    gamma_DU: ArrayLike,
    gamma_LD: ArrayLike,
    gamma_LR: ArrayLike,
    gamma_LU: ArrayLike,
    gamma_RD: ArrayLike,
    gamma_RL: ArrayLike,
    gamma_RU: ArrayLike,
    gamma_UD: ArrayLike,
    gamma_UL: ArrayLike,
    gamma_UR: ArrayLike,
    v: ArrayLike,
) -> Array:
    """Mean-square displacement.

    msd = b_2*v**2*t**2/n_1**2 + 2*v**2*t*(n_1*(d_6*n_7/4 + 2*(d_6*d_7 - d_1*d_2) + n_1*(d_10 + d_4) -
        d_1*n_4/4) - 2*d_1**2*n_2 - 2*d_6**2*n_2)/(alpha*n_1**3) + 2*v**2*(b_1*n_1**3 + 3*b_2*n_2**2 -
        n_1**2*(2*(d_1*d_3 - d_6*d_8) + (d_1*n_5 + d_6*n_8 - d_2*n_4 - d_7*n_7)/4 + n_2*(d_10 + d_4) -
        d_2**2 - d_7**2) - 2*n_1*(b_2*n_3 + n_2*(d_6*(8*d_7 + n_7) - d_1*(8*d_2 +
        n_4))/4))/(alpha**2*n_1**4) + 2*v**2*RootSum(z**3 + alpha*n_3*z**2 + alpha**2*n_2*z + alpha**3*n_1,
        Lambda(z, ((t - 2*(3*z + alpha*n_3)/(3*z**2 + 2*alpha*n_3*z + alpha**2*n_2) - 3/z)*(z**6 +
        alpha*c_5*z**5 + alpha**2*c_4*z**4 + alpha**3*c_3*z**3 + alpha**4*c_2*z**2 + alpha**5*c_1*z +
        alpha**6*b_2) + 6*z**5 + 5*alpha*c_5*z**4 + 4*alpha**2*c_4*z**3 + 3*alpha**3*c_3*z**2 +
        2*alpha**4*c_2*z + alpha**5*c_1)*exp(t*z)/(z**3*(3*z**2 + 2*alpha*n_3*z + alpha**2*n_2)**2)))
    """

    def _formula(
        t: Any,
        alpha: Any,
        gamma_DL: Any,
        gamma_DR: Any,
        gamma_DU: Any,
        gamma_LD: Any,
        gamma_LR: Any,
        gamma_LU: Any,
        gamma_RD: Any,
        gamma_RL: Any,
        gamma_RU: Any,
        gamma_UD: Any,
        gamma_UL: Any,
        gamma_UR: Any,
        v: Any,
    ) -> Any:
        _x1 = gamma_DR + gamma_LR
        _x2 = gamma_DU + gamma_LU + gamma_RU + gamma_UL
        n_1 = (
            gamma_DL * (_x1 * (gamma_DU + gamma_LU + gamma_RU + gamma_UD)
            + (gamma_DU + gamma_LU) * (gamma_RD + gamma_UR) + (gamma_RD + gamma_UD) * (gamma_RU + gamma_UR))
            + gamma_DR * (gamma_DU * gamma_UL + gamma_RL * (gamma_DU + gamma_LU + gamma_RU)
            + gamma_RU * gamma_UL) + gamma_DU * (gamma_RL * gamma_UR + gamma_UL * (gamma_LR + gamma_UR))
            + gamma_LD * (_x1 * _x2 + gamma_RL * (gamma_DU + gamma_LU + gamma_RU + gamma_UR)
            + gamma_RU * gamma_UL + gamma_UR * (gamma_DU + gamma_LU + gamma_UL)) + gamma_RD * (gamma_LR * _x2
            + gamma_LU * gamma_UR + gamma_RL * (gamma_DU + gamma_LU + gamma_RU + gamma_UR)
            + gamma_UL * (gamma_DU + gamma_RU + gamma_UR)) + gamma_UD * (gamma_LR * gamma_RU
            + gamma_LU * (gamma_DR + gamma_LR + gamma_RL + gamma_UR) + gamma_RL * (gamma_DR + gamma_RU
            + gamma_UR) + gamma_UL * (gamma_DR + gamma_LR + gamma_RU + gamma_UR))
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
            gamma_DL * (2 * (gamma_DR - gamma_RU) + 3 * gamma_RD + gamma_UD - gamma_DU - gamma_LU)
            + gamma_DR * (3 * gamma_LD + gamma_UD - gamma_DU - 2 * gamma_LU - gamma_RU)
            + gamma_LR * (2 * (gamma_DL + gamma_UD - gamma_DU - gamma_UL)
            + 3 * (gamma_LD + gamma_RD - gamma_LU - gamma_RU)) + gamma_RL * (2 * (gamma_DR
            + gamma_UD - gamma_DU - gamma_UR) + 3 * (gamma_LD + gamma_RD - gamma_LU - gamma_RU))
            + gamma_UR * (2 * gamma_LD + gamma_RD + gamma_UD - gamma_DU - 3 * gamma_LU)
            - gamma_UL * (gamma_DU + 3 * gamma_RU + 2 * (gamma_UR - gamma_RD) - gamma_LD - gamma_UD)
        )
        n_5 = (
            gamma_DL + gamma_DR + 3 * (gamma_LD + gamma_RD - gamma_LU - gamma_RU) + 2 * (gamma_UD - gamma_DU)
            - gamma_UL - gamma_UR
        )
        n_6 = gamma_DL + gamma_DR + 2 * (gamma_LR + gamma_RL) + gamma_UL + gamma_UR
        n_7 = (
            gamma_DU * (3 * (gamma_DR + gamma_UR - gamma_DL - gamma_UL) + 2 * (gamma_LR + gamma_RD
            - gamma_LD - gamma_RL)) + gamma_LD * (gamma_DR + gamma_LR - 2 * (gamma_LU - gamma_UR) - gamma_RL
            - 3 * gamma_UL) + gamma_LU * (2 * gamma_DR + gamma_LR + gamma_UR - 3 * gamma_DL - gamma_RL)
            + gamma_RD * (gamma_LR + 2 * (gamma_RU - gamma_UL) + 3 * gamma_UR - gamma_DL - gamma_RL)
            + gamma_RU * (3 * gamma_DR + gamma_LR - 2 * gamma_DL - gamma_RL - gamma_UL)
            + gamma_UD * (3 * (gamma_DR + gamma_UR - gamma_DL - gamma_UL)
            + 2 * (gamma_LR + gamma_RU - gamma_LU - gamma_RL))
        )
        n_8 = (
            gamma_LD + gamma_LU - 3 * (gamma_DR + gamma_UR - gamma_DL - gamma_UL) - 2 * (gamma_LR - gamma_RL)
            - gamma_RD - gamma_RU
        )
        n_10 = 2 * (gamma_DU + gamma_UD) + gamma_LD + gamma_LU + gamma_RD + gamma_RU
        _x3 = gamma_DU + gamma_LU + gamma_RU - gamma_UD
        _x4 = gamma_LD + gamma_RD + gamma_UD - gamma_DU
        d_1 = (
            gamma_DL * (gamma_UR * (gamma_RD + gamma_UD - gamma_DU - gamma_LU) - _x1 * _x3)
            + gamma_RL * (gamma_UR * _x4 - gamma_DR * _x3)
            + gamma_UL * (gamma_DR * (gamma_LD + gamma_UD - gamma_DU - gamma_RU) + _x4 * (gamma_LR + gamma_UR))
        )
        d_2 = (
            gamma_LU * (gamma_DL + gamma_DR + gamma_LR + gamma_RL + gamma_UR) + gamma_RU * (gamma_DL
            + gamma_DR + gamma_LR + gamma_RL + gamma_UL) - gamma_LD * (gamma_DR + gamma_LR + gamma_RL
            + gamma_UL + gamma_UR) - gamma_RD * (gamma_DL + gamma_LR + gamma_RL + gamma_UL + gamma_UR)
            - (gamma_UD - gamma_DU) * (gamma_DL + gamma_DR + gamma_LR + gamma_RL + gamma_UL + gamma_UR)
        )
        d_3 = gamma_DU + gamma_LU + gamma_RU - gamma_LD - gamma_RD - gamma_UD
        d_4 = (gamma_DL + gamma_RL + gamma_UL) * (gamma_DR + gamma_LR + gamma_UR) - gamma_LR * gamma_RL
        d_5 = gamma_DL + gamma_DR + gamma_LR + gamma_RL + gamma_UL + gamma_UR
        _x5 = gamma_DL + gamma_RL + gamma_UL - gamma_LR
        _x6 = gamma_DR + gamma_LR + gamma_UR - gamma_RL
        d_6 = (
            gamma_RD * (_x5 * (gamma_DU + gamma_RU) - gamma_LU * (gamma_LR + gamma_UR - gamma_DL - gamma_RL))
            - gamma_LD * (_x6 * (gamma_DU + gamma_LU) + gamma_RU * (gamma_DR + gamma_LR - gamma_RL - gamma_UL))
            - gamma_UD * (gamma_LU * _x6 - gamma_RU * _x5)
        )
        d_7 = (
            gamma_RD * (gamma_DL + gamma_RL + gamma_UL - gamma_LR - gamma_UR)
            - (gamma_DU + gamma_UD) * (gamma_DR + gamma_LR + gamma_UR - gamma_DL - gamma_RL - gamma_UL)
            - gamma_LD * (gamma_DR + gamma_LR + gamma_UR - gamma_RL - gamma_UL)
            - gamma_LU * (gamma_DR + gamma_LR + gamma_UR - gamma_DL - gamma_RL)
            - gamma_RU * (gamma_DR + gamma_LR - gamma_DL - gamma_RL - gamma_UL)
        )
        d_8 = gamma_DL + gamma_RL + gamma_UL - gamma_DR - gamma_LR - gamma_UR
        d_10 = (gamma_DU + gamma_LU + gamma_RU) * (gamma_LD + gamma_RD + gamma_UD) - gamma_DU * gamma_UD
        d_11 = gamma_DU + gamma_LD + gamma_LU + gamma_RD + gamma_RU + gamma_UD
        b_1 = d_11 + d_5 - (n_10 + n_6) / 4
        c_1 = (d_6 * (8 * d_7 + n_7) - d_1 * (8 * d_2 + n_4)) / 4 + n_1 * (d_10 + d_4)
        c_2 = (
            b_1 * n_1 + d_2**2 + (d_2 * n_4 + d_7 * n_7 - d_1 * n_5 - d_6 * n_8) / 4
            + 2 * (d_6 * d_8 - d_1 * d_3) + d_7**2 + n_2 * (d_10 + d_4)
        )
        c_3 = (
            b_1 * n_2 + (d_2 * n_5 + 8 * (d_2 * d_3 + d_7 * d_8) + d_3 * n_4 + d_8 * n_7
            + 4 * (n_1 + n_3 * (d_10 + d_4)) - d_7 * n_8) / 4
        )
        c_4 = b_1 * n_3 + d_10 + d_3 * (d_3 + n_5 / 4) + d_4 + d_8 * (d_8 - n_8 / 4) + n_2
        c_5 = d_11 + d_5 + n_3 - (n_10 + n_6) / 4
        b_2 = d_1**2 + d_6**2
        _x7 = d_10 + d_4

        def _term8(z: Any) -> Any:
            _x9 = 3 * z**2 + 2 * alpha * n_3 * z + alpha**2 * n_2
            return (
                ((t - 2 * (3 * z + alpha * n_3) / _x9 - 3 / z) * (z**6 + alpha * c_5 * z**5 + alpha**2 * c_4
                * z**4 + alpha**3 * c_3 * z**3 + alpha**4 * c_2 * z**2 + alpha**5 * c_1 * z + alpha**6 * b_2)
                + 6 * z**5 + 5 * alpha * c_5 * z**4 + 4 * alpha**2 * c_4 * z**3 + 3 * alpha**3 * c_3 * z**2
                + 2 * alpha**4 * c_2 * z + alpha**5 * c_1) * np.exp(t * z) / (_x9**2 * z**3)
            )

        return (
            b_2 * v**2 * t**2 / n_1**2 + 2 * v**2 * t * (n_1 * (d_6 * n_7 / 4 + 2 * (d_6 * d_7 - d_1 * d_2)
            + _x7 * n_1 - d_1 * n_4 / 4) - 2 * d_1**2 * n_2 - 2 * d_6**2 * n_2) / (alpha * n_1**3)
            + 2 * v**2 * (b_1 * n_1**3 + 3 * b_2 * n_2**2 - n_1**2 * (2 * (d_1 * d_3 - d_6 * d_8) + (d_1 * n_5
            + d_6 * n_8 - d_2 * n_4 - d_7 * n_7) / 4 + _x7 * n_2 - d_2**2 - d_7**2) - 2 * n_1 * (b_2 * n_3
            + n_2 * (d_6 * (8 * d_7 + n_7) - d_1 * (8 * d_2 + n_4)) / 4)) / (alpha**2 * n_1**4)
            + 2 * v**2 * _over_roots(_term8, 1, alpha * n_3, alpha**2 * n_2, alpha**3 * n_1)
        )

    _chain_form = _Moments((2, 0), (0, 2))
    return _in_time(
        _formula,
        _chain_form,
        t,
        alpha,
        gamma_DL,
        gamma_DR,
        gamma_DU,
        gamma_LD,
        gamma_LR,
        gamma_LU,
        gamma_RD,
        gamma_RL,
        gamma_RU,
        gamma_UD,
        gamma_UL,
        gamma_UR,
        v,
    )


def stationary_R(
    *,
    alpha: ArrayLike,
    gamma_DL: ArrayLike,
    gamma_DR: ArrayLike,
    gamma_DU: ArrayLike,
    gamma_LD: ArrayLike,
    gamma_LR: ArrayLike,
    gamma_LU: ArrayLike,
    gamma_RD: ArrayLike,
    gamma_RL: ArrayLike,
    gamma_RU: ArrayLike,
    gamma_UD: ArrayLike,
    gamma_UL: ArrayLike,
    gamma_UR: ArrayLike,
    v: ArrayLike,
) -> Array:
    """Stationary probability.

    stationary_R = (gamma_RD*((gamma_DL + gamma_UL)*(gamma_DU + gamma_RU) + gamma_DL*gamma_LU) +
        gamma_RL*d_10 + gamma_RU*(gamma_DL*gamma_UD + gamma_UL*(gamma_LD + gamma_UD)))/n_1
    n_1 = gamma_DL*((gamma_DR + gamma_LR)*(gamma_DU + gamma_LU + gamma_RU + gamma_UD) + (gamma_DU +
        gamma_LU)*(gamma_RD + gamma_UR) + (gamma_RD + gamma_UD)*(gamma_RU + gamma_UR)) +
        gamma_DR*(gamma_DU*gamma_UL + gamma_RL*(gamma_DU + gamma_LU + gamma_RU) + gamma_RU*gamma_UL) +
        gamma_DU*(gamma_RL*gamma_UR + gamma_UL*(gamma_LR + gamma_UR)) + gamma_LD*((gamma_DR +
        gamma_LR)*(gamma_DU + gamma_LU + gamma_RU + gamma_UL) + gamma_RL*(gamma_DU + gamma_LU + gamma_RU +
        gamma_UR) + gamma_RU*gamma_UL + gamma_UR*(gamma_DU + gamma_LU + gamma_UL)) +
        gamma_RD*(gamma_LR*(gamma_DU + gamma_LU + gamma_RU + gamma_UL) + gamma_LU*gamma_UR +
        gamma_RL*(gamma_DU + gamma_LU + gamma_RU + gamma_UR) + gamma_UL*(gamma_DU + gamma_RU + gamma_UR)) +
        gamma_UD*(gamma_LR*gamma_RU + gamma_LU*(gamma_DR + gamma_LR + gamma_RL + gamma_UR) +
        gamma_RL*(gamma_DR + gamma_RU + gamma_UR) + gamma_UL*(gamma_DR + gamma_LR + gamma_RU + gamma_UR))
    d_10 = (gamma_DU + gamma_LU + gamma_RU)*(gamma_LD + gamma_RD + gamma_UD) - gamma_DU*gamma_UD
    """

    def _formula(
        alpha: Any,
        gamma_DL: Any,
        gamma_DR: Any,
        gamma_DU: Any,
        gamma_LD: Any,
        gamma_LR: Any,
        gamma_LU: Any,
        gamma_RD: Any,
        gamma_RL: Any,
        gamma_RU: Any,
        gamma_UD: Any,
        gamma_UL: Any,
        gamma_UR: Any,
        v: Any,
    ) -> Any:
        _x1 = gamma_DR + gamma_LR
        _x2 = gamma_DU + gamma_LU + gamma_RU + gamma_UL
        n_1 = (
            gamma_DL * (_x1 * (gamma_DU + gamma_LU + gamma_RU + gamma_UD)
            + (gamma_DU + gamma_LU) * (gamma_RD + gamma_UR) + (gamma_RD + gamma_UD) * (gamma_RU + gamma_UR))
            + gamma_DR * (gamma_DU * gamma_UL + gamma_RL * (gamma_DU + gamma_LU + gamma_RU)
            + gamma_RU * gamma_UL) + gamma_DU * (gamma_RL * gamma_UR + gamma_UL * (gamma_LR + gamma_UR))
            + gamma_LD * (_x1 * _x2 + gamma_RL * (gamma_DU + gamma_LU + gamma_RU + gamma_UR)
            + gamma_RU * gamma_UL + gamma_UR * (gamma_DU + gamma_LU + gamma_UL)) + gamma_RD * (gamma_LR * _x2
            + gamma_LU * gamma_UR + gamma_RL * (gamma_DU + gamma_LU + gamma_RU + gamma_UR)
            + gamma_UL * (gamma_DU + gamma_RU + gamma_UR)) + gamma_UD * (gamma_LR * gamma_RU
            + gamma_LU * (gamma_DR + gamma_LR + gamma_RL + gamma_UR) + gamma_RL * (gamma_DR + gamma_RU
            + gamma_UR) + gamma_UL * (gamma_DR + gamma_LR + gamma_RU + gamma_UR))
        )
        d_10 = (gamma_DU + gamma_LU + gamma_RU) * (gamma_LD + gamma_RD + gamma_UD) - gamma_DU * gamma_UD
        return (
            (gamma_RD * ((gamma_DL + gamma_UL) * (gamma_DU + gamma_RU) + gamma_DL * gamma_LU) + gamma_RL * d_10
            + gamma_RU * (gamma_DL * gamma_UD + gamma_UL * (gamma_LD + gamma_UD))) / n_1
        )

    return _direct(
        _formula,
        False,
        alpha,
        gamma_DL,
        gamma_DR,
        gamma_DU,
        gamma_LD,
        gamma_LR,
        gamma_LU,
        gamma_RD,
        gamma_RL,
        gamma_RU,
        gamma_UD,
        gamma_UL,
        gamma_UR,
        v,
    )


def stationary_L(
    *,
    alpha: ArrayLike,
    gamma_DL: ArrayLike,
    gamma_DR: ArrayLike,
    gamma_DU: ArrayLike,
    gamma_LD: ArrayLike,
    gamma_LR: ArrayLike,
    gamma_LU: ArrayLike,
    gamma_RD: ArrayLike,
    gamma_RL: ArrayLike,
    gamma_RU: ArrayLike,
    gamma_UD: ArrayLike,
    gamma_UL: ArrayLike,
    gamma_UR: ArrayLike,
    v: ArrayLike,
) -> Array:
    """Stationary probability.

    stationary_L = (gamma_LD*((gamma_DR + gamma_UR)*(gamma_DU + gamma_LU) + gamma_DR*gamma_RU) +
        gamma_LR*d_10 + gamma_LU*(gamma_DR*gamma_UD + gamma_UR*(gamma_RD + gamma_UD)))/n_1
    n_1 = gamma_DL*((gamma_DR + gamma_LR)*(gamma_DU + gamma_LU + gamma_RU + gamma_UD) + (gamma_DU +
        gamma_LU)*(gamma_RD + gamma_UR) + (gamma_RD + gamma_UD)*(gamma_RU + gamma_UR)) +
        gamma_DR*(gamma_DU*gamma_UL + gamma_RL*(gamma_DU + gamma_LU + gamma_RU) + gamma_RU*gamma_UL) +
        gamma_DU*(gamma_RL*gamma_UR + gamma_UL*(gamma_LR + gamma_UR)) + gamma_LD*((gamma_DR +
        gamma_LR)*(gamma_DU + gamma_LU + gamma_RU + gamma_UL) + gamma_RL*(gamma_DU + gamma_LU + gamma_RU +
        gamma_UR) + gamma_RU*gamma_UL + gamma_UR*(gamma_DU + gamma_LU + gamma_UL)) +
        gamma_RD*(gamma_LR*(gamma_DU + gamma_LU + gamma_RU + gamma_UL) + gamma_LU*gamma_UR +
        gamma_RL*(gamma_DU + gamma_LU + gamma_RU + gamma_UR) + gamma_UL*(gamma_DU + gamma_RU + gamma_UR)) +
        gamma_UD*(gamma_LR*gamma_RU + gamma_LU*(gamma_DR + gamma_LR + gamma_RL + gamma_UR) +
        gamma_RL*(gamma_DR + gamma_RU + gamma_UR) + gamma_UL*(gamma_DR + gamma_LR + gamma_RU + gamma_UR))
    d_10 = (gamma_DU + gamma_LU + gamma_RU)*(gamma_LD + gamma_RD + gamma_UD) - gamma_DU*gamma_UD
    """

    def _formula(
        alpha: Any,
        gamma_DL: Any,
        gamma_DR: Any,
        gamma_DU: Any,
        gamma_LD: Any,
        gamma_LR: Any,
        gamma_LU: Any,
        gamma_RD: Any,
        gamma_RL: Any,
        gamma_RU: Any,
        gamma_UD: Any,
        gamma_UL: Any,
        gamma_UR: Any,
        v: Any,
    ) -> Any:
        _x1 = gamma_DR + gamma_LR
        _x2 = gamma_DU + gamma_LU + gamma_RU + gamma_UL
        n_1 = (
            gamma_DL * (_x1 * (gamma_DU + gamma_LU + gamma_RU + gamma_UD)
            + (gamma_DU + gamma_LU) * (gamma_RD + gamma_UR) + (gamma_RD + gamma_UD) * (gamma_RU + gamma_UR))
            + gamma_DR * (gamma_DU * gamma_UL + gamma_RL * (gamma_DU + gamma_LU + gamma_RU)
            + gamma_RU * gamma_UL) + gamma_DU * (gamma_RL * gamma_UR + gamma_UL * (gamma_LR + gamma_UR))
            + gamma_LD * (_x1 * _x2 + gamma_RL * (gamma_DU + gamma_LU + gamma_RU + gamma_UR)
            + gamma_RU * gamma_UL + gamma_UR * (gamma_DU + gamma_LU + gamma_UL)) + gamma_RD * (gamma_LR * _x2
            + gamma_LU * gamma_UR + gamma_RL * (gamma_DU + gamma_LU + gamma_RU + gamma_UR)
            + gamma_UL * (gamma_DU + gamma_RU + gamma_UR)) + gamma_UD * (gamma_LR * gamma_RU
            + gamma_LU * (gamma_DR + gamma_LR + gamma_RL + gamma_UR) + gamma_RL * (gamma_DR + gamma_RU
            + gamma_UR) + gamma_UL * (gamma_DR + gamma_LR + gamma_RU + gamma_UR))
        )
        d_10 = (gamma_DU + gamma_LU + gamma_RU) * (gamma_LD + gamma_RD + gamma_UD) - gamma_DU * gamma_UD
        return (
            (gamma_LD * ((gamma_DR + gamma_UR) * (gamma_DU + gamma_LU) + gamma_DR * gamma_RU) + gamma_LR * d_10
            + gamma_LU * (gamma_DR * gamma_UD + gamma_UR * (gamma_RD + gamma_UD))) / n_1
        )

    return _direct(
        _formula,
        False,
        alpha,
        gamma_DL,
        gamma_DR,
        gamma_DU,
        gamma_LD,
        gamma_LR,
        gamma_LU,
        gamma_RD,
        gamma_RL,
        gamma_RU,
        gamma_UD,
        gamma_UL,
        gamma_UR,
        v,
    )


def stationary_U(
    *,
    alpha: ArrayLike,
    gamma_DL: ArrayLike,
    gamma_DR: ArrayLike,
    gamma_DU: ArrayLike,
    gamma_LD: ArrayLike,
    gamma_LR: ArrayLike,
    gamma_LU: ArrayLike,
    gamma_RD: ArrayLike,
    gamma_RL: ArrayLike,
    gamma_RU: ArrayLike,
    gamma_UD: ArrayLike,
    gamma_UL: ArrayLike,
    gamma_UR: ArrayLike,
    v: ArrayLike,
) -> Array:
    """Stationary probability.

    stationary_U = (gamma_UD*d_4 + gamma_UL*(gamma_DR*gamma_LD + (gamma_LD + gamma_RD)*(gamma_LR +
        gamma_UR)) + gamma_UR*(gamma_DL*gamma_RD + gamma_RL*(gamma_LD + gamma_RD)))/n_1
    n_1 = gamma_DL*((gamma_DR + gamma_LR)*(gamma_DU + gamma_LU + gamma_RU + gamma_UD) + (gamma_DU +
        gamma_LU)*(gamma_RD + gamma_UR) + (gamma_RD + gamma_UD)*(gamma_RU + gamma_UR)) +
        gamma_DR*(gamma_DU*gamma_UL + gamma_RL*(gamma_DU + gamma_LU + gamma_RU) + gamma_RU*gamma_UL) +
        gamma_DU*(gamma_RL*gamma_UR + gamma_UL*(gamma_LR + gamma_UR)) + gamma_LD*((gamma_DR +
        gamma_LR)*(gamma_DU + gamma_LU + gamma_RU + gamma_UL) + gamma_RL*(gamma_DU + gamma_LU + gamma_RU +
        gamma_UR) + gamma_RU*gamma_UL + gamma_UR*(gamma_DU + gamma_LU + gamma_UL)) +
        gamma_RD*(gamma_LR*(gamma_DU + gamma_LU + gamma_RU + gamma_UL) + gamma_LU*gamma_UR +
        gamma_RL*(gamma_DU + gamma_LU + gamma_RU + gamma_UR) + gamma_UL*(gamma_DU + gamma_RU + gamma_UR)) +
        gamma_UD*(gamma_LR*gamma_RU + gamma_LU*(gamma_DR + gamma_LR + gamma_RL + gamma_UR) +
        gamma_RL*(gamma_DR + gamma_RU + gamma_UR) + gamma_UL*(gamma_DR + gamma_LR + gamma_RU + gamma_UR))
    d_4 = (gamma_DL + gamma_RL + gamma_UL)*(gamma_DR + gamma_LR + gamma_UR) - gamma_LR*gamma_RL
    """

    def _formula(
        alpha: Any,
        gamma_DL: Any,
        gamma_DR: Any,
        gamma_DU: Any,
        gamma_LD: Any,
        gamma_LR: Any,
        gamma_LU: Any,
        gamma_RD: Any,
        gamma_RL: Any,
        gamma_RU: Any,
        gamma_UD: Any,
        gamma_UL: Any,
        gamma_UR: Any,
        v: Any,
    ) -> Any:
        _x1 = gamma_DR + gamma_LR
        _x2 = gamma_DU + gamma_LU + gamma_RU + gamma_UL
        n_1 = (
            gamma_DL * (_x1 * (gamma_DU + gamma_LU + gamma_RU + gamma_UD)
            + (gamma_DU + gamma_LU) * (gamma_RD + gamma_UR) + (gamma_RD + gamma_UD) * (gamma_RU + gamma_UR))
            + gamma_DR * (gamma_DU * gamma_UL + gamma_RL * (gamma_DU + gamma_LU + gamma_RU)
            + gamma_RU * gamma_UL) + gamma_DU * (gamma_RL * gamma_UR + gamma_UL * (gamma_LR + gamma_UR))
            + gamma_LD * (_x1 * _x2 + gamma_RL * (gamma_DU + gamma_LU + gamma_RU + gamma_UR)
            + gamma_RU * gamma_UL + gamma_UR * (gamma_DU + gamma_LU + gamma_UL)) + gamma_RD * (gamma_LR * _x2
            + gamma_LU * gamma_UR + gamma_RL * (gamma_DU + gamma_LU + gamma_RU + gamma_UR)
            + gamma_UL * (gamma_DU + gamma_RU + gamma_UR)) + gamma_UD * (gamma_LR * gamma_RU
            + gamma_LU * (gamma_DR + gamma_LR + gamma_RL + gamma_UR) + gamma_RL * (gamma_DR + gamma_RU
            + gamma_UR) + gamma_UL * (gamma_DR + gamma_LR + gamma_RU + gamma_UR))
        )
        d_4 = (gamma_DL + gamma_RL + gamma_UL) * (gamma_DR + gamma_LR + gamma_UR) - gamma_LR * gamma_RL
        _x3 = gamma_LD + gamma_RD
        return (
            (gamma_UD * d_4 + gamma_UL * (gamma_DR * gamma_LD + _x3 * (gamma_LR + gamma_UR))
            + gamma_UR * (gamma_DL * gamma_RD + gamma_RL * _x3)) / n_1
        )

    return _direct(
        _formula,
        False,
        alpha,
        gamma_DL,
        gamma_DR,
        gamma_DU,
        gamma_LD,
        gamma_LR,
        gamma_LU,
        gamma_RD,
        gamma_RL,
        gamma_RU,
        gamma_UD,
        gamma_UL,
        gamma_UR,
        v,
    )


def stationary_D(
    *,
    alpha: ArrayLike,
    gamma_DL: ArrayLike,
    gamma_DR: ArrayLike,
    gamma_DU: ArrayLike,
    gamma_LD: ArrayLike,
    gamma_LR: ArrayLike,
    gamma_LU: ArrayLike,
    gamma_RD: ArrayLike,
    gamma_RL: ArrayLike,
    gamma_RU: ArrayLike,
    gamma_UD: ArrayLike,
    gamma_UL: ArrayLike,
    gamma_UR: ArrayLike,
    v: ArrayLike,
) -> Array:
    """Stationary probability.

    stationary_D = (gamma_DL*((gamma_DR + gamma_LR)*(gamma_LU + gamma_RU) + gamma_LU*gamma_UR) +
        gamma_DR*(gamma_LU*gamma_RL + gamma_RU*(gamma_RL + gamma_UL)) + gamma_DU*d_4)/n_1
    n_1 = gamma_DL*((gamma_DR + gamma_LR)*(gamma_DU + gamma_LU + gamma_RU + gamma_UD) + (gamma_DU +
        gamma_LU)*(gamma_RD + gamma_UR) + (gamma_RD + gamma_UD)*(gamma_RU + gamma_UR)) +
        gamma_DR*(gamma_DU*gamma_UL + gamma_RL*(gamma_DU + gamma_LU + gamma_RU) + gamma_RU*gamma_UL) +
        gamma_DU*(gamma_RL*gamma_UR + gamma_UL*(gamma_LR + gamma_UR)) + gamma_LD*((gamma_DR +
        gamma_LR)*(gamma_DU + gamma_LU + gamma_RU + gamma_UL) + gamma_RL*(gamma_DU + gamma_LU + gamma_RU +
        gamma_UR) + gamma_RU*gamma_UL + gamma_UR*(gamma_DU + gamma_LU + gamma_UL)) +
        gamma_RD*(gamma_LR*(gamma_DU + gamma_LU + gamma_RU + gamma_UL) + gamma_LU*gamma_UR +
        gamma_RL*(gamma_DU + gamma_LU + gamma_RU + gamma_UR) + gamma_UL*(gamma_DU + gamma_RU + gamma_UR)) +
        gamma_UD*(gamma_LR*gamma_RU + gamma_LU*(gamma_DR + gamma_LR + gamma_RL + gamma_UR) +
        gamma_RL*(gamma_DR + gamma_RU + gamma_UR) + gamma_UL*(gamma_DR + gamma_LR + gamma_RU + gamma_UR))
    d_4 = (gamma_DL + gamma_RL + gamma_UL)*(gamma_DR + gamma_LR + gamma_UR) - gamma_LR*gamma_RL
    """

    def _formula(
        alpha: Any,
        gamma_DL: Any,
        gamma_DR: Any,
        gamma_DU: Any,
        gamma_LD: Any,
        gamma_LR: Any,
        gamma_LU: Any,
        gamma_RD: Any,
        gamma_RL: Any,
        gamma_RU: Any,
        gamma_UD: Any,
        gamma_UL: Any,
        gamma_UR: Any,
        v: Any,
    ) -> Any:
        _x1 = gamma_DR + gamma_LR
        _x2 = gamma_DU + gamma_LU + gamma_RU + gamma_UL
        n_1 = (
            gamma_DL * (_x1 * (gamma_DU + gamma_LU + gamma_RU + gamma_UD)
            + (gamma_DU + gamma_LU) * (gamma_RD + gamma_UR) + (gamma_RD + gamma_UD) * (gamma_RU + gamma_UR))
            + gamma_DR * (gamma_DU * gamma_UL + gamma_RL * (gamma_DU + gamma_LU + gamma_RU)
            + gamma_RU * gamma_UL) + gamma_DU * (gamma_RL * gamma_UR + gamma_UL * (gamma_LR + gamma_UR))
            + gamma_LD * (_x1 * _x2 + gamma_RL * (gamma_DU + gamma_LU + gamma_RU + gamma_UR)
            + gamma_RU * gamma_UL + gamma_UR * (gamma_DU + gamma_LU + gamma_UL)) + gamma_RD * (gamma_LR * _x2
            + gamma_LU * gamma_UR + gamma_RL * (gamma_DU + gamma_LU + gamma_RU + gamma_UR)
            + gamma_UL * (gamma_DU + gamma_RU + gamma_UR)) + gamma_UD * (gamma_LR * gamma_RU
            + gamma_LU * (gamma_DR + gamma_LR + gamma_RL + gamma_UR) + gamma_RL * (gamma_DR + gamma_RU
            + gamma_UR) + gamma_UL * (gamma_DR + gamma_LR + gamma_RU + gamma_UR))
        )
        d_4 = (gamma_DL + gamma_RL + gamma_UL) * (gamma_DR + gamma_LR + gamma_UR) - gamma_LR * gamma_RL
        return (
            (gamma_DL * (_x1 * (gamma_LU + gamma_RU) + gamma_LU * gamma_UR)
            + gamma_DR * (gamma_LU * gamma_RL + gamma_RU * (gamma_RL + gamma_UL)) + gamma_DU * d_4) / n_1
        )

    return _direct(
        _formula,
        False,
        alpha,
        gamma_DL,
        gamma_DR,
        gamma_DU,
        gamma_LD,
        gamma_LR,
        gamma_LU,
        gamma_RD,
        gamma_RL,
        gamma_RU,
        gamma_UD,
        gamma_UL,
        gamma_UR,
        v,
    )


def drift_x(
    *,
    alpha: ArrayLike,
    gamma_DL: ArrayLike,
    gamma_DR: ArrayLike,
    gamma_DU: ArrayLike,
    gamma_LD: ArrayLike,
    gamma_LR: ArrayLike,
    gamma_LU: ArrayLike,
    gamma_RD: ArrayLike,
    gamma_RL: ArrayLike,
    gamma_RU: ArrayLike,
    gamma_UD: ArrayLike,
    gamma_UL: ArrayLike,
    gamma_UR: ArrayLike,
    v: ArrayLike,
) -> Array:
    """Drift velocity.

    drift_x = d_6*v/n_1
    n_1 = gamma_DL*((gamma_DR + gamma_LR)*(gamma_DU + gamma_LU + gamma_RU + gamma_UD) + (gamma_DU +
        gamma_LU)*(gamma_RD + gamma_UR) + (gamma_RD + gamma_UD)*(gamma_RU + gamma_UR)) +
        gamma_DR*(gamma_DU*gamma_UL + gamma_RL*(gamma_DU + gamma_LU + gamma_RU) + gamma_RU*gamma_UL) +
        gamma_DU*(gamma_RL*gamma_UR + gamma_UL*(gamma_LR + gamma_UR)) + gamma_LD*((gamma_DR +
        gamma_LR)*(gamma_DU + gamma_LU + gamma_RU + gamma_UL) + gamma_RL*(gamma_DU + gamma_LU + gamma_RU +
        gamma_UR) + gamma_RU*gamma_UL + gamma_UR*(gamma_DU + gamma_LU + gamma_UL)) +
        gamma_RD*(gamma_LR*(gamma_DU + gamma_LU + gamma_RU + gamma_UL) + gamma_LU*gamma_UR +
        gamma_RL*(gamma_DU + gamma_LU + gamma_RU + gamma_UR) + gamma_UL*(gamma_DU + gamma_RU + gamma_UR)) +
        gamma_UD*(gamma_LR*gamma_RU + gamma_LU*(gamma_DR + gamma_LR + gamma_RL + gamma_UR) +
        gamma_RL*(gamma_DR + gamma_RU + gamma_UR) + gamma_UL*(gamma_DR + gamma_LR + gamma_RU + gamma_UR))
    d_6 = gamma_RD*((gamma_DU + gamma_RU)*(gamma_DL + gamma_RL + gamma_UL - gamma_LR) - gamma_LU*(gamma_LR +
        gamma_UR - gamma_DL - gamma_RL)) - gamma_LD*((gamma_DU + gamma_LU)*(gamma_DR + gamma_LR + gamma_UR -
        gamma_RL) + gamma_RU*(gamma_DR + gamma_LR - gamma_RL - gamma_UL)) - gamma_UD*(gamma_LU*(gamma_DR +
        gamma_LR + gamma_UR - gamma_RL) - gamma_RU*(gamma_DL + gamma_RL + gamma_UL - gamma_LR))
    """

    def _formula(
        alpha: Any,
        gamma_DL: Any,
        gamma_DR: Any,
        gamma_DU: Any,
        gamma_LD: Any,
        gamma_LR: Any,
        gamma_LU: Any,
        gamma_RD: Any,
        gamma_RL: Any,
        gamma_RU: Any,
        gamma_UD: Any,
        gamma_UL: Any,
        gamma_UR: Any,
        v: Any,
    ) -> Any:
        _x1 = gamma_DR + gamma_LR
        _x2 = gamma_DU + gamma_LU + gamma_RU + gamma_UL
        n_1 = (
            gamma_DL * (_x1 * (gamma_DU + gamma_LU + gamma_RU + gamma_UD)
            + (gamma_DU + gamma_LU) * (gamma_RD + gamma_UR) + (gamma_RD + gamma_UD) * (gamma_RU + gamma_UR))
            + gamma_DR * (gamma_DU * gamma_UL + gamma_RL * (gamma_DU + gamma_LU + gamma_RU)
            + gamma_RU * gamma_UL) + gamma_DU * (gamma_RL * gamma_UR + gamma_UL * (gamma_LR + gamma_UR))
            + gamma_LD * (_x1 * _x2 + gamma_RL * (gamma_DU + gamma_LU + gamma_RU + gamma_UR)
            + gamma_RU * gamma_UL + gamma_UR * (gamma_DU + gamma_LU + gamma_UL)) + gamma_RD * (gamma_LR * _x2
            + gamma_LU * gamma_UR + gamma_RL * (gamma_DU + gamma_LU + gamma_RU + gamma_UR)
            + gamma_UL * (gamma_DU + gamma_RU + gamma_UR)) + gamma_UD * (gamma_LR * gamma_RU
            + gamma_LU * (gamma_DR + gamma_LR + gamma_RL + gamma_UR) + gamma_RL * (gamma_DR + gamma_RU
            + gamma_UR) + gamma_UL * (gamma_DR + gamma_LR + gamma_RU + gamma_UR))
        )
        _x3 = gamma_DL + gamma_RL + gamma_UL - gamma_LR
        _x4 = gamma_DR + gamma_LR + gamma_UR - gamma_RL
        d_6 = (
            gamma_RD * (_x3 * (gamma_DU + gamma_RU) - gamma_LU * (gamma_LR + gamma_UR - gamma_DL - gamma_RL))
            - gamma_LD * (_x4 * (gamma_DU + gamma_LU) + gamma_RU * (gamma_DR + gamma_LR - gamma_RL - gamma_UL))
            - gamma_UD * (gamma_LU * _x4 - gamma_RU * _x3)
        )
        return d_6 * v / n_1

    return _direct(
        _formula,
        False,
        alpha,
        gamma_DL,
        gamma_DR,
        gamma_DU,
        gamma_LD,
        gamma_LR,
        gamma_LU,
        gamma_RD,
        gamma_RL,
        gamma_RU,
        gamma_UD,
        gamma_UL,
        gamma_UR,
        v,
    )


def drift_y(
    *,
    alpha: ArrayLike,
    gamma_DL: ArrayLike,
    gamma_DR: ArrayLike,
    gamma_DU: ArrayLike,
    gamma_LD: ArrayLike,
    gamma_LR: ArrayLike,
    gamma_LU: ArrayLike,
    gamma_RD: ArrayLike,
    gamma_RL: ArrayLike,
    gamma_RU: ArrayLike,
    gamma_UD: ArrayLike,
    gamma_UL: ArrayLike,
    gamma_UR: ArrayLike,
    v: ArrayLike,
) -> Array:
    """Drift velocity.

    drift_y = d_1*v/n_1
    n_1 = gamma_DL*((gamma_DR + gamma_LR)*(gamma_DU + gamma_LU + gamma_RU + gamma_UD) + (gamma_DU +
        gamma_LU)*(gamma_RD + gamma_UR) + (gamma_RD + gamma_UD)*(gamma_RU + gamma_UR)) +
        gamma_DR*(gamma_DU*gamma_UL + gamma_RL*(gamma_DU + gamma_LU + gamma_RU) + gamma_RU*gamma_UL) +
        gamma_DU*(gamma_RL*gamma_UR + gamma_UL*(gamma_LR + gamma_UR)) + gamma_LD*((gamma_DR +
        gamma_LR)*(gamma_DU + gamma_LU + gamma_RU + gamma_UL) + gamma_RL*(gamma_DU + gamma_LU + gamma_RU +
        gamma_UR) + gamma_RU*gamma_UL + gamma_UR*(gamma_DU + gamma_LU + gamma_UL)) +
        gamma_RD*(gamma_LR*(gamma_DU + gamma_LU + gamma_RU + gamma_UL) + gamma_LU*gamma_UR +
        gamma_RL*(gamma_DU + gamma_LU + gamma_RU + gamma_UR) + gamma_UL*(gamma_DU + gamma_RU + gamma_UR)) +
        gamma_UD*(gamma_LR*gamma_RU + gamma_LU*(gamma_DR + gamma_LR + gamma_RL + gamma_UR) +
        gamma_RL*(gamma_DR + gamma_RU + gamma_UR) + gamma_UL*(gamma_DR + gamma_LR + gamma_RU + gamma_UR))
    d_1 = gamma_DL*(gamma_UR*(gamma_RD + gamma_UD - gamma_DU - gamma_LU) - (gamma_DR + gamma_LR)*(gamma_DU +
        gamma_LU + gamma_RU - gamma_UD)) + gamma_RL*(gamma_UR*(gamma_LD + gamma_RD + gamma_UD - gamma_DU) -
        gamma_DR*(gamma_DU + gamma_LU + gamma_RU - gamma_UD)) + gamma_UL*(gamma_DR*(gamma_LD + gamma_UD -
        gamma_DU - gamma_RU) + (gamma_LR + gamma_UR)*(gamma_LD + gamma_RD + gamma_UD - gamma_DU))
    """

    def _formula(
        alpha: Any,
        gamma_DL: Any,
        gamma_DR: Any,
        gamma_DU: Any,
        gamma_LD: Any,
        gamma_LR: Any,
        gamma_LU: Any,
        gamma_RD: Any,
        gamma_RL: Any,
        gamma_RU: Any,
        gamma_UD: Any,
        gamma_UL: Any,
        gamma_UR: Any,
        v: Any,
    ) -> Any:
        _x1 = gamma_DR + gamma_LR
        _x2 = gamma_DU + gamma_LU + gamma_RU + gamma_UL
        n_1 = (
            gamma_DL * (_x1 * (gamma_DU + gamma_LU + gamma_RU + gamma_UD)
            + (gamma_DU + gamma_LU) * (gamma_RD + gamma_UR) + (gamma_RD + gamma_UD) * (gamma_RU + gamma_UR))
            + gamma_DR * (gamma_DU * gamma_UL + gamma_RL * (gamma_DU + gamma_LU + gamma_RU)
            + gamma_RU * gamma_UL) + gamma_DU * (gamma_RL * gamma_UR + gamma_UL * (gamma_LR + gamma_UR))
            + gamma_LD * (_x1 * _x2 + gamma_RL * (gamma_DU + gamma_LU + gamma_RU + gamma_UR)
            + gamma_RU * gamma_UL + gamma_UR * (gamma_DU + gamma_LU + gamma_UL)) + gamma_RD * (gamma_LR * _x2
            + gamma_LU * gamma_UR + gamma_RL * (gamma_DU + gamma_LU + gamma_RU + gamma_UR)
            + gamma_UL * (gamma_DU + gamma_RU + gamma_UR)) + gamma_UD * (gamma_LR * gamma_RU
            + gamma_LU * (gamma_DR + gamma_LR + gamma_RL + gamma_UR) + gamma_RL * (gamma_DR + gamma_RU
            + gamma_UR) + gamma_UL * (gamma_DR + gamma_LR + gamma_RU + gamma_UR))
        )
        _x3 = gamma_DU + gamma_LU + gamma_RU - gamma_UD
        _x4 = gamma_LD + gamma_RD + gamma_UD - gamma_DU
        d_1 = (
            gamma_DL * (gamma_UR * (gamma_RD + gamma_UD - gamma_DU - gamma_LU) - _x1 * _x3)
            + gamma_RL * (gamma_UR * _x4 - gamma_DR * _x3)
            + gamma_UL * (gamma_DR * (gamma_LD + gamma_UD - gamma_DU - gamma_RU) + _x4 * (gamma_LR + gamma_UR))
        )
        return d_1 * v / n_1

    return _direct(
        _formula,
        False,
        alpha,
        gamma_DL,
        gamma_DR,
        gamma_DU,
        gamma_LD,
        gamma_LR,
        gamma_LU,
        gamma_RD,
        gamma_RL,
        gamma_RU,
        gamma_UD,
        gamma_UL,
        gamma_UR,
        v,
    )


def diffusion(
    *,
    alpha: ArrayLike,
    gamma_DL: ArrayLike,
    gamma_DR: ArrayLike,
    gamma_DU: ArrayLike,
    gamma_LD: ArrayLike,
    gamma_LR: ArrayLike,
    gamma_LU: ArrayLike,
    gamma_RD: ArrayLike,
    gamma_RL: ArrayLike,
    gamma_RU: ArrayLike,
    gamma_UD: ArrayLike,
    gamma_UL: ArrayLike,
    gamma_UR: ArrayLike,
    v: ArrayLike,
) -> Array:
    """Diffusion constant.

    diffusion = v*(pi_L*(g_2*(u_x + v) - g_5*u_y) + pi_R*(g_1*(v - u_x) - g_4*u_y) + pi_U*g_6*(v - u_y) -
        pi_U*g_3*u_x)/(2*alpha*n_1)
    n_1 = gamma_DL*((gamma_DR + gamma_LR)*(gamma_DU + gamma_LU + gamma_RU + gamma_UD) + (gamma_DU +
        gamma_LU)*(gamma_RD + gamma_UR) + (gamma_RD + gamma_UD)*(gamma_RU + gamma_UR)) +
        gamma_DR*(gamma_DU*gamma_UL + gamma_RL*(gamma_DU + gamma_LU + gamma_RU) + gamma_RU*gamma_UL) +
        gamma_DU*(gamma_RL*gamma_UR + gamma_UL*(gamma_LR + gamma_UR)) + gamma_LD*((gamma_DR +
        gamma_LR)*(gamma_DU + gamma_LU + gamma_RU + gamma_UL) + gamma_RL*(gamma_DU + gamma_LU + gamma_RU +
        gamma_UR) + gamma_RU*gamma_UL + gamma_UR*(gamma_DU + gamma_LU + gamma_UL)) +
        gamma_RD*(gamma_LR*(gamma_DU + gamma_LU + gamma_RU + gamma_UL) + gamma_LU*gamma_UR +
        gamma_RL*(gamma_DU + gamma_LU + gamma_RU + gamma_UR) + gamma_UL*(gamma_DU + gamma_RU + gamma_UR)) +
        gamma_UD*(gamma_LR*gamma_RU + gamma_LU*(gamma_DR + gamma_LR + gamma_RL + gamma_UR) +
        gamma_RL*(gamma_DR + gamma_RU + gamma_UR) + gamma_UL*(gamma_DR + gamma_LR + gamma_RU + gamma_UR))
    d_1 = gamma_DL*(gamma_UR*(gamma_RD + gamma_UD - gamma_DU - gamma_LU) - (gamma_DR + gamma_LR)*(gamma_DU +
        gamma_LU + gamma_RU - gamma_UD)) + gamma_RL*(gamma_UR*(gamma_LD + gamma_RD + gamma_UD - gamma_DU) -
        gamma_DR*(gamma_DU + gamma_LU + gamma_RU - gamma_UD)) + gamma_UL*(gamma_DR*(gamma_LD + gamma_UD -
        gamma_DU - gamma_RU) + (gamma_LR + gamma_UR)*(gamma_LD + gamma_RD + gamma_UD - gamma_DU))
    d_4 = (gamma_DL + gamma_RL + gamma_UL)*(gamma_DR + gamma_LR + gamma_UR) - gamma_LR*gamma_RL
    d_6 = gamma_RD*((gamma_DU + gamma_RU)*(gamma_DL + gamma_RL + gamma_UL - gamma_LR) - gamma_LU*(gamma_LR +
        gamma_UR - gamma_DL - gamma_RL)) - gamma_LD*((gamma_DU + gamma_LU)*(gamma_DR + gamma_LR + gamma_UR -
        gamma_RL) + gamma_RU*(gamma_DR + gamma_LR - gamma_RL - gamma_UL)) - gamma_UD*(gamma_LU*(gamma_DR +
        gamma_LR + gamma_UR - gamma_RL) - gamma_RU*(gamma_DL + gamma_RL + gamma_UL - gamma_LR))
    d_10 = (gamma_DU + gamma_LU + gamma_RU)*(gamma_LD + gamma_RD + gamma_UD) - gamma_DU*gamma_UD
    pi_R = (gamma_RD*((gamma_DL + gamma_UL)*(gamma_DU + gamma_RU) + gamma_DL*gamma_LU) + gamma_RL*d_10 +
        gamma_RU*(gamma_DL*gamma_UD + gamma_UL*(gamma_LD + gamma_UD)))/n_1
    pi_L = (gamma_LD*((gamma_DR + gamma_UR)*(gamma_DU + gamma_LU) + gamma_DR*gamma_RU) + gamma_LR*d_10 +
        gamma_LU*(gamma_DR*gamma_UD + gamma_UR*(gamma_RD + gamma_UD)))/n_1
    pi_U = (gamma_UD*d_4 + gamma_UL*(gamma_DR*gamma_LD + (gamma_LD + gamma_RD)*(gamma_LR + gamma_UR)) +
        gamma_UR*(gamma_DL*gamma_RD + gamma_RL*(gamma_LD + gamma_RD)))/n_1
    u_x = d_6*v/n_1
    u_y = d_1*v/n_1
    g_1 = (gamma_DU + gamma_RU + gamma_UD)*(gamma_DL + gamma_RL + gamma_UL - gamma_LR) +
        gamma_LD*(2*(gamma_DU + gamma_RU) + gamma_UL + gamma_UR) + gamma_LU*(gamma_DL + 2*(gamma_LD +
        gamma_UD) + gamma_RL - gamma_LR - gamma_UR)
    g_2 = (gamma_DU + gamma_LU + gamma_UD)*(gamma_DR + gamma_LR + gamma_UR - gamma_RL) +
        gamma_RD*(2*(gamma_DU + gamma_LU) + gamma_UL + gamma_UR) + gamma_RU*(gamma_DR + gamma_LR +
        2*(gamma_RD + gamma_UD) - gamma_RL - gamma_UL)
    g_3 = gamma_LD*(gamma_DR + gamma_LR + 2*gamma_RU + gamma_UR - gamma_RL) + (gamma_RU -
        gamma_RD)*(gamma_DL + gamma_RL + gamma_UL - gamma_LR) - gamma_LU*(gamma_DR + gamma_LR + 2*gamma_RD +
        gamma_UR - gamma_RL)
    g_4 = (gamma_DL + gamma_LR + gamma_RL)*(gamma_DU + gamma_LU + gamma_RU - gamma_UD) + gamma_UL*(gamma_DU
        + 2*(gamma_LR + gamma_UR) + gamma_RU - gamma_LD - gamma_UD) + gamma_UR*(2*(gamma_DL + gamma_RL) +
        gamma_LD + gamma_LU)
    g_5 = (gamma_DR + gamma_LR + gamma_RL)*(gamma_DU + gamma_LU + gamma_RU - gamma_UD) +
        gamma_UL*(2*(gamma_DR + gamma_LR) + gamma_RD + gamma_RU) + gamma_UR*(gamma_DU + gamma_LU +
        2*(gamma_RL + gamma_UL) - gamma_RD - gamma_UD)
    g_6 = (gamma_DL + gamma_UL)*(2*(gamma_DR + gamma_UR) + gamma_RD + gamma_RU) + (gamma_DR +
        gamma_UR)*(gamma_LD + gamma_LU) + gamma_LR*(2*(gamma_DL + gamma_UL) + gamma_LD + gamma_LU + gamma_RD
        + gamma_RU) + gamma_RL*(2*(gamma_DR + gamma_UR) + gamma_LD + gamma_LU + gamma_RD + gamma_RU)
    """

    def _formula(
        alpha: Any,
        gamma_DL: Any,
        gamma_DR: Any,
        gamma_DU: Any,
        gamma_LD: Any,
        gamma_LR: Any,
        gamma_LU: Any,
        gamma_RD: Any,
        gamma_RL: Any,
        gamma_RU: Any,
        gamma_UD: Any,
        gamma_UL: Any,
        gamma_UR: Any,
        v: Any,
    ) -> Any:
        _x1 = gamma_DR + gamma_LR
        _x2 = gamma_DU + gamma_LU + gamma_RU + gamma_UL
        n_1 = (
            gamma_DL * (_x1 * (gamma_DU + gamma_LU + gamma_RU + gamma_UD)
            + (gamma_DU + gamma_LU) * (gamma_RD + gamma_UR) + (gamma_RD + gamma_UD) * (gamma_RU + gamma_UR))
            + gamma_DR * (gamma_DU * gamma_UL + gamma_RL * (gamma_DU + gamma_LU + gamma_RU)
            + gamma_RU * gamma_UL) + gamma_DU * (gamma_RL * gamma_UR + gamma_UL * (gamma_LR + gamma_UR))
            + gamma_LD * (_x1 * _x2 + gamma_RL * (gamma_DU + gamma_LU + gamma_RU + gamma_UR)
            + gamma_RU * gamma_UL + gamma_UR * (gamma_DU + gamma_LU + gamma_UL)) + gamma_RD * (gamma_LR * _x2
            + gamma_LU * gamma_UR + gamma_RL * (gamma_DU + gamma_LU + gamma_RU + gamma_UR)
            + gamma_UL * (gamma_DU + gamma_RU + gamma_UR)) + gamma_UD * (gamma_LR * gamma_RU
            + gamma_LU * (gamma_DR + gamma_LR + gamma_RL + gamma_UR) + gamma_RL * (gamma_DR + gamma_RU
            + gamma_UR) + gamma_UL * (gamma_DR + gamma_LR + gamma_RU + gamma_UR))
        )
        _x3 = gamma_DU + gamma_LU + gamma_RU - gamma_UD
        _x4 = gamma_LD + gamma_RD + gamma_UD - gamma_DU
        d_1 = (
            gamma_DL * (gamma_UR * (gamma_RD + gamma_UD - gamma_DU - gamma_LU) - _x1 * _x3)
            + gamma_RL * (gamma_UR * _x4 - gamma_DR * _x3)
            + gamma_UL * (gamma_DR * (gamma_LD + gamma_UD - gamma_DU - gamma_RU) + _x4 * (gamma_LR + gamma_UR))
        )
        d_4 = (gamma_DL + gamma_RL + gamma_UL) * (gamma_DR + gamma_LR + gamma_UR) - gamma_LR * gamma_RL
        _x5 = gamma_DL + gamma_RL + gamma_UL - gamma_LR
        _x6 = gamma_DR + gamma_LR + gamma_UR - gamma_RL
        d_6 = (
            gamma_RD * (_x5 * (gamma_DU + gamma_RU) - gamma_LU * (gamma_LR + gamma_UR - gamma_DL - gamma_RL))
            - gamma_LD * (_x6 * (gamma_DU + gamma_LU) + gamma_RU * (gamma_DR + gamma_LR - gamma_RL - gamma_UL))
            - gamma_UD * (gamma_LU * _x6 - gamma_RU * _x5)
        )
        d_10 = (gamma_DU + gamma_LU + gamma_RU) * (gamma_LD + gamma_RD + gamma_UD) - gamma_DU * gamma_UD
        pi_R = (
            (gamma_RD * ((gamma_DL + gamma_UL) * (gamma_DU + gamma_RU) + gamma_DL * gamma_LU) + gamma_RL * d_10
            + gamma_RU * (gamma_DL * gamma_UD + gamma_UL * (gamma_LD + gamma_UD))) / n_1
        )
        pi_L = (
            (gamma_LD * ((gamma_DR + gamma_UR) * (gamma_DU + gamma_LU) + gamma_DR * gamma_RU) + gamma_LR * d_10
            + gamma_LU * (gamma_DR * gamma_UD + gamma_UR * (gamma_RD + gamma_UD))) / n_1
        )
        _x7 = gamma_LD + gamma_RD
        pi_U = (
            (gamma_UD * d_4 + gamma_UL * (gamma_DR * gamma_LD + _x7 * (gamma_LR + gamma_UR))
            + gamma_UR * (gamma_DL * gamma_RD + gamma_RL * _x7)) / n_1
        )
        u_x = d_6 * v / n_1
        u_y = d_1 * v / n_1
        g_1 = (
            _x5 * (gamma_DU + gamma_RU + gamma_UD) + gamma_LD * (2 * (gamma_DU + gamma_RU) + gamma_UL
            + gamma_UR) + gamma_LU * (gamma_DL + 2 * (gamma_LD + gamma_UD) + gamma_RL - gamma_LR - gamma_UR)
        )
        g_2 = (
            _x6 * (gamma_DU + gamma_LU + gamma_UD) + gamma_RD * (2 * (gamma_DU + gamma_LU) + gamma_UL
            + gamma_UR) + gamma_RU * (gamma_DR + gamma_LR + 2 * (gamma_RD + gamma_UD) - gamma_RL - gamma_UL)
        )
        g_3 = (
            gamma_LD * (gamma_DR + gamma_LR + 2 * gamma_RU + gamma_UR - gamma_RL) + _x5 * (gamma_RU - gamma_RD)
            - gamma_LU * (gamma_DR + gamma_LR + 2 * gamma_RD + gamma_UR - gamma_RL)
        )
        g_4 = (
            _x3 * (gamma_DL + gamma_LR + gamma_RL) + gamma_UL * (gamma_DU + 2 * (gamma_LR + gamma_UR) + gamma_RU
            - gamma_LD - gamma_UD) + gamma_UR * (2 * (gamma_DL + gamma_RL) + gamma_LD + gamma_LU)
        )
        g_5 = (
            _x3 * (gamma_DR + gamma_LR + gamma_RL) + gamma_UL * (2 * _x1 + gamma_RD + gamma_RU)
            + gamma_UR * (gamma_DU + gamma_LU + 2 * (gamma_RL + gamma_UL) - gamma_RD - gamma_UD)
        )
        _x8 = gamma_DL + gamma_UL
        _x9 = gamma_DR + gamma_UR
        g_6 = (
            _x8 * (2 * _x9 + gamma_RD + gamma_RU) + _x9 * (gamma_LD + gamma_LU)
            + gamma_LR * (2 * _x8 + gamma_LD + gamma_LU + gamma_RD + gamma_RU)
            + gamma_RL * (2 * _x9 + gamma_LD + gamma_LU + gamma_RD + gamma_RU)
        )
        return (
            v * (pi_L * (g_2 * (u_x + v) - g_5 * u_y) + pi_R * (g_1 * (v - u_x) - g_4 * u_y)
            + pi_U * g_6 * (v - u_y) - pi_U * g_3 * u_x) / (2 * alpha * n_1)
        )

    return _direct(
        _formula,
        False,
        alpha,
        gamma_DL,
        gamma_DR,
        gamma_DU,
        gamma_LD,
        gamma_LR,
        gamma_LU,
        gamma_RD,
        gamma_RL,
        gamma_RU,
        gamma_UD,
        gamma_UL,
        gamma_UR,
        v,
    )


def diffusion_xx(
    *,
    alpha: ArrayLike,
    gamma_DL: ArrayLike,
    gamma_DR: ArrayLike,
    gamma_DU: ArrayLike,
    gamma_LD: ArrayLike,
    gamma_LR: ArrayLike,
    gamma_LU: ArrayLike,
    gamma_RD: ArrayLike,
    gamma_RL: ArrayLike,
    gamma_RU: ArrayLike,
    gamma_UD: ArrayLike,
    gamma_UL: ArrayLike,
    gamma_UR: ArrayLike,
    v: ArrayLike,
) -> Array:
    """Diffusion tensor.

    diffusion_xx = v*(pi_L*g_2*(u_x + v) + pi_R*g_1*(v - u_x) - pi_U*g_3*u_x)/(alpha*n_1)
    n_1 = gamma_DL*((gamma_DR + gamma_LR)*(gamma_DU + gamma_LU + gamma_RU + gamma_UD) + (gamma_DU +
        gamma_LU)*(gamma_RD + gamma_UR) + (gamma_RD + gamma_UD)*(gamma_RU + gamma_UR)) +
        gamma_DR*(gamma_DU*gamma_UL + gamma_RL*(gamma_DU + gamma_LU + gamma_RU) + gamma_RU*gamma_UL) +
        gamma_DU*(gamma_RL*gamma_UR + gamma_UL*(gamma_LR + gamma_UR)) + gamma_LD*((gamma_DR +
        gamma_LR)*(gamma_DU + gamma_LU + gamma_RU + gamma_UL) + gamma_RL*(gamma_DU + gamma_LU + gamma_RU +
        gamma_UR) + gamma_RU*gamma_UL + gamma_UR*(gamma_DU + gamma_LU + gamma_UL)) +
        gamma_RD*(gamma_LR*(gamma_DU + gamma_LU + gamma_RU + gamma_UL) + gamma_LU*gamma_UR +
        gamma_RL*(gamma_DU + gamma_LU + gamma_RU + gamma_UR) + gamma_UL*(gamma_DU + gamma_RU + gamma_UR)) +
        gamma_UD*(gamma_LR*gamma_RU + gamma_LU*(gamma_DR + gamma_LR + gamma_RL + gamma_UR) +
        gamma_RL*(gamma_DR + gamma_RU + gamma_UR) + gamma_UL*(gamma_DR + gamma_LR + gamma_RU + gamma_UR))
    d_4 = (gamma_DL + gamma_RL + gamma_UL)*(gamma_DR + gamma_LR + gamma_UR) - gamma_LR*gamma_RL
    d_6 = gamma_RD*((gamma_DU + gamma_RU)*(gamma_DL + gamma_RL + gamma_UL - gamma_LR) - gamma_LU*(gamma_LR +
        gamma_UR - gamma_DL - gamma_RL)) - gamma_LD*((gamma_DU + gamma_LU)*(gamma_DR + gamma_LR + gamma_UR -
        gamma_RL) + gamma_RU*(gamma_DR + gamma_LR - gamma_RL - gamma_UL)) - gamma_UD*(gamma_LU*(gamma_DR +
        gamma_LR + gamma_UR - gamma_RL) - gamma_RU*(gamma_DL + gamma_RL + gamma_UL - gamma_LR))
    d_10 = (gamma_DU + gamma_LU + gamma_RU)*(gamma_LD + gamma_RD + gamma_UD) - gamma_DU*gamma_UD
    pi_R = (gamma_RD*((gamma_DL + gamma_UL)*(gamma_DU + gamma_RU) + gamma_DL*gamma_LU) + gamma_RL*d_10 +
        gamma_RU*(gamma_DL*gamma_UD + gamma_UL*(gamma_LD + gamma_UD)))/n_1
    pi_L = (gamma_LD*((gamma_DR + gamma_UR)*(gamma_DU + gamma_LU) + gamma_DR*gamma_RU) + gamma_LR*d_10 +
        gamma_LU*(gamma_DR*gamma_UD + gamma_UR*(gamma_RD + gamma_UD)))/n_1
    pi_U = (gamma_UD*d_4 + gamma_UL*(gamma_DR*gamma_LD + (gamma_LD + gamma_RD)*(gamma_LR + gamma_UR)) +
        gamma_UR*(gamma_DL*gamma_RD + gamma_RL*(gamma_LD + gamma_RD)))/n_1
    u_x = d_6*v/n_1
    g_1 = (gamma_DU + gamma_RU + gamma_UD)*(gamma_DL + gamma_RL + gamma_UL - gamma_LR) +
        gamma_LD*(2*(gamma_DU + gamma_RU) + gamma_UL + gamma_UR) + gamma_LU*(gamma_DL + 2*(gamma_LD +
        gamma_UD) + gamma_RL - gamma_LR - gamma_UR)
    g_2 = (gamma_DU + gamma_LU + gamma_UD)*(gamma_DR + gamma_LR + gamma_UR - gamma_RL) +
        gamma_RD*(2*(gamma_DU + gamma_LU) + gamma_UL + gamma_UR) + gamma_RU*(gamma_DR + gamma_LR +
        2*(gamma_RD + gamma_UD) - gamma_RL - gamma_UL)
    g_3 = gamma_LD*(gamma_DR + gamma_LR + 2*gamma_RU + gamma_UR - gamma_RL) + (gamma_RU -
        gamma_RD)*(gamma_DL + gamma_RL + gamma_UL - gamma_LR) - gamma_LU*(gamma_DR + gamma_LR + 2*gamma_RD +
        gamma_UR - gamma_RL)
    """

    def _formula(
        alpha: Any,
        gamma_DL: Any,
        gamma_DR: Any,
        gamma_DU: Any,
        gamma_LD: Any,
        gamma_LR: Any,
        gamma_LU: Any,
        gamma_RD: Any,
        gamma_RL: Any,
        gamma_RU: Any,
        gamma_UD: Any,
        gamma_UL: Any,
        gamma_UR: Any,
        v: Any,
    ) -> Any:
        _x1 = gamma_DR + gamma_LR
        _x2 = gamma_DU + gamma_LU + gamma_RU + gamma_UL
        n_1 = (
            gamma_DL * (_x1 * (gamma_DU + gamma_LU + gamma_RU + gamma_UD)
            + (gamma_DU + gamma_LU) * (gamma_RD + gamma_UR) + (gamma_RD + gamma_UD) * (gamma_RU + gamma_UR))
            + gamma_DR * (gamma_DU * gamma_UL + gamma_RL * (gamma_DU + gamma_LU + gamma_RU)
            + gamma_RU * gamma_UL) + gamma_DU * (gamma_RL * gamma_UR + gamma_UL * (gamma_LR + gamma_UR))
            + gamma_LD * (_x1 * _x2 + gamma_RL * (gamma_DU + gamma_LU + gamma_RU + gamma_UR)
            + gamma_RU * gamma_UL + gamma_UR * (gamma_DU + gamma_LU + gamma_UL)) + gamma_RD * (gamma_LR * _x2
            + gamma_LU * gamma_UR + gamma_RL * (gamma_DU + gamma_LU + gamma_RU + gamma_UR)
            + gamma_UL * (gamma_DU + gamma_RU + gamma_UR)) + gamma_UD * (gamma_LR * gamma_RU
            + gamma_LU * (gamma_DR + gamma_LR + gamma_RL + gamma_UR) + gamma_RL * (gamma_DR + gamma_RU
            + gamma_UR) + gamma_UL * (gamma_DR + gamma_LR + gamma_RU + gamma_UR))
        )
        d_4 = (gamma_DL + gamma_RL + gamma_UL) * (gamma_DR + gamma_LR + gamma_UR) - gamma_LR * gamma_RL
        _x3 = gamma_DL + gamma_RL + gamma_UL - gamma_LR
        _x4 = gamma_DR + gamma_LR + gamma_UR - gamma_RL
        d_6 = (
            gamma_RD * (_x3 * (gamma_DU + gamma_RU) - gamma_LU * (gamma_LR + gamma_UR - gamma_DL - gamma_RL))
            - gamma_LD * (_x4 * (gamma_DU + gamma_LU) + gamma_RU * (gamma_DR + gamma_LR - gamma_RL - gamma_UL))
            - gamma_UD * (gamma_LU * _x4 - gamma_RU * _x3)
        )
        d_10 = (gamma_DU + gamma_LU + gamma_RU) * (gamma_LD + gamma_RD + gamma_UD) - gamma_DU * gamma_UD
        pi_R = (
            (gamma_RD * ((gamma_DL + gamma_UL) * (gamma_DU + gamma_RU) + gamma_DL * gamma_LU) + gamma_RL * d_10
            + gamma_RU * (gamma_DL * gamma_UD + gamma_UL * (gamma_LD + gamma_UD))) / n_1
        )
        pi_L = (
            (gamma_LD * ((gamma_DR + gamma_UR) * (gamma_DU + gamma_LU) + gamma_DR * gamma_RU) + gamma_LR * d_10
            + gamma_LU * (gamma_DR * gamma_UD + gamma_UR * (gamma_RD + gamma_UD))) / n_1
        )
        _x5 = gamma_LD + gamma_RD
        pi_U = (
            (gamma_UD * d_4 + gamma_UL * (gamma_DR * gamma_LD + _x5 * (gamma_LR + gamma_UR))
            + gamma_UR * (gamma_DL * gamma_RD + gamma_RL * _x5)) / n_1
        )
        u_x = d_6 * v / n_1
        g_1 = (
            _x3 * (gamma_DU + gamma_RU + gamma_UD) + gamma_LD * (2 * (gamma_DU + gamma_RU) + gamma_UL
            + gamma_UR) + gamma_LU * (gamma_DL + 2 * (gamma_LD + gamma_UD) + gamma_RL - gamma_LR - gamma_UR)
        )
        g_2 = (
            _x4 * (gamma_DU + gamma_LU + gamma_UD) + gamma_RD * (2 * (gamma_DU + gamma_LU) + gamma_UL
            + gamma_UR) + gamma_RU * (gamma_DR + gamma_LR + 2 * (gamma_RD + gamma_UD) - gamma_RL - gamma_UL)
        )
        g_3 = (
            gamma_LD * (gamma_DR + gamma_LR + 2 * gamma_RU + gamma_UR - gamma_RL) + _x3 * (gamma_RU - gamma_RD)
            - gamma_LU * (gamma_DR + gamma_LR + 2 * gamma_RD + gamma_UR - gamma_RL)
        )
        return v * (pi_L * g_2 * (u_x + v) + pi_R * g_1 * (v - u_x) - pi_U * g_3 * u_x) / (alpha * n_1)

    return _direct(
        _formula,
        False,
        alpha,
        gamma_DL,
        gamma_DR,
        gamma_DU,
        gamma_LD,
        gamma_LR,
        gamma_LU,
        gamma_RD,
        gamma_RL,
        gamma_RU,
        gamma_UD,
        gamma_UL,
        gamma_UR,
        v,
    )


def diffusion_xy(
    *,
    alpha: ArrayLike,
    gamma_DL: ArrayLike,
    gamma_DR: ArrayLike,
    gamma_DU: ArrayLike,
    gamma_LD: ArrayLike,
    gamma_LR: ArrayLike,
    gamma_LU: ArrayLike,
    gamma_RD: ArrayLike,
    gamma_RL: ArrayLike,
    gamma_RU: ArrayLike,
    gamma_UD: ArrayLike,
    gamma_UL: ArrayLike,
    gamma_UR: ArrayLike,
    v: ArrayLike,
) -> Array:
    """Diffusion tensor.

    diffusion_xy = v*(pi_L*(g_2*u_y - g_5*(u_x + v)) + pi_R*(g_4*(v - u_x) - g_1*u_y) + pi_U*g_3*(v - u_y) -
        pi_U*g_6*u_x)/(2*alpha*n_1)
    n_1 = gamma_DL*((gamma_DR + gamma_LR)*(gamma_DU + gamma_LU + gamma_RU + gamma_UD) + (gamma_DU +
        gamma_LU)*(gamma_RD + gamma_UR) + (gamma_RD + gamma_UD)*(gamma_RU + gamma_UR)) +
        gamma_DR*(gamma_DU*gamma_UL + gamma_RL*(gamma_DU + gamma_LU + gamma_RU) + gamma_RU*gamma_UL) +
        gamma_DU*(gamma_RL*gamma_UR + gamma_UL*(gamma_LR + gamma_UR)) + gamma_LD*((gamma_DR +
        gamma_LR)*(gamma_DU + gamma_LU + gamma_RU + gamma_UL) + gamma_RL*(gamma_DU + gamma_LU + gamma_RU +
        gamma_UR) + gamma_RU*gamma_UL + gamma_UR*(gamma_DU + gamma_LU + gamma_UL)) +
        gamma_RD*(gamma_LR*(gamma_DU + gamma_LU + gamma_RU + gamma_UL) + gamma_LU*gamma_UR +
        gamma_RL*(gamma_DU + gamma_LU + gamma_RU + gamma_UR) + gamma_UL*(gamma_DU + gamma_RU + gamma_UR)) +
        gamma_UD*(gamma_LR*gamma_RU + gamma_LU*(gamma_DR + gamma_LR + gamma_RL + gamma_UR) +
        gamma_RL*(gamma_DR + gamma_RU + gamma_UR) + gamma_UL*(gamma_DR + gamma_LR + gamma_RU + gamma_UR))
    d_1 = gamma_DL*(gamma_UR*(gamma_RD + gamma_UD - gamma_DU - gamma_LU) - (gamma_DR + gamma_LR)*(gamma_DU +
        gamma_LU + gamma_RU - gamma_UD)) + gamma_RL*(gamma_UR*(gamma_LD + gamma_RD + gamma_UD - gamma_DU) -
        gamma_DR*(gamma_DU + gamma_LU + gamma_RU - gamma_UD)) + gamma_UL*(gamma_DR*(gamma_LD + gamma_UD -
        gamma_DU - gamma_RU) + (gamma_LR + gamma_UR)*(gamma_LD + gamma_RD + gamma_UD - gamma_DU))
    d_4 = (gamma_DL + gamma_RL + gamma_UL)*(gamma_DR + gamma_LR + gamma_UR) - gamma_LR*gamma_RL
    d_6 = gamma_RD*((gamma_DU + gamma_RU)*(gamma_DL + gamma_RL + gamma_UL - gamma_LR) - gamma_LU*(gamma_LR +
        gamma_UR - gamma_DL - gamma_RL)) - gamma_LD*((gamma_DU + gamma_LU)*(gamma_DR + gamma_LR + gamma_UR -
        gamma_RL) + gamma_RU*(gamma_DR + gamma_LR - gamma_RL - gamma_UL)) - gamma_UD*(gamma_LU*(gamma_DR +
        gamma_LR + gamma_UR - gamma_RL) - gamma_RU*(gamma_DL + gamma_RL + gamma_UL - gamma_LR))
    d_10 = (gamma_DU + gamma_LU + gamma_RU)*(gamma_LD + gamma_RD + gamma_UD) - gamma_DU*gamma_UD
    pi_R = (gamma_RD*((gamma_DL + gamma_UL)*(gamma_DU + gamma_RU) + gamma_DL*gamma_LU) + gamma_RL*d_10 +
        gamma_RU*(gamma_DL*gamma_UD + gamma_UL*(gamma_LD + gamma_UD)))/n_1
    pi_L = (gamma_LD*((gamma_DR + gamma_UR)*(gamma_DU + gamma_LU) + gamma_DR*gamma_RU) + gamma_LR*d_10 +
        gamma_LU*(gamma_DR*gamma_UD + gamma_UR*(gamma_RD + gamma_UD)))/n_1
    pi_U = (gamma_UD*d_4 + gamma_UL*(gamma_DR*gamma_LD + (gamma_LD + gamma_RD)*(gamma_LR + gamma_UR)) +
        gamma_UR*(gamma_DL*gamma_RD + gamma_RL*(gamma_LD + gamma_RD)))/n_1
    u_x = d_6*v/n_1
    u_y = d_1*v/n_1
    g_1 = (gamma_DU + gamma_RU + gamma_UD)*(gamma_DL + gamma_RL + gamma_UL - gamma_LR) +
        gamma_LD*(2*(gamma_DU + gamma_RU) + gamma_UL + gamma_UR) + gamma_LU*(gamma_DL + 2*(gamma_LD +
        gamma_UD) + gamma_RL - gamma_LR - gamma_UR)
    g_2 = (gamma_DU + gamma_LU + gamma_UD)*(gamma_DR + gamma_LR + gamma_UR - gamma_RL) +
        gamma_RD*(2*(gamma_DU + gamma_LU) + gamma_UL + gamma_UR) + gamma_RU*(gamma_DR + gamma_LR +
        2*(gamma_RD + gamma_UD) - gamma_RL - gamma_UL)
    g_3 = gamma_LD*(gamma_DR + gamma_LR + 2*gamma_RU + gamma_UR - gamma_RL) + (gamma_RU -
        gamma_RD)*(gamma_DL + gamma_RL + gamma_UL - gamma_LR) - gamma_LU*(gamma_DR + gamma_LR + 2*gamma_RD +
        gamma_UR - gamma_RL)
    g_4 = (gamma_DL + gamma_LR + gamma_RL)*(gamma_DU + gamma_LU + gamma_RU - gamma_UD) + gamma_UL*(gamma_DU
        + 2*(gamma_LR + gamma_UR) + gamma_RU - gamma_LD - gamma_UD) + gamma_UR*(2*(gamma_DL + gamma_RL) +
        gamma_LD + gamma_LU)
    g_5 = (gamma_DR + gamma_LR + gamma_RL)*(gamma_DU + gamma_LU + gamma_RU - gamma_UD) +
        gamma_UL*(2*(gamma_DR + gamma_LR) + gamma_RD + gamma_RU) + gamma_UR*(gamma_DU + gamma_LU +
        2*(gamma_RL + gamma_UL) - gamma_RD - gamma_UD)
    g_6 = (gamma_DL + gamma_UL)*(2*(gamma_DR + gamma_UR) + gamma_RD + gamma_RU) + (gamma_DR +
        gamma_UR)*(gamma_LD + gamma_LU) + gamma_LR*(2*(gamma_DL + gamma_UL) + gamma_LD + gamma_LU + gamma_RD
        + gamma_RU) + gamma_RL*(2*(gamma_DR + gamma_UR) + gamma_LD + gamma_LU + gamma_RD + gamma_RU)
    """

    def _formula(
        alpha: Any,
        gamma_DL: Any,
        gamma_DR: Any,
        gamma_DU: Any,
        gamma_LD: Any,
        gamma_LR: Any,
        gamma_LU: Any,
        gamma_RD: Any,
        gamma_RL: Any,
        gamma_RU: Any,
        gamma_UD: Any,
        gamma_UL: Any,
        gamma_UR: Any,
        v: Any,
    ) -> Any:
        _x1 = gamma_DR + gamma_LR
        _x2 = gamma_DU + gamma_LU + gamma_RU + gamma_UL
        n_1 = (
            gamma_DL * (_x1 * (gamma_DU + gamma_LU + gamma_RU + gamma_UD)
            + (gamma_DU + gamma_LU) * (gamma_RD + gamma_UR) + (gamma_RD + gamma_UD) * (gamma_RU + gamma_UR))
            + gamma_DR * (gamma_DU * gamma_UL + gamma_RL * (gamma_DU + gamma_LU + gamma_RU)
            + gamma_RU * gamma_UL) + gamma_DU * (gamma_RL * gamma_UR + gamma_UL * (gamma_LR + gamma_UR))
            + gamma_LD * (_x1 * _x2 + gamma_RL * (gamma_DU + gamma_LU + gamma_RU + gamma_UR)
            + gamma_RU * gamma_UL + gamma_UR * (gamma_DU + gamma_LU + gamma_UL)) + gamma_RD * (gamma_LR * _x2
            + gamma_LU * gamma_UR + gamma_RL * (gamma_DU + gamma_LU + gamma_RU + gamma_UR)
            + gamma_UL * (gamma_DU + gamma_RU + gamma_UR)) + gamma_UD * (gamma_LR * gamma_RU
            + gamma_LU * (gamma_DR + gamma_LR + gamma_RL + gamma_UR) + gamma_RL * (gamma_DR + gamma_RU
            + gamma_UR) + gamma_UL * (gamma_DR + gamma_LR + gamma_RU + gamma_UR))
        )
        _x3 = gamma_DU + gamma_LU + gamma_RU - gamma_UD
        _x4 = gamma_LD + gamma_RD + gamma_UD - gamma_DU
        d_1 = (
            gamma_DL * (gamma_UR * (gamma_RD + gamma_UD - gamma_DU - gamma_LU) - _x1 * _x3)
            + gamma_RL * (gamma_UR * _x4 - gamma_DR * _x3)
            + gamma_UL * (gamma_DR * (gamma_LD + gamma_UD - gamma_DU - gamma_RU) + _x4 * (gamma_LR + gamma_UR))
        )
        d_4 = (gamma_DL + gamma_RL + gamma_UL) * (gamma_DR + gamma_LR + gamma_UR) - gamma_LR * gamma_RL
        _x5 = gamma_DL + gamma_RL + gamma_UL - gamma_LR
        _x6 = gamma_DR + gamma_LR + gamma_UR - gamma_RL
        d_6 = (
            gamma_RD * (_x5 * (gamma_DU + gamma_RU) - gamma_LU * (gamma_LR + gamma_UR - gamma_DL - gamma_RL))
            - gamma_LD * (_x6 * (gamma_DU + gamma_LU) + gamma_RU * (gamma_DR + gamma_LR - gamma_RL - gamma_UL))
            - gamma_UD * (gamma_LU * _x6 - gamma_RU * _x5)
        )
        d_10 = (gamma_DU + gamma_LU + gamma_RU) * (gamma_LD + gamma_RD + gamma_UD) - gamma_DU * gamma_UD
        pi_R = (
            (gamma_RD * ((gamma_DL + gamma_UL) * (gamma_DU + gamma_RU) + gamma_DL * gamma_LU) + gamma_RL * d_10
            + gamma_RU * (gamma_DL * gamma_UD + gamma_UL * (gamma_LD + gamma_UD))) / n_1
        )
        pi_L = (
            (gamma_LD * ((gamma_DR + gamma_UR) * (gamma_DU + gamma_LU) + gamma_DR * gamma_RU) + gamma_LR * d_10
            + gamma_LU * (gamma_DR * gamma_UD + gamma_UR * (gamma_RD + gamma_UD))) / n_1
        )
        _x7 = gamma_LD + gamma_RD
        pi_U = (
            (gamma_UD * d_4 + gamma_UL * (gamma_DR * gamma_LD + _x7 * (gamma_LR + gamma_UR))
            + gamma_UR * (gamma_DL * gamma_RD + gamma_RL * _x7)) / n_1
        )
        u_x = d_6 * v / n_1
        u_y = d_1 * v / n_1
        g_1 = (
            _x5 * (gamma_DU + gamma_RU + gamma_UD) + gamma_LD * (2 * (gamma_DU + gamma_RU) + gamma_UL
            + gamma_UR) + gamma_LU * (gamma_DL + 2 * (gamma_LD + gamma_UD) + gamma_RL - gamma_LR - gamma_UR)
        )
        g_2 = (
            _x6 * (gamma_DU + gamma_LU + gamma_UD) + gamma_RD * (2 * (gamma_DU + gamma_LU) + gamma_UL
            + gamma_UR) + gamma_RU * (gamma_DR + gamma_LR + 2 * (gamma_RD + gamma_UD) - gamma_RL - gamma_UL)
        )
        g_3 = (
            gamma_LD * (gamma_DR + gamma_LR + 2 * gamma_RU + gamma_UR - gamma_RL) + _x5 * (gamma_RU - gamma_RD)
            - gamma_LU * (gamma_DR + gamma_LR + 2 * gamma_RD + gamma_UR - gamma_RL)
        )
        g_4 = (
            _x3 * (gamma_DL + gamma_LR + gamma_RL) + gamma_UL * (gamma_DU + 2 * (gamma_LR + gamma_UR) + gamma_RU
            - gamma_LD - gamma_UD) + gamma_UR * (2 * (gamma_DL + gamma_RL) + gamma_LD + gamma_LU)
        )
        g_5 = (
            _x3 * (gamma_DR + gamma_LR + gamma_RL) + gamma_UL * (2 * _x1 + gamma_RD + gamma_RU)
            + gamma_UR * (gamma_DU + gamma_LU + 2 * (gamma_RL + gamma_UL) - gamma_RD - gamma_UD)
        )
        _x8 = gamma_DL + gamma_UL
        _x9 = gamma_DR + gamma_UR
        g_6 = (
            _x8 * (2 * _x9 + gamma_RD + gamma_RU) + _x9 * (gamma_LD + gamma_LU)
            + gamma_LR * (2 * _x8 + gamma_LD + gamma_LU + gamma_RD + gamma_RU)
            + gamma_RL * (2 * _x9 + gamma_LD + gamma_LU + gamma_RD + gamma_RU)
        )
        return (
            v * (pi_L * (g_2 * u_y - g_5 * (u_x + v)) + pi_R * (g_4 * (v - u_x) - g_1 * u_y)
            + pi_U * g_3 * (v - u_y) - pi_U * g_6 * u_x) / (2 * alpha * n_1)
        )

    return _direct(
        _formula,
        False,
        alpha,
        gamma_DL,
        gamma_DR,
        gamma_DU,
        gamma_LD,
        gamma_LR,
        gamma_LU,
        gamma_RD,
        gamma_RL,
        gamma_RU,
        gamma_UD,
        gamma_UL,
        gamma_UR,
        v,
    )


def diffusion_yy(
    *,
    alpha: ArrayLike,
    gamma_DL: ArrayLike,
    gamma_DR: ArrayLike,
    gamma_DU: ArrayLike,
    gamma_LD: ArrayLike,
    gamma_LR: ArrayLike,
    gamma_LU: ArrayLike,
    gamma_RD: ArrayLike,
    gamma_RL: ArrayLike,
    gamma_RU: ArrayLike,
    gamma_UD: ArrayLike,
    gamma_UL: ArrayLike,
    gamma_UR: ArrayLike,
    v: ArrayLike,
) -> Array:
    """Diffusion tensor.

    diffusion_yy = v*(pi_U*g_6*(v - u_y) - u_y*(pi_L*g_5 + pi_R*g_4))/(alpha*n_1)
    n_1 = gamma_DL*((gamma_DR + gamma_LR)*(gamma_DU + gamma_LU + gamma_RU + gamma_UD) + (gamma_DU +
        gamma_LU)*(gamma_RD + gamma_UR) + (gamma_RD + gamma_UD)*(gamma_RU + gamma_UR)) +
        gamma_DR*(gamma_DU*gamma_UL + gamma_RL*(gamma_DU + gamma_LU + gamma_RU) + gamma_RU*gamma_UL) +
        gamma_DU*(gamma_RL*gamma_UR + gamma_UL*(gamma_LR + gamma_UR)) + gamma_LD*((gamma_DR +
        gamma_LR)*(gamma_DU + gamma_LU + gamma_RU + gamma_UL) + gamma_RL*(gamma_DU + gamma_LU + gamma_RU +
        gamma_UR) + gamma_RU*gamma_UL + gamma_UR*(gamma_DU + gamma_LU + gamma_UL)) +
        gamma_RD*(gamma_LR*(gamma_DU + gamma_LU + gamma_RU + gamma_UL) + gamma_LU*gamma_UR +
        gamma_RL*(gamma_DU + gamma_LU + gamma_RU + gamma_UR) + gamma_UL*(gamma_DU + gamma_RU + gamma_UR)) +
        gamma_UD*(gamma_LR*gamma_RU + gamma_LU*(gamma_DR + gamma_LR + gamma_RL + gamma_UR) +
        gamma_RL*(gamma_DR + gamma_RU + gamma_UR) + gamma_UL*(gamma_DR + gamma_LR + gamma_RU + gamma_UR))
    d_1 = gamma_DL*(gamma_UR*(gamma_RD + gamma_UD - gamma_DU - gamma_LU) - (gamma_DR + gamma_LR)*(gamma_DU +
        gamma_LU + gamma_RU - gamma_UD)) + gamma_RL*(gamma_UR*(gamma_LD + gamma_RD + gamma_UD - gamma_DU) -
        gamma_DR*(gamma_DU + gamma_LU + gamma_RU - gamma_UD)) + gamma_UL*(gamma_DR*(gamma_LD + gamma_UD -
        gamma_DU - gamma_RU) + (gamma_LR + gamma_UR)*(gamma_LD + gamma_RD + gamma_UD - gamma_DU))
    d_4 = (gamma_DL + gamma_RL + gamma_UL)*(gamma_DR + gamma_LR + gamma_UR) - gamma_LR*gamma_RL
    d_10 = (gamma_DU + gamma_LU + gamma_RU)*(gamma_LD + gamma_RD + gamma_UD) - gamma_DU*gamma_UD
    pi_R = (gamma_RD*((gamma_DL + gamma_UL)*(gamma_DU + gamma_RU) + gamma_DL*gamma_LU) + gamma_RL*d_10 +
        gamma_RU*(gamma_DL*gamma_UD + gamma_UL*(gamma_LD + gamma_UD)))/n_1
    pi_L = (gamma_LD*((gamma_DR + gamma_UR)*(gamma_DU + gamma_LU) + gamma_DR*gamma_RU) + gamma_LR*d_10 +
        gamma_LU*(gamma_DR*gamma_UD + gamma_UR*(gamma_RD + gamma_UD)))/n_1
    pi_U = (gamma_UD*d_4 + gamma_UL*(gamma_DR*gamma_LD + (gamma_LD + gamma_RD)*(gamma_LR + gamma_UR)) +
        gamma_UR*(gamma_DL*gamma_RD + gamma_RL*(gamma_LD + gamma_RD)))/n_1
    u_y = d_1*v/n_1
    g_4 = (gamma_DL + gamma_LR + gamma_RL)*(gamma_DU + gamma_LU + gamma_RU - gamma_UD) + gamma_UL*(gamma_DU
        + 2*(gamma_LR + gamma_UR) + gamma_RU - gamma_LD - gamma_UD) + gamma_UR*(2*(gamma_DL + gamma_RL) +
        gamma_LD + gamma_LU)
    g_5 = (gamma_DR + gamma_LR + gamma_RL)*(gamma_DU + gamma_LU + gamma_RU - gamma_UD) +
        gamma_UL*(2*(gamma_DR + gamma_LR) + gamma_RD + gamma_RU) + gamma_UR*(gamma_DU + gamma_LU +
        2*(gamma_RL + gamma_UL) - gamma_RD - gamma_UD)
    g_6 = (gamma_DL + gamma_UL)*(2*(gamma_DR + gamma_UR) + gamma_RD + gamma_RU) + (gamma_DR +
        gamma_UR)*(gamma_LD + gamma_LU) + gamma_LR*(2*(gamma_DL + gamma_UL) + gamma_LD + gamma_LU + gamma_RD
        + gamma_RU) + gamma_RL*(2*(gamma_DR + gamma_UR) + gamma_LD + gamma_LU + gamma_RD + gamma_RU)
    """

    def _formula(
        alpha: Any,
        gamma_DL: Any,
        gamma_DR: Any,
        gamma_DU: Any,
        gamma_LD: Any,
        gamma_LR: Any,
        gamma_LU: Any,
        gamma_RD: Any,
        gamma_RL: Any,
        gamma_RU: Any,
        gamma_UD: Any,
        gamma_UL: Any,
        gamma_UR: Any,
        v: Any,
    ) -> Any:
        _x1 = gamma_DR + gamma_LR
        _x2 = gamma_DU + gamma_LU + gamma_RU + gamma_UL
        n_1 = (
            gamma_DL * (_x1 * (gamma_DU + gamma_LU + gamma_RU + gamma_UD)
            + (gamma_DU + gamma_LU) * (gamma_RD + gamma_UR) + (gamma_RD + gamma_UD) * (gamma_RU + gamma_UR))
            + gamma_DR * (gamma_DU * gamma_UL + gamma_RL * (gamma_DU + gamma_LU + gamma_RU)
            + gamma_RU * gamma_UL) + gamma_DU * (gamma_RL * gamma_UR + gamma_UL * (gamma_LR + gamma_UR))
            + gamma_LD * (_x1 * _x2 + gamma_RL * (gamma_DU + gamma_LU + gamma_RU + gamma_UR)
            + gamma_RU * gamma_UL + gamma_UR * (gamma_DU + gamma_LU + gamma_UL)) + gamma_RD * (gamma_LR * _x2
            + gamma_LU * gamma_UR + gamma_RL * (gamma_DU + gamma_LU + gamma_RU + gamma_UR)
            + gamma_UL * (gamma_DU + gamma_RU + gamma_UR)) + gamma_UD * (gamma_LR * gamma_RU
            + gamma_LU * (gamma_DR + gamma_LR + gamma_RL + gamma_UR) + gamma_RL * (gamma_DR + gamma_RU
            + gamma_UR) + gamma_UL * (gamma_DR + gamma_LR + gamma_RU + gamma_UR))
        )
        _x3 = gamma_DU + gamma_LU + gamma_RU - gamma_UD
        _x4 = gamma_LD + gamma_RD + gamma_UD - gamma_DU
        d_1 = (
            gamma_DL * (gamma_UR * (gamma_RD + gamma_UD - gamma_DU - gamma_LU) - _x1 * _x3)
            + gamma_RL * (gamma_UR * _x4 - gamma_DR * _x3)
            + gamma_UL * (gamma_DR * (gamma_LD + gamma_UD - gamma_DU - gamma_RU) + _x4 * (gamma_LR + gamma_UR))
        )
        d_4 = (gamma_DL + gamma_RL + gamma_UL) * (gamma_DR + gamma_LR + gamma_UR) - gamma_LR * gamma_RL
        d_10 = (gamma_DU + gamma_LU + gamma_RU) * (gamma_LD + gamma_RD + gamma_UD) - gamma_DU * gamma_UD
        pi_R = (
            (gamma_RD * ((gamma_DL + gamma_UL) * (gamma_DU + gamma_RU) + gamma_DL * gamma_LU) + gamma_RL * d_10
            + gamma_RU * (gamma_DL * gamma_UD + gamma_UL * (gamma_LD + gamma_UD))) / n_1
        )
        pi_L = (
            (gamma_LD * ((gamma_DR + gamma_UR) * (gamma_DU + gamma_LU) + gamma_DR * gamma_RU) + gamma_LR * d_10
            + gamma_LU * (gamma_DR * gamma_UD + gamma_UR * (gamma_RD + gamma_UD))) / n_1
        )
        _x5 = gamma_LD + gamma_RD
        pi_U = (
            (gamma_UD * d_4 + gamma_UL * (gamma_DR * gamma_LD + _x5 * (gamma_LR + gamma_UR))
            + gamma_UR * (gamma_DL * gamma_RD + gamma_RL * _x5)) / n_1
        )
        u_y = d_1 * v / n_1
        g_4 = (
            _x3 * (gamma_DL + gamma_LR + gamma_RL) + gamma_UL * (gamma_DU + 2 * (gamma_LR + gamma_UR) + gamma_RU
            - gamma_LD - gamma_UD) + gamma_UR * (2 * (gamma_DL + gamma_RL) + gamma_LD + gamma_LU)
        )
        g_5 = (
            _x3 * (gamma_DR + gamma_LR + gamma_RL) + gamma_UL * (2 * _x1 + gamma_RD + gamma_RU)
            + gamma_UR * (gamma_DU + gamma_LU + 2 * (gamma_RL + gamma_UL) - gamma_RD - gamma_UD)
        )
        _x6 = gamma_DL + gamma_UL
        _x7 = gamma_DR + gamma_UR
        g_6 = (
            _x6 * (2 * _x7 + gamma_RD + gamma_RU) + _x7 * (gamma_LD + gamma_LU)
            + gamma_LR * (2 * _x6 + gamma_LD + gamma_LU + gamma_RD + gamma_RU)
            + gamma_RL * (2 * _x7 + gamma_LD + gamma_LU + gamma_RD + gamma_RU)
        )
        return v * (pi_U * g_6 * (v - u_y) - u_y * (pi_L * g_5 + pi_R * g_4)) / (alpha * n_1)

    return _direct(
        _formula,
        False,
        alpha,
        gamma_DL,
        gamma_DR,
        gamma_DU,
        gamma_LD,
        gamma_LR,
        gamma_LU,
        gamma_RD,
        gamma_RL,
        gamma_RU,
        gamma_UD,
        gamma_UL,
        gamma_UR,
        v,
    )


def odd_diffusivity(
    *,
    alpha: ArrayLike,
    gamma_DL: ArrayLike,
    gamma_DR: ArrayLike,
    gamma_DU: ArrayLike,
    gamma_LD: ArrayLike,
    gamma_LR: ArrayLike,
    gamma_LU: ArrayLike,
    gamma_RD: ArrayLike,
    gamma_RL: ArrayLike,
    gamma_RU: ArrayLike,
    gamma_UD: ArrayLike,
    gamma_UL: ArrayLike,
    gamma_UR: ArrayLike,
    v: ArrayLike,
) -> Array:
    """Odd diffusivity.

    odd_diffusivity = v*(pi_R*(g_1*u_y + g_4*(v - u_x)) - pi_L*(g_2*u_y + g_5*(u_x + v)) - pi_U*g_3*(v -
        u_y) - pi_U*g_6*u_x)/(2*alpha*n_1)
    n_1 = gamma_DL*((gamma_DR + gamma_LR)*(gamma_DU + gamma_LU + gamma_RU + gamma_UD) + (gamma_DU +
        gamma_LU)*(gamma_RD + gamma_UR) + (gamma_RD + gamma_UD)*(gamma_RU + gamma_UR)) +
        gamma_DR*(gamma_DU*gamma_UL + gamma_RL*(gamma_DU + gamma_LU + gamma_RU) + gamma_RU*gamma_UL) +
        gamma_DU*(gamma_RL*gamma_UR + gamma_UL*(gamma_LR + gamma_UR)) + gamma_LD*((gamma_DR +
        gamma_LR)*(gamma_DU + gamma_LU + gamma_RU + gamma_UL) + gamma_RL*(gamma_DU + gamma_LU + gamma_RU +
        gamma_UR) + gamma_RU*gamma_UL + gamma_UR*(gamma_DU + gamma_LU + gamma_UL)) +
        gamma_RD*(gamma_LR*(gamma_DU + gamma_LU + gamma_RU + gamma_UL) + gamma_LU*gamma_UR +
        gamma_RL*(gamma_DU + gamma_LU + gamma_RU + gamma_UR) + gamma_UL*(gamma_DU + gamma_RU + gamma_UR)) +
        gamma_UD*(gamma_LR*gamma_RU + gamma_LU*(gamma_DR + gamma_LR + gamma_RL + gamma_UR) +
        gamma_RL*(gamma_DR + gamma_RU + gamma_UR) + gamma_UL*(gamma_DR + gamma_LR + gamma_RU + gamma_UR))
    d_1 = gamma_DL*(gamma_UR*(gamma_RD + gamma_UD - gamma_DU - gamma_LU) - (gamma_DR + gamma_LR)*(gamma_DU +
        gamma_LU + gamma_RU - gamma_UD)) + gamma_RL*(gamma_UR*(gamma_LD + gamma_RD + gamma_UD - gamma_DU) -
        gamma_DR*(gamma_DU + gamma_LU + gamma_RU - gamma_UD)) + gamma_UL*(gamma_DR*(gamma_LD + gamma_UD -
        gamma_DU - gamma_RU) + (gamma_LR + gamma_UR)*(gamma_LD + gamma_RD + gamma_UD - gamma_DU))
    d_4 = (gamma_DL + gamma_RL + gamma_UL)*(gamma_DR + gamma_LR + gamma_UR) - gamma_LR*gamma_RL
    d_6 = gamma_RD*((gamma_DU + gamma_RU)*(gamma_DL + gamma_RL + gamma_UL - gamma_LR) - gamma_LU*(gamma_LR +
        gamma_UR - gamma_DL - gamma_RL)) - gamma_LD*((gamma_DU + gamma_LU)*(gamma_DR + gamma_LR + gamma_UR -
        gamma_RL) + gamma_RU*(gamma_DR + gamma_LR - gamma_RL - gamma_UL)) - gamma_UD*(gamma_LU*(gamma_DR +
        gamma_LR + gamma_UR - gamma_RL) - gamma_RU*(gamma_DL + gamma_RL + gamma_UL - gamma_LR))
    d_10 = (gamma_DU + gamma_LU + gamma_RU)*(gamma_LD + gamma_RD + gamma_UD) - gamma_DU*gamma_UD
    pi_R = (gamma_RD*((gamma_DL + gamma_UL)*(gamma_DU + gamma_RU) + gamma_DL*gamma_LU) + gamma_RL*d_10 +
        gamma_RU*(gamma_DL*gamma_UD + gamma_UL*(gamma_LD + gamma_UD)))/n_1
    pi_L = (gamma_LD*((gamma_DR + gamma_UR)*(gamma_DU + gamma_LU) + gamma_DR*gamma_RU) + gamma_LR*d_10 +
        gamma_LU*(gamma_DR*gamma_UD + gamma_UR*(gamma_RD + gamma_UD)))/n_1
    pi_U = (gamma_UD*d_4 + gamma_UL*(gamma_DR*gamma_LD + (gamma_LD + gamma_RD)*(gamma_LR + gamma_UR)) +
        gamma_UR*(gamma_DL*gamma_RD + gamma_RL*(gamma_LD + gamma_RD)))/n_1
    u_x = d_6*v/n_1
    u_y = d_1*v/n_1
    g_1 = (gamma_DU + gamma_RU + gamma_UD)*(gamma_DL + gamma_RL + gamma_UL - gamma_LR) +
        gamma_LD*(2*(gamma_DU + gamma_RU) + gamma_UL + gamma_UR) + gamma_LU*(gamma_DL + 2*(gamma_LD +
        gamma_UD) + gamma_RL - gamma_LR - gamma_UR)
    g_2 = (gamma_DU + gamma_LU + gamma_UD)*(gamma_DR + gamma_LR + gamma_UR - gamma_RL) +
        gamma_RD*(2*(gamma_DU + gamma_LU) + gamma_UL + gamma_UR) + gamma_RU*(gamma_DR + gamma_LR +
        2*(gamma_RD + gamma_UD) - gamma_RL - gamma_UL)
    g_3 = gamma_LD*(gamma_DR + gamma_LR + 2*gamma_RU + gamma_UR - gamma_RL) + (gamma_RU -
        gamma_RD)*(gamma_DL + gamma_RL + gamma_UL - gamma_LR) - gamma_LU*(gamma_DR + gamma_LR + 2*gamma_RD +
        gamma_UR - gamma_RL)
    g_4 = (gamma_DL + gamma_LR + gamma_RL)*(gamma_DU + gamma_LU + gamma_RU - gamma_UD) + gamma_UL*(gamma_DU
        + 2*(gamma_LR + gamma_UR) + gamma_RU - gamma_LD - gamma_UD) + gamma_UR*(2*(gamma_DL + gamma_RL) +
        gamma_LD + gamma_LU)
    g_5 = (gamma_DR + gamma_LR + gamma_RL)*(gamma_DU + gamma_LU + gamma_RU - gamma_UD) +
        gamma_UL*(2*(gamma_DR + gamma_LR) + gamma_RD + gamma_RU) + gamma_UR*(gamma_DU + gamma_LU +
        2*(gamma_RL + gamma_UL) - gamma_RD - gamma_UD)
    g_6 = (gamma_DL + gamma_UL)*(2*(gamma_DR + gamma_UR) + gamma_RD + gamma_RU) + (gamma_DR +
        gamma_UR)*(gamma_LD + gamma_LU) + gamma_LR*(2*(gamma_DL + gamma_UL) + gamma_LD + gamma_LU + gamma_RD
        + gamma_RU) + gamma_RL*(2*(gamma_DR + gamma_UR) + gamma_LD + gamma_LU + gamma_RD + gamma_RU)
    """

    def _formula(
        alpha: Any,
        gamma_DL: Any,
        gamma_DR: Any,
        gamma_DU: Any,
        gamma_LD: Any,
        gamma_LR: Any,
        gamma_LU: Any,
        gamma_RD: Any,
        gamma_RL: Any,
        gamma_RU: Any,
        gamma_UD: Any,
        gamma_UL: Any,
        gamma_UR: Any,
        v: Any,
    ) -> Any:
        _x1 = gamma_DR + gamma_LR
        _x2 = gamma_DU + gamma_LU + gamma_RU + gamma_UL
        n_1 = (
            gamma_DL * (_x1 * (gamma_DU + gamma_LU + gamma_RU + gamma_UD)
            + (gamma_DU + gamma_LU) * (gamma_RD + gamma_UR) + (gamma_RD + gamma_UD) * (gamma_RU + gamma_UR))
            + gamma_DR * (gamma_DU * gamma_UL + gamma_RL * (gamma_DU + gamma_LU + gamma_RU)
            + gamma_RU * gamma_UL) + gamma_DU * (gamma_RL * gamma_UR + gamma_UL * (gamma_LR + gamma_UR))
            + gamma_LD * (_x1 * _x2 + gamma_RL * (gamma_DU + gamma_LU + gamma_RU + gamma_UR)
            + gamma_RU * gamma_UL + gamma_UR * (gamma_DU + gamma_LU + gamma_UL)) + gamma_RD * (gamma_LR * _x2
            + gamma_LU * gamma_UR + gamma_RL * (gamma_DU + gamma_LU + gamma_RU + gamma_UR)
            + gamma_UL * (gamma_DU + gamma_RU + gamma_UR)) + gamma_UD * (gamma_LR * gamma_RU
            + gamma_LU * (gamma_DR + gamma_LR + gamma_RL + gamma_UR) + gamma_RL * (gamma_DR + gamma_RU
            + gamma_UR) + gamma_UL * (gamma_DR + gamma_LR + gamma_RU + gamma_UR))
        )
        _x3 = gamma_DU + gamma_LU + gamma_RU - gamma_UD
        _x4 = gamma_LD + gamma_RD + gamma_UD - gamma_DU
        d_1 = (
            gamma_DL * (gamma_UR * (gamma_RD + gamma_UD - gamma_DU - gamma_LU) - _x1 * _x3)
            + gamma_RL * (gamma_UR * _x4 - gamma_DR * _x3)
            + gamma_UL * (gamma_DR * (gamma_LD + gamma_UD - gamma_DU - gamma_RU) + _x4 * (gamma_LR + gamma_UR))
        )
        d_4 = (gamma_DL + gamma_RL + gamma_UL) * (gamma_DR + gamma_LR + gamma_UR) - gamma_LR * gamma_RL
        _x5 = gamma_DL + gamma_RL + gamma_UL - gamma_LR
        _x6 = gamma_DR + gamma_LR + gamma_UR - gamma_RL
        d_6 = (
            gamma_RD * (_x5 * (gamma_DU + gamma_RU) - gamma_LU * (gamma_LR + gamma_UR - gamma_DL - gamma_RL))
            - gamma_LD * (_x6 * (gamma_DU + gamma_LU) + gamma_RU * (gamma_DR + gamma_LR - gamma_RL - gamma_UL))
            - gamma_UD * (gamma_LU * _x6 - gamma_RU * _x5)
        )
        d_10 = (gamma_DU + gamma_LU + gamma_RU) * (gamma_LD + gamma_RD + gamma_UD) - gamma_DU * gamma_UD
        pi_R = (
            (gamma_RD * ((gamma_DL + gamma_UL) * (gamma_DU + gamma_RU) + gamma_DL * gamma_LU) + gamma_RL * d_10
            + gamma_RU * (gamma_DL * gamma_UD + gamma_UL * (gamma_LD + gamma_UD))) / n_1
        )
        pi_L = (
            (gamma_LD * ((gamma_DR + gamma_UR) * (gamma_DU + gamma_LU) + gamma_DR * gamma_RU) + gamma_LR * d_10
            + gamma_LU * (gamma_DR * gamma_UD + gamma_UR * (gamma_RD + gamma_UD))) / n_1
        )
        _x7 = gamma_LD + gamma_RD
        pi_U = (
            (gamma_UD * d_4 + gamma_UL * (gamma_DR * gamma_LD + _x7 * (gamma_LR + gamma_UR))
            + gamma_UR * (gamma_DL * gamma_RD + gamma_RL * _x7)) / n_1
        )
        u_x = d_6 * v / n_1
        u_y = d_1 * v / n_1
        g_1 = (
            _x5 * (gamma_DU + gamma_RU + gamma_UD) + gamma_LD * (2 * (gamma_DU + gamma_RU) + gamma_UL
            + gamma_UR) + gamma_LU * (gamma_DL + 2 * (gamma_LD + gamma_UD) + gamma_RL - gamma_LR - gamma_UR)
        )
        g_2 = (
            _x6 * (gamma_DU + gamma_LU + gamma_UD) + gamma_RD * (2 * (gamma_DU + gamma_LU) + gamma_UL
            + gamma_UR) + gamma_RU * (gamma_DR + gamma_LR + 2 * (gamma_RD + gamma_UD) - gamma_RL - gamma_UL)
        )
        g_3 = (
            gamma_LD * (gamma_DR + gamma_LR + 2 * gamma_RU + gamma_UR - gamma_RL) + _x5 * (gamma_RU - gamma_RD)
            - gamma_LU * (gamma_DR + gamma_LR + 2 * gamma_RD + gamma_UR - gamma_RL)
        )
        g_4 = (
            _x3 * (gamma_DL + gamma_LR + gamma_RL) + gamma_UL * (gamma_DU + 2 * (gamma_LR + gamma_UR) + gamma_RU
            - gamma_LD - gamma_UD) + gamma_UR * (2 * (gamma_DL + gamma_RL) + gamma_LD + gamma_LU)
        )
        g_5 = (
            _x3 * (gamma_DR + gamma_LR + gamma_RL) + gamma_UL * (2 * _x1 + gamma_RD + gamma_RU)
            + gamma_UR * (gamma_DU + gamma_LU + 2 * (gamma_RL + gamma_UL) - gamma_RD - gamma_UD)
        )
        _x8 = gamma_DL + gamma_UL
        _x9 = gamma_DR + gamma_UR
        g_6 = (
            _x8 * (2 * _x9 + gamma_RD + gamma_RU) + _x9 * (gamma_LD + gamma_LU)
            + gamma_LR * (2 * _x8 + gamma_LD + gamma_LU + gamma_RD + gamma_RU)
            + gamma_RL * (2 * _x9 + gamma_LD + gamma_LU + gamma_RD + gamma_RU)
        )
        return (
            v * (pi_R * (g_1 * u_y + g_4 * (v - u_x)) - pi_L * (g_2 * u_y + g_5 * (u_x + v))
            - pi_U * g_3 * (v - u_y) - pi_U * g_6 * u_x) / (2 * alpha * n_1)
        )

    return _direct(
        _formula,
        False,
        alpha,
        gamma_DL,
        gamma_DR,
        gamma_DU,
        gamma_LD,
        gamma_LR,
        gamma_LU,
        gamma_RD,
        gamma_RL,
        gamma_RU,
        gamma_UD,
        gamma_UL,
        gamma_UR,
        v,
    )


def diffusive_limit(
    k_x: ArrayLike,
    k_y: ArrayLike,
    s: ArrayLike,
    *,
    alpha: ArrayLike,
    gamma_DL: ArrayLike,
    gamma_DR: ArrayLike,
    gamma_DU: ArrayLike,
    gamma_LD: ArrayLike,
    gamma_LR: ArrayLike,
    gamma_LU: ArrayLike,
    gamma_RD: ArrayLike,
    gamma_RL: ArrayLike,
    gamma_RU: ArrayLike,
    gamma_UD: ArrayLike,
    gamma_UL: ArrayLike,
    gamma_UR: ArrayLike,
    v: ArrayLike,
) -> Array:
    """Diffusive limit.

    diffusive_limit = 1/(s - I*(u_x*k_x + u_y*k_y) + D_xx*k_x**2 + 2*D_xy*k_x*k_y + D_yy*k_y**2)
    n_1 = gamma_DL*((gamma_DR + gamma_LR)*(gamma_DU + gamma_LU + gamma_RU + gamma_UD) + (gamma_DU +
        gamma_LU)*(gamma_RD + gamma_UR) + (gamma_RD + gamma_UD)*(gamma_RU + gamma_UR)) +
        gamma_DR*(gamma_DU*gamma_UL + gamma_RL*(gamma_DU + gamma_LU + gamma_RU) + gamma_RU*gamma_UL) +
        gamma_DU*(gamma_RL*gamma_UR + gamma_UL*(gamma_LR + gamma_UR)) + gamma_LD*((gamma_DR +
        gamma_LR)*(gamma_DU + gamma_LU + gamma_RU + gamma_UL) + gamma_RL*(gamma_DU + gamma_LU + gamma_RU +
        gamma_UR) + gamma_RU*gamma_UL + gamma_UR*(gamma_DU + gamma_LU + gamma_UL)) +
        gamma_RD*(gamma_LR*(gamma_DU + gamma_LU + gamma_RU + gamma_UL) + gamma_LU*gamma_UR +
        gamma_RL*(gamma_DU + gamma_LU + gamma_RU + gamma_UR) + gamma_UL*(gamma_DU + gamma_RU + gamma_UR)) +
        gamma_UD*(gamma_LR*gamma_RU + gamma_LU*(gamma_DR + gamma_LR + gamma_RL + gamma_UR) +
        gamma_RL*(gamma_DR + gamma_RU + gamma_UR) + gamma_UL*(gamma_DR + gamma_LR + gamma_RU + gamma_UR))
    d_1 = gamma_DL*(gamma_UR*(gamma_RD + gamma_UD - gamma_DU - gamma_LU) - (gamma_DR + gamma_LR)*(gamma_DU +
        gamma_LU + gamma_RU - gamma_UD)) + gamma_RL*(gamma_UR*(gamma_LD + gamma_RD + gamma_UD - gamma_DU) -
        gamma_DR*(gamma_DU + gamma_LU + gamma_RU - gamma_UD)) + gamma_UL*(gamma_DR*(gamma_LD + gamma_UD -
        gamma_DU - gamma_RU) + (gamma_LR + gamma_UR)*(gamma_LD + gamma_RD + gamma_UD - gamma_DU))
    d_4 = (gamma_DL + gamma_RL + gamma_UL)*(gamma_DR + gamma_LR + gamma_UR) - gamma_LR*gamma_RL
    d_6 = gamma_RD*((gamma_DU + gamma_RU)*(gamma_DL + gamma_RL + gamma_UL - gamma_LR) - gamma_LU*(gamma_LR +
        gamma_UR - gamma_DL - gamma_RL)) - gamma_LD*((gamma_DU + gamma_LU)*(gamma_DR + gamma_LR + gamma_UR -
        gamma_RL) + gamma_RU*(gamma_DR + gamma_LR - gamma_RL - gamma_UL)) - gamma_UD*(gamma_LU*(gamma_DR +
        gamma_LR + gamma_UR - gamma_RL) - gamma_RU*(gamma_DL + gamma_RL + gamma_UL - gamma_LR))
    d_10 = (gamma_DU + gamma_LU + gamma_RU)*(gamma_LD + gamma_RD + gamma_UD) - gamma_DU*gamma_UD
    pi_R = (gamma_RD*((gamma_DL + gamma_UL)*(gamma_DU + gamma_RU) + gamma_DL*gamma_LU) + gamma_RL*d_10 +
        gamma_RU*(gamma_DL*gamma_UD + gamma_UL*(gamma_LD + gamma_UD)))/n_1
    pi_L = (gamma_LD*((gamma_DR + gamma_UR)*(gamma_DU + gamma_LU) + gamma_DR*gamma_RU) + gamma_LR*d_10 +
        gamma_LU*(gamma_DR*gamma_UD + gamma_UR*(gamma_RD + gamma_UD)))/n_1
    pi_U = (gamma_UD*d_4 + gamma_UL*(gamma_DR*gamma_LD + (gamma_LD + gamma_RD)*(gamma_LR + gamma_UR)) +
        gamma_UR*(gamma_DL*gamma_RD + gamma_RL*(gamma_LD + gamma_RD)))/n_1
    u_x = d_6*v/n_1
    u_y = d_1*v/n_1
    g_1 = (gamma_DU + gamma_RU + gamma_UD)*(gamma_DL + gamma_RL + gamma_UL - gamma_LR) +
        gamma_LD*(2*(gamma_DU + gamma_RU) + gamma_UL + gamma_UR) + gamma_LU*(gamma_DL + 2*(gamma_LD +
        gamma_UD) + gamma_RL - gamma_LR - gamma_UR)
    g_2 = (gamma_DU + gamma_LU + gamma_UD)*(gamma_DR + gamma_LR + gamma_UR - gamma_RL) +
        gamma_RD*(2*(gamma_DU + gamma_LU) + gamma_UL + gamma_UR) + gamma_RU*(gamma_DR + gamma_LR +
        2*(gamma_RD + gamma_UD) - gamma_RL - gamma_UL)
    g_3 = gamma_LD*(gamma_DR + gamma_LR + 2*gamma_RU + gamma_UR - gamma_RL) + (gamma_RU -
        gamma_RD)*(gamma_DL + gamma_RL + gamma_UL - gamma_LR) - gamma_LU*(gamma_DR + gamma_LR + 2*gamma_RD +
        gamma_UR - gamma_RL)
    g_4 = (gamma_DL + gamma_LR + gamma_RL)*(gamma_DU + gamma_LU + gamma_RU - gamma_UD) + gamma_UL*(gamma_DU
        + 2*(gamma_LR + gamma_UR) + gamma_RU - gamma_LD - gamma_UD) + gamma_UR*(2*(gamma_DL + gamma_RL) +
        gamma_LD + gamma_LU)
    g_5 = (gamma_DR + gamma_LR + gamma_RL)*(gamma_DU + gamma_LU + gamma_RU - gamma_UD) +
        gamma_UL*(2*(gamma_DR + gamma_LR) + gamma_RD + gamma_RU) + gamma_UR*(gamma_DU + gamma_LU +
        2*(gamma_RL + gamma_UL) - gamma_RD - gamma_UD)
    g_6 = (gamma_DL + gamma_UL)*(2*(gamma_DR + gamma_UR) + gamma_RD + gamma_RU) + (gamma_DR +
        gamma_UR)*(gamma_LD + gamma_LU) + gamma_LR*(2*(gamma_DL + gamma_UL) + gamma_LD + gamma_LU + gamma_RD
        + gamma_RU) + gamma_RL*(2*(gamma_DR + gamma_UR) + gamma_LD + gamma_LU + gamma_RD + gamma_RU)
    D_xx = v*(pi_L*g_2*(u_x + v) + pi_R*g_1*(v - u_x) - pi_U*g_3*u_x)/(alpha*n_1)
    D_xy = v*(pi_L*(g_2*u_y - g_5*(u_x + v)) + pi_R*(g_4*(v - u_x) - g_1*u_y) + pi_U*g_3*(v - u_y) -
        pi_U*g_6*u_x)/(2*alpha*n_1)
    D_yy = v*(pi_U*g_6*(v - u_y) - u_y*(pi_L*g_5 + pi_R*g_4))/(alpha*n_1)

    Note: the walk drifts, so this is advection at the velocity u with diffusion, not a limit at fixed
    v^2/alpha.
    """

    def _formula(
        k_x: Any,
        k_y: Any,
        s: Any,
        alpha: Any,
        gamma_DL: Any,
        gamma_DR: Any,
        gamma_DU: Any,
        gamma_LD: Any,
        gamma_LR: Any,
        gamma_LU: Any,
        gamma_RD: Any,
        gamma_RL: Any,
        gamma_RU: Any,
        gamma_UD: Any,
        gamma_UL: Any,
        gamma_UR: Any,
        v: Any,
    ) -> Any:
        _x1 = gamma_DR + gamma_LR
        _x2 = gamma_DU + gamma_LU + gamma_RU + gamma_UL
        n_1 = (
            gamma_DL * (_x1 * (gamma_DU + gamma_LU + gamma_RU + gamma_UD)
            + (gamma_DU + gamma_LU) * (gamma_RD + gamma_UR) + (gamma_RD + gamma_UD) * (gamma_RU + gamma_UR))
            + gamma_DR * (gamma_DU * gamma_UL + gamma_RL * (gamma_DU + gamma_LU + gamma_RU)
            + gamma_RU * gamma_UL) + gamma_DU * (gamma_RL * gamma_UR + gamma_UL * (gamma_LR + gamma_UR))
            + gamma_LD * (_x1 * _x2 + gamma_RL * (gamma_DU + gamma_LU + gamma_RU + gamma_UR)
            + gamma_RU * gamma_UL + gamma_UR * (gamma_DU + gamma_LU + gamma_UL)) + gamma_RD * (gamma_LR * _x2
            + gamma_LU * gamma_UR + gamma_RL * (gamma_DU + gamma_LU + gamma_RU + gamma_UR)
            + gamma_UL * (gamma_DU + gamma_RU + gamma_UR)) + gamma_UD * (gamma_LR * gamma_RU
            + gamma_LU * (gamma_DR + gamma_LR + gamma_RL + gamma_UR) + gamma_RL * (gamma_DR + gamma_RU
            + gamma_UR) + gamma_UL * (gamma_DR + gamma_LR + gamma_RU + gamma_UR))
        )
        _x3 = gamma_DU + gamma_LU + gamma_RU - gamma_UD
        _x4 = gamma_LD + gamma_RD + gamma_UD - gamma_DU
        d_1 = (
            gamma_DL * (gamma_UR * (gamma_RD + gamma_UD - gamma_DU - gamma_LU) - _x1 * _x3)
            + gamma_RL * (gamma_UR * _x4 - gamma_DR * _x3)
            + gamma_UL * (gamma_DR * (gamma_LD + gamma_UD - gamma_DU - gamma_RU) + _x4 * (gamma_LR + gamma_UR))
        )
        d_4 = (gamma_DL + gamma_RL + gamma_UL) * (gamma_DR + gamma_LR + gamma_UR) - gamma_LR * gamma_RL
        _x5 = gamma_DL + gamma_RL + gamma_UL - gamma_LR
        _x6 = gamma_DR + gamma_LR + gamma_UR - gamma_RL
        d_6 = (
            gamma_RD * (_x5 * (gamma_DU + gamma_RU) - gamma_LU * (gamma_LR + gamma_UR - gamma_DL - gamma_RL))
            - gamma_LD * (_x6 * (gamma_DU + gamma_LU) + gamma_RU * (gamma_DR + gamma_LR - gamma_RL - gamma_UL))
            - gamma_UD * (gamma_LU * _x6 - gamma_RU * _x5)
        )
        d_10 = (gamma_DU + gamma_LU + gamma_RU) * (gamma_LD + gamma_RD + gamma_UD) - gamma_DU * gamma_UD
        pi_R = (
            (gamma_RD * ((gamma_DL + gamma_UL) * (gamma_DU + gamma_RU) + gamma_DL * gamma_LU) + gamma_RL * d_10
            + gamma_RU * (gamma_DL * gamma_UD + gamma_UL * (gamma_LD + gamma_UD))) / n_1
        )
        pi_L = (
            (gamma_LD * ((gamma_DR + gamma_UR) * (gamma_DU + gamma_LU) + gamma_DR * gamma_RU) + gamma_LR * d_10
            + gamma_LU * (gamma_DR * gamma_UD + gamma_UR * (gamma_RD + gamma_UD))) / n_1
        )
        _x7 = gamma_LD + gamma_RD
        pi_U = (
            (gamma_UD * d_4 + gamma_UL * (gamma_DR * gamma_LD + _x7 * (gamma_LR + gamma_UR))
            + gamma_UR * (gamma_DL * gamma_RD + gamma_RL * _x7)) / n_1
        )
        u_x = d_6 * v / n_1
        u_y = d_1 * v / n_1
        g_1 = (
            _x5 * (gamma_DU + gamma_RU + gamma_UD) + gamma_LD * (2 * (gamma_DU + gamma_RU) + gamma_UL
            + gamma_UR) + gamma_LU * (gamma_DL + 2 * (gamma_LD + gamma_UD) + gamma_RL - gamma_LR - gamma_UR)
        )
        g_2 = (
            _x6 * (gamma_DU + gamma_LU + gamma_UD) + gamma_RD * (2 * (gamma_DU + gamma_LU) + gamma_UL
            + gamma_UR) + gamma_RU * (gamma_DR + gamma_LR + 2 * (gamma_RD + gamma_UD) - gamma_RL - gamma_UL)
        )
        g_3 = (
            gamma_LD * (gamma_DR + gamma_LR + 2 * gamma_RU + gamma_UR - gamma_RL) + _x5 * (gamma_RU - gamma_RD)
            - gamma_LU * (gamma_DR + gamma_LR + 2 * gamma_RD + gamma_UR - gamma_RL)
        )
        g_4 = (
            _x3 * (gamma_DL + gamma_LR + gamma_RL) + gamma_UL * (gamma_DU + 2 * (gamma_LR + gamma_UR) + gamma_RU
            - gamma_LD - gamma_UD) + gamma_UR * (2 * (gamma_DL + gamma_RL) + gamma_LD + gamma_LU)
        )
        g_5 = (
            _x3 * (gamma_DR + gamma_LR + gamma_RL) + gamma_UL * (2 * _x1 + gamma_RD + gamma_RU)
            + gamma_UR * (gamma_DU + gamma_LU + 2 * (gamma_RL + gamma_UL) - gamma_RD - gamma_UD)
        )
        _x8 = gamma_DL + gamma_UL
        _x9 = gamma_DR + gamma_UR
        g_6 = (
            _x8 * (2 * _x9 + gamma_RD + gamma_RU) + _x9 * (gamma_LD + gamma_LU)
            + gamma_LR * (2 * _x8 + gamma_LD + gamma_LU + gamma_RD + gamma_RU)
            + gamma_RL * (2 * _x9 + gamma_LD + gamma_LU + gamma_RD + gamma_RU)
        )
        D_xx = v * (pi_L * g_2 * (u_x + v) + pi_R * g_1 * (v - u_x) - pi_U * g_3 * u_x) / (alpha * n_1)
        D_xy = (
            v * (pi_L * (g_2 * u_y - g_5 * (u_x + v)) + pi_R * (g_4 * (v - u_x) - g_1 * u_y)
            + pi_U * g_3 * (v - u_y) - pi_U * g_6 * u_x) / (2 * alpha * n_1)
        )
        D_yy = v * (pi_U * g_6 * (v - u_y) - u_y * (pi_L * g_5 + pi_R * g_4)) / (alpha * n_1)
        return 1 / (s - 1j * (u_x * k_x + u_y * k_y) + D_xx * k_x**2 + 2 * D_xy * k_x * k_y + D_yy * k_y**2)

    return _direct(
        _formula,
        False,
        k_x,
        k_y,
        s,
        alpha,
        gamma_DL,
        gamma_DR,
        gamma_DU,
        gamma_LD,
        gamma_LR,
        gamma_LU,
        gamma_RD,
        gamma_RL,
        gamma_RU,
        gamma_UD,
        gamma_UL,
        gamma_UR,
        v,
    )


def scattering(
    k_x: ArrayLike,
    k_y: ArrayLike,
    t: ArrayLike,
    *,
    alpha: ArrayLike,
    gamma_DL: ArrayLike,
    gamma_DR: ArrayLike,
    gamma_DU: ArrayLike,
    gamma_LD: ArrayLike,
    gamma_LR: ArrayLike,
    gamma_LU: ArrayLike,
    gamma_RD: ArrayLike,
    gamma_RL: ArrayLike,
    gamma_RU: ArrayLike,
    gamma_UD: ArrayLike,
    gamma_UL: ArrayLike,
    gamma_UR: ArrayLike,
    v: ArrayLike,
) -> Array:
    """Intermediate scattering function.

    scattering = RootSum(z**4 + alpha*n_3*z**3 - c_7*z**2 - alpha*c_6*z + v*c_10, Lambda(z, (z**3 +
        alpha*n_3*z**2 - c_9*z/4 - alpha*c_8/4)*exp(t*z)/(4*z**3 + 3*alpha*n_3*z**2 - 2*c_7*z - alpha*c_6)))

    It is evaluated as a matrix exponential, which has no trouble at large k or where roots meet.
    """
    return _scattering(
        True,
        k_x,
        k_y,
        t,
        alpha,
        gamma_DL,
        gamma_DR,
        gamma_DU,
        gamma_LD,
        gamma_LR,
        gamma_LU,
        gamma_RD,
        gamma_RL,
        gamma_RU,
        gamma_UD,
        gamma_UL,
        gamma_UR,
        v,
    )


def _check(
    alpha: Any,
    gamma_DL: Any,
    gamma_DR: Any,
    gamma_DU: Any,
    gamma_LD: Any,
    gamma_LR: Any,
    gamma_LU: Any,
    gamma_RD: Any,
    gamma_RL: Any,
    gamma_RU: Any,
    gamma_UD: Any,
    gamma_UL: Any,
    gamma_UR: Any,
    v: Any,
) -> None:
    """Refuse parameters for which the walk does not exist."""
    (
        _require('the probability of R -> R, 1 - gamma_DR - gamma_LR - gamma_UR,', 1 - gamma_DR - gamma_LR
        - gamma_UR)
    )
    _require('the probability of L -> R, gamma_RL,', gamma_RL)
    _require('the probability of U -> R, gamma_RU,', gamma_RU)
    _require('the probability of D -> R, gamma_RD,', gamma_RD)
    _require('the probability of R -> L, gamma_LR,', gamma_LR)
    (
        _require('the probability of L -> L, 1 - gamma_DL - gamma_RL - gamma_UL,', 1 - gamma_DL - gamma_RL
        - gamma_UL)
    )
    _require('the probability of U -> L, gamma_LU,', gamma_LU)
    _require('the probability of D -> L, gamma_LD,', gamma_LD)
    _require('the probability of R -> U, gamma_UR,', gamma_UR)
    _require('the probability of L -> U, gamma_UL,', gamma_UL)
    (
        _require('the probability of U -> U, 1 - gamma_DU - gamma_LU - gamma_RU,', 1 - gamma_DU - gamma_LU
        - gamma_RU)
    )
    _require('the probability of D -> U, gamma_UD,', gamma_UD)
    _require('the probability of R -> D, gamma_DR,', gamma_DR)
    _require('the probability of L -> D, gamma_DL,', gamma_DL)
    _require('the probability of U -> D, gamma_DU,', gamma_DU)
    (
        _require('the probability of D -> D, 1 - gamma_LD - gamma_RD - gamma_UD,', 1 - gamma_LD - gamma_RD
        - gamma_UD)
    )
    _require('the tumbling rate of state R, alpha,', alpha)


def _require(what: str, value: Any) -> None:
    if np.any(np.real(value) < -1e-14):
        raise ValueError(f"{what} is negative")


def _arrays(timed: bool, arguments: tuple[Any, ...]) -> list[Array]:
    """The arguments in floating point, checked. The parameters come last, after the time if there is one."""
    arrays = [np.asarray(each, dtype=complex if np.iscomplexobj(each) else float) for each in arguments]
    first = len(arrays) - 14
    _check(*arrays[first:])
    if timed and arrays[first - 1].size and arrays[first - 1].real.min() < 0:
        raise ValueError("the time t is negative")
    return arrays


def _filled(value: Any, arrays: list[Array]) -> Array:
    """`value` in the shape of all the arguments together."""
    return value + np.zeros(np.broadcast_shapes(*(each.shape for each in arrays)))


def _direct(formula: Any, timed: bool, *arguments: Any) -> Array:
    arrays = _arrays(timed, arguments)
    return _filled(formula(*arrays), arrays)


class _Chain(NamedTuple):
    """The Markov chain of the states. The first axis runs over sets of parameters."""

    generator: Array
    velocity: Array
    diffusivity: Array
    start: Array


def _chain(
    _count: Any,
    alpha: Any,
    gamma_DL: Any,
    gamma_DR: Any,
    gamma_DU: Any,
    gamma_LD: Any,
    gamma_LR: Any,
    gamma_LU: Any,
    gamma_RD: Any,
    gamma_RL: Any,
    gamma_RU: Any,
    gamma_UD: Any,
    gamma_UL: Any,
    gamma_UR: Any,
    v: Any,
) -> _Chain:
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
    _velocity[:, 0, 0] = v
    _velocity[:, 0, 1] = -v
    _velocity[:, 1, 2] = v
    _velocity[:, 1, 3] = -v
    _start[:, 0] = 1 / 4
    _start[:, 1] = 1 / 4
    _start[:, 2] = 1 / 4
    _start[:, 3] = 1 / 4
    return _Chain(_generator(_rates), _velocity, _diffusivity, _start)


def _generator(rates: Array) -> Array:
    jumps = np.maximum(rates, 0) * (1 - np.eye(rates.shape[1]))
    return jumps - jumps.sum(axis=1)[:, None] * np.eye(rates.shape[1])


def _norm(matrix: Array) -> Array:
    return np.abs(matrix).sum(axis=1).max(axis=1)


def _exponential(matrix: Array, t: Array, norm: Array, block: int = 0) -> Array:
    """exp(matrix * t) by scaling and squaring. Diagonal blocks of size `block` hold probabilities, and setting
    their sums back to 1 after each squaring stops the error from doubling with it."""
    squarings = np.maximum(np.frexp(norm * t)[1] + 1, 0)
    step, identity = matrix * np.ldexp(t, -squarings)[:, None, None], np.eye(matrix.shape[1])
    result = identity + 0 * step
    for order in range(17 + (min(matrix.shape[1] // block, 17) if block else 0), 0, -1):
        result = identity + step @ result / order
    for done in range(squarings.max(initial=0)):
        squared = result[squarings > done] @ result[squarings > done]
        for first in range(0, matrix.shape[1], block) if block else ():
            part = squared[:, first : first + block, first : first + block]
            part /= part.sum(axis=1, keepdims=True)
        result[squarings > done] = squared
    return result


def _in_batches(function: Any, arrays: list[Array]) -> Array:
    """`function` of the variables and the chain, a thousand elements at a time to bound the memory."""
    shape = np.broadcast_shapes(*(each.shape for each in arrays))
    flat, first = [np.broadcast_to(each, shape).ravel() for each in arrays], len(arrays) - 14
    results = [np.zeros(0)]
    for start in range(0, flat[0].size, 1000):
        batch = [each[start : start + 1000] for each in flat]
        results.append(function(*batch[:first], _chain(batch[0].size, *batch[first:])))
    return np.concatenate(results).reshape(shape)[()]


def _scattering(odd_in_k: bool, *arguments: Any) -> Array:
    def of_batch(*values: Any) -> Array:
        *waves, t, chain = values
        k = np.stack(waves, axis=1)[:, :, None]
        diagonal = 1j * (k * chain.velocity).sum(axis=1) - (k**2).sum(axis=1) * chain.diffusivity
        matrix = chain.generator + diagonal[:, None] * np.eye(4)
        return (_exponential(matrix, t, _norm(matrix)).sum(axis=1) * chain.start).sum(axis=1)

    arrays = _arrays(True, arguments)
    value = _in_batches(of_batch, arrays)
    return value if odd_in_k or any(map(np.iscomplexobj, arrays)) else value.real


class _Linear:
    """A sum of functions left . exp(matrix * t) . right, which have no poles to merge."""

    block = 4

    def systems(self, chain: _Chain) -> list[tuple[Array, Array, Array]]:
        return []

    def __call__(self, t: Array, chain: _Chain) -> Array:
        total = np.zeros(t.shape)
        for left, matrix, right in self.systems(chain):
            total += np.einsum("ni,nij,nj->n", left, _exponential(matrix, t, _norm(chain.generator), self.block), right)
        return total

    def series(self, chain: _Chain, scale: float) -> Array:
        """The Taylor coefficients in t / scale, for one set of parameters, without those that no longer count."""
        coefficients = np.zeros(48)
        for left, matrix, right in self.systems(chain):
            vector = right[0]
            for order in range(48):
                coefficients[order] += left[0] @ vector
                vector = matrix[0] @ vector * (scale / (order + 1))
        counting = np.flatnonzero(np.abs(coefficients) >= 1e-16 * np.abs(coefficients).max())
        return coefficients[: counting[-1] + 1]


class _Moments(_Linear):
    """A sum of moments, each given by its powers of the coordinates. Each order feeds on the two below it."""

    def __init__(self, *powers: tuple[int, ...]) -> None:
        self.powers = powers

    def systems(self, chain: _Chain) -> list[tuple[Array, Array, Array]]:
        found, count, size = [], len(chain.start), self.block
        for powers in self.powers:
            orders = list(np.ndindex(*(power + 1 for power in powers)))
            matrix = np.zeros((count, len(orders), size, len(orders), size))
            for row, order in enumerate(orders):
                matrix[:, row, :, row] = chain.generator
                for axis, n in enumerate(order):
                    for drop, weight in ((1, n * chain.velocity[:, axis]), (2, n * (n - 1) * chain.diffusivity))[:n]:
                        column = orders.index((*order[:axis], n - drop, *order[axis + 1 :]))
                        matrix[:, row, :, column] = weight[:, None] * np.eye(size)
            left, right = np.zeros((2, count, len(orders) * size))
            left[:, -size:], right[:, :size] = 1, chain.start
            found.append((left, matrix.reshape(count, len(orders) * size, -1), right))
        return found


class _Bounded(np.lib.mixins.NDArrayOperatorsMixin):
    """A value with a running bound on its rounding error, which shows where a closed form can be trusted."""

    def __init__(self, value: Any, error: Any = 0.0) -> None:
        self.value, self.error = value, error

    def __array_ufunc__(self, function: Any, method: str, *inputs: Any) -> "_Bounded":
        first, *others = (each if isinstance(each, _Bounded) else _Bounded(each) for each in inputs)
        x, y = first.value, others[0].value if others else 1
        value = function(x, y) if others else function(x)
        slopes = {
            "multiply": lambda: (y, x),
            "divide": lambda: (1 / y, value / y),
            "power": lambda: (y * x ** (y - 1.0), value * np.log(np.abs(x) + 1e-300)),
            "sqrt": lambda: (0.5 / value,),
            "log": lambda: (1 / x,),
            "exp": lambda: (value,),
        }
        waves = function.__name__[:3] in ("cos", "sin")
        sizes = slopes.get(function.__name__, lambda: (1 + np.abs(value),) if waves else (1, 1))()
        carried = sum(np.abs(size) * each.error for size, each in zip(sizes, (first, *others)))
        return _Bounded(value, carried + 1.2e-16 * np.abs(value))


def _over_roots(term: Any, *coefficients: Any) -> Any:
    """The sum of term(z) over the roots of a polynomial, given from its highest power down."""
    values = np.stack(np.broadcast_arrays(*(getattr(each, "value", each) for each in coefficients)), axis=-1)
    companion = np.zeros((*values.shape[:-1], len(coefficients) - 1, 1)) + np.eye(len(coefficients) - 1, k=-1)
    companion[..., 0, :] = np.nan_to_num(-values[..., 1:] / values[..., :1]).real
    total = 0
    for z in np.moveaxis(np.linalg.eigvals(companion).astype(complex), -1, 0):
        for _ in range(2):  # Newton's step polishes the root, and gives it its bound
            z, value, slope = _Bounded(getattr(z, "value", z)), 0, 0
            for coefficient in coefficients:
                value, slope = value * z + coefficient, slope * z + value
            z = z - value / slope
            z.error = z.error + np.abs(value.value / slope.value)
        total = total + term(z)
    return total


def _closed_form(formula: Any, arrays: list[Array]) -> tuple[Array, Array]:
    """The values of the formula, and where they are good to 12 digits at the very worst."""
    result = formula(*map(_Bounded, arrays)) + _Bounded(0.0)
    value = np.array(_filled(np.real(result.value), arrays))
    return value, np.isfinite(value) & (result.error <= 1e-12 * np.abs(value))


def _checked(formula: Any, chain_form: Any, arrays: list[Array]) -> Array:
    value, good = _closed_form(formula, arrays)
    if not good.all():
        value[~good] = _in_batches(chain_form, [np.broadcast_to(each, good.shape)[~good] for each in arrays])
    return value[()]


def _many_times(formula: Any, chain_form: Any, t: Array, parameters: list[Array]) -> Array:
    """One set of parameters: find once from when on the formula is good, and use the Taylor series before that."""
    chain = _chain(1, *parameters)
    latest = t.max()
    reach = min(3 / _norm(chain.generator)[0], latest)
    probes = np.geomspace(reach / 1000, latest, 400)
    bad = np.flatnonzero(~_closed_form(formula, [probes, *parameters])[1])
    safe = np.append(probes, [np.inf, np.inf])[bad[-1] + 2] if bad.size else probes[0]
    reach = min(reach, safe)
    series = chain_form.series(chain, reach)[::-1]
    result = np.empty(t.size)
    for start in range(0, t.size, 32768):  # in pieces that stay in the cache
        times, values = t[start : start + 32768], result[start : start + 32768]
        early = np.flatnonzero(times <= reach)
        if early.size < times.size:
            late = formula(times, *parameters)
            values[:] = np.real(getattr(late, "value", late))
        x, total = times[early] / reach, np.full(early.size, series[0])
        for coefficient in series[1:]:
            total *= x
            total += coefficient
        values[early] = total
    if safe > reach and (between := (t > reach) & (t < safe)).any():
        result[between] = _checked(formula, chain_form, [t[between], *parameters])
    return result


def _in_time(formula: Any, chain_form: Any, *arguments: Any) -> Array:
    t, *parameters = arrays = _arrays(True, arguments)
    many = t.size > 1000 and not any(each.ndim for each in parameters) and isinstance(chain_form, _Linear)
    with np.errstate(all="ignore"):
        if many and 0 < t.max() < np.inf:
            return _many_times(formula, chain_form, t.ravel(), parameters).reshape(t.shape)
        return _checked(formula, chain_form, arrays)
