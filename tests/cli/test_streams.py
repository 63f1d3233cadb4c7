"""Output to streams that the shell has opened, and to consoles that lack our symbols."""

import io
import os
import subprocess
import sys

import pytest
from support import ROOT

import lca_exact as lca
from lca_exact.cli.main import COMMANDS, main
from lca_exact.exact.spelling import SPELL_OUT

CODE = "--c 3 --d 2"
posix = pytest.mark.skipif(os.name != "posix", reason="these names are POSIX's")


def shell(line, folder):
    command = f'lca() {{ "{sys.executable}" -m lca_exact "$@"; }}; {line}'
    return subprocess.run(["sh", "-c", command], cwd=folder, capture_output=True, text=True)


@posix
@pytest.mark.parametrize(
    "redirection", ["/dev/stdout >> log", "/dev/stderr 2>> log", "/dev/fd/3 3>> log", "link >> log", "log >> log"]
)
def test_a_log_is_added_to(redirection, tmp_path):
    (tmp_path / "log").write_text("earlier\n")
    (tmp_path / "link").symlink_to("/dev/stdout")
    assert shell(f"lca export {CODE} -o {redirection}", tmp_path).returncode == 0
    assert (tmp_path / "log").read_text() == "earlier\n" + lca.export(lca.simple_code(3, 2))


@posix
def test_a_certificate_has_standard_output_to_itself(tmp_path):
    result = shell(f"(echo before; lca certify {CODE} -o /dev/stdout; echo after) > log", tmp_path)
    assert (tmp_path / "log").read_text() == f"before\n{lca.certify(lca.simple_code(3, 2)).text}after\n"
    assert "dimension 2" in result.stderr


@posix
def test_a_stream_that_is_open_for_reading_is_not_overwritten(tmp_path):
    (tmp_path / "notes").write_text("mine")
    result = shell(f"lca export {CODE} -o /dev/stdin < notes", tmp_path)
    assert (result.returncode, (tmp_path / "notes").read_text()) == (2, "mine")


@pytest.mark.parametrize(
    ("text", "encoding", "spelled"),
    [
        ("exp(-i√(4π/3) p)", "ascii", "exp(-i sqrt(4pi/3) p)"),
        ("exp(2πi(aθ + b)) √π √12", "ascii", "exp(2pi i(a theta + b)) sqrt(pi) sqrt(12)"),
        ("TᵀJT = Θ₁₂ − Z⁻¹", "ascii", "T^T JT = Theta_12 - Z^-1"),
        ("X̄ → |0⟩, 2 × Δ² ≤ Θ⁻¹", "cp1252", "Xbar -> |0>, 2 × Delta² <= Theta^-1"),
        ("Bézout 码 \udcff", "ascii", r"Bezout \u7801 \udcff"),
    ],
)
def test_symbols_are_spelled_out(text, encoding, spelled):
    assert text.encode(encoding, SPELL_OUT).decode(encoding) == spelled


def console(monkeypatch, encoding):
    stream = io.TextIOWrapper(io.BytesIO(), encoding, write_through=True)
    monkeypatch.setattr(sys, "stdout", stream)
    monkeypatch.setattr(sys, "stderr", stream)
    return lambda: stream.buffer.getvalue().decode(encoding)


@pytest.mark.parametrize("encoding", ["ascii", "cp1252", "cp437"])
def test_commands_are_legible_on_a_narrow_console(encoding, monkeypatch):
    printed = console(monkeypatch, encoding)
    for line in (f"certify {CODE}", f"codewords {CODE}", f"distance {CODE}", "claims main-theorem", "smith none"):
        main(line.split())
    for name in COMMANDS:
        with pytest.raises(SystemExit):
            main([name, "--help"])
    assert "exp(" in printed() and "\\u" not in printed() and "\\x" not in printed()


def test_every_symbol_of_the_audit_and_the_commands_has_a_spelling():
    for path in (path for room in ("audit", "cli") for path in (ROOT / "lca_exact" / room).glob("*.py")):
        for symbol in set(path.read_text(encoding="utf-8")) - {"\\"}:
            assert b"\\" not in symbol.encode("ascii", SPELL_OUT), (path.name, symbol)


def test_a_script_can_print_results_to_a_narrow_console(monkeypatch):
    code, printed = lca.simple_code([3, 1], [2, 2]), console(monkeypatch, "ascii")
    print(code, code.logicals, lca.distance(code), lca.codeword(code), lca.synthesize_gate(code, "fourier 1"))
    assert "sqrt(" in printed() and "->" in printed()
