"""Every real file, built and downloaded, gives pandas and GDAL the values that they read in it."""

import collections
import datetime
import gzip
import json
import re
import subprocess
import tempfile
import unittest
import warnings
from pathlib import Path

import geopandas
import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import shapely
from product import data, get, serving, stipple


def table(lon, lat, **options):
    def read(path):
        rows = pd.read_csv(path, float_precision="round_trip", low_memory=False, **options)
        return rows, rows[[lon, lat]].to_numpy()

    return read


def features(path, **options):
    rows = geopandas.read_file(path, **options).to_crs(4326)
    is_points = (rows.geom_type == "Point").all()
    return rows.drop(columns="geometry"), shapely.get_coordinates(
        rows.geometry
    ) if is_points else None


def json_lines(path):
    with gzip.open(path) as lines:
        rows = pd.json_normalize([json.loads(line) for line in lines])
    return rows, rows[["lon", "lat"]].to_numpy()


def no_position(read):
    return lambda path: (read(path), None)


READERS = {
    "airbnb_amsterdam_2018.csv": table("longitude", "latitude"),
    "airbnb_amsterdam_neighbourhoods.geojson": features,
    "airbnb_paris.csv": table("longitude", "latitude"),
    "berlin_pharmacies_utm34.gpkg": features,
    "cerknicko-jezero.gpx": lambda path: features(path, layer="waypoints"),
    "chicago_assaults.csv.gz": table("longitude", "latitude"),
    "chicago_communities.zip": features,
    "climaveg.csv.gz": no_position(pd.read_csv),
    "countries.fgb": features,
    "db_bahnhof_2017.csv": table("LAENGE", "BREITE", sep=";", decimal=",", encoding="cp850"),
    "london_cycle_hire_osm.geojson": features,
    "ne_10m_airports.zip": features,
    "ne_cities.fgb": features,
    "ne_cities_geo.parquet": no_position(
        lambda path: pd.read_parquet(path).drop(columns="geometry")
    ),
    "osm_vancouver_amenities.json.gz": json_lines,
    "paris_sanisettes.csv": no_position(
        lambda path: pd.read_csv(path, sep=";", float_precision="round_trip")
    ),
    "seattle_mcpp_areas.geojson": features,
    "sidewalk_seattle.csv": table("lng", "lat"),
    "sncf_liste_des_gares.csv": no_position(
        lambda path: pd.read_csv(
            path, sep=";", float_precision="round_trip", dtype={"code_ligne": str}
        )
    ),
    "usgs_all_month.csv": table("longitude", "latitude"),
}


def downloaded(path, types):
    """The attributes and the positions. CSV declares no types, so its reader is told of texts."""
    if path.suffix == ".csv":
        texts = {name: str for name, kind in types.items() if kind == "string"}
        options = {"float_precision": "round_trip", "keep_default_na": False, "na_values": [""]}
        rows = pd.read_csv(path, dtype=texts, **options)
        return rows.iloc[:, 2:], rows.iloc[:, :2].to_numpy()
    rows = geopandas.read_parquet(path) if path.suffix == ".parquet" else geopandas.read_file(path)
    return rows, shapely.get_coordinates(rows.geometry)


def comparable(cells, kind, is_time):
    """A column's cells with the differences between readers taken out."""
    if is_time and kind == "string":
        cells = pd.to_datetime(cells, utc=True, format="mixed")
        return cells.astype(object).where(cells.notna(), None).tolist()

    def one(cell):
        if cell is None or cell is pd.NA or cell != cell or str(cell).strip() == "":
            return None
        if kind == "string":
            return str(cell).strip().removesuffix(".0")
        if kind == "boolean":
            return cell in (True, "t", "true", "True")
        return float(re.sub("[$,%]", "", cell) if isinstance(cell, str) else cell)

    return [one(cell) for cell in cells.tolist()]


class Downloads(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.enterContext(warnings.catch_warnings(action="ignore"))

    def build(self, source, name="map"):
        flags = "-o", self.folder / f"{name}.mbtiles", "--lean", "--layers=points", "--json"
        return json.loads(stipple("build", source, *flags))

    def download(self, url, ending, **query):
        path = self.folder / f"rows.{ending}"
        path.write_bytes(get(f"{url}/rows.{ending}", **query))
        return path

    def test_real_files(self):
        self.assertEqual({*READERS, "README.md"}, {path.name for path in data("").iterdir()})
        for name, read in READERS.items():
            report = self.build(data(name))
            given, places = read(data(name))
            if places is not None:
                is_mapped = np.abs(places[:, 1]) < 85.0511
                given, places = given[is_mapped], places[is_mapped]
            with serving(self.folder / "map.mbtiles") as url:
                for ending in ["csv", "geojson", "parquet", "fgb"]:
                    with self.subTest(name=name, ending=ending):
                        path = self.download(url, ending, formulas="keep")
                        self.check(report, given, places, *downloaded(path, report["columns"]))
                        again = self.build(path, "again")
                        self.assertEqual([again["rows"], again["points"]], [report["points"]] * 2)

    def check(self, report, given, places, rows, positions):
        types = report["columns"]
        self.assertLessEqual(set(types), set(rows))
        shared = [name for name in types if name in given]
        self.assertGreaterEqual(len(shared), max(len(types) - 1, 1))

        def records(frame):
            columns = [
                comparable(frame[name], types[name], name in report["times"]) for name in shared
            ]
            return collections.Counter(zip(*columns, strict=True))

        self.assertEqual(list((records(rows) - records(given)).items())[:1], [])
        self.assertEqual(len(rows), len(given))
        if places is not None:
            np.testing.assert_allclose(np.sort(positions, 0), np.sort(places, 0), 0, 9e-8)

    def test_types_survive(self):
        local = datetime.datetime(1962, 2, 28, 3, 4, 5, 250_000)
        given = pa.table(
            {
                "lon": [1.5, -2.25],
                "lat": [3.0, 4.5],
                "count": [2**53 - 1, None],
                "share": [None, 3.0],
                "open": [False, None],
                "code": ["12345678901234567890", "007"],
                "day": [None, local.date()],
                "local": [local, None],
                "instant": pa.array([local, None], pa.timestamp("us", "UTC")),
                "period": ["2024-03", "2024-04-01"],
            }
        )
        pq.write_table(given, self.folder / "given.parquet")
        self.build(self.folder / "given.parquet")
        with serving(self.folder / "map.mbtiles") as url:
            rows = pq.read_table(self.download(url, "parquet", sort="count"))
            self.assertEqual(rows.drop_columns("geometry").to_pydict(), given.to_pydict())
            self.assertEqual(rows.schema.types[:-1], given.schema.types)
            about = subprocess.check_output(
                ["ogrinfo", "-al", self.download(url, "fgb")], text=True
            )
        for line in [
            "count (Integer64) = 9007199254740991",
            "open (Integer(Boolean)) = 0",
            "code (String) = 007",
            "local (DateTime) = 1962/02/28 03:04:05.250\n",
            "instant (DateTime) = 1962/02/28 03:04:05.250+00",
        ]:
            self.assertIn(line, about)

    def test_a_formula_stays_text_in_libreoffice(self):
        texts = ["=1+1", "+1+1", "-1+1", "@SUM(1)", "a;=1+1", '=HYPERLINK("x","y")']
        given = pd.DataFrame({"lon": 1.5, "lat": 2.5, "n": range(len(texts)), "=2+2": texts})
        given.to_csv(self.folder / "given.csv", index=False)
        self.build(self.folder / "given.csv")

        def cells(**query):
            with serving(self.folder / "map.mbtiles") as url:
                path = self.download(url, "csv", sort="n", **query)
            profile = f"-env:UserInstallation={(self.folder / 'profile').as_uri()}"
            command = ["soffice", profile, "--headless", "--convert-to", "xlsx", path.name]
            subprocess.run(command, cwd=self.folder, check=True, capture_output=True)
            sheet = openpyxl.load_workbook(path.with_suffix(".xlsx")).active
            return [(cell.data_type, cell.value.lstrip("'")) for cell in sheet["D"]]

        self.assertEqual(cells(), [("s", text) for text in ["=2+2", *texts]])
        self.assertEqual(cells(formulas="keep")[1], ("f", "=1+1"))
