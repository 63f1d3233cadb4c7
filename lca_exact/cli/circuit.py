"""Write a code's encoder or syndrome circuit, or any gate, as elementary gates. Each circuit is checked exactly."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from shutil import get_terminal_size

from lca_exact.cli.code_input import add_code, commas, simple_options, the_code, the_gate
from lca_exact.cli.output import abridged, check_output, deliver, listed, show
from lca_exact.errors import InputError
from lca_exact.exact.coerce import to_integer
from lca_exact.exact.printing import number_text
from lca_exact.exports.stim_circuits import stim_text
from lca_exact.files import JsonObject
from lca_exact.gates.circuits.circuit import Circuit
from lca_exact.gates.circuits.decomposition import gate_circuit
from lca_exact.gates.circuits.drawing import MOST_GATES
from lca_exact.gates.circuits.encoder import encoder_circuit
from lca_exact.gates.circuits.parts import Input, Step, Wire
from lca_exact.gates.circuits.syndrome import syndrome_circuit
from lca_exact.proofs.fields import json_text, operator_fields, plain, texts

_FORMATS = ("text", "json", "quantikz", "svg", "stim")
_SUFFIXES = {"tex": "quantikz", "txt": "text"}
_MOST_DRAWN_WIRES = 24


def configure(parser: ArgumentParser) -> None:
    add_code(parser)
    group = parser.add_mutually_exclusive_group()
    group.add_argument("--kind", choices=("encoder", "syndrome"), help="which circuit of the code (default: encoder)")
    group.add_argument(
        "--gate", metavar="GATE", help="the gate in this file; a CODE supplies qudits that it leaves out"
    )
    parser.add_argument("--gate-order", choices=("qqpp", "qpqp"), help="of coordinates in GATE (default: qqpp)")
    parser.add_argument("--label", metavar="MU", help="the encoder prepares this codeword, such as 0 or 1,2")
    parser.add_argument("--generators", metavar="J,…", help="the syndrome circuit measures only these, counted from 1")
    parser.add_argument("--optical", action="store_true", help="beam splitters and squeezers, which are numerical")
    parser.add_argument("--format", choices=_FORMATS, help="the whole circuit alone (default: by the output's name)")
    parser.add_argument("-o", "--output", metavar="FILE", help="write it here instead of printing it")


def _step_fields(step: Step) -> JsonObject:
    fields: JsonObject = {"name": step.name}
    for key, wires in (("modes", step.modes), ("qudits", step.qudits)):
        if wires:
            fields[key] = [index + 1 for index in wires]
    if amounts := [amount if isinstance(amount, float) else number_text(amount) for amount in step.shown_amounts]:
        fields["parameter"] = amounts if len(amounts) > 1 or step.name == "regroup" else amounts[0]
    return fields | ({} if step.decibels is None else {"decibels": step.decibels})


def _wire_fields(wire: Wire) -> JsonObject:
    return {wire.kind: wire.index + 1}


def _input_fields(start: Input) -> JsonObject:
    state = {"periods": texts(start.steps), "dimension": number_text(start.dimension)}
    logicals = dict(zip(("logical_x", "logical_z"), map(operator_fields, start.logicals)))
    return _wire_fields(start.wire) | state | logicals


def circuit_fields(circuit: Circuit) -> JsonObject:
    readouts = [
        {"generator": readout.generator + 1, "measure": readout.quantity, "factor": number_text(readout.scale)}
        | _wire_fields(readout.wire)
        for readout in circuit.readouts
    ]
    return {
        "modes": circuit.space.modes,
        "qudits": texts(circuit.source.qudits),
        "exact": circuit.is_exact,
        "error": circuit.error,
        "counts": circuit.counts,
        "depth": circuit.depth,
        "inputs": [_input_fields(start) for start in circuit.inputs],
        "gates": [_step_fields(step) for step in circuit.gates],
        "readouts": readouts,
    }


def _gate_line(step: Step) -> str:
    return abridged(step) + (f" ({step.decibels:.2f} dB)" if step.decibels else "")


def gate_lines(circuit: Circuit) -> list[str]:
    """The first few gates."""
    return listed(circuit.gates, lambda _, step: _gate_line(step))


def _report(circuit: Circuit) -> Iterator[str]:
    yield f"Circuit of {circuit.summary()}"
    if len(circuit.gates) <= MOST_GATES and len(circuit.wires) <= _MOST_DRAWN_WIRES:
        yield f"\n{circuit.draw(get_terminal_size().columns)}\n"
    yield from listed(circuit.inputs, lambda _, start: abridged(start))
    yield from gate_lines(circuit)
    yield from listed(circuit.readouts, lambda _, readout: abridged(readout))


def _document(circuit: Circuit, format: str) -> str:
    if format == "json":
        return json_text(plain(circuit_fields(circuit))) + "\n"
    if format == "text":
        lines = [*circuit.inputs, *map(_gate_line, circuit.gates), *circuit.readouts]
        return "\n".join([circuit.draw(), "", *map(str, lines), ""])
    if format == "stim":
        return stim_text(circuit)
    return circuit.quantikz() if format == "quantikz" else circuit.svg()


def _chosen(options: Namespace) -> Circuit:
    kind = "gate" if options.gate else options.kind or "encoder"
    for name, its_kind in (("label", "encoder"), ("generators", "syndrome")):
        if getattr(options, name) is not None and kind != its_kind:
            raise InputError(f"--{name} goes with --kind {its_kind}")
    if options.gate:
        host = the_code(options, aside=True) if options.code or simple_options(options) else None
        return gate_circuit(the_gate(options.gate, host, options))
    if options.gate_order:
        raise InputError("--gate-order goes with --gate; for a code, give --order")
    code = the_code(options, aside=bool(options.format))
    if kind == "encoder":
        return encoder_circuit(code, commas(options.label))
    if options.generators is None:
        return syndrome_circuit(code)
    numbers = [to_integer(word, "a generator", 1, len(code.stabilizers)) for word in options.generators.split(",")]
    return syndrome_circuit(code, [number - 1 for number in numbers])


def run(options: Namespace) -> None:
    check_output(options.output, options.code, options.gate)
    circuit = _chosen(options).optical() if options.optical else _chosen(options)
    if not options.format and options.output is None:
        return show(options, lambda: circuit_fields(circuit), lambda: _report(circuit))
    suffix = (options.output or "").rpartition(".")[2].lower()
    format = options.format or (suffix if suffix in _FORMATS else _SUFFIXES.get(suffix, "json"))
    return deliver(options, _document(circuit, format))
