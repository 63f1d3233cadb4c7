"""The process that certifies a sweep's codes. It reads a batch from one line, and writes a line for each code."""

from __future__ import annotations

import base64
import json
import os
import queue
import signal
import sys
import threading

from lca_exact.codes.simple import product_of_simple
from lca_exact.codes.simple_parameters import SimpleParameters
from lca_exact.distances.distance import prove_distances
from lca_exact.distances.results import squared_text
from lca_exact.errors import InputError, LCAError
from lca_exact.exact.parse import parse_integer
from lca_exact.exact.printing import number_text
from lca_exact.files import JsonObject
from lca_exact.proofs.code_certificates import parameter_certificate
from lca_exact.proofs.fields import count_fields
from lca_exact.proofs.search_witnesses import Evidence, evidence_of
from lca_exact.reading.code_files import Options, code_from_document
from lca_exact.reading.documents import read_document
from lca_exact.sweeps.jobs import Job


def _simple_row(factor: SimpleParameters) -> JsonObject:
    """K = cθ + d is proven for the whole family, so a row of parameters needs no lattice."""
    size = number_text(factor.dimension)
    return {
        "modes": 1,
        "qudits": [number_text(factor.c)] * (factor.c > 1),
        "dimension": size,
        "logical_dimensions": [size] * (factor.dimension > 1),
        "logical_modes": 0,
        "logical_rotors": 0,
    }


def result_of(job: Job, settings: JsonObject) -> JsonObject:
    row: JsonObject = {}
    is_light = not settings["distance"] and not settings["certificates"]
    if job.kind == "error":
        raise InputError(job.payload)
    if job.kind == "simple":
        factor = SimpleParameters.checked(*(int(parse_integer(text)) for text in job.payload.split()))
        if is_light:
            return _simple_row(factor)
        code = product_of_simple([factor])
    else:
        data = base64.b64decode(job.payload) if job.kind == "file" else job.payload.encode()
        document = read_document(data, settings.get("variable"))
        reading = code_from_document(document, Options(**settings["reading"]))
        code = reading.code
        label = document.content.get("name") if isinstance(document.content, dict) else None
        notes = [reading.description] * (reading.snap is not None) + list(code.notes)
        row = {"name": label if isinstance(label, str) else None, "notes": "; ".join(notes) or None}
        if is_light and isinstance(code.origin, tuple) and code.modes == 1:
            return row | _simple_row(code.origin[0])
    distances = prove_distances(code) if settings["distance"] else {}
    row |= count_fields(code) | {name: squared_text(proof.distance.high) for name, proof in distances.items()}
    if settings["certificates"]:
        evidence: dict[str | int, Evidence] = {name: evidence_of(code, proof) for name, proof in distances.items()}
        row["certificate"] = parameter_certificate(code, evidence).text
    return row


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    batches: queue.Queue[str] = queue.Queue()

    def listen() -> None:
        for line in sys.stdin:
            batches.put(line)
        os._exit(0)  # the parent is gone, perhaps in the middle of a long search

    threading.Thread(target=listen, daemon=True).start()
    print("ready", flush=True)
    while True:
        settings, jobs = json.loads(batches.get())
        for job in jobs:
            try:
                row = {"status": "ok"} | result_of(Job(*job), settings)
            except LCAError as error:
                row = {"status": "invalid", "error": str(error)}
            print(json.dumps(row), flush=True)


if __name__ == "__main__":
    main()
