"""The rules of a real shop in Orthoshop's own JSON. Kernels trust them, so all is checked."""

from dataclasses import replace
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, NaiveDatetime, ValidationError

from orthoshop_core.errors import InputError
from orthoshop_core.tables import UNIT_SECONDS
from orthoshop_solver.shops.calendar import NEVER, Calendar
from orthoshop_solver.shops.impossible import check_possible
from orthoshop_solver.shops.objectives import with_objective
from orthoshop_solver.shops.reading import Reading
from orthoshop_solver.shops.rules import ANY, Changeovers, Rules
from orthoshop_solver.shops.shop import Shop

_Count = Annotated[int, Field(ge=0, lt=NEVER)]
_Ticks = Annotated[int, Field(gt=-NEVER, lt=NEVER)]
_Family = Annotated[int, Field(ge=ANY, lt=NEVER)]
_Scale = Annotated[int, Field(ge=1, lt=NEVER)]
_MOST_SPANS = 1_000_000


class _Table(BaseModel):
    model_config = ConfigDict(extra="forbid")


class _Changeovers(_Table):
    machines: list[_Count]
    ticks: list[tuple[_Family, _Family, _Count]]


class _Calendar(_Table):
    machines: list[_Count]
    shifts: list[tuple[_Count, _Count]] = []
    week: _Count = 0
    downtime: list[tuple[_Ticks, _Ticks]] = []


class _Rules(_Table):
    objective: str = "makespan"
    unit: Literal["s", "min", "h", "d"] | None = None
    parts: _Scale = 1
    origin: NaiveDatetime | None = None
    release: dict[_Count, _Ticks] = {}
    due: dict[_Count, int] = {}
    weight: dict[_Count, _Count] = {}
    weight_scale: _Scale = 1
    after: dict[_Count, tuple[_Count, ...]] = {}
    fixed: dict[_Count, _Ticks] = {}
    wait: dict[_Count, _Count] = {}
    family: tuple[_Count, ...] = ()
    changeovers: list[_Changeovers] = []
    calendars: list[_Calendar] = []
    job_numbers: tuple[_Count, ...] = ()
    step_numbers: tuple[_Count, ...] = ()


_AS_THEY_ARE = [name for name in vars(Rules()) if name not in ("changeovers", "calendars")]


def write_rules(shop: Shop) -> dict[str, Any]:
    rules = shop.rules
    sharing: dict[Calendar, list[int]] = {}
    for machine, calendar in rules.calendars.items():
        sharing.setdefault(calendar, []).append(machine)
    keys = {name: getattr(rules, name) for name in _AS_THEY_ARE} | {
        "objective": shop.objective,
        "unit": shop.reading.unit,
        "parts": shop.parts,
        "changeovers": [
            {"machines": sorted(machines), "ticks": [(*pair, x) for pair, x in ticks.items()]}
            for machines, ticks in rules.changeovers
        ],
        "calendars": [
            {"machines": machines, "shifts": own.shifts, "week": own.week, "downtime": own.downtime}
            for own, machines in sharing.items()
        ],
    }
    return _Rules.model_validate(keys).model_dump(mode="json", exclude_defaults=True)


def read_rules(shop: Shop, keys: object, filename: str) -> Shop:
    try:
        given = _Rules.model_validate(keys)
    except ValidationError as error:
        fault = error.errors()[0]
        place = ".".join(map(str, ["rules", *fault["loc"]]))
        raise InputError(f"{filename}, {place}: {fault['msg']}.") from None
    since = min([0, *given.fixed.values()])
    if part := _misfit(shop, given, since):
        raise InputError(f"{filename}, rules.{part}: this does not fit the jobs and machines.")
    calendars = [
        Calendar(tuple(x.shifts), x.week, tuple(x.downtime), since) for x in given.calendars
    ]
    rules = Rules(
        **{name: getattr(given, name) for name in _AS_THEY_ARE},
        changeovers=tuple(
            Changeovers(frozenset(each.machines), {(a, b): time for a, b, time in each.ticks})
            for each in given.changeovers
        ),
        calendars={
            machine: calendar
            for each, calendar in zip(given.calendars, calendars, strict=True)
            for machine in each.machines
            if calendar.has_breaks
        },
    )
    shop = replace(shop, rules=rules, parts=given.parts, reading=Reading(unit=given.unit))
    check_possible(shop, filename, lambda operation: f"operation {operation}")
    return with_objective(shop, given.objective)


def _misfit(shop: Shop, given: _Rules, since: int) -> str | None:
    choices = np.diff(shop.choice_start)

    def is_calendar(own: _Calendar) -> bool:
        last = max([0, *(end for _, end in own.downtime)])
        spans = len(own.shifts) * ((last - since) // (own.week or 1))
        is_weekly = all(a < b <= own.week for a, b in own.shifts) and spans <= _MOST_SPANS
        return (
            is_weekly and bool(own.shifts) == bool(own.week) and all(a < b for a, b in own.downtime)
        )

    machines = [at for each in given.changeovers for at in each.machines]
    machines += [at for each in given.calendars for at in each.machines]
    fits = {
        "due, release or weight": all(
            x < shop.jobs for x in {*given.due, *given.release, *given.weight}
        ),
        "after": all(
            max([at, *x]) < shop.operations and len(set(x)) == len(x)
            for at, x in given.after.items()
        ),
        "fixed": all(at < shop.operations and choices[at] == 1 for at in given.fixed),
        "wait": all(at < choices.sum() for at in given.wait),
        "family": len(given.family) == choices.sum() * bool(given.changeovers),
        "changeovers": all(b != -1 for each in given.changeovers for _, b, _ in each.ticks),
        "machines": all(at < shop.machines for at in machines),
        "calendars": all(map(is_calendar, given.calendars)),
        "origin": given.origin is None or given.unit in UNIT_SECONDS,
        "step_numbers": (len(given.job_numbers), len(given.step_numbers))
        in ((0, 0), (shop.jobs, shop.operations)),
    }
    return next((part for part, holds in fits.items() if not holds), None)
