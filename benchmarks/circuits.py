"""Gate counts of circuits, and the CPU time of passive groups beside PARI's qfauto. See docs/circuits.md."""

import random
import resource
import shutil
import subprocess
import time

from flint import fmpq_mat
from harness import main, row, seconds, table

from lca_exact import Gate, encoder_circuit, gate_circuit, passive_gates, simple_code, syndrome_circuit
from lca_exact.constructions import d4_gkp, e8_lattice_code, leech_lattice_code, surface_gkp
from lca_exact.exact import flint_matrices as fm
from lca_exact.gates.passive.isometries import ModeLattices

PEER_LIMIT = 30  # CPU seconds


def timed(function, *arguments):
    start = time.process_time()
    return function(*arguments), time.process_time() - start


def layered_gate(modes, links):
    """Three layers of shears and CZ gates on these links, with Fourier gates between them."""
    generator, matrix = random.Random(0), fm.identity(2 * modes)
    for _ in range(3):
        layer = fm.identity(2 * modes)
        for i, j in links:
            layer[modes + i, j] = layer[modes + j, i] = generator.choice([-2, -1, 1, 2])
        matrix = fm.as_integers(fm.paired([1] * modes)) * layer * matrix
    return Gate(matrix)


def gates():
    table("gate", "modes", "gates", "2p² + 6p", "depth", "CPU time")
    for name, sizes, links in (
        ("dense", (10, 30), lambda p: [(i, j) for i in range(p) for j in range(i + 1)]),
        ("a chain", (30, 100), lambda p: [(i, i + 1) for i in range(p - 1)]),
    ):
        for p in sizes:
            circuit, took = timed(gate_circuit, layered_gate(p, links(p)))
            row(name, p, len(circuit.gates), 2 * p * p + 6 * p, circuit.depth, seconds(took))


def codes():
    table("code", "encoder: gates", "depth", "CPU time", "syndrome: gates", "depth", "CPU time")
    for name, code in (
        ("(3, 2)", simple_code(3, 2)),
        ("D₄", d4_gkp()),
        ("E₈ with 4 qutrits", e8_lattice_code()),
        ("Leech with 12 qutrits", leech_lattice_code()),
        ("surface-GKP, 25 modes", surface_gkp(5)),
    ):
        made = [timed(make, code) for make in (encoder_circuit, syndrome_circuit)]
        row(name, *(cell for circuit, took in made for cell in (len(circuit.gates), circuit.depth, seconds(took))))


def pari_order(code):
    """The order of the group that keeps a GKP lattice's metric and form, and the CPU time; None past the limit."""
    lattices = ModeLattices(code)
    forms = [fmpq_mat(form).numer_denom()[0].tolist() for form in (lattices.metric.factored()[1], lattices.form)]
    matrices = ",".join("[" + ";".join(",".join(map(str, line)) for line in form) + "]" for form in forms)
    done = subprocess.run(
        ["gp", "-q", "-s", "2G"],
        input=f'order = qfauto([{matrices}])[1]; print(order, " ", getabstime())',
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_CPU, (PEER_LIMIT, PEER_LIMIT)),
    )
    if done.returncode:
        return None
    order, milliseconds = map(int, done.stdout.split())
    return order, max(milliseconds, 1) / 1000


def passive():
    """PARI knows nothing of qudits, and gives neither gates nor their logical action."""
    table("code", "order", "logical order", "generators", "CPU time", "PARI", "PARI's time over ours")
    for name, code in (
        ("D₄", d4_gkp()),
        ("E₈, GKP", e8_lattice_code(1, 2)),
        ("E₈ with 4 qutrits", e8_lattice_code()),
        ("Leech, GKP", leech_lattice_code(1, 2)),
        ("Leech with 12 qutrits", leech_lattice_code()),
        ("surface-GKP, 25 modes", surface_gkp(5)),
    ):
        group, took = timed(passive_gates, code)
        beside = "", ""
        if shutil.which("gp") and not code.qudits:
            order, theirs = pari_order(code) or (None, PEER_LIMIT)
            assert order in (None, group.order)
            beside = [f"{'> ' * (order is None)}{text}" for text in (seconds(theirs), f"{theirs / took:.2g}×")]
        row(name, group.order, group.logical_order, len(group.generators), seconds(took), *beside)


if __name__ == "__main__":
    main(gates, codes, passive, description=__doc__)
