"""Bytes to clean text, however an editor or a spreadsheet saved them."""

from __future__ import annotations

import codecs
import re
from itertools import islice

from lca_exact import limits
from lca_exact.errors import InputError, LimitError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LOOKALIKES = str.maketrans(
    {chr(code + 0xFEE0): chr(code) for code in range(0x21, 0x7F)}  # full-width forms
    | dict.fromkeys("−–‐‑﹣", "-")
    | dict.fromkeys("\u00a0\u2002\u2003\u2009\u202f\u3000", " ")
    | dict.fromkeys("\ufeff\u200b\u200e\u200f\u2060\x1a")
    | dict.fromkeys("“”„", '"')
    | dict.fromkeys("‘’", "'")
    | dict.fromkeys("\u2028\u2029\x85\x0c", "\n")
)


def decoded(data: bytes) -> str:
    """Text with plain newlines, spaces, quotes and minus signs."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and b"\0" in data[:2]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        # Windows-1252, or another legacy code page. Digits are ASCII in all, and a letter in an entry is refused later.
        text = data.decode("cp1252", errors="replace") if encoding == "utf-8" else "\0"
    text = re.sub(r"\r+\n?", "\n", text.rstrip("\0") or text).translate(_LOOKALIKES)
    text = re.sub(r"\x1b\[[0-9;]*m", "", text)  # a terminal's colours
    if "\0" in text:
        raise InputError("the file is not text, or is cut off in the middle of a character")
    return text


def check_nesting(text: str) -> None:
    """Refuse deep brackets before any parser recurses into them."""
    depth = 0
    for bracket in re.findall(r"[][(){}]", text):
        depth = depth + 1 if bracket in "([{" else max(depth - 1, 0)
        if depth > limits.NESTING:
            raise LimitError(f"brackets are nested more than {limits.NESTING} deep")


def check_row_lengths(text: str) -> None:
    """Refuse a row far past the limit before any parser spends time on it."""
    most = 8 * limits.MATRIX_SIDE
    if len(text) < most or re.search(r"[0-9]\s*[,)][\s!\\(]*\[[^][]*\][\s);]*\Z", text[:200] + text[-20:]):
        return  # a flat list after its sizes holds a whole matrix
    is_table = not any(mark in text for mark in ("[", "{", "Column"))
    if is_table and next(islice(re.finditer(r"\n[ \t]*+[-+0-9]", text), most, None), None):
        raise LimitError(f"the matrix has more than {limits.MATRIX_SIDE:,} rows")
    for part in re.split(r"[][{}\n]|;;|\\\\", text):
        if len(part) > most:
            row = max(part.split(";", most), key=len)[: 30 * most]
            spaces = len(re.findall(r"[\w.)]\s+-?[\w.]", row))
            if max(part.count(";"), row.count(","), row.count("&"), spaces) > most:
                raise LimitError(f"the matrix has more than {limits.MATRIX_SIDE:,} rows or columns")


def _check_postfix(text: str) -> None:
    """In Mathematica, `// Transpose` after a matrix is no comment."""
    for chain in re.findall(r"(?m)\}\s?\}((?:[ \t]*+//[ \t]*+[A-Z]\w*+)++)(?:\[|[ \t;]*+$)", text):
        for name in re.findall(r"\w+", chain):
            if not re.fullmatch(r"\w+Form|(?:Full)?Simplify|Normal|Grid", name):
                raise InputError(f"the matrix is followed by // {name[:40]}, which is not run; give its result instead")


def without_comments(text: str) -> str:
    """Comments of Python, Julia, MATLAB, LaTeX, PARI, C and Mathematica go, and Markdown fences.

    Quoted text and line numbers stay.
    """
    _check_postfix(text)
    comment = (
        r'("(?:[^"\\\n]|\\.)*+")'
        r"|\(\*(?:[^*]|\*(?!\)))*+(?:\*\)|\Z)|/\*(?:[^*]|\*(?!/))*+(?:\*/|\Z)"
        r"|(?:^|(?<=[\s\]},;]))(?:#(?!N/A|[A-Z/0]+[!?])|%(?![0-9]+ =)).*"  # but not Excel's #REF!, or PARI's %1 =
        r"|^[ \t]*+//.*|(?<=[\s\]},])//(?![ \t]*+[-0-9(]).*"  # but not Julia's 1 // 2
        r"|^[ \t]*+\\\\ [A-Za-z].*|^[ \t]*+```.*"
    )
    return re.sub(comment, lambda match: match[1] or "\n" * match[0].count("\n"), text, flags=re.MULTILINE)
