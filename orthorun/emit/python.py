"""Stand-alone Python modules, for NumPy or mpmath."""

import keyword
import re
import textwrap
from collections import Counter
from collections.abc import Iterable, Sequence
from fractions import Fraction
from pathlib import Path
from typing import Any

from sympy import Expr

from orthorun.algebra import tree
from orthorun.algebra.tree import Bulk, Call, Leaf, Node, Sum
from orthorun.emit import templating
from orthorun.emit.infix import Infix, word
from orthorun.emit.wrapping import Piece, breakable, wrap
from orthorun.errors import InputError
from orthorun.model.walk import Walk
from orthorun.reading.text import plain
from orthorun.theory.expansion import squared_radius
from orthorun.theory.moments import partitions
from orthorun.theory.quantities import Quantity, Theory, default_names
from orthorun.theory.report import Report, Result, report

_WIDTH = 104
_CHUNK = 30  # terms in one statement: Python's compiler overflows on a sum of thousands
_LONGEST_DOCSTRING = 6000


def _identifiers(names: Iterable[str]) -> dict[str, str]:
    """Valid and distinct Python names. Those that are valid already keep their spelling."""
    found = {name: name for name in names}
    for name in found:
        if keyword.iskeyword(name) or not (name.isascii() and name.isidentifier()):
            new = re.sub(r"\W", "_", plain(name).replace("+", "plus").replace("-", "minus"), flags=re.ASCII)
            while keyword.iskeyword(new) or new in found.values():
                new += "_"
            found[name] = new
    return found


def _calls(node: Node, *heads: str) -> list[Call]:
    return [each for each in tree.walk(node) if isinstance(each, Call) and each.head in heads]


class _Python(Infix):
    times, over, caret = " * ", " / ", "**"

    def __init__(self, names: dict[str, str], module: str, exact: bool) -> None:
        self.names, self.module, self.exact = names, module, exact
        self.root = "sqrt"  # what a square root is called in the formula at hand

    def name(self, name: str) -> str:
        return {"I": "1j", "pi": f"{self.module}.pi"}.get(name) or self.names.get(name, name)

    def integer(self, value: int) -> list[Piece]:
        digits = str(value)
        if len(digits) <= 80:
            return word(digits)
        blocks = [breakable(word(f'"{digits[n : n + 80]}" '), 0)[0] for n in range(0, len(digits), 80)]
        return [*word(f"{self.module}.mpf("), *blocks, *word(")")]

    def coefficient(self, value: Fraction, alone: bool) -> tuple[list[list[Piece]], list[list[Piece]]]:
        if not self.exact and max(value.numerator, value.denominator) > 2**53:
            return [word(repr(float(value)))], []
        above, below = super().coefficient(value, alone)
        if self.exact and alone and below:  # or Python would divide in floating point
            return [word(f"{self.module}.mpf(") + above[0] + word(")")], below
        return above, below

    def call(self, node: Call, depth: int) -> list[Piece]:
        arguments = list(node.children)
        if node.head == "pow":
            return self.function(f"{self.module}.power", arguments, depth)
        if node.head == "sqrt" and self.root != "sqrt" and node.names:
            return self.function(self.root, arguments, depth)
        if node.head in ("Heaviside", "besseli") or node.head.startswith("_"):
            helpers = {"Heaviside": "_step", "besseli": f"{self.module}.besseli"}
            return self.function(helpers.get(node.head, node.head), arguments, depth)
        name = ("fabs" if self.exact else "abs") if node.head == "Abs" else node.head
        return self.function(f"{self.module}.{name}", arguments, depth)

    def statement(self, start: str, pieces: Sequence[Piece], indent: int = 0) -> list[str]:
        lines = wrap(pieces, _WIDTH - indent - len(start))
        if len(lines) == 1:
            return [" " * indent + start + lines[0]]
        return [" " * indent + line for line in (start + "(", *("    " + each for each in wrap(pieces, _WIDTH - indent - 4)), ")")]


def _balanced(node: Node) -> Node:
    """Move huge integers out of the brackets, where they cancel before they can overflow a float."""
    if isinstance(node, Bulk):
        return _balanced(node.expanded)
    node = node.rebuilt([_balanced(child) for child in node.children])
    if isinstance(node, Sum) and (largest := max(abs(tree.split(term)[0]) for term in node.children)) > 10**18:
        return tree.product(largest, [(tree.add(tree.product(1 / largest, [(term, 1)]) for term in node.children), 1)])
    return node


def _scaled_bessels(node: Node) -> Node:
    """Move the growth of each Bessel function into the exponential beside it: e^{-z} I₀(z) overflows at z = 720."""
    number, factors = tree.split(node)
    growths, scaled = [], []
    for base, power in factors:
        if isinstance(base, Call) and base.head == "exp":
            growths.append(tree.product(power, [(base.children[0], 1)]))
            continue
        if outer := [call for call in _calls(base, "besseli") if "t_prime" not in call.names]:
            growth = outer[0].children[1]
            growths.append(tree.product(power, [(growth, 1)]))

            def shifted(each: Node, by: Node = growth) -> Node | None:
                return Call("_bessel", [*each.children, by]) if isinstance(each, Call) and each.head == "besseli" else None

            base = tree.replaced(base, shifted)
        scaled.append((base, power))
    return tree.product(number, [*scaled, (Call("exp", [tree.add(growths)]), 1)]) if growths else node


class _Body:
    """The statements of one function: abbreviations, shared subexpressions, inner functions and the result."""

    def __init__(self, printer: _Python, indent: int = 0, count: list[int] | None = None) -> None:
        self.printer, self.indent = printer, indent
        self.lines: list[str] = []
        self._count = count or [0]
        self._shared: dict[str, Node] = {}

    def _fresh(self, stem: str) -> str:
        self._count[0] += 1
        return f"_{stem}{self._count[0]}"

    def _assign(self, node: Node) -> Node:
        name = self._fresh("x")
        self.lines += self.printer.statement(f"{name} = ", self.printer.pieces(node), self.indent)
        return Leaf(name)

    def _inner(self, stem: str, variable: str, node: Node) -> Node:
        inner, name = _Body(self.printer, self.indent + 4, self._count), self._fresh(stem)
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
            new: Node = Call("_over_roots", [term, *(self._prepared(c, counts) for c in _coefficients(node.children[0]))])
        elif isinstance(node, Call) and node.head == "Integral":
            new = Call("_integral", [self._inner("integrand", "t_prime", node.children[0]), *node.children[1:]])
        else:
            children = [self._prepared(child, counts) for child in node.children]
            while isinstance(node, Sum) and len(children) > _CHUNK:
                children = [self._assign(Sum(children[n : n + _CHUNK])) for n in range(0, len(children) - 1, _CHUNK)] + children[len(children) - (len(children) % _CHUNK == 1) :]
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


class _Module:
    def __init__(self, theory: Theory, derived: Report, exact: bool) -> None:
        self.theory, self.report, self.exact = theory, derived, exact
        self.parameters = [parameter.name for parameter in derived.walk.parameters]
        names = _identifiers([*self.parameters, *derived.names.definitions])
        module = "mp" if exact else "np"
        self.printer = _Python(names, "_" * (module in names) + module, exact)
        self.functions = _identifiers(result.quantity.name for result in derived.results)

    def _docstring(self, result: Result) -> list[str]:
        printer = Infix()
        printer.caret = "**"
        formulas = {self.functions[result.quantity.name]: result.node, **self.report.names.needed([result.node])}
        if sum(len(node.key) for node in formulas.values()) > _LONGEST_DOCSTRING:
            formulas = dict(list(formulas.items())[: len(result.node.key) <= _LONGEST_DOCSTRING])
        lines = []
        for name, node in formulas.items():
            lines += textwrap.wrap(f"{name} = {node.key}", _WIDTH, subsequent_indent="    ", break_on_hyphens=False)
        lines = lines or ["The formula is too long to repeat here; it stands in the body."]
        note = plain(result.note)
        return lines + ["", *textwrap.wrap(f"Note: {note}.", _WIDTH)] * bool(note)

    def _body(self, nodes: Sequence[Node], density: bool = False) -> list[str]:
        body, definitions = _Body(self.printer), self.report.names.needed(nodes)
        if not self.exact:
            nodes, definitions = [*map(_balanced, nodes)], {name: _balanced(node) for name, node in definitions.items()}
        complex_roots = any(_calls(node, "cosh", "sinh") for node in nodes)
        self.printer.root = "_front" if density else "_complex_root" if complex_roots and not self.exact else "sqrt"
        if "k" in definitions:  # only its even powers occur, so a complex wave vector is safe
            self.printer.root, root = "sqrt", self.printer.root
            body.add("k = ", definitions.pop("k"))
            self.printer.root = root
        for name, node in definitions.items():
            body.add(f"{self.printer.name(name)} = ", node)
        if len(nodes) == 1:
            body.add("return ", _scaled_bessels(nodes[0]) if density and not self.exact else nodes[0])
            return body.lines
        return body.lines + self.printer.statement("return ", self.printer.function("", list(nodes), 0))

    def _fallback(self, quantity: Quantity) -> str:
        """How the Markov chain itself gives this function of time, where the closed form loses digits."""
        name, index, axes = quantity.family.name, quantity.index, range(quantity.dimension)
        if quantity.family.variables != "t" or name not in ("msd", "mean", "moment", "cumulant", "vacf"):
            return ""
        if name == "vacf":
            return f"_Correlation({index[0]}, {index[1]})"
        if name == "cumulant" and sum(index[0]) > 1:
            return f"_Cumulant({partitions(index[0])})"
        powers = squared_radius(self.theory.system) if name == "msd" else [tuple(int(n == index[0]) for n in axes)] if name == "mean" else index
        return f"_Moments({', '.join(map(str, powers))})"

    def function(self, result: Result) -> dict[str, Any]:
        quantity, nodes = result.quantity, [result.node, *self.report.names.needed([result.node]).values()]
        density, fallback = quantity.family.name in ("density", "marginal"), self._fallback(quantity)
        kind = "density" if density else "time" if fallback else "scattering" if quantity.name == "scattering" else "plain"
        singular = [node for position, mass in result.atoms for node in (*position, mass)]
        return {
            "name": self.functions[quantity.name],
            "title": quantity.family.title[0].upper() + quantity.family.title[1:],
            "variables": [variable.name for variable in quantity.variables],
            "docstring": self._docstring(result),
            "kind": kind,
            "fallback": textwrap.wrap(fallback, _WIDTH - 8),
            "complex": any("I" in node.names for node in nodes),
            "body": self._body([result.node], density) if kind != "scattering" else [],
            "atoms": self._body(singular) if singular else [],
            "atom_size": len(quantity.variables),
        }

    def expression(self, value: Expr) -> list[Piece]:
        self.printer.root = "sqrt"
        return self.printer.pieces(tree.from_sympy(value))

    def requirements(self) -> list[str]:
        """One line for each rate or probability that the parameters could make negative."""
        entries = {value: what for what, value in reversed(list(self.report.walk.spec.nonnegative())) if value.free_symbols}
        lines = []
        for value, what in reversed(entries.items()):
            label = f"{what}, {tree.from_sympy(value).key},"
            pieces = [*word("_require("), *breakable(word(ascii(label if len(label) < 80 else what[:60]) + ", "), 0)]
            lines += self.printer.statement("", [*pieces, *breakable(self.expression(value), 0), *word(")")])
        return lines

    def chain(self) -> list[str]:
        """The statements that fill the arrays of the Markov chain."""
        spec, size = self.report.walk.spec, self.report.walk.size
        every = "" if self.exact else ":, "  # NumPy's arrays have one more axis, for the sets of parameters
        rates = ((m, n, rate) for m, row in enumerate(self.report.walk.generator) for n, rate in enumerate(row))
        cells = {f"rates[{every}{m}, {n}]": rate for m, n, rate in rates if m != n}
        cells |= {f"rates[{every}{size}, {n}]": spec.reset for n in range(size)}
        for n, vector in enumerate(spec.velocities):
            cells |= {f"velocity[{every}{axis}, {n}]": v for axis, v in enumerate(vector)}
        cells |= {f"diffusivity[{every}{n}]": value for n, value in enumerate(spec.diffusivity)}
        cells |= {f"start[{every}{n}]": value for n, value in enumerate(spec.initial or ())}
        statements = (self.printer.statement(f"_{cell} = ", self.expression(v)) for cell, v in cells.items() if v != 0)
        return [line for statement in statements for line in statement]


def module(walk: Walk, named: Sequence[str] = (), backend: str = "numpy", templates: Path | None = None) -> str:
    if "pde" in named:
        raise InputError("pde is an equation, not a number; ask for determinant instead")
    theory = Theory(walk)
    derived = report(theory, [] if named else [*default_names(walk), "scattering"], named)
    writer = _Module(theory, derived, backend == "mpmath")
    functions = [writer.function(result) for result in derived.results]
    text = "\n".join(line for each in functions for line in (*each["body"], *each["fallback"]))
    conditions = (node.key + {"positive": " > 0", "nonzero": " != 0"}.get(kind, " has distinct roots") for node, kind in derived.conditions)
    return templating.render(
        f"{backend}.py.j2",
        templates,
        name=ascii(walk.spec.name),
        states=[ascii(state) for state in walk.spec.states],
        parameters=[writer.printer.name(name) for name in writer.parameters],
        alias=writer.printer.module,
        functions=functions,
        kinds={each["kind"] for each in functions},
        uses=set(re.findall(r"\b_(\w+)\(", text)),
        requirements=writer.requirements(),
        chain=writer.chain(),
        size=walk.size,
        dimension=walk.dimension,
        resets=walk.spec.reset != 0,
        stationary_start=walk.spec.initial is None,
        conditions=[line for condition in conditions if len(condition) < 400 for line in textwrap.wrap(condition, _WIDTH)],
        missing=list(derived.missing),
    )
