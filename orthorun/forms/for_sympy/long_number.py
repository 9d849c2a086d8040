"""An exact number in very many operations, which SymPy can still evaluate and print."""

from typing import Any

import mpmath
import sympy
from sympy import Expr

from orthorun.algebra import balls, ring
from orthorun.algebra.programs import Program
from orthorun.algebra.subexpressions import of_kind
from orthorun.threads import locked


class LongNumber(sympy.Function):  # type: ignore[misc]
    """A number made of fractions, roots and exponentials, which `doit` gives back.

    SymPy evaluates a shared subexpression each time that it occurs, and again wherever terms cancel. It also
    evaluates every term of a sum to print them in order.

    >>> number = LongNumber(sympy.exp(sympy.Rational(1, 10**200)) - 1)
    >>> float(number), number.doit().is_Add
    (1e-200, True)
    """

    is_number = is_finite = True

    @classmethod
    def _should_evalf(cls, argument: Expr) -> int:
        return -1

    @property
    def free_symbols(self) -> set[sympy.Symbol]:
        return set()

    def doit(self, **hints: Any) -> Expr:
        return self.args[0]

    @locked
    def _eval_evalf(self, bits: int) -> Expr:
        digits = mpmath.libmp.prec_to_dps(bits) + 2
        program = Program(self.args)
        longest = max((max(abs(n.p), n.q).bit_length() for n in of_kind(self.args[0], sympy.Rational)), default=0)

        def attempt() -> Expr:
            (value,) = program({}, ring.working_bits())
            if balls.is_zero(value):
                return sympy.S.Zero
            if value.rel_accuracy_bits() < bits + 4:
                raise balls.Imprecise
            real, imaginary = (
                0 if part.contains(0) else sympy.Float(part.mid().str(digits, radius=False), digits)
                for part in (value.real, value.imag)
            )
            return real + sympy.I * imaginary

        return balls.certified(attempt, digits, longest)

    def _sympystr(self, printer: Any) -> str:
        return f"({sympy.sstr(self.args[0], order='none')})"

    def _pretty(self, printer: Any) -> Any:
        return printer._print(sympy.Symbol(self._sympystr(printer)))

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        text = rf"\left({sympy.latex(self.args[0], order='none')}\right)"
        return text if exp is None else f"{text}^{{{exp}}}"

    def _pythoncode(self, printer: Any) -> str:
        value = complex(self)
        return f"({value if value.imag else value.real!r})"

    _numpycode = _pythoncode

    def _mpmathcode(self, printer: Any) -> str:
        return f"({printer._print(self.args[0])})"
