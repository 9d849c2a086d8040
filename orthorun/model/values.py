"""The entries of a model, as they are compared and as they are quoted."""

from sympy import Expr

from orthorun.algebra.atoms import field_of
from orthorun.forms.tree import from_sympy


def normal(expr: Expr) -> Expr:
    """`expr` as one cancelled fraction, in which a zero is visible."""
    return expr if expr.is_Atom else field_of([expr]).convert(expr).expr()


def shown(expr: Expr) -> str:
    """A value for a message: 1.2 rather than 6/5."""
    if expr.is_Rational and not expr.is_Integer and 10**12 % expr.q == 0:
        return f"{float(expr):.13g}"
    text = from_sympy(expr).key
    return text if len(text) <= 80 else text[:77] + "..."
