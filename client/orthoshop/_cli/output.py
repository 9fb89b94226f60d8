"""What every command prints: one JSON value, or sentences and the next command to type."""

import json
import re
import shlex
import sys
import textwrap
from itertools import count
from pathlib import Path
from typing import Annotated, NamedTuple

import typer

from orthoshop._console import err, out
from orthoshop_core.phrases import as_argument

JsonFlag = Annotated[bool, typer.Option("--json", help="Print one JSON value.")]
DetailsFlag = Annotated[
    bool, typer.Option("--details", help="Also print the tables and the whole conclusion.")
]

# Prose is hard to read in longer lines.
_PROSE_WIDTH = 100
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")
# A line is not broken inside "MUTR = 0.05" or "2.9 ms".
_UNBROKEN = re.compile(r" = |(?<=\d) (?=([mµ]?s|min|h|d)\b)|(?<=\bp) < ")
_GLUE = "\x01"


class Step(NamedTuple):
    command: str
    purpose: str


def print_json(value: object) -> None:
    print(json.dumps(value, allow_nan=False))


def print_prose(text: str, style: str = "", bullet: str = "", wrap: bool = True) -> None:
    glued = _UNBROKEN.sub(lambda match: match[0].replace(" ", _GLUE), harmless(text))
    lines = textwrap.wrap(
        glued,
        min(out.width, _PROSE_WIDTH) if wrap else sys.maxsize,
        initial_indent=bullet,
        subsequent_indent=" " * len(bullet),
        break_long_words=False,
        break_on_hyphens=False,
    )
    out.print("\n".join(lines).replace(_GLUE, " "), style=style or None, soft_wrap=True)


def print_answer(answer: str) -> None:
    """Its first line stands out."""
    out.print()
    for number, line in enumerate(answer.split("\n")):
        print_prose(line, style="" if number else "bold")


def print_next(*steps: Step, aside: bool = False) -> None:
    """Each line can be pasted whole. It goes `aside`, to standard error, after a command's data."""
    console, width = err if aside else out, max(len(step.command) for step in steps)
    if width + max(len(step.purpose) for step in steps) + 6 > console.width:
        width = 0
    console.print("Next:" if aside else "\nNext:")
    for command, purpose in steps:
        console.print(harmless(f"  {command:<{width}}  # {purpose}"), soft_wrap=True)


def command_line(*words: object) -> str:
    """An `orthoshop` command, ready to paste."""
    texts = (as_argument(word) if isinstance(word, Path) else str(word) for word in words)
    return shlex.join(["orthoshop", *texts])


def again_with(*words: object) -> str:
    """The command that is running, with more options."""
    given = sys.argv[1:]
    end = given.index("--") if "--" in given else len(given)
    # The next command may write other files, which --force was not meant for.
    options = [word for word in given[:end] if word != "--force"]
    return command_line(*options, *words, *given[end:])


def free_name(name: str) -> str:
    """A file to suggest writing, which replaces nothing."""
    path = Path(name)
    names = (path.with_stem(f"{path.stem}-{n}") if n > 1 else path for n in count(1))
    return str(next(each for each in names if not each.exists()))


def harmless(text: str) -> str:
    """A name from a file must not steer the terminal."""
    return _CONTROL.sub(" ", text)
