"""What is done to any Laplace transform: resetting, and the way back to time."""

from collections.abc import Sequence

from orthorun.algebra import laplace
from orthorun.algebra.factoring import lowest_terms
from orthorun.algebra.field import Frac
from orthorun.symbols import s
from orthorun.theory.formula import Formula
from orthorun.theory.system import System


def with_resetting(system: System, transform: Frac) -> Frac:
    """The renewal formula, f̃(s + r) (s + r)/s: only the time since the last reset counts.

    The transform may be in a field of named coefficients.
    """
    if not system.reset:
        return transform
    field = transform.field
    variable = field.generator(field.index[s])
    shifted = variable + field.convert(system.walk.spec.reset)
    return lowest_terms(transform.substitute(field.index[s], shifted) * shifted / variable, field.index[s])


def in_time(system: System, transform: Frac, nonzero: Sequence[Frac] = ()) -> Formula:
    """The inverse Laplace transform. `nonzero` is what the transform itself needs."""
    # Each harmonic of a heading brings roots of its own, so beyond the MSD there are soon many.
    if system.walk.spec.heading and transform and laplace.has_entangled_roots(transform):
        inverse = laplace.invert_by_roots(transform)
    else:
        inverse = laplace.invert(transform, system.sign)
    return Formula(inverse.expr, (*inverse.nonzero, *nonzero), tuple(inverse.simple))
