"""Any Gaussian-Clifford gate as a circuit of elementary gates."""

from __future__ import annotations

from flint import fmpz_mat

from lca_exact.exact import flint_matrices as fm
from lca_exact.exact.matrix import ExactMatrix
from lca_exact.gates.circuits.circuit import Circuit
from lca_exact.gates.circuits.elimination import Elimination
from lca_exact.gates.circuits.merging import merged
from lca_exact.gates.circuits.parts import Step
from lca_exact.gates.circuits.tableau import Tableau, confirm
from lca_exact.phase_space.gate import Gate, check_gate
from lca_exact.phase_space.space import PhaseSpace
from lca_exact.phase_space.table import OperatorTable


def displacements(matrix: ExactMatrix) -> Tableau:
    """The columns of a matrix, as operators on modes."""
    size = matrix.shape[0]
    return Tableau(OperatorTable(PhaseSpace(size // 2), matrix, fmpz_mat(0, size)))


def _mode_steps(gate: Gate) -> list[Step]:
    p = gate.source.modes
    elimination = Elimination(displacements(gate.v_cv))
    elimination.reduce_modes()
    shifts = [(i, gate.offset[i::p]) for i in range(p)]
    steps = merged(elimination.steps, ()) + [Step("displace", (i,), (), shift) for i, shift in shifts if any(shift)]
    check = displacements(ExactMatrix.of(fm.identity(2 * p)))
    check.run(steps)
    confirm(check.vectors(range(2 * p)).shifts == gate.v_cv, "it has the gate's matrix on the modes")
    wanted = displacements(gate.v_cv).pairings(dict(enumerate(gate.offset)))
    confirm(all(check.turns[n] == -pairing for n, pairing in wanted.items()), "it has the gate's shift")
    return steps


def _paulis(qudits: tuple[int, ...], powers: fmpz_mat) -> OperatorTable:
    return OperatorTable(PhaseSpace(0, qudits), ExactMatrix((0, powers.ncols())), powers)


def _qudit_steps(gate: Gate) -> list[Step]:
    source, target = gate.source.qudits, gate.target.qudits
    images = _paulis(target, gate.images.powers).with_phases(gate.images.phases)
    steps, own_images = [], images
    if source != target:  # relabel the levels first; what remains is a gate on the new register
        steps.append(Step("regroup", (), tuple(range(len(target))), target))
        back = Tableau(_paulis(target, fm.identity(2 * len(target))))
        back.run([Step("regroup", amounts=source)])
        preimages = back.table(range(2 * len(target)))
        own_images = Gate.build(preimages.space, ExactMatrix((0, 0)), images, ()).conjugate_table(preimages)
    elimination = Elimination(Tableau(own_images))
    elimination.reduce_qudits()
    steps += merged(elimination.steps, target)
    check = Tableau(_paulis(source, fm.identity(2 * len(source))))
    check.run(steps)
    confirm(check.table(range(2 * len(source))) == images, "it has the gate's tableau on the qudits")
    return steps


def gate_circuit(gate: Gate) -> Circuit:
    """A circuit that is exactly the `gate`, up to a global phase. At most 2p² + 6p of its gates act on the p modes.

    >>> from lca_exact import hadamard_gate, simple_code
    >>> gate_circuit(hadamard_gate(simple_code(2, 1)).full_gate).gates
    (fourier on mode 1, fourier on qudit 1)
    """
    return Circuit(check_gate(gate).source, gate.target, (*_mode_steps(gate), *_qudit_steps(gate)))
