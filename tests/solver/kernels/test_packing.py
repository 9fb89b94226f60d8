import numpy as np
import pytest
from hypothesis import given

from benchmarks.shapes import tight_shop
from orthoshop_solver.kernels.dispatch import dispatch, new_floor
from orthoshop_solver.kernels.graph import new_solution
from orthoshop_solver.kernels.packing import new_packing, pack, packed_solution
from orthoshop_solver.kernels.routing import routing_of
from orthoshop_solver.search import Search, Stop
from orthoshop_solver.search.parameters import MemeticParameters
from orthoshop_solver.shops import verify
from tests.solver.random_shops import keeps_jobs_in_order, random_shop, shops


@given(shop=shops(jobs=8, steps=8, machines=5))
def test_each_side_keeps_its_own_constraints(shop):
    routing = routing_of(shop)
    dispatch(routing, new_floor(routing), np.zeros(shop.operations), start := new_solution(routing))
    packing = new_packing(routing, start)
    pack(packing, 7)
    for side in packing.jobs, packing.machines:
        for chain in np.split(side.operations, side.first[1:-1]):
            spans = np.column_stack([side.start, side.start + packing.duration])[chain]
            assert (np.diff([0, *spans.ravel(), packing.horizon]) >= -1e-9).all()
    assert keeps_jobs_in_order(shop, packed_solution(routing, packing).order)


@pytest.mark.parametrize("seed", range(3))
def test_a_large_shop_without_idle_time_is_solved(local, seed):
    shop = tight_shop(seed, machines=50, operations=2500, makespan=100_000)
    search = Search(shop, MemeticParameters(patience=5000), Stop(evaluations=20_000), seed)
    outcome = local.submit(search).result()
    verify(shop, outcome.schedule)
    assert outcome.makespan == 100_000


@pytest.mark.parametrize("choices", [1, 3])
@pytest.mark.parametrize("budget", [2, 30, 46, 2000])
def test_packing_keeps_to_the_budget(local, choices, budget):
    shop = random_shop(1, jobs=25, steps=25, machines=25, choices=choices)
    outcome = local.submit(Search(shop, MemeticParameters(), Stop(evaluations=budget), 1)).result()
    verify(shop, outcome.schedule)
    assert outcome.evaluations <= budget
