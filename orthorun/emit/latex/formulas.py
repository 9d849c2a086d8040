"""Formulas in LaTeX, broken to a given width.

TeX cannot break a fraction, and breqn is fatal with REVTeX, so widths are estimated here (in em, on the safe side).
A fraction that does not fit gets named parts, and brackets have fixed sizes so that a line may end inside them.
"""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from orthorun.emit.latex.spelling import SCRIPT, Spelling
from orthorun.emit.wrapping import NEW_RATE, Piece, breakable, held_together, text_of, width_of, wrap
from orthorun.forms import tree
from orthorun.forms.digits import digits_of
from orthorun.forms.tree import Bulk, Call, Leaf, Node, Rank, Rounded, Sum
from orthorun.model.assumptions import Relation

COLUMN = 23.8  # em: one of REVTeX's two columns, with room to spare
PAGE = 41.0
_SHORT_BRACKET = 8.5
_PAIRS = (("(", ")"), ("[", "]"), (r"\{", r"\}"))
_LONGEST_CASE = 10  # operations
_NAMED = {"Heaviside": r"\Theta", "DiracDelta": r"\delta", "gamma": r"\Gamma", "log": r"\ln", "atan": r"\arctan"}
_NAMED |= {name: "\\" + name for name in ("exp", "sin", "cos", "tan", "sinh", "cosh", "tanh", "coth")}
_LONGEST_RATE, _LONGEST_EXPONENT = 8, 12.5  # em, at full size; an exponent in space holds the distances to two walls
SIGNS: dict[str, str] = {Relation.POSITIVE: "> 0", Relation.NONNEGATIVE: r"\geq 0", Relation.NONZERO: r"\neq 0"}


def _whole(pieces: Sequence[Piece], before: str = "", after: str = "", extra: float = 0) -> list[Piece]:
    return [Piece(before + text_of(pieces) + after, width_of(pieces) + extra)]


def raised(base: str, power: int) -> str:
    return f"{base}^{{{power}}}" if power > 1 else base


def _decimal(text: str) -> Piece:
    figures, _, power = text.partition("e")
    if not power:
        return Piece(figures, 0.5 * len(figures))
    front = "" if figures == "1" else rf"{figures} \times "
    return Piece(f"{front}10^{{{power}}}", 0.5 * len(figures) + 2.3 + 0.45 * len(power))


def _height(node: Node) -> int:
    inner = max(map(_height, node.children), default=0)
    return inner + isinstance(node, Sum)


def _stands_beside(node: Node, has_company: bool) -> bool:
    fractions = any(power < 0 for term in node.children for _, power in tree.split(term)[1])
    return bool(node.rank.transcendental or (isinstance(node, Sum) and (fractions or (node.rank.t and has_company))))


def _with_coth(factors: tuple[tuple[Node, int], ...]) -> tuple[tuple[Node, int], ...]:
    """The algebra knows coth only as cosh over sinh."""
    for base, power in factors:
        if isinstance(base, Call) and base.head == "cosh" and power == 1:
            below = Call("sinh", base.children).key
            others = [each for each in factors if each[0] is not base and (each[0].key, each[1]) != (below, -1)]
            if len(others) == len(factors) - 2:
                return (*others, (Call("coth", base.children), 1))
    return factors


def short_cases(node: Node) -> list[tuple[Node, Node]]:
    """Its two cases, if each fits on a line. Longer ones are printed with their steps, so that they can be broken."""
    cases = tree.cases(node)
    return cases if all(positive.cost + value.cost <= _LONGEST_CASE for positive, value in cases) else []


class Unknown(Leaf):
    """A function in a differential equation, already typeset. Like a function of time, it stands beside a fraction."""

    def __init__(self, piece: Piece) -> None:
        super().__init__(piece.text, Rank(transcendental=1))
        self.piece = piece


@dataclass(frozen=True)
class Statement:
    """`left` `relation` `node`; with no `left` it is a condition on the node. It is numbered if it has a label."""

    left: Piece | None
    node: Node
    label: str = ""
    relation: str = "="


def chained(statements: Sequence[Statement], width: float) -> list[Statement]:
    """Those with the same right side share a line."""
    found: list[Statement] = []
    for statement in statements:
        for place, earlier in enumerate(found):
            first, second = earlier.left, statement.left
            if (
                first
                and second
                and earlier.node.key == statement.node.key
                and first.width + second.width < width / 2 + 2
            ):
                chain = Piece(f"{first.text} {earlier.relation} {second.text}", first.width + second.width + 1.35)
                found[place] = replace(earlier, left=chain)
                break
        else:
            found.append(statement)
    return found


class Formulas:
    """Prints the formulas of one display. `parts` collects the pieces that had to be named."""

    def __init__(self, spelling: Spelling, room: float) -> None:
        self.spelling, self.room = spelling, room
        self.parts: list[Statement] = []
        self._names: dict[tuple[str, str], Piece] = {}

    def _part(self, stem: str, node: Node) -> list[Piece]:
        if (stem, node.key) in self._names:
            return [self._names[stem, node.key]]
        number = 1 + sum(other == stem for other, _ in self._names)
        text, width = rf"\mathcal{{{stem}}}", 1.0
        if number > 1:
            text, width = f"{text}_{{{number}}}", width + 0.9
        summed = any(isinstance(each, Call) and each.head == "RootSum" for each in tree.walk(node))
        integrated = any(isinstance(each, Call) and each.head == "Integral" for each in tree.walk(node))
        if "z" in node.names and not summed:
            text, width = f"{text}(z)", width + 1.3
        elif "t_prime" in node.names and not integrated:
            text, width = f"{text}(t')", width + 1.5
        name = self._names[stem, node.key] = Piece(text, width)
        self.parts.append(Statement(name, node))
        return [name]

    def _integer(self, value: int) -> list[Piece]:
        digits, most = digits_of(value), int(2 * self.room) - 2
        if len(digits) <= most:
            return [Piece(digits, 0.5 * len(digits))]
        pieces, step = [Piece("(", 0.4)], most - 14
        for place in range((len(digits) - 1) // step * step, -1, -step):
            if block := value // 10**place % 10**step:
                text, width = str(block), 0.5 * len(str(block)) + 1.25
                if place:
                    text, width = rf"{text} \times 10^{{{place}}}", width + 3.9
                pieces.append(Piece(f" + {text}", width, 1) if len(pieces) > 1 else Piece(f" {text}", width))
        return [*pieces, Piece(")", 0.4)]

    def bracketed(self, node: Node, depth: int, inline: bool) -> list[Piece]:
        inside = self.pieces(node, depth + 1, inline)
        opening, closing = _PAIRS[max(_height(node) - 1, 0) % 3]
        tall = any(mark in piece.text for piece in inside for mark in (r"\frac", r"\sum", r"\int"))
        size, width = (
            (r"\bigg", 0.76) if tall else (r"\big", 0.6) if _height(node) > 1 or node.rank.transcendental else ("", 0.4)
        )
        left, right = (f"{size}l{opening}", f"{size}r{closing}") if size else (opening, closing)
        pieces = [Piece(left, width), *inside, Piece(right, width)]
        return held_together(pieces, min(_SHORT_BRACKET, self.room / 2))

    def _call(self, node: Call, depth: int, inline: bool) -> list[Piece]:
        first, *rest = node.children
        if node.head in ("exp", "pow"):
            exponent = self.pieces(node.children[-1], inline=True)
            if node.head == "pow" and SCRIPT * width_of(exponent) > self.room / 2:
                exponent = self._part("A", rest[0])
            longest = _LONGEST_RATE if "t" in node.names else min(_LONGEST_EXPONENT, 0.8 * self.room)
            if node.head == "pow" or width_of(exponent) < longest:
                base = [Piece(r"\mathrm{e}", 0.45)] if node.head == "exp" else self._base(first, depth, inline)
                return [*base, Piece(f"^{{{text_of(exponent)}}}", SCRIPT * width_of(exponent) + 0.05)]
        if node.head == "sqrt":
            if width_of(inside := Formulas(self.spelling, 1e9).pieces(first, inline=True)) + 1.1 <= self.room - 3:
                return _whole(inside, r"\sqrt{", "}", 1.1)
            return [*self.bracketed(first, depth, inline), Piece("^{1/2}", 1.3)]
        if node.head == "Abs":
            return [Piece("|", 0.3), *self.pieces(first, depth + 2, True), Piece("|", 0.3)]
        if node.head == "RootSum":
            (polynomial,) = self._part("P", first)
            term = (
                self.pieces(rest[0], depth + 1, inline)
                if not isinstance(rest[0], Sum)
                else self.bracketed(rest[0], depth, inline)
            )
            return [Piece(rf"\sum_{{{polynomial.text}=0}} ", SCRIPT * polynomial.width + 1.6), *breakable(term, 2)]
        if node.head == "Integral":
            low, high = (self.pieces(end, inline=True) for end in rest)
            sign = Piece(
                rf"\int_{{{text_of(low)}}}^{{{text_of(high)}}} ", 1.4 + SCRIPT * max(width_of(low), width_of(high))
            )
            return [sign, *breakable(self.pieces(first, depth + 1, inline), 3), Piece(r"\,\mathrm{d}t'", 1.5)]
        if node.head == "Derivative":
            orders = Counter(variable.key for variable in rest)
            marks = "".join(raised(rf"\partial_{{{key}}}", n) for key, n in orders.items())
            return [Piece(f"{marks} {self.spelling.ours('P')}", 1.5 * len(orders) + 0.8)]
        if node.head == "P":
            return [Piece(self.spelling.ours("P"), 0.8)]
        if node.head == "besseli" or node.head in _NAMED:
            width = 3.1 if node.head == "atan" else 2.3 if len(node.head) <= 4 else 1.0
            name = Piece(_NAMED.get(node.head) or f"I_{{{first.key}}}", width)
            return [name, *self.bracketed(node.children[-1], depth + 5, True)]
        pieces = [Piece(rf"\operatorname{{{node.head}}}\bigl(", 0.6 + 0.5 * len(node.head))]
        pieces += self.pieces(first, depth + 1, True)
        for entry in rest:
            pieces += [Piece(",", 0.3), Piece(" ", 0.2, 0), *self.pieces(entry, depth + 1, True)]
        return [*pieces, Piece(r"\bigr)", 0.6)]

    def _base(self, node: Node, depth: int, inline: bool) -> list[Piece]:
        simple = (isinstance(node, Leaf) and node.key != "t_prime") or node.key.isdigit()
        return self.pieces(node) if simple else self.bracketed(node, depth, inline)

    def _factor(self, base: Node, power: int, depth: int, inline: bool) -> list[Piece]:
        if power == 1:
            return (
                self.bracketed(base, depth, inline)
                if isinstance(base, Sum | Bulk)
                else self.pieces(base, depth, inline)
            )
        if tree.is_trigonometric(base):
            name, *argument = self._call(base, depth, inline)
            return [Piece(raised(name.text, power), name.width + 0.5), *argument]
        lower = self.spelling(base.key)[1] if isinstance(base, Leaf) else 0
        return [*self._base(base, depth, inline), Piece(f"^{{{power}}}", max(0.41 * len(str(power)) + 0.05 - lower, 0))]

    def _factors(
        self, number: int, factors: Sequence[tuple[Node, int]], depth: int, inline: bool, bare: bool = False
    ) -> list[Piece]:
        """With `bare`, a lone sum needs no brackets, as above or below a bar."""
        if bare and number == 1 and len(factors) == 1 and factors[0][1] == 1:
            return self.pieces(factors[0][0], depth, inline)
        pieces = self._integer(number) if number != 1 or not factors else []
        after_number = bool(pieces)
        for base, power in factors:
            factor = self._factor(base, power, depth, inline)
            price = 6 if after_number else 2 + 0.6 * depth  # a number stays with what it multiplies
            if pieces:  # a name of several letters must not run into its neighbours
                word = any(piece.text.startswith(r"\mathit") for piece in (pieces[-1], factor[0]))
                pieces.append(Piece(r" \, " if word else " ", 0.17 * word, price, r"\times"))
            pieces += factor
            after_number = isinstance(base, Rounded)
        return pieces

    def _product(self, node: Node, depth: int, inline: bool) -> list[Piece]:
        value, factors = tree.split(node)
        factors = _with_coth(factors)
        top, bottom = abs(value.numerator), value.denominator
        above, below = [f for f in factors if f[1] > 0], [(base, -power) for base, power in factors if power < 0]
        if bottom == 1 and not below:
            return self._factors(top, above, depth, inline)
        if inline:
            divisor = self._factors(bottom, below, depth + 1, True)
            if len(below) + (bottom != 1) > 1:
                divisor = [Piece("(", 0.4), *divisor, Piece(")", 0.4)]
            return [*self._factors(top, above, depth, True), Piece("/", 0.5, 4), *divisor]
        # Functions of time stand beside the fraction, and so does a sum that holds fractions or is too long.
        beside = [factor for factor in above if _stands_beside(factor[0], len(above) > 1)]
        measure = Formulas(self.spelling, 1e9)
        room = self.room - 0.3 - 0.8 * depth

        def side(number: int, chosen: list[tuple[Node, int]], stem: str) -> list[Piece]:
            pieces = measure._factors(number, chosen, 0, True, bare=True)
            return pieces if width_of(pieces) <= room else self._part(stem, tree.product(number, chosen))

        inside = [f for f in above if f not in beside]
        if not any(base.varies and isinstance(base, Sum | Bulk) for base, _ in below):
            if width_of(measure._factors(top, inside, 0, True, bare=True)) > room:
                beside = [f for f in above if f in beside or isinstance(f[0], Sum | Bulk)]
            numerator = side(top, [f for f in above if f not in beside], "N")
        elif (
            depth == 0
            and not beside
            and width_of(measure._factors(bottom, below, 0, True, bare=True)) > room
            and node.cost > 12
            and width_of(measure._factors(top, inside, 0, True, bare=True)) > 3
        ):
            numerator = self._part("N", tree.product(top, inside)) if inside else side(top, inside, "N")
        else:
            numerator = side(top, inside, "N")
        denominator = side(bottom, below, "D")
        text = rf"\frac{{{text_of(numerator)}}}{{{text_of(denominator)}}}"
        pieces = [Piece(text, max(width_of(numerator), width_of(denominator)) + 0.25)]
        if beside:
            pieces += [Piece(" ", 0.17, 1.2 + 0.6 * depth, r"\times"), *self._factors(1, beside, depth, inline)]
        return pieces

    def _cases(self, cases: list[tuple[Node, Node]]) -> list[Piece]:
        lines = []
        for positive, value in cases:
            left, relation, right = tree.as_inequality(positive)
            sides = [self.pieces(each, 1, inline=True) for each in (value, left, right)]
            lines += _whole([*sides[0], Piece(" & ", 10), *sides[1], Piece(f" {relation} ", 14), *sides[2]])
        text = r" \\ ".join(line.text for line in lines)
        return [Piece(rf"\begin{{cases}} {text} \end{{cases}}", max(line.width for line in lines) + 10)]

    def pieces(self, node: Node, depth: int = 0, inline: bool = False) -> list[Piece]:
        """With `inline`, quotients take a slash."""
        if isinstance(node, Unknown):
            return [node.piece]
        if isinstance(node, Leaf):
            return [self.spelling(node.key)[0]]
        if isinstance(node, Rounded):
            return [_decimal(node.key)]
        if isinstance(node, Bulk):
            return self.pieces(node.expanded, depth, inline)
        if isinstance(node, Call):
            return self._call(node, depth, inline)
        if not depth and (cases := short_cases(node)):
            return self._cases(cases)
        # Halves and thirds in a sum of polynomials read best with a slash.
        terms = [tree.split(term)[1] for term in node.children] if isinstance(node, Sum) else []
        inline |= bool(terms) and all(
            power > 0 and not base.rank.transcendental for term in terms for base, power in term
        )
        pieces: list[Piece] = []
        for place, term in enumerate(node.children if isinstance(node, Sum) else [node]):
            sign = "-" if tree.is_negative(term) else "+"
            if place:
                pieces.append(Piece(f" {sign} ", 1.25, NEW_RATE if tree.has_rate(term) else 0.6 * depth))
            elif tree.is_negative(term):
                pieces.append(Piece("-", 0.8))
            pieces += self._product(term, depth, inline)
        return pieces


def inline_math(node: Node, spelling: Spelling, slash: bool = True) -> Piece:
    """One unbroken formula, for a table, a matrix or a sentence."""
    return _whole(Formulas(spelling, 1e9).pieces(node, inline=slash))[0]


def rows(
    statements: Sequence[Statement], spelling: Spelling, width: float, end: str = "", flush: bool = False
) -> list[tuple[str, str]]:
    """The lines of an alignment, each with its label. Named parts follow the statements that use them.

    The lines are aligned at the relation if the left sides are short, and otherwise, or with `flush`, at the left.
    """
    widest = max([3.3, *(each.left.width for each in statements if each.left)])
    aligned = not flush and widest <= 0.2 * width and all(each.left for each in statements)
    room = width - (widest + 1.6 if aligned else 1.0)
    printer = Formulas(spelling, room - 1.8)
    found: list[tuple[str, str]] = []
    pending = list(statements)
    while pending:
        statement = pending.pop(0)
        pieces = printer.pieces(statement.node)
        pending[:0], printer.parts = printer.parts, []
        if statement.left is None:
            pieces.append(Piece(f" {SIGNS[statement.relation]}", 1.9))
        elif not aligned:
            pieces = [statement.left, Piece(f" {statement.relation} ", 1.35, 1.5), *pieces]
        first, *rest = wrap([*pieces, Piece("," if pending else end, 0.3)], room, 1.25)
        lines = [f"{statement.left.text} &{statement.relation} {first}" if aligned and statement.left else f"&{first}"]
        lines += [rf"&\quad {line}" for line in rest]
        found += [(line, "") for line in lines[:-1]] + [(lines[-1], statement.label)]
    return found


def display(statements: Sequence[Statement], spelling: Spelling, width: float, end: str = ".") -> str:
    return environment(rows(statements, spelling, width, end))


def environment(lines: Sequence[tuple[str, str]]) -> str:
    """An `equation`, or an `align` that may run over pages."""
    if len(lines) == 1 and lines[0][1]:
        formula, label = re.sub(r"(?<!\\)&", "", lines[0][0], count=1), lines[0][1]
        return f"\\begin{{equation}}\n  {formula}\n  \\label{{{label}}}\n\\end{{equation}}"
    first, *rest = (f"  {line} " + (f"\\label{{{label}}}" if label else r"\nonumber") for line, label in lines)
    body = first
    if rest:  # the first line does not end a page
        body += " \\\\*\n" + " \\\\\n".join(rest)
    return f"\\begin{{align}}\n{body}\n\\end{{align}}"
