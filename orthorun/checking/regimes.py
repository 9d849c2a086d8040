"""With walls or in a trap, a sign such as that of the drift can decide a quantity's form, and whether it exists."""

from collections.abc import Callable, Iterator, Sequence

import sympy
from sympy import Expr

from orthorun.checking.undecided import UndecidedError
from orthorun.model.domain import Domain

_MOST_SPLITS = 4


def open_sign(conditions: Sequence[Expr], domain: Domain) -> Expr | None:
    """The first of these that is negative at some admissible values, without its factors of known sign."""
    for condition in conditions:
        if domain.signs.of(condition) <= 0 and not domain.given([-condition]).is_empty:
            sign, rest = domain.signs.split(condition)
            return sympy.expand_mul(sign * sympy.Mul(*rest)) if rest and domain.signs.is_real(condition) else condition
    return None


def regimes(
    conditions: Callable[[Domain], Sequence[Expr]], domain: Domain, taken: tuple[Expr, ...] = ()
) -> Iterator[tuple[Expr, ...]]:
    """The parts of `domain`, each given by what is positive in it, in which the quantity has one form or none.

    `conditions` must be positive for the formula that is derived in a domain. The part that meets them comes first.
    """
    within = domain.given(taken)
    sign = open_sign(conditions(within), within)
    if sign is None or -sign in taken or within.given([sign]).is_empty:
        yield taken
        return
    if len(taken) == _MOST_SPLITS:
        raise UndecidedError("its form turns on too many signs; settle some with assume")
    for side in (sign, -sign):
        yield from regimes(conditions, domain, (*taken, side))
