"""The files that a study takes as its input, which no command may replace."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from orthoshop._studies import DEFAULT_DATABASE
from orthoshop._studies.client import Client
from orthoshop._studies.study import with_folders
from orthoshop_core.errors import InputError
from orthoshop_core.files import files_read
from orthoshop_core.outputs import holds_users_work
from orthoshop_core.tables import BEST_KNOWN_FILES
from orthoshop_orchestrator.studies import Definition, with_files
from orthoshop_solver.instances import file_of, find_instance, select_instances
from orthoshop_solver.shops import Shop


def inputs_of_study_file(definition: Definition, folder: Path) -> Iterator[Path]:
    """The inputs of a study whose file is in `folder`."""
    with suppress(InputError):
        definition = with_files(with_folders(definition, folder), folder)
    yield from _given_to_programs(definition, folder)
    for entry in definition.all_instances if definition.on_shops else ():
        with suppress(InputError):
            for name in select_instances([entry], folder):
                yield from _read(name, folder)[1]


def inputs_of_stored_study(
    client: Client, study: int, database: Path | None, out: Path
) -> Iterator[Path]:
    """The database, and those inputs of a stored study that the file or folder `out` may hold.

    The place of a study's file is not stored. So an instance is known by its name or its content.
    """
    stored = client.study(study)
    definition = stored.definition
    yield database or Path(DEFAULT_DATABASE)
    yield from _given_to_programs(definition, Path())
    folder = out.resolve() if out.is_dir() else out.resolve().parent
    for name in stored._shops:
        if file := file_of(name):
            yield file
        # The second place is for a shop that is a folder of tables.
        for place in folder, folder.parent:
            shop, files = _read(Path(name).name, place, **definition.reading_of(name).model_dump())
            # An earlier export of that name is neither a shop nor the user's work.
            yield from files if shop else filter(holds_users_work, files)
    if stored._shops and out.suffix.lower() == ".csv":
        shop, _ = _read(str(out), Path())
        if shop and shop.routes() in (each.shop.routes() for each in stored._shops.values()):
            yield out


def _read(name: str, folder: Path, **how: Any) -> tuple[Shop | None, list[Path]]:
    """The shop if it can be read, and the files that the name stands for."""
    with files_read() as files:
        try:
            return find_instance(name, folder, **how).shop, files
        except InputError:
            return None, files


def _given_to_programs(definition: Definition, folder: Path) -> Iterator[Path]:
    """Every word that a user's program can get, since any may name a file."""
    values: dict[str, list[Any]] = defaultdict(list, instance=list(definition.all_instances))
    for name, levels in (definition.levels | definition.noise).items():
        values[name] += levels
    own_settings = [solver.settings for solver in definition.solvers.values()]
    for settings in [definition.fixed, *definition.design.runs, *own_settings]:
        for name, level in settings.items():
            values[name].append(level)
    for command in definition.commands:
        yield from (folder / command.folder / word for word in command.words(values))
    if not definition.on_shops:
        yield from map(Path, definition.paths.values())
        start = folder / definition.folder_of_instances
        places = {start, *((start / name).parent for name in definition.all_instances)}
        yield from (place / name for place in places for name in BEST_KNOWN_FILES)
