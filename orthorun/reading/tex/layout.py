"""Strip the typography from mathematics: sizes, spacing, fonts, alignment and invisible braces."""

import re
from collections.abc import Sequence

from orthorun import limits
from orthorun.reading.tex import packages
from orthorun.reading.tex.items import (
    ACCENTS,
    BREAK,
    DOTS,
    FUNCTIONS,
    GAP,
    IN_WORDS,
    OPERATORS,
    PROSE,
    SEPARATOR,
    Item,
    commands,
    texts,
)
from orthorun.reading.tex.tokens import Stream, Token, joined, tokenize
from orthorun.reading.text import plain
from orthorun.symbols import GREEK

_SIZES = re.compile(r"\\(left|right|middle|mleft|mright|[bB]igg?[lrm]?)")
_SPACES = commands(", ; : > enspace thinspace medspace thickspace enskip space") | {"\\ ", "~"}
_GAPS = commands("quad qquad hspace hfill")
_INVISIBLE = commands(
    "! displaystyle textstyle scriptstyle scriptscriptstyle limits nolimits nonumber notag relax allowbreak "
    "negthinspace mathstrut strut boxed ensuremath lefteqn mathopen mathclose mathord mathop mathrel mathbin smash "
    "displaybreak protect xspace it boldmath textbf mathclap mathllap mathrlap substack small footnotesize "
    "shoveleft shoveright MoveEqLeft qedhere nobreak normalsize IEEEnonumber IEEEyesnumber"
) | {"$", r"\(", r"\)"}
_SKIPPED_WITH_ARGUMENT = commands("label tag phantom vphantom hphantom color textcolor vspace intertext shortintertext")
_BOLD = commands("mathbf boldsymbol bm vec pmb")
# A letter in one of these fonts is a symbol of its own, which a claim spells with this prefix.
_FONTS = dict.fromkeys(commands("mathcal mathscr cal"), "cal") | dict.fromkeys(commands("mathbb mathbbm mathds"), "bb")
_FONTS |= {r"\mathsf": "sf", r"\mathfrak": "frak"}
_TEXTS = commands("text textrm textit textnormal mbox hbox")
_WORDS = _TEXTS | commands("mathrm mathit operatorname")
_ARITY = {r"\frac": 2, r"\sqrt": 1, "^": 1, "_": 1} | dict.fromkeys(ACCENTS, 1)
_SYNONYMS = {
    **dict.fromkeys(commands("dfrac tfrac cfrac nicefrac sfrac"), r"\frac"),
    **dict.fromkeys(commands("cdot times ast"), "*"),
    **dict.fromkeys(commands("vert lvert rvert mid Vert lVert rVert |"), "|"),
    **dict.fromkeys(commands("ldots cdots dotsb dotsc hdots") | {"…", "⋯"}, DOTS),
    **dict.fromkeys(commands("leq leqslant") | {"≤"}, r"\le"),
    **dict.fromkeys(commands("geq geqslant") | {"≥"}, r"\ge"),
    **{rf"\up{name}": "\\" + name for name in GREEK},
    "≪": r"\ll",
    "≫": r"\gg",
    "≠": r"\ne",
    "±": r"\pm",
    "∓": r"\mp",
    "∞": r"\infty",
    "∂": r"\partial",
    "⟨": r"\langle",
    "⟩": r"\rangle",
    r"\neq": r"\ne",
    r"\lbrace": r"\{",
    r"\rbrace": r"\}",
    r"\lbrack": "[",
    r"\rbrack": "]",
    r"\prime": "'",
    r"\imath": r"\i",
    r"\cr": BREAK,
    r"\slash": "/",
}
_RELATIONS = {
    **dict.fromkeys(commands("equiv coloneqq coloneq eqqcolon triangleq doteq") | {"=", "≡"}, "="),
    **dict.fromkeys(commands("simeq approx cong approxeq") | {"≃", "≈"}, r"\simeq"),
    **dict.fromkeys(commands("sim thicksim asymp") | {"∼"}, r"\sim"),
    **dict.fromkeys(commands("to rightarrow longrightarrow xrightarrow") | {"→"}, r"\to"),
    r"\propto": r"\propto",
}
_IMPLICATIONS = commands("Rightarrow Longrightarrow implies iff Leftrightarrow Longleftrightarrow")
_OPERATOR_NAMES = {"ch": "cosh", "sh": "sinh", "th": "tanh", "sign": "sgn", "cosech": "csch", "atan": "arctan"}
_KEYWORDS = FUNCTIONS | commands("e i lim det")
_CONNECTIVES = {"with", "where", "and", "for", "forall", "as", "if", "when", "at", "while"}
_REGIMES = dict.fromkeys(("large", "long", "late"), r"1 \ll") | dict.fromkeys(("small", "short", "early"), r"1 \gg")
_TIMES = {"time", "times", "t"}
_LAYOUTS = {"split": 0, "aligned": 0, "gathered": 0, "multlined": 0, "alignedat": 1}


class _Reader:
    def __init__(self, tokens: Sequence[Token], depth: int) -> None:
        limits.require(depth, limits.NESTING, "levels of nesting")
        self.stream, self.depth = Stream(tokens), depth
        self.items: list[Item] = []
        self.spaced = False

    def _inner(self, tokens: Sequence[Token]) -> list[Item]:
        return _Reader(tokens, self.depth + 1).read()

    def _add(self, token: Token, text: str, *arguments: list[Item]) -> Item:
        self.items.append(Item(Token(text, token.file, token.line, self.spaced), list(arguments)))
        self.spaced = False
        return self.items[-1]

    def _splice(self, items: list[Item]) -> None:
        if items:
            items[0].token = items[0].token._replace(spaced=self.spaced or items[0].token.spaced)
            self.items += items
            self.spaced = False

    def _argument(self) -> list[Item]:
        """A command that is itself an argument, as in x_\\mathrm{eff} or \\mathbf\\Gamma, brings its own along."""
        braced, tokens = self.stream.peek() == "{", self.stream.argument()
        if not braced:
            first = tokens[0]
            for _ in range(
                _ARITY.get(_SYNONYMS.get(first.text, first.text), first.text in _WORDS | _BOLD | _FONTS.keys())
            ):
                tokens += [first._replace(text="{"), *self.stream.argument(), first._replace(text="}")]
        return self._inner(tokens)

    def _rest(self) -> list[Token]:
        tokens = []
        while self.stream:
            tokens.append(self.stream.take())
        return tokens

    def _bold(self, token: Token, items: list[Item]) -> None:
        for item in items:
            item.is_bold = True
        self._splice([Item(token._replace(text=r"\identity"))] if texts(items) == ["1"] else items)

    def _font(self, token: Token, items: list[Item]) -> None:
        if texts(items) == ["1"]:
            self._add(token, r"\identity")
        elif len(items) > 1 and all(item.text.isalpha() for item in items):  # a word, such as a label
            self._splice(items)
        else:
            self._add(token, r"\mathcal", items).written = _FONTS[token.text]

    def _column(self, token: Token) -> None:
        """In a &= b & c &= d, the second & parts two equations. The others only align them."""
        following = _SYNONYMS.get(self.stream.peek(), self.stream.peek())
        if self.items and self.items[-1].text not in (*OPERATORS, BREAK) and following not in (*OPERATORS, *_RELATIONS):
            self._add(token, GAP)

    def _prose(self, token: Token, words: list[str]) -> None:
        """Words that begin a remark. Of those, only "for large t" and "at short times" say something."""
        self._add(token, SEPARATOR)
        regime = next((_REGIMES[word] for word in words if word in _REGIMES), None)
        others = set(words) - _CONNECTIVES - {"all"}
        is_understood = len(others - _TIMES - {"in", "the", "limit"}) == 1
        if regime and is_understood and (words[-1] in _REGIMES or _TIMES & others):
            variable = "" if words[-1] in _REGIMES else "t"
            items = self._inner([token._replace(text=each.text) for each in tokenize(f"{regime} {variable}")])
            items[1].written = IN_WORDS
            self._splice(items)
        elif others:
            self._add(token, PROSE).written = " ".join(words)
            self._add(token, SEPARATOR)

    def _word(self, token: Token, tokens: list[Token]) -> None:
        start = next((n for n, each in enumerate(tokens) if each.text in ("$", r"\(")), len(tokens))
        written = joined(each._replace(text=" ") if each.text in _SPACES else each for each in tokens[:start])
        words = re.findall("[a-z]+", written.lower())
        word = "".join(written.split()).strip(",")
        is_remark = bool(self.items) and self.items[-1].text in (GAP, ",", SEPARATOR)
        is_phrase = token.text in _TEXTS and (len(words) > 1 or word.startswith("(")) and "\\" not in written
        is_connective = bool(words) and words[0] in _CONNECTIVES and (token.text in _TEXTS or word == words[0])
        if is_connective or word in ("otherwise", "else") or (is_phrase and (is_remark or not self.items)):
            self._prose(token, words)
            self._splice(self._inner([each for each in tokens[start:] if each.text != ")" or word[:1] != "("]))
        elif re.fullmatch("[A-Za-z][A-Za-z0-9]*", word) and start == len(tokens):
            keyword = "\\" + (_OPERATOR_NAMES.get(word, word) if self.stream else word)
            self._add(token, keyword if keyword in _KEYWORDS else word)
        else:
            self._splice(self._inner(tokens))

    def _cells(self, opening: Token) -> list[list[list[Item]]]:
        stream = self.stream
        rows: list[list[list[Token]]] = [[[]]]
        depth = 0
        while depth or stream.peek() != r"\end":
            if not stream:
                raise opening.error("no '\\end' closes it")
            token = stream.take()
            depth += (token.text in ("{", r"\begin")) - (token.text in ("}", r"\end"))
            if token.text in (BREAK, r"\cr") and not depth:
                self._skip_position()
                rows.append([[]])
            elif token.text == "&" and not depth:
                rows[-1].append([])
            else:
                rows[-1][-1].append(token)
        stream.take()
        stream.argument()
        return [[self._inner(cell) for cell in row] for row in rows if row != [[]]]

    def _environment(self, token: Token) -> None:
        name = joined(self.stream.argument())
        if name in _LAYOUTS:
            if token.text == r"\begin":
                self._skip_position()
                for _ in range(_LAYOUTS[name]):
                    self.stream.argument()
            return
        if token.text != r"\begin" or not re.fullmatch(r"array|[pbB]?(small)?matrix|d?cases\*?", name):
            raise token.error(f"the environment '{name}' cannot be read here")
        if name == "array":
            self.stream.optional()
            self.stream.argument()
        cells = self._cells(token)
        after_brace = texts(self.items[-1:]) == [r"\{"] and self._accept_empty_closing()
        if after_brace:
            self.items.pop()
        if after_brace or "cases" in name:
            self._add(token, r"\cases").rows = cells
        elif any(item.text == "=" for row in cells for cell in row for item in cell):  # an array of equations
            for row in cells:
                self._splice([item for cell in row for item in cell])
                self._add(token, BREAK)
        else:
            self._add(token, r"\matrix").rows = cells

    def _accept_empty_closing(self) -> bool:
        if self.stream.peek() != r"\right":
            return False
        closing = self.stream.take()
        if not (found := self.stream.accept(".")):
            self.stream.push([closing])
        return found

    def _skip_position(self) -> None:
        """[t] after an environment, or [2mm] after a line break; any other bracket is mathematics."""
        if self.stream.peek() == "[":
            ahead: list[Token] = []
            while self.stream and len(ahead) < 12 and (not ahead or ahead[-1].text != "]"):
                ahead.append(self.stream.take())
            if not re.fullmatch(r"\[([tbc]|-?[\d. ]*(pt|mm|cm|em|ex|in|\\jot|\\baselineskip))\]", joined(ahead)):
                self.stream.push(ahead)

    def _relation(self, token: Token, text: str) -> None:
        notes = []
        if text == r"\xrightarrow":
            notes = [self._inner(self.stream.optional() or []), self._argument()]
        if text == "=":
            self.stream.accept(":")
        self._add(token, "=", *filter(None, notes)).written = _RELATIONS[text]

    def _stacked(self, token: Token) -> None:
        r"""\underset{t \to 0}{\sim} is a relation with a note, and \underset{t \to 0}{\lim} a limit."""
        note, base = self._argument(), self._argument()
        if texts(base) == ["="]:
            base[0].arguments.append(note)
        elif texts(base) == [r"\lim"]:
            base.append(Item(token._replace(text="_"), [note]))
        else:
            raise token.error("only a note on a relation can be read here")
        self._splice(base)

    def _brace(self) -> None:
        r"""\underbrace{a + b}_{note} prints no bracket, so it makes none."""
        self._splice(self._argument())
        if self.stream.accept("_") or self.stream.accept("^"):
            if self.stream.peek() in _WORDS:
                self.stream.take()
            note = joined(self.stream.argument())
            if self.items:
                self.items[-1].note = note

    def _spacing(self, token: Token, text: str) -> None:
        self.spaced = True
        if text == r"\hspace":
            self.stream.accept("*")
            self.stream.argument()
        if text in _GAPS:
            self._add(token, GAP)
            self.spaced = True

    def _command(self, token: Token, text: str) -> None:
        stream = self.stream
        if text in _SKIPPED_WITH_ARGUMENT:
            stream.accept("*")
            stream.argument()
        elif _SIZES.fullmatch(text):
            if stream.peek() in ("<", ">"):
                self._add(token, {"<": r"\langle", ">": r"\rangle"}[stream.take().text])
            else:
                stream.accept(".")
        elif text in packages.COMMANDS:
            stream.push(packages.expansion(token, stream))
        elif text in (r"\eqno", r"\leqno"):
            self._rest()
        elif text == r"\over":
            above, self.items = self.items, []
            self._add(token, r"\frac", above, self._inner(self._rest()))
        elif text in _BOLD or text == r"\bf":
            self._bold(token, self._inner(self._rest()) if text == r"\bf" else self._argument())
        elif text in _FONTS:
            self._font(token, self._argument())
        elif text == "&":
            self._column(token)
        elif text in _WORDS or text == r"\rm":
            stream.accept("*")
            self._word(token, self._rest() if text == r"\rm" else stream.argument())
        elif text in (r"\begin", r"\end"):
            self._environment(token)
        elif text in (r"\underset", r"\overset", r"\stackrel"):
            self._stacked(token)
        elif text in (r"\underbrace", r"\overbrace"):
            self._brace()
        elif text == r"\sqrt" and stream.peek() == "[":
            order = self._inner(stream.optional() or [])
            self._add(token, text, self._argument(), order)
        elif text in FUNCTIONS and stream.peek() == "{":
            self._add(token, text, self._argument())
        elif text == BREAK:
            stream.accept("*")
            self._skip_position()
            self._add(token, text)
        elif token.text == r"\times":  # between vectors it is not the same as a dot
            self._add(token, text).written = token.text
        elif text == r"\forall":
            self._add(token, SEPARATOR)
            self._add(token, text)
        elif text in _IMPLICATIONS:
            self._add(token, SEPARATOR)
        else:
            self._add(token, text, *(self._argument() for _ in range(_ARITY.get(text, 0))))

    def read(self) -> list[Item]:
        stream = self.stream
        while stream:
            token = stream.take()
            text = _SYNONYMS.get(token.text, token.text)
            if not text.isascii() and text not in _RELATIONS:
                text = "\\" + plain(text) if plain(text) in GREEK else plain(text) if len(plain(text)) == 1 else text
            if text in _INVISIBLE or (text == ":" and stream.peek() == "="):
                continue
            if text in _SPACES or text in _GAPS:
                self._spacing(token, text)
            elif text == "{":
                self._splice(self._inner(stream.until("}", token)))
            elif text == "}":
                raise token.error("no '{' opens it")
            elif text in _RELATIONS:
                self._relation(token, text)
            elif text in ("_", "^") and texts(self.items[-1:]) == ["="]:
                self.items[-1].arguments.append(self._argument())
            elif text == "." and texts(self.items[-2:]) == [".", "."]:
                del self.items[-2:]
                self._add(token, DOTS)
            else:
                self._command(token, text)
        return _with_angle_brackets(self.items)


def _with_angle_brackets(items: list[Item]) -> list[Item]:
    """<x^2> is an average, while 0 < x, t > 0 is not."""
    opened: list[Item] = []
    for item in items:
        if item.text == "<":
            opened.append(item)
        elif item.text == ">" and opened:
            for each, text in ((opened.pop(), r"\langle"), (item, r"\rangle")):
                each.token = each.token._replace(text=text)
        elif item.text in ("=", ",", ";", GAP, SEPARATOR, BREAK):
            opened.clear()
    return items


def layout(tokens: Sequence[Token]) -> list[Item]:
    return _Reader(tokens, 0).read()
