"""Run on a node: prints which hosts take calls, before and after the engine has rested."""

import json
import socket
import sys
import time

from orthoshop_solver.engines import Call, engine, start_engine


class Hostname:
    def __init__(self):
        # Long enough for no host to get through all calls before another takes one.
        self.ready = time.monotonic() + 0.5

    def poll(self, seconds):
        time.sleep(seconds)
        return socket.gethostname() if time.monotonic() > self.ready else None


def hosts(running, calls):
    futures = [running.submit(Call(Hostname)) for _ in range(calls)]
    return sorted({future.result() for future in futures})


with start_engine("ray", ray_address=sys.argv[1], algorithms=()) as running:
    import ray

    cores, before = running.cores, hosts(running, 4)
    with start_engine("ray", ray_address=sys.argv[1], algorithms=()) as late:
        waiting = late.waiting()
    engine.IDLE_SECONDS = 0.1
    while ray.available_resources().get("CPU", 0) < cores:
        time.sleep(0.1)
    after = hosts(running, 1)
    print(json.dumps({"cores": cores, "before": before, "waiting": waiting, "after": after}))
