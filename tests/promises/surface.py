"""The public surface as sorted lines, a fact each, so that an addition changes no other line.

surface.txt holds the lines that the manual shows. `make surface` prints candidates for it: the
lines that it lacks, although the manual has their names.
"""

import inspect
import io
import json
import re
import tempfile
from contextlib import chdir, redirect_stdout
from enum import EnumType
from importlib import import_module
from pathlib import Path
from typing import Literal, get_args, get_origin

import typer.main
from google.protobuf.descriptor_pb2 import FieldDescriptorProto

import orthoshop
from orthoshop._cli.main import full_app
from orthoshop_proto import definition_pb2, orchestrator_pb2
from tests.promises.make_database import questions
from tests.promises.samples import unpack

PINNED = Path(__file__).with_name("surface.txt")
ROOT = Path(__file__).parents[2]
MODULES = ("analyses", "errors", "exhibits", "shops", "studies")

# What a program uses without writing its name.
UNWRITTEN = ("ARGUMENT", "__enter__", "__exit__")

# Between them, these print every optional part of the JSON.
PRINTING = (
    "solve ft03 --evaluations 100 --algorithm ga",
    "inspect ft03",
    "design paper",
    "import-irace parameters.txt",
    "studies",
    "status",
    "cancel 2",
    "resume 1",
    "show 5",
    "show 13",
    "export 1 --out trials.csv",
    "report 4 --out report.html",
    "analyze trials.csv --response makespan",
    "run study.toml --engine local",
    "tune study.toml --engine local --budget 30",
    "compare solvers.csv",
    "run solvers.toml --engine local",
)
FILES = {
    "parameters.txt": 'a "--a " i (1, 9)\nb "--b " r,log (0.1, 1) | a > 2\n',
    "study.toml": '[command]\nrun = ["echo", "{a}{b}"]\n[factors]\na = [1, 2]\nb = [3, 4]\n',
    "solvers.csv": "instance,optimum,a,b,c\np,1,1,2,3\nq,2,2,4,3\n",
    "solvers.toml": 'instances = ["ft03"]\nstop = { evaluations = 9 }\n'
    'solvers = { a.algorithm = "ga", b.algorithm = "ga", c.algorithm = "ga" }\n',
}
# Keys that come from the samples, and are no part of the layout.
FACTORS = {"a", "b", "c", "MUTR", "NIND", "GGAP", "XOVR", "SUBPOP", "INSER", "MIGR", "MIGGEN"}


def describe(folder):
    client = orthoshop.Client(unpack("b8220b9", folder))
    parts = _python(client), _flags(), _queries(client), _study_files(client), _proto()
    return sorted({line for part in (*parts, _json(folder)) for line in part})


def pinned():
    return set(PINNED.read_text().splitlines())


def in_manual(lines):
    """The lines whose names the manual has in its code. It shows the proto files as wholes."""
    pages = [ROOT / "README.md", *ROOT.glob("docs/**/*.md")]
    text = "\n".join(page.read_text() for page in pages)
    code = " ".join(re.findall(r"```.*?```|`[^`]+`", text, re.S))
    shown = {*re.findall(r"[\w-]+", code), *re.findall(r"\w+", code), *UNWRITTEN}

    def names(line):
        subject = re.split(r" needs | is a kind of | ?=| switch| repeatable| at \d", line)[0]
        return set(re.findall(r"[\w-]+", subject.replace(" takes ", " "))[1:])

    return {line for line in lines if line.startswith("proto ") or names(line) <= shown}


def _python(client):
    named = {name: getattr(orthoshop, name) for name in orthoshop.__all__}
    for name in MODULES:
        module = import_module(f"orthoshop.{name}")
        named |= {f"{name}.{each}": getattr(module, each) for each in module.__all__}
    for name, value in named.items():
        yield f"python orthoshop.{name}"
        if inspect.isfunction(value) or name in ("Client", "Study"):
            yield from _signature(name, value)
        if inspect.isclass(value):
            yield from _members(value, value)

    # Attributes that only an instance has.
    solution = orthoshop.solve("ft03", algorithm="ga", evaluations=10)
    results = client.results(1)
    returned = orthoshop.read("ft03"), orthoshop.design("paper"), solution, client.results(5)
    parts = results.status, results.analysis, solution.timetable, orthoshop.errors.ColumnsNeeded("")
    for value in (*returned, results, *parts):
        yield from _members(type(value), value)


def _members(kind, value):
    fields = [*getattr(kind, "model_fields", ()), *getattr(kind, "__dataclass_fields__", ())]
    ours = [vars(base) for base in kind.__mro__ if base.__module__.startswith("orthoshop")]
    own = vars(value) if value is not kind else ()
    for name in {*fields, *own, *(name for members in ours for name in members)}:
        if name in ("__enter__", "__exit__") or not name.startswith(("_", "model_")):
            yield f"python {kind.__name__}.{name}"
            method = getattr(kind, name, None)
            if name[0] != "_" and (inspect.isfunction(method) or inspect.ismethod(method)):
                yield from _signature(f"{kind.__name__}.{name}", method)
    if issubclass(kind, Exception):
        for base in (ValueError, RuntimeError, orthoshop.errors.InputError):
            if base in kind.__mro__[1:]:
                yield f"python {kind.__name__} is a kind of {base.__name__}"


def _signature(name, function):
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    for position, each in enumerate(parameters, start=1):
        text = {each.VAR_KEYWORD: "**", each.VAR_POSITIONAL: "*"}.get(each.kind, each.name)
        if each.default is not each.empty:
            text += "=..." if callable(each.default) else f"={each.default!r}"
        place = f" at {position}" if each.kind is each.POSITIONAL_OR_KEYWORD else ""
        yield f"python {name}({text}){place}"
    needed = [p.name for p in parameters if p.default is p.empty and "VAR" not in p.kind.name]
    yield f"python {name} needs {', '.join(needed) or 'nothing'}"


def _flags():
    group = typer.main.get_command(full_app())
    for name, command in {"orthoshop": group, **group.commands}.items():
        needed = []
        for each in command.params:
            names = each.opts if each.param_type_name == "option" else ["ARGUMENT"]
            needed += names[:1] * each.required
            form = " switch" * getattr(each, "is_flag", False) + " repeatable" * each.multiple
            default = "" if each.default in (None, False) else f" = {each.default}"
            for flag in names:
                yield f"command {name} {flag}{form}{default}"
                for choice in _choices(each.type_descriptor.annotation):
                    yield f"command {name} {flag} takes {choice}"
        yield f"command {name} needs {' '.join(needed) or 'nothing'}"


def _choices(kind):
    if isinstance(kind, EnumType):
        return list(kind)
    return get_args(kind) if get_origin(kind) is Literal else ()


def _json(folder):
    for name, text in FILES.items():
        (folder / name).write_text(text)
    for line in PRINTING:
        with chdir(folder), redirect_stdout(io.StringIO()) as output:
            assert not full_app()([*line.split(), "--json"], standalone_mode=False)
        printed = json.loads(output.getvalue())
        verb = line.split()[0]
        # These print a study's results, in one layout.
        subject = "results" if verb in ("run", "resume", "show", "tune") else verb
        yield from (f"json {subject} {path}" for path in _paths(printed))


def _queries(client):
    others = [["curves", {"study": 1, "axis": "evaluations"}], ["anytime", {"study": 1}]]
    for name, arguments in dict([*questions(client), *others]).items():
        yield from (f"query {name} {column}" for column in client.query(name, **arguments))


def _study_files(client):
    stop = {"seconds": 1, "grace": 1}
    solvers = {"a": {"algorithm": "ga"}, "b": {"algorithm": "ga"}}
    comparison = orthoshop.Study(instances=["ft03"], solvers=solvers, stop=stop, cores=1)
    for study in (*(client.study(status.study) for status in client.studies()), comparison):
        yield from (f"study {path}" for path in _paths(study._definition.model_dump()))
    for algorithm in orthoshop.shops.ALGORITHMS:
        for name, setting in orthoshop.shops.settings_of(algorithm).items():
            yield f"setting {algorithm} {name}"
            yield from (f"setting {algorithm} {name} {choice}" for choice in setting.choices)


def _paths(value, above=""):
    """The keys at every depth. A `*` stands for a factor, a term or a level."""
    if isinstance(value, list):
        for item in value:
            yield from _paths(item, f"{above}[]")
    elif isinstance(value, dict):
        for key, item in value.items():
            is_data = (key in FACTORS and not above.endswith("pairs[]")) or not key.isidentifier()
            path = f"{above}.{'*' if is_data else key}".lstrip(".")
            yield path
            yield from _paths(item, path)


def _proto():
    for file in definition_pb2.DESCRIPTOR, orchestrator_pb2.DESCRIPTOR:
        for message in file.message_types_by_name.values():
            yield from _message(message)
        for enum in file.enum_types_by_name.values():
            yield from (f"proto {enum.full_name}.{v.name} = {v.number}" for v in enum.values)
        for service in file.services_by_name.values():
            for call in service.methods:
                answer = "stream " * call.server_streaming + call.output_type.name
                yield f"proto {call.full_name}({call.input_type.name}) gives {answer}"


def _message(message):
    yield f"proto {message.full_name} in {message.file.name}"
    for field in message.fields:
        named = field.message_type or field.enum_type
        kind = named.name if named else FieldDescriptorProto.Type.Name(field.type)[5:].lower()
        form = "repeated " if field.is_repeated else "optional " * field.has_presence
        yield f"proto {field.full_name} = {field.number}: {form}{kind}"
    for nested in message.nested_types:
        yield from _message(nested)


def main():
    with tempfile.TemporaryDirectory() as folder:
        present = describe(Path(folder))
    print(*sorted(in_manual(present) - pinned()), sep="\n")


if __name__ == "__main__":
    main()
