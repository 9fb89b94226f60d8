"""What the orchestrator itself costs: storing trials, memory, and list calls among watchers.

Trials are answered at once with an outcome found beforehand, so no solving is timed. All else is
real: seeds, jobs, the check of each schedule, the commits, and the confirmation's analysis.
"""

import argparse
import multiprocessing
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import psutil

from orthoshop import Client, Study
from orthoshop_orchestrator.database.connection import open_for_writing
from orthoshop_orchestrator.database.rows import trial_rows
from orthoshop_orchestrator.database.store import Store
from orthoshop_orchestrator.listener import Listener
from orthoshop_orchestrator.rpc.server import Server
from orthoshop_orchestrator.running.jobs import Jobs
from orthoshop_orchestrator.running.orchestrator import Orchestrator
from orthoshop_orchestrator.studies.trials import Trial
from orthoshop_orchestrator.targets.measurement import Measurement
from orthoshop_solver.engines import start_engine
from orthoshop_solver.search import Outcome, Search

TOKEN = "benchmark"
WATCHERS = 50

Finished = list[tuple[Trial, Measurement]]


class Replay:
    """An engine whose every job ends after `delay` seconds, with one of `outcomes`."""

    name, fault, at_home = "local", None, True
    cores = largest_pool = 2
    capacity = 128

    def __init__(self, outcomes: list[Outcome], delay: float = 0.0) -> None:
        self._outcomes = outcomes
        self._delay = delay

    def submit(self, job: Search, group: int, **_: object) -> Future[Outcome]:
        if self._delay:
            time.sleep(self._delay)
        future = Future()
        outcome = self._outcomes[job.seed % len(self._outcomes)]
        future.set_result(replace(outcome, cpu_seconds=outcome.cpu_seconds + job.seed % 997 / 1e6))
        return future

    def waiting(self, cores: int | None = None) -> None:
        pass

    def cancel(self, group: int) -> None:
        pass


def real_trials() -> tuple[list[Outcome], Finished]:
    plan = Study.load("paper", replicates=1)._plan
    with start_engine("local", algorithms=["ga"]) as engine:
        jobs, trials = Jobs(plan, engine), list(plan.layout.trials(plan.runs))
        futures = [engine.submit(jobs.of(trial)) for trial in trials]
        outcomes = [future.result() for future in futures]
    return outcomes, [(t, jobs.measure(t, o)) for t, o in zip(trials, outcomes, strict=True)]


@contextmanager
def running(engine: Replay, replicates: int) -> Iterator[Orchestrator]:
    study = Study.load("paper", replicates=replicates)
    with (
        TemporaryDirectory() as folder,
        closing(Store(Path(folder, "bench.duckdb"))) as store,
        closing(Orchestrator(store, engine, allow_commands=False)) as orchestrator,
    ):
        orchestrator.submit(study.definition, study._shops)
        yield orchestrator


def store(outcomes: list[Outcome], replicates: int) -> tuple[float, float, float]:
    """Trials a second, and the peak memory in MB while storing and with the analysis."""
    process, storing, overall = psutil.Process(), 0, 0
    with running(Replay(outcomes), replicates) as orchestrator:
        stored = status = orchestrator.board.get(1)
        while status.state == "running":
            status = orchestrator.board.after(status, 0.02)
            overall = max(overall, process.memory_info().rss)
            if stored.trials < stored.planned:
                stored, storing = status, overall
        assert status.state == "finished", status
    return stored.trials / stored.wall_seconds, storing / 2**20, overall / 2**20


def store_by_rows(finished: Finished, count: int = 540) -> float:
    """The usual way into DuckDB: the same rows, through executemany in one transaction."""
    rows = trial_rows(1, finished * (count // len(finished))).to_pylist()
    values = [list((row | {"trial": number}).values()) for number, row in enumerate(rows)]
    insert = f"INSERT INTO trials ({', '.join(rows[0])}) VALUES ({', '.join('?' * len(rows[0]))})"
    with TemporaryDirectory() as folder, open_for_writing(Path(folder, "rows.duckdb")) as file:
        began = time.perf_counter()
        file.begin()
        file.executemany(insert, values)
        file.commit()
        return len(rows) / (time.perf_counter() - began)


def list_calls(address: str, watchers: int, calls: int) -> np.ndarray:
    """The median and the 99th percentile of a list call, in ms."""
    watching, done = threading.Barrier(watchers + 1), threading.Event()

    def watch() -> None:
        with Client(server=address, token=TOKEN) as client:
            statuses = client.watch(1)
            next(statuses)
            watching.wait()
            while not done.is_set():
                assert next(statuses).state == "running"

    times = []
    with ThreadPoolExecutor(watchers + 1) as pool, Client(server=address, token=TOKEN) as client:
        threads = [pool.submit(watch) for _ in range(watchers)]
        watching.wait()
        client.studies()
        for _ in range(calls):
            began = time.perf_counter()
            client.studies()
            times.append(1000 * (time.perf_counter() - began))
            time.sleep(0.005)
        done.set()
    for thread in threads:
        thread.result()
    return np.percentile(times, [50, 99])


def in_new_process(function: Callable[..., Any], *arguments: object) -> Any:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replicates", type=int, default=200, help="of the smaller study")
    parser.add_argument("--calls", type=int, default=1000)
    options = parser.parse_args()
    outcomes, finished = real_trials()

    by_rows = store_by_rows(finished)
    print(
        "| trials | stored a second | times `executemany` | peak MB, storing | with the analysis |"
    )
    print("| --: | --: | --: | --: | --: |")
    for replicates in (options.replicates, 10 * options.replicates):
        rate, storing, overall = in_new_process(store, outcomes, replicates)
        cells = f"{rate:,.0f} | {rate / by_rows:.1f} | {storing:.0f} | {overall:.0f}"
        print(f"| {27 * replicates:,} | {cells} |")

    print("\n| watchers | list call, median ms | 99th percentile ms |\n| --: | --: | --: |")
    with (
        running(Replay(outcomes, delay=0.001), 30_000) as orchestrator,
        closing(Server(orchestrator, Listener(), TOKEN)) as server,
    ):
        for watchers in (0, WATCHERS):
            median, tail = in_new_process(list_calls, server.address, watchers, options.calls)
            print(f"| {watchers} | {median:.1f} | {tail:.1f} |")


if __name__ == "__main__":
    main()
