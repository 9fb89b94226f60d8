"""The files that a study takes as its input, which no command may replace."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from itertools import chain, islice
from pathlib import Path
from typing import Any

from orthoshop._studies import DEFAULT_DATABASE
from orthoshop._studies.client import Client
from orthoshop_core.errors import InputError
from orthoshop_core.files import files_read
from orthoshop_core.outputs import holds_users_work
from orthoshop_orchestrator.studies import Definition
from orthoshop_solver.instances import file_of, find_instance, select_instances
from orthoshop_solver.shops import Shop

# An argument with many placeholders has more forms than could be listed.
_MOST_WORDS = 10_000


def inputs_of_study_file(definition: Definition, folder: Path) -> Iterator[Path]:
    """The inputs of a study whose file is in `folder`."""
    yield from _given_to_programs(definition, folder)
    for entry in () if definition.command else definition.all_instances:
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
    values = defaultdict(list, instance=list(definition.all_instances))
    for name, levels in (definition.levels | definition.noise).items():
        values[name] += map(str, levels)
    own_settings = [solver.settings for solver in definition.solvers.values()]
    for settings in [definition.fixed, *definition.design.runs, *own_settings]:
        for name, level in settings.items():
            values[name].append(str(level))
    commands = [definition.command, *(solver.command for solver in definition.solvers.values())]
    for command in filter(None, commands):
        groups = ([each] if isinstance(each, str) else each for each in command.run)
        templates = [*chain(*groups), *(f"{{{name}}}" for name in values)]
        for template in _words(templates):
            for word in _words(_filled(template, values)):
                yield folder / command.folder / word


def _words(texts: Iterable[str]) -> set[str]:
    """The texts as they are, and split as a shell or a program's options would split them."""
    return {word for text in texts for word in [text, *re.split(r"[\s=;&|<'\"]+", text)]}


def _filled(template: str, values: Mapping[str, list[str]]) -> set[str]:
    """What the template can become when its placeholders are filled in."""
    texts = {template}
    for name, choices in values.items():
        if (placeholder := f"{{{name}}}") in template:
            filled = (text.replace(placeholder, each) for text in texts for each in set(choices))
            texts = set(islice(filled, _MOST_WORDS))
    return texts
