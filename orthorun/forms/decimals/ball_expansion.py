"""A formula in decimals, with its numerical roots written out.

The skeleton is multiplied out in ball arithmetic, and only then rounded, so every digit that is printed is right.
"""

import math
from collections.abc import Collection, Mapping, Sequence

import sympy
from sympy import Expr, Symbol

from orthorun.algebra import balls, ring
from orthorun.algebra.field import Frac
from orthorun.algebra.labels import COEFFICIENT, SQUARE_ROOT, numbered
from orthorun.algebra.parts import Computed, NumericalRoot, Part, SumOverRoots, expand_parts
from orthorun.algebra.programs import CONSTANTS, FUNCTIONS, Program
from orthorun.algebra.ring import Ball
from orthorun.forms import tree
from orthorun.forms.abbreviations import Abbreviations
from orthorun.forms.decimals import exponential_sums as sums
from orthorun.forms.decimals.exponential_sums import BallPolynomial, Exponential
from orthorun.forms.decimals.rounded_terms import TermWriter, rounded_number
from orthorun.forms.tree import Call, Node
from orthorun.symbols import ROOT, VARIABLES

_MULTIPLIED_OUT = 24  # terms, up to which a product of sums is expanded
_FACTORED = 40  # terms in a polynomial, up to which it is factored
_LONG_COEFFICIENT = 5  # terms
_LARGE = 100
_FAR = 10  # decay lengths
_WORTH_A_NAME = 5  # operations
# cos x = (exp(ix) + exp(−ix))/2 and its kin: the factor in the exponent, and the weights of the two exponentials.
_WAVES = {"cos": (1j, 0.5, 0.5), "sin": (1j, -0.5j, 0.5j), "cosh": (1, 0.5, 0.5), "sinh": (1, 0.5, -0.5)}


def _from_polynomial(terms: BallPolynomial) -> list[Exponential]:
    return [Exponential(terms, {})]


def _constant(value: Ball) -> list[Exponential]:
    return _from_polynomial({(): value})


def _size(summands: list[Exponential]) -> int:
    """The number of terms."""
    return sum(len(summand.weight) for summand in summands)


def _finite(value: Ball) -> Ball:
    if not value.is_finite():
        raise balls.Imprecise
    return value


def _function_of_numbers(function: type, arguments: list[Ball]) -> Ball:
    if function is sympy.Heaviside and balls.is_zero(arguments[0]):  # which asks for more bits while it is in doubt
        arguments = [ring.ball(0)]
    return FUNCTIONS[function](*arguments)


class Expansion:
    """Multiplies a skeleton out into a sum of exponentials, at the working precision.

    What cannot be multiplied out, such as a denominator in s, is rounded, and goes on as one opaque factor. `positive`
    are the symbols that may be taken out of a square root. With `names`, labelled parts get their name.
    """

    def __init__(self, digits: int, positive: Collection[Symbol], names: Abbreviations | None = None) -> None:
        self.writer, self.names = TermWriter(digits), names
        self.values: dict[Symbol, Ball] = {}
        self.landmarks: Sequence[float] = ()  # the walls and the start, from which an exponential may be measured
        self.positive = {symbol.name for symbol in positive}
        self.numbers: dict[Expr, list[Exponential]] = {}  # may be shared by the expansions of one precision
        self._done: dict[Expr, list[Exponential]] = {}
        self._multiplying_out = False  # as inside a sum over roots, where conjugates must meet

    def at(self, values: Mapping[Symbol, Ball]) -> "Expansion":
        """An expansion in which these symbols are numbers, and everything is multiplied out."""
        other = Expansion(self.writer.digits, ())
        other.writer, other.positive, other.values = self.writer, self.positive, {**self.values, **values}
        other._multiplying_out = True
        return other

    def node(self, expr: Expr) -> Node:
        """The printed form. A part that is the whole formula needs no name."""
        whole = isinstance(expr, Part) and isinstance(expr.value, Frac) and not expr.label
        return self.writer.sum(self._fraction(expr.value) if whole else self.summands(expr))

    def number(self, expr: Expr) -> Ball | None:
        """The value of a skeleton; None if a symbol is left in it."""
        summands = self.summands(expr)
        if any(exponent or weight.keys() - {()} for weight, exponent in summands):
            return None
        return sum((weight.get((), 0) for weight, _ in summands), ring.ball(0))

    def summands(self, expr: Expr) -> list[Exponential]:
        """The skeleton as a sum of exponentials."""
        if expr in self.numbers:
            return self.numbers[expr]
        if expr not in self._done:
            found = self._done[expr] = self._expanded(expr)
            if len(found) == 1 and not found[0].exponent and found[0].weight.keys() == {()}:
                self.numbers[expr] = found
        return self._done[expr]

    def _as_polynomial(self, summands: list[Exponential]) -> BallPolynomial:
        """The sum as a polynomial. If it has exponentials, they become one opaque factor."""
        if any(summand.exponent for summand in summands):
            return self._as_one_term(summands)
        return sums.total(summand.weight for summand in summands)

    def _as_one_term(self, summands: list[Exponential]) -> BallPolynomial:
        """The sum as an opaque factor. A lone exponential keeps its weight outside, or that would be rounded twice."""
        if len(summands) == 1:
            weight, exponent = summands[0]
            terms, summands = self.writer.bracket(weight, 1), [Exponential({(): ring.ball(1)}, exponent)]
        else:
            terms = {(): ring.ball(1)}
        number, factors = tree.split(self.writer.sum(summands))
        terms = sums.scaled(terms, balls.rational(number.numerator, number.denominator))
        for factor, power in factors:
            terms = sums.times(terms, self.writer.opaque(factor, power))
        return terms

    def _expanded(self, expr: Expr) -> list[Exponential]:
        if isinstance(expr, Part):
            return self._part(expr)
        if expr.is_Rational:
            return _constant(balls.rational(expr.p, expr.q))
        if expr in self.values:
            return _constant(self.values[expr])
        if expr.is_Symbol:
            return _from_polynomial(self.writer.symbol(tree.from_sympy(expr)))
        if expr.is_Atom:
            return _constant(CONSTANTS[expr]())
        if expr.is_Add:
            return sums.added(summand for term in expr.args for summand in self.summands(term))
        if expr.is_Mul:
            # A step that is off spares the factors beside it, which may be undefined there.
            steps = (self.number(factor) for factor in expr.args if isinstance(factor, sympy.Heaviside))
            if any(step is not None and step.is_zero() for step in steps):
                return []
            return self._product([self.summands(factor) for factor in expr.args])
        if expr.is_Pow and expr.exp.is_Rational and expr.exp.q <= 2:
            base = self.summands(expr.base) if expr.exp.q == 1 else self._square_root(self.summands(expr.base))
            return self._power(base, expr.exp.p)
        if isinstance(expr, SumOverRoots):
            return self._sum_over_roots(*expr.args)
        if isinstance(expr, NumericalRoot | Computed):
            return _constant(_finite(Program([expr])({}, ring.working_bits())[0]))
        if isinstance(expr, sympy.Integral):
            return self._integral(expr)
        if isinstance(expr, sympy.Derivative) or expr.func.__name__ == "P":
            return _from_polynomial(self.writer.opaque(tree.from_sympy(expr)))
        return self._function(expr)

    def _part(self, part: Part) -> list[Exponential]:
        """What a part holds; or a name for it, if it is labelled or long, and worth one."""
        summands = self._fraction(part.value) if isinstance(part.value, Frac) else self.summands(part.value)
        if self.names is None or not (part.label or _size(summands) > _LONG_COEFFICIENT):
            return summands
        node = self.writer.sum(summands)
        if node.cost <= _WORTH_A_NAME or tree.is_bound(node):
            return summands
        return _from_polynomial(self.writer.opaque(self.names.name(node, part.label or COEFFICIENT)))

    def _polynomial(self, value: Frac, poly: ring.Poly) -> BallPolynomial:
        field, generators = value.field, {}
        for index in ring.used(poly):
            meaning = field.meaning[index]
            atom = self._function(meaning, expand=False) if meaning.is_Function else self.summands(meaning)
            terms = self._as_polynomial(atom)
            generators[index] = sums.scaled(terms, ring.ball(0, 1)) if index in field.imaginary else terms
        found = []
        for powers, coefficient in poly.terms():
            term: BallPolynomial = {(): ring.ball(coefficient)}
            for index, generator in generators.items():
                for _ in range(int(powers[index])):
                    term = sums.times(term, generator)
            found.append(term)
        return sums.total(found)

    def _factored(self, value: Frac, poly: ring.Poly, power: int) -> BallPolynomial:
        """A power of a polynomial as one term, with a bracket for each factor."""
        number, factors = poly.factor() if len(poly) <= _FACTORED else (1, [(poly, 1)])
        terms: BallPolynomial = {(): ring.ball(number) ** power}
        for factor, times in factors:
            terms = sums.times(terms, self.writer.bracket(self._polynomial(value, factor), power * int(times)))
        return terms

    def _fraction(self, value: Frac) -> list[Exponential]:
        """A denominator keeps its factors, and so does the numerator of a function of s or k."""
        if self._multiplying_out or len(value.den) == 1:
            below = self._power(_from_polynomial(self._polynomial(value, value.den)), -1)
        else:
            below = _from_polynomial(self._factored(value, value.den, -1))
        varies = any(value.field.meaning[index] in VARIABLES for index in ring.used(value.den))
        if varies and not self._multiplying_out:
            return sums.multiplied(_from_polynomial(self._factored(value, value.num, 1)), below)
        return sums.multiplied(_from_polynomial(self._polynomial(value, value.num)), below)

    def _product(self, factors: list[list[Exponential]]) -> list[Exponential]:
        """The product multiplied out, unless it would have too many terms: then each sum stays in its bracket."""
        sizes = [size for size in map(_size, factors) if size > 1]
        if not self._multiplying_out and len(sizes) > 1 and math.prod(sizes) > _MULTIPLIED_OUT:
            factors = [self._bracketed(factor) if _size(factor) > 1 else factor for factor in factors]
        result = _constant(ring.ball(1))
        for factor in factors:
            result = sums.multiplied(result, factor)
        return result

    def _bracketed(self, summands: list[Exponential]) -> list[Exponential]:
        return _from_polynomial(self.writer.bracket(self._as_polynomial(summands), 1))

    def _power(self, base: list[Exponential], power: int) -> list[Exponential]:
        if power > 0:
            return self._product([base] * power)
        if len(base) == 1 and base[0].exponent:
            return [
                Exponential(self.writer.bracket(base[0].weight, power), sums.scaled(base[0].exponent, ring.ball(power)))
            ]
        if self.names and any(summand.exponent for summand in base):  # or each term above would repeat it
            return _from_polynomial(self.writer.opaque(self.names.name(self.writer.sum(base), numbered("Z")), power))
        terms = sums.nonzero(self._as_polynomial(base))
        if self._multiplying_out and len(terms) > 1 and any(not value.imag.is_zero() for value in terms.values()):
            conjugate = sums.conjugate(terms)  # a real denominator, which the conjugate root shares
            below = _from_polynomial(self.writer.bracket(sums.times(terms, conjugate), power))
            return self._product([below, *[_from_polynomial(conjugate)] * -power])
        return _from_polynomial(self.writer.bracket(terms, power))

    def _square_root(self, square: list[Exponential]) -> list[Exponential]:
        """The root of a product of squares of positive symbols is taken. Any other stays a root, with a long number
        outside.
        """
        terms = sums.nonzero(self._as_polynomial(square))
        if len(terms) > 1 or any(name not in self.positive or power % 2 for m in terms for name, power in m):
            size = sums.largest(terms)
            if size < _LARGE:  # otherwise exact arithmetic has cleared its denominators
                size = ring.real_ball(1)
            terms = sums.scaled(terms, 1 / size)
            root: Node = Call("sqrt", [self.writer.polynomial(terms)])
            if self.names and root.cost > _WORTH_A_NAME and root.names.isdisjoint(("t", "x", "y", ROOT.name)):
                root = self.names.name(root, SQUARE_ROOT)
            return _from_polynomial(sums.scaled(self.writer.opaque(root), size.sqrt()))
        return _from_polynomial(
            {tuple((name, power // 2) for name, power in m): value.sqrt() for m, value in terms.items()}
        )

    def _function(self, expr: Expr, expand: bool = True) -> list[Exponential]:
        """A number, if the arguments are numbers. With `expand`, exp, cos and their kin become exponentials."""
        head = "pow" if expr.is_Pow else expr.func.__name__
        arguments = expr.args[:1] if head == "Heaviside" else expr.args
        numbers = [self.number(argument) for argument in arguments]
        if all(number is not None for number in numbers) and head != "DiracDelta":
            return _constant(_function_of_numbers(expr.func, numbers))
        if expand and head in ("exp", *_WAVES):
            exponent = self._as_polynomial(self.summands(arguments[0]))
            constant = exponent.pop((), ring.ball(0))
            if head == "exp":
                exponent, constant = self._from_its_wall(exponent, constant)
                return [Exponential({(): constant.exp()}, exponent)]
            if all(name in self.writer.symbols for monomial in exponent for name, _ in monomial):
                turn, *weights = map(ring.ball, _WAVES[head])
                return [
                    Exponential({(): weight * (sign * turn * constant).exp()}, sums.scaled(exponent, sign * turn))
                    for sign, weight in zip((1, -1), weights)
                ]
        return _from_polynomial(self.writer.opaque(Call(head, [self.node(argument) for argument in arguments])))

    def _from_its_wall(self, exponent: BallPolynomial, constant: Ball) -> tuple[BallPolynomial, Ball]:
        """The exponent measured from the nearest wall or start, and the constant that is then left.

        exp(κ(x − 1000)) is not multiplied out, since exp(−1000κ) and exp(κx) are beyond floating point.
        """
        if not self.landmarks or len(exponent) != 1:
            return exponent, constant
        ((monomial, rate),) = exponent.items()
        position = -constant.real / rate.real
        if len(monomial) != 1 or monomial[0][1] != 1 or not position.is_finite():
            return exponent, constant
        nearest = min(self.landmarks, key=lambda landmark: abs(landmark - float(position)))
        wall = sympy.Rational(f"{nearest:.{self.writer.digits}g}")
        if not abs(rate.real * nearest) > _FAR:
            return exponent, constant
        size = rounded_number(balls.rational(-wall.p, wall.q).real, self.writer.digits)
        distance = self.writer.opaque(tree.Sum([self.writer.nodes[monomial[0][0]], size]))
        return sums.scaled(distance, rate), constant + rate * balls.rational(wall.p, wall.q)

    def _sum_over_roots(self, polynomial: Expr, term: Expr) -> list[Exponential]:
        """The term at each root, if the polynomial has only numbers. Otherwise the sum stays as it is."""
        terms = self._as_polynomial(self.summands(polynomial))
        if any(name != ROOT.name for monomial in terms for name, _ in monomial):
            return _from_polynomial(self.writer.opaque(Call("RootSum", [self.node(polynomial), self.node(term)])))
        powers = {dict(monomial).get(ROOT.name, 0): value for monomial, value in terms.items()}
        roots = balls.roots([powers.get(power, ring.ball(0)) for power in range(max(powers) + 1)])
        return sums.added(summand for root in roots for summand in self.at({ROOT: root}).summands(term))

    def _integral(self, integral: Expr) -> list[Exponential]:
        """Its value, if it has no free symbol. Otherwise it stays an integral."""
        whole = expand_parts(integral)
        if not whole.free_symbols:
            digits = max(self.writer.digits + balls.GUARD_DIGITS, ring.working_bits() // 8)
            bits = int(balls.BITS_PER_DIGIT * (digits + balls.GUARD_DIGITS))
            (value,) = Program([whole], integral_digits=digits + 2)({}, bits)
            return _constant(_finite(value) * ring.real_ball(1, ring.real_ball(10) ** -digits))
        children = [self.node(each) for each in (integral.function, *integral.limits[0][1:])]
        return _from_polynomial(self.writer.opaque(Call("Integral", children)))
