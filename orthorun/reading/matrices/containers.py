"""Files that hold several parts: unpacking them within the limits, and choosing one."""

import io
import zipfile
from collections.abc import Sequence

from orthorun import limits
from orthorun.errors import InputError, quoted, unknown
from orthorun.model.notes import Note
from orthorun.reading.matrices.found import some_of

WORKBOOK_MARK = "xl/workbook.xml"  # the member that makes an archive a workbook


def require_unpacked_size(size: int) -> None:
    limits.require(size, limits.FILE_BYTES, "bytes in a file, once it is unpacked")


def unzipped(data: bytes) -> dict[str, bytes]:
    """The members of a zip archive. None is unpacked past the size that the archive declares for it."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
    except Exception:  # zipfile meets damage with errors of many kinds
        raise InputError("is a damaged workbook or archive; save it again, or save the sheet as CSV") from None
    size = sum(member.file_size for member in archive.infolist())
    if WORKBOOK_MARK in archive.namelist():
        limits.require(size, limits.WORKBOOK_BYTES, "bytes in a workbook, once it is unpacked")
    else:
        require_unpacked_size(size)
    members = {}
    for member in archive.infolist():
        # Python bounds the output of no other method.
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError("is packed by a method that neither NumPy nor a spreadsheet uses; unpack it first")
        try:
            with archive.open(member) as stream:
                members[member.filename] = stream.read(member.file_size + 1)
        except Exception:
            raise InputError(f"its part {quoted(member.filename)} is damaged or encrypted") from None
    return members


def _listing(names: Sequence[str]) -> str:
    return some_of([quoted(name) for name in names[:20]])


def choose_part(
    what: str, names: Sequence[str], candidates: Sequence[str], wanted: str | None, file_name: str
) -> tuple[str, list[Note]]:
    """The sheet or array to read: the one that is `wanted`, or the only candidate, which may hold a matrix."""
    if wanted is not None:
        if wanted not in names:
            raise unknown(what, wanted, names)
        return wanted, []
    if len(names) == 1:
        return names[0], []
    if not names:
        raise InputError("it is empty: there is no matrix in it")
    if not candidates:
        raise InputError(f"none of its {what}s is a square matrix of numbers; it holds {_listing(names)}")
    if len(candidates) > 1:
        raise InputError(
            f"it holds {len(candidates)} {what}s that could be the matrix: {_listing(candidates)}; "
            f"choose one, as in {quoted(f'{file_name}:{candidates[0]}', 300)}"
        )
    others = [name for name in names if name != candidates[0]]
    return candidates[0], [Note(f"read the {what} {quoted(candidates[0])}, and skipped {_listing(others)}")]
