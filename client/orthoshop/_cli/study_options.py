"""The options that the commands about studies share."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, NamedTuple

import typer

from orthoshop._cli.output import Step, command_line
from orthoshop._console import tell
from orthoshop._studies import DEFAULT_DATABASE, DEFAULT_ENGINE

if TYPE_CHECKING:
    from orthoshop._studies.client import Client

FIRST_STEP = Step("orthoshop new study", "writes a study file that runs as it is")


class Engine(StrEnum):
    ray = "ray"
    local = "local"


StudyId = Annotated[
    int, typer.Argument(metavar="ID", help="The study, as `orthoshop studies` lists it.")
]
Database = Annotated[
    Path | None,
    typer.Option("--db", metavar="FILE", help="The database.", show_default=DEFAULT_DATABASE),
]
Server = Annotated[
    str | None,
    typer.Option("--server", metavar="HOST:PORT", help="A running server, in place of --db."),
]
EngineChoice = Annotated[
    Engine,
    typer.Option(
        "--engine", metavar="NAME", help="What runs the trials: ray, or local for threads."
    ),
]
RayAddress = Annotated[
    str | None,
    typer.Option("--ray-address", metavar="ADDRESS", help="A running Ray cluster to use."),
]
Workers = Annotated[
    int | None,
    typer.Option("--workers", metavar="N", help="The most cores to use.", show_default="all"),
]
Detach = Annotated[bool, typer.Option("--detach", help="Return at once; the study goes on.")]
StudySource = Annotated[
    str, typer.Argument(metavar="STUDY", help="A study file, or the built-in `paper`.")
]
InPlace = Annotated[int | None, typer.Option(metavar="N", help="In place of the study's own.")]
Reuse = Annotated[
    int | None,
    typer.Option(metavar="ID", help="An earlier study, whose trials need not be run again."),
]
Port = Annotated[
    int, typer.Option(metavar="N", min=0, max=65535, help="The port. 0 is any free one.")
]
PemFile = Annotated[Path | None, typer.Option(metavar="FILE", help="For TLS, in PEM form.")]
NoTls = Annotated[bool, typer.Option("--no-tls", help="Serve other machines in the clear.")]
Response = Annotated[
    str | None, typer.Option("--response", metavar="NAME", help="What to analyse.")
]


def engine_of(context: typer.Context, engine: Engine) -> Literal["ray", "local"]:
    """The engine as `Client` takes it, which tells the default from a choice."""
    source = context.get_parameter_source("engine")
    return DEFAULT_ENGINE if source and source.name == "DEFAULT" else engine.value


def connect(db: Path | None, server: str | None, **options: Any) -> "Client":
    from orthoshop._studies.client import Client

    return Client(db, server=server, announce=tell, **options)


class Place(NamedTuple):
    """Where a study is, as the user named it."""

    study: int
    db: Path | None
    server: str | None

    def command(self, verb: str, *more: object) -> str:
        """A command about the study, ready to paste."""
        where = ["--server", self.server] if self.server else ["--db", self.db] if self.db else []
        return command_line(verb, self.study, *where, *more)
