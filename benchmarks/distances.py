"""Time proven distances and their certificates. The tables are those of docs/distances.md."""

import json
import math
import os
import time
from pathlib import Path
from statistics import mean

import code_families as families
import numpy as np
from harness import beside, command, main, peer, row, seconds, table

import lca_exact as lca
from lca_exact import constructions as made

SEEDS = (1, 2, 3)


def code_of(rows, q):
    return lca.Code([[f"{entry}*sqrt(2/{q})" for entry in line] for line in rows], layout="rows")


def timed_distance(code):
    start = time.perf_counter()
    result = lca.distance(code)
    assert result.proven
    return time.perf_counter() - start, result.squared


def lattices():
    timed_distance(code_of(families.unstructured_rows(21, seed=0), 257))  # loads the machine code
    table("no structure, mean of 3 lattices", "`distance(code)`", "fpylll", "ratio")
    for modes in (20, 22, 24, 26):
        ours, theirs = [], []
        for seed in SEEDS:
            rows = families.unstructured_rows(modes, seed)
            took, squared = timed_distance(code_of(rows, 257))
            answer = peer("fpylll_shortest", rows.tolist())
            assert 2 * 257 * squared == answer["value"]  # the dual is half the lattice
            ours.append(took)
            theirs.append(answer["seconds"])
        row(f"{modes} modes", seconds(mean(ours)), *beside(mean(ours), {"seconds": mean(theirs)}))


def floats():
    table("from floats", "squared", "`distance --snap`")
    random = np.random.default_rng(1)
    shear = np.triu(random.uniform(-0.05, 0.05, (20, 20)))
    tilt = np.block([[np.eye(20), shear + shear.T], [np.zeros((20, 20)), np.eye(20)]])
    files = {f"NTRU-like, 23 modes, seed {n}": families.ntru_like_rows(23, n) * math.sqrt(2 / 64) for n in SEEDS[:2]}
    files["20 modes, sheared by 16-digit floats"] = families.unstructured_rows(20, 1, 17) * math.sqrt(2 / 17) @ tilt
    for name, rows in files.items():
        np.savetxt("floats.txt", rows)
        took, _, output = command("distance", "floats.txt", "--snap", "--layout", "rows", "--json")
        found = json.loads(output)["pure_displacement"]
        rounded = f"≈ {found['length'] ** 2 / math.tau:.6f}"
        row(name, found["squared"] if len(found["squared"]) < 12 else rounded, seconds(took))


def certified(name, code, seeds=SEEDS):
    """A row of the slowest times over a few shuffles."""
    runs = []
    for seed in seeds:
        Path("code.json").write_text(families.shuffled_file(code, seed))
        took, _, output = command("distance", "code.json", "--json")
        made_in = command("certify", "code.json", "--distance", "-o", "c.json")[0]
        runs.append((took, made_in, command("verify", "c.json")[0]))
    squared = json.loads(output)["pure_displacement"]["squared"]
    row(name, squared, *(seconds(max(times)) for times in zip(*runs)))


def concatenated():
    table("in GKP, slowest of 3 shuffles", "squared", "`distance`", "`certify --distance`", "`verify`")
    outer = {f"bicycle {name}": families.bicycle(name) for name in ("[[72,12,6]]", "[[108,8,10]]", "[[144,12,12]]")}
    outer |= {
        "Golay [[23,1,7]]": families.quadratic_residue(23),
        "quadratic residue [[29,1,11]]": families.quadratic_residue(29),
        "twisted toric [[61,1,11]]": families.twisted_toric(11),
    }
    for name, code in outer.items():
        certified(name, made.encode_in_gkp(code))
    for name in ("bicycle [[144,12,12]]", "quadratic residue [[29,1,11]]", "twisted toric [[61,1,11]]"):
        certified(f"{name}, hexagonal", made.concatenate(outer[name], made.hexagonal_gkp()))
    certified("dense random, 32 qubits", made.encode_in_gkp(families.dense_qubit_code(32, seed=1)))


def large():
    table("in GKP, one shuffle", "squared", "`distance`", "`certify --distance`", "`verify`")
    for size in (11, 21):
        certified(f"surface, {size**2} modes", made.surface_gkp(size), SEEDS[:1])
    certified("bicycle [[288,12,18]]", made.encode_in_gkp(families.bicycle("[[288,12,18]]")), SEEDS[:1])


def products():
    table("hypergraph product", "`construct`", "`certify --distance`", "MB", "`verify`", "certificate, MB")
    for length in (16, 24):
        np.savetxt("checks.txt", families.regular_checks(length, seed=1), fmt="%d")
        built = command("construct", "hypergraph-product", "--first", "checks.txt", "-o", "code.json")[0]
        took, memory, output = command("certify", "code.json", "--distance", "-o", "c.json", "--json")
        claims = json.loads(output)
        name = f"[[{len(claims['qudits'])},{len(claims['logical_dimensions'])},{claims['qudit_distance']['weight']}]]"
        size = f"{Path('c.json').stat().st_size / 1e6:.2g}"
        row(name, seconds(built), seconds(took), memory, seconds(command("verify", "c.json")[0]), size)


def cold():
    table("`distance`", "with no machine code cached", "again")
    files = {
        "[[288,12,18]] in GKP": families.shuffled_file(made.encode_in_gkp(families.bicycle("[[288,12,18]]")), 1),
        "24 modes with no structure": lca.export(code_of(families.unstructured_rows(24, 1), 257)),
    }
    for number, (name, text) in enumerate(files.items()):
        Path("code.json").write_text(text)
        os.environ["NUMBA_CACHE_DIR"] = str(Path(f"cache-{number}").resolve())
        row(name, *(seconds(command("distance", "code.json")[0]) for _ in range(2)))
    del os.environ["NUMBA_CACHE_DIR"]


if __name__ == "__main__":
    main(lattices, floats, concatenated, large, products, cold, description=__doc__)
