"""The main theorem of arXiv:2508.04819: from (Θ, Z) to the code T, its dual S, and the Morita equivalence g."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from math import prod

from flint import fmpq, fmpq_mat, fmpz_mat

from lca_exact.codes.code import Code
from lca_exact.errors import InputError, InvalidCodeError, NotApplicableError
from lca_exact.exact import flint_matrices as fm
from lca_exact.exact.coerce import (
    antisymmetric_matrix,
    check_shape,
    exact_matrix,
    first_entry,
    integer_matrix,
    unimodular_matrix,
)
from lca_exact.exact.inputs import MatrixLike
from lca_exact.exact.matrix import ExactMatrix
from lca_exact.exact.printing import Value, brief
from lca_exact.exact.sparse import Rational
from lca_exact.exact.surd import Surd
from lca_exact.frozen import Frozen
from lca_exact.integer.bezout import bezout, centered
from lca_exact.integer.lattices import unimodular_inverse
from lca_exact.integer.pfaffian import pfaffian, rational_pfaffian
from lca_exact.integer.smith import AlternatingSmithForm
from lca_exact.integer.split_orthogonal import SplitOrthogonal
from lca_exact.phase_space.gate import lift_symplectic
from lca_exact.phase_space.space import PhaseSpace, mode_pairing, places
from lca_exact.phase_space.table import OperatorTable, without_trivial_qudits


def _normal_form(
    form: fmpq_mat, given: MatrixLike | None, name: str, of: str
) -> tuple[tuple[fmpq, ...], ExactMatrix, ExactMatrix]:
    """The blocks h, U and U⁻¹ of form = Uᵀ(J ⊗ h ⊕ 0)U: by the Smith form, or for the user's own U."""
    if given is None:
        smith = AlternatingSmithForm(form)
        return smith.values, smith.transform, smith.inverse
    change = unimodular_matrix(given, name, form.nrows())
    inverse = unimodular_inverse(change)
    normal = inverse.transpose() * form * inverse
    count = normal.rank() // 2
    blocks = tuple(normal[j, count + j] for j in range(count))
    if normal != fm.paired(blocks, form.nrows()):
        raise InputError(f"{name} does not bring {of} to the form {name}ᵀ·[[0, h, 0], [−h, 0, 0], [0, 0, 0]]·{name}")
    return blocks, ExactMatrix.of(change), ExactMatrix.of(inverse)


class MoritaDuality(Frozen):
    """All objects of the theorem, for rational antisymmetric Θ and Z with Θ − Z invertible. See `morita_duality`.

    T and S have the rows of the theorem: 2p for the modes, then 2 for each block of Z, those with c = 1 included.
    """

    def __init__(
        self,
        theta: MatrixLike,
        z: MatrixLike,
        t_cv: MatrixLike | None = None,
        q: MatrixLike | None = None,
        r: MatrixLike | None = None,
        clifford: MatrixLike | None = None,
    ) -> None:
        torus, commutation = antisymmetric_matrix(theta, "theta"), antisymmetric_matrix(z, "z")
        self.theta, self.z = ExactMatrix.of(torus), ExactMatrix.of(commutation)
        check_shape(self.z, "z", self.theta.shape)
        form = torus - commutation
        if (rank := form.rank()) < form.nrows():
            raise InvalidCodeError(f"Θ − Z is singular: its rank is {rank}, not {form.nrows()}")
        self.mode_blocks, self.q, self.q_inverse = _normal_form(form, q, "Q", "Θ − Z")
        self.qudit_blocks, self.r, self.r_inverse = _normal_form(commutation, r, "R", "Z")
        self.t_cv = self._default_shifts() if t_cv is None else self._checked_shifts(exact_matrix(t_cv, "t_cv"))
        self.clifford = ExactMatrix.of(self._checked_clifford(clifford))

    def _default_shifts(self) -> ExactMatrix:
        roots = [Surd.of(abs(value)).sqrt() for value in self.mode_blocks]
        signed = [root if value > 0 else -root for root, value in zip(roots, self.mode_blocks)]
        return ExactMatrix.diagonal(roots + signed) @ self.q

    def _checked_shifts(self, shifts: ExactMatrix) -> ExactMatrix:
        check_shape(shifts, "t_cv", self.theta.shape)
        form, wanted = mode_pairing(shifts, shifts), self.theta - self.z
        if form != wanted:
            i, j, _ = first_entry(form - wanted)
            raise InvalidCodeError(
                f"t_cvᵀ·J·t_cv must be Θ − Z, but entry ({i}, {j}) is {brief(form.entry(i - 1, j - 1))} "
                f"where Θ − Z has {brief(wanted.entry(i - 1, j - 1))}"
            )
        return shifts

    def _checked_clifford(self, clifford: MatrixLike | None) -> fmpz_mat:
        """L on all blocks, keeping J_dv exactly. The user may give it on the true qudits, and only mod c."""
        count = len(self.c)
        result = fm.identity(2 * count)
        if clifford is None:
            return result
        matrix, form = integer_matrix(clifford, "L"), fm.paired([fmpq(1, c) for c in self.c])
        if (matrix.nrows(), matrix.ncols()) == (2 * count,) * 2 and matrix.transpose() * form * matrix == form:
            return matrix
        at = places([j for j, c in enumerate(self.c) if c > 1], count)
        for i, row in zip(at, lift_symplectic(matrix, self.space.qudits, name="L").tolist()):
            for j, entry in zip(at, row):
                result[i, j] = entry
        return result

    @property
    def c(self) -> tuple[int, ...]:
        """The denominator of each block d/c of Z. A block with c = 1 is no qudit."""
        return tuple(int(value.q) for value in self.qudit_blocks)

    @property
    def d(self) -> tuple[int, ...]:
        """The numerator of each block d/c of Z."""
        return tuple(int(value.p) for value in self.qudit_blocks)

    @property
    def a(self) -> tuple[int, ...]:
        """With `b`, the Bézout coefficients: a·d + b·c = 1."""
        return tuple(bezout(c, -d).a for c, d in zip(self.c, self.d))

    @property
    def b(self) -> tuple[int, ...]:
        """See `a`."""
        return tuple(bezout(c, -d).b for c, d in zip(self.c, self.d))

    @property
    def space(self) -> PhaseSpace:
        return PhaseSpace(self.theta.shape[0] // 2, [c for c in self.c if c > 1])

    def _padded(self, values: Sequence[Rational]) -> fmpq_mat:
        """diag(values, values, −1, …, −1)."""
        return fm.diagonal([*values, *values, *[-1] * (self.theta.shape[0] - 2 * len(self.c))], fmpq_mat)

    @cached_property
    def t_dv(self) -> ExactMatrix:
        """The qudit rows of T."""
        return self.clifford @ ExactMatrix.diagonal([*self.d, *[1] * len(self.d)]) @ self.r.take(range(2 * len(self.d)))

    @property
    def stabilizer_matrix(self) -> ExactMatrix:
        """T, with TᵀJT = Θ."""
        return ExactMatrix.above(self.t_cv, self.t_dv)

    @cached_property
    def _scaled_r(self) -> fmpq_mat:
        return self.r.T.to_flint() * self._padded([fmpq(1, c) for c in self.c])

    @cached_property
    def dual_coefficients(self) -> ExactMatrix:
        """The rational Y with S_cv = T_cv·Y. It needs no roots, because J_cv·T_cv⁻ᵀ = −T_cv·(Θ − Z)⁻¹."""
        return ExactMatrix.of(-(self.theta - self.z).to_flint().inv() * self._scaled_r)

    @cached_property
    def logical_matrix(self) -> ExactMatrix:
        """S, with SᵀJS = −Θ^⊥. Its columns generate all that commutes with T."""
        k = len(self.c)
        cells = [cell for j, a in enumerate(self.a) for cell in ((j, k + j, -1), (k + j, j, a))]
        s_dv = self.clifford @ ExactMatrix.from_entries((2 * k, self.theta.shape[0]), cells)
        return ExactMatrix.above(self.t_cv @ self.dual_coefficients, s_dv)

    @cached_property
    def dual_torus(self) -> ExactMatrix:
        """Θ^⊥ = g·Θ."""
        twist = fm.paired([fmpq(-a, c) for a, c in zip(self.a, self.c)], self.theta.shape[0])
        return -ExactMatrix.of(self._scaled_r.transpose()) @ self.dual_coefficients + twist

    @cached_property
    def morita_element(self) -> SplitOrthogonal:
        """g, which depends on Z alone."""
        size, r, dual = self.theta.shape[0], self.r.to_flint(), self.r_inverse.T.to_flint()
        top = fm.paired([-a for a in self.a], size) * dual, self._padded(self.b) * r
        bottom = self._padded(self.c) * dual, fm.paired([-d for d in self.d], size) * r
        return SplitOrthogonal.from_blocks(*top, *bottom)

    def dual_automorphism(self, automorphism: MatrixLike) -> ExactMatrix | None:
        """The paper's action of W on the columns of S: the M with g·ρ(Wᵀ)·g⁻¹ = ρ(Mᵀ), or None if there is none."""
        change = unimodular_matrix(automorphism, "W", self.theta.shape[0])
        g = self.morita_element
        a, b, c, _ = (g @ SplitOrthogonal.rotation(change.transpose()) @ g.inverse()).blocks
        return None if b or c else a.T

    @property
    def pfaffian(self) -> Value:
        """Pf(Θ − Z)."""
        return pfaffian(self.theta - self.z)

    def _check_integral(self) -> None:
        if self.theta.integral() is None:
            i, j, entry = first_entry(self.theta, Surd.mod_one)
            raise NotApplicableError(
                f"theta must be an integer matrix for a code, but entry ({i}, {j}) is {brief(entry)}, "
                f"so generators {i} and {j} do not commute"
            )

    @property
    def dimension(self) -> int:
        """K = |Pf(Θ − Z)|·∏c, for an integer Θ."""
        self._check_integral()
        return int(abs(rational_pfaffian(self.theta - self.z)) * prod(self.c))

    @cached_property
    def code(self) -> Code:
        """The code that T generates, for an integer Θ. This object is its `origin`."""
        self._check_integral()
        return Code.build(without_trivial_qudits(self.c, self.t_cv, self.t_dv.integral()), self)

    def pure_logicals(self) -> OperatorTable | None:
        """Canonical pairs without phases or qudit parts, one for each block K/c of Θ − Z, if the K form a chain."""
        p = len(self.mode_blocks)
        chosen = [(j, value) for j, value in enumerate(self.mode_blocks) if abs(value.p) > 1]
        if tuple(abs(value.p) for _, value in chosen) != self.code.logical_dimensions:
            return None
        # The block's basis vectors times c/K commute with the code, and pair to c/K.
        undo_c = [centered(pow(int(value.q), -1, int(abs(value.p))), abs(value.p)) for _, value in chosen]
        scales = [t / value for t, (_, value) in zip(undo_c, chosen)] + [1 / abs(value) for _, value in chosen]
        shifts = self.t_cv @ self.q_inverse.take(None, places([j for j, _ in chosen], p)) @ ExactMatrix.diagonal(scales)
        return OperatorTable(self.space, shifts, fmpz_mat(len(self.space.moduli), len(scales)))

    def _key(self) -> tuple[object, ...]:
        return self.theta, self.z, self.t_cv, self.q, self.r, self.clifford

    def __repr__(self) -> str:
        return f"<MoritaDuality on {self.space}>"


def morita_duality(
    theta: MatrixLike,
    z: MatrixLike,
    t_cv: MatrixLike | None = None,
    *,
    q: MatrixLike | None = None,
    r: MatrixLike | None = None,
    clifford: MatrixLike | None = None,
) -> MoritaDuality:
    """Q, R, T, S, Θ^⊥ and g, for rational antisymmetric matrices `theta` and `z` with Θ − Z invertible.

    The theorem leaves some choices, which you may make: `t_cv` with T_cvᵀ·J·T_cv = Θ − Z, the unimodular `q` and `r`
    that bring Θ − Z and Z to blocks, and a qudit Clifford matrix `clifford`.

    >>> duality = morita_duality([[0, "1/5"], ["-1/5", 0]], [[0, "2/3"], ["-2/3", 0]])
    >>> duality.morita_element.act(duality.theta) == duality.dual_torus
    True
    """
    return MoritaDuality(theta, z, t_cv, q, r, clifford)


def torus_code(
    theta: MatrixLike,
    z: MatrixLike,
    t_cv: MatrixLike | None = None,
    *,
    q: MatrixLike | None = None,
    r: MatrixLike | None = None,
    clifford: MatrixLike | None = None,
) -> Code:
    """The code of an integer `theta` and a rational `z`. Its `origin` is the `MoritaDuality`.

    `t_cv`, `q`, `r` and `clifford` are the choices of `morita_duality`.

    >>> torus_code([[0, 0], [0, 0]], [[0, "-2/3"], ["2/3", 0]])
    <Code: dimension 2 in 1 mode and a qudit of dimension 3>
    """
    return MoritaDuality(theta, z, t_cv, q, r, clifford).code
