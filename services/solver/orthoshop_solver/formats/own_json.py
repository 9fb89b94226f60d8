"""Orthoshop's own JSON, which loses nothing. Databases hold it, so no version ever changes.

Version 2 adds the rules of a real shop, and is written only for a shop that has some.
"""

import json
from typing import Any

from orthoshop_core.errors import InputError
from orthoshop_core.phrases import quote
from orthoshop_core.tables import Label
from orthoshop_solver.formats.limits import MAX_DECIMALS, check_operations
from orthoshop_solver.shops.rules import Rules
from orthoshop_solver.shops.shop import MAX_TOTAL_TICKS, Shop

FORMAT = "orthoshop"
_PLAIN, _WITH_RULES = 1, 2


def has_rules(shop: Shop) -> bool:
    return shop.rules != Rules() or shop.parts > 1 or shop.objective != "makespan"


def write_own(shop: Shop) -> bytes:
    jobs = []
    for job, route in enumerate(shop.routes()):
        entry: dict[str, object] = {"name": shop.job_labels[job], "operations": route}
        if shop.operation_labels is not None:
            first = int(shop.job_start[job])
            entry["operation_names"] = shop.operation_labels[first : first + len(route)]
        jobs.append(json.dumps(entry, separators=(",", ":")))
    head: dict[str, object] = {
        "format": FORMAT,
        "version": _WITH_RULES if has_rules(shop) else _PLAIN,
        "name": shop.name,
        "decimals": shop.decimals,
        "machines": shop.machine_labels,
    }
    if has_rules(shop):
        from orthoshop_solver.formats.own_rules import write_rules

        head["rules"] = write_rules(shop)
    # ASCII with escapes passes through the tidying of spaces and encodings untouched.
    return (json.dumps(head)[:-1] + ', "jobs": [\n' + ",\n".join(jobs) + "\n]}\n").encode("ascii")


def read_own(document: dict[str, Any], filename: str) -> Shop:
    def require(holds: bool, where: str, what: str) -> None:
        if not holds:
            raise InputError(f"{filename}, {where}: expected {what}.")

    if document.get("version") not in (_PLAIN, _WITH_RULES):
        raise InputError(
            f"{filename}: version {quote(document.get('version'))} of the format is unknown. "
            "A newer Orthoshop may read it."
        )
    name, decimals = document.get("name"), document.get("decimals")
    machines: Any = document.get("machines")
    jobs: Any = document.get("jobs")
    require(isinstance(name, str) and _is_label(name), "name", "text")
    require(type(decimals) is int and 0 <= decimals <= MAX_DECIMALS, "decimals", "0 to 9")
    require(_are_labels(machines) and len(set(machines)) == len(machines), "machines", "names")
    require(_is_list(jobs), "jobs", "a list of jobs")

    total = choice_count = 0
    operation_labels: list[Label] = []
    for index, job in enumerate(jobs):
        where = f"jobs[{index}]"
        require(isinstance(job, dict) and _is_label(job.get("name")), where, "a job with a name")
        route = job.get("operations")
        require(_is_list(route) and all(map(_is_list, route)), where, "a list of operations")
        choice_count += sum(map(len, route))
        check_operations(choice_count, filename)
        for step, choices in enumerate(route):
            if not _are_choices(choices, len(machines)):
                what = "[machine position, ticks] pairs, not negative, with each machine once"
                require(False, f"{where}.operations[{step}]", what)
            total += sum(ticks for _, ticks in choices)
        if "operation_names" in jobs[0]:
            names = job.get("operation_names")
            require(_are_labels(names) and len(names) == len(route), where, "a name an operation")
            operation_labels += names
    require(total <= MAX_TOTAL_TICKS, "jobs", f"a total of at most {MAX_TOTAL_TICKS} ticks")

    plain = Shop.from_routes(str(name), [job["operations"] for job in jobs], len(machines))
    shop = Shop(
        name=plain.name,
        job_start=plain.job_start,
        choice_start=plain.choice_start,
        choice_machine=plain.choice_machine,
        choice_ticks=plain.choice_ticks,
        job_labels=tuple(job["name"] for job in jobs),
        machine_labels=tuple(machines),
        operation_labels=tuple(operation_labels) or None,
        decimals=document["decimals"],
    )
    if document["version"] == _PLAIN:
        return shop
    from orthoshop_solver.formats.own_rules import read_rules

    return read_rules(shop, document.get("rules"), filename)


def _is_list(value: object) -> bool:
    return isinstance(value, list) and len(value) > 0


def _is_label(value: object) -> bool:
    if isinstance(value, str):
        return not any("\ud800" <= character <= "\udfff" for character in value)
    return type(value) is int


def _are_labels(value: Any) -> bool:
    return _is_list(value) and all(map(_is_label, value))


def _are_choices(choices: list[Any], machines: int) -> bool:
    for choice in choices:
        match choice:
            case [int(machine), int(ticks)] if 0 <= machine < machines and ticks >= 0:
                continue
        return False
    return len(choices) == 1 or len({machine for machine, _ in choices}) == len(choices)
