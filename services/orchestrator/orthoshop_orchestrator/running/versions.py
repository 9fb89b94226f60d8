"""The versions of a study's programs and files, so that results of two are never mixed."""

import json
import os
from collections.abc import Callable, Iterable, Mapping
from functools import cache
from hashlib import file_digest, sha256
from pathlib import Path
from typing import Any

from orthoshop_core.errors import InputError, SetUpError
from orthoshop_orchestrator.database.store import Store
from orthoshop_orchestrator.problems.job_shop import ALGORITHMS, CPSAT, make_parameters
from orthoshop_orchestrator.results.stored import load_notes
from orthoshop_orchestrator.studies.planning import Plan, Solver
from orthoshop_orchestrator.studies.solvers import unfilled_arguments
from orthoshop_orchestrator.studies.trials import Run
from orthoshop_orchestrator.targets.command import Command
from orthoshop_orchestrator.targets.program_files import is_script, program_files, with_their_code

# A larger instance is known by its size and the time of its last change.
_HASHED_BYTES = 16 * 2**20
_NOT_ITS_KEYS: Any = {"folder": True, "function": {"import_path", "source"}}


def take_stock(plan: Plan) -> dict[str, Any]:
    """The notes of a new study: a digest of each run, each program's files, and each instance."""
    files: dict[str, dict[str, str | None]] = {}
    digest_of = cache(_digest_of)
    for solver in _solvers_of(plan):
        paths = [*files_of(solver.command, solver.settings), *files_of(plan.definition.checker)]
        files.setdefault(solver.name, {}).update({str(path): digest_of(path) for path in paths})
    inputs = {label: _identity_of(path) for label, path in plan.problem.files().items()}
    return {"fingerprints": fingerprints(plan), "files": files, "inputs": inputs}


def label_of(plan: Plan, run: Run) -> str:
    """What a study's notes call a run."""
    return plan.solver(run).name or f"run {run.number}"


def fingerprints(plan: Plan) -> dict[str, str]:
    """For each run, a digest of all that its solver is, apart from its name and its folder."""
    definition, digests = plan.definition, {}
    digest_of = cache(_digest_of)
    for run in plan.design_runs:
        solver = plan.solver(run)
        keys = _keys_of(plan, solver)
        if solver.algorithm in ALGORITHMS:
            keys["settings"] = vars(make_parameters(str(solver.algorithm), solver.settings))
            keys["own islands"] = "islands" in solver.settings
        if checker := definition.checker:
            keys["checker"] = [checker.run, *map(digest_of, files_of(checker))]
        digest = sha256(json.dumps(keys, sort_keys=True).encode())
        for file in files_of(solver.command, solver.settings):
            # Stored comparisons hash the content itself. A design would do so for every run.
            if os.access(file, os.R_OK):
                digest.update(file.read_bytes() if solver.name else f"{digest_of(file)}".encode())
        digests[label_of(plan, run)] = digest.hexdigest()
    return digests


class Versions:
    """The files of a stored study's programs and instances, as they were when it began."""

    def __init__(self, store: Store, study: int, plan: Plan) -> None:
        self._store, self._study, self._plan = store, study, plan
        self._instances = plan.problem.files()
        self._notes = load_notes(store, study)
        self._files: dict[str, dict[str, str | None]] = self._notes.get("files", {})
        self._stamps: dict[Path, object] = {}
        self._tried: set[str] = set()

    def check_before_resuming(self, with_results: Iterable[str]) -> None:
        """Refuse to go on with changed files. A solver without results to keep may have changed."""
        now, kept = take_stock(self._plan), set(with_results)
        for solver in kept:
            for file in self._changed(solver):
                raise InputError(self._explain(file))
        for label, digest in self._notes.get("inputs", {}).items() if kept else ():
            if now["inputs"].get(label, digest) != digest:
                raise InputError(self._explain(label))
        for solver in kept & self._files.keys():
            now["files"][solver] = self._files[solver]
        # Under which digest a run can be reused must not change while it has results.
        earlier = self._notes.get("fingerprints", {})
        now["fingerprints"] |= {x: earlier[x] for x in earlier if x in kept or "" in kept}
        self._notes |= now | ({"inputs": self._notes.get("inputs", {})} if kept else {})
        self._files = self._notes["files"]
        self._store.save_notes(self._study, self._notes)

    def check(self, solver: str, instance: str) -> None:
        """Before a trial of these two is stored. Raises `SetUpError` if either has changed."""
        digest, path = self._notes.get("inputs", {}).get(instance), self._instances.get(instance)
        if path and self._differs(path, digest, _identity_of):
            raise SetUpError(self._explain(instance))
        for file in self._changed(solver):
            is_program = is_script(Path(file)) or file == next(iter(self._files[solver]))
            if is_program or solver in self._tried:
                raise SetUpError(self._explain(file))
            # A file that the very first trial changes is the program's own work.
            for files in self._files.values():
                files.pop(file, None)
            self._store.save_notes(self._study, self._notes)
        self._tried.add(solver)

    def _changed(self, solver: str) -> list[str]:
        files = self._files.get(solver, {})
        return [file for file in files if self._differs(Path(file), files[file], _digest_of)]

    def _differs(
        self, file: Path, digest: str | None, digest_of: Callable[[Path], str | None]
    ) -> bool:
        """A missing file is for the trials to complain of."""
        stamp = _stamp_of(file)
        if stamp and digest and self._stamps.get(file) != stamp:
            if digest_of(file) not in (digest, None):
                return True
            self._stamps[file] = stamp
        return False

    def _explain(self, file: str) -> str:
        return (
            f"{file} has changed since study {self._study} began, and results of two versions are "
            f"never mixed. Put it back, or run the study's file with --reuse {self._study}, which "
            "keeps the trials of all that is unchanged and runs the rest anew."
        )


def _keys_of(plan: Plan, solver: Solver) -> dict[str, Any]:
    if table := plan.definition.solvers.get(solver.name):
        keys = table.model_dump(exclude=_NOT_ITS_KEYS)
        unset = {"timeout": None, "pattern": None, "success": [0]}
        keys = {name: x for name, x in keys.items() if name not in unset or x != unset[name]}
        return keys | ({"tuned for few cores": True} if solver.algorithm == CPSAT else {})
    keys = solver.command.model_dump(exclude=_NOT_ITS_KEYS) if solver.command else {}
    return keys | {"algorithm": solver.algorithm, "settings": solver.settings}


def _solvers_of(plan: Plan) -> list[Solver]:
    """A tuning has no runs yet, but any level of a factor may name a file."""
    levels = plan.definition.levels
    first = {name: each[0] for name, each in levels.items() if each}
    tried = [first | {name: level} for name, each in levels.items() for level in each]
    return list(map(plan.solver, plan.runs or [Run(1, "design", x) for x in [first, *tried]]))


def files_of(command: Command | None, settings: Mapping[str, Any] | None = None) -> list[Path]:
    if command is None:
        return []
    if function := command.function:
        sources = [Path(function.source)] if function.source else []
        return with_their_code(sources, Path(command.folder))
    return program_files(unfilled_arguments(command, dict(settings or {})), Path(command.folder))


def _identity_of(instance: Path) -> str | None:
    stamp = _stamp_of(instance)
    return str(stamp) if stamp and stamp[0] > _HASHED_BYTES else _digest_of(instance)


def _stamp_of(path: Path) -> tuple[int, int] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_size, status.st_mtime_ns


def _digest_of(path: Path) -> str | None:
    try:
        with path.open("rb") as file:
            return file_digest(file, "sha256").hexdigest()
    except OSError:
        return None
