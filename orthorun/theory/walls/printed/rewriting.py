"""The printed form of each result of a walk with walls: its cases, and the other results that it names."""

from dataclasses import replace
from functools import partial

import sympy
from sympy import Expr, Heaviside

from orthorun import budgets
from orthorun.algebra.budget import Budget
from orthorun.algebra.field import Frac
from orthorun.algebra.parts import Part, longest_integer, named_part, parts_of
from orthorun.symbols import SPACE
from orthorun.theory.formula import Formula
from orthorun.theory.system import System, remembered
from orthorun.theory.walls.printed.candidates import Candidates
from orthorun.theory.walls.printed.opening import (
    written_out,
)
from orthorun.theory.walls.solver.axial_walk import axial_walk
from orthorun.theory.walls.solver.samples import DISTANCE, NEAR_THE_START, SamplePoint
from orthorun.theory.walls.solver.shorthand import RESULT_LABELS

_MOST_PARTS = 250  # in a skeleton that is rewritten
_LONGEST_NUMBER = 24  # bits; a result with longer ones is printed in decimals
_ON_AND_OFF = (sympy.S.One, sympy.S.Zero)


class _Rewriter:
    """It remembers each skeleton, so that a result and a name for it are printed alike."""

    def __init__(self, system: System) -> None:
        self._axial = axial_walk(system)
        self._forms = Candidates(self._axial)
        self._done: dict[Expr, Expr] = {}

    def formula(self, formula: Formula) -> Formula:
        if (
            len(self._forms.contents.parts(formula.expr)) > _MOST_PARTS
            or longest_integer(formula.expr) > _LONGEST_NUMBER
        ):
            return formula
        atoms = tuple(replace(atom, mass=self._skeleton(atom.mass)) for atom in formula.atoms)
        return replace(formula, staged=self._in_regimes(formula.expr), atoms=atoms)

    def _in_regimes(self, expr: Expr) -> Expr:
        """A step in the drift u chooses between two formulas. If they differ only in sign, they are one in |u|."""
        steps = (step.args[0] for step in expr.atoms(Heaviside))
        if (drift := next((each for each in steps if isinstance(each, Part) and each.label), None)) is None:
            return self._on_both_sides(expr)
        ahead, behind = (expr.xreplace({Heaviside(drift): on, Heaviside(-drift): 1 - on}) for on in _ON_AND_OFF)
        if self._forms.agree(ahead, behind):
            return ahead
        if self._forms.agree(ahead, -behind) and not self._forms.contents.exponentials(ahead):
            above = self._forms.shorthand.layout.skeleton(written_out(ahead * drift, lambda part: part is drift, {}))
            if self._forms.agree(above, ahead * drift):
                return above / sympy.Abs(drift, evaluate=False)
        return Heaviside(drift) * self._skeleton(ahead) + Heaviside(-drift) * self._skeleton(behind)

    def _on_both_sides(self, expr: Expr) -> Expr:
        """In a box, a density with a source is a product on each side of the start, and may be even about it."""
        x = SPACE[self._axial.walls.axis]
        moduli = list(expr.atoms(sympy.Abs))
        if len(moduli) != 1 or not self._axial.is_in_a_box:
            return self._skeleton(expr)
        offset, start = moduli[0].args[0], self._axial.walls.start
        above, below = (
            expr.xreplace({moduli[0]: (2 * on - 1) * offset, Heaviside(offset): on, Heaviside(-offset): 1 - on})
            for on in _ON_AND_OFF
        )
        mirrored = SamplePoint({**self._forms.sample.point, x: start - NEAR_THE_START}, self._forms.sample.digits)
        if offset.has(x) and self._forms.agree(above, below, mirrored):
            by_distance = above.xreplace({x: start + DISTANCE})
            found = self._skeleton(by_distance)
            return expr if found == by_distance else found.xreplace({DISTANCE: moduli[0]})
        sides = [self._skeleton(above), self._skeleton(below)]
        if sides[0] == above or sides[1] == below:
            return expr
        return Heaviside(offset) * sides[0] + Heaviside(-offset) * sides[1]

    def _skeleton(self, expr: Expr) -> Expr:
        if expr not in self._done:
            self._done[expr] = self._around_results(expr)
        return self._done[expr]

    def _results_in(self, expr: Expr) -> set[Part]:
        """The names of other results, such as φ, that are printed in it."""
        found = set()
        for part in parts_of(expr):
            if part.label in RESULT_LABELS:
                found.add(part)
            elif not part.label:
                found |= {each for each in self._forms.contents.parts(part) if each.label in RESULT_LABELS}
        return found

    def _around_results(self, expr: Expr) -> Expr:
        """The name of another result stays, and is rewritten by itself."""
        if not (names := self._results_in(expr)):
            return Budget(budgets.WALL_PRINTED_FORM).attempt(partial(self._forms.best, expr)) or expr
        if isinstance(expr, Part) and expr.label:
            return expr if isinstance(expr.value, Frac) else named_part(self._skeleton(expr.value), expr.label)
        if isinstance(expr, Part):
            renamed = {name: self._skeleton(name) for name in names}
            return self._forms.shorthand.layout.hold(written_out(expr, lambda _: False, {}).xreplace(renamed))
        if expr.is_Add or expr.is_Mul:
            plain = [each for each in expr.args if not self._results_in(each)]
            others = (self._skeleton(each) for each in expr.args if each not in plain)
            return expr.func(self._skeleton(expr.func(*plain)), *others)
        return expr.func(*map(self._skeleton, expr.args))


@remembered
def _rewriter(system: System) -> _Rewriter:
    return _Rewriter(system)


def as_printed(system: System, formula: Formula) -> Formula:
    """The same formula, with the form that an author would print as its `staged` one."""
    if not system.walk.spec.walls or formula.is_numerical:
        return formula
    return _rewriter(system).formula(formula)
