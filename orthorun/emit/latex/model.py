"""The model itself in LaTeX: its table of states, its diagram and its matrices."""

import math
from collections.abc import Sequence
from fractions import Fraction

import sympy
from sympy import Expr

from orthorun.emit.latex.diagram import Diagram, diagram_of
from orthorun.emit.latex.formulas import Statement, display, environment, inline_math, rows
from orthorun.emit.latex.spelling import SCRIPT, Spelling, state_label
from orthorun.emit.wrapping import Piece
from orthorun.forms import tree
from orthorun.forms.common_factors import CommonFactors
from orthorun.forms.decimals import rounding
from orthorun.forms.tree import Node
from orthorun.model.walk import Walk
from orthorun.symbols import AXES, s
from orthorun.theory.states.propagator import motion_matrix

_GAP = 0.8  # em between the columns of a matrix
_LARGEST_MATRIX = 20
_TABLE_ROWS = 24


class ModelPrinter:
    def __init__(self, walk: Walk, spelling: Spelling, width: float, digits: int | None = None) -> None:
        self.walk, self.spelling, self.width, self.digits = walk, spelling, width, digits
        self.labels = [state_label(state) for state in walk.spec.states]
        self.numbered = max(label.width for label in self.labels) > 3.2  # long names would not fit in subscripts
        if self.numbered:
            self.labels = [state_label(str(n + 1)) for n in range(walk.size)]
        elif walk.spec.walls and any(spelling.is_taken(label.text) for label in self.labels):  # as in u_L(L)
            self.labels = [label._replace(text=rf"\mathrm{{{label.text}}}") for label in self.labels]
        self._gather = CommonFactors()

    def node(self, value: Expr, every: bool = False) -> Node:
        """With `every`, even a short fraction is a decimal if the results are."""
        if self.digits:
            return rounding.entry(value, self.digits, every)
        return tree.from_sympy(value, join=self._gather)

    def indexed(self, stem: str, states: Sequence[int], extra: str = "") -> Piece:
        labels = [self.labels[n] for n in states]
        separator = "," if any(len(label.text) > 1 for label in self.labels) else ""
        index = ",".join(filter(None, (separator.join(label.text for label in labels), extra)))
        return Piece(
            self.spelling.ours(f"{stem}_{{{index}}}"),
            0.9 + SCRIPT * (sum(label.width + 0.3 for label in labels) + len(extra)),
        )

    def rate(self, origin: int, target: int) -> Expr:
        """Of a jump, in the author's own symbols."""
        spec = self.walk.written
        return spec.weights[target][origin] * (spec.alpha[origin] if spec.alpha else 1)

    def leaving(self, state: int) -> Expr:
        """The rate of all the jumps to other states."""
        spec = self.walk.written
        staying = spec.weights[state][state]
        return (
            spec.alpha[state] * (1 - staying) if spec.alpha else sympy.Add(*(r[state] for r in spec.weights)) - staying
        )

    def _cell(self, node: Node, room: float, name: Piece, named: list[Statement]) -> Piece:
        if (piece := inline_math(node, self.spelling)).width <= max(room, name.width):
            return piece
        named.append(Statement(name, node))
        return name

    def state_table(self) -> tuple[list[str], list[list[list[str]]], str]:
        """The headings, the rows in blocks that fit a page, and the entries that were too wide for it."""
        spec, named = self.walk.written, list[Statement]()
        state = self.spelling.states[0]
        columns = {f"v_{{{state},{axis}}}": ("v", axis, along) for axis, along in zip(AXES, zip(*spec.velocities))}
        if spec.alpha and len(set(spec.alpha)) > 1:
            columns[rf"\alpha_{{{state}}}"] = (r"\alpha", "", spec.alpha)
        if any(value != 0 for value in spec.diffusivity):
            columns[f"D_{{{state}}}"] = ("D", "", spec.diffusivity)
        if self.walk.spec.initial:
            columns[f"p_{{{state},0}}"] = ("p", "0", self.walk.spec.initial)
        room = (self.width - 3.5) / len(columns) - 1.2
        cells = [
            [
                self._cell(self.node(values[n]), room, self.indexed(stem, [n], extra), named).text
                for stem, extra, values in columns.values()
            ]
            for n in range(self.walk.size)
        ]
        table = [[label.text, *row] for label, row in zip(self.labels, cells)]
        blocks = [table[n : n + _TABLE_ROWS] for n in range(0, len(table), _TABLE_ROWS)]
        return [state, *columns], blocks, display(named, self.spelling, self.width) if named else ""

    def diagram(self) -> Diagram | None:
        def label(weight: Expr) -> Piece:
            return inline_math(self.node(weight, every=True), self.spelling)

        return diagram_of(self.walk, self.labels, label)

    def _matrix(self, stem: str, entries: list[list[Node]], factor: Node, label: str) -> str:
        """Whole if it fits. Otherwise long entries get names, then the columns come in blocks."""
        size, name = len(entries), self.spelling.ours(stem)
        if size > _LARGEST_MATRIX:
            statements = [
                Statement(self.indexed(stem, [m, n]), tree.times(factor, entry))
                for m, row in enumerate(entries)
                for n, entry in enumerate(row)
                if entry.key != "0"
            ]
            last = Statement(
                Piece(rf"\text{{other }}{stem}_{{{' '.join(self.spelling.states)}}}", 5), tree.number(0), label
            )
            return display([*statements, last], self.spelling, self.width)
        front = Piece("", 0) if factor.key == "1" else inline_math(factor, self.spelling, slash=False)
        room = self.width - front.width - 4.6
        for limit in (room, 6.5, 5, 3.5):
            named: list[Statement] = []
            cells = [
                [
                    self._cell(entry, min(limit, room - 3), self.indexed(stem, [m, n]), named)
                    for n, entry in enumerate(row)
                ]
                for m, row in enumerate(entries)
            ]
            widths = [max(cell.width for cell in column) + _GAP for column in zip(*cells)]
            if sum(widths) <= room or (size > 6 and limit <= 5):
                break
        blocks: list[list[int]] = [[]]
        for n, width in enumerate(widths):
            if sum(widths) > room and blocks[-1] and sum(widths[m] for m in blocks[-1]) + width > room - 2.5:
                blocks.append([])
            blocks[-1].append(n)
        lines = []
        for block in blocks:
            left = f"{name}_{{[{block[0] + 1}\\text{{--}}{block[-1] + 1}]}}" if len(blocks) > 1 else name
            body = " \\\\\n".join("    " + " & ".join(row[n].text for n in block) for row in cells)
            array = f"\\left(\\begin{{array}}{{@{{}}{'c' * len(block)}@{{}}}}\n{body}\n  \\end{{array}}\\right)"
            final = block is blocks[-1]
            lines.append(
                (f"&{left} = {front.text}{array}{'.' if final and not named else ','}", label if final else "")
            )
        text = environment(lines + (rows(named, self.spelling, self.width, ".", flush=True) if named else []))
        return f"{text}\nThe subscripts in brackets give the columns shown." if len(blocks) > 1 else text

    def transitions(self, label: str) -> str:
        """Γ, or the rates W, with the common factor in front."""
        spec = self.walk.written
        entries = [[self.node(weight, every=True) for weight in row] for row in spec.weights]
        filled = [tree.split(entry) for row in entries for entry in row if entry.key != "0"]
        number = Fraction(
            math.gcd(*(v.numerator for v, _ in filled)) or 1, math.lcm(*(v.denominator for v, _ in filled))
        )
        shared = [
            f
            for f in (filled[0][1] if filled else ())
            if all((f[0].key, f[1]) in [(b.key, p) for b, p in fs] for _, fs in filled)
        ]
        factor = tree.product(number if number.denominator <= 10_000 else 1, shared)
        factor = factor if inline_math(factor, self.spelling, slash=False).width < 6 else tree.number(1)
        entries = [[tree.product(1, [(entry, 1), (factor, -1)]) for entry in row] for row in entries]
        return self._matrix(r"\Gamma" if spec.alpha else "W", entries, factor, label)

    def system(self, label: str) -> str:
        """A, in the author's own symbols."""
        motion, states = motion_matrix(self.walk.written), range(self.walk.size)
        if self.digits:  # a second page of the same decimals would say nothing
            diagonal = tree.Call("diag", [self.node(motion[n, n]) for n in states])
            node = tree.Sum([tree.Leaf("s"), tree.negated(tree.Leaf("Q")), diagonal])
            return display([Statement(Piece(self.spelling.ours("A"), 0.8), node, label)], self.spelling, self.width)
        entries = [[tree.negated(self.node(self.rate(n, m))) for n in states] for m in states]
        for m in states:
            entries[m][m] = tree.add([tree.from_sympy(s + motion[m, m]), self.node(self.leaving(m))])
        return self._matrix("A", entries, tree.number(1), label)
