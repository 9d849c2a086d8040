"""How a printed name is spelled in a claim: γ_F is gamma_F, and a tilde or a prime is one more word."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from orthorun.reading.tex.items import ACCENTS, Item, texts
from orthorun.reading.tex.tokens import Token
from orthorun.symbols import GREEK

STATE_INDICES = ("mu", "nu")
# Two shapes of one letter. They are the same symbol unless the author uses both.
SHAPES = {f"var{name}": name for name in ("epsilon", "theta", "phi", "rho", "sigma", "kappa", "pi")} | {"ell": "l"}
SHAPES |= {f"var{name}": name for name in GREEK if name[0].isupper()}
_TWINS = SHAPES | {plain: variant for variant, plain in SHAPES.items()}
_FONT = re.compile(r"^(cal|bb|sf|frak)(?=[A-Za-z]$|[A-Z])")
_NOT_MATHEMATICS = {rf"\{name}" for name in ("label", "text", "textrm", "mathrm", "mbox", "operatorname", "tag", "end")}
_DISPLAYS = ("equation", "align", "eqnarray", "gather", "multline", "flalign", "displaymath", "dmath", "numcases")


def is_name(item: Item) -> bool:
    text = item.text
    is_greek = text[1:] in GREEK or text[1:] in SHAPES
    return (text[:1].isalpha() and text.isascii()) or is_greek or text in ACCENTS or text == r"\mathcal"


def words(items: Sequence[Item]) -> list[str]:
    """The words of a subscript or a decorated name, without the marks between them."""
    found = []
    for item in items:
        inner = [word for argument in item.arguments for word in words(argument)]
        if item.text == r"\mathcal" and inner:
            inner[0] = item.written + inner[0]
        found += inner
        if item.text in ACCENTS:
            found.append(ACCENTS[item.text])
        elif item.text not in ("_", "^", ",", "(", ")", r"\mathcal"):
            found.append({"+": "plus", "-": "minus", r"\_": "_"}.get(item.text, item.text.lstrip("\\")))
    return found


@dataclass(frozen=True)
class Name:
    """A letter with its decorations. Superscripts stay apart, since they may be powers."""

    base: str
    index: tuple[str, ...] = ()
    accents: tuple[str, ...] = ()
    superscripts: tuple[Item, ...] = ()

    def __str__(self) -> str:
        return self.spellings()[0]

    def spellings(self) -> list[str]:
        subscript = "".join(self.index)
        base, accents = self.base, self.accents
        orders = ([base, subscript, *accents], [base, *accents, subscript], [*accents, base, subscript])
        return ["_".join(filter(None, order)) for order in orders]

    def in_other_shape(self, distinct: Iterable[str] = ()) -> "Name":
        """With ε for ϵ and so on, except where the author tells the two apart."""
        twins = {word: twin for word, twin in _TWINS.items() if word not in distinct}
        return Name(twins.get(self.base, self.base), tuple(twins.get(word, word) for word in self.index), self.accents)

    def in_plain_shape(self) -> "Name":
        return self.in_other_shape(SHAPES.values()).without_font()

    def without_font(self) -> "Name":
        return replace(self, base=_FONT.sub("", self.base))


def read_name(items: Sequence[Item], start: int) -> tuple[Name, int]:
    """The name that starts here, and where it ends."""
    base, *marks = words([items[start]]) or [""]
    accents = [word for word in marks if word in ACCENTS.values()]
    index = [word for word in marks if word not in accents]
    superscripts, end = [], start + 1
    while end < len(items) and items[end].text in ("_", "^", "'"):
        script = items[end]
        if script.text == "_":
            index += words(script.arguments[0])
        elif script.text == "'" or texts(script.arguments[0]) == ["'"]:
            accents.append("prime")
        else:
            superscripts.append(script)
        end += 1
    return Name(base, tuple(index), tuple(accents), tuple(superscripts)), end


def _letters_in_mathematics(tokens: Sequence[Token]) -> set[str]:
    found, inside, place = set[str](), False, 0
    while place < len(tokens):
        text, place = tokens[place].text, place + 1
        if text in _NOT_MATHEMATICS or text == r"\begin":
            end = next((n for n in range(place, len(tokens)) if tokens[n].text == "}"), place)
            argument, place = "".join(token.text for token in tokens[place + 1 : end]), end + 1
            if text in (r"\begin", r"\end") and argument.startswith(_DISPLAYS):
                inside = text == r"\begin"
            elif text == r"\begin" and argument == "array":  # its columns follow
                place = next((n for n in range(place, len(tokens)) if tokens[n].text == "}"), place)
        elif text in ("$", r"\[", r"\]", r"\(", r"\)"):
            is_second = text == "$" and place > 1 and tokens[place - 2].text == "$" and not tokens[place - 1].spaced
            inside = inside if is_second else not inside
        elif inside:
            found.add(text)
    return found


def shapes_told_apart(tokens: Sequence[Token]) -> frozenset[str]:
    """Both shapes of each letter that is used in both."""
    used = {token.text[1:] for token in tokens if token.text[0] == "\\"}
    if "ell" in used:
        used |= _letters_in_mathematics(tokens) & {"l"}
    return frozenset(word for pair in SHAPES.items() if used.issuperset(pair) for word in pair)
