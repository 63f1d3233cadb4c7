"""Section II: simple LCA states."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations_with_replacement, product

from flint import fmpq

from lca_exact.audit.claim import CONVENTION, FALSE, TYPO, Refutation, Section, expect
from lca_exact.codes.code import Code
from lca_exact.codes.simple import simple_code
from lca_exact.constructions import encode_in_gkp, qudit_code, subcode, tensor_product
from lca_exact.distances.lengths import cell_volume, sensing_range
from lca_exact.errors import NotApplicableError
from lca_exact.exact.matrix import ExactMatrix
from lca_exact.exact.surd import ZERO, Surd
from lca_exact.gates.equivalence import equivalent
from lca_exact.phase_space.conditional import ConditionalDisplacement
from lca_exact.phase_space.gate import Gate
from lca_exact.phase_space.operator import Operator
from lca_exact.states.amplitudes import unit_amplitude
from lca_exact.states.codewords import codeword, prepare_codeword, zak_reduce, zak_state
from lca_exact.states.comb import Comb

section = Section()
_SIZES, _RANGE = range(2, 9), "c = 2 to 8"


def _step(c: int) -> Surd:
    return Surd.of(fmpq(1, c)).sqrt()


def _printed_state(c: int, form: str = "position") -> Comb:
    """Teeth at j steps, with the level −j in the position form and j in the momentum form."""
    teeth = ((((_step(c) * j,), (-j if form == "position" else j,) * (c > 1)), unit_amplitude()) for j in range(c))
    return Comb([c] * (c > 1), [_step(c) * c], [ZERO], teeth, form)


def _word(code: Code, label: int | Sequence[int] = 0) -> Comb:
    word = codeword(code, label)
    assert isinstance(word, Comb)
    return word


@section.claim("Sec. II, Eqs. (1)-(3), (13), (14)")
def lca_state() -> str:
    """The two printed stabilizers commute and fix the printed comb, and nothing else. At c = 1 it is the qunaught."""
    for c in (1, *_SIZES):
        code = Code(ExactMatrix.diagonal([_step(c)] * 2), [c], [[-1, 0], [0, 1]])
        expect(
            code.dimension == 1 and all(_printed_state(c).apply(s) == _printed_state(c) for s in code.stabilizers), c
        )
    return "c = 1 to 8"


@section.claim("Secs. II E, III A, Eqs. (13b), (21b)", kind=TYPO)
def position_in_second_stabilizer() -> str:
    """The exponent of the second stabilizer is printed with the qudit's X. The position x is meant."""
    for c in _SIZES:
        space = simple_code(c, 1).space
        expect(Operator.on(space, momentum=_step(c), z=1) in simple_code(c, 1), c)
    return f"the reading with x is a stabilizer for {_RANGE}"


@section.claim("Sec. II E, below Eq. (13)")
def qudit_commutator() -> str:
    """X Z X† Z† = exp(−2πi/c)."""
    for c in _SIZES:
        x, z = Operator([1, 0], [c]), Operator([0, 1], [c])
        expect(x * z * x.inverse() * z.inverse() == Operator([0, 0], [c], fmpq(-1, c)), c)
    return _RANGE


@section.claim("Sec. II A, Eq. (5)")
def shift_equals_qubit_flip() -> str:
    """A shift by √π acts on the qubit LCA state as σx does, and no shift short of 2√π brings a tooth back."""
    state, space = _printed_state(2), simple_code(2, 1).space
    expect(state.apply(Operator.on(space, position=_step(2))) == state.apply(Operator.on(space, x=1)))
    for n in range(1, 25):
        moved = state.apply(Operator.on(space, position=_step(2) * fmpq(n, 12)))
        expect(bool(moved.cells.keys() & state.cells.keys()) == (n == 24), n)
    return "exact combs, at shifts in twelfths of √π"


@section.claim("Secs. II A, II E")
def sensing_range_grows() -> str:
    """The shortest stabilizer that is a pure displacement has length √(2πc)."""
    expect(all(sensing_range(simple_code(c, 1)).squared == c for c in range(1, 31)))
    return "c = 1 to 30, by proven search"


@section.claim("Secs. II A, II E, Eqs. (6), (15)", kind=CONVENTION)
def momentum_form() -> str:
    """The state is the printed comb over p and X.

    With unitary Fourier transforms the factor in front is 1, not √(2πc).
    """
    expect(all(_printed_state(c).in_momentum() == _printed_state(c, "momentum") for c in _SIZES))
    return _RANGE


@section.claim("Secs. II B, II E, Eqs. (8a), (16), Fig. 1")
def gkp_bell_state() -> str:
    """Encoding its qudit in a GKP code makes the LCA state a GKP Bell state, which exp(i p₁ x₂) makes from |0̄⟩|+̄⟩."""
    gate = Gate([[1, -1, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 1, 1]])
    for c in _SIZES:
        gkp = simple_code(1, c)
        words = [_word(gkp, j).tensor(_word(gkp, -j % c)) for j in range(c)]
        expect(_printed_state(c).encoded(0) == sum(words[1:], words[0]), c)
        expect(
            tensor_product(subcode(gkp, ["Z"]), subcode(gkp, ["X"])).transformed(gate)
            == encode_in_gkp(simple_code(c, 1)),
            c,
        )
    return _RANGE


@section.claim("Sec. II B, Eq. (8b)")
def beam_splitter() -> str:
    """A balanced beam splitter turns two qunaught states into the GKP Bell state."""
    splitter = Gate(ExactMatrix.from_rows([[1, -1, 0, 0], [1, 1, 0, 0], [0, 0, 1, -1], [0, 0, 1, 1]], 4) * _step(2))
    expect(simple_code([1, 1], 1).transformed(splitter) == encode_in_gkp(qudit_code(["XX", "ZZ"])))
    return "equal stabilizer groups, phases included"


@section.claim("Secs. II B, II E, Eqs. (9), (17)")
def cell_volumes() -> str:
    """A_LCA · A_GKP is the square of the qunaught's area, so A_LCA = 2πc."""
    for c in _SIZES:
        area = cell_volume(simple_code(c, 1))
        expect(area == c and area * cell_volume(simple_code(1, c)) == cell_volume(simple_code(1, 1)) ** 2, c)
    return _RANGE


@section.claim("Sec. II B, Eq. (7)")
def displacements_absorb_paulis() -> str:
    """Every qudit Pauli acts on the state as a displacement inside the cell does, and no two of those agree."""
    for c in range(2, 6):
        code, points = simple_code(c, 1), set()
        for pauli in (Operator.on(code.space, x=x, z=z) for x in range(c) for z in range(c)):
            point = zak_reduce(code, pauli)
            expect(
                _word(code).apply(pauli)
                == zak_state(code, point.position, point.momentum).scaled(1, point.logical.phase),
                c,
            )
            points.add(point[:2])
        expect(len(points) == c * c, c)
    return "all Paulis for c = 2 to 5"


@section.claim("Sec. II C")
def entanglement_is_not_symplectic() -> str:
    """The qudit is maximally mixed, and no Gaussian-Clifford gate makes the state from a product state."""
    for c in _SIZES:
        expect((_printed_state(c).reduced_state() * c).is_Identity, c)
        expect(
            equivalent(simple_code(c, 1), tensor_product(simple_code(1, 1), qudit_code(["Z"], c))).equivalent is False,
            c,
        )
    return _RANGE


@section.claim("Sec. II C, Eq. (10), Table II")
def conditional_displacement_is_not_clifford() -> str:
    """The conditional displacement takes some displacements out of the displacement-Pauli group."""
    for c in _SIZES:
        gate = ConditionalDisplacement(simple_code(c, 1).space, _step(c))
        witness = gate.counterexample()
        try:
            expect(witness is not None and not gate(witness), c)
        except NotApplicableError:
            continue
    return _RANGE


@section.claim("Sec. II C, Eq. (11)", FALSE, TYPO)
def conditional_displacement_pauli() -> Refutation:
    """Under the conditional displacement, exp(iax) gains the factor σx to the power ab/π."""
    space = simple_code(2, 1).space
    image = ConditionalDisplacement(space, _step(2))(Operator.on(space, momentum=_step(2)))
    expect(image != Operator.on(space, momentum=_step(2), x=1) and image == Operator.on(space, momentum=_step(2), z=1))
    return Refutation(f"for a = b = √π the image is {image}", "the factor is a power of σz; checked in that case")


@section.claim("Secs. II D, II E, Eqs. (12), (18)")
def preparations() -> str:
    """The state comes from a conditional displacement on |0̄⟩|+⟩, and from encoding half of a Bell pair."""
    for c in _SIZES:
        for method in ("conditional_displacement", "bell_pair"):
            expect(prepare_codeword(simple_code(c, 1), 0, method) == _printed_state(c), (c, method))
    return _RANGE


@section.claim("Sec. II F, Eq. (19)", FALSE, TYPO)
def zak_transform_exponent() -> Refutation:
    """The discrete Zak basis is the Fourier transform on the cell, with the kernel exp(i(n₁ξ₂ − n₂ξ₂))."""
    import sympy

    c, first, second = sympy.symbols("c xi1 xi2", positive=True)
    side, scale = sympy.sqrt(2 * sympy.pi * c), sympy.sqrt(2 * sympy.pi / c)
    labels = list(product(range(2), range(2)))
    printed = {(m, n): sympy.exp(sympy.I * (m * second - n * second)) for m, n in labels}
    corrected = {(m, n): sympy.exp(sympy.I * scale * (m * second - n * first)) for m, n in labels}

    def overlap(bra: sympy.Expr, ket: sympy.Expr) -> sympy.Expr:
        """The displaced states are orthogonal, so two transforms overlap as their kernels do on the cell."""
        along_first, along_second = sympy.expand(ket / bra).as_independent(second, as_Add=False)
        area = sympy.integrate(along_first, (first, 0, side)) * sympy.integrate(along_second, (second, 0, side))
        return sympy.expand(area / side**2)

    expect(overlap(printed[0, 0], printed[1, 1]) == 1)
    expect(abs(overlap(printed[0, 0], printed[1, 0]).subs(c, 2).evalf()) > 0.5)
    for bra, ket in combinations_with_replacement(labels, 2):
        expect(overlap(corrected[bra], corrected[ket]) == int(bra == ket), (bra, ket))
    return Refutation(
        "with that kernel |1, 1⟩ is |0, 0⟩, and for c = 2, |1, 0⟩ is not orthogonal to it",
        "the kernel is exp(i√(2π/c)(n₁ξ₂ − n₂ξ₁)); its states with n₁, n₂ = 0, 1 are orthogonal for every c, "
        "by exact integration",
    )
