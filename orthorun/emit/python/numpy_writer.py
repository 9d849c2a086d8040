"""The functions of a NumPy module, each evaluated in the quickest way that keeps 12 digits."""

import itertools

from orthorun.emit.infix import word
from orthorun.emit.python import densities
from orthorun.emit.python.formulas import Formulas
from orthorun.emit.python.functions import Function, Writer
from orthorun.emit.python.long_numbers import Plain
from orthorun.emit.python.one_rate import OneRate, one_rate
from orthorun.emit.python.statements import (
    AnyNumbers,
    NumPy,
    Written,
    calls,
    definitions,
    grouped,
    listed,
    statements,
    with_roots,
)
from orthorun.emit.python.transforms import Average, OfTime
from orthorun.forms import tree
from orthorun.forms.tree import Call, Leaf, Node
from orthorun.model.turns import NO_TURN, REVERSAL, Means, Uniform
from orthorun.theory.family import Observable, Quantity

_FROM_HIERARCHY = {
    Observable.MOMENT: "_MeanOf",
    Observable.CUMULANT: "_CumulantOf",
    Observable.VELOCITY_CORRELATION: "_CorrelationOf",
    Observable.OCCUPATION: "_ProbabilityOf",
}
_EXPONENTIALS = ("exp", "cos", "sin", "cosh", "sinh")
_MOST_POLES = 8  # of a transform that is inverted through its companion matrix
_MOST_OPERATIONS = 250  # in its coefficients


def _transforms(timed: OfTime) -> Written:
    plain = Plain(rounding=False)
    return Written(listed([*map(grouped, timed.polynomials(plain))]), plain.definitions)


def _is_short(timed: OfTime) -> bool:
    """Whether its one transform is quicker to evaluate than the hierarchy is to set up."""
    if (
        not timed.single
        or len(timed.single.denominator) > _MOST_POLES + 1
        or len(timed.single.value) > _MOST_OPERATIONS
    ):
        return False
    return sum(node.cost for node in _transforms(timed).nodes()) <= _MOST_OPERATIONS


class NumPyWriter(Writer):
    def __init__(self, formulas: Formulas) -> None:
        super().__init__(formulas, NumPy(formulas.names))

    def scattering(self, function: Function) -> list[str]:
        self.uses_chain = True
        waves, parameters = ", ".join(function.variables[:-1]), ", ".join(self.parameters)
        return self.printer.returning(
            "_from_modes", f"[{waves}]", "t", f"[{parameters}]", f"even={not function.complex}"
        )

    def plain(self, quantity: Quantity, formula: Written, conditions: Node | None) -> list[str]:
        arguments = [*(variable.name for variable in quantity.variables), *self.parameters]
        lines = []
        if quantity.family.is_along_axis:  # its exponentials cancel where a drift is small, and no solver can step in
            lines = self.inner("_formula", arguments, statements(self.printer, formula))
            formula = Written(Call("_with_nine_digits", [*map(Leaf, ["_formula", *arguments])]), {})
        value = Call("_provided", [conditions, formula.node]) if conditions else formula.node
        return lines + statements(self.printer, Written(value, formula.definitions))

    def shortcut(self, quantity: Quantity) -> list[str]:
        if (formula := self.formulas.with_margins(quantity)) is None:
            return []
        arguments = [*(variable.name for variable in quantity.variables), *self.parameters]
        return self._proven(formula, arguments)

    def closed_propagator(self, formula: Written, arguments: list[str]) -> list[str]:
        return self._proven(Written(listed([formula.node]), formula.definitions), arguments)

    def _proven(self, formula: Written, arguments: list[str]) -> list[str]:
        blank, *lines = self.inner("_formula", arguments, statements(self.printer, formula))
        return [blank, "@_proven", *lines]

    def density(self, formula: Written) -> Written:
        return densities.scaled(formula, self.system.walk.nonnegative)

    def _by_hierarchy(self, average: Average) -> str:
        self.uses_chain = True
        if self.system.walk.spec.heading:
            return f"_SetBySet({_FROM_HIERARCHY[average.observable]}(_harmonics, {average.which}))"
        return f"{_FROM_HIERARCHY[average.observable]}(_finite_states, {average.which})"

    def from_the_walk(self, average: Average) -> list[str]:
        return self.printer.returning("_first_trusted", f"[{self._by_hierarchy(average)}]", "t", *self.parameters)

    def closed_form_in_time(self, formula: Written) -> list[str]:
        if any(calls(node, "cosh", "sinh") for node in formula.nodes()):  # these may turn out to be cosines and sines
            formula = with_roots(formula, "_complex_root")
        return statements(self.printer, formula)

    def of_time(self, timed: OfTime, formula: Written | None) -> list[str]:
        if formula and not any(calls(node, *_EXPONENTIALS) for node in formula.nodes()):
            return statements(self.printer, formula)  # a polynomial
        if timed.single and not self._has_means_near_one() and (summands := one_rate(timed.single)):
            return self._of_one_rate(summands)
        if not timed.products:
            return ["return 0"]
        return self._by_several_ways(timed, formula)

    def _has_means_near_one(self) -> bool:
        """Whether a rate such as α (1 − ⟨cos φ⟩) could lose its digits in doubles."""
        heading = self.system.walk.spec.heading
        return heading is not None and not all(
            isinstance(law, Uniform | Means) or law in (NO_TURN, REVERSAL) for law in heading.laws
        )

    def _by_several_ways(self, timed: OfTime, formula: Written | None) -> list[str]:
        lines, ways, options = [], [], []
        if formula:
            lines += self.inner("_formula", ["t", *self.parameters], self.closed_form_in_time(formula))[:-1]
            ways.append("_ClosedForm(_formula)")
        by_companion = timed.suits_an_exponential and _is_short(timed)
        if timed.average:
            ways.append(self._by_hierarchy(timed.average))
        elif by_companion:
            ways.append("_SetBySet(_ByCompanion(_transforms))")
        # A harmonic holds no probabilities, by which its rounding errors could be removed at long times.
        in_decimals = not timed.average or self.system.walk.spec.heading is not None
        if in_decimals:
            ways.append(f"_InDecimals(_transforms{'' if timed.single else f', {timed.numbered_products}'})")
        if by_companion:
            options.append("in_a_fit=_ByCompanion(_transforms)")
        elif timed.suits_an_exponential and timed.average and formula:
            options.append(f"in_a_fit={ways[1]}")
        if by_companion or in_decimals:
            body = statements(AnyNumbers(self.formulas.names), _transforms(timed))
            lines += self.inner("_transforms", ["_number", *self.parameters], body)[:-1]
        call = self.printer.returning("_first_trusted", f"[{', '.join(ways)}]", "t", *self.parameters, *options)
        return [*lines, "", *call] if lines else call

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
        lines = self.inner(name, ["x"], statements(self.printer, Written(summand.shape, {})))
        lines += definitions(self.printer, plain.definitions)
        return lines + self.printer.invocation(f"{start}_with_series", [word(name), *arguments])
