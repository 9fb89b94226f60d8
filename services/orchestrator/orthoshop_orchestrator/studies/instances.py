"""From what a study says of its files to the names, paths and best known values of each."""

from pathlib import Path

from orthoshop_core.errors import InputError
from orthoshop_orchestrator.limits import MAX_INSTANCES
from orthoshop_orchestrator.problems.files import find_best_known, path_of, select_files
from orthoshop_orchestrator.studies.definition import Definition


def with_files(definition: Definition, study_folder: Path | None = None) -> Definition:
    """For a study whose instances are no shops. Its folders must have been settled.

    A second call changes nothing, so a server can do it for clients that have not.
    """
    problem, command = definition.problem, definition.command
    if definition.on_shops or (command and command.irace and not problem):
        return definition
    folder = Path(definition.folder_of_instances).absolute()

    def selected(entries: list[str]) -> list[str]:
        is_settled = all(entry in definition.paths for entry in entries)
        names = entries if is_settled else select_files(entries, folder, problem is not None)
        check_count(names)
        return names

    changes: dict[str, object] = {"instances": selected(definition.instances)}
    if tune := definition.tune:
        changes["tune"] = tune.model_copy(update={"confirm_on": selected(tune.confirm_on)})
    definition = definition.model_copy(update=changes)
    names = definition.all_instances
    if unknown := [name for name in definition.best_known if name not in names]:
        raise InputError(f'[best_known] "{unknown[0]}" is none of the instances.')
    paths = {name: str(path_of(name, folder)) for name in names if problem} | definition.paths
    is_needed = bool(problem) or definition.measured == "gap"
    known = find_best_known(names, folder, study_folder or folder, is_needed)
    known |= definition.best_known
    sorted_maps = {"paths": dict(sorted(paths.items())), "best_known": dict(sorted(known.items()))}
    return definition.model_copy(update=sorted_maps)


def check_count(names: list[str]) -> None:
    if len(names) > MAX_INSTANCES:
        raise InputError(
            f"there are {len(names):,} instances, and a study may have {MAX_INSTANCES:,}."
        )
