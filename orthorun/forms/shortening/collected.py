"""A fraction collected in powers of k and s: the form of whatever is too large, or too costly, to search."""

from collections.abc import Callable
from typing import Protocol

from orthorun.algebra import ring
from orthorun.algebra.field import Field, Frac
from orthorun.algebra.labels import DENOMINATOR, NUMERATOR, Label
from orthorun.algebra.ring import Poly
from orthorun.forms import tree
from orthorun.forms.shortening.rewriting_checks import with_explicit_i
from orthorun.forms.tree import Node
from orthorun.symbols import s

MOST_SEARCHED = 220  # terms in a fraction, up to which it is searched whole
_FEW_GENERATORS = 4  # with no more, a coefficient of k is searched whole instead of power by power
_FEW_WAVES = 20  # terms in a polynomial in k that is worth a search
_BULK = 12  # terms in a coefficient that is not searched, beyond which flint prints it


class CoefficientWriter(Protocol):
    """What can shorten and name the pieces of a collected form: the compactor."""

    def shortened(self, value: Frac) -> Node: ...

    def named(self, value: Frac, label: Label) -> Node: ...


def content(poly: Poly) -> Poly:
    """The monomial that leaves coprime integer coefficients, the first of them positive."""
    return poly.term_content() * ring.numeric_content(poly) * (-1 if poly.leading_coefficient() < 0 else 1)


class Collector:
    """Writes the fractions of one field with no search. `leaf` gives the node of the generator at an index."""

    def __init__(self, field: Field, leaf: Callable[[int], Node]) -> None:
        self.field, self.leaf = field, leaf

    def expanded(self, poly: Poly) -> Node:
        """The polynomial term by term."""
        poly = with_explicit_i(self.field, poly)
        bulky = len(poly) > _BULK and not any(self.leaf(index).varies for index in ring.used(poly))
        return tree.Bulk(poly, self.leaf) if bulky else tree.expanded(poly, self.leaf)

    def plain(self, value: Frac) -> Node:
        """The fraction collected, with no work beyond reading its terms."""
        factors = []
        for poly, side in ((value.num, 1), (value.den, -1)):
            scale = ring.numeric_content(poly)
            factors += [(tree.number(ring.as_fraction(scale)), side), (self._in_powers_of_k(poly / scale), side)]
        return tree.product(1, factors)

    def factored(
        self, numerator: ring.Factorization, denominator: ring.Factorization, writer: CoefficientWriter | None
    ) -> Node:
        """A fraction from its factors, each collected. With a `writer`, their long coefficients get names."""
        factors = []
        for (scale, pieces), side, label in ((numerator, 1, NUMERATOR), (denominator, -1, DENOMINATOR)):
            factors.append((tree.number(ring.as_fraction(scale)), side))
            for piece, power in pieces:
                highest = ring.coefficients(piece, self.field.index[s])[-1]
                sign = -1 if highest.leading_coefficient() < 0 else 1
                factors.append((tree.number(sign), side * power))
                factors.append((self._in_powers_of_k(piece * sign, writer, label), side * power))
        return tree.product(1, factors)

    def _in_powers_of_k(self, poly: Poly, writer: CoefficientWriter | None = None, label: Label = NUMERATOR) -> Node:
        """A sum of polynomials in k times polynomials in s."""
        field = self.field
        groups: list[list[Poly]] = []  # each a polynomial in k, and the polynomial in s that it multiplies
        indices = [*field.imaginary, field.unit]
        for powers, coefficient in ring.collect(poly, indices).items():
            scale = content(coefficient)
            coefficient, waves = coefficient / scale, scale * ring.monomial(field.ring, indices, powers)
            for group in groups:
                if group[1] == coefficient:
                    group[0] = group[0] + waves
                    break
            else:
                groups.append([waves, coefficient])
        terms = []
        for waves, coefficient in groups:
            if writer and 1 < len(waves) < _FEW_WAVES:
                outside = writer.shortened(field.polynomial(waves))
            else:
                outside = self.expanded(waves)
            terms.append(tree.times(outside, self._in_powers_of_s(coefficient, writer, label)))
        return tree.add(terms)

    def _in_powers_of_s(self, poly: Poly, writer: CoefficientWriter | None, label: Label) -> Node:
        """A polynomial free of k, with one coefficient for each power of s, or of the root z."""
        field = self.field
        indices = [field.index[s], field.root]
        table = ring.collect(poly, indices)
        if len(table) == len(poly):
            return self.expanded(poly)
        if writer and len(ring.used(poly)) <= _FEW_GENERATORS and len(poly) <= MOST_SEARCHED:
            return writer.shortened(field.polynomial(poly))
        terms = []
        for powers, coefficient in table.items():
            if writer and len(coefficient) > 1:
                node = writer.named(field.polynomial(coefficient), label)
            else:
                scale = content(coefficient)
                node = tree.times(self.expanded(scale), self.expanded(coefficient / scale))
            terms.append(tree.times(node, self.expanded(ring.monomial(field.ring, indices, powers))))
        return tree.add(terms)
