"""Query results as messages, and back."""

from collections.abc import Iterable, Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from orthoshop_proto.orchestrator_pb2 import Batch, Column

# Well under the 4 MiB that gRPC clients accept by default.
_BATCH_BYTES = 2**20

# For each field of Column: the type that it carries, and what stands in for a missing value.
_KINDS = {
    "integers": (pa.int64(), 0),
    "reals": (pa.float64(), 0.0),
    "texts": (pa.string(), ""),
    "flags": (pa.bool_(), False),
}


def to_batches(rows: pa.RecordBatch) -> Iterator[Batch]:
    if rows.nbytes > _BATCH_BYTES and len(rows) > 1:
        yield from to_batches(rows[: len(rows) // 2])
        yield from to_batches(rows[len(rows) // 2 :])
    else:
        yield Batch(columns=map(_to_column, rows.schema.names, rows.columns))


def from_batches(batches: Iterable[Batch]) -> pa.Table:
    return pa.concat_tables(
        pa.table({column.name: _from_column(column) for column in batch.columns})
        for batch in batches
    )


def _to_column(name: str, values: pa.Array) -> Column:
    kind = _kind_of(values.type)
    carried, stand_in = _KINDS[kind]
    return Column(
        name=name,
        missing=pc.indices_nonzero(values.is_null()).to_pylist(),
        **{kind: {"values": values.cast(carried).fill_null(stand_in).to_pylist()}},  # type: ignore[arg-type]
    )


def _from_column(column: Column) -> pa.Array:
    kind = column.WhichOneof("values") or "texts"
    values = getattr(column, kind).values[:]
    missing = np.zeros(len(values), dtype=np.bool_)
    missing[column.missing[:]] = True
    return pa.array(values, _KINDS[kind][0], mask=missing)


def _kind_of(kind: pa.DataType) -> str:
    if pa.types.is_integer(kind):
        return "integers"
    if pa.types.is_floating(kind):
        return "reals"
    return "flags" if pa.types.is_boolean(kind) else "texts"
