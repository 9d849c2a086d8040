"""The meaning of every name in one claim: variables, parameters and the author's abbreviations."""

import re
from collections.abc import Callable, Mapping
from functools import cache, partial
from typing import Any

import sympy
from sympy import Expr, Symbol

from orthorun import limits
from orthorun.algebra.guarded import substitute
from orthorun.algebra.parts import expand_parts
from orthorun.checking import structure
from orthorun.errors import InputError, located, quoted, unknown
from orthorun.model.walk import Walk
from orthorun.reading import expressions
from orthorun.reading.scope import Function, Scope
from orthorun.reading.text import plain
from orthorun.symbols import SPACE, VARIABLES, WAVE, k, s, t

_KEY = re.compile(r"([A-Za-z][A-Za-z0-9_]*(?:\^\w+)?)\s*(?:\(([\w\s,;]*)\))?")
# An abbreviation given as a table, such as { quantity = "propagator" } or { equation = 23 }.
Lookup = Callable[[Mapping[str, Any], Scope], Expr]


class Vocabulary:
    """Abbreviations for mere parameters stay symbols while a formula is read, so that messages can use them."""

    def __init__(
        self, walk: Walk, where: Mapping[str, Any], at: Mapping[str, Any], lookup: Lookup, structural: bool
    ) -> None:
        limits.require(len(where) + len(at), limits.PARAMETERS, "entries in where and at")
        self.abbreviations: dict[Symbol, Expr] = dict(walk.definitions)
        self._lookup, self._open = lookup, list[str]()
        waves = WAVE[: walk.dimension]
        self.scope = Scope(True, structure.symbols(walk) if structural else {}, {}, walk.spec.states, walk.dimension)
        self._variables = {*SPACE[: walk.dimension], *waves, s, t}
        for symbol in sorted({*walk.written.symbols(), *walk.definitions, *self._variables}, key=str):
            self._know(symbol.name, symbol)
        self._know(k.name, waves[0] if len(waves) == 1 else sympy.sqrt(sum(wave**2 for wave in waves)))
        settings, self.point = self._read_at(at, walk)
        self.walk = walk.with_settings(settings)
        self._settings = {name: self.walk.spec.settings[name] for name in settings}
        names = [self._declare(key, raw, walk) for key, raw in where.items()]
        for name in names:
            self.scope.value(name)

    def _know(self, name: str, value: Expr) -> None:
        self.scope.values[name] = lambda: value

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
                        self._know(new.name, new)
        return settings, point

    def _declare(self, key: str, raw: Any, walk: Walk) -> str:
        if not (match := _KEY.fullmatch(plain(key).strip())):
            raise InputError(f"where: {quoted(key)} is not a name, or a function such as Delta(x, t)")
        name, listed = match.groups()
        if Symbol(name) in {*walk.written.symbols(), *self._variables} - set(walk.eliminated):
            raise InputError(f"where: {name} is a parameter or variable of the model; give it a value with at")
        arguments = tuple(Symbol(each.strip()) for each in re.split("[,;]", listed)) if listed else ()
        body = cache(partial(self._body, name, raw, arguments))

        def value() -> Expr:
            if (
                body().is_Matrix
                or body().free_symbols & {*VARIABLES, *arguments}
                or name == "k"
                or Symbol(name) in walk.eliminated
            ):
                return body()
            self.abbreviations[Symbol(name)] = body()
            return Symbol(name)

        def function() -> Function | None:
            variables = arguments or tuple(variable for variable in VARIABLES if body().has(variable))
            return Function(variables, body(), bool(arguments)) if variables and name != "k" else None

        self.scope.values[name], self.scope.functions[name] = value, function
        return name

    def _body(self, name: str, raw: Any, arguments: tuple[Symbol, ...]) -> Expr:
        if name in self._open:
            raise InputError(f"{name} is defined in terms of itself")
        limits.require(len(self._open), limits.NESTING, "levels of nesting")
        self._open.append(name)
        own = {each.name: partial(Symbol, each.name) for each in arguments}
        scope = Scope(True, self.scope.values | own, self.scope.functions, self.scope.states, self.scope.dimension)
        with located(f"where, {name}" if len(self._open) == 1 else ""):
            if isinstance(raw, Expr):
                value = raw
            elif isinstance(raw, dict):
                value = self._lookup(raw, scope)
            elif isinstance(raw, str | int) and not isinstance(raw, bool):
                value = expressions.parse(str(raw), scope)
            else:
                raise unknown("kind of value", raw, [])
        self._open.pop()
        return self._mapped(value, self.abbreviations)

    @staticmethod
    def _mapped(value: Expr, changes: Mapping[Symbol, Expr]) -> Expr:
        value = expand_parts(value)
        return (
            value.applyfunc(lambda each: substitute(each, changes)) if value.is_Matrix else substitute(value, changes)
        )

    def in_parameters(self, value: Expr) -> Expr:
        """Written in the free parameters, at the values that the claim fixes."""
        for changes in (self.abbreviations, self._settings, self.walk.eliminated):
            value = self._mapped(value, changes)
        return value

    def resolved(self, value: Expr) -> Expr:
        return self.in_parameters(self._mapped(self.in_parameters(value), self.point))
