import threading
from contextlib import nullcontext
from importlib import import_module

import pytest
from support import CASES

from lca_exact.cli import working


@pytest.mark.parametrize(
    ("job", "arguments"),
    [
        ("circuit.encoder_circuit", ["circuit"]),
        ("equivalent.equivalent", ["equivalent", CASES / "hexagonal_gkp.json"]),
        ("gates.synthesize_gate", ["gates", "--logical", "phase 1"]),
    ],
)
def test_a_long_job_that_reports_nothing_still_shows_life(cli, monkeypatch, job, arguments):
    """The job goes on until the bar has been given a line."""
    module, name = job.split(".")
    command = import_module(f"lca_exact.cli.{module}")
    real, lines, shown = getattr(command, name), [], threading.Event()

    def update(text):
        lines.append(text)
        shown.set()

    def slow(*given):
        assert shown.wait(60)
        return real(*given)

    monkeypatch.setattr(working, "progress_bar", lambda title: nullcontext(update))
    monkeypatch.setattr(working, "_QUIET", 0)
    monkeypatch.setattr(command, name, slow)
    assert cli(*arguments, CASES / "hexagonal_gkp.json")[0] == 0
    assert lines[0].startswith("working (")
