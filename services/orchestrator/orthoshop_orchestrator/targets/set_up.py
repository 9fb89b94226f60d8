"""Telling a fault of the set-up from a failure of the settings that were tried."""

import os
import platform
import re
from collections.abc import Sequence
from pathlib import Path

from orthoshop_core.errors import SetUpError
from orthoshop_core.phrases import quote
from orthoshop_orchestrator.targets.program_files import script_of

# With these, a shell or the loader says that it found nothing to run.
_NOT_RUN = (126, 127)
_NOT_THERE = re.compile(r"not found|No such file|Permission denied|shared librar")


def not_started(program: str, folder: str, error: OSError) -> SetUpError:
    if os.path.isdir(folder):  # noqa: PTH112 (never raises)
        return _fault(f"{quote(program)} in {folder}: {error.strerror}.")
    return _fault(f"its folder {folder} is not there. Put it back, or make a link of that name.")


def not_loaded(name: str, explanation: str) -> SetUpError:
    return _fault(f"the function {name} did not load. {explanation}")


def check_crash(
    arguments: Sequence[str], folder: str, instance: str, status: int | None, errors: str
) -> None:
    """Raises `SetUpError` if a program crashed for want of itself, its script or its instance."""
    if status in _NOT_RUN and _NOT_THERE.search(last := errors.rpartition("\n")[2]):
        raise _fault(last)
    script = script_of(arguments[0], arguments[1:])
    # An instance need not be a file, so that takes the program's own word.
    missing = "\n".join(line for line in errors.splitlines() if "No such file" in line)
    for file, complaint in (script, errors), (instance, missing):
        named = file and re.search(
            rf"(?<![\w.-]){re.escape(Path(file).name)}(?![\w./-])", complaint
        )
        if file and named and not os.path.exists(Path(folder, file)):  # noqa: PTH110
            raise _fault(f"there is no {quote(file)} in {folder}.")


def _fault(cause: str) -> SetUpError:
    return SetUpError(f"The command could not start on {platform.node()}: {cause}")
