"""Formulas on one line: for the terminal, in ASCII or Unicode, and as the base of the Python printer."""

import re
from collections import Counter
from fractions import Fraction
from itertools import pairwise

from orthorun.emit.wrapping import NEW_RATE, Piece, breakable, held_together
from orthorun.forms import tree
from orthorun.forms.digits import digits_of
from orthorun.forms.tree import Bulk, Call, Leaf, Node, Rounded, Sum
from orthorun.symbols import GREEK

_RAISED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")
_LOWERED = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_SHORT_BRACKET = 26  # columns


def word(text: str) -> list[Piece]:
    return [Piece(text, len(text))]


class Infix:
    """Plain ASCII that orthorun's own grammar reads back."""

    minus, times, over, caret, partial = "-", "*", "/", "^", "d_"

    def name(self, name: str) -> str:
        return name

    def raised(self, power: int) -> str:
        return f"{self.caret}{power}"

    def integer(self, value: int) -> list[Piece]:
        digits = digits_of(value)
        blocks = [digits[n : n + 60] for n in range(0, len(digits), 60)]
        return [Piece(block, len(block), 5, "..." if place else "") for place, block in enumerate(blocks)]

    def function(self, name: str, arguments: list[Node], depth: int) -> list[Piece]:
        pieces = word(name + "(")
        for place, argument in enumerate(arguments):
            inside = self.pieces(argument, depth + 2)
            pieces += [*word(", "), *breakable(inside, 0.6 * depth + (3 if name else 0))] if place else inside
        return held_together(pieces + word(")"), _SHORT_BRACKET)

    def call(self, node: Call, depth: int) -> list[Piece]:
        first, *rest = node.children
        if node.head == "pow":
            return self.tight(first, depth) + word(self.caret) + self.tight(rest[0], depth)
        if node.head == "RootSum":
            over = [*word(" over the roots z of "), *breakable(self.pieces(first, depth + 2), 0)]
            return [*word("sum["), *self.pieces(rest[0], depth + 1), *breakable(over, 0), *word("]")]
        if node.head == "Derivative":
            orders = Counter(variable.key for variable in rest)
            marks = (self.partial + key + (self.raised(n) if n > 1 else "") for key, n in orders.items())
            return word(" ".join([*marks, "P"]))
        if node.head == "Integral":
            return self.function("integral", [first, Leaf("t_prime"), *rest], depth)
        return word("P") if node.head == "P" else self.function(node.head.replace("Abs", "abs"), [first, *rest], depth)

    def tight(self, node: Node, depth: int) -> list[Piece]:
        """In brackets unless it is one word."""
        inside = self.pieces(node, depth + 1)
        return inside if tree.bracketed(node) == node.key else self.in_brackets(inside)

    def in_brackets(self, pieces: list[Piece]) -> list[Piece]:
        return held_together(word("(") + pieces + word(")"), _SHORT_BRACKET)

    def power(self, base: Node, exponent: int, depth: int) -> list[Piece]:
        if exponent == 1 and isinstance(base, Call) and not base.key[0].isdigit():  # 2 (3^a), and never 2 3^a
            return self.pieces(base, depth + 1)
        pieces = self.tight(base, depth)
        return pieces + word(self.raised(exponent)) if exponent > 1 else pieces

    def coefficient(self, value: Fraction, alone: bool) -> tuple[list[list[Piece]], list[list[Piece]]]:
        """The factors that a positive number adds above and below the bar."""
        above, below = value.as_integer_ratio()
        return [self.integer(above)] if above != 1 or alone else [], [self.integer(below)] if below != 1 else []

    def sides(self, node: Node, depth: int) -> tuple[list[list[Piece]], list[list[Piece]]]:
        value, factors = tree.split(node)
        above, below = self.coefficient(abs(value), all(power < 0 for _, power in factors))
        for base, power in factors:
            (above if power > 0 else below).append(self.power(base, abs(power), depth))
        return above, below

    def multiplied(self, factors: list[list[Piece]], depth: int) -> list[Piece]:
        pieces = list(factors[0])
        for previous, factor in pairwise(factors):
            number = len(previous) == 1 and previous[0].text[0].isdigit() and previous[0].width < _SHORT_BRACKET
            price = 6 if number else 2 + 0.6 * depth  # a number stays with what it multiplies
            pieces += breakable(word(self.times), price, "×" if self.times.isspace() else "") + factor
        return pieces

    def pieces(self, node: Node, depth: int = 0) -> list[Piece]:
        if isinstance(node, Leaf):
            return word(self.name(node.key))
        if isinstance(node, Rounded):
            return word(node.key)
        if isinstance(node, Bulk):
            return self.pieces(node.expanded, depth)
        if isinstance(node, Call):
            return self.call(node, depth)
        if isinstance(node, Sum):
            pieces = self.pieces(node.children[0], depth)
            for term in node.children[1:]:
                negative = tree.is_negative(term)
                price = NEW_RATE if tree.has_rate(term) else 0.6 * depth
                pieces += breakable(word(f" {self.minus if negative else '+'} "), price)
                pieces += self.pieces(tree.product(-1, [(term, 1)]) if negative else term, depth)
            return pieces
        above, below = self.sides(node, depth)
        pieces = self.multiplied(above, depth)
        if tree.is_negative(node):
            pieces = word(self.minus) + pieces
        if below:
            divisor = below[0] if len(below) == 1 else self.in_brackets(self.multiplied(below, depth + 1))
            pieces += breakable(word(self.over), 1.5 + 0.6 * depth) + divisor
        return pieces


class Unicode(Infix):
    minus, times, partial = "−", " ", "∂"

    def name(self, name: str) -> str:
        if name in ("I", "t_prime"):
            return "i" if name == "I" else "t′"
        stem, _, index = name.partition("_")
        suffix = index.translate(_LOWERED) if re.fullmatch("[0-9]+", index) else name[len(stem) :]
        return GREEK.get(stem, stem) + suffix

    def raised(self, power: int) -> str:
        return str(power).translate(_RAISED)

    def call(self, node: Call, depth: int) -> list[Piece]:
        if node.head == "sqrt" and node.children[0].key.isdigit() and len(node.key) < _SHORT_BRACKET:
            return word(f"√{node.children[0].key}")
        if node.head == "gamma":
            return self.function("Γ", list(node.children), depth)
        return super().call(node, depth)

    def power(self, base: Node, exponent: int, depth: int) -> list[Piece]:
        if exponent > 1 and tree.is_trigonometric(base):
            return self.function(base.head + self.raised(exponent), list(base.children), depth)
        return super().power(base, exponent, depth)
