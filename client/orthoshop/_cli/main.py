"""The entry point: runs a command, and turns errors into a message and an exit status."""

import sys
from importlib import import_module
from pkgutil import iter_modules
from typing import NoReturn

from orthoshop._cli import commands
from orthoshop._cli.app import app
from orthoshop._cli.output import tell
from orthoshop_analysis.errors import AnalysisError
from orthoshop_solver.errors import InputError, RunError


def main() -> None:
    for module in iter_modules(commands.__path__):
        import_module(f"{commands.__name__}.{module.name}")
    try:
        app(prog_name="orthoshop")
    except (InputError, AnalysisError) as error:
        _fail(str(error), status=2)
    except RunError as error:
        _fail(str(error), status=1)
    except OSError as error:
        _fail(f"{error.filename}: {error.strerror}." if error.filename else str(error), status=1)


def _fail(message: str, status: int) -> NoReturn:
    tell(message)
    sys.exit(status)
