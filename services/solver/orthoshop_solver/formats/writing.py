"""Shops as files. What is written reads back with the same routes and durations."""

import json
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from pathlib import PurePath

from orthoshop_core.errors import FormatNeeded, InputError
from orthoshop_core.phrases import quote, suggestion
from orthoshop_core.tables import Label, write_csv
from orthoshop_solver.formats.durations import format_ticks
from orthoshop_solver.formats.limits import MAX_DECIMALS
from orthoshop_solver.formats.own_json import write_own
from orthoshop_solver.formats.reading import read_shop
from orthoshop_solver.formats.tables.operation_rows import is_one_name
from orthoshop_solver.shops.shop import Shop

LAYOUTS = ("standard", "flexible", "taillard", "csv", "json")
_BY_SUFFIX = {".csv": "csv", ".json": "json", ".fjs": "flexible"}
_HEADER = ("job", "step", "machine", "duration")


def write_shop(shop: Shop, layout: str) -> bytes:
    if layout == "json":
        return write_own(shop)
    if layout == "csv":
        return write_csv(_table(shop))
    if layout not in _TEXT_WRITERS:
        raise InputError(f"Unknown layout {quote(layout)}. {suggestion(layout, LAYOUTS)}")
    if shop.flexible and layout != "flexible":
        raise InputError(
            f"{shop.name}: the {layout} layout cannot hold alternative machines. "
            "Choose flexible, csv or json."
        )
    content = "".join(" ".join(map(str, line)) + "\n" for line in _TEXT_WRITERS[layout](shop))
    try:
        read_shop(content.encode(), shop.name)
    except FormatNeeded:
        # Many other programs choke on comments, so only a file with two readings gets one.
        content = f"# layout: {layout}\n{content}"
    return content.encode()


def layout_for(filename: str, shop: Shop) -> str:
    """The layout that a file's name suggests."""
    refuse_workbook_name(filename)
    plain = "flexible" if shop.flexible else "standard"
    return _BY_SUFFIX.get(PurePath(filename).suffix.lower(), plain)


def refuse_workbook_name(filename: str) -> None:
    if PurePath(filename).suffix.lower() in (".xlsx", ".xls", ".ods"):
        raise InputError(
            f"{filename}: this is not written as a workbook. Spreadsheets open a .csv file."
        )


def losses(shop: Shop, layout: str) -> str | None:
    """What a layout cannot hold of this shop."""
    if layout != "json" and (
        rules := [*shop.rules.constraints, *["due dates"] * bool(shop.rules.due)]
    ):
        return f"the {', '.join(rules)}"
    if layout == "csv" and len(set(shop.choice_machine.tolist())) < shop.machines:
        return "the machines that no operation uses"
    named = any(isinstance(name, str) for name in (*shop.job_labels, *shop.machine_labels))
    return "the names of jobs and machines" if named and layout in _TEXT_WRITERS else None


def _text(shop: Shop, ticks: int) -> str:
    if shop.parts > 1:
        return format_ticks(round(Fraction(ticks * 10**MAX_DECIMALS, shop.scale)), MAX_DECIMALS)
    return format_ticks(ticks, shop.decimals)


def _table(shop: Shop) -> Iterator[tuple[Label, ...]]:
    machines = [
        name if is_one_name(str(name)) else json.dumps([name], ensure_ascii=False)
        for name in shop.machine_labels
    ]
    names = iter(shop.operation_labels or ())
    yield (*_HEADER, "operation") if shop.operation_labels else _HEADER
    for job, route in zip(shop.job_labels, shop.routes(), strict=True):
        for step, choices in enumerate(route, 1):
            name = (next(names),) if shop.operation_labels else ()
            for machine, ticks in choices:
                duration = _text(shop, ticks)
                yield (job, step, machines[machine], duration, *name)


def _standard(shop: Shop) -> Iterator[Sequence[Label]]:
    yield [shop.jobs, shop.machines]
    for route in shop.routes():
        yield [word for ((machine, ticks),) in route for word in (machine, _text(shop, ticks))]


def _flexible(shop: Shop) -> Iterator[Sequence[Label]]:
    yield [shop.jobs, shop.machines, f"{len(shop.choice_machine) / shop.operations:.3g}"]
    for route in shop.routes():
        line: list[Label] = [len(route)]
        for choices in route:
            line.append(len(choices))
            for machine, ticks in choices:
                line += [machine + 1, _text(shop, ticks)]
        yield line


def _taillard(shop: Shop) -> Iterator[Sequence[Label]]:
    routes = shop.routes()
    if any(len(route) != shop.machines for route in routes):
        raise InputError(
            f"{shop.name}: in the taillard layout each job has as many operations as there are "
            "machines. Choose standard, csv or json."
        )
    yield [shop.jobs, shop.machines]
    yield ["Times"]
    yield from ([_text(shop, ticks) for ((_, ticks),) in route] for route in routes)
    yield ["Machines"]
    yield from ([machine + 1 for ((machine, _),) in route] for route in routes)


_TEXT_WRITERS: dict[str, Callable[[Shop], Iterator[Sequence[Label]]]] = {
    "standard": _standard,
    "flexible": _flexible,
    "taillard": _taillard,
}
