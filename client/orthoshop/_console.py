"""Results go to standard output, everything else to standard error."""

from rich.console import Console

# Markup is off because users' names pass through here.
out = Console(markup=False, emoji=False, highlight=False)
err = Console(markup=False, emoji=False, highlight=False, stderr=True)


def tell(message: str) -> None:
    """A remark on standard error."""
    err.print(message, soft_wrap=True)
