"""Test whether a gate is a logical gate of a code, or make one. With no option, make Fourier, phase and SUM gates."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator

from lca_exact.cli.code_input import add_code, the_code, the_gate
from lca_exact.cli.output import abridged, check_distinct, check_output, indented, listed, saved, show
from lca_exact.cli.working import reporting
from lca_exact.codes.code import Code
from lca_exact.errors import InputError
from lca_exact.exact.printing import brief, number_text
from lca_exact.exports.export import save
from lca_exact.files import JsonObject
from lca_exact.gates.logical_gates import GateAction, automorphism_gate, gate_action, hadamard_gate, synthesize_gate
from lca_exact.gates.synthesis import UndecidedError
from lca_exact.gates.synthesis_obstructions import NoSuchGateError
from lca_exact.proofs.certify import certify
from lca_exact.proofs.fields import gate_fields, logical_fields, operator_fields
from lca_exact.reading.matrix_files import load_matrix

_Outcome = GateAction | NoSuchGateError | UndecidedError


def configure(parser: ArgumentParser) -> None:
    add_code(parser)
    group = parser.add_mutually_exclusive_group()
    group.add_argument("--check", metavar="GATE", help="a gate file, or a matrix file with V_cv or V_cv ⊕ V_dv")
    group.add_argument("--logical", metavar="CIRCUIT", help='make a gate that does this, such as "fourier 1; sum 1 2"')
    group.add_argument(
        "--logical-matrix", metavar="MATRIX", help="make a gate that does the logical Clifford in this file"
    )
    group.add_argument("--automorphism", metavar="MATRIX", help="the gate of W in Aut(Θ − Z)")
    group.add_argument("--hadamard", action="store_true", help="the Hadamard of a simple code")
    group.add_argument("--passive", action="store_true", help="the group of all gates that need no squeezing")
    parser.add_argument("--time-limit", metavar="S", help="with --passive, seconds after which a subgroup will do")
    parser.add_argument(
        "--gate-order", choices=("qqpp", "qpqp"), help="the order of coordinates in GATE (default: qqpp)"
    )
    parser.add_argument("-o", "--output", metavar="CERT", help="write the gate's certificate here")
    parser.add_argument("--save-gate", metavar="FILE", help="write the gate, with its phase repair, here")


def _chosen(code: Code, options: Namespace) -> GateAction | None:
    if options.check:
        return gate_action(code, the_gate(options.check, code, options))
    if options.logical is not None or options.logical_matrix:
        return synthesize_gate(code, load_matrix(options.logical_matrix) if options.logical_matrix else options.logical)
    if options.automorphism:
        return automorphism_gate(code, load_matrix(options.automorphism))
    return hadamard_gate(code) if options.hadamard else None


def _synthesized(code: Code, name: str) -> _Outcome:
    try:
        return synthesize_gate(code, name)
    except (NoSuchGateError, UndecidedError) as refusal:
        return refusal


def _fields(action: _Outcome) -> JsonObject:
    if isinstance(action, Exception):
        answer = {"is_logical": False if isinstance(action, NoSuchGateError) else None, "reason": str(action)}
        return answer | dict.fromkeys(["passive", "gate", "displacement", "logical_gate"])
    return {
        "is_logical": action.is_logical,
        "reason": action.reason,
        "passive": action.is_passive,
        "gate": gate_fields(action.gate),
        "displacement": action.displacement and operator_fields(action.displacement),
        "logical_gate": action.logical and gate_fields(action.logical),
    }


def _lines(action: _Outcome) -> Iterator[str]:
    if isinstance(action, Exception):
        yield str(action)[0].upper() + str(action)[1:]
        return
    if not action:
        yield f"Not a logical gate: {action.reason}"
        return
    yield f"A logical gate, {'' if action.is_passive else 'not '}passive, with the phase repair {action.displacement}"
    yield indented(action.gate)
    yield "It mixes the logical qudits with rotors" if action.logical is None else "On the logical qudits:"
    yield from str(action.logical or "").splitlines()[1:]


def _moved_fields(action: _Outcome, code: Code) -> JsonObject:
    """The logicals that a synthesised gate refers to, if they had to be shifted along the rotors."""
    return {} if isinstance(action, Exception) or action.code is code else {"logicals": logical_fields(action.code)}


def _moved_lines(action: _Outcome, code: Code) -> Iterator[str]:
    if not isinstance(action, Exception) and action.code is not code:
        yield f"Note: {action.code.notes[-1]}. The gate refers to these:"
        yield from (f"  logical X{j} = {pair.x}, Z{j} = {pair.z}" for j, pair in enumerate(action.code.logicals, 1))


def _run_passive(code: Code, options: Namespace) -> int:
    from lca_exact.cli.circuit import circuit_fields, gate_lines
    from lca_exact.gates.passive.group import passive_gates

    with reporting("searching") as report:
        group = passive_gates(
            code, time_limit=options.time_limit, progress=lambda order: report(f"order {brief(order)} so far")
        )
        report("writing the generators as circuits")
        circuits = group.circuits

    def fields() -> JsonObject:
        generators = [
            _fields(action) | {"circuit": circuit_fields(circuit), "optical_circuit": circuit_fields(circuit.optical())}
            for action, circuit in zip(group.generators, circuits)
        ]
        orders = {"order": number_text(group.order), "logical_order": number_text(group.logical_order)}
        return orders | {"complete": group.is_complete, "stopped": group.stopped, "generators": generators}

    def generator_lines(number: int, action: GateAction) -> str:
        optical = circuits[number - 1].optical()
        images = [line.strip() for line in str(action.logical).splitlines()[1:]]
        lines = [f"Generator {number}: {abridged(', '.join(images)) or 'no logical action'}", f"  {optical.summary()}"]
        return "\n  ".join(lines + [f"  {line}" for line in gate_lines(optical)])

    def lines() -> Iterator[str]:
        yield f"Code of {code.summary()}"
        kind = (
            "Passive gates" if group.is_complete else f"NOT FINAL, as {group.stopped}. A subgroup of the passive gates"
        )
        yield f"{kind}: order {brief(group.order)} on the modes, and {brief(group.logical_order)} as logical Cliffords"
        yield from listed(group.generators, generator_lines)

    show(options, fields, lines)
    return 0 if group.is_complete else 3


def _run_generators(code: Code, options: Namespace) -> int:
    """Make the Fourier, phase and SUM gates, or say for each why there is none."""
    qudits = range(1, len(code.logical_dimensions) + 1)
    names = [f"{name} {j}" for j in qudits for name in ("fourier", "phase")]
    names += [f"sum {j - 1} {j}" for j in qudits[1:]]
    made: dict[str, _Outcome] = {}
    with reporting("finding gates") as report:
        for name in names:
            report(f"{len(made)} of {len(names)}")
            made[name] = _synthesized(code, name)

    def fields() -> JsonObject:
        return {"gates": [{"name": name} | _fields(gate) | _moved_fields(gate, code) for name, gate in made.items()]}

    def lines() -> Iterator[str]:
        yield f"Code of {code.summary()}"
        for name, gate in made.items():
            yield from (f"\n{name}", *_lines(gate), *_moved_lines(gate, code))

    show(options, fields, lines)
    return 3 if any(isinstance(gate, UndecidedError) for gate in made.values()) else 0


def run(options: Namespace) -> int:
    for path in (options.output, options.save_gate):
        check_output(path, options.code, options.check, options.logical_matrix, options.automorphism)
    check_distinct("-o and --save-gate name the same file", options.output, options.save_gate)
    if options.time_limit is not None and not options.passive:
        raise InputError("--time-limit goes with --passive")
    if options.passive and (options.output or options.save_gate):
        raise InputError("--passive finds many gates, so it writes no file; --json has each generator")
    code = the_code(options)
    if options.passive:
        return _run_passive(code, options)
    try:
        with reporting("finding the gate"):
            action = _chosen(code, options)
    except (NoSuchGateError, UndecidedError) as error:
        refusal, proof = error, getattr(error, "obstruction", None)
        written = saved(options, lambda: certify(proof)) if proof else []
        show(options, lambda: _fields(refusal), lambda: [*_lines(refusal), *written])
        return 1 if proof else 3
    if action is None:
        if options.output or options.save_gate:
            raise InputError("choose one gate to write, with --check, --logical, --automorphism or --hadamard")
        return _run_generators(code, options)
    written = saved(options, lambda: certify(action)) if action else []
    if options.save_gate and action.full_gate:
        save(action.full_gate, options.save_gate)
    show(
        options,
        lambda: _fields(action) | _moved_fields(action, code),
        lambda: [*_lines(action), *_moved_lines(action, code), *written],
    )
    return 0 if action else 1
