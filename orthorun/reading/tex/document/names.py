"""Names of commands: building them, moving them about, and telling whether they are defined."""

import re

from orthorun.reading.tex.document.catalogue import catalogue
from orthorun.reading.tex.document.engine import Engine
from orthorun.reading.tex.document.meanings import Builtin, Doubt, candidates
from orthorun.reading.tex.tokens import Token, spelled

_DEFINITION = re.compile(r"(?:\\[egx]?def|\\let|[Cc]ommand\*?|\\Declare[A-Za-z]+\*?)\s*\{?\s*(\\[A-Za-z@]+)")


class Names:
    def __init__(self, engine: Engine) -> None:
        self.engine = engine
        self.provided = set(catalogue().commands["latex"])  # by LaTeX, and by the packages that are loaded
        self.all_listed = True  # whether that set is complete
        self.unread: Doubt | None = None  # a file that was not read, and so may have defined anything
        self._authors: set[str] = set()
        engine.expandables |= {
            r"\csname": self._csname,
            r"\expandafter": self._expand_after,
            r"\string": lambda token: self._characters(token, [engine.stream.take()]),
            r"\detokenize": self._detokenize,
            r"\meaning": self._meaning,
        }
        engine.commands |= {
            r"\noexpand": self._no_expand,
            r"\unexpanded": lambda token: engine.stream.push(engine.stream.argument()),
            r"\uppercase": self._change_case,
            r"\lowercase": self._change_case,
        }

    def note_definitions(self, text: str) -> None:
        """A name that a file defines, if only in a comment such as %\\def\\draft{}, is the author's own."""
        self._authors.update(_DEFINITION.findall(text))

    def is_authors(self, name: str) -> bool:
        return name in self._authors

    def is_provided(self, name: str) -> bool | None:
        """Whether LaTeX or a package defines this name."""
        if len(name) == 1 or (len(name) == 2 and not name[1].isalpha()) or name in self.provided:
            return True
        if name in (r"\undefined", r"\@undefined", r"\@nil"):
            return False
        if "@" in name or "?" in name:
            return True if name in self.engine.commands else None
        return False if not self.unread and (self.all_listed or name in self._authors) else None

    def is_defined(self, name: str) -> bool | None:
        answers = {
            self.is_provided(meaning.name) if isinstance(meaning, Builtin) else True
            for meaning in candidates(self.engine.meanings[name])
        }
        return answers.pop() if len(answers) == 1 else None

    def built(self, opening: Token) -> str:
        """Read up to \\endcsname, and return the name that is spelled there."""
        name = ""
        while (token := self.engine.next_unexpandable()) and token.text != r"\par":
            if self.engine.name_of(token) == r"\endcsname":
                return f"\\@{name}" if "?" in name or not name else f"\\{name}"
            name += token.text if len(token.text) == 1 else "?"
        raise opening.error(r"no \endcsname closes it")

    def _csname(self, token: Token) -> None:
        name = self.built(token)
        if self.is_defined(name) is False:
            self.engine.meanings.assign(name, Builtin(r"\relax"))
        self.engine.stream.push([token._replace(text=name)])

    def _expand_after(self, token: Token) -> None:
        engine = self.engine
        held = [engine.stream.take()]
        while engine.stream.accept(r"\expandafter"):  # a chain of them, without recursion
            held.append(engine.stream.take())
        if engine.stream and not engine.expand(following := engine.stream.take()):
            engine.stream.push([following])
        engine.stream.push(held)

    def _no_expand(self, token: Token) -> None:
        self.engine.stream.take()

    def _characters(self, place: Token, tokens: list[Token]) -> None:
        """Text that can no longer act. A backslash has no token of its own, so a look-alike stands for it."""
        harmless = spelled(tokens).translate(str.maketrans("\\{}$&#", "＼｛｝＄＆＃"))
        self.engine.spend(len(harmless))
        self.engine.stream.push(place.here(*harmless))

    def _detokenize(self, token: Token) -> None:
        following = self.engine.next_unexpandable()
        self.engine.stream.push([following] if following else [])
        tokens = self.engine.stream.argument()
        if doubt := self.engine.meanings.doubt_in(tokens):
            self.engine.stream.push([self.engine.unknown_text(doubt)])
        else:
            self._characters(token, tokens)

    def _meaning(self, token: Token) -> None:
        self.engine.stream.take()
        self.engine.stream.push([self.engine.unknown_text(Doubt(token, r"\meaning is not followed"))])

    def _change_case(self, token: Token) -> None:
        change = str.upper if self.engine.name_of(token) == r"\uppercase" else str.lower
        following = self.engine.next_unexpandable()
        self.engine.stream.push([following] if following else [])
        tokens = self.engine.stream.argument()
        self.engine.stream.push([t._replace(text=change(t.text)) if t.text.isalpha() else t for t in tokens])
