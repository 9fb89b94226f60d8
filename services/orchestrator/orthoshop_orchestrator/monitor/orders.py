"""The messages between a monitor and its owner, which are pickled."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal, NamedTuple

STDOUT, STDERR = 0, 1
# A resident program ends its answer to a request with a line that starts so.
DONE = b"done"

# "machine" is a machine that was about to run out of memory.
Limit = Literal["time", "memory", "machine"]


class Launch(NamedTuple):
    """How to start a program. With `terminal`, its standard output is one."""

    arguments: Sequence[str]
    folder: str
    environment: Mapping[str, str]
    # The options of `Popen` that give it a process group.
    session: Mapping[str, Any]
    memory: int | None = None
    terminal: bool = False


class Order(NamedTuple):
    """One measurement: of a whole program, or of a resident one's answer to a `request`.

    Without `launch`, the request goes to the resident. After `seconds` the program gets SIGTERM,
    and SIGKILL `notice` seconds later. Just before that SIGTERM, `snapshot` copies a file.
    """

    launch: Launch | None
    request: bytes | None
    cores: Sequence[int]
    seconds: float
    notice: float
    snapshot: tuple[str, str] | None = None


class Started(NamedTuple):
    pid: int


class Output(NamedTuple):
    """`seconds` count from the start of the measurement."""

    stream: int
    seconds: float
    data: bytes


class Usage(NamedTuple):
    """The end of a measurement.

    `status` is the exit status, minus the signal that ended the program, or None if it lives on.
    `delay_seconds` is the time for which other processes kept it from its cores.
    """

    status: int | None
    wall_seconds: float
    cpu_seconds: float
    peak_bytes: int
    delay_seconds: float
    stopped_at: Limit | None
    # Whether SIGTERM was not enough.
    killed: bool
