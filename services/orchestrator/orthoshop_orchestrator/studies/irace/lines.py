"""irace's files, line by line."""

import re
from collections.abc import Iterator
from pathlib import Path

from orthoshop_core.errors import InputError
from orthoshop_core.files import read_file
from orthoshop_core.tables import decode
from orthoshop_orchestrator.limits import MAX_STUDY_FILE_BYTES

QUOTED = r""""[^"]*"|'[^']*'"""
_BEFORE_COMMENT = re.compile(rf"(?:{QUOTED}|[^#])*")


def lines_of(path: Path) -> Iterator[tuple[str, str]]:
    """The place and the text of each line that holds more than a comment."""
    content = read_file(path)
    if len(content) > MAX_STUDY_FILE_BYTES:
        raise InputError(f"{path}: the file may have {MAX_STUDY_FILE_BYTES:,} bytes.")
    for number, whole_line in enumerate(decode(content, str(path)).splitlines(), start=1):
        if line := _BEFORE_COMMENT.findall(whole_line)[0].strip():
            yield f"{path}, line {number}", line


def split_outside_brackets(text: str, separator: str) -> list[str]:
    """Nor is it split within quotes."""
    parts, depth = [""], 0
    for piece in re.findall(rf"{QUOTED}|.", text):
        depth += (piece == "(") - (piece == ")")
        if piece == separator and depth == 0:
            parts.append("")
        else:
            parts[-1] += piece
    return [part.strip() for part in parts]
