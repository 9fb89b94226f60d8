"""Which trials of an earlier study a new one can take over."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from orthoshop_analysis.reports import counted
from orthoshop_core.errors import InputError
from orthoshop_orchestrator.database.store import Copies
from orthoshop_orchestrator.results.stored import Source, load_notes, load_plan
from orthoshop_orchestrator.running.versions import label_of
from orthoshop_orchestrator.studies.planning import Plan

_Row = dict[str, Any]
_Notes = Mapping[str, Any]


@dataclass(frozen=True)
class Reuse:
    copies: Copies
    # A sentence for each solver.
    remarks: list[str]


def plan_reuse(source: Source, study: int, plan: Plan, notes: _Notes) -> Reuse:
    """`notes` are those of the new study."""
    earlier, their_notes = load_plan(source, study), load_notes(source, study)
    if bool(earlier.definition.budget) != bool(plan.definition.budget):
        kind = "a tuning" if earlier.definition.budget else "no tuning"
        raise InputError(f"--reuse: study {study} is {kind}, unlike this one.")
    ours, theirs = notes["fingerprints"], their_notes.get("fingerprints", {})
    twins = _twins(ours, theirs)
    finished = _finished_trials(source, study, earlier)
    before = _described(earlier, their_notes)
    same = {label for label, now in _described(plan, notes).items() if before.get(label) == now}
    # Unless runs share their seeds, one that has moved in the design keeps those that it had.
    own_seeds = not (plan.layout.shared_seeds or earlier.layout.shared_seeds)
    any_seed = own_seeds and plan.definition.seed == earlier.definition.seed
    labels, pairs = plan.problem.labels, []
    taken: dict[str, list[_Row]] = defaultdict(list)
    for trial in plan.layout.trials(plan.runs):
        run, label = label_of(plan, trial.run), labels[trial.instance - 1]
        row = finished[twins.get(run)].get((label, trial.replicate))
        if label in same and row and (any_seed or row["seed"] == trial.seed):
            pairs.append((row["trial"], trial))
            taken[plan.solver(trial.run).name].append(row)

    def remark(name: str) -> str:
        runs = [name] if name else list(ours)
        subject, matched = name or "The study", [twins[run] for run in runs if run in twins]
        if rows := taken[name]:
            failed = sum(row["failure"] is not None for row in rows)
            whose = f" of {twins[name]}" if name and twins[name] != name else ""
            among = f", of which {failed:,} failed" if failed else ""
            trials = counted(len(rows), "trial")
            return f"{subject} reuses {trials}{whose} from study {study}{among}."
        if not matched:
            is_new = name and name not in theirs
            parts = ", its program or the checker" if plan.definition.checker else " or its program"
            why = "it is new" if is_new else f"its definition{parts} has changed"
        elif not any(finished[twin] for twin in matched):
            why = f"it has no result in study {study}"
        else:
            why = _what_changed(plan, earlier)
        return f"{subject} reuses nothing: {why}."

    rows = [row for each in taken.values() for row in each]
    failed = sum(row["failure"] is not None for row in rows)
    copies = Copies(study, pairs, failed, missed=sum(row["reached"] is False for row in rows))
    names = list(plan.definition.solvers) or [""]
    return Reuse(copies, list(map(remark, names)) if plan.runs else [])


def _twins(ours: Mapping[str, str], theirs: Mapping[str, str]) -> dict[str, str]:
    """The earlier label of each unchanged run. No two runs get the same trials."""
    twins = {label: label for label in ours if theirs.get(label) == ours[label]}
    free = defaultdict(list)
    for label, digest in theirs.items():
        if label not in twins:
            free[digest].append(label)
    return twins | {x: free[ours[x]].pop(0) for x in ours if x not in twins and free[ours[x]]}


def _finished_trials(
    source: Source, study: int, plan: Plan
) -> dict[str | None, dict[tuple[str, int], _Row]]:
    """By run, instance and replicate.

    Running only the failures again would flatter a solver that fails by chance. But one with no
    result at all was set up wrongly, and an "error" is the engine's.
    """
    columns = ["trial", "run", "instance", "replicate", "seed", "failure", "reached", "disturbed"]
    rows = source.query("trials", study=study).select(columns).to_pylist()
    runs = {run.number: (label_of(plan, run), plan.solver(run).name) for run in plan.design_runs}
    rows = [row for row in rows if row["run"] in runs and not row["disturbed"]]
    working = {runs[row["run"]][1] for row in rows if row["failure"] is None}
    finished: dict[str | None, dict[tuple[str, int], _Row]] = defaultdict(dict)
    for row in rows:
        label, solver = runs[row["run"]]
        if solver in working and row["failure"] != "error":
            finished[label][row["instance"], row["replicate"]] = row
    return finished


def _described(plan: Plan, notes: _Notes) -> dict[str, object]:
    """For each instance, what it is and under which conditions it is run."""
    problem, digests, conditions = plan.problem, notes.get("inputs", {}), _conditions(plan)
    return {
        label: (problem.identity(index), digests.get(label), problem.target(index), conditions)
        for index, label in enumerate(problem.labels)
    }


def _conditions(plan: Plan) -> dict[str, object]:
    definition, stop = plan.definition, plan.definition.stop
    return {
        "the budget has": (
            stop.seconds,
            stop.evaluations,
            stop.seconds_of_grace,
            stop.memory_bytes,
        ),
        "the cores have": definition.cores,
        # These decide when a trial is stopped, and what it must print.
        "the response has": (
            definition.aim,
            definition.measures_run_times,
            definition.needs_result,
        ),
        "the goal has": definition.goal,
    }


def _what_changed(plan: Plan, earlier: Plan) -> str:
    now, before = (
        _conditions(each) | {"the target has": x.stop.target, "the seed has": x.seed}
        for each in (plan, earlier)
        for x in [each.definition]
    )
    return next((x for x in now if now[x] != before[x]), "the instances have") + " changed"
