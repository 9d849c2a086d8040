"""What serves only templates that were copied from an earlier version. Their run-time code is in `released.py` too.

Version 0.1 put the body of each function together in its templates, from the fields of `ReleasedFunction`, and kept
the run-time code of NumPy modules in three more templates, the `Part`s. A user's folder may hold any of these files.
"""

import re
import textwrap
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from pathlib import Path
from typing import Any

from orthorun.emit.python import along_axis, densities
from orthorun.emit.python.formulas import Formulas, is_scattering
from orthorun.emit.python.functions import Function, Writer
from orthorun.emit.python.numpy_writer import NumPyWriter
from orthorun.emit.python.statements import WIDTH, Written, grouped, statements
from orthorun.emit.python.transforms import Average, OfTime
from orthorun.emit.templating import Part
from orthorun.errors import InputError
from orthorun.forms import tree
from orthorun.forms.tree import Call, Node
from orthorun.theory.family import Form, Observable, Quantity


class Kind(StrEnum):
    PLAIN = "plain"
    TIME = "time"
    SCATTERING = "scattering"
    DENSITY = "density"


@dataclass
class ReleasedFunction(Function):
    kind: Kind = Kind.PLAIN
    body: list[str] = field(default_factory=list)  # returns the bare formula
    fallback: list[str] = field(default_factory=list)  # the same function of time, from the Markov chain
    atoms: list[str] = field(default_factory=list)  # returns the delta peaks as one flat tuple
    atom_size: int = 0


def parts_in(templates: Path | None) -> list[Part]:
    return [part for part in Part if templates and (templates / part).is_file()]


def _chain_form(average: Average) -> str:
    which: Any = average.which
    if average.observable is Observable.MOMENT:  # it knows no coefficients, so a term stands as often as it counts
        return f"_Moments({', '.join(map(str, Counter(which).elements()))})"
    if average.observable is Observable.VELOCITY_CORRELATION:
        return f"_Correlation{which}"
    return f"_Cumulant({which})" if average.observable is Observable.CUMULANT else f"_Occupation({which})"


def _bare_formula(writer: Writer, timed: OfTime, formula: Written | None) -> list[str]:
    if not isinstance(writer, NumPyWriter):
        return writer.of_time(timed, formula)
    if formula is None:
        return [f"return t * {writer.printer.module}.nan  # which leaves it all to the Markov chain"]
    return writer.closed_form_in_time(formula)


def _flat_atoms(writer: Writer, quantity: Quantity) -> list[str]:
    numbers = [node for position, mass in writer.formulas.printed[quantity].atoms for node in (*position, mass)]
    return statements(writer.printer, writer.formulas.written(grouped(numbers))) if numbers else []


def _released(writer: Writer, quantity: Quantity, function: Function) -> ReleasedFunction:
    old, timed = ReleasedFunction(**vars(function), body=function.statements), writer.formulas.timed.get(quantity)
    if is_scattering(quantity):
        old.kind, old.body = Kind.SCATTERING, []
    elif timed and timed.average:
        old.kind, old.body = Kind.TIME, _bare_formula(writer, timed, writer.formulas.closed_form(quantity))
        if isinstance(writer, NumPyWriter):
            old.fallback = textwrap.wrap(_chain_form(timed.average), WIDTH - 8)
    elif quantity.family.form is Form.DENSITY and not along_axis.is_along_axis(quantity):
        old.kind, old.body = Kind.DENSITY, writer.density_statements(quantity)
        old.atoms, old.atom_size = _flat_atoms(writer, quantity), len(function.variables)
    return old


def context(writer: Writer, functions: Sequence[Function]) -> dict[str, Any]:
    """What the earlier templates are told besides, or in place of, what ours are."""
    old = [_released(writer, *each) for each in zip(writer.formulas.quantities, functions)]
    code = "\n".join(line for each in old for line in (*each.body, *each.fallback))
    return {
        "functions": old,
        "kinds": {each.kind for each in old},
        "uses": set(re.findall(r"\b_(\w+)\(", code)),
        "conditions": writer.condition_lines(writer.formulas.report.conditions),
    }


def refuse_a_heading(backend: str, templates: Path) -> None:
    """Earlier templates write the walk as a Markov chain, with one velocity for each state."""
    old = [*parts_in(templates)] if backend == "numpy" else []
    if old or ((main := templates / f"{backend}.py.j2").is_file() and b"heading.py.j2" not in main.read_bytes()):
        name = old[0] if old else main.name
        raise InputError(f"{templates / name} knows of no walk with a heading; copy the templates anew")


def refuse_what_they_overlook(text: str, writer: Writer, templates: Path) -> None:
    """The Markov chain of version 0.1 has no trap, and would give the moments of a free walk."""
    takes_moments = re.search(r"\b_(Moments|Cumulant|MeanOf|CumulantOf)\(", text)
    knows_no_trap = Part.TIME in parts_in(templates) or "stiffness=" not in text
    if writer.system.trap and not writer.system.walk.spec.heading and takes_moments and knows_no_trap:
        raise InputError(f"the templates in {templates} write a Markov chain that knows of no trap; copy them anew")


class NumPyWriterWithParts(NumPyWriter):
    """It calls the run-time code that the user's `parts` define, so that their edits take effect."""

    def __init__(self, formulas: Formulas, parts: Collection[Part]) -> None:
        super().__init__(formulas)
        self._parts = parts
        self._has_own_chain = Part.TIME in parts or Part.CHAIN in parts

    def function(self, quantity: Quantity, name: str) -> Function:
        function = super().function(quantity, name)
        is_density = quantity.family.form is Form.DENSITY and not along_axis.is_along_axis(quantity)
        if is_density and Part.DENSITY in self._parts:
            arguments, returning = [*function.variables, *self.parameters], self.printer.returning
            function.statements = self.inner("_formula", arguments, function.statements)
            function.statements += returning("_inside", "_formula", *arguments)
            if atoms := _flat_atoms(self, quantity):
                function.peaks = self.inner("_formula", ["t", *self.parameters], atoms)
                function.peaks += returning(
                    "_in_groups", "_formula", str(len(function.variables)), "t", *self.parameters
                )
        return function

    def scattering(self, function: Function) -> list[str]:
        if Part.CHAIN not in self._parts:
            return super().scattering(function)
        self.uses_chain = True
        return self.printer.returning("_scattering", str(function.complex), *function.variables, *self.parameters)

    def from_the_walk(self, average: Average) -> list[str]:
        return [] if self._has_own_chain else super().from_the_walk(average)

    def of_time(self, timed: OfTime, formula: Written | None) -> list[str]:
        if not (self._has_own_chain and timed.average):
            return super().of_time(timed, formula)
        self.uses_chain, arguments = True, ["t", *self.parameters]
        inner = self.inner("_formula", arguments, _bare_formula(self, timed, formula))
        return inner + self.printer.returning("_in_time", "_formula", _chain_form(timed.average), *arguments)

    def density(self, formula: Written) -> Written:
        """In terms of `_bessel(order, x, shift)`, `_integral` and `_step`, which a numpy_density.py.j2 defines."""
        if Part.DENSITY not in self._parts:
            return super().density(formula)
        factors = densities.factors_of(formula.node)

        def shifted(bracket: Node, growth: Node) -> Node:
            def bessel(node: Node) -> Node | None:
                is_bessel = isinstance(node, Call) and node.head == "besseli"
                return Call("_bessel", [*node.children, growth]) if is_bessel else None

            return tree.replaced(bracket, bessel)

        others = [shifted(node, growth) if growth else node for node, growth in factors.others]
        exponential = Call("exp", [tree.add([*factors.growths, *map(tree.negated, factors.decays)])])
        steps = [Call("Heaviside", [margin]) for margin in factors.margins]
        return Written(tree.times(*others, exponential, *steps), formula.definitions)
