"""Telling a fault of the set-up from a failure of the settings that were tried."""

import os
import platform
import re
from collections.abc import Sequence
from pathlib import Path

from orthoshop_core.errors import SetUpError
from orthoshop_core.phrases import quote
from orthoshop_orchestrator.targets.program_files import script_of


def not_started(program: str, folder: str, error: OSError) -> SetUpError:
    if os.path.isdir(folder):  # noqa: PTH112 (never raises)
        return _fault(f"{quote(program)} in {folder}: {error.strerror}.")
    return _fault(f"its folder {folder} is not there. Put it back, or make a link of that name.")


def not_loaded(name: str, explanation: str) -> SetUpError:
    return _fault(
        f"the function {name} did not load. Install what it needs, or run the study anew from its "
        f"script. {explanation}"
    )


def check_crash(arguments: Sequence[str], folder: str, instance: str, errors: str) -> None:
    """Raises `SetUpError` if a program says that it lacks its script or its instance."""
    script = script_of(arguments[0], arguments[1:])
    # An instance need not be a file, so that takes the very words of the system.
    missing = "\n".join(line for line in errors.splitlines() if "No such file" in line)
    for file, complaint in (script, errors), (instance, missing):
        if file and not os.path.exists(path := Path(folder, file)):  # noqa: PTH110
            whole = path.as_posix(), f"{folder}/{file}", file
            if re.search(rf"(?<![\w./-])({'|'.join(map(re.escape, whole))})(?![\w./-])", complaint):
                raise _fault(f"there is no {quote(file)} in {folder}.")


def _fault(cause: str) -> SetUpError:
    return SetUpError(f"The command could not start on the machine {platform.node()}: {cause}")
