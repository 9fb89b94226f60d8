"""Errors that the user can answer with a choice, on the command line or in a form."""

from collections.abc import Iterable, Mapping

from orthoshop_solver.errors import InputError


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


def quote(text: object) -> str:
    """A user's text in a message: short, and with nothing that a terminal would act on."""
    shown = "".join(c if c.isprintable() else "?" for c in str(text)[:61])
    return f'"{shown[:60]}…"' if len(shown) > 60 else f'"{shown}"'


def listing(names: Iterable[object], most: int = 30) -> str:
    quoted = [quote(name) for name in names]
    more = f" and {len(quoted) - most:,} more" if len(quoted) > most else ""
    return ", ".join(quoted[:most]) + more
