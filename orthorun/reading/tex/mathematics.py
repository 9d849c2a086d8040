"""Mathematics as physicists type it, to SymPy.

This is a recursive descent and not a Lark grammar because the reading depends on what the names mean: δ(x) is a
product if δ is a parameter, Δ(x, t) is a call if the author defined it, and a sum is read once for each state.
It consumes all of its input or fails at a token.
"""

from __future__ import annotations

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache

import sympy
from sympy import Expr, ImmutableMatrix

from orthorun import limits
from orthorun.algebra import guarded
from orthorun.errors import InputError, OrthorunError, unknown
from orthorun.reading import exponents, expressions
from orthorun.reading.scope import Function, Scope
from orthorun.reading.tex import averages, calculus, mentions
from orthorun.reading.tex.context import Context
from orthorun.reading.tex.cursor import Cursor, Value
from orthorun.reading.tex.displays import formulas
from orthorun.reading.tex.items import BRACKETS, FUNCTIONS, Item, MisreadError, last_bracket, places, split_at, texts
from orthorun.reading.tex.layout import layout
from orthorun.reading.tex.names import STATE_INDICES, Name, is_name, read_name, words
from orthorun.reading.tex.notation import Order, SmallOrder, Unknown
from orthorun.reading.tex.tokens import Token, tokenize
from orthorun.symbols import SPACE, VARIABLES

_CLOSERS = {"", "+", "-", "=", ",", ";", *BRACKETS.values()}
_SIDES = {">": 1, r"\ge": 1, "<": -1, r"\le": -1}
_CONSTANTS = {"i": sympy.I, "e": sympy.E, "pi": sympy.pi}
_EULER = {"Gamma": 1, "B": 2, "Beta": 2, "beta": 2}  # with the number of arguments
_ARGUMENTS = {"r", *map(str, VARIABLES)}
_ORDERS = {"O": Order, "calO": Order, "o": SmallOrder}


class _FreeIndices(Exception):
    """A formula such as Σ_μ γ_{μν} has a value for each state ν."""


@lru_cache(maxsize=4)
def _inverse(matrix: ImmutableMatrix) -> ImmutableMatrix:
    """By cofactors, left unexpanded for the prover."""
    limits.require(matrix.rows, 6, "rows in a matrix that a claim inverts")

    def minor(rows: list[int], columns: list[int]) -> Expr:
        terms = (
            (-1) ** n * matrix[rows[0], column] * minor(rows[1:], columns[:n] + columns[n + 1 :])
            for n, column in enumerate(columns)
        )
        return sympy.Add(*terms) if rows else sympy.S.One

    every = list(range(matrix.rows))
    reciprocal = guarded.finite(1 / minor(every, every))
    rest = [every[:n] + every[n + 1 :] for n in every]
    return ImmutableMatrix([[(-1) ** (m + n) * minor(rest[n], rest[m]) * reciprocal for n in every] for m in every])


class Parser(Cursor):
    """Sums, products, powers, functions and the names that the claim knows."""

    def whole(self) -> Value:
        try:
            value = self.sum()
        except OrthorunError as error:
            if isinstance(error, MisreadError) or not self.items:
                raise
            raise self.items[max(self.at - 1, 0)].error(str(error)) from None
        except (TypeError, AttributeError, sympy.ShapeError):
            raise self.items[self.at - 1].error("a matrix or an index is used where it does not fit") from None
        if self.at < len(self.items):
            raise self.peek().error("this cannot be read here")
        return value

    def sum(self) -> Value:
        terms = [self.term()]
        while self.peek().text in ("+", "-"):
            terms.append(self.term())
        return sum(terms[1:], terms[0]) if any(term.is_Matrix for term in terms) else sympy.Add(*terms)

    def _sign(self) -> int:
        sign = 1
        while self.peek().text in ("+", "-"):
            sign *= -1 if self.take().text == "-" else 1
        return sign

    def ends_product(self) -> bool:
        text = self.peek().text
        return text in _CLOSERS or text in ("*", "/") or (text == "|" and (self.in_bars or self.peek(1).text == "_"))

    def term(self) -> Value:
        """Juxtaposition binds tighter than the slash, as in the Physical Review: v²/2α is v²/(2α)."""
        value = self._sign() * self.product()
        while True:
            if self.peek().text == "*":
                if (sign := self.take()).written == r"\times" and self.in_average and self.scope.dimension > 1:
                    raise sign.error("in an average this may be a cross product, which cannot be read")
                value = value * self._sign() * self.product()
            elif self.peek().text == "/":
                self.take()
                value = value * self._sign() * guarded.power(self.product(divisor=True), sympy.S.NegativeOne)
            elif self.peek().text == "|" and self.peek(1).text == "_" and not self.in_bars:
                self.take()
                value = calculus.evaluated(self, value, self.take())
            elif not self.ends_product():  # what was not taken to be under the slash
                value = value * self.product()
            else:
                return value

    def product(self, divisor: bool = False) -> Value:
        factors = [self.factor()]
        while not self.ends_product():
            following = self.peek()
            question = "it is unclear whether this is under the slash; use \\frac or brackets"
            if divisor and (following.token.spaced or following.text in FUNCTIONS or self._at_exponential()):
                raise following.error(question)
            if following.text.isdigit() and self.items[self.at - 1].text.isdigit():
                raise following.error("two numbers stand side by side; put \\times between them")
            if divisor and self.context.ambiguities.other_way(following, question):
                break
            factors.append(self.factor())
        return sympy.prod(factors) if any(factor.is_Matrix for factor in factors) else sympy.Mul(*factors)

    def factor(self) -> Value:
        value = self.primary()
        while self.peek().text in ("^", "_", "!"):
            script = self.take()
            if script.text == "!":
                value = self._factorial(value, script)
            elif script.text == "_" and texts(script.arguments[0]) == ["+"] and self.scope.closed:
                value = self._positive_part(value)
            else:
                value = self.raised(value, script) if script.text == "^" else self._element(value, script)
        return value

    def _positive_part(self, base: Expr) -> Expr:
        """(1 − x²)₊ with its power, if it has one."""
        step = guarded.call(sympy.Heaviside, base)
        return step * (self.raised(base, self.take()) if self.peek().text == "^" else base)

    def _factorial(self, value: Value, sign: Item) -> Expr:
        if not value.is_Integer or not 0 <= value <= limits.EXPONENT:
            raise sign.error("only the factorial of a small whole number can be read")
        if self.peek().text == "!":
            self.take()
            return sympy.factorial2(value)
        return sympy.factorial(value)

    def raised(self, base: Value, script: Item) -> Value:
        exponent = self.inner(script.arguments[0], script)
        if base.is_Matrix and base.is_square and exponent == -1:
            return _inverse(base)
        if base.is_Matrix or exponent.is_Matrix:
            raise script.error("of a matrix, only the inverse can be read")
        return exponents.power(base, exponent) if self.scope.closed else guarded.power(base, exponent)

    def _element(self, matrix: Value, script: Item) -> Value:
        index = words(script.arguments[0])
        if isinstance(matrix, Unknown):  # as in (p_0)_μ
            self.context.mentions[matrix].marks += mentions.labels(self, script.arguments[0])
            return matrix
        states = [str(self.bound.get(word, word)) for word in index]
        if not matrix.is_Matrix or len(index) != 1 + (matrix.cols > 1) or matrix.rows != len(self.scope.states):
            raise script.error("this subscript belongs to no name")
        if free := [word for word in states if word not in self.scope.states]:
            raise _FreeIndices(free) if set(free) <= {*STATE_INDICES} else unknown("state", free[0], self.scope.states)
        return matrix[(*map(self.scope.states.index, states), 0)[:2]]

    def _at_exponential(self) -> bool:
        text = self.peek().text
        return self.peek(1).text == "^" and (text == r"\e" or (text == "e" and "e" not in self.scope.values))

    def primary(self) -> Value:
        item = self.peek()
        for reader in (mentions.stated_symbol, averages.read, calculus.read) if self.scope.closed else ():
            if (value := reader(self)) is not None:
                return value
        if item.text in ("(", "[", r"\{"):
            inside = self.bracketed()
            return calculus.applied(self, inside, item) if calculus.is_operator(inside) else self.inner(inside, item)
        if item.text.isdigit() or (item.text == "." and self.peek(1).text.isdigit()):
            return self._number()
        if self._at_exponential():
            self.take()
            return guarded.call(sympy.exp, self.inner(self.take().arguments[0], item))
        if is_name(item):
            return self._named()
        self.take()
        if item.text == r"\frac":
            above, below = (self.inner(argument, item) for argument in item.arguments)
            return above * guarded.power(below, sympy.S.NegativeOne)
        if item.text == r"\sqrt":
            order = self.inner(item.arguments[1], item) if len(item.arguments) > 1 else sympy.Integer(2)
            return guarded.power(self.inner(item.arguments[0], item), guarded.finite(1 / order))
        if item.text == "|":
            return self._absolute(item)
        if item.text == r"\matrix" and len({len(row) for row in item.rows}) == 1:
            return ImmutableMatrix([[self.inner(cell, item) if cell else 0 for cell in row] for row in item.rows])
        if item.text in FUNCTIONS:
            return self._function(item)
        if item.text in (r"\e", r"\i"):
            return _CONSTANTS[item.text[1:]]
        if item.text == r"\identity" and self.peek().text == "_" and self.scope.closed:
            return self._indicator(self.take())
        if item.text == r"\identity" and self.scope.states:
            return ImmutableMatrix(sympy.eye(len(self.scope.states)))
        if item.text == r"\sum" and self.scope.closed:
            return self._state_sum(item)
        if item.text == r"\det" and self.context.conventions:
            return mentions.determinant(self, item)
        raise item.error("the rows differ in length" if item.text == r"\matrix" else "this cannot be read here")

    def _indicator(self, script: Item) -> Expr:
        """1_{|x| < ct} is a step, and 1_{[a, b]}(x) two."""
        items = [item for item in script.arguments[0] if item.text not in (r"\{", r"\}")]
        signs = [items[place].text for place in places(items, _SIDES)]
        sides = split_at(items, _SIDES)
        if not signs:
            ends = split_at(items[1:-1], {","})
            if texts(items[:1]) not in (["["], ["("]) or len(ends) != 2 or self.peek().text != "(":
                raise script.error("expected an inequality here, or an interval with its argument")
            signs, sides = ["<", "<"], [ends[0], self.bracketed(), ends[1]]
        values = [self.inner(side, script) for side in sides]
        steps = (_SIDES[sign] * (a - b) for sign, (a, b) in zip(signs, itertools.pairwise(values)))
        return sympy.Mul(*(guarded.call(sympy.Heaviside, step) for step in steps))

    def _number(self) -> Expr:
        digits = self.take().text
        while True:
            text = self.peek().text
            group = self.peek().token.spaced
            if group and not (all(self.peek(n).text.isdigit() for n in range(3)) and not self.peek(3).text.isdigit()):
                break
            if not (text.isdigit() or (text == "." and self.peek(1).text.isdigit())):
                break
            digits += self.take().text
            limits.require(len(digits), limits.DIGITS, "digits in a number")
        if not (match := expressions.NUMBER.fullmatch(digits)):
            raise InputError(f"{digits} is not a number")
        return expressions.number(match)

    def _absolute(self, opening: Item) -> Value:
        limits.require(self.depth, limits.NESTING, "levels of nesting")
        outer, self.in_bars, self.depth = self.in_bars, True, self.depth + 1
        value = self.sum()
        self.in_bars, self.depth = outer, self.depth - 1
        if self.peek().text != "|":
            raise opening.error("this bar is never closed")
        self.take()
        return guarded.call(sympy.Abs, value)

    def _may_join_argument(self) -> bool:
        following = self.peek().text
        return not (
            self.ends_product() or following in FUNCTIONS or following in ("^", "_", "!") or self._at_exponential()
        )

    def _argument(self, function: Item) -> Expr:
        """sin ωt: the argument runs to the next space, function or operator. Any other end is a second reading."""
        question = f"it is unclear where the argument of {function.text} ends; bracket it"
        is_delimited = bool(function.arguments) or self.peek().text in BRACKETS
        if function.arguments:
            argument = self.inner(function.arguments[0], function)
        else:
            argument = self.inner(self.bracketed(), function) if is_delimited else self.factor()
        while self._may_join_argument():
            following = self.peek()
            is_usual = not is_delimited and not following.token.spaced
            if is_usual and following.text in BRACKETS:
                raise following.error(question)
            if self.context.ambiguities.other_way(following, question) == is_usual:
                break
            argument *= self.factor()
        if self.peek().text == "/" and not is_delimited:
            raise self.peek().error(question)
        return argument

    def _function(self, item: Item) -> Expr:
        power = self.take() if self.peek().text == "^" and not item.arguments else None
        name = item.text[1:].replace("ln", "log")
        if power and (name, texts(power.arguments[0])) == ("tan", ["-", "1"]):
            name, power = "arctan", None
        if power and texts(power.arguments[0][:1]) == ["-"]:
            raise power.error("of the inverse functions, only that of the tangent can be read")
        value = expressions.elementary(name, self._argument(item))
        return self.raised(value, power) if power else value

    def _named(self) -> Value:
        item, start = self.peek(), self.at
        name = self.name()
        powers, called = name.superscripts, self.peek().text in ("(", "[", r"\{")
        is_over_power = any(each.text == "^" for argument in item.arguments for each in argument)
        # A superscript may be part of a name, as in P_{1d}^0.
        labelled = self.scope.spelling(f"{name}^{''.join(words(powers[0].arguments[0]))}") if powers else None
        known, powers = (labelled, powers[1:]) if labelled else (self.known(name), powers)
        free = [word for word in name.index if word in STATE_INDICES]
        if isinstance(value := self.bound.get(str(name)), Expr):
            pass
        elif is_over_power and not self.context.conventions:
            raise item.error("an accent over a power cannot be read")
        elif called and (euler := self._euler(name, item, bool(known), start)) is not None:
            value = euler
        elif known and not is_over_power and not mentions.is_named_anew(self, known, start):
            value = self._value(known, item)
        elif not self.scope.closed:
            value = self.scope.value(str(name.in_plain_shape()))
        elif called and (special := self._special(name, item, start)) is not None:
            value = special
        elif str(name) in _CONSTANTS and not (mentions.is_whole_side(self, start) and not powers):
            value = _CONSTANTS[str(name)]
        elif free and self._is_known_by_state(name):
            raise _FreeIndices(free)
        elif plain := self._in_plain_font(name, start):
            self.context.guesses.append(f"{name} was taken for {plain}, although its font is another")
            value = self._value(plain, item)
        else:
            self.at = start
            return mentions.unknown_name(self)
        for power in powers:
            value = self.raised(value, power)
        return value

    def _in_plain_font(self, name: Name, start: int) -> str | None:
        """The known name that this is without its font. A name that is a whole side is rather the quantity."""
        is_alone = not start and not self.depth and self.at in (len(self.items), last_bracket(self.items))
        plain = name.without_font()
        return None if plain == name or is_alone or self.in_average else self.known(plain)

    def _is_known_by_state(self, name: Name) -> bool:
        indices = (
            tuple(state if word in STATE_INDICES else word for word in name.index) for state in self.scope.states
        )
        return any(self.known(replace(name, index=index)) for index in indices)

    def _euler(self, name: Name, item: Item, is_known: bool, start: int) -> Expr | None:
        """Γ(a) and B(a, b). Where the letter is also a parameter, the other reading is tried as well."""
        letter, conventions, before = str(name.in_plain_shape()), self.context.conventions, self.at
        if letter not in _EULER or not self.scope.closed or letter in self.scope.matrices:
            return None
        if (is_known and self.scope.function(letter)) or mentions.is_whole_side(self, start):
            return None
        pieces = split_at(self.bracketed(), {","})
        is_usual = not is_known or bool(conventions and conventions.has_gammas)
        is_name_here = self.context.is_left_side and all(self._bare_symbol(each) in _ARGUMENTS for each in pieces)
        question = f"it is unclear whether {letter} is the parameter here, or Euler's function"
        fits = len(pieces) == _EULER[letter] and not is_name_here
        if fits and is_usual != (is_known and self.context.ambiguities.other_way(item, question)):
            arguments = [self.inner(piece, item) for piece in pieces]
            return expressions.beta(*arguments) if pieces[1:] else expressions.elementary("gamma", arguments[0])
        self.at = before
        return None

    def _special(self, name: Name, item: Item, start: int) -> Expr | None:
        """Functions that are known by their letter, unless the claim gives that letter a meaning."""
        base, order = name.in_plain_shape().base, "".join(name.index)
        if name.accents:
            return None
        if base in ("I", "J") and order.isdigit() and len(order) < 4:
            bessel = sympy.besseli if base == "I" else sympy.besselj
            return guarded.call(bessel, sympy.Integer(order), self.inner(self.bracketed(), item))
        is_first = self.context.is_left_side and not start and not self.depth
        if order or (is_first and len(self.items) == self._after_bracket()):  # a name, as in H(t) = ...
            return None
        if name.base in _ORDERS and self.context.conventions:
            return _ORDERS[name.base](self.inner(self.bracketed(), item))
        if base not in ("delta", "theta", "Theta", "H"):
            return None
        inside = self.bracketed()
        if base == "delta" and (texts(inside) == ["r"] or (texts(inside) == ["x"] and inside[0].is_bold)):
            return sympy.Mul(*map(sympy.DiracDelta, SPACE[: self.scope.dimension]))
        return guarded.call(sympy.DiracDelta if base == "delta" else sympy.Heaviside, self.inner(inside, item))

    def _after_bracket(self) -> int:
        start = self.at
        self.bracketed()
        end, self.at = self.at, start
        return end

    def _value(self, name: str, item: Item) -> Value:
        """A known name, which a bracket may follow: as a factor, as its arguments, or only to list them."""
        if self.peek().text != "(":
            return self.scope.value(name)
        start, opening = self.at, self.peek()
        function, pieces = self.scope.function(name), split_at(self.bracketed(), {",", ";"})
        listed = [self._bare_symbol(piece) for piece in pieces]
        if function and function.declared:
            return self._call(name, function, pieces, item)
        if all(listed) and self.scope.depends_on(name, listed):
            return self.scope.value(name)
        if function and (len(pieces) > 1 or listed[0] in map(str, VARIABLES) or self._is_bound(pieces[0])):
            return self._call(name, function, pieces, item)
        if all(listed) and len(pieces) > 1:
            conventions = self.context.conventions
            if conventions and not (conventions.is_differential and {*listed} <= _ARGUMENTS - {"s", "k"}):
                self.context.guesses.append(
                    f"the arguments of {name}({', '.join(listed)}) were taken to change nothing"
                )
            return self.scope.value(name)
        question = f"it is unclear whether this bracket is a factor or the argument of {name}"
        guess = f"the argument of {name}({listed[0]}) was taken to change nothing"
        if all(listed) and self.context.ambiguities.other_way(opening, question, guess):
            return self.scope.value(name)
        if function and len(function.variables) == 1 and self.context.ambiguities.other_way(opening, question):
            return self._call(name, function, pieces, item)
        self.at = start
        return self.scope.value(name)

    def _is_bound(self, items: Sequence[Item]) -> bool:
        return bool(items) and is_name(items[0]) and str(read_name(items, 0)[0]) in self.bound and len(items) <= 2

    def _bare_symbol(self, items: Sequence[Item]) -> str:
        """The known name that `items` are, or nothing."""
        if not items or not is_name(items[0]) or self._is_bound(items):
            return ""
        name, end = read_name(items, 0)
        if end < len(items) or name.superscripts:
            return ""
        return self.known(name) or ("r" if str(name) == "r" else "")

    def _call(self, name: str, function: Function, pieces: list[list[Item]], item: Item) -> Expr:
        arguments = []
        for piece, variable in zip(pieces, itertools.chain(function.variables, itertools.repeat(None))):
            *keyword, value = split_at(piece, {"="})
            if keyword and "_".join(words(keyword[0])) != str(variable):
                raise item.error(f"the arguments of {name} are {', '.join(map(str, function.variables))}")
            arguments.append(self.inner(value, item))
        return function(name, arguments)

    def _state_sum(self, item: Item) -> Value:
        scripts = self.scripts()
        indices = list(dict.fromkeys(words(scripts.get("_", []))))
        is_over_states = bool(indices) and {*indices} <= {*STATE_INDICES} - {*self.bound}
        if len(scripts) != 1 or not is_over_states or not self.scope.states:
            raise item.error(r"only sums over the states, with index \mu or \nu, can be read")
        term = self.rest_of_term()
        self.at += len(term)
        choices = itertools.product(self.scope.states, repeat=len(indices))
        return sympy.Add(*(self.inner(term, item, **dict(zip(indices, states))) for states in choices))


def parse_items(items: Sequence[Item], context: Context, near: Token, bound: Mapping[str, Expr] | None = None) -> Value:
    """One formula. With a free index μ or ν it is a vector, and with both a matrix."""
    limits.require(len(items), 5 * limits.EXPRESSION_CHARACTERS, "tokens in a formula")
    every = context.scope.states

    def read(indices: list[str], states: Sequence[str]) -> Value:
        value = Parser(items, context, near, {**(bound or {}), **dict(zip(indices, states))}).whole()
        return value.applyfunc(guarded.bounded) if value.is_Matrix else guarded.bounded(value)

    indices: list[str] = []
    while True:
        try:
            values = [read(indices, states) for states in itertools.product(every, repeat=len(indices))]
        except _FreeIndices as free:
            indices += dict.fromkeys(free.args[0])
            continue
        if indices and values[0].is_Matrix:
            raise near.error("a matrix cannot have a free index")
        return ImmutableMatrix(len(every), len(values) // len(every), values) if indices else values[0]


def parse_expression(source: str) -> Expr:
    """One expression of a model, in which every name is a parameter."""
    limits.require(len(source), limits.EXPRESSION_CHARACTERS, "characters in an expression")
    found = formulas(layout(tokenize(source)))
    if len(found) != 1 or (value := parse_items(found[0], Context(Scope()), Token(source))).is_Matrix:
        raise InputError("expected one expression")
    return value
