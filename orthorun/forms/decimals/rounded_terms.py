"""Polynomials and sums of exponentials with numerical coefficients, as printed trees."""

from collections.abc import Collection, Iterable, Sequence

from orthorun.algebra import balls, ring
from orthorun.algebra.ring import Ball
from orthorun.forms import tree
from orthorun.forms.decimals import exponential_sums as sums
from orthorun.forms.decimals.exponential_sums import BallPolynomial, Exponential, Powers
from orthorun.forms.digits import significant
from orthorun.forms.tree import Call, Leaf, Node, Rounded, Sum
from orthorun.symbols import WAVE

_WAVES = {wave.name for wave in WAVE}


def rounded_number(value: Ball, digits: int) -> Node:
    """The node of a real number that is not zero, to so many digits."""
    text, whole = significant(value, digits)
    size = tree.number(int(text)) if whole and text.isdigit() else Rounded(text)
    return tree.product(-1 if value < 0 else 1, [(size, 1)])


def _in_order(terms: Iterable[Node]) -> Node:
    """A sum as it stands. `tree.add` would merge terms that only look the same once they are rounded."""
    flat = [inner for term in terms for inner in (term.children if isinstance(term, Sum) else [term])]
    return Sum(flat) if len(flat) > 1 else flat[0] if flat else tree.number(0)


def _with_sign_outside(terms: Sequence[Node]) -> Node:
    """A bracket that starts with no minus sign."""
    if len(terms) > 1 and tree.is_negative(terms[0]):
        return tree.product(-1, [(_in_order(tree.product(-1, [(term, 1)]) for term in terms), 1)])
    return _in_order(terms)


def _summands(node: Node) -> list[Node]:
    """The terms of a node in falling powers of s and t, whatever their signs."""
    return sorted(node.children, key=lambda term: term.place_in_sum) if isinstance(node, Sum) else [node]


def _weight(polynomial: Node) -> Node:
    """The polynomial that multiplies an exponential, in rising powers of t."""
    return _with_sign_outside(sorted(_summands(polynomial), key=lambda term: term.rank.t))


def _grouped(terms: BallPolynomial, names: Collection[str]) -> list[BallPolynomial]:
    """The polynomial split into one summand for each monomial in these names."""
    groups: dict[Powers, BallPolynomial] = {}
    for monomial, value in terms.items():
        groups.setdefault(tuple(item for item in monomial if item[0] in names), {})[monomial] = value
    return list(groups.values())


def _has_waves(terms: BallPolynomial) -> bool:
    return any(name in _WAVES for monomial in terms for name, _ in monomial)


class TermWriter:
    """Rounds polynomials and sums of exponentials, and orders their terms.

    A name in a monomial stands for a symbol, or for any node that was handed to `opaque`.
    """

    def __init__(self, digits: int) -> None:
        self.digits = digits
        self.nodes: dict[str, Node] = {}
        self.symbols: set[str] = set()  # the names of parameters and variables

    def symbol(self, leaf: Node) -> BallPolynomial:
        """The polynomial that is one parameter or variable."""
        self.symbols.add(leaf.key)
        return self.opaque(leaf)

    def opaque(self, node: Node, power: int = 1) -> BallPolynomial:
        """A power of a finished node as a polynomial, in which it is from now on just a name."""
        self.nodes[node.key] = node
        return {((node.key, power),): ring.ball(1)}

    def _without_zeros(self, terms: BallPolynomial) -> BallPolynomial:
        """The polynomial without what is zero, or a real or imaginary part too small to show."""
        return {m: balls.chopped(value, self.digits) for m, value in terms.items() if not balls.is_zero(value)}

    def _monomial(self, monomial: Powers) -> Node:
        return tree.product(1, [(self.nodes[name], power) for name, power in monomial])

    def _prefactor(self, monomials: Collection[Powers]) -> Powers:
        """The common denominator goes in front, unless some term has a bracket or a name that hides its own."""
        shared = sums.shared_monomial(monomials)
        rest = [sums.merged(monomial, sums.raised(shared, -1)) for monomial in monomials]
        plain = all(name in self.symbols for monomial in rest for name, _ in monomial)
        return sums.common_monomial(monomials) if plain else shared

    def _term_by_term(self, terms: BallPolynomial) -> Node:
        written = []
        for monomial, value in terms.items():
            for part, unit in ((value.real, tree.number(1)), (value.imag, Leaf("I"))):
                if not balls.is_zero(part):
                    written.append(tree.times(rounded_number(part, self.digits), unit, self._monomial(monomial)))
        return tree.add(written)

    def _in_powers(self, terms: BallPolynomial) -> Node:
        """One bracket for each function of the variables; within it for each power; and then for each denominator."""
        opaque = self.nodes.keys() - self.symbols
        if len(terms) > 1 and any(name in opaque and power < 0 for name, power in sums.shared_monomial(terms)):
            return self._factored(terms)  # a long denominator is written once
        functions = {name for name in opaque if self.nodes[name].varies}
        for names in (functions, {"s", "z", "t"}, opaque):
            if 1 < len(groups := _grouped(terms, names)) < len(terms):
                return tree.add(map(self._factored, groups))
        return self._term_by_term(terms)

    def _factored(self, terms: BallPolynomial) -> Node:
        """The polynomial with its common monomial in front, and i too if every term has it."""
        if len(terms) < 2:
            return self._term_by_term(terms)
        common, is_imaginary = self._prefactor(terms), all(value.real.is_zero() for value in terms.values())
        inside = sums.scaled(terms, ring.ball(0, -1) if is_imaginary else ring.ball(1), sums.raised(common, -1))
        unit = Leaf("I") if is_imaginary else tree.number(1)
        return tree.times(unit, self._monomial(common), _with_sign_outside(_summands(self._in_powers(inside))))

    def polynomial(self, terms: BallPolynomial) -> Node:
        """The printed form of a polynomial, with one bracket for each monomial in k."""
        groups = _grouped(self._without_zeros(terms), _WAVES)
        return tree.add(self._factored(group) if _has_waves(group) else self._in_powers(group) for group in groups)

    def bracket(self, terms: BallPolynomial, power: int) -> BallPolynomial:
        """A power of a polynomial as one term. The bracket starts with its highest power of s, times 1."""

        def order(monomial: Powers) -> tuple[int, int, int, Powers]:
            powers = dict(monomial)
            return (
                sum(powers.get(wave, 0) for wave in _WAVES),
                -powers.get("s", 0),
                -powers.get("t", 0),
                sums.raised(monomial, -1),
            )

        if not (terms := sums.nonzero(terms)):
            if power < 0:
                raise ZeroDivisionError
            return {}
        common, lead = sums.shared_monomial(terms), terms[min(terms, key=order)]
        outside = {sums.raised(common, power): lead**power}
        if len(terms) == 1:
            return outside
        inside = self.polynomial(sums.scaled(terms, 1 / lead, sums.raised(common, -1)))
        return sums.times(outside, self.opaque(inside, power))

    def _damped(self, damped: sums.DampedWave, outside: Powers) -> Node:
        """The printed form of one damped wave, times the monomial `outside`."""
        exponent = self._without_zeros(damped.exponent)
        decay = {monomial: ring.ball(value.real) for monomial, value in exponent.items()}
        phase = {monomial: ring.ball(value.imag) for monomial, value in exponent.items()}
        cosine, sine = (sums.scaled(terms, ring.ball(1), outside) for terms in (damped.cosine, damped.sine))
        if not damped.exponent:
            return self.polynomial(cosine)
        if (angle := self._factored(self._without_zeros(phase))).key == "0":
            weight = _weight(self.polynomial(cosine))
        else:
            waves = ((cosine, "cos"), (sine, "sin"))
            weight = _in_order(
                tree.times(_weight(self.polynomial(terms)), Call(head, [angle])) for terms, head in waves if terms
            )
        if (rate := self._factored(self._without_zeros(decay))).key == "0":
            return weight
        return tree.times(
            _with_sign_outside(weight.children) if isinstance(weight, Sum) else weight, Call("exp", [rate])
        )

    def sum(self, summands: list[Exponential]) -> Node:
        """The polynomial first, then one term for each rate from the slowest on, all under one prefactor."""
        found = sums.real_form(summands, self.digits)
        for damped in found:
            damped.cosine, damped.sine = self._without_zeros(damped.cosine), self._without_zeros(damped.sine)
        found = [damped for damped in found if damped.cosine or damped.sine]
        if len(found) == 1 and not found[0].exponent:
            polynomial = found[0].cosine
            return self.polynomial(polynomial) if _has_waves(polynomial) else self._factored(polynomial)
        found.sort(key=lambda damped: [(m, -value.real.mid()) for m, value in sorted(damped.exponent.items())])
        common = self._prefactor([m for damped in found for m in (*damped.cosine, *damped.sine)])
        inside = _in_order(self._damped(damped, sums.raised(common, -1)) for damped in found)
        return tree.times(self._monomial(common), inside)
