"""Decoding by brute force: every qudit Pauli, and a wide box of shifts for each. It shares no search with the engine."""

from collections import defaultdict
from itertools import product
from math import pi

import numpy as np
from flint import fmpz_mat
from support import floats

from lca_exact.distances.slices import Slice
from lca_exact.integer.lattices import solve_integer
from lca_exact.search.reduction import reducing_change


class BruteForce:
    def __init__(self, code, reach=4):
        self.code, part = code, Slice(code.group, (), dual=True)
        basis = part.basis.shifts @ part.moving
        self.basis = floats(basis @ reducing_change(basis)) if code.modes else np.zeros((0, 0))
        self.box = np.array(list(product(range(-reach, reach + 1), repeat=2 * code.modes))) @ self.basis.T
        self.starts = {}  # for the qudit powers of each logical, the shift of one that has them
        for powers in product(*map(range, code.space.moduli)):
            steps = solve_integer(part.constraint, fmpz_mat(len(powers), 1, list(powers)), part.split)
            if steps is not None:
                self.starts[powers] = floats(part.basis.shifts @ steps)[:, 0]
        self.pairing = floats(code.logical_table.vectors.T @ code.space.form)

    def logical_powers(self, vectors):
        with_x, with_z = np.split(vectors @ self.pairing.T, 2, axis=1)
        dimensions = np.array(self.code.logical_dimensions * 2, int)
        return np.rint(np.hstack([-with_z, with_x]) * dimensions).astype(int) % dimensions

    def chance(self, powers, qudit_noise):
        count, total = len(self.code.qudits), 1.0
        for j, c in enumerate(self.code.qudits):
            total *= qudit_noise / (c * c - 1) if powers[j] % c or powers[count + j] % c else 1 - qudit_noise
        return total

    def density(self, shifts, powers, sigma, qudit_noise):
        return self.chance(powers, qudit_noise) * np.exp(-pi * (shifts**2).sum(axis=-1) / sigma**2)

    def classes(self, shifts, powers, sigma, qudit_noise):
        """The greatest density of an error with this syndrome, and the total for each logical that may be left."""
        greatest, totals = 0, defaultdict(float)
        for own, start in self.starts.items():
            vectors = start + self.basis @ np.rint(np.linalg.solve(self.basis, shifts - start)) + self.box
            densities = self.density(shifts - vectors, powers - np.array(own, int), sigma, qudit_noise)
            kept = densities > 1e-18 * (greatest := max(greatest, densities.max()))
            labels = self.logical_powers(np.hstack([vectors[kept], np.tile(own, (kept.sum(), 1))]))
            for label, density in zip(map(tuple, labels.tolist()), densities[kept]):
                totals[label] += density
        return greatest, totals
