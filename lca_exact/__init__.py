"""Exact algebra for hybrid oscillator-qudit stabilizer codes (LCA codes, arXiv:2508.04819), GKP codes included.

Names load on first use, so that a command pays only for what it needs.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from lca_exact import constructions
    from lca_exact.audit.report import audit_paper
    from lca_exact.codes.code import Code
    from lca_exact.codes.morita import morita_duality, torus_code
    from lca_exact.codes.simple import commutation_code, simple_code, simple_factors
    from lca_exact.decoding.batch import BatchDecoder
    from lca_exact.decoding.decoder import ClosestPointDecoder
    from lca_exact.decoding.rate_files import load_error_rates, save_error_rates
    from lca_exact.decoding.rates import error_rates
    from lca_exact.decoding.region_decoder import RegionDecoder
    from lca_exact.decoding.spectrum import logical_spectrum
    from lca_exact.distances.distance import distance, distance_profile, qudit_distance
    from lca_exact.distances.lengths import cell_volume, sensing_range, shortest_representative
    from lca_exact.errors import InputError, LCAError, NotApplicableError
    from lca_exact.exact.coerce import exact_matrix
    from lca_exact.exact.matrix import ExactMatrix
    from lca_exact.exports.arrays import to_numpy
    from lca_exact.exports.bosonic_circuits import circuit_to_bosonic_qiskit
    from lca_exact.exports.export import export, save
    from lca_exact.exports.qutip_circuits import circuit_to_qutip
    from lca_exact.exports.simulators import gate_from_stim, qutip_codewords, qutip_operator, stim_circuit, stim_tableau
    from lca_exact.exports.stim_circuits import circuit_to_stim
    from lca_exact.gates.circuits.circuit import Circuit
    from lca_exact.gates.circuits.decomposition import gate_circuit
    from lca_exact.gates.circuits.encoder import encoder_circuit
    from lca_exact.gates.circuits.syndrome import syndrome_circuit
    from lca_exact.gates.equivalence import equivalent
    from lca_exact.gates.logical_gates import automorphism_gate, gate_action, hadamard_gate, synthesize_gate
    from lca_exact.gates.passive.group import passive_gates
    from lca_exact.gates.standard_form import balance, standard_form
    from lca_exact.gates.synthesis import UndecidedError
    from lca_exact.gates.synthesis_obstructions import NoSuchGateError
    from lca_exact.gates.torus_type import is_torus_type, torus_basis
    from lca_exact.integer.bezout import bezout
    from lca_exact.integer.lattices import integer_kernel, lattice_basis, saturation, unimodular_completion
    from lca_exact.integer.pfaffian import pfaffian
    from lca_exact.integer.smith import alternating_smith
    from lca_exact.integer.split_orthogonal import SplitOrthogonal
    from lca_exact.phase_space.cliffords import clifford_gate
    from lca_exact.phase_space.conditional import ConditionalDisplacement
    from lca_exact.phase_space.gate import Gate, lift_symplectic
    from lca_exact.phase_space.operator import Operator
    from lca_exact.phase_space.space import PhaseSpace
    from lca_exact.plots.error_rates import plot_error_rates
    from lca_exact.plots.finite_energy import plot_infidelity, plot_wigner
    from lca_exact.plots.simple_codes import plot_cell, plot_combs, plot_fidelity
    from lca_exact.proofs.certificate import Certificate, verify
    from lca_exact.proofs.certify import certify
    from lca_exact.proofs.families import prove_family
    from lca_exact.proofs.gp_script import gp_script
    from lca_exact.proofs.rendering import render
    from lca_exact.proofs.standalone import checker_source
    from lca_exact.reading.code_files import load, read_code
    from lca_exact.reading.gate_files import load_gate
    from lca_exact.reading.matrix_files import load_matrix
    from lca_exact.records.optimizer import optimize
    from lca_exact.records.table import best_known
    from lca_exact.states.codewords import (
        codeword,
        dual_codeword,
        gkp_components,
        prepare_codeword,
        zak_cell,
        zak_reduce,
        zak_state,
    )
    from lca_exact.states.discrete_zak import discrete_zak_state
    from lca_exact.states.finite_energy import FiniteEnergyCode
    from lca_exact.states.recovery import recovery_fidelity
    from lca_exact.sweeps.run import sweep

__version__ = "0.1.0"
__all__ = [
    "BatchDecoder",
    "Certificate",
    "Circuit",
    "ClosestPointDecoder",
    "Code",
    "ConditionalDisplacement",
    "ExactMatrix",
    "FiniteEnergyCode",
    "Gate",
    "InputError",
    "LCAError",
    "NoSuchGateError",
    "NotApplicableError",
    "Operator",
    "PhaseSpace",
    "RegionDecoder",
    "SplitOrthogonal",
    "UndecidedError",
    "alternating_smith",
    "audit_paper",
    "automorphism_gate",
    "balance",
    "best_known",
    "bezout",
    "cell_volume",
    "certify",
    "checker_source",
    "circuit_to_bosonic_qiskit",
    "circuit_to_qutip",
    "circuit_to_stim",
    "clifford_gate",
    "codeword",
    "commutation_code",
    "constructions",
    "discrete_zak_state",
    "distance",
    "distance_profile",
    "dual_codeword",
    "encoder_circuit",
    "equivalent",
    "error_rates",
    "exact_matrix",
    "export",
    "gate_action",
    "gate_circuit",
    "gate_from_stim",
    "gkp_components",
    "gp_script",
    "hadamard_gate",
    "integer_kernel",
    "is_torus_type",
    "lattice_basis",
    "lift_symplectic",
    "load",
    "load_error_rates",
    "load_gate",
    "load_matrix",
    "logical_spectrum",
    "morita_duality",
    "optimize",
    "passive_gates",
    "pfaffian",
    "plot_cell",
    "plot_combs",
    "plot_error_rates",
    "plot_fidelity",
    "plot_infidelity",
    "plot_wigner",
    "prepare_codeword",
    "prove_family",
    "qudit_distance",
    "qutip_codewords",
    "qutip_operator",
    "read_code",
    "recovery_fidelity",
    "render",
    "saturation",
    "save",
    "save_error_rates",
    "sensing_range",
    "shortest_representative",
    "simple_code",
    "simple_factors",
    "standard_form",
    "stim_circuit",
    "stim_tableau",
    "sweep",
    "syndrome_circuit",
    "synthesize_gate",
    "to_numpy",
    "torus_basis",
    "torus_code",
    "unimodular_completion",
    "verify",
    "zak_cell",
    "zak_reduce",
    "zak_state",
]
_HOMES = {
    "audit.report": "audit_paper",
    "codes.code": "Code",
    "decoding.batch": "BatchDecoder",
    "decoding.rate_files": "load_error_rates save_error_rates",
    "decoding.rates": "error_rates",
    "decoding.spectrum": "logical_spectrum",
    "plots.error_rates": "plot_error_rates",
    "decoding.decoder": "ClosestPointDecoder",
    "distances.distance": "distance distance_profile qudit_distance",
    "distances.lengths": "cell_volume sensing_range shortest_representative",
    "gates.equivalence": "equivalent",
    "gates.logical_gates": "automorphism_gate gate_action hadamard_gate synthesize_gate",
    "codes.morita": "morita_duality torus_code",
    "decoding.region_decoder": "RegionDecoder",
    "codes.simple": "commutation_code simple_code simple_factors",
    "gates.standard_form": "balance standard_form",
    "gates.synthesis": "UndecidedError",
    "gates.synthesis_obstructions": "NoSuchGateError",
    "gates.torus_type": "is_torus_type torus_basis",
    "errors": "InputError LCAError NotApplicableError",
    "exact.coerce": "exact_matrix",
    "exact.matrix": "ExactMatrix",
    "exports.arrays": "to_numpy",
    "reading.code_files": "load read_code",
    "exports.export": "export save",
    "reading.gate_files": "load_gate",
    "reading.matrix_files": "load_matrix",
    "plots.finite_energy": "plot_infidelity plot_wigner",
    "plots.simple_codes": "plot_cell plot_combs plot_fidelity",
    "exports.simulators": "gate_from_stim qutip_codewords qutip_operator stim_circuit stim_tableau",
    "integer.bezout": "bezout",
    "integer.lattices": "integer_kernel lattice_basis saturation unimodular_completion",
    "integer.pfaffian": "pfaffian",
    "integer.smith": "alternating_smith",
    "integer.split_orthogonal": "SplitOrthogonal",
    "phase_space.cliffords": "clifford_gate",
    "phase_space.conditional": "ConditionalDisplacement",
    "phase_space.gate": "Gate lift_symplectic",
    "phase_space.operator": "Operator",
    "phase_space.space": "PhaseSpace",
    "proofs.certificate": "Certificate verify",
    "proofs.certify": "certify",
    "proofs.families": "prove_family",
    "proofs.gp_script": "gp_script",
    "proofs.rendering": "render",
    "proofs.standalone": "checker_source",
    "states.codewords": "codeword dual_codeword gkp_components prepare_codeword zak_cell zak_reduce zak_state",
    "states.discrete_zak": "discrete_zak_state",
    "states.finite_energy": "FiniteEnergyCode",
    "states.recovery": "recovery_fidelity",
    "gates.circuits.circuit": "Circuit",
    "gates.circuits.decomposition": "gate_circuit",
    "gates.circuits.encoder": "encoder_circuit",
    "gates.circuits.syndrome": "syndrome_circuit",
    "gates.passive.group": "passive_gates",
    "exports.qutip_circuits": "circuit_to_qutip",
    "exports.stim_circuits": "circuit_to_stim",
    "exports.bosonic_circuits": "circuit_to_bosonic_qiskit",
    "sweeps.run": "sweep",
    "records.optimizer": "optimize",
    "records.table": "best_known",
}


def __getattr__(name: str) -> Any:
    if name == "constructions":
        return importlib.import_module("lca_exact.constructions")
    for home, names in _HOMES.items():
        if name in names.split():
            globals()[name] = getattr(importlib.import_module(f"lca_exact.{home}"), name)
            return globals()[name]
    raise AttributeError(f"module 'lca_exact' has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
