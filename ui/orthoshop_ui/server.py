"""Starting Streamlit: where it listens, and what it may not do."""

import socket
from importlib import import_module
from pathlib import Path
from typing import Any

from orthoshop_orchestrator.rpc.access import Listener, is_loopback
from orthoshop_solver.errors import RunError
from orthoshop_ui.gate import Gate, required_password
from orthoshop_ui.look import THEME
from orthoshop_ui.options import MAX_UPLOAD_MEGABYTES, Options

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
    "server.maxUploadSize": MAX_UPLOAD_MEGABYTES,
    "server.showEmailPrompt": False,
}
_LOOPBACK_NAMES = ["localhost", "127.0.0.1", "::1"]


def serve(options: Options) -> None:
    certificate, key = (Path(f) if f else None for f in (options.tls_cert, options.tls_key))
    listener = Listener(options.host.strip("[]"), options.port, certificate, key, options.no_tls)
    password = required_password(listener.host)
    # Without a login, a site could point its own name at loopback and read the pages.
    hosts = [] if password else [*_LOOPBACK_NAMES, listener.host]

    import uvicorn

    from orthoshop_ui import backend

    backend.connect(options)
    with _listen(listener) as listening:
        port = listening.getsockname()[1]
        place = {"server.address": listener.host, "server.port": port, "server.allowedHosts": hosts}
        config = uvicorn.Config(
            Gate(_application(place), password, hosts),
            ssl_certfile=certificate,
            ssl_keyfile=key,
            log_level="warning",
            timeout_graceful_shutdown=2,
        )
        address = f"{'https' if certificate else 'http'}://{_public_name(listener.host)}:{port}"
        print(f"Orthoshop is at {address} ({backend.place()}). Ctrl-C stops it.", flush=True)
        uvicorn.Server(config).run([listening])


def _application(place: dict[str, Any]) -> Any:
    import streamlit as st
    from streamlit import net_util
    from streamlit.web.bootstrap import load_config_options

    # To judge a foreign Origin, Streamlit would ask the internet for this machine's address.
    vars(net_util).update(get_external_ip=lambda: None, get_internal_ip=lambda: None)
    application = st.App(Path(__file__).with_name("app.py"))
    load_config_options(_SETTINGS | THEME | place)
    # Now, so that the first visitor does not wait for the statistics to load.
    import_module("orthoshop_ui.frame")
    return application


def _listen(listener: Listener) -> socket.socket:
    family = socket.AF_INET6 if ":" in listener.host else socket.AF_INET
    try:
        return socket.create_server((listener.host, listener.port), family=family)
    except OSError as error:
        raise RunError(
            f"cannot listen on {listener.host}:{listener.port}: "
            f"{str(error.strerror).partition(' (')[0]}. Choose another --host or --port."
        ) from None


def _public_name(host: str) -> str:
    if not is_loopback(host) and not host.strip("0.:"):
        return socket.gethostname()
    return f"[{host}]" if ":" in host else host
