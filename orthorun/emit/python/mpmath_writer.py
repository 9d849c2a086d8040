"""The functions of an mpmath module. Guard digits make up for whatever cancels, so formulas stand as they are."""

from orthorun.emit.python.formulas import Formulas
from orthorun.emit.python.functions import Function, Writer
from orthorun.emit.python.long_numbers import Plain
from orthorun.emit.python.statements import Mpmath, Written, statements
from orthorun.emit.python.transforms import Average, OfTime
from orthorun.forms import tree
from orthorun.forms.tree import Call, Leaf
from orthorun.theory.family import Observable


class MpmathWriter(Writer):
    def __init__(self, formulas: Formulas) -> None:
        super().__init__(formulas, Mpmath(formulas.names))

    def _chain(self) -> str:
        self.uses_chain = True
        return f"*_chain({', '.join(self.parameters)})"

    def scattering(self, function: Function) -> list[str]:
        return self.printer.returning("_scattering", f"[{', '.join(function.variables[:-1])}]", "t", self._chain())

    def of_time(self, timed: OfTime, formula: Written | None) -> list[str]:
        return statements(self.printer, formula or _from_transforms(timed))

    def from_the_walk(self, average: Average) -> list[str]:
        if average.observable is not Observable.VELOCITY_CORRELATION:
            return []
        return self.printer.returning("_correlation", str(average.which), "t", self._chain())


def _from_transforms(timed: OfTime) -> Written:
    """The inversion is left to the module, which then needs no roots."""
    plain = Plain(rounding=False)
    inverses = [Call("_inverse_laplace", [Leaf("t"), *sides]) for sides in timed.polynomials(plain)]
    definitions = plain.definitions | {f"_f{n + 1}": inverse for n, inverse in enumerate(inverses)}
    terms = [tree.product(c, [(Leaf(f"_f{n + 1}"), 1) for n in factors]) for c, factors in timed.numbered_products]
    return Written(tree.add(terms), definitions)
