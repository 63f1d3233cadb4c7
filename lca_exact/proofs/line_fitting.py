"""How wide TeX will set a formula, and where to break one that is too wide.

Widths are in ems of Computer Modern, and err on the wide side. Only the LaTeX that we write ourselves is understood.
"""

from __future__ import annotations

import math
import re
from itertools import zip_longest

LINE = 34.0  # the plain `article` class has 34.5, so a fragment fits there too
MOST_ROWS = 12
_MOST_LINES, _MOST_CHARACTERS = 6, 6000

_TOKEN = re.compile(r"\\(?:begin|end)\{\w+\}(?:(?<=array\})\{c+\})?|\\(?:left|right|big[lr]).|\\[a-zA-Z]+|\\.|\S")
_WIDTHS = (
    dict.fromkeys("0123456789/", 0.53)
    | dict.fromkeys("()[],'i", 0.45)
    | dict.fromkeys((r"\hat", r"\bar", r"\mathsf", r"\mathrm"), 0.0)
    | dict.fromkeys((r"\langle", r"\rangle", r"\ ", r"\,"), 0.4)
    | dict.fromkeys(("+", "-", r"\times"), 1.25)
    | {"=": 1.35, "m": 0.9, "w": 0.75, "M": 1.1, "W": 1.1, r"\cdot": 0.75, r"\pi": 0.62, r"\theta": 0.55}
    | {r"\quad": 1.0, r"\qquad": 2.0, r"\det": 1.8, r"\exp": 1.9}
)
_LOWER_CASE, _ANY_OTHER, _TYPEWRITER = 0.62, 1.0, 0.53
_SCRIPT_SCALE, _ROOT_SIGN, _COLUMN_GAP, _TALL_BRACKET = 0.8, 1.0, 1.0, 1.05


class _Ruler:
    """Reads a formula's tokens once, from left to right, and adds up their widths."""

    def __init__(self, latex: str) -> None:
        self.tokens = _TOKEN.findall(latex)[::-1]

    def run(self) -> float:
        """Up to the end of the group or of the matrix entry."""
        total = 0.0
        while self.tokens and self.tokens[-1] not in ("}", "&", r"\\") and not self.tokens[-1].startswith(r"\end"):
            total += self._item()
        return total

    def _item(self) -> float:
        token = self.tokens.pop()
        if token == "{":
            inside = self.run()
            self.tokens.pop()
            return inside
        if token in ("^", "_"):
            return _SCRIPT_SCALE * self._item() + 0.1
        if token == r"\sqrt":
            return _ROOT_SIGN + self._item()
        if token == r"\frac":
            return max(self._item(), self._item()) + 0.3
        if token == r"\mathtt":
            return self._typewritten()
        if token.startswith(r"\begin"):
            return self._matrix()
        if token.startswith((r"\left", r"\right")):
            return _TALL_BRACKET
        return _WIDTHS.get(token, _LOWER_CASE if len(token) == 1 and token.islower() else _ANY_OTHER)

    def _typewritten(self) -> float:
        count = 0
        while self.tokens.pop() != "}":
            count += 1
        return _TYPEWRITER * count + 0.5

    def _matrix(self) -> float:
        rows = [[self.run()]]
        while (mark := self.tokens.pop()) in ("&", r"\\"):
            if mark != "&":
                rows.append([])
            rows[-1].append(self.run())
        if len(rows) > MOST_ROWS:
            return math.inf
        columns = [max(column) for column in zip_longest(*rows, fillvalue=0.0)]
        return sum(columns) + _COLUMN_GAP * (len(columns) - 1) + 2 * _TALL_BRACKET


def width(latex: str) -> float:
    """At least the width of a displayed formula. One that is too tall or too long for a page is infinitely wide."""
    return _Ruler(latex).run() if len(latex) <= _MOST_CHARACTERS else math.inf


def _pieces(latex: str) -> list[str]:
    """The formula, cut before each sign or Pauli factor that no brace, matrix or tall bracket encloses."""
    cuts, depth = [0], 0
    for token in _TOKEN.finditer(latex):
        depth += token[0].startswith(("{", r"\begin", r"\left")) - token[0].startswith(("}", r"\end", r"\right"))
        is_sign = token[0] in ("+", "-", "=") and latex[token.start() - 1 : token.end() + 1] == f" {token[0]} "
        if not depth and token.start() and (is_sign or latex.startswith((r"\hat X", r"\hat Z"), token.start())):
            cuts.append(token.start())
    return [latex[start:end] for start, end in zip(cuts, [*cuts[1:], len(latex)])]


def broken(latex: str, room: float) -> list[str] | None:
    """The formula on as few lines of this width as will do, or None if a few lines cannot hold it."""
    if len(latex) > _MOST_CHARACTERS:
        return None
    lines, left = [""], room
    for piece in _pieces(latex):
        if (needed := width(piece)) > room:
            return None
        if needed > left:
            lines.append("")
            left = room
        lines[-1] += piece
        left -= needed
    return lines if len(lines) <= _MOST_LINES else None
