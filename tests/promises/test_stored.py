"""What users stored with a release opens, whole, and its unfinished studies can be finished."""

import sys

import pytest

from orthoshop import Client
from tests.promises.make_database import answers, digest
from tests.promises.samples import record_of

HALF_DONE, FUNCTION, TUNING = 2, 3, 5
REPEATABLE = ["trial", "run", "replicate", "seed", "makespan", "evaluations", "generations"]


def test_every_row_reads_as_it_did_in_the_release(stored):
    client, record = Client(stored), record_of("format-1")
    for status, released in zip(client.studies(), record["studies"], strict=True):
        assert status.to_json().items() >= released.items()
    tables = dict(answers(client))
    for question, released in record["answers"].items():
        columns = released["columns"].split()
        assert digest(tables[question][columns]) == released["digest"], question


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


def test_a_half_done_study_ends_as_an_undisturbed_one(stored):
    with Client(stored, engine="local") as client:
        before = client.results(HALF_DONE).trials
        client.resume(HALF_DONE)
        assert client.wait(HALF_DONE).trials == 24 > len(before) > 0
        after = client.results(HALF_DONE).trials
        again = client.run(client.study(HALF_DONE)).trials
    assert set(before["cpu_seconds"]) < set(after["cpu_seconds"])
    assert after[REPEATABLE].equals(again[REPEATABLE])


@pytest.mark.skipif(sys.version_info[:2] != (3, 11), reason="it was pickled by Python 3.11")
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
