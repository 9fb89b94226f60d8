"""A Python function, packed so that it can be stored with a study and sent to a worker."""

import base64
import inspect
import sys
from collections.abc import Callable, Collection
from pathlib import Path
from typing import Any, Self

from pydantic import BaseModel, ConfigDict, Field

from orthoshop_core.errors import InputError
from orthoshop_core.phrases import suggestion

MAX_PICKLE_BYTES = 2_000_000


class Function(BaseModel):
    """The signature is kept beside the pickle, because checking a study must not run its code."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    name: str
    pickled: str = Field(repr=False)
    import_path: list[str] = Field(repr=False)
    takes: list[str]
    needs: list[str]
    takes_any: bool
    # The file of its module. The pickle holds only the name of such a function.
    source: str | None = None

    @classmethod
    def of(cls, function: Callable[..., object], dumps: Callable[[Any], bytes]) -> Self:
        name = getattr(function, "__name__", type(function).__name__)
        try:
            parameters = inspect.signature(function).parameters.values()
            pickled = dumps(function)
        except Exception as error:  # Pickling runs the user's code, which may raise anything.
            raise InputError(f"{name} cannot be sent to a worker process: {error}.") from None
        if len(pickled) > MAX_PICKLE_BYTES:
            raise InputError(
                f"{name} carries {len(pickled):,} bytes of data, and the limit is "
                f"{MAX_PICKLE_BYTES:,}. Let it read its data from a file."
            )
        named = [p for p in parameters if p.kind in (p.POSITIONAL_OR_KEYWORD, p.KEYWORD_ONLY)]
        return cls(
            name=name,
            pickled=base64.b64encode(pickled).decode(),
            import_path=[str(Path(entry).absolute()) for entry in sys.path],
            takes=[each.name for each in named],
            needs=[each.name for each in named if each.default is each.empty],
            takes_any=any(each.kind is each.VAR_KEYWORD for each in parameters),
            source=_source_of(function),
        )

    def check(self, names: Collection[str], offered: Collection[str]) -> None:
        """Refuse a function that could not be called with these settings and what is offered."""
        for name in names:
            if name not in self.takes and not self.takes_any:
                raise InputError(
                    f'{self.name}() has no argument "{name}", and each setting is passed by its '
                    f"name. {suggestion(name, self.takes) if self.takes else ''}".rstrip()
                )
        if "instance" in self.needs and "instance" not in offered:
            raise InputError(f"{self.name}() needs an instance, but the study has no instances.")
        for name in self.needs:
            if name not in names and name not in offered:
                raise InputError(
                    f'{self.name}() needs "{name}". Make it a factor or a fixed setting. '
                    f"Besides those, it can take: {', '.join(offered)}."
                )


def _source_of(function: Callable[..., object]) -> str | None:
    module = inspect.getmodule(getattr(function, "func", function))
    file = getattr(module, "__file__", None) if module and module.__name__ != "__main__" else None
    return file and str(Path(file).absolute())
