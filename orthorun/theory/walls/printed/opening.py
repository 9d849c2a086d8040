"""A skeleton as one fraction, with some of its names written out and a symbol for each exponential."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import sympy
from sympy import Expr

from orthorun.algebra.atoms import field_of
from orthorun.algebra.field import Frac
from orthorun.algebra.parts import Part, parts_of
from orthorun.symbols import s
from orthorun.theory.walls.solver.raw import symbols_in_factors

_COST_OF_A_NAME = 2  # symbols


def is_root(part: Part) -> bool:
    """Whether it names a square root, as the exponent κ does, or its part δ beside a drift."""
    if not part.label or isinstance(part.value, Frac):
        return False
    return any(factor.is_Pow and factor.exp == sympy.S.Half for factor in sympy.Mul.make_args(part.value))


class Contents:
    """What the parts of the skeletons of one walk hold. It remembers, since its results share most of them."""

    def __init__(self) -> None:
        self._within: dict[Part, frozenset[Part]] = {}
        self._sizes: dict[Part, int] = {}
        self._exponentials: dict[Part, set[Expr]] = {}

    def parts(self, expr: Expr) -> frozenset[Part]:
        """All the parts in a skeleton, at any depth, also the names that stand inside a fraction."""
        return frozenset().union(*map(self._with_inner_parts, parts_of(expr)))

    def _with_inner_parts(self, part: Part) -> frozenset[Part]:
        if part not in self._within:
            value = part.value
            inside = [value.field.meaning[n] for n in value.generators()] if isinstance(value, Frac) else [value]
            self._within[part] = frozenset([part]).union(*map(self.parts, inside))
        return self._within[part]

    def exponentials(self, expr: Expr) -> set[Expr]:
        """Those of the modes. One in a fraction belongs to a rate."""
        for part in (parts := self.parts(expr)) - self._exponentials.keys():
            self._exponentials[part] = set() if isinstance(part.value, Frac) else part.value.atoms(sympy.exp)
        return set(expr.atoms(sympy.exp)).union(*(self._exponentials[part] for part in parts))

    def _size_of(self, part: Part) -> int:
        """What a part adds to the one symbol that stands for it."""
        if part not in self._sizes:
            value = part.value
            own = symbols_in_factors(value) - 1 if isinstance(value, Frac) else _leaves(value)
            self._sizes[part] = own + _COST_OF_A_NAME if part.label else own - 1
        return self._sizes[part]

    def size(self, expr: Expr) -> int:
        """About how many symbols are printed for it, with the definitions of its names."""
        return _leaves(expr) + sum(map(self._size_of, self.parts(expr)))

    def own_size(self, expr: Expr) -> int:
        """The same without the definitions."""
        return _leaves(expr) + sum(self._size_of(part) for part in parts_of(expr) if not part.label)


def _leaves(expr: Expr) -> int:
    return sum(map(_leaves, expr.args)) if expr.args else int(not expr.is_Rational)


def written_out(expr: Expr, is_opened: Callable[[Part], bool], changes: dict[Expr, Expr]) -> Expr:
    """With every unnamed part written out, and each name that `is_opened`. They are added to the `changes`."""
    if not expr.args and not isinstance(expr, Part):
        return expr
    if expr not in changes:
        if not isinstance(expr, Part):
            changes[expr] = expr.func(*(written_out(each, is_opened, changes) for each in expr.args))
        elif expr.label and not is_opened(expr):
            changes[expr] = expr
        else:
            value = expr.value.expr() if isinstance(expr.value, Frac) else expr.value
            changes[expr] = written_out(value, is_opened, changes)
    return changes[expr]


@dataclass(frozen=True)
class Exponential:
    """A symbol for exp(rate · length). The rate is a root, or else a skeleton such as that of a drift."""

    symbol: Expr
    rate: Expr
    length: Expr


def _terms(exponential: Expr) -> dict[tuple[Expr, Expr], Expr]:
    """The number that multiplies each product of a rate and a length in its argument."""
    argument = exponential.args[0]
    names = [part for part in parts_of(argument) if part.label]
    lengths = {part: written_out(part, lambda _: False, {}) for part in parts_of(argument) if not part.label}
    # Beside a drift, an exponent is its mean plus or minus a root.
    rates = {name: name.value for name in names if not is_root(name) and not isinstance(name.value, Frac)}
    found = {}
    for term, number in sympy.expand(argument.xreplace(lengths | rates)).as_coefficients_dict().items():
        length, rate = term.as_independent(*parts_of(term), as_Add=False) if term.has(Part) else (term, sympy.S.One)
        found[rate, length] = number
    return found


def independent_exponentials(exponentials: Iterable[Expr]) -> tuple[list[Exponential], dict[Expr, dict[Expr, int]]]:
    """One symbol for each product of a rate and a length, and each of the exponentials in the powers of those."""
    terms = {each: _terms(each) for each in exponentials}
    basis, powers = [], {each: dict[Expr, int]() for each in terms}
    for key in sorted({key for each in terms.values() for key in each}, key=sympy.default_sort_key):
        numbers = {each: own[key] for each, own in terms.items() if key in own}
        above, below = zip(*((number.p, number.q) for number in numbers.values()))
        unit = sympy.Rational(math.gcd(*above), math.lcm(*below))
        basis.append(Exponential(sympy.Dummy("exponential"), key[0], unit * key[1]))
        for each, number in numbers.items():
            powers[each][basis[-1].symbol] = int(number / unit)
    return basis, powers


class Opened:
    """`value` is the skeleton as a fraction. Its field also holds the `roots` and their squares."""

    def __init__(
        self, expr: Expr, is_opened: Callable[[Part], bool], symbols: dict[Expr, Expr], roots: Sequence[Part]
    ) -> None:
        changes = dict(symbols)
        self._squares = [written_out(root.value**2, is_opened, changes) for root in roots]
        whole = written_out(expr, is_opened, changes)
        self.field = field_of([whole, *roots, *self._squares, *symbols.values()], [s])
        self.value = self.field.convert(whole)

    @cached_property
    def squares(self) -> list[Frac]:
        return [*map(self.field.convert, self._squares)]
