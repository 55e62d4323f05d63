"""Random polygons, circles and nearest queries, against shapely and a sphere's geodesics."""

import json
import random
import tempfile
import unittest
from pathlib import Path

import numpy as np
import pandas as pd
import pyproj
import shapely
from product import data, get, serving, stipple

SPHERE = pyproj.Geod(a=6_371_008.8, f=0)
PLACES_EACH = 100


class Places(unittest.TestCase):
    def test_chicago(self):
        self.check("chicago_assaults.csv.gz", 0.1, "district", 12)

    def test_earthquakes_across_180_degrees(self):
        self.check("usgs_all_month.csv", 60, "mag", 1.5)

    def check(self, name, most_degrees, column, limit):
        store = Path(self.enterContext(tempfile.TemporaryDirectory())) / "map.mbtiles"
        stipple("build", data(name), "-o", store, "--lean", "--layers=points")
        url = self.enterContext(serving(store))
        rows = pd.read_csv(data(name)).query("abs(latitude) < 85")
        self.lon, self.lat = (rows[axis].round(7).to_numpy() for axis in ("longitude", "latitude"))
        below, rng, partial = (rows[column] < limit).to_numpy(), random.Random(name), 0
        for turn in range(PLACES_EACH):
            row, size = rng.randrange(len(rows)), most_degrees * rng.uniform(0.1, 1) ** 2
            place = rng.choice([self.polygon, self.polygon, self.circle])
            cql, due = place(rng, self.lon[row], self.lat[row], size)
            cql, due = rng.choice(
                [
                    (cql, due),
                    (f"NOT {cql}", ~due),
                    (f"{cql} AND {column} < {limit}", due & below),
                    (f"{column} < {limit} OR {cql}", due | below),
                ]
            )
            partial += 0 < due.sum() < len(due)
            with self.subTest(cql):
                self.assertEqual(json.loads(get(f"{url}/count", filter=cql))["count"], due.sum())
                if due.sum() < 3000:
                    found = json.loads(get(f"{url}/rows.geojson", filter=cql))["features"]
                    served = np.reshape([f["geometry"]["coordinates"] for f in found], (-1, 2))
                    given = np.column_stack([self.lon[due], self.lat[due]])
                    np.testing.assert_allclose(np.sort(served, 0), np.sort(given, 0), 0, 2e-7)
                self.check_nearest(url, cql, due, rng, row, size)
                if turn < 3 and due.any():
                    flags = "-o", store.with_stem("part"), "--layers=points", "--lean", "--json"
                    report = stipple("build", data(name), "--filter", cql, *flags)
                    self.assertEqual(json.loads(report)["points"], due.sum())
        self.assertGreater(partial, 0.8 * PLACES_EACH)

    def check_nearest(self, url, cql, due, rng, row, size):
        lon = self.lon[row] + rng.uniform(-3, 3) * size
        lat = np.clip(self.lat[row] + rng.uniform(-3, 3) * size, -90, 90)
        limit = rng.choice([1, 10, 300])
        found = json.loads(get(f"{url}/points", filter=cql, near=f"{lon},{lat}", limit=limit))

        def metres(lons, lats):
            return SPHERE.inv(np.full_like(lons, lon), np.full_like(lats, lat), lons, lats)[2]

        nearest = np.sort(metres(self.lon[due], self.lat[due]))[:limit]
        places = np.reshape([f["geometry"]["coordinates"] for f in found["features"]], (-1, 2))
        stated = [feature["distance"] for feature in found["features"]]
        for distances in (stated, metres(*places.T.copy())):
            np.testing.assert_allclose(distances, nearest, 0, 0.02)

    def polygon(self, rng, lon, lat, size):
        """A star round a place, perhaps with a hole. Its longitudes may run past 180."""

        def ring(least, most):
            angles = np.linspace(0, 2 * np.pi, rng.randrange(6, 30), endpoint=False)
            radii = np.array([size * rng.uniform(least, most) for _ in angles])
            up = np.clip(lat + radii * np.sin(angles), -89, 89)
            return np.column_stack([lon + radii * np.cos(angles), up]).round(4)

        shape = shapely.Polygon(ring(0.4, 1), [ring(0.1, 0.3)] if rng.random() < 0.5 else [])
        name, test = rng.choice(
            [("S_INTERSECTS", shapely.intersects_xy), ("S_WITHIN", shapely.contains_xy)]
        )
        due = np.any([test(shape, self.lon + turn, self.lat) for turn in (-360, 0, 360)], axis=0)
        return f"{name}(geometry, {shape.wkt})", due

    def circle(self, rng, lon, lat, size):
        metres = round(size * rng.uniform(5e4, 1e5))
        centres = np.full_like(self.lon, lon), np.full_like(self.lat, lat)
        due = SPHERE.inv(*centres, self.lon, self.lat)[2] <= metres
        return f"S_DWITHIN(geometry, POINT({lon} {lat}), {metres})", due
