import gc
from math import inf
from time import thread_time

from orthoshop_solver.search.islands import clock
from orthoshop_solver.search.islands.island import Island, Order


class Collector(Island):
    """All that it does is to be struck by a collection."""

    _snapshot = _elites = _take_in = lambda self: None

    def _work(self, order, to_beat):
        began = thread_time()
        gc.collect()
        self.steps, self.collecting = 1, thread_time() - began
        return to_beat


def test_a_collection_of_garbage_is_charged_to_no_trial():
    island = Collector(goal=0)
    report = island.advance(Order([], 1, 9, inf), inf)
    assert 0 <= report.cpu_seconds < island.collecting / 2


def test_a_collection_while_the_clock_is_read_does_not_set_it_back(monkeypatch):
    def struck_once():
        monkeypatch.undo()
        now = thread_time()
        gc.collect()
        return now

    before, _ = clock.own_times()
    monkeypatch.setattr(clock, "thread_time", struck_once)
    assert clock.own_times()[0] >= before
