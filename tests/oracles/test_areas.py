"""Real points in real areas, against shapely and pyproj. STIPPLE_DATA names the folder of files."""

import contextlib
import csv
import gzip
import json
import sqlite3
import statistics
import tempfile
import unittest
from pathlib import Path

import mapbox_vector_tile
import pyproj
import shapely
from product import data, get, serving, stipple

TOP = 14


def tiles(store):
    with contextlib.closing(sqlite3.connect(store)) as database:
        for zoom, x, row, tile in database.execute("SELECT * FROM tiles").fetchall():
            yield zoom, f"{zoom}/{x}/{2**zoom - 1 - row}", gzip.decompress(tile)


def areas_in(tile):
    return mapbox_vector_tile.decode(tile).get("areas", {"features": []})["features"]


class Areas(unittest.TestCase):
    def setUp(self):
        self.store = Path(self.enterContext(tempfile.TemporaryDirectory())) / "map.mbtiles"

    def test_seattle(self):
        files = "sidewalk_seattle.csv", "seattle_mcpp_areas.geojson"
        self.check(*files, ("lng", "lat", "severity"), ("label_type", "NoSidewalk"))

    def test_amsterdam(self):
        files = "airbnb_amsterdam_2018.csv", "airbnb_amsterdam_neighbourhoods.geojson"
        self.check(*files, ("longitude", "latitude", "price"), ("room_type", "Private room"))

    def test_countries_are_valid_at_every_zoom(self):
        flags = "--areas", data("countries.fgb"), "--layers=areas", "--max-zoom=5"
        stipple("build", data("usgs_all_month.csv"), "-o", self.store, *flags)
        seen = {zoom: set() for zoom in range(6)}
        for zoom, _, tile in tiles(self.store):
            for area in areas_in(tile):
                self.assert_valid(area)
                seen[zoom].add(area["id"])
        self.assertEqual([len(ids) for ids in seen.values()], [179] * 6)

    def check(self, points, areas, columns, chosen):
        lon, lat, value = columns
        flags = "--areas", data(areas), "--layers=areas", f"--aggregate=mean:{value}", "--json"
        report = json.loads(stipple("build", data(points), "-o", self.store, *flags))
        features = json.loads(data(areas).read_text())["features"]
        polygons = [shapely.force_2d(shapely.geometry.shape(f["geometry"])) for f in features]
        earth = pyproj.Geod(ellps="WGS84")
        km2 = [earth.geometry_area_perimeter(shapely.orient_polygons(p))[0] / 1e6 for p in polygons]
        with data(points).open(encoding="utf-8") as text:
            rows = list(csv.DictReader(text))

        places = shapely.points([(float(row[lon]), float(row[lat])) for row in rows])
        holders = {}
        for row, area in shapely.STRtree(polygons).query(places, "intersects").T:
            holders.setdefault(row, []).append(area)
        members = [[] for _ in polygons]
        for row, own in holders.items():
            members[min(own, key=km2.__getitem__)].append(rows[row])
        self.assertEqual(report["areas"]["points_outside"], len(rows) - len(holders))

        def figures(rows):
            values = [float(row[value]) for row in rows if row[value]]
            return len(rows), statistics.fmean(values) if values else None

        column, wanted = chosen
        whole = [figures(own) for own in members]
        part = [figures([row for row in own if row[column] == wanted]) for own in members]
        seen = {zoom: set() for zoom in range(TOP + 1)}
        with serving(self.store) as url:
            for zoom, name, tile in tiles(self.store):
                filtered = get(f"{url}/areas/{name}.mvt", filter=f"{column} = '{wanted}'")
                for drawn, expected in (tile, whole), (filtered, part):
                    for area in areas_in(drawn):
                        place, found = area["id"] - 1, area["properties"]
                        count, mean = expected[place]
                        self.assertEqual(found["point_count"], count)
                        self.assertAlmostEqual(found.get(f"mean_{value}"), mean, 9)
                        density = count / km2[place]
                        self.assertAlmostEqual(found["density"], density, delta=density / 1000)
                        self.assert_valid(area)
                        seen[zoom].add(place)
        self.assertEqual([len(places) for places in seen.values()], [len(polygons)] * (TOP + 1))

    def assert_valid(self, area):
        polygon = shapely.geometry.shape(area["geometry"])
        self.assertTrue(polygon.is_valid and polygon.area > 0, shapely.is_valid_reason(polygon))
