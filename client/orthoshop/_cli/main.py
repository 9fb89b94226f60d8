"""The entry point: runs a command, and turns errors into a message and an exit status."""

import atexit
import gc
import io
import sys
import warnings
from importlib import import_module
from pkgutil import iter_modules
from typing import NoReturn

import typer

from orthoshop._cli import commands
from orthoshop._cli.app import app
from orthoshop._cli.help import Command
from orthoshop._console import tell
from orthoshop_core.errors import InputError, RunError

# At Python's default, a tenth of the start-up goes to searching fresh modules for garbage.
GC_THRESHOLD = 50_000


def full_app() -> typer.Typer:
    """A command registers itself when it is imported."""
    for module in iter_modules(commands.__path__):
        import_module(f"{commands.__name__}.{module.name}")
    for command in app.registered_commands:
        command.cls = Command
    return app


def main() -> None:
    gc.set_threshold(GC_THRESHOLD)
    # Collecting the objects of Ray, pandas and scipy at exit would take most of a second.
    atexit.register(gc.freeze)
    _let_any_name_print()
    warnings.formatwarning = lambda message, *_, **__: f"Warning: {message}\n"
    run()


def run() -> None:
    """Run the command in `sys.argv`. It ends by raising `SystemExit`."""
    try:
        full_app()(prog_name="orthoshop")
    except InputError as error:
        _fail(str(error), status=2)
    except RunError as error:
        _fail(str(error), status=1)
    except OSError as error:
        _fail(f"{error.filename}: {error.strerror}." if error.filename else str(error), status=1)


def _let_any_name_print() -> None:
    if not (isinstance(sys.stdout, io.TextIOWrapper) and isinstance(sys.stderr, io.TextIOWrapper)):
        return
    if sys.getfilesystemencoding() == "ascii":
        # Such a locale says nothing of the terminal. A file's name goes out as it came in.
        for stream in sys.stdout, sys.stderr:
            stream.reconfigure(encoding="utf-8", errors="surrogateescape")
    elif sys.stdout.errors == "strict":
        # A pipe on Windows has a code page that lacks most characters.
        sys.stdout.reconfigure(errors="backslashreplace")


def _fail(message: str, status: int) -> NoReturn:
    tell(message)
    sys.exit(status)
