"""Complex numbers of many digits, which Python's own library lacks."""

from __future__ import annotations

from typing import Any


class _LongComplex:
    """Two Decimals."""

    def __init__(self, real: Any, imag: Any) -> None:
        self.real, self.imag = real, imag

    def __abs__(self) -> Any:
        """Up to a factor of sqrt(2), which is enough to compare sizes."""
        return abs(self.real) + abs(self.imag)

    def __complex__(self) -> complex:
        return complex(self.real, self.imag)

    def __eq__(self, other: Any) -> bool:
        return bool(self.real == other.real and self.imag == other.imag)

    def __neg__(self) -> _LongComplex:
        return _LongComplex(-self.real, -self.imag)

    def __add__(self, other: Any) -> _LongComplex:
        return _LongComplex(self.real + other.real, self.imag + other.imag)

    def __sub__(self, other: Any) -> _LongComplex:
        return _LongComplex(self.real - other.real, self.imag - other.imag)

    def __mul__(self, other: Any) -> _LongComplex:
        a, b = other.real, other.imag
        return _LongComplex(self.real * a - self.imag * b, self.real * b + self.imag * a)

    __radd__, __rmul__ = __add__, __mul__

    def __truediv__(self, other: Any) -> Any:
        if isinstance(other, _LongComplex):
            return other.__rtruediv__(self)
        return _LongComplex(self.real / other, self.imag / other)

    def __rtruediv__(self, other: Any) -> Any:
        square = self.real * self.real + self.imag * self.imag
        return _LongComplex(self.real / square, -self.imag / square) * other
