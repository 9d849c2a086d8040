"""The checks that the calls of the library share. Messages name the option of the command line."""

import os
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, TypeAlias

from sympy import Expr

from orthorun import limits
from orthorun.api.notes import announce
from orthorun.errors import InputError, located, quoted, unknown
from orthorun.model.notes import Note
from orthorun.reading.entries import Reader

File: TypeAlias = str | os.PathLike[str]
Several: TypeAlias = str | Iterable[str]
_LARGEST = 1e100
_TEMPLATES = {"latex": r".*\.tex\.j2", "numpy": r"(?!mpmath).*\.py\.j2", "mpmath": r"(?!numpy).*\.py\.j2"}


def listed(given: Any) -> list[Any]:
    """One item may stand without its list."""
    given = given.tolist() if hasattr(given, "tolist") else given
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def real_number(raw: object, option: str) -> Expr:
    with located(option):
        value = Reader().value(raw)
        if not (value.is_number and value.is_real and abs(value) < _LARGEST):
            raise InputError(f"{quoted(raw)} is not a finite real number")
    return value


def time_of(raw: object) -> Expr:
    if (time := real_number(raw, "--time")) < 0:
        raise InputError(f"--time: the time cannot be negative: {raw}")
    return time


def whole_number(raw: Any, option: str, least: int, most: int | None = None) -> int:
    is_whole = hasattr(raw, "__index__") or (isinstance(raw, float) and raw.is_integer())
    if not is_whole or isinstance(raw, bool) or raw < least or (most is not None and raw > most):
        allowed = f"of at least {least}" if most is None else f"from {least} to {most:,}"
        raise InputError(f"{option} takes a whole number {allowed}, not {quoted(raw)}")
    return int(raw)


def one_of(raw: str, what: str, choices: Sequence[str]) -> str:
    if raw not in choices:
        raise unknown(what, raw, choices)
    return raw


def digits_wanted(digits: int | None, exact: bool) -> int | None:
    if digits is not None and exact:
        raise InputError("give --digits or --exact, not both")
    return None if digits is None else whole_number(digits, "--digits", 1, limits.DIGITS)


def unused(option: str, reason: str) -> None:
    """An option that cannot be honoured is never dropped in silence. Where a release accepted it, it gets this note."""
    announce([Note(f"{option} was not used: {reason}")])


def folder(templates: File | None, language: str) -> Path | None:
    """The folder of templates for "latex", "numpy" or "mpmath"."""
    if templates is None:
        return None
    if not os.path.isdir(templates):
        raise InputError(f"--templates: {quoted(os.fspath(templates))} is not a folder")
    names = [path.name for path in Path(templates).glob("*.j2")]
    if names and not any(re.fullmatch(_TEMPLATES[language], name) for name in names):
        unused("--templates", f"the folder holds no template for {language}")
    return Path(templates)
