import numpy as np
import pytest

import orthoshop
from orthoshop import Study
from orthoshop_core.errors import InputError
from orthoshop_orchestrator.studies import read_definition

GOOD = """
algorithm = "ga"
instances = ["ft06"]
replicates = 2
[stop]
evaluations = 1000
[factors]
MUTR = [0.1, 0.2]
NIND = [10, 20]
"""
SHOP = "2 2\n0 3 1 2\n1 2 0 4\n"


def load(tmp_path, text):
    (tmp_path / "study.toml").write_text(text)
    return Study.load(tmp_path / "study.toml")


def test_the_paper_has_its_array_and_columns():
    plan = Study.load("paper")._plan
    assert (len(plan.runs), plan.planned) == (27, 540)
    # Run 14 is (a, b, c) = (1, 1, 1), so the columns 1, 9, 3, 11, 8, 10, 6, 7 are 1 0 2 0 2 1 2 0.
    assert list(plan.runs[13].settings.values()) == [0.6, 0.5, 0.4, 3, 400, 0.3, 0.6, 3]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("MUTR =", "MUTRR =", 'unknown factor "MUTRR" for algorithm "ga". Did you mean "MUTR"?'),
        ("replicates", "replicate", 'unknown key "replicate". Did you mean "replicates"?'),
        ("evaluations", "evaluation", 'unknown key "evaluation" in [stop]. Did you mean'),
        ("[factors]", "seed = 3\n[factors]", "Move it above the first [table]"),
        ("0.2]", "1.2]", "MUTR (mutation rate) must be a number from 0 to 1, not 1.2"),
        ("0.2]", "0.1]", "has the level 0.1 twice"),
        ("0.2]", "nan]", "[factors] MUTR, item 2: nan is not a finite number"),
        ("[0.1, 0.2]", "[0.1]", "needs 2 to 100 levels, not 1"),
        ("[0.1, 0.2]", "0.1", "[factors] MUTR should be a list of levels"),
        ("[0.1, 0.2]", "{ min = 0.5, max = 0.1 }", "[factors] MUTR: min (0.5) must be less"),
        ("[0.1, 0.2]", "{ min = 0.1 }", "[factors] MUTR max is missing"),
        ("20]", "20.5]", "must be a whole number"),
        ("20]", "100000]\nSUBPOP = [2, 256]", "the limit is"),
        ("evaluations = 1000", "target = 55", "[stop]: there is no way to stop"),
        ("evaluations = 1000", "evaluations = 0", "[stop] evaluations should be greater"),
        ("[stop]", '[stop]\ntarget = "best"', '[stop] target: "best" is neither a number'),
        ("replicates = 2", "replicates = true", "replicates should be a whole number, not True"),
        ("replicates = 2", "replicates = 900_000", "3,600,000 trials"),
        ("replicates = 2", 'response = "time"', 'unknown response "time"'),
        ("replicates = 2", 'interactions = ["MUTR:GGAP"]', 'unknown factor "GGAP"'),
        ("replicates = 2", "fixed = { NIND = 5 }", "both [factors] and [fixed]"),
        ("replicates = 2", "design = 4", "[design] should be a table"),
        ("replicates = 2", "design = { runs = [{ MUTR = 0.7 }] }", "runs, item 1"),
        ("replicates = 2", 'command = { run = ["x"] }', "not both"),
        ('"ga"', '"gaa"', 'Did you mean "ga"?'),
        ('algorithm = "ga"', "", "nothing to run"),
        ('["ft06"]', "[]", "there are no instances"),
        ('["ft06"]', '"ft06"', "instances should be a list"),
        ('["ft06"]', '["ft06", "ft06"]', "listed 2 times"),
        ('["ft06"]', '["ft6"]', "ft06"),
        ("[10, 20]\n", "[10, 2", "not valid TOML"),
        ('"ga"', "ga", "line 2"),
    ],
)
def test_a_wrong_study_is_refused_with_its_place_and_cause(tmp_path, old, new, message):
    with pytest.raises(InputError) as refusal:
        load(tmp_path, GOOD.replace(old, new))
    assert str(refusal.value).startswith(f"{tmp_path / 'study.toml'}: ")
    assert message in str(refusal.value)


def test_instances_are_relative_to_the_study_file(tmp_path):
    (tmp_path / "mine.txt").write_text(SHOP)
    text = GOOD.replace("ft06", "mine.txt")
    assert load(tmp_path, text)._plan.problem.labels == ["mine"]
    with pytest.raises(InputError, match=r'none is known for "mine\.txt"'):
        load(tmp_path, text.replace("[stop]", '[stop]\ntarget = "best_known"'))


def test_an_uploaded_study_reads_no_path(tmp_path):
    (tmp_path / "mine.txt").write_text(SHOP)
    content = GOOD.replace("ft06", str(tmp_path / "mine.txt")).encode()
    with pytest.raises(InputError, match="Upload it too"):
        Study.parse(content, "study.toml", {})


def test_a_file_from_a_windows_editor_is_read(tmp_path):
    (tmp_path / "s.toml").write_bytes(GOOD.replace("\n", "\r\n").encode("utf-16"))
    assert Study.load(tmp_path / "s.toml").planned == 8


def test_ranges_load_but_only_a_tuning_runs_them(tmp_path):
    study = load(tmp_path, GOOD.replace("[0.1, 0.2]", "{ min = 0.1, max = 0.5 }"))
    with pytest.raises(InputError, match="orthoshop tune"):
        _ = study._plan


def test_a_design_needs_only_factors(tmp_path):
    (tmp_path / "s.toml").write_text("[factors]\nheat = [1, 2]\n")
    assert read_definition(tmp_path / "s.toml").levels == {"heat": [1, 2]}


def test_python_values_stand_for_the_keys_of_a_file(tmp_path):
    (tmp_path / "mine.txt").write_text(SHOP)
    study = Study(
        algorithm="ga",
        instances=[orthoshop.read(tmp_path / "mine.txt"), "ft06"],
        stop={"evaluations": 1e3},
        factors={"MUTR": np.array([0.25, 0.5]), "NIND": range(10, 30, 10)},
    )
    assert study._plan.problem.labels == ["mine", "ft06"]
    assert study.definition.levels == {"MUTR": [0.25, 0.5], "NIND": [10, 20]}


def test_a_written_study_reads_back_the_same(tmp_path):
    paper = Study.load("paper", seed=7)
    assert "MUTR = [0.05, 0.2, 0.4]" in paper.to_toml()
    assert load(tmp_path, paper.to_toml()).definition == paper.definition


def test_a_study_picks_among_the_instances_of_a_file(tmp_path):
    file = tmp_path / "two.txt"
    file.write_text("instance one\n1 2\n0 3 1 4\ninstance two\n1 2\n0 5 1 6\n")
    keys = {"algorithm": "ga", "stop": {"evaluations": 100}, "factors": {"MUTR": [0.1, 0.2]}}
    study = Study(instances=[f"{file}#two", f"{file}#1"], **keys)
    assert [each.shop.total_time for each in study._shops.values()] == [11, 7]
    with pytest.raises(InputError, match=r'"one", "two".*In a study, write "FILE#NAME"'):
        Study(instances=[file], **keys)


TICKETS = "Ticket;Shelf;Saw;Mill\nA;7;90;30\n"
READING = """
[reading."*.csv"]
format = "flow"
columns = { job = 1, ignore = ["Shelf"] }
unit = "min"
"""


def test_a_study_file_says_how_its_shops_are_read(tmp_path):
    (tmp_path / "plant.csv").write_text(TICKETS)
    text = GOOD.replace('"ft06"', '"ft06", "plant.csv"')
    with pytest.raises(InputError, match=r'columns = .* under \[reading."plant.csv"\]'):
        load(tmp_path, text)
    study = load(tmp_path, text + READING)
    shop = study._shops["plant.csv"].shop
    assert (shop.operations, shop.total_time, shop.reading.unit) == (2, 120, "min")
    assert 'plant.csv: not used: "Shelf".' in study.warnings
    assert load(tmp_path, study.to_toml()).definition.reading == study.definition.reading
    for_all = load(tmp_path, text + READING.replace('."*.csv"', ""))
    assert for_all._shops["plant.csv"].shop.routes() == shop.routes()


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ('[reading."plant.csv"]\nunit = "h"', '"plant.csv" matches no file'),
        ('[reading]\nunit = "weeks"', r'\[reading\]: Unknown unit "weeks"'),
        ('[reading]\nunits = "h"', 'Did you mean "unit"'),
    ],
)
def test_a_wrong_reading_is_refused(tmp_path, table, message):
    with pytest.raises(InputError, match=message):
        load(tmp_path, GOOD + table)


def test_solve_takes_the_same_choices(tmp_path, capsys):
    (tmp_path / "plant.csv").write_text(TICKETS)
    choices = {"format": "flow", "columns": {"job": "Ticket", "ignore": "Shelf"}}
    assert orthoshop.solve(tmp_path / "plant.csv", evaluations=10, **choices).makespan == 120
    assert 'not used: "Shelf"' in capsys.readouterr().err
