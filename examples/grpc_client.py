"""A client that knows only the .proto files, as one in any other language would.

Start `orthoshop serve`, then:

    export ORTHOSHOP_TOKEN=$(cat ~/.config/orthoshop/token)
    python examples/grpc_client.py 127.0.0.1:50051
"""

import os
import sys
from collections import defaultdict
from statistics import mean
from uuid import uuid4

import grpc

from orthoshop_proto.definition_pb2 import Definition, Factor, Shop, Stop, Value
from orthoshop_proto.orchestrator_pb2 import (
    STATE_FINISHED,
    QueryRequest,
    StudyRequest,
    SubmitRequest,
)
from orthoshop_proto.orchestrator_pb2_grpc import OrchestratorStub

# Jobs and machines, then a line a job with each operation's machine and time.
SHOP = b"""4 3
0 3  1 2  2 2
0 2  2 1  1 4
1 4  2 3  0 1
2 2  0 3  1 1
"""

STUDY = Definition(
    name="from stubs",
    algorithm="ga",
    instances=["small"],
    replicates=3,
    response="makespan",
    stop=Stop(evaluations=40),
    factors=[
        Factor(name="MUTR", levels=[Value(real=0.05), Value(real=0.3)]),
        Factor(name="NIND", levels=[Value(integer=2), Value(integer=6)]),
    ],
)


def main(address: str) -> None:
    token = (("authorization", f"Bearer {os.environ['ORTHOSHOP_TOKEN']}"),)
    with grpc.insecure_channel(address, options=[("grpc.enable_http_proxy", 0)]) as channel:
        stub = OrchestratorStub(channel)
        shops = [Shop(name="small", content=SHOP)]
        submission = SubmitRequest(definition=STUDY, shops=shops, request_id=str(uuid4()))
        about = StudyRequest(study=stub.Submit(submission, metadata=token).study)

        for status in stub.Watch(about, metadata=token):
            print(f"study {status.study}: {status.trials} of {status.planned} trials")
        if status.state != STATE_FINISHED:
            sys.exit(f"The study did not finish. {status.error}")

        makespans = defaultdict(list)
        query = QueryRequest(name="trials", parameters={"study": Value(integer=about.study)})
        for batch in stub.Query(query, metadata=token):
            columns = {column.name: column for column in batch.columns}
            for row, run in enumerate(columns["run"].integers.values):
                if row not in columns["makespan"].missing:
                    makespans[run].append(columns["makespan"].reals.values[row])

        for run in stub.Get(about, metadata=token).runs:
            levels = ", ".join(f"{s.name} {s.value.real or s.value.integer}" for s in run.settings)
            print(f"run {run.run} ({run.role}; {levels}): mean {mean(makespans[run.run]):.2f}")


if __name__ == "__main__":
    main(sys.argv[1])
