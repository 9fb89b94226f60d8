"""A study file's [reading]: what --format, --column, --unit and --start say of a shop's file."""

from collections.abc import Collection, Mapping
from datetime import date
from fnmatch import fnmatchcase
from typing import Annotated, Any, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, model_validator

from orthoshop_core.errors import InputError
from orthoshop_core.phrases import quote, quote_all
from orthoshop_solver.formats import Choices

EVERY_FILE = "*"


def _names(value: object) -> object:
    """One column or several, each by its name or its position."""
    names = value if isinstance(value, list) else [value]
    return [str(name) if type(name) is int else name for name in names]


def _text(value: object) -> object:
    """TOML has dates of its own."""
    return value.isoformat() if isinstance(value, date) else value


class ReadingTable(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, strict=True)

    format: str | None = None
    columns: dict[str, Annotated[list[str], BeforeValidator(_names)]] = {}
    unit: str | None = None
    start: Annotated[str | None, BeforeValidator(_text)] = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        try:
            Choices.parse(self.format, self.columns, self.unit, self.start)
        except InputError as error:
            raise ValueError(str(error).removesuffix(".")) from None
        return self


def by_file(value: Any) -> Any:
    """Keys that stand in [reading] itself are for every file."""
    if not isinstance(value, dict):
        return value
    own = {key for key in value if key in ReadingTable.model_fields or type(value[key]) is str}
    files = {key: table for key, table in value.items() if key not in own}
    return files | ({EVERY_FILE: {key: value[key] for key in sorted(own)}} if own else {})


def table_for(tables: Mapping[str, ReadingTable], instance: str) -> ReadingTable:
    """That of the instance's own name, or else of the first pattern that matches it."""
    keys = sorted(tables, key=lambda key: (key != instance, key == EVERY_FILE))
    return next((tables[key] for key in keys if _matches(key, instance)), ReadingTable())


def check_files(tables: Collection[str], instances: Collection[str]) -> None:
    for key in tables:
        if not any(_matches(key, instance) for instance in instances):
            known = f" The instances are {quote_all(instances, 5)}." if instances else ""
            raise InputError(
                f"[reading] {quote(key)} matches no file that is read as a shop.{known}"
            )


def _matches(key: str, instance: str) -> bool:
    return any(key == name or fnmatchcase(name, key) for name in (instance, instance.split("#")[0]))
