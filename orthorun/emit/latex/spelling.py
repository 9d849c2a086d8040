"""Names and free text in LaTeX. Whatever a user typed comes out as text, never as a command."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable

from orthorun.emit.wrapping import Piece
from orthorun.symbols import GREEK

_ESCAPES = {character: "\\" + character for character in "#$%&_{}"} | {
    "\\": r"\textbackslash{}",
    "^": r"\^{}",
    "~": r"\~{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': "''",
    "`": "`{}",
    "[": "{[}",
    "]": "{]}",
    "-": "-{}",
    "–": "--",
    "—": "---",
    "−": "$-$",
    "’": "'",
    "ß": r"\ss{}",
    "ø": r"\o{}",
    "Ø": r"\O{}",
    "ł": r"\l{}",
    "æ": r"\ae{}",
    "°": r"$^\circ$",
    "×": r"$\times$",
    "≤": r"$\leq$",
    "≥": r"$\geq$",
    "≠": r"$\neq$",
    "∞": r"$\infty$",
    "→": r"$\rightarrow$",
    "←": r"$\leftarrow$",
    "↑": r"$\uparrow$",
    "↓": r"$\downarrow$",
    **{letter: rf"$\{name}$" for name, letter in GREEK.items()},
}
_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327", "`'^~=u.\"rHvc"))
_WIDTHS = (
    dict.fromkeys("ijlt", 0.42) | dict.fromkeys("mw", 0.88) | dict.fromkeys("MW", 1.08) | dict.fromkeys("sez", 0.5)
)
# In place of the letters that we use for walls and traps. A bar over one of those would read as an average.
_STAND_INS = {r"\tau": r"\mathcal{T}", r"\Pi": r"\mathcal{E}", "P": r"\mathsf{P}"}
_STAND_INS |= {letter: rf"\mathcal{{{letter.upper()}}}" for letter in "fhuJKMS"}
_INDEXED = "uJMP"  # by the state, so that a parameter such as u_R is in their way too
SCRIPT = 0.82  # small letters are drawn wide


def escape(text: str) -> str:
    r"""
    >>> print(escape(r"50% \input{x}"))
    50\% \textbackslash{}input\{x\}
    """
    parts, run = [], 0
    for character in unicodedata.normalize("NFKC", text):
        base, *marks = list(unicodedata.normalize("NFD", character))
        if not character.isprintable():
            parts.append(" ")
        elif character in _ESCAPES or character.isascii():
            parts.append(_ESCAPES.get(character, character))
        elif base.isascii() and base.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
            parts.append(f"\\{_ACCENTS[marks[0]]}{{{base}}}")
        else:
            parts.append(f"(U+{ord(character):04X})\\allowbreak{{}}")
        run = 0 if character.isspace() else run + 1
        if run > 16 and not run % 4:
            parts.append(r"\allowbreak{}")
    return re.sub(r"-\{\}(?!-)", "-", "".join(parts))


def letters_width(text: str) -> float:
    """In em, and never less than in Computer Modern."""
    return sum(_WIDTHS.get(c, 0.5 if c.isdigit() else 0.84 if c.isupper() else 0.57) for c in text)


def measured(text: str) -> Piece:
    """Mathematics that we wrote ourselves, with its width on the safe side."""
    visible = re.sub(r"\\frac\{[^{}]*\}", "", text)  # none of ours is wider above the bar than below
    visible = re.sub(r"\\([A-Za-z]+|.)", lambda command: _as_wide_as(command[1]), visible)
    visible = re.sub("[(),]", "i", re.sub("[{}^_ ]", "", visible))
    return Piece(text, 0.9 * letters_width(visible) + 0.75 * len(re.findall("[-+=]", visible)))


def _as_wide_as(command: str) -> str:
    """Plain letters that take as much room."""
    if command.startswith("math") or command in ("text", "hat", "bar", "check"):
        return ""
    if command[0].isupper() or command in ("nabla", "cdot"):
        return "M"
    return {"sum": "MM", "cos": "cos", "sin": "sin", "langle": "i", "rangle": "i"}.get(command, "a")


def _word(text: str, font: str) -> Piece:
    if text in GREEK:
        return Piece("\\" + text, 0.8 if text[0].isupper() else 0.65)
    plain = len(text) == 1 or text.isdigit() or (font == "mathrm" and (text.isupper() or set(text) <= set("xyz")))
    return Piece(text if plain else f"\\{font}{{{text}}}", letters_width(text))


def _symbol(name: str) -> tuple[Piece, float]:
    """The name, and the width of its subscript."""
    stem, *indices = name.split("_")
    if not indices and (match := re.fullmatch(r"([A-Za-z]+)([0-9]+)", stem)):
        stem, indices = match[1], [match[2]]
    base = _word(stem, "mathit")
    if not indices:
        return base, 0
    words = [_word(index, "mathrm") if index else Piece(r"\_", 0.5) for index in indices]
    lower = SCRIPT * (sum(each.width for each in words) + 0.3 * (len(words) - 1)) + 0.05
    return Piece(f"{base.text}_{{{','.join(each.text for each in words)}}}", base.width + lower), lower


def _looks(text: str) -> str:
    """Equal for two symbols that a reader would take for the same."""
    return re.sub(r"\\(?:mathrm|mathit|mathbf|text)|[{}, ]", "", text)


class Spelling:
    """v0 prints as v₀, unless the model also has a v_0. Our own symbols give way to these names, and to `others`."""

    def __init__(self, names: Iterable[str] = (), others: Iterable[str] = (), walls: bool = False) -> None:
        names, others = set(names), set(others)
        self.names, self._walls = names | others, walls
        self.aliases: dict[str, Piece] = {}  # abbreviations that are written as something else
        self._counts = Counter(_symbol(name)[0].text for name in names)
        self._taken = {_looks(text) for text in (*self._counts, *(_symbol(name)[0].text for name in others))}
        pairs = ((r"\mu", r"\nu"), ("m", "n"), ("j", "l"), (r"\sigma", r"\rho"), (r"\mu'", r"\nu'"))
        self.states = next(pair for pair in pairs if self._taken.isdisjoint(pair))  # the indices that run over states
        self.harmonic = self.unused("n", "l", "q", r"\ell")
        self.turn = self.unused(r"\phi", r"\psi", r"\varphi")  # the angle between the old heading and the new
        self.heading = r"\hat{\mathbf{e}}" if self.is_taken("e") else r"\mathbf{e}"

    def unused(self, *letters: str) -> str:
        r"""The first of these that is no index of the states, and that no parameter has, with or without a subscript.

        >>> print(Spelling(["theta_0", "chi"]).unused(r"\theta", r"\chi", r"\vartheta"))
        \vartheta
        """
        stems = {text.partition("_")[0] for text in self._taken}.union(self.states)
        return next((letter for letter in letters if letter not in stems), rf"\check{{{letters[0]}}}")

    def ours(self, text: str) -> str:
        r"""One of our symbols, marked if a parameter looks the same.

        >>> spelling = Spelling(["D", "u_x"])
        >>> print(spelling.ours("D"), spelling.ours("u_{x}"), spelling.ours("u_{y}"))
        D_{\mathrm{eff}} \bar{u}_{x} u_{y}
        """
        if not self.is_taken(text):
            return text
        if text == "D":
            marked = r"D_{\mathrm{eff}}"
        else:
            stem, line, index = text.partition("_")
            marked = rf"\bar{{{stem}}}{line}{index}"
        return rf"\bar{{{text}}}" if self.is_taken(marked) else marked

    def letter(self, letter: str) -> str:
        r"""One of our letters for walls and traps, or its stand-in if a parameter has it.

        >>> spelling = Spelling(["tau", "f_c", "u_R"])
        >>> print(*map(spelling.letter, [r"\tau", "f", "u"]))
        \mathcal{T} f \mathcal{U}
        """
        taken = {text.partition("_")[0] for text in self._taken} if letter in _INDEXED else self._taken
        return _STAND_INS.get(letter, letter) if letter in taken else letter

    def is_taken(self, text: str) -> bool:
        return _looks(text) in self._taken

    def __call__(self, name: str) -> tuple[Piece, float]:
        special = {"I": Piece(r"\mathrm{i}", 0.3), "t_prime": Piece("t'", 0.7), **self.aliases}
        if name in special:
            return special[name], 0
        piece, lower = _symbol(name)
        if self._counts[piece.text] > 1 and "_" not in name:
            return Piece(rf"\mathit{{{name}}}", letters_width(name)), 0
        if piece.text not in self._counts and piece.text != (marked := self.ours(piece.text)):  # an abbreviation
            return Piece(marked, piece.width + 1.2), 0
        if self._walls and piece.text not in self._counts and name.startswith("u_"):  # a drift, and not u of state 1
            return piece._replace(text=r"\bar{u}" + piece.text[1:]), lower
        return piece, lower


def state_label(state: str) -> Piece:
    """For use in mathematics."""
    if re.fullmatch(r"[A-Za-z]|[0-9]+|[+-]", state):
        return Piece(state, max(letters_width(state), 0.8 if state in "+-" else 0))
    text = escape(state)
    return Piece(
        rf"\text{{{text}}}", letters_width(state) + 0.3 * sum(not c.isalnum() for c in state) + 4 * text.count("(U+")
    )
