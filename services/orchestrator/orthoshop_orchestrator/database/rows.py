"""Finished trials as an Arrow table, which DuckDB takes far faster than rows."""

import json
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from orthoshop_orchestrator.studies.trials import Trial
from orthoshop_orchestrator.targets.measurement import Measurement

_POINT = pa.struct(
    {
        "evaluations": pa.int64(),
        "cpu_seconds": pa.float64(),
        "wall_seconds": pa.float64(),
        "value": pa.float64(),
    }
)
_MEASURED = {
    "value": pa.float64(),
    "reached": pa.bool_(),
    "evaluations": pa.int64(),
    "generations": pa.int64(),
    "cpu_seconds": pa.float64(),
    "wall_seconds": pa.float64(),
    "peak_mb": pa.float64(),
    "delay_seconds": pa.float64(),
    "disturbed": pa.bool_(),
    "failure": pa.string(),
    "error": pa.string(),
    "curve": pa.list_(_POINT),
}
_NOTHING = np.empty(0, dtype=np.int64)


def trial_rows(study: int, finished: Sequence[tuple[Trial, Measurement]]) -> pa.Table:
    trials, measurements = zip(*finished, strict=True)
    solutions = [each.solution for each in measurements]
    return pa.table(
        {
            "study": [study] * len(trials),
            "trial": [trial.number for trial in trials],
            "run": [trial.run.number for trial in trials],
            "position": [trial.instance for trial in trials],
            "replicate": [trial.replicate for trial in trials],
            "seed": [trial.seed for trial in trials],
            **{
                name: pa.array([getattr(each, name) for each in measurements], kind)
                for name, kind in _MEASURED.items()
            },
            "measures": pa.array(
                [json.dumps(each.measures) if each.measures else None for each in measurements],
                pa.string(),
            ),
            **{
                name: _column([each.get(name) for each in solutions])
                for name in {name for each in solutions for name in each}
            },
        }
    )


def _column(cells: Sequence[Any]) -> pa.Array:
    """Of numbers, or of arrays of whole numbers."""
    if not any(isinstance(cell, np.ndarray) for cell in cells):
        return pa.array([cell and float(cell) for cell in cells], pa.float64())
    arrays = [_NOTHING if cell is None else cell for cell in cells]
    return pa.LargeListArray.from_arrays(np.cumsum([0, *map(len, arrays)]), np.concatenate(arrays))
