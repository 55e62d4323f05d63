"""The package makes and serves a map of each kind of frame."""

import contextlib
import datetime
import io
import json
import sys
import urllib.error
from unittest import mock

import duckdb
import geopandas
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import shapely
from support import InFolder, get

import stipple_tiles

ROWS = 70_000  # more than one batch
QUICK = {"max_zoom": 9, "layers": ["points", "hexbins"]}


def shops(rows=ROWS):
    random = np.random.default_rng(1)
    return pd.DataFrame(
        {
            "lon": (13 + random.random(rows)).round(5),
            "lat": (52 + random.random(rows)).round(5),
            "kind": random.choice(["bakery", "café", "a kind with a rather long name"], rows),
            "price": random.integers(0, 4000, rows) / 100,
            "opened": pd.Timestamp("2024-01-01") + pd.to_timedelta(np.arange(rows), "min"),
        }
    )


def in_metres(frame):
    points = geopandas.points_from_xy(frame.lon, frame.lat, crs=4326)
    return geopandas.GeoDataFrame(frame.drop(columns=["lon", "lat"]), geometry=points).to_crs(25833)


def count(explorer, **query):
    return json.loads(get(explorer.url + "count", **query))["count"]


class Frames(InFolder):
    def test_each_kind_of_frame_is_served_with_its_values(self):
        frame = shops()
        decimals = "SELECT * REPLACE (price::DECIMAL(8, 2) AS price) FROM frame"
        frames = {
            "pandas": frame.astype({"kind": "category"}),
            "GeoPandas": in_metres(frame),
            "Polars": pl.from_pandas(frame),
            "lazy Polars": pl.from_pandas(frame).lazy().cast({"kind": pl.Categorical}),
            "DuckDB": duckdb.sql(decimals),
            "Arrow": pa.table(frame),
        }
        asked = "kind = 'café' AND price < 12.34 AND opened >= TIMESTAMP('2024-01-20T00:00:00Z')"
        matches = frame.query("kind == 'café' and price < 12.34 and opened >= '2024-01-20'")
        for name, each in frames.items():
            with self.subTest(name):
                report = stipple_tiles.build(each, self.store, category="kind", **QUICK)
                self.assertEqual(report["points"], ROWS)
                np.testing.assert_allclose(report["bounds"], [13, 52, 14, 53], atol=1e-3)
                with stipple_tiles.explore(self.store) as explorer:
                    self.assertEqual(count(explorer, filter=asked), len(matches))
                    self.assertGreater(len(get(explorer.url + "0/0/0.mvt")), 1000)

    def test_rows_come_back_as_they_went_in(self):
        frame = shops(3000).assign(code=lambda rows: rows.index.map("{:05}".format), open=True)
        stipple_tiles.build(frame, self.store, quiet=True, **QUICK)
        table = stipple_tiles.rows(self.store, "price < 12.34", sort=["-opened"])
        due = frame.query("price < 12.34")[::-1].reset_index(drop=True)
        pd.testing.assert_frame_equal(table.to_pandas(), due, check_dtype=False, check_exact=True)
        few = stipple_tiles.rows(self.store, columns=["code"], sort="code", limit=2, offset=1)
        self.assertEqual(few.drop_columns(["lon", "lat"]).to_pydict(), {"code": ["00001", "00002"]})
        with self.assertRaisesRegex(stipple_tiles.StippleError, "prise(?s:.*)price"):
            stipple_tiles.rows(self.store, "prise < 3")

    def test_untidy_pandas_columns_are_kept(self):
        frame = pd.DataFrame(
            {
                "lon": [1.0, 2, 3],
                "lat": [4.0, 5, 6],
                "postcode": [1234, "AB1", None],
                2024: pd.array([1, None, 3], "Int64"),
                "day": [datetime.date(2024, 5, 6), None, None],
            },
            pd.Index(["a", "b", "c"], name="site"),
        )
        with stipple_tiles.explore(frame, **QUICK) as explorer:
            for asked in (
                "postcode = '1234'",
                "postcode IS NULL",
                '"2024" = 3',
                "site = 'b'",
                "day = DATE('2024-05-06')",
            ):
                self.assertEqual(count(explorer, filter=asked), 1, asked)

    def test_areas_can_be_a_frame(self):
        frame = shops(500)
        west = geopandas.GeoDataFrame(
            {"name": ["West"]}, geometry=[shapely.box(12, 51, 13.5, 54)], crs=4326
        )
        with self.assertWarnsRegex(stipple_tiles.StippleWarning, "outside every area"):
            report = stipple_tiles.build(frame, self.store, areas=west, max_zoom=6)
        self.assertEqual(report["areas"]["points_inside"], (frame.lon < 13.5).sum())

    def test_paths_are_from_the_current_folder(self):
        shops(100).to_csv(self.folder / "a.csv", index=False)
        with contextlib.chdir(self.folder):
            report = stipple_tiles.build(
                ["a.csv"], "map.mbtiles", types={"price": "string"}, **QUICK
            )
        self.assertEqual((report["columns"]["price"], self.store.exists()), ("string", True))

    def test_errors_are_ours_and_name_no_temporary_file(self):
        for options, message in [
            ({"category": "knd"}, r"`knd`(?s:.*)kind"),
            ({"catgory": "kind"}, r"`catgory`(?s:.*)category"),
            ({"lat": "kind", "lon": "price"}, r"^the data frame"),
        ]:
            with self.assertRaisesRegex(stipple_tiles.StippleError, message) as raised:
                stipple_tiles.build(shops(100), self.store, **options)
            self.assertNotIn("stipple-", str(raised.exception))
        self.assertFalse(self.store.exists())
        with self.assertRaisesRegex(stipple_tiles.StippleError, "map.mbtiles"):
            stipple_tiles.explore(self.store)
        with self.assertRaisesRegex(TypeError, "cannot map a dict"):
            stipple_tiles.build({"lon": [1]}, self.store)

    def test_a_notebook_is_shown_progress_unless_it_asks_for_quiet(self):
        for quiet in False, True:
            with (
                mock.patch.dict(sys.modules, ipykernel=sys),
                contextlib.redirect_stdout(io.StringIO()) as shown,
            ):
                stipple_tiles.build(shops(100), self.store, quiet=quiet, **QUICK)
            self.assertEqual("100%" in shown.getvalue(), not quiet)

    def test_a_frame_updates_a_store_by_its_key(self):
        frame = pd.DataFrame({"sku": ["a", "b", "c"], "x1": 13.0, "y1": 52.0, "price": [1, 2, 3]})
        stipple_tiles.build(frame, self.store, key="sku", lon="x1", lat="y1", **QUICK)
        changes = frame.assign(sku=["b", "d", "d"], price=[20, 0, 40])
        report = stipple_tiles.update(self.store, changes, delete="price = 1")
        self.assertEqual([report[key] for key in ("deleted", "added", "replaced")], [1, 1, 2])
        rows = stipple_tiles.rows(self.store).to_pylist()
        self.assertEqual({row["sku"]: row["price"] for row in rows}, {"b": 20, "c": 3, "d": 40})
        with self.assertRaisesRegex(stipple_tiles.StippleError, "the data frame, row 1: `price`"):
            stipple_tiles.update(self.store, frame.assign(price=0.5))
        self.assertEqual(stipple_tiles.update(self.store, delete="TRUE", force=True)["points"], 0)

    def test_closing_stops_the_server(self):
        with stipple_tiles.explore(shops(100), **QUICK) as explorer:
            self.assertEqual(count(explorer), 100)
        with self.assertRaises(urllib.error.URLError):
            count(explorer)

    def test_a_picture_is_given_and_saved(self):
        picture = stipple_tiles.render(shops(100), type="dots", size=(400, 300), bare=True)
        self.assertEqual(picture.data[16:24], (400).to_bytes(4) + (300).to_bytes(4))
        path = self.folder / "map.svg"
        picture = stipple_tiles.render(shops(100), path, title="-Shops", bbox=(-1, 50, 15, 54))
        self.assertEqual(picture._repr_mimebundle_(), {"image/svg+xml": path.read_text()})
        self.assertIn("-Shops", path.read_text())
        with self.assertRaisesRegex(stipple_tiles.StippleError, "`min_zoom` is not a keyword"):
            stipple_tiles.render(shops(100), min_zoom=3)

    def test_a_frame_is_published_with_a_look_and_some_columns(self):
        path = self.folder / "shops.html"
        options = {"types": ["scatter", "hexbin"], "columns": ["price"], "by": "price"}
        published = stipple_tiles.publish(shops(100), path, **options)
        self.assertRegex(repr(published), r"scatter to zoom \d+, hexbin(?s:.*)100 points.*price")
        self.assertIn("<title>Shops</title>", path.read_text())
        stipple_tiles.publish(shops(100), path, attribution="The owners")
        self.assertIn("<footer>The owners", path.read_text())

    def test_an_explorer_has_its_public_url_and_can_keep_no_copy(self):
        public = {"public_url": "https://example.org/{port}", "keep": False}
        with stipple_tiles.explore(shops(100), **public, **QUICK) as explorer:
            self.assertRegex(explorer.url, r"^https://example.org/\d+/maps/map/$")
            self.assertIn(f'<iframe src="{explorer.url}"', explorer._repr_html_())
            self.assertLess(len(explorer._repr_html_()), 5000)
            self.assertEqual(explorer.selection().num_rows, 100)

    def test_a_look_is_keywords_of_every_function(self):
        frame = pd.DataFrame({"lon": [1, 2], "lat": [3, 4], "kind": ["a", "b"], "price": [5, 9]})
        look = {"type": "scatter", "colours": {"a": "ff8800"}, "title": "Mine"}
        stipple_tiles.build(frame, self.store, quiet=True, category="kind", **look, **QUICK)
        path = self.folder / "map.svg"
        self.assertIn(b"#ff8800", stipple_tiles.render(self.store, path).data)
        drawn = stipple_tiles.render(self.store, path, by="mean:price", breaks=[6.5, 8]).data
        self.assertIn(b"6.5 to 8", drawn)
        with stipple_tiles.explore(self.store, by="mean:price", breaks=[6, 8]) as explorer:
            self.assertTrue(explorer.url.endswith("/?by=mean%3Aprice&breaks=6%2C8"))

    def test_the_active_geometry_is_the_one_that_is_mapped(self):
        frame = geopandas.GeoDataFrame(
            {"end": geopandas.GeoSeries([shapely.Point(139.7, 35.7)], crs=4326).to_crs(3857)},
            geometry=[shapely.Point(-0.1, 51.5)],
            crs=4326,
        )
        for active, lon in ("geometry", -0.1), ("end", 139.7):
            for columns in ["geometry", "end"], ["end", "geometry"]:
                source = frame[columns].set_geometry(active)
                report = stipple_tiles.build(source, self.store, quiet=True, **QUICK)
                self.assertAlmostEqual(report["bounds"][0], lon, 5)

    def test_periods_and_bands_keep_their_text_and_a_zone_is_offered(self):
        frame = shops(3).assign(
            month=pd.period_range("2024-03", periods=3, freq="M"),
            band=pd.cut([1, 5, 12], [0, 10, 20]),
            opened=lambda frame: frame.opened.dt.tz_localize("Asia/Seoul"),
        )
        report = stipple_tiles.build(frame, self.store, quiet=True, **QUICK)
        self.assertIn("--time-zone Asia/Seoul", str(report["notes"]))
        with stipple_tiles.explore(self.store) as explorer:
            self.assertEqual(count(explorer, filter="month LIKE '2024-04' AND band = '(0, 10]'"), 1)
