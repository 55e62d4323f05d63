"""Postgres and HTTPS as inputs, with real servers."""

import functools
import http.server
import json
import os
import shutil
import ssl
import subprocess
import tempfile
import threading
import unittest
from pathlib import Path

import geopandas
from database import PASSWORD, Database, certify, certify_server
from product import STIPPLE, get, serving


class WithFolder(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.folder = Path(cls.enterClassContext(tempfile.TemporaryDirectory()))
        cls.store = cls.folder / "map.mbtiles"

    def run_stipple(self, *args, **variables):
        # Only the test's own settings count, whatever the machine has.
        env = {"HOME": self.folder, "PATH": os.environ["PATH"], **variables}
        done = subprocess.run([STIPPLE, *args], env=env, capture_output=True, text=True)
        self.assertNotIn("hush", done.stdout + done.stderr)
        return done

    def build(self, *args, **variables):
        flags = ["-o", self.store, "--max-zoom", "3", "--json"]
        done = self.run_stipple("build", *args, *flags, **variables)
        self.assertEqual(done.returncode, 0, done.stderr)
        self.assertNotIn(b"hush", self.store.read_bytes())
        return json.loads(done.stdout)

    def refusal(self, *args, **variables):
        done = self.run_stipple("build", *args, "-o", self.folder / "no.mbtiles", **variables)
        self.assertEqual(done.returncode, 1, done.stderr)
        return done.stderr

    def features(self):
        with serving(self.store) as url:
            return sorted(json.loads(get(f"{url}/rows.geojson"))["features"], key=lambda f: f["id"])


class Postgres(WithFolder):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.database = Database(cls.enterClassContext(tempfile.TemporaryDirectory()))
        cls.database.start()
        cls.addClassCleanup(cls.database.stop)
        cls.url = cls.database.url
        cls.database.sql("""
            CREATE TABLE shops AS SELECT n AS id, 'Shop ' || n AS name,
                ST_Point(n % 170, n % 80, 4326)::geometry(Point, 4326) AS geom
            FROM generate_series(1, 90000) n""")

    def test_each_type_is_read_as_its_own(self):
        self.database.sql("""
            CREATE TYPE mood AS ENUM ('calm');
            CREATE DOMAIN positive AS int CHECK (VALUE > 0);
            CREATE TABLE types AS SELECT 1::smallint AS small, 9007199254740993 AS huge,
                7::positive AS domain, 0.1::real AS single, 2::float8 AS double,
                12.50::numeric(6, 2) AS exact, 3.25::money AS cost, true AS yes,
                '75001'::text AS zip, 'ab'::char(4) AS padded, 'calm'::mood AS mood,
                date '1999-12-31' AS day, timestamp '1969-07-20 20:17:40.5' AS local,
                timestamptz '2024-06-01 12:00+02' AS instant, time '09:30' AS clock,
                'infinity'::date AS never, '{1,2}'::int[] AS list, '{"a": "é"}'::jsonb AS doc,
                'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11'::uuid AS uuid, 'NaN'::float8 AS nan,
                'a '::text AS spaced, '10.0.0.1'::inet AS ip,
                NULL::int AS nothing, 'POINT(2 48)'::geography AS place""")
        report = self.build(self.url, "--table", "types")
        [feature] = self.features()
        expected = {
            "small": 1, "huge": "9007199254740993", "domain": 7, "single": 0.1, "double": 2.0,
            "exact": 12.5, "cost": 3.25, "yes": True, "zip": "75001", "padded": "ab",
            "mood": "calm", "day": "1999-12-31", "local": "1969-07-20T20:17:40.500",
            "instant": "2024-06-01T10:00:00Z", "clock": "09:30:00", "never": "infinity",
            "list": "[1,2]", "doc": '{"a": "é"}', "uuid": "a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11",
            "spaced": "a ", "ip": "10.0.0.1",
        }  # fmt: skip
        self.assertEqual(
            {k: v for k, v in feature["properties"].items() if v is not None}, expected
        )
        types = [report["columns"][name] for name in ("zip", "double", "nothing")]
        self.assertEqual(types, ["string", "float", "integer"])
        self.assertEqual(report["times"], ["day", "local", "instant"])

    def test_positions_are_where_postgis_says_whatever_their_system(self):
        self.database.sql("""
            INSERT INTO spatial_ref_sys (srid, proj4text)
            VALUES (990001, '+proj=laea +lat_0=48 +lon_0=2 +ellps=WGS84 +units=m')""")
        paris = "ST_Point(2.35, 48.85, 4326)"
        for columns, *flags in [
            [f"ST_Transform({paris}, 2154) AS g"],
            [f"ST_Transform({paris}, 3857)::geometry(Point, 3857) AS g"],
            [f"ST_Transform({paris}, 990001) AS g"],
            [f"ST_Force3D(ST_Multi({paris})) AS g"],
            [f"ST_Point(0, 0) AS a, ST_Transform({paris}, 2154) AS b", "--geometry", "b"],
            [f"ST_AsBinary({paris}) AS geometry"],
            ["point(2.35, 48.85) AS location"],
            ["2.35 AS lon, 48.85::real AS lat"],
        ]:
            with self.subTest(columns):
                query = f"SELECT 1 AS n, {columns} -- one row\n; -- the end"
                west, south, *_ = self.build(self.url, "--query", query, *flags)["bounds"]
                self.assertAlmostEqual(west, 2.35, 6)
                self.assertAlmostEqual(south, 48.85, 6)

    def test_a_table_gives_the_rows_that_its_csv_does(self):
        copy = (
            "COPY (SELECT id, name, ST_X(geom) lon, ST_Y(geom) lat FROM shops) TO STDOUT CSV HEADER"
        )
        (self.folder / "shops.csv").write_text(self.database.sql(copy) + "\n")
        of_file = self.build(self.folder / "shops.csv", "--key", "id")
        of_table = self.build(self.url, "--table", "public.Shops", "--key", "id")
        self.assertEqual((of_table["points"], of_table["build"]), (90000, of_file["build"]))
        query = "SELECT id + 89999 AS id, name, geom FROM shops WHERE id < 3"
        done = self.run_stipple("update", self.store, self.url, "--query", query, "--json")
        self.assertEqual(json.loads(done.stdout)["points"], 90001)

    def test_a_name_is_never_run_and_a_query_cannot_write(self):
        odd = 'a.b"; DROP TABLE shops; --'
        self.database.sql("""
            CREATE TABLE "a.b""; DROP TABLE shops; --" AS SELECT 1 AS lon, 2 AS lat, 3 AS "x"")";
            CREATE SEQUENCE counter""")
        self.assertEqual(self.build(self.url, "--table", odd)["columns"], {'x")': "integer"})
        for flags, said in [
            (["--table", "shops; DROP TABLE shops"], "no such table"),
            ([], "`shops`"),
            (["--query", "DELETE FROM shops RETURNING *"], "database said"),
            (["--query", "SELECT 1) q) TO STDOUT; DROP TABLE shops; --"], "syntax error"),
            (["--query", "SELECT nextval('counter'), geom FROM shops"], "read-only"),
            (["--query", "SELECT 1 / (80000 - id), geom FROM shops"], "division by zero"),
            (["--query", "SELECT * FROM shops WHERE false"], "no rows"),
        ]:
            self.assertIn(said, self.refusal(self.url, *flags))
        self.assertEqual(self.database.sql("SELECT count(*) FROM shops"), "90000")

    def test_tls_is_as_the_url_asks(self):
        query = "SELECT ssl, 1 AS lon, 1 AS lat FROM pg_stat_ssl WHERE pid = pg_backend_pid()"
        authority = self.database.folder / "authority.crt"
        certify(self.folder, "stranger")
        by_name = self.url.replace("127.0.0.1", "localhost")
        for url, is_encrypted in [
            (self.url, True),
            (f"{self.url}?sslmode=disable", False),
            (f"{self.url}?sslmode=require&channel_binding=require", True),
            (f"{self.url}?sslmode=verify-full&sslrootcert={authority}", True),
            (f"{by_name}?sslmode=verify-ca&sslrootcert={authority}", True),
        ]:
            self.build(url, "--query", query)
            self.assertEqual(self.features()[0]["properties"]["ssl"], is_encrypted, url)
        for url in [
            f"{self.url}?sslmode=verify-full",
            f"{self.url}?sslmode=require&sslrootcert={self.folder}/stranger.crt",
            f"{by_name}?sslmode=verify-full&sslrootcert={authority}",
        ]:
            self.assertIn("certificate", self.refusal(url, "--query", query))

    def test_the_usual_variables_and_the_password_file_are_used(self):
        server = {"PGHOST": "127.0.0.1", "PGPORT": self.database.port, "PGUSER": "owner"}
        args = ["postgresql:///postgres", "--query", "SELECT * FROM shops LIMIT 2"]
        self.assertEqual(self.build(*args, **server, PGPASSWORD=PASSWORD)["points"], 2)
        (self.folder / "passwords").write_text(f"127.0.0.1:*:*:owner:{PASSWORD}\n")
        self.assertEqual(
            self.build(*args, **server, PGPASSFILE=self.folder / "passwords")["points"], 2
        )
        self.assertIn("PGPASSWORD", self.refusal(*args, **server))
        self.assertIn("authentication failed", self.refusal(self.url.replace("%2F", ""), *args[1:]))

    def test_areas_come_from_a_table_too(self):
        self.database.sql("""
            CREATE TABLE zones AS SELECT 'West' name, ST_MakeEnvelope(-1, -1, 9.5, 81, 4326) g""")
        report = self.build(
            self.url, "--table", "shops", "--areas", self.url, "--area-layer", "zones"
        )
        inside = self.database.sql("SELECT count(*) FROM shops, zones WHERE ST_Intersects(g, geom)")
        self.assertEqual(report["areas"]["points_inside"], int(inside))


class Quiet(http.server.SimpleHTTPRequestHandler):
    def do_GET(self):
        if self.path.startswith("/to/"):
            self.send_response(302)
            self.send_header("Location", self.path.removeprefix("/to/"))
            self.send_header("Content-Length", "0")
            self.end_headers()
        else:
            super().do_GET()

    def log_message(self, *_):
        pass


class Https(WithFolder):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        certify_server(cls.folder)
        handler = functools.partial(Quiet, directory=cls.folder)
        server = cls.enterClassContext(http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler))
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        context.load_cert_chain(cls.folder / "server.crt", cls.folder / "server.key")
        server.socket = context.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever, daemon=True).start()
        cls.addClassCleanup(server.shutdown)
        cls.url = f"https://127.0.0.1:{server.server_port}"
        cls.trusting = {"SSL_CERT_FILE": cls.folder / "authority.crt"}

    def test_every_format_gives_the_store_that_its_file_does(self):
        points = geopandas.points_from_xy([652000, 653000], [6862000, 6863000], crs=2154)
        frame = geopandas.GeoDataFrame({"name": ["é", "b"]}, geometry=points)
        (self.folder / "parts").mkdir()
        names = ["a.gpkg", "a.fgb", "a.geojson", "parts/a.shp"]
        for name in names:
            frame.to_file(self.folder / name)
        frame.to_parquet(self.folder / "a.parquet")
        frame.to_feather(self.folder / "a.feather")
        frame.to_crs(4326).to_wkt().to_excel(self.folder / "a.xlsx", index=False)
        shutil.make_archive(self.folder / "a", "zip", self.folder / "parts")
        for name in [*names, "a.parquet", "a.feather", "a.xlsx", "a.zip"]:
            with self.subTest(name):
                fetched = self.build(f"{self.url}/{name}?key=hush", **self.trusting)
                self.assertEqual(fetched["build"], self.build(self.folder / name)["build"])

    def test_only_a_trusted_server_is_read_and_only_over_tls(self):
        (self.folder / "a.csv").write_text("lon,lat\n1,2\n")
        self.assertEqual(
            self.build(f"{self.url}/to/{self.url}/a.csv", **self.trusting)["points"], 1
        )
        self.assertIn("SSL_CERT_FILE", self.refusal(f"{self.url}/a.csv"))
        plain = self.url.replace("https", "http")
        self.assertIn("plain HTTP", self.refusal(f"{self.url}/to/{plain}/a.csv", **self.trusting))
