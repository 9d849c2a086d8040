"""MATLAB's .mat files, through SciPy.

SciPy unpacks without limit, and its compiled reader trusts the types and sizes in the file. So the variables are
unpacked and their tags checked here first. The layout is that of MathWorks' "MAT-File Format", level 5.
"""

import io
import struct
import warnings
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from itertools import pairwise
from typing import Any

import numpy as np
import scipy.io
import scipy.sparse
from numpy.typing import NDArray

from orthorun import limits
from orthorun.errors import InputError, OrthorunError, located, quoted
from orthorun.reading.matrices.containers import choose_part, require_unpacked_size
from orthorun.reading.matrices.found import Found
from orthorun.reading.matrices.numpy_files import from_array, is_square, require_square

_HEADER_BYTES = 128
_HDF5_VERSION = 0x0200
_VARIABLE, _COMPRESSED = 14, 15
_PLAIN_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16}  # integers, floats and UTF-8
_STRUCT, _SPARSE, _NUMERIC_CLASSES, _IS_COMPLEX = 2, 5, range(5, 16), 0x800


@contextmanager
def _damage_reported() -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except OrthorunError:
        raise
    except Exception:  # SciPy, struct and zlib meet damage with errors of many kinds
        raise InputError("is not a valid .mat file: it is damaged or cut short") from None


def _elements(data: bytes, order: str) -> Iterator[tuple[int, bytes]]:
    """The type and the content of each data element."""
    position = 0
    while position < len(data):
        kind, size = struct.unpack_from(f"{order}II", data, position)
        if kind >> 16:  # up to four bytes share the tag
            yield kind & 0xFFFF, data[position + 4 : position + 4 + min(kind >> 16, 4)]
            position += 8
            continue
        position += 8
        if position + size > len(data):
            raise EOFError
        yield kind, data[position : position + size]
        position += size if kind == _COMPRESSED else size + -size % 8


def _variables(data: bytes, order: str) -> Iterator[bytes]:
    room = limits.FILE_BYTES
    for kind, content in _elements(data[_HEADER_BYTES:], order):
        if kind == _COMPRESSED:
            stream = zlib.decompressobj()
            unpacked = stream.decompress(content, room + 1)
            room -= len(unpacked)
            require_unpacked_size(limits.FILE_BYTES - room)
            if not stream.eof:
                raise EOFError
            kind, content = next(_elements(unpacked, order))
        if kind != _VARIABLE:
            raise ValueError
        yield content


def _is_real_array(variable: bytes, order: str) -> bool:
    """Whether this is a full or sparse array of real numbers, made of just the parts that SciPy will ask for."""
    parts = list(_elements(variable, order))
    (flags,) = struct.unpack_from(f"{order}I", parts[0][1])
    if flags & 0xFF not in _NUMERIC_CLASSES or flags & _IS_COMPLEX:
        return False
    expected = 6 if flags & 0xFF == _SPARSE else 4
    if len(parts) != expected or len(parts[0][1]) != 8 or any(kind not in _PLAIN_TYPES for kind, _ in parts):
        raise ValueError
    return True


def _name(variable: bytes, order: str) -> str:
    """It is the first part made of single bytes."""
    name = next((content for kind, content in _elements(variable, order) if kind in (1, 16)), b"")
    return name.rstrip(b"\0").decode("latin-1")


def _dense(sparse: Any) -> NDArray[Any]:
    """SciPy's own toarray does not check the indices, and a damaged file would crash Python."""
    if (np.diff(sparse.indptr) < 0).any() or (sparse.indices < 0).any():
        raise ValueError
    array = np.zeros(sparse.shape, sparse.dtype)
    for column, (start, end) in enumerate(pairwise(sparse.indptr)):
        array[sparse.indices[start:end], column] = sparse.data[start:end]
    return array


def _element(kind: int, content: bytes, order: str) -> bytes:
    return struct.pack(f"{order}II", kind, len(content)) + content + bytes(-len(content) % 8)


def _alone(header: bytes, variable: bytes, order: str) -> io.BytesIO:
    """A file that holds only this array. It is called A, because a field of a struct has no name of its own."""
    flags, shape, _, *values = _elements(variable, order)
    content = b"".join(_element(*part, order) for part in (flags, shape, (1, b"A"), *values))
    return io.BytesIO(header + _element(_VARIABLE, content, order))


def _leaves(name: str, variable: bytes, order: str) -> Iterator[tuple[str, bytes]]:
    """The variable itself; or, of a single struct, the fields at every depth, with names such as fit.est.A."""
    limits.require(name.count("."), limits.NESTING, "levels of nesting")
    flags, shape, _, *content = (part for _, part in _elements(variable, order))
    is_struct = struct.unpack_from(f"{order}I", flags)[0] & 0xFF == _STRUCT
    if not is_struct or shape != struct.pack(f"{order}ii", 1, 1):
        yield name, variable
        return
    (width,), labels, fields = struct.unpack(f"{order}i", content[0]), content[1], content[2:]
    for n, field in enumerate(fields):
        label = labels[n * width : (n + 1) * width].partition(b"\0")[0].decode("latin-1")
        if field:  # MATLAB writes nothing at all for []
            yield from _leaves(f"{name}.{label}", field, order)


def _shapes(variables: Mapping[str, bytes], header: bytes, order: str) -> dict[str, tuple[int, ...]]:
    """Of those that are real arrays."""
    limits.require(len(variables), limits.PARAMETERS, "variables in a .mat file")
    real = {name: variable for name, variable in variables.items() if _is_real_array(variable, order)}
    return {name: scipy.io.whosmat(_alone(header, variable, order))[0][1] for name, variable in real.items()}


def _within(name: str, outer: str | None) -> bool:
    return outer is None or f"{name}.".startswith(f"{outer}.")


def read_mat(data: bytes, wanted: str | None, file_name: str) -> Found:
    header = data[:_HEADER_BYTES]
    order = "<" if header.endswith(b"IM") else ">"
    if struct.unpack_from(f"{order}H", data, _HEADER_BYTES - 4) == (_HDF5_VERSION,):
        raise InputError("is a .mat file of version 7.3, which is HDF5; save it in MATLAB with the option '-v7'")
    with _damage_reported():
        # MATLAB's own records have no name.
        variables = {name: variable for variable in _variables(data, order) if (name := _name(variable, order))}
        shapes = _shapes(variables, header, order)
        # A matrix that is a variable of its own comes first. Structs are opened only if there is none.
        if wanted not in shapes and (wanted or not any(map(is_square, shapes.values()))):
            outer = [name for name in variables if wanted and _within(wanted, name)] or list(variables)
            variables = dict(leaf for name in outer for leaf in _leaves(name, variables[name], order))
            shapes = _shapes(variables, header, order)
    names = list(variables)
    if wanted not in names and (inside := [name for name in names if _within(name, wanted)]):
        names, file_name, wanted = inside, file_name.removesuffix(f":{wanted}"), None
    candidates = [name for name in names if is_square(shapes.get(name, ()))]
    name, notes = choose_part("variable", names, candidates, wanted, file_name)
    with located(f"variable {quoted(name)}"), _damage_reported():
        if name not in shapes:
            raise InputError(
                "it is not an array of real numbers; save the matrix as a variable, or as a field of a single struct"
            )
        require_square(shapes[name])
        array = scipy.io.loadmat(_alone(header, variables[name], order))["A"]
        return from_array(_dense(array) if scipy.sparse.issparse(array) else array).noting(notes)
