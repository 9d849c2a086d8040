"""The functions of an mpmath module. Guard digits make up for whatever cancels, so formulas stand as they are."""

from orthorun.algebra import ring
from orthorun.emit.python.formulas import Formulas
from orthorun.emit.python.functions import Function, Kind, Writer
from orthorun.emit.python.long_numbers import Plain
from orthorun.emit.python.statements import Mpmath, Written, listed, statements
from orthorun.emit.python.transforms import OfTime, Transform
from orthorun.forms import tree
from orthorun.forms.tree import Call, Leaf


class MpmathWriter(Writer):
    def __init__(self, formulas: Formulas) -> None:
        super().__init__(formulas, Mpmath(formulas.names))

    def scattering(self, function: Function) -> list[str]:
        self.uses_chain = True
        waves, parameters = ", ".join(function.variables[:-1]), ", ".join(self.parameters)
        return self.printer.returning("_scattering", f"[{waves}]", "t", f"*_chain({parameters})")

    def of_time(self, function: Function, timed: OfTime, formula: Written | None) -> None:
        function.kind = Kind.TIME
        function.statements = function.body = statements(self.printer, formula or _from_transforms(timed))


def _from_transforms(timed: OfTime) -> Written:
    """The inversion is left to the module, which then needs no roots."""
    plain, names = Plain(rounding=False), dict[Transform, str]()
    for transform in timed.transforms:
        content = transform.value.field.constant(ring.numeric_content(transform.value.den))
        sides = [
            listed([plain.fraction(coefficient / content) for coefficient in side])
            for side in (transform.numerator, transform.denominator)
        ]
        names[transform] = name = f"_f{len(names) + 1}"
        plain.definitions[name] = Call("_inverse_laplace", [Leaf("t"), *sides])
    terms = [tree.product(c, [(Leaf(names[each]), 1) for each in factors]) for c, factors in timed.products]
    return Written(tree.add(terms), plain.definitions)
