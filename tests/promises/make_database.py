"""Makes a release's sample database, and records what that release answers about it.

    RELEASE/bin/python - tests/promises/COMMIT < tests/promises/make_database.py

It is read from standard input so that the pickled function names no file.
"""

import json
import lzma
import os
import platform
import sys
import tempfile
import time
from datetime import date
from hashlib import sha256
from pathlib import Path
from unittest.mock import patch

import orthoshop
from orthoshop import Client, Study, design, read, solve

PLANT = """job,step,machine,duration
Welle,1,Säge,1.5
Welle,2,Drehbank 1,2.25
Welle,2,Drehbank 2,3
=1+1,1,Drehbank 1,2
=1+1,2,Säge,0.5
"""
QUERIES = ("trials", "runs", "instances", "sessions", "definition", "rounds", "notes")
GA = {"algorithm": "ga", "response": "makespan", "fixed": {"SUBPOP": 2}}
LEVELS = {"MUTR": [0.02, 0.6], "NIND": [4, 20]}


def questions(client):
    """The named queries, with their arguments, that reach each stored row."""
    for study in (status.study for status in client.studies()):
        yield from ([name, {"study": study}] for name in QUERIES)
        if client.study(study).definition.command:
            continue
        for instance in client.query("instances", study=study)["instance"]:
            yield ["shop", {"study": study, "instance": instance}]
        trials = client.query("trials", study=study).query("evaluations > 0")["trial"].tolist()
        for trial in trials[:4]:
            yield from ([name, {"study": study, "trial": trial}] for name in ("schedule", "curve"))


def answer(client, query, arguments):
    table = client.query(query, **arguments)
    return [query, arguments, " ".join(table), digest(table)]


def digest(table):
    rows = table.to_json(orient="values", date_format="iso")
    return sha256(rows.encode()).hexdigest()[:16]


def function_study():
    """Its function refers to Orthoshop's functions and objects, which a pickle names by module."""
    shop, solution = read("ft06"), solve("ft03", algorithm="ga", target=27)
    paper, array = Study.load("paper"), design({"a": [1, 2], "b": [1, 2]})

    def cost(a):
        if a == 3 and "HOLD" in os.environ:
            time.sleep(300)
        return {
            "cost": 100 * a + shop.operations,
            "solved": solve(read("ft03"), algorithm="ga", target=solution.makespan).makespan,
            "runs": len(array.runs) + len(orthoshop.design({"c": [1, 2, 3]}).runs),
            "is_paper": paper.to_toml() == Study.load("paper").to_toml(),
        }

    import cloudpickle  # noqa: F401 (it could not be found on the empty path)

    with patch.object(sys, "path", []):
        keys = {"factors": {"a": [1, 2, 3]}, "replicates": 2, "design": {"confirm": False}}
        return Study(name="function", function=cost, **keys)


def run_a_part(client, study):
    number = client.submit(study)
    next(status for status in client.watch(number) if status.trials)
    assert client.cancel(number).state == "cancelled"


def fill(client, folder):
    (folder / "plant.csv").write_text(PLANT, encoding="utf-8")
    shops = ["ft06", read(folder / "plant.csv")]
    short = {"stop": {"evaluations": 300}, "replicates": 2} | GA
    client.run(Study(name="two shops", instances=shops, factors=LEVELS, **short))

    long = short | {"stop": {"target": "best_known", "evaluations": 100_000}, "replicates": 6}
    long |= {"response": "evaluations"}
    run_a_part(client, Study(name="half done", instances=["ft10"], factors=LEVELS, **long))
    with patch.dict(os.environ, HOLD="1"):
        run_a_part(client, function_study())

    command = {"run": ["sh", "-c", "test $0 != 3 && echo $0", "{a}"]}
    client.run(Study(name="program", command=command, factors={"a": [1, 2, 3]}, replicates=2))

    ranges = {"MUTR": {"min": 0.01, "max": 0.9}, "NIND": [4, 20]}
    tuning = {"factors": ranges, "tune": {"budget": 40}}
    client.run(Study(name="tuning", instances=["ft06"], **tuning, **short))

    timed = long | {"stop": {"target": "best_known", "evaluations": 3_000}, "replicates": 4}
    timed |= {"interactions": ["MUTR:NIND"]}
    client.run(Study(name="timed", instances=["ft06"], factors=LEVELS, **timed))

    (folder / "real.xlsx").write_bytes(orthoshop.shops.workbook_template())
    real = read(folder / "real.xlsx", start=f"{date.today()}T06:00")
    keys = {"algorithm": "memetic", "objective": "flow_time", "stop": {"evaluations": 500}}
    keys |= {"factors": {"population": [2, 4]}, "noise": {"islands": [1, 2]}, "replicates": 2}
    client.wait(client.submit(Study(name="real shop", instances=[real], **keys), "request"))

    client.run(comparison("comparison", {}))
    slow = 'test "$HOLD" && sleep 300; echo 3000'
    waiting = {"slow": {"run": ["sh", "-c", slow, "{instance}", "{evaluations}"]}}
    with patch.dict(os.environ, HOLD="1"):
        run_a_part(client, comparison("half a comparison", waiting))


def comparison(name, more_solvers):
    def constant(instance, evaluations):
        return 2500

    program = {"run": ["sh", "-c", "echo 2000", "{instance}", "{evaluations}"]}
    solvers = {"memetic": {}, "ga": {"settings": {"NIND": 10}}, "program": program}
    with patch.object(sys, "path", []):
        return Study(
            name=name,
            instances=["ft06", "ft10", "ta01"],
            replicates=2,
            stop={"evaluations": 500, "seconds": 200},
            solvers=solvers | {"function": constant} | more_solvers,
        )


def main(out):
    # Nothing in the file may tell of the machine that made it.
    os.chdir("/")
    with tempfile.TemporaryDirectory() as folder, patch.object(platform, "node", lambda: "example"):
        database = Path(folder, "sample.duckdb")
        with Client(database, engine="local") as client:
            fill(client, Path(folder))
        record = {
            "studies": [status.to_json() for status in client.studies()],
            "answers": [answer(client, *question) for question in questions(client)],
        }
        out.with_suffix(".duckdb.xz").write_bytes(lzma.compress(database.read_bytes()))
    out.with_suffix(".json").write_text(a_line_each(record))


def a_line_each(record):
    parts = {key: ",\n".join(map(json.dumps, items)) for key, items in record.items()}
    return "{" + ",\n".join(f'"{key}": [\n{part}\n]' for key, part in parts.items()) + "}\n"


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
