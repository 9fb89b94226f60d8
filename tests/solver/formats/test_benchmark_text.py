import pytest

from orthoshop_core.errors import FormatNeeded, InputError, InstanceNeeded
from orthoshop_solver.formats import read_shop

FROM_0 = "0: 0 13, 1 12, 2 17; 1: 2 14, 0 11, 1 15"
FROM_1 = "0: 1 13, 2 12, 3 17; 1: 3 14, 1 11, 2 15"
TAILLARD = """Nb of jobs, Nb of Machines, Time seed, Machine seed, Upper bound, Lower bound
 2 3 11 22 50 42
Times
13 12 17
14 11 15
Machines
1 2 3
3 1 2
"""
READINGS = {
    "standard": ("2 3\n0 13 1 12 2 17\n2 14 0 11 1 15\n", FROM_0),
    "from 1": ("2 3\n1 13 2 12 3 17\n3 14 1 11 2 15", FROM_1),
    "comments": ("# job 1, machine 2\n2 3 # size\n0 13 1 12 2 17\n\n2 14 0 11 1 15\nEOF", FROM_0),
    "title": ("Job shop instance of 2 jobs\n2 3\n0 13 1 12 2 17\n2 14 0 11 1 15\n", FROM_0),
    "line ends": ("2 3\n0 13 1 12 2 17 -1 -1\n2 14 0 11 1 15 -1 -1\n", FROM_0),
    "optimum in the header": ("2 3 44\n0 13 1 12 2 17\n2 14 0 11 1 15\n", FROM_0),
    "counted": ("2 3\n3 0 13 1 12 2 17\n3 2 14 0 11 1 15\n", FROM_0),
    "wrapped": ("2 3\n0 13 1 12\n2 17\n2 14 0 11\n1 15\n", FROM_0),
    "from a spreadsheet": ("2,3,,,,\n0,13,1,12,2,17\n2,14,0,11,1,15\n", FROM_0),
    "brackets": ("2 3\n(0, 13) (1, 12) (2, 17)\n(2, 14) (0, 11) (1, 15)\n", FROM_0),
    "commas within pairs": ("2 3\n0,13 1,12 2,17\n2,14 0,11 1,15\n", FROM_0),
    "no header": ("0;13;1;12;2;17\n2;14;0;11;1;15\n", FROM_0),
    "header on two lines": ("2\n3\n0 13 1 12 2 17\n2 14 0 11 1 15\n", FROM_0),
    "labelled": ("2 3\nJob 1: 0 13 1 12 2 17\nJob 2: 2 14 0 11 1 15\n", FROM_0),
    "python": ("jobs_data = [  # (machine, time)\n  [(0, 3), (1, 2)],\n]\n", "0: 0 3, 1 2"),
    "uneven": ("2 3\n1 4\n0 0 2 5 0 6\n", "0: 1 4; 1: 0 0, 2 5, 0 6"),
    "decimals": ("1 2\n0 0.1 1 2.25\n", "0: 0 0.1, 1 2.25"),
    "decimal commas": ("1 2\n0 0,1 1 2,25\n", "0: 0 0.1, 1 2.25"),
    "taillard": (TAILLARD, FROM_1),
    "taillard bare": ("2\t3\n13\t12\t17\n14\t11\t15\n1\t2\t3\n3\t1\t2\n", FROM_1),
    "taillard seeds only": (TAILLARD.split("\n", 1)[1], FROM_1),
    "taillard machines first": ("2 3\n0 1 2\n2 0 1\n13 12 17\n14 11 15\n", FROM_0),
    "taillard no header": ("Times\n13 12 17\n14 11 15\nMachines\n1 2 3\n3 1 2\n", FROM_1),
    "flexible": ("2 2 1.5\n1 2 1 5 2 6\n1 1 2 7\n", "0: 1 5|2 6; 1: 2 7"),
    "flexible from 0": ("2 2\n1 2 0 5 1 6\n2 1 1 7 1 0 8\n", "0: 0 5|1 6; 1: 1 7, 0 8"),
    "flexible wrapped": ("1 2 1,5\n2\n2 1 5 2 6\n1 2 7\n", "0: 1 5|2 6, 2 7"),
}
REFUSALS = {
    "2 2\n0 3 1 -2\n1 4 0 1\n": 'line 2: duration "-2" is negative',
    "2 2\n0 3 1 2\n1 1O 0 1\n": 'line 3: duration "1O" is not a number',
    "2 2\n0 3 1 2\n1 4 0\n": 'line 3: machine "0" has no duration',
    "2;2\n0;;1;2\n1;4;0;1\n": "line 2: the duration is missing",
    "3 2\n0 3 1 2\n1 4 0 1\n": "line 3: the file ends after 2 of the 3 jobs",
    "2 2\n0 3 1 2\n1 4 0 1\n1 4 0 1\n": "line 4: the header announces 2 jobs, but the file has 3",
    "2 2\n0 3 1 2\n2 4 0 1\n": "line 3: there is no machine 2",
    "2 2\n": "line 1: the file ends after 0 of the 2 jobs",
    "0 2\n": "line 1: the header must give",
    "5 2\n" + "0 3 1 2\n" * 4 + "0 3": "line 6: the last job has 1 operations.*cut off",
    "2 2\n0 3 -1 -1\n0 3 1 5": "line 3: the last job lacks",
    "2 2 1.5\n1 2 1 5 2 6\n2 1 2 7 2 1": "line 3: the line ends inside operation 2",
    "1 2 2\n1 2 1 5 1 6\n": "line 2: step 1 of job .0. is repeated",
    TAILLARD[:-7]: "line 7: the file ends after 3 of the 4 lines",
    TAILLARD.replace("3 1 2", "3 1 9"): "line 8: there is no machine 9",
    TAILLARD.replace("14 11", "14"): "line 5: the line has 2 values",
    "#DIV/0!;13;1;12;2;17\n2;14;0;11;1;15\n": 'line 1: "#DIV/0!" is not a machine',
    "0;1O;1;12;2;17\n2;14;0;11;1;15\n": 'line 1: duration "1O"',
    f"1 2\n0 {2**61} 1 1\n": "line 2: .*the total passes the limit",
    "1 999999999999\n0 1\n": "line 1: this is past the limit",
}


@pytest.mark.parametrize(("text", "expected"), READINGS.values(), ids=READINGS)
def test_reads(text, expected, spell):
    assert spell(read_shop(text.encode(), "shop")) == expected


@pytest.mark.parametrize(("text", "message"), REFUSALS.items(), ids=REFUSALS.values())
def test_refuses_with_place_and_cause(text, message):
    with pytest.raises(InputError, match=f"^shop.txt, {message}"):
        read_shop(text.encode(), "shop.txt")


def test_a_short_last_job_among_few_is_read_with_a_warning():
    shop = read_shop(b"3 3\n0 3 1 2 2 2\n0 2 2 1 1 4\n1 4 2 3", "shop")
    assert shop.operations == 8
    assert "line 4" in shop.warnings[0]


def test_two_valid_readings_are_both_named(spell):
    content = b"1 2\n1 1 2 5\n"
    with pytest.raises(FormatNeeded, match="--format standard or --format flexible") as asked:
        read_shop(content, "shop")
    readings = [spell(read_shop(content, "shop", format=name)) for name in asked.value.options]
    assert readings == ["0: 1 1, 2 5", "0: 2 5"]


def test_a_collection_lists_its_instances_and_gives_one_by_name_or_position(spell):
    content = (
        b"Two instances, 1994.\n +++\n instance one\n +++\n A 1x2 shop\n 1 2\n 0 5 1 6\n"
        b" +++\n instance Two\n +++\n Another\n 1 2\n 1 7 0 -8\n+++ EOF +++\n"
    )
    with pytest.raises(InstanceNeeded) as asked:
        read_shop(content, "all.txt")
    assert asked.value.options == ("one", "Two")
    assert spell(read_shop(content, "all.txt", instance="ONE")) == "0: 0 5, 1 6"
    with pytest.raises(InputError, match=r"line 13: duration .-8."):
        read_shop(content, "all.txt", instance=2)
    with pytest.raises(InstanceNeeded, match='no single instance "3"'):
        read_shop(content, "all.txt", instance="3")


def test_taillard_collections_are_picked_by_position():
    content = (TAILLARD + TAILLARD.replace("17", "18")).encode()
    shop = read_shop(content, "tai.txt", instance="2")
    assert (shop.name, shop.total_time) == ("tai_2", 83)
