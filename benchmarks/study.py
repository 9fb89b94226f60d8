"""The paper's study on Ray beside the local engine: time, memory and start-up."""

import json
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from time import perf_counter
from typing import NamedTuple

import psutil

from benchmarks._common import print_machine, print_table

COMMAND = [sys.executable, "-m", "orthoshop"]

# An island takes over 100 ms for 4,000 generations of 300 offspring.
LONG_EPOCHS = """
name = "long epochs"
algorithm = "ga"
instances = ["ft10"]
replicates = 2
response = "makespan"
stop = { evaluations = 10_000_000 }
factors = { XOVR = [0.5, 0.7], MUTR = [0.02, 0.05] }
fixed = { SUBPOP = 4, NIND = 400, MIGGEN = 4000 }
"""


class Cost(NamedTuple):
    study_seconds: float
    command_seconds: float
    peak_bytes: int


def shared_memory_once(root: psutil.Process) -> int:
    """The proportional set sizes of a process tree, which count shared pages once."""
    total = 0
    with suppress(psutil.Error):
        for process in (root, *root.children(recursive=True)):
            with suppress(psutil.Error):
                total += process.memory_full_info().pss
    return total


def run(*arguments: str, study: str | None = None, watch_memory: bool = False) -> Cost:
    with TemporaryDirectory() as folder:
        name, answer = "paper", Path(folder, "answer.json")
        if study:
            Path(folder, name := "study.toml").write_text(study)
        began, peak = perf_counter(), 0
        with answer.open("w") as out:
            command = [*COMMAND, "run", name, "--json", *arguments]
            process = psutil.Popen(command, cwd=folder, stdout=out, stderr=subprocess.DEVNULL)
            while process.poll() is None:
                peak = max(peak, shared_memory_once(process) if watch_memory else 0)
                with suppress(psutil.TimeoutExpired):
                    process.wait(0.5)
        return Cost(json.loads(answer.read_text())["wall_seconds"], perf_counter() - began, peak)


def engines(title: str, study: str | None) -> None:
    pairs = [[run("--engine", name, study=study) for name in ("local", "ray")] for _ in range(3)]
    local, ray = (median(pair[side].study_seconds for pair in pairs) for side in (0, 1))
    whole = median(pair[1].command_seconds for pair in pairs)
    row = [title, f"{local:.1f}", f"{ray:.1f}", f"{ray / local:.2f}", f"{whole:.1f}"]
    print_table(["study", "local, s", "Ray, s", "ratio", "Ray, whole command, s"], [row])


def growth() -> None:
    small, large = (run("--replicates", count, watch_memory=True) for count in ("20", "200"))
    seconds = small.study_seconds, large.study_seconds
    gigabytes = small.peak_bytes / 1e9, large.peak_bytes / 1e9
    print_table(
        ["on Ray", "540 trials", "5,400 trials", "ratio"],
        [
            [title, f"{few:.2f}", f"{many:.2f}", f"{many / few:.2f}"]
            for title, (few, many) in (("time, s", seconds), ("all processes, GB", gigabytes))
        ],
    )


def start_up() -> None:
    def seconds(command: list[str]) -> float:
        began = perf_counter()
        subprocess.run(command, check=True, capture_output=True)
        return perf_counter() - began

    commands = {
        'python -c "import numba"': [sys.executable, "-c", "import numba"],
        "orthoshop --help": [*COMMAND, "--help"],
        "orthoshop solve ft06 --target 55": [*COMMAND, "solve", "ft06", "--target", "55"],
    }
    rows = [
        [f"`{name}`", f"{median(seconds(each) for _ in range(5)):.2f}"]
        for name, each in commands.items()
    ]
    print_table(["warm command", "s"], rows)


PARTS = {
    "start": start_up,
    "paper": lambda: engines("the paper's study", None),
    "long": lambda: engines("epochs of 100 ms or more", LONG_EPOCHS),
    "growth": growth,
}

if __name__ == "__main__":
    print_machine()
    for part in sys.argv[1:] or PARTS:
        PARTS[part]()
