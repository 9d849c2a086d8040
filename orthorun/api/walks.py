"""Walks: from keywords, from a MODEL, and with values put in."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from sympy import Expr, Symbol

from orthorun.api.arguments import File, listed
from orthorun.api.notes import announce
from orthorun.errors import InputError, located
from orthorun.model import walk as model
from orthorun.model.notes import Note
from orthorun.reading.entries import Reader
from orthorun.reading.files import locate
from orthorun.reading.frames import frame_notes
from orthorun.reading.keys import read_keys
from orthorun.reading.sources import Options, build, read_model, read_settings
from orthorun.threads import locked, locked_methods


@locked_methods
class Walk:
    """A run-and-tumble walk. The keywords are the keys of a model file, with `from_` for `from`.

    Matrices and vectors may be lists, NumPy arrays or SymPy matrices, and entries numbers, text or SymPy expressions.

    >>> Walk(gamma=[["1 - p", "p"], ["p", "1 - p"]]).parameters
    (alpha, p, v)
    """

    def __init__(self, **keys: Any) -> None:
        given = {"from" if key == "from_" else key: value for key, value in keys.items() if value is not None}
        spec = read_keys(given, "walk", "")
        gamma = given.get("gamma")
        if isinstance(gamma, str | os.PathLike) and locate(os.fspath(gamma), Path()):
            spec = replace(spec, notes=(*spec.notes, *frame_notes(spec)))
        self._walk = model.Walk(spec)
        announce(self._walk.spec.notes)

    @property
    def name(self) -> str:
        return self._walk.spec.name

    @property
    def states(self) -> tuple[str, ...]:
        return self._walk.spec.states

    @property
    def parameters(self) -> tuple[Symbol, ...]:
        """The free parameters, in the order of their names."""
        return tuple(self._walk.spec.originals.get(symbol, symbol) for symbol in self._walk.parameters)

    @property
    def notes(self) -> tuple[str, ...]:
        """What was assumed, mended or eliminated in reading the model."""
        return tuple(map(str, self._walk.spec.notes))

    def subs(self, values: Mapping[Any, Any] | None = None, /, **named: Any) -> Walk:
        """The walk with values put in before anything is derived, as `--set` does. It is right even on a pole."""
        written, given = self._walk.written, {**(values or {}), **named}
        ours = {own: symbol for symbol, own in written.originals.items()}
        settings = read_settings((ours.get(name, name), value) for name, value in given.items())
        # The symbols in the values are the caller's too, unless the walk still has one of that name.
        reader = Reader()
        for value in given.values():
            if isinstance(value, Expr):
                reader.value(value)
        kept = {symbol: own for symbol, own in written.originals.items() if symbol not in settings}
        walk = build(replace(written, originals={**written.originals, **reader.originals, **kept}), settings)
        return _public(walk, [note for note in walk.spec.notes if note not in self._walk.spec.notes])

    def __repr__(self) -> str:
        parameters = ", ".join(map(str, self.parameters))
        return f"<Walk {self.name!r}: states {', '.join(self.states)}; parameters {parameters}>"

    def _repr_latex_(self) -> str | None:
        from orthorun.emit.latex import notebook

        return notebook.model(self._walk)


def _public(walk: model.Walk, notes: Iterable[Note]) -> Walk:
    public = Walk.__new__(Walk)
    public._walk = walk
    announce(notes)
    return public


def inner(walk: Walk, call: str) -> model.Walk:
    """The walk as the engine knows it."""
    if not isinstance(walk, Walk):
        raise InputError(f"{call} takes a Walk; get one from orthorun.load(...) or orthorun.Walk(...)")
    return walk._walk


def all_inner(walks: Sequence[Walk], call: str) -> list[model.Walk]:
    if not walks:
        raise InputError(f"{call} needs at least one walk")
    return [inner(walk, call) for walk in walks]


@locked
def load(
    source: File,
    /,
    *,
    from_: str | None = None,
    velocities: object = None,
    entries: str | None = None,
    assume: object = (),
    walls: Mapping[str, Any] | None = None,
    trap: object = None,
    step: object = None,
    initial: object = None,
) -> Walk:
    """A built-in name, a model or matrix file, or a matrix as text. The keywords are the options of that name."""
    if not isinstance(source, str | os.PathLike):
        raise InputError("load takes a name, a path or text; for an array or a list, use orthorun.Walk(gamma=...)")
    options = {"velocities": velocities, "entries": entries, "walls": walls, "trap": trap}
    return load_all([source], [], from_=from_, assume=assume, step=step, initial=initial, **options)[0]


@locked
def load_all(
    sources: Sequence[File], settings: Iterable[tuple[str, str]], *, from_: str | None, assume: object, **others: Any
) -> list[Walk]:
    """The models of one command, with the keywords of `load`. A setting applies to those that have the parameter."""
    with located("--set"):
        values = read_settings(settings)
    options = Options(direction=from_, assume=listed(assume), settings=values, **others)
    specs = [read_model(source, options) for source in sources]
    known = [{*spec.symbols(), *spec.definitions, *spec.settings} for spec in specs]
    anywhere = set().union(*known)
    walks = []
    for spec, own in zip(specs, known):
        # A name that no model has goes to each, and is refused there.
        names = [name for name in values if (name in own or name not in anywhere) and name not in spec.settings]
        walks.append(build(spec, {name: values[name] for name in names}))

    def notes(walk: model.Walk) -> list[Note]:
        origin = f" ({walk.spec.source})" if len(walks) > 1 else ""
        return [replace(note, text=note.text + origin) for note in walk.spec.notes]

    return [_public(walk, notes(walk)) for walk in walks]
