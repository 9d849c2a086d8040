"""The keys of a model file, or of `Walk(...)`, to a `Spec`."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import sympy
from sympy import Expr, Symbol

from orthorun import limits
from orthorun.algebra.guarded import substitute
from orthorun.errors import InputError, located, quoted, unknown
from orthorun.model.assumptions import Assumption
from orthorun.model.heading import Heading, Transition
from orthorun.model.notes import Level, Note
from orthorun.model.spec import Spec, Table, Vector
from orthorun.model.turns import NO_TURN, Turn
from orthorun.reading import files, headings
from orthorun.reading.entries import Entry, Reader
from orthorun.reading.expressions import parse_name
from orthorun.reading.frames import in_continuous_time
from orthorun.reading.gamma import from_a_file, written_out
from orthorun.reading.geometry import contradicted_names, in_default_order, state_called
from orthorun.reading.inequalities import read_assumptions
from orthorun.reading.key_types import KEYS, as_list, one_or_many, read_choice, read_label, read_states, require_list
from orthorun.reading.matrices.adoption import Adopted, adopt
from orthorun.reading.matrices.found import DIRECTION_UNUSED, Direction, Found, Kind, counted_states, is_numeric
from orthorun.reading.matrices.mending import without_chance_snaps
from orthorun.reading.matrices.orientation import Oriented, Stated, orient
from orthorun.reading.velocities import is_a_list, read_velocities, split_list
from orthorun.reading.walls import read_walls

_PER_STATE = ("alpha", "diffusivity", "speeds", "rotational_diffusivity", "angular_velocity")


class _Jump(NamedTuple):
    origin: str
    target: str
    rate: Expr
    turn: Turn | None  # None if it names none


class _Model:
    def __init__(self, keys: Mapping[str, Any], folder: Path) -> None:
        for key in keys:
            if key not in KEYS:
                hint = " (this looks like a claims file: use orthorun check)" if key in ("claim", "models") else ""
                raise InputError(f"{unknown('key', key, KEYS)}{hint}")
        if "gamma" in keys and "rates" in keys:
            raise InputError("give either gamma or rates, not both")
        self.heading_dimension = headings.dimension_of_heading(keys)
        if "gamma" not in keys and "rates" not in keys and not self.heading_dimension:
            raise InputError("give either gamma or rates")
        self.keys, self.folder, self.reader = keys, folder, Reader()
        self.notes: list[Note] = []
        self.snapped = False
        self.jumps: list[_Jump] = []  # as they are listed under `rates`
        self.named_by_the_user = True  # and not R, L, U, D by default
        self.states: tuple[str, ...] = ()
        if "states" in keys:
            states = read_states(keys)
            with located("states"):
                self._set_states(states)
        self.definitions = self._definitions()

    def _set_states(self, states: Sequence[str]) -> None:
        limits.require(len(states), limits.STATES, "states")
        if not states:
            raise InputError("there are no states")
        for state in states:
            if states.count(state) > 1:
                raise InputError(f"{quoted(state)} is named twice")
        self.states = tuple(states)

    def entry(self, raw: object) -> Entry:
        entry = self.reader.entry(raw)
        self.snapped |= entry.unsnapped is not None
        return Entry(substitute(entry.value, self.definitions)) if self.definitions and not entry.unit else entry

    @property
    def relies_on_the_order(self) -> bool:
        """Whether some key is a list with one item for each state."""
        lists = any(as_list(self.keys.get(key)) for key in _PER_STATE)
        return lists or is_a_list(self.keys.get("velocities")) or self._initial_weights() is not None

    def value(self, raw: object) -> Expr:
        return self.entry(raw).value

    def table(self, key: str) -> dict[Symbol, Expr]:
        if not isinstance(raw := self.keys.get(key, {}), Mapping):
            raise InputError(f"{key}: expected a table of names and values")
        limits.require(len(raw), limits.PARAMETERS, f"entries in [{key}]")
        found = {}
        for name, value in raw.items():
            with located(f"{key}, {quoted(name)}"):
                symbol = self.reader.value(name) if isinstance(name, Symbol) else parse_name(str(name))
                found[symbol] = self.reader.value(value)
        return found

    def _definitions(self) -> dict[Symbol, Expr]:
        pending, done = self.table("define"), dict[Symbol, Expr]()
        while pending:
            ready = [name for name, value in pending.items() if not value.free_symbols & pending.keys()]
            if not ready:
                raise InputError(f"define: {next(iter(pending))} is defined in terms of itself")
            for name in ready:
                with located(f"define, {name}"):
                    done[name] = substitute(pending.pop(name), done)
        return done

    def _adopted(self) -> Adopted:
        raw = self.keys["gamma"]
        stated = Stated(read_choice(self.keys, "from", Direction), read_choice(self.keys, "entries", Kind))
        if isinstance(raw, Found):  # the file is the model, and is named already
            found, place = raw, ""
        elif isinstance(raw, str | os.PathLike):
            with located("gamma"):
                found = from_a_file(given := os.fspath(raw), self.folder)
            place = f"gamma: {given}" if files.locate(given, self.folder) else "gamma"
        else:
            with located("gamma"):
                found, place = written_out(raw), ""
                if self.states and len(self.states) != len(found.cells):
                    raise InputError(f"it has {len(found.cells)} rows, but there are {len(self.states)} states")
        with located(place):
            adopted = adopt(found, self.states, stated, self.relies_on_the_order, self.reader)
            self.named_by_the_user = bool(self.states or (found.states and not found.numbered))
            self._set_states([read_label(state) for state in adopted.states])
        return adopted

    def matrix(self) -> Oriented:
        adopted, zero = self._adopted(), Entry(sympy.S.Zero)
        self.notes += adopted.notes
        rows = without_chance_snaps([[entry or zero for entry in row] for row in adopted.rows])
        rows = [[self.entry(entry) for entry in row] for row in rows]
        return orient(rows, self.states, adopted.stated)

    def _jump(self, item: object, place: int) -> _Jump:
        with located(f"rates, entry {place}"):
            triple = require_list(item, "[from, to, rate]")
            has_turn = len(triple) == 4 and (isinstance(triple[3], Mapping) or str(triple[3]) in headings.NAMED_TURNS)
            if has_turn and not self.heading_dimension:
                raise InputError(f"a turn is for a walker with a continuous heading; {headings.ADD_A_HEADING}")
            if len(triple) not in ((3, 4) if self.heading_dimension else (3,)):
                raise InputError(
                    f"expected [from, to, rate], not {len(triple)} items; "
                    'a matrix of rates goes under gamma, with entries = "rates"'
                )
            origin, target = read_label(triple[0]), read_label(triple[1])
            for state in (origin, target):
                if self.states and state not in self.states:
                    raise unknown("state", state, self.states)
        with located(f"the rate of {origin} -> {target}"):
            if (rate := self.value(triple[2])).is_negative:
                raise InputError(f"it is negative: {rate}")
        with located(f"the turn in {origin} -> {target}"):
            return _Jump(origin, target, rate, self._turn(triple[3]) if len(triple) == 4 else None)

    def _turn(self, raw: object) -> Turn:
        assert self.heading_dimension is not None
        return headings.read_turn(raw, self.heading_dimension, self.value, self.notes)

    def heading(self, weights: Table) -> Heading:
        assert self.heading_dimension is not None
        with located("turn"):
            usual = self._turn(self.keys.get("turn", "none"))
        if "gamma" in self.keys:
            entries = ((n, m, weight) for m, row in enumerate(weights) for n, weight in enumerate(row))
            transitions = [Transition(*entry, usual) for entry in sorted(entries, key=lambda entry: entry[:2])]
        else:
            place = self.states.index
            transitions = [Transition(place(a), place(b), rate, turn or usual) for a, b, rate, turn in self.jumps]
        if "turn" in self.keys and "gamma" not in self.keys and all(jump.turn for jump in self.jumps):
            text = "'turn' is not used, since it is for the transitions that name no turn, and there are none"
            self.notes.append(Note(text, Level.WARNING))
        for each in transitions if "gamma" not in self.keys else ():
            if each.origin == each.target and each.turn == NO_TURN:
                state = self.states[each.origin]
                self.notes.append(Note(f"{state} -> {state} has no turn, and so does nothing", Level.WARNING))
        angular_velocity = self.per_state("angular_velocity", self.keys.get("angular_velocity", 0))
        if self.heading_dimension == 3 and any(value != 0 for value in angular_velocity):
            raise InputError(
                'angular_velocity: chirality needs heading = "plane"; '
                "in space it would need an axis, which a heading alone does not give"
            )
        return Heading(
            self.heading_dimension,
            self.per_state("speeds", self.keys.get("speeds", "v")),
            self.per_state("rotational_diffusivity", self.keys.get("rotational_diffusivity", 0)),
            angular_velocity,
            tuple(each for each in transitions if each.weight != 0),
            headings.starts_along_x(self.keys),
        )

    def rates(self) -> Oriented:
        if (kind := read_choice(self.keys, "entries", Kind)) not in (None, Kind.RATES):
            raise InputError(f"the key 'rates' holds rates, not {kind}; 'entries' describes gamma")
        if isinstance(self.keys.get("rates"), str):
            raise InputError('rates: expected a list; for a file, write gamma = "FILE" and entries = "rates"')
        if "from" in self.keys:
            self.notes.append(DIRECTION_UNUSED)
        items = require_list(self.keys.get("rates", []), "rates as a list of [from, to, rate]")
        self.jumps = jumps = [self._jump(item, place) for place, item in enumerate(items, start=1)]
        if not self.states and not jumps and self.heading_dimension:
            self._set_states(["run"])
        if not self.states:
            self._set_states(in_default_order(list(dict.fromkeys(state for jump in jumps for state in jump[:2]))))
            if self.relies_on_the_order:
                order = ", ".join(self.states)
                self.notes.append(Note(f"with no 'states', each list was read in the order {order}", Level.WARNING))
        weights = {origin: dict.fromkeys(self.states, sympy.S.Zero) for origin in self.states}
        for origin, target, rate, _ in jumps:
            if weights[origin][target] != 0 and not self.heading_dimension:  # with a heading that is a mixture of turns
                self.notes.append(Note(f"{origin} -> {target} is listed more than once, and its rates were added"))
            weights[origin][target] += rate
        return Oriented(tuple(zip(*(column.values() for column in weights.values()))), True, ())

    def per_state(self, key: str, raw: object) -> Vector:
        with located(key):
            if (items := as_list(raw)) is None:
                return (self.value(raw),) * len(self.states)
            if isinstance(raw, sympy.MatrixBase):
                items = list(raw)
            if len(items) != len(self.states):
                raise InputError(f"it has {len(items)} entries, but there are {counted_states(self.states)}")
        values = []
        for state, item in zip(self.states, items):
            with located(f"{key} of state {state}"):
                values.append(self.value(item))
        return tuple(values)

    def alpha(self, holds_rates: bool) -> Vector | None:
        """With a step it is the rate of the frames, until `in_continuous_time` has taken the logarithm."""
        if "step" not in self.keys:
            if holds_rates and "alpha" in self.keys:
                if "gamma" not in self.keys and "rates" not in self.keys:
                    raise InputError(
                        'alpha needs gamma beside it; for tumbles write rates = [["run", "run", "alpha", "uniform"]]'
                    )
                raise InputError("alpha has no meaning beside rates; multiply it into them")
            return None if holds_rates else self.per_state("alpha", self.keys.get("alpha", "alpha"))
        with located("step"):
            if holds_rates:
                raise InputError(
                    "it is for probabilities or counts over one frame, but this model holds rates; leave it out, or "
                    "say what a file holds with --entries"
                )
            if "alpha" in self.keys:
                raise InputError("alpha has no meaning beside it, since the rates are log(Γ)/step")
            step = self.value(self.keys["step"])
            if step.is_number and not step.is_positive:
                raise InputError(f"a frame must last a positive time, not {quoted(self.keys['step'])}")
        return (1 / step,) * len(self.states)

    def velocities(self) -> Table:
        raw = self.keys.get("velocities")
        velocities, notes = read_velocities(raw, self.states, self.value)
        self.notes += notes
        if not is_a_list(raw):
            velocities = tuple(tuple(substitute(v, self.definitions) for v in vector) for vector in velocities)
        # Who writes the states beside their velocities can see both, and means it.
        if self.named_by_the_user and not ("states" in self.keys and is_a_list(raw)):
            self.notes += contradicted_names(self.states, velocities)
        return velocities

    def _initial_weights(self) -> list[Any] | None:
        """The items of `initial`, if it is a list or a text such as "1; 0; 2"."""
        raw = self.keys.get("initial")
        if not isinstance(raw, str):
            return list(raw) if isinstance(raw, sympy.MatrixBase) else as_list(raw)
        if raw in self.states:
            return None
        with located("initial"):
            groups = split_list(raw)
            if len(groups) > 1 and any(len(group) != 1 for group in groups):
                raise InputError(f"expected one weight between semicolons, with a point in decimals, not {quoted(raw)}")
        items = [item for group in groups for item in group]
        return items if len(items) > 1 and (";" in raw or "," in raw or all(map(is_numeric, items))) else None

    def initial(self, default: str) -> Vector | None:
        if (weights := self._initial_weights()) is not None:
            return self.per_state("initial", weights)
        name = str(self.keys.get("initial", default)).strip()
        if name in ("uniform", "stationary") and (name not in self.states or "initial" not in self.keys):
            return None if name == "stationary" else (sympy.Rational(1, len(self.states)),) * len(self.states)
        if (start := state_called(name, self.states)) is None:
            raise unknown("initial state", name, ["uniform", "stationary", *self.states])
        if name in ("uniform", "stationary"):
            self.notes.append(Note(f"the walk starts in the state called {name}; weights give any other start"))
        return tuple(sympy.Integer(int(state == start)) for state in self.states)

    def constraints(self) -> Vector:
        found = []
        for place, item in enumerate(one_or_many(self.keys.get("constraints", [])), start=1):
            with located(f"constraint {place}"):
                sides = item.args if isinstance(item, sympy.Eq) else str(item).replace("==", "=").split("=")
                if len(sides) != 2:
                    raise InputError(f'expected an equation such as "p + q = 1", not {quoted(item)}')
                found.append(self.value(sides[0]) - self.value(sides[1]))
        return tuple(found)

    def assumptions(self) -> tuple[Assumption, ...]:
        with located("assume"):
            items = one_or_many(self.keys.get("assume", []))
            return tuple(each for item in items for each in read_assumptions(item, self.value))


def _require_known_parameters(spec: Spec) -> None:
    known = spec.all_symbols()
    named = {
        "values": set(spec.values) - set(spec.definitions),
        "define": {symbol for value in spec.definitions.values() for symbol in value.free_symbols},
        "assume": {symbol for each in spec.assumptions for symbol in each.value.free_symbols},
    }
    for key, symbols in named.items():
        if strangers := symbols - known:
            with located(key):
                raise unknown("parameter", min(strangers, key=str), sorted(each.name for each in known))


def read_keys(
    keys: Mapping[str, Any],
    name: str,
    source: str,
    folder: Path | None = None,
    overridden: bool = False,
    settings: Mapping[Symbol, Expr] | None = None,
) -> Spec:
    """`name` is the default name. A file that `gamma` names is looked for in `folder`, or in the working folder.

    Where options have `overridden` some keys, a parameter that has a default value may be gone. The `settings` are
    used only where a step needs them to make Γ numerical, and then stand in the `settings` of the result.
    """
    model = _Model(keys, folder or Path())
    oriented = model.matrix() if "gamma" in keys else model.rates()
    model.notes += oriented.notes
    alpha = model.alpha(oriented.rates)
    if not isinstance(title := keys.get("name", name), str):
        raise InputError(f"name: expected text, not {quoted(title)}")
    with located("reset"):
        reset = model.value(keys.get("reset", 0))
    with located("trap"):
        trap = model.value(keys.get("trap", 0))
    motion: Table | Heading
    if model.heading_dimension:
        motion, walls = model.heading(oriented.weights), None
    else:
        motion = model.velocities()
        with located("walls"):
            walls = read_walls(keys["walls"], len(motion[0]), model.value) if "walls" in keys else None
    spec = Spec(
        name=title,
        states=model.states,
        motion=motion,
        weights=oriented.weights,
        alpha=alpha,
        initial=model.initial("stationary" if "step" in keys or "heading" in keys else "uniform"),
        diffusivity=model.per_state("diffusivity", keys.get("diffusivity", 0)),
        reset=reset,
        trap=trap,
        walls=walls,
        constraints=model.constraints(),
        assumptions=model.assumptions(),
        definitions=model.definitions,
        values=model.table("values"),
        source=source,
        originals=model.reader.originals,
    )
    if overridden:
        kept = spec.all_symbols() | spec.definitions.keys()
        spec = replace(spec, values={symbol: value for symbol, value in spec.values.items() if symbol in kept})
    _require_known_parameters(spec)
    if model.snapped:
        model.notes.insert(0, Note("binary floating-point noise was snapped to the simple numbers it stands for"))
    spec = replace(spec, notes=tuple(model.notes))
    return in_continuous_time(spec, settings or {}) if "step" in keys else spec
