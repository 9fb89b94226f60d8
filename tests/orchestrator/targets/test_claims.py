import json

import pytest

from orthoshop_orchestrator.monitor.orders import STDOUT, Output
from orthoshop_orchestrator.problems.job_shop.claims import ShopJudge
from orthoshop_orchestrator.studies import Command
from orthoshop_orchestrator.targets.output import Transcript
from orthoshop_solver.formats import read_shop

SHOP = read_shop(b"2 2\n0 3 1 2\n1 4 0 1\n", "two.txt")
KEYS = ("job", "operation", "machine", "start", "end")
RIGHT = [(0, 0, 0, 0, 3), (0, 1, 1, 4, 6), (1, 0, 1, 0, 4), (1, 1, 0, 4, 5)]


def line(slots, **keys):
    schedule = [dict(zip(KEYS, slot, strict=False)) for slot in slots]
    return json.dumps({**keys, "schedule": schedule}).encode() + b"\n"


def heard(*outputs):
    """A piece of output each second, with a budget of three."""
    claims = Transcript(Command(), ShopJudge("makespan", SHOP), anytime=True, budget=3)
    for second, output in enumerate(outputs, start=1):
        claims.hear(Output(STDOUT, second, output))
    return claims


def test_each_improvement_is_stamped_when_its_line_ends():
    claims = heard(b"reading 2 jobs\n12\n1", b"0\r\n10\n", b'{"makespan": 8}\n', b"7\n6")
    assert claims.latest.steps == ((1, 12), (2, 10), (3, 8), (4, 7))
    assert (claims.in_time.claim.value, claims.fault) == (8, None)


def test_the_last_line_is_the_result_even_if_it_is_worse():
    claims = heard(b"12\n", line(RIGHT), b"9\n")
    assert (claims.latest.steps, claims.latest.claim.is_verified) == (((1, 12), (3, 9)), False)


def test_a_true_schedule_is_kept_in_any_order():
    claims = heard(b"6\n", line(RIGHT[::-1], makespan=6.0000000001), b"6\n")
    assert claims.latest.steps == ((1, 6),)
    assert claims.latest.claim.solution["ends"].tolist() == [3, 6, 4, 5]


@pytest.mark.parametrize(
    ("output", "reason"),
    [
        (line(RIGHT, makespan=5), "claims a makespan of 5, but its schedule ends at 6"),
        (line(RIGHT[:3]), "lacks operation 1 of job 1"),
        (line([*RIGHT, RIGHT[0]]), "operation 0 of job 0 twice"),
        (line([RIGHT[0], (0, 1, 1, 3, 5), *RIGHT[2:]]), "machine 1 does two things at once"),
        (line([*RIGHT[:3], (1, 1, 0, 3, 4)]), "before"),
        (line([(0, 0, 0, 0, 2), *RIGHT[1:]]), "wrong machine or duration"),
        (line([(0, 0, 2, 0, 3), *RIGHT[1:]]), 'machine "2"'),
        (line([(0, 0, 0, -1, 2), *RIGHT[1:]]), "before"),
        (line([(0, 0, 0, 0.5, 3.5), *RIGHT[1:]]), "not a multiple of 1"),
        (line([(0, 0, 0, float("nan"), 3), *RIGHT[1:]]), "not a multiple of 1"),
        (line([(2, 0, 0, 0, 3), *RIGHT[1:]]), "count from 0"),
        (line([(0, 0, 0)]), "lacks one of"),
        (line(RIGHT)[:60] + b"\n", "not one line of valid JSON"),
    ],
)
def test_a_false_schedule_is_named_whatever_follows(output, reason):
    assert reason in heard(output, line(RIGHT)).fault
