"""The entry point: runs a command, and turns errors into a message and an exit status."""

import atexit
import gc
import sys
from importlib import import_module
from typing import NoReturn

from orthoshop._cli.app import app
from orthoshop._cli.output import tell
from orthoshop_analysis.errors import AnalysisError
from orthoshop_solver.errors import InputError, RunError

# In the order of `--help`.
_COMMANDS = (
    *("solve", "run", "tune", "ui", "serve"),
    *("studies", "show", "report", "export", "resume", "cancel"),
    *("design", "analyze", "import_irace"),
    *("inspect", "convert", "template", "generate"),
)


def main() -> None:
    # Collecting the objects of Ray, pandas and scipy at exit would take most of a second.
    atexit.register(gc.freeze)
    for name in _COMMANDS:
        import_module(f"orthoshop._cli.commands.{name}")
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
