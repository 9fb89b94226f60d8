"""How many of a study's trials may run at once."""

import os
from pathlib import Path

from orthoshop_orchestrator.running.shared_files import SharedFiles
from orthoshop_orchestrator.studies.planning import Plan
from orthoshop_orchestrator.targets.cores import count_physical_cores
from orthoshop_orchestrator.targets.measurement import Measurement
from orthoshop_solver.engines import Engine, usable_cores

# Trials run side by side again once so many of each solver have rewritten no file.
_QUIET_TRIALS = 4
# Folders whose files are no files, such as /dev/null.
_SYSTEM = (("dev",), ("proc",), ("sys",))


class Turns:
    """Timed trials get whole physical cores, and those that share a file run one at a time."""

    def __init__(self, plan: Plan, engine: Engine, database: Path) -> None:
        self._definition, self._engine = plan.definition, engine
        self._physical = count_physical_cores() if engine.at_home else None
        self._shared: str | None = None
        self._quiet = 0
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

    def spoils(self, measurement: Measurement) -> bool:
        """Whether a trial that has just ended may have read another's file.

        If so, the trials that are still running are spoilt too.
        """
        if self._watch is None or measurement.began is None:
            return False
        if self._shared is None:
            self._shared, self._quiet = self._watch.shared_since(measurement.began), 0
            return self._shared is not None
        # The writer may have been someone else, such as an editor.
        self._quiet = 0 if self._watch.was_rewritten_since(measurement.began) else self._quiet + 1
        if self._quiet >= _QUIET_TRIALS * max(len(self._definition.solvers), 2):
            self._shared = None
        return False

    def close(self) -> None:
        if self._watch:
            self._watch.close()
