"""The sheet on which an experimenter writes down a design's results."""

from collections.abc import Mapping, Sequence
from itertools import product

import numpy as np
import pandas as pd

from orthoshop_analysis.design.design import Design
from orthoshop_analysis.table import Table
from orthoshop_analysis.terms import Level
from orthoshop_core.errors import InputError

MAX_ROWS = 1_000_000


def run_sheet(
    design: Design,
    *,
    response: str = "response",
    replicates: int = 1,
    instances: Sequence[str] = (),
    conditions: Sequence[Mapping[str, Level]] = ({},),
    seed: int | None = None,
) -> Table:
    """A row a trial, with an empty last column. A `seed` puts the rows in random order."""
    blocks = list(instances) if len(instances) > 1 else [""]
    count = len(design.runs) * len(conditions) * len(blocks) * replicates
    if not 1 <= count <= MAX_ROWS:
        raise InputError(f"a run sheet can have 1 to {MAX_ROWS:,} rows, not {count:,}.")
    trials = product(range(1, replicates + 1), blocks, enumerate(design.runs, start=1), conditions)
    rows = [
        (number, replicate, block, *run.values(), *condition.values(), None)
        for replicate, block, (number, run), condition in trials
    ]
    headers = ["run", "replicate", "instance", *design.factors, *conditions[0], response]
    wanted = [True, replicates > 1, len(blocks) > 1, *[True] * (len(headers) - 3)]
    sheet = pd.DataFrame(rows, columns=headers, dtype=object).loc[:, wanted]
    if (twice := sheet.columns.duplicated()).any():
        raise InputError(
            f'the run sheet has its own column "{sheet.columns[twice][0]}". Rename that factor.'
        )
    if seed is not None:
        sheet = sheet.iloc[np.random.default_rng(abs(seed)).permutation(count)]
    return Table("run-sheet", "Run sheet", sheet.reset_index(drop=True))
