"""Updates beside builds, Postgres beside `psql`, and a map that is replaced for an hour."""

import json
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import servers
from crowding import fetch
from harness import HERE, STIPPLE, WORK, Command, Scores, note, store, table

CHANGED, ROUNDS = 1000, 3
LEAN = ["--lean", "--key", "id"]


def run(command: Command, stdin: Any = None) -> tuple[float, dict[str, float]]:
    """A command's wall time, and that of each of its stages."""
    os.sync()
    start = time.perf_counter()
    done = subprocess.run([*command, "--json"], stdin=stdin, capture_output=True, check=True)
    return time.perf_counter() - start, json.loads(done.stdout)["run"]["seconds"]


def write_changes(rows: int, price: int) -> Path:
    """Rows from all over the table, with another price."""
    path = WORK / "changes.csv"
    with open(table(rows)) as source, open(path, "w") as changes:
        changes.write(next(source))
        picked = (line for n, line in enumerate(source) if n % (rows // CHANGED) == 0)
        changes.writelines(f"{line.rsplit(',', 1)[0]},{price}\n" for line in picked)
    return path


def updates(scores: Scores) -> None:
    path = WORK / "changed.mbtiles"
    for rows in 1_000_000, 10_000_000:
        build: Command = [STIPPLE, "build", table(rows), "-o", path]
        rounds = []
        for price in range(ROUNDS):
            plain, _ = run([*build, "--lean"])
            keyed, _ = run([*build, *LEAN])
            update, stages = run([STIPPLE, "update", path, write_changes(rows, price)])
            rounds.append((plain, keyed, update))
        plain, keyed, update = map(statistics.median, zip(*rounds, strict=True))
        note(f"{rows:,}: a build {plain:.2f} s, with a key {keyed:.2f}, an update {update:.2f}")
        note(", ".join(f"{name} {seconds:.2f}" for name, seconds in stages.items()))
        scores.at_most("an update, times the quicker build", update / min(plain, keyed), 0.75)


def postgres(scores: Scores) -> None:
    control: Command = [sys.executable, HERE.parent / "tests/oracles/database.py"]
    with tempfile.TemporaryDirectory() as folder:
        url = subprocess.check_output([*control, folder, "start"], text=True).strip()
        try:
            compare_with_psql(scores, url)
        finally:
            subprocess.check_output([*control, folder, "stop"])


def compare_with_psql(scores: Scores, url: str) -> None:
    psql = ["psql", url, "-Xq", "-v", "ON_ERROR_STOP=1"]
    columns = "id int, lon float8, lat float8, name text, category text, rating int, price int"
    with_geometry = "id, name, category, rating, price, ST_Point(lon, lat, 4326) AS geom"
    for statement in [
        f"CREATE TABLE numbers ({columns})",
        f"\\copy numbers FROM '{table(1_000_000)}' CSV HEADER",
        f"CREATE TABLE geometries AS SELECT {with_geometry} FROM numbers",
        "VACUUM ANALYZE",
    ]:
        subprocess.run([*psql, "-c", statement], check=True)
    for name in "numbers", "geometries":
        pairs = []
        for _ in range(5):
            start = time.perf_counter()
            subprocess.check_output([STIPPLE, "inspect", url, "--table", name])
            middle = time.perf_counter()
            copy = [*psql, "-c", f"\\copy {name} TO STDOUT CSV HEADER"]
            with subprocess.Popen(copy, stdout=subprocess.PIPE) as piped:
                subprocess.check_output([STIPPLE, "inspect", "-"], stdin=piped.stdout)
            pairs.append((middle - start, time.perf_counter() - middle))
        ours, theirs = map(statistics.median, zip(*pairs, strict=True))
        note(f"a million rows with {name}: {ours:.2f} s, and through psql {theirs:.2f} s")
        scores.at_most("reading Postgres, times psql's time", ours / theirs, 1)


def usage(server: servers.Server, temporary: Path) -> list[float]:
    """Resident MB, descriptors, and the MB that the server's files hold, unlinked or not."""
    process = Path(f"/proc/{server.pid}")
    resident = int((process / "status").read_text().split("VmRSS:")[1].split()[0]) / 1000
    descriptors = list((process / "fd").iterdir())
    files = {}
    # Unlike a glob, a walk passes over a folder that the server has just removed.
    named = [Path(folder, name) for folder, _, names in os.walk(temporary) for name in names]
    for path in [*descriptors, *named]:
        try:
            files[path.stat().st_ino] = path.stat().st_size
        except OSError:
            continue
    return [resident, len(descriptors), sum(files.values()) / 1e6]


def replacements(scores: Scores) -> None:
    """A private map is replaced every three seconds, while three customers ask for its tiles."""
    minutes = float(os.environ.get("STIPPLE_MINUTES", 60))
    path, temporary = WORK / "replaced/points.mbtiles", WORK / "replaced/tmp"
    temporary.mkdir(parents=True, exist_ok=True)
    shutil.copy(store(20_000, *LEAN), path)
    secret = servers.secret_file()
    roots = [servers.token_root(where) for where in (None, "rating = 1", "category = 'cafe'")]
    port = servers.free_port()
    serve: Command = ["env", f"TMPDIR={temporary}", STIPPLE, "serve", path, "--cache", "16M"]
    samples = []
    with servers.running(
        [*serve, "--secret-file", secret, f"--listen=127.0.0.1:{port}"], port
    ) as server:
        for price in range(int(minutes * 20)):
            start = time.perf_counter()
            subprocess.check_output([STIPPLE, "update", path, write_changes(20_000, price), "-q"])
            for root in roots:
                for route in "style.json", "0/0/0.mvt", "4/8/5.mvt", "4/8/5.png", "count":
                    fetch(server, f"{root}/maps/points/{route}")
            samples.append(usage(server, temporary))
            time.sleep(max(0, 3 - (time.perf_counter() - start)))
    quarter = len(samples) // 4
    for name, values in zip(
        ["MB", "descriptors", "MB of disk"], zip(*samples, strict=True), strict=True
    ):
        second, last = max(values[quarter : 2 * quarter]), max(values[-quarter:])
        note(f"most {name}: {second:.0f} in the second quarter, and {last:.0f} in the last")
        scores.at_most(f"{name}, the last quarter times the second", last / second, 1.1)
