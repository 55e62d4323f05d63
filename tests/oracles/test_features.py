"""GDAL, OWSLib, QGIS and a conformance suite read Chicago through OGC API Features."""

import json
import os
import re
import subprocess
import tempfile
import unittest
import urllib.parse
from pathlib import Path

import geopandas
import numpy as np
import pandas as pd
from owslib.ogcapi.features import Features
from product import data, get, serving, stipple

INSTALLED = Path(__file__).parents[2] / "target/ci"
QT_TYPES = {"date": 16, "loc_cat": 10, "district": 4, "area": 10}


class Chicago(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.folder = Path(cls.enterClassContext(tempfile.TemporaryDirectory()))
        store, source = cls.folder / "chicago.mbtiles", data("chicago_assaults.csv.gz")
        flags = "--lean", "--areas", data("chicago_communities.zip"), "--name", "Assaults & more"
        stipple("build", source, "-o", store, *flags)
        cls.log = cls.folder / "log"
        cls.url = cls.enterClassContext(serving(store, cls.enterClassContext(cls.log.open("w"))))
        cls.root = urllib.parse.urljoin(cls.url, "/ogc/")
        cls.rows = pd.read_csv(source, parse_dates=["date"])

    def run_client(self, *command):
        env = {**os.environ, "HOME": str(self.folder), "no_proxy": "127.0.0.1"}
        env.pop("PYTHONPATH", None)
        done = subprocess.run(command, capture_output=True, text=True, cwd=self.folder, env=env)
        self.assertEqual(done.returncode, 0, done.stdout[-6000:] + done.stderr[-3000:])
        return done.stdout

    def assert_asked(self, pattern):
        lines = urllib.parse.unquote_plus(self.log.read_text()).splitlines()
        self.assertTrue(any(re.search(pattern, line) for line in lines), lines[-3:])

    def pull(self, name, *flags):
        path = self.folder / f"{self._testMethodName}.gpkg"
        self.run_client("ogr2ogr", "-overwrite", path, f"OAPIF:{self.root}", name, *flags)
        return geopandas.read_file(path, layer=name)

    def test_ogr2ogr_pulls_every_row(self):
        pulled = self.pull("chicago", "-oo", "PAGE_SIZE=5000")
        pulled = pulled.assign(longitude=pulled.geometry.x, latitude=pulled.geometry.y)
        pulled["date"] = pulled["date"].dt.tz_localize(None)
        names = list(self.rows)
        ordered = [
            rows[names].sort_values(names, ignore_index=True) for rows in (pulled, self.rows)
        ]
        pd.testing.assert_frame_equal(*ordered, check_dtype=False, check_exact=True)

    def test_ogr2ogr_sends_its_filter_and_pulls_the_areas(self):
        where = "district = 12 AND loc_cat ILIKE 'STREET' AND date >= '2019-06-01 00:00:00'"
        due = self.rows.query("district == 12 and loc_cat == 'street' and date >= '2019-06-01'")
        self.assertEqual(
            len(self.pull("chicago", "-where", where, "-oo", "PAGE_SIZE=500")), len(due)
        )
        self.assert_asked(r"filter=.*district = 12")
        areas = self.pull("chicago.areas")
        self.assertEqual((len(areas), areas.is_valid.all()), (77, True))
        inside = json.loads(get(f"{self.url}/count", filter="area_id IS NOT NULL"))["count"]
        self.assertEqual(areas["point_count"].sum(), inside)

    def test_owslib(self):
        api = Features(self.root)
        self.assertEqual(api.feature_collections(), ["chicago", "chicago.areas"])
        self.assertIn("district", api.collection_queryables("chicago")["properties"])
        page = api.collection_items(
            "chicago",
            bbox=[-87.70005, 41.80005, -87.60005, 41.90005],
            datetime_="2015-01-01T00:00:00Z/2015-12-31T23:59:59Z",
            filter="loc_cat = 'street'",
            limit=10_000,
        )
        due = self.rows.query(
            "-87.70005 < longitude < -87.60005 and 41.80005 < latitude < 41.90005"
            " and date.dt.year == 2015 and loc_cat == 'street'"
        )
        self.assertEqual([page["numberMatched"], len(page["features"])], [len(due)] * 2)

    def qgis(self, python, subsets):
        """Holds QGIS's attribute table against the count of rows that is due for each subset."""
        definition = self.folder / "chicago.qlr"
        definition.write_bytes(get(f"{self.url}/qgis.qlr"))
        script = Path(__file__).with_name("qgis_features.py")
        report = json.loads(self.run_client(*python, script, definition, *subsets).splitlines()[-1])
        self.assertEqual([table["rows"] for table in report["tables"]], list(subsets.values()))
        self.assertEqual(list(report["fields"]), list(QT_TYPES))
        self.assertTrue(all(name.startswith("Assaults & more: ") for name in report["names"]))
        np.testing.assert_allclose(
            report["extent"], [-87.9255, 41.6446, -87.5246, 42.0225], atol=0.02
        )
        return report

    def test_qgis_sends_its_filter(self):
        recent = self.rows.query("district == 7 and date >= '2019-07-01'")
        subsets = {
            "": len(self.rows),
            '"district" > -5 AND "district" = 7 AND "date" >= \'2019-07-01T00:00:00\'': len(recent),
            "loc_cat ILIKE 'RES%'": self.rows["loc_cat"].str.startswith("res").sum(),
        }
        report = self.qgis(["micromamba", "run", "-p", INSTALLED / "qgis", "python"], subsets)
        self.assertEqual(report["fields"], QT_TYPES)
        self.assertEqual(report["tables"][1]["first"][2], "7")
        self.assert_asked(r"filter=.*district\W* = 7.*TIMESTAMP")
        self.assert_asked(r"filter=.*CASEI\(\W*loc_cat")

    def test_debians_older_qgis(self):
        self.qgis(["/usr/bin/python3"], {"district = 7": (self.rows["district"] == 7).sum()})

    def test_conformance_suite(self):
        python = INSTALLED / "ogctests/bin/python"
        suite = "-m", "pytest", "-q", "-p", "no:cacheprovider", "--pyargs", "ogctests.features.core"
        said = self.run_client("env", f"INSTANCE_URL={self.root.rstrip('/')}", python, *suite)
        self.assertRegex(said, r"\d\d+ passed")
        self.assertNotIn(" failed", said)
