"""Random kills with SIGKILL, after which every study must equal an undisturbed run.

A server runs the same study again and again, on its own Ray.
"""

import argparse
import os
import random
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path
from statistics import median
from typing import TypeVar

import psutil

from benchmarks._common import print_machine, print_table
from orthoshop import Client, Study
from orthoshop._studies.results import Results
from orthoshop_orchestrator.hosting.claim import find_holder

# Out of every 50 kills.
KILLS = {
    "island actor": 20,
    "migration actor": 20,
    "orchestrator": 5,
    "starting orchestrator": 5,
}

_ACTORS = {"island actor": "ray::IslandActor", "migration actor": "ray::MigrationActor"}
_REPEATABLE = ["trial", "run", "replicate", "seed", "makespan", "evaluations", "generations"]

T = TypeVar("T")


def study_of(replicates: int) -> Study:
    return Study(
        algorithm="ga",
        instances=["ft10"],
        replicates=replicates,
        response="makespan",
        stop={"target": 1120, "evaluations": 20_000},
        factors={"MUTR": [0.01, 0.1], "SUBPOP": [2, 4]},
    )


def numbers(results: Results) -> list[list[float]]:
    """A row for each stored trial, so that one stored twice shows as much as one that is lost."""
    return results.trials[_REPEATABLE].to_numpy().tolist()


def until(condition: Callable[[], T], what: str, seconds: float = 120) -> T:
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"waited in vain for {what}")
        time.sleep(0.05)
    return value


class Session:
    """A command in a session of its own, by which its processes are known even as orphans."""

    def __init__(self, command: Sequence[object], folder: Path, **variables: str) -> None:
        with (folder / "log").open("a") as log:
            self.leader = subprocess.Popen(
                list(map(str, command)),
                cwd=folder,
                env=os.environ | {"XDG_CONFIG_HOME": str(folder)} | variables,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )

    def processes(self, title: str = "") -> list[psutil.Process]:
        found = []
        for process in psutil.process_iter():
            with suppress(psutil.Error, OSError):
                ours = os.getsid(process.pid) == self.leader.pid
                alive = ours and process.status() != psutil.STATUS_ZOMBIE
                if alive and title in " ".join(process.cmdline()):
                    found.append(process)
        return found

    def kill_leader(self) -> None:
        """The others must then end by themselves."""
        self.leader.kill()
        self.leader.wait()
        try:
            until(lambda: not self.processes(), "the end of the orphans", seconds=20)
        except TimeoutError:
            left = [" ".join(each.cmdline())[:200] for each in self.processes()]
            raise AssertionError(f"these stayed behind: {left}") from None

    def kill_all(self) -> None:
        while processes := self.processes():
            for process in processes:
                with suppress(psutil.Error):
                    process.kill()
        self.leader.wait()


class Soak(ExitStack):
    """`recoveries` holds the seconds from each kill to the next stored trial."""

    def __init__(self, folder: Path, study: Study, seed: int) -> None:
        super().__init__()
        self.recoveries: dict[str, list[float]] = defaultdict(list)
        self._folder, self._study, self._chance = folder, study, random.Random(seed)
        self._database = folder / "soak.duckdb"
        self._client = self.enter_context(Client(self._database, engine="local"))
        # Short, because Ray's sockets go there, and ours, because a killed Ray leaves its logs.
        scratch = self.enter_context(tempfile.TemporaryDirectory(prefix="s", dir="/tmp"))
        # On a busy machine, actors of low priority would hardly get to start.
        self._variables = {"TMPDIR": scratch, "RAY_worker_niceness": "0"}

    def run(self, victims: Sequence[str]) -> None:
        self._serve()
        for victim in victims:
            self._strike(victim)
        self._finish()

    def results(self) -> list[Results]:
        return [self._client.results(status.study) for status in self._client.studies()]

    def _strike(self, victim: str) -> None:
        self._await_progress()
        time.sleep(self._chance.uniform(0, 0.4))
        self._keep_busy()
        began = time.monotonic()
        if victim in _ACTORS:
            actors = until(lambda: self._server.processes(_ACTORS[victim]), "an actor")
            self._chance.choice(actors).kill()
        else:
            if victim == "starting orchestrator":
                self._server.leader.terminate()
                self._server.leader.wait()
                self._launch_server()
                until(lambda: self._server.processes("gcs_server"), "Ray's first process")
                time.sleep(self._chance.uniform(0, 3))
                began = time.monotonic()
            self._server.kill_leader()
            assert "running" not in {status.state for status in self._client.studies()}
            self._serve()
        # Trials that ended before the kill may still be on their way to the store.
        time.sleep(0.5)
        self._await_progress()
        self.recoveries[victim].append(time.monotonic() - began)

    def _keep_busy(self) -> int:
        """Keep two studies running, so that every kill hits work. Returns the stored trials."""
        studies = self._client.studies()
        for _ in range(2 - sum(status.state == "running" for status in studies)):
            self._client.submit(self._study)
        return sum(status.trials + status.confirmation_trials for status in studies)

    def _await_progress(self) -> None:
        before = self._keep_busy()
        until(lambda: self._keep_busy() > before, "the next trial")

    def _finish(self) -> None:
        for status in self._client.studies():
            assert self._client.wait(status.study).state == "finished"
        self._server.leader.terminate()
        self._server.leader.wait()

    def _launch_server(self) -> None:
        serve = ["-m", "orthoshop", "serve", f"--db={self._database}", "--port=0", "--workers=2"]
        self._server = self._launch(sys.executable, *serve)

    def _serve(self) -> None:
        self._launch_server()
        until(lambda: (holder := find_holder(self._database)) and holder.address, "the server")

    def _launch(self, *command: object) -> Session:
        session = Session(command, self._folder, **self._variables)
        self.callback(session.kill_all)
        return session


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=50)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    deck = [victim for victim, count in KILLS.items() for _ in range(count)]
    deck *= -(-options.kills // 50)
    victims = random.Random(options.seed).sample(deck, options.kills)
    study, began = study_of(replicates=60), time.monotonic()
    with tempfile.TemporaryDirectory() as folder:
        with Client(Path(folder, "calm.duckdb"), engine="local") as client:
            undisturbed = numbers(client.run(study))
        with Soak(Path(folder), study, options.seed) as soak:
            soak.run(victims)
            equal = [numbers(results) == undisturbed for results in soak.results()]
    print_machine()
    print_table(
        ["killed", "kills", "median seconds to the next trial", "most"],
        (
            [victim, len(seconds), f"{median(seconds):.1f}", f"{max(seconds):.1f}"]
            for victim, seconds in sorted(soak.recoveries.items())
        ),
    )
    print(
        f"\n{sum(equal)} of {len(equal)} studies of {len(undisturbed)} trials equal the "
        f"undisturbed run, after {options.kills} kills in {time.monotonic() - began:.0f} s."
    )
    sys.exit(not all(equal))


if __name__ == "__main__":
    main()
