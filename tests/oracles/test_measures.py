"""Random measures of real points in areas and in hexagons, against pandas and shapely."""

import io
import json
import math
import random
import tempfile
import unittest
from pathlib import Path

import geopandas
import mapbox_vector_tile
import numpy as np
import pandas as pd
import pyproj
import shapely
from product import data, get, serving, stipple

MEASURES_EACH = 67
STATISTICS = ["mean", "median", "sum", "min", "max"]
# Positions are rounded, so a point this many metres from a hexagon's edge may be on either side.
EDGE = 0.05


def mercator(degrees):
    return geopandas.GeoSeries(degrees, crs=4326).to_crs(3857).to_numpy()


def quantity(rows, groups, by, tests):
    """The value of `by` in each group that has rows."""
    name, _, operand = by.partition(":")
    if name == "count":
        return rows.groupby(groups).size().astype(float)
    if name == "share":
        return tests[operand][rows.index].groupby(groups).mean()
    numbers = rows[operand].groupby(groups)
    return numbers.sum(min_count=1) if name == "sum" else numbers.agg(name)


def expected(rows, groups, index, look, tests):
    def side(key):
        own = rows[tests[look[key]]] if key in look else rows
        found = quantity(own, groups, look["by"], tests).reindex(index)
        return found.fillna(0) if look["by"] == "count" else found

    values = side("filter")
    if "versus" in look:
        base = side("versus")
        if look["by"].startswith("sum"):
            either = values.notna() | base.notna()
            values, base = values.fillna(0).where(either), base.fillna(0)
        values = values / base if "change" in look else values - base
    return values.replace([np.inf, -np.inf], np.nan)


class Measures(unittest.TestCase):
    def test_chicago(self):
        rows = pd.read_csv(data("chicago_assaults.csv.gz"), parse_dates=["date"])
        tests = {f"YEAR(date) = {year}": rows.date.dt.year == year for year in (2012, 2018, 2019)}
        tests |= {f"loc_cat = '{kind}'": rows.loc_cat == kind for kind in ("street", "retail")}
        tests["HOUR(date) < 5"] = rows.date.dt.hour < 5
        files = "chicago_assaults.csv.gz", "chicago_communities.zip"
        self.check(files, rows, ("longitude", "latitude"), ["district"], tests, ["POP2010", "NID"])

    def test_seattle(self):
        rows = pd.read_csv(data("sidewalk_seattle.csv"))
        tests = {f"label_type = '{kind}'": rows.label_type == kind for kind in set(rows.label_type)}
        tests |= {"severity >= 4": rows.severity >= 4, "is_temporary = TRUE": rows.is_temporary}
        files = "sidewalk_seattle.csv", "seattle_mcpp_areas.geojson"
        self.check(files, rows, ("lng", "lat"), ["severity"], tests, [])

    def test_amsterdam(self):
        rows = pd.read_csv(data("airbnb_amsterdam_2018.csv"))
        tests = {
            "room_type = 'Private room'": rows.room_type == "Private room",
            "price BETWEEN 80 AND 150": rows.price.between(80, 150),
            "reviews_per_month > 1.5": rows.reviews_per_month > 1.5,
            "availability_365 = 0": rows.availability_365 == 0,
        }
        files = "airbnb_amsterdam_2018.csv", "airbnb_amsterdam_neighbourhoods.geojson"
        numbers = ["price", "reviews_per_month", "minimum_nights"]
        self.check(files, rows, ("longitude", "latitude"), numbers, tests, [])

    def check(self, files, rows, position, numbers, tests, divisors):
        store = Path(self.enterContext(tempfile.TemporaryDirectory())) / "map.mbtiles"
        stipple("build", data(files[0]), "--areas", data(files[1]), "-o", store, "--lean")
        self.url = self.enterContext(serving(store))
        self.rows = rows.dropna(subset=list(position))
        self.tests = {text: test[self.rows.index] for text, test in tests.items()}
        places = shapely.points(self.rows[list(position)].to_numpy())
        self.middle = self.rows[list(position)].median().tolist()
        self.read_areas(files[1], places)
        points = shapely.STRtree(mercator(places))
        lattices = [(zoom, *self.read_hexagons(zoom, points)) for zoom in (8, 9, 10)]

        rng, filters = random.Random(files[0]), sorted(tests)
        for _ in range(MEASURES_EACH):
            measures = [f"{name}:{rng.choice(numbers)}" for name in STATISTICS]
            look = {"by": rng.choice([*measures, "count", f"share:{rng.choice(filters)}"])}
            look |= {key: rng.choice(filters) for key in ("filter", "versus") if rng.random() < 0.5}
            if "versus" in look and rng.random() < 0.5:
                look["change"] = "ratio"
            per = {"per": rng.choice(divisors)} if divisors and rng.random() < 0.6 else {}
            with self.subTest(**look, **per):
                self.check_areas(look | per)
                self.check_hexagons(look, *rng.choice(lattices))

    def read_areas(self, name, places):
        """A point in several areas belongs to the smallest."""
        self.areas = geopandas.read_file(data(name))
        polygons = shapely.force_2d(self.areas.geometry.to_numpy())
        earth = pyproj.Geod(ellps="WGS84")
        sizes = np.array([abs(earth.geometry_area_perimeter(each)[0]) for each in polygons])
        row, area = shapely.STRtree(polygons).query(places, "intersects")
        pairs = pd.DataFrame({"area": area, "size": sizes[area]}, self.rows.index[row])
        self.area_of = pairs.sort_values("size").groupby(level=0).area.first()

    def check_areas(self, look):
        due = expected(self.rows, self.area_of, self.areas.index, look, self.tests)
        if "per" in look and "change" not in look:
            due /= self.areas[look["per"]]
        table = pd.read_csv(io.BytesIO(get(f"{self.url}/areas.csv", **look)))
        np.testing.assert_allclose(table.value, due, rtol=1e-9, atol=1e-9)
        self.check_tile("areas", 9, look, dict(zip(table.index + 1, due, strict=True)))

    def hexagons(self, zoom, look):
        text = get(f"{self.url}/hexbins.geojson", zoom=zoom, hexagon=16, **look)
        return {feature["id"]: feature for feature in json.loads(text)["features"]}

    def read_hexagons(self, zoom, points):
        """Each row's hexagon, and the hexagons with no point on their edge."""
        features = self.hexagons(zoom, {})
        ids = np.array(list(features))
        rings = [feature["geometry"]["coordinates"][0] for feature in features.values()]
        outlines = mercator(shapely.polygons(rings))
        hexagon, row = points.query(outlines, "intersects")
        hexagon_of = pd.Series(ids[hexagon], self.rows.index[row]).groupby(level=0).first()
        edges = (shapely.buffer(outlines, by, join_style="mitre") for by in (-EDGE, EDGE))
        within = (points.query(each, "intersects")[0] for each in edges)
        inner, outer = (np.bincount(each, minlength=len(ids)) for each in within)
        self.assertGreater((inner == outer).mean(), 0.7)
        return hexagon_of, ids[inner == outer]

    def check_hexagons(self, look, zoom, hexagon_of, sure):
        served = pd.DataFrame({n: f["properties"] for n, f in self.hexagons(zoom, look).items()}).T
        values = served.reindex(columns=["value"]).value.astype(float)
        sides = [self.tests[look[key]] for key in ("filter", "versus") if key in look]
        matches = sides[0] if "filter" in look else pd.Series(True, self.rows.index)
        self.assertEqual(served.point_count.sum(), matches.sum())
        filled = np.intersect1d(hexagon_of[pd.concat([matches, *sides], axis=1).any(axis=1)], sure)
        self.assertEqual(list(np.intersect1d(values.index, sure)), list(filled))
        due = expected(self.rows, hexagon_of, filled, look, self.tests)
        np.testing.assert_allclose(values[filled], due, rtol=1e-9, atol=1e-9)
        self.check_tile("hexbins:16", zoom, look, values)

    def check_tile(self, layer, zoom, look, values):
        """The tile in the middle of the map has the same values."""
        lon, lat = self.middle
        shares = lon / 360 + 0.5, 0.5 - math.asinh(math.tan(math.radians(lat))) / math.tau
        x, y = (int(share * 2**zoom) for share in shares)
        tile = mapbox_vector_tile.decode(get(f"{self.url}/{layer}/{zoom}/{x}/{y}.mvt", **look))
        features = tile[layer.partition(":")[0]]["features"]
        found = [feature["properties"].get("value", np.nan) for feature in features]
        np.testing.assert_allclose(found, [values[f["id"]] for f in features], 1e-9, 1e-9)
