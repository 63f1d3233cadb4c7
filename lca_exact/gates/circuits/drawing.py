"""A circuit laid out in columns, and drawn as text, SVG or quantikz."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from decimal import MAX_EMAX, MIN_EMIN, Context
from html import escape
from typing import NamedTuple

from lca_exact.exact.coerce import to_integer
from lca_exact.exact.printing import LATEX, brief, number_text
from lca_exact.exact.surd import Surd
from lca_exact.gates.circuits.parts import CONDITIONAL, Input, Readout, Step, Wire, amount_text

MOST_GATES = 400  # past this, a drawing is made only on request
_LONGEST_AMOUNT = 24
_SIX_DIGITS = Context(prec=6, Emin=MIN_EMIN, Emax=MAX_EMAX)
_SYMBOLS = {
    "fourier": "F",
    "squeeze": "Sq",
    "shear": "P",
    "phase": "S",
    "multiply": "M",
    "sum": "X",
    "cz": "Z",
    "displace": "D",
    CONDITIONAL: "D",
    "pauli": "Pauli",
    "rotate": "R",
    "beam_splitter": "BS",
    "regroup": "regroup",
}


class Label(NamedTuple):
    text: str
    latex: str


_DOT, _NOTHING = Label("●", ""), Label("", "")


def _decimal(text: str) -> Label:
    return Label(text, rf"\text{{{text}}}".replace("-", "$-$"))


def _amount(amount: Surd | int | float) -> Label:
    """Exact if that is short, and otherwise rounded and marked so."""
    text = amount_text(amount)
    if isinstance(amount, float):
        return _decimal(text)
    if len(text) <= _LONGEST_AMOUNT:
        return Label(text.replace("*sqrt", "sqrt").replace("sqrt", "√"), number_text(amount, LATEX))
    near = Surd.of(amount).approximation()  # it may be past the range of floats
    rounded = _decimal(f"{_SIX_DIGITS.divide(int(near.p), int(near.q)):g}")
    return Label(f"≈{rounded.text}", rf"{{\approx}}{rounded.latex}")


def _called(name: str, amounts: Sequence[Surd | int | float]) -> Label:
    labels = [_amount(amount) for amount in amounts]
    if not labels:
        return Label(name, rf"\mathrm{{{name}}}")
    texts, formulas = zip(*labels)
    return Label(f"{name}({', '.join(texts)})", rf"\mathrm{{{name}}}({', '.join(formulas)})")


def _start(start: Input, qudits: Sequence[int]) -> Label:
    if start.wire.kind == "mode":
        return _called("GKP", start.steps)
    if start.dimension == qudits[start.wire.index]:
        return Label("|ψ⟩", r"|\psi\rangle")
    if 1 in start.steps:
        level = "0" if start.steps[1] == 1 else "+"
        return Label(f"|{level}⟩", rf"|{{{level}}}\rangle")
    return _called("fixed", start.steps)


class Mark(NamedTuple):
    """A gate or a measurement: its label on each of its rows."""

    labels: dict[int, Label]
    is_meter: bool = False

    @property
    def rows(self) -> range:
        return range(min(self.labels), max(self.labels) + 1)


class Layout:
    """The name of each row, and columns of marks that do not overlap."""

    def __init__(
        self,
        wires: Sequence[Wire],
        qudits: Sequence[int],
        gates: Sequence[Step],
        inputs: Sequence[Input],
        readouts: Sequence[Readout],
    ) -> None:
        row_of = {wire: row for row, wire in enumerate(wires)}
        starts = {start.wire: _start(start, qudits) for start in inputs}
        self.names = []
        for wire in wires:
            name = str(wire) if wire.kind == "mode" else f"{wire} ({brief(qudits[wire.index])})"
            start = starts.get(wire, _NOTHING)
            self.names.append(Label(f"{name} {start.text}".strip(), rf"\text{{{name}}}\ {start.latex}"))
        self.columns: list[list[Mark]] = []
        free = [0] * len(wires)
        for step in gates:
            box = _called(_SYMBOLS[step.name], step.shown_amounts)
            rows = [row_of[wire] for wire in step.wires]
            mark = Mark(dict.fromkeys(rows[:-1], box if step.name == "regroup" else _DOT) | {rows[-1]: box})
            column = max(free[row] for row in mark.rows)
            free[mark.rows.start : mark.rows.stop] = [column + 1] * len(mark.rows)
            if column == len(self.columns):
                self.columns.append([])
            self.columns[column].append(mark)
        meters = [Mark({row_of[meter.wire]: Label(meter.quantity, meter.quantity)}, True) for meter in readouts]
        self.columns += [meters] if meters else []
        self.widths = [
            max(len(label.text) for mark in marks for label in mark.labels.values()) + 4 for marks in self.columns
        ]
        self.margin = max((len(name.text) for name in self.names), default=0)

    def folds(self, width: int) -> Iterator[range]:
        """Runs of columns that fit the width."""
        room, first, used = to_integer(width, "the width", 1) - self.margin - 2, 0, 0
        for column, size in enumerate(self.widths):
            if used and used + size > room:
                yield range(first, column)
                first, used = column, 0
            used += size
        yield range(first, len(self.columns))


def _wire_name(name: Label, fold: range) -> Label:
    """Only the first fold shows the state that a wire starts in."""
    if not fold.start:
        return name
    return Label(" ".join(name.text.split()[:2]), name.latex.partition(r"\ ")[0])


def as_text(layout: Layout, width: int) -> str:
    blocks = []
    for fold in layout.folds(width):
        lines = []
        for name in layout.names:
            lines += [_wire_name(name, fold).text.ljust(layout.margin) + " ─", " " * (layout.margin + 2)]
        for column in fold:
            cells = ["─", " "] * len(layout.names)
            for mark in layout.columns[column]:
                for line in range(2 * mark.rows[0] + 1, 2 * mark.rows[-1]):
                    cells[line] = "│" if line % 2 else "┼"
                for row, label in mark.labels.items():
                    cells[2 * row] = label.text if label == _DOT else f"[{label.text}{'⟩' if mark.is_meter else ']'}"
            size = layout.widths[column]
            lines = [
                line + cell.center(size, " " if n % 2 else "─") for n, (line, cell) in enumerate(zip(lines, cells))
            ]
        blocks.append("\n".join(line.rstrip() for line in lines[:-1]))
    return "\n\n\n".join(blocks)


def as_svg(layout: Layout, width: int) -> str:
    letter, pitch = 8, 36  # pixels across a character, and between wires
    shapes, top, right = [], pitch // 2, 0

    def text(x: int, y: int, words: str, anchor: str) -> str:
        return f'<text x="{x}" y="{y + 4}" text-anchor="{anchor}" stroke="none">{escape(words)}</text>'

    for fold in layout.folds(width):
        left = letter * (layout.margin + 1)
        end = left + letter * (1 + sum(layout.widths[column] for column in fold))
        for row, name in enumerate(layout.names):
            y = top + pitch * row
            shapes += [text(4, y, _wire_name(name, fold).text, "start"), f'<path d="M{left} {y}H{end}"/>']
        for column in fold:
            x = left + letter * (layout.widths[column] + 1) // 2
            left += letter * layout.widths[column]
            for mark in layout.columns[column]:
                shapes.append(f'<path d="M{x} {top + pitch * mark.rows[0]}V{top + pitch * mark.rows[-1]}"/>')
                for row, label in mark.labels.items():
                    y, half = top + pitch * row, letter * (len(label.text) + 2) // 2
                    if label == _DOT:
                        shapes.append(f'<circle cx="{x}" cy="{y}" r="4"/>')
                        continue
                    frame = f'x="{x - half}" y="{y - 12}" width="{2 * half}" height="24" rx="{12 * mark.is_meter}"'
                    shapes += [f'<rect {frame} fill="white"/>', text(x, y, label.text, "middle")]
        top, right = top + pitch * len(layout.names) + pitch // 2, max(right, end)
    style = 'stroke="black" font-family="monospace" font-size="13" style="background: white"'
    size = f'width="{right + letter}" height="{top - pitch}"'
    return "\n".join([f'<svg xmlns="http://www.w3.org/2000/svg" {size} {style}>', *shapes, "</svg>"])


def _quantikz_cell(mark: Mark, row: int) -> str:
    label = mark.labels[row]
    if mark.is_meter:
        return rf"\meter{{{label.latex}}}"
    if label == _DOT:
        return rf"\ctrl{{{next(other for other in mark.labels if other != row) - row}}}"
    return rf"\gate{{{label.latex}}}"


def as_quantikz(layout: Layout, width: int) -> str:
    blocks = [r"% needs \usepackage{amsmath,tikz} and \usetikzlibrary{quantikz}"]
    for fold in layout.folds(width):
        lines = []
        for row, name in enumerate(layout.names):
            marks = [next((mark for mark in layout.columns[column] if row in mark.labels), None) for column in fold]
            cells = [r"\qw" if mark is None else _quantikz_cell(mark, row) for mark in marks]
            ending = [] if marks and marks[-1] and marks[-1].is_meter else [r"\qw"]
            lines.append(" & ".join([rf"\lstick{{${_wire_name(name, fold).latex}$}}", *cells, *ending]))
        blocks.append("\n".join([r"\begin{quantikz}[column sep=0.6em]", " \\\\\n".join(lines), r"\end{quantikz}"]))
    return "\n\n".join(blocks) + "\n"
