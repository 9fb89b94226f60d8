"""From a definition to the runs that a study will make."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from hashlib import sha256

from orthoshop_analysis.design import Design, Level, parse_interactions
from orthoshop_analysis.design import plan as plan_array
from orthoshop_core.errors import InputError, located
from orthoshop_orchestrator.limits import MAX_TRIALS
from orthoshop_orchestrator.studies.checks import check_runnable, stop_for
from orthoshop_orchestrator.studies.definition import Definition, SolverTable
from orthoshop_orchestrator.studies.labels import Labels
from orthoshop_orchestrator.studies.trials import Layout, Run, SideBySide
from orthoshop_orchestrator.studies.tuning import check_tuning
from orthoshop_solver.formats import write_shop
from orthoshop_solver.instances import Instance
from orthoshop_solver.search import Parameters, Search, Stop, make_parameters
from orthoshop_solver.shops import with_objective

# Other people's programs take an int32. A spreadsheet keeps 15 digits.
_PROGRAM_SEED_BITS, _SEED_BITS = 31, 48


@dataclass(frozen=True)
class Plan:
    """All that is needed to run a study. `shops` is empty for a command.

    In a round of a tuning, a program is told the numbers that its runs and instances have in the
    whole tuning.
    """

    definition: Definition
    shops: Mapping[str, Instance]
    runs: list[Run]
    run_numbers: Sequence[int] = ()
    instance_numbers: Sequence[int] = ()

    @property
    def instance_names(self) -> list[str]:
        """By position. A command without instances has one, with no name."""
        return self.definition.all_instances or [""]

    @property
    def instance_labels(self) -> list[str]:
        """What results call the instances: the shops' own names, unless two share one."""
        own = [instance.shop.name for instance in self.shops.values()]
        return own if len(set(own)) == len(self.instance_names) else self.instance_names

    @property
    def layout(self) -> Layout:
        definition = self.definition
        if definition.solvers:
            labels = self.instance_labels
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

    @property
    def stops(self) -> list[Stop]:
        """When a search ends, for each shop."""
        table = self.definition.stop
        return [stop_for(table, name, each.best_known) for name, each in self.shops.items()]

    def parameters(self, run: Run) -> Parameters:
        """Those of a built-in algorithm."""
        definition, solver = self.definition, self.solver(run)
        algorithm = (solver or definition).algorithm
        settings = solver.settings if solver else definition.fixed | run.settings
        # As in `solve`, a search against the clock has an island for each of its cores.
        if algorithm == "memetic" and definition.cores and definition.stop.evaluations is None:
            settings = {"islands": definition.cores} | settings
        return make_parameters(str(algorithm), settings)

    def solver(self, run: Run) -> SolverTable | None:
        """In a comparison, the solver that a run stands for."""
        return self.definition.solvers.get(str(run.settings.get("solver")))

    def fingerprint(self) -> str:
        digest = sha256(self.definition.model_dump_json(exclude_defaults=True).encode())
        for instance in self.shops.values():
            digest.update(write_shop(instance.shop, "json") + repr(instance.best_known).encode())
        return digest.hexdigest()


def make_plan(definition: Definition, shops: Mapping[str, Instance]) -> Plan:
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
    objective = None if definition.aim == "makespan" else definition.aim
    return Plan(
        definition.model_copy(
            update={"response": definition.measured, "cores": cores, "objective": objective}
        ),
        {}
        if definition.command
        else {name: _aimed(shops[name], definition) for name in definition.all_instances},
        [Run(number, "design", row) for number, row in enumerate(rows, start=1)],
    )


def _aimed(instance: Instance, definition: Definition) -> Instance:
    return instance._replace(shop=with_objective(instance.shop, definition.aim))


def check_searches(plan: Plan) -> None:
    """Refuse a run whose islands would not fit in memory.

    A program may exist on the cluster's nodes only, so its first trials are its check.
    """
    if plan.definition.command:
        return
    name, largest = max(plan.shops.items(), key=lambda item: item[1].shop.operations)
    stop = stop_for(plan.definition.stop, name, largest.best_known)
    for run in plan.runs:
        solver = plan.solver(run)
        if solver is None or solver.is_search:
            with located(f"[solvers.{run.settings['solver']}]" if solver else f"run {run.number}"):
                Search(largest.shop, plan.parameters(run), stop, seed=0)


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
