"""Starting Streamlit: where it listens, and what it may not do."""

import gc
import secrets
import socket
from importlib import import_module
from pathlib import Path
from typing import Any

from orthoshop.errors import RunError
from orthoshop.shops import MAX_FILE_BYTES
from orthoshop_ui.gate import Gate, required_password
from orthoshop_ui.look import THEME
from orthoshop_ui.options import Options
from orthoshop_ui.streamlit_internals import forbid_address_lookups, load_settings

_SETTINGS = {
    "browser.gatherUsageStats": False,
    "client.showErrorDetails": "none",
    "client.showErrorLinks": False,
    "client.toolbarMode": "viewer",
    # Its export would let a spreadsheet run a name such as =1+1. The pages have their own.
    "client.disableDataExport": True,
    "global.developmentMode": False,
    "logger.level": "warning",
    "runner.magicEnabled": False,
    "server.baseUrlPath": "",
    "server.fileWatcherType": "none",
    "server.headless": True,
    "server.maxUploadSize": MAX_FILE_BYTES // 10**6,
    "server.showEmailPrompt": False,
}
_LOOPBACK_NAMES = ["localhost", "127.0.0.1", "::1"]


def serve(options: Options) -> None:
    password = required_password(options)
    secret = password or secrets.token_urlsafe(32)
    # Pages with a token are for this machine alone, so any other name is a site posing as it.
    hosts = [] if password else [*_LOOPBACK_NAMES, options.host]

    import uvicorn

    from orthoshop_ui import backend

    backend.connect(options)
    with _listen(options.host, options.port) as listening:
        port = listening.getsockname()[1]
        place = {"server.address": options.host, "server.port": port, "server.allowedHosts": hosts}
        config = uvicorn.Config(
            Gate(_application(place), secret, hosts, is_token=not password),
            ssl_certfile=options.tls_cert,
            ssl_keyfile=options.tls_key,
            log_level="warning",
            timeout_graceful_shutdown=2,
        )
        address = f"{'https' if options.tls_cert else 'http'}://{_public_name(options)}:{port}"
        address += "" if password else f"/?token={secret}"
        print(f"Orthoshop is at {address} ({options.place}). Ctrl-C stops it.", flush=True)
        uvicorn.Server(config).run([listening])


def _application(place: dict[str, Any]) -> Any:
    import streamlit as st

    forbid_address_lookups()
    application = st.App(Path(__file__).with_name("app.py"))
    load_settings(_SETTINGS | THEME | place)
    # Now, so that the first visitor does not wait for the statistics to load.
    import_module("orthoshop_ui.frame")
    # Streamlit collects garbage after every click, and need not search the modules each time.
    gc.freeze()
    return application


def _listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family)
    except OSError as error:
        raise RunError(
            f"cannot listen on {host}:{port}: "
            f"{str(error.strerror).partition(' (')[0]}. Choose another --host or --port."
        ) from None


def _public_name(options: Options) -> str:
    host = options.host
    if not options.loopback and not host.strip("0.:"):
        return socket.gethostname()
    return f"[{host}]" if ":" in host else host
