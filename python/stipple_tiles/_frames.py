"""Data frames as Arrow streams, which keep their types and geometries."""

import json
import sys
from pathlib import Path
from typing import Any

import pyarrow as pa

from ._command import StippleError

BATCH_ROWS = 65_536


def write(frame: object, path: Path) -> None:
    try:
        batches = pa.RecordBatchReader.from_stream(_as_arrow(frame))
        with pa.ipc.new_stream(str(path), batches.schema) as stream:
            for batch in batches:
                stream.write_table(pa.Table.from_batches([batch]), max_chunksize=BATCH_ROWS)
    except pa.ArrowException as cause:
        raise StippleError(f"the data frame cannot be read: {cause}") from cause


def _as_arrow(frame: Any) -> Any:
    # A library that was never imported cannot have made the frame.
    pandas, polars = sys.modules.get("pandas"), sys.modules.get("polars")
    if pandas and isinstance(frame, pandas.Series):
        frame = frame.to_frame(frame.name or "geometry")
    if pandas and isinstance(frame, pandas.DataFrame):
        return _from_pandas(frame)
    if polars and isinstance(frame, polars.LazyFrame):
        return frame.collect()
    if hasattr(frame, "__arrow_c_stream__"):
        return frame
    raise TypeError(
        f"cannot map a {type(frame).__name__}. Give paths, or pandas, GeoPandas, Polars, DuckDB or "
        "Arrow data"
    )


def _from_pandas(frame: Any) -> Any:
    """An index is kept if it has a name, and the active geometry is marked as in GeoParquet."""
    named = [name for name in frame.index.names if name is not None and name not in frame.columns]
    columns = [(name, frame.index.get_level_values(name)) for name in named] + list(frame.items())
    fields, arrays = [], []
    for name, values in columns:
        field, array = _column(values)
        fields.append(field.with_name(str(name)))
        arrays.append(array)
    geopandas = sys.modules.get("geopandas")
    is_geo = geopandas is not None and isinstance(frame, geopandas.GeoDataFrame)
    active = frame.active_geometry_name if is_geo else None
    metadata = {"geo": json.dumps({"primary_column": str(active)})} if active is not None else None
    return pa.Table.from_arrays(arrays, schema=pa.schema(fields, metadata))


def _column(values: Any) -> tuple[Any, Any]:
    if values.dtype.name == "geometry":
        shapes = sys.modules["geopandas"].GeoDataFrame(geometry=values.array)
        table = pa.table(shapes.to_arrow(index=False))
        return table.field(0), table.column(0)
    try:
        array = pa.array(values, from_pandas=True)
    except (pa.ArrowException, OverflowError):
        # Mixed values, as in a column of postcodes, become text.
        array = pa.array(values.map(str, na_action="ignore"), pa.string(), from_pandas=True)
    return pa.field("", array.type), array
