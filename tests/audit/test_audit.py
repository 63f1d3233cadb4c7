import re
from pathlib import Path

import pytest
from support import ROOT

import lca_exact as lca
from lca_exact.audit import gates, report, simple_codes, special_cases
from lca_exact.audit.pauli_group import PauliGroup
from lca_exact.phase_space.space import PhaseSpace


@pytest.mark.parametrize("claim", report.CLAIMS, ids=lambda claim: claim.name)
def test_each_claim_comes_out_as_recorded(claim):
    [finding] = lca.audit_paper([claim.name])
    assert finding.status == claim.status, finding.evidence
    assert bool(finding.counterexample) == bool(finding.correction) == (finding.status == "false as printed")


def test_the_released_names_are_kept():
    released = Path(__file__).with_name("released_claims.txt").read_text().split()
    assert set(released) <= {claim.name for claim in report.CLAIMS}


def test_places_are_those_of_the_typeset_paper():
    for claim in report.CLAIMS:
        assert re.match(r"(Secs?\. [IVX]+|Appendix [A-H])\b", claim.place) and not set(claim.place) & set(":_"), claim


def test_the_manual_lists_exactly_the_errors_and_the_typos():
    page = (ROOT / "docs" / "paper.md").read_text(encoding="utf-8")
    for kind, text in zip(("error", "typo"), re.split("### (?:Corrections|Typos|Example)", page)[1:]):
        rows = re.findall(r"^\| `([\w-]+)` \| (.*?) \|", text, re.MULTILINE)
        assert rows == [(claim.name, claim.place) for claim in report.CLAIMS if claim.kind == kind]


@pytest.mark.parametrize(("dimensions", "order"), [([2], 6), ([5], 120), ([4], 48), ([2, 2], 720), ([2, 3], 6 * 24)])
def test_brute_force_gives_the_known_orders_of_symplectic_groups(dimensions, order):
    assert len(PauliGroup(dimensions).symplectic_maps()) == order


@pytest.mark.parametrize(
    ("name", "module", "function", "damaged"),
    [
        ("every-logical-clifford", gates, "_transvections", lambda right: lambda form: [w**2 for w in right(form)]),
        ("all-symmetries-are-gates", gates, "_on_modes", lambda right: lambda code, w: right(code, w).T),
        ("gkp-codes", special_cases, "inverse_of", lambda right: lambda t: -right(t)),
    ],
)
def test_a_check_notices_a_wrong_formula(name, module, function, damaged, monkeypatch):
    monkeypatch.setattr(module, function, damaged(getattr(module, function)))
    [finding] = lca.audit_paper([name])
    assert finding.status == "failed" and finding.evidence.startswith("Mismatch")


def test_the_audit_fails_when_a_claim_or_the_engine_is_broken(cli, monkeypatch):
    names = ["bezout-table", "qudit-commutator", "commutation-rule"]
    assert cli("claims", *names)[0] == 0
    monkeypatch.setitem(simple_codes.PRINTED_BEZOUT, 3, {1: (-1, 0), 2: (-2, -1)})
    weyl_phase = PhaseSpace.weyl_phase
    monkeypatch.setattr(PhaseSpace, "weyl_phase", lambda self, powers: -weyl_phase(self, powers))
    status, result, _ = cli("claims", *names, "--json")
    assert status == 1
    assert {claim["name"] for claim in result["claims"] if claim["status"] == "failed"} >= {
        "bezout-table",
        "commutation-rule",
    }
