import itertools
import math

import numpy as np
import pytest

import lca_exact as lca


@pytest.mark.parametrize(("c", "size"), [(1, 1), (3, 1), (2, 3)])
def test_windows_are_the_fourier_transform_of_the_displaced_words(c, size):
    """At one position, the integral over ξ₁ picks the teeth within a cell's side, and that over ξ₂ is a finite sum."""
    code, samples = lca.simple_code(c, size), 11  # more samples than teeth in reach, or two would alias
    [side] = lca.zak_cell(code)
    for n1, n2, share in itertools.product((-1, 1), (0, 2), (-1.4, -0.6, 0.1, 0.45, 1.3, 1.9)):
        x, integral = share * float(side), np.zeros(c, complex)
        for j in range(samples):
            comb = lca.zak_state(code, 0, side * j / samples)
            for tooth, lap in itertools.product(comb.teeth, range(-4, 5)):
                shift = x - float(tooth.position[0]) - lap * float(comb.periods[0])
                if 0 <= shift < side:
                    turns = lap * float(comb.twists[0]) + n1 * j / samples - n2 * shift / float(side)
                    integral[sum(tooth.levels)] += complex(tooth.amplitude) * np.exp(2j * np.pi * turns) / samples
        window, expected = lca.discrete_zak_state(code, n1, n2), np.zeros(c, complex)
        expected[sum(window.levels)] = complex(window.wavefunction(f"{x:.12f}")) * math.sqrt(side)
        assert integral == pytest.approx(expected, abs=1e-9)


def test_windows_tile_each_level_once_and_labels_follow_the_logical_x():
    code = lca.simple_code([2, 1], [3, 2])
    windows = [lca.discrete_zak_state(code, [n, 0], [1, 1], [mu, 0]) for n in range(-3, 4) for mu in range(3)]
    for level in (0, 1):
        starts = sorted(window.start[0] for window in windows if window.levels == (level,))
        assert {b - a for a, b in itertools.pairwise(starts)} == {lca.zak_cell(code)[0]}
    raiser = lca.simple_factors(code)[0].canonical_logicals[0]
    assert windows[1].start[0] - windows[0].start[0] == raiser.position[0]
    assert (windows[1].levels[0] - windows[0].levels[0]) % 2 == raiser.x[0]
    with pytest.raises(lca.InputError, match="n1"):
        lca.discrete_zak_state(code, 0, [0, 0])
