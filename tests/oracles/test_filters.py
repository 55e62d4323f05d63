"""Random filters on real files, against DuckDB. STIPPLE_DATA names the folder of files."""

import contextlib
import csv
import datetime
import gzip
import itertools
import json
import math
import random
import sqlite3
import tempfile
import unittest
from pathlib import Path

import duckdb
from product import data, get, serving, stipple

FILTERS = 67
OPERATORS = ["=", "<>", "<", "<=", ">", ">="]


def varint(octets, at):
    number = shift = 0
    while octets[at] & 128:
        number, shift, at = number | (octets[at] & 127) << shift, shift + 7, at + 1
    return number | octets[at] << shift, at + 1


def fields(message):
    """The numbers and values of a protocol buffer's fields."""
    at = 0
    while at < len(message):
        tag, at = varint(message, at)
        value, at = (8, at) if tag & 7 == 1 else varint(message, at)
        if tag & 7:
            value, at = message[at : at + value], at + value
        yield tag >> 3, value


def hexagon_counts(tile):
    """By id. `point_count` is each hexagon's first property."""
    layer = list(fields(next(fields(gzip.decompress(tile)))[1]))
    values = [next(fields(value))[1] for number, value in layer if number == 4]
    for feature in (dict(fields(value)) for number, value in layer if number == 2):
        yield feature[1], values[varint(feature[2], 1)[0]]


class Filters:
    """Each filter is written in CQL2 and in SQL."""

    def __init__(self, database, columns):
        self.rng = random.Random(1)
        select = 'SELECT "{0}" FROM points WHERE "{0}" IS NOT NULL'
        self.values = {name: database.sql(select.format(name)).fetchall() for name in columns}

    def literal(self, column):
        (value,) = self.rng.choice(self.values[column])
        if isinstance(value, datetime.datetime) and self.rng.random() < 0.6:
            return f"TIMESTAMP('{value.isoformat()}Z')", f"TIMESTAMP '{value}'"
        if isinstance(value, datetime.date):
            return f"DATE('{value:%F}')", f"DATE '{value:%F}'"
        text = "'" + value.replace("'", "''") + "'" if isinstance(value, str) else str(value)
        return text, f"{text}::DOUBLE" if isinstance(value, float) else text

    def test(self):
        rng = self.rng
        column = rng.choice(list(self.values))
        (value,), name, no = rng.choice(self.values[column]), f'"{column}"', rng.choice(["", "NOT"])
        forms = [f"{{}} {operator} {{}}" for operator in OPERATORS] + [f"{{}} IS {no} NULL"]
        forms += [f"{{}} {no} IN ({{}}, {{}}, {{}})", f"{{}} {no} BETWEEN {{}} AND {{}}"]
        if isinstance(value, str) and rng.random() < 0.4:
            part = value[rng.randrange(len(value)) :][:4].replace("'", "_")
            if rng.random() < 0.5:
                return (f"{name} {no} LIKE '%{part}%'",) * 2
            return f"CASEI({name}) LIKE CASEI('%{part.upper()}%')", f"{name} ILIKE '%{part}%'"
        form, literals = rng.choice(forms), [self.literal(column) for _ in range(3)]
        return tuple(form.format(name, *each) for each in zip(*literals, strict=True))

    def expression(self, depth=0):
        if self.rng.random() < 0.25 + 0.3 * depth:
            return self.test()
        join, no = self.rng.choice([" AND ", " OR "]), self.rng.choice(["", "", "NOT "])
        parts = [self.expression(depth + 1) for _ in range(self.rng.randint(2, 3))]
        return tuple(f"{no}({join.join(each)})" for each in zip(*parts, strict=True))


class RandomFilters(unittest.TestCase):
    def test_seattle(self):
        columns = ["label_type", "severity", "is_temporary", "neighbourhood"]
        self.check("sidewalk_seattle.csv", columns, "lng, lat", {}, top=14)

    def test_amsterdam(self):
        columns = ["room_type", "price", "last_review", "reviews_per_month", "neighbourhood", "id"]
        self.check("airbnb_amsterdam_2018.csv", columns, "longitude, latitude", {}, top=14)

    def test_earthquakes(self):
        columns = ["time", "mag", "depth", "nst", "magType", "place", "horizontalError"]
        types = {"time": "TIMESTAMP"}
        self.check("usgs_all_month.csv", columns, "longitude, latitude", types, top=8)

    def check(self, name, columns, position, types, top):
        source = data(name)
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.database, self.top = duckdb.connect(), top
        self.database.register("file", self.database.read_csv(source, dtype=types, sample_size=-1))
        latitude = position.split()[1]
        self.database.sql(f"CREATE TABLE points AS FROM file WHERE abs({latitude}) < 85.0511")
        stipple("build", source, "-o", self.folder / "all.mbtiles", "--lean", f"--max-zoom={top}")
        filters, partial = Filters(self.database, columns), 0
        (total,) = self.database.sql("SELECT count(*) FROM points").fetchall()[0]
        with self.serving("all") as self.url:
            for number in range(FILTERS):
                cql, sql = filters.expression()
                with self.subTest(cql):
                    count = self.check_stats(cql, sql, columns)
                    partial += 0 < count < total
                    if count:
                        self.check_hexagons(cql, count)
                    if count and number % 8 == 0:
                        self.check_density(cql, f"SELECT {position} FROM points WHERE {sql}")
        self.assertGreater(partial, FILTERS / 2)

    def serving(self, name):
        return serving(self.folder / f"{name}.mbtiles")

    def get(self, path, **query):
        return get(f"{self.url}/{path}", **query)

    def check_stats(self, cql, sql, columns):
        def ask(what):
            return self.database.sql(f"SELECT {what} FROM points WHERE {sql}").fetchall()[0]

        stats, (count,) = (
            json.loads(self.get("stats", filter=cql, columns=",".join(columns))),
            ask("count(*)"),
        )
        self.assertEqual(
            (stats["count"], json.loads(self.get("count", filter=cql))["count"]), (count, count)
        )
        for name, found in stats["columns"].items():
            column = f'"{name}"'
            self.assertEqual(found["missing"], count - ask(f"count({column})")[0])
            if "bins" in found:
                edge = "'{}'::TIMESTAMP" if found["type"] == "time" else "'{}'::DOUBLE"
                within = f"count(*) FILTER ({column} >= {edge} AND {column} < {edge})"
                bins = ", ".join(within.format(bin["from"], bin["to"]) for bin in found["bins"])
                self.assertEqual(tuple(bin["count"] for bin in found["bins"]), ask(bins))
                self.assertEqual(sum(ask(bins)) + found["missing"], count)
            else:
                counts = ask(f"histogram({column})")[0] or {}
                commonest = sorted(counts.items(), key=lambda each: (-each[1], each[0]))[:40]
                self.assertEqual(
                    [(each["value"], each["count"]) for each in found["values"]], commonest
                )
        return count

    def check_hexagons(self, cql, count):
        part, hexagons = self.folder / "part.mbtiles", [{} for _ in range(self.top + 1)]
        stipple("export", self.folder / "all.mbtiles", part, "--layer=hexbins", "--filter", cql)
        with contextlib.closing(sqlite3.connect(part)) as tiles:
            for zoom, tile in tiles.execute("SELECT zoom_level, tile_data FROM tiles"):
                hexagons[zoom].update(hexagon_counts(tile))
        self.assertEqual([sum(each.values()) for each in hexagons], [count] * (self.top + 1))

    def check_density(self, cql, select):
        """At every zoom, under the first matching row."""
        rows, built = self.database.sql(select).fetchall(), self.folder / "built.mbtiles"
        with (self.folder / "rows.csv").open("w") as out:
            csv.writer(out).writerows(itertools.chain([("lon", "lat")], rows))
        flags = ["--layers=density", "--lean", f"--max-zoom={self.top}"]
        stipple("build", self.folder / "rows.csv", "-o", built, *flags)
        x, y = (
            rows[0][0] / 360 + 0.5,
            0.5 - math.asinh(math.tan(math.radians(rows[0][1]))) / math.tau,
        )
        tiles = [f"{z}/{int(x * 2**z)}/{int(y * 2**z)}.png" for z in range(self.top + 1)]
        filtered, own = [self.get(tile, filter=cql) for tile in tiles], self.url
        with self.serving("built") as self.url:
            expected = [self.get(tile) for tile in tiles]
        self.url = own
        self.assertTrue(filtered == expected)
