"""Formulas as they will be printed.

SymPy reorders terms, distributes numbers over sums and is slow on thousands of terms, so the printed form has a small
tree of its own. Build sums with `add` and products with `product`, which put their terms in the order of print.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import NamedTuple, TypeGuard

import sympy
from sympy import Expr

from orthorun.algebra import ring
from orthorun.algebra.parts import SumOverRoots, square_root
from orthorun.forms.digits import digits_of
from orthorun.symbols import GREEK, ROOT

_ONE = Fraction(1)
_CHUNK = 200  # terms in one bracket: Python's parser overflows on a flat sum of thousands


class Rank(NamedTuple):
    """The degrees of a node in the variables, which order the terms of a sum.

    `transcendental` counts functions of a variable, such as exp(−λt). `space` is the degree in k, less that in x and y.
    """

    transcendental: int = 0
    s: int = 0
    t: int = 0
    space: int = 0


_RANKS = {"s": Rank(s=1), "z": Rank(s=1), "t": Rank(t=1), "t_prime": Rank(t=1)}
_RANKS |= dict.fromkeys(("k", "k_x", "k_y", "k_z"), Rank(space=1)) | dict.fromkeys("xy", Rank(space=-1))

_VARIABLES = frozenset(_RANKS)
_CONSTANT = Rank()


class Node:
    """A formula, or a piece of one. Two nodes with the same `key` are the same formula."""

    key: str  # its text, in SymPy's syntax
    cost: int = 0  # its operations, as SymPy's `count_ops` counts them
    weight: float = 0  # the cost, plus a little for brackets and long numbers
    rank: Rank = Rank()
    names: frozenset[str] = frozenset()  # of all the leaves in it
    children: tuple[Node, ...] = ()

    @property
    def varies(self) -> bool:
        """Whether it depends on a variable, and not only on parameters."""
        return self.rank != _CONSTANT or not self.names.isdisjoint(_VARIABLES)

    @cached_property
    def lowest_order(self) -> int:
        """The lowest power of k in it. That of a product such as (s − i v k)(s + D k²) is 0."""
        if self.rank.space <= 0 or not isinstance(self, Sum | Product):
            return self.rank.space
        if isinstance(self, Sum):
            return min(term.lowest_order for term in self.children)
        return sum(base.lowest_order * power for base, power in self.factors)

    @cached_property
    def place_in_sum(self) -> tuple[int, int, int, int, int, str]:
        """The key by which terms are sorted: exponentials last, then rising powers of k and falling ones of s and t."""
        rank, factors = self.rank, [factor for factor in split(self)[1] if not isinstance(factor[0], Rounded)]
        degree = sum(2 * max(power, 0) if node.names else 1 for node, power in factors if not node.varies)
        # Last comes the alphabet, with higher powers first.
        plain = " ".join(f"{node.key} {99 - power}" for node, power in sorted(factors, key=lambda f: not f[0].varies))
        order = self.lowest_order
        if rank.transcendental:  # a cosine stands before its sine
            waves = [node for node, _ in factors if node.varies and is_trigonometric(node)]
            order = 1 if any(wave.head in ("sin", "sinh") for wave in waves) else 0
        return rank.transcendental, order, -rank.s, -rank.t, degree, plain

    def rebuilt(self, children: Sequence[Node]) -> Node:
        """The same kind of node with other children."""
        return self

    def _set_children(self, children: Sequence[Node], operations: int, extra: float = 0) -> None:
        """Add up the names, cost and weight of the children, with the `operations` and `extra` weight of this node."""
        self.children = tuple(children)
        names, cost, weight = self.names, operations, operations + extra
        for child in children:
            names, cost, weight = names | child.names, cost + child.cost, weight + child.weight
        self.names, self.cost, self.weight = names, cost, weight

    def __repr__(self) -> str:
        return self.key


class Leaf(Node):
    """A parameter, a variable, an abbreviation, `pi` or `I`."""

    def __init__(self, name: str, rank: Rank | None = None) -> None:
        self.key, self.names, self.rank = name, frozenset([name]), rank or _RANKS.get(name, Rank())


class Rounded(Node):
    """A positive decimal, such as 0.25 or 1.5e-200. It stands first in a product."""

    def __init__(self, text: str) -> None:
        self.key = text


class Call(Node):
    """A function, "pow", "RootSum" (polynomial, term), "Integral" (integrand, limits) or "Derivative"."""

    def __init__(self, head: str, arguments: Sequence[Node]) -> None:
        self.head = head
        self._set_children(arguments, 2 if head == "sqrt" else 1)
        texts = [argument.key for argument in arguments]
        if head == "pow":
            self.key = "**".join(bracketed(argument) for argument in arguments)
        elif head == "RootSum":
            self.key = f"RootSum({texts[0]}, Lambda(z, {texts[1]}))"
        elif head == "Integral":
            self.key = f"Integral({texts[0]}, (t_prime, {texts[1]}, {texts[2]}))"
        else:
            self.key = f"{head}({', '.join(texts)})"
        if head == "Derivative":
            self.rank = Rank(0, 0, texts.count("t"), len(texts) - 1 - texts.count("t"))
        elif head in ("sqrt", "Abs"):
            self.rank = Rank(*((degree + 1) // 2 for degree in arguments[0].rank))
        else:
            self.rank = Rank(transcendental=int(head != "P" and any(argument.varies for argument in arguments)))

    def rebuilt(self, children: Sequence[Node]) -> Node:
        return Call(self.head, children)


def bracketed(node: Node) -> str:
    """Its text, in brackets unless it could stand under a power as it is."""
    simple = isinstance(node, Leaf | Rounded) or (isinstance(node, Call) and node.head != "pow") or node.key.isdigit()
    return node.key if simple else f"({node.key})"


def _digits(number: int) -> list[str]:
    """A factor of 1 is not written."""
    return [] if number == 1 else [str(number) if number < 10**18 else digits_of(number)]


class Product(Node):
    """A rational number times integer powers. Build it with `product`."""

    def __init__(self, number: Fraction, factors: Sequence[tuple[Node, int]]) -> None:
        self.number, self.factors = number, tuple(factors)
        top, bottom = number.as_integer_ratio()
        above, below = _digits(abs(top)), _digits(bottom)
        extra = 0.12 * sum(len(digits) - 1 for digits in (*above, *below))
        operations = 0
        for node, power in factors:
            text = node.key if abs(power) == 1 and isinstance(node, Call) else bracketed(node)
            if abs(power) > 1:
                text, operations = f"{text}**{abs(power)}", operations + 1
            (above if power > 0 else below).append(text)
            if isinstance(node, Sum):
                extra += node.bracket_weight
            if node.rank != _CONSTANT:
                self.rank = Rank(*(mine + power * its for mine, its in zip(self.rank, node.rank)))
        self.key = ("-" if top < 0 else "") + ("*".join(above) or "1")
        if below:
            self.key += f"/{below[0]}" if len(below) == 1 else f"/({'*'.join(below)})"
        if top < 0 and self.key != "-1":
            operations += 1
        self._set_children([node for node, _ in factors], operations + max(len(above) - 1, 0) + len(below), extra)

    def rebuilt(self, children: Sequence[Node]) -> Node:
        return product(self.number, zip(children, (power for _, power in self.factors)))


def _signed_text(texts: Sequence[str]) -> str:
    """Terms joined by + and −, in nested brackets if they are very many."""
    if len(texts) > _CHUNK:
        return _signed_text([f"({_signed_text(texts[n : n + _CHUNK])})" for n in range(0, len(texts), _CHUNK)])
    return texts[0] + "".join(f" - {text[1:]}" if text[0] == "-" else f" + {text}" for text in texts[1:])


class Sum(Node):
    """Terms in the order of print. Build it with `add`."""

    def __init__(self, terms: Sequence[Node]) -> None:
        signs = sum(is_negative(term) and term.key != "-1" for term in terms[1:])
        self._set_children(terms, len(terms) - 1 - signs)
        self.key = _signed_text([term.key for term in terms])
        self.rank = Rank(*map(max, zip(*(term.rank for term in terms))))
        inner = (factor.depth + 1 for term in terms for factor in term.children if isinstance(factor, Sum))
        self.depth: int = max(inner, default=0)
        # What it costs a reader to meet this sum in brackets: more with brackets, fractions or a minus sign inside.
        fractions = sum(any(power < 0 for _, power in split(term)[1]) for term in terms)
        self.bracket_weight = 0.3 + 0.5 * self.depth + 1.3 * fractions + (0.6 if is_negative(terms[0]) else 0)

    def rebuilt(self, children: Sequence[Node]) -> Node:
        return add(children)


class Bulk(Node):
    """A polynomial with too many terms to handle one by one. flint prints it."""

    def __init__(self, poly: ring.Poly, leaf: Callable[[int], Node]) -> None:
        self.poly, self.leaves = poly, {index: leaf(index) for index in ring.used(poly)}
        text = str(poly).replace("^", "**")
        self.cost = text.count("*") - text.count("**") + len(poly)
        self.weight = self.cost
        self.names = frozenset().union(*(node.names for node in self.leaves.values()))
        self.key = _signed_text(text.replace(" - ", " + -").split(" + "))
        for index, node in self.leaves.items():
            if (name := poly.context().names()[index]) != node.key:
                self.key = re.sub(rf"\b{name}\b", bracketed(node), self.key)

    @cached_property
    def expanded(self) -> Node:
        return expanded(self.poly, self.leaves.__getitem__)


def is_negative(node: Node) -> bool:
    """Whether it is printed with a minus sign in front."""
    return isinstance(node, Product) and node.key[0] == "-"


def has_rate(term: Node) -> bool:
    """Whether a term of a sum decays with an exponential of its own."""
    calls = (base for base, _ in split(term)[1] if isinstance(base, Call))
    return any(call.head in ("exp", "RootSum") and "t" in call.names for call in calls)


def cases(node: Node) -> list[tuple[Node, Node]]:
    """For Θ(u) a + Θ(−u) b, the pairs (u, a) and (−u, b). For anything else, none."""
    found = []
    for term in node.children if isinstance(node, Sum) and len(node.children) == 2 else ():
        steps = [base for base, _ in split(term)[1] if isinstance(base, Call) and base.head == "Heaviside"]
        found += [(step.children[0], product(1, [(term, 1), (step, -1)])) for step in steps if len(steps) == 1]
    if len(found) != 2 or add(argument for argument, _ in found).key != "0":
        return []
    return sorted(found, key=lambda case: is_negative(case[0]))


def as_inequality(positive: Node) -> tuple[Node, str, Node]:
    """That a value is positive, with no minus sign on either side: x < x₀, and not x₀ − x > 0."""
    terms = positive.children if isinstance(positive, Sum) else [positive]
    larger = add(term for term in terms if not is_negative(term))
    smaller = add(negated(term) for term in terms if is_negative(term))
    return (smaller, "<", larger) if smaller.varies or not larger.names else (larger, ">", smaller)


def is_trigonometric(node: Node) -> TypeGuard[Call]:
    return isinstance(node, Call) and node.head in ("cos", "sin", "cosh", "sinh")


def split(node: Node) -> tuple[Fraction, tuple[tuple[Node, int], ...]]:
    """Any node as a number and factors."""
    return (node.number, node.factors) if isinstance(node, Product) else (_ONE, ((node, 1),))


def number(value: Fraction | int) -> Node:
    return Product(Fraction(value), ())


def _factor_order(factor: tuple[Node, int]) -> tuple[int, int, int, str]:
    """The key by which factors are sorted: numbers, parameters, variables, brackets, exponentials, other functions."""
    node = factor[0]
    if isinstance(node, Rounded):
        return -1, 0, 0, node.key
    if isinstance(node, Leaf):
        if node.key in _RANKS:
            return 4, node.rank.t + 2 * node.rank.s, 0, node.key
        return {"I": 0, "pi": 1}.get(node.key, 2), node.varies, node.key.partition("_")[0] not in GREEK, node.key
    if isinstance(node, Call):
        late = {"exp": 6, "Heaviside": 10, "DiracDelta": 9}.get(node.head, 8)
        if node.varies:
            return late, 0, 0, node.key
        return (5 if node.names else 1), 0, 0, node.key  # √(a + b) stands among the brackets, and √2 with π
    return (7 if node.rank.transcendental else 5), node.varies, node.cost, node.key


def product(coefficient: Fraction | int, factors: Iterable[tuple[Node, int]]) -> Node:
    """A number times powers of nodes. Equal factors are merged, and i² and the square of a root are worked out."""
    return _product(coefficient, tuple(factors))


@lru_cache(maxsize=20_000)
def _product(coefficient: Fraction | int, factors: tuple[tuple[Node, int], ...]) -> Node:
    """Remembered, since a search builds the same few monomials again and again."""
    value = coefficient if isinstance(coefficient, Fraction) else Fraction(coefficient)
    powers: dict[str, tuple[Node, int]] = {}
    pending = list(factors)
    while pending:
        node, power = pending.pop()
        if isinstance(node, Product):
            if node.number != 1:
                value *= node.number if power == 1 else node.number**power
            pending += [(inner, times * power) for inner, times in node.factors]
            continue
        power += powers.pop(node.key, (node, 0))[1]
        if node.key == "I":
            value, power = value * (-1) ** (power // 2 % 2), power % 2
        elif isinstance(node, Call) and node.head == "sqrt" and abs(power) > 1 and (not power % 2 or not node.names):
            pending.append((node.children[0], power // 2))
            power %= 2
        if power:
            powers[node.key] = node, power
    ordered = sorted(powers.values(), key=_factor_order) if value else []
    return ordered[0][0] if value == 1 and len(ordered) == 1 and ordered[0][1] == 1 else Product(value, ordered)


def times(*factors: Node) -> Node:
    return product(1, ((factor, 1) for factor in factors))


def negated(node: Node) -> Node:
    """Minus the node. In a sum the sign goes to each term."""
    return add(map(negated, node.children)) if isinstance(node, Sum) else product(-1, [(node, 1)])


def add(terms: Iterable[Node]) -> Node:
    """The sum of the terms, with like terms merged.

    Low powers of k and high powers of s and t come first and exponentials last, with no minus sign in front if
    possible.
    """
    alike: dict[tuple[tuple[str, int], ...], Node] = {}
    pending = list(terms)
    while pending:
        term = pending.pop()
        value, factors = split(term)
        if len(factors) == 1 and factors[0][1] == 1 and isinstance(factors[0][0], Sum) and abs(value) == 1:
            pending += [inner if value > 0 else negated(inner) for inner in factors[0][0].children]
            continue
        key = tuple((node.key, power) for node, power in factors)
        alike[key] = product(value + split(alike[key])[0], factors) if key in alike else term
    ordered = sorted((term for term in alike.values() if term.key != "0"), key=lambda term: term.place_in_sum)
    if len(ordered) < 2:
        return ordered[0] if ordered else number(0)
    constants = [term for term in ordered if not term.varies]
    if len(constants) < len(ordered):  # beside the variables, it is ω² − α² and not − α² + ω²
        by_sign = iter(sorted(constants, key=is_negative))
        ordered = [term if term.varies else next(by_sign) for term in ordered]
    first = next((place for place, term in enumerate(ordered) if not is_negative(term)), 0)
    if len(constants) == len(ordered):
        return Sum(sorted(ordered, key=is_negative) if first else ordered)
    return Sum([ordered[first], *ordered[:first], *ordered[first + 1 :]])


def expanded(poly: ring.Poly, leaf: Callable[[int], Node]) -> Node:
    """A polynomial, term by term. `leaf` gives the node of the generator at an index."""
    leaves = [(index, leaf(index)) for index in ring.used(poly)]
    return add(
        product(ring.as_fraction(c), [(node, int(powers[index])) for index, node in leaves if powers[index]])
        for powers, c in poly.terms()
    )


def walk(node: Node) -> Iterator[Node]:
    """The node and everything in it, each as often as it occurs."""
    pending = [node]
    while pending:
        yield (node := pending.pop())
        pending += reversed(node.children)


def replaced(node: Node, change: Callable[[Node], Node | None]) -> Node:
    """The tree with nodes replaced, outermost first. `change` returns None to keep a node and look inside it."""
    if (new := change(node)) is not None:
        return new
    children = [replaced(child, change) for child in node.children]
    return node if all(new is old for new, old in zip(children, node.children)) else node.rebuilt(children)


def from_sympy(
    expr: Expr,
    special: Callable[[Expr], Node | None] = lambda _: None,
    join: Callable[[list[Node], bool], Node] = lambda terms, _: add(terms),
) -> Node:
    """`special` may supply the node for any subexpression. `join` builds a sum, and is told if it is a factor."""

    def convert(node: Expr, is_factor: bool = False) -> Node:
        if (given := special(node)) is not None:
            return given
        if node.is_Rational:
            return number(Fraction(node.p, node.q))
        if node.is_Dummy:  # the variable of an integral
            return Leaf("t_prime")
        if node is sympy.E:
            return Call("exp", [number(1)])
        if node.is_Atom:
            return Leaf(str(node))
        if node.is_Pow and node.exp.is_Rational and node.exp.q <= 2:
            base = convert(node.base) if node.exp.q == 1 else Call("sqrt", [convert(node.base)])
            return product(1, [(base, node.exp.p)])
        if isinstance(node, sympy.Integral):
            return Call("Integral", [convert(each) for each in (node.function, *node.limits[0][1:])])
        if isinstance(node, sympy.Derivative):
            return Call("Derivative", [convert(each) for each in (node.expr, *node.variables)])
        if isinstance(node, sympy.Heaviside):  # whose second argument, the value at 0, is not printed
            return Call("Heaviside", [convert(node.args[0])])
        children = [convert(argument, node.is_Mul) for argument in node.args]
        if node.is_Add or node.is_Mul:
            return join(children, is_factor) if node.is_Add else times(*children)
        if isinstance(node, SumOverRoots):
            return Call("RootSum", children)
        return Call("pow" if node.is_Pow else node.func.__name__, children)

    return convert(expr)


def to_sympy(node: Node, values: Mapping[str, Expr]) -> Expr:
    """`values` gives the meaning of any leaf that is not to stay a symbol, or decimal that is not to be a float."""
    if isinstance(node, Leaf):
        return {"I": sympy.I, "pi": sympy.pi}.get(node.key) or values.get(node.key, sympy.Symbol(node.key))
    if isinstance(node, Rounded):
        return values[node.key] if node.key in values else sympy.Float(node.key)
    if isinstance(node, Bulk):
        return to_sympy(node.expanded, values)
    children = [to_sympy(child, values) for child in node.children]
    if isinstance(node, Product):
        return sympy.Mul(
            sympy.Rational(node.number), *(base**power for base, (_, power) in zip(children, node.factors))
        )
    if not isinstance(node, Call):
        return sympy.Add(*children)
    if node.head == "Integral":
        return sympy.Integral(children[0], (sympy.Symbol("t_prime"), *children[1:]))
    if node.head == "gamma":  # SymPy would work out the factorial of a million
        return sympy.gamma(children[0], evaluate=not children[0].is_Rational)
    functions = {"pow": sympy.Pow, "RootSum": SumOverRoots, "P": sympy.Function("P"), "sqrt": square_root}
    return (functions.get(node.head) or getattr(sympy, node.head))(*children)


def is_bound(node: Node) -> bool:
    """Whether it uses the variable of a sum over roots or of an integral, and so cannot be named outside."""
    return not node.names.isdisjoint((ROOT.name, "t_prime"))
