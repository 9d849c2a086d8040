"""Search for a short way to write one polynomial.

An irreducible polynomial is split into summands in several ways, each summand is factored, and the search goes on in
the factors.
"""

import itertools
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction

from orthorun.algebra import budget, ring
from orthorun.algebra.field import Field
from orthorun.algebra.ring import Poly
from orthorun.forms import tree
from orthorun.forms.common_factors import CommonFactors
from orthorun.forms.shortening.factorer import Factorer
from orthorun.forms.tree import Leaf, Node
from orthorun.symbols import s

_MOST_SPLITS = 60  # polynomials that are split in one fraction
_MOST_GENERATORS = 9  # in a polynomial that is split in every way
_DEEPEST = 4  # splits within splits
_WIDTHS = (3, 2, 1, 1)  # the splits that are followed up at each depth
_MOST_FOR_WIDTH = 45  # terms, beyond which only the best split is followed up
_LONG = 12  # terms, beyond which a polynomial is always ordered by its powers of s and k
_PROMISING = 1.3  # times the estimate of the best split
_HIDDEN_FACTOR = 2.5  # operations that multiplying out two factors must save
_NEEDLESS_MINUS = 1.5  # operations, for each minus sign in a polynomial that had none


def _with_differences_of_squares(factors: list[tuple[Poly, int]]) -> list[tuple[Poly, int]]:
    """(1 + ε)(1 − ε) is 1 − ε²."""
    found: list[tuple[Poly, int]] = []
    for factor, power in factors:
        for place, (other, other_power) in enumerate(found):
            if len(factor) == len(other) == 2 and power == other_power and len(both := factor * other) == 2:
                found[place] = both, power
                break
        else:
            found.append((factor, power))
    return found


def _with_one_bracket_opened(node: Node) -> Iterator[Node]:
    """The sum with one bracket of parameters multiplied out, as in a² − ab + b² for a (a − b) + b²."""
    if not isinstance(node, tree.Sum):
        return
    for term in node.children:
        number, factors = tree.split(term)
        brackets = [factor for factor in factors if isinstance(factor[0], tree.Sum)]
        if not term.varies and len(brackets) == 1 and brackets[0][1] == 1 and len(brackets[0][0].children) == 2:
            budget.spend(200)
            outside = [factor for factor in factors if factor not in brackets]
            inside = (tree.product(number, [*outside, (inner, 1)]) for inner in brackets[0][0].children)
            yield tree.add([*(other for other in node.children if other is not term), *inside])


class PolynomialSearch:
    """Writes polynomials in one set of variables, and remembers them.

    `leaf` gives the node of the generator at an index, and `sample` its value at an admissible point. `divisors` are
    polynomials such as s + α₁ that are worth dividing by. After a change of variables, `original` writes a polynomial
    in the old ones.
    """

    def __init__(
        self,
        field: Field,
        leaf: Callable[[int], Node],
        sample: Sequence[ring.Number],
        factorer: Factorer,
        common_factors: CommonFactors,
    ) -> None:
        self.original: Callable[[Poly], Node | None] = lambda _: None
        self.divisors: Sequence[Poly] = ()
        self.named: dict[str, Node] = {}  # the polynomials that have a name already, by their text
        self.field, self.leaf, self.sample, self.factorer, self.common_factors = (
            field,
            leaf,
            sample,
            factorer,
            common_factors,
        )
        self.waves = field.imaginary
        self.k_squared = sum((field.ring.gen(index) ** 2 for index in self.waves), field.zero.num)
        self.variables = [*(index for symbol, index in field.index.items() if symbol == s), field.root, *self.waves]
        self._done: dict[str, Node] = {}
        self._products: dict[str, Node] = {}
        self._splits_made = 0

    def restart(self) -> None:
        """Allow a new fraction its full number of splits."""
        self._splits_made = 0

    def _expanded(self, poly: Poly) -> Node:
        """The polynomial term by term."""
        budget.spend(50 * len(poly))
        numbers = self.field.numbers
        if numbers.isdisjoint(used := ring.used(poly)):
            return tree.expanded(poly, self.leaf)
        symbols = [index for index in used if index not in numbers]
        terms = []
        for powers, number in ring.collect(poly, symbols).items():  # 1 + √2 is one coefficient
            scale = ring.numeric_content(number) * self._sign(number)
            monomial = ring.monomial(self.field.ring, symbols, powers) * scale
            terms.append(tree.times(tree.expanded(monomial, self.leaf), tree.expanded(number / scale, self.leaf)))
        return tree.add(terms)

    def polynomial(self, poly: Poly, depth: int = 0) -> Node:
        """The best form found. `depth` counts the splits that led to this polynomial."""
        if (key := str(poly)) not in self._products:
            self._products[key] = self._expanded(poly) if len(poly) <= 1 else self._factored(poly, depth)
        return self._products[key]

    def _factored(self, poly: Poly, depth: int) -> Node:
        """The product of the best forms of its factors; but a short polynomial stays whole if that is much easier."""
        value, factors = self.factorer(poly)
        coefficient, nodes = ring.as_fraction(value), []
        for factor, power in _with_differences_of_squares(factors):
            sign = self._sign(factor)
            coefficient *= sign**power
            nodes.append((self._irreducible(factor * sign, depth), power))
        factored = tree.product(coefficient, nodes)
        if sum(len(factor) > 1 for factor, _ in factors) < 2 or len(poly) > 6:
            return factored
        content = poly.term_content() * ring.numeric_content(poly)
        whole = tree.times(tree.expanded(content, self.leaf), self._irreducible(poly / content, depth + 1))
        return (
            whole
            if self.common_factors.difficulty(whole) + _HIDDEN_FACTOR < self.common_factors.difficulty(factored)
            else factored
        )

    def _sign(self, poly: Poly) -> int:
        """The sign to take out, so that it is positive at large s, or else at the sample, and has some plus sign."""
        lead = max(ring.collect(poly, self.variables).items(), key=lambda item: item[0])[1]
        signs = {1 if coefficient > 0 else -1 for coefficient in lead.coeffs()}
        if len(signs) == 1:
            return signs.pop()
        return -1 if lead(*self.sample) < 0 else 1

    def _irreducible(self, poly: Poly, depth: int) -> Node:
        """The best form of a polynomial that is not to be factored: its name, if it has one."""
        if len(poly) == 1:
            return self._expanded(poly)
        if len(self.waves) > 1 and poly == self.k_squared:
            return tree.product(1, [(Leaf("k"), 2)])
        key = str(poly)
        if key in self.named:
            return self.named[key]
        if key not in self._done:
            self._splits_made += 1
            self._done[key] = self._best_sum(poly, depth)
        return self._done[key]

    def _best_sum(self, poly: Poly, depth: int) -> Node:
        """The easiest to read among the polynomial as it stands and its most promising splits."""
        positive = all(coefficient > 0 for coefficient in poly.coeffs())

        def difficulty(node: Node) -> float:
            return self.common_factors.difficulty(node) + (_NEEDLESS_MINUS * node.key.count("-") if positive else 0)

        options = []
        has_many_generators = len(ring.used(poly)) > _MOST_GENERATORS  # only one split is tried then
        is_affordable = self._splits_made <= _MOST_SPLITS and (
            has_many_generators or not self.factorer.is_low_on_budget
        )
        if len(poly) > 2 and is_affordable and depth < _DEEPEST:
            width = _WIDTHS[depth] if len(poly) <= _MOST_FOR_WIDTH else 1
            for pieces in self._best_splits(poly, width):
                options.append(tree.add(self.polynomial(piece, depth + 1) for piece in pieces))
        if not options or not has_many_generators:
            options.insert(0, self._expanded(poly) if len(poly) <= _LONG else self._by_variables(poly))
        best = min(options, key=difficulty)
        if self.field.unit in ring.used(poly) and len(poly) > _LONG:
            # With terms odd in k there is seldom a structure, and a lucky saving only hides the powers of k.
            by_waves = tree.add(self.polynomial(piece, 2) for piece in self._by_waves(poly))
            best = self._with_factors_outside(best, poly) if best.weight < 0.65 * by_waves.weight else by_waves
        else:
            best = self._with_factors_outside(best, poly)
        best = min([best, *_with_one_bracket_opened(best)], key=difficulty)
        old = self.original(poly) if not best.varies or len(poly) <= 3 else None
        return best if old is None else min(best, old, key=difficulty)

    def _by_waves(self, poly: Poly) -> list[Poly]:
        """One piece for each monomial in k, but k² is kept whole."""
        degrees = [sum(powers) for powers in ring.collect(poly, self.waves)]
        pieces = self.collected(poly, self.waves)
        second = sum((piece for piece, degree in zip(pieces, degrees) if degree == 2), poly * 0)
        if not second or second % self.k_squared:
            return pieces
        return [second, *(piece for piece, degree in zip(pieces, degrees) if degree != 2)]

    def _by_variables(self, poly: Poly) -> Node:
        """The polynomial collected in s and k, and nothing more."""
        pieces = self.collected(poly, self.variables)
        if len(pieces) == 1:
            return self._expanded(poly)
        contents = [piece.term_content() * ring.numeric_content(piece) for piece in pieces]
        contents = [-c if piece.leading_coefficient() < 0 else c for piece, c in zip(pieces, contents)]
        return tree.add(tree.times(self._expanded(c), self._expanded(piece / c)) for piece, c in zip(pieces, contents))

    def _with_factors_outside(self, node: Node, poly: Poly) -> Node:
        """The node with its common factors pulled out, and monic in s where the numbers allow, as in s + α/2."""
        if isinstance(node, tree.Sum) and ring.degree(poly, self.variables[0]) > 0:
            lead = abs(tree.split(node.children[0])[0])
            if 1 < lead <= 12:
                monic = tree.add(tree.product(Fraction(1) / lead, [(term, 1)]) for term in node.children)
                if monic.cost <= node.cost:
                    return tree.product(lead, [(self.common_factors([monic]), 1)])
        return self.common_factors([node])

    def _best_splits(self, poly: Poly, width: int) -> list[list[Poly]]:
        """At most `width` splits: those whose pieces are shortest once they are factored."""
        used = ring.used(poly)
        if len(used) > _MOST_GENERATORS:  # too many ways: take s, or else the commonest generator
            index = max(used, key=lambda n: (n in self.variables, -len(poly % self.field.ring.gen(n))))
            pieces = self.collected(poly, [index])
            return [pieces] if len(poly) > len(pieces) > 1 and (index in self.variables or len(poly) > _LONG) else []
        budget.spend(20 * len(poly) * len(used))
        scored: dict[str, tuple[int, list[Poly]]] = {}
        for split in self._splits(poly):
            pieces = [piece for piece in split if piece]
            key = " | ".join(sorted(map(str, pieces)))
            if len(pieces) > 1 and key not in scored and all(self._is_simpler(piece, poly) for piece in pieces):
                scored[key] = sum(map(self.factorer.estimate, pieces)) + len(pieces), pieces
        ranked = sorted(scored.values(), key=lambda pair: pair[0])[:width]
        return [pieces for cost, pieces in ranked if cost <= _PROMISING * ranked[0][0]]

    def _is_simpler(self, piece: Poly, poly: Poly) -> bool:
        """Whether every factor of the piece has fewer terms. If not, the search might never end."""
        return len(piece) < len(poly) or all(len(factor) < len(poly) for factor, _ in self.factorer(piece)[1])

    def collected(self, poly: Poly, indices: Sequence[int]) -> list[Poly]:
        """Summands of the polynomial, one for each monomial in these generators."""
        return [
            c * ring.monomial(self.field.ring, indices, powers) for powers, c in ring.collect(poly, indices).items()
        ]

    def _splits(self, poly: Poly) -> Iterator[list[Poly]]:
        """Ways to write the polynomial as a sum of pieces that may factor.

        They are: by the powers of one generator, with a completed square, in powers of a divisor, and as a product of
        blocks plus a remainder.
        """
        used = [index for index in ring.used(poly) if index not in self.field.numbers]
        waves = [index for index in self.waves if index in used]
        variables = [index for index in self.variables if index in used]
        if waves:
            yield from self._wave_splits(poly, waves)
        only_in_variables = variables and (
            len(poly) > _LONG or (not waves and len(ring.collect(poly, variables)) == len(poly))
        )
        for index in variables if only_in_variables else used:
            terms = self.collected(poly, [index])
            if variables and index not in variables and len(terms) > 2:
                continue  # powers of s belong together, whatever it costs
            yield terms
            if index not in self.variables:
                yield [terms[0], poly - terms[0]]
            if index not in waves:
                yield from self._completed_square(poly, index)
        for divisor in self.divisors:
            if set(ring.used(divisor)) <= {*used, *self.field.numbers}:
                # Write it in powers of the divisor, by repeated division.
                powers, rest = list[Poly](), poly
                while rest and len(powers) < 12:
                    rest, remainder = divmod(rest, divisor)
                    powers.append(remainder * divisor ** len(powers))
                yield [poly - powers[0], powers[0]]
                yield [*powers, rest * divisor ** len(powers)]
        if not variables and len(used) <= 6:
            for pair in itertools.combinations(used, 2):
                yield from self._block_product(poly, pair)

    def _wave_splits(self, poly: Poly, waves: Sequence[int]) -> Iterator[list[Poly]]:
        """Splits by degree in k, by monomials in k, with a power of k² apart, and as a product of blocks."""
        table = ring.collect(poly, waves)
        by_degree: dict[int, Poly] = {}
        for powers, piece in zip(table, self.collected(poly, waves)):
            by_degree[sum(powers)] = by_degree.get(sum(powers), 0) + piece
        yield list(by_degree.values())
        yield self.collected(poly, waves)
        if len(waves) < 2:
            return
        for degree in by_degree:
            pure = [table.get(tuple(degree if m == n else 0 for m in waves), 0) for n in waves]
            if degree and not degree % 2 and len(waves) == len(self.waves) and pure.count(pure[0]) == len(pure):
                isotropic = pure[0] * self.k_squared ** (degree // 2)
                yield [isotropic, poly - isotropic]
        yield from self._block_product(poly, waves)

    def _block_product(self, poly: Poly, indices: Sequence[int]) -> Iterator[list[Poly]]:
        """(a x + b)(c y + d) plus a remainder, as a determinant of two weakly coupled blocks is."""
        table = ring.collect(poly, indices)
        top = tuple(map(max, zip(*table)))
        if top in table:
            blocks = self.field.one.num
            for place, index in enumerate(indices):
                along = (p for p in table if p[:place] + p[place + 1 :] == top[:place] + top[place + 1 :])
                blocks *= sum(table[powers] * self.field.ring.gen(index) ** powers[place] for powers in along)
            quotient, remainder = divmod(blocks, table[top] ** (len(indices) - 1))
            if not remainder:
                yield [quotient, poly - quotient]

    def _completed_square(self, poly: Poly, index: int) -> Iterator[list[Poly]]:
        """A quadratic in one generator as a square plus a remainder, if that brings in no fractions."""
        terms = ring.coefficients(poly, index)
        if len(terms) == 3 and terms[1]:
            constant, remainder = divmod(terms[1] ** 2, 4 * terms[2])
            whole = index in self.variables or (constant and ring.numeric_content(constant).q == 1)
            if not remainder and whole:
                yield [poly - terms[0] + constant, terms[0] - constant]
