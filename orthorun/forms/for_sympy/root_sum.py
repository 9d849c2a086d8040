"""The sum over roots that the library hands out.

SymPy's own `RootSum` ignores the parameters in its polynomial when it is differentiated, cannot take a float, and
cannot be turned into numerical code.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import mpmath
import sympy
from sympy import Expr, Symbol

from orthorun.algebra import balls
from orthorun.algebra.parts import SumOverRoots, held_number, longest_integer
from orthorun.errors import OrthorunError
from orthorun.forms import tree
from orthorun.forms.decimals.ball_expansion import Expansion
from orthorun.forms.for_sympy.long_fraction import LongFraction
from orthorun.symbols import ROOT
from orthorun.threads import locked

_FUNCTIONS = (sympy.exp, sympy.cos, sympy.sin, sympy.cosh, sympy.sinh, sympy.log, sympy.Abs, LongFraction)
_DOUBLE_BITS = 56
_NOISE = 1e-9  # an imaginary part this small, beside the terms of a sum, is rounding


def _as_fractions(expr: Expr) -> dict[Expr, Expr]:
    """The fraction for each float in the expression: 0.2 is 1/5, and a float of higher precision keeps all its bits."""
    floats = expr.atoms(sympy.Float)
    return {
        each: sympy.Rational(repr(float(each)) if each._prec <= 53 and 1e-300 < abs(each) < 1e300 else each)
        for each in floats
    }


class RootSum(sympy.RootSum):  # type: ignore[misc]
    """`RootSum(polynomial, Lambda(z, term))`: the term, summed over the roots z of the polynomial.

    >>> z, p = sympy.symbols("z p")
    >>> squares = RootSum(z**3 - p * z - 1, sympy.Lambda(z, z**2))
    >>> float(squares.subs(p, 0.25)), float(squares.diff(p).subs(p, 0.25))
    (0.5, 2.0)
    """

    __slots__ = ()
    auto = False

    def __new__(cls, polynomial: Expr, term: sympy.Lambda, variable: Symbol | None = None) -> Any:
        return Expr.__new__(cls, polynomial, term, term.variables[0])

    @property
    def args(self) -> tuple[Expr, ...]:
        return tuple(self._args)

    @property
    def expr(self) -> Expr:
        return self._args[0]

    @property
    def fun(self) -> sympy.Lambda:
        return self._args[1]

    @property
    def variable(self) -> Symbol:
        return self._args[2]

    @property
    def poly(self) -> sympy.PurePoly:
        return sympy.PurePoly(self.expr, self.variable)

    @property
    def free_symbols(self) -> set[Symbol]:
        return set(self.expr.free_symbols | self.fun.free_symbols) - {self.variable}

    @property
    def is_number(self) -> bool:
        return not self.free_symbols

    def _hashable_content(self) -> tuple[Expr, ...]:
        return self.args

    def _eval_subs(self, old: Expr, new: Expr) -> Expr | None:
        if self.variable in old.free_symbols:
            return self
        if new.has(sympy.Float):  # rounding each coefficient apart would be magnified where roots are close
            return self._subs(old, new.xreplace(_as_fractions(new)))
        if self.variable in new.free_symbols:  # the caller's z is not ours
            return self.xreplace({self.variable: sympy.Dummy("z")})._subs(old, new)
        return None

    def _eval_derivative(self, symbol: Symbol) -> Expr:
        """A parameter moves each root, at the rate that keeps the polynomial at zero."""
        if symbol not in self.free_symbols:
            return sympy.S.Zero
        z, term = self.variable, self.fun.expr
        roles = -self.expr.diff(symbol) / self.expr.diff(z)
        return RootSum(self.expr, sympy.Lambda(z, term.diff(symbol) + term.diff(z) * roles))

    @locked
    def _eval_evalf(self, bits: int) -> Expr | None:
        """Once the roots are numbers, they are written out in real form. Where two of them coincide it is nan."""
        known = all(isinstance(each, _FUNCTIONS) for each in self.atoms(sympy.Function))
        is_finite = not self.has(sympy.oo, -sympy.oo, sympy.zoo, sympy.nan)
        if self.expr.free_symbols != {self.variable} or not known or not is_finite:
            return None
        # The caller's symbols may have any names.
        stand_ins = {symbol: Symbol(f"x{place}") for place, symbol in enumerate(sympy.ordered(self.free_symbols))}
        changes = _as_fractions(self) | stand_ins | {self.variable: ROOT}
        changes |= {each: held_number(each.args[0]) for each in self.atoms(LongFraction)}
        skeleton = SumOverRoots(self.expr.xreplace(changes), self.fun.expr.xreplace(changes))
        digits = mpmath.libmp.prec_to_dps(bits) + 2
        try:
            node = balls.certified(lambda: Expansion(digits, ()).node(skeleton), digits, longest_integer(skeleton))
        except (OrthorunError, ZeroDivisionError):
            return sympy.nan
        meanings = {name.name: symbol for symbol, name in stand_ins.items()}
        return tree.to_sympy(node, meanings).evalf(digits)

    def _code(self, printer: Any, helper: Callable[..., Any], names: str, term: str) -> str:
        """For `lambdify`: the text of a call to `helper`, with the term as a function of these `names`."""
        first, *others = self.poly.all_coeffs()
        coefficients = ", ".join(printer._print(each / first) for each in others)
        function = printer._module_format(f"{__name__}.{helper.__name__}")
        return f"{function}(lambda {names}: {term}, lambda: [{coefficients}])"

    def _pythoncode(self, printer: Any) -> str:
        from sympy.printing.numpy import NumPyPrinter

        if (written_out := self._eval_evalf(_DOUBLE_BITS)) is not None:  # quicker, and nothing cancels in finding roots
            return f"({printer._print(written_out)})"
        # The roots are complex, so the term needs NumPy's functions whatever the rest of the formula uses.
        term = NumPyPrinter().doprint(self.fun.expr)
        return self._code(printer, numpy_root_sum, f"{printer._print(self.variable)}, numpy", term)

    _numpycode = _pythoncode

    def _mpmathcode(self, printer: Any) -> str:
        return self._code(printer, mpmath_root_sum, printer._print(self.variable), printer._print(self.fun.expr))

    def _latex(self, printer: Any) -> str:
        polynomial, term = printer._print(self.expr), printer._print(self.fun.expr)
        return rf"\left(\sum_{{{printer._print(self.variable)}:\ {polynomial} = 0}} {term}\right)"


def numpy_root_sum(term: Callable[[Any, Any], Any], coefficients: Callable[[], Sequence[Any]]) -> Any:
    """For `lambdify`. The polynomial is monic, and `coefficients` gives the others, which may be arrays."""
    import numpy as np

    row = np.stack(np.broadcast_arrays(*coefficients()), axis=-1) + 0.0
    companion = np.zeros((*row.shape, row.shape[-1]), row.dtype) + np.eye(row.shape[-1], k=-1)
    companion[..., 0, :] = -row
    terms = [term(root, np) for root in np.moveaxis(np.linalg.eigvals(companion).astype(complex), -1, 0)]
    total = sum(terms)
    return np.real(total) if np.all(np.abs(np.imag(total)) <= _NOISE * sum(map(np.abs, terms))) else total


@locked
def mpmath_root_sum(term: Callable[[Any], Any], coefficients: Callable[[], Sequence[Any]]) -> Any:
    """The same for mpmath, with guard digits for the coefficients too."""
    noise = +mpmath.mp.eps
    with mpmath.extraprec(2 * mpmath.mp.prec):
        row = coefficients()
        companion = mpmath.zeros(len(row))
        for n, coefficient in enumerate(row):
            companion[0, n] = -coefficient
            if n:
                companion[n, n - 1] = 1
        terms = [term(root) for root in mpmath.eig(companion, right=False)]
        total = mpmath.fsum(terms)
    return +total.real if abs(total.imag) <= noise * mpmath.fsum(terms, absolute=True) else +total
