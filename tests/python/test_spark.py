"""A build on Spark gives the store of one machine. STIPPLE_EVERY_CASE=1 adds the slow cases."""

import contextlib
import itertools
import os
import signal
import subprocess
import threading
import unittest
import warnings
from pathlib import Path
from unittest import mock

import cluster
import mock_s3
from support import InFolder, data

import stipple_tiles
from stipple_tiles import StippleError
from stipple_tiles import spark as driver

QUICK = {"max_zoom": 6, "layers": ["points", "hexbins"], "lean": True}
SEATTLE = data("sidewalk_seattle.csv")
BY_AREA = {"region": "neighbourhood", "areas": data("seattle_mcpp_areas.geojson")}


def setUpModule():
    global s3, spark
    s3 = unittest.enterModuleContext(mock_s3.bucket("maps"))
    spark = unittest.enterModuleContext(cluster.session())


def keys(prefix):
    return [
        each["Key"] for each in s3.list_objects_v2(Bucket="maps", Prefix=prefix).get("Contents", [])
    ]


@contextlib.contextmanager
def killing_tasks(job_folder, most):
    """Kills the first attempt at some of the tasks whose job is in that folder."""
    killed, done = set(), threading.Event()

    def kill():
        while len(killed) < most and not done.wait(0.005):
            for process in Path("/proc").glob("[0-9]*"):
                with contextlib.suppress(OSError):
                    words = (process / "cmdline").read_text().split("\0")
                    is_task = words[1:3] == ["stage", "task"] and words[3].startswith(
                        str(job_folder)
                    )
                    if is_task and words[4] not in killed:
                        os.kill(int(process.name), signal.SIGKILL)
                        killed.add(words[4])

    killer = threading.Thread(target=kill)
    killer.start()
    try:
        yield killed
    finally:
        done.set()
        killer.join()


class OnSpark(InFolder):
    def setUp(self):
        super().setUp()
        self.work = self.folder / "work"
        self.enterContext(
            warnings.catch_warnings(action="ignore", category=stipple_tiles.StippleWarning)
        )

    def one_machine(self, source, **options):
        return stipple_tiles.build(source, self.folder / "one/map.mbtiles", **options)["build"]

    def on_spark(self, source, partitions, work=None, **options):
        work = work or self.work
        return driver.build(spark, source, self.store, work=work, partitions=partitions, **options)[
            "build"
        ]

    def test_a_folder_and_s3_give_the_build_of_one_machine(self):
        tables = {SEATTLE: BY_AREA}
        cases = [(SEATTLE, True, 7, True), (SEATTLE, False, 1, False)]
        if os.environ.get("STIPPLE_EVERY_CASE"):
            tables[Path(os.environ["STIPPLE_MILLION"])] = {}
            cases = itertools.product(tables, [True, False], [1, 7, 64], [True, False])
        expected = {}
        for path, lean, partitions, in_s3 in cases:
            with self.subTest(path.name, lean=lean, partitions=partitions, in_s3=in_s3):
                options, source = {**tables[path], "lean": lean}, path
                if (path, lean) not in expected:
                    expected[path, lean] = self.one_machine(path, **options)
                if in_s3:
                    source = self.uploaded(path)
                    options["areas"] = options.get("areas") and self.uploaded(options["areas"])
                built = self.on_spark(source, partitions, in_s3 and "s3://maps/work", **options)
                self.assertEqual(built, expected[path, lean])
                subprocess.run(
                    [driver.binary(), "verify", self.store], check=True, capture_output=True
                )
                self.assertNotIn(mock_s3.SECRET.encode(), self.store.read_bytes())
                self.assertEqual(keys("work") + list(self.work.glob("*")), [])

    def uploaded(self, path):
        s3.upload_file(str(path), "maps", f"in/{path.name}")
        return f"s3://maps/in/{path.name}"

    def test_a_build_outlasts_killed_tasks_and_resumes_when_it_is_stopped(self):
        rounds, run_round = [], driver._run_round

        def half_of_the_fourth(context, job, number, tasks):
            rounds.append((number, tasks))
            run_round(context, job, number, tasks[:1] if len(rounds) == 4 else tasks)
            if len(rounds) == 4:
                raise KeyboardInterrupt

        options = {**BY_AREA, "lean": True}
        with (
            mock.patch.object(driver, "_run_round", half_of_the_fourth),
            killing_tasks(self.work, 5) as killed,
        ):
            with self.assertRaises(KeyboardInterrupt):
                self.on_spark(SEATTLE, 3, **options)
            self.assertFalse(self.store.exists())
            built = self.on_spark(SEATTLE, 3, **options)
        self.assertEqual((len(killed), rounds[4]), (5, (4, [1, 2])))
        self.assertEqual(built, self.one_machine(SEATTLE, **options))

    def test_a_data_frame_gives_the_build_of_its_rows(self):
        columns = (
            "id",
            "13 + id / 5000 AS lon",
            "52 + id % 77 / 77 AS lat",
            "concat('k', id % 3) AS kind",
        )
        frame = spark.range(0, 5000, 1, 3).selectExpr(*columns)
        built = self.on_spark(frame, 2, "s3a://maps/frame", **QUICK)
        self.assertEqual(built, self.one_machine(frame.toPandas(), **QUICK))
        self.assertEqual(keys("frame"), [])

    def test_spark_connect_is_refused_with_what_to_do(self):
        session = type("SparkSession", (), {"__module__": "pyspark.sql.connect.session"})()
        with self.assertRaisesRegex(StippleError, "Spark Connect.*classic session"):
            driver.build(session, SEATTLE, self.store, work=self.work)

    def test_a_bad_row_gives_the_error_of_one_machine(self):
        path = self.folder / "shops.csv"
        path.write_text("lon,lat\n" + "13.25,52.5\n" * 30_000 + "13,north\n14,53\n")
        self.store.write_bytes(old := self.old_store())
        with self.assertRaisesRegex(StippleError, "line 30002") as expected:
            self.one_machine(path, strict=True)
        with self.assertRaises(StippleError) as raised:
            self.on_spark(path, 3, strict=True)
        self.assertEqual(
            (str(raised.exception), self.store.read_bytes()), (str(expected.exception), old)
        )

    def test_a_task_that_keeps_failing_gives_its_own_error(self):
        path, run_round = self.folder / "shops.csv", driver._run_round
        path.write_text("lon,lat\n13,52\n")
        self.store.write_bytes(old := self.old_store())

        def without_the_input(*arguments):
            path.unlink()
            run_round(*arguments)

        with (
            mock.patch.object(driver, "_run_round", without_the_input),
            self.assertRaisesRegex(StippleError, f"^{path}: cannot open"),
        ):
            self.on_spark(path, 1)
        self.assertEqual(self.store.read_bytes(), old)

    def old_store(self):
        self.one_machine(SEATTLE, **QUICK)
        return (self.folder / "one/map.mbtiles").read_bytes()
