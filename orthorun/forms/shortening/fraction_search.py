"""Search for a clear way to write one fraction: as a quotient, or as a sum of terms that mean different things."""

from collections.abc import Iterator
from dataclasses import dataclass

import sympy

from orthorun.algebra import ring
from orthorun.algebra.field import Frac
from orthorun.algebra.ring import Poly
from orthorun.forms import tree
from orthorun.forms.shortening.polynomial_search import PolynomialSearch
from orthorun.forms.shortening.rewriting_checks import with_explicit_i
from orthorun.forms.tree import Node, Sum
from orthorun.symbols import WAVE, k

_WAVES = {wave.name for wave in (k, *WAVE)}
_MOST_SPLIT = 40  # terms in a numerator, up to which it may be split
_MOST_PIECES = 4
_NESTED = 20  # operations, up to which a fraction may stand inside another
_CLEARER = 1.25  # how much longer a clearer form may be


@dataclass(frozen=True)
class ParameterRoles:
    """The generators that occur only in velocities (`speeds`), and those only in diffusivities (`thermal`)."""

    speeds: frozenset[int] = frozenset()
    thermal: frozenset[int] = frozenset()


def _monic(node: Node) -> Node:
    """A quotient such as 9 (s + …)/(9 s² + …), with the number cancelled."""
    number, factors = tree.split(node)
    if number.numerator <= 1:
        return node
    for base, power in factors:
        if power == -1 and isinstance(base, Sum) and base.rank.s and tree.split(base.children[0])[0] == number:
            divided = tree.add(tree.product(1 / number, [(term, 1)]) for term in base.children)
            return tree.product(1 / number, [(node, 1), (base, 1), (divided, -1)])
    return node


class FractionSearch:
    """Writes fractions in one set of variables. Their polynomials are left to `polynomials`."""

    def __init__(self, polynomials: PolynomialSearch, roles: ParameterRoles) -> None:
        self.polynomials, self.field, self.roles = polynomials, polynomials.field, roles
        meanings = self.field.meaning
        # The indices of the generators cos θ and sin θ, for each angle.
        self._angles = [
            (meanings.index(sympy.cos(meaning.args[0])), index)
            for index, meaning in enumerate(meanings)
            if isinstance(meaning, sympy.sin) and meaning.free_symbols and sympy.cos(meaning.args[0]) in meanings
        ]

    def fraction(self, value: Frac) -> Node:
        """The first of the ways to split the fraction that is clearer than one quotient, or else that quotient."""
        self.polynomials.restart()
        num, den = (self._with_sines(with_explicit_i(self.field, poly)) for poly in (value.num, value.den))
        whole = _monic(self._quotient(num, den))
        if not 1 < len(num) <= _MOST_SPLIT or self.polynomials.factorer.is_low_on_budget:
            return whole
        return (
            self._with_diffusion_apart(num, den, whole)
            or self._by_speed_or_angle(num, den, whole)
            or self._with_remainder_apart(num, den, whole)
        )

    def _with_sines(self, poly: Poly) -> Poly:
        """The field writes sin² as 1 − cos². Undo that, by making each order in the motion homogeneous in both."""
        for cos, sin in self._angles:
            one = self.field.ring.gen(cos) ** 2 + self.field.ring.gen(sin) ** 2
            orders = [*self.field.imaginary, *sorted(self.roles.speeds - {cos, sin})]
            pieces, poly = self.polynomials.collected(poly, orders), poly * 0
            for piece in pieces:
                degrees = [sum(powers) for powers in ring.collect(piece, [cos, sin])]
                terms = zip(self.polynomials.collected(piece, [cos, sin]), degrees)
                even = sum(term * one ** ((max(degrees) - degree) // 2) for term, degree in terms)
                poly += even if len(even) <= len(piece) else piece
        return poly

    def _quotient(self, num: Poly, den: Poly) -> Node:
        common, polynomial = num.gcd(den), self.polynomials.polynomial
        return tree.product(1, [(polynomial(num / common), 1), (polynomial(den / common), -1)])

    def _with_diffusion_apart(self, num: Poly, den: Poly, whole: Node) -> Node | None:
        """Thermal diffusion plus the runs; None if it has only one of them, or the sum is much longer than `whole`."""
        if self.roles.thermal.intersection(ring.used(den)):
            return None
        active = num.subs(dict.fromkeys(self.roles.thermal, 0))
        if not active or active == num:
            return None
        runs = self._quotient(active, den)
        node = tree.add([self._quotient(num - active, den), self._by_speed_or_angle(active, den, runs) or runs])
        return node if node.cost <= _CLEARER * whole.cost + 5 else None

    def _by_speed_or_angle(self, num: Poly, den: Poly, whole: Node) -> Node | None:
        """One term for each speed or angle, if each then has a simpler denominator and none has a minus sign."""
        outer = [index for index in ring.used(num) if index not in ring.used(den) and index not in self.field.numbers]
        pieces = self.polynomials.collected(num, outer)
        if not 1 < len(pieces) <= _MOST_PIECES or any(piece.gcd(den).is_constant() for piece in pieces):
            return None
        terms = [self._quotient(piece, den) for piece in pieces]
        if any(map(tree.is_negative, terms)):
            return None
        node = self.polynomials.common_factors.factored(terms)
        return node if node.cost <= _CLEARER * whole.cost else None

    def _with_remainder_apart(self, num: Poly, den: Poly, whole: Node) -> Node:
        """A short propagator as a sum of two, where part of its denominator then cancels."""
        common_factors = self.polynomials.common_factors
        options = [whole]
        if whole.names & _WAVES and whole.cost <= 2 * _NESTED:
            for remainder in self._remainders(num, den):
                terms = [self._quotient(piece, den) for piece in (num - remainder, remainder)]
                if not any(map(tree.is_negative, terms)):
                    nested = common_factors(terms)
                    options.append(nested if nested.cost <= _NESTED else tree.add(terms))
        return min(options, key=lambda node: common_factors.difficulty(node) + (0 if node is whole else 1))

    def _remainders(self, num: Poly, den: Poly) -> Iterator[Poly]:
        """Pieces of the numerator without which the rest can be divided by a factor of the denominator."""
        for factor, _ in self.polynomials.factorer(den)[1]:
            remainders = [num % factor]
            # Or cancel the highest power of k instead of s.
            for index in sorted(set(ring.used(factor)) & set(self.field.imaginary)):
                above, below = ring.coefficients(num, index), ring.coefficients(factor, index)
                if len(above) == len(below) and not above[-1] % below[-1]:
                    remainders.append(num - above[-1] / below[-1] * factor)
            for remainder in remainders:
                if len(factor) > 1 and remainder and remainder != num and len(remainder) <= len(num):
                    yield remainder
