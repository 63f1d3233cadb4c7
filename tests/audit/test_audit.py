import pytest

import lca_exact as lca
from lca_exact.audit import report, simple_codes
from lca_exact.phase_space.space import PhaseSpace


@pytest.mark.parametrize("claim", report.CLAIMS, ids=lambda claim: claim.name)
def test_each_claim_comes_out_as_recorded(claim):
    [finding] = lca.audit_paper([claim.name])
    assert finding.status == claim.status, finding.evidence
    assert bool(finding.counterexample) == bool(finding.correction) == (finding.status == "false as printed")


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
