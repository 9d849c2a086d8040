"""From a path, or from bytes, to what they hold: a matrix, or the keys of a model."""

import difflib
import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from orthorun import limits
from orthorun.errors import InputError, quoted
from orthorun.model.notes import Note
from orthorun.reading import text as texts
from orthorun.reading.key_types import KEYS
from orthorun.reading.matrices.found import Found

_OTHER_FORMATS: dict[bytes | tuple[bytes, ...], str] = {
    (b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05"): "a pickle, which is never loaded because it can run code",
    b"\x1f\x8b": "packed with gzip, as R's .rds and .RData files are",
    b"\x89HDF": "an HDF5 file",
    b"PAR1": "a Parquet file",
    b"%PDF-": "a PDF file",
}


@dataclass(frozen=True)
class Location:
    """A file, and the sheet or array that `FILE:NAME` asks for."""

    path: Path
    part: str | None = None


@dataclass(frozen=True)
class Content:
    """A file that holds only a matrix amounts to the key `gamma`, with a `Found` for its value."""

    keys: dict[str, Any]
    notes: tuple[Note, ...] = ()


def locate(given: str, folder: Path) -> Location | None:
    """A file that really has this name wins over a part of another."""
    if given and os.path.exists(folder / given):
        return Location(folder / given)
    file, _, part = given.rpartition(":")
    return Location(folder / file, part) if file and os.path.isfile(folder / file) else None


def is_inline(given: str) -> bool:
    """Whether this is a matrix itself, and not the name of a file."""
    return bool(re.search(r"[;\[{\n]|->|→|\bc\(", given)) or given.strip() == "1"


def missing_file(given: str, folder: Path) -> InputError:
    path = folder / re.sub(r"(?i)(\.(xls[xm]|npz|mat)):.*", r"\1", given)
    siblings = {name.casefold(): name for name in os.listdir(path.parent)[:2000]} if os.path.isdir(path.parent) else {}
    near = difflib.get_close_matches(path.name[:100].casefold(), sorted(siblings), n=1)
    advice = f"; did you mean {quoted(siblings[near[0]])}?" if near else ""
    return InputError(f"{given if given.isprintable() else quoted(given)}: no such file{advice}")


def _is_model_file(text: str) -> bool:
    """For text with no file name to go by. `gamma = [0 1; 1 0]` alone is MATLAB."""
    keys = set(re.findall(r"(?m)^[ \t]*(\w+)[ \t]*=", text))
    if not keys & {"gamma", "rates", "heading"}:
        return False
    try:
        texts.parse_toml(text)
    except InputError:
        return len(keys.intersection(KEYS) - {"alpha"}) > 1
    return True


def _read_archive(data: bytes, part: str | None, file_name: str) -> Found:
    from orthorun.reading.matrices.containers import WORKBOOK_MARK, unzipped

    members = unzipped(data)
    if WORKBOOK_MARK in members:
        from orthorun.reading.matrices.workbooks import read_workbook

        return read_workbook(members, part, file_name)
    if all(name.endswith(".npy") for name in members):
        from orthorun.reading.matrices.numpy_files import read_npz

        return read_npz(members, part, file_name)
    raise InputError("this archive is neither an .xlsx workbook nor an .npz file; save the sheet as CSV or .xlsx")


def _read_binary(data: bytes, part: str | None, file_name: str) -> Found | None:
    """None for text. The libraries are slow to load, so each is imported only for its own files."""
    if data.startswith(texts.ZIP_MARK):
        return _read_archive(data, part, file_name)
    if data.startswith(b"MATLAB ") and data[126:128] in (b"IM", b"MI"):
        from orthorun.reading.matrices.matlab_files import read_mat

        return read_mat(data, part, file_name)
    if file_name.lower().endswith(".mat") and b"\0\0\0" in data[:100]:
        raise InputError("is a .mat file of version 4, or one of Octave's own; save it with the option '-v7'")
    if part is not None:
        raise InputError(f"only .xlsx, .mat and .npz files have parts to choose from, so it has no {quoted(part)}")
    if data.startswith(b"\x93NUMPY"):
        from orthorun.reading.matrices.numpy_files import read_npy

        return read_npy(data)
    for mark, what in _OTHER_FORMATS.items():
        if data.startswith(mark):
            raise InputError(f"this is {what}; save the matrix as CSV")
    return None


def read_content(data: bytes, location: Location | None = None, given: str = "") -> Content:
    """`given` is how the user wrote the location."""
    limits.require(len(data), limits.FILE_BYTES, "bytes in a file")
    if found := _read_binary(data, location.part if location else None, given or "FILE"):
        return Content({"gamma": found})
    text, notes = texts.decode_with_notes(data)
    if (location and location.path.suffix.lower() == ".toml") or _is_model_file(text):
        return Content(texts.parse_toml(text), tuple(notes))
    from orthorun.reading.matrices.formats import read_text

    content = read_text(text)
    return Content({"gamma": content} if isinstance(content, Found) else content, tuple(notes))


def read_inline(given: str) -> Content:
    return read_content(given.encode(errors="replace"))


def read_file(location: Location, given: str) -> Content:
    return read_content(texts.read_bytes(location.path), location, given)
