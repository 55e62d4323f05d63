"""Files that the data libraries write give those libraries' own values."""

import datetime
import decimal
import gzip
import json
import tempfile
import unittest
import uuid
import warnings
from pathlib import Path

import deltalake
import duckdb
import geopandas
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.feather
import pyarrow.parquet as pq
from product import get, serving, stipple

FRAME = pd.DataFrame(
    {
        "n": [0, 1, 2],
        "lon": [10.5, 11.25, -3.0],
        "lat": [50.5, 51.75, 8.0],
        "name": ['Ærø, "the" isle', None, "a name that is too long for a view to hold"],
        "kind": pd.Categorical(["mill", "well", "mill"]),
        "price": [0.1, None, -2.5e-7],
        "open": [True, False, True],
        "day": [datetime.date(1962, 2, 28), datetime.date(2024, 2, 29), None],
        "at": pd.to_datetime(
            ["2024-03-31 03:30:00.25", None, "1999-12-31 23:59:59.00"]
        ).tz_localize("Europe/Rome"),
    }
)
CODECS = ["snappy", "gzip", "brotli", "lz4", "zstd"]
TEXT_ENDINGS = ["", ".gz", ".bz2", ".xz", ".zip"]


def pyarrow_files():
    table = pa.table(FRAME)

    def stream(path, codec):
        options = pa.ipc.IpcWriteOptions(compression=codec)
        with pa.ipc.new_stream(path, table.schema, options=options) as writer:
            writer.write_table(table, max_chunksize=2)

    for codec in ["none", *CODECS]:
        yield (
            f"{codec}.parquet",
            lambda path, codec=codec: pq.write_table(table, path, compression=codec),
        )
    for codec in ["uncompressed", "lz4", "zstd"]:
        yield (
            f"{codec}.feather",
            lambda path, codec=codec: pa.feather.write_feather(table, path, codec, chunksize=2),
        )
    for codec in [None, "lz4", "zstd"]:
        yield f"{codec}.arrows", lambda path, codec=codec: stream(path, codec)


def polars_files():
    frame = pl.from_pandas(FRAME)
    for codec in ["uncompressed", *CODECS]:
        yield (
            f"{codec}.parquet",
            lambda path, codec=codec: frame.write_parquet(path, compression=codec),
        )
    for codec in ["uncompressed", "lz4", "zstd"]:
        for name, write in (
            ("arrow", frame.write_ipc),
            ("arrows", frame.write_ipc_stream),
            ("sunk.arrow", frame.lazy().sink_ipc),
        ):
            yield (
                f"{codec}.{name}",
                lambda path, write=write, codec=codec: write(path, compression=codec),
            )
    yield "old.arrow", lambda path: frame.write_ipc(path, compat_level=pl.CompatLevel.oldest())
    yield from [
        ("a.csv", frame.write_csv),
        ("a.json", frame.write_json),
        ("a.ndjson", frame.write_ndjson),
    ]


def duckdb_files():
    def copy(options):
        table = pa.table(FRAME)
        return lambda path: duckdb.from_arrow(table).query(
            "rows", f"COPY rows TO '{path}' ({options})"
        )

    for codec in ["uncompressed", *CODECS, "lz4_raw"]:
        for version in "V1", "V2":
            yield (
                f"{codec}{version}.parquet",
                copy(f"COMPRESSION {codec}, PARQUET_VERSION {version}"),
            )
    for kind in "csv", "json":
        for codec in "none", "gzip", "zstd":
            yield f"{codec}.{kind}", copy(f"FORMAT {kind}, COMPRESSION {codec}")
    yield "hive", copy("FORMAT parquet, PARTITION_BY kind")


def pandas_files():
    shuffled = FRAME.iloc[[2, 0, 1]]
    yield from [("a.parquet", shuffled.to_parquet), ("a.feather", shuffled.to_feather)]
    for ending in TEXT_ENDINGS:
        yield f"a.csv{ending}", lambda path: FRAME.to_csv(path, index=False)
    for shape in "records", "columns", "split", "table":
        options = {
            "orient": shape,
            "date_format": "iso",
            **({"index": False} if shape != "columns" else {}),
        }
        yield f"{shape}.json", lambda path, options=options: FRAME.to_json(path, **options)
    for kind in "xlsx", "ods":
        plain = FRAME.assign(at=FRAME["at"].dt.tz_convert("UTC").dt.tz_localize(None))
        yield f"a.{kind}", lambda path, plain=plain: plain.to_excel(path, index=False)


def geopandas_files():
    points = geopandas.points_from_xy(FRAME.lon, FRAME.lat, crs=4326)
    frame = geopandas.GeoDataFrame(FRAME.drop(columns=["lon", "lat"]), geometry=points)
    # A system with no code, as PROJJSON.
    moved = frame.to_crs("+proj=laea +lat_0=30 +lon_0=5 +datum=WGS84")
    for codec in [None, *CODECS]:
        yield (
            f"{codec}.parquet",
            lambda path, codec=codec: moved.to_parquet(path, compression=codec),
        )
    yield (
        "native.parquet",
        lambda path: frame.to_parquet(path, geometry_encoding="geoarrow", write_covering_bbox=True),
    )
    for codec in ["uncompressed", "lz4", "zstd"]:
        yield (
            f"{codec}.feather",
            lambda path, codec=codec: moved.to_feather(path, compression=codec),
        )
    plain = frame.assign(kind=frame.kind.astype(str), day=pd.to_datetime(frame.day))
    for kind in "geojson", "geojsonl", "gpkg", "fgb":
        yield f"a.{kind}", plain.to_file
    # A shapefile has no times of day.
    yield (
        "a.shp.zip",
        plain.assign(
            day=frame.day.map(str, na_action="ignore"), at=frame["at"].map(str, na_action="ignore")
        ).to_file,
    )


def instant(value):
    """GeoPandas writes a missing time to a shapefile as the text `NaT`."""
    time = pd.to_datetime(value, utc=True)
    return None if pd.isna(time) else time


class Writers(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.enterContext(warnings.catch_warnings(action="ignore"))

    def read(self, path, *flags):
        """The report, and the served features in order of `n`."""
        store = self.folder / "map.mbtiles"
        report = stipple(
            "build", path, "-o", store, "--json", "--layers=points", "--max-zoom=1", *flags
        )
        with serving(store) as url:
            features = json.loads(get(f"{url}/points"))["features"]
        return json.loads(report), sorted(features, key=lambda feature: feature["properties"]["n"])

    def test_every_format_and_compression_gives_the_frame(self):
        for files in pyarrow_files, polars_files, duckdb_files, pandas_files, geopandas_files:
            for name, write in files():
                with self.subTest(files.__name__, file=name):
                    path = self.folder / f"{files.__name__}-{name}"
                    write(str(path))
                    self.check(*self.read(path))

    def check(self, report, features):
        self.assertEqual(set(report["columns"]) - {"fid", "id"}, set(FRAME) - {"lon", "lat"})
        self.assertEqual(sorted(report["times"]), ["at", "day"])
        for feature, row in zip(features, FRAME.to_dict("records"), strict=True):
            served = feature["properties"]
            for ours, theirs in zip(
                feature["geometry"]["coordinates"], [row["lon"], row["lat"]], strict=True
            ):
                self.assertAlmostEqual(ours, theirs, 6)
            for name in "n", "name", "kind", "price", "open":
                self.assertEqual(served.get(name), None if pd.isna(row[name]) else row[name], name)
            for name in "day", "at":
                self.assertEqual(instant(served.get(name)), instant(row[name]), name)

    def test_the_wide_integers_of_polars_are_read(self):
        frame = pl.DataFrame({"n": [0, 1], "lon": [1, 2], "lat": [3, 4]}).with_columns(
            wide=pl.Series([-7, 300], dtype=pl.Int128),
            exact=pl.Series([-7, 300]).cast(pl.Decimal(38, 0)),
            wait=datetime.timedelta(seconds=2),
        )
        for name, write in ("a.arrow", frame.write_ipc), ("a.parquet", frame.write_parquet):
            write(self.folder / name)
            served = [feature["properties"] for feature in self.read(self.folder / name)[1]]
            found = [(row["wide"], row["exact"], row["wait"]) for row in served]
            self.assertEqual(found, [(-7, -7, "PT2S"), (300, 300, "PT2S")], name)

    def test_the_infinite_dates_of_duckdb_are_no_numbers(self):
        path = self.folder / "a.parquet"
        rows = "SELECT 0 n, 1 lon, 2 lat, 'infinity'::DATE ends, '-infinity'::TIMESTAMP starts"
        duckdb.sql(rows).write_parquet(str(path))
        served = self.read(path)[1][0]["properties"]
        self.assertEqual([served["starts"], served["ends"]], ["-infinity", "infinity"])

    def test_every_type_of_arrow_is_read(self):
        text = pa.array(["a", "b"])
        token = uuid.UUID(int=7)
        columns = {
            "runs": (pa.RunEndEncodedArray.from_arrays([2], ["same"]), "same"),
            "views": (pa.array([[1, 2], [3]], pa.list_view(pa.int8())), "[1,2]"),
            "union": (
                pa.UnionArray.from_sparse(pa.array([1, 0], pa.int8()), [pa.array([4, 5]), text]),
                "a",
            ),
            "small": (pa.array([decimal.Decimal("1.25")] * 2, pa.decimal32(5, 2)), 1.25),
            "large": (pa.array([decimal.Decimal("-7.5")] * 2, pa.decimal256(50, 3)), -7.5),
            "half": (pa.array([0.5, 1.5], pa.float32()).cast(pa.float16()), 0.5),
            "unsigned": (pa.array([2**64 - 1] * 2, pa.uint64()), str(2**64 - 1)),
            "clock": (pa.array([datetime.time(8, 5)] * 2, pa.time32("s")), "08:05:00"),
            "wait": (pa.array([1500, 0], pa.duration("ms")), "PT1.5S"),
            "token": (pa.array([token.bytes] * 2, pa.uuid()), str(token)),
            "records": (pa.array([[{"a": 1}], []]), '[{"a":1}]'),
        }
        table = pa.table(
            {"n": [0, 1], "lon": [1, 2], "lat": [3, 4], "nothing": pa.nulls(2)}
            | {name: array for name, (array, _) in columns.items()}
        )
        table = table.append_column(
            "tags", pa.array([[("k", "v")], None], pa.map_(pa.string(), pa.string()))
        )
        path = self.folder / "types.arrow"
        pa.feather.write_feather(table, path)
        packed = path.with_suffix(".gz")
        packed.write_bytes(gzip.compress(path.read_bytes()))
        for source in path, packed:
            served = self.read(source)[1][0]["properties"]
            self.assertEqual(
                served,
                {"n": 0, "tags.k": "v"} | {name: value for name, (_, value) in columns.items()},
            )

    def test_a_column_that_cannot_be_read_costs_only_itself(self):
        broken = pa.array([b"\xff\xfe", b"ok"]).view(pa.string())
        table = pa.table(
            {"n": [0, 1], "broken": broken, "lon": [1, 2], "lat": [3, 4], "fine": ["a", "b"]}
        )
        pa.feather.write_feather(table, self.folder / "a.arrow")
        report, features = self.read(self.folder / "a.arrow")
        self.assertEqual(features[1]["properties"], {"n": 1, "fine": "b"})
        self.assertIn("`broken` is left out of 2 rows", report["warnings"][0])

    def test_periods_and_bands_are_what_pandas_prints(self):
        frame = FRAME[["n", "lon", "lat"]].assign(
            bounds=pd.interval_range(0.5, 3.5, closed="left"),
            **{
                freq: pd.period_range("1969-12-30 22:00", periods=3, freq=freq)
                for freq in ["Q", "M", "W-TUE", "D", "h"]
            },
        )
        cut = frame.assign(cut=pd.cut([1, 50, 12], [0, 10, 20]))
        for source, write in (frame, frame.to_parquet), (cut, cut.to_feather):
            write(self.folder / "frame")
            report, features = self.read(self.folder / "frame")
            for name in source.columns[3:]:
                served = [feature["properties"].get(name) for feature in features]
                printed = [None if pd.isna(value) else str(value) for value in source[name]]
                if name == "cut":  # Beside a missing band, a cell's ends turn into floats.
                    printed = source[name].cat.rename_categories(str).astype(object)
                    printed = [None if pd.isna(value) else value for value in printed]
                self.assertEqual(served, printed)
            self.assertEqual(report["times"], ["Q", "M", "W-TUE", "D", "h"])

    def test_a_frames_zone_is_offered(self):
        for write in FRAME.to_parquet, FRAME.to_feather:
            write(self.folder / "frame")
            self.assertIn(
                "--time-zone Europe/Rome", str(self.read(self.folder / "frame")[0]["notes"])
            )

    def test_a_delta_table_gives_its_current_rows(self):
        path = self.folder / "table"
        rows = pa.table(
            {"n": range(12), "lon": range(12), "lat": range(12), "part": ["a b", "c/d", "e"] * 4}
        )
        deltalake.write_deltalake(path, rows, partition_by=["part"])
        table = deltalake.DeltaTable(path)

        def check():
            theirs = deltalake.DeltaTable(path).to_pyarrow_table().drop(["lon", "lat"]).sort_by("n")
            self.assertEqual(
                [feature["properties"] for feature in self.read(path)[1]], theirs.to_pylist()
            )

        table.delete("n > 8")
        check()
        table.create_checkpoint()
        table.update({"n": "n + 100"}, predicate="part = 'e'")
        # As when the log has been cleaned up.
        (path / "_delta_log" / f"{0:020}.json").unlink()
        check()
