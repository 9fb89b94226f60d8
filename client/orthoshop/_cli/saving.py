"""How commands write their files, once `check_outputs` has passed them."""

import signal
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

from orthoshop._cli.output import free_name
from orthoshop._console import tell
from orthoshop_core.outputs import holds_users_work, write_file

ForceFlag = Annotated[
    bool,
    typer.Option("--force", help="Also replace a file that is your own, or that you have changed."),
]


def save(files: Mapping[Path, bytes | str], *, force: bool) -> list[Path]:
    """Write the files, and return where they went. One that was edited meanwhile is spared."""
    written = []
    with ignoring_ctrl_c():
        for path, content in files.items():
            if not force and holds_users_work(path):
                tell(f"{path} has changed in the meantime, and stays as it is.")
                path = Path(free_name(str(path)))
            write_file(path, content)
            tell(f"Wrote {path}.")
            written.append(path)
    return written


@contextmanager
def ignoring_ctrl_c() -> Iterator[None]:
    """Keeps a new file from standing beside an old one that was to be replaced with it."""
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
