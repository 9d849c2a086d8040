"""Keeping a long calculation short: what is long gets a name, and the arithmetic goes on with the name.

A *name* is a part with a label, so it is printed as an abbreviation such as κ_1 or a_2. The label gives its letter.
"""

from sympy import Expr

from orthorun.algebra import labels
from orthorun.algebra.parts import Part
from orthorun.theory.system import System
from orthorun.theory.walls.solver.layout import Layout
from orthorun.theory.walls.solver.raw import Decay, RawArithmetic
from orthorun.theory.walls.solver.samples import SamplePoint

SINGLE_TERM = 1  # as a limit for `name_if_long`: every sum gets a name
RESULT_LABELS = frozenset(map(labels.first, ("phi", "psi", "Pi", "T")))  # of the results that others are built from


class Shorthand:
    """The names of one problem, with its arithmetic and its layout. The same value always gets the same name."""

    def __init__(self, system: System, sample: SamplePoint) -> None:
        self.arithmetic = RawArithmetic(system)
        self.layout = Layout(self.arithmetic, sample)
        self._sample = sample
        self._names: dict[Expr, Expr] = {}

    @property
    def numerical(self) -> bool:
        """Whether an exponent has no closed form, so that the result will be given in decimals."""
        return self.arithmetic.numerical

    def name(self, skeleton: Expr, label: str, kind: type[Part] = Part) -> Expr:
        """A name for a skeleton. A number, a parameter or a name needs none, and is returned as it is."""
        if skeleton.is_Rational or (skeleton.is_Symbol and not isinstance(skeleton, Part)):
            return skeleton
        if isinstance(skeleton, Part) and skeleton.label:
            return skeleton
        if skeleton not in self._names:
            name = self._names[skeleton] = kind("part")
            name.value, name.label = skeleton, labels.first(label)
        return self._names[skeleton]

    def name_factored(self, raw: Expr, label: str) -> Expr:
        """A name for a raw expression, defined in factors. If it is negative at the sample point, −1 times a name."""
        if raw.is_Rational:
            return raw
        if not self._sample.vanishes(raw) and self._sample.value(raw).real < 0:
            return -self.name_factored(-raw, label)
        name = self.name(self.layout.skeleton(raw), label)
        quadratics, functions_of_kappa = self.arithmetic.quadratics, self.arithmetic.functions_of_kappa
        written_out = raw.xreplace(functions_of_kappa)
        if isinstance(name, Part) and name not in quadratics and written_out.has(*quadratics) and not raw.has(Decay):
            functions_of_kappa.setdefault(name, written_out)
        return name

    def name_as_written(self, raw: Expr, label: str) -> Expr:
        """A name for one step of many, on whose definition no work is spent."""
        if raw.is_Atom or (-raw).is_Atom:
            return raw
        return self.name(self.layout.as_written(raw), label)

    def name_if_long(self, raw: Expr, label: str, most_terms: int) -> Expr:
        """The expression in lowest terms if it has at most so many terms, and otherwise a name for it."""
        if self.numerical:
            return self.name_as_written(raw, label)
        if self.arithmetic.count_terms(raw) <= most_terms:
            return self.arithmetic.fraction(raw).expr()
        return self.name_factored(raw, label)
