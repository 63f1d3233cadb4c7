"""LaTeX matrices and numbers, rewritten in the plain syntax."""

from __future__ import annotations

import re

from lca_exact import limits
from lca_exact.errors import InputError, LimitError, quoted

ENVIRONMENT = re.compile(r"\\begin\s*\{((?:[pbBvV]|p?small)?matrix\*?|array)\}")
_DECORATION = re.compile(
    r"\\[hv]?phantom\s*\{[^{}]*\}|\\(?:begin|end)\s*\{(?:equation|align|aligned|gather|displaymath)\*?\}|\\label\{[^{}]*\}"
    r"|\\(?:left|right|[bB]igg?[lr]?|displaystyle|textstyle|q?quad|hline|nonumber)(?![a-zA-Z])|\\[][,;:! ]|[~$]"
)
_TOKEN = re.compile(r"\\[a-zA-Z]+|\S")
_PLAIN = {r"\cdot": "*", r"\times": "*", r"\pi": " pi "}


def without_decoration(text: str) -> str:
    """Spacing and display commands go. A row break is kept apart, since its second backslash starts no command."""
    return r"\\".join(_DECORATION.sub(" ", part) for part in re.split(r"\\\\(?:\[[0-9.]+[a-z]{2}\])?", text))


def plain_number(text: str) -> str:
    r"""Fractions, roots and powers, fully bracketed. What is not understood is passed on, for the parser to refuse."""
    tokens = _TOKEN.findall(text)[::-1]

    def argument(depth: int, is_last: bool = True) -> str:
        if is_last and len(tokens) > 1 and (tokens[-1] + tokens[-2]).isdigit():
            raise InputError(f"in {quoted(text.strip())}, LaTeX takes only one digit as the argument; add braces")
        if not tokens:
            raise InputError(f"{quoted(text.strip())} ends where a LaTeX argument is needed")
        return f"({piece(depth)})"

    def until(closing: str, depth: int) -> str:
        parts = [""]
        while tokens and tokens[-1] != closing:
            is_fraction = tokens[-1].endswith("frac")
            if is_fraction and parts[-1].isdigit():
                raise InputError(f"{quoted(text.strip())} could be a mixed number or a product; write one fraction")
            part = piece(depth)
            parts.append(f"*{part}" if parts[-1].endswith(")") and part[0].isdigit() else part)
        if closing and (not tokens or not tokens.pop()):
            raise InputError(f"{quoted(text.strip())} lacks a closing {closing}")
        return "".join(parts)

    def piece(depth: int) -> str:
        if depth > limits.NESTING:
            raise LimitError(f"a number is nested more than {limits.NESTING} deep")
        token = tokens.pop()
        if token == "{":
            return f"({until('}', depth + 1)})"
        if token in (r"\frac", r"\tfrac", r"\dfrac", r"\nicefrac"):
            return f"({argument(depth + 1, is_last=False)}/{argument(depth + 1)})"
        if token == r"\sqrt":
            index = tokens.pop() and until("]", depth + 1) if tokens[-1:] == ["["] else "2"
            return f"({argument(depth + 1)}**(1/({index})))"
        return f"**{argument(depth + 1)}" if token == "^" else _PLAIN.get(token, token)

    return until("", 0).strip()


def latex_matrix(text: str) -> tuple[str, list[list[str]], str]:
    """What stands before the one matrix environment, its rows, and what stands after it."""
    text = without_decoration(text)
    found = list(ENVIRONMENT.finditer(text))
    if len(found) != 1:
        raise InputError(f"there are {len(found)} LaTeX matrices here, where one is needed")
    body, closed, after = text[found[0].end() :].partition(rf"\end{{{found[0][1]}}}")
    if not closed:
        raise InputError(f"the LaTeX {found[0][1]} is never closed")
    before = text[: found[0].start()].rpartition("=")[2].strip()
    if found[0][1] == "array" or found[0][1].endswith("*"):
        body = re.sub(r"\A\s*(?:\{[lcr| ]*\}|\[[lcr]\])", "", body)
    if before[-1:] + after.strip()[:1] in ("()", "[]"):
        before, after = before[:-1], after.strip()[1:]
    rows = [[plain_number(cell) for cell in line.split("&")] for line in body.split(r"\\") if line.strip()]
    return plain_number(before), rows, after.strip(" \n\t.,;")
