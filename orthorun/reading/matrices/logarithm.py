"""The logarithm of a matrix of probabilities, in rational numbers, and the walk in continuous time that is nearest.

A function of a matrix is a polynomial in that matrix: log Γ = Σ c_k (Γ − 1)^k, where the polynomial agrees with
log(1 + z) at the eigenvalues of Γ − 1. Only the c_k are rounded. The result then commutes with Γ exactly, and so keeps
its stationary law, its symmetries and its repeated eigenvalues: a drift that is 0 stays 0, and does not become 1e-17.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Context

import numpy as np
import sympy
from sympy import QQ, Expr, Poly, Rational
from sympy.polys.matrices import DomainMatrix

from orthorun.algebra import balls, ring
from orthorun.algebra.ring import Ball
from orthorun.errors import InputError
from orthorun.model.spec import Table

_PLACES = 30  # of each c_k
_LONGEST = 10**60  # a longer denominator would slow every derivation, so the rates are rounded instead
_ROUNDED_DIGITS = 12  # few enough to shed the noise of a Γ that was computed in doubles
_MOST_STATES = 24  # beyond this, the logarithm is taken in doubles
_NOISE = Rational(1, 10**13)


@dataclass(frozen=True)
class Logarithm:
    """`rates[to][from]` is in units of one frame, and has a zero diagonal."""

    rates: Table
    digits: int  # that can be trusted
    dropped: int  # how many rates were negative, and are now 0
    distance: float  # the largest entry of |exp(rates) − Γ|, if any were


def _no_logarithm(eigenvalue: float) -> InputError:
    return InputError(
        f"Γ has the eigenvalue {eigenvalue:.3g}, so it has no real logarithm to take rates from: its states change too "
        "often between frames. Use shorter frames, or leave out --step to read Γ as the choice at a tumble"
    )


def _coefficients(factors: Sequence[tuple[Poly, int]]) -> list[Rational]:
    """Of the polynomial that agrees with log(1 + z) at the roots of these factors, as often as each is repeated."""
    nodes: list[Ball] = []
    for factor, repeats in factors:
        roots = balls.roots([balls.rational(each.p, each.q) for each in reversed(factor.all_coeffs())])
        nodes += [root for root in roots for _ in range(repeats)]
    differences = [(1 + node).log() for node in nodes]  # Newton's divided differences
    for order in range(1, len(nodes)):
        for n in range(len(nodes) - 1, order - 1, -1):
            if nodes[n] is nodes[n - order]:
                differences[n] = -((-1 - nodes[n]) ** -order) / order
            else:
                differences[n] = (differences[n] - differences[n - 1]) / (nodes[n] - nodes[n - order])
    polynomial = ring.ball_polynomial([])
    for node, difference in zip(reversed(nodes), reversed(differences)):
        polynomial = polynomial * ring.ball_polynomial([-node, 1]) + difference
    scaled = [each.real * 10**_PLACES for each in polynomial.coeffs()]
    if not all(each.rad() < 0.01 for each in scaled):
        raise balls.Imprecise
    return [Rational(int((each + 0.5).mid().floor().unique_fmpz()), 10**_PLACES) for each in scaled]


def _as_a_polynomial(gamma: Table) -> list[list[Expr]]:
    one = DomainMatrix.eye(len(gamma), QQ).to_dense()
    change = DomainMatrix.from_list_sympy(len(gamma), len(gamma), gamma).convert_to(QQ) - one
    characteristic = Poly(change.charpoly(), sympy.Dummy(), domain=QQ)
    if past := characteristic.sqf_part().intervals(sup=-1, eps=Rational(1, 10**9)):
        raise _no_logarithm(round(float(1 + past[0][0][1]), 8))
    factors = characteristic.sqf_list()[1]
    bits = max(each.q.bit_length() for each in characteristic.all_coeffs())
    total = one * QQ(0)
    for coefficient in reversed(balls.certified(lambda: _coefficients(factors), _PLACES, bits)):
        total = total * change + one * QQ(coefficient.p, coefficient.q)
    rows: list[list[Expr]] = total.to_Matrix().tolist()
    return rows


def _in_doubles(gamma: Table) -> list[list[Expr]]:
    from scipy.linalg import logm

    matrix = np.array(gamma, dtype=float)
    for eigenvalue in np.linalg.eigvals(matrix):
        if eigenvalue.real < 1e-7 and abs(eigenvalue.imag) < 1e-7:
            raise _no_logarithm(round(eigenvalue.real, 6) + 0.0)
    return [[Rational(entry) if abs(entry) > _NOISE else sympy.S.Zero for entry in row] for row in logm(matrix).real]


def _rounded(value: Expr, digits: int) -> Rational:
    return Rational(*Context(prec=digits).divide(value.p, value.q).as_integer_ratio())


def _distance(rates: Sequence[Sequence[Expr]], gamma: Table) -> float:
    from scipy.linalg import expm

    jumps = np.array(rates, dtype=float)
    return float(np.abs(expm(jumps - np.diag(jumps.sum(axis=0))) - np.array(gamma, dtype=float)).max())


def logarithm(gamma: Table) -> Logarithm:
    """`gamma[to][from]` holds numbers, and each of its columns sums to 1.

    >>> tenth = Rational(1, 10)
    >>> float(logarithm(((9 * tenth, tenth), (tenth, 9 * tenth))).rates[0][1])  # −log(0.8)/2
    0.11157177565710488
    """
    is_rational = all(entry.is_Rational for row in gamma for entry in row)
    if not is_rational:
        gamma = tuple(tuple(_rounded(Rational(entry.evalf(40)), 35) for entry in row) for row in gamma)
    is_small = len(gamma) <= _MOST_STATES
    rates, dropped = _as_a_polynomial(gamma) if is_small else _in_doubles(gamma), 0
    for m, row in enumerate(rates):
        for n, rate in enumerate(row):
            # Where the true rate is 0, the steps through other states cancel Γ's entry, but for its last digits.
            if m == n or not rate.p or abs(rate) < _NOISE * gamma[m][n]:
                row[n] = sympy.S.Zero
            elif rate.p < 0:
                row[n], dropped = sympy.S.Zero, dropped + 1
    digits = _PLACES - 3
    if not is_small or any(rate.q > _LONGEST for row in rates for rate in row) or _is_long(gamma):
        digits = _ROUNDED_DIGITS
        rates = [[_rounded(rate, digits) for rate in row] for row in rates]
    return Logarithm(tuple(map(tuple, rates)), digits, dropped, _distance(rates, gamma) if dropped else 0.0)


def _is_long(gamma: Table) -> bool:
    """Whether Γ has all the digits of a double, the last of which are noise."""
    return any(entry.q > 10**14 for row in gamma for entry in row)
