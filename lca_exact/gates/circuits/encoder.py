"""Encoders, found backwards: free the qudits, bring the modes to a product of GKP codes, and set the phases."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import reduce
from math import prod
from typing import NamedTuple

from flint import fmpq, fmpz_mat

from lca_exact.codes.code import Code, check_code
from lca_exact.codes.labels import Label, to_labels
from lca_exact.codes.simple import product_of_simple
from lca_exact.codes.simple_parameters import embedded_operator
from lca_exact.constructions.concatenation import tensor_product
from lca_exact.errors import NotApplicableError
from lca_exact.exact import flint_matrices as fm
from lca_exact.exact.matrix import ExactMatrix
from lca_exact.exact.surd import ZERO, Surd
from lca_exact.gates.circuits.circuit import Circuit
from lca_exact.gates.circuits.decomposition import displacements, gate_circuit
from lca_exact.gates.circuits.disentangling import Disentangling
from lca_exact.gates.circuits.merging import merged
from lca_exact.gates.circuits.parts import CONDITIONAL, Input, Step, Wire
from lca_exact.gates.circuits.tableau import Tableau, confirm
from lca_exact.gates.equivalence import equivalent
from lca_exact.gates.logical_gates import synthesize_gate
from lca_exact.gates.standard_form import standard_form
from lca_exact.gates.torus_type import is_torus_type
from lca_exact.phase_space.gate import Gate
from lca_exact.phase_space.table import OperatorTable


def _word(code: Code, label: Label) -> Code:
    """The code whose one state is `codeword(code, label)`."""
    if factors := code.recognized_factors:
        readers = [(f.dimension, embedded_operator(factors, j, f.canonical_logicals[1])) for j, f in enumerate(factors)]
    else:
        readers = [(pair.dimension, pair.z) for pair in code.logicals]
    digits = to_labels(label, [size for size, _ in readers])
    fixed = [z.times_phase(fmpq(-digit, size)) for (size, z), digit in zip(readers, digits)]
    return Code.build(code.table + OperatorTable.of(code.space, fixed))


class _Reshaping(NamedTuple):
    """Gates that make a code from simple codes, and the code's generators that come from theirs."""

    steps: Sequence[Step]
    generators: OperatorTable


def _from_simple_codes(code: Code) -> _Reshaping:
    """For a torus-type code, and its logicals. If the simple codes have another register, there are no gates."""
    form = standard_form(code)
    product, gate = form.product, form.equivalence.gate
    if sorted(product.qudits) != sorted(code.qudits):
        return _Reshaping((), code.table)
    if product.qudits != code.qudits:
        left = list(form.factors)
        hosts = [left.pop([factor.c for factor in left].index(c)) for c in code.qudits]
        product = product_of_simple(hosts + left)
        gate = equivalent(product, code).gate
    assert gate is not None
    classes = code.logical_powers(gate.conjugated(product.logical_table)[0])
    if classes != fm.identity(classes.nrows()):
        gate @= synthesize_gate(product, Gate(v_dv=classes, qudits=code.logical_dimensions).inverse()).gate
    generators = gate.conjugated(product.table)[0]
    phases = code.group.phases_of(generators)
    assert phases is not None
    return _Reshaping(gate_circuit(gate).gates, generators.with_phases(phases))


def _without_qudits(code: Code, last: _Reshaping) -> Disentangling:
    """The code's logicals and then its stabilizers, after undoing these last gates and freeing the qudits."""
    count = len(code.logical_table)
    work = Disentangling(Tableau(code.logical_table + last.generators, range(count, count + len(last.generators))))
    work.undo(*reversed(last.steps))
    work.free_qudits()
    work.place_logicals([(j, count // 2 + j) for j in range(count // 2)], code.logical_dimensions)
    return work


def _rectangular_inputs(shifts: ExactMatrix, dimension: int) -> list[Input] | None:
    """A GKP code for each mode, if the lattice of these shifts, which encodes this dimension, is their product."""
    p, periods = shifts.shape[0] // 2, []
    for i in range(2 * p):
        if not (row := [entry for entry in shifts.take([i]).surds()[0] if entry]):
            return None
        ratios = [entry / row[0] for entry in row] if all(len(entry.terms) == 1 for entry in row) else []
        if not ratios or any(ratio.rational() is None for ratio in ratios):
            return None
        periods.append(abs(row[0]) * reduce(fmpq.gcd, (ratio.rational() for ratio in ratios), fmpq(0)))
    areas = [x * z for x, z in zip(periods, periods[p:])]
    if prod(areas, start=Surd.of(1)) != dimension:  # the product of the rows' lattices holds ours, and has this area
        return None
    return [Input(Wire("mode", i), (periods[i], periods[p + i]), int(areas[i].floor())) for i in range(p)]


def _balancing_squeezes(steps: Sequence[Step], modes: int) -> dict[int, Surd]:
    """Squeezes after which these gates stretch a mode's two quadratures alike, where a short exact one exists.

    The inputs then start rectangular, and the circuit as a whole squeezes less.
    """
    images = displacements(ExactMatrix.of(fm.identity(2 * modes)))
    images.run(steps)
    norms = [operator.norm for operator in images.table(range(2 * modes)).operators()]
    factors = {}
    for mode, (position, momentum) in enumerate(zip(norms, norms[modes:])):
        ratio = (momentum / position).rational() if len(position.terms) == 1 else None
        if ratio is not None and ratio.height_bits() <= 16 and not fmpq(1, 2) <= ratio <= 2:
            factors[mode] = Surd.of(ratio) ** fmpq(1, 4)
    return factors


def _mode_inputs(work: Disentangling, code: Code) -> list[Input]:
    """Undo the Gaussian gate that makes what is left from a GKP code on each mode."""
    tableau = work.tableau
    if not tableau.modes:
        return []
    rest = Code(tableau.vectors(tableau.stabilizers).shifts)
    if (inputs := _rectangular_inputs(rest.t_cv, rest.dimension)) is None:
        if rest.logical_dimensions == code.logical_dimensions:
            shifts = tableau.vectors(range(len(code.logical_table))).shifts
            logicals = OperatorTable(rest.space, shifts, fmpz_mat(0, shifts.shape[1]))
            rest = Code.build(rest.table, None, rest.group.with_logical_phases(logicals, code.logical_space.moduli))
        steps = _from_simple_codes(rest).steps
        work.undo(*reversed(steps))
        for mode, factor in _balancing_squeezes(steps, rest.modes).items():
            work.undo_on_modes("squeeze", (mode,), factor)
        inputs = _rectangular_inputs(tableau.vectors(tableau.stabilizers).shifts, rest.dimension)
    assert inputs is not None
    return inputs


def _set_phases(work: Disentangling, inputs: Sequence[Input], logical_count: int) -> None:
    """Undo the displacements after which the inputs' stabilizers, and if possible their X and Z, have no phase."""
    tableau, space = work.tableau, work.tableau.space
    code = Code.build(tableau.table(tableau.stabilizers), None, tableau.table(range(logical_count)))
    phases = code.group.phases_of(OperatorTable.of(space, [g for start in inputs for g in start.operators(space)]))
    confirm(phases is not None, "it starts from a product")
    assert phases is not None
    for n, start in enumerate(inputs):
        turns = [_centered(phase) for phase in phases[2 * n : 2 * n + 2]]
        if start.dimension > 1:  # X and Z are roots of the stabilizers, so their phases say more
            for side, pauli in enumerate(map(code.logical_action, start.operators(space, logical=True))):
                if not any(pauli.x) or not any(pauli.z):
                    turns[side] = _centered((-pauli.turns).mod_one().rational()) * start.dimension
        x, z = -turns[1] / start.steps[1], turns[0] / start.steps[0]
        if start.wire.kind == "mode":
            work.undo_on_modes("displace", (start.wire.index,), x, z)
        else:
            c = space.qudits[start.wire.index]
            work.undo_on_qudits("pauli", (start.wire.index,), int((x * c).floor()), int((z * c).floor()))


def _centered(phase: fmpq) -> fmpq:
    return phase - 1 if phase > fmpq(1, 2) else phase


def _without_idle_gates(inputs: list[Input], steps: Sequence[Step]) -> tuple[list[Input], list[Step]]:
    """A qudit in |0⟩ or |+⟩ needs no `multiply`, and for a `fourier` it can start in the other state."""
    fresh = {start.wire: n for n, start in enumerate(inputs) if start.wire.kind == "qudit" and 1 in start.steps}
    inputs, kept = list(inputs), []
    for step in steps:
        if step.name in ("fourier", "multiply") and (n := fresh.get(step.wires[0])) is not None:
            if step.name == "fourier":
                inputs[n] = replace(inputs[n], steps=(inputs[n].steps[1], inputs[n].steps[0]))
            continue
        kept.append(step)
        for wire in step.wires:
            fresh.pop(wire, None)
    return inputs, kept


def _checked(code: Code, inputs: Sequence[Input], steps: Sequence[Step]) -> list[Input]:
    """Carry the inputs' operators forwards. Returns the inputs with the logical Paulis that their own become."""
    space = code.space
    carriers = [start for start in inputs if start.dimension > 1]
    paulis = [operator for start in carriers for operator in start.operators(space, logical=True)]
    stabilizers = [operator for start in inputs for operator in start.operators(space)]
    tableau = Tableau(OperatorTable.of(space, paulis + stabilizers), range(len(paulis), len(paulis + stabilizers)))
    tableau.run(steps)
    # The inputs leave as many states as the code has, so a subgroup of the code's group is all of it.
    confirm(prod(start.dimension for start in inputs) == code.dimension, "it has as many input states as codewords")
    confirm(code.group.contains(tableau.table(tableau.stabilizers)), "it leads to the code's stabilizers")
    images = map(code.logical_action, tableau.table(range(len(paulis))).operators())
    return [replace(start, logicals=(next(images), next(images))) if start in carriers else start for start in inputs]


def encoder_circuit(code: Code, label: Label | None = None) -> Circuit:
    """A circuit that makes a `code` of full rank from a GKP state on each mode and a state of each qudit.

    Its `inputs` say which wires take the logical state. With a `label`, as for `codeword`, it prepares that word.

    >>> from lca_exact import simple_code
    >>> encoder_circuit(simple_code(2, 1)).gates
    (conditional_displacement(sqrt(2)/2, 0) on qudit 1, mode 1,)
    """
    if not check_code(code).group.has_full_rank:
        raise NotApplicableError("an encoder needs a code of full rank, and this one has logical modes or rotors")
    code = code if label is None else _word(code, label)
    work = _without_qudits(code, _Reshaping((), code.table))
    conditionals = sum(step.name == CONDITIONAL for step in work.undone)
    if conditionals > len(code.qudits) and is_torus_type(code):  # by way of simple codes, one for each qudit is enough
        work = _without_qudits(code, _from_simple_codes(code))
    inputs = _mode_inputs(work, code)
    for j, c in enumerate(code.qudits):
        x, z = work.periods(j)
        inputs.append(Input(Wire("qudit", j), (Surd.of(x), Surd.of(z)), x * z // c))
    _set_phases(work, inputs, len(code.logical_table))
    if work.ancillas:  # they end in GKP states of their own
        spares = [Code([[start.steps[0], ZERO], [ZERO, start.steps[1]]]) for start in work.ancillas]
        code = tensor_product(code, *spares)
    inputs, steps = _without_idle_gates(inputs, merged(work.steps, code.qudits))
    return Circuit(code.space, code.space, tuple(steps), tuple(_checked(code, inputs, steps)))
