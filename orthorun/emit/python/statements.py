"""Formulas as Python statements, with shared subexpressions."""

import decimal
import itertools
import keyword
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from typing import ClassVar, NamedTuple

import sympy
from sympy import Expr

from orthorun.algebra.parts import expand_parts
from orthorun.emit.infix import Infix, word
from orthorun.emit.wrapping import Piece, breakable, text_of, width_of, wrap
from orthorun.forms import tree
from orthorun.forms.abbreviations import Abbreviations
from orthorun.forms.digits import digits_of
from orthorun.forms.tree import Bulk, Call, Leaf, Node, Sum
from orthorun.reading.text import plain

WIDTH = 104
_CHUNK = 30  # terms in one statement: Python's compiler overflows on a sum of thousands
_DIGITS = 50  # of an irrational number: more than the solver can tell from a drift of 0
_BLOCK = 80  # digits of an integer on one line


class Written(NamedTuple):
    """A formula with the abbreviations that it needs, each of which uses only earlier ones."""

    node: Node
    definitions: dict[str, Node]

    def nodes(self) -> list[Node]:
        return [self.node, *self.definitions.values()]

    def pruned(self) -> "Written":
        """Without the abbreviations that it no longer uses."""
        names = Abbreviations(())
        names.definitions = self.definitions
        return Written(self.node, names.needed([self.node]))


def identifiers(names: Iterable[str]) -> dict[str, str]:
    """Valid and distinct Python names. Those that are valid already keep their spelling."""
    found = {name: name for name in names}
    for name in found:
        if keyword.iskeyword(name) or not (name.isascii() and name.isidentifier()):
            new = re.sub(r"\W", "_", plain(name).replace("+", "plus").replace("-", "minus"), flags=re.ASCII)
            while keyword.iskeyword(new) or new in found.values():
                new += "_"
            found[name] = new
    return found


def calls(node: Node, *heads: str) -> list[Call]:
    return [each for each in tree.walk(node) if isinstance(each, Call) and each.head in heads]


def is_symbolic(node: Node) -> bool:
    return bool(node.names - {"pi"})


def distinct_symbolic(nodes: Iterable[Node]) -> list[Node]:
    """Each once, and without the plain numbers: what is left to check when the parameters have values."""
    return list({node.key: node for node in nodes if is_symbolic(node)}.values())


def loose(code: str) -> list[Piece]:
    """Code that may be broken after any comma."""
    return [breakable(word(part), 1)[0] for part in re.split("(?<=, )", code)]


def listed(items: Sequence[Node]) -> Node:
    return Call("list", items)


def grouped(items: Sequence[Node]) -> Node:
    return Call("tuple", items)


def keyword_lines(fields: dict[str, list[Piece]]) -> list[str]:
    """The arguments of a call, one below the other."""
    lines = []
    for name, pieces in fields.items():
        first, *rest = wrap([*word(f"{name}="), *pieces, *word(",")], WIDTH - 4)
        lines += [first, *(f"    {line}" for line in rest)]
    return lines


class Python(Infix):
    """What the two back ends write alike. A call whose name starts with an underscore is one of the run-time code."""

    times, over, caret = " * ", " / ", "**"
    library: ClassVar[str]  # as it is imported
    absolute: ClassVar[str]
    arctangent: ClassVar[str]

    def __init__(self, names: Iterable[str]) -> None:
        self.names = identifiers(names)
        self.module = f"_{self.library}" if self.library in self.names else self.library

    def name(self, name: str) -> str:
        return {"I": "1j", "pi": f"{self.module}.pi"}.get(name) or self.names.get(name, name)

    def integer(self, value: int) -> list[Piece]:
        return word(digits_of(value))

    def call(self, node: Call, depth: int) -> list[Piece]:
        arguments = list(node.children)
        if node.head in ("list", "tuple"):
            opening, closing = "[]" if node.head == "list" else "()"
            return [*word(opening), *self.function("", arguments, depth)[1:-1], *word(closing)]
        if node.head.startswith("_"):
            return self.function(node.head, arguments, depth)
        if node.head == "Heaviside":
            return self.function("_step", arguments, depth)
        return self.function(self.library_function(node.head), arguments, depth)

    def library_function(self, head: str) -> str:
        name = {"pow": "power", "Abs": self.absolute, "atan": self.arctangent}.get(head, head)
        return f"{self.module}.{name}"

    def statement(self, start: str, pieces: Sequence[Piece], indent: int = 0) -> list[str]:
        lines = wrap(pieces, WIDTH - indent - len(start))
        if len(lines) == 1:
            return [" " * indent + start + lines[0]]
        return [
            " " * indent + line
            for line in (start + "(", *("    " + each for each in wrap(pieces, WIDTH - indent - 4)), ")")
        ]

    def invocation(self, start: str, arguments: Sequence[Sequence[Piece]]) -> list[str]:
        """A statement that is one call. `start` ends with the name of the function."""
        pieces = list(arguments[0])
        for argument in arguments[1:]:
            pieces += [*word(", "), *breakable(list(argument), 0)]
        if width_of(pieces) + len(start) + 2 <= WIDTH:
            return [f"{start}({text_of(pieces)})"]
        return [start + "(", *("    " + line for line in wrap(pieces, WIDTH - 4)), ")"]

    def returning(self, helper: str, *arguments: str) -> list[str]:
        """The statement that returns what a function of the run-time code makes of these arguments."""
        return self.invocation(f"return {helper}", [loose(argument) for argument in arguments])

    def signature(self, name: str, arguments: Sequence[str], result: str) -> list[str]:
        """The head of a function whose arguments may be of any type."""
        *lines, last = self.invocation(f"def {name}", [loose(f"{each}: Any") for each in arguments] or [[]])
        return [*lines, f"{last} -> {result}:"]


class NumPy(Python):
    """Numbers are doubles."""

    library, absolute, arctangent = "np", "abs", "arctan"

    def coefficient(self, value: Fraction, alone: bool) -> tuple[list[list[Piece]], list[list[Piece]]]:
        if max(value.numerator, value.denominator) <= 2**53:
            return super().coefficient(value, alone)
        if 1e-300 < value < 1e300:
            return [word(repr(float(value)))], []
        rounded = decimal.Context(20).divide(*map(decimal.Decimal, value.as_integer_ratio()))
        if rounded.adjusted() < -4900:  # too small even for a long double
            return [word("0.0")], []
        return [word(f'{self.module}.longdouble("{rounded:e}")')], []


class AnyNumbers(NumPy):
    """For doubles, and for decimals too: `_number` is the type."""

    def name(self, name: str) -> str:
        return decimal_number(sympy.pi).key if name == "pi" else super().name(name)

    def coefficient(self, value: Fraction, alone: bool) -> tuple[list[list[Piece]], list[list[Piece]]]:
        if max(value.numerator, value.denominator) > 2**53:
            return [self.pieces(decimal_number(sympy.Rational(value.numerator, value.denominator)))], []
        if alone and value.denominator != 1:
            return [word(f"_number({digits_of(value.numerator)})")], [self.integer(value.denominator)]
        return super().coefficient(value, alone)

    def call(self, node: Call, depth: int) -> list[Piece]:
        if node.head == "_von_mises_mean":
            return self.function(node.head, [*node.children, Leaf("_number")], depth)
        if node.head in ("list", "tuple") or node.head.startswith("_"):
            return super().call(node, depth)
        if not is_symbolic(node):
            return self.pieces(decimal_number(expand_parts(tree.to_sympy(node, {}))))
        function = Leaf(self.library_function(node.head))
        return self.function("_applied", [function, Leaf("_number"), *node.children], depth)


def decimal_number(number: Expr) -> Node:
    return Leaf(f'_number("{sympy.N(number, _DIGITS)}")')


class Mpmath(Python):
    """Numbers are exact until they meet the working precision."""

    library, absolute, arctangent = "mp", "fabs", "atan"

    def integer(self, value: int) -> list[Piece]:
        digits = digits_of(value)
        if len(digits) <= _BLOCK:
            return word(digits)
        blocks = [breakable(word(f'"{digits[n : n + _BLOCK]}"'), 0)[0] for n in range(0, len(digits), _BLOCK)]
        return [*word("_integer("), *blocks, *word(")")]

    def coefficient(self, value: Fraction, alone: bool) -> tuple[list[list[Piece]], list[list[Piece]]]:
        above, below = super().coefficient(value, alone)
        if alone and below:  # or Python would divide in floating point
            return [word(f"{self.module}.mpf(") + above[0] + word(")")], below
        return above, below


def with_roots(formula: Written, head: str) -> Written:
    """Each square root that is not a plain number becomes a call of `head`. The wave number k keeps its own."""

    def changed(node: Node) -> Node | None:
        if isinstance(node, Bulk):
            return tree.replaced(node.expanded, changed)
        if isinstance(node, Call) and node.head == "sqrt" and node.names:
            return Call(head, [tree.replaced(node.children[0], changed)])
        return None

    definitions = {
        name: node if name == "k" else tree.replaced(node, changed) for name, node in formula.definitions.items()
    }
    return Written(tree.replaced(formula.node, changed), definitions)


def statements(printer: Python, formula: Written) -> list[str]:
    """The lines that define the abbreviations and return the value."""
    body = _Body(printer, 0, itertools.count(1))
    for name, node in formula.definitions.items():
        body.add(f"{printer.name(name)} = ", node)
    body.add("return ", formula.node)
    return body.lines


def definitions(printer: Python, abbreviations: dict[str, Node]) -> list[str]:
    """The lines that only define them."""
    return statements(printer, Written(Leaf("_"), abbreviations))[:-1]


class _Body:
    """The statements of one function: abbreviations, shared subexpressions, inner functions and the result."""

    def __init__(self, printer: Python, indent: int, numbers: Iterator[int]) -> None:
        self.printer, self.indent, self._numbers = printer, indent, numbers
        self.lines: list[str] = []
        self._shared: dict[str, Node] = {}

    def _fresh(self, stem: str) -> str:
        return f"_{stem}{next(self._numbers)}"

    def _assign(self, node: Node) -> Node:
        name = self._fresh("x")
        self.lines += self.printer.statement(f"{name} = ", self.printer.pieces(node), self.indent)
        return Leaf(name)

    def _inner(self, stem: str, variable: str, node: Node) -> Node:
        inner, name = _Body(self.printer, self.indent + 4, self._numbers), self._fresh(stem)
        inner.add("return ", node)
        self.lines += ["", " " * self.indent + f"def {name}({variable}: Any) -> Any:", *inner.lines, ""]
        return Leaf(name)

    def _prepared(self, node: Node, counts: Counter[str]) -> Node:
        if node.key in self._shared:
            return self._shared[node.key]
        if isinstance(node, Bulk):
            return self._prepared(node.expanded, counts)
        if isinstance(node, Call) and node.head == "RootSum":
            term = self._inner("term", "z", node.children[1])
            new: Node = Call(
                "_over_roots", [term, *(self._prepared(c, counts) for c in _coefficients(node.children[0]))]
            )
        elif isinstance(node, Call) and node.head == "Integral":
            new = Call("_integral", [self._inner("integrand", "t_prime", node.children[0]), *node.children[1:]])
        else:
            children = [self._prepared(child, counts) for child in node.children]
            while isinstance(node, Sum) and len(children) > _CHUNK:
                chunks = [children[n : n + _CHUNK] for n in range(0, len(children), _CHUNK)]
                children = [self._assign(Sum(chunk)) if len(chunk) > 1 else chunk[0] for chunk in chunks]
            # The order of the terms is kept: it is the one in the docstring.
            new = Sum(children) if isinstance(node, Sum) else node.rebuilt(children)
        if isinstance(node, Sum | Call) and counts[node.key] > 1:
            new = self._shared[node.key] = self._assign(new)
        return new

    def add(self, start: str, node: Node) -> None:
        counts: Counter[str] = Counter()
        pending = [node]
        while pending:
            counts[(each := pending.pop()).key] += 1
            if counts[each.key] == 1 and not (isinstance(each, Call) and each.head in ("RootSum", "Integral")):
                pending += each.children
        prepared = self._prepared(node, counts)
        self.lines += self.printer.statement(start, self.printer.pieces(prepared), self.indent)


def _coefficients(polynomial: Node) -> list[Node]:
    """Those of a polynomial in z, highest power first."""

    def of(node: Node) -> dict[int, list[Node]]:
        if "z" not in node.names or isinstance(node, Leaf):
            return {1: [tree.number(1)]} if node.key == "z" else {0: [node]}
        table: dict[int, list[Node]] = {}
        if isinstance(node, Sum):
            for power, terms in (item for term in node.children for item in of(term).items()):
                table.setdefault(power, []).extend(terms)
            return table
        number, factors = tree.split(node)
        table = {0: [tree.product(number, [factor for factor in factors if "z" not in factor[0].names])]}
        for base in (base for base, power in factors if "z" in base.names for _ in range(power)):
            left, table = table, {}
            for (m, a), (n, b) in ((x, y) for x in left.items() for y in of(base).items()):
                table.setdefault(m + n, []).append(tree.times(tree.add(a), tree.add(b)))
        return table

    table = of(polynomial)
    return [tree.add(table.get(power, [])) for power in range(max(table), -1, -1)]
