"""One function of a module: its docstring, and the way in which it is evaluated."""

import textwrap
from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from enum import StrEnum

import sympy

from orthorun.emit.python import along_axis, walk_code
from orthorun.emit.python.formulas import Formulas, is_scattering
from orthorun.emit.python.guards import Guards, as_comparison
from orthorun.emit.python.long_numbers import Plain
from orthorun.emit.python.statements import (
    WIDTH,
    Python,
    Written,
    distinct_symbolic,
    grouped,
    listed,
    statements,
    with_roots,
)
from orthorun.emit.python.transforms import OfTime
from orthorun.forms.tree import Node
from orthorun.model.assumptions import Relation
from orthorun.reading.text import plain
from orthorun.symbols import s
from orthorun.theory.family import Form, Quantity
from orthorun.theory.formula import Formula

_LONGEST_DOCSTRING = 1500  # characters of a formula


class Kind(StrEnum):
    PLAIN = "plain"
    TIME = "time"
    SCATTERING = "scattering"
    DENSITY = "density"


@dataclass
class Function:
    """What a template knows of one function."""

    name: str
    title: str
    variables: list[str]
    docstring: list[str]
    kind: Kind = Kind.PLAIN
    complex: bool = False
    statements: list[str] = field(default_factory=list)  # the whole body
    peaks: list[str] = field(default_factory=list)  # the whole body of the function that gives the delta peaks
    peak_variables: list[str] = field(default_factory=lambda: ["t"])
    peaks_are_usual: bool = False  # or they appear only at special values
    solved: bool = False  # by the solver, which looks after its own accuracy
    # The templates of version 0.1 put the body together themselves, from these.
    body: list[str] = field(default_factory=list)  # returns the bare formula
    fallback: list[str] = field(default_factory=list)
    atoms: list[str] = field(default_factory=list)  # returns the delta peaks as one flat tuple
    atom_size: int = 0


class Writer(ABC):
    """What the two back ends do alike."""

    def __init__(self, formulas: Formulas, printer: Python) -> None:
        self.formulas, self.printer = formulas, printer
        self.system = formulas.theory.system
        self.uses_chain = False
        self.axes: set[int] = set()  # along which the solver needs the walk
        self.parameters = [printer.name(symbol.name) for symbol in self.system.walk.parameters]
        self.guards = Guards(self.system, printer, self.parameters)

    def function(self, quantity: Quantity, name: str) -> Function:
        title, variables = quantity.family.title, [variable.name for variable in quantity.variables]
        function = Function(name, title[0].upper() + title[1:], variables, self._docstring(quantity, name))
        if is_scattering(quantity):
            function.kind, function.complex = Kind.SCATTERING, not walk_code.is_even_in_k(self.system)
            function.docstring = ["F = sum(exp((Q + diag(i k.v - D k**2)) t) p0), for the Markov chain in _chain."]
            function.statements = self.scattering(function)
        elif along_axis.is_along_axis(quantity):
            self._along_axis(function, quantity)
        elif timed := self.formulas.timed.get(quantity):
            self.of_time(function, timed, self.formulas.closed_form(quantity))
            if conditions := self.guards.call(Formula(sympy.S.Zero, timed.nonzero)):
                function.statements = [*self.outside(conditions, timed), *function.statements]
        elif quantity.family.form is Form.DENSITY:
            self._density(function, quantity)
        elif formula := self.formulas.closed_form(quantity):
            function.complex = any("I" in node.names for node in formula.nodes())
            conditions = self.guards.call(self.formulas.theory.formula(quantity))
            function.body = self.guarded(formula, conditions) if conditions else statements(self.printer, formula)
            function.statements = function.body
        return function

    def refusal(self, conditions: Node) -> list[str]:
        """The statement that raises an error where a condition fails."""
        return self.printer.invocation("_provided", [self.printer.pieces(conditions)])

    def outside(self, conditions: Node, timed: OfTime) -> list[str]:
        """The statements with which a function of time meets values at which its transforms do not hold."""
        return self.refusal(conditions)

    def guarded(self, formula: Written, conditions: Node) -> list[str]:
        """The statements of a formula that holds only under conditions."""
        return [*self.refusal(conditions), *statements(self.printer, formula)]

    def _docstring(self, quantity: Quantity, name: str) -> list[str]:
        lines = []
        if result := self.formulas.printed.get(quantity):
            conditions = self.formulas.report.own_conditions(result)
            used = self.formulas.report.names.needed([result.node, *(each.node for each in conditions)])
            sentences = [f"{left} = {node.key}" for left, node in {name: result.node, **used}.items()]
            if conditions:
                sentences.append(f"This closed form holds for {', '.join(map(as_comparison, conditions))}.")
            if sum(map(len, sentences)) <= _LONGEST_DOCSTRING:
                for sentence in sentences:
                    lines += textwrap.wrap(sentence, WIDTH, subsequent_indent="    ", break_on_hyphens=False)
        if note := plain(self.formulas.note(quantity)):
            lines += [""] if lines else []
            lines += textwrap.wrap(f"Note: {note}.", WIDTH)
        return lines

    def _along_axis(self, function: Function, quantity: Quantity) -> None:
        code = along_axis.code(self.printer, self.system, quantity, self.shortcut(quantity))
        function.statements = function.body = code.value
        function.peaks, function.peaks_are_usual = code.peaks, code.peaks_are_usual
        function.peak_variables, function.solved = code.peak_variables, bool(code.axes)
        function.complex = s in quantity.variables
        self.axes |= code.axes

    def shortcut(self, quantity: Quantity) -> list[str]:
        """The statements that define `_formula`, for a back end that tries a closed form before the solver."""
        return []

    def _density(self, function: Function, quantity: Quantity) -> None:
        result, written = self.formulas.printed[quantity], self.formulas.written
        function.kind, function.atom_size = Kind.DENSITY, len(function.variables)
        # The formula writes these without the bars of an absolute value.
        speeds = map(Plain(rounding=False).fraction, self.formulas.theory.formula(quantity).positive)
        for speed in distinct_symbolic(speeds):
            function.body += walk_code.requirement(self.printer, "the speed in this density", speed, Relation.POSITIVE)
        formula = self.density(written(result.node))
        function.body += statements(self.printer, with_roots(formula, "_front"))
        function.statements = function.body
        if peaks := [[*position, mass] for position, mass in result.atoms]:
            function.atoms = statements(self.printer, written(grouped([node for peak in peaks for node in peak])))
            function.peaks = statements(self.printer, written(listed([*map(grouped, peaks)])))

    @abstractmethod
    def scattering(self, function: Function) -> list[str]:
        """The statements."""

    @abstractmethod
    def of_time(self, function: Function, timed: OfTime, formula: Written | None) -> None:
        """Fill in a function that the Markov chain gives, and whose closed form may not be worth having."""

    def density(self, formula: Written) -> Written:
        return formula
