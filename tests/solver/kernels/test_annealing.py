from itertools import groupby

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import logsumexp

from orthoshop_solver.engines import start_engine
from orthoshop_solver.kernels.annealing import (
    STEPS_PER_SWEEP,
    Climate,
    anneal,
    annealed_order,
    begin_stage,
    new_annealing,
)
from orthoshop_solver.kernels.chance import new_stream
from orthoshop_solver.kernels.dispatch import dispatch, new_floor
from orthoshop_solver.kernels.graph import load, new_graph, new_solution
from orthoshop_solver.kernels.routing import routing_of
from orthoshop_solver.search import Search, Stop
from orthoshop_solver.search.parameters import MemeticParameters
from orthoshop_solver.shops import Shop, verify
from tests.solver.random_shops import fingerprint, random_shop, shops


class Stage:
    def __init__(self, shop, climate):
        self.shop, self.softness, self.stream = shop, climate.softness, new_stream(1, 0)
        routing, random = routing_of(shop), np.random.default_rng(1)
        start = new_solution(routing)
        dispatch(routing, new_floor(routing), random.random(shop.operations), start)
        self.durations, self.machines = (
            routing.duration[start.choice],
            routing.machine[start.choice],
        )
        self.annealing = new_annealing(routing, start, random)
        makespan = load(routing, new_graph(routing), start)
        begin_stage(self.annealing, self.durations, makespan, climate)
        self.offset = makespan / climate.softness

    def there_and_back(self):
        anneal(self.annealing, self.stream, 2 * STEPS_PER_SWEEP)
        return annealed_order(self.annealing)

    def log_of_all_paths(self, order):
        """From any machine's first operation to any machine's last."""
        by_job, by_machine = {}, {}
        for each in order:
            job, machine = self.shop.job_of[each], self.machines[each]
            before = np.logaddexp(by_job.get(job, -np.inf), by_machine.get(machine, 0.0))
            by_job[job] = by_machine[machine] = before + self.durations[each] / self.softness
        return logsumexp(list(by_machine.values()))


def flow_shop(seed, jobs, machines):
    times = np.random.default_rng(seed).integers(1, 100, (jobs, machines)).tolist()
    return Shop.from_routes(
        "flow", [[[step] for step in enumerate(job)] for job in times], machines
    )


@given(shop=shops(jobs=8, steps=8, machines=5), temperature=st.sampled_from([0, 1, 1e9]))
def test_sweeps_keep_each_job_in_order_and_weigh_all_paths(shop, temperature):
    stage = Stage(shop, Climate(3.0, temperature))
    for _ in range(5):
        order = stage.there_and_back()
        assert order[np.argsort(shop.job_of[order], kind="stable")].tolist() == [*range(len(order))]
        total = np.log(stage.annealing.stage[0]["total"]) + stage.offset
        assert total == pytest.approx(stage.log_of_all_paths(order), abs=1e-4)


@pytest.mark.parametrize("seed", range(5))
def test_without_heat_the_soft_makespan_only_falls(seed):
    stage = Stage(random_shop(seed, jobs=10, steps=10, machines=6), Climate(4.0, 0))
    totals = [stage.log_of_all_paths(stage.there_and_back()) for _ in range(20)]
    assert (np.diff(totals) < 1e-4).all()
    assert len(list(groupby(totals))) > 2


def test_weights_that_overflow_leave_a_valid_order():
    shop = flow_shop(1, jobs=30, machines=10)
    stage = Stage(shop, climate := Climate(1.0, 1))
    begin_stage(stage.annealing, stage.durations, 0, climate)
    order = stage.there_and_back()
    assert not np.isfinite(stage.annealing.stage[0]["total"])
    assert order[np.argsort(shop.job_of[order], kind="stable")].tolist() == [*range(len(order))]


def test_annealing_shortens_a_large_flow_shop(local):
    shop, makespans = flow_shop(2, jobs=50, machines=20), []
    for parameters in MemeticParameters(), MemeticParameters(annealing=0):
        outcome = local.submit(Search(shop, parameters, Stop(evaluations=600_000), 1)).result()
        verify(shop, outcome.schedule)
        assert outcome.evaluations == 600_000
        makespans.append(outcome.makespan)
    assert makespans[0] < 0.98 * makespans[1]


def test_pauses_and_cores_change_nothing(local, monkeypatch):
    search = Search(flow_shop(3, 30, 15), MemeticParameters(), Stop(evaluations=200_000), 1)
    expected = fingerprint(local.submit(search).result())
    monkeypatch.setattr("orthoshop_solver.search.islands.memetic.OPERATIONS_PER_CALL", 20_000)
    with start_engine("local", workers=1) as single:
        assert fingerprint(single.submit(search).result()) == expected
