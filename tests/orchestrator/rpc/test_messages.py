import pyarrow as pa
import pytest
from cloudpickle import dumps

from orthoshop import Study
from orthoshop_orchestrator.rpc import messages
from orthoshop_orchestrator.rpc.batches import from_batches, to_batches
from orthoshop_orchestrator.studies import Command, Definition, Function, make_definition
from orthoshop_proto import definition_pb2

EVERYTHING = {
    "name": "all keys",
    "seed": 0,
    "goal": "max",
    "instances": ["", "b"],
    "command": {
        "run": ["x", ["-a", "{a}"]],
        "timeout": 2.5,
        "prints": ["p", "q"],
        "folder": "/f",
        "success": [10, 0],
        "irace": True,
    },
    "stop": {"target": 0, "seconds": 1.5},
    "factors": {
        "a": [0, 0.0, False, ""],
        "r": {"min": 1, "max": 9.5, "log": True, "integer": False, "digits": 2},
        "tied": {"min": 0, "max": "2 * r"},
    },
    "target": 0.0,
    "noise": {"n": [1, "x"]},
    "fixed": {"z": -1, "y": "t"},
    "design": {"columns": {"a": [1, 2]}, "runs": [{"a": 0}, {}], "confirm": False, "unset": ["u"]},
    "tune": {
        "budget": 9,
        "confirm_on": ["c"],
        "defaults": {"a": 0},
        "conditions": {"r": "a"},
        "also_try": [{"a": False}, {"r": 2.0}],
        "deterministic": True,
    },
}
COMPARISON = {
    "cores": 2,
    "objective": "late_jobs",
    "stop": {"seconds": 1, "grace": 0},
    "paths": {"a": "/f/a.txt"},
    "reading": {
        "unit": "h",
        "a": {"format": "flow", "start": "2027-01-04", "columns": {"job": 1, "ignore": ["x", ""]}},
    },
    "solvers": {
        "z": {"algorithm": "ga", "settings": {"MUTR": 0.0}, "version": 0},
        "cpsat": {},
        "mine": {"run": ["x", ["-a", "{a}"]], "folder": "/f", "settings": {"a": False}},
        "own": {"function": Function.of(lambda: 0, dumps), "version": ""},
    },
}


@pytest.mark.parametrize(
    "definition",
    [
        Definition(),
        Study.load("paper").definition,
        make_definition(EVERYTHING),
        make_definition(COMPARISON),
        Definition(command=Command(function=Function.of(lambda: 0, dumps))),
    ],
)
def test_a_definition_survives_the_wire(definition):
    sent = messages.to_definition(definition).SerializeToString()
    received = messages.from_definition(definition_pb2.Definition.FromString(sent))
    assert received == definition
    assert repr(received.factors) == repr(definition.factors)
    assert list(received.solvers) == list(definition.solvers)


def test_large_results_travel_in_small_batches_with_their_gaps():
    rows = pa.record_batch(
        {
            "n": [None, 0, -(2**62)] * 1000,
            "x": [0.5, None, 0.0] * 1000,
            "t": ["", "é" * 3000, None] * 1000,
            "f": [True, False, None] * 1000,
        }
    )
    batches = list(to_batches(rows))
    assert rows.nbytes > 4 * 2**20 > max(batch.ByteSize() for batch in batches)
    assert from_batches(batches) == pa.table(rows)


def test_a_shop_that_is_sent_is_read_as_its_study_says():
    definition = make_definition({"reading": {"a": {"columns": {"job": "Ticket"}, "unit": "h"}}})
    sent = definition_pb2.Shop(name="a", content=b"Ticket,Machine,Minutes\nA,Saw,90\n")
    assert messages.from_shops([sent], definition)["a"].shop.total_time == 1.5
