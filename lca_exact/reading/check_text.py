"""The checks of a qudit code in the two forms that are no table of numbers: Pauli strings, and strings of digits."""

from __future__ import annotations

import re
from itertools import dropwhile

from lca_exact import limits
from lca_exact.errors import InputError, LimitError, quoted
from lca_exact.exact.foreign import check_sides
from lca_exact.reading.matrix_table import CHECKS, MatrixText

_PAULI_START = re.compile(r"[+-]?\s*i?\s*[IXYZ_][IXYZ_]*+(?![A-HJ-Wa-z])")
_WHOLE_STRING = re.compile(r"[+-]?i?[IXYZ_]{2,}")
_LETTER_RUN = re.compile(r"(?<![A-Za-hj-z])[IXYZ_]++(?![A-Za-z])")
_ONE_QUDIT = re.compile(r"[+-]?i?[IXYZ_](?:\^-?[0-9]+|\(-?[0-9]+\))?")
_LABEL = re.compile(r"^[ \t]*+[^\W\d]\w*+[ \t]*+[:=]", re.MULTILINE)
_NO_CHECK = re.compile(r"(?i)logical|gauge|destab|observable|\A\s*(?:L_?[XZ]?|[XZ]_?(?:L|bar))_?[0-9]*\s*[:=]")
_ONE_CHECK = "the digits on the one line were taken as one check; commas would part them"
_NO_BRACKETS = str.maketrans("", "", "[]{}<>⟨⟩")
_PUNCTUATION = " \t,;\"'"


def _checks_in(line: str, is_alone: bool) -> list[str]:
    """The checks on one line, which may be the only one."""
    cells = [cell for part in re.split(r"[,;]|[\"']\s+[\"']", line) if (cell := part.strip(" \t\"'"))]
    if len(cells) > 1 and all(map(_ONE_QUDIT.fullmatch, cells)):
        if not is_alone:  # a table, a qudit to a cell
            return [" ".join(cells)]
        if len(set(cells) - {"I", "_"}) < len(cells):
            raise InputError(f"{quoted(line.strip())} could be one check or several; for one, leave out the commas")
    if is_alone and len(cells) == 1 and all(map(_WHOLE_STRING.fullmatch, words := cells[0].split())):
        return words
    return cells


def _may_hold_paulis(text: str) -> bool:
    """A quick look, which spares a large matrix the tidying."""
    has_letter = re.search(r"(?<![A-HJ-Wa-hj-z])[IXYZ]", text)
    if not has_letter or re.search(r"[0-9]\s*[],;]\s*\[?-?[0-9]", text):  # two numbers side by side
        return False
    return "[" not in text or bool(re.search(r"\[\s*(?:[\"'+-]|i?[IXYZ_]|stim)", text))


def _bare_lines(text: str) -> list[str]:
    """The lines that are left without labels, brackets and Stim's wrappers. Each inner list gets one of its own."""
    text = re.sub(r"(?:stim\.)?PauliString\(([^()]*)\)", r"\1", _LABEL.sub("", text))
    text = re.sub(r"\A\s*\((\s*[\"'].*)\)\s*\Z", r"\1", text, flags=re.DOTALL)  # a tuple
    text = re.sub(r"(?<=[XYZ])_(?=\{?[0-9])", "", text)  # X_1 and X_{12} are positions
    text = re.sub(r"\][ \t,]*+\[", "\n", text)
    return [line for line in text.translate(_NO_BRACKETS).split("\n") if line.strip(_PUNCTUATION)]


def _is_heading(line: str, last: str) -> bool:
    """Whether a line has words, and is no check like the last line with a remark beside it."""
    if not re.search("[a-hj-w]", line) or not re.search("[A-Za-z][a-z]{2}", line):
        return False
    letters, letters_in_last = (len("".join(_LETTER_RUN.findall(text))) for text in (line, last))
    has_position = re.search(r"\b[XYZ][0-9]", line)
    return not has_position and letters < max(letters_in_last, 1)


def pauli_strings(text: str) -> list[str] | None:
    """The strings in a list of Paulis, or None if the text is no such list.

    A line holds one check, or several with commas between them. Spaces part checks only where there is just one line.
    """
    if not _may_hold_paulis(text):
        return None
    bare = _bare_lines(text)
    lines = list(dropwhile(lambda line: _is_heading(line, bare[-1]), bare))
    if not lines or not all(_PAULI_START.match(line.lstrip(_PUNCTUATION)) for line in (lines[0], lines[-1])):
        return None
    if others := [label for label in _LABEL.findall(text) if _NO_CHECK.search(label)]:
        raise InputError(f"what follows {quoted(others[0].strip())} are no stabilizers; leave only those in the file")
    if all(line.lstrip().startswith("- ") for line in lines):
        raise InputError("the dash on each line could be a bullet or a sign; remove it, or write -X with no space")
    strings = [check for line in lines for check in _checks_in(line, len(lines) == 1)]
    if len(strings) > 4 * limits.MATRIX_SIDE:
        raise LimitError(f"there are more than {4 * limits.MATRIX_SIDE:,} Pauli strings")
    return strings


def pauli_dialect(text: str, strings: list[str]) -> str:
    """How the strings were read. A space between whole strings may part checks, or only blocks of qudits."""
    if not re.search(r"[IXYZ_]{2} +[+-]?i?[IXYZ_]{2}", text):
        return "Pauli strings"
    if any(" " in string for string in strings):
        return "Pauli strings, each running on over its spaces (commas would part them)"
    return "Pauli strings, parted by the spaces (for one long string, remove those)"


def _are_digits(rows: list[list[str]], base: int | None) -> bool:
    """Whether the words are more likely strings of digits than numbers."""
    words = [word for row in rows for word in row]
    largest = int(max(map(max, words)))
    if largest < (base or 0):
        return True
    is_even = len({tuple(map(len, row)) for row in rows}) == 1 and len(rows[0]) <= 2
    if any(word[0] == "0" and len(word) > 2 for word in words):
        return largest < 2 or is_even
    return largest < 2 and is_even and len(rows[0]) == 1 and len(words[0]) > 3


def digit_strings(text: str, base: int | None) -> MatrixText | None:
    """Rows such as 11110000 or 1111 0000, with a digit for each entry; or None.

    Checks on qudits of dimension `base` have no entry that large. With no base, it takes a leading 0, or a single
    column of long strings of bits, to rule out numbers.
    """
    if (base or 2) > 10 or not re.fullmatch(r"[0-9\s|,;\"'\[\]]+", text):
        return None
    lines = re.findall(r"[\"']([^\"']*)[\"']", text) if text.lstrip()[:2] in ('["', "['") else text.split("\n")
    rows = [words for line in lines if (words := re.findall("[0-9]+", line))]
    if not rows or min(len(word) for row in rows for word in row) < 2:
        return None
    if not _are_digits(rows, base):
        return None
    if len(rows) == 1 and "," in text:
        rows = [[word] for word in rows[0]]
    joined = ["".join(row) for row in rows]
    check_sides((len(joined), len(joined[0])))
    for number, row in enumerate(joined, 1):
        if len(row) != len(joined[0]):
            raise InputError(f"digit string {number} has {len(row)} digits, but the first has {len(joined[0])}")
    is_split = all(len(row) == 2 and len(row[0]) == len(row[1]) for row in rows)
    entries = [list(map(int, row)) for row in joined]
    doubts = (_ONE_CHECK,) if len(rows) == 1 and len(rows[0]) > 1 and "|" not in text else ()
    return MatrixText(entries, "strings with a digit for each entry", None, is_split, CHECKS, doubts)
