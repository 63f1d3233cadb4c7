"""What MATLAB, Octave, Macaulay2, Magma, Sage, Nemo and gp print around a matrix, and what that means."""

from __future__ import annotations

import re
from collections.abc import Sequence, Sized
from typing import NamedTuple

from lca_exact.errors import InputError, quoted
from lca_exact.exact.foreign import check_sides, prime_field

_RING = (
    r"(?:ZZ/[0-9]{1,40}|ZZ|QQ|RR|RDF|SR|AA|QQbar|Z|Q|(?:Integers|IntegerRing|Rationals|RationalField|RealField)\(\s*\)"
    r"|RealField\([0-9]+\)"
    r"|(?:GF|FiniteField|GaloisField|Integers|IntegerModRing|Zmod)\(\s*[0-9]{1,40}(?:[\^,] ?[0-9]{1,2})?\s*\))"
)
_SIZES = r"((?:\s*,?\s*[0-9]{1,9}){0,2}?)"
_CALL = re.compile(rf"(?:sympy\.|sp\.)?([Mm]atrix)\s*\(\s*({_RING})?{_SIZES}\s*,?\s*\\?\Z")
_SPACE = re.compile(rf"([RK]?Matrix(?:Algebra|Ring|Space))\(\s*({_RING}){_SIZES}\s*\)\s*(?:!\s*\\?|\()\Z")
_MAP = r"map\((?:ZZ|QQ)\^[0-9]+, ?(?:ZZ|QQ)\^[0-9]+,"
_PREFIX = re.compile(rf"(?:matrix|{_MAP}|({_RING}))\s*\Z")
_COLUMNS = re.compile(r"^[ \t]*Columns? ([0-9]{1,9})(?: (?:through|to|and) ([0-9]{1,9}))?:?[ \t]*$", re.MULTILINE)
_SIZE_HEADING = re.compile(r"([0-9]{1,9})×([0-9]{1,9}) (?:[\w.]+[{(:]|(?:\w+ )?(?:array|matrix)$)")
_NOISE = re.compile(
    r"^[ \t]*(?:>>.*|(?:sage:|julia>|gp ?>|octave:[0-9]+>|i[0-9]+ :).*"  # prompts, with what was typed
    r"|\?(?: [A-Za-z].*)?|>(?: [A-Za-z].*;)?"  # those of gp and Magma
    r"|\[[-+]+\]"  # the rule between Sage's blocks
    r"|[0-9]+×[0-9]+ u?int[0-9]+ matrix|Diagonal Matrix)[ \t]*$",
    re.MULTILINE,
)
_SCALE = re.compile(
    r"^[ \t]*(?:1\.0+e[-+][0-9]+ \*|[0-9.]+e[-+][0-9]+ +\*|10\^?-?[0-9]+ ×|Common scale factor.*)[ \t]*$(?!\s*\[)",
    re.MULTILINE,
)
_BETWEEN_BARS = re.compile(r"^(?:o[0-9]+ =)?[ \t]*(?:\{[-0-9, ]+\} +)?\|[^|\n]*\|[ \t]*$", re.MULTILINE)
_SPARSE_ENTRY = re.compile(r"^[ \t]*\( ?[0-9]+, ?[0-9]+\)[ \t]+[-0-9]", re.MULTILINE)
_MAGMA_VECTOR = re.compile(r"^[ \t]*\(( *-?[0-9][0-9./]*(?: +-?[0-9][0-9./]*)+)\)[ \t]*$", re.MULTILINE)
_LIVE_SCRIPT_HEADING = re.compile(r"\A(\s*)\w+ = ([0-9]+×[0-9]+)[ \t]*$", re.MULTILINE)
_NAME_ABOVE_ROWS = re.compile(r"\A\s*[^\W\d]\w*[ \t]*=[ \t]*\n(?![^[{\\]*[\[{\\])")


class Constructor(NamedTuple):
    """A call such as `matrix(ZZ, 2, 2, [`, up to its bracket."""

    text: str
    name: str
    modulus: int | None
    sizes: list[int]

    def shaped(self, rows: list[list[str]]) -> list[list[str]]:
        """A flat list, cut into rows. One size counts rows in Sage, and columns in Magma."""
        if not self.sizes:
            return rows
        entries = [entry for row in rows for entry in row]
        height = self.sizes[0]
        width = self.sizes[1] if self.sizes[1:] else len(entries) // max(height, 1)
        if height * width != len(entries) or not entries or len(rows) not in (1, height):
            raise InputError(f"{quoted(self.text)} does not fit the {len(entries):,} entries that follow it")
        if len(self.sizes) == 1 and height != width and self.name != "matrix":
            raise InputError(f"in {quoted(self.text)}, the size could count rows or columns; give both")
        check_sides((height, width))
        return [entries[i * width : (i + 1) * width] for i in range(height)]


def _modulus(ring: str | None) -> int | None:
    numbers = [int(number) for number in re.findall("[0-9]+", ring or "")]
    if not ring or not numbers or ring.startswith("Real"):
        return None
    order = numbers[0] ** (numbers[1] if numbers[1:] else 1)
    return prime_field(order) if ring.startswith(("GF", "Finite", "Galois")) else order


def constructor(before: str) -> Constructor | None:
    """The constructor with which the text before a bracket ends, if there is one."""
    before = before[-200:]
    if call := _CALL.search(before) or _SPACE.search(before):
        return Constructor(call[0], call[1], _modulus(call[2]), [int(n) for n in re.findall("[0-9]+", call[3])])
    prefix = _PREFIX.search(before)
    return prefix and Constructor(prefix[0], "", _modulus(prefix[1]), [])


def _joined_blocks(text: str) -> str:
    """MATLAB and Octave wrap a wide matrix into blocks of columns."""
    head, *parts = _COLUMNS.split(text)
    rows: list[list[str]] = []
    done = 0
    for first, last, body in zip(parts[::3], parts[1::3], parts[2::3]):
        block = [line.split() for line in body.split("\n") if line.strip()]
        rows = rows or [[] for _ in block]
        end = int(last or first)
        if int(first) != done + 1 or len(block) != len(rows) or {len(row) for row in block} != {end - done}:
            raise InputError(f"the block from column {first} does not fit its heading or the blocks before it")
        for row, more in zip(rows, block):
            row += more
        done = end
    if re.search(r"(?m)^[\s0-9.-]*[0-9][\s0-9.-]*$", head):
        raise InputError("there are numbers before the first block of columns")
    return head + "\n".join(map(" ".join, rows))


def _macaulay2(text: str) -> str:
    """Rows stand between bars, after a label such as `o1 =` and before a line for the type."""
    ring = re.search(r"^o[0-9]+ : .*", text, re.MULTILINE)
    if ring and not re.match(r"o[0-9]+ : (?:Mutable)?Matrix(?: +(?:ZZ|QQ|RR)\b|\s*$)", ring[0]):
        raise InputError("this Macaulay2 matrix is not over ZZ, QQ or RR; lift it to ZZ first")
    if len(re.findall(r"(?m)^o[0-9]+ =", text)) > 1 or re.search(r"(?m)^\s*-{10,}\s*$", text):
        raise InputError("this Macaulay2 output is wrapped, or has several results; print one with toString")
    return "\n".join(re.findall(r"\|(.*)\|", text))


def check_heading(titles: list[str], rows: Sequence[Sized]) -> None:
    """Julia and MATLAB print the sizes above a matrix, which shows if a part of it was left behind."""
    sizes = _SIZE_HEADING.match(titles[-1]) if titles else None
    if sizes and (len(rows), len(rows[0]) if rows else 0) != (int(sizes[1]), int(sizes[2])):
        raise InputError(f"the heading says {sizes[1]} × {sizes[2]}, but the rows do not fit it; they may be cut off")


def without_display(text: str) -> str:
    """A session's printout as plain rows. Other text passes through."""
    if re.search(r"[0-9.] E-?[0-9]", text):  # gp leaves a space before an exponent
        text = re.sub(r"(?<=[0-9.]) E(?=-?[0-9])", "e", text)
    if (quiet := _NOISE.sub("", text)) != text and re.search("[0-9]", quiet):
        text = quiet
    if found := _SCALE.search(text):
        raise InputError(
            f"under the factor {quoted(found[0].strip())}, MATLAB's display has dropped digits; "
            "print the matrix with mat2str, or save it as a .mat file"
        )
    if _BETWEEN_BARS.search(text):
        return _macaulay2(text)
    if _SPARSE_ENTRY.search(text):
        raise InputError("this lists positions in a sparse matrix; print the full matrix, or save it as .mat or .npz")
    text = _MAGMA_VECTOR.sub(r"[\1]", text)
    text = _LIVE_SCRIPT_HEADING.sub(r"\1\2 matrix", text)
    text = _NAME_ABOVE_ROWS.sub(lambda name: "\n" * name[0].count("\n"), text)
    return _joined_blocks(text) if _COLUMNS.search(text) else text
