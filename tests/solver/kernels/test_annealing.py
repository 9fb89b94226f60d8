import math
from itertools import groupby

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import logsumexp

from benchmarks.shapes import skewed_shop
from orthoshop_solver.engines import start_engine
from orthoshop_solver.kernels import sweep
from orthoshop_solver.kernels.annealing import Climate, anneal, new_annealing, set_softness
from orthoshop_solver.kernels.chance import new_stream
from orthoshop_solver.kernels.routing import routing_of
from orthoshop_solver.kernels.window import BACKWARD
from orthoshop_solver.search import Search, Stop
from orthoshop_solver.search.parameters import MemeticParameters
from orthoshop_solver.shops import Shop, verify
from tests.solver.random_shops import (
    fingerprint,
    keeps_jobs_in_order,
    random_shop,
    random_solution,
    shops,
)


@numba.njit
def all_paths(front):
    return sweep.all_paths(front, BACKWARD)


class Stage:
    def __init__(self, shop, softness, temperature=0, toll=0):
        self.shop, self.stream = routing_of(shop), new_stream(1, 0)
        self.climate = Climate(*map(float, (softness, temperature, toll)))
        self.solution = random_solution(self.shop, 1)
        self.annealing = new_annealing(self.shop, np.random.default_rng(1))
        set_softness(self.shop, self.annealing, softness)

    def windows(self, sweeps=2):
        """Anneals them in turn, and yields after each."""
        first = 0
        while first < len(self.solution.order):
            given = self.solution, first, self.climate, sweeps, self.stream
            first += anneal(self.shop, self.annealing, *given)
            yield first

    def log_of_all_paths(self):
        """From the start of any machine to the end of any."""
        by_job, by_machine = {}, dict.fromkeys(range(self.shop.machines), 0.0)
        for each in self.solution.order:
            choice = self.solution.choice[each]
            job, machine = self.shop.job_of[each], self.shop.machine[choice]
            before = np.logaddexp(by_job.get(job, -np.inf), by_machine[machine])
            length = self.shop.duration[choice] / self.climate.softness
            by_job[job] = by_machine[machine] = before + length
        return logsumexp(list(by_machine.values()))

    def assert_valid(self):
        order, choice = self.solution
        assert keeps_jobs_in_order(self.shop, order)
        assert (np.searchsorted(self.shop.choice_start, choice, "right") - 1).tolist() == sorted(
            order
        )


def search(engine, shop, evaluations, **settings):
    job = Search(shop, MemeticParameters(**settings), Stop(evaluations=evaluations), 1)
    outcome = engine.submit(job).result()
    verify(shop, outcome.schedule)
    assert outcome.evaluations == evaluations
    return outcome


def flow_shop(seed, jobs, machines):
    times = np.random.default_rng(seed).integers(1, 100, (jobs, machines)).tolist()
    return Shop.from_routes(
        "flow", [[[step] for step in enumerate(job)] for job in times], machines
    )


@given(shop=shops(jobs=8, steps=8, machines=5), temperature=st.sampled_from([0, 1, 1e9]))
def test_sweeps_keep_a_solution_valid_and_weigh_all_paths(shop, temperature):
    stage = Stage(shop, 3, temperature, toll=1)
    for _ in range(4):
        assert list(stage.windows(sweeps=4)) == [shop.operations]
        stage.assert_valid()
        front = stage.annealing.front
        total = math.log(all_paths(front)) - 2 * math.log(front.window.machine_edge[0, 0])
        assert total == pytest.approx(stage.log_of_all_paths(), abs=1e-4)


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("machines", [6, 70])
@pytest.mark.parametrize("choices", [1, 4])
@pytest.mark.parametrize(("softness", "windows"), [(4, 1), (0.1, 2)])
def test_without_heat_the_soft_makespan_only_falls(seed, machines, choices, softness, windows):
    stage = Stage(
        random_shop(seed, jobs=20, steps=30, machines=machines, choices=choices), softness
    )
    totals = [stage.log_of_all_paths() for _ in range(8) for _ in stage.windows()]
    stage.assert_valid()
    assert len(totals) >= 8 * windows
    assert (np.diff(totals) < 1e-4).all()
    assert len(list(groupby(totals))) > 2


def test_two_operations_trade_machines_where_neither_could_move_alone():
    stage = Stage(Shop.from_routes("trade", [[[(0, 9), (1, 8)]], [[(0, 8), (1, 9)]]], 2), 1)
    stage.solution.choice[:] = 0, 3
    list(stage.windows())
    assert stage.solution.choice.tolist() == [1, 2]


def test_a_toll_leads_to_the_least_work():
    shop = random_shop(1, jobs=10, steps=10, machines=5, choices=4, shortest=1)
    stage = Stage(shop, 4, temperature=0.1, toll=1e6)
    list(stage.windows(sweeps=200))
    assert stage.shop.duration[stage.solution.choice].sum() == shop.shortest_ticks.sum()


@pytest.mark.parametrize("choices", [1, 3])
@pytest.mark.parametrize("softness", [1e-9, 1e9])
def test_extreme_weights_leave_a_valid_solution(choices, softness):
    stage = Stage(random_shop(1, jobs=30, steps=10, machines=5, choices=choices), softness, 1e9)
    for _ in stage.windows(sweeps=20):
        stage.assert_valid()


def test_annealing_shortens_a_large_flow_shop(local):
    shop = flow_shop(2, jobs=50, machines=20)
    annealed, plain = (search(local, shop, 200_000, annealing=share) for share in (0.4, 0))
    assert annealed.makespan < 0.98 * plain.makespan


def test_annealing_chooses_machines(local):
    """Each stage has four machines, and only short choices on all of them give a short schedule."""
    times = np.random.default_rng(1).integers(10, 31, (60, 5, 4)).tolist()
    routes = [[list(enumerate(step, 4 * at)) for at, step in enumerate(job)] for job in times]
    shop = Shop.from_routes("stages", routes, 20)
    annealed, plain = (search(local, shop, 60_000, annealing=share) for share in (0.4, 0))
    assert annealed.makespan < 0.98 * plain.makespan


def test_the_best_schedule_improves_while_it_anneals(local):
    shop = random_shop(1, jobs=40, steps=40, machines=40, shortest=1, longest=99)
    curve = search(local, shop, 100_000, annealing=1).curve
    assert {point.evaluations // 25_000 for point in curve} >= {0, 1, 2, 3}


def test_skewed_durations_are_left_to_tabu_search(local):
    shop = skewed_shop(1, jobs=40, machines=30, law="bimodal")
    usual, plain = (search(local, shop, 100_000, islands=1, annealing=share) for share in (1, 0))
    assert usual.makespan < 1.02 * plain.makespan


@pytest.mark.parametrize("choices", [1, 3])
def test_pauses_and_cores_change_nothing(local, monkeypatch, choices):
    shop = random_shop(3, jobs=20, steps=25, machines=20, choices=choices, longest=99)
    expected = fingerprint(search(local, shop, 100_000))
    monkeypatch.setattr("orthoshop_solver.search.islands.searching.OPERATIONS_PER_CALL", 20_000)
    with start_engine("local", workers=1) as single:
        assert fingerprint(search(single, shop, 100_000)) == expected
