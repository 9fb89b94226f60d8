"""`orthoshop ui`."""

import json
import runpy
import sys
from pathlib import Path
from typing import Annotated

import typer

from orthoshop._cli import study_options as options
from orthoshop._cli.app import app
from orthoshop._studies import DEFAULT_DATABASE, DEFAULT_ENGINE


@app.command()
def ui(
    context: typer.Context,
    db: options.Database = None,
    server: options.Server = None,
    host: Annotated[
        str,
        typer.Option(
            metavar="ADDRESS", help="Anything but loopback needs ORTHOSHOP_UI_PASSWORD and TLS."
        ),
    ] = "127.0.0.1",
    port: options.Port = 8501,
    engine: options.EngineChoice = options.Engine.ray,
    ray_address: options.RayAddress = None,
    workers: options.Workers = None,
    tls_cert: options.PemFile = None,
    tls_key: options.PemFile = None,
    no_tls: options.NoTls = False,
    allow_commands: Annotated[
        bool, typer.Option("--allow-commands", help="Let whoever opens the pages run programs.")
    ] = False,
) -> None:
    """Serve the web pages until stopped, and print their address."""
    from orthoshop_orchestrator.listener import Listener, is_loopback

    listener = Listener(host.strip("[]"), port, tls_cert, tls_key, no_tls)
    chosen = {
        "db": db,
        "server": server,
        "place": server or Path(db or DEFAULT_DATABASE).name,
        "host": listener.host,
        "loopback": is_loopback(listener.host),
        "port": port,
        "engine": None if options.engine_of(context, engine) is DEFAULT_ENGINE else engine.value,
        "ray_address": ray_address,
        "workers": workers,
        "tls_cert": tls_cert,
        "tls_key": tls_key,
        "allow_commands": allow_commands,
    }
    # The pages import the client, so the client hands over to them and does not import them.
    sys.argv[1:] = [json.dumps(chosen, default=str)]
    runpy.run_module("orthoshop_ui", run_name="__main__")
