"""A valid walk, written in its free parameters."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NoReturn

import sympy
from sympy import Expr, Symbol

from orthorun import limits
from orthorun.algebra.atoms import field_of
from orthorun.algebra.balls import direction
from orthorun.algebra.guarded import substitute
from orthorun.algebra.programs import Values
from orthorun.errors import InputError, located
from orthorun.model.assumptions import speeds_of
from orthorun.model.classes import closed_classes
from orthorun.model.constraints import eliminate, plainly_nonnegative
from orthorun.model.contacts import Contacts, check_walls, contacts_of
from orthorun.model.heading import Heading
from orthorun.model.notes import Level, Note
from orthorun.model.spec import Spec, Table
from orthorun.model.values import normal, shown


class Walk:
    """`written` is the author's model; `spec` is the same with constraints used and the start normalised."""

    written: Spec
    spec: Spec
    eliminated: Mapping[Symbol, Expr]

    def __init__(self, written: Spec) -> None:
        settings = ", ".join(f"{name} = {shown(value)}" for name, value in written.settings.items())
        with located(written.source), located(settings and f"with {settings}"):
            limits.require(len(written.symbols()), limits.PARAMETERS, "parameters")
            _check_values(written)
            eliminated = eliminate(written)
            spec = _with_visible_zeros(written.mapped(lambda expr: substitute(expr, eliminated)))
            _check_values(spec, written)
            spec = _with_normal_start(_with_open_assumptions(_with_ordered_walls(spec)))
        notes = [
            Note(f"eliminated {name} = {shown(value)}, so that the constraints hold", Level.DETAIL)
            for name, value in eliminated.items()
        ]
        vars(self).update(written=written, spec=replace(spec, notes=(*spec.notes, *notes)), eliminated=eliminated)

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError("a walk cannot be changed; build a new one")

    @property
    def size(self) -> int:
        return len(self.spec.states)

    @property
    def dimension(self) -> int:
        return self.spec.dimension

    @cached_property
    def parameters(self) -> tuple[Symbol, ...]:
        """The free parameters, by name."""
        return tuple(sorted(self.spec.symbols(), key=lambda symbol: symbol.name))

    @cached_property
    def idle_parameters(self) -> tuple[Symbol, ...]:
        """The tumbling rates that do nothing, because no tumble changes the state. They need no value."""
        if self.spec.heading or not self.spec.alpha or self.spec.assumptions:
            return ()
        used = {symbol for row in self.generator for rate in row for symbol in rate.free_symbols}
        used |= replace(self.spec, alpha=None).symbols()
        return tuple(each for each in self.parameters if each in self.spec.alpha and each not in used)

    @cached_property
    def nonnegative(self) -> set[Symbol]:
        """The parameters that the model itself keeps from being negative."""
        return plainly_nonnegative({value for _, value in self.spec.nonnegative()})

    @cached_property
    def speeds(self) -> set[Symbol]:
        """The parameters that are a factor of a whole velocity, and so are positive."""
        return speeds_of(self.spec.velocity_entries())

    @cached_property
    def definitions(self) -> dict[Symbol, Expr]:
        """The author's abbreviations that still stand for something symbolic."""
        free = set(self.parameters)
        return {name: value for name, value in self.spec.definitions.items() if set() < value.free_symbols <= free}

    @cached_property
    def generator(self) -> Table:
        """Q = (Γ − 1) diag(α)."""
        scale = self.spec.alpha or (sympy.S.One,) * self.size
        leaving = [sympy.Add(*column[:n], *column[n + 1 :]) for n, column in enumerate(zip(*self.spec.weights))]
        return tuple(
            tuple((-leaving[n] if m == n else weight) * scale[n] for n, weight in enumerate(row))
            for m, row in enumerate(self.spec.weights)
        )

    @cached_property
    def contacts(self) -> Contacts:
        """Of a walk with walls. A sign that is open is an error only now, since values may yet settle it."""
        assert self.spec.walls is not None
        return contacts_of(self.spec, self.spec.walls, self.generator)

    def with_settings(self, settings: Mapping[Symbol, Expr]) -> Walk:
        with located(self.spec.source):
            written = self.written.with_settings(settings)
        return Walk(written) if settings else self

    def numeric(self) -> Walk:
        """The walk at the default numbers of its model file. Every free parameter must end up with a number."""
        walk = self
        values = {name: substitute(value, self.spec.settings) for name, value in self.spec.values.items()}
        if free := {name: value for name, value in values.items() if name in walk.parameters}:
            walk = walk.with_settings(free)
        for name, value in values.items():  # defaults for an eliminated symbol or an abbreviation come last
            if {**walk.eliminated, **walk.definitions}.get(name, sympy.S.One).free_symbols:
                walk = walk.with_settings({name: value})
        if walk.idle_parameters:
            walk = walk.with_settings(dict.fromkeys(walk.idle_parameters, sympy.S.One))
        if walk.parameters:
            names = ", ".join(symbol.name for symbol in walk.parameters)
            with located(self.spec.source):
                raise InputError(f"no value for {names}; give one with --set {walk.parameters[0]}=VALUE")
        return walk


def _check_heading(heading: Heading, states: Sequence[str]) -> None:
    for value in heading.entries():
        if value.has(sympy.I) or (value.is_number and not value.is_real):
            raise InputError(f"{shown(value)} is not real, as a speed, an angle or an angular velocity must be")
    for what, mean in heading.given_means(states):
        if mean.is_number and (abs(mean) - 1).is_positive:
            raise InputError(f"{what} is {shown(mean)}, but a mean lies between -1 and 1")


def _check_values(spec: Spec, written: Spec | None = None) -> None:
    for state, velocity in zip(spec.states, spec.velocity_entries()):
        if any(component.has(sympy.I) or (component.is_number and not component.is_real) for component in velocity):
            raise InputError(f"the velocity of state {state} is not real")
    if spec.heading:
        _check_heading(spec.heading, spec.states)
    entries = {value: what for what, value in reversed(list(spec.nonnegative()))}
    known = plainly_nonnegative([*entries, *(value for _, value in (written or spec).nonnegative())])
    positive = {symbol: sympy.Dummy(positive=True) for symbol in known}
    for value, what in reversed(entries.items()):
        if value.has(sympy.I) or (value.is_number and not value.is_real):
            raise InputError(f"{what} is not real: {shown(value)}")
        hopeful = value.is_Symbol or (not value.is_number and value.as_coeff_Add()[0] > 0)  # such as 1 − p
        if not hopeful and value.xreplace(positive).is_negative:
            raise InputError(f"{what} is negative: {shown(value)}")
    for origin, column in zip(spec.states, zip(*spec.weights) if spec.alpha else ()):
        for target, value in zip(spec.states, column):
            # A plain number above 1 in the matrix as written is better reported through its column's sum.
            if value.is_Rational and not spec.settings:
                continue
            if value.is_number and (value - 1).is_positive:
                raise InputError(f"the probability of {origin} -> {target} is above 1: {shown(value)}")


def _with_visible_zeros(spec: Spec) -> Spec:
    """An entry such as (1 − p)² − 1 + 2p − p² must not count as a transition."""
    sums = [expr for expr in spec.expressions() if expr.has(sympy.Add)]
    field = field_of(sums)
    zeros = {expr for expr in sums if not field.convert(expr)}
    return spec.mapped(lambda expr: sympy.S.Zero if expr in zeros else expr) if zeros else spec


def _with_ordered_walls(spec: Spec) -> Spec:
    if spec.walls is None:
        return spec
    check_walls(spec, spec.walls)
    return replace(spec, assumptions=(*spec.assumptions, *spec.walls.order()))


def _with_open_assumptions(spec: Spec) -> Spec:
    """An assumption that values have decided is dropped if it holds, and is an error if not."""
    kept = []
    for assumption in spec.assumptions:
        if not (value := normal(assumption.value)).is_number:
            kept.append(assumption)
        elif not assumption.holds(direction(Values({}, 170)(value))):
            raise InputError(f"the assumption {assumption.text} does not hold")
    return replace(spec, assumptions=tuple(kept))


def _with_normal_start(spec: Spec) -> Spec:
    if spec.initial is None:
        moving = [rate != 0 for rate in spec.alpha or (1,) * len(spec.states)]
        classes = closed_classes([[on and weight != 0 for on, weight in zip(moving, row)] for row in spec.weights])
        if len(classes) > 1:
            listed = " and ".join("{" + ", ".join(spec.states[n] for n in group) + "}" for group in classes[:3])
            raise InputError(
                f'initial = "stationary" is ambiguous: the walk never leaves {listed}, '
                "so it has many stationary states; give a state or a list of weights"
            )
        return spec
    total = normal(sympy.Add(*spec.initial))
    if total == 0:
        raise InputError("the initial weights sum to 0")
    if total == 1:
        return spec
    note = Note(f"the initial weights sum to {shown(total)} and were divided by that")
    return replace(spec, initial=tuple(weight / total for weight in spec.initial), notes=(*spec.notes, note))
