"""Random kills with SIGKILL, after which every study must equal an undisturbed run.

A server runs the same study again and again: first on its own Ray, then on a cluster of a head and
two workers. The cluster needs a test host, and so root.
"""

import argparse
import os
import random
import secrets
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import ExitStack, closing, suppress
from pathlib import Path
from statistics import median
from typing import TypeVar

import psutil

from benchmarks._common import print_machine, print_table
from benchmarks._lab import ADDRESSES, ROOT, Lab, what_is_missing
from orthoshop import Client, Study
from orthoshop._studies.results import Results
from orthoshop_orchestrator.hosting.claim import find_holder
from orthoshop_solver.search.warmup import compile_kernels

# Out of every 200 kills.
KILLS = {
    "private": {
        "island actor": 32,
        "migration actor": 32,
        "orchestrator": 12,
        "starting orchestrator": 10,
        "client": 18,
        "only node": 8,
        "head": 8,
    },
    "cluster": {
        "island actor": 20,
        "migration actor": 20,
        "orchestrator": 10,
        "client": 6,
        "worker node": 20,
        "head": 4,
    },
}

_TITLES = {
    "island actor": "ray::IslandActor",
    "migration actor": "ray::MigrationActor",
    "only node": "raylet/raylet ",
    "head": "gcs/gcs_server ",
}
_PORT = 6379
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
    """`recoveries` holds the seconds from each kill to the next stored trial.

    With the `address` of a test host it runs a cluster there. It restarts what a supervisor would.
    """

    def __init__(self, folder: Path, study: Study, seed: int, address: str | None = None) -> None:
        super().__init__()
        self.recoveries: dict[str, list[float]] = defaultdict(list)
        self._folder, self._study, self._chance = folder, study, random.Random(seed)
        self._database, self._address = folder / "soak.duckdb", address
        self._client = self.enter_context(Client(self._database, engine="local"))
        (folder / "study.toml").write_text(study.to_toml())
        # Short, because Ray's sockets go there, and ours, because a killed Ray leaves its logs.
        scratch = self.enter_context(tempfile.TemporaryDirectory(prefix="s", dir="/tmp"))
        self._variables = {"TMPDIR": scratch, "RAY_AUTH_TOKEN": secrets.token_hex(32)}
        self._nodes: list[Session] = []

    def run(self, victims: Sequence[str]) -> None:
        self._start_cluster()
        self._serve()
        for victim in victims:
            self._await_progress()
            time.sleep(self._chance.uniform(0, 0.4))
            self._keep_busy()
            began = self._strike(victim)
            # Trials that ended before the kill may still be on their way to the store.
            time.sleep(0.5)
            self._await_progress()
            self.recoveries[victim].append(time.monotonic() - began)
        self._finish()

    def results(self) -> list[Results]:
        return [self._client.results(status.study) for status in self._client.studies()]

    def _strike(self, victim: str) -> float:
        """Returns the time of the kill."""
        if victim == "starting orchestrator":
            self._server.leader.terminate()
            self._server.leader.wait()
            self._launch_server()
            until(lambda: self._server.processes("gcs_server"), "Ray's first process")
            time.sleep(self._chance.uniform(0, 3))
        elif victim == "client":
            client = self._orthoshop("run", "study.toml")
            time.sleep(self._chance.uniform(1, 8))
        began = time.monotonic()
        if victim == "client":
            client.kill_leader()
        elif victim == "worker node":
            self._nodes.pop(self._chance.randrange(1, len(self._nodes))).kill_all()
            self._start_node(f"--address={self._address}:{_PORT}", "--num-cpus=1")
        elif victim in _TITLES:
            self._chance.choice(until(lambda: self._processes(_TITLES[victim]), victim)).kill()
        else:
            self._server.leader.kill()
        if victim in ("only node", "head"):
            assert self._server.leader.wait(60) == 1, "the server should end, and say why"
            assert all(x.error for x in self._client.studies() if x.state == "interrupted")
            self._start_cluster()
        if victim in ("only node", "head", "orchestrator", "starting orchestrator"):
            self._server.kill_leader()
            assert "running" not in {status.state for status in self._client.studies()}
            self._serve()
        return began

    def _processes(self, title: str) -> list[psutil.Process]:
        return [each for part in (self._server, *self._nodes) for each in part.processes(title)]

    def _keep_busy(self) -> int:
        """Keep two studies running, so that every kill hits work. Returns the stored trials."""
        assert self._server.leader.poll() is None, (self._folder / "log").read_text()[-2000:]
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

    def _start_cluster(self) -> None:
        while self._nodes:
            self._nodes.pop().kill_all()
        if self._address:
            self._start_node("--head", f"--port={_PORT}", "--num-cpus=0", "--include-dashboard=0")
            for _ in range(2):
                self._start_node(f"--address={self._address}:{_PORT}", "--num-cpus=1")

    def _start_node(self, *options: str) -> None:
        folder = Path(tempfile.mkdtemp(dir=self._folder))
        ports = [f"--{x}-port=0" for x in ("min-worker", "max-worker", "dashboard-agent-listen")]
        small = [f"--node-ip-address={self._address}", "--object-store-memory=100000000", *ports]
        command = ["bash", ROOT / "deploy/ray-node.sh", "run", *options, *small]
        node = Session(command, folder, **self._variables, ORTHOSHOP_NODE_FOLDER=str(folder))
        self.callback(node.kill_all)
        self._nodes.append(node)
        until(lambda: "block forever" in (folder / "log").read_text(), "a node's start")

    def _launch_server(self) -> None:
        ray = f"--ray-address={self._address}:{_PORT}" if self._address else "--workers=2"
        self._server = self._orthoshop("serve", "--port=0", "--engine=ray", ray)

    def _serve(self) -> None:
        self._launch_server()
        until(lambda: (holder := find_holder(self._database)) and holder.address, "the server")

    def _orthoshop(self, *arguments: str) -> Session:
        command = [sys.executable, "-m", "orthoshop", *arguments, f"--db={self._database}"]
        session = Session(command, self._folder, **self._variables)
        self.callback(session.kill_all)
        return session


def soak(ray: str, kills: int, seed: int, address: str | None) -> bool:
    """Prints a table for one kind of Ray, and says whether every study came through."""
    deck = [victim for victim, count in KILLS[ray].items() for _ in range(count)]
    victims = random.Random(seed).sample(deck * -(-kills // 200), len(deck) * kills // 200)
    study, began = study_of(replicates=60), time.monotonic()
    with tempfile.TemporaryDirectory() as folder:
        with Client(Path(folder, "calm.duckdb"), engine="local") as client:
            undisturbed = numbers(client.run(study))
        with Soak(Path(folder), study, seed, address) as running:
            running.run(victims)
            equal = [numbers(results) == undisturbed for results in running.results()]
    print_table(
        ["Ray", "killed", "kills", "median seconds to the next trial", "most"],
        (
            [ray, victim, len(seconds), f"{median(seconds):.1f}", f"{max(seconds):.1f}"]
            for victim, seconds in sorted(running.recoveries.items())
        ),
    )
    print(
        f"\n{sum(equal)} of {len(equal)} studies of {len(undisturbed)} trials equal the "
        f"undisturbed run, after {len(victims)} kills in {time.monotonic() - began:.0f} s.\n",
        flush=True,
    )
    return all(equal)


def on_a_test_host(*options: str) -> bool:
    if reason := what_is_missing():
        sys.exit(f"The cluster cannot be tried: {reason}.")
    compile_kernels(["ga", "memetic"], print)
    with tempfile.TemporaryDirectory() as folder, closing(Lab(Path(folder))) as lab:
        command = ["python", "-m", "benchmarks.soak", *options, f"--address={ADDRESSES['desk']}"]
        # Ray's own pace of looking for dead nodes, in place of the tests' quicker one.
        usual = {"RAY_health_check_period_ms": "3000"}
        return (
            lab.desk.start(*command, folder=ROOT, env=usual, stdout=None, stderr=None).wait() == 0
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=200)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--only", choices=list(KILLS))
    parser.add_argument("--address", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.address:
        sys.exit(not soak("cluster", options.kills, options.seed, options.address))
    print_machine()
    passed = options.only == "cluster" or soak("private", options.kills, options.seed, None)
    if options.only != "private":
        passed &= on_a_test_host(f"--kills={options.kills}", f"--seed={options.seed}")
    sys.exit(not passed)


if __name__ == "__main__":
    main()
