"""What the explorer transfers, and what advice costs."""

import contextlib
import json
import math
import sqlite3
import statistics
import subprocess
import time
from collections import Counter
from itertools import product
from pathlib import Path

import servers
from harness import HERE, STIPPLE, WORK, Command, Scores, note, store, table

SIZES = "SELECT zoom_level, tile_column, (1 << zoom_level) - 1 - tile_row, length(tile_data)"
# The tiles that weigh more than this are enough to find the heaviest views.
NOTABLE_BYTES = 2000


def heaviest_views(path: Path) -> list[tuple[int, float, float]]:
    """For each zoom below the top, the middle of the three by three tiles that weigh most."""
    blocks: dict[int, Counter[tuple[int, int]]] = {}
    with contextlib.closing(sqlite3.connect(path)) as database:
        query = f"{SIZES} FROM tiles WHERE length(tile_data) > {NOTABLE_BYTES}"
        for zoom, x, y, size in database.execute(query):
            for across, down in product((-1, 0, 1), repeat=2):
                if 0 <= y + down < 2**zoom:
                    blocks.setdefault(zoom, Counter())[(x + across) % 2**zoom, y + down] += size
        [(top,)] = database.execute("SELECT value FROM metadata WHERE name = 'maxzoom'")
    views = []
    for zoom in range(int(top)):
        x, y = ((at + 0.5) / 2**zoom for at in blocks[zoom].most_common(1)[0][0])
        views.append(
            (zoom, x * 360 - 180, math.degrees(math.atan(math.sinh(math.pi * (1 - 2 * y)))))
        )
    return views


def transfer(scores: Scores) -> None:
    path = store(10_000_000)
    with servers.stipple_on_both_cores(path) as server:
        url = f"http://127.0.0.1:{server.port}/maps/{path.stem}/"
        command: Command = ["node", HERE / "transfer.js", url, json.dumps(heaviest_views(path))]
        sizes = json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)
    scores.at_most("first view, MB of tiles", sizes.pop("first") / 1e6, 1.5)
    for kind, by_zoom in sizes.items():
        note(f"{kind}, kB by zoom: {[round(size / 1e3) for size in by_zoom]}")
        scores.at_most(f"heaviest view as {kind}, MB", max(by_zoom) / 1e6, 1.5)


def advice(scores: Scores) -> None:
    path = WORK / "served/points.mbtiles"
    build: Command = [STIPPLE, "build", table(1_000_000), "-o", path, "--json"]
    report = json.loads(subprocess.run(build, check=True, capture_output=True).stdout)
    stages = report["run"]["seconds"]
    share = stages["advice"] / (sum(stages.values()) - stages["advice"])
    scores.at_most("advice, % added to the 1M build", 100 * share, 3)

    boxes = [f"?bbox={-half},{-half / 2.2},{half},{half / 2.2}" for half in range(180, 60, -5)]
    waits = []
    with servers.stipple_on_both_cores(path) as server, contextlib.closing(server.connect()) as web:
        for query in ["", *boxes]:
            start = time.perf_counter()
            web.request("GET", f"/maps/{path.stem}/advice{query}")
            if "types" not in (answer := json.load(web.getresponse())):
                raise RuntimeError(answer)
            waits.append(1000 * (time.perf_counter() - start))
    note(f"the whole map: {waits[0]:.1f} ms; a box: {statistics.median(waits[1:]):.1f} ms")
    scores.at_most("slowest advice from a store, ms", max(waits), 100)
