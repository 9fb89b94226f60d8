"""A trial's times and memory, beside those of BenchExec's `runexec` for the same program.

`runexec` needs control groups that it may write, as root has. Orthoshop is measured with those, and
as an ordinary user without them. Only as root can this benchmark show the second.
"""

import argparse
import shutil
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

import pandas as pd

import orthoshop
from benchmarks._common import print_machine, print_table

LIMIT = 3
_PRELUDE = """
import multiprocessing, os, signal, sys, time
def burn(seconds, megabytes=300):
    held = bytearray(b"x") * (megabytes * 10**6)
    while time.process_time() < seconds:
        pass
"""
# Each spends a set amount of CPU time, so that separate runs can be compared.
PROGRAMS = {
    "one process": "burn(1)",
    "forks two workers": """
for _ in range(2):
    if not os.fork():
        burn(0.6); os._exit(0)
os.wait(); os.wait()""",
    "a pool under forkserver": """
if __name__ == "__main__":
    with multiprocessing.get_context("forkserver").Pool(1) as pool:
        pool.map(burn, [1])""",
    "daemonises": """
done, doing = os.pipe()
if not os.fork():
    os.setsid()
    os.fork() and os._exit(0)
    burn(1); os.write(doing, b"."); time.sleep(60)
os.read(done, 1)""",
    "is killed, with its child": """
os.fork() or burn(1)
time.sleep(60)""",
}
FIGURES = ("cpu_seconds", "wall_seconds", "peak_mb")


def by_runexec(script: Path) -> dict[str, float]:
    runexec = [sys.executable, "-m", "benchexec.runexecutor", "--no-container", "--cores", "0"]
    # It kills a program one second after the limit that it is given.
    options = ["--walltimelimit", str(LIMIT - 1), "--output", str(script.with_suffix(".log"))]
    printed = subprocess.run(
        [*runexec, *options, "--", sys.executable, script], capture_output=True, text=True
    ).stdout
    told = dict(line.split("=", 1) for line in printed.splitlines() if "=" in line)
    if "memory" not in told:
        sys.exit("runexec could not measure here. It needs control groups that it may write.")
    cpu, wall, memory = (float(told[x].rstrip("sB")) for x in ("cputime", "walltime", "memory"))
    return dict(zip(FIGURES, [cpu, wall, memory / 1e6], strict=True))


def by_orthoshop(folder: Path, repeats: int, database: str, prefix: list[str]) -> pd.DataFrame:
    study = orthoshop.Study(
        command={"run": [sys.executable, "{program}.py"], "folder": str(folder), "timeout": LIMIT},
        factors={"program": list(range(len(PROGRAMS)))},
        response="cpu_seconds",
        replicates=repeats,
        cores=1,
        design={"confirm": False},
    )
    (folder / "study.toml").write_text(study.to_toml())
    run = [sys.executable, "-m", "orthoshop", "run", "study.toml", "--engine=local", "--workers=1"]
    subprocess.run([*prefix, *run, "--db", database], cwd=folder, capture_output=True, check=True)
    trials = orthoshop.Client(folder / database).results(1).trials
    return trials.groupby("program")[list(FIGURES)].median()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=5)
    repeats, rows = parser.parse_args().repeats, []
    print_machine()
    with tempfile.TemporaryDirectory() as name:
        scripts = [Path(name, f"{number}.py") for number in range(len(PROGRAMS))]
        for script, code in zip(scripts, PROGRAMS.values(), strict=True):
            script.write_text(_PRELUDE + code)
        ours = {"with cgroups": by_orthoshop(Path(name), repeats, "with.duckdb", [])}
        if shutil.which("unshare"):
            hidden = [
                "unshare",
                "--mount",
                "sh",
                "-c",
                'umount -R /sys/fs/cgroup && exec "$@"',
                "-",
            ]
            ours["without"] = by_orthoshop(Path(name), repeats, "without.duckdb", hidden)
        for number, (title, script) in enumerate(zip(PROGRAMS, scripts, strict=True)):
            runs = [by_runexec(script) for _ in range(repeats)]
            for figure in FIGURES:
                peer = statistics.median(run[figure] for run in runs)
                ratios = [f"{table[figure][number] / peer:.3f}" for table in ours.values()]
                rows.append([title, figure, f"{peer:.3f}", *ratios])
    print_table(["the program", "figure", "runexec", *(f"ratio, {x}" for x in ours)], rows)


if __name__ == "__main__":
    main()
