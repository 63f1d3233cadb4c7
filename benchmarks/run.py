"""Time lca-exact beside its peers, and print Markdown tables. See docs/benchmarks.md for the method."""

import json
import math
import os
import random
from fractions import Fraction
from pathlib import Path

import flint
import mpmath
from code_families import shuffled_file
from harness import beside, command, main, peer, python, row, seconds, table
from peers import best_time, mean_best_time

import lca_exact as lca


def antisymmetric(size, entry):
    upper = [[entry() if i < j else 0 for j in range(size)] for i in range(size)]
    return [[upper[i][j] - upper[j][i] for j in range(size)] for i in range(size)]


def dense(size, reach=9, sample=0):
    generator = random.Random(size + 1000 * sample)
    return antisymmetric(size, lambda: generator.randint(-reach, reach))


def congruent(form, size):
    """BᵀAB for a random B of small entries, which is unimodular if it is square."""
    generator, rank = random.Random(1), len(form)
    lower, upper = (
        flint.fmpz_mat([[generator.randint(-1, 1) * (j < i) + (i == j) for j in range(size)] for i in range(size)])
        for _ in "lu"
    )
    change = flint.fmpz_mat((lower * upper.transpose()).tolist()[-rank:])
    return [[int(entry) for entry in line] for line in (change.transpose() * flint.fmpz_mat(form) * change).tolist()]


def smith():
    generator = random.Random(2)
    blocks = [generator.randint(1, 30) for _ in range(50)]
    form = [[blocks[i // 2] * (j - i) * (i // 2 == j // 2) for j in range(100)] for i in range(100)]
    inputs = {f"dense {size} × {size}": [dense(size, sample=n) for n in range(20)] for size in (4, 8, 16, 32)}
    inputs |= {f"dense {size} × {size}": [dense(size)] for size in (64, 100, 200)}
    inputs |= {
        "100 × 100, many invariants": [congruent(form, 100)],
        "100 × 100, rank 20": [congruent(dense(20), 100)],
        "100 × 100, 200-bit entries": [dense(100, 2**200)],
    }

    def with_inverse(rows):
        smith = lca.alternating_smith(rows)
        return smith, smith.transform, smith.inverse

    table("matrix", "form and R", "with R⁻¹", "peer", "its time", "ratio", "bits of R", "of ∏h", "of Sage's")
    for name, samples in inputs.items():
        ours, _ = mean_best_time(lambda rows: lca.alternating_smith(rows).transform, samples)
        both, results = mean_best_time(with_inverse, samples)
        for rows, (result, transform, _) in zip(samples, results):
            assert transform.T @ result.normal_form @ transform == lca.exact_matrix(rows)
        bits = max(entry.bit_length() for _, transform, _ in results for line in transform.tolist() for entry in line)
        product = max(math.prod(result.invariants).bit_length() for result, _, _ in results)
        is_large = len(samples[0]) > 100
        theirs = peer("pari_smith", samples[0]) if is_large else peer("sage_form", samples)
        times = seconds(ours), seconds(both), "PARI" if is_large else "Sage", *beside(ours, theirs)
        row(name, *times, bits, product, (theirs or {}).get("bits", ""))


def pfaffian():
    rows = dense(200)
    ours, value = best_time(lambda: lca.pfaffian(rows))
    theirs, matrix = peer("sage_pfaffian", rows), flint.fmpz_mat(rows)
    assert theirs["value"] == value
    table("Pfaffian, 200 × 200", "peer", "its time", "ratio")
    row(seconds(ours), "Sage, `bfl`", *beside(ours, theirs))
    row(seconds(ours), "FLINT's determinant", *beside(ours, {"seconds": best_time(matrix.det)[0]}))


def certify():
    generator = random.Random(50)
    theta = antisymmetric(100, lambda: generator.randint(-2, 2))
    z = antisymmetric(100, lambda: Fraction(generator.randint(-3, 3), generator.choice([1, 2, 3, 4])))
    files = {
        f"surface-GKP, {size**2} modes": shuffled_file(lca.constructions.surface_gkp(size), seed=1)
        for size in (5, 11, 15)
    }
    files["dense (Θ, Z), 50 modes"] = json.dumps({"theta": theta, "z": z}, default=str)
    table("code", "`certify`", "MB", "`verify`", "MB", "certificate, MB")
    for name, text in files.items():
        Path("code.json").write_text(text)
        made, checked = command("certify", "code.json", "-o", "c.json"), command("verify", "c.json")
        row(
            name,
            seconds(made[0]),
            made[1],
            seconds(checked[0]),
            checked[1],
            f"{Path('c.json').stat().st_size / 1e6:.2g}",
        )


def double_loop(c, size, delta):
    """All overlaps to 50 digits, by summing over pairs of teeth."""
    with mpmath.workdps(55):
        step, variance, count = mpmath.sqrt(2 * mpmath.pi / (c * size)), mpmath.mpf(delta) ** 2, c * size
        reach = int(12 / (mpmath.mpf(delta) * step * count)) + 2
        teeth = [[step * (r + count * n) for n in range(-reach, reach)] for r in range(count)]
        pairs = {
            (r, s): mpmath.fsum(
                mpmath.exp(-variance * (f * f + g * g) / 2 - (f - g) ** 2 / (4 * variance))
                for f in teeth[r]
                for g in teeth[s]
            )
            for r in range(count)
            for s in range(r, count, c)
        }
        return (
            mpmath.fsum(
                v / mpmath.sqrt(pairs[r, r] * pairs[s, s])
                for (r, s), v in pairs.items()
                if {r % size, s % size} == {0, 1}
            )
            / c
        )


def codewords():
    table("50 digits at Δ = 0.05", "overlaps and energies", "double loop, overlaps only", "ratio")
    for c, size in ((3, 2), (10, 9), (9, 10)):

        def work(c=c, size=size):
            words = lca.FiniteEnergyCode(lca.simple_code(c, size), "0.05", digits=50)
            return words.overlaps()[0][1], words.energies()

        (ours, (value, _)), (theirs, reference) = (
            best_time(work),
            best_time(lambda c=c, size=size: double_loop(c, size, "0.05")),
        )
        with mpmath.workdps(55):
            assert abs(value / reference - 1) < 1e-48
        row(f"c = {c}, K = {size}", seconds(ours), *beside(ours, {"seconds": theirs}))


def sweep():
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})
    table("sweep on one core", "codes", "time", "codes a second", "MB")
    pairs = [(c, d) for c in range(1, 501) for d in range(1, 501) if math.gcd(c, d) == 1]
    Path("codes.jsonl").write_text("".join(f'{{"c": {c}, "d": {d}}}\n' for c, d in pairs[:100_000]))
    sources = [("ranges", ("--c", f"1..{n}", "--d", f"1..{n}", "--coprime-only")) for n in (128, 406)]
    for name, source in (*sources, ("JSON Lines", ("codes.jsonl",))):
        Path("table.csv").unlink(missing_ok=True)
        took, memory, output = command("sweep", *source, "--workers", 1, "-o", "table.csv", "--json")
        summary = json.loads(output)
        assert not summary["failed"]
        row(name, summary["rows"], seconds(took), int(round(summary["rows"] / took, -2)), memory)
    os.sched_setaffinity(0, cores)


def startup():
    Path("m.txt").write_text("0 2\n-2 0")
    command("certify", "--c", 3, "--d", 2, "-o", "c.json")
    bare = {"seconds": min(python("-c", "import flint")[0] for _ in range(15))}
    table("command", "time", '`python -c "import flint"`', "ratio")
    for arguments in ("--help", "verify c.json", "smith m.txt", "pfaffian m.txt", "certify --c 3 --d 2"):
        took = min(command(*arguments.split())[0] for _ in range(15))
        row(f"`{arguments}`", seconds(took), *beside(took, bare))


if __name__ == "__main__":
    main(smith, pfaffian, certify, codewords, sweep, startup, description=__doc__)
