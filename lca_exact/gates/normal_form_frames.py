"""Independent displacements of the modes, and the symplectic map that takes one list of them to another."""

from __future__ import annotations

from functools import cached_property

from flint import fmpq_mat, fmpz_mat

from lca_exact.exact import flint_matrices as fm
from lca_exact.exact.elimination import solve
from lca_exact.exact.matrix import ExactMatrix
from lca_exact.phase_space.space import mode_pairing


class Frame:
    """Columns whose form is rational and invertible."""

    def __init__(self, vectors: ExactMatrix) -> None:
        self.vectors = vectors
        self.form: fmpq_mat = mode_pairing(vectors, vectors).to_flint()
        self._units = ExactMatrix.of(fm.identity(vectors.shape[0]))

    @cached_property
    def coordinates(self) -> ExactMatrix:
        """A left inverse of the vectors, which is form⁻¹·vectorsᵀ·J and so needs no division by roots."""
        return ExactMatrix.of(self.form.inv()) @ mode_pairing(self.vectors, self._units)

    def free_modes(self, rotors: ExactMatrix | None = None) -> ExactMatrix:
        """A symplectic basis q₁, …, p₁, … of all that is orthogonal to the frame, by Gram–Schmidt.

        It begins with the rotors, which must be independent, and orthogonal to the frame and to each other.
        """
        first = second = ExactMatrix((self.vectors.shape[0], 0))
        waiting = first if rotors is None else rotors
        rest = self._units - self.vectors @ self.coordinates
        while rest:
            candidates = waiting.take(None, [0]) if waiting.shape[1] else rest
            rows = enumerate(mode_pairing(candidates, rest).surds())
            i, j, pairing = next((i, j, entry) for i, row in rows for j, entry in enumerate(row) if entry)
            e, f = candidates.take(None, [i]), rest.take(None, [j]) * (1 / pairing)
            rest = rest - f @ mode_pairing(e, rest) + e @ mode_pairing(f, rest)
            waiting = waiting.take(None, range(1, waiting.shape[1]))
            waiting += e @ mode_pairing(f, waiting)
            first, second = ExactMatrix.beside(first, e), ExactMatrix.beside(second, f)
        if rotors is None or not rotors.shape[1]:
            return ExactMatrix.beside(first, second)
        # Each rotor lost multiples of earlier ones on the way. Put them back, and change the partners to match.
        count = rotors.shape[1]
        partners, others = second.take(None, range(count)), range(count, first.shape[1])
        partners = partners @ solve(mode_pairing(rotors, partners), ExactMatrix.of(fm.identity(count)))
        return ExactMatrix.beside(rotors, first.take(None, others), partners, second.take(None, others))

    def map_to(
        self,
        other: Frame,
        change: fmpz_mat,
        rotors: tuple[ExactMatrix, ExactMatrix] | tuple[None, None] = (None, None),
    ) -> ExactMatrix:
        """A symplectic V with V·vectors = other.vectors·change, that takes the first rotors to the second."""
        matrix = other.vectors @ change @ self.coordinates
        ours = self.free_modes(rotors[0])
        if count := ours.shape[1] // 2:
            matrix += other.free_modes(rotors[1]) @ fm.paired([-1] * count) @ mode_pairing(ours, self._units)
        return matrix
