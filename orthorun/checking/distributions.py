"""Check a density in real space, delta peaks and all, against the derived Fourier transform."""

import itertools
from collections.abc import Sequence
from typing import Any

import sympy
from sympy import Expr, Symbol

from orthorun.algebra.evaluate import Evaluator
from orthorun.checking.points import Difference, Point, close, points, settled
from orthorun.errors import InputError
from orthorun.model.walk import Walk
from orthorun.symbols import SPACE, WAVE, t

Terms = dict[tuple[Expr, ...], Expr]
_DIGITS = 34


def by_deltas(expr: Expr) -> Terms:
    """The coefficient of each product of delta functions, which is given by their arguments."""
    if not expr.has(sympy.DiracDelta):
        return {(): expr}
    if isinstance(expr, sympy.DiracDelta):
        return {expr.args[:1]: sympy.S.One}
    factors = (expr.base,) * int(expr.exp) if expr.is_Pow and expr.exp in (2, 3) else expr.args
    if not (expr.is_Add or expr.is_Mul or (expr.is_Pow and expr.exp in (2, 3))):
        raise InputError("a delta function stands inside another function or a power")
    found: Terms = {}
    pieces = [by_deltas(argument).items() for argument in factors]
    for combination in ([each] for piece in pieces for each in piece) if expr.is_Add else itertools.product(*pieces):
        key = tuple(sympy.ordered(argument for arguments, _ in combination for argument in arguments))
        found[key] = found.get(key, 0) + sympy.Mul(*(value for _, value in combination))
    return found


class _Region:
    """Where the walker can be at one time: an interval, or a parallelogram. A point is `origin` + Σ u·side."""

    def __init__(self, walk: Walk, axes: Sequence[int], point: Point, panels: int = 1) -> None:
        self.axes, self.value = axes, Evaluator(point, _DIGITS, panels)
        corners: list[list[Any]] = []
        for velocity in walk.spec.velocities:
            corner = [self.value(velocity[axis] * t) for axis in axes]
            if not any(self._same(corner, other) for other in corners):
                corners.append(corner)
        self.origin, *others = sorted(corners)
        self.sides = [[c - o for c, o in zip(corner, self.origin)] for corner in others]
        if len(axes) == 1 and others:
            self.breaks, self.sides = [0, *(side[0] / self.sides[-1][0] for side in self.sides)], self.sides[-1:]
            self.volume = self.sides[0][0]
        elif (
            len(axes) == 2 and len(others) == 3 and self._same(self.sides[2], [a + b for a, b in zip(*self.sides[:2])])
        ):
            self.breaks, self.sides = [0, 1], self.sides[:2]
            self.volume = abs(self.sides[0][0] * self.sides[1][1] - self.sides[0][1] * self.sides[1][0])
        else:
            raise InputError(
                "a density can be checked on an interval, or in the plane for four velocities on a parallelogram"
            )

    @staticmethod
    def _same(a: Sequence[Any], b: Sequence[Any]) -> bool:
        return all(close(x, y, 28, 1e-30) for x, y in zip(a, b))

    def position(self, u: Sequence[Any]) -> dict[Symbol, Any]:
        return {
            SPACE[axis]: self.origin[n] + sum(c * side[n] for c, side in zip(u, self.sides))
            for n, axis in enumerate(self.axes)
        }

    def _at(self, expr: Expr, u: Sequence[Any]) -> Any:
        return self.value.at(self.position(u))(expr)

    def _pinned(self, arguments: Sequence[Expr]) -> tuple[dict[int, Any], Any] | None:
        """The coordinates that these delta functions fix, and their Jacobian. None if no such peak can exist."""
        count, mp = len(self.axes), self.value.mp
        bases = [self._at(argument, [0] * count) for argument in arguments]
        slopes = [
            [self._at(argument, [int(m == n) for m in range(count)]) - base for n in range(count)]
            for argument, base in zip(arguments, bases)
        ]
        for argument, base, row in zip(arguments, bases, slopes):
            if not close(self._at(argument, [3, 5][:count]) - base, mp.fdot(row, [3, 5][:count])):
                return None  # not linear
        if len(arguments) == count:  # a point
            if abs(determinant := mp.det(mp.matrix(slopes))) <= 1e-25 * mp.norm(mp.matrix(slopes), 1) ** count:
                return None
            point = mp.lu_solve(mp.matrix(slopes), -mp.matrix(bases))
            return dict(enumerate(point)), self.volume / abs(determinant)
        if len(arguments) != 1:
            return None if arguments else ({}, self.volume)
        along = int(abs(slopes[0][1]) > abs(slopes[0][0]))  # a line, which must run along an edge
        if abs(slopes[0][1 - along]) >= 1e-25 * abs(slopes[0][along]):
            return None
        return {along: -bases[0] / slopes[0][along]}, self.volume / abs(slopes[0][along])

    def transform(self, terms: Terms) -> Any:
        phase = sympy.exp(sympy.I * sum(WAVE[axis] * SPACE[axis] for axis in self.axes))
        total = self.value.mp.zero
        for arguments, coefficient in terms.items():
            if (pinned := self._pinned(arguments)) is None:
                return self.value.mp.nan
            total += pinned[1] * self._integral(coefficient * phase, pinned[0], [])
        return total

    def _integral(self, integrand: Expr, fixed: dict[int, Any], u: list[Any]) -> Any:
        if len(u) == len(self.axes):
            return self._at(integrand, u)
        if len(u) in fixed:
            return self._integral(integrand, fixed, [*u, fixed[len(u)]])
        pieces = itertools.pairwise(map(self.value.mp.convert, self.breaks))
        return sum(
            self.value.integrate(lambda x: self._integral(integrand, fixed, [*u, x]), *piece) for piece in pieces
        )


def _shown(point: Point, walk: Walk, *variables: Symbol) -> Point:
    return {symbol: point[symbol] for symbol in (*walk.parameters, t, *variables)}


def compare(claimed: Expr, closed: Expr | None, scattering: Expr, walk: Walk, axes: Sequence[int]) -> Difference | None:
    """`closed` is the derived distribution if one is known. A claim with no delta function is the continuous part."""
    if walk.spec.reset != 0 or any(value != 0 for value in walk.spec.diffusivity):
        raise InputError("a density cannot be checked with thermal diffusion or resetting")
    terms, known = by_deltas(claimed), {} if closed is None else by_deltas(closed)
    smooth, coordinates = terms.get((), sympy.S.Zero), [SPACE[axis] for axis in axes]
    if list(terms) == [()]:
        if closed is None:
            raise InputError("no closed form is known for this walk, so the claim must include its delta peaks")
        terms = known | terms
    samples = list(itertools.islice(points(walk), 3))
    inside = [[0.31, 0.58], [0.83, 0.22], [0.07, 0.9]]
    outside = (
        [[1.1, 0.4], [-0.2, 0.6], [0.45, 1.3], [0.3, -0.05]][: 2 * len(axes)] if smooth.has(sympy.Heaviside) else []
    )
    for u, point in zip(inside * bool(known) + outside, itertools.cycle(samples)):
        position = _Region(walk, axes, point).position(u)
        point = point | {axis: sympy.Rational(f"{float(value):.3e}") for axis, value in position.items()}
        values = settled(smooth, point), settled(known.get((), sympy.S.Zero), point) if u in inside else 0
        if not close(*values):
            return Difference(_shown(point, walk, *coordinates), *values)
    for point in samples[: 3 - len(axes)]:
        exact = settled(scattering, point)
        if not close(value := _Region(walk, axes, point).transform(terms), exact):
            if close(value, exact, 6) and not close(value, value := _Region(walk, axes, point, 3).transform(terms)):
                if close(value, exact):
                    continue
                raise InputError("its Fourier transform cannot be evaluated to 25 digits")
            return Difference(
                _shown(point, walk, *(WAVE[axis] for axis in axes)), value, exact, "the Fourier transform: "
            )
    return None
