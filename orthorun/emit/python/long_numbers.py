"""Formulas whose integers are too long to read, as those of a measured Γ are.

No short form is searched for: that would take minutes, and a module rounds the numbers or hides them anyway.
"""

from collections.abc import Iterable

import sympy
from sympy import Expr

from orthorun.algebra import ring
from orthorun.algebra.field import Field, Frac
from orthorun.algebra.parts import Part, expand_parts
from orthorun.emit.python.statements import Written
from orthorun.forms import tree
from orthorun.forms.tree import Call, Leaf, Node
from orthorun.model.turns import VonMises
from orthorun.symbols import s
from orthorun.theory.headings.means import NamedMean

_LONG_BITS = 64
_FACTORED = 60  # terms


def has_long_numbers(values: Iterable[Frac]) -> bool:
    return any(ring.height(poly) > _LONG_BITS for value in values for poly in (value.num, value.den))


def as_node(expr: Expr) -> Node:
    """The way back from `tree.to_sympy`, which holds a long number under a root as a part."""
    return tree.from_sympy(expr, lambda each: tree.from_sympy(expand_parts(each)) if isinstance(each, Part) else None)


def _von_mises_mean(part: Part, value: Expr) -> Node | None:
    """Such a mean overflows as it is printed, so the run-time code finds it. One that was rounded needs no help."""
    if not (isinstance(part, NamedMean) and isinstance(part.turn, VonMises)) or value.is_Rational:
        return None
    in_the_plane = any(each.args[0].is_Integer for each in value.atoms(sympy.besseli))
    numbers = map(tree.number, (part.harmonic, 2 if in_the_plane else 3))
    return Call("_von_mises_mean", [*numbers, tree.from_sympy(part.turn.concentration)])


class Plain:
    """Writes skeletons and fractions as they stand. With `rounding`, each bracket is scaled to fit in a double."""

    def __init__(self, rounding: bool) -> None:
        self._rounding = rounding
        self._named: dict[Part, Node] = {}
        self.definitions: dict[str, Node] = {}

    def written(self, expr: Expr) -> Written:
        return Written(tree.from_sympy(expr, self._part), self.definitions)

    def fraction(self, value: Frac) -> Node:
        if not value:
            return tree.number(0)
        return tree.product(
            1, [(self.polynomial(value.field, value.num), 1), (self.polynomial(value.field, value.den), -1)]
        )

    def polynomial(self, field: Field, poly: ring.Poly) -> Node:
        if poly.is_constant():
            return tree.number(ring.as_fraction(ring.constant_of(poly)))
        number, pieces = poly.factor() if len(poly) <= _FACTORED else (ring.number(1), [(poly, 1)])
        outside, factors = ring.as_fraction(number), []
        for piece, power in pieces:
            largest = max(map(abs, piece.coeffs()))
            scale = largest if self._rounding and largest.height_bits() > 10 else ring.numeric_content(piece)
            outside *= ring.as_fraction(scale) ** int(power)
            factors.append((self._in_powers_of_s(field, piece / scale), int(power)))
        return tree.product(outside, factors)

    def _in_powers_of_s(self, field: Field, poly: ring.Poly) -> Node:
        def leaf(index: int) -> Node:
            return tree.from_sympy(field.meaning[index] * (sympy.I if index in field.imaginary else 1), self._part)

        coefficients = enumerate(ring.coefficients(poly, field.index[s]))
        return tree.add(tree.product(1, [(tree.expanded(c, leaf), 1), (Leaf("s"), n)]) for n, c in coefficients if c)

    def _part(self, part: Expr) -> Node | None:
        if not isinstance(part, Part):
            return None
        if part not in self._named:
            if isinstance(part.value, Frac):
                node = self.fraction(part.value)
            else:
                node = _von_mises_mean(part, part.value) or self.written(part.value).node
            if part.label:
                name = f"_p{len(self.definitions) + 1}"
                self.definitions[name], node = node, Leaf(name)
            self._named[part] = node
        return self._named[part]
