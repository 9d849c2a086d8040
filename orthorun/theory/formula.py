"""What a derivation returns."""

from dataclasses import dataclass
from functools import cached_property

from sympy import Expr

from orthorun.algebra.factoring import lowest_terms
from orthorun.algebra.field import Frac
from orthorun.algebra.parts import Part, has_numerical_root, hold


def held(value: Frac) -> Expr:
    """A fraction in lowest terms, for a skeleton."""
    return hold(lowest_terms(value))


class PositivePart(Part):
    """Its real part is known to be positive, so no condition need say so."""

    __slots__ = ()


@dataclass(frozen=True)
class Atom:
    """A delta peak: probability `mass` at one point."""

    position: tuple[Expr, ...]
    mass: Expr


@dataclass(frozen=True)
class Formula:
    """A skeleton with parts (see `algebra.parts`), and the conditions under which it holds.

    It must be right at every admissible point where these conditions hold and none of its denominators vanishes.
    """

    expr: Expr
    nonzero: tuple[Frac, ...] = ()  # besides the denominators
    simple: tuple[Expr, ...] = ()  # polynomials in z whose roots must be distinct
    positive: tuple[Frac, ...] = ()
    has_all_conditions: bool = True  # False if the search for one was given up
    note: str = ""
    staged: Expr | None = None  # the same value through named intermediate results, which is what gets printed
    atoms: tuple[Atom, ...] = ()  # of a density
    edges: tuple[Expr, ...] = ()  # of a density in the plane: terms with one delta function each

    @property
    def printed(self) -> Expr:
        return self.expr if self.staged is None else self.staged

    @property
    def singular_part(self) -> list[Expr]:
        """The skeletons of the atoms and the edges."""
        return [*(expr for atom in self.atoms for expr in (*atom.position, atom.mass)), *self.edges]

    @cached_property
    def is_numerical(self) -> bool:
        """Whether it has no closed form, and can be given only in decimals."""
        return any(map(has_numerical_root, (self.expr, *(atom.mass for atom in self.atoms))))
