"""What a trial of an external command costs beyond the command, in time and in memory."""

import argparse
import resource
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import orthoshop

QUICK = ["echo", "{a}"]


def talkative(megabytes: int) -> list[str]:
    """Writes so much to each of its two outputs."""
    noise = f"head -c {megabytes}000000 /dev/zero"
    return ["sh", "-c", f'{noise}; {noise} >&2; echo; echo "$0"', "{a}"]


def run_study(engine: str, trials: int, target: dict[str, object]) -> tuple[float, float]:
    """Milliseconds a trial on one core, and this process's peak memory in MB."""
    study = orthoshop.Study(
        factors={"a": [1, 2]}, replicates=trials // 2, design={"confirm": False}, **target
    )
    with (
        tempfile.TemporaryDirectory() as folder,
        orthoshop.Client(Path(folder, "bench.duckdb"), engine=engine, workers=1) as client,
    ):
        status = client.wait(client.submit(study))
    if status.state != "finished" or status.failed:
        sys.exit(status.summary())
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return 1000 * status.wall_seconds / status.trials, peak


def in_new_process(engine: str, trials: int, **target: object) -> tuple[float, float]:
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(run_study, engine, trials, target).result()


def bare_loop(trials: int) -> float:
    began = time.perf_counter()
    for _ in range(trials):
        subprocess.run(QUICK, capture_output=True, check=True)
    return 1000 * (time.perf_counter() - began) / trials


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=1000)
    parser.add_argument("--engines", nargs="+", default=["local", "ray"])
    parser.add_argument("--megabytes", type=int, default=100)
    options = parser.parse_args()

    bare = bare_loop(options.trials)
    print(
        "| `echo` run by | ms a trial | overhead, ms | times the loop |\n| --- | --- | --- | --- |"
    )
    print(f"| a loop over `subprocess.run` | {bare:.1f} | | 1.0 |")
    for engine in options.engines:
        each, _ = in_new_process(engine, options.trials, command={"run": QUICK})
        print(f"| a study, {engine} engine | {each:.1f} | {each - bare:.1f} | {each / bare:.1f} |")

    print("\n| output of each of 20 trials | peak memory, MB |\n| --- | --- |")
    for megabytes in (0, options.megabytes):
        _, peak = in_new_process("local", 20, command={"run": talkative(megabytes)})
        print(f"| {2 * megabytes} MB | {peak:.0f} |")


if __name__ == "__main__":
    main()
