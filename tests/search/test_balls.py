import itertools
from fractions import Fraction

import numpy as np
from hypothesis import assume, given
from support import floats, randoms

from lca_exact import exact_matrix
from lca_exact.exact.surd import Surd
from lca_exact.search.lattice import Lattice


@given(randoms)
def test_a_ball_holds_what_a_scan_of_a_box_finds(random):
    rank, radius = random.randint(1, 3), random.randint(0, 12)
    basis = exact_matrix([[random.choice([0, 1, -1, 2, "sqrt(2)"]) for _ in range(rank)] for _ in range(3)])
    target = exact_matrix([[Fraction(random.randint(-2, 2), 2)] for _ in range(3)])
    assume(np.linalg.svd(floats(basis), compute_uv=False).min() > 0.5)
    box = np.array(list(itertools.product(range(-11, 12), repeat=rank)))
    lengths = ((box @ floats(basis).T + floats(target).T) ** 2).sum(axis=1)
    wanted = {tuple(x): length for x, length in zip(box.tolist(), lengths) if length <= radius + 1e-9}
    ball = Lattice(basis).within(Surd.of(radius), target)
    points = [tuple(map(int, x)) for x in ball.coefficients.transpose().tolist()]
    assert sorted(points) == sorted(wanted)
    assert all(abs(float(norm) - wanted[x]) < 1e-9 for x, norm in zip(points, ball.norms))
