"""An exact fraction that SymPy can print and NumPy can take, however long it is."""

from typing import Any

import sympy
from sympy import Expr

from orthorun.algebra.parts import Wrapper
from orthorun.forms.digits import digits_of


class LongFraction(Wrapper):
    """A positive `Rational`, which `doit` gives back.

    Python prints no integer of more than 4,300 digits; and under a root SymPy turns a fraction into an integer, which
    NumPy cannot take beyond 64 bits.

    >>> third = LongFraction(sympy.Rational(10**5000 + 1, 3 * 10**5000))
    >>> len(str(third)), float(third), third.doit().is_Rational
    (10005, 0.3333333333333333, True)
    """

    is_positive = True

    @property
    def p(self) -> int:
        return int(self.args[0].p)

    @property
    def q(self) -> int:
        return int(self.args[0].q)

    def doit(self, **hints: Any) -> Expr:
        return self.args[0]

    def _eval_evalf(self, bits: int) -> Expr:
        return self.args[0]._eval_evalf(bits)

    def _sympystr(self, printer: Any) -> str:
        return f"({digits_of(self.p)}/{digits_of(self.q)})"

    def _pretty(self, printer: Any) -> Any:
        return printer._print(sympy.Symbol(self._sympystr(printer)))

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        fraction = rf"\frac{{{digits_of(self.p)}}}{{{digits_of(self.q)}}}"
        return fraction if exp is None else rf"\left({fraction}\right)^{{{exp}}}"

    def _pythoncode(self, printer: Any) -> str:
        return repr(float(self))

    _numpycode = _pythoncode

    def _mpmathcode(self, printer: Any) -> str:
        return f"({printer._module_format('mpmath.mpf')}({self.p:#x})/{self.q:#x})"  # hexadecimals have no limit
