"""`orthoshop serve`."""

import signal
import sys
from contextlib import closing, suppress
from pathlib import Path
from typing import Annotated

import typer

from orthoshop._cli import study_options as options
from orthoshop._cli.app import app
from orthoshop._cli.output import Step, command_line, print_next
from orthoshop._console import tell
from orthoshop._studies import DEFAULT_DATABASE, DEFAULT_ENGINE
from orthoshop_core.errors import RunError


@app.command()
def serve(
    context: typer.Context,
    db: Annotated[Path, typer.Option(metavar="FILE", help="The database.")] = Path(
        DEFAULT_DATABASE
    ),
    host: Annotated[
        str, typer.Option(metavar="ADDRESS", help="Anything but loopback needs TLS.")
    ] = "127.0.0.1",
    port: options.Port = 50051,
    engine: options.EngineChoice = options.Engine.ray,
    ray_address: options.RayAddress = None,
    workers: options.Workers = None,
    tls_cert: options.PemFile = None,
    tls_key: options.PemFile = None,
    no_tls: options.NoTls = False,
    allow_commands: Annotated[
        bool, typer.Option("--allow-commands", help="Let whoever has the token run programs.")
    ] = False,
) -> None:
    """Run studies for other commands and machines, until stopped. It resumes interrupted ones."""
    from orthoshop_orchestrator.hosting import Claim, Host, Startup, given_token, token_file
    from orthoshop_orchestrator.listener import Listener

    listener = Listener(host, port, tls_cert, tls_key, no_tls)
    chosen = options.engine_of(context, engine), workers, ray_address, allow_commands
    startup = Startup(str(db.resolve()), *chosen, fall_back=chosen[0] is DEFAULT_ENGINE)

    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    claim = Claim.take(db.resolve())
    if claim is None:
        raise RunError(f"another orchestrator holds {db}. Stop it, or name another file with --db.")
    with closing(Host(claim, startup, "server", tell, listener)) as running:
        token = "ORTHOSHOP_TOKEN" if given_token() else token_file()
        tell(f"Serving {db} at {running.address} (engine {running.engine.name}, token in {token}).")
        run = command_line("run", "paper", "--server", running.address)
        print_next(Step(run, "in another terminal, runs a study here"), aside=True)
        with suppress(KeyboardInterrupt):
            while not running.closed.wait(0.2):
                pass
            raise RunError(f"{running.engine.fault} Start `serve` again, and its studies go on.")
