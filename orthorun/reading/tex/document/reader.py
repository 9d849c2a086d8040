"""Read a document from its first line to its last."""

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from orthorun.errors import InputError, OrthorunError
from orthorun.model.notes import Note
from orthorun.reading.tex.document.body import Body, DocumentEnded
from orthorun.reading.tex.document.catalogue import catalogue
from orthorun.reading.tex.document.conditionals import Conditionals
from orthorun.reading.tex.document.counters import Counters
from orthorun.reading.tex.document.definitions import Definitions
from orthorun.reading.tex.document.display_kinds import Display
from orthorun.reading.tex.document.engine import Engine
from orthorun.reading.tex.document.environments import Environments
from orthorun.reading.tex.document.equations import Equations
from orthorun.reading.tex.document.files import Files
from orthorun.reading.tex.document.meanings import NAMELESS, Doubt
from orthorun.reading.tex.document.names import Names
from orthorun.reading.tex.document.numbering import Numbering
from orthorun.reading.tex.document.packages import Packages
from orthorun.reading.tex.document.unread import Unread
from orthorun.reading.tex.tokens import Stream, Token


@dataclass(frozen=True)
class Document:
    tokens: list[Token]  # with inputs read and macros expanded
    displays: list[Display]
    families: dict[str, str]  # the label of each subequations block, and its number
    lost: Doubt | None  # the first thing that may have made equations which we did not see
    notes: list[Note]


class _Reading:
    def __init__(self, path: Path, cited: dict[str, Doubt | None], *, read_styles: bool) -> None:
        self.path = path
        self.engine = engine = Engine()
        counters, names = Counters(engine), Names(engine)
        Conditionals(engine, counters, names)
        self.files = Files(engine, names, path)
        self.packages = Packages(engine, names, self.files, read_styles=read_styles)
        self.body = Body(engine, self.files, self.packages)
        Unread(engine, counters, Definitions(engine, counters, names), self.files)
        Environments(engine, self.files, self.body)
        self.numbering = Numbering(engine, counters, cited)
        self.equations = Equations(engine, counters, self.numbering)
        engine.run(Stream(catalogue().kernel))

    def run(self, *, fragment: bool) -> None:
        if fragment:
            self.engine.run(Stream([Token(r"\@fragment", str(self.path), 1)]))
            self.engine.in_body = True
        self.engine.output.clear()
        with suppress(DocumentEnded):
            self.files.read(self.path)
        self.equations.finish()


def _first_reading(path: Path) -> _Reading:
    """A journal's class can be too much for us. Without it no number is known, but the labels still are."""
    reading = _Reading(path, {}, read_styles=True)
    try:
        reading.run(fragment=False)
        if not (reading.packages.has_styles and reading.engine.doubt):
            return reading
    except OrthorunError:
        if not reading.packages.has_styles:
            raise
    reading = _Reading(path, {}, read_styles=False)
    reading.run(fragment=False)
    return reading


def read_document(path: Path) -> Document:
    reading = _first_reading(path)
    # Only now is it known whether there is no class, and which equations are cited. LaTeX too needs a second run.
    if reading.numbering.needs_citations or not reading.body.has_class:
        first, reading = reading, _Reading(path, reading.numbering.cited, read_styles=reading.packages.has_styles)
        reading.run(fragment=not first.body.has_class)
    engine, equations = reading.engine, reading.equations
    if (missing := reading.files.missing) and not equations.displays:
        raise InputError(f"{missing.place.file}, line {missing.place.line}: {missing.cause}")
    tokens = [token for token in engine.output if token.text[:2] != NAMELESS]
    notes = [Note(f"{file}: {each.text}", each.level) for file, own in reading.files.warnings.items() for each in own]
    return Document(tokens, equations.displays, equations.families, engine.lost, notes)
