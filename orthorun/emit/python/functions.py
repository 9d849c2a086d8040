"""One function of a module: its docstring, and the way in which it is evaluated."""

import textwrap
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field

from orthorun.emit.python import along_axis, walk_code
from orthorun.emit.python.formulas import Formulas, is_scattering, takes_every_harmonic
from orthorun.emit.python.guards import Guards, Requirement, as_comparison, checks
from orthorun.emit.python.long_numbers import Plain
from orthorun.emit.python.statements import (
    WIDTH,
    Python,
    Written,
    grouped,
    listed,
    statements,
    with_roots,
)
from orthorun.emit.python.transforms import Average, OfTime
from orthorun.forms.tree import Node
from orthorun.model.assumptions import Relation
from orthorun.reading.text import plain
from orthorun.report.conditions import PrintedCondition
from orthorun.symbols import s
from orthorun.theory.family import Form, Quantity

_LONGEST_DOCSTRING = 1500  # characters of a formula
_LONGEST_CONDITION = 400


@dataclass
class Function:
    """What a template knows of one function."""

    name: str
    title: str
    variables: list[str]
    docstring: list[str]
    complex: bool = False
    statements: list[str] = field(default_factory=list)  # the whole body
    peaks: list[str] = field(default_factory=list)  # the whole body of the function that gives the delta peaks
    peak_variables: list[str] = field(default_factory=lambda: ["t"])
    peaks_are_usual: bool = False  # or they appear only at special values
    solved: bool = False  # by the solver, which looks after its own accuracy
    optional: list[str] = field(default_factory=list)  # the parameters that do nothing


class Writer(ABC):
    """What the two back ends do alike."""

    def __init__(self, formulas: Formulas, printer: Python) -> None:
        self.formulas, self.printer = formulas, printer
        self.system = formulas.theory.system
        self.uses_chain = False  # whether the module needs the walk itself: its Markov chain, or its harmonics
        self.axes: set[int] = set()  # along which the solver needs the walk
        self.parameters = [printer.name(symbol.name) for symbol in self.system.walk.parameters]
        self.guards = Guards(self.system, printer, self.parameters)

    def function(self, quantity: Quantity, name: str) -> Function:
        title, variables = quantity.family.title, [variable.name for variable in quantity.variables]
        function = Function(name, title[0].upper() + title[1:], variables, self._docstring(quantity, name))
        function.optional = [self.printer.name(symbol.name) for symbol in self.system.walk.idle_parameters]
        if takes_every_harmonic(quantity, self.system.walk):
            self._by_truncation(function, quantity)
        elif is_scattering(quantity):
            function.complex = not walk_code.is_even_in_k(self.system)
            function.docstring = ["F = sum(exp((Q + diag(i k.v - D k**2)) t) p0), for the Markov chain in _chain."]
            function.statements = self.scattering(function)
        elif along_axis.is_along_axis(quantity):
            self._along_axis(function, quantity)
        elif timed := self.formulas.timed.get(quantity):
            function.statements = self._outside_conditions(timed) + self.of_time(
                timed, self.formulas.closed_form(quantity)
            )
        elif quantity.family.form is Form.DENSITY:
            function.statements, function.peaks = self.density_statements(quantity), self._peaks(quantity)
            function.peaks_are_usual = bool(function.peaks)
        elif formula := self.formulas.closed_form(quantity):
            function.complex = any("I" in node.names for node in formula.nodes())
            function.statements = self.plain(
                quantity, formula, self.guards.call(self.formulas.theory.formula(quantity))
            )
        return function

    def inner(self, name: str, arguments: list[str], body: list[str]) -> list[str]:
        """A function within a function."""
        return [
            "",
            *self.printer.signature(name, arguments, "Any"),
            *(f"    {line}" if line else "" for line in body),
            "",
        ]

    def _refusal(self, conditions: Node) -> list[str]:
        """The statement that raises an error where a condition fails."""
        return self.printer.invocation("_provided", [self.printer.pieces(conditions)])

    def _outside_conditions(self, timed: OfTime) -> list[str]:
        """Where its transforms do not hold, a function of time is found from the walk itself, or is refused."""
        if (conditions := self.guards.call(timed.conditions)) is None:
            return []
        if not (timed.average and (instead := self.from_the_walk(timed.average))):
            return self._refusal(conditions)
        *test, last = self.printer.invocation("if _any_fails", [self.printer.pieces(conditions)])
        return [*test, f"{last}:", *(f"    {line}" for line in instead)]

    def plain(self, quantity: Quantity, formula: Written, conditions: Node | None) -> list[str]:
        """The statements of a function that is its formula and nothing else."""
        return [*(self._refusal(conditions) if conditions else []), *statements(self.printer, formula)]

    @staticmethod
    def condition_lines(conditions: Sequence[PrintedCondition]) -> list[str]:
        texts = (text for text in map(as_comparison, conditions) if len(text) < _LONGEST_CONDITION)
        return [line for text in texts for line in textwrap.wrap(text, WIDTH)]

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
            lines += textwrap.wrap(f"Note: {note}." if lines else f"{note}.", WIDTH)
        return lines

    def _by_truncation(self, function: Function, quantity: Quantity) -> None:
        heading, (*waves, last) = self.system.walk.spec.heading, function.variables
        assert heading is not None
        self.uses_chain, function.complex = True, heading.starts_along_x
        arguments = ["_harmonics", f"[{', '.join(waves)}]", last, f"[{', '.join(self.parameters)}]"]
        arguments.append(f"even={not heading.starts_along_x}")
        if is_scattering(quantity):
            function.solved = True
            function.statements = self.printer.returning("_truncated_scattering", *arguments)
        else:
            arguments += [f"state={state}" for state in quantity.index]
            if quantity in self.formulas.printed and (formula := self.formulas.closed_form(quantity)):
                function.statements = self.closed_propagator(formula, [*function.variables, *self.parameters])
                arguments.append("formula=_formula")
            function.statements += self.printer.returning("_truncated_propagator", *arguments)
        if not function.docstring:
            function.docstring = [
                "It is found from the walk in _harmonics, with as many angular harmonics as it takes."
            ]

    def closed_propagator(self, formula: Written, arguments: list[str]) -> list[str]:
        """The statements that define `_formula`."""
        return self.inner("_formula", arguments, statements(self.printer, formula))

    def _along_axis(self, function: Function, quantity: Quantity) -> None:
        shortcut = self.shortcut(along_axis.shortcut_of(quantity, self.system.walk))
        code = along_axis.code(self.printer, self.system, quantity, shortcut, quantity not in self.formulas.unknown)
        function.statements = code.value
        function.peaks, function.peaks_are_usual = code.peaks, code.peaks_are_usual
        function.peak_variables, function.solved = code.peak_variables, bool(code.axes)
        function.complex = s in quantity.variables
        self.axes |= code.axes

    def shortcut(self, quantity: Quantity) -> list[str]:
        """The statements that define `_formula`, for a back end that tries a closed form before the solver."""
        return []

    def density_statements(self, quantity: Quantity) -> list[str]:
        # The formula writes these speeds without the bars of an absolute value.
        speeds = map(Plain(rounding=False).fraction, self.formulas.theory.formula(quantity).positive)
        needed = [Requirement("the speed in this density", speed, Relation.POSITIVE) for speed in speeds]
        formula = self.density(self.formulas.written(self.formulas.printed[quantity].node))
        return checks(self.printer, needed) + statements(self.printer, with_roots(formula, "_front"))

    def _peaks(self, quantity: Quantity) -> list[str]:
        peaks = [grouped([*position, mass]) for position, mass in self.formulas.printed[quantity].atoms]
        return statements(self.printer, self.formulas.written(listed(peaks))) if peaks else []

    def density(self, formula: Written) -> Written:
        """The continuous part, in the form that this back end evaluates."""
        return formula

    @abstractmethod
    def scattering(self, function: Function) -> list[str]:
        """The statements of F(k, t)."""

    @abstractmethod
    def of_time(self, timed: OfTime, formula: Written | None) -> list[str]:
        """The statements of a function of time. Its closed form may not be worth having."""

    @abstractmethod
    def from_the_walk(self, average: Average) -> list[str]:
        """The statement that returns an average with no use of a formula. It is empty if there is no such way."""
