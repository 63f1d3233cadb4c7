"""The list of commands, by task, as `--help` shows it. Each runs from the module of its name in this folder."""

from __future__ import annotations

from typing import NamedTuple


class Command(NamedTuple):
    """The tests run each `example`, whose lines are commands without the leading `lca-exact`."""

    summary: str
    example: str


_HEXAGONAL = "construct hexagonal -o hex.json\n"
_CERTIFIED = "certify --c 3 --d 2 --distance -o qubit.json\n"

TASKS = {
    "Make a code": {
        "construct": Command(
            "build a named code, or list the constructions",
            "construct qudit --checks XZZXI,IXZZX,XIXZZ,ZXIXZ -o five.json\nconstruct encode-in-gkp --outer five.json",
        ),
        "optimize": Command(
            "search for the code with the largest distance",
            "optimize --modes 2 --qudit-dimensions 5 --logical-dimension 2 --steps 4 -o best.json",
        ),
        "records": Command(
            "the table of the best known codes",
            "records --modes 4 --logical-dimension 2 -o code.json --certificate proof.json",
        ),
        "export": Command("write a code or gate for another tool", "export --c 3 --d 2 --format julia --digits 8"),
    },
    "Find its parameters": {
        "certify": Command("parameters, stabilizers and logicals, with a certificate", _CERTIFIED),
        "distance": Command("proven distances", _HEXAGONAL + "distance hex.json --time-limit 60"),
        "spectrum": Command("count short logicals, and bound the failure rate", "spectrum --c 3 --d 2 --sigma 0.2"),
        "sweep": Command("certify many codes into a table", "sweep --c 2..5 --d 1..3 --coprime-only -o table.csv"),
    },
    "Prove them to others": {
        "verify": Command("check a certificate", _CERTIFIED + "verify qubit.json"),
        "proof": Command(
            "a certificate as a proof in Coq, LaTeX or Markdown, or for PARI/GP",
            _CERTIFIED + "proof qubit.json --format coq -o qubit.v",
        ),
        "checker": Command("write the checker as one file that needs only Python", "checker -o check.py"),
        "prove": Command("prove a statement about all simple codes", 'prove "c*(a*theta + b) = 1 + a*K"'),
        "claims": Command("audit arXiv:2508.04819", "claims bezout-table"),
    },
    "Gates and circuits": {
        "gates": Command(
            "test a gate, make one to order, or find all passive gates",
            "gates --c 3 --d 2 --logical fourier\ngates --c 3 --d 2 --passive",
        ),
        "circuit": Command(
            "an encoder, a syndrome circuit or a gate, as elementary gates", "circuit --c 3 --d 2 --kind encoder"
        ),
        "equivalent": Command(
            "decide whether two codes are equivalent", _HEXAGONAL + "equivalent hex.json --c 1 --d 2"
        ),
        "standard-form": Command("a code as a product of simple codes", _HEXAGONAL + "standard-form hex.json"),
    },
    "States and noise": {
        "codewords": Command("ideal or finite-energy codewords", "codewords --c 3 --d 2 --delta 0.3 --digits 20"),
        "fidelity": Command("the fidelity of recovery under loss", "fidelity --c 3 --d 2 --delta 0.4 --loss 0.05"),
        "decode": Command(
            "syndromes, corrections, regions and failure probabilities", "decode --c 3 --d 2 --position 0.1"
        ),
        "error-rate": Command(
            "sample logical error rates, by closest point or maximum likelihood",
            "error-rate --c 3 --d 2 --sigma 0.5,0.6 --qudit-noise 0.01 --shots 1000 --seed 1",
        ),
        "plot": Command(
            "draw combs, cells, Wigner functions, or fidelity against energy", "plot combs --c 3 --d 2 -o combs.png"
        ),
    },
    "Integer matrices": {
        "smith": Command("the alternating Smith form", "smith matrix.txt"),
        "pfaffian": Command("the Pfaffian", "pfaffian matrix.txt"),
    },
}
COMMANDS = {name: command for group in TASKS.values() for name, command in group.items()}


def overview() -> str:
    """Every command with its summary, under its task."""
    paragraphs = []
    for task, group in TASKS.items():
        lines = [f"  {name:<15}{command.summary}" for name, command in group.items()]
        paragraphs.append("\n".join([f"{task}:", *lines]))
    return "\n\n".join(paragraphs)


def example_of(name: str) -> str:
    return "example:\n" + "\n".join(f"  lca-exact {line}" for line in COMMANDS[name].example.splitlines())
