"""Write one small table with every type, as Arrow in three forms and as Parquet, for the tests.

python tools/scripts/make_columnar.py tests/fixtures
"""

import json
import math
import sys
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from pathlib import Path

import pyarrow as pa
from pyarrow import ipc, parquet

CRS = {"id": {"authority": "EPSG", "code": 3857}}
METRES_IN_A_DEGREE = 111_319.5


def table(text: pa.DataType) -> pa.Table:
    def first(value: object, kind: pa.DataType) -> pa.Array:
        return pa.array([value, None], kind)

    points = [[{"x": x * METRES_IN_A_DEGREE, "y": (x + 1) * METRES_IN_A_DEGREE}] for x in (1, 3)]
    columns = {
        "code": pa.array(["7E2", "1.50"], text),
        "kind": first("a rather long value", pa.string()).dictionary_encode(),
        "seen": first(datetime(2021, 6, 1, 10, tzinfo=UTC), pa.timestamp("ms", "Europe/Rome")),
        "clock": first(datetime.fromisoformat("2021-06-01T12:00:00.250"), pa.timestamp("us")),
        "day": first(date(1969, 12, 31), pa.date32()),
        "wait": first(timedelta(seconds=90.5), pa.duration("ms")),
        "half": first(1.5, pa.float32()).cast(pa.float16()),
        "price": first(Decimal("-12.25"), pa.decimal128(6, 2)),
        "ratio": pa.array([0.1, math.inf], pa.float32()),
        "open": pa.array([True, False]),
        "hours": first([[8, None], [], None, [13]], pa.list_(pa.list_(pa.int8()))),
        "owner": first({"name": "Ines"}, pa.struct([("name", text)])),
        "tags": first([("roof", "flat")], pa.map_(pa.string(), pa.string())),
    }
    about = {
        "ARROW:extension:name": "geoarrow.multipoint",
        "ARROW:extension:metadata": json.dumps({"crs": CRS}),
    }
    geometry = pa.array(points)
    return pa.table(columns).append_column(
        pa.field("shape", geometry.type, metadata=about), geometry
    )


def main() -> None:
    path = Path(sys.argv[1]) / "types"
    for suffix, start, codec, text in [
        (".feather", ipc.new_file, "lz4", pa.string()),
        (".arrow", ipc.new_file, None, pa.string_view()),
        (".arrows", ipc.new_stream, "zstd", pa.large_string()),
    ]:
        rows, options = table(text), ipc.IpcWriteOptions(compression=codec)
        with start(path.with_suffix(suffix), rows.schema, options=options) as writer:
            writer.write_table(rows, max_chunksize=1)
    geo = {"primary_column": "shape", "columns": {"shape": {"encoding": "multipoint", "crs": CRS}}}
    rows = table(pa.string()).replace_schema_metadata({"geo": json.dumps(geo)})
    parquet.write_table(rows, path.with_suffix(".parquet"))


if __name__ == "__main__":
    main()
