import json
import random
import shutil
import tracemalloc
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from scipy import stats
from support import BICYCLES, ROOT, case, five_qudit_code, rebased

import lca_exact as lca
from lca_exact import constructions as build
from lca_exact import error_rates
from lca_exact.decoding import sampling
from lca_exact.decoding.engine import Engine
from lca_exact.decoding.intervals import clopper_pearson, failures_for
from lca_exact.errors import LimitError

FIXTURES = ROOT / "tests" / "fixtures"
SURE = {"confidence": 0.9999}
ML = {"decoder": "maximum_likelihood"}


@pytest.fixture
def small_parts(monkeypatch):
    monkeypatch.setattr(sampling, "_PART_NANOSECONDS", 2e5)


@pytest.mark.parametrize(("failures", "shots"), [(0, 1), (1, 1), (0, 10**12), (3, 7), (999, 1000), (10**6, 10**9)])
@pytest.mark.parametrize("confidence", [0.95, 0.999999])
def test_intervals_are_the_quantiles_of_beta_distributions(failures, shots, confidence):
    tail = (1 - confidence) / 2
    low = stats.beta.ppf(tail, failures, shots - failures + 1) if failures else 0
    high = stats.beta.isf(tail, failures + 1, shots - failures) if failures < shots else 1
    assert clopper_pearson(failures, shots, confidence) == pytest.approx((low, high), rel=1e-7, abs=0)


def test_intervals_hold_for_a_run_that_stops_at_a_precision():
    most, cap = failures_for(1, 0.8), 30
    stops = [(most, n) for n in range(most, cap + 1)] + [(k, cap) for k in range(most)]
    low, high = np.array([clopper_pearson(*stop, 0.8) for stop in stops]).T
    for rate in np.linspace(0.01, 0.99, 99):
        early = stats.nbinom.pmf(np.arange(cap + 1 - most), most, rate)
        chances = np.concatenate([early, stats.binom.pmf(np.arange(most), cap, rate)])
        assert chances.sum() == pytest.approx(1)
        assert max(chances[low > rate].sum(), chances[high < rate].sum()) <= 0.1


def test_a_precision_takes_the_fewest_failures_that_give_it():
    count = failures_for(0.1, 0.95)
    assert [stats.gamma.isf(0.025, k + 1) / k < 1.1 for k in (count - 1, count)] == [False, True]
    [rate] = error_rates(build.d4_gkp(), 0.4, precision=0.1)
    assert rate.failures == count
    assert 0.9 * rate.failure < rate.low < rate.high < 1.1 * rate.failure
    assert error_rates(build.d4_gkp(), 0.4, shots=rate.shots - 1)[0].failures == count - 1


@pytest.mark.parametrize(
    ("c", "d", "sigma", "qudit_noise", "kind"),
    [(3, 2, "0.6", 0, "pure_displacement"), (2, 3, "0.5", 0, "pure_displacement"), (3, 2, "0.2", "8/9", "any_qudit_error")],
)
def test_the_closest_point_has_the_exact_rate_of_a_region_decoder(c, d, sigma, qudit_noise, kind):
    code = lca.simple_code(c, d)
    exact = float(lca.RegionDecoder(code, kind).failure_probability(sigma, qudit_noise))
    [rate] = error_rates(code, sigma, qudit_noise, shots=100_000, **SURE)
    assert 0.01 < rate.low < exact < rate.high


def test_weighing_the_qudit_noise_beats_both_region_decoders():
    code = lca.simple_code(3, 2)
    regions = [lca.RegionDecoder(code, kind) for kind in ("pure_displacement", "any_qudit_error")]
    [rate] = error_rates(code, 0.35, 0.1, shots=50_000, **SURE)
    assert rate.high < min(float(decoder.failure_probability(0.35, 0.1)) for decoder in regions)


@pytest.mark.parametrize(
    ("name", "sigma", "qudit_noise", "expected"), [("hexagonal_lca", 0.5, 0.05, 0.04676), ("d4_gkp", 0.55, 0, 0.16609)]
)
def test_maximum_likelihood_matches_a_separate_program(name, sigma, qudit_noise, expected):
    [rate] = error_rates(case(name), sigma, qudit_noise, shots=50_000, **ML, **SURE)
    assert rate.low < expected < rate.high
    assert abs(rate.posterior - expected) < 4 * rate.posterior_error < 3 * (expected / rate.shots) ** 0.5


def test_the_published_rate_of_five_hexagonal_qubits():
    """From the data of Lin, Chamberland and Noh, arXiv:2303.04702."""
    code = rebased(random.Random(0), build.concatenate(five_qudit_code(), build.hexagonal_gkp()))
    [rate] = error_rates(code, 0.54694, shots=200_000, confidence=0.999)
    assert 0.138 < rate.low < 0.1413 < rate.high < 0.145


def test_a_code_with_no_modes_has_the_rate_of_its_weight_enumerator():
    p = 0.2
    q, r = 1 - p, p / 3
    success = (q**5 + 15 * q * r**4) + 15 * (q**4 * r + 4 * q**2 * r**3 + 8 * q * r**4 + 3 * r**5)
    [rate] = error_rates(five_qudit_code(), qudit_noise=p, shots=50_000, **SURE)
    assert rate.low < 1 - success < rate.high
    assert (rate.sigma, rate.db) == (0, None)


def test_the_decoders_differ_under_strong_qudit_noise():
    code = build.concatenate(build.qudit_code(["ZZI", "IZZ"]), lca.simple_code(3, 2))
    [closest], [likeliest] = (error_rates(code, 0.3, 0.5, shots=20_000, **options) for options in ({}, ML))
    assert likeliest.failures < closest.failures
    assert likeliest.low < likeliest.posterior < likeliest.high


def test_a_state_never_fails():
    [rate] = error_rates(lca.simple_code(5, 1), 3, 0.5, shots=10**12, bound=False)
    assert (rate.failure, rate.low, rate.shots) == (0, 0, 10**12)
    assert rate.high == pytest.approx(-np.log(0.025) / 10**12)


def test_decibels_and_lists():
    rates = error_rates(case("hexagonal_lca"), db=[0, 10], qudit_noise=[0, "1/10"], shots=10)
    expected = [(sigma, p) for p, sigma in product((0, 0.1), (0.5**0.5, 0.05**0.5))]
    assert np.array([(rate.sigma, rate.qudit_noise) for rate in rates]) == pytest.approx(np.array(expected))
    assert [rate.db for rate in rates] == pytest.approx([0, 10, 0, 10])


@pytest.mark.usefixtures("small_parts")
@pytest.mark.parametrize("goal", [{"shots": 3001}, {"precision": 0.2}])
def test_the_numbers_depend_on_the_seed_alone(goal, tmp_path):
    def run(**options):
        return error_rates(case("hexagonal_lca"), [0.5, 0.6], 0.05, **ML, **goal, **options)

    alone, path = run(threads=1), tmp_path / "run.checkpoint"
    assert run(threads=3) == alone
    assert [rate.posterior for rate in run(seed=1)] != [rate.posterior for rate in alone]
    stopped = run(threads=2, checkpoint=path, progress=lambda state: state.shots > 300)
    assert [(rate.complete, rate.shots > 300) for rate in stopped] == [(False, True), (False, False)]
    assert (stopped[1].failure, stopped[1].low, stopped[1].high) == (None, 0, 1)
    states = []
    assert run(threads=1, checkpoint=path, progress=states.append) == alone
    assert states[0].shots == stopped[0].shots


@pytest.mark.usefixtures("small_parts")
def test_a_checkpoint_serves_more_shots_and_fewer_and_no_other_code(tmp_path):
    def run(code, shots, **options):
        return error_rates(code, 0.5, shots=shots, threads=1, **options)

    path, states = tmp_path / "run.checkpoint", []
    run(build.d4_gkp(), 10_000, checkpoint=path)
    assert run(build.d4_gkp(), 20_000, checkpoint=path, progress=states.append) == run(build.d4_gkp(), 20_000)
    assert states[0].shots > 5000
    assert run(build.d4_gkp(), 3000, checkpoint=path) == run(build.d4_gkp(), 3000)
    assert run(build.tesseract_gkp(), 10_000, checkpoint=path) == run(build.tesseract_gkp(), 10_000)


@pytest.mark.usefixtures("small_parts")
def test_a_cluster_gives_the_same_numbers():
    from distributed import LocalCluster

    def run(**options):
        return error_rates(build.surface_gkp(3), 0.55, precision=0.3, **ML, **options)

    options = {"n_workers": 2, "host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(processes=False, silence_logs=50, **options) as cluster:
        assert run(scheduler=cluster.scheduler_address) == run(threads=1)


def test_memory_does_not_grow_with_the_shots():
    def peak(shots):
        tracemalloc.start()
        error_rates(build.square_gkp(), 0.3, shots=shots, threads=1)
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    peak(10)
    assert peak(3_000_000) < 1.2 * peak(100_000)


def test_what_is_too_costly_is_refused_before_any_shot(monkeypatch):
    monkeypatch.setattr(Engine, "find", None)
    with pytest.raises(LimitError, match="maximum likelihood is too costly"):
        error_rates(build.encode_in_gkp(build.bivariate_bicycle_code(*BICYCLES[144])), 0.5, **ML)
    with pytest.raises(LimitError, match="too costly for this code at sigma = 1000 "):
        error_rates(case("torus_6_modes"), 1000, **ML)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"sigma": 0}, "sigma must be between"),
        ({"sigma": float("nan")}, "sigma"),
        ({"sigma": []}, "is empty"),
        ({"db": 3}, "not both"),
        ({"sigma": None, "db": 10**400}, "between -110 and 110"),
        ({"qudit_noise": 1.5}, "the qudit noise"),
        ({"shots": 0}, "the number of shots"),
        ({"shots": 2.5}, "the number of shots"),
        ({"precision": 0}, "the precision"),
        ({"confidence": 1}, "the confidence"),
        ({"seed": -1}, "the seed"),
        ({"decoder": None}, "the decoder"),
        ({"progress": True}, "must be a function"),
        ({"name": 3}, "must be text"),
        ({"bound": True, "qudit_noise": 0.1}, "displacement noise alone"),
        ({"code": build.logical_mode_code()}, "logical modes"),
        ({"code": "d4"}, "must be a Code"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(lca.LCAError, match=message):
        error_rates(**{"code": lca.simple_code(3, 2), "sigma": 0.3} | options)


def fixture_rates(**options):
    return error_rates(case("hexagonal_lca"), 0.5, [0, 0.05], shots=2000, bound=True, name="hex", **ML, **options)


@pytest.mark.parametrize("ending", ["json", "csv"])
def test_saved_rates_open_whole(ending, tmp_path):
    rates = lca.load_error_rates(FIXTURES / f"error_rates.{ending}")
    assert [(rate.code, rate.qudit_noise, rate.shots, rate.bound is None) for rate in rates] == [
        ("hex", 0, 2000, False),
        ("hex", 0.05, 2000, True),
    ]
    lca.save_error_rates(rates, path := tmp_path / f"again.{ending}")
    assert path.read_text() == (FIXTURES / f"error_rates.{ending}").read_text()
    odd = tuple(replace(rates[0], code=name) for name in ("=1+1", "'a", ' -x,"y"\r\nz', "12", "é$"))
    lca.save_error_rates(odd, path)
    assert lca.load_error_rates(path) == odd
    assert ending == "json" or "\n'=1+1," in path.read_text()


def test_a_saved_checkpoint_answers_without_a_shot(tmp_path, monkeypatch):
    monkeypatch.setattr(Engine, "find", None)
    rates = fixture_rates(checkpoint=shutil.copy(FIXTURES / "error_rates.checkpoint", tmp_path))
    for rate, saved in zip(rates, lca.load_error_rates(FIXTURES / "error_rates.json"), strict=True):
        assert vars(rate) == pytest.approx(vars(saved))


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: text[:100], "damaged"),
        (lambda text: text.replace('"version": 1', '"version": 2'), "this release"),
        (lambda text: text.replace('"shots": 2000', '"shots": "many"'), "rate 1 has 'many' for shots"),
        (lambda text: text.replace('"seed"', '"sown"'), "must have the keys"),
        (lambda text: text.replace('"low": 0', '"low": 7'), "low <= failure"),
    ],
)
def test_a_damaged_file_is_named(damage, message, tmp_path):
    (path := tmp_path / "rates.json").write_text(damage((FIXTURES / "error_rates.json").read_text()))
    with pytest.raises(lca.InputError, match=message):
        lca.load_error_rates(path)


def test_the_command_compares_codes_and_draws_them(cli, tmp_path):
    codes = [ROOT / "tests" / "cases" / f"{name}.json" for name in ("d4_gkp", "hexagonal_gkp")]
    options = "--db", "3,12", "--shots", "2e3", "--seed", 5, "--bound"
    status, document, _ = cli("error-rate", *codes, *options, "-o", "rates.csv", "--json")
    expected = error_rates(case("d4_gkp"), db=[3, 12], shots=2000, seed=5, bound=True, name="d4_gkp")
    assert (status, document["rates"][:2]) == (0, json.loads(json.dumps(list(map(vars, expected)))))
    status, text, _ = cli("error-rate", "--include", "rates.csv", "--plot", "rates.svg")
    assert (status, text.count("sampled failure rates"), text.count("proven at most")) == (0, 2, 4)
    assert "<svg" in (tmp_path / "rates.svg").read_text()

    axes = lca.plot_error_rates(lca.load_error_rates("rates.csv"), "db").axes[0]
    legend = ["d4_gkp", "hexagonal_gkp", "no failure seen: upper end", "proven upper bound"]
    assert [text.get_text() for text in axes.get_legend().get_texts()] == legend
    [bar] = axes.containers[0].lines[2][0].get_segments()
    assert bar == pytest.approx(np.array([[3, expected[0].low], [3, expected[0].high]]))


def test_the_command_stops_at_its_time_limit_and_guards_its_files(cli):
    simple = "error-rate", "--c", 3, "--d", 2, "--sigma", 0.5
    status, document, _ = cli(*simple, "--shots", "1e14", "--time-limit", 0.2, "--json")
    assert (status, document["rates"][0]["complete"]) == (3, False)
    assert "shots ran out for 1" in cli(*simple, "--shots", 10, "--precision", 0.1)[1]
    for options in (("-o", "a.png", "--plot", "a.png"), ("--plot", "a.txt"), ("--against", "db")):
        assert cli(*simple, *options)[0] == 2
