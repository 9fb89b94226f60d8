"""The errors that reach users as a plain message."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager


class InputError(ValueError):
    """The input is wrong. The message names the place, the cause and the way out.

    For a fault in a shop's table, `columns` has each column with the role that it was given.
    """

    columns: Mapping[str, str | None] = {}


class RunError(RuntimeError):
    """The input was right, but the work could not be done."""


class SetUpError(RunError):
    """Something that the work stands on is missing or has died. That is no result of a trial."""


# Questions, which the user can answer on the command line or in a form.


class ChoiceNeeded(InputError):
    """The file can be read once one of `options` is chosen."""

    def __init__(self, message: str, options: Iterable[str] = ()) -> None:
        super().__init__(message)
        self.options = tuple(options)


class InstanceNeeded(ChoiceNeeded):
    """The file holds several instances. The options are values for `instance`."""


class FormatNeeded(ChoiceNeeded):
    """The file has several valid readings. The options are values for `format`."""


class ColumnsNeeded(ChoiceNeeded):
    """The header was not understood. The options are its columns, the values of `columns`.

    `found` maps the roles that were recognised to their columns.
    """

    def __init__(
        self, message: str, options: Iterable[str] = (), found: Mapping[str, str] | None = None
    ) -> None:
        super().__init__(message, options)
        self.found = dict(found or {})


# What an orchestrator's clients can tell apart. Each has its own gRPC status.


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


@contextmanager
def located(place: object) -> Iterator[None]:
    """Puts `place` before the message of any error about wrong input."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}" if place else str(error)) from None
