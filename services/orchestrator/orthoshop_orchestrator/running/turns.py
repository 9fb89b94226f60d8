"""How many of a study's trials may run at once."""

import os
import re
import time
from collections import deque
from pathlib import Path

from orthoshop_orchestrator.running.shared_files import Shared, SharedFiles
from orthoshop_orchestrator.running.versions import files_of
from orthoshop_orchestrator.studies.planning import Plan
from orthoshop_orchestrator.studies.trials import Trial
from orthoshop_orchestrator.targets.cores import count_physical_cores
from orthoshop_orchestrator.targets.measurement import Measurement
from orthoshop_orchestrator.targets.program_files import is_script
from orthoshop_solver.engines import Engine, usable_cores

# Trials run side by side again once so many of each solver have rewritten no file.
_QUIET_TRIALS = 4
_PEOPLES_FILES = re.compile(
    r".*(~|\.(ipynb|md|tex|aux|bib|bbl|pdf|docx|xlsx|html|png|svg|sw.|toml"
    r"|py|sh|r|jl|c|cc|cpp|h|hpp|o|rs|go|java|class))",
    re.IGNORECASE,
)
# Folders whose files are no files, such as /dev/null.
_SYSTEM = (("dev",), ("proc",), ("sys",))


class Turns:
    """Timed trials get whole physical cores, and those that share a file run one at a time."""

    def __init__(self, plan: Plan, engine: Engine, database: Path) -> None:
        self._definition, self._engine = plan.definition, engine
        self._physical = count_physical_cores() if engine.at_home else None
        self._shared: str | None = None
        self._quiet = 0
        # The latest trials that had company, each with its start and its end.
        self._side_by_side: deque[tuple[Trial, float, float]] = deque(maxlen=100_000)
        self._watch = None
        commands = self._definition.commands
        if commands and (engine.cores > (self._definition.cores or 1) or not engine.at_home):
            instances = [
                *plan.problem.files().values(),
                *map(Path, self._definition.paths.values()),
            ]
            named = (Path(each.folder, word) for each in commands for word in each.words({}))
            nearby = dict.fromkeys(path.parent for path in (*instances, *named))
            folders = [Path(command.folder) for command in commands]
            known = [x for x in nearby if os.path.isdir(x) and x.parts[1:2] not in _SYSTEM]  # noqa: PTH112
            self._watch = SharedFiles(folders, known, database, engine.at_home)

    @property
    def capacity(self) -> int:
        """How many jobs to keep with the engine."""
        engine, physical = self._engine, self._physical
        if self._shared:
            return 1
        # Whoever asks for more workers than the machine has threads wants them all.
        if (
            self._definition.is_against_the_clock
            and physical
            and physical < engine.cores <= usable_cores()
        ):
            return max(physical // (self._definition.cores or 1), 1)
        return engine.capacity

    @property
    def remark(self) -> str | None:
        return self._shared and (
            f"Trials run one at a time, because they share the file {self._shared}. "
            "Give the program a place of its own, with {scratch} or {solution}."
        )

    def spoilt_by(self, trial: Trial, measurement: Measurement) -> list[Trial] | None:
        """None, unless a trial that has just ended may have read another's file.

        Then it is spoilt, as are those that are still running, and the earlier ones in the list.
        """
        if self._watch is None or (began := measurement.began) is None:
            return None
        found = next(filter(self._may_be_a_trials, self._watch.shared_since(began)), None)
        if self._shared is None:
            if found is None:
                self._side_by_side.append((trial, began, time.time()))
                return None
            self._shared, self._quiet = found.path, 0
            when, earlier = found.first_written, list(self._side_by_side)
            self.forget()
            return [each for each, start, end in earlier if start <= when <= end or not when]
        # The writer may have been someone else.
        self._quiet = 0 if found else self._quiet + 1
        if self._quiet >= _QUIET_TRIALS * max(len(self._definition.solvers), 2):
            self._shared = None
        return None

    def forget(self) -> None:
        """The trials so far will not be called into question."""
        self._side_by_side.clear()

    def _may_be_a_trials(self, shared: Shared) -> bool:
        """People go on working while a study runs. Their files count if a program names them."""
        name = Path(shared.path).name
        if not _PEOPLES_FILES.fullmatch(name):
            return True
        commands = self._definition.commands
        scripts = (
            x for each in commands for x in files_of(each) if is_script(x) and x.name != name
        )
        texts = [*(str(each.run) for each in commands), *map(_text_of, scripts)]
        return any(name in text for text in texts)

    def close(self) -> None:
        if self._watch:
            self._watch.close()


def _text_of(file: Path) -> str:
    try:
        return file.read_text(errors="replace")
    except OSError:
        return ""
