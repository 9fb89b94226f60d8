"""What users stored with a release opens, whole, and its unfinished studies can be finished."""

import os
import sys
from contextlib import closing

import pytest

from orthoshop import Client
from orthoshop_orchestrator.hosting import Claim, Host, Startup
from tests.promises.make_database import comparison, digest
from tests.promises.samples import record_of

HALF_DONE, FUNCTION, TUNING = 2, 3, 5
REAL_SHOP, COMPARISON, HALF_A_COMPARISON = 13, 14, 15
REPEATABLE = ["trial", "run", "replicate", "seed", "makespan", "evaluations", "generations"]
# The digest of those columns for the half-done study, as the release 3f10a4a ran it in one go.
UNDISTURBED = "83efdbbec7db2813"

first_release = pytest.mark.parametrize("release", ["b8220b9"])
second_release = pytest.mark.parametrize("release", ["3f10a4a"])
same_python = pytest.mark.skipif(sys.version_info[:2] != (3, 11), reason="Python 3.11 pickled it")


def test_every_row_reads_as_it_did_in_the_release(stored, release):
    client, record = Client(stored), record_of(release)
    for status, released in zip(client.studies(), record["studies"], strict=True):
        assert status.to_json().items() >= released.items()
    # Without an orchestrator, each query would open the file anew.
    startup = Startup(str(stored), "local", algorithms=())
    with closing(Host(Claim.take(stored), startup, "embedded", print, None)):
        for query, arguments, columns, released in record["answers"]:
            table = client.query(query, **arguments)
            assert digest(table[columns.split()]) == released, (query, arguments)


def test_a_file_that_may_only_be_read_opens_and_stays_as_it_is(stored, monkeypatch):
    before = stored.read_bytes()
    # No mode keeps root from writing.
    monkeypatch.setattr(os, "access", lambda path, mode: mode != os.W_OK)
    assert Client(stored).results(1).analysis.best == {"MUTR": 0.02, "NIND": 4}
    assert stored.read_bytes() == before


def test_its_studies_are_analysed_and_drawn(stored, tmp_path):
    client = Client(stored)
    assert client.results(1).analysis.best == {"MUTR": 0.02, "NIND": 4}
    assert client.results(4).trials["failure"].count() == 2
    assert client.results(TUNING).best == {"MUTR": 0.01, "NIND": 4}
    plant = client.timetable(1, 3).to_frame()
    assert (set(plant["job"]), plant["end"].max()) == ({"Welle", "=1+1"}, 4.25)
    for study in (1, TUNING):
        client.results(study).report(tmp_path / "report.html")
        assert "Repeat this study" in (tmp_path / "report.html").read_text(encoding="utf-8")


@first_release
def test_a_half_done_study_ends_as_an_undisturbed_one(stored):
    with Client(stored, engine="local", workers=1) as client:
        before = client.results(HALF_DONE).trials
        client.resume(HALF_DONE)
        assert client.wait(HALF_DONE).trials == 24 > len(before) > 0
        after = client.results(HALF_DONE).trials
    assert set(before["cpu_seconds"]) < set(after["cpu_seconds"])
    assert digest(after[REPEATABLE]) == UNDISTURBED


@second_release
@same_python
def test_a_stored_function_that_uses_orthoshop_still_runs(stored):
    with Client(stored, engine="local") as client:
        assert client.resume(FUNCTION).trials == 1
        client.wait(FUNCTION)
        trials = client.results(FUNCTION).trials
    assert trials["error"].dropna().tolist() == []
    assert trials[["cost", "solved", "runs", "is_paper"]].to_numpy().tolist() == [
        [100 * a + 36, 27, 7, 1] for a in (1, 1, 2, 2, 3, 3)
    ]


def test_a_stored_tuning_goes_on_with_a_larger_budget(stored):
    with Client(stored, engine="local") as client:
        before = client.results(TUNING).trials
        client.resume(TUNING, budget=80)
        assert client.wait(TUNING).trials == 80
        results = client.results(TUNING)
    assert results.trials[: len(before)][REPEATABLE].equals(before[REPEATABLE])
    assert results.best.keys() == {"MUTR", "NIND"}


@first_release
def test_a_function_that_no_longer_loads_says_so_and_keeps_its_trials(stored, cli):
    before = Client(stored).results(FUNCTION).trials
    said = cli("resume", FUNCTION, "--engine=local", status=1).stderr
    assert "the function cost did not load" in said
    assert Client(stored).results(FUNCTION).trials.equals(before)


@second_release
def test_a_stored_real_shop_keeps_its_rules_and_its_request_id(stored):
    with Client(stored, engine="local") as client:
        study = client.study(REAL_SHOP)
        assert client.submit(study, "request") == REAL_SHOP
        assert client.timetable(REAL_SHOP, 1).to_workbook().startswith(b"PK")
        before, again = client.results(REAL_SHOP).trials, client.run(study).trials
    assert again[[*REPEATABLE, "flow_time"]].equals(before[[*REPEATABLE, "flow_time"]])


@second_release
@same_python
def test_stored_comparisons_are_ranked_finished_and_reused(stored):
    with Client(stored, engine="local") as client:
        assert client.results(COMPARISON).comparison.best == "memetic"
        client.resume(HALF_A_COMPARISON)
        finished = client.wait(HALF_A_COMPARISON)
        assert (finished.trials, finished.failed) == (30, 0)
        reused = client.run(comparison("again", {}), reuse=COMPARISON).reused
    for solver in ("memetic", "ga"):
        assert f"{solver} reuses 6 trials from study 14." in reused
