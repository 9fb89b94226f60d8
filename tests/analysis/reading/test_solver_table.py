"""One set of results, in the layouts in which people keep it."""

import io
import json

import openpyxl
import pandas as pd
import pytest

import orthoshop
from orthoshop.errors import InputError

WIDE = pd.DataFrame(
    {
        "instance": ["la01", "la02", "la03", "la04", "la05", "la06", "la07", "la08"],
        "GA": [680, 671, 612, 607, 593, 950, 905, 881],
        "TS": [666, 655, 597, 590, 593, 926, 890, 863],
        "SA": [671, 690, 603, 611, 593, 931, 911, 870],
    }
)
LONG = WIDE.melt("instance", var_name="algorithm", value_name="makespan")
RANKS = {"TS": 1.125, "SA": 2.375, "GA": 2.5}
KNOWN = WIDE["TS"].tolist()
JOBS = [10] * 5 + [15] * 3
TURNED = WIDE.set_index("instance").T.rename_axis("method").reset_index()
PAPER = pd.DataFrame(
    {"Problem": WIDE["instance"], "Size": [f"{jobs}x5" for jobs in JOBS], "BKS": KNOWN}
    | {
        f"{name} {measure}": cells
        for name in RANKS
        for measure, cells in [("best", 500), ("avg", WIDE[name]), ("time", 9000 - WIDE[name])]
    }
)
LAYOUTS = {
    "wide": WIDE,
    "without names": WIDE.drop(columns="instance"),
    "numbered": WIDE.assign(instance=range(1, 9)),
    "with sizes and bounds": WIDE.assign(n=JOBS, m=5, LB=400, optimum=KNOWN),
    "with a column of the best": WIDE.assign(best=KNOWN, average=WIDE[list(RANKS)].mean(axis=1)),
    "with totals": pd.concat(
        [
            WIDE,
            pd.DataFrame(
                [["Average", 1, 3, 2], ["Friedman rank", 1, 3, 2], ["No. of optima", 1, 3, 2]],
                columns=WIDE.columns,
            ),
        ]
    ),
    "with a record": pd.concat(
        [WIDE, pd.DataFrame([["W/T/L", "0/1/7", "-", "0/1/7"]], columns=WIDE.columns)]
    ),
    "with names like totals": WIDE.assign(instance=["median", *"abcdef", "PageRank"]),
    "with stars": WIDE.assign(TS=WIDE["TS"].map("{}*".format)),
    "with spreads": WIDE.assign(
        TS=WIDE["TS"].map("{} ± 3.2".format), GA=WIDE["GA"].map("{}+/-2".format)
    ),
    "as in a paper": PAPER,
    "a row a solver, with no corner": TURNED.rename(columns={"method": ""}),
    "a row a solver": TURNED,
    "a row a solver, with its mean": TURNED.assign(Average=[1, 3, 2]),
    "long": LONG,
    "long, shuffled": LONG.sample(frac=1, random_state=1),
    "long, with odd headers": LONG.set_axis(["on", "who", "got"], axis="columns"),
    "long, with seeds and times": pd.concat(
        LONG.assign(seed=seed, makespan=LONG["makespan"] + off, time=range(seed, seed + 24))
        for seed, off in [(1, -2), (2, 2)]
    ),
    "long, with runs in columns": LONG.drop(columns="makespan").assign(
        run1=LONG["makespan"] - 1, run2=LONG["makespan"] + 1
    ),
}


@pytest.fixture
def saved(tmp_path):
    def save(table):
        table.to_csv(tmp_path / "results.csv", index=False)
        return tmp_path / "results.csv"

    return save


def ranks(comparison):
    return {name: each["mean_rank"] for name, each in comparison.to_json()["solvers"].items()}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_comparison(layout, saved):
    found = orthoshop.compare(saved(LAYOUTS[layout])).to_json()
    assert found["instances"] == 8
    assert {name: each["mean_rank"] for name, each in found["solvers"].items()} == RANKS
    assert found["solvers"]["TS"]["mean"] == WIDE["TS"].mean()


def test_a_pivot_table_has_its_names_in_the_index():
    pivot = LONG.pivot_table("makespan", "instance", "algorithm")
    assert ranks(orthoshop.compare(pivot)) == RANKS


def test_what_was_assumed_is_said(saved):
    comparison = orthoshop.compare(saved(PAPER))
    said = " ".join(comparison.warnings)
    assert '"BKS" is taken as the best known value' in said
    assert 'also have "best", "time"' in said
    assert comparison.to_json()["solvers"]["TS"]["mean_gap"] == 0
    assert orthoshop.compare(saved(PAPER), response="time").best == "GA"
    assert '"Average"' in " ".join(orthoshop.compare(saved(LAYOUTS["with totals"])).warnings)


@pytest.mark.parametrize(
    ("header", "best", "asks"),
    [("makespan", "TS", ""), ("Accuracy", "GA", "min"), ("score", "TS", "max"), ("y", "TS", "max")],
)
def test_the_goal_is_said_unless_the_header_settles_it(header, best, asks):
    comparison = orthoshop.compare(LONG.rename(columns={"makespan": header}))
    assert (comparison.best, " ".join(comparison.warnings).partition("--goal ")[2][:3]) == (
        best,
        asks,
    )


def test_solvers_names_above_their_columns(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Table 3: results"])
    book.active.append(
        ["Problem", "Size", "BKS", *(x for name in RANKS for x in (name, None, None))]
    )
    book.active.append([None] * 3 + ["Best", "Mean", "CPU(s)"] * 3)
    for row in PAPER.itertuples(index=False):
        book.active.append(row)
    book.save(tmp_path / "paper.xlsx")
    assert ranks(orthoshop.compare(tmp_path / "paper.xlsx")) == RANKS


def test_results_that_are_gaps_are_not_measured_against_the_best_known():
    gaps = WIDE.assign(BKS=KNOWN, **{x: 100 * (WIDE[x] / KNOWN - 1) for x in RANKS})
    comparison = orthoshop.compare(gaps)
    assert (ranks(comparison), "mean_gap" in comparison.to_json()["solvers"]["GA"]) == (
        RANKS,
        False,
    )


def test_a_solver_with_no_result_at_all_ranks_last(saved):
    assert ranks(orthoshop.compare(saved(WIDE.assign(MIP="-")))) == RANKS | {"MIP": 4}


def test_minus_one_among_other_negative_results_is_a_result():
    found = orthoshop.compare(WIDE.assign(TS=[-1, -2, *WIDE["TS"][2:]])).to_json()
    assert found["solvers"]["TS"]["failed"] == 0


def test_instances_of_one_name_in_two_sets_are_not_averaged_in_silence():
    table = WIDE.assign(instance=[1, 2, 3, 4] * 2, set=list("AAAABBBB"))
    assert 'differ in "set"' in " ".join(orthoshop.compare(table, solver=list(RANKS)).warnings)


def test_a_point_that_may_group_thousands_is_asked_about(tmp_path):
    (tmp_path / "de.csv").write_text("Instanz;GA;TS\nla01;972;960\nla02;1.035;988\n")
    with pytest.raises(InputError, match=r'line 3.*"1\.035" could have decimals or grouped'):
        orthoshop.compare(tmp_path / "de.csv")


def test_a_tie_is_not_broken_by_another_column():
    comparison = orthoshop.compare(LONG.assign(makespan=KNOWN * 3, seconds=range(24)))
    assert comparison.conclusion.startswith("The 3 solvers tie on 8 instances. By makespan")


@pytest.mark.parametrize("text", ["", "-", "timeout", "n/a", "inf", "OOM", -1])
def test_a_text_for_no_result_is_a_loss(text, saved):
    found = orthoshop.compare(saved(WIDE.assign(TS=[text, *WIDE["TS"][1:]]))).to_json()
    assert found["solvers"]["TS"] == {"mean_rank": 1.375, "mean": None, "failed": 1}


def test_a_row_whose_status_is_a_failure_has_no_result(saved):
    crashed = (LONG["algorithm"] == "GA") & (LONG["instance"] == "la05")
    table = LONG.assign(
        makespan=LONG["makespan"].mask(crashed, 0), status=crashed.map({True: "crash", False: "ok"})
    )
    assert ranks(orthoshop.compare(saved(table)))["GA"] == 2.625


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (WIDE[["instance", "GA"]], {}, "two solvers or more"),
        (WIDE.assign(GA=["68O", *WIDE["GA"][1:]]), {}, 'line 2.*"68O"'),
        (WIDE.assign(SA=[f"0:01:{x}0" for x in [1, 2, 3, 4] * 2]), {}, 'line 2.*"0:01:10"'),
        (WIDE.assign(SA=["<0.01"] * 7 + [1]), {}, 'line 2.*"<0.01"'),
        (WIDE.assign(SA=WIDE["SA"].map("{} (1.2)".format)), {}, 'line 2.*"671 '),
        (WIDE, {"solver": ["GA", "VNS"]}, '"VNS"'),
        (WIDE, {"goal": "best"}, '"min" or "max"'),
        (LONG.assign(cost=range(24)), {}, "Choose with --response"),
        (LONG.drop(columns="instance"), {}, "Name it with --instance"),
        (LONG.assign(algorithm=[None, *LONG["algorithm"][1:]]), {}, "line 2.*is empty"),
    ],
)
def test_refusals(table, options, message, saved):
    with pytest.raises(InputError, match=message):
        orthoshop.compare(saved(table), **options)


@pytest.mark.parametrize(
    "layout", ["wide", "with sizes and bounds", "as in a paper", "a row a solver", "long"]
)
def test_analyze_points_to_compare(layout, saved):
    try:
        said = " ".join(orthoshop.analyze(saved(LAYOUTS[layout])).remarks)
    except InputError as error:
        said = str(error)
    assert "orthoshop compare" in said


def test_the_command(cli, saved, tmp_path):
    file = saved(LONG.assign(cost=-LONG["makespan"]))
    named = ["--solver", "Algorithm", "--instance", "instance", "--response", "cost"]
    found = json.loads(cli("compare", file, *named, "--goal", "max", "--json").stdout)
    assert (found["best"], found["solvers"]["SA"]["mean_rank"]) == ("TS", RANKS["SA"])
    printed = cli("compare", saved(WIDE), "--out", "report.html", "--export", "paper").stdout
    assert "\n\nTS is the best of 3 solvers on 8 instances" in printed
    assert "TS is the best" in (tmp_path / "report.html").read_text()
    pairs = pd.read_csv(io.BytesIO((tmp_path / "paper/pairs.csv").read_bytes()))
    assert pairs["p"][0] == 3 * 2 / 2**7
