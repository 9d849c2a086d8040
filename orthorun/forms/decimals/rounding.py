"""Formulas in decimals: when they are called for, and how well the rounded formula still gives the true value."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

import sympy
from sympy import Expr, Symbol

from orthorun.algebra import balls, ring
from orthorun.algebra.parts import held_number, longest_integer
from orthorun.algebra.programs import Program
from orthorun.errors import UndefinedError
from orthorun.forms import tree
from orthorun.forms.abbreviations import Abbreviations
from orthorun.forms.decimals import exponential_sums as sums
from orthorun.forms.decimals.ball_expansion import Expansion
from orthorun.forms.decimals.rounded_terms import rounded_number
from orthorun.forms.tree import Bulk, Call, Node, Product, Rounded
from orthorun.symbols import t

_SHORT_FRACTION = 100  # a fraction of smaller integers is left as it is
_SHORT_INTEGER = 1000  # and so is a smaller integer
_NOT_EXPONENTIAL = ("RootSum", "Integral", "Heaviside", "DiracDelta", "besseli")
_LONGEST_TYPED = 30  # decimal places


def _numbers(node: Node) -> Iterator[Fraction]:
    """Every rational number in a printed form."""
    for each in tree.walk(node):
        if isinstance(each, Bulk):
            yield from map(ring.as_fraction, each.poly.coeffs())
        elif isinstance(each, Product):
            yield each.number


def largest_integer(node: Node) -> int:
    """The largest numerator or denominator in a printed form."""
    return max((max(abs(number.numerator), number.denominator) for number in _numbers(node)), default=1)


def is_short(number: Fraction) -> bool:
    return max(abs(number.numerator), number.denominator) < (
        _SHORT_FRACTION if number.denominator > 1 else _SHORT_INTEGER
    )


def _calls(*nodes: Node) -> list[Call]:
    return [each for node in nodes for each in tree.walk(node) if isinstance(each, Call)]


def has_numerical_roots(node: Node) -> bool:
    """Whether it has a sum over the roots of a polynomial with no parameters."""
    return any(call.head == "RootSum" and call.children[0].names <= {"z", "I"} for call in _calls(node))


def has_only_short_numbers(node: Node, surds: bool) -> bool:
    """Whether it has no long fraction, and no sum over roots that could be written out.

    With `surds`, numbers such as √3 and π count as short.
    """
    irrational = "pi" in node.names or any(call.names <= {"I", "t_prime"} for call in _calls(node))
    return all(map(is_short, _numbers(node))) and not has_numerical_roots(node) and (surds or not irrational)


def _was_a_decimal(number: Fraction) -> bool:
    """Whether it was probably typed as a decimal, as 9/5 was. Halves and quarters are as likely to be fractions."""
    return number.denominator % 5 == 0 and 100 % number.denominator == 0


def rounded_entry(node: Node, digits: int, every: bool = False) -> Node:
    """An entry of a model, with its long fractions rounded; with `every`, its short ones too."""

    def change(each: Node) -> Node | None:
        if isinstance(each, Call) and each.head == "pow":
            return each
        if not isinstance(each, Product):
            return None
        value = each.number
        if is_short(value) and (value.denominator == 1 or not (every or _was_a_decimal(value))):
            return None
        size = balls.certified(
            lambda: rounded_number(balls.rational(*value.as_integer_ratio()).real, digits), digits, 0
        )
        return tree.product(1, [(size, 1), *((rounded_entry(base, digits), power) for base, power in each.factors)])

    return tree.replaced(node, change)


def entry(value: Expr, digits: int | None, every: bool = False) -> Node:
    """An entry of a model as it is echoed: exact, or rounded if there are `digits`."""
    node = tree.from_sympy(value)
    return rounded_entry(node, digits, every) if digits else node


def as_typed(node: Node) -> Node:
    """A number that a decimal gives exactly, as that decimal."""
    number, factors = tree.split(node)
    if factors or number.denominator == 1 or 10**_LONGEST_TYPED % number.denominator:
        return node
    return rounded_entry(node, 2 * _LONGEST_TYPED, every=True)


@dataclass(frozen=True)
class DecimalWriter:
    """Writes the formulas of one document in decimals.

    `positive` symbols are never negative, and `sample` gives an admissible value to every symbol.
    """

    names: Abbreviations
    positive: Collection[Symbol]
    sample: Mapping[Symbol, Expr]
    landmarks: Sequence[float] = ()  # positions along the axis
    _numbers: dict[int, dict[Expr, list[sums.Exponential]]] = field(default_factory=dict)  # by the working precision

    def write(self, expr: Expr, digits: int, scale_free: bool = False) -> Node:
        """The formula with each number rounded to so many digits.

        If it is `scale_free`, as a condition is, a polynomial is divided by the size of its largest coefficient.
        """

        def attempt() -> Node:
            expansion = Expansion(digits, self.positive)
            if scale_free and len(summands := expansion.summands(expr)) == 1 and summands[0].weight:
                weight, exponent = summands[0]
                return expansion.writer.sum([sums.Exponential(sums.scaled(weight, 1 / sums.largest(weight)), exponent)])
            expansion = Expansion(digits, self.positive, self.names)
            expansion.landmarks = self.landmarks
            expansion.numbers = self._numbers.setdefault(ring.working_bits(), {})
            return expansion.node(expr)

        try:
            return balls.certified(attempt, digits, longest_integer(expr))
        except ZeroDivisionError:
            raise UndefinedError("the formula has a pole at these values") from None

    def lost_digits(self, node: Node, expr: Expr, digits: int) -> int:
        """How many of its digits the rounded sum of exponentials loses, at the worst of its own time scales."""
        definitions = self.names.needed([node])
        calls = _calls(node, *definitions.values())
        exponents = {call.children[0].key: call.children[0] for call in calls if call.head in ("exp", "cos")}
        everything = [each for whole in (node, *definitions.values()) for each in tree.walk(whole)]
        decimals = {each.key for each in everything if isinstance(each, Rounded)}
        is_exponential_sum = exponents and not any(call.head in _NOT_EXPONENTIAL for call in calls)
        if not decimals or not is_exponential_sum:
            return 0

        # Each decimal is a symbol, whose value is just what is printed.
        meanings: dict[str, Expr] = {text: sympy.Dummy() for text in decimals}
        for name, definition in definitions.items():
            meanings[name] = held_number(tree.to_sympy(definition, meanings))
        exact, printed = Program([expr]), Program([tree.to_sympy(node, meanings)])
        rates = Program(tree.to_sympy(each, meanings) for each in exponents.values() if "t" in each.names)

        def attempt() -> int:
            bits, worst = ring.working_bits(), ring.real_ball(0)
            point = {**self.sample, **{meanings[text]: ring.real_ball(text) for text in decimals}}
            sizes = [abs(rate) for rate in rates(point | {t: 1}, bits)]
            for rate in [size for size in sizes if size > 0] or [ring.real_ball(1)]:
                # Two times, since the function may pass through zero at one of them.
                points = [point | {t: (factor / rate).mid()} for factor in (1, 2)]
                truths = [exact(each, bits)[0] for each in points]
                size = abs(truths[0]) + abs(truths[1])
                if balls.is_zero(size):
                    continue
                if size.rel_accuracy_bits() < 4 * digits + 10:
                    raise balls.Imprecise
                error = sum(abs(printed(each, bits)[0] - truth) for each, truth in zip(points, truths))
                worst = max(worst, (error / size).abs_upper())
            return max(round(float(worst.log().mid()) / math.log(10) + digits - 0.5), 0) if worst > 0 else 0

        return balls.certified(attempt, digits, longest_integer(expr))
