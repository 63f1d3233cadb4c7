"""Named families of codes. Each is a thin constructor over the one code class."""

from __future__ import annotations

from flint import fmpq, fmpz_mat, nmod_mat

from lca_exact.codes.code import Code
from lca_exact.codes.morita import torus_code
from lca_exact.codes.simple import simple_code
from lca_exact.constructions.concatenation import encode_in_gkp, tensor_product
from lca_exact.constructions.symplectic_lattices import E8_CIRCUIT, e8_matrix, gram_root, leech_matrix
from lca_exact.errors import InputError
from lca_exact.exact import flint_matrices as fm
from lca_exact.exact.coerce import first_entry, integer_matrix, to_integer, to_surd
from lca_exact.exact.inputs import DecimalNumber, MatrixLike
from lca_exact.exact.matrix import ExactMatrix
from lca_exact.exact.surd import Number, Surd
from lca_exact.integer.lattices import split_kernel, unimodular_completion
from lca_exact.phase_space.cliffords import clifford_gate
from lca_exact.phase_space.gate import Gate, symplectic_matrix
from lca_exact.phase_space.operator import Operator
from lca_exact.phase_space.space import PhaseSpace
from lca_exact.phase_space.table import OperatorTable


def _blocks(modes: int, c: int, d: int, theta: int) -> Code:
    """So many copies of one simple code."""
    return simple_code([to_integer(c, "c")] * modes, to_integer(d, "d"), to_integer(theta, "theta"))


def square_gkp(dimension: int = 2) -> Code:
    """The square GKP code of this logical `dimension`.

    >>> square_gkp(3)
    <Code: dimension 3 in 1 mode and no qudits>
    """
    return simple_code(1, to_integer(dimension, "the dimension", 1))


def rectangular_gkp(aspect: DecimalNumber, dimension: int = 2) -> Code:
    """The GKP code of this `dimension` whose position spacing is `aspect` times its momentum spacing.

    >>> rectangular_gkp(2).t_cv
    [[2, 0],
     [0, 1]]
    """
    if (ratio := to_surd(aspect, "the aspect", decimals=True)) <= 0:
        raise InputError("the aspect must be positive")
    return square_gkp(dimension).transformed(Gate(ExactMatrix.diagonal([ratio.sqrt(), 1 / ratio.sqrt()])))


def hexagonal_gkp(dimension: int = 2) -> Code:
    """The hexagonal GKP code of this logical `dimension`.

    >>> from lca_exact import distance
    >>> distance(hexagonal_gkp()).squared
    sqrt(3)/3
    """
    gram = ExactMatrix.of(fmpz_mat([[2, 1], [1, 2]])) * (1 / Surd.of(3).sqrt())
    return square_gkp(dimension).transformed(Gate(gram_root(gram)))


def d4_gkp() -> Code:
    """The two-mode GKP qubit whose stabilizers form the D₄ lattice (Royer, Singh and Girvin, 2022).

    >>> from lca_exact import distance
    >>> distance(d4_gkp()).squared
    1
    """
    return Code([[1, 0, -1, 0], [0, -1, 1, 0], [0, 1, 0, -1], [0, 1, 0, 1]], layout="rows")


def tesseract_gkp() -> Code:
    """The two-mode GKP qubit whose stabilizers form a hypercubic lattice (Royer, Singh and Girvin, 2022).

    >>> from lca_exact import distance
    >>> distance(tesseract_gkp()).squared
    sqrt(2)/2
    """
    half = Surd.of(fmpq(1, 2)).sqrt()
    rows: list[list[Number]] = [[half, half, 0, 0], [half, -half, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]]
    return Code(ExactMatrix.from_rows(rows, 4) * Surd.of(2) ** fmpq(1, 4), layout="rows")


def surface_gkp(distance: int = 3) -> Code:
    """The rotated surface code of this `distance`, on distance² square GKP qubits that are listed row by row.

    >>> surface_gkp(3)
    <Code: dimension 2 in 9 modes and no qudits>
    """
    size = to_integer(distance, "the distance", 1, 35)
    space = PhaseSpace(0, [2] * size**2)

    def pauli(sites: list[tuple[int, int]], is_z: bool) -> Operator:
        inside = [row * size + column for row, column in sites if 0 <= row < size and 0 <= column < size]
        chosen = {qubit + size**2 if is_z else qubit for qubit in inside}
        return Operator.build(space, (), [int(j in chosen) for j in range(2 * size**2)])

    checks = []
    for row in range(-1, size):
        for column in range(-1, size):
            is_z = (row + column) % 2 == 1
            if 0 <= (row if is_z else column) < size - 1:  # X checks reach past the top and bottom, Z past the sides
                checks.append(pauli([(row + i, column + j) for i in (0, 1) for j in (0, 1)], is_z))
    logicals = [pauli([(j, 0) for j in range(size)], False), pauli([(0, j) for j in range(size)], True)]
    return encode_in_gkp(Code.build(OperatorTable.of(space, checks), None, OperatorTable.of(space, logicals)))


def symplectic_matrix_code(matrix: MatrixLike, c: int, d: int, theta: int = 0, order: str = "qqpp") -> Code:
    """Copies of the simple code (`c`, `d`, `theta`) after the gate M ⊕ M.

    `matrix` is M, which is integer and symplectic in the `order` "qqpp" or "qpqp".

    >>> symplectic_matrix_code([[1, 1], [0, 1]], 3, 2)
    <Code: dimension 2 in 1 mode and a qudit of dimension 3>
    """
    integers = integer_matrix(symplectic_matrix(matrix, "the matrix", order), "the matrix")
    blocks = _blocks(integers.nrows() // 2, c, d, theta)

    def moved(table: OperatorTable) -> OperatorTable:
        powers = integers * table.powers if blocks.qudits else table.powers
        return OperatorTable(table.space, ExactMatrix.of(integers) @ table.shifts, powers)

    # M keeps J exactly, so the generators M·T can keep the phase 0.
    code = Code.build(moved(blocks.table))
    logicals = code.group.with_logical_phases(moved(blocks.logical_table), blocks.logical_space.moduli)
    return Code.build(code.table, None, logicals)


def e8_matrix_code(c: int = 3, d: int = 2, theta: int = 0) -> Code:
    """Four simple codes (`c`, `d`, `theta`) after the E₈ matrix as M ⊕ M, which keeps the distance of one.

    >>> from lca_exact import distance
    >>> distance(e8_matrix_code()).squared
    Fraction(3, 2)
    """
    return symplectic_matrix_code(e8_matrix(), c, d, theta)


def e8_circuit() -> Gate:
    """The four-qubit circuit whose matrix is the E₈ matrix mod 2: a ring of CZ, four Hadamards, and the ring again.

    >>> e8_circuit().v_dv.tolist()[0] == [entry % 2 for entry in e8_matrix().tolist()[0]]
    True
    """
    return clifford_gate(E8_CIRCUIT, [2] * 4)


def lattice_code(gram: MatrixLike, c: int, d: int, theta: int = 0, order: str = "qqpp") -> Code:
    """Copies of the simple code (`c`, `d`, `theta`), reshaped into a lattice by a Gaussian gate.

    `gram` is the lattice's Gram matrix, which must be symplectic in the `order` "qqpp" or "qpqp".

    >>> from lca_exact import distance
    >>> hexagonal = [["2/sqrt(3)", "1/sqrt(3)"], ["1/sqrt(3)", "2/sqrt(3)"]]
    >>> distance(lattice_code(hexagonal, 3, 2)).squared
    sqrt(3)
    """
    v_cv = gram_root(gram, order)
    blocks = _blocks(v_cv.shape[0] // 2, c, d, theta)
    return blocks.transformed(Gate(v_cv, qudits=blocks.qudits))


def e8_lattice_code(c: int = 3, d: int = 2, theta: int = 0) -> Code:
    """Four simple codes (`c`, `d`, `theta`) on the E₈ lattice, with twice the squared distance of one.

    >>> from lca_exact import distance
    >>> distance(e8_lattice_code()).squared
    3
    """
    return lattice_code(e8_matrix(), c, d, theta)


def leech_lattice_code(c: int = 3, d: int = 2, theta: int = 0) -> Code:
    """Twelve simple codes (`c`, `d`, `theta`) on the Leech lattice, with four times the squared distance of one.

    >>> leech_lattice_code().dimension
    4096
    """
    return lattice_code(leech_matrix(), c, d, theta)


def _primitive_lift(rows: fmpz_mat) -> fmpz_mat:
    """Rows equal to these mod 2 that begin a unimodular matrix. The rows themselves need not."""
    if abs((rows * split_kernel(rows).image).det()) == 1:
        return rows
    # Mod 2 the rows are L·U, with L a permuted unit triangle and U an echelon form. The product of these 0/1
    # matrices over the integers is primitive, since both have ones for pivots.
    left, factors, echelon = rows.tolist(), [], []
    while (j := next((j for j in range(rows.ncols()) if any(row[j] for row in left)), None)) is not None:
        factors.append([row[j] for row in left])
        echelon.append(next(row for row in left if row[j]))
        left = [[(a + row[j] * b) % 2 for a, b in zip(row, echelon[-1])] for row in left]
    return fm.from_columns(factors, rows.nrows()) * fmpz_mat(echelon)


def binary_code(generator: MatrixLike, theta: MatrixLike | None = None) -> Code:
    """The code on p modes and k qubits whose T_dv is a 2k × 2p binary `generator` matrix, mod 2.

    Without `theta`, Θ is the symplectic form in the basis that completes the rows, and the code is a state.

    >>> binary_code([[1, 0, 1, 1], [0, 1, 1, 0]])
    <Code: dimension 1 in 2 modes and a qudit of dimension 2>
    """
    rows = integer_matrix(generator, "the generator matrix")
    height, width = rows.nrows(), rows.ncols()
    if set(map(int, rows.entries())) - {0, 1}:
        i, j, _ = first_entry(ExactMatrix.of(rows), lambda entry: entry != 0 and entry != 1)
        raise InputError(f"the generator matrix must be binary, but row {i}, column {j} is not 0 or 1")
    if height % 2 or width % 2 or not 0 < height <= width:
        raise InputError(f"the generator matrix must be 2k × 2p with 1 ≤ k ≤ p, not {height} × {width}")
    if (rank := nmod_mat(rows, 2).rank()) < height:
        raise InputError(f"the rows of the generator matrix must be independent mod 2, but their rank is {rank}")
    r = unimodular_completion(_primitive_lift(rows).transpose()).T
    if theta is None:
        inner, outer = range(height), range(height, width)
        blocks = [(fm.paired([1] * (len(at) // 2)), at, at) for at in (inner, outer)]
        theta = r.T @ ExactMatrix.placed((width, width), blocks) @ r
    return torus_code(theta, r.T @ fm.paired([fmpq(1, 2)] * (height // 2), width) @ r, r=r)


def logical_mode_code(c: int = 2, gain: DecimalNumber = 2, v_cv: MatrixLike | None = None) -> Code:
    """A logical mode in two modes and a `c`-level qudit: mode 2 starts in the LCA state, and squeezing follows.

    `gain` is cosh² of the two-mode squeezing. Any two-mode symplectic `v_cv` may replace the squeezer.

    >>> logical_mode_code().logical_modes
    1
    """
    if v_cv is None:
        if (value := to_surd(gain, "the gain", decimals=True)) < 1:
            raise InputError("the gain must be at least 1")
        a, b = value.sqrt(), (value - 1).sqrt()
        v_cv = ExactMatrix.from_rows([[a, b, 0, 0], [b, a, 0, 0], [0, 0, a, -b], [0, 0, -b, a]], 4)
    start = tensor_product(Code([[], []]), simple_code(to_integer(c, "c", 1), 1))
    return start.transformed(Gate(v_cv, qudits=start.qudits, modes=2))
