"""Shops for which there is no schedule, refused before any search."""

from collections import defaultdict
from collections.abc import Callable
from itertools import pairwise

from orthoshop_core.errors import InputError
from orthoshop_core.phrases import quote
from orthoshop_solver.shops.calendar import NEVER
from orthoshop_solver.shops.network import Network, network_of
from orthoshop_solver.shops.rules import FIRST
from orthoshop_solver.shops.shop import Shop
from orthoshop_solver.shops.wording import describe, when

# A search has a matrix of changeovers for each machine.
MAX_FAMILY_PAIRS = 25_000_000

_MOST_NAMED = 8


def check_possible(shop: Shop, source: str, place: Callable[[int], str]) -> None:
    """`place` says where in the source an operation stands."""

    def named(operation: int) -> str:
        return f"{describe(shop, operation)} ({place(operation)})"

    network = network_of(shop)
    fault = (
        _too_large(shop)
        or _cycle(network, named)
        or _missed_start(shop, network, named)
        or _clash(shop, named)
    )
    if fault:
        raise InputError(f"{source}: {fault}")


def _too_large(shop: Shop) -> str | None:
    """Whether even the worst schedule ends within what a kernel can count."""
    rules, calendars = shop.rules, shop.rules.calendars.values()
    changeover = max((max(each.ticks.values(), default=0) for each in rules.changeovers), default=0)
    work = sum(shop.choice_ticks.tolist()) + changeover * shop.operations
    weekly = [(work // x.weekly_work + shop.operations) * x.week for x in calendars if x.week]
    events = [0, *rules.release.values(), *rules.fixed.values()]
    events += [end for each in calendars for _, end in each.downtime]
    if max(map(abs, events)) + max([work, *weekly]) + sum(rules.wait.values()) >= NEVER // 4:
        return "the times are too large to count exactly. Use a larger unit or fewer decimals."
    if max(rules.weight.values(), default=0) >= NEVER:
        return "the weights are too large to count exactly."
    families: dict[int, set[int]] = defaultdict(set)
    for machine, family in zip(shop.choice_machine.tolist(), rules.family, strict=False):
        families[machine].add(family)
    changing = frozenset().union(*(each.machines for each in rules.changeovers))
    if sum(len(families[machine]) ** 2 for machine in changing) > MAX_FAMILY_PAIRS:
        return (
            f"the machines have more than {MAX_FAMILY_PAIRS:,} pairs of families to change "
            'between, which is the limit. Group the jobs in a column "family".'
        )
    return None


def _cycle(network: Network, named: Callable[[int], str]) -> str | None:
    if not (cycle := network.cycle()):
        return None
    if len(cycle) == 1:
        return f"{named(cycle[0])} waits for itself."
    steps = [*map(named, cycle[:_MOST_NAMED]), *["more steps"] * (len(cycle) > _MOST_NAMED)]
    return (
        f"these steps wait for each other, so none can start: {steps[0]} comes after "
        f"{', which comes after '.join(steps[1:])}, which comes after the first."
    )


def _missed_start(shop: Shop, network: Network, named: Callable[[int], str]) -> str | None:
    rules = shop.rules
    for operation in (each for each in network.order if each in rules.fixed):
        start, machine = rules.fixed[operation], shop.choice_machine[shop.choice_start[operation]]
        fixed = f"{named(operation)} is fixed at {when(shop, start)}"
        if rules.calendar(machine).start(start) != start:
            return f"{fixed}, when machine {quote(shop.machine_labels[machine])} does not work."
        if (release := rules.release.get(network.job_of[operation], start)) > start:
            return f"{fixed}, but its job is only released at {when(shop, release)}."
        for earlier in network.before[operation]:
            if (freed := network.earliest.freed[earlier]) > start:
                return (
                    f"{fixed}, but it must wait for {named(earlier)} until {when(shop, freed)} "
                    'at least. If that step is finished, say so in a column "status".'
                )
    return None


def _clash(shop: Shop, named: Callable[[int], str]) -> str | None:
    rules = shop.rules
    on_machine = defaultdict(list)
    for operation, start in rules.fixed.items():
        choice = int(shop.choice_start[operation])
        machine = int(shop.choice_machine[choice])
        begin = rules.calendar(machine).work_at(start)
        on_machine[machine].append((begin, begin + int(shop.choice_ticks[choice]), operation))
    for machine, spans in on_machine.items():
        name, idle = quote(shop.machine_labels[machine]), rules.calendar(machine).work_at(0)
        for (_, free, earlier), (begin, _, later) in pairwise([(0, idle, FIRST), *sorted(spans)]):
            fixed = f"{named(later)} is fixed at {when(shop, rules.fixed[later])} on machine {name}"
            if earlier != FIRST and begin < free:
                return f"{fixed}, before {named(earlier)}, which is fixed there too, has ended."
            if _lacks_changeover(shop, machine, earlier, later, begin - free):
                after = "" if earlier == FIRST else f" after {named(earlier)}"
                return f"{fixed}, which leaves no time for its changeover{after}."
    return None


def _lacks_changeover(shop: Shop, machine: int, earlier: int, later: int, gap: int) -> bool:
    """Other work in between may shorten a changeover."""
    rules = shop.rules
    if not rules.changeovers or rules.is_running(later):
        return False
    before = FIRST if earlier == FIRST else rules.family[shop.choice_start[earlier]]
    after = rules.family[shop.choice_start[later]]
    if rules.changeover(machine, before, after) <= gap:
        return False
    own = {shop.choice_start[each] for each in rules.fixed}
    others = [x for x in (shop.choice_machine == machine).nonzero()[0].tolist() if x not in own]
    into = [
        rules.changeover(machine, before, rules.family[x]) + shop.choice_ticks[x] for x in others
    ]
    out_of = [rules.changeover(machine, rules.family[x], after) for x in others]
    return not others or min(into) + min(out_of) > gap
