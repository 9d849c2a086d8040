"""The model itself in LaTeX: its table of states, its diagram and its matrices."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import sympy
from sympy import Expr

from orthorun.emit.latex.diagram import Diagram, diagram_of
from orthorun.emit.latex.formulas import Statement, display, environment, inline_math, rows
from orthorun.emit.latex.spelling import SCRIPT, Spelling, escape, state_label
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
_WIDEST_RATE = 6  # em, in a sentence
Columns = dict[
    str, tuple[str, str, Sequence[Expr]]
]  # by heading: the letter and last subscript of an entry, and the values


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

    def indexed(self, stem: str, states: Sequence[int], extra: str = "", stem_width: float = 0.9) -> Piece:
        labels = [self.labels[n] for n in states]
        separator = "," if any(len(label.text) > 1 for label in self.labels) else ""
        index = ",".join(filter(None, (separator.join(label.text for label in labels), extra)))
        return Piece(
            self.spelling.ours(f"{stem}_{{{index}}}"),
            stem_width + SCRIPT * (sum(label.width + 0.3 for label in labels) + len(extra)),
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

    def _state_table(self, motion: Columns) -> dict[str, Any]:
        """The headings, the rows in blocks that fit a page, and the entries that were too wide for it."""
        spec, named = self.walk.written, list[Statement]()
        state = self.spelling.states[0]
        columns = dict(motion)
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
        wide = display(named, self.spelling, self.width) if named else ""
        return {"headings": [state, *columns], "tables": blocks, "wide_entries": wide}

    def _diagram(self) -> Diagram | None:
        def label(weight: Expr) -> Piece:
            return inline_math(self.node(weight, every=True), self.spelling)

        spec, states = self.walk.spec, range(self.walk.size)
        links = {
            (n, m): self.walk.written.weights[m][n]
            for n in states
            for m in states
            if spec.weights[m][n] != 0 and (n != m or spec.alpha)
        }
        return diagram_of(self.walk, self.labels, links, label)

    def matrix(self, stem: str, entries: list[list[Node]], factor: Node, label: str) -> str:
        """Whole if it fits. Otherwise long entries get names, then the columns come in blocks."""
        size, name = len(entries), self.spelling.ours(stem)
        stem, stem_width = (f"({stem})", 2.4) if "_" in stem else (stem, 0.9)  # as in (Q_n)_{12}
        if size > _LARGEST_MATRIX:
            statements = [
                Statement(self.indexed(stem, [m, n], stem_width=stem_width), tree.times(factor, entry))
                for m, row in enumerate(entries)
                for n, entry in enumerate(row)
                if entry.key != "0"
            ]
            last = Statement(
                Piece(rf"\text{{other }}{stem}_{{{' '.join(self.spelling.states)}}}", 5), tree.number(0), label
            )
            return display([*statements, last], self.spelling, self.width)
        front = Piece("", 0) if factor.key == "1" else inline_math(factor, self.spelling, slash=False)
        room = self.width - front.width - 3.7 - stem_width
        for limit in (room, 6.5, 5, 3.5):
            named: list[Statement] = []
            cells = [
                [
                    self._cell(entry, min(limit, room - 3), self.indexed(stem, [m, n], stem_width=stem_width), named)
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
            columns = f"[{block[0] + 1}\\text{{--}}{block[-1] + 1}]"
            left = f"{self.spelling.ours(stem)}_{{{columns}}}" if len(blocks) > 1 else name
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
        return self.matrix(r"\Gamma" if spec.alpha else "W", entries, factor, label)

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
        return self.matrix("A", entries, tree.number(1), label)

    def states(self, motion: Columns) -> dict[str, Any]:
        """What a template is told of the states of either kind of walk. `motion` has the first columns of the table."""
        walk, spec = self.walk, self.walk.written
        return {
            "size": walk.size,
            "dimension": walk.dimension,
            "by_rates": spec.alpha is None,
            "thermal": any(value != 0 for value in spec.diffusivity),
            "stationary_start": spec.initial is None,
            "state_names": [escape(state) for state in spec.states] if self.numbered else [],
            **self._state_table(motion),
        }

    def context(self, label: str) -> dict[str, Any]:
        """Of a walk with one velocity for each state. `label` is that of its matrix of transitions."""
        spec, state = self.walk.written, self.spelling.states[0]
        named: list[Statement] = []

        def rate(value: Expr, name: str) -> str:
            return self._cell(self.node(value), _WIDEST_RATE, Piece(name, 1.3), named).text

        velocities: Columns = {
            f"v_{{{state},{axis}}}": ("v", axis, along) for axis, along in zip(AXES, zip(*spec.velocities))
        }
        return self.states(velocities) | {
            "alpha": rate(spec.alpha[0], rf"\alpha_{{{state}}}") if spec.alpha and len(set(spec.alpha)) == 1 else None,
            "reset": rate(spec.reset, self.spelling.ours("r_{0}")) if spec.reset != 0 else None,
            "wide_rates": named,
            "diagram": self._diagram(),
            "transitions": self.transitions(label),
        }
