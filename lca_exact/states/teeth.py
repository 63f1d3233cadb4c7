"""The ideal codewords of any code of full rank, as exact combs along a Lagrangian subspace L of the modes.

Let |L⟩ be the state that every displacement in L leaves alone: for L the momentum axes, it is |x = 0⟩. Take L to be
spanned by stabilizers of word 0 that have no qudit part. The stabilizers with a displacement in L fix one tooth,
W(f)|L⟩ times a stabilizer state of the qudits. The others, modulo those, form a lattice Zᵖ that carries it to the rest.
So a word is a sum over p integers, where a sum of coherent states would take 2p.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import product
from math import prod

from flint import fmpq, fmpq_mat, fmpz_mat

from lca_exact.codes.code import Code
from lca_exact.codes.group import StabilizerGroup
from lca_exact.codes.labels import to_labels
from lca_exact.codes.simple_parameters import SimpleParameters, embedded_operator, product_generators
from lca_exact.exact import flint_matrices as fm
from lca_exact.exact.coerce import to_integer
from lca_exact.exact.matrix import ExactMatrix
from lca_exact.exact.surd import ZERO
from lca_exact.integer.lattices import solve_integer, split_kernel
from lca_exact.phase_space.gate import Gate
from lca_exact.phase_space.operator import Operator, identity_operator
from lca_exact.phase_space.space import PhaseSpace, mode_pairing
from lca_exact.phase_space.table import OperatorTable, mod_one
from lca_exact.search.reduction import reducing_change

MOST_LEVELS = 20_000

Levels = tuple[int, ...]
QuditState = dict[Levels, fmpq]  # the levels that occur, all with one weight, and the phase of each in turns


def pauli_image(space: PhaseSpace, powers: Sequence[int], turns: fmpq, state: QuditState) -> QuditState:
    """exp(2πi·turns)·W(powers) on a state of the qudits."""
    count, turns = len(space.qudits), turns + space.weyl_phase(powers)
    image = {}
    for levels, phase in state.items():
        moved = tuple((level + x) % c for level, x, c in zip(levels, powers, space.qudits))
        clock = sum(fmpq(z * level, c) for z, level, c in zip(powers[count:], moved, space.qudits))
        image[moved] = mod_one(phase + turns + clock)
    return image


def fixed_state(paulis: OperatorTable) -> QuditState:
    """The one state that the qudit parts fix. Its levels are an orbit on which no two paths disagree in phase."""
    space = paulis.space
    to_integer(prod(space.qudits), "the qudits' total dimension for amplitudes", most=MOST_LEVELS)
    moves = [(list(map(int, column)), turns) for column, turns in zip(fm.columns_of(paulis.powers), paulis.phases)]
    tried: set[Levels] = set()
    for start in product(*map(range, space.qudits)):
        if start in tried:
            continue
        state, waiting, agrees = {start: fmpq(0)}, [start], True
        while waiting:
            levels = waiting.pop()
            for powers, turns in moves:
                [(moved, phase)] = pauli_image(space, powers, turns, {levels: state[levels]}).items()
                if moved not in state:
                    waiting.append(moved)
                agrees &= state.setdefault(moved, phase) == phase
        if agrees:
            return state
        tried.update(state)
    raise AssertionError("a stabilizer group fixes some state")


def word_stabilizers(code: Code) -> OperatorTable:
    """The stabilizers and each Z̄, which together fix word 0."""
    count = len(code.logical_dimensions)
    return code.table + code.logical_table.take(range(count, 2 * count))


def raiser_of(space: PhaseSpace, raisers: Sequence[Operator], dimensions: Sequence[int], label: int) -> Operator:
    """The product of powers of each X̄ that takes word 0 to this word."""
    powers = (raiser**mu for raiser, mu in zip(raisers, to_labels(label, dimensions)))
    return prod(powers, start=identity_operator(space))


def _short_lagrangian(pure: OperatorTable) -> fmpz_mat:
    """Exponents of a basis of the vectors in one Lagrangian subspace. The shorter they are, the fewer the teeth."""
    gram, chosen = pure.gram.as_integers(), fmpz_mat(len(pure), 0)
    allowed = fm.identity(len(pure))
    for rank in range(pure.space.modes):
        allowed *= reducing_change(pure.shifts @ allowed)
        extended = (fm.beside(chosen, fm.take(allowed, None, [j])) for j in range(allowed.ncols()))
        chosen = next(columns for columns in extended if columns.rank() > rank)
        allowed = split_kernel(chosen.transpose() * gram).kernel
    return allowed * reducing_change(pure.shifts @ allowed)


@dataclass(frozen=True)
class Teeth:
    """Word μ is X̄^μ · Σ steps^k · start · |L⟩ ⊗ |seed⟩, over k in Zᵖ.

    The columns of `along` are a basis of the pure displacements in L that fix word 0. `raisers` are the X̄.
    """

    along: ExactMatrix
    steps: OperatorTable
    start: Operator
    seed: QuditState
    raisers: Sequence[Operator]
    dimensions: Sequence[int]

    def raiser(self, label: int) -> Operator:
        return raiser_of(self.steps.space, self.raisers, self.dimensions, label)

    def levels(self, label: int) -> set[Levels]:
        """The levels on which a word has any tooth."""
        qudits = self.steps.space.qudits

        def moved(found: Iterable[Levels], powers: Sequence[int]) -> set[Levels]:
            return {tuple(int((j + x) % c) for j, x, c in zip(levels, powers, qudits)) for levels in found}

        found = moved(self.seed, self.raiser(label).powers)
        for powers in fm.columns_of(self.steps.powers):
            new = found
            while new := moved(new, powers) - found:
                found |= new
        return found


def teeth_of_code(code: Code) -> Teeth:
    """The teeth of the words that the code's own logicals label."""
    space, group = code.space, StabilizerGroup(word_stabilizers(code))
    basis = group.table.products(group.basis * reducing_change(group.table.vectors @ group.basis))
    pure = basis.products(split_kernel(basis.powers).kernel)
    along = pure.products(_short_lagrangian(pure))
    pairings = along.pairing(basis).as_integers()
    split = split_kernel(pairings)
    steps = basis.products(solve_integer(pairings, fm.identity(space.modes), split))
    # The pairing of a displacement in L with f must undo its phase.
    start = steps.shifts @ fmpq_mat(space.modes, 1, along.phases)
    standing = basis.products(split.kernel)
    kicks = mode_pairing(standing.shifts, start).to_flint().entries()
    seed = fixed_state(standing.with_phases([phase - kick for phase, kick in zip(standing.phases, kicks)]))
    first = Operator.build(space, start.T.surds()[0], [0] * len(space.moduli))
    return Teeth(along.shifts, steps, first, seed, [pair.x for pair in code.logicals], code.logical_dimensions)


def teeth_of_product(factors: Sequence[SimpleParameters], encoder: Gate) -> Teeth:
    """The position teeth of a product of simple codes, after a gate. Tooth k of word μ was at μ + K·k steps."""
    modes, space = len(factors), encoder.target
    generators = product_generators(factors)
    kicks = ExactMatrix.diagonal([factor.step * factor.c for factor in factors])
    along = encoder.v_cv.take(None, range(modes, 2 * modes)) @ kicks
    clocks = encoder.images.take(range(len(encoder.source.qudits), len(encoder.images)))
    raisers = [encoder(embedded_operator(factors, j, f.canonical_logicals[0])) for j, f in enumerate(factors)]
    start = Operator.build(space, encoder.offset, [0] * len(space.moduli), ZERO)
    steps = encoder.conjugate_table(generators.take(range(modes)))
    return Teeth(along, steps, start, fixed_state(clocks), raisers, [factor.dimension for factor in factors])
