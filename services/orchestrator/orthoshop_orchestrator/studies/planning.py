"""From a definition to the runs that a study will make."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from hashlib import sha256
from typing import NamedTuple

from orthoshop_analysis.design import Design, Level, parse_interactions
from orthoshop_analysis.design import plan as plan_array
from orthoshop_core.errors import InputError, located
from orthoshop_orchestrator.limits import MAX_TRIALS
from orthoshop_orchestrator.problems.files import Files
from orthoshop_orchestrator.problems.job_shop import JobShop, Shops, write_sent
from orthoshop_orchestrator.problems.problem import Problem
from orthoshop_orchestrator.studies.checks import check_runnable
from orthoshop_orchestrator.studies.definition import Definition
from orthoshop_orchestrator.studies.labels import Labels
from orthoshop_orchestrator.studies.trials import Layout, Run, SideBySide
from orthoshop_orchestrator.studies.tuning import check_tuning
from orthoshop_orchestrator.targets.command import Command

# Other people's programs take an int32. A spreadsheet keeps 15 digits.
_PROGRAM_SEED_BITS, _SEED_BITS = 31, 48


class Solver(NamedTuple):
    """What the trials of a run call: an algorithm or a command. Only compared ones have a name."""

    name: str
    algorithm: str | None
    command: Command | None
    settings: dict[str, Level]


@dataclass(frozen=True)
class Plan:
    """All that is needed to run a study. `shops` is empty for any other problem.

    In a round of a tuning, a program is told the numbers that its runs and instances have in the
    whole tuning.
    """

    definition: Definition
    shops: Shops
    runs: list[Run]
    run_numbers: Sequence[int] = ()
    instance_numbers: Sequence[int] = ()

    @cached_property
    def problem(self) -> Problem:
        study = self.definition
        if study.on_shops:
            shops = {name: self.shops[name] for name in study.all_instances}
            return JobShop(shops, study.aim, study.stop, study.paths, study.reading)
        # A command without instances has one, with no name.
        names, folder = study.all_instances or [""], study.folder_of_instances
        return Files(names, study.best_known, study.stop, study.paths, folder, study.aim)

    @property
    def layout(self) -> Layout:
        definition = self.definition
        if definition.solvers:
            labels = self.problem.labels
            return SideBySide(
                definition.seed,
                len(labels),
                definition.replicates,
                True,
                _PROGRAM_SEED_BITS,
                labels,
            )
        return Layout(
            seed=definition.seed,
            instances=len(definition.instances) or 1,
            replicates=definition.replicates,
            shared_seeds=definition.design.shared_seeds,
            seed_bits=_PROGRAM_SEED_BITS if definition.command else _SEED_BITS,
        )

    @property
    def design_runs(self) -> list[Run]:
        return [run for run in self.runs if run.role == "design"]

    @property
    def planned(self) -> int:
        return self.definition.budget or len(self.design_runs) * self.layout.trials_per_run

    def solver(self, run: Run) -> Solver:
        definition = self.definition
        if table := definition.solvers.get(name := str(run.settings.get("solver"))):
            return Solver(name, table.algorithm, table.command, table.settings)
        return Solver("", definition.algorithm, definition.command, definition.fixed | run.settings)

    def fingerprint(self) -> str:
        digest = sha256(self.definition.model_dump_json(exclude_defaults=True).encode())
        for sent in map(write_sent, self.shops.values()):
            digest.update(sent["content"] + repr(sent["best_known"]).encode())
        return digest.hexdigest()


def make_plan(definition: Definition, shops: Shops) -> Plan:
    """The plan of a new study, or InputError if there is any reason that it could not run."""
    check_runnable(definition, shops)
    rows, conditions = _rows(definition), outer_array(definition)
    trials = len(conditions) * (len(definition.instances) or 1) * definition.replicates
    if len(rows) * trials > MAX_TRIALS:
        raise InputError(
            f"runs × instances × replicates is {len(rows) * trials:,} trials, and a study may have "
            f"{MAX_TRIALS:,}. Use fewer replicates."
        )
    if definition.goal == "nominal" and trials == 1:
        raise InputError('goal = "nominal" needs a spread. Add replicates, or a [noise] table.')
    rows = [row | condition for row in rows for condition in conditions]
    cores = (definition.cores or 1) if definition.solvers else definition.cores
    objective = definition.aim if definition.on_shops and definition.aim != "makespan" else None
    return Plan(
        definition.model_copy(
            update={"response": definition.measured, "cores": cores, "objective": objective}
        ),
        {name: shops[name] for name in definition.all_instances if definition.on_shops},
        [Run(number, "design", row) for number, row in enumerate(rows, start=1)],
    )


def check_trials(plan: Plan) -> None:
    """Refuse a plan whose targets are unknown, or whose built-in algorithms could not run."""
    definition, problem = plan.definition, plan.problem
    for index in range(len(problem.names)):
        problem.target(index)
    # A tuning has no runs yet, and its fixed settings stand for them.
    for run in plan.runs or [Run(1, "design", {})]:
        if (solver := plan.solver(run)).algorithm is not None:
            with located(f"[solvers.{solver.name}]" if solver.name else ""):
                problem.check_algorithm(solver.algorithm, solver.settings, definition.cores)


def plan_design(definition: Definition) -> Design:
    if definition.needs_tuning:
        raise InputError(
            "ranges, conditions, forbidden combinations and a budget are for `orthoshop tune`. "
            "To run one array, give each factor a list of levels."
        )
    if not definition.factors:
        raise InputError("there are no [factors]. List the settings to vary, with their levels.")
    choices = definition.design
    levels = Labels(definition).of_lists(definition.levels)
    return plan_array(levels, definition.interactions, array=choices.array, columns=choices.columns)


def outer_array(definition: Definition) -> list[dict[str, Level]]:
    """The conditions under which each run is made. Without noise factors, there is one."""
    labels = Labels(definition)
    with located("[noise]"):
        runs = plan_array(labels.of_lists(definition.noise)).runs if definition.noise else [{}]
    return list(map(labels.undone, runs))


def _rows(definition: Definition) -> list[dict[str, Level]]:
    if definition.solvers:
        return [{"solver": name} for name in definition.solvers]
    if definition.design.runs:
        return _given_runs(definition)
    if definition.budget:
        check_tuning(definition)
        return []  # Its rounds have them.
    return list(map(Labels(definition).undone, plan_design(definition).runs))


def _given_runs(definition: Definition) -> list[dict[str, Level]]:
    choices, levels = definition.design, definition.levels
    if choices.array or choices.columns or definition.needs_tuning:
        raise InputError("[design] runs cannot go with an array, columns, ranges or a tuning.")
    parse_interactions(definition.interactions, list(levels))
    for number, run in enumerate(choices.runs, start=1):
        for name in levels:
            if run.get(name) not in levels[name]:
                raise InputError(
                    f'[design] runs, item {number}: "{name}" must have one of its levels.'
                )
    return choices.runs
