"""Bytes to text, and text to plain spellings. Every file that orthorun reads passes through here."""

import codecs
import re
import tomllib
import unicodedata
from pathlib import Path
from typing import Any, BinaryIO

from orthorun import limits
from orthorun.errors import InputError, quoted
from orthorun.model.notes import Level, Note
from orthorun.reading.code_pages import guess_code_page
from orthorun.symbols import GREEK

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
ZIP_MARK = b"PK\x03\x04"
_OLD_OFFICE_MARK = b"\xd0\xcf\x11\xe0"
_SPACES = str.maketrans(
    dict.fromkeys("\u00a0\u2002\u2003\u2004\u2005\u2006\u2007\u2008\u2009\u200a\u202f\u205f\u3000", " ")
    | dict.fromkeys("\u200b\u200c\u200d\u200e\u200f\u2060\ufeff\x1a", "")
)
_SIGNS = str.maketrans(
    dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2212\ufe63", "-")
    | dict.fromkeys("×·⋅∙∗", "*")
    | dict.fromkeys("÷⁄∕", "/")
)
_LETTERS = str.maketrans({letter: name for name, letter in GREEK.items()})


def read_stream(stream: BinaryIO) -> bytes:
    data = stream.read(limits.FILE_BYTES + 1)
    limits.require(len(data), limits.FILE_BYTES, "bytes in a file")
    return data


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as stream:
            return read_stream(stream)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be read: {getattr(error, 'strerror', None) or error}") from None


def _unicode_encoding(data: bytes) -> str | None:
    """None for a legacy code page."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:400]
    if head.count(0) * 10 > len(head):  # wide characters with no mark: the zeros show the width and the byte order
        if data[1:4] == b"\0\0\0" or data[:3] == b"\0\0\0":
            return "utf-32-le" if data[0] else "utf-32-be"
        return "utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return None
    return "utf-8"


def decode_with_notes(data: bytes) -> tuple[str, list[Note]]:
    """Text with plain line ends and spaces, whatever the encoding; and a warning if that had to be guessed."""
    if data.startswith((ZIP_MARK, _OLD_OFFICE_MARK)):
        raise InputError("this is an old workbook or an archive, not text; save the sheet as CSV or .xlsx")
    certain = _unicode_encoding(data)
    encoding = certain or guess_code_page(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        raise InputError(f"is not valid {encoding} text; save it as UTF-8") from None
    text = plain_spaces(re.sub("\r*\n|[\r\x0b\x0c\x85\u2028\u2029]", "\n", text.rstrip("\0")))
    if re.search("[\x00-\x08\x0e-\x1f]", text):
        raise InputError("is not a text file; save it as CSV or plain text")
    text = unicodedata.normalize("NFC", re.sub(r"(?m)^```\w* *$", "", text))  # fences come along with a paste
    if certain or text.isascii():
        return text, []
    words = list(dict.fromkeys(word for word in re.split(r"[\s,;\"']+", text) if not word.isascii()))
    shown = ", ".join(quoted(word, 30) for word in words[:4])
    guess = f"the text is not Unicode, and was read as {encoding}, with {shown}; if that is wrong, save it as UTF-8"
    return text, [Note(guess, Level.WARNING)]


def decode(data: bytes) -> str:
    return decode_with_notes(data)[0]


def plain_spaces(text: str) -> str:
    return text.translate(_SPACES)


def plain_signs(text: str) -> str:
    return text.translate(_SIGNS)


def plain(text: str) -> str:
    """Unicode mathematics in ASCII.

    >>> plain("γ₁ − ½·v²")
    'gamma_1 - (1/2)*v^(2)'
    """
    if text.isascii():
        return text

    def flat(match: re.Match[str]) -> str:
        return unicodedata.normalize("NFKC", match[0])

    text = re.sub("[⁰¹²³⁴-⁹⁻]+", lambda match: f"^({flat(match)})", text)
    text = re.sub("_?([₀-₉ₐ-ₜ]+)", lambda match: "_" + flat(match).lstrip("_"), text)
    text = re.sub("[¼-¾⅐-⅞]", lambda match: f"({flat(match)})", text)
    text = re.sub(r"√\s*([\w.]+)", r"sqrt(\1)", text).replace("√", "sqrt")
    return plain_signs(unicodedata.normalize("NFKC", plain_spaces(text))).translate(_LETTERS)


def check_nesting(text: str) -> None:
    depth = 0
    for bracket in re.findall(r"[][(){}]", text):
        depth = depth + 1 if bracket in "([{" else max(depth - 1, 0)
        if depth > limits.NESTING:
            limits.require(depth, limits.NESTING, "levels of nesting")


def check_lists(text: str) -> None:
    """Refuse too many states before a slow parser reads megabytes: no list is longer, nor starts in more ways."""
    if len(text) > 100_000:
        lists = re.findall(r"\[([^][]*)\]", text)
        limits.require(max((each.count(",") for each in lists), default=0) - 1, limits.STATES, "states")
        limits.require(len({each.partition(",")[0] for each in lists if each.count(",") == 2}), limits.STATES, "states")


def _toml_advice(message: str) -> str:
    """tomllib has one type of error, so only its words tell the two commonest slips apart."""
    if "\\" in message:
        return "; put LaTeX and Windows paths in single quotes"
    return "; expressions and names need straight quotes" if "Invalid value" in message else ""


def parse_toml(text: str) -> dict[str, Any]:
    """Decimals stay text, which keeps the digits that were typed."""
    check_lists(text)
    check_nesting(re.sub(r"""#.*|"[^"\n]*"|'[^'\n]*'""", "", text))
    limits.require(max(map(len, re.findall(r"\d+", text)), default=0), limits.DIGITS, "digits in a number")
    for key in re.findall(r"(?m)^[^=#\n]{200,}", text):
        if "," not in key:
            limits.require(key.count("."), limits.NESTING, "levels of nesting")
    # TOML wants quotes around a key such as γ_F, and people leave them out.
    text = re.sub(
        r"(?m)(^[ \t]*|[{,] ?)(\w*[α-ωΑ-Ω]\w*)(?= *=[^=])(?=(?:[^\"\n]*\"[^\"\n]*\")*[^\"\n]*$)", r'\1"\2"', text
    )
    try:
        return tomllib.loads(text, parse_float=lambda typed: typed.replace("_", ""))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"is not valid TOML: {error}{_toml_advice(str(error))}") from None
