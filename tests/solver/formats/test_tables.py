import pytest

from orthoshop_core.errors import ColumnsNeeded, FormatNeeded, InputError
from orthoshop_solver.formats import read_shop

HEAD = "job,step,machine,duration\n"
BODY = "A,1,Saw,3\nA,2,Mill,2\nB,1,Mill,4\n"
PLAIN = "A: Saw 3, Mill 2; B: Mill 4"
CODED = "A: M1 3, M2 2; B: M2 4"
FLEXIBLE = "A: M1 3|M2 5, M2 2; B: M2 4"

HEADERS = [
    "Job ID,Op #,Work Center,Run Time (min)",
    "WORK ORDER,OPER NO,RESOURCE,STD HOURS",
    "order_no,op_seq,machine_id,processing_time_min",
    "Part Number,Order,Machine Name,Minutes",
    "Order,Task,Station,Estimated time",
    "JobId,OperationId,MachineId,ProcTime",
    "工件,工序,机器,加工时间",
    "订单号,工序号,设备名称,工时（分钟）",
    "工件 Job,工序 Operation,设备 Machine,加工时间/min",
    "Auftrag,Arbeitsgang,Maschine,Dauer",
]
READINGS = {
    "any order": ("note,duration,machine,step,job\nx,2,Mill,20,A\n,4,Mill,1,B\n,3,Saw,3,A", PLAIN),
    "no steps": ("job,machine,time\nA,Saw,3\nB,Mill,4\nA,Mill,2\n", PLAIN),
    "coded steps": (HEAD + "A,Op10,Mill,2\nA,Op9,Saw,3\nB,Op1,Mill,4\n", PLAIN),
    "inserted steps": (HEAD + "A,20,Mill,2\nA,15A,Saw,3\nB,10,Mill,4\n", PLAIN),
    "chinese steps": (HEAD + "A,工序二,Mill,2\nA,工序一,Saw,3\nB,工序一,Mill,4\n", PLAIN),
    "named steps": (HEAD + "A,Cut,Saw,3\nA,Bore,Mill,2\nB,Bore,Mill,4\n", PLAIN),
    "number and name": (
        "Job,Operation,Op No,Machine,Time\nA,Bore,20,Mill,2\nA,Cut,10,Saw,3\nB,Bore,10,Mill,4",
        PLAIN,
    ),
    "id and name": (
        "Job,Machine ID,Machine Name,Time\nA,7,Saw,3\nA,8,Mill,2\nB,8,Mill,4\n",
        PLAIN,
    ),
    "merged jobs": (HEAD + "A,1,Saw,3\n,2,Mill,2\nB,1,Mill,4\n", PLAIN),
    "jobs on rows of their own": (
        HEAD + "A,,,\n,1,Saw,3\n,2,Mill,2\nB,,,\n,1,Mill,4\n",
        PLAIN,
    ),
    "surroundings": (
        "Plan for week 12,,,\nExported:,2024,12\n\n"
        + HEAD
        + ",,,min\nA,1,Saw,3\nA,2,Mill,2\nA Total,,,5\n,,,\n"
        + HEAD
        + "B,1,Mill,4\nTotal,,,9\n\nChecked by planning\n",
        PLAIN,
    ),
    "a job called total": (HEAD + "Total,1,Saw,3\n", "Total: Saw 3"),
    "spellings": (HEAD + "A,1,Saw,3\n a ,2.0,Mill,2\nB,1,MILL\u00a0,４\n", PLAIN),
    "spaces": ("job machine time\nA Saw 3\nA Mill 2\nB Mill 4\n", PLAIN),
    "markdown": ("|job|machine|time|\n|---|---|--:|\n|A|Saw|3|\n|A|Mill|2|\n|B|Mill|4|", PLAIN),
    "numbers only": (HEAD + "1,1,2,3\n1,2,1,2\n", "1: 2 3, 1 2"),
    "leading zeros": (HEAD + "007,1,01,3\n", "007: 01 3"),
    "decimal commas": ("job;machine;time\nA;Saw;1,250\nA;Mill;2\n", "A: Saw 1.25, Mill 2"),
    "thousands": (HEAD + 'A,1,Saw,"1,250"\nA,2,Mill,2.5\n', "A: Saw 1250, Mill 2.5"),
    "one unit": (HEAD + "A,1,Saw,3 h\nA,2,Mill,2h\nB,1,Mill,4 hours\n", PLAIN),
    "mixed units": (HEAD + "A,1,Saw,1.5 h\nA,2,Mill,20 min\n", "A: Saw 90, Mill 20"),
    "a column of units": ("job,machine,time,unit\nA,Saw,2,h\nA,Mill,5,min", "A: Saw 120, Mill 5"),
    "clock times": (HEAD + "A,1,Saw,1:30\nA,2,Mill,0:05\n", "A: Saw 90, Mill 5"),
    "alternatives": (HEAD + "A,1,M1,3\nA,2,M2,2\nB,1,M2,4\nA,1,M2,5\n", FLEXIBLE),
    "merged alternatives": (HEAD + "A,1,M1,3\n,,M2,5\n,2,M2,2\nB,1,M2,4\n", FLEXIBLE),
    "listed alternatives": (HEAD + 'A,1,"M1, M2","3, 5"\nA,2,M2,2\nB,1,M2,4\n', FLEXIBLE),
    "one time for several": (HEAD + "A,1,[1 2],3\nA,2,M1/M2,2\n", "A: 1 3|2 3, M1 2|M2 2"),
    "a slash in a name": (HEAD + "A,1,Cut/Weld,3\n", "A: Cut/Weld 3"),
    "parts of an order": (
        "Order,Part,Step,Machine,Time\nS1,Lid,1,Saw,3\nS1,Lid,2,Mill,2\nS1,Box,1,Mill,4\n",
        "S1 / Lid: Saw 3, Mill 2; S1 / Box: Mill 4",
    ),
    "machine columns": ("Job,Op,M1,M2,Total\nA,1,3,5,8\n,2,-,2,2\nB,1,,4,4\n", FLEXIBLE),
    "zero for cannot": ("Job,Op,M1,M2\nA,1,3,5\nA,2,0,2\nB,1,0,4\n", FLEXIBLE),
    "named machine columns": ("Job,Step,Saw,Mill,Note\nA,1,3,,x\nA,2,,2,y\nB,1,,4,z\n", PLAIN),
    "two header rows": ("工件,工序,加工时间,\n,,M1,M2\nA,1,3,5\nA,2,-,2\nB,1,-,4\n", FLEXIBLE),
    "numbered machine columns": ("Job,Op,1,2\nA,1,3,\nA,2,,2\n", "A: 1 3, 2 2"),
    "arrows": ("Job,Phases\nA,M1[3] -> M2[2]\nB,M2[4]\n", CODED),
    "route with commas": ('Part,Plan\nA,"Saw (3), Mill (2)"\nB,Mill (4)\n', PLAIN),
    "route without quotes": ("Job,Route\nA,M1:3,M2:2\nB,M2:4\n", CODED),
    "route of tuples": ('Job,Operations\nA,"[(M1, 3), (M2, 2)]"\nB,"[(M2, 4)]"\n', CODED),
    "route of words": ("Job,Routing\nA,Saw 3 > Mill 2\nB,Mill 4\n", PLAIN),
    "route with dashes": ("工件,工艺路线\nA,M1（3）-M2（2）\nB,M2（4）\n", CODED),
    "route with choices": ("Job,Route\nA,M1(3)/M2(5) → M2(2)\nB,M2(4)\n", FLEXIBLE),
    "route and times": ('Job,Route,Times\nA,M1-M2,"3,2"\nB,M2,4\n', CODED),
    "lists of both": ('Job,Machines,Times\nA,"M1, M2","3, 2"\nB,M2,4\n', CODED),
    "a step a column": ("Job,Op 1,Op 2\nA,M1(3),M2(2)\nB,M2(4),\n", CODED),
    "pairs of columns": ("Job,Machine 1,Time 1,Machine 2,Time 2\nA,Saw,3,Mill,2\nB,Mill,4", PLAIN),
    "pairs in reverse": ("T2,M2,T1,M1,Job\n2,Mill,3,Saw,A\n,,4,Mill,B\n", PLAIN),
    "pairs under groups": (
        "Job,Op 1,,Op 2,\n,Machine,Time,Machine,Time\nA,Saw,3,Mill,2\nB,Mill,4,,\n",
        PLAIN,
    ),
    "pairs without a header": ("A,Saw,3,Mill,2\nB,Mill,4\n", PLAIN),
    "routes without a header": ("A,M1[3] -> M2[2]\nB,M2[4]\n", CODED),
    "labelled routes": ("A: (M1, 3) (M2, 2)\nB: (M2, 4)\n", CODED),
    "sequence and times": ('Job,Sequence,Times\nA,"M1,M2","3,2"\nB,M2,4\n', CODED),
    "outline steps": (HEAD + "A,1.10,Mill,2\nA,1.1,Saw,3\nB,2.1,Mill,4\n", PLAIN),
    "units in machine columns": (
        "Job,Op,Time M1 (min),Time M2 (min)\nA,1,3,5\nA,2,,2\nB,1,,4\n",
        FLEXIBLE,
    ),
    "stacked": (
        "Machines\nJob,O1,O2\nA,Saw,Mill\nB,Mill,\n\nTimes\nJob,O1,O2\nB,4,\nA,3,2\n",
        PLAIN,
    ),
}
REFUSALS = {
    HEAD + "A,1,Saw,3\nA,2,Mill,\n": "line 3: the duration is missing",
    HEAD + "A,1,Saw,-3\n": 'line 2: duration "-3" is negative',
    HEAD + "A,1,Saw,NaN\n": 'line 2: duration "NaN" is not a number',
    HEAD + "A,1,,3\n": "line 2: the machine is missing",
    HEAD + ",1,Saw,3\n": "line 2: the job is missing",
    HEAD + "A,1,Saw,3\nA,,Mill,2\n": 'line 3: the step of job "A" is missing',
    HEAD + "A,1,Saw,3\nA,2,Mill,2\nA,1,Saw,4\n": 'line 4: step "1" of job "A" is repeated',
    HEAD + "A,1,Saw,2,5\n": "line 2: the row has 5 cells",
    HEAD + 'A,1,Saw,"1,250"\n': 'line 2: "1,250" could have decimals or grouped',
    HEAD + "A,1,Saw,3 h\nA,2,Mill,2\n": 'line 3: duration "2" has no unit',
    HEAD + 'A,1,"Saw,3\nA,2,Mill,2\n': "line 2: a quote is never closed",
    HEAD + BODY + "B,n/a,Saw,1": 'line 5: step "n/a" is not a number',
    HEAD + BODY + "C": "line 5: ",
    "job,step,operation,machine,time\nA,1,Cut,Saw,3\nA,1,Bore,Mill,2\n": "line 3: step .1. of",
    "Job,Op,M1,M2\nA,1,3,5\nA,2,,\n": "line 3: the duration is missing",
    "Job,Op,M1,M2\nA,1,3,5\nA,2,1O,2\n": 'line 3: duration "1O"',
    "Job,Route\nA,M1(3) -> M2\n": "line 2: in the route .* step 2 lacks",
    "Job,Route\nA,M1(3)\nA,M2(4)\n": 'line 3: job "A" is repeated',
}


@pytest.mark.parametrize("header", HEADERS)
def test_knows_the_usual_headers(header, spell):
    body = "A,2,Mill,2\nA,1,Saw,3\nB,1,Mill,4\nB,2,Saw,1\n"
    assert spell(read_shop(f"{header}\n{body}".encode(), "jobs.csv")) == PLAIN + ", Saw 1"


@pytest.mark.parametrize(("text", "expected"), READINGS.values(), ids=READINGS)
def test_reads(text, expected, spell):
    assert spell(read_shop(text.encode(), "jobs.csv")) == expected


@pytest.mark.parametrize(("text", "message"), REFUSALS.items(), ids=REFUSALS.values())
def test_refuses_with_place_and_cause(text, message):
    with pytest.raises(InputError, match=f"^jobs.csv, {message}"):
        read_shop(text.encode(), "jobs.csv")


@pytest.mark.parametrize("body", [BODY, "1,1,2,3\n1,2,1,2\n2,1,1,4\n"])
def test_unknown_headers_are_listed_and_can_be_named(body):
    content = ("Ticket,Step,Where,How long\n" + body).encode()
    with pytest.raises(ColumnsNeeded, match="--column job=NAME") as asked:
        read_shop(content, "jobs.csv")
    assert asked.value.options == ("Ticket", "Step", "Where", "How long")
    assert asked.value.found == {"step": "Step"}
    columns = {"job": "ticket", "machine": "3", "duration": "How long"}
    shop = read_shop(content, "jobs.csv", columns=columns)
    assert (shop.jobs, shop.operations, shop.total_time) == (2, 3, 9)


@pytest.mark.parametrize("body", [BODY, "1,1,2,3\n1,2,1,2\n2,1,1,4\n"])
def test_without_a_header_columns_go_by_position(body):
    with pytest.raises(ColumnsNeeded):
        read_shop(body.encode(), "jobs.csv")
    columns = {"job": "1", "machine": "3", "duration": "4"}
    assert read_shop(body.encode(), "jobs.csv", columns=columns).total_time == 9


@pytest.mark.parametrize(
    "text",
    [
        "Job,Op,Where,How long\n1,1,2,3\n1,2,1,2\n",
        "Job,Op,Where,How long,Crew\n1,1,2,3,1\n1,2,1,2,1\n",
        "Job,O1,O2,O3\nA,1,2,3\nB,4,5,6\n",
        "Job,Machine,Duration,Run time\nA,Saw,1,2\n",
        "Job,Task,Machines,Pieces\n0,0,[4 5],191\n",
    ],
)
def test_doubtful_columns_are_asked_about(text):
    with pytest.raises(ColumnsNeeded):
        read_shop(text.encode(), "jobs.csv")


def test_one_row_of_times_a_job_has_two_readings(spell):
    content = b"Job,M1,M2\nA,3,2\nB,,4\n"
    with pytest.raises(FormatNeeded) as asked:
        read_shop(content, "jobs.csv")
    readings = [spell(read_shop(content, "jobs.csv", format=f)) for f in asked.value.options]
    assert readings == [CODED, "A: M1 3|M2 2; B: M2 4"]


@pytest.mark.parametrize(
    "column",
    ["Delivery note", "Queue time", "Teardown", "Priority", "优先级", "Operator", "Successor"],
)
def test_warns_by_name_of_what_the_solver_ignores(column, spell):
    shop = read_shop(f"job,{column},machine,time,note\nA,9,Saw,3,x\n".encode(), "jobs.csv")
    assert spell(shop) == "A: Saw 3"
    assert len(shop.warnings) == 1
    assert f'"{column}" is ignored' in shop.warnings[0]


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (HEAD + "A,Bore,M1,2\nA,Bore,M2,3\n", "line 3: neighbouring rows"),
        (HEAD + "A,1,Saw,2\nA,2,saw,3\n", '"Saw", "saw" are read as one machine'),
        (HEAD + "A,1,Saw,2\nA,2,Saw.,3\n", "look alike"),
        (HEAD + "A,1,Saw,2\nA,2,Saw,3\n,1,Mill,4\n", "line 4: the row has no job"),
        ("Job,Op,M1,M2\nA,1,0,5\n", "a time of 0"),
    ],
)
def test_what_is_assumed_is_said(text, warning):
    assert warning in read_shop(text.encode(), "jobs.csv").warnings[0]


def test_names_of_operations_survive():
    shop = read_shop(b"job,seq,operation,machine,time\nA,2,Bore,M,1\nA,1,Cut,S,2\n", "jobs.csv")
    assert shop.operation_labels == ("Cut", "Bore")


def test_decimals_are_exact():
    shop = read_shop((HEAD + "A,1,Saw,0.1\nA,2,Saw,0.2\n").encode(), "jobs.csv")
    assert (shop.decimals, shop.choice_ticks.tolist(), shop.total_time) == (1, [1, 2], 0.3)


def test_rounding_is_announced():
    shop = read_shop((HEAD + "A,1,Saw,0.333333333333333\n").encode(), "jobs.csv")
    assert shop.total_time == 0.333333333
    assert "rounded" in shop.warnings[0]
