"""A Parquet file as a table."""

import io

import numpy as np
import pandas as pd

from pymgs import limits
from pymgs.errors import CaseError
from pymgs.extras import require
from pymgs.series.cells.table import Table, check_size
from pymgs.series.formats.typed_cells import library_errors, spell
from pymgs.series.time.zones import find_zone


def read_parquet(data: bytes) -> Table:
    parquet = require("pyarrow.parquet", "parquet")
    with library_errors("Parquet"):
        metadata = parquet.read_metadata(io.BytesIO(data))
        groups = [metadata.row_group(at) for at in range(metadata.num_row_groups)]
        check_size(metadata.num_rows, metadata.num_columns)
        check_size(
            sum(group.column(at).num_values for group in groups for at in range(group.num_columns)) // 10, 10
        )
        if sum(group.total_byte_size for group in groups) > limits.UNPACKED_BYTES:
            raise CaseError(f"it unpacks to more than the limit of {limits.UNPACKED_BYTES:,} bytes.")
        # Text stays in its dictionary, where one long cell repeated on every row takes little room.
        source = parquet.ParquetFile(io.BytesIO(data), read_dictionary=metadata.schema.names)
        frame = source.read(use_threads=False).to_pandas(ignore_metadata=True, use_threads=False)
        columns = [frame.iloc[:, at] for at in range(frame.shape[1])]
        zones = [column.dt.tz for column in columns if isinstance(column.dtype, pd.DatetimeTZDtype)]
        cells = [_spell_column(column) for column in columns]
    if not len(frame) or not cells:
        raise CaseError("there are no values.")
    names = ["" if name.startswith("__index_level") else name for name in frame.columns]
    return Table(names, cells, 1 + np.arange(len(frame)), zone=find_zone(str(zones[0])) if zones else None)


def _spell_column(column: pd.Series) -> np.ndarray:
    if column.dtype.kind == "M":
        zoned = column.dt.tz is not None
        times = (column.dt.tz_convert(None) if zoned else column).to_numpy()
        cells = np.datetime_as_string(times, unit="ms", timezone="UTC" if zoned else "naive").astype(object)
        return np.where(np.isnat(times), "", cells)
    codes, values = pd.factorize(column)
    cells = [spell(value)[:1000] for value in values.tolist()]
    return np.array([*cells, ""], dtype=object)[codes]
