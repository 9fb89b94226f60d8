import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import given, settings

from orthoshop import read
from orthoshop_core.errors import InputError
from orthoshop_solver.search import Search, Stop, make_parameters
from orthoshop_solver.search.parameters import GaParameters, MemeticParameters
from orthoshop_solver.shops import Shop, verify
from tests.solver.random_shops import optimum, random_shop, shops

BOTH = pytest.mark.parametrize("parameters", [GaParameters(MUTR=0.2), MemeticParameters()])


@BOTH
@settings(max_examples=200)
@given(shop=shops())
def test_the_optimum_of_a_small_shop_is_found(local, parameters, shop):
    best = optimum(shop)
    outcome = local.submit(Search(shop, parameters, Stop(best, 50_000), seed=1)).result()
    verify(shop, outcome.schedule)
    assert outcome.lower_bound <= best == outcome.makespan


@pytest.mark.parametrize("choices", [1, 2])
@pytest.mark.parametrize("seed", range(15))
def test_the_optimum_is_found_among_zeros_and_revisits(local, seed, choices):
    shop = random_shop(seed, jobs=3, steps=4, machines=3, choices=choices, longest=4)
    search = Search(shop, MemeticParameters(), Stop(evaluations=10_000), seed)
    outcome = local.submit(search).result()
    verify(shop, outcome.schedule)
    assert outcome.lower_bound <= optimum(shop) == outcome.makespan


@BOTH
@given(shop=shops(jobs=8, steps=8, machines=5))
def test_every_schedule_is_feasible(local, parameters, shop):
    outcome = local.submit(Search(shop, parameters, Stop(evaluations=4000), seed=2)).result()
    verify(shop, outcome.schedule)
    assert outcome.lower_bound <= outcome.makespan == outcome.curve[-1].value
    assert outcome.evaluations <= 4000
    path = outcome.schedule.critical_path(shop)
    assert (outcome.schedule.end[path[:-1]] == outcome.schedule.start[path[1:]]).all()
    assert (outcome.schedule.end - outcome.schedule.start)[path].sum() == outcome.makespan


@BOTH
def test_very_large_durations_do_not_overflow(local, parameters):
    small, scale = read("ft06"), 2**53 + 1
    routes = [[[(m, t * scale) for m, t in step] for step in job] for job in small.routes()]
    shop = Shop.from_routes("large", routes, small.machines)
    outcome = local.submit(Search(shop, parameters, Stop(55 * scale, 500_000), seed=1)).result()
    verify(shop, outcome.schedule)
    assert (outcome.makespan, outcome.lower_bound) == (55 * scale, 52 * scale)


def test_a_search_ends_at_its_bound(local):
    shop = random_shop(1, jobs=30, steps=3, machines=3, shortest=1)
    outcome = local.submit(Search(shop, MemeticParameters(), Stop(seconds=200), 1)).result()
    assert outcome.makespan == outcome.lower_bound
    assert outcome.reached is None


def test_memetic_solves_ft10(local):
    search = Search(read("ft10"), MemeticParameters(), Stop(930, 20_000_000), seed=1)
    assert local.submit(search).result().makespan == 930


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"MUTRR": 0.1}, 'unknown setting "MUTRR" for algorithm "ga". Did you mean "MUTR"'),
        ({"MUTR": 1.5}, "MUTR .mutation rate. must be a number from 0 to 1, not 1.5"),
        ({"MUTR": "nan"}, "must be a number"),
        ({"NIND": 2.5}, "must be a whole number"),
        ({"NIND": True}, "must be a whole number"),
        ({"topology": "neighbors"}, 'Did you mean "neighbours"'),
    ],
)
def test_wrong_settings_are_refused(values, message):
    with pytest.raises(InputError, match=message):
        make_parameters("ga", values)


def test_islands_that_would_not_fit_are_refused():
    with pytest.raises(InputError, match="the limit is 4 GB"):
        Search(read("ft10"), GaParameters(NIND=100_000, SUBPOP=200), Stop(seconds=1), seed=1)


def test_the_warm_up_leaves_nothing_to_compile_during_a_search():
    script = """
from numba.core.event import install_recorder
from orthoshop import solve
from orthoshop_solver.search.warmup import warm_up
from tests.solver.random_shops import random_shop

warm_up(["ga", "memetic"])
with install_recorder("numba:compiler_lock") as compiled:
    for shop in "ft10", random_shop(1, jobs=25, steps=25, machines=25, choices=2):
        for algorithm in "ga", "memetic":
            solve(shop, algorithm=algorithm, evaluations=200_000)
print(len(compiled.buffer))
"""
    root = Path(__file__).parents[3]
    assert subprocess.check_output([sys.executable, "-c", script], cwd=root).strip() == b"0"


def test_the_curve_of_a_timed_search_stays_within_its_totals(local):
    outcome = local.submit(Search(read("ft10"), MemeticParameters(), Stop(930, None, 200), 1))
    curve, totals = outcome.result().curve, outcome.result()
    assert [point.value for point in curve] == sorted({p.value for p in curve}, reverse=True)
    assert 0 < curve[-1].wall_seconds <= totals.wall_seconds
    assert 0 < curve[-1].cpu_seconds <= totals.cpu_seconds
    assert 0 < curve[-1].evaluations <= totals.evaluations
