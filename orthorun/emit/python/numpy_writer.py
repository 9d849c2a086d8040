"""The functions of a NumPy module, each evaluated in the quickest way that keeps 12 digits."""

import itertools
import textwrap
from collections.abc import Collection

from orthorun.emit.infix import word
from orthorun.emit.python import densities
from orthorun.emit.python.formulas import Formulas
from orthorun.emit.python.functions import Function, Kind, Writer
from orthorun.emit.python.long_numbers import Plain
from orthorun.emit.python.one_rate import OneRate, one_rate
from orthorun.emit.python.statements import WIDTH, NumPy, Written, calls, listed, statements, with_roots
from orthorun.emit.python.transforms import OfTime
from orthorun.emit.templating import Part
from orthorun.forms import tree
from orthorun.forms.tree import Call, Leaf, Node
from orthorun.theory.family import Quantity


class NumPyWriter(Writer):
    """`replaced` are the parts of the run-time code that the user's templates define: those must then be called."""

    def __init__(self, formulas: Formulas, replaced: Collection[Part]) -> None:
        super().__init__(formulas, NumPy(formulas.names))
        self._replaced = replaced

    def function(self, quantity: Quantity, name: str) -> Function:
        function = super().function(quantity, name)
        if function.kind is Kind.DENSITY and Part.DENSITY in self._replaced:
            arguments = [*function.variables, *self.parameters]
            function.statements = self._inner("_formula", arguments, function.body)
            function.statements += self.printer.returning("_inside", "_formula", *arguments)
            if function.atoms:
                function.peaks = self._inner("_formula", ["t", *self.parameters], function.atoms)
                function.peaks += self.printer.returning(
                    "_in_groups", "_formula", str(function.atom_size), "t", *self.parameters
                )
        return function

    def scattering(self, function: Function) -> list[str]:
        self.uses_chain = True
        if Part.CHAIN in self._replaced:
            return self.printer.returning("_scattering", str(function.complex), *function.variables, *self.parameters)
        waves, parameters = ", ".join(function.variables[:-1]), ", ".join(self.parameters)
        return self.printer.returning(
            "_from_modes", f"[{waves}]", "t", f"[{parameters}]", f"even={not function.complex}"
        )

    def outside(self, conditions: Node, timed: OfTime) -> list[str]:
        if Part.TIME in self._replaced or Part.CHAIN in self._replaced:
            return self.refusal(conditions)
        self.uses_chain = True
        by_chain = self.printer.returning("_from_chain", timed.chain_form, "t", *self.parameters)
        *test, last = self.printer.invocation("if _any_fails", [self.printer.pieces(conditions)])
        return [*test, f"{last}:", *(f"    {line}" for line in by_chain)]

    def guarded(self, formula: Written, conditions: Node) -> list[str]:
        return statements(self.printer, Written(Call("_provided", [conditions, formula.node]), formula.definitions))

    def shortcut(self, quantity: Quantity) -> list[str]:
        if (formula := self.formulas.with_margins(quantity)) is None:
            return []
        arguments = [*(variable.name for variable in quantity.variables), *self.parameters]
        blank, *lines = self._inner("_formula", arguments, statements(self.printer, formula))
        return [blank, "@_proven", *lines]

    def density(self, formula: Written) -> Written:
        if Part.DENSITY in self._replaced:
            return densities.scaled_as_released(formula)
        return densities.scaled(formula, self.system.walk.nonnegative)

    def of_time(self, function: Function, timed: OfTime, formula: Written | None) -> None:
        function.kind, function.fallback = Kind.TIME, textwrap.wrap(timed.chain_form, WIDTH - 8)
        arguments = ["t", *self.parameters]
        if formula is None:
            function.body = [f"return t * {self.printer.module}.nan  # which leaves it all to the Markov chain"]
        elif any(calls(node, "cosh", "sinh") for node in formula.nodes()):
            function.body = statements(self.printer, with_roots(formula, "_complex_root"))
        else:
            function.body = statements(self.printer, formula)

        def by_chain(helper: str, *first: str) -> list[str]:
            self.uses_chain = True
            return self.printer.returning(helper, *first, timed.chain_form, *arguments)

        inner = self._inner("_formula", arguments, function.body)
        if Part.TIME in self._replaced or Part.CHAIN in self._replaced:
            function.statements = inner + by_chain("_in_time", "_formula")
        elif formula and not any(calls(node, "exp", "cosh", "sinh") for node in formula.nodes()):
            function.statements = function.body  # a polynomial
        elif timed.single and (found := one_rate(timed.single)):
            function.statements = self._of_one_rate(found)
        elif formula:
            function.statements = inner + by_chain("_formula_or_chain", "_formula")
        else:
            function.statements = by_chain("_from_chain")

    def _of_one_rate(self, summands: list[OneRate]) -> list[str]:
        if len(summands) == 1:
            return self._with_series(summands[0], "_shape", "return ")
        names = [f"_part{n + 1}" for n in range(len(summands))]
        lines = [self._with_series(each, f"_shape{n + 1}", f"{names[n]} = ") for n, each in enumerate(summands)]
        return [*itertools.chain(*lines), f"return {' + '.join(names)}  # from the slowest time scale to the fastest"]

    def _with_series(self, summand: OneRate, name: str, start: str) -> list[str]:
        plain, t = Plain(rounding=True), Leaf("t")
        keywords = {
            "x": tree.times(plain.fraction(summand.rate), t),
            "scale": tree.product(1, [(plain.fraction(summand.factor), 1), (t, summand.power)]),
            "below": Leaf(repr(summand.below)),
            "series": listed(summand.series),
        }
        arguments = [word(f"{key}=") + self.printer.pieces(node, depth=5) for key, node in keywords.items()]
        lines = self._inner(name, ["x"], statements(self.printer, Written(summand.shape, {})))
        return lines + self.printer.invocation(f"{start}_with_series", [word(name), *arguments])

    def _inner(self, name: str, arguments: list[str], body: list[str]) -> list[str]:
        return [
            "",
            *self.printer.signature(name, arguments, "Any"),
            *(f"    {line}" if line else "" for line in body),
            "",
        ]
