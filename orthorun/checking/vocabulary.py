"""The meaning of every name in one claim: variables, parameters and the author's abbreviations."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache, partial
from typing import Any

import sympy
from sympy import Expr, Symbol

from orthorun import limits
from orthorun.algebra.guarded import substitute
from orthorun.checking import structure
from orthorun.checking.calculus.series import value_at
from orthorun.checking.subject import Subject
from orthorun.errors import InputError, located, quoted, unknown
from orthorun.model.walk import Walk
from orthorun.reading import expressions
from orthorun.reading.exponents import holding
from orthorun.reading.scope import Function, Scope
from orthorun.reading.text import plain
from orthorun.symbols import SPACE, VARIABLES, WAVE, k, s, t

_KEY = re.compile(r"([A-Za-z][A-Za-z0-9_]*(?:\^\w+)?)\s*(?:\(([\w\s,;]*)\))?")
# An abbreviation given as a table, such as { quantity = "propagator" } or { equation = 23 }, and its name.
Lookup = Callable[[Mapping[str, Any], str, Scope], Expr]


class Vocabulary:
    """Abbreviations for mere parameters stay symbols while a formula is read, so that messages can use them."""

    def __init__(
        self,
        walk: Walk,
        subject: Subject,
        where: Mapping[str, Any],
        at: Mapping[str, Any],
        lookup: Lookup,
        distinct: frozenset[str],
    ) -> None:
        limits.require(len(where) + len(at), limits.PARAMETERS, "entries in where and at")
        self.abbreviations: dict[Symbol, Expr] = dict(walk.definitions)
        self._lookup, self._open, self._subject = lookup, list[str](), subject
        waves = WAVE[: walk.dimension]
        variables = frozenset({*SPACE[: walk.dimension], *waves, s, t})
        known = structure.symbols(walk, subject.name) if subject.is_structural else {}
        self.scope = Scope(True, known, {}, walk.spec.states, walk.dimension, variables, distinct)
        self.scope.matrices = known.keys() & structure.MATRIX_NAMES.values()
        for symbol in sorted({*walk.written.symbols(), *walk.definitions, *variables}, key=str):
            self.scope.know(symbol.name, symbol)
        self.scope.know(k.name, waves[0] if len(waves) == 1 else sympy.sqrt(sum(wave**2 for wave in waves)))
        settings, point = self._read_at(at, walk)
        self.walk = walk.with_settings(settings)
        self.settings = {name: self.walk.spec.settings[name] for name in settings}
        names = [self._declare(key, raw, walk) for key, raw in where.items()]
        for name in names:
            self.scope.value(name)
        for _ in point:  # k_y = k_x and k_x = 0 put both to 0
            final = {name: value for name, value in point.items() if not value.has(*point)}
            point = {name: substitute(value, final) for name, value in point.items()}
        self.point = {variable: self.in_parameters(value) for variable, value in point.items()}

    def _read_at(self, at: Mapping[str, Any], walk: Walk) -> tuple[dict[Symbol, Expr], dict[Symbol, Expr]]:
        """Parameters are set before anything is derived, and variables afterwards."""
        settings, point = dict[Symbol, Expr](), dict[Symbol, Expr]()
        for key, raw in at.items():
            with located(f"at, {quoted(key)}"):
                value = expressions.parse(str(raw), Scope(False, dict(self.scope.values)))
                if plain(key) == "k" and walk.dimension > 1 and value == 0:
                    point |= dict.fromkeys(WAVE[: walk.dimension], value)
                elif not (symbol := self.scope.value(plain(key))).is_Symbol:
                    raise InputError("give the components of k")
                elif symbol in VARIABLES:
                    point[symbol] = value
                elif value.has(*VARIABLES):
                    raise InputError("a parameter cannot depend on a variable")
                else:
                    settings[symbol] = value
                    for new in value.free_symbols:
                        self.scope.know(new.name, new)
        return settings, point

    def _declare(self, key: str, raw: Any, walk: Walk) -> str:
        if not (match := _KEY.fullmatch(plain(key).strip())):
            raise InputError(f"where: {quoted(key)} is not a name, or a function such as Delta(x, t)")
        name, listed = match.groups()
        # The letter of a variable that the quantity does not have is free: a speed may be called s.
        taken = self.scope.variables if self._subject.is_structural else self._subject.variables
        if Symbol(name) in {*walk.written.symbols(), *taken} - set(walk.eliminated):
            raise InputError(f"where: {name} is a parameter or variable of the model; give it a value with at")
        arguments = tuple(Symbol(each.strip()) for each in re.split("[,;]", listed)) if listed else ()
        body = cache(partial(self._body, name, raw, arguments))

        def value() -> Expr:
            is_plain = not body().is_Matrix and not body().free_symbols & {*VARIABLES, *arguments}
            if not is_plain or Symbol(name) in (*VARIABLES, *walk.eliminated):
                return body()
            self.abbreviations[Symbol(name)] = body()
            return Symbol(name)

        def function() -> Function | None:
            variables = arguments or tuple(variable for variable in VARIABLES if body().has(variable))
            return Function(variables, body(), bool(arguments)) if variables and name != "k" else None

        def dependencies() -> set[str]:
            symbols = body().free_symbols
            through = {str(each) for each, meaning in self.abbreviations.items() if meaning.free_symbols <= symbols}
            vectors = {vector for vector, parts in (("k", WAVE), ("r", SPACE)) if not symbols.isdisjoint(parts)}
            return {*map(str, symbols), *through, *vectors}

        self.scope.dependencies[name] = dependencies
        self.scope.values[name], self.scope.functions[name] = value, function
        return name

    def _body(self, name: str, raw: Any, arguments: tuple[Symbol, ...]) -> Expr:
        if name in self._open:
            raise InputError(f"{name} is defined in terms of itself")
        limits.require(len(self._open), limits.NESTING, "levels of nesting")
        self._open.append(name)
        own = {each.name: partial(Symbol, each.name) for each in arguments}
        scope = replace(self.scope, values=self.scope.values | own)
        with located(f"where, {name}" if len(self._open) == 1 else ""):
            if isinstance(raw, Expr):
                value = raw
            elif isinstance(raw, dict):
                value = self._lookup(raw, name, scope)
            elif isinstance(raw, str | int) and not isinstance(raw, bool):
                value = expressions.parse(str(raw), scope)
            else:
                raise unknown("kind of value", raw, [])
        self._open.pop()
        return self.written_out(value)

    def written_out(self, value: Expr) -> Expr:
        return holding(lambda each: substitute(each, self.abbreviations), value)

    def in_parameters(self, value: Expr) -> Expr:
        """Written in the free parameters, at the values that the claim fixes."""
        written = self.written_out(value)
        return holding(lambda each: substitute(value_at(each, self.settings), self.walk.eliminated), written)

    def resolved(self, value: Expr) -> Expr:
        return value_at(self.in_parameters(value), self.point)
