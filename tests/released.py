"""What a program can see of the package: arguments, attributes, flags and JSON keys.

The fixtures `surface_*.json` are this module's output at a release. Run it to record the next one.
"""

import argparse
import contextlib
import importlib
import inspect
import io
import json
import tempfile
from functools import cache

import lca_exact as lca
from lca_exact.cli.main import COMMANDS, main

SIMPLE = "--c 3 --d 2"
FILES = {"m.txt": "0 2\n-2 0", "f.txt": "1.519671 0.759836\n0.000000 1.316074", "v.txt": "2 0\n0 1/2"}
# In order, since some read what others wrote.
COMMAND_LINES = [
    f"certify {SIMPLE} --distance -o c.json",
    "certify f.txt --snap",
    "verify c.json",
    "checker",
    "checker -o check.py",
    "proof c.json",
    "proof c.json --format gp -o proof.gp",
    f"export {SIMPLE}",
    f"export {SIMPLE} --format julia",
    f"export {SIMPLE} -o code.json",
    f"plot combs {SIMPLE} -o combs.png",
    f"distance {SIMPLE} --profile --logical X --sensing-range",
    "distance f.txt --snap",
    "construct",
    "construct surface --distance 5 -o surface.json",
    "distance surface.json --time-limit 0",
    f"decode {SIMPLE} --position 0.1",
    f"decode {SIMPLE}",
    f"decode {SIMPLE} --sigma 0.2",
    f"gates {SIMPLE}",
    "gates --c 1 --d 2 --check v.txt",
    "equivalent code.json code.json",
    "equivalent code.json surface.json",
    f"standard-form {SIMPLE} --balance",
    f"codewords {SIMPLE}",
    f"codewords {SIMPLE} --delta 0.3 --enclosure --intrinsic-error",
    f"fidelity {SIMPLE} --delta 0.4 --loss 0.05",
    "prove K=c*theta+d",
    "prove integer(K/c)",
    "claims gkp-codes",
    "sweep --c 3 --d 1..2 -o table.csv",
    "smith m.txt --inverse",
    "pfaffian m.txt",
    "construct bicycle --x-order 3 --y-order 3 --a 1+x+y --b 1+x^2+y^2 -o outer.json",
    "certify outer.json --distance",
    "distance outer.json",
    "proof c.json --format coq -o proof.v",
    f"circuit {SIMPLE} --kind encoder",
    f"circuit {SIMPLE} --kind syndrome --optical",
    f"gates {SIMPLE} --passive",
    f"gates {SIMPLE} --logical fourier",
    f"error-rate {SIMPLE} --sigma 0.5 --shots 100 --decoder maximum-likelihood --bound",
    f"spectrum {SIMPLE} --sigma 0.2",
    "optimize --modes 1 --qudit-dimensions 3 --logical-dimension 2 --steps 1 --threads 1 -o best.json",
    "records --modes 1 --logical-dimension 2",
]


def public_objects():
    return {name: getattr(lca, name) for name in lca.__all__ if name != "constructions"} | {
        f"constructions.{name}": getattr(lca.constructions, name) for name in lca.constructions.__all__
    }


def parameters(function):
    """Each argument's name, whether it can be given by position, and whether it must be given."""
    return [
        [p.name, p.kind is not p.KEYWORD_ONLY, p.default is p.empty and p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)]
        for p in inspect.signature(function).parameters.values()
    ]


def results():
    """One of each kind of object that the package returns."""
    code, words = lca.simple_code(3, 2), lca.FiniteEnergyCode(lca.simple_code(3, 2), "0.4")
    duality, regions = lca.morita_duality([[0, 1], [-1, 0]], [[0, "-2/3"], ["2/3", 0]]), lca.RegionDecoder(code)
    reading, certificate = lca.read_code([[1.41421356, 0], [0, 1.41421356]], snap=True), lca.certify(code)
    encoder, batch, spectrum = lca.encoder_circuit(code), lca.BatchDecoder(code, 0.5), lca.logical_spectrum(code)
    return {
        "matrix": code.t_cv,
        "smith form": lca.alternating_smith([[0, 2], [-2, 0]]),
        "bezout pair": lca.bezout(3, 2),
        "split orthogonal": duality.morita_element,
        "space": code.space,
        "operator": code.stabilizers[0],
        "gate": lca.hadamard_gate(code).gate,
        "conditional displacement": lca.ConditionalDisplacement(code.space, 1),
        "code": code,
        "logical pair": code.logicals[0],
        "simple factor": lca.simple_factors(code)[0],
        "duality": duality,
        "reading": reading,
        "snap": reading.snap,
        "distance": lca.distance(code),
        "region decoder": regions,
        "region": regions.position_regions[0],
        "closest-point decoder": lca.ClosestPointDecoder(code),
        "decoding": regions.decode(code.logicals[0].x),
        "gate action": lca.hadamard_gate(code),
        "equivalence": lca.equivalent(code, code),
        "standard form": lca.standard_form(code),
        "comb": lca.codeword(code),
        "encoded comb": lca.codeword(lca.constructions.hexagonal_gkp()),
        "component": lca.gkp_components(code, 0)[0],
        "zak reduction": lca.zak_reduce(code, code.logicals[0].x),
        "finite energy": words,
        "enclosure": words.overlap(0, 1, enclose=True),
        "recovery": lca.recovery_fidelity(code, "0.4", "0.05"),
        "certificate": certificate,
        "verdict": lca.verify(certificate),
        "family": lca.prove_family("K = c*theta + d"),
        "arrays": lca.to_numpy(code),
        "qudit distance": lca.qudit_distance(lca.constructions.qudit_code(["XXXX", "ZZZZ"])),
        "passive gates": lca.passive_gates(code),
        "circuit": encoder,
        "circuit gate": encoder.gates[0],
        "circuit input": encoder.inputs[0],
        "readout": lca.syndrome_circuit(code).readouts[0],
        "batch decoder": batch,
        "batch decoding": batch.decode([[0.1, 0.2]]),
        "error rate": lca.error_rates(code, 0.5, shots=10)[0],
        "spectrum": spectrum,
        "shell": spectrum.shells[0],
        "optimized": lca.optimize(1, [], 2, steps=1, threads=1),
        "record": lca.best_known(modes=1, logical_dimension=2)[0],
    }


def flags(parser, prefix):
    """Every option, and every value that an option lists, as "command --flag" and "command --flag value"."""
    for action in parser._actions:
        if isinstance(action.choices, dict):
            for name, inner in action.choices.items():
                yield from flags(inner, f"{prefix} {name}")
        else:
            for flag in action.option_strings or [action.dest.upper()] * bool(action.choices):
                yield from (f"{prefix} {flag} {value}".strip() for value in ("", *(action.choices or ())))


def all_flags():
    for name in COMMANDS:
        parser = argparse.ArgumentParser(add_help=False)
        importlib.import_module(f"lca_exact.cli.{name.replace('-', '_')}").configure(parser)
        yield from flags(parser, name)


def keys(value, path=""):
    """The path and the JSON type of every value that is not null."""
    if isinstance(value, dict):
        return {found for key, part in value.items() for found in keys(part, f"{path}.{key}")}
    if isinstance(value, list):
        return {found for part in value for found in keys(part, f"{path}[]")} | {f"{path}: list"}
    return {path if value is None else f"{path}: {type(value).__name__}"}


@cache
def printed_keys():
    found = {}
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for name, text in FILES.items():
            with open(name, "w") as file:
                file.write(text)
        for line in COMMAND_LINES:
            with contextlib.redirect_stdout(io.StringIO()) as printed, contextlib.redirect_stderr(io.StringIO()):
                status = main([*line.split(), "--json"])
            found[line] = [f"status {status}", *sorted(keys(json.loads(printed.getvalue())))]
    return found


def surface(manual):
    """All of the above. Of the attributes, only those that the text of the manual lists are promised."""
    attributes = {
        kind: {
            name: parameters(member) if inspect.isroutine(member := getattr(value, name)) else None
            for name in dir(value)
            if f"`{name}`" in manual and name not in dir(tuple)
        }
        for kind, value in results().items()
    }
    callables = {
        name: parameters(value)
        for name, value in public_objects().items()
        if not (isinstance(value, type) and issubclass(value, Exception))
    }
    return {"arguments": callables, "attributes": attributes, "flags": sorted(all_flags()), "keys": printed_keys()}


if __name__ == "__main__":
    with open("docs/api.md", encoding="utf-8") as page:
        recorded = surface(page.read())
    sections = []
    for section, content in recorded.items():
        entries = content.items() if isinstance(content, dict) else ()
        lines = ",\n".join(f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in entries)
        sections.append(f' "{section}": ' + (f"{{\n{lines}\n }}" if entries else json.dumps(content, indent=2)))
    print("{\n" + ",\n".join(sections) + "\n}")
