import pickle
import subprocess
import sys

from flint import arb
from released import results

import lca_exact as lca


def test_every_kind_of_result_pickles_and_compares_by_value(tmp_path):
    found = results()
    code, words = found["code"], found["finite energy"]
    found |= {
        "overlaps": lca.FiniteEnergyCode(code, "0.3", digits=60).overlaps(),
        "complex enclosure": words.expectation(code.logicals[0].z, 1, enclose=True),
        "asymptotics": words.asymptotics(),
        "findings": lca.audit_paper(["bezout-table"]),
        "profile": lca.distance_profile(code),
        "irrational distance": lca.distance(lca.constructions.hexagonal_gkp()),
        "balanced form": lca.balance(code),
        "inequivalence": lca.equivalent(code, lca.simple_code(1, 2)),
        "counterexample": lca.prove_family("a = b"),
        "dual comb": lca.dual_codeword(code, 1),
        "gate arrays": lca.to_numpy(found["gate"]),
        "sweep": lca.sweep({"c": [3], "d": [2]}, tmp_path / "table.csv", workers=1),
    }
    for name, result in found.items():
        assert pickle.loads(pickle.dumps(result)) == result, name
    assert found["arrays"] != lca.to_numpy(code, "logicals") != found["gate arrays"]
    assert found["batch decoding"] != found["batch decoder"].decode([[0.1, 0.3]])


def test_a_failure_probability_is_a_ball_that_reaches_another_process():
    ball = lca.RegionDecoder(lca.simple_code(3, 2)).failure_probability("0.4", "0.001", digits=50)
    echo = "import pickle, sys; sys.stdout.buffer.write(pickle.dumps(pickle.load(sys.stdin.buffer)))"
    again = pickle.loads(subprocess.check_output([sys.executable, "-c", echo], input=pickle.dumps(ball)))
    assert type(ball) is type(again) is arb
    assert (again.mid(), again.rad()) == (ball.mid(), ball.rad())
