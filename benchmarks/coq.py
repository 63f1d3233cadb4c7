"""The CPU time of coqc on the files that `proof --format coq` writes. See docs/coq.md."""

import argparse
import random
import resource
import subprocess
import sys
import tempfile
from fractions import Fraction
from functools import partial
from pathlib import Path

from code_families import bicycle, shuffled_file
from harness import row, seconds, table

import lca_exact as lca
from lca_exact import constructions as made

LIMIT = 3600  # seconds on the wall clock, for one command
DISTANCES = ("pure_displacement", "any_qudit_error")


def random_tori_code(modes=2, seed=1):
    generator, size = random.Random(seed), 2 * modes

    def antisymmetric(denominators):
        rows = [[Fraction(0)] * size for _ in range(size)]
        for i in range(size):
            for j in range(i):
                rows[i][j] = Fraction(generator.randint(-9, 9), generator.choice(denominators))
                rows[j][i] = -rows[i][j]
        return rows

    return lca.export(lca.torus_code(antisymmetric([1]), antisymmetric([2, 3, 4])))


def five_qubit_code():
    return made.encode_in_gkp(made.qudit_code(["XZZXI", "IXZZX", "XIXZZ", "ZXIXZ"]), [0])


def bicycle_in_gkp(name):
    return shuffled_file(made.encode_in_gkp(bicycle(name)), 0)


def bicycles(*names):
    return {f"{name} in GKP": partial(bicycle_in_gkp, name) for name in names}


# For each part, the text of each code's file.
PARTS = {
    "small": {
        "(c, d) = (3, 2)": lambda: lca.export(lca.simple_code(3, 2)),
        "E₈ lattice with 4 qutrits": lambda: lca.export(made.e8_lattice_code()),
        "five-qubit code, one qubit in a mode": lambda: lca.export(five_qubit_code()),
        "random (Θ, Z) on 2 modes": random_tori_code,
    },
    "bicycles": bicycles("[[72,12,6]]", "[[144,12,12]]"),
    "more": bicycles("[[90,8,10]]", "[[108,8,10]]"),
    "long": bicycles("[[288,12,18]]"),
}


def timed(folder, *command):
    """A command's CPU seconds, and what it printed."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=LIMIT, check=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, done.stdout


def measure(folder, name, code_file):
    (folder / "code.json").write_text(code_file, encoding="utf-8")
    ours = sys.executable, "-m", "lca_exact"
    timed(folder, *ours, "certify", "code.json", "--distance", "-o", "code.cert")
    writing, _ = timed(folder, *ours, "proof", "code.cert", "-o", "code.v")
    text = (folder / "code.v").read_text(encoding="utf-8")
    assert all(f"Theorem {distance} " in text for distance in DISTANCES)
    try:
        checking, printed = timed(folder, "coqc", "code.v")
    except subprocess.TimeoutExpired:
        result = f"> {LIMIT} s"
    else:
        assert printed.splitlines() == ["Closed under the global context"] * text.count("\nPrint Assumptions ")
        result = seconds(checking)
    row(name, f"{len(text) // 1000:,} kB", seconds(writing), result)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=["small", "bicycles"], help=f"any of: {', '.join(PARTS)}")
    parts = parser.parse_args().parts
    if unknown := set(parts) - set(PARTS):
        parser.error(f"there is no part {min(unknown)}")
    print(subprocess.run(["coqc", "--version"], capture_output=True, text=True, check=True).stdout.splitlines()[0])
    table("code", "file", "`proof`, with its verification", "`coqc`")
    with tempfile.TemporaryDirectory() as folder:
        for part in parts:
            for name, code_file in PARTS[part].items():
                measure(Path(folder), name, code_file())


if __name__ == "__main__":
    main()
