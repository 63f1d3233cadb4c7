"""Codewords and operators as QuTiP objects, and qubit Cliffords as Stim tableaux and circuits."""

from __future__ import annotations

import cmath
import math
import warnings
from typing import TYPE_CHECKING

from flint import fmpq

from lca_exact.codes.code import Code
from lca_exact.errors import InputError, LimitError, NotApplicableError, require
from lca_exact.exact import flint_matrices as fm
from lca_exact.exact.coerce import to_integer
from lca_exact.exact.inputs import DecimalNumber
from lca_exact.phase_space.gate import Gate, check_gate
from lca_exact.phase_space.operator import Operator
from lca_exact.states.finite_energy import FiniteEnergyCode
from lca_exact.states.fock import MOST_ENTRIES

if TYPE_CHECKING:
    import qutip
    import stim

_MOST_LOST_IN_SILENCE = 1e-6


def _warn_of_loss(weight: float, cutoff: int, state: str) -> None:
    if weight > _MOST_LOST_IN_SILENCE:
        message = f"a cutoff of {cutoff} Fock states loses a weight of {weight:.2g} from {state}; raise the cutoff"
        warnings.warn(message, RuntimeWarning, stacklevel=3)


def _coherent_weight_below(photons: float, cutoff: int) -> float:
    """The weight that a coherent state of this mean photon number has below the cutoff."""
    if not photons:
        return 1.0
    return math.fsum(math.exp(n * math.log(photons) - photons - math.lgamma(n + 1)) for n in range(cutoff))


def qutip_operator(operator: Operator, cutoff: int) -> qutip.Qobj:
    """The `operator` as a `Qobj` on the modes, each with `cutoff` Fock states, and then the qudits.

    It is right only on states that stay below the cutoff. If even the vacuum does not, a warning gives the weight lost.

    >>> qutip_operator(Operator(["1/2", 0, 1, 0], [3]), cutoff=20).dims
    [[20, 3], [20, 3]]
    """
    qutip = require("qutip", "qutip")
    if not isinstance(operator, Operator):
        raise InputError(f"an Operator is needed, not a {type(operator).__name__}")
    space, cutoff = operator.space, to_integer(cutoff, "the cutoff", 2)
    to_integer(cutoff ** (2 * space.modes) * math.prod(space.qudits), "the number of entries", most=MOST_ENTRIES)
    if operator.norm > 10**12:
        raise LimitError("the displacement is longer than 1e6·√(2π), far past any cutoff")
    shifts = [math.sqrt(math.pi) * float(shift) for shift in operator.shifts]
    alphas = [complex(*shifts[j :: space.modes]) for j in range(space.modes)]
    kept = math.prod(_coherent_weight_below(abs(alpha) ** 2, cutoff) for alpha in alphas)
    _warn_of_loss(1 - kept, cutoff, "the displaced vacuum")
    factors = [qutip.displace(cutoff, alpha).to("csr") for alpha in alphas]
    for c, x, z in zip(space.qudits, operator.x, operator.z):
        clock = [cmath.exp(2j * math.pi * (z * level % c) / c) for level in range(c)]
        step = qutip.qdiags([[1] * (c - x), [1] * x], [-x, c - x]) if x else qutip.qeye(c)
        factors.append((qutip.qdiags([clock], [0]) * step).to("csr"))
    turns = (operator.turns + space.weyl_phase(operator.powers)).mod_one()
    return cmath.exp(2j * math.pi * float(turns)) * qutip.tensor(factors or [qutip.qeye(1)])


def qutip_codewords(
    code: Code,
    delta: DecimalNumber,
    cutoff: int | None = None,
    *,
    normalization: str | None = None,
    encoder: Gate | None = None,
) -> list[qutip.Qobj]:
    """The finite-energy codewords as kets on the modes, each with `cutoff` Fock states, and then the qudits.

    They are not normalised again, so 1 − ket.norm()**2 is the weight lost, and a warning gives it if it is above 1e-6.
    The default cutoff loses under 1e-12. `delta`, `normalization` and `encoder` are as for `FiniteEnergyCode`.

    >>> from lca_exact.constructions import d4_gkp
    >>> [ket.dims[0] for ket in qutip_codewords(d4_gkp(), "0.6", 30)]
    [[30, 30], [30, 30]]
    """
    qutip = require("qutip", "qutip")
    finite = FiniteEnergyCode(code, delta, normalization=normalization, encoder=encoder)
    count = len(finite.all_labels())
    size = max(finite.words.fock_cutoff(1e-12), 2) if cutoff is None else to_integer(cutoff, "the cutoff", 2)
    dimensions = [size] * code.modes + list(code.qudits)
    to_integer(math.prod(dimensions) * count, "the number of amplitudes", most=MOST_ENTRIES)
    dims = [dimensions, [1] * len(dimensions)]
    kets = [qutip.Qobj(vector.reshape(-1, 1), dims=dims) for vector in finite.words.fock_vectors(size)]
    _warn_of_loss(max(1 - ket.norm() ** 2 for ket in kets), size, "a codeword")
    return kets


def stim_tableau(gate: Gate) -> stim.Tableau:
    """The qubit part of a `gate` as a `stim.Tableau`, signs included.

    >>> from lca_exact import clifford_gate
    >>> print(stim_tableau(clifford_gate("phase", [2])).x_output(0))
    +Y
    """
    stim = require("stim", "stim")
    count = len(check_gate(gate).source.qudits)
    if set(gate.source.qudits + gate.target.qudits) != {2}:
        raise NotApplicableError("Stim takes gates on qubits, and this gate has no qudits or has others")
    # On a qubit, W(1, 1) is Y.
    images = [
        stim.PauliString(("-" if image.turns else "+") + "".join("_XZY"[x + 2 * z] for x, z in zip(image.x, image.z)))
        for image in gate.images.operators()
    ]
    return stim.Tableau.from_conjugated_generators(xs=images[:count], zs=images[count:])


def stim_circuit(gate: Gate) -> stim.Circuit:
    """The qubit part of a `gate` as a `stim.Circuit` of H, S and CX.

    >>> from lca_exact import clifford_gate
    >>> print(stim_circuit(clifford_gate("sum 1 2", [2, 2])))
    CX 0 1
    """
    return stim_tableau(gate).to_circuit()


def gate_from_stim(tableau: stim.Tableau) -> Gate:
    """The gate of a Stim `tableau`.

    >>> import stim
    >>> gate_from_stim(stim.Tableau.from_named_gate("H")).v_dv.tolist()
    [[0, 1], [1, 0]]
    """
    if not isinstance(tableau, require("stim", "stim").Tableau):
        raise InputError(f"a stim.Tableau is needed, not a {type(tableau).__name__}")
    count = len(tableau)
    images = [output(j) for output in (tableau.x_output, tableau.z_output) for j in range(count)]
    columns = [[int(bit) for bits in image.to_numpy() for bit in bits] for image in images]
    phases = [fmpq(int(image.sign == -1), 2) for image in images]
    return Gate(v_dv=fm.from_columns(columns, 2 * count), qudits=[2] * count, phases=phases)
