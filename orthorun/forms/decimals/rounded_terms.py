"""Polynomials and sums of exponentials with numerical coefficients, as printed trees."""

from collections.abc import Collection, Iterable, Sequence

from orthorun.algebra import balls, ring
from orthorun.algebra.ring import Ball
from orthorun.forms import tree
from orthorun.forms.decimals import modes
from orthorun.forms.decimals.modes import Mode, Powers, Terms
from orthorun.forms.digits import significant
from orthorun.forms.tree import Call, Leaf, Node, Rounded, Sum
from orthorun.symbols import WAVE

_WAVES = {wave.name for wave in WAVE}


def rounded_number(value: Ball, digits: int) -> Node:
    """A real number that is not zero."""
    text, whole = significant(value, digits)
    size = tree.number(int(text)) if whole and text.isdigit() else Rounded(text)
    return tree.product(-1 if value < 0 else 1, [(size, 1)])


def _in_order(terms: Iterable[Node]) -> Node:
    """A sum as it stands. `tree.add` would merge terms that only look the same once they are rounded."""
    flat = [inner for term in terms for inner in (term.children if isinstance(term, Sum) else [term])]
    return Sum(flat) if len(flat) > 1 else flat[0] if flat else tree.number(0)


def _signed(terms: Sequence[Node]) -> Node:
    """A bracket that starts with no minus sign."""
    if len(terms) > 1 and tree.is_negative(terms[0]):
        return tree.product(-1, [(_in_order(tree.product(-1, [(term, 1)]) for term in terms), 1)])
    return _in_order(terms)


def _summands(node: Node) -> list[Node]:
    """Falling powers of s and t, whatever their signs."""
    return sorted(node.children, key=lambda term: term.place_in_sum) if isinstance(node, Sum) else [node]


def _weight(polynomial: Node) -> Node:
    """What multiplies an exponential starts with its constant."""
    return _signed(sorted(_summands(polynomial), key=lambda term: term.rank.t))


def _grouped(terms: Terms, names: Collection[str]) -> list[Terms]:
    """By the powers of these names."""
    groups: dict[Powers, Terms] = {}
    for monomial, value in terms.items():
        groups.setdefault(tuple(item for item in monomial if item[0] in names), {})[monomial] = value
    return list(groups.values())


def _has_waves(terms: Terms) -> bool:
    return any(name in _WAVES for monomial in terms for name, _ in monomial)


class TermWriter:
    """A name in a monomial stands for a symbol, or for any node that was handed to `opaque`."""

    def __init__(self, digits: int) -> None:
        self.digits = digits
        self.nodes: dict[str, Node] = {}
        self.symbols: set[str] = set()  # the names of parameters and variables

    def symbol(self, leaf: Node) -> Terms:
        self.symbols.add(leaf.key)
        return self.opaque(leaf)

    def opaque(self, node: Node, power: int = 1) -> Terms:
        self.nodes[node.key] = node
        return {((node.key, power),): ring.ball(1)}

    def _visible(self, terms: Terms) -> Terms:
        return {m: balls.chopped(value, self.digits) for m, value in terms.items() if not balls.is_zero(value)}

    def _monomial(self, monomial: Powers) -> Node:
        return tree.product(1, [(self.nodes[name], power) for name, power in monomial])

    def _prefactor(self, monomials: Collection[Powers]) -> Powers:
        """The common denominator goes in front, unless some term has a bracket or a name that hides its own."""
        shared = modes.shared_monomial(monomials)
        rest = [modes.merged(monomial, modes.raised(shared, -1)) for monomial in monomials]
        plain = all(name in self.symbols for monomial in rest for name, _ in monomial)
        return modes.common_monomial(monomials) if plain else shared

    def _flat(self, terms: Terms) -> Node:
        written = []
        for monomial, value in terms.items():
            for part, unit in ((value.real, tree.number(1)), (value.imag, Leaf("I"))):
                if not balls.is_zero(part):
                    written.append(tree.times(rounded_number(part, self.digits), unit, self._monomial(monomial)))
        return tree.add(written)

    def _in_powers(self, terms: Terms) -> Node:
        """One bracket for each function of the variables; within it for each power; and then for each denominator."""
        opaque = self.nodes.keys() - self.symbols
        if len(terms) > 1 and any(name in opaque and power < 0 for name, power in modes.shared_monomial(terms)):
            return self._factored(terms)  # a long denominator is written once
        functions = {name for name in opaque if self.nodes[name].varies}
        for names in (functions, {"s", "z", "t"}, opaque):
            if 1 < len(groups := _grouped(terms, names)) < len(terms):
                return tree.add(map(self._factored, groups))
        return self._flat(terms)

    def _factored(self, terms: Terms) -> Node:
        """With the common monomial in front, and i too if every term has it."""
        if len(terms) < 2:
            return self._flat(terms)
        common, turned = self._prefactor(terms), all(value.real.is_zero() for value in terms.values())
        inside = modes.scaled(terms, ring.ball(0, -1) if turned else ring.ball(1), modes.raised(common, -1))
        unit = Leaf("I") if turned else tree.number(1)
        return tree.times(unit, self._monomial(common), _signed(_summands(self._in_powers(inside))))

    def polynomial(self, terms: Terms) -> Node:
        """One bracket for each monomial in k."""
        groups = _grouped(self._visible(terms), _WAVES)
        return tree.add(self._factored(group) if _has_waves(group) else self._in_powers(group) for group in groups)

    def bracket(self, terms: Terms, power: int) -> Terms:
        """A power of a polynomial as one term. The bracket starts with its highest power of s, times 1."""

        def order(monomial: Powers) -> tuple[int, int, int, Powers]:
            powers = dict(monomial)
            return (
                sum(powers.get(wave, 0) for wave in _WAVES),
                -powers.get("s", 0),
                -powers.get("t", 0),
                modes.raised(monomial, -1),
            )

        if not (terms := modes.nonzero(terms)):
            if power < 0:
                raise ZeroDivisionError
            return {}
        common, lead = modes.shared_monomial(terms), terms[min(terms, key=order)]
        outside = {modes.raised(common, power): lead**power}
        if len(terms) == 1:
            return outside
        inside = self.polynomial(modes.scaled(terms, 1 / lead, modes.raised(common, -1)))
        return modes.times(outside, self.opaque(inside, power))

    def _damped(self, damped: modes.Damped, outside: Powers) -> Node:
        decay, phase = (
            {monomial: ring.ball(getattr(value, part)) for monomial, value in self._visible(damped.exponent).items()}
            for part in ("real", "imag")
        )
        cosine, sine = (modes.scaled(terms, ring.ball(1), outside) for terms in (damped.cosine, damped.sine))
        if not damped.exponent:
            return self.polynomial(cosine)
        if (angle := self._factored(self._visible(phase))).key == "0":
            weight = _weight(self.polynomial(cosine))
        else:
            waves = ((cosine, "cos"), (sine, "sin"))
            weight = _in_order(
                tree.times(_weight(self.polynomial(terms)), Call(head, [angle])) for terms, head in waves if terms
            )
        if (rate := self._factored(self._visible(decay))).key == "0":
            return weight
        return tree.times(_signed(weight.children) if isinstance(weight, Sum) else weight, Call("exp", [rate]))

    def sum(self, summands: list[Mode]) -> Node:
        """The polynomial first, then one term for each rate from the slowest on, all under one prefactor."""
        found = modes.real_form(summands, self.digits)
        for damped in found:
            damped.cosine, damped.sine = self._visible(damped.cosine), self._visible(damped.sine)
        found = [damped for damped in found if damped.cosine or damped.sine]
        if len(found) == 1 and not found[0].exponent:
            return (
                self._factored(found[0].cosine) if not _has_waves(found[0].cosine) else self.polynomial(found[0].cosine)
            )
        found.sort(key=lambda damped: [(m, -value.real.mid()) for m, value in sorted(damped.exponent.items())])
        common = self._prefactor([m for damped in found for m in (*damped.cosine, *damped.sine)])
        inside = _in_order(self._damped(damped, modes.raised(common, -1)) for damped in found)
        return tree.times(self._monomial(common), inside)
