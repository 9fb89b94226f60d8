"""Which trials of an earlier comparison a new one can take over."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from orthoshop_analysis.reports import counted
from orthoshop_core.errors import InputError
from orthoshop_orchestrator.database.store import Copies
from orthoshop_orchestrator.results.stored import Source, load_notes, load_plan
from orthoshop_orchestrator.studies.planning import Plan
from orthoshop_orchestrator.studies.trials import Run
from orthoshop_solver.search import Stop
from orthoshop_solver.shops import essence

_Row = dict[str, Any]


@dataclass(frozen=True)
class Reuse:
    copies: Copies
    # A sentence for each solver.
    remarks: list[str]


def plan_reuse(source: Source, study: int, plan: Plan, fingerprints: Mapping[str, str]) -> Reuse:
    if not plan.definition.solvers:
        raise InputError("--reuse is for a study with [solvers].")
    earlier = load_plan(source, study)
    if not earlier.definition.solvers:
        raise InputError(f"--reuse: study {study} is not a comparison of [solvers].")
    theirs = load_notes(source, study)["fingerprints"]
    twins = _twins(fingerprints, theirs)
    finished = _finished_trials(source, study, earlier)
    same = _same_instances(plan, earlier)
    labels, pairs = plan.instance_labels, []
    taken: dict[str, list[_Row]] = defaultdict(list)
    for trial in plan.layout.trials(plan.runs):
        name, label = _name(trial.run), labels[trial.instance - 1]
        if label in same and (row := finished[twins.get(name)].get((label, trial.seed))):
            pairs.append((row["trial"], trial))
            taken[name].append(row)

    def remark(name: str) -> str:
        if rows := taken[name]:
            failed = sum(row["failure"] is not None for row in rows)
            whose = f" of {twins[name]}" if twins[name] != name else ""
            among = f", of which {failed:,} failed" if failed else ""
            return f"{name} reuses {counted(len(rows), 'trial')}{whose} from study {study}{among}."
        if name not in twins:
            why = "its definition or its program has changed" if name in theirs else "it is new"
        elif not finished[twins[name]]:
            why = f"it has no result in study {study}"
        else:
            why = _what_changed(plan, earlier)
        return f"{name} reuses nothing: {why}."

    rows = [row for each in taken.values() for row in each]
    failed = sum(row["failure"] is not None for row in rows)
    copies = Copies(study, pairs, failed, missed=sum(row["reached"] is False for row in rows))
    return Reuse(copies, list(map(remark, fingerprints)))


def _twins(ours: Mapping[str, str], theirs: Mapping[str, str]) -> dict[str, str]:
    """The earlier name of each unchanged solver. No two solvers get the same trials."""
    twins = {name: name for name in ours if theirs.get(name) == ours[name]}
    for name in [name for name in ours if name not in twins]:
        free = (old for old in theirs if theirs[old] == ours[name] and old not in twins.values())
        if (old := next(free, None)) is not None:
            twins[name] = old
    return twins


def _finished_trials(
    source: Source, study: int, plan: Plan
) -> dict[str | None, dict[tuple[str, int], _Row]]:
    """By solver, instance and seed.

    Running only the failures again would flatter a solver that fails by chance. But one with no
    result at all was set up wrongly, and an "error" is the engine's.
    """
    columns = ["trial", "run", "instance", "seed", "failure", "reached"]
    rows = source.query("trials", study=study).select(columns).to_pylist()
    working = {row["run"] for row in rows if row["failure"] is None}
    finished: dict[str | None, dict[tuple[str, int], _Row]] = defaultdict(dict)
    for row in rows:
        if row["run"] in working and row["failure"] != "error":
            finished[_name(plan.runs[row["run"] - 1])][row["instance"], row["seed"]] = row
    return finished


def _same_instances(plan: Plan, earlier: Plan) -> set[str]:
    """Those with the same name, the same shop and the same budget."""

    def described(each: Plan) -> dict[str, tuple[object, Stop, object]]:
        shops = [instance.shop for instance in each.shops.values()]
        return {
            label: (essence(shop), stop, _allowance(each))
            for label, shop, stop in zip(each.instance_labels, shops, each.stops, strict=True)
        }

    before = described(earlier)
    return {label for label, now in described(plan).items() if before.get(label) == now}


def _allowance(plan: Plan) -> tuple[int | None, float]:
    return plan.definition.cores, plan.definition.stop.seconds_of_grace


def _what_changed(plan: Plan, earlier: Plan) -> str:
    now, before = plan.definition, earlier.definition
    if now.stop != before.stop:
        return "the budget has changed"
    if now.cores != before.cores:
        return "the cores have changed"
    return "the seed has changed" if now.seed != before.seed else "the instances have changed"


def _name(run: Run) -> str:
    return str(run.settings["solver"])
