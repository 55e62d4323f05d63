"""A hundred million points on a small machine, and density drawn on demand from ten million."""

import contextlib
import itertools
import json
import random
import sqlite3
import subprocess
import threading
import time
from pathlib import Path

import highlights
import numpy as np
import pandas
import preferences
import servers
import serving
from harness import STIPPLE, WORK, Command, Scores, build_command, note, percentile, store, table

LIMITED: Command = ["bash", "-c", 'ulimit -d 2097152 && exec "$@"', "limited"]


def limited_build(csv: Path, out: Path, *flags: str, binary: Path = STIPPLE) -> float:
    """Seconds to build every layer in 1 GB, with the data segment limited to 2 GB."""
    command = LIMITED + build_command(csv, out, "--memory", "1G", "--json", *flags, binary=binary)
    out.unlink(missing_ok=True)
    start = time.perf_counter()
    output = subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout
    seconds, run = time.perf_counter() - start, json.loads(output)["run"]
    sizes = [run[key] / 1e9 for key in ("bytes", "estimated_bytes", "spilled_bytes")]
    note(f"{' '.join([csv.name, *flags])}: {seconds:.0f} s")
    note("    wrote {:.1f} GB, having estimated {:.1f} GB; spilled {:.1f} GB".format(*sizes))
    note("    " + ", ".join(f"{stage} {each:.0f}" for stage, each in run["seconds"].items()))
    return seconds


def hundred_million(scores: Scores) -> None:
    path = WORK / "large/points.mbtiles"
    small, large = (limited_build(table(rows), path) for rows in (10_000_000, 100_000_000))
    scores.at_most("ten times the points, times the time", large / small, 12)

    start = time.perf_counter()
    verify: Command = [*LIMITED, STIPPLE, "verify", path, "--json"]
    checks = json.loads(subprocess.run(verify, check=False, stdout=subprocess.PIPE).stdout)
    note(f"verify: {len(checks['checks'])} checks in {time.perf_counter() - start:.0f} s")
    scores.at_most("failed checks", sum(not check["ok"] for check in checks["checks"]), 0)
    serve_large(scores, path)
    path.unlink()


def tiles_under_points(rows: int, zooms: range, count: int) -> list[str]:
    """The tile of each zoom under each of the table's first points: crowded ones come up most."""
    first = pandas.read_csv(table(rows), nrows=count)
    shares = preferences.pixels(first.lon.to_numpy(), first.lat.to_numpy(), 0) / 512 + 0.5
    return [f"{z}/{int(x * 2**z)}/{int(y * 2**z)}" for x, y in shares for z in zooms]


def serve_large(scores: Scores, path: Path) -> None:
    """Two minutes of stored, repacked and drawn tiles, while a reader asks for highlights."""
    rng = random.Random(1)
    tiles = serving.tile_names(path)[:20_000] + tiles_under_points(10_000_000, range(15), 1300)
    paths = [f"/maps/points/{rng.choice(serving.FORMS).format(tile)}" for tile in tiles]
    rng.shuffle(paths)
    start, done = time.perf_counter(), threading.Event()
    with servers.stipple_on_both_cores(path) as server:
        highlights.tile_times(server, ["0/0/0"])
        scores.at_most("seconds from start to first tile", time.perf_counter() - start, 1)
        visits = highlights.visits(server, 100_000_000)
        requests = itertools.takewhile(lambda _: not done.is_set(), visits)
        answers: list[object] = []
        reader = threading.Thread(target=lambda: answers.extend(map(server.highlight, requests)))
        reader.start()
        rate = server.load(paths, seconds=120, timeout=60)
        still_asking = reader.is_alive()
        done.set()
        reader.join()
        if not still_asking:
            raise RuntimeError("a request for highlights failed")
        note(f"{rate:,.0f} tiles a second, {len(answers)} highlights, {server.peak_mb():.0f} MB")
        scores.at_most("MB above the cache's size", server.peak_mb() - serving.CACHE_MB, 500)


def density(scores: Scores) -> None:
    """One tile at a time, with no cache, from the zooms that are not stored."""
    path = store(10_000_000, "--layers", "points,density")
    with contextlib.closing(sqlite3.connect(path)) as database:
        (last,) = database.execute("SELECT max(zoom_level) FROM stipple_density").fetchone()
    zooms = range(last + 1, 15)
    anywhere = [tile for tile in serving.tile_names(path) if int(tile.split("/")[0]) in zooms]
    samples = {
        "tiles at random": anywhere[:2000],
        "tiles under random points": tiles_under_points(10_000_000, zooms, 300),
    }
    for name, tiles in samples.items():
        with servers.stipple_on_both_cores(path, "--cache", "0") as server:
            times = highlights.tile_times(server, tiles, "png")
        note(f"{name}: median {np.median(times):.1f} ms, slowest {max(times):.0f} ms")
        scores.at_most(f"{name}: p95 in ms", percentile(times, 0.95), 20)
