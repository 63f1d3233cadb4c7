"""Syndrome circuits: each generator g is applied n times, where an ancilla is in a superposition of all n.

For a g with a displacement, the ancilla is a GKP state and n counts its teeth, as in Steane's scheme; the eigenvalue of
g then shifts its momentum. For a Pauli g, the ancilla is a qudit whose dimension is the order of g.
"""

from __future__ import annotations

from collections.abc import Sequence
from math import gcd, lcm

from flint import fmpq

from lca_exact.codes.code import Code, check_code
from lca_exact.exact.coerce import to_integer, to_list
from lca_exact.exact.surd import ZERO, Surd
from lca_exact.gates.circuits.circuit import Circuit
from lca_exact.gates.circuits.elimination import Elimination
from lca_exact.gates.circuits.merging import merged
from lca_exact.gates.circuits.parts import CONDITIONAL, Input, Readout, Step, Wire
from lca_exact.gates.circuits.tableau import Tableau, confirm
from lca_exact.phase_space.operator import Operator
from lca_exact.phase_space.space import PhaseSpace
from lca_exact.phase_space.table import OperatorTable


def _widened(operator: Operator, space: PhaseSpace) -> Operator:
    """The operator on a space with ancillas."""
    p, own = operator.space.modes, operator.shifts
    modes, qudits = [ZERO] * (space.modes - p), [0] * (len(space.qudits) - len(operator.x))
    shifts, powers = [*own[:p], *modes, *own[p:], *modes], [*operator.x, *qudits, *operator.z, *qudits]
    return Operator.build(space, shifts, powers, operator.turns)


def _through_mode(generator: Operator, ancilla: int, period: Surd) -> list[Step]:
    """g^n where the ancilla's position is n·period."""
    p, steps, per_tooth, overlap = generator.space.modes, [], 1 / period, ZERO
    for i in range(p):
        position, momentum = (shift * per_tooth for shift in generator.shifts[i::p])
        steps += [Step(name, (ancilla, i), (), (t,)) for name, t in (("sum", position), ("cz", momentum)) if t]
        overlap += position * momentum
    if overlap:  # one shift after the other is W of both only up to a phase that is quadratic in n
        steps.append(Step("shear", (ancilla,), (), (-overlap,)))
    turns = generator.turns + generator.space.weyl_phase(generator.powers)
    for j, (x, z, c) in enumerate(zip(generator.x, generator.z, generator.space.qudits)):
        if not x and not z:
            continue
        # Z^z·X^x is a power of Z between two Clifford gates, and Z kicks the ancilla by an amount for each level.
        alone = PhaseSpace(0, [c])
        local = Elimination(Tableau(OperatorTable.of(alone, [Operator.on(alone, x=x, z=z)])))
        if x:
            local.turn_to_x(0, 0)
            local.clear_by_x(0, 0, ())
            local.undo_on_qudits("fourier", (0,))
        [diagonal] = local.tableau.table([0]).operators()
        power = diagonal.z[0] - c * (2 * diagonal.z[0] > c)
        turns += diagonal.turns
        before = [inverse for step in local.undone for inverse in step.inverse((c,))]
        steps += [Step(step.name, (), (j,), step.amounts) for step in before]
        steps.append(Step(CONDITIONAL, (ancilla,), (j,), (ZERO, per_tooth * fmpq(power, c))))
        steps += [Step(step.name, (), (j,), step.amounts) for step in local.steps]
    if turns := turns.mod_one():
        steps.append(Step("displace", (ancilla,), (), (ZERO, turns * per_tooth)))
    return steps


def _through_qudit(generator: Operator, ancilla: int, space: PhaseSpace) -> list[Step]:
    """g^n where the ancilla's level is n, and then the Fourier gate that turns the eigenvalue into a level."""
    order = space.qudits[ancilla]
    stepping = Wire("qudit", ancilla).operator(space, x=Surd.of(1)) * _widened(generator, space)
    work = Elimination(Tableau(OperatorTable.of(space, [stepping])))
    work.clear_by_x(0, ancilla, range(len(generator.x))[::-1])
    [phase] = work.tableau.table([0]).phases
    work.undo_on_qudits("pauli", (ancilla,), 0, int(phase * order))
    return [*work.steps, Step("fourier", (), (ancilla,))]


def _check(code: Code, circuit: Circuit) -> None:
    """On any state, each outcome is its generator's eigenvalue, and what commutes with the generators is unchanged."""
    space = circuit.space
    combs, given, wanted = [], [], []
    for start, readout in zip(circuit.inputs, circuit.readouts):
        step, comb = start.operators(space)
        combs.append(comb)
        # The generator has the eigenvalue exp(−2πi·syndrome), and so must what is measured.
        if start.wire.kind == "mode":
            measured = start.wire.operator(space, x=readout.scale)
        else:
            measured = start.wire.operator(space, z=-readout.scale * space.qudits[start.wire.index])
        given.append(_widened(code.stabilizers[readout.generator], space) * step.inverse())
        wanted.append(measured)
    kept = [_widened(operator, space) for operator in (*code.stabilizers, *code.logical_table.operators())]
    tableau = Tableau(OperatorTable.of(space, combs + given + kept), range(len(combs)))
    tableau.run(circuit.gates)
    images = tableau.table(range(len(combs + given + kept))).operators()
    teeth = {space.modes + start.wire.index: start.steps[0] for start in circuit.inputs if start.wire.kind == "mode"}
    confirm(list(images[: len(combs)]) == combs, "the ancillas keep their teeth")
    for image, goal in zip(images[len(combs) :], wanted + kept):
        rest = image * goal.inverse()  # it may kick an ancilla by whole periods, which its teeth do not feel
        kicks = (i in teeth and not (shift * teeth[i]).mod_one() for i, shift in enumerate(rest.shifts) if shift)
        confirm(all(kicks) and not any(rest.powers) and not rest.turns, "it measures the generators, and only those")


def syndrome_circuit(code: Code, generators: Sequence[int] | None = None) -> Circuit:
    """A circuit that measures `code.stabilizers`, or those at the positions in `generators`, each through an ancilla.

    >>> from lca_exact import simple_code
    >>> syndrome_circuit(simple_code(3, 2), [1]).readouts
    (syndrome 2 = (-sqrt(6)/3)·(momentum of mode 2) mod 1,)
    """
    count = len(check_code(code).stabilizers)
    listed = range(count) if generators is None else to_list(generators, "the generators")
    modes, qudits, inputs, readouts = code.modes, list(code.qudits), [], []
    for n in (to_integer(entry, "a generator's position", 0, count - 1) for entry in listed):
        generator = code.stabilizers[n]
        if any(generator.shifts):  # with its largest shift as the period, the strongest coupling is 1
            period = max(map(abs, generator.shifts))
            period = period if len(period.terms) == 1 else Surd.of(period.floor() + 1)
            inputs.append(Input(Wire("mode", modes), (period, 1 / period)))
            readouts.append(Readout(n, inputs[-1].wire, -period))
            modes += 1
        elif not generator.is_scalar:
            order = lcm(*(c // gcd(x, z, c) for x, z, c in zip(generator.x, generator.z, code.qudits)))
            inputs.append(Input(Wire("qudit", len(qudits)), (Surd.of(1), Surd.of(order))))
            readouts.append(Readout(n, inputs[-1].wire, Surd.of(fmpq(1, order))))
            qudits.append(order)
    space, steps = PhaseSpace(modes, qudits), []
    for start, readout in zip(inputs, readouts):
        generator = code.stabilizers[readout.generator]
        if start.wire.kind == "mode":
            steps += _through_mode(generator, start.wire.index, start.steps[0])
        else:
            steps += _through_qudit(generator, start.wire.index, space)
    circuit = Circuit(space, space, tuple(merged(steps, space.qudits)), tuple(inputs), tuple(readouts))
    _check(code, circuit)
    return circuit
