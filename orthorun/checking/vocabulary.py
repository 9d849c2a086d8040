"""The meaning of every name in one claim: variables, parameters and the author's abbreviations."""

import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from functools import cache, lru_cache, partial
from typing import Any

import sympy
from sympy import Expr, Symbol

from orthorun import limits
from orthorun.algebra.guarded import substitute
from orthorun.checking import structure
from orthorun.checking.calculus.series import value_at
from orthorun.checking.subject import Subject
from orthorun.errors import InputError, located, quoted, unknown
from orthorun.model.values import normal
from orthorun.model.walk import Walk
from orthorun.reading import expressions
from orthorun.reading.exponents import holding
from orthorun.reading.scope import Function, Scope
from orthorun.reading.text import plain
from orthorun.symbols import SPACE, VARIABLES, WAVE, k, s, t

_KEY = re.compile(r"([A-Za-z][A-Za-z0-9_]*(?:\^\w+)?)\s*(?:\(([\w\s,;]*)\))?")
# An abbreviation given as a table, such as { quantity = "propagator" } or { equation = 23 }, and its name.
Lookup = Callable[[Mapping[str, Any], str, Scope], Expr]


def name_of(key: str) -> str:
    """A key of `where` without its arguments."""
    return plain(key).partition("(")[0].strip()


@lru_cache(maxsize=8)
def _with_settings(walk: Walk, settings: tuple[tuple[Symbol, Expr], ...]) -> Walk:
    """The same object each time, so that every reading of a claim finds what was derived for the first."""
    return walk.with_settings(dict(settings))


class Vocabulary:
    """Abbreviations for mere parameters stay symbols while a formula is read, so that messages can use them.

    The keys of `where` that are `shared` with other claims are read only if this one uses them.
    """

    def __init__(
        self,
        walk: Walk,
        subject: Subject,
        where: Mapping[str, Any],
        at: Mapping[str, Any],
        lookup: Lookup,
        distinct: frozenset[str],
        shared: Collection[str] = (),
    ) -> None:
        limits.require(len(where) + len(at), limits.PARAMETERS, "entries in where and at")
        self.abbreviations: dict[Symbol, Expr] = dict(walk.definitions)
        self._lookup, self._open, self.subject = lookup, list[str](), subject
        waves = WAVE[: walk.dimension]
        variables = frozenset({*SPACE[: walk.dimension], *waves, s, t})
        known = structure.symbols(walk, subject.name) if subject.is_structural else {}
        self.scope = Scope(True, known, {}, walk.spec.states, walk.dimension, variables, distinct)
        self.scope.matrices = known.keys() & structure.MATRIX_NAMES.values()
        for symbol in sorted({*walk.written.symbols(), *walk.definitions, *variables}, key=str):
            self.scope.know(symbol.name, symbol)
        self.wave_number = waves[0] if len(waves) == 1 else sympy.sqrt(sum(wave**2 for wave in waves))
        self.scope.know(k.name, self.wave_number)
        # A quantity of the exit has no coordinate, and authors write its start as x.
        walls = walk.written.walls
        has_alias = walls and subject.is_about_exit and walls.start.is_Symbol
        self.aliases: dict[Expr, Expr] = {SPACE[walls.axis]: walls.start} if walls and has_alias else {}
        settings, point = self._read_at(at, walk)
        self.walk = _with_settings(walk, tuple(settings.items()))
        self.settings = {name: self.walk.spec.settings[name] for name in settings}
        for key in (key for key in shared if name_of(key) not in self._taken(walk)):
            self._declare(key, where[key], walk)
        for name in [self._declare(key, raw, walk) for key, raw in where.items() if key not in shared]:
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
                elif (symbol := self.aliases.get(symbol, symbol)) in VARIABLES:
                    point[symbol] = value
                elif value.has(*VARIABLES):
                    raise InputError("a parameter cannot depend on a variable")
                else:
                    settings[symbol] = value
                    for new in value.free_symbols:
                        self.scope.know(new.name, new)
        return settings, point

    def _taken(self, walk: Walk) -> set[str]:
        """The letter of a variable that the quantity does not have is free: a speed may be called s."""
        variables = self.scope.variables if self.subject.is_structural else self.subject.variables
        return {str(symbol) for symbol in {*walk.written.symbols(), *variables} - set(walk.eliminated)}

    def _declare(self, key: str, raw: Any, walk: Walk) -> str:
        if not (match := _KEY.fullmatch(plain(key).strip())):
            raise InputError(f"where: {quoted(key)} is not a name, or a function such as Delta(x, t)")
        name, listed = match.groups()
        if name in self._taken(walk):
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
            return Function(variables, body(), bool(arguments)) if arguments or (variables and name != "k") else None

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
        written = holding(lambda each: substitute(each, self.aliases), self.written_out(value))
        return holding(lambda each: substitute(value_at(each, self.settings), self.walk.eliminated), written)

    def is_equal(self, one: Expr, other: Expr) -> bool:
        return bool(one == other or normal(self.in_parameters(one - other)) == 0)

    def is_free(self, value: Expr) -> bool:
        """Whether it is a parameter or a variable, to which an equation may give a special value."""
        return value == self.wave_number or (value.is_Atom and value not in self.abbreviations)

    def resolved(self, value: Expr) -> Expr:
        return value_at(self.in_parameters(value), self.point)
