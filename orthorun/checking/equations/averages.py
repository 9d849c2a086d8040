"""Averages of the position, the velocity and the heading, in terms of the quantities that can be derived."""

import itertools
from collections.abc import Sequence

import sympy
from sympy import Expr

from orthorun.algebra.guarded import call, substitute
from orthorun.algebra.subexpressions import holds, outermost
from orthorun.checking.subject import Subject, subject_of
from orthorun.checking.undecided import UndecidedError
from orthorun.checking.wording import text
from orthorun.model.walk import Walk
from orthorun.reading.tex.notation import (
    INFINITY,
    VECTOR,
    At,
    Average,
    Connected,
    Derived,
    Direction,
    LimitOf,
    Observable,
    Position,
    Slope,
    Transformed,
    Velocity,
)
from orthorun.symbols import AXES, WAVE, t
from orthorun.theory import family

_AVERAGES = (Average, Connected, Transformed)


def _at_time(value: Expr, time: Expr) -> Expr:
    if time == INFINITY:
        return LimitOf(value, t, time)
    if isinstance(time, LimitOf):  # x(t → 0)
        return LimitOf(value, *time.args[1:])
    return value if time == t else At(value, t, time)


def _along(expr: Expr, axis: int) -> Expr:
    return expr.xreplace({each: each.func(axis, each.args[1]) for each in _vectors(expr)})


def _vectors(expr: Expr) -> set[Expr]:
    return {each for each in expr.atoms(Observable) if each.args[0] == VECTOR}


class Averages:
    def __init__(self, subject: Subject, walk: Walk) -> None:
        self.subject, self.walk = subject, walk
        self.dimension, self.walls, self.trap = walk.dimension, walk.spec.walls, walk.spec.trap

    def _moment(self, axes: Sequence[int]) -> Expr:
        """Under the name that the claim uses, where it has two."""
        suffix = "".join(AXES[axis] for axis in sorted(axes))
        if self.subject.observable is family.Observable.MOMENT and self.subject.suffix == suffix:
            return Derived(self.subject.in_time)
        if len(axes) == 1:
            return Derived(f"mean_{suffix}")
        return Derived("msd" if self.dimension == 1 and len(axes) == 2 and not self.walls else f"moment_{suffix}")

    def _correlation(self, first: Expr, second: Expr) -> Expr:
        """In the stationary state, where only the lag counts."""
        (a, one), (b, other) = sorted((first.args, second.args), key=lambda each: each[1] == 0)
        forward, backward = (
            Derived("heading_correlation" if isinstance(first, Direction) else f"vacf_{AXES[m]}{AXES[n]}")
            for m, n in ((a, b), (b, a))
        )
        lag = one - other
        if lag == 0 or (lag.is_Symbol and not lag.could_extract_minus_sign()):
            return _at_time(forward, lag)
        if a == b:
            return At(forward, t, call(sympy.Abs, lag))
        later, earlier = call(sympy.Heaviside, lag), call(sympy.Heaviside, -lag)
        return later * At(forward, t, lag) + earlier * At(backward, t, -lag)

    def _radial_moment(self, content: Expr) -> Expr | None:
        """⟨r²⟩, ⟨r⁴⟩, … In a claim on a moment of the coordinates, ⟨r⁴⟩ is rather a sum of those."""
        base, power = content.as_base_exp()
        if base != Position(VECTOR, t) or not (power.is_even and power > 0) or self.walls:
            return None
        if power == 2:
            return Derived("msd")
        return None if self.subject.is_moment and not self.subject.is_radial else Derived(f"moment_r{power}")

    def _product(self, factors: Sequence[Expr]) -> Expr:
        if not factors:
            return sympy.S.One
        kinds, times = {type(each) for each in factors}, {each.args[1] for each in factors}
        is_settled = times == {INFINITY} or (times == {t} and self.subject.is_steady)
        if self.walls and is_settled and list(factors) == [Position(self.walls.axis, *times)]:
            return Derived("steady_mean")
        if self.walls and Velocity in kinds:
            raise UndecidedError(f"with walls, the average of {text(sympy.Mul(*factors))} is not derived")
        if self.trap != 0 and Velocity in kinds:
            raise UndecidedError("in a trap, it is unclear whether a velocity includes the pull of the trap")
        if kinds == {Position} and len(times) == 1:
            moment = self._moment([int(each.args[0]) for each in factors])
            if is_settled and self.walls:  # there is no closed form in time to take the limit of
                return Derived(f"{moment.name}_long")
            return _at_time(moment, INFINITY if is_settled and self.subject.coordinates else times.pop())
        if kinds == {Velocity} and len(factors) == 2:
            return self._correlation(*factors)
        if kinds == {Velocity} and len(factors) == 1:
            axis = AXES[factors[0].args[0]]
            if t not in self.subject.variables or self.subject.is_correlation:
                return Derived(f"drift_{axis}")
            return _at_time(Slope(Derived(f"mean_{axis}"), t), times.pop())
        raise UndecidedError(f"the average of {text(sympy.Mul(*factors))} is not among the derived quantities")

    def _wave(self, phase: Expr) -> Expr:
        """⟨exp(i k·r)⟩, with any wave vector."""
        positions = outermost(phase, (Observable,))
        markers = {each: sympy.Dummy() for each in positions}
        marked = sympy.expand_mul(phase.xreplace(markers) / sympy.I)
        waves = WAVE[: self.dimension]
        slopes = {each: marked.diff(marker) for each, marker in markers.items()}
        if any(not isinstance(each, Position) or each.args[1] != t for each in positions) or any(
            slope.has(*markers.values()) for slope in slopes.values()
        ):
            raise UndecidedError(f"the average of exp({text(phase)}) is not among the derived quantities")
        if Position(VECTOR, t) in slopes:
            scale = slopes[Position(VECTOR, t)] / sympy.sqrt(sum(wave**2 for wave in waves))
            values = [scale * wave for wave in waves]
        else:
            values = [slopes.get(Position(axis, t), sympy.S.Zero) for axis in range(self.dimension)]
        value = Derived("scattering")
        for wave, new in zip(waves, values):
            value = value if new == wave else At(value, wave, new)
        return value * sympy.exp(sympy.I * marked.xreplace(dict.fromkeys(markers.values(), sympy.S.Zero)))

    def _scalar(self, content: Expr) -> Expr:
        """A square of a vector, or a product of two, summed over the axes."""
        if not _vectors(content):
            return content
        if content.is_Add:
            return sympy.Add(*map(self._scalar, content.args))
        if content.is_Pow and content.exp.is_even:
            base = content.base.args[0] if isinstance(content.base, sympy.Abs) else content.base
            if not any(each.is_Pow and _vectors(each) for each in sympy.preorder_traversal(base)):
                return sympy.Add(*(_along(base, axis) ** 2 for axis in range(self.dimension))) ** (content.exp // 2)
        if content.is_Pow and content.exp.is_Integer and content.exp > 1 and not isinstance(content.base, Observable):
            return self._scalar(content.base) ** content.exp
        factors = [factor for factor in sympy.Mul.make_args(content) if _vectors(factor)]
        if content.is_Mul and len(factors) == 2 and not any(factor.is_Pow for factor in factors):
            if all(isinstance(factor, Direction) for factor in factors):  # its components are not derived apart
                return content / sympy.Mul(*factors) * self._correlation(*factors)
            return sympy.Add(*(_along(content, axis) for axis in range(self.dimension)))
        if content.is_Mul:
            return sympy.Mul(*map(self._scalar, content.args))
        if isinstance(content, Average):
            return Average(self._scalar(content.args[0]))
        raise UndecidedError("an average of a vector stands where a number is expected; take one component")

    def _start(self, position: Expr) -> Expr:
        if self.walls and position.args[0] == VECTOR:
            raise UndecidedError("with walls, take the component across them")
        return self.walls.start if self.walls and position.args[0] == self.walls.axis else sympy.S.Zero

    def _average(self, content: Expr) -> Expr:
        content = content.xreplace({each: self._start(each) for each in content.atoms(Position) if each.args[1] == 0})
        content = content.replace(
            lambda node: node.is_Pow and isinstance(node.base, sympy.Abs) and node.exp.is_even,
            lambda node: node.base.args[0] ** node.exp,
        )
        if isinstance(content, sympy.exp):
            return self._wave(content.args[0])
        if (radial := self._radial_moment(content)) is not None:
            return radial
        content = self(self._scalar(content), is_inner=True)
        markers = {each: sympy.Dummy() for each in sympy.ordered(outermost(content, (Observable,)))}
        marked = content.xreplace(markers)
        if not markers:
            return content
        if not marked.is_polynomial(*markers.values()):
            raise UndecidedError(f"the average of {text(content)} is not among the derived quantities")
        total = sympy.S.Zero
        for term in sympy.Add.make_args(sympy.expand(marked)):
            constant, monomial = term.as_independent(*markers.values(), as_Add=False)
            powers = monomial.as_powers_dict()
            repeated = ([each] * int(powers.get(marker, 0)) for each, marker in markers.items())
            total += constant * self._product(list(itertools.chain(*repeated)))
        return total

    def _connected(self, content: Expr) -> Expr:
        powers = content.as_powers_dict()
        if not all(isinstance(each, Position) and each.args[1] == t and each.args[0] != VECTOR for each in powers):
            raise UndecidedError(f"the cumulant of {text(content)} is not among the derived quantities")
        return Derived("cumulant_" + "".join(sorted("".join(AXES[each.args[0]] * n for each, n in powers.items()))))

    def _transformed(self, content: Expr) -> Expr:
        value = self(content)
        quantities = value.atoms(Derived)
        constant = value.xreplace(dict.fromkeys(quantities, sympy.S.Zero))
        names = {each: subject_of(each.quantity, self.walk).transform for each in quantities}
        is_linear = constant == 0 and not any(holds(value.diff(each), Derived) for each in quantities)
        if value.has(t) or not is_linear or not all(names.values()):
            raise UndecidedError("the Laplace transform of this average is not among the derived quantities")
        return value.xreplace({each: Derived(name).starting_in(each.start) for each, name in names.items()})

    def __call__(self, expr: Expr, is_inner: bool = False) -> Expr:
        """`expr` with its averages as `Derived` symbols."""
        if not holds(expr, *_AVERAGES):
            return expr
        if not is_inner and not expr.is_Matrix:  # ⟨r⟩² is a square of a vector too
            squares = [each for each in expr.atoms(sympy.Pow) if isinstance(each.base, Average | sympy.Abs)]
            linear = [
                each for each in squares if not any(power.has(Observable) for power in each.base.atoms(sympy.Pow))
            ]
            expr = expr.xreplace({each: self._scalar(each) for each in linear if each.exp.is_even})
        readers = {Average: self._average, Connected: self._connected, Transformed: self._transformed}
        return substitute(expr, {node: readers[type(node)](node.args[0]) for node in outermost(expr, _AVERAGES)})
