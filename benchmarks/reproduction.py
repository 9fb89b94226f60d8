"""Our results beside those of Zhang et al. (2020).

The paper's 27 mean times are read from a CSV file with a column a factor and `seconds`.
"""

import argparse
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import pandas as pd

import orthoshop
from benchmarks._common import ROOT, print_machine, print_table

STUDY_SEEDS = (1, 2, 3)
FINAL_EVALUATIONS = 5_000_000
# The paper's last table: SUBPOP, NIND, MIGR and MIGGEN, then its makespan and seconds.
FINAL = {
    "ft06": ((5, 250, 0.3, 3), 55, 4.843),
    "ft10": ((7, 300, 0.4, 4), 967, 2359.614),
    "ft20": ((8, 400, 0.5, 6), 1191, 100.667),
}


def run_means(seed: int, factors: list[str]) -> pd.DataFrame:
    with TemporaryDirectory() as folder, orthoshop.Client(Path(folder, "paper.duckdb")) as client:
        trials = client.run(orthoshop.Study.load("paper", seed=seed)).trials
    design = trials[trials.phase == "design"]
    return design.groupby(factors)[["cpu_seconds", "evaluations", "generations", "reached"]].mean()


def level_means(runs: pd.Series, factor: str) -> pd.Series:
    return runs.groupby(level=factor).mean()


def ranks(runs: pd.Series) -> pd.Series:
    means = {factor: level_means(runs, factor) for factor in runs.index.names}
    spread = pd.Series({factor: each.max() - each.min() for factor, each in means.items()})
    return spread.rank(ascending=False).astype(int)


def compare_studies(paper_file: Path) -> None:
    table = pd.read_csv(paper_file)
    factors = list(table.columns.drop("seconds"))
    paper = table.set_index(factors).seconds
    ours = [run_means(seed, factors) for seed in STUDY_SEEDS]

    def listed(runs: pd.Series, factor: str) -> str:
        return ", ".join(f"{mean:.1f}" for mean in level_means(runs, factor))

    def by_seed(response: str, factor: str) -> str:
        return ", ".join(str(ranks(runs[response])[factor]) for runs in ours)

    first, responses = ours[0], ("cpu_seconds", "evaluations", "generations")
    print_table(
        ["factor", "levels", "paper, s", "ours, ms", "ours, 1,000 evaluations"],
        [
            [
                factor,
                ", ".join(map(str, level_means(paper, factor).index)),
                listed(paper, factor),
                listed(first.cpu_seconds * 1000, factor),
                listed(first.evaluations / 1000, factor),
            ]
            for factor in factors
        ],
    )
    rows = [[f, ranks(paper)[f], *(by_seed(each, f) for each in responses)] for f in factors]
    correlations = [
        ", ".join(f"{runs[each].corr(paper, method='spearman'):.2f}" for runs in ours)
        for each in responses
    ]
    print_table(["rank", "paper", *responses], [*rows, ["rank correlation", "", *correlations]])
    print("\nReached 55:", ", ".join(f"{runs.reached.mean():.1%}" for runs in ours))


def compare_final_table() -> None:
    rows = []
    for name, (values, makespan, seconds) in FINAL.items():
        settings = dict(zip(("SUBPOP", "NIND", "MIGR", "MIGGEN"), values, strict=True))
        optimum = {"ft06": 55, "ft10": 930, "ft20": 1165}[name]
        common = {"algorithm": "ga", "settings": settings, "evaluations": FINAL_EVALUATIONS}
        ends = [orthoshop.solve(name, seed=seed, target=optimum, **common) for seed in range(1, 21)]
        matches = [
            next(point.cpu_seconds for point in end._outcome.curve if point.value <= makespan)
            for end in ends
            if end.makespan <= makespan
        ]
        found = [end.makespan for end in ends]
        matching = f"{median(matches):.3f}" if matches else ""
        missed = f"{20 - len(matches)} of 20"
        rows.append([name, optimum, makespan, seconds, min(found), median(found), matching, missed])
    heading = ["instance", "optimum", "paper", "paper, s", "our best", "our median"]
    print_table([*heading, "median CPU s to match", "did not match"], rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    default = ROOT.parent / "shared" / "experiments" / "paper_l27.csv"
    parser.add_argument("paper", nargs="?", type=Path, default=default)
    print_machine()
    compare_final_table()
    compare_studies(parser.parse_args().paper)
