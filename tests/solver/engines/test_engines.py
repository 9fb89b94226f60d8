import fcntl
import os
import shutil
import time
from concurrent.futures import wait
from dataclasses import replace
from functools import partial
from itertools import pairwise, starmap
from math import inf
from pathlib import Path

import psutil
import pytest

from benchmarks.shapes import tight_shop
from orthoshop import read
from orthoshop_core.errors import InputError, RunError, SetUpError
from orthoshop_solver.engines import Call, host, start_engine, user_environment
from orthoshop_solver.search import Search, Stop
from orthoshop_solver.search.islands import genetic, searching
from orthoshop_solver.search.parameters import TOPOLOGIES, GaParameters, MemeticParameters
from orthoshop_solver.shops import Rules, verify
from orthoshop_solver.shops.calendar import Calendar
from tests.solver.random_shops import fingerprint, random_shop


def searches():
    flexible = random_shop(1, jobs=10, steps=8, machines=6, choices=3, shortest=1, longest=50)
    packed = tight_shop(1, machines=20, operations=600, makespan=10_000)
    yield Search(packed, MemeticParameters(), Stop(evaluations=20_000), 1)
    due, downtime = dict.fromkeys(range(10), 200), {0: Calendar(downtime=((50, 90),))}
    plant = replace(flexible, rules=Rules(due=due, calendars=downtime), objective="tardiness")
    yield Search(plant, MemeticParameters(3), Stop(evaluations=700_000), 1)
    for seed, topology in enumerate(TOPOLOGIES):
        ga, memetic = GaParameters(topology=topology), MemeticParameters(3, topology=topology)
        yield Search(read("ft06"), ga, Stop(55, 500_000), seed)
        yield Search(read("ft10"), ga, Stop(evaluations=50_000), seed)
        yield Search(flexible, ga, Stop(evaluations=30_000), seed)
        yield Search(read("ft10"), memetic, Stop(937, 400_000), seed)
        yield Search(flexible, memetic, Stop(evaluations=150_000), seed)


def run_all(engine):
    jobs = list(searches())
    outcomes = [future.result() for future in [engine.submit(job) for job in jobs]]
    for job, outcome in zip(jobs, outcomes, strict=True):
        verify(job.shop, outcome.schedule)
    return list(map(fingerprint, outcomes))


def endless(stop):
    return Search(read("ft10"), GaParameters(), stop, seed=1)


def calling(function):
    """A job that is the function's result. All of it is local, so that it travels as code."""

    class Running:
        def poll(self, seconds):
            return function()

        def kill(self):
            pass

    return Call(Running)


@pytest.fixture(scope="module")
def expected(local):
    return run_all(local)


@pytest.mark.parametrize("workers", [1, 3])
def test_the_number_of_cores_changes_nothing(expected, workers):
    with start_engine("local", workers=workers) as engine:
        assert run_all(engine) == expected


@pytest.mark.parametrize("parameters", [GaParameters(topology=each) for each in TOPOLOGIES])
def test_the_way_islands_are_spread_changes_nothing(parameters):
    search = Search(read("ft10"), parameters, Stop(evaluations=40_000), seed=1)

    def run(*ends):
        spans = list(starmap(range, pairwise([0, *ends])))
        leader, parts = search.leader(spans), list(map(search.part, spans))
        letters = leader.begin()
        while letters:
            index, orders = letters.pop()
            letters += leader.receive(index, parts[index].advance(orders, inf))
        return fingerprint(leader.result)

    assert run(5) == run(2, 4, 5) == run(1, 2, 3, 4, 5)


def test_pauses_change_nothing(local, expected, monkeypatch):
    monkeypatch.setattr(host, "TURN_SECONDS", 0)
    for module in genetic, searching:
        monkeypatch.setattr(module, "OPERATIONS_PER_CALL", 50_000)
    assert run_all(local) == expected


@pytest.mark.parametrize("large", [Stop(evaluations=10**12), Stop(seconds=0.1)])
@pytest.mark.parametrize("small", [Stop(evaluations=5000), Stop(seconds=0.01)])
def test_a_small_group_does_not_wait_for_a_large_one(local, large, small):
    many = [local.submit(job, "large") for job in [endless(large)] * 3000]
    few = [local.submit(endless(small), "small") for _ in range(5)]
    assert not wait(few, timeout=100).not_done
    local.cancel("large")
    assert many[-1].cancelled()
    assert not wait(many, timeout=10).not_done


def test_cancelling_one_group_costs_another_no_work(local):
    job = endless(Stop(evaluations=10**12))
    stays = local.submit(job, "stays", (seen := []).append)
    for _ in range(15):
        leaving = [local.submit(job, "leaves") for _ in range(60)]
        time.sleep(0.15)
        local.cancel("leaves")
        wait(leaving)
    spent = [standing.evaluations for standing in seen]
    assert not stays.done() and spent and spent == sorted(spent)
    local.cancel("stays")


def test_jobs_that_need_whole_cores_never_share_one(local):
    running, most = set(), []

    class Occupant:
        def __init__(self):
            running.add(self)
            self.polls = 3

        def poll(self, seconds):
            most.append(len(running))
            time.sleep(0.01)
            self.polls -= 1
            return None if self.polls else running.remove(self) or "done"

    futures = [local.submit(Call(Occupant), group=index % 3) for index in range(12)]
    assert [future.result() for future in futures] == ["done"] * 12
    assert max(most) == local.cores


def test_a_job_that_always_fails_is_given_up_and_others_go_on(local):
    failing = local.submit(calling(lambda: 1 / 0))
    fine = local.submit(calling(lambda: 7))
    with pytest.raises(RunError, match=r"ZeroDivisionError.*after 3 attempts"):
        failing.result()
    assert fine.result() == 7


def test_a_job_that_no_pool_is_large_enough_for_is_not_left_waiting(local, monkeypatch):
    monkeypatch.setattr("orthoshop_solver.engines.engine.TOO_LARGE_SECONDS", 0)
    assert (local.waiting(2), local.waiting(3)) == (None, "Waiting for 3 free cores on one node.")
    with pytest.raises(SetUpError, match="needs 3 cores of one node, and can get only 2"):
        local.submit(calling(lambda: 7), cores=3).result()


@pytest.mark.parametrize("address", ["head", "ray://127.0.0.1:1", "127.0.0.1:99999"])
def test_a_malformed_ray_address_is_refused(address):
    with pytest.raises(InputError, match="must be HOST:PORT"):
        start_engine("ray", ray_address=address)


def descendants():
    return psutil.Process().children(recursive=True)


def actors(name):
    alive = [each for each in descendants() if each.status() != psutil.STATUS_ZOMBIE]
    return [each for each in alive if f"ray::{name}" in " ".join(each.cmdline())]


@pytest.mark.ray
class TestRay:
    @pytest.fixture(scope="class")
    @classmethod
    def ray(cls):
        before = set(descendants())
        with start_engine("ray", workers=2) as engine:
            yield engine
            started = set(descendants()) - before
        _, alive = psutil.wait_procs(started, timeout=10)
        assert not [each for each in alive if each.status() != psutil.STATUS_ZOMBIE]

    def test_a_seed_gives_the_local_result(self, ray, expected):
        assert run_all(ray) == expected
        assert (len(actors("IslandActor")), len(actors("MigrationActor"))) == (2, 1)

    def test_everything_stays_on_loopback(self, ray):
        sockets = [each for process in descendants() for each in process.net_connections()]
        hosts = {end.ip for each in sockets for end in (each.laddr, each.raddr) if end}
        assert hosts
        assert hosts <= {"127.0.0.1", "::1", "::ffff:127.0.0.1"}

    def test_users_commands_get_the_real_home(self, ray):
        homes = calling(lambda: (os.environ["HOME"], user_environment()["HOME"]))
        private, real = ray.submit(homes).result()
        assert real == str(Path.home()) != private

    def test_systemd_is_told_to_spare_its_folder(self, ray):
        folder = os.open(ray.submit(calling(lambda: os.environ["HOME"])).result(), os.O_RDONLY)
        with pytest.raises(BlockingIOError):
            fcntl.flock(folder, fcntl.LOCK_EX | fcntl.LOCK_NB)
        os.close(folder)

    @pytest.mark.parametrize("victim", ["IslandActor", "MigrationActor"])
    def test_a_killed_actor_changes_nothing(self, ray, expected, victim):
        futures = [ray.submit(job) for job in searches()]
        wait(futures, return_when="FIRST_COMPLETED")
        actors(victim)[0].kill()
        assert not all(future.done() for future in futures)
        assert [fingerprint(future.result()) for future in futures] == expected

    def test_a_job_that_kills_its_actor_is_given_up(self, ray, monkeypatch):
        monkeypatch.setattr("orthoshop_solver.engines.engine.MOST_LOSSES", 2)
        with pytest.raises(RunError, match="its worker was lost"):
            ray.submit(calling(partial(os._exit, 1))).result()
        assert ray.submit(calling(lambda: 7)).result() == 7

    def test_last_of_all_a_ray_that_can_start_no_worker_is_given_up(self, ray, monkeypatch):
        monkeypatch.setattr("orthoshop_solver.engines.ray_actors.START_SECONDS", 2)
        shutil.rmtree(ray.submit(calling(lambda: os.environ["HOME"])).result())
        for actor in actors(""):
            actor.kill()
        for _ in range(2):
            with pytest.raises(SetUpError, match="Ray"):
                ray.submit(calling(lambda: 7)).result()
