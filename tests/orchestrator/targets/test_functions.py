import os
import threading
import time

import pytest

from orthoshop._studies.pickling import dumps
from orthoshop_core.errors import InputError
from orthoshop_orchestrator.studies import Command, Function
from orthoshop_orchestrator.targets.trial import CommandTrial


def command_of(function, timeout=None):
    return Command(function=Function.of(function, dumps), timeout=timeout)


def call(command, **settings):
    running = CommandTrial(command, settings, instance="abc", seed=7)()
    while (result := running.poll(0.05)) is None:
        pass
    return result


def test_a_function_gets_what_it_asks_for():
    offset = 100

    def target(a, unused, seed, instance, b=5):
        print("chatter")
        return {"cost": offset + a + b + seed + len(instance), "unset": unused is None}

    assert call(command_of(target), a=1).measures == {"cost": 116, "unset": 1}


def test_a_process_serves_many_trials_and_is_replaced_after_a_fault():
    def target(fault):
        if fault == "raise":
            raise KeyError("no such thing")
        if fault == "exit":
            os._exit(4)
        if fault == "hang":
            time.sleep(300)
        return "text" if fault == "text" else os.getpid()

    command = command_of(target, timeout=2)
    first = call(command, fault="").measures
    assert first == call(command, fault="").measures != {"cost": os.getpid()}
    for fault, failure, words in [
        ("text", "unreadable", "text"),
        ("raise", "crash", "KeyError: 'no such thing'"),
        ("exit", "crash", "status 4"),
        ("hang", "timeout", "2 s"),
    ]:
        result = call(command, fault=fault)
        assert result.failure == failure and words in result.error
    assert call(command, fault="").measures not in ({}, first)


def test_the_signature_is_checked():
    command = command_of(lambda alpha, beta: 0)
    with pytest.raises(InputError, match='Did you mean "alpha"'):
        command.check(["alhpa", "beta"], has_instances=False)
    with pytest.raises(InputError, match='needs "beta"'):
        command.check(["alpha"], has_instances=False)


def test_a_function_that_cannot_travel_is_refused():
    lock = threading.Lock()
    with pytest.raises(InputError, match="cannot be sent"):
        command_of(lambda: lock.locked())
