import pickle
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import mpmath
import pytest
from flint import arb, ctx, fmpq
from hypothesis import given
from support import randoms

import lca_exact as lca
from lca_exact.exact.balls import ball_of, to_fraction
from lca_exact.exact.surd import Surd


def parts(ball):
    return ball.mid().man_exp(), ball.rad().man_exp()


def jobs():
    code = lca.simple_code(3, 2)
    decoder = lca.RegionDecoder(code, "any_qudit_error")
    return [
        lambda: parts(decoder.failure_probability("0.4", "0.01", digits=5)),
        lambda: parts(decoder.failure_probability("0.2", digits=120)),
        lambda: lca.export(code, "julia", hbar=1, digits=60),
    ]


@pytest.fixture
def quick_switching():
    interval, precision = sys.getswitchinterval(), ctx.prec
    sys.setswitchinterval(1e-5)
    yield
    sys.setswitchinterval(interval)
    ctx.prec = precision


def test_our_threads_and_the_users_keep_their_own_precision(quick_switching):
    expected, done, seen = [job() for job in jobs()], threading.Event(), []

    def users_thread():
        while not done.is_set():
            for bits in (7, 333):
                ctx.prec = bits
                seen.append(all(ctx.prec == bits for _ in range(200)))

    with ThreadPoolExecutor(4) as pool:
        user = pool.submit(users_thread)
        try:
            results = list(pool.map(lambda job: job(), jobs() * 8))
        finally:
            done.set()
        user.result()
    assert results == expected * 8
    assert seen and all(seen) and ctx.prec == 333


def test_a_ball_encloses_its_number_and_an_error_restores_the_precision(quick_switching):
    ctx.prec = 5
    ball = (1 - ball_of(Surd.of(2).sqrt(), 200) / 3).exp()
    with pytest.raises(TypeError):
        ball + object()
    assert ctx.prec == 5 and ball.rel_accuracy_bits() > 190
    with mpmath.workprec(400):
        low, high = (mpmath.mpf(int(end.p)) / int(end.q) for end in map(to_fraction, (ball.lower(), ball.upper())))
        assert low < mpmath.exp(1 - mpmath.sqrt(2) / 3) < high


@given(randoms)
def test_balls_pickle_bit_for_bit(random):
    ball = (ball_of(fmpq(random.randint(-(10**9), 10**9), 7), random.randint(40, 900)) ** 3).exp().value
    assert parts(pickle.loads(pickle.dumps(ball))) == parts(ball)


@pytest.mark.parametrize("ball", [arb(0), arb("nan"), arb("-inf"), arb(1, "inf")], ids=str)
def test_special_balls_pickle(ball):
    assert str(pickle.loads(pickle.dumps(ball))) == str(ball)
