"""Operators as physicists write them: a phase, one exponential of x and p, and X^m Z^s on each qudit."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from flint import fmpq

from lca_exact.exact.printing import LATEX, PYTHON, Syntax, decimal_text, number_text
from lca_exact.exact.spelling import printable
from lca_exact.exact.surd import Surd
from lca_exact.phase_space.space import PhaseSpace


class _Style(NamedTuple):
    numbers: Syntax
    pi: str
    root: str
    exponential: str
    subscript: str
    superscript: str
    symbol: str
    brackets: str
    digits: int | None = None  # to which shifts are rounded, if at all


_TEXT = _Style(PYTHON, "π", "√({})", "exp({})", "{}", "^{}", "{}", "({})")
_LATEX = _Style(LATEX, r"\pi ", r"\sqrt{{{}}}", "e^{{{}}}", "_{{{}}}", "^{{{}}}", r"\hat {}", "({})")


def _times_pi(value: fmpq, style: _Style, unit: str = "") -> str:
    """A positive rational times π, as 2π/3."""
    return f"{value.p if value.p != 1 else ''}{style.pi}{unit}" + (f"/{value.q}" if value.q != 1 else "")


def _phase(turns: Surd, style: _Style) -> str:
    rational = turns.rational()
    if rational is None:
        bracketed = style.brackets.format(number_text(turns, style.numbers))
        return style.exponential.format(f"2{style.pi}i {bracketed}") + " "
    if (4 * rational).q == 1:
        return ("", "i ", "-", "-i ")[int((4 * rational).p)]
    half_turns = 2 * rational if rational < fmpq(1, 2) else 2 * rational - 2
    return style.exponential.format("-" * (half_turns < 0) + _times_pi(abs(half_turns), style, "i")) + " "


def _name(letter: str, index: int, count: int, style: _Style) -> str:
    return style.symbol.format(letter) + (style.subscript.format(index + 1) if count > 1 else "")


def _displacement(modes: int, shifts: Sequence[Surd], style: _Style) -> list[str]:
    terms = [(shifts[modes + j], _name("x", j, modes, style)) for j in range(modes) if shifts[modes + j]]
    terms += [(-shifts[j], _name("p", j, modes, style)) for j in range(modes) if shifts[j]]
    if not terms:
        return []
    # Take the smallest shift outside, with the √(2π), if its square is rational.
    unit = min(abs(value) for value, _ in terms)
    if style.digits or (unit * unit).rational() is None or any(len(value.terms) > 1 for value, _ in terms):
        unit = Surd.of(1)
    sign = terms[0][0].sign()
    text = ""
    for value, name in terms:
        ratio = abs(value) / unit
        factor = decimal_text(ratio, style.digits) if style.digits else number_text(ratio, style.numbers)
        if len(ratio.terms) > 1 and not style.digits:
            factor = style.brackets.format(factor)
        text += " + " if value.sign() == sign else " - "
        text += name if ratio == 1 else f"{factor} {name}"
    body = text[3:] if len(terms) == 1 else style.brackets.format(text[3:])
    root = style.root.format(_times_pi((2 * unit * unit).terms[0][1], style)).replace("(π)", "π")
    return [style.exponential.format(f"{'-' * (sign < 0)}i{root} {body}")]


def _written(space: PhaseSpace, shifts: Sequence[Surd], powers: Sequence[int], turns: Surd, style: _Style) -> str:
    count = len(space.qudits)
    factors = _displacement(space.modes, shifts, style)
    for j in range(count):
        for letter, power in (("X", powers[j]), ("Z", powers[count + j])):
            if power:
                exponent = style.superscript.format(number_text(power)) if power != 1 else ""
                factors.append(_name(letter, j, count, style) + exponent)
    # W = exp(2πiφ)·Z^s X^m, and the other order has the opposite φ.
    phase = _phase((turns - space.weyl_phase(powers)).mod_one(), style)
    return phase + (" ".join(factors) or "I")


def operator_text(
    space: PhaseSpace, shifts: Sequence[Surd], powers: Sequence[int], turns: Surd, digits: int | None = None
) -> str:
    return printable(_written(space, shifts, powers, turns, _TEXT._replace(digits=digits)))


def operator_latex(space: PhaseSpace, shifts: Sequence[Surd], powers: Sequence[int], turns: Surd) -> str:
    return _written(space, shifts, powers, turns, _LATEX)
