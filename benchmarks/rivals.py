"""The same derivations by other means: `python -m benchmarks.rivals METHOD MODEL.toml` prints the answer."""

import sys
import tomllib
from pathlib import Path
from typing import Any

import sympy
from sympy.polys.matrices import DomainMatrix

s, alpha = sympy.symbols("s alpha")
WAVES = sympy.symbols("k_x k_y k_z")
Q = sympy.symbols("q_x q_y q_z")  # q = i k keeps i out of the ring


def _matrix(model: dict[str, Any], q: Any) -> sympy.Matrix:
    """B = s − A. The benchmark wrote this file itself, so SymPy may parse it."""
    gamma, velocities = sympy.Matrix(model["gamma"]), sympy.Matrix(model["velocities"])
    return alpha * (gamma - sympy.eye(gamma.rows)) + sympy.diag(*(velocities * sympy.Matrix(q[: velocities.cols])))


def inverse(model: dict[str, Any]) -> str:
    matrix = _matrix(model, [sympy.I * wave for wave in WAVES])
    return str(sympy.cancel(sum((s * sympy.eye(matrix.rows) - matrix).inv()) / matrix.rows))


def _two_determinants(model: dict[str, Any]) -> tuple[list[Any], list[Any], Any]:
    """1ᵀA⁻¹p = det(A + p1ᵀ)/det A − 1, each determinant as a characteristic polynomial, with no s in the ring."""
    matrix = _matrix(model, Q)
    ring = sympy.QQ[tuple(sympy.ordered(matrix.free_symbols))]
    below, both = (
        DomainMatrix.from_Matrix(each).convert_to(ring).charpoly()
        for each in (matrix, matrix - sympy.ones(matrix.rows) / matrix.rows)
    )
    return [a - b for a, b in zip(both, below)], below, ring


def charpoly(model: dict[str, Any]) -> str:
    sides = (" + ".join(f"({c})*s**{j}" for j, c in enumerate(reversed(side))) for side in _two_determinants(model)[:2])
    return "({})/({})".format(*sides)


def laplace(model: dict[str, Any]) -> str:
    """The MSD in time, from the quick propagator, by SymPy's own inverse transform."""
    *sides, ring = _two_determinants(model)
    above, below = (sum(ring.to_sympy(c) * s**j for j, c in enumerate(reversed(side))) for side in sides)
    transform = sum((above / below).diff(q, 2) for q in Q).subs(dict.fromkeys(Q, 0))
    positive = {symbol: sympy.Symbol(symbol.name, positive=True) for symbol in transform.free_symbols - {s}}
    return str(
        sympy.inverse_laplace_transform(sympy.factor(transform).subs(positive), s, sympy.Symbol("t", positive=True))
    )


def maxima_script(path: Path) -> str:
    matrix = _matrix(tomllib.loads(path.read_text()), Q)
    rows = str((s * sympy.eye(matrix.rows) - matrix).tolist()).replace("**", "^")[1:-1]
    return (
        f"display2d: false$ linel: 1000000$ ratmx: true$ A: matrix({rows})$ d: determinant(A)$ "
        f'n: determinant(A + 1/{matrix.rows}) - d$ print("answer", string(n/d))$'
    )


if __name__ == "__main__":
    methods = {each.__name__: each for each in (inverse, charpoly, laplace)}
    print(methods[sys.argv[1]](tomllib.loads(Path(sys.argv[2]).read_text())))
