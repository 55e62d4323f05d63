"""The Windows archive under Wine, beside the Linux one."""

import json
import os
import signal
import subprocess
from pathlib import Path

from support import SHOPS, WithLinuxArchive, count, eventually, free_address, get, running

WINDOWS = Path(__file__).with_name("wine")


class UnderWine(WithLinuxArchive):
    def report(self, program, *arguments):
        done = subprocess.run([program, *arguments, "--json"], cwd=self.folder, capture_output=True)
        self.assertEqual(done.returncode, 0, done.stderr)
        return json.loads(done.stdout)

    def test_each_real_file_gives_the_counts_that_it_gives_on_linux(self):
        files = sorted(Path(os.environ["STIPPLE_DATA"]).resolve().iterdir())
        self.assertGreater(len(files), 10)
        for file in [file for file in files if file.name != "README.md"]:
            with self.subTest(file.name):
                linux, windows = (
                    self.report(program, "build", file, "--lean", "-o", "map.mbtiles")
                    for program in (self.archive / "stipple", WINDOWS)
                )
                for key in "rows", "points", "skipped", "columns", "roles", "zooms":
                    self.assertEqual(windows[key], linux[key], key)

    def test_a_glob_is_expanded_with_no_shell_and_either_slash(self):
        (self.folder / "my shops").mkdir()
        for name in "é.csv", "東.csv":
            (self.folder / "my shops" / name).write_text(SHOPS, newline="\r\n")
        for glob in "my shops\\*.csv", "my shops/*.CSV", f"Z:{self.folder}\\my shops\\?.csv":
            self.assertEqual(self.report(WINDOWS, "inspect", glob)["points"], 6, glob)

    def test_a_served_map_is_filtered_drawn_updated_and_followed(self):
        table, address = self.folder / "shops.csv", free_address()
        table.write_text(SHOPS)
        self.report(WINDOWS, "build", "shops.csv", "--key", "sku")
        with running([WINDOWS, "serve", "--listen", address], cwd=self.folder) as server:
            eventually(lambda: count(address, "shops", "filter=price%3E15") == 2)
            self.assertIn(b"sku", get(address, "/maps/shops/0/0/0.mvt"))
            self.assertTrue(get(address, "/maps/shops/picture.pdf").startswith(b"%PDF"))

            self.report(WINDOWS, "update", "tiles\\shops.mbtiles", "--delete", "sku = 'c'")
            eventually(lambda: count(address, "shops") == 2)

            follow = [WINDOWS, "build", "shops.csv", "--key", "sku", "--follow", "1"]
            with running(follow, cwd=self.folder) as follower:
                eventually(lambda: count(address, "shops") == 3)
                table.write_text(SHOPS + "d,2.3,48.8,40\n")
                eventually(lambda: count(address, "shops") == 4)
                for process in follower, server:
                    process.send_signal(signal.SIGINT)
                    process.wait(30)
            self.assertEqual(server.returncode, 0)
        self.assertEqual(os.listdir(self.folder / "tiles"), ["shops.mbtiles"])
