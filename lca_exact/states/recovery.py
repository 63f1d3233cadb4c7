"""The entanglement fidelity of transpose (Petz) recovery under photon loss and qudit damping, in floats.

With orthonormal words, Kraus operators N_l and M[μl, νk] = ⟨μ|N_l†N_k|ν⟩, the fidelity is ‖T‖², for the mean T of the
K diagonal blocks of √M. As ‖√M‖² = K, the infidelity is ‖√M − 1 ⊗ T‖²/K: a sum of squares, in which nothing cancels.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lca_exact.codes.code import Code
from lca_exact.errors import LimitError, NotApplicableError
from lca_exact.exact.coerce import to_integer, to_probability
from lca_exact.exact.inputs import DecimalNumber
from lca_exact.exact.surd import to_float
from lca_exact.phase_space.gate import Gate
from lca_exact.states.damping import DampedWords
from lca_exact.states.finite_energy import MOST_WORDS, FiniteEnergyCode
from lca_exact.states.lattice_sums import Report
from lca_exact.states.words import Words

# Weights to drop: as a rule, at first for a large job, and for the least infidelities, where rounding takes over.
_USUAL, _COARSE, _FINEST = 1e-12, 1e-9, 1e-24
_QUICK_WORK, _MOST_WORK = 1e11, 3e12  # real multiplications
_MOST_BYTES = 320_000_000  # of the matrix to decompose, which takes about six times that


@dataclass(frozen=True)
class Recovery:
    """Floats. The cutoffs, on Fock states and on photons lost, are for each mode; `weight_lost` is what they drop.

    `infidelity` is computed as such, so it keeps its digits where `fidelity` rounds to 1. Its error is about
    `weight_lost`, and a value near or below that shows only that the true one is no larger.
    """

    energy: float
    fidelity: float
    fock_cutoffs: tuple[int, ...]
    loss_cutoffs: tuple[int, ...]
    weight_lost: float
    infidelity: float
    normalization: str

    @property
    def is_resolved(self) -> bool:
        """Whether the infidelity is a value, and not only a bound."""
        return self.infidelity > 100 * self.weight_lost


class _Job(NamedTuple):
    """The damped words of one tensor factor, and what their decomposition will cost."""

    damped: DampedWords
    energy: float
    weight_lost: float
    work: float


class _Outcome(NamedTuple):
    job: _Job
    infidelity: float


def _prepared(words: Words, rate: float, tolerance: float) -> _Job:
    raw, lost = words.converged_vectors(tolerance)
    left, singular, right = np.linalg.svd(raw.reshape(words.dimension, -1), full_matrices=False)
    if len(singular) < words.dimension or singular[-1] < 1e-3:
        raise NotApplicableError(
            "the codewords are nearly linearly dependent at this Δ (their overlap matrix has an eigenvalue below "
            "1e-6), so orthonormalising them would return noise; use a smaller Δ"
        )
    orthonormal = (left @ right).reshape(*raw.shape[:-1], *words.space.qudits)
    quanta = sum(np.ix_(*map(np.arange, orthonormal.shape[1:])))
    energy = float((abs(orthonormal) ** 2 * quanta).sum()) / words.dimension
    damped = DampedWords(orthonormal, words.space.modes, rate, tolerance)
    images, rank = damped.images, min(damped.images, damped.states)
    work = images * rank * (damped.states + 4 * rank) * (4.0 if np.iscomplexobj(raw) else 1.0)
    if images * rank * raw.itemsize > _MOST_BYTES:
        work = math.inf
    return _Job(damped, energy, lost / float(singular[-1]) ** 2 + damped.weight_lost, work)


def _infidelity(damped: DampedWords, report: Report) -> float:
    # With the images N_l|μ⟩ as the columns of A = UΣV†, √M is VΣV†. Going through M = A†A would lose half of the
    # digits. The triangle of a QR decomposition has the same Σ and V, and takes in the rows of A a block at a time.
    size, block = len(damped.words), max(2 * damped.images, 4000)
    rows = damped.rows(0, 0)
    for start in range(0, damped.states, block):
        report(f"damping, {start:,} of {damped.states:,} states")
        rows = np.concatenate([rows, damped.rows(start, start + block)])
        if len(rows) > damped.images:
            rows = np.linalg.qr(rows, mode="r")
    report(f"taking the root of a matrix of size {damped.images:,}")
    singular, basis = np.linalg.svd(rows, full_matrices=False)[1:]
    halves = basis * np.sqrt(singular)[:, None]
    stacked = halves.reshape(len(singular) * size, -1)
    mean = stacked.conj().T @ stacked / size
    by_difference = float((singular**2).sum() / size - np.linalg.norm(mean) ** 2)
    if by_difference > 1e-4:
        return by_difference
    total = 0.0
    for label, half in enumerate(np.split(halves, size, axis=1)):
        blocks = (half.conj().T @ halves).reshape(len(mean), size, len(mean))
        blocks[:, label] -= mean
        total += float(np.linalg.norm(blocks)) ** 2
    return total / size


def _recovered(words: Words, rate: float, report: Report) -> _Outcome:
    """Lower the weight dropped until it is far below the infidelity, or the job would be too large."""
    job = _prepared(words, rate, _USUAL)
    energy = job.energy
    if job.work > _QUICK_WORK:
        job = _prepared(words, rate, _COARSE)._replace(energy=energy)
    if job.work > _MOST_WORK:
        raise LimitError(
            f"the recovery needs too many Fock states and losses ({job.damped.images:,} damped words on "
            f"{job.damped.states:,} states); use a larger Δ or a smaller code or loss"
        )
    if not rate or words.dimension == 1:
        return _Outcome(job, 0.0)
    outcome, tolerance = _Outcome(job, _infidelity(job.damped, report)), 1.0
    while outcome.job.weight_lost > 1e-4 * outcome.infidelity and tolerance > _FINEST:
        tolerance = max(min(1e-6 * outcome.infidelity, 1e-3 * tolerance), _FINEST)
        try:
            job = _prepared(words, rate, tolerance)
        except LimitError:
            break
        if job.work > _MOST_WORK:
            break
        outcome = _Outcome(job, _infidelity(job.damped, report))
    return outcome


def recovery_fidelity(
    code: Code,
    delta: DecimalNumber,
    loss: DecimalNumber,
    *,
    normalization: str | None = None,
    encoder: Gate | None = None,
    progress: Report | None = None,
) -> Recovery:
    """The energy, fidelity and infidelity of the symmetrically orthonormalised code, after transpose recovery.

    Each mode loses photons at the rate `loss`, and each qudit is damped as the lowest c levels of such a mode.
    `delta`, `normalization`, `encoder` and `progress` are as for `FiniteEnergyCode`.

    >>> from lca_exact.constructions import hexagonal_gkp
    >>> result = recovery_fidelity(hexagonal_gkp(), "0.3", "0.05")
    >>> f"{result.infidelity:.3e} at energy {result.energy:.4f}", result.normalization
    ('2.637e-05 at energy 5.0705', 'number')
    """
    finite = FiniteEnergyCode(code, delta, normalization=normalization, encoder=encoder, progress=progress)
    rate, parts = to_float(to_probability(loss, "the loss")), finite.words.parts
    to_integer(max(part.dimension for part in parts), "the dimension K for a recovery", most=MOST_WORDS)
    sizes = (part.dimension * math.prod(part.space.qudits) for part in parts)
    to_integer(max(sizes), "K·c for a recovery", most=5000)
    distinct = {part: _recovered(part, rate, finite.report) for part in dict.fromkeys(parts)}
    jobs, infidelity = [distinct[part].job for part in parts], 0.0
    for part in parts:  # fidelities multiply
        infidelity += distinct[part].infidelity * (1 - infidelity)
    return Recovery(
        energy=sum(job.energy for job in jobs),
        fidelity=1 - infidelity,
        fock_cutoffs=tuple(cutoff for job in jobs for cutoff in job.damped.fock_cutoffs),
        loss_cutoffs=tuple(cutoff for job in jobs for cutoff in job.damped.loss_cutoffs),
        weight_lost=sum(job.weight_lost for job in jobs),
        infidelity=infidelity,
        normalization=finite.normalization,
    )
