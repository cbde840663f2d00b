"""Extended precision works in pieces, and in several threads, without changing a number."""

import threading
from concurrent.futures import ThreadPoolExecutor

import flint
import numpy as np
import pytest

from nccrb_core import Scenario, crb, nc_crb, stochastic_crb, stochastic_nc_crb
from nccrb_core import multiprecision as mp
from nccrb_core.bounds import general
from nccrb_core.bounds.kinds import Kind
from nccrb_core.costs import Budget
from tests.oracles import ula

# Only a deadlock waits this long.
TIMEOUT = 120


@pytest.fixture
def set_hook():
    """Starts with no hook, as in a program that uses the library alone."""
    previous = mp.set_piece_hook(None)
    yield mp.set_piece_hook
    mp.set_piece_hook(previous)


def release_briefly():
    with mp.precision_released():
        threading.Event().wait(1e-6)  # blocks, so that another thread can take over


def cluster(sensors, sources):
    mu, each = 1e-7 * np.arange(sources)[:, None], np.arange(sources)
    return Scenario(ula(sensors), mu, 0.3 * each, 0.5 + np.diag(1.0 + each), 10, 0.1)


def random_entries(*shape):
    real, imaginary = np.random.default_rng(shape).normal(size=(2, *shape))
    return mp.exact(real + 1j * imaginary)


def largest_difference(entries, matrix):
    return max(float(abs(z)) for z in (flint.acb_mat(entries.tolist()) - matrix).mid().entries())


def test_another_thread_may_use_a_released_precision(set_hook):
    before = flint.ctx.prec

    def other_work():
        found = flint.ctx.prec
        with mp.working_precision(300):
            return found, flint.ctx.prec

    with ThreadPoolExecutor(1) as pool, mp.working_precision(700):
        with mp.precision_released():
            assert pool.submit(other_work).result(TIMEOUT) == (before, 300)
        assert flint.ctx.prec == 700
    assert flint.ctx.prec == before


@pytest.mark.parametrize("in_the_hook", [False, True])
def test_an_error_gives_the_precision_back(set_hook, in_the_hook):
    def fail():
        with mp.precision_released():
            raise ZeroDivisionError

    before = flint.ctx.prec
    set_hook(fail if in_the_hook else None)
    with pytest.raises(ZeroDivisionError), mp.working_precision(900):
        mp.exact(np.ones(3))
        assert not in_the_hook
        raise ZeroDivisionError
    assert flint.ctx.prec == before
    set_hook(None)
    with ThreadPoolExecutor(1) as pool:
        assert np.isfinite(pool.submit(crb, cluster(8, 2)).result(TIMEOUT).trace)


@pytest.mark.parametrize("hook", [None, release_briefly])
@pytest.mark.parametrize("bound", [crb, nc_crb, stochastic_crb, stochastic_nc_crb])
def test_other_threads_change_no_bound(set_hook, bound, hook):
    sizes, before = [(9, 3), (12, 2), (7, 4)], flint.ctx.prec
    alone = [bound(cluster(*size)).matrix for size in sizes]
    set_hook(hook)
    with ThreadPoolExecutor(3) as pool:
        together = list(pool.map(lambda size: bound(cluster(*size)).matrix, sizes))
    for found, expected in zip(together, alone, strict=True):
        np.testing.assert_allclose(found, expected, rtol=1e-14)
    assert flint.ctx.prec == before


def test_an_elementwise_function_gets_one_piece_at_a_time(set_hook):
    sizes, rows, columns = [], np.arange(70)[:, None], np.arange(50)
    with mp.working_precision(mp.USUAL_BITS):
        set_hook(lambda: sizes.append("hook"))
        found = mp.each(lambda a, b: sizes.append(a.size) or a * b, rows, columns)
    np.testing.assert_array_equal(found, rows * columns)
    assert set(sizes[::2]) == {"hook"}
    assert max(sizes[1::2]) <= mp.ENTRIES < sum(sizes[1::2])


@pytest.mark.parametrize("conjugate", [False, True])
@pytest.mark.parametrize(("height", "depth", "width"), [(41, 43, 39), (5, 2000, 6), (300, 70, 1)])
def test_a_product_in_pieces_is_the_whole_product(set_hook, height, depth, width, conjugate):
    pieces = []
    with mp.working_precision(mp.USUAL_BITS):
        left, right = random_entries(height, depth), random_entries(depth, width)
        set_hook(lambda: pieces.append(None))
        found = mp.product(left, right, conjugate)
        whole = flint.acb_mat(left.tolist())
        whole = (whole.conjugate() if conjugate else whole) * flint.acb_mat(right.tolist())
        assert largest_difference(found, whole) < 1e-290
    assert len(pieces) >= height * depth * width / mp.PRODUCTS > 1


@pytest.mark.parametrize(("size", "width"), [(45, 3), (10, 400)])
def test_a_solution_in_pieces_is_the_whole_solution(set_hook, size, width):
    pieces = []
    with mp.working_precision(mp.USUAL_BITS):
        root, right = random_entries(size, size), random_entries(size, width)
        matrix = mp.product(root.T, root, conjugate=True)
        set_hook(lambda: pieces.append(None))
        found = mp.ridge_solve(matrix, 2, right)
        ridged = flint.acb_mat((matrix + 2 * np.eye(size, dtype=int).astype(object)).tolist())
        assert largest_difference(found, ridged.solve(flint.acb_mat(right.tolist()))) < 1e-290
    assert len(pieces) >= (size**3 / 3 + size**2 * width) / mp.PRODUCTS > 1


@pytest.mark.parametrize(("sensors", "sources"), [(2000, 3), (40, 14)])
def test_a_large_bound_is_computed_in_pieces(set_hook, sensors, sources):
    pieces = []
    set_hook(lambda: pieces.append(None))
    assert np.isfinite(nc_crb(cluster(sensors, sources)).trace)
    # The Gram matrix of the steering vectors and their derivatives alone takes this many.
    assert len(pieces) >= sensors * (2 * sources) ** 2 / mp.PRODUCTS > 1


@pytest.mark.parametrize(("all_or_nothing", "refusals"), [(False, 5), (True, 1)])
def test_a_sweep_that_will_be_thrown_away_stops_at_its_first_refusal(all_or_nothing, refusals):
    sweep = cluster(8, 2).replace(mu=1e-12 * np.arange(1, 6)[:, None, None] * [[0], [1]])
    budget = Budget(0, all_or_nothing=all_or_nothing)
    bound = general.affordable_bound(sweep, Kind.CRB, budget)
    assert np.isnan(bound.variances).all()
    assert budget.refusals == refusals
