"""The kinds of error that a client can tell apart. Each has its own gRPC status."""

from orthoshop_solver.errors import InputError, RunError

NO_COMMANDS = (
    "this study runs a command, and commands run code. "
    "The server or the pages must be started with --allow-commands to take it."
)


class NotFoundError(InputError):
    """There is no such study, trial or query."""


class ConflictError(InputError):
    """A request id was used before, for a different study."""


class ForbiddenError(InputError):
    """The study runs a command, and the orchestrator allows none."""


class BusyError(RunError):
    """A limit on size, streams or running studies is reached."""


class UnavailableError(RunError):
    """The orchestrator or the database cannot be reached now. Trying again is safe."""
