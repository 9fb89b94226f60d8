"""Finished trials as an Arrow table, which DuckDB takes far faster than rows."""

import json
from collections.abc import Sequence

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from orthoshop_orchestrator.studies.trials import Measurement, Trial

_POINT = pa.struct(
    {
        "evaluations": pa.int64(),
        "cpu_seconds": pa.float64(),
        "wall_seconds": pa.float64(),
        "ticks": pa.int64(),
    }
)
_MEASURED = {
    "makespan": pa.float64(),
    "reached": pa.bool_(),
    "evaluations": pa.int64(),
    "generations": pa.int64(),
    "cpu_seconds": pa.float64(),
    "wall_seconds": pa.float64(),
    "failure": pa.string(),
    "error": pa.string(),
    "curve": pa.list_(_POINT),
}
_NOTHING = np.empty(0, dtype=np.int64)


def trial_rows(study: int, finished: Sequence[tuple[Trial, Measurement]]) -> pa.Table:
    trials, measurements = zip(*finished, strict=True)
    schedules = [each.schedule for each in measurements]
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
            "machines": _lists([each.machine if each else _NOTHING for each in schedules]),
            "starts": _lists([each.start if each else _NOTHING for each in schedules]),
            "ends": _lists([each.end if each else _NOTHING for each in schedules]),
        }
    )


def _lists(arrays: Sequence[NDArray[np.int64]]) -> pa.LargeListArray:
    return pa.LargeListArray.from_arrays(np.cumsum([0, *map(len, arrays)]), np.concatenate(arrays))
