import pickle
import threading
from dataclasses import dataclass
from multiprocessing import AuthenticationError
from pathlib import Path

import pytest

from orthoshop_solver.engines.host import Batch, Tenant
from orthoshop_solver.engines.links import LinkedHost, LinkedHosts


@dataclass
class Echo:
    closed: Path

    def part(self, span):
        return self

    def advance(self, order, pause_at):
        return order

    def close(self):
        self.closed.touch()


@pytest.fixture
def invitation():
    host = LinkedHost()
    threading.Thread(target=host.serve, daemon=True).start()
    return host.invitation


def test_messages_larger_than_any_buffer_cross_without_deadlock(invitation, tmp_path, until):
    hosts, closed = LinkedHosts([invitation], pickle.dumps), tmp_path / "closed"
    orders = [(1, bytes([number]) * 2**24) for number in range(3)]
    for order in orders:
        hosts.send(0, Batch({1: Tenant(Echo(closed), range(1), "lane")}, [order]))
    answers = [answer for _ in orders for answer in hosts.receive(60)]
    assert answers == [(0, [order]) for order in orders]
    assert not closed.exists()
    hosts.close()
    until(closed.exists)


def test_a_stranger_is_turned_away(invitation):
    with pytest.raises(AuthenticationError):
        LinkedHosts([invitation._replace(key=b"a guess")], pickle.dumps)
    hosts = LinkedHosts([invitation], pickle.dumps)
    hosts.send(0, Batch())
    assert list(hosts.receive(60)) == [(0, [])]
    hosts.close()
