"""Passive gates on floating-point Fock vectors, and the one that turns a Gaussian state into squeezed modes."""

from __future__ import annotations

import math

import numpy as np


def takagi(form: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A unitary U and s ≥ 0 with form = U·diag(s)·Uᵀ, for a complex symmetric matrix."""
    size = len(form)
    values, vectors = np.linalg.eigh(np.block([[form.real, form.imag], [form.imag, -form.real]]))
    largest = vectors[:, : size - 1 : -1]
    # Where s = 0, real orthogonal eigenvectors need not be orthogonal as complex ones.
    unitary, triangle = np.linalg.qr(largest[:size] + 1j * largest[size:])
    return unitary * np.exp(1j * np.angle(np.diag(triangle))), np.maximum(values[: size - 1 : -1], 0)


def _shift_phase(vectors: np.ndarray, mode: int, angle: float) -> None:
    view = np.moveaxis(vectors, 1 + mode, -1)
    view *= np.exp(1j * angle * np.arange(view.shape[-1]))


def _split_beams(vectors: np.ndarray, mode: int, angle: float) -> None:
    """exp(angle·(a†b − b†a)) on this mode and the next, one total photon number at a time."""
    view = np.moveaxis(vectors, (1 + mode, 2 + mode), (0, 1))
    for total in range(1, len(view)):
        first = np.arange(total + 1)
        hops = np.sqrt(first[1:] * (total - first[:-1]))
        # With the phases iⁿ taken out, the generator is −i times a real symmetric matrix.
        values, basis = np.linalg.eigh(np.diag(hops, -1))
        basis = basis * np.array([1, 1j, -1, -1j])[first % 4, None]
        block = np.tensordot(basis.conj().T, view[first, total - first], 1)
        view[first, total - first] = np.tensordot(basis * np.exp(-1j * angle * np.round(values)), block, 1)


def apply_passive(vectors: np.ndarray, unitary: np.ndarray) -> None:
    """Turn each Bargmann function F(z) of an array [label, photon numbers…, level] into F(unitary·z), in place.

    The modes have one cutoff, and the result is right where the total photon number is below it. Givens rotations
    take the unitary apart into phase shifters and beam splitters (Reck et al., 1994).
    """
    rest = unitary.astype(complex)
    for column in range(len(rest)):
        for row in reversed(range(column, len(rest))):
            angle = float(np.angle(rest[row, column]))
            _shift_phase(vectors, row, angle)
            rest[row] *= np.exp(-1j * angle)
            if row + 1 < len(rest) and (angle := math.atan2(rest[row + 1, column].real, rest[row, column].real)):
                _split_beams(vectors, row, angle)
                cosine, sine = math.cos(angle), math.sin(angle)
                rest[row : row + 2] = np.array([[cosine, sine], [-sine, cosine]]) @ rest[row : row + 2]
