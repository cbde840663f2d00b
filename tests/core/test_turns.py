"""Extended precision takes turns, and works in pieces, without changing a number."""

import threading
from concurrent.futures import ThreadPoolExecutor

import flint
import numpy as np
import pytest

from nccrb_core import Scenario, crb, nc_crb, stochastic_crb, stochastic_nc_crb, turns
from nccrb_core import multiprecision as exact
from nccrb_core.bounds import general
from nccrb_core.bounds.kinds import Kind
from nccrb_core.costs import Budget
from tests.oracles import ula

# Only a deadlock waits this long.
PATIENCE = 120


@pytest.fixture
def short_turns(monkeypatch):
    monkeypatch.setattr(turns, "TURN_SECONDS", 0)


def cluster(sensors, sources):
    mu, each = 1e-7 * np.arange(sources)[:, None], np.arange(sources)
    return Scenario(ula(sensors), mu, 0.3 * each, 0.5 + np.diag(1.0 + each), 10, 0.1)


def test_short_work_gets_its_turn_and_its_precision_in_the_middle_of_long_work(short_turns):
    begun, done, before = threading.Event(), threading.Event(), flint.ctx.prec

    def long_work():
        seen = set()
        with turns.working_precision(700):
            begun.set()
            while not done.is_set():
                exact.exact(np.ones(3))
                seen.add(flint.ctx.prec)
            return seen | {flint.ctx.prec}

    def short_work():
        assert begun.wait(PATIENCE)
        with turns.working_precision(300):
            exact.exact(np.ones(3))
            return flint.ctx.prec

    with ThreadPoolExecutor(2) as pool:
        long, short = pool.submit(long_work), pool.submit(short_work)
        try:
            assert short.result(PATIENCE) == 300
        finally:
            done.set()
        assert long.result(PATIENCE) == {700}
    assert flint.ctx.prec == before


def test_other_work_rests_while_urgent_work_goes_on(short_turns, monkeypatch):
    monkeypatch.setattr(turns, "LONGEST_REST", PATIENCE)
    resting, order, wait = threading.Event(), [], turns._changed.wait
    monkeypatch.setattr(turns._changed, "wait", lambda limit: resting.set() or wait(limit))

    def work(name):
        with turns.working_precision(300):
            turns.give_way()
            order.append(name)

    with ThreadPoolExecutor(1) as pool, turns.urgent():
        pool.submit(work, "other")
        assert resting.wait(PATIENCE)
        work("urgent")
        assert order == ["urgent"]
    assert order == ["urgent", "other"]


def test_urgent_work_that_never_ends_starves_no_one():
    with ThreadPoolExecutor(1) as pool, turns.urgent():
        assert np.isfinite(pool.submit(crb, cluster(8, 2)).result(PATIENCE).trace)


@pytest.mark.parametrize(("all_or_nothing", "refusals"), [(False, 5), (True, 1)])
def test_a_sweep_that_will_be_thrown_away_stops_at_its_first_refusal(all_or_nothing, refusals):
    sweep = cluster(8, 2).replace(mu=1e-12 * np.arange(1, 6)[:, None, None] * [[0], [1]])
    budget = Budget(0, all_or_nothing=all_or_nothing)
    bound = general.affordable_bound(sweep, Kind.CRB, budget)
    assert np.isnan(bound.variances).all()
    assert budget.refusals == refusals


def test_an_error_gives_the_precision_back():
    before = flint.ctx.prec
    with pytest.raises(ZeroDivisionError), turns.working_precision(900):
        raise ZeroDivisionError
    assert flint.ctx.prec == before
    assert not turns._line


@pytest.mark.parametrize("bound", [crb, nc_crb, stochastic_crb, stochastic_nc_crb])
def test_pieces_and_neighbours_change_no_bound(bound, short_turns, monkeypatch):
    sizes = [(9, 3), (12, 2), (7, 4)]
    monkeypatch.setattr(exact, "PRODUCTS", 10**9)
    whole = [bound(cluster(*size)).matrix for size in sizes]
    monkeypatch.setattr(exact, "PRODUCTS", 60)
    monkeypatch.setattr(exact, "ENTRIES", 16)
    with ThreadPoolExecutor(3) as pool:
        pieced = pool.map(lambda size: bound(cluster(*size)).matrix, sizes)
    for found, expected in zip(pieced, whole, strict=True):
        np.testing.assert_allclose(found, expected, rtol=1e-14)


@pytest.mark.parametrize(("sensors", "sources"), [(2000, 3), (40, 14)])
def test_no_matrix_that_flint_gets_is_larger_than_a_piece(sensors, sources, monkeypatch):
    sizes, convert = [], exact._matrix_of
    monkeypatch.setattr(exact, "_matrix_of", lambda part: sizes.append(part.size) or convert(part))
    assert np.isfinite(nc_crb(cluster(sensors, sources)).trace)
    assert max(sizes) <= exact.PRODUCTS / 4 < sum(sizes)
