"""A decoder in floats for one code and one noise. It holds arrays alone, so it is cheap to send to a worker."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from lca_exact.errors import LimitError
from lca_exact.exact.matrix import ExactMatrix
from lca_exact.search.coset_tree import CosetTree
from lca_exact.search.coset_trellis import CosetTrellis
from lca_exact.search.cosets import LABEL_WORDS, Array, Found, SparseRows

MOST_STEPS = 2.0**40  # of the lattice in one shift; a float then still places the shift between two of them
_MOST_NODES = 2**32  # for one shot


def floats_of(matrix: ExactMatrix) -> Array:
    array = np.zeros(matrix.shape)
    for place, entry in matrix.cells().items():
        array[place] = float(entry)
    return array


@dataclass(frozen=True)
class Engine:
    """The search takes an error to the logical operator that is left of it after the correction, as a word.

    A word counts the columns of `shifts` and `powers`. Row i of `pairings`, over `modulus`, has the pairings of the
    code's logicals with column i. The search takes an error's powers in the order of `qudit_rows`. `finest` is the
    lattice's least step, and `nanoseconds` is a guess at the time for a shot, made from counts.
    """

    search: CosetTree | CosetTrellis
    qudit_rows: list[int]
    shifts: Array
    powers: Array
    pairings: SparseRows
    modulus: int
    dimensions: tuple[int, ...]
    finest: float
    nanoseconds: float

    @property
    def method(self) -> str:
        return "enumeration" if isinstance(self.search, CosetTree) else "trellis"

    def find(self, shifts: Array, powers: Array) -> Found:
        cyclics = np.ascontiguousarray(powers[:, self.qudit_rows])
        if isinstance(self.search, CosetTrellis):
            return self.search.search(shifts, cyclics)
        found, nodes = self.search.search(shifts, cyclics, _MOST_NODES)
        if nodes < 0:
            raise LimitError(f"one shot is too costly to decode: its search passed {_MOST_NODES:,} nodes")
        return found

    def labels(self, words: Array) -> Array:
        """A column for each word, which is zero for a stabilizer."""
        labels = np.zeros((2 * len(self.dimensions), len(words)), np.int64)
        LABEL_WORDS.compiled()(*self.pairings, self.modulus, words, labels)
        return labels

    def logical_powers(self, words: Array) -> Array:
        """A row for each word, with its powers of X̄ and then of Z̄."""
        with_x, with_z = np.split(self.labels(words).T, 2, axis=1)
        return np.hstack([-with_z % self.modulus, with_x]) * np.array(self.dimensions * 2, np.int64) // self.modulus
