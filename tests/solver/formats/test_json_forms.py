import json

import pytest

from orthoshop_core.errors import InputError, InstanceNeeded
from orthoshop_solver.formats import read_shop

PLAIN = "0: 1 3, 0 2.5; 1: 0 4"
FLEXIBLE = "0: 0 3|1 5, 1 2"
MATRICES = {"duration_matrix": [[3, 2.5], [4]], "machines_matrix": [[1, 0], [0]], "metadata": {}}
RECORDS = [
    {"job": 0, "operation": 1, "machine": 0, "duration": 2.5},
    {"job": 0, "operation": 0, "machine": 1, "duration": 3},
    {"job": 1, "operation": 0, "machine": 0, "duration": 4},
]
READINGS = {
    "job_shop_lib": (MATRICES, PLAIN),
    "job_shop_lib flexible": (
        {"duration_matrix": [[3, 2]], "machines_matrix": [[[0, 1], [1]]]},
        "0: 0 3|1 3, 1 2",
    ),
    "seq and p_times": ({"seq": [[1, 0], [0]], "p_times": [[3.0, 2.5], [4.0]]}, PLAIN),
    "records": (RECORDS, PLAIN),
    "records with counts": ({"jobs": 2, "machines": 2, "data": RECORDS}, PLAIN),
    "pairs": ({"jobs_data": [[[1, 3], [0, 2.5]], [[0, 4]]]}, PLAIN),
    "pairs with choices": ([[[[0, 3], [1, 5]], [[1, 2]]]], FLEXIBLE),
    "lists in each job": (
        {"jobs": [{"machines": [1, 0], "durations": [3, 2.5]}, {"machines": [0], "times": [4]}]},
        PLAIN,
    ),
    "named": (
        {
            "machines": ["Saw"],
            "jobs": [{"name": "A", "operations": [{"machineId": "Saw", "processingTime": 3}]}],
        },
        "A: Saw 3",
    ),
    "keyed": ({"A": [["Saw", 3]], "B": [{"machine": "Mill", "time": 4}]}, "A: Saw 3; B: Mill 4"),
    "numbered steps": (
        {"jobs": [{"id": "A", "tasks": [r for r in RECORDS if r["job"] == 0]}]},
        "A: 1 3, 0 2.5",
    ),
    "alternatives": (
        [[{"alternatives": [{"machine": 0, "time": 3}, [1, 5]]}, {"machines": {"1": 2}}]],
        FLEXIBLE,
    ),
}
OWN = {
    "format": "orthoshop",
    "version": 1,
    "name": "plant",
    "decimals": 1,
    "machines": ["Saw", 7],
    "jobs": [{"name": "A", "operations": [[[0, 15], [1, 20]]], "operation_names": ["Cut"]}],
}
REFUSALS = [
    ({**MATRICES, "duration_matrix": [[3, -1], [4]]}, r"duration_matrix\[0\]\[1\]: .* negative"),
    ({**MATRICES, "duration_matrix": [[3], [4]]}, r"duration_matrix\[0\]: expected a list"),
    ([*RECORDS, {"job": 1, "operation": 1, "machine": 1}], "record 4: the duration is missing"),
    ({"jobs": 3, "data": RECORDS}, "jobs is 3, but the data has 2"),
    ({"colour": "red"}, 'holds no shop.*"colour"'),
    ({**OWN, "version": 3}, "A newer Orthoshop"),
    ({**OWN, "machines": ["Saw"]}, r"jobs\[0\].operations\[0\]: expected"),
]


def read(document, **options):
    return read_shop(json.dumps(document).encode(), "shop.json", **options)


@pytest.mark.parametrize(("document", "expected"), READINGS.values(), ids=READINGS)
def test_reads(document, expected, spell):
    assert spell(read(document)) == expected


@pytest.mark.parametrize(("document", "message"), REFUSALS, ids=[m for _, m in REFUSALS])
def test_refuses_with_place_and_cause(document, message):
    with pytest.raises(InputError, match=message):
        read(document)


def test_version_1_of_the_own_format_stays_readable(spell):
    shop = read(OWN)
    assert (shop.name, spell(shop), shop.operation_labels) == ("plant", "A: Saw 1.5|7 2", ("Cut",))


def test_json_lines(spell):
    assert spell(read_shop("\n".join(map(json.dumps, RECORDS)).encode(), "shop.jsonl")) == PLAIN


def test_a_cut_file_names_its_line():
    with pytest.raises(InputError, match="line 2: the JSON is broken: it ends too early"):
        read_shop(b'{"jobs":\n[[[0, 1]', "shop.json")


def test_several_instances_by_name():
    with pytest.raises(InstanceNeeded, match='"a", "b"'):
        read({"a": MATRICES, "b": MATRICES})
    assert read({"a": MATRICES, "b": MATRICES}, instance="b").name == "b"


def test_warns_of_ignored_keys():
    assert "due_dates" in read({**MATRICES, "due_dates": [9, 9]}).warnings[0]
