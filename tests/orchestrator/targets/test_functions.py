import os
import threading
import time

import numpy as np
import pytest

from orthoshop._studies.pickling import dumps
from orthoshop_core.errors import InputError
from orthoshop_orchestrator.studies import Command, Function
from orthoshop_orchestrator.targets.attempt import Limits


def command_of(function):
    return Command(function=Function.of(function, dumps))


def test_a_function_may_print_and_return_much_else(start):
    def target(a, b=5):
        print("chatter")
        return {"cost": np.float32(a + b), "proved": np.True_, "tour": np.arange(50_000)}

    assert start(command_of(target), {"a": 1}).finish().measures == {"cost": 6, "proved": 1}


def test_a_process_serves_many_trials_and_is_replaced_after_a_fault(start):
    def target(fault):
        if fault == "raise":
            raise KeyError("no such thing")
        if fault == "exit":
            os._exit(4)
        if fault == "hang":
            time.sleep(300)
        return "text" if fault == "text" else os.getpid()

    def call(fault):
        return start(command_of(target), {"fault": fault}, limits=Limits(timeout=2)).finish()

    first = call(fault="").measures
    assert first == call(fault="").measures != {"cost": os.getpid()}
    for fault, failure, words in [
        ("text", "unreadable", "text"),
        ("raise", "crash", "KeyError: 'no such thing'"),
        ("exit", "crash", "status 4"),
        ("hang", "timeout", "2 s"),
    ]:
        result = call(fault=fault)
        assert result.failure == failure and words in result.error
    assert call(fault="").measures not in ({}, first)


def test_the_signature_is_checked():
    command = command_of(lambda alpha, beta: 0)
    with pytest.raises(InputError, match='Did you mean "alpha"'):
        command.check(["alhpa", "beta"], [], "")
    with pytest.raises(InputError, match='needs "beta"'):
        command.check(["alpha"], [], "")


def test_a_function_that_cannot_travel_is_refused():
    lock = threading.Lock()
    with pytest.raises(InputError, match="cannot be sent"):
        command_of(lambda: lock.locked())
