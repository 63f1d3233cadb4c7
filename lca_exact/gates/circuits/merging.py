"""Merging neighbouring gates on one wire."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from lca_exact.exact.surd import Surd
from lca_exact.gates.circuits.parts import Amount, Step, Wire

_SCALINGS = ("squeeze", "multiply")


def _product(first: Step, second: Step, qudits: Sequence[int]) -> list[Step] | None:
    """At most one gate in place of two on the same wire, or None if they do not merge."""
    if first.name == second.name == "fourier":
        factor: Amount = Surd.of(-1) if first.modes else -1
    elif first.name == second.name and first.name in _SCALINGS:
        factor = first.amounts[0] * second.amounts[0]
    else:
        return None
    factor = factor if first.modes else factor % qudits[first.qudits[0]]
    return [] if factor == 1 else [replace(first, name="squeeze" if first.modes else "multiply", amounts=(factor,))]


def _passed(scaling: Step, qudits: Sequence[int]) -> Step:
    """The scaling that has the same effect on the other side of a Fourier gate."""
    return scaling.inverse(tuple(qudits))[0]


def merged(steps: Sequence[Step], qudits: Sequence[int]) -> list[Step]:
    """The same circuit, with each run of Fourier gates and scalings on a wire cut to at most one of each."""
    slots: list[list[Step]] = []
    open_runs: dict[Wire, list[Step]] = defaultdict(list)
    for step in steps:
        if step.name != "fourier" and step.name not in _SCALINGS:
            slots.append([step])
            for wire in step.wires:
                open_runs.pop(wire, None)
            continue
        [wire] = step.wires
        if wire not in open_runs:
            slots.append(open_runs[wire])
        _append(open_runs[wire], step, qudits)
    return [step for slot in slots for step in slot]


def _append(run: list[Step], step: Step, qudits: Sequence[int]) -> None:
    """Keep the run as a scaling and then a Fourier gate, either of which may be missing."""
    if run and (product := _product(run[-1], step, qudits)) is not None:
        run.pop()
        for rest in product:
            _append(run, rest, qudits)
    elif run and step.name in _SCALINGS:
        fourier = run.pop()
        _append(run, _passed(step, qudits), qudits)
        run.append(fourier)
    else:
        run.append(step)
