import pytest
import sympy

from orthorun.algebra.lu import LUDecomposition
from orthorun.algebra.parts import expand_parts


def largest(candidates):
    return max(range(len(candidates)), key=lambda place: abs(expand_parts(candidates[place])))


@pytest.mark.parametrize(("corner", "choose_pivot"), [(1, None), (1, largest), (0, largest)])
def test_named_steps_solve_from_either_side(corner, choose_pivot):
    matrix = sympy.Matrix([[corner, 2, -1, 3], [4, 1, 0, 2], [-7, sympy.sqrt(2), 5, 1], [2, 9, 3, 0]])
    vector = sympy.Matrix([1, -2, 0, 5])
    decomposition = LUDecomposition(matrix.tolist(), choose_pivot=choose_pivot)
    for solve, system in ((decomposition.solve, matrix), (decomposition.solve_transposed, matrix.T)):
        solution = sympy.Matrix([expand_parts(each).n(30) for each in solve(list(vector))])
        assert (system * solution - vector).n(30).norm() < 1e-25
