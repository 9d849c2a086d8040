"""The new forms that a skeleton may take, and the choice of one. They depend on whether there are two walls or one."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache, cached_property, partial
from itertools import starmap
from typing import NamedTuple

import sympy
from sympy import Expr, Heaviside

from orthorun.algebra import ring
from orthorun.algebra.atoms import sign_of
from orthorun.algebra.field import Field, Frac
from orthorun.algebra.labels import first
from orthorun.algebra.parts import Part, parts_of
from orthorun.symbols import SPACE, s
from orthorun.theory.walls.printed.dispersion import DispersionRelation, Zeros
from orthorun.theory.walls.printed.hyperbolic import HyperbolicForm, NoHyperbolicForm
from orthorun.theory.walls.printed.opening import (
    Contents,
    Exponential,
    Opened,
    independent_exponentials,
    is_root,
    written_out,
)
from orthorun.theory.walls.solver.axial_walk import AxialWalk
from orthorun.theory.walls.solver.samples import SamplePoint, any_sample
from orthorun.theory.walls.solver.shorthand import Shorthand
from orthorun.theory.walls.solver.surds import Surd

_HIGHEST_POWER = 60  # of one exponential, as for a start at 3.7 in a box of 6
_CLEARER = 1.3  # how much longer a hyperbolic form may be, besides
_SPARE_SYMBOLS = 12
_LONGEST_IN_ONE_PIECE = 27  # symbols, which is about two lines
_MOST_TRIED = 300  # terms in a fraction, beyond which it is sure to be longer than that
_LONGEST_UNNAMED = 7  # symbols in an amplitude
_LONGEST_BESIDE_A_DRIFT = 3  # likewise; such an amplitude has the square of the drift below its bar
_LARGEST_ANGLE = 100  # a product of a few such cosh is still a double
_AGREEMENT = 1e-25


class _InExponentials(NamedTuple):
    opened: Opened
    basis: list[Exponential]
    symbols: dict[Expr, Expr]  # each exponential, in the symbols of the basis
    relation: DispersionRelation | None


class Candidates:
    def __init__(self, axial: AxialWalk) -> None:
        self._axial, self.contents = axial, Contents()

    @cached_property
    def sample(self) -> SamplePoint:
        return any_sample(self._axial)

    @cached_property
    def shorthand(self) -> Shorthand:
        return Shorthand(self._axial.system, self.sample)

    def agree(self, a: Expr, b: Expr, other: SamplePoint | None = None) -> bool:
        """Whether the two have the same value at the sample point. The second may be taken at an `other`."""
        if not (a.free_symbols | b.free_symbols) - a.atoms(Part) - b.atoms(Part) <= self.sample.point.keys():
            return False
        with self.sample.precision():
            own, its = self.sample.value(a), (other or self.sample).value(b)
            return bool(abs(own - its) < _AGREEMENT * abs(its))

    def best(self, expr: Expr) -> Expr:
        """The first new form that is short enough and has the right value, or else the old one."""
        has_root, is_in_a_box = any(map(is_root, self.contents.parts(expr))), self._axial.is_in_a_box
        if not (has_root or is_in_a_box) or expr.has(sympy.Integral, sympy.besseli):
            return expr
        longest = self.contents.size(expr)
        if is_in_a_box:
            forms = self._hyperbolic_forms(expr) if has_root else self._by_exponentials(expr)
            longest = int(_CLEARER * longest) + _SPARE_SYMBOLS
        else:
            forms = self._without_components(expr)
        short = (form for form in forms if self.contents.size(form) < longest)
        return next((form for form in short if self.agree(form, expr) and not self._overflows(form)), expr)

    def _overflows(self, form: Expr) -> bool:
        """Whether the numbers of the model make its box so wide that a cosh would, at the sample point."""
        parts = (part.value for part in self.contents.parts(form) if not isinstance(part.value, Frac))
        functions = (each for skeleton in (form, *parts) for each in skeleton.atoms(sympy.cosh, sympy.sinh))
        return any(abs(self.sample.value(each.args[0])) > _LARGEST_ANGLE for each in functions)

    def _depends_on(self, root: Part) -> Callable[[Part], bool]:
        return lambda part: part is not root and root in self.contents.parts(part)

    def _is_amplitude(self, part: Part) -> bool:
        return bool(self.contents.exponentials(part))

    def _hyperbolic_forms(self, expr: Expr) -> Iterator[Expr]:
        """First without the components of the modes, if there is one root to remove them with, and then with them."""
        exponentials = self.contents.exponentials(expr)
        rates = (each.rate for each in independent_exponentials(exponentials)[0])
        roots = list(dict.fromkeys(rate for rate in rates if isinstance(rate, Part) and is_root(rate)))
        if not roots or expr.has(Heaviside, sympy.Abs):
            return
        for removed in [roots, []] if len(roots) == 1 else [[]]:
            with suppress(NoHyperbolicForm):
                fraction = self._in_exponentials(expr, exponentials, removed)
                value = fraction.opened.value
                whole = cache(partial(self._hyperbolic, fraction, value))
                has_powers = removed and self._axial.walls.start in value.field.index
                if has_powers and (len(value) > _MOST_TRIED or self.contents.own_size(whole()) > _LONGEST_IN_ONE_PIECE):
                    with suppress(NoHyperbolicForm):
                        yield self._by_the_start(expr, roots[0])
                yield whole()

    def _in_exponentials(self, expr: Expr, exponentials: set[Expr], removed: list[Part]) -> _InExponentials:
        """With the amplitudes written out, and also every function of the `removed` root."""
        basis, powers = independent_exponentials(exponentials)
        if any(abs(power) > _HIGHEST_POWER for each in powers.values() for power in each.values()):
            raise NoHyperbolicForm
        symbols = {each: sympy.Mul(*(base**n for base, n in own.items())) for each, own in powers.items()}
        tests = [self._is_amplitude, *map(self._depends_on, removed)]
        opened = Opened(expr, partial(_passes_any, tests), symbols, removed)
        relation = DispersionRelation(opened.field.index[removed[0]], opened.squares[0]) if removed else None
        return _InExponentials(opened, basis, symbols, relation)

    def _hyperbolic(self, fraction: _InExponentials, value: Frac) -> Expr:
        zeros, layout = self._zeros(value.field), self.shorthand.layout
        return HyperbolicForm(value, fraction.basis, fraction.relation, zeros, layout, self.sample).skeleton()

    def _by_the_start(self, expr: Expr, root: Part) -> Expr:
        """A long result, as a sum of powers and hyperbolic functions of the start, with named amplitudes.

        Between like walls the functions are taken about the middle, and otherwise about the lower wall.
        """
        walls, layout = self._axial.walls, self.shorthand.layout
        centre = sympy.Add(*(wall.at for wall in walls)) / 2 if walls.are_alike else self._axial.first_wall.at
        shift, start = sympy.exp(root * centre), walls.start
        extra = {shift} if centre != 0 else set()
        fraction = self._in_exponentials(expr, self.contents.exponentials(expr) | extra, [root])
        value, field = fraction.opened.value, fraction.opened.field
        moving = [each for each in fraction.basis if each.length.has(start)]
        if start not in field.index or [(each.rate, each.length) for each in moving] != [(root, start)]:
            raise NoHyperbolicForm
        indices = [field.index[start], field.index[moving[0].symbol]]
        ((polynomial, lowest), below), *others = ring.collect(value.den, indices).items()
        if polynomial or others or centre.has(start):
            raise NoHyperbolicForm
        amplitudes: dict[Expr, Frac] = {}
        for (power, times), above in ring.collect(value.num, indices).items():
            multiple = int(times - lowest)
            amplitude = field.fraction(above, below) * field.convert(fraction.symbols.get(shift, shift)) ** multiple
            angle = root * layout.hold(sympy.expand(abs(multiple) * (start - centre)))
            functions = {sympy.cosh(angle): 1, sympy.sinh(angle): 1 if multiple > 0 else -1} if multiple else {1: 1}
            for function, sign in functions.items():
                term = start ** int(power) * function
                amplitudes[term] = amplitudes.get(term, field.zero) + amplitude * sign
        terms = []
        for term, amplitude in amplitudes.items():
            if fraction.relation and fraction.relation.reduced(amplitude):
                terms.append(term * self._named_if_long(self._hyperbolic(fraction, amplitude), _LONGEST_UNNAMED))
        return sympy.Add(*terms)

    def _terms(self, expr: Expr, roots: list[Part]) -> tuple[Opened, list[tuple[Expr, Frac]]]:
        """Each product of exponentials and steps with its coefficient, unless a sum of them stands below the bar."""
        functions = {*self.contents.exponentials(expr), *expr.atoms(Heaviside, sympy.Abs)}
        symbols = {each: sympy.Dummy("function") for each in sympy.ordered(functions)}
        opened = Opened(expr, partial(_passes_any, [self._is_amplitude, *map(self._depends_on, roots)]), symbols, roots)
        field, value, terms = opened.field, opened.value, []
        used = {field.index[symbol]: function for function, symbol in symbols.items() if symbol in field.index}
        (lowest, below), *more = ring.collect(value.den, [*used]).items()
        for powers, above in () if more else ring.collect(value.num, [*used]).items():
            product = sympy.Mul(*(each ** (m - n) for each, m, n in zip(used.values(), powers, lowest)))
            terms.append((product, field.fraction(above, below)))
        return opened, terms

    def _as_one_exponential(self, product: Expr) -> Expr:
        argument = written_out(sympy.Add(*(each.args[0] for each in product.atoms(sympy.exp))), lambda _: False, {})
        lengths = sympy.collect(sympy.expand(argument), parts_of(argument), evaluate=False)
        return sympy.exp(-sympy.Add(*(rate * self.shorthand.layout.hold(-length) for rate, length in lengths.items())))

    def _by_exponentials(self, expr: Expr) -> Iterator[Expr]:
        """With a drift and one way out, a time is a distance over the drift, and one term for each exponential."""
        if len(self.contents.exponentials(expr)) < 2 or expr.has(Heaviside, sympy.Abs):
            return
        (opened, terms), layout = self._terms(expr, []), self.shorthand.layout
        coefficients: dict[Expr, Frac] = {}
        for product, coefficient in terms:
            exponential = self._as_one_exponential(product)
            coefficients[exponential] = coefficients.get(exponential, opened.field.zero) + coefficient
        rest = coefficients.pop(sympy.S.One, opened.field.zero)
        by_amplitude: dict[Expr, Expr] = {}
        for exponential, coefficient in coefficients.items():
            sign = self.sample.sign(layout.hold(coefficient.expr())) or 1
            amplitude = self._named_if_long(layout.hold((coefficient * sign).expr()), _LONGEST_BESIDE_A_DRIFT)
            by_amplitude[amplitude] = by_amplitude.get(amplitude, 0) + sign * exponential
        if by_amplitude:
            yield sympy.Add(layout.hold(rest.expr()), *starmap(sympy.Mul, by_amplitude.items()))

    def _named_if_long(self, amplitude: Expr, longest: int) -> Expr:
        """A name is positive at the sample point."""
        if self.contents.own_size(amplitude) <= longest:
            return amplitude
        sign = self.sample.sign(amplitude) or 1
        return sign * self.shorthand.name(sign * amplitude, "a")

    def _without_components(self, expr: Expr) -> Iterator[Expr]:
        """On a half-line the exponentials stay, and each of their coefficients is shortened by the quadratic."""
        root, *others = filter(is_root, self.contents.parts(expr))
        if others or self.contents.parts(expr) == self.contents.parts(root):
            return
        opened, coefficients = self._terms(expr, [root])
        field, arithmetic, zeros = opened.field, self.shorthand.arithmetic, self._zeros(opened.field)
        quadratic, terms = [-opened.squares[0], field.zero, field.one], []
        outer = [*arithmetic.lengths(field), *(field.index[each] for each in SPACE if each in field.index)]
        positive = [*arithmetic.positive_generators(field), field.index[root]]
        for product, coefficient in coefficients:
            if (shortened := Surd(coefficient, field.index[root], quadratic, outer, positive).shortened()) is None:
                return
            # A divisor with κ can vanish for all s where a component had a pole, and no condition would say so.
            divisors = (each for each, _ in ring.factor(shortened.den)[1] if ring.degree(each, field.index[root]) > 0)
            if not all(sign_of(each, positive) and zeros.is_never_zero(each) for each in divisors):
                return
            terms.append(self.shorthand.layout.of_fraction(shortened) * product)
        if terms:
            yield sympy.Add(*terms)

    def _zeros(self, field: Field) -> Zeros:
        """s, the roots, the rates of leaving σ, the speeds, the rate of resetting and the width are never zero."""
        system, walls = self._axial.system, self._axial.walls
        width = sympy.expand(sympy.Add(*map(walls.distance, walls)))
        products = [s, width, system.walk.spec.reset, *system.walk.speeds, *(v.expr() for v in self._axial.speeds)]
        sure = {factor.as_base_exp()[0] for each in products for factor in sympy.Mul.make_args(each)}
        names = (each for each in field.meaning if isinstance(each, Part))
        sure |= {name for name in names if is_root(name) or name.label == first("sigma")}
        nonzero = [index for index, meaning in enumerate(field.meaning) if meaning in sure]
        return Zeros(self.shorthand.arithmetic.positive_generators(field), nonzero, field.index[s])


def _passes_any(tests: list[Callable[[Part], bool]], part: Part) -> bool:
    return any(test(part) for test in tests)
