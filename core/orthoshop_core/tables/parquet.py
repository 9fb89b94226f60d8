"""Parquet files, whose cells come with their types."""

import io
from typing import TYPE_CHECKING

from orthoshop_core.errors import InputError
from orthoshop_core.tables.limits import check_cells

if TYPE_CHECKING:
    import pandas as pd


def is_parquet(content: bytes) -> bool:
    return content.startswith(b"PAR1") and content.endswith(b"PAR1")


def read_parquet(content: bytes, filename: str) -> "pd.DataFrame":
    import pyarrow
    import pyarrow.parquet

    try:
        file = pyarrow.parquet.ParquetFile(io.BytesIO(content))
        check_cells(file.metadata.num_rows * file.metadata.num_columns, filename)
        return file.read().to_pandas()
    except (pyarrow.ArrowException, OSError):
        raise InputError(f"{filename}: the Parquet file is damaged.") from None
