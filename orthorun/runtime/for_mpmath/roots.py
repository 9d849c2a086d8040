"""Functions of time whose rates are the roots of a polynomial."""

from collections.abc import Callable
from inspect import signature
from typing import Any

import mpmath as mp

from ..for_both.residues import _sum_of_residues


def _over_roots(term: Callable[[Any], Any], *coefficients: Any) -> Any:
    """The sum of term(z) over the roots of a polynomial, given from its highest power down."""
    options = {"maxsteps": 200 + mp.mp.prec, "extraprec": 2 * mp.mp.prec, "cleanup": False}
    try:
        if "asc" in signature(mp.polyroots).parameters:  # from mpmath 1.4 on, the lowest power comes first
            roots = mp.polyroots(coefficients[::-1], asc=True, **options)
        else:
            roots = mp.polyroots(coefficients, **options)
    except mp.mp.NoConvergence:
        raise ZeroDivisionError("two roots coincide") from None
    return mp.fsum(map(term, roots))


def _inverse_laplace(t: Any, numerator: list[Any], denominator: list[Any]) -> Any:
    """The function whose transform is this ratio of polynomials in s, each given from its lowest power up."""
    return _sum_of_residues(t, numerator, denominator, mp.mp.prec, mp.mag)
