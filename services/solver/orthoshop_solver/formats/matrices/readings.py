"""Two matrices have four readings, and their labels and cells tell which are possible.

The jobs can be the rows or the columns. A cell of the routes can be the machine of a step, or the
step at which a job visits a machine.
"""

from dataclasses import replace
from functools import partial

from orthoshop_core.errors import InputError
from orthoshop_core.phrases import quote
from orthoshop_core.tables import fold
from orthoshop_solver.formats.choices import CELLS, DIRECTIONS, Choices, Proposal
from orthoshop_solver.formats.matrices.building import build_shop, describe
from orthoshop_solver.formats.matrices.matrix import Axis, Matrix, title_of
from orthoshop_solver.formats.tables.axes import has_holes, jobs_in_columns, repeat_free
from orthoshop_solver.shops.shop import Shop

_FOR_JOBS = {"job": 1, "step": -1, "machine": -1, None: 0}


def read_matrices(routes: Matrix, times: Matrix, choices: Choices) -> Shop:
    ignored = set(map(fold, choices.ignored))
    routes, times = (_without(matrix, ignored) for matrix in (routes, times))
    if absent := ignored - {fold(name) for matrix in (routes, times) for name in matrix.unused}:
        raise InputError(f"{routes.grid.source}: there is no column {quote(min(absent))}.")

    word = choices.among(DIRECTIONS)
    turns = [word == "jobs-in-columns"] if word else _turns(routes, times)
    proposals = []
    for turn in turns:
        own = routes.turned() if turn else routes
        other = times.aligned_with(own)
        word = choices.among(CELLS)
        meanings = [word == "cells-are-steps"] if word else _meanings(own, other)
        for by_machine in meanings:
            words = [DIRECTIONS[turn]] * (len(turns) > 1) + [CELLS[by_machine]] * (
                len(meanings) > 1
            )
            read = partial(build_shop, own, other, choices, by_machine=by_machine)
            proposals.append(Proposal(",".join(words), describe(own, by_machine=by_machine), read))
    return choices.only_fit(f"{routes.grid.source}: the labels leave the routes open.", proposals)


def _turns(routes: Matrix, times: Matrix) -> list[bool]:
    """Whether the jobs are the columns: one answer, or both."""
    times = times.aligned_with(routes) if routes.lines.keys.keys() & times.lines.keys else times
    by_labels = _for_jobs(routes, routes.across, times) - _for_jobs(routes, routes.lines, times)
    by_cells = {True: 1, False: -1, None: 0}[jobs_in_columns(routes.cells)]
    if lead := by_labels + by_cells:
        return [lead > 0]
    turned = routes.turned()
    hinted = repeat_free(turned.cells) and not repeat_free(routes.cells)
    # Jobs are rows by custom, but there is no custom for numbers between two lists of names.
    named = all(axis.labels and not axis.is_numbered for axis in (routes.lines, routes.across))
    return [False, True] if by_labels or hinted or (named and all(turned.counting)) else [False]


def _for_jobs(routes: Matrix, axis: Axis, times: Matrix) -> int:
    """How strongly its labels show that a side lists the jobs, or lists something else."""
    if axis.kind:
        return 4 * _FOR_JOBS[axis.kind]
    named = _named(routes, axis, times)
    if named == "step":  # "Operation" in the corner may speak of the header beside it
        return -1 if axis.is_numbered else 0
    return 2 * _FOR_JOBS[named]


def _named(routes: Matrix, axis: Axis, times: Matrix) -> str | None:
    """What a corner calls a side. That of the routes may just be their title, "Machines"."""
    twins = [
        other for other in (times.lines, times.across) if other.keys.keys() == axis.keys.keys()
    ]
    if axis.is_numbered and len(twins) > 1:
        twins = [times.lines if axis is routes.lines else times.across]
    own = None if title_of(routes.corner) and twins else axis.named
    return next((twin.named for twin in twins if twin.named), own)


def _meanings(routes: Matrix, times: Matrix) -> list[bool]:
    """Whether the cells are steps, and the side that is not the jobs lists machines."""
    across = routes.across
    if not across.labels or across.kind == "step" or 2 * sum(routes.counting) <= len(routes.lines):
        return [False]
    named = _named(routes, across, times)
    if named in ("machine", "step"):
        return [named == "machine"]
    if across.kind == "machine":
        # Many files head their steps M1, M2 and so on.
        return [False, True]
    if across.is_numbered:
        return [False, True] if has_holes(routes.cells) else [False]
    return [True]


def _without(matrix: Matrix, names: set[str]) -> Matrix:
    dropped = [name for name in matrix.across.labels if fold(name) in names]
    return replace(matrix, across=matrix.across.without(names), unused=[*matrix.unused, *dropped])
