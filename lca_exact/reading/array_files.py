"""Binary files of named arrays: NumPy's and SciPy's, MATLAB's, HDF5 and JLD2. Nothing is unpickled.

An array is read only once it is chosen, and only after its size is checked.
"""

from __future__ import annotations

import io
import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any, NamedTuple

from lca_exact import limits
from lca_exact.errors import InputError, LCAError, LimitError, require
from lca_exact.exact.foreign import as_lists, check_sides

_HDF5 = b"\x89HDF\r\n\x1a\n"


class ArrayFile(NamedTuple):
    """For each name, a function that reads its array as nested lists."""

    arrays: dict[str, Callable[[], Any]]
    dialect: str


@contextmanager
def _reading(what: str) -> Iterator[None]:
    try:
        yield
    except (LCAError, MemoryError):
        raise
    except Exception as error:  # these libraries raise many kinds on a damaged file
        raise InputError(f"{what} cannot be read: {str(error)[:200]}") from None


def _listed(array: Any) -> Any:
    if array.dtype.kind not in "biufU":
        raise InputError(f"the entries are of type {array.dtype}, not real numbers")
    if hasattr(array, "check_format"):  # SciPy trusts a sparse matrix's indices unless it is told not to
        array.check_format(full_check=True)
    return as_lists(array)


def _npy(data: bytes) -> Any:
    np = require("numpy", "numpy")
    stream = io.BytesIO(data)
    version = np.lib.format.read_magic(stream)
    header = np.lib.format.read_array_header_1_0 if version == (1, 0) else np.lib.format.read_array_header_2_0
    shape, _, kind = header(stream)
    if kind.hasobject:
        raise InputError("the array holds pickled objects, which are never loaded; save plain numbers")
    if math.prod(shape) * max(kind.itemsize, 1) > len(data):
        raise ValueError("its header promises more than the file holds")
    return np.load(io.BytesIO(data), allow_pickle=False)


def _dense(data: bytes) -> Any:
    with _reading("the NumPy array"):
        check_sides((array := _npy(data)).shape)
        return _listed(array)


def _sparse(data: bytes, members: dict[str, bytes]) -> Any:
    with _reading("the sparse matrix"):
        parts = {name: _npy(member) for name, member in members.items()}
        check_sides(tuple(parts["shape"].tolist()))
        return _listed(require("scipy.sparse", "files").load_npz(io.BytesIO(data)))


def _archive(data: bytes) -> ArrayFile:
    import zipfile  # a late import keeps start-up short

    with _reading("the archive"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        names = archive.namelist()
        if not all(name.endswith(".npy") for name in names):
            raise InputError("this archive is no .npz file; if it is a spreadsheet, save it as CSV")
        if sum(member.file_size for member in archive.infolist()) > limits.FILE_BYTES:
            raise LimitError(f"the archive unpacks to more than {limits.FILE_BYTES >> 20} MiB")
        members = {name.removesuffix(".npy"): archive.read(name) for name in names}
    if members.keys() >= {"format", "shape", "data"}:
        return ArrayFile({"": partial(_sparse, data, members)}, "a SciPy sparse matrix")
    return ArrayFile({name: partial(_dense, member) for name, member in members.items()}, "a NumPy archive")


def _lines(rows: list[str]) -> str | list[str]:
    """A MATLAB char matrix: one word, or a string in each row."""
    return rows if len(rows) > 1 else "".join(rows)


def _matlab(data: bytes) -> ArrayFile:
    matlab = require("scipy.io", "files")

    def read(name: str, shape: tuple[int, ...], kind: str) -> Any:
        if kind in ("cell", "struct", "object", "function", "opaque"):
            raise InputError(f"it is a MATLAB {kind}, and only plain and sparse matrices can be read")
        check_sides(shape)
        with _reading("the MATLAB array"):
            array = matlab.loadmat(io.BytesIO(data), variable_names=[name])[name]
            return _lines(array.tolist()) if kind == "char" else _listed(array)

    with _reading("the MATLAB file"):
        found = [entry for entry in matlab.whosmat(io.BytesIO(data)) if not entry[0].startswith("__")]
    return ArrayFile({entry[0]: partial(read, *entry) for entry in found}, "a MATLAB file")


def _stored(dataset: Any) -> Any:
    if dataset.is_virtual or dataset.external:
        raise InputError("its numbers lie in other files, which are not opened")
    if dataset.nbytes > limits.FILE_BYTES:
        raise LimitError(f"it unpacks to more than {limits.FILE_BYTES >> 20} MiB")
    return require("numpy", "numpy").asarray(dataset[()])


def _matlab_sparse(group: Any) -> Any:
    shape = int(group.attrs["MATLAB_sparse"]), len(group["jc"]) - 1
    check_sides(shape)
    parts = tuple(_stored(group[name]) for name in ("data", "ir", "jc")) if "data" in group else None
    return _listed(require("scipy.sparse", "files").csc_matrix(parts or shape, shape=shape))


def _hdf5_array(data: bytes, name: str, by_columns: bool) -> Any:
    h5py, np = require("h5py", "files"), require("numpy", "numpy")
    with _reading("the HDF5 array"), h5py.File(io.BytesIO(data), "r") as file:
        if "MATLAB_sparse" in (item := file[name]).attrs:
            return _matlab_sparse(item)
        check_sides(item.shape)
        if item.attrs.get("MATLAB_empty"):  # the dataset then holds its sizes
            return []
        array = _stored(item)
        if h5py.check_string_dtype(item.dtype):
            array = np.array(item.asstr()[()], dtype=str)
        if item.attrs.get("MATLAB_class") in (b"char", "char"):
            return _lines(["".join(map(chr, row)) for row in array.T])
        if array.dtype.names == ("num", "den") and array["num"].dtype.kind in "iu":  # Julia's Rational
            array = np.char.add(np.char.add(array["num"].astype(str), "/"), array["den"].astype(str))
        return _listed(array.T if by_columns else array)


def _hdf5(data: bytes) -> ArrayFile:
    """HDF5 stores rows first. MATLAB and Julia store columns first, and so write the transpose."""
    h5py = require("h5py", "files")
    names: list[str] = []
    sparse: list[str] = []

    def visit(name: str, item: Any) -> None:
        if "MATLAB_sparse" in item.attrs:
            sparse.append(name)
        elif isinstance(item, h5py.Dataset) and not name.startswith(("#", "_types", "_creator", "_refs")):
            names.append(name)

    with _reading("the HDF5 file"), h5py.File(io.BytesIO(data), "r") as file:
        file.visititems(visit)  # it follows no link to another file
    names = sparse + [name for name in names if name.rpartition("/")[0] not in sparse]
    writer = "a MATLAB 7.3 file" if data.startswith(b"MATLAB") else "a JLD2 file" if b"Julia" in data[:64] else ""
    dialect = writer or "an HDF5 file in h5py's order (what Julia or MATLAB wrote is transposed)"
    return ArrayFile({name: partial(_hdf5_array, data, name, bool(writer)) for name in names}, dialect)


def array_file(data: bytes) -> ArrayFile | None:
    """The arrays in a binary file, which is told by its first bytes; or None for text."""
    if data.startswith(b"\x93NUMPY"):
        return ArrayFile({"": partial(_dense, data)}, "a NumPy array")
    if data.startswith(b"PK\x03\x04"):
        return _archive(data)
    if any(data.startswith(_HDF5, offset) for offset in (0, 512, 1024, 2048)):
        return _hdf5(data)
    if data[124:128] in (b"\x00\x01IM", b"\x01\x00MI"):
        return _matlab(data)
    if data[:2] in (b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05"):
        raise InputError("this is a pickle, which could run code and is never loaded; save the matrix with numpy.save")
    if data.startswith(b"\x1f\x8b"):
        raise InputError("this file is compressed with gzip; unpack it first")
    return None
