"""A theorem and its proof as paragraphs and displays, set in LaTeX or Markdown.

Prose is ours and holds only plain words and $…$. Whatever comes from a certificate is parsed and then written anew.
What would not fit the page is broken over lines, or else named by its field in the certificate.
"""

from __future__ import annotations

import ast
import re
from itertools import groupby
from typing import NamedTuple

from lca_exact.exact.coerce import exact_matrix, to_integers, to_surd
from lca_exact.exact.printing import LATEX, latex_matrix_text, number_text
from lca_exact.files import JsonObject
from lca_exact.phase_space.operator import Operator
from lca_exact.proofs.line_fitting import LINE, MOST_ROWS, broken, width

_PREAMBLE = r"""\documentclass[11pt]{article}
\usepackage[margin=1in]{geometry}
\usepackage{amsmath,amssymb,amsthm}
\newtheorem{theorem}{Theorem}
\begin{document}
"""
# These hold inside our own group only. With them, TeX sets a loose line rather than one that sticks out.
_SETTINGS = r"\renewcommand{\arraystretch}{1.2}\allowdisplaybreaks\tolerance=9999\setlength{\emergencystretch}{10em}"
_BESIDE_A_NAME, _IN_A_SENTENCE = LINE - 5, 18.0  # room, in ems
_NAMES = {"theta": r"\theta", "Omega": r"\Omega"}


class Display(NamedTuple):
    math: str


Blocks = list[str | Display]


class Proof(NamedTuple):
    conventions: Blocks
    theorem: Blocks
    proof: Blocks
    closing: str


def reference(path: str) -> str:
    """The name of a certificate's field, in math mode."""
    return r"\mathtt{" + path.replace("_", r"\_") + "}"


def field(path: str) -> str:
    """What stands for a value that is too large to print."""
    return rf"\langle {reference(path)} \rangle"


def number(text: str, path: str) -> str:
    """A number for a sentence."""
    if len(text) <= 100 and width(latex := number_text(to_surd(text), LATEX)) <= _IN_A_SENTENCE:
        return latex
    return field(path)


def numbers(texts: list[str], path: str) -> str:
    """A list of numbers, for a sentence or a display."""
    if sum(map(len, texts)) > 200:
        return field(path)
    latex = "(" + ", ".join(number_text(to_surd(text), LATEX) for text in texts) + ")"
    return latex if width(latex) <= _BESIDE_A_NAME else field(path)


def matrix(rows: list[list[str]], path: str) -> str:
    """A matrix for `displays`, or its field and its size."""
    columns = len(rows[0]) if rows else 0
    if not columns:
        return r"(\,)"
    is_small = max(len(rows), columns) <= MOST_ROWS and all(len(text) <= 100 for row in rows for text in row)
    if is_small and width(latex := latex_matrix_text(exact_matrix(rows).texts(LATEX))) <= _BESIDE_A_NAME:
        return latex
    return rf"{field(path)}\ ({len(rows)} \times {columns})"


def fitted(latex: str, room: float = _BESIDE_A_NAME) -> str | None:
    """A formula on one line or a few, or None if it does not fit."""
    lines = broken(latex, room - 1)
    if lines is None:
        return None
    if len(lines) == 1:
        return latex
    return r"\begin{aligned}[t] &" + r" \\ &\quad ".join(lines) + r"\end{aligned}"


def operator(fields: JsonObject, qudits: list[str], path: str) -> str:
    """An operator for `displays`, or its field."""
    if sum(len(entry) for entry in (*fields["vector"], fields["phase"]) if entry != "0") > 600:
        return field(path)
    latex = Operator(fields["vector"], to_integers(qudits, "qudits"), fields["phase"]).latex()
    # A superscript cannot be broken, but the argument of exp can.
    on_the_line = re.sub(r"e\^\{(-?i\\sqrt.*\))\}(?= \\hat [XZ]|$)", r"\\exp\\bigl[\1\\bigr]", latex)
    return fitted(latex) or fitted(on_the_line) or field(path)


def displays(*parts: tuple[str, str], end: str = "") -> Blocks:
    """Named values, as many on a line as fit. `end` is the punctuation after the last."""
    lines: list[list[str]] = []
    room = 0.0
    for name, value in parts:
        equation = f"{name} = {value}"
        needed = LINE if r"\begin{aligned}" in value else width(equation + ",")
        if needed > room:
            lines.append([])
            room = LINE
        lines[-1].append(equation)
        room -= needed + width(r"\qquad")
    marks = [","] * (len(lines) - 1) + [end]
    return [Display(punctuated(r", \qquad ".join(line), mark)) for line, mark in zip(lines, marks)]


def punctuated(latex: str, mark: str) -> str:
    """The mark goes at the end of the last line."""
    body = latex.removesuffix(r"\end{aligned}")
    return body + mark + latex[len(body) :]


def formula(text: str) -> str:
    """A formula that the checker has accepted."""

    def bracketed(node: ast.expr, loosest: tuple[type, ...]) -> str:
        return rf"\left({shown(node)}\right)" if isinstance(getattr(node, "op", None), loosest) else shown(node)

    def shown(node: ast.expr) -> str:
        sums = (ast.Add, ast.Sub, ast.USub)
        match node:
            case ast.List(elts=rows):
                return latex_matrix_text([list(map(shown, getattr(row, "elts", ()))) for row in rows])
            case ast.UnaryOp():
                return "-" + bracketed(node.operand, sums)
            case ast.BinOp(op=ast.Div()):
                return rf"\frac{{{shown(node.left)}}}{{{shown(node.right)}}}"
            case ast.BinOp(op=ast.Pow()):
                return f"{{{bracketed(node.left, (ast.operator, ast.USub))}}}^{{{shown(node.right)}}}"
            case ast.BinOp(op=ast.Mult()):
                right = bracketed(node.right, sums)
                needs_dot = re.match(r"\{*(?:[0-9]|\\frac\{[0-9])", right)  # or it could read as one number
                return bracketed(node.left, sums[:2]) + (r" \cdot " if needs_dot else r"\,") + right
            case ast.BinOp():
                return (
                    f"{shown(node.left)} {'+' if isinstance(node.op, ast.Add) else '-'} {bracketed(node.right, sums)}"
                )
            case ast.Call(func=ast.Name(id="det"), args=[argument]):
                return rf"\det\left({shown(argument)}\right)"
            case ast.Call(args=[argument]):
                return rf"{{{bracketed(argument, (ast.operator, ast.USub))}}}^{{\mathsf T}}"
            case ast.Name(id=name):
                return _NAMES.get(name, name)
        return number_text(ast.literal_eval(node))

    return shown(ast.parse(text.strip(), mode="eval").body)


def _paragraph(text: str) -> str:
    """A heading starts a paragraph. Lines may break inside a field's name, and inside a long list of numbers."""
    text = re.sub(r"\\mathtt\{[^{}]*\}", lambda name: name[0].replace(".", r".}\allowbreak\mathtt{"), text)
    parts = text.split("$")
    parts[1::2] = [math.replace(", ", r",\allowbreak ") if len(math) > 30 else math for math in parts[1::2]]
    return re.sub(r"\A\*\*(.*?)\*\*", r"\n\\smallskip\\emph{\1}", "$".join(parts))


def _latex_body(blocks: Blocks) -> str:
    parts = []
    for is_display, run in groupby(blocks, lambda block: isinstance(block, Display)):
        lines = [block.math if isinstance(block, Display) else _paragraph(block) for block in run]
        if not is_display:
            parts += lines
        elif len(lines) == 1:
            parts += [r"\[", *lines, r"\]"]
        else:
            parts += [r"\begin{gather*}", " \\\\\n".join(lines), r"\end{gather*}"]
    return "\n".join(parts).strip().removeprefix(r"\smallskip")


def as_latex(proof: Proof, standalone: bool) -> str:
    conventions, theorem, steps = map(_latex_body, (proof.conventions, proof.theorem, proof.proof))
    text = (
        f"{{{_SETTINGS}\n\\paragraph{{Conventions.}}\n{conventions}\n\n"
        f"\\begin{{theorem}}\n{theorem}\n\\end{{theorem}}\n\n"
        f"\\begin{{proof}}\n{steps}\n\\end{{proof}}\n\n\\noindent {proof.closing}\\par}}\n"
    )
    needs = "% Needs amsmath, amssymb, amsthm and \\newtheorem{theorem}{Theorem}.\n"
    return f"{_PREAMBLE}\n{text}\n\\end{{document}}\n" if standalone else needs + text


def as_markdown(proof: Proof) -> str:
    def body(blocks: Blocks) -> str:
        return "\n\n".join(f"$$\n{block.math}\n$$" if isinstance(block, Display) else block for block in blocks)

    sections = {
        "Conventions": proof.conventions,
        "Theorem": proof.theorem,
        "Proof": [*proof.proof, r"$\square$", proof.closing],
    }
    return "\n".join(f"## {title}\n\n{body(blocks)}\n" for title, blocks in sections.items())
