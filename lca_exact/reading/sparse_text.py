"""Text formats whose lines are not the rows of their matrix: Matrix Market, alist, and the lattice catalogue's.

SciPy's Matrix Market reader would round long entries and lose the digits that snapping needs, so entries stay text.
"""

from __future__ import annotations

import re
from collections.abc import Iterator

from lca_exact.errors import InputError, quoted
from lca_exact.exact.foreign import check_sides, prime_field
from lca_exact.reading.matrix_table import CHECKS, GRAM, MatrixText

_BANNER = re.compile(r"^[ \t\"]*%+ ?MatrixMarket\b(.*)", re.IGNORECASE | re.MULTILINE)
_MENTION = re.compile(r"^[ \t]*%.*?\b(over) +(GF ?\(.*)", re.IGNORECASE | re.MULTILINE)
_FIELD = re.compile(r"^[ \t\"]*%+[ \t]*(Field|Ring)[ \t]*[:=][ \t]*(.*)", re.IGNORECASE | re.MULTILINE)
_ORDER = re.compile(r"(?:GF|F|Z|Zmod|ZmodnZ)[ (_]*([0-9]{1,40})(?:(?:\^|\*\*)([0-9]{1,2}))?\)?(?![\w^])", re.IGNORECASE)
_VALUES = {"integer": 1, "unsigned-integer": 1, "real": 1, "double": 1, "complex": 2, "pattern": 0}
_SYMMETRIES = ("general", "symmetric", "skew-symmetric")

Line = tuple[int, list[str]]  # its number, and its words
Cell = tuple[int, int, list[str]]  # a row and a column from 0, and the value or its two parts


def _lines(text: str) -> Iterator[Line]:
    """Each line that has more than a comment."""
    for number, line in enumerate(text.split("\n"), 1):
        kept = re.split("[%#]|//|```", line, maxsplit=1)[0]
        if words := re.findall(r'[^\s;"]+', kept):
            yield number, words


def _counts(line: Line, length: int, what: str) -> list[int]:
    number, words = line
    if len(words) != length or not all(re.fullmatch("[0-9]{1,18}", word) for word in words):
        raise InputError(f"line {number} must have {what}, not {quoted(' '.join(words))}")
    return [int(word) for word in words]


def _modulus(text: str) -> int | None:
    """What QDistRnd's comment `% Field: GF(q)` names."""
    if not (comment := _FIELD.search(text) or _MENTION.search(text)):
        return None
    if not (order := _ORDER.match(comment[2])):
        if re.match(r"(?i)real|integer|rational|complex", comment[2]):
            return None
        raise InputError(f"the field {quoted(comment[2])} is not understood; write it as GF(p)")
    size = int(order[1]) ** int(order[2] or 1)
    modulus = size if comment[2][0] in "Zz" else prime_field(size)
    if re.search(r"(?i)Format\s*:\s*PowerInt", comment[2]):
        raise InputError("PowerInt entries are exponents of a primitive element; write the residues themselves")
    return modulus


def _coordinates(lines: list[Line], shape: list[int], values: int) -> Iterator[Cell]:
    for number, words in lines:
        if len(words) != 2 + values:
            raise InputError(f"line {number} has {len(words)} numbers, where {2 + values} are needed")
        i, j = _counts((number, words[:2]), 2, "a row and a column first")
        if not (1 <= i <= shape[0] and 1 <= j <= shape[1]):
            raise InputError(f"line {number}: ({i}, {j}) is outside a {shape[0]} × {shape[1]} matrix, counted from 1")
        yield i - 1, j - 1, words[2:] or ["1"]


def _by_columns(lines: list[Line], shape: list[int], values: int, symmetry: str) -> Iterator[Cell]:
    """The array form lists each column in turn: all of it, or from the diagonal down, or from below the diagonal."""
    height, width = shape
    words = [word for _, line in lines for word in line]
    firsts = [0 if symmetry == "general" else j + (symmetry != "symmetric") for j in range(width)]
    if len(words) != (needed := values * sum(height - first for first in firsts)) or not values:
        raise InputError(f"the header promises {needed:,} numbers, but there are {len(words):,}")
    places = ((i, j) for j, first in enumerate(firsts) for i in range(first, height))
    return ((i, j, words[values * n : values * (n + 1)]) for n, (i, j) in enumerate(places))


def _matrix_market(banner: str, text: str) -> MatrixText:
    header = re.findall(r"[\w-]+", banner.lower())
    if len(header) != 4 or header[0] != "matrix" or header[1] not in ("array", "coordinate"):
        raise InputError(f"the Matrix Market header {quoted(banner.strip())} is not that of a matrix")
    _, form, kind, symmetry = header
    if kind not in _VALUES or symmetry not in _SYMMETRIES:
        raise InputError(f"a {quoted(kind)} {quoted(symmetry)} Matrix Market matrix cannot be read")
    modulus, values = _modulus(text), _VALUES[kind]
    rest = _lines(text)
    if not (first := next(rest, None)):
        raise InputError("the Matrix Market file ends after its header")
    sizes = _counts(first, 2 + (form == "coordinate"), "the matrix's sizes")
    height, width = shape = sizes[:2]
    check_sides((height, width * max(values, 1)))
    if symmetry != "general" and height != width:
        raise InputError(f"a {symmetry} matrix must be square, not {height} × {width}")
    lines = list(rest)
    if form == "coordinate" and len(lines) != sizes[2]:
        raise InputError(f"the header promises {sizes[2]:,} entries, but there are {len(lines):,}")
    cells = _coordinates(lines, shape, values) if form == "coordinate" else _by_columns(lines, shape, values, symmetry)
    rows: list[list[str | int]] = [[0] * (width * max(values, 1)) for _ in range(height)]
    for i, j, parts in cells:
        if rows[i][j]:  # what is filled in is text, so even a "0" counts
            raise InputError(f"entry ({i + 1}, {j + 1}) is given twice")
        for offset, part in zip((0, width), parts):
            rows[i][offset + j] = part
            if symmetry != "general" and i != j:
                negated = part[1:] if part[0] == "-" else "-" + part.removeprefix("+")
                rows[j][offset + i] = part if symmetry == "symmetric" else negated
    dialect = f"a Matrix Market {form} file" + " of X + iZ" * (kind == "complex")
    return MatrixText(rows, dialect, modulus, kind == "complex", CHECKS if kind == "complex" else None)


def _supports(words: Iterator[int], weights: list[int], size: int) -> set[tuple[int, int]]:
    """(list, member) for lists of these lengths, counted from 0."""
    pairs = {(n, next(words, 0) - 1) for n, weight in enumerate(weights) for _ in range(weight)}
    if len(pairs) != sum(weights) or not all(0 <= member < size for _, member in pairs):
        raise InputError("the alist file's lists do not fit its sizes and weights; it may be cut off")
    return pairs


def _alist(lines: list[Line]) -> MatrixText:
    """MacKay's format: the columns and rows, the largest weights, every weight, and then both lists of positions."""
    (width, height), _, column_weights, row_weights = (_counts(line, len(line[1]), "counts") for line in lines[:4])
    check_sides((height, width))
    if max(column_weights) > height or max(row_weights) > width:
        raise InputError("the alist file has a weight above its size")
    positions = (n for line in lines[4:] for n in _counts(line, len(line[1]), "positions") if n)  # zeros are padding
    by_column, by_row = _supports(positions, column_weights, height), _supports(positions, row_weights, width)
    if next(positions, None) or by_row != {(i, j) for j, i in by_column}:
        raise InputError("the alist file's lists for columns and for rows disagree")
    rows = [[0] * width for _ in range(height)]
    for i, j in by_row:
        rows[i][j] = 1
    return MatrixText(rows, "an alist file", holds=CHECKS)


def _as_alist(text: str) -> MatrixText | None:
    """It has no banner, but its first line gives the lengths of its third and fourth."""
    if not re.search(r"^[ \t]*[0-9]+[ \t]+[0-9]+[ \t]*$", text[:2000], re.MULTILINE):
        return None
    lines = list(_lines(text))
    numeric = (n for n, (_, words) in enumerate(lines[:5]) if words[0][0] in "+-.0123456789")
    del lines[: next(numeric, 0)]  # a title
    lengths = [len(words) for _, words in lines[:4]]
    if len(lines) < 5 or lengths[:2] != [2, 2] or lines[0][1] != [str(length) for length in lengths[2:]]:
        return None
    try:
        return _alist(lines)
    except InputError:
        if all(len(words) == 2 for _, words in lines):  # then it is a plain matrix with two columns
            return None
        raise


def _gram(section: str) -> MatrixText:
    """The size and a 0 stand before a lower triangle, and the size twice before a full matrix."""
    lines = list(_lines(section)) or [(1, [])]
    size, width = _counts(lines[0], 2, "the size and 0, or the size twice, after %GRAM")
    check_sides((size, size))
    words = [word for _, line in lines[1:] for word in line]
    if width not in (0, size) or len(words) != (size * size if width else size * (size + 1) // 2):
        raise InputError(f"the Gram matrix has {len(words):,} entries, which does not fit its header {size} {width}")

    def entry(i: int, j: int) -> str:
        return words[i * size + j] if width else words[max(i, j) * (max(i, j) + 1) // 2 + min(i, j)]

    rows = [[entry(i, j) for j in range(size)] for i in range(size)]
    return MatrixText(rows, "a lattice catalogue's Gram matrix", holds=GRAM)


def sparse_text(text: str) -> MatrixText | None:
    """The matrix in text with its comments, if that is in one of these formats."""
    if banner := _BANNER.search(text):
        return _matrix_market(banner[1], "\n" * text.count("\n", 0, banner.start()) + text[banner.start() :])
    if gram := re.search(r"^[ \t]*%GRAM(?:_MATRIX)?[ \t]*\n((?:(?![ \t]*%[A-Z]).*\n?)*+)", text, re.MULTILINE):
        return _gram(gram[1])
    return _as_alist(text)
