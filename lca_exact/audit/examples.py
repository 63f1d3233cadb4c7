"""Section IX: examples."""

from __future__ import annotations

from itertools import product

from flint import fmpz_mat

from lca_exact import constructions
from lca_exact.audit.claim import CONVENTION, ERROR, FALSE, Refutation, Section, expect
from lca_exact.codes.morita import MoritaDuality, torus_code
from lca_exact.codes.simple import simple_code
from lca_exact.constructions import concatenate, encode_in_gkp, qudit_code
from lca_exact.distances.distance import distance
from lca_exact.exact import flint_matrices as fm
from lca_exact.gates.torus_type import is_torus_type
from lca_exact.integer.lattices import split_kernel
from lca_exact.phase_space.gate import Gate
from lca_exact.phase_space.pauli_strings import to_pauli

section = Section()
_FIVE_QUDITS = [[(n - j) % 5 for n in range(5)] for j in range(4)]
_PRINTED_E8 = fmpz_mat(
    [
        [2, 1, 0, 1, 1, 0, 0, 0],
        [1, 2, 1, 0, 0, 1, 0, 0],
        [0, 1, 2, -1, 0, 0, 1, 0],
        [1, 0, -1, 2, 0, 0, 0, 1],
        [1, 0, 0, 0, 2, -1, 0, -1],
        [0, 1, 0, 0, -1, 2, -1, 0],
        [0, 0, 1, 0, 0, -1, 2, 1],
        [0, 0, 0, 1, -1, 0, 1, 2],
    ]
)
_INDEX_THREE = [[0, 1, 1, 1, 0, 0], [1, 0, 1, 1, 0, 0], [1, 1, 0, 1, 0, 0], [1, 1, 1, 0, 0, 0]]


def _five_qudit_checks() -> list[str]:
    return [" ".join(("X", "Z", "Z^-1", "X^-1", "I")[n] for n in row) for row in _FIVE_QUDITS]


@section.claim("Sec. IX, Hybrid concatenation", kind=CONVENTION)
def some_qudits_into_modes() -> str:
    """Encoding any qudits of a stabilizer code in GKP modes gives a hybrid code, but not always a (Θ, Z) code."""
    codes = [encode_in_gkp(qudit_code(_five_qudit_checks()), range(count)) for count in range(1, 6)]
    expect([(code.dimension, is_torus_type(code)) for code in codes] == [(2, count >= 3) for count in range(1, 6)])
    return "the five-qubit code with 1 to 5 qubits encoded; it is of torus type from 3 on"


@section.claim("Sec. IX, Hybrid concatenation")
def each_qudit_into_an_lca_code() -> str:
    """Each d-level qudit of a stabilizer code can be encoded in a (c, d) code. For c = 1 this is GKP concatenation."""
    for c, d in ((1, 2), (3, 2), (2, 3), (5, 3)):
        outer = qudit_code(_five_qudit_checks(), d)
        code = concatenate(outer, simple_code(c, d))
        expect(
            code.dimension == d and distance(code).squared * d == 3 * c and (c > 1 or code == encode_in_gkp(outer)),
            (c, d),
        )
    return "the five-qubit and five-qutrit codes, whose squared distance is 3c/d"


@section.claim("Sec. IX, Logical-mode encodings")
def logical_mode() -> str:
    """An LCA state beside a free mode, after a two-mode Gaussian gate, encodes one mode."""
    for c, gain in product((2, 3, 4), (2, "3/2")):
        code = constructions.logical_mode_code(c, gain)
        expect((code.dimension, code.logical_modes, code.logical_rotors) == (1, 1, 0), (c, gain))
    return "c = 2, 3, 4 with two-mode squeezing at two gains"


@section.claim("Sec. IX, Eqs. (100), (101)")
def integer_symplectic_matrices() -> str:
    """M ⊕ M is Gaussian-Clifford for any c, for both printed block forms and for E₈, which can also be Q and R."""
    a, b, one, zero = fmpz_mat([[2, 1], [1, 1]]), fmpz_mat([[1, 3], [3, -2]]), fm.identity(2), fmpz_mat(2, 2)
    blocks = [(a, zero, zero, fmpz_mat([[1, -1], [-1, 2]])), (one, b, zero, one)]
    for m, c in product([*(fm.above(fm.beside(*x[:2]), fm.beside(*x[2:])) for x in blocks), _PRINTED_E8], range(2, 7)):
        count = m.nrows() // 2
        expect(simple_code([c] * count, c - 1).transformed(Gate(m, m, [c] * count)).dimension == (c - 1) ** count, c)
    z = fm.paired([-2] * 4) / 3
    expect(torus_code(0 * z, z, q=_PRINTED_E8, r=_PRINTED_E8).dimension == 16)
    return "c = 2 to 6"


@section.claim("Sec. IX, Eq. (101)", kind=CONVENTION)
def e8_and_leech() -> str:
    """E₈ and Leech have integer symplectic matrices.

    These are Gram matrices: as M ⊕ M they leave the distance alone.
    """
    expect(constructions.e8_matrix() == _PRINTED_E8)
    for gram, minimum in ((_PRINTED_E8, 2), (constructions.leech_matrix().as_integers(), 4)):
        # An even unimodular lattice is E₈ in dimension 8, and Leech in dimension 24 if its minimum is 4.
        expect(gram.det() == 1 and all(gram[i, i] % 2 == 0 for i in range(gram.nrows())))
        expect(distance(constructions.lattice_code(gram, 3, 2)).squared * 2 == 3 * minimum)
        expect(distance(constructions.symplectic_matrix_code(gram, 3, 2)).squared * 2 == 3)
    return "(3, 2) blocks: the squared distance is 3/2 with M ⊕ M, and 3 and 6 on the lattices themselves"


@section.claim("Sec. IX, Fig. 5")
def e8_circuit() -> str:
    """The drawn circuit is the E₈ matrix mod 2, and up to signs maps X to XZX and Z to ZXZ around each qubit."""
    gate = constructions.e8_circuit()
    expect(gate.v_dv == Gate(v_dv=_PRINTED_E8, qudits=[2] * 4).v_dv)
    for j, (outer, inner) in product(range(4), (("X", "Z"), ("Z", "X"))):
        image = to_pauli(f"{outer}{(j - 1) % 4 + 1} {inner}{j + 1} {outer}{(j + 1) % 4 + 1}", gate.source)
        expect(gate(to_pauli(f"{outer}{j + 1}", gate.source)).without_phase() == image, j)
    return "all eight Paulis"


@section.claim("Sec. IX, above Eq. (102)", FALSE, ERROR)
def binary_codes() -> Refutation:
    """Binary rows that are independent mod 2 can be padded to a unimodular matrix R."""
    rows = fmpz_mat(_INDEX_THREE)
    expect(abs((rows * split_kernel(rows).image).det()) == 3)
    for generator in (rows, fmpz_mat([[1, 1, 0, 1], [0, 1, 1, 1]])):
        code = constructions.binary_code(generator)
        expect(isinstance(code.origin, MoritaDuality) and code.space.modulo(code.table.powers) == generator)
    return Refutation(
        "the rows 011100, 101100, 110100, 111000 span a sublattice of index 3 in their saturation",
        "some integer rows that equal them mod 2 can, and the printed Θ then gives a code; "
        "checked there and on a 2 × 4 matrix",
    )
