"""The entanglement fidelity of transpose (Petz) recovery under photon loss and qudit damping. Needs NumPy."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

from lca_exact.codes.code import Code
from lca_exact.errors import LimitError, NotApplicableError, require
from lca_exact.exact.coerce import to_integer, to_probability
from lca_exact.exact.surd import to_float
from lca_exact.states.finite_energy import MOST_WORDS, FiniteEnergyCode
from lca_exact.states.fock import MOST_ENTRIES, converged_vectors, lost_weight
from lca_exact.states.gaussian_combs import GaussianCombs

_TOLERANCE = 1e-12


@dataclass(frozen=True)
class Recovery:
    """Floats. The cut-offs, on Fock states and on photons lost, are for each mode; `weight_lost` is what they drop."""

    energy: float
    fidelity: float
    fock_cutoffs: tuple[int, ...]
    loss_cutoffs: tuple[int, ...]
    weight_lost: float


def _loss_amplitudes(np: Any, size: int, lost: int, rate: float) -> Any:
    """⟨n − lost|N_lost|n⟩ for n from `lost` up to the size."""
    kept = np.arange(size - lost)
    log_binomial = np.concatenate([[0], np.log1p(lost / kept[1:]).cumsum()])
    return np.exp((log_binomial + lost * math.log(max(rate, 1e-300)) + kept * math.log(max(1 - rate, 1e-300))) / 2)


def _one_mode(np: Any, combs: GaussianCombs, rate: float) -> Recovery:
    raw = converged_vectors(combs, _TOLERANCE)
    size, cutoff, c = raw.shape
    left, singular, right = np.linalg.svd(raw.reshape(size, -1), full_matrices=False)
    if len(singular) < size or singular[-1] < 1e-3:
        raise NotApplicableError(
            "the codewords are nearly linearly dependent at this Δ (their overlap matrix has an eigenvalue below "
            "1e-6), so orthonormalising them would return noise; use a smaller Δ"
        )
    dropped = lost_weight(raw) / float(singular[-1]) ** 2
    words = (left @ right).reshape(size, cutoff, c)
    energy = ((words**2).sum(axis=0) * np.add.outer(np.arange(cutoff), np.arange(c))).sum() / size
    images, weight, losses = [], 0.0, 0
    while losses < cutoff and weight < 1 - _TOLERANCE:
        lowered = words[:, losses:] * _loss_amplitudes(np, cutoff, losses, rate)[:, None]
        for decays in range(c):
            damped = lowered[:, :, decays:] * _loss_amplitudes(np, c, decays, rate)
            if (share := float((damped**2).sum()) / size) > _TOLERANCE / (100 * c):
                images.append(np.pad(damped, ((0, 0), (0, losses), (0, decays))).reshape(size, -1))
                weight += share
        losses += 1
        rows, columns = len(images) * size, cutoff * c
        if rows * columns > MOST_ENTRIES or rows * columns * min(rows, columns) > 4e10:
            raise LimitError(
                "the recovery needs too many Fock states and losses; use a larger Δ or a smaller code or loss"
            )
    # With the images N_l|μ⟩ as rows A = UΣVᵀ, √M is UΣUᵀ. Going through M = AAᵀ would lose half of the digits.
    basis, singular, _ = np.linalg.svd(np.concatenate(images), full_matrices=False)
    halves = (basis * np.sqrt(singular)).reshape(len(images), -1)
    fidelity = float(((halves @ halves.T) ** 2).sum()) / size**2
    return Recovery(float(energy), min(fidelity, 1.0), (cutoff,), (losses,), dropped + max(0.0, 1 - weight))


def recovery_fidelity(code: Code, delta: Any, loss: Any, *, normalization: str = "comb") -> Recovery:
    """The energy and fidelity of the symmetrically orthonormalised code, for a product of simple codes.

    Each mode loses photons at the rate `loss`, and each qudit is damped as the lowest c levels of such a mode.
    """
    words = FiniteEnergyCode(code, delta, normalization=normalization)
    rate = to_float(to_probability(loss, "the loss"))
    to_integer(max(words.dimensions), "the dimension K for a recovery", most=MOST_WORDS)
    to_integer(max(factor.dimension * factor.c for factor in words.factors), "K·c for a recovery", most=5000)
    np = require("numpy", "numpy")
    results = {combs: _one_mode(np, combs, rate) for combs in set(words.combs(80))}
    parts = [results[combs] for combs in words.combs(80)]
    return Recovery(
        sum(part.energy for part in parts),
        math.prod(part.fidelity for part in parts),
        tuple(part.fock_cutoffs[0] for part in parts),
        tuple(part.loss_cutoffs[0] for part in parts),
        sum(part.weight_lost for part in parts),
    )
