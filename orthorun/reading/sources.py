"""MODEL, in any of its forms, to a `Spec`."""

import os
import re
import sys
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from sympy import Expr, Symbol

from orthorun.errors import InputError, located, quoted, unknown
from orthorun.model.notes import Level, Note
from orthorun.model.spec import Spec
from orthorun.model.walk import Walk
from orthorun.reading import files
from orthorun.reading import text as texts
from orthorun.reading.builtin import builtin_models
from orthorun.reading.entries import Reader
from orthorun.reading.expressions import parse_name
from orthorun.reading.frames import frame_notes
from orthorun.reading.key_types import one_or_many
from orthorun.reading.keys import read_keys
from orthorun.reading.matrices.found import direction_overridden, kind_overridden

_REPLACING = ("velocities", "trap", "initial", "step")  # options that take the place of the key of their name


@dataclass(frozen=True)
class Options:
    """What a command or a caller says about a model. It overrides the file, except that assumptions add up."""

    direction: str | None = None
    velocities: object = None
    entries: str | None = None
    assume: Sequence[object] = ()
    walls: object = None
    trap: object = None
    initial: object = None
    step: object = None
    settings: Mapping[Symbol, Expr] = field(default_factory=dict)  # for a Γ that `step` needs in numbers


def _with_options(keys: Mapping[str, Any], options: Options) -> tuple[dict[str, Any], list[Note]]:
    keys, notes = dict(keys), []
    if options.direction:
        if "gamma" in keys and keys.get("from", options.direction) != options.direction:
            notes.append(direction_overridden(keys["from"], options.direction))
        keys["from"] = options.direction
    if options.entries:
        if keys.get("entries", options.entries) != options.entries:
            notes.append(kind_overridden(keys["entries"], options.entries))
        keys["entries"] = options.entries
    for key in _REPLACING:
        if (value := getattr(options, key)) is not None:
            keys[key] = value
    if options.step is not None and keys.pop("alpha", "alpha") != "alpha":
        notes.append(Note("the file gives alpha, and --step overrides it", Level.WARNING))
    if isinstance(options.walls, Mapping) and isinstance(keys.get("walls"), Mapping):
        keys["walls"] = {**keys["walls"], **options.walls}
    elif options.walls is not None:
        keys["walls"] = options.walls
    if options.assume:
        keys["assume"] = [*one_or_many(keys.get("assume", [])), *one_or_many(options.assume)]
    return keys, notes


def _not_found(given: str, folder: Path) -> InputError:
    if re.fullmatch(r"[\d\s.,/]+", given):
        return InputError(f"{quoted(given)} is not a matrix; end each row with ';'")
    if re.search(r"[./\\]", given):
        return files.missing_file(given, folder)
    return unknown("model", given, builtin_models())


def read_model(model: str | os.PathLike[str], options: Options | None = None, beside: Path | None = None) -> Spec:
    """A built-in name, a file (relative to `beside`), "-" or an inline matrix."""
    given, folder = os.fspath(model), beside or Path()
    builtin = builtin_models().get(given) if isinstance(model, str) else None
    may_be_measured = not builtin
    if given == "-" and beside is None:
        name, source = "stdin", "standard input"
        with located(source):
            content = files.read_content(texts.read_stream(sys.stdin.buffer))
    elif location := files.Location(builtin) if builtin else files.locate(given, folder):
        name, source, folder = location.path.stem, given, location.path.parent
        with located(source):
            content = files.read_file(location, given)
    elif files.is_inline(given):
        name, source, may_be_measured = "matrix", "the inline matrix", False
        with located(source):
            content = files.read_inline(given)
    else:
        raise _not_found(given, folder)
    options = options or Options()
    keys, overridden = _with_options(content.keys, options)
    replaced = options.step is not None or any(
        keys[key] is not content.keys[key] for key in ("walls", *_REPLACING) if key in content.keys
    )
    with located(source):
        spec = read_keys(keys, name, source, folder, replaced, options.settings)
    advice = frame_notes(spec) if may_be_measured else []
    return replace(spec, notes=(*content.notes, *overridden, *spec.notes, *advice))


def read_settings(pairs: Iterable[tuple[object, object]]) -> dict[Symbol, Expr]:
    """Names and values, from --set or from a caller."""
    settings: dict[Symbol, Expr] = {}
    for name, raw in pairs:
        with located(f"the value of {quoted(name)}"):
            symbol, value = parse_name(str(name)), Reader().value(raw)
            if settings.setdefault(symbol, value) != value:
                raise InputError("it is set twice")
    return settings


def build(spec: Spec, settings: Mapping[Symbol, Expr]) -> Walk:
    """The walk, with the settings put in before any constraint is used."""
    with located(spec.source):
        written = spec.with_settings(settings)
    return Walk(written)
