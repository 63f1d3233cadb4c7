"""What a search is asked for: the parameters, checked, with their gluings and the lattices to begin with."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from math import prod

import numpy as np

from lca_exact.codes.code import Code, check_code
from lca_exact.constructions.concatenation import tensor_product
from lca_exact.constructions.named import square_gkp
from lca_exact.distances.distance import KINDS
from lca_exact.errors import InputError, LimitError, NotApplicableError
from lca_exact.exact import flint_matrices as fm
from lca_exact.exact.coerce import is_list, to_choice, to_integer, to_integers
from lca_exact.integer.lattices import split_kernel
from lca_exact.phase_space.space import mode_pairing
from lca_exact.records.gluings import Gluing, gluings_of, prime_powers
from lca_exact.records.neighbors import reglued
from lca_exact.records.rounds import Find, attempt
from lca_exact.records.seeds import evenly_spread, product_lattice, with_spare_modes
from lca_exact.records.shapes import Lost, Shape
from lca_exact.search.reduction import reducing_change

MOST_MODES = 16
MOST_LEVELS = 10**8  # the logical dimension times those of the qudits; floats must resolve a pairing to one part in it


@dataclass(frozen=True)
class Problem:
    modes: int
    qudits: tuple[int, ...]
    dimension: int
    kind: str
    start: Code | None
    gluings: list[Gluing]

    def rival(self) -> Code | None:
        """The user's code, with spare modes if it needs them, when that is itself an answer."""
        start = self.start
        if start is None or (start.qudits, start.dimension) != (self.qudits, self.dimension):
            return None
        spare = self.modes - start.modes
        return tensor_product(start, *[square_gkp(1)] * spare) if spare else start

    def first_finds(self, seed: int) -> Iterator[Find]:
        """In each gluing a product of one-mode codes, and the user's code or its neighbour."""
        random = np.random.default_rng([seed])

        def find_of(shape: Shape, n: int) -> Find:
            return Find.of(replace(shape, spacing=self.gluings[n].spacing), n)

        for n, gluing in enumerate(self.gluings):
            with attempt():
                try:
                    yield find_of(product_lattice(gluing.stacked_values), n)
                except Lost:  # its modes differ too much in scale
                    yield find_of(evenly_spread(gluing.values, random), n)
            if self.start is not None and self.start.modes:
                with attempt():
                    own = with_spare_modes(lattice_of(self.start, self.kind), self.modes)
                    yield find_of(reglued(own, gluing.values, random), n)


def lattice_of(code: Code, kind: str) -> Shape:
    """The pure-displacement logicals. For the other distance, those of the GKP code left by measuring each Z."""
    dual, count = code.group.dual, len(code.qudits)
    barred = fm.take(dual.powers, range(2 * count if kind == "pure_displacement" else count))
    shifts = dual.shifts @ split_kernel(barred).kernel
    basis = shifts @ split_kernel(shifts.coordinates()[1]).image
    basis = basis @ reducing_change(basis)
    denominator = mode_pairing(basis, basis).to_flint().numer_denom()[1]
    if abs(basis.magnitude()) > 100:
        raise LimitError("the code to start from is squeezed too far for a search in floats")
    return Shape(np.array(basis, dtype=float), int(denominator))


def problem_of(
    modes: int | None, qudits: Sequence[int] | int | None, dimension: int | None, kind: str, start: Code | None
) -> Problem:
    """What is not given is taken from `start`. Parameters that no code has, or no search can serve, are refused."""
    kind, group = to_choice(kind, "the kind of distance", KINDS), None
    if start is not None:
        if not check_code(start, "the code to start from").group.has_full_rank:
            raise NotApplicableError("the code to start from has logical modes or rotors, so its distance is always 0")
        if start.dimension * prod(start.qudits) > MOST_LEVELS:
            raise LimitError(f"the code to start from has dimensions whose product is past {MOST_LEVELS:,}")
        group = prime_powers(start.logical_dimensions) if dimension is None else None
        modes = start.modes if modes is None else modes
        qudits = start.qudits if qudits is None else qudits
        dimension = start.dimension if dimension is None else dimension
    if modes is None or dimension is None:
        raise InputError("give the number of modes and the logical dimension, or a code to start from")
    modes, dimension = to_integer(modes, "the number of modes", 0), to_integer(dimension, "the logical dimension", 1)
    listed = [] if qudits is None else qudits if is_list(qudits) else [qudits]
    qudits = tuple(to_integers(listed, "the qudit dimensions", least=2))
    if not modes:
        raise InputError("a code needs at least one mode here: with none, it has no displacement to lengthen")
    if dimension == 1:
        raise InputError("logical dimension 1 is a state: it has no logical operator, and so no distance to raise")
    if modes > MOST_MODES:
        raise LimitError(f"the search takes at most {MOST_MODES} modes: past that, one step would take hours")
    if dimension * prod(qudits) > MOST_LEVELS:
        raise LimitError(f"the logical dimension times the qudits' dimensions may be at most {MOST_LEVELS:,}")
    if start is not None and start.modes > modes:
        raise InputError(f"the code to start from has {start.modes} modes, which is more than the {modes} asked for")
    # Measuring the qudits leaves a GKP code with no shorter logicals. So against any qudit error, they best idle.
    glue = kind == "pure_displacement"
    gluings = gluings_of(modes, qudits, dimension, glue, group) or gluings_of(modes, qudits, dimension, glue)
    return Problem(modes, qudits, dimension, kind, start, gluings)
