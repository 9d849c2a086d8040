"""The files of a document: finding them, and the commands that read one into another."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from orthorun import limits
from orthorun.errors import located, quoted
from orthorun.model.notes import Note
from orthorun.reading import text as texts
from orthorun.reading.tex.document.auxiliary import saved_counters
from orthorun.reading.tex.document.catalogue import catalogue
from orthorun.reading.tex.document.engine import Engine
from orthorun.reading.tex.document.macros import Macro
from orthorun.reading.tex.document.meanings import NAMELESS, Builtin, Doubt, one_of
from orthorun.reading.tex.document.names import Names
from orthorun.reading.tex.document.source import Source
from orthorun.reading.tex.tokens import Stream, Token, joined, spelled

_COST_OF_A_SEARCH = 100  # in tokens
_DRAWINGS = (".pgf", ".tikz", ".pdf_tex", ".eps_tex", ".pstex_t")  # written by programs, and often huge
_DISPLAYS = re.compile(r"equation|\{(fl)?align|gather|multline|eqnarray")
_TRUTHS = (Builtin(r"\iftrue"), Builtin(r"\iffalse"))
_ONLY_FONTS = (".clo", ".fd")  # installed files that set sizes and fonts


@dataclass
class OpenFile:
    source: Source
    doubts: int  # how many there were when it was opened
    on_close: list[Callable[[], None]] = field(default_factory=list)


class Files:
    def __init__(self, engine: Engine, names: Names, main: Path) -> None:
        self.engine, self.names, self.main = engine, names, main
        self.missing: Doubt | None = None
        self.warnings: dict[Path, list[Note]] = {}  # about each file's encoding
        self.folders = [main.parent]  # where an input is looked for, the last first
        self._written: dict[str, str] = {}
        self._open: list[OpenFile] = []
        self._count = 0
        self._only: list[str] | None = None

        engine.expandables |= {
            r"\jobname": lambda token: engine.stream.push(token.here(*main.stem)),
            r"\IfFileExists": self._if_exists,
        }
        engine.commands |= {
            r"\input": lambda token: self._input(self._file_name(), token),
            r"\include": self._include,
            r"\includeonly": self._include_only,
            r"\endinput": self._end_input,
            r"\@import": partial(self._import, relative=False),
            r"\@subimport": partial(self._import, relative=True),
            r"\subfile": self._subfile,
        }

    @property
    def current(self) -> OpenFile:
        return self._open[-1]

    def write(self, name: str, text: str, *, overwrite: bool) -> None:
        """A file that the document writes for itself. It is only remembered."""
        if overwrite or not self.find(name):
            self._written[str(self.main.parent / name)] = text

    def find(self, *names: str) -> Path | None:
        self.engine.spend(_COST_OF_A_SEARCH)
        search = self.engine.meanings[r"\input@path"]
        extra = re.findall(r"\{(.*?)\}", spelled(search.body)) if isinstance(search, Macro) else []
        folders: list[Path] = [*reversed(self.folders), *(self.main.parent / folder for folder in extra)]
        for path in (folder / name for name in names for folder in folders):
            with suppress(OSError, ValueError):
                if str(path) in self._written or path.is_file():
                    return path
        return None

    def text(self, path: Path) -> str:
        if str(path) in self._written:
            return self._written[str(path)]
        with located(str(path)):
            text, self.warnings[path] = texts.decode_with_notes(texts.read_bytes(path))
        return text

    def read(self, path: Path) -> None:
        self._count += 1
        with located(str(path)):
            limits.require(len(self._open), limits.NESTED_INPUTS, "inputs within inputs (does a file input itself?)")
            limits.require(self._count, limits.MANUSCRIPT_INPUTS, "inputs")
        text = self.text(path)
        self.names.note_definitions(text)
        self._open.append(OpenFile(Source(text, str(path), self.engine.start_line), len(self.engine.doubts)))
        try:
            self.engine.run(self._open[-1].source)
        finally:
            for action in self._open.pop().on_close:
                action()

    def _file_name(self) -> str:
        """In braces, or as in plain TeX up to the next space."""
        engine, name = self.engine, list[Token]()
        if engine.stream.peek() == "{":
            name = engine.expanded(engine.stream.argument())
        else:
            while not (name and engine.stream.at_space()) and (token := engine.next_unexpandable()):
                if token.text[0] in "\\{}":
                    engine.stream.push([token])
                    break
                name.append(token._replace(spaced=False))
        return joined(name).replace('"', "")

    def _input(self, name: str, place: Token) -> None:
        if path := self.find(f"{name}.tex", name):
            if path.suffix not in _DRAWINGS or _DISPLAYS.search(self.text(path)):
                self.read(path)
        elif name.endswith(".sty") and name in catalogue().descriptions:
            self.engine.stream.push([*place.here(r"\RequirePackage"), *place.braced(place.here(*name[:-4]))])
        elif name.removesuffix(".tex") + ".tex" not in catalogue().descriptions and not name.endswith(_ONLY_FONTS):
            self.missing = self.missing or Doubt(place, f"cannot find the input {quoted(name)}")
            self._unread(Doubt(place, f"the input {quoted(name)} cannot be found"))

    def passed_to(self, command: Token, name: str) -> None:
        """A command that we do not know is given this name. It may read the file of that name."""
        path = self.find(f"{name}.tex", name) if name else None
        if path and path.suffix == ".tex" and _DISPLAYS.search(self.text(path)):
            self.engine.lose(command, f"{command.text} may read {quoted(path.name)}")

    def _unread(self, doubt: Doubt) -> None:
        """A file of the author's is not read. It may have moved any counter, set a switch or redefined a macro."""
        meanings = self.engine.meanings
        self.engine.lose(doubt.place, doubt.cause)
        self.engine.spend(len(meanings.table))
        self.names.unread = self.names.unread or doubt
        warning = (Token(r"\ifmmode"), self.engine.unknown_text(doubt), Token(r"\fi"))
        for name, meaning in list(meanings.table.items()):
            if meaning in _TRUTHS and "@" not in name:
                meanings.assign(name, one_of(_TRUTHS, doubt))
            elif isinstance(meaning, Macro) and self.names.is_authors(name) and self._is_notation(meaning):
                meanings.assign(name, replace(meaning, body=warning + meaning.body, exact=False))

    def _is_notation(self, macro: Macro) -> bool:
        """Whether a macro only stands for mathematics. Without the others, not even a label would find an equation."""
        acting = self.engine.commands.keys() - {"{", "}", "$", "&"}
        return not any(self.engine.name_of(token) in acting or token.text.startswith(NAMELESS) for token in macro.body)

    def _include_only(self, token: Token) -> None:
        if self.engine.doubt:
            self.engine.lose(token, rf"\includeonly may not apply, as {self.engine.doubt.cause}")
            self.engine.stream.argument()
        else:
            self._only = [name.removesuffix(".tex") for name in self.engine.items(self.engine.stream.argument())]

    def _include(self, token: Token) -> None:
        name = self._file_name().removesuffix(".tex")
        if self._only is None or name.replace(" ", "") in self._only:
            self._input(name, token)
            return
        # LaTeX takes the counters of a part that is left out from the last run in which it was not.
        for counter, value in saved_counters(self.main.parent / f"{name}.aux").items():
            self.engine.stream.push(token.here(r"\setcounter", "{", *counter, "}", "{", *str(value), "}"))

    def _end_input(self, token: Token) -> None:
        file, doubts = self._open[-1], self.engine.doubts
        if len(doubts) > file.doubts:
            file.on_close.append(self.engine.start_doubting(replace(doubts[file.doubts])))
        else:
            file.source.stop_after(token.line)

    def _import(self, token: Token, *, relative: bool) -> None:
        """Run the second argument, with inputs looked for first in the folder that the first names."""
        folder = (self.folders[-1] if relative else self.main.parent) / self._file_name()
        self._within(folder, partial(self.engine.run, Stream(self.engine.stream.argument())))

    def _within(self, folder: Path, read: Callable[[], None]) -> None:
        self.folders.append(folder)
        try:
            read()
        finally:
            self.folders.pop()

    def _subfile(self, token: Token) -> None:
        name = self._file_name()
        if path := self.find(f"{name}.tex", name):
            self._within(path.parent, partial(self.read, path))
        else:
            self._input(name, token)

    def _if_exists(self, token: Token) -> None:
        name = self._file_name()
        found = bool(self.find(f"{name}.tex", name))
        elsewhere = not found and Path(name).suffix in (".sty", ".cls", ".def", *_ONLY_FONTS)
        self.engine.choose(None if elsewhere else found, Doubt(token, f"{quoted(name)} may be installed"))
