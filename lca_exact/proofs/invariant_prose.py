"""The invariants that tell two codes apart, in words."""

INVARIANTS = {
    "modes": "the number of modes",
    "logical_modes": "the number of logical modes",
    "logical_rotors": "the number of logical rotors",
    "logical_dimensions": "the invariant factors of the logical group",
    "register": r"the invariant factors of $\bigoplus_j \mathbb Z_{c_j}$",
    "mode_form": r"the alternating Smith invariants of $T_{\mathrm{cv}}^{\mathsf T} J_{\mathrm{cv}} T_{\mathrm{cv}}$",
    "qudit_parts": "the invariant factors of the Paulis modulo the qudit parts of the stabilizers",
}
