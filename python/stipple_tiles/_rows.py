"""A store's rows as an Arrow table."""

import json
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from . import _look
from ._command import StrPath, run
from ._recipe import locate

if TYPE_CHECKING:
    import pyarrow


def rows(
    store: StrPath,
    filter: str | None = None,
    *,
    bbox: Sequence[float] | None = None,
    columns: Sequence[str] | None = None,
    sort: str | Sequence[str] | None = None,
    limit: int | None = None,
    offset: int | None = None,
) -> "pyarrow.Table":
    """The rows that match a CQL2 `filter`: their `lon` and `lat`, and then their attributes.

    `bbox` is west, south, east and north. `sort` names columns, and `"-price"` descends.
    """
    from pyarrow import parquet

    options = dict(filter=filter, bbox=bbox, columns=columns, sort=sort, limit=limit, offset=offset)
    flags = [
        f"--{name}={_look.text(value)}" for name, value in options.items() if value is not None
    ]
    with tempfile.TemporaryDirectory(prefix="stipple-") as folder:
        path = Path(folder, "rows.parquet")
        run("export", locate(store), path, *flags)
        with parquet.ParquetFile(path) as file:
            table = file.read()
            geometry = json.loads(file.metadata.metadata[b"geo"])["primary_column"]
    return table.drop_columns(geometry).replace_schema_metadata()
