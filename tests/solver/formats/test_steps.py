"""Steps, products and repeated rows."""

from itertools import product

import pytest

from orthoshop_core.errors import ColumnsNeeded, FormatNeeded
from orthoshop_solver.formats import read_shop

HEAD = "Job,Step,Machine,Time\n"
NAMED = "Job,Operation,Machine,Time\n"
IN_ORDER = "A: M1 1, M2 2, M3 3, M4 4"

NUMBERINGS = [
    ["OP10", "OP20", "OP20A", "OP100"],
    ["0010", "0020", "0025", "0100"],
    ["10", "10a", "10b", "100"],
    ["1.1", "1.2", "1.9", "1.10"],
    ["1", "1.5", "2", "10"],
    ["Op 5", "op-10", "OP.20", "OP 100 Wash"],
    ["AG10", "AG20", "AG20B", "AG110"],
    ["10 Saw", "20 Turn", "25 Deburr", "100 Wash"],
    ["第一道", "第九道", "第十道", "第十一道"],
    ["第1工程", "第2工程", "第9工程", "第10工程"],
    ["Ph.10", "Ph.20", "Ph.20bis", "Ph.100"],
    ["1st", "2nd", "3rd", "10th"],
    ["A-10", "A-20", "A-20A", "A-100"],
]
READINGS = {
    "two products": (
        "Auftrag;Material;Vorgang;Arbeitsplatz;Dauer\n7;Ring;10;M1;1\n7;Ring;20;M2;2\n7;Pin;10;M3;3",
        "7 / Ring: M1 1, M2 2; 7 / Pin: M3 3",
    ),
    "products of one step each": (
        "Order,Product,Step,Machine,Time\n7,Ring,10,M1,1\n7,Pin,10,M2,2\n",
        "7 / Ring: M1 1; 7 / Pin: M2 2",
    ),
    "products with named steps": (
        "Order,Item,Machine,Time\n7,Ring,M1,1\n7,Ring,M2,2\n7,Pin,M1,3\n",
        "7 / Ring: M1 1, M2 2; 7 / Pin: M1 3",
    ),
    "products under an unknown name": (
        "Order,Thing,Step,Machine,Time\n7,Ring,1,M1,1\n7,Ring,2,M2,2\n7,Pin,1,M3,3\n7,Pin,2,M4,4\n"
        "8,Cap,1,M1,5\n",
        "7 / Ring: M1 1, M2 2; 7 / Pin: M3 3, M4 4; 8 / Cap: M1 5",
    ),
    "products under a description": (
        "Order,Description,Step,Machine,Time\n7,Ring,1,M1,1\n7,Ring,2,M2,2\n7,Pin,1,M3,3\n"
        "8,Cap,1,M1,5\n",
        "7 / Ring: M1 1, M2 2; 7 / Pin: M3 3; 8 / Cap: M1 5",
    ),
    "lines of an order": (
        "Auftrag;Position;Vorgang;Maschine;Zeit\n7;1;10;M1;1\n7;1;20;M2;2\n7;2;10;M3;3\n7;2;20;M4;4",
        "7 / 1: M1 1, M2 2; 7 / 2: M3 3, M4 4",
    ),
    "what a step consumes": (
        "Job,Material,Machine,Time\nA,Steel,M1,1\nA,Steel,M2,2\nA,Paint,M3,3\nA,Box,M4,4\n",
        IN_ORDER,
    ),
    "remarks on alternatives": (
        "Job,Step,Machine,Time,Why\nA,1,M1,1,new\nA,1,M2,2,long setup\nA,2,M1,3,new\nA,2,M2,4,old",
        "A: M1 1|M2 2, M1 3|M2 4",
    ),
    "types of machines": (
        "Job,Step,Machine,Type,Time\nA,1,M1,CNC,1\nA,1,M2,Manual,2\nA,2,M1,CNC,3\n",
        "A: M1 1|M2 2, M1 3",
    ),
    "a block of second choices": (
        "Job,Type,Step,Machine,Time\nA,main,1,M1,1\nA,main,2,M2,2\nA,alt,1,M3,3\nA,alt,2,M4,4",
        "A: M1 1|M3 3, M2 2|M4 4",
    ),
    "one name, two numbers": (
        "Job,#,Operation,Machine,Time\nA,10,Cut,M1,1\nA,20,Mill,M2,2\nA,25,Mill,M3,3\nA,40,Dry,M4,4",
        IN_ORDER,
    ),
    "one name, two numbers under an unknown header": (
        "Job,Lp,Operation,Machine,Time\nA,1,Cut,M1,1\nA,2,Mill,M2,2\nA,3,Mill,M3,3\nB,1,Cut,M1,4",
        "A: M1 1, M2 2, M3 3; B: M1 4",
    ),
    "one name, twice on one machine": (NAMED + "A,Mill,M1,1\nA,Mill,M1,2\n", "A: M1 1, M1 2"),
    "a name that always has a choice": (
        NAMED + "A,Cut,M1,1\nA,Turn,M2,2\nA,Turn,M3,3\nB,Cut,M1,4\nB,Turn,M2,5\nB,Turn,M3,6\n",
        "A: M1 1, M2 2|M3 3; B: M1 4, M2 5|M3 6",
    ),
    "setup and run on one machine": (
        "Job,Step,Art,Machine,Time\nA,1,Rüsten,M1,1\nA,1,Fertigen,M1,2\nA,2,Fertigen,M2,4\n",
        "A: M1 3, M2 4",
    ),
    "setup and run for each alternative": (
        "Job,Step,What,Machine,Time\nA,1,Setup,M1,1\nA,1,Run,M1,2\nA,1,Setup,M2,3\nA,1,Run,M2,4\n",
        "A: M1 3|M2 7",
    ),
    "a setup elsewhere comes first": (
        "Job,Step,Operation,Machine,Time\nA,1,Turn,M2,2\nA,1,Set-up lathe,M1,1\n",
        "A: M1 1, M2 2",
    ),
    "a setup named in the first column": (
        "Operation,Job,Step,Machine,Time\nTurn,A,1,M2,2\nSet-up lathe,A,1,M1,1\n",
        "A: M1 1, M2 2",
    ),
    "setup in minutes and run in hours": (
        "工单,工序,类型,设备,工时,单位\nA,1,准备,M1,10,分钟\nA,1,加工,M1,2,小时\n",
        "A: M1 130",
    ),
    "a pasted step": (HEAD + "A,1,M1,1\nA,2,M2,2\nA,1,M1,1\n", "A: M1 1, M2 2"),
    "a pasted record": ("ID,Job,Machine,Time\n9,A,M1,1\n4,A,M2,2\n4,A,M2,2\n", "A: M1 1, M2 2"),
    "a second visit": ("Job,Machine,Time\nA,M1,1\nA,M2,2\nA,M1,1\n", "A: M1 1, M2 2, M1 1"),
    "diameters": (NAMED + "A,Bore 40,M1,1\nA,Bore 12,M2,2\nA,Bore 8,M3,3\nA,Bore 9,M4,4", IN_ORDER),
    "sizes beside plain names": (
        NAMED + "A,Drill 30,M1,1\nA,Drill 10,M2,2\nA,Drill 20,M3,3\nB,Saw,M4,4\n",
        "A: M1 1, M2 2, M3 3; B: M4 4",
    ),
    "sizes in front": (NAMED + "A,40 mm bore,M1,1\nA,12 mm bore,M2,2\n", "A: M1 1, M2 2"),
    "names that count": (NAMED + "A,Shaft_2,M2,2\nA,Shaft_1,M1,1\n", "A: M1 1, M2 2"),
    "letters as names": (NAMED + "A,B,M1,1\nA,A,M2,2\n", "A: M1 1, M2 2"),
    "numbered alternatives": (
        "Job,Operation,Alternative,Machine,Time\nA,Turn,1,M1,1\nA,Turn,2,M2,2\nB,Cut,1,M1,3\n",
        "A: M1 1|M2 2; B: M1 3",
    ),
    "the make of a machine": (
        "Job,Step,Machine,Model,Time\nA,1,M1,Aa,1\nA,1,M2,Bb,2\nA,2,M1,Aa,3\n",
        "A: M1 1|M2 2, M1 3",
    ),
    "a catalogue number": (
        "Job,Operation code,Task,Machine,Time\nA,731,Cut,M1,1\nA,204,Turn,M2,2\nB,731,Cut,M1,3\n",
        "A: M1 1, M2 2; B: M1 3",
    ),
    "a catalogue number beside a count": (
        "Job,Nr,Operation ID,Machine,Time\nA,2,204,M2,2\nA,1,731,M1,1\nA,3,204,M3,3\nB,1,731,M1,4",
        "A: M1 1, M2 2, M3 3; B: M1 4",
    ),
    "numbers that run on": (
        NAMED + "A,2,M2,2\nA,1,M1,1\nB,4,M4,4\nB,3,M3,3",
        "A: M1 1, M2 2; B: M3 3, M4 4",
    ),
    "a sequence of zeros": (
        "Order,Sequence,Activity,Work center,Duration\nA,0,0020,M2,2\nA,0,0010,M1,1\n",
        "A: M1 1, M2 2",
    ),
    "round codes of a catalogue": (
        "Job,Operation code,Machine,Time\nA,30,M1,1\nA,10,M2,2\nB,30,M1,3\nB,20,M3,4\n",
        "A: M1 1, M2 2; B: M1 3, M3 4",
    ),
    "orders under an unknown header": (
        "Ticket,Part,Step,Machine,Time\n71,P,1,M1,1\n71,P,2,M2,2\n72,P,1,M1,1\n72,P,2,M2,2\n",
        "71: M1 1, M2 2; 72: M1 1, M2 2",
    ),
    "two references for one product": (
        "Reference,Product,Machine,Time\nMO1,Desk,M1,1\n,,M2,2\nMO2,Desk,M1,3\n",
        "MO1: M1 1, M2 2; MO2: M1 3",
    ),
    "a second sequence": (
        "Auftrag;Folge;Vorgang;Maschine;Zeit\nA;0;10;M1;1\nA;0;20;M2;2\nA;1;30;M3;3\nA;0;40;M4;4",
        IN_ORDER,
    ),
    "substeps": (
        "Job,Step,Substep,Machine,Time\nA,1,2,M3,3\nA,2,,M4,4\nA,1,,M1,1\nA,1,1,M2,2\n",
        IN_ORDER,
    ),
    "steps within stages": (
        "Job,Stage,Step,Machine,Time\nA,2,1,M3,3\nA,2,2,M4,4\nA,1,1,M1,1\nA,1,2,M2,2\n",
        IN_ORDER,
    ),
    "axes": (NAMED + "A,5-axis milling,M1,1\nA,3-axis milling,M2,2\n", "A: M1 1, M2 2"),
    "subtotals": (HEAD + "A (2),,,3\nA,1,M1,1\nA,2,M2,2\n*,,,3\n", "A: M1 1, M2 2"),
    "a phase of several operations": (
        "Job,Phase,Operation,Machine,Time\nA,Rough,Cut,M1,1\nA,Rough,Turn,M2,2\nA,Fine,Lap,M3,3\n",
        "A: M1 1, M2 2, M3 3",
    ),
}
# A table, and the shop that each answer gives.
FORMAT_QUESTIONS = {
    "one name twice": (
        NAMED + "A,Cut,M1,1\nA,Mill,M2,2\nA,Mill,M3,3\nB,Mill,M3,4\n",
        ["A: M1 1, M2 2|M3 3; B: M3 4", "A: M1 1, M2 2, M3 3; B: M3 4"],
    ),
    "the same two marks in every step": (
        "Job,Step,Mark,Machine,Time\nA,1,S,M1,1\nA,1,P,M2,2\nA,2,S,M1,3\nA,2,P,M3,4\n",
        ["A: M1 1|M2 2, M1 3|M3 4", "A: M1 1, M2 2, M1 3, M3 4"],
    ),
    "two kinds of row": (
        "Job,Step,Type,Machine,Time\nA,1,Heat,M1,1\nA,1,Press,M2,2\n",
        ["A: M1 1|M2 2", "A: M1 1, M2 2"],
    ),
}
COLUMN_QUESTIONS = {
    "a shelf": ("Job,Position,Machine,Time\nA,7,M1,1\nA,2,M2,2\n", "step", "Position"),
    "a rank": ("Job,rank,Machine,Time\nA,2,M1,1\nA,1,M2,2\n", "step", "rank"),
    "keys of a database": (NAMED + "A,1043,M1,1\nA,877,M2,2\n", "step", "Operation"),
    "sizes that count": (NAMED + "A,Bore 20,M1,1\nA,Bore 10,M2,2\n", "step", "Operation"),
    "sizes as steps": (HEAD + "A,Bohren 40,M1,1\nA,Bohren 12,M2,2\n", "step", "Step"),
    "temperatures": (HEAD + "A,Oven 900,M1,1\nA,Oven 200,M2,2\n", "step", "Step"),
    "tickets": ("Ticket,Part,Machine,Time\n1,P,M1,1\n1,P,M2,2\n2,P,M1,3\n", "job", "Ticket"),
    "variants": (
        "Job,Var,Step,Machine,Time\nA,x1,1,M1,1\nA,x1,2,M2,2\nA,x2,1,M3,3\nA,x2,2,M4,4\n",
        "product",
        "Var",
    ),
}


def read(text, **choices):
    return read_shop(text.encode(), "jobs.csv", **choices)


@pytest.mark.parametrize(
    ("head", "steps"),
    [
        *product([HEAD, NAMED], NUMBERINGS),
        (HEAD, ["I", "V", "VI", "IX"]),
        (HEAD, "ABCD"),
        (HEAD, ["First", "Second", "Third", "Fourth"]),
    ],
)
def test_steps_sort_as_people_number_them(head, steps, spell):
    rows = [f"A,{steps[at - 1]},M{at},{at}\n" for at in (4, 1, 3, 2)]
    assert spell(read(head + "".join(rows))) == IN_ORDER


@pytest.mark.parametrize(("text", "expected"), READINGS.values(), ids=READINGS)
def test_reads(text, expected, spell):
    assert spell(read(text)) == expected


@pytest.mark.parametrize(("text", "shops"), FORMAT_QUESTIONS.values(), ids=FORMAT_QUESTIONS)
def test_a_choice_or_more_work_is_asked_about(text, shops, spell):
    with pytest.raises(FormatNeeded, match="--format alternatives or --format sequence") as asked:
        read(text)
    assert [spell(read(text, format=word)) for word in asked.value.options] == shops


@pytest.mark.parametrize(("text", "role", "name"), COLUMN_QUESTIONS.values(), ids=COLUMN_QUESTIONS)
def test_a_column_with_two_readings_is_asked_about(text, role, name, spell):
    with pytest.raises(ColumnsNeeded, match=f"--column {role}={name}.*--column ignore={name}"):
        read(text)
    used, dropped = (read(text, columns={key: name}) for key in (role, "ignore"))
    assert spell(used) != spell(dropped)
    assert (used.reading.columns[name], dropped.reading.unused) == (role, [name])


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (
            READINGS["a pasted record"][0],
            "line 4: the row repeats line 3 in every cell, and counts",
        ),
        (
            READINGS["a second visit"][0],
            "line 4: the row repeats line 2 in every cell, and is read",
        ),
        (READINGS["what a step consumes"][0], "With --column product=Material"),
        (READINGS["diameters"][0], "--column step=Operation sorts by them"),
        (
            HEAD + "A,1,M1,1\nA,2,M2,2\nA,1,M3,3\nA,2,M4,4\n",
            "line 4: the steps of a job start again",
        ),
        (HEAD + "A,1,M1,1\nA,2,Kiln,0\n", 'step "2" of job "A" takes no time on machine "Kiln"'),
        ("Job,Machine,Time\nA,M1,1\nB,M1,2\nA,M2,3\nB,M2,4\n", "the rows are sorted by machine"),
    ],
)
def test_what_is_assumed_is_said(text, warning):
    (said,) = read(text).warnings
    assert warning in said


def test_an_option_is_printed_so_that_a_shell_takes_it_as_text():
    with pytest.raises(ColumnsNeeded, match=r'--column "step=my rank"'):
        read("Job,my rank,Machine,Time\nA,2,M1,1\nA,1,M2,2\n")
    with pytest.raises(ColumnsNeeded, match=r"--column step=2\)"):
        read("Job,$(rank),Machine,Time\nA,2,M1,1\nA,1,M2,2\n")
