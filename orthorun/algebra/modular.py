"""A random point of a field, modulo a large prime: cheap, exact evidence about huge polynomials."""

import random
from collections.abc import Iterable
from functools import lru_cache

from orthorun.algebra import ring
from orthorun.algebra.field import Field, Frac
from orthorun.algebra.ring import Poly


class ModularPoint:
    """Random values for the free generators, and roots of their relations for the algebraic ones.

    A generator that names another element of the field has that element's value.
    """

    def __init__(self, field: Field) -> None:
        generator = random.Random(0)
        self.prime = 2**61
        while True:
            self.prime = ring.next_prime(self.prime)
            self.values = [ring.number(generator.randrange(2**20, 2**30)) for _ in field.meaning]
            for index, relation in field.relations.items():
                roots = self.image(ring.coefficients(relation, index)).roots()
                if not roots:
                    break
                self.values[index] = ring.number(min(int(root) for root, _ in roots))
            else:
                break
        for index, value in field.named.items():
            self.values[index] = ring.number(self.of_fraction(value))

    def of(self, poly: Poly) -> int:
        value = poly(*self.values)
        return int(value.p % self.prime) * pow(int(value.q % self.prime), -1, self.prime) % self.prime

    def of_fraction(self, value: Frac) -> int:
        return self.of(value.num) * pow(self.of(value.den), -1, self.prime) % self.prime

    def image(self, coefficients: Iterable[Poly]) -> ring.ModularPoly:
        """The polynomial in one variable that has these coefficients, lowest first."""
        return ring.modular_polynomial([self.of(each) for each in coefficients], self.prime)

    def coprime(self, a: Poly, b: Poly, index: int) -> bool:
        """True proves that a and b share no factor that involves the generator."""
        left, right = self.image(ring.coefficients(a, index)), self.image(ring.coefficients(b, index))
        return bool(right.degree() == ring.degree(b, index) and left.gcd(right).degree() == 0)


@lru_cache(maxsize=8)
def _point(field: Field, _state: tuple[int, int]) -> ModularPoint:
    return ModularPoint(field)


def point_of(field: Field) -> ModularPoint:
    """The same point until the field gains a relation or a name, as finding a prime is slow in a large tower."""
    return _point(field, (len(field.relations), len(field.named)))
