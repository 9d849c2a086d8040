"""Walks with a continuous heading in LaTeX: the letters of their section, and each walk's turns and its matrix Q_n."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

import sympy
from sympy import Expr

from orthorun.emit.latex import formulas, sketches
from orthorun.emit.latex.diagram import Diagram, diagram_of
from orthorun.emit.latex.formulas import Statement, Unknown
from orthorun.emit.latex.model import Columns
from orthorun.emit.latex.results import Writer, names_of, shared_symbol
from orthorun.emit.latex.spelling import Spelling, measured
from orthorun.emit.latex.terms import ONE, ZERO, minus, times, total
from orthorun.emit.latex.turns import MOST_LISTED, TurnPrinter, general_mean
from orthorun.emit.wrapping import Piece
from orthorun.forms import tree
from orthorun.forms.tree import Node
from orthorun.model.heading import Transition
from orthorun.model.turns import NO_TURN, Turn
from orthorun.theory.family import Observable, Regime
from orthorun.theory.headings.means import NamedMean, TurningMeans

_WIDEST_VALUE = 9  # em, within a sentence
_MOST_IN_A_SENTENCE = 6  # transitions
_MOST_WRITTEN_OUT = 4  # states; for more, the general equation says it better than the matrix


def _letters(spelling: Spelling, abbreviations: Iterable[str]) -> dict[str, str]:
    """Our symbols in the method, by their meaning. They give way to the abbreviations of the results too."""
    unused = Spelling(abbreviations, spelling.names).unused
    return {
        "heading": spelling.heading,
        "turn": spelling.turn,
        "harmonic": spelling.harmonic,
        "legendre": spelling.letter("P"),
        "angle": unused(r"\theta", r"\chi", r"\vartheta"),
        "order": unused("j", "a", "N", r"\jmath"),
        "density": unused(r"\Psi", r"\varrho"),
        "generator": unused("Q", r"\mathcal{Q}"),
        "rate": unused("W", r"\mathcal{W}"),
        "spin": unused(r"\omega", r"\Omega", r"\varpi"),
        "basis": unused("Y", r"\mathcal{Y}"),
        "moment": unused("M", r"\mathcal{M}"),
        "mode": unused("f", r"\Phi", r"\mathcal{F}"),
        "run": unused("G", r"\mathcal{G}"),
        "decay": unused(r"\zeta", r"\eta", r"\mathcal{Z}"),
        "long_value": unused("w", r"\xi", r"\mathcal{X}"),
    }


class HeadingPrinter:
    def __init__(self, writer: Writer, letters: dict[str, str]) -> None:
        self.writer, self.model, self.letters = writer, writer.model, letters
        self.walk, self.spec = writer.report.walk, writer.report.walk.spec
        assert self.spec.heading is not None
        self.heading = self.spec.heading
        self.turns = TurnPrinter(self.heading, writer.spelling, self._math)
        self._named: dict[Expr, Statement] = {}  # the values that are too long for a sentence

    def _piece(self, value: Expr) -> Piece:
        node = self.model.node(value)
        if (piece := formulas.inline_math(node, self.writer.spelling)).width <= _WIDEST_VALUE:
            return piece
        name = Piece(f"{self.letters['long_value']}_{{{len(self._named) + 1}}}", 1.6)
        return self._named.setdefault(value, Statement(name, node)).left or name

    def _math(self, value: Expr) -> str:
        return self._piece(value).text

    def _unless_zero(self, value: Expr) -> str:
        return self._math(value) if value != 0 else ""

    def rate(self, transition: Transition) -> Expr:
        return transition.weight * (self.spec.alpha[transition.origin] if self.spec.alpha else 1)

    def _diagonal(self, state: int) -> Node:
        """The losses to rotation and to the jumps, less what a turn within the state keeps."""
        n, heading = self.letters["harmonic"], self.heading
        decay = f"{n}^{{2}}" if heading.dimension == 2 else f"{n}({n} + 1)"
        losses = [
            self._with_front(decay, heading.rotational_diffusivity[state]),
            self._with_front(rf"\mathrm{{i}} {n}", heading.angular_velocity[state]),
        ]
        leaving = [each for each in heading.transitions if each.origin == state and each.target != state]
        losses.append(self.model.node(sympy.factor_terms(sympy.Add(*map(self.rate, leaving)))))
        for each in heading.transitions:
            if each.origin == each.target == state and each.turn != NO_TURN:
                rate, kept = self.model.node(self.rate(each)), self.turns.factor(each.turn)
                number, factors = tree.split(rate)
                losses.append(
                    rate if kept is ZERO else tree.Product(number, [*factors, (total([ONE, minus(kept)]), 1)])
                )
        whole = total(losses)
        return (
            total(map(minus, whole.children if isinstance(whole, tree.Sum) else [whole])) if whole is not ZERO else ZERO
        )

    def _with_front(self, front: str, value: Expr) -> Node:
        number, factors = tree.split(self.model.node(value))
        return tree.Product(number, [(Unknown(measured(front)), 1), *factors]) if number else ZERO

    def _gain(self, transition: Transition) -> Node:
        rate, factor = self.model.node(self.rate(transition)), self.turns.factor(transition.turn)
        if factor is ZERO:
            return ZERO
        return rate if factor is ONE else times(rate, factor)

    def generator(self) -> list[list[Node]]:
        """Q_n for n ≥ 1, with the mean of each law as a symbol."""
        states, transitions = range(self.walk.size), self.heading.transitions

        def entry(target: int, origin: int) -> Node:
            if target == origin:
                return self._diagonal(origin)
            return total(self._gain(each) for each in transitions if (each.origin, each.target) == (origin, target))

        return [[entry(target, origin) for origin in states] for target in states]

    def _generator_display(self) -> str:
        if self.walk.size > _MOST_WRITTEN_OUT:
            return ""
        name, label = f"{self.letters['generator']}_{{{self.letters['harmonic']}}}", self.writer.label("Q")
        if self.walk.size == 1:
            return self.writer.display([Statement(Piece(name, 1.4), self.generator()[0][0], label)])
        return self.model.matrix(name, self.generator(), ONE, label)

    def _diagram(self) -> Diagram | None:
        def label(link: Sequence[tuple[Expr, Turn]]) -> Piece:
            """The weight above its turn; or, for a mixture, each weight beside its turn."""
            lines = []
            for weight, turn in link:
                value = formulas.inline_math(self.model.node(weight, every=True), self.writer.spelling)
                name = measured(self.turns.name(turn))
                beside = Piece(rf"{value.text},\ {name.text}", value.width + name.width)
                lines += [beside] if len(link) > 1 else [value, name]
            text = r" \\ ".join(line.text for line in lines)
            return Piece(rf"\begin{{array}}{{@{{}}c@{{}}}}{text}\end{{array}}", max(line.width for line in lines))

        links: dict[tuple[int, int], list[tuple[Expr, Turn]]] = {}
        for each in self.heading.transitions:
            links.setdefault((each.origin, each.target), []).append((each.weight, each.turn))
        return diagram_of(self.walk, self.model.labels, links, label) if links and self.walk.size > 1 else None

    def _named_means(self) -> list[str]:
        """Equations that say which of the abbreviations in the results are means."""
        theirs = [*names_of(self.walk), *map(str, (*self.spec.definitions, *self.spec.settings))]
        used, found = self.writer.report.definitions, []
        for part in TurningMeans(self.heading, self.spec.states).expressions:
            if not isinstance(part, NamedMean) or not part.label or part.label.text not in used:
                continue
            # Where the author has a c_1 or a c1, ours are renumbered, and the label no longer tells which is which.
            if not any(re.match(rf"{part.label.stem}_?[0-9]", name) for name in theirs):
                mean = self.turns.mean(part.turn, part.harmonic, part.is_sine)
                found.append(f"{self.writer.spelling(part.label.text)[0].text} = {mean}")
        return found

    def _law(self, turn: Turn) -> dict[str, Any]:
        """With the transitions that follow it: a few for a sentence, or else a display of them."""
        own, labels = [each for each in self.heading.transitions if each.turn == turn], self.model.labels
        arrows = [
            Piece(rf"{origin.text} \to {target.text}", origin.width + target.width + 1.6)
            for origin, target in ((labels[each.origin], labels[each.target]) for each in own)
        ]
        law = self.turns.context(turn) | {"transitions": [], "listed": []}
        if self.walk.size == 1:
            law["transitions"] = [("", self._math(sympy.Add(*map(self.rate, own))))]
        elif self.spec.alpha is None and len(own) <= _MOST_IN_A_SENTENCE:
            law["transitions"] = [(arrow.text, self._math(each.weight)) for arrow, each in zip(arrows, own)]
        elif self.spec.alpha is None:
            rates = (self.model.node(each.weight) for each in own)
            law["listed"] = [Statement(arrow, rate, relation=":") for arrow, rate in zip(arrows, rates)]
        law["histogram"] = sketches.histogram(turn, self.heading.dimension) if law["more"] > MOST_LISTED else []
        return law

    def _columns(self) -> Columns:
        state, heading, spin = self.writer.spelling.states[0], self.heading, self.letters["spin"]
        columns: Columns = {f"v_{{{state}}}": ("v", "", heading.speeds)}
        if any(value != 0 for value in heading.rotational_diffusivity):
            columns[f"D_{{{state},r}}"] = ("D", "r", heading.rotational_diffusivity)
        if any(value != 0 for value in heading.angular_velocity):
            columns[f"{spin}_{{{state}}}"] = (spin, "", heading.angular_velocity)
        return columns

    def motion(self) -> dict[str, Expr]:
        """The values of a walk with one state."""
        return {
            "speed": self.heading.speeds[0],
            "rotational": self.heading.rotational_diffusivity[0],
            "spin": self.heading.angular_velocity[0],
            "thermal": self.spec.diffusivity[0],
        }

    def context(self) -> dict[str, Any]:
        spec, heading, is_single = self.spec, self.heading, self.walk.size == 1
        families = [result.quantity.family for result in self.writer.report.results]
        has_matrix = spec.alpha is not None and not is_single
        return self.model.states(self._columns()) | {
            "motion": {key: self._unless_zero(value) for key, value in self.motion().items()} if is_single else {},
            "alpha": self._math(spec.alpha[0]) if spec.alpha and len(set(spec.alpha)) == 1 else "",
            "stiffness": self._unless_zero(spec.trap),
            "reset": self._unless_zero(spec.reset),
            "rotational": any(value != 0 for value in heading.rotational_diffusivity),
            "spins": any(value != 0 for value in heading.angular_velocity),
            "is_chiral": heading.is_chiral,
            "starts_along_x": heading.starts_along_x,
            "has_mixtures": len({(each.origin, each.target) for each in heading.transitions})
            < len(heading.transitions),
            "has_idle_jumps": any(each.origin == each.target and each.turn == NO_TURN for each in heading.transitions),
            "has_propagator": any(
                each.observable is Observable.PROPAGATOR and each.regime is Regime.ALL_TIMES for each in families
            ),
            "laws": [*map(self._law, heading.laws)],
            "named_means": self._named_means(),
            "diagram": self._diagram(),
            "path": sketches.path(heading) if is_single else None,
            "transitions": self.model.transitions(self.writer.label("Gamma")) if has_matrix else "",
            "generator": self._generator_display(),
            "long_values": [*self._named.values()],  # last, since the entries above add to them
        }


def _symbols(printers: Sequence[HeadingPrinter], spelling: Spelling, letters: dict[str, str]) -> dict[str, str]:
    """The symbols of the general equation. Those without an index are the author's, if all the walks agree on one."""
    writers, state = [each.writer for each in printers], spelling.states[0]
    symbols = {
        "stiffness": shared_symbol(writers, [each.spec.trap for each in printers]) or spelling.letter("K"),
        "reset": shared_symbol(writers, [each.spec.reset for each in printers]) or spelling.ours("r_{0}"),
    }
    if any(each.walk.size > 1 for each in printers):
        stems = {"speed": "v", "spin": letters["spin"], "thermal": "D"}
        indexed = {key: f"{stem}_{{{state}}}" for key, stem in stems.items()}
        return symbols | indexed | {"rotational": f"D_{{{state},r}}", "rate": letters["rate"]}
    ours = {"speed": "v", "rotational": "D_{r}", "spin": letters["spin"], "thermal": "D_{t}"}
    for key, symbol in ours.items():
        symbols[key] = shared_symbol(writers, [each.motion()[key] for each in printers]) or spelling.ours(symbol)
    rates = [sympy.Add(*map(each.rate, each.heading.transitions)) for each in printers]
    return symbols | {"rate": shared_symbol(writers, rates) or letters["rate"]}


def section(writers: Sequence[Writer], spelling: Spelling, key: str) -> tuple[dict[str, Any], list[dict[str, Any]]]:
    """What the template is given of walks that share their dimension, and of each of them."""
    letters = _letters(spelling, [name for writer in writers for name in writer.report.definitions])
    printers = [HeadingPrinter(writer, letters) for writer in writers]
    dimension, is_chiral = printers[0].heading.dimension, any(each.heading.is_chiral for each in printers)

    def equation(name: str, left: str, terms: Sequence[str], end: str = ".") -> str:
        """A sum whose terms depend on the walks, broken to the width. A term may be empty, or start with a minus."""
        nodes = [Unknown(measured(term.removeprefix("-"))) for term in terms]
        signed = (minus(node) if term.startswith("-") else node for term, node in zip(terms, nodes) if term)
        statement = Statement(measured(left), total(signed), f"eq:{key}:{name}")
        return formulas.display([statement], spelling, writers[0].width, end)

    return {
        "dimension": dimension,
        "letters": letters,
        "symbols": _symbols(printers, spelling, letters),
        "turning_mean": general_mean(spelling, dimension, is_chiral),
        "equation": equation,
    }, [each.writer.context() | each.context() for each in printers]
