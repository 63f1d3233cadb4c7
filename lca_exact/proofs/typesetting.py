"""A theorem and its proof as paragraphs and displays, set in LaTeX or Markdown.

Prose is ours and holds only plain words and $…$. Whatever comes from a certificate is parsed and then written anew.
"""

from __future__ import annotations

import ast
from typing import Any, NamedTuple

from lca_exact.exact.coerce import exact_matrix, to_surd
from lca_exact.exact.printing import LATEX, number_text
from lca_exact.phase_space.operator import Operator

_PREAMBLE = r"""\documentclass[11pt]{article}
\usepackage[margin=1in]{geometry}
\usepackage{amsmath,amssymb,amsthm}
\newtheorem{theorem}{Theorem}
\setlength{\emergencystretch}{3em}
\begin{document}
"""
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


def number(text: str, path: str) -> str:
    return number_text(to_surd(text), LATEX) if len(text) <= 50 else rf"\langle {reference(path)} \rangle"


def numbers(texts: list[str], path: str) -> str:
    if sum(map(len, texts)) + len(texts) > 45:
        return rf"\langle {reference(path)} \rangle"
    return "(" + ", ".join(number(text, path) for text in texts) + ")"


def matrix(rows: list[list[str]], path: str) -> tuple[str, int]:
    """A matrix, or where the certificate holds it if it is large; and roughly how wide that is."""
    width = sum(3 + max(len(text.replace("sqrt(", "").replace("*", "")) for text in column) for column in zip(*rows))
    if not rows or not rows[0] or len(rows) > 10 or len(rows[0]) > 10 or width > 70:
        size = rf"\ ({len(rows)} \times {len(rows[0])})" if rows else ""
        return rf"\langle {reference(path)} \rangle{size}", len(path) + 15
    return exact_matrix(rows).latex(), width


def displays(*parts: tuple[str, tuple[str, int]]) -> Blocks:
    """Named matrices, as many on a line as fit."""
    lines: list[list[str]] = []
    room = 0
    for name, (text, width) in parts:
        if width + 10 > room:
            lines.append([])
            room = 82
        lines[-1].append(f"{name} = {text}")
        room -= width + 10
    return [Display(r", \qquad ".join(line)) for line in lines]


def operator(fields: dict[str, Any], qudits: list[str], path: str) -> tuple[str, int]:
    if sum(len(entry) + 2 for entry in fields["vector"] if entry != "0") + len(fields["phase"]) > 85:
        return rf"\langle {reference(path)} \rangle", len(path) + 5
    text = Operator(fields["vector"], qudits, fields["phase"]).latex()
    return text, len(text) // 3


def formula(text: str) -> str:
    """A formula that the checker has accepted."""

    def bracketed(node: ast.expr, loosest: tuple[type, ...]) -> str:
        return rf"\left({shown(node)}\right)" if isinstance(getattr(node, "op", None), loosest) else shown(node)

    def shown(node: ast.expr) -> str:
        sums = (ast.Add, ast.Sub, ast.USub)
        match node:
            case ast.List(elts=rows):
                body = r" \\ ".join(" & ".join(map(shown, getattr(row, "elts", ()))) for row in rows)
                return rf"\begin{{pmatrix}} {body} \end{{pmatrix}}"
            case ast.UnaryOp():
                return "-" + bracketed(node.operand, sums)
            case ast.BinOp(op=ast.Div()):
                return rf"\frac{{{shown(node.left)}}}{{{shown(node.right)}}}"
            case ast.BinOp(op=ast.Pow()):
                return f"{{{bracketed(node.left, (ast.operator, ast.USub))}}}^{{{shown(node.right)}}}"
            case ast.BinOp(op=ast.Mult()):
                right = bracketed(node.right, sums)
                return (
                    bracketed(node.left, sums[:2]) + (r" \cdot " if right.lstrip("{")[0].isdigit() else r"\,") + right
                )
            case ast.BinOp():
                return (
                    f"{shown(node.left)} {'+' if isinstance(node.op, ast.Add) else '-'} {bracketed(node.right, sums)}"
                )
            case ast.Call(func=ast.Name(id=name), args=[argument]):
                inner = bracketed(argument, (ast.operator, ast.USub))
                return rf"\det {inner}" if name == "det" else rf"{{{inner}}}^{{\mathsf T}}"
            case ast.Name(id=name):
                return _NAMES.get(name, name)
        return number_text(ast.literal_eval(node))

    return shown(ast.parse(text.strip(), mode="eval").body)


def as_latex(proof: Proof, standalone: bool) -> str:
    def body(blocks: Blocks) -> str:
        parts = [f"\\[\n{b.math}\n\\]" if isinstance(b, Display) else "\n" * b.startswith("**") + b for b in blocks]
        text = "\n".join(parts).strip()
        return "".join(part if n % 2 == 0 else rf"\emph{{{part}}}" for n, part in enumerate(text.split("**")))

    text = (
        f"{{\\renewcommand{{\\arraystretch}}{{1.2}}\n\\paragraph{{Conventions.}}\n{body(proof.conventions)}\n\n"
        f"\\begin{{theorem}}\n{body(proof.theorem)}\n\\end{{theorem}}\n\n"
        f"\\begin{{proof}}\n{body(proof.proof)}\n\\end{{proof}}\n\n\\noindent {proof.closing}\\par}}\n"
    )
    needs = "% Needs amsmath, amssymb, amsthm and \\newtheorem{theorem}{Theorem}.\n"
    return f"{_PREAMBLE}\n{text}\n\\end{{document}}\n" if standalone else needs + text


def as_markdown(proof: Proof) -> str:
    def body(blocks: Blocks) -> str:
        return "\n\n".join(f"$$\n{block.math}\n$$" if isinstance(block, Display) else block for block in blocks)

    sections = {"Conventions": proof.conventions, "Theorem": proof.theorem, "Proof": [*proof.proof, "∎", proof.closing]}
    return "\n".join(f"## {title}\n\n{body(blocks)}\n" for title, blocks in sections.items())
