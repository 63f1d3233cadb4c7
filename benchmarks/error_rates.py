"""Shots a second near a failure rate of 10%, beside fpylll, and the memory of long runs. See docs/error-rates.md."""

import random
import sys
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent / "tests"))

import numpy as np
from code_families import bicycle, unstructured_rows
from harness import command, main, peer, row, seconds, table
from support import five_qudit_code, unimodular

import lca_exact as lca
from lca_exact import constructions as made
from lca_exact.errors import LimitError

CLOSEST, LIKELIEST = "closest_point", "maximum_likelihood"
PEER_SHOTS, PEER_SCALE = 2000, 2**30


def unstructured(modes, q=257):
    """A qubit for each mode, on a random q-ary lattice."""
    return lca.Code([[f"{entry}*sqrt(2/{q})" for entry in line] for line in unstructured_rows(modes, 0, q).T])


def shuffled(code):
    """With the modes in a random order, and random products of the generators in their place."""
    generator = random.Random(0)
    order = generator.sample(range(code.modes), code.modes)
    t_cv = code.t_cv.take(order + [code.modes + mode for mode in order])
    return lca.Code(t_cv @ unimodular(generator, t_cv.shape[1], 1))


def speed(code, sigma, decoder, threads, duration, qudit_noise=0):
    """Shots a second, with the sampling but not the set-up, and the rate. One thread is timed by its CPU time."""
    clock, marks = time.process_time if threads == 1 else time.perf_counter, []

    def watch(state):
        marks.append((clock(), state.shots))
        return state.shots > 0 and marks[-1][0] - marks[0][0] > duration

    lca.error_rates(code, sigma, qudit_noise, decoder=decoder, shots=1)  # loads the machine code
    [rate] = lca.error_rates(code, sigma, qudit_noise, decoder=decoder, shots=10**12, threads=threads, progress=watch)
    end = next(moment for moment, shots in marks if shots == rate.shots)
    return rate.shots / (end - marks[0][0]), rate.failure


def rounded(count):
    return f"{float(f'{count:.2g}'):,.0f}" if count > 9.5 else f"{count:.2g}"


def fpylll_speed(code, sigma):
    """Shots a second of CPU time, for the search alone. Its distances must be those of our corrections."""
    shifts = np.random.default_rng(0).normal(0, sigma / np.sqrt(2 * np.pi), (PEER_SHOTS, 2 * code.modes))
    generators = np.array(code.t_cv.tolist(), float)
    turned = np.vstack([generators[code.modes :], -generators[: code.modes]])
    basis = np.rint(np.linalg.inv(turned) * PEER_SCALE).astype(int)  # of all that commutes with them, as rows
    theirs = peer("fpylll_decode", {"basis": basis.tolist(), "targets": (shifts * PEER_SCALE).tolist()})
    ours = (lca.BatchDecoder(code, sigma).decode(shifts).shifts ** 2).sum(axis=1)
    assert np.allclose(np.array(theirs["norms"]) / PEER_SCALE**2, ours, atol=1e-4)
    return PEER_SHOTS / theirs["seconds"]


def targets():
    """On two cores, these should reach 2,000,000, 100,000 and 5,000 shots a second."""
    table("shots a second", "σ", "failure", "two threads", "one thread", "fpylll", "one thread / fpylll")
    for name, code, sigma, decoder in (
        ("closest point, D₄", made.d4_gkp(), 0.5, CLOSEST),
        ("closest point, 10 modes with no structure", unstructured(10), 0.385, CLOSEST),
        ("maximum likelihood, shuffled surface-GKP, d = 9", shuffled(made.surface_gkp(9)), 0.555, LIKELIEST),
    ):
        both, failure = speed(code, sigma, decoder, 2, 4)
        alone, _ = speed(code, sigma, decoder, 1, 2)
        beside = "", ""
        if decoder == CLOSEST:
            theirs = fpylll_speed(code, sigma)
            beside = rounded(theirs), f"{rounded(alone / theirs)}×"
        row(name, str(sigma), f"{failure:.1%}", rounded(both), rounded(alone), *beside)


def reach():
    """What each decoder does on one thread, or how soon it refuses."""

    def cell(code, sigma, qudit_noise, decoder):
        start = time.process_time()
        try:
            method = lca.BatchDecoder(code, sigma, qudit_noise, decoder=decoder).method
        except LimitError:
            return f"refused in {seconds(time.process_time() - start)}"
        set_up = seconds(time.process_time() - start)
        return f"{rounded(speed(code, sigma, decoder, 1, 0.3, qudit_noise)[0])} by {method}, after {set_up}"

    table("shots a second on one thread, after the set-up", "σ", "closest point", "maximum likelihood")
    for name, code, sigma, qudit_noise in (
        ("simple code (3, 2), qudit noise 0.05", lca.simple_code(3, 2), 0.5, 0.05),
        ("[[5,1,3]] on hexagonal qubits", made.concatenate(five_qudit_code(), made.hexagonal_gkp()), 0.52, 0),
        ("surface-GKP, d = 13", made.surface_gkp(13), 0.56, 0),
        ("6 modes with no structure", unstructured(6), 0.4, 0),
        ("20 modes with no structure", unstructured(20), 0.39, 0),
        ("[[144,12,12]] on square qubits", made.encode_in_gkp(bicycle("[[144,12,12]]")), 0.5, 0),
    ):
        row(name, str(sigma), *(cell(code, sigma, qudit_noise, decoder) for decoder in (CLOSEST, LIKELIEST)))


def memory():
    table("shots of the whole command on D₄", "time", "peak memory")
    lca.save(made.d4_gkp(), "d4.json")
    for shots in (10**6, 5 * 10**7):
        took, peak, _ = command("error-rate", "d4.json", "--sigma", 0.5, "--shots", shots)
        row(shots, seconds(took), f"{peak} MB")


if __name__ == "__main__":
    main(targets, reach, memory, description=__doc__)
