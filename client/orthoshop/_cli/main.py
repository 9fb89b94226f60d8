"""The entry point: runs a command, and turns errors into a message and an exit status."""

import atexit
import gc
import io
import sys
import warnings
from importlib import import_module
from typing import NoReturn

import typer

from orthoshop._cli.app import app
from orthoshop._console import tell
from orthoshop_core.errors import InputError, RunError

# In the order of `--help`.
_COMMANDS = (
    *("solve", "run", "tune", "ui", "serve"),
    *("studies", "show", "report", "export", "resume", "cancel"),
    *("design", "analyze", "compare", "import_irace"),
    *("inspect", "convert", "template", "generate"),
)


def full_app() -> typer.Typer:
    """A command registers itself when it is imported."""
    for name in _COMMANDS:
        import_module(f"orthoshop._cli.commands.{name}")
    return app


def main() -> None:
    # Collecting the objects of Ray, pandas and scipy at exit would take most of a second.
    atexit.register(gc.freeze)
    # A pipe on Windows has a code page that lacks most characters.
    if isinstance(sys.stdout, io.TextIOWrapper) and sys.stdout.errors == "strict":
        sys.stdout.reconfigure(errors="backslashreplace")
    warnings.formatwarning = lambda message, *_, **__: f"Warning: {message}\n"
    try:
        full_app()(prog_name="orthoshop")
    except InputError as error:
        _fail(str(error), status=2)
    except RunError as error:
        _fail(str(error), status=1)
    except OSError as error:
        _fail(f"{error.filename}: {error.strerror}." if error.filename else str(error), status=1)


def _fail(message: str, status: int) -> NoReturn:
    tell(message)
    sys.exit(status)
