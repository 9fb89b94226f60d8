"""How a shop's file was understood."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from orthoshop_core.phrases import quote, quote_all
from orthoshop_core.tables import UNIT_NAMES, UNIT_SECONDS


@dataclass(frozen=True)
class Reading:
    """What became of each part of a file. As text, it is a line for people.

    Attributes:
        layout: The layout in words, such as "one row per operation". Empty for a built-in shop.
        columns: The role of each column, or of each key of JSON. None marks an unused one.
        unused_sheets: The other sheets of a workbook.
        unit: "s", "min", "h" or "d", if the file or the user named one.
        tables: For each table beside the operations, the role of each of its columns.
        starts_now: Whether the plan starts as the file was read, for want of a given start.
    """

    layout: str = ""
    columns: Mapping[str, str | None] = field(default_factory=dict)
    unused_sheets: tuple[str, ...] = ()
    unit: str | None = None
    tables: Mapping[str, Mapping[str, str | None]] = field(default_factory=dict)
    starts_now: bool = False

    @property
    def unused(self) -> list[str]:
        """Every column and sheet that was not used."""
        return [*self._unused_columns, *self.unused_sheets]

    @property
    def _unused_columns(self) -> list[str]:
        tables = (self.columns, *self.tables.values())
        return [name for columns in tables for name, role in columns.items() if not role]

    def __str__(self) -> str:
        by_role: dict[str | None, list[str]] = {}
        for name, role in self.columns.items():
            by_role.setdefault(role, []).append(name)
        by_role.pop(None, None)
        unused = [*map(quote, self._unused_columns)]
        unused += [f"sheet {quote(name)}" for name in self.unused_sheets]
        parts = [f"{role} {quote_all(names, 3)}" for role, names in by_role.items()]
        parts += [f"times in {UNIT_NAMES[UNIT_SECONDS[self.unit]]}"] if self.unit else []
        details = f": {'; '.join(parts)}" if parts else ""
        more = f" and {len(unused) - 30:,} more" if len(unused) > 30 else ""
        left = f" Not used: {', '.join(unused[:30])}{more}." if unused else ""
        also = f" Also read: {quote_all(self.tables)}." if self.tables else ""
        return f"{self.layout}{details}.{also}{left}"
