"""The server under heavy queries, with thousands of maps, and beside its releases."""

import contextlib
import os
import shutil
import statistics
import threading
import time
from functools import partial
from pathlib import Path

import servers
from harness import STIPPLE, WORK, Scores, note, percentile, release, released_store, store
from serving import FORMS, sample_tiles, tile_names

HEAVY_QUERIES = 30
MAPS = 5000


def fetch(server: servers.Server, path: str) -> float:
    """The milliseconds that a whole answer takes."""
    with contextlib.closing(server.connect()) as connection:
        start = time.perf_counter()
        connection.request("GET", path, headers={"Accept-Encoding": "gzip"})
        response = connection.getresponse()
        response.read()
        if response.status >= 300:
            raise RuntimeError(f"{path}: {response.status}")
        return (time.perf_counter() - start) * 1000


def tiles_under_queries(binary: Path, path: Path) -> list[float]:
    """The times of uncached tiles of every form, while heavy queries are asked without pause."""
    times: list[float] = []
    with servers.stipple_on_both_cores(path, binary=binary) as server:
        deadline = time.monotonic() + 20

        def query() -> None:
            while time.monotonic() < deadline:
                fetch(server, "/maps/points/points?limit=100000")

        readers = [threading.Thread(target=query) for _ in range(HEAVY_QUERIES)]
        for reader in readers:
            reader.start()
        forms = sorted(set(FORMS))
        for number, tile in enumerate(tile_names(path)):
            if time.monotonic() > deadline:
                break
            times.append(fetch(server, f"/maps/points/{forms[number % len(forms)].format(tile)}"))
            time.sleep(0.005)
        for reader in readers:
            reader.join()
    return times


def queries(scores: Scores) -> None:
    before = tiles_under_queries(release(1), released_store(1, 1_000_000))
    now = tiles_under_queries(STIPPLE, store(1_000_000))
    for name, times in (("release 1", before), ("stipple", now)):
        note(f"{name}: {len(times)} tiles, p95 {percentile(times, 0.95):,.1f} ms")
    scores.at_most("uncached tiles under heavy queries, p95 in ms", percentile(now, 0.95), 100)


def warm(scores: Scores) -> None:
    """Warm tiles beside each release. Rounds vary by a few percent, so 3% counts as level."""
    path = store(1_000_000, "--layers", "points")
    paths = [f"/maps/points/{tile}.mvt" for tile in sample_tiles(path, 20_000)]
    released = released_store(1, 1_000_000, "--layers", "points")
    starts = [
        partial(servers.stipple, released, binary=release(1)),
        partial(servers.stipple, path, binary=release(2)),
        partial(servers.stipple, path),
    ]
    rounds: list[list[float]] = [[], [], []]
    for _ in range(7):
        for start, rates in zip(starts, rounds, strict=True):
            with start() as server:
                server.load(paths, seconds=2)
                rates.append(server.load(paths, seconds=3))
    *releases, now = (statistics.median(rates) for rates in rounds)
    for number, before in enumerate(releases, 1):
        note(f"release {number}: {before:,.0f} requests a second; stipple: {now:,.0f}")
        scores.at_least(f"warm tiles, times release {number}'s rate", now / before, 0.97)


def many_maps(scores: Scores) -> None:
    """Each map is asked for a tile, a style and highlights."""
    path, folder = store(1000), WORK / "many"
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    for number in range(MAPS):
        os.link(path, folder / f"{number}.mbtiles")
    start = time.perf_counter()
    with servers.stipple_on_both_cores(folder) as server:
        note(f"listening after {time.perf_counter() - start:.1f} s")
        for number in range(MAPS):
            for route in ("0/0/0.mvt", "style.json", "starts"):
                fetch(server, f"/maps/{number}/{route}")
        fetch(server, "/maps")
        scores.at_most("descriptors", len(os.listdir(f"/proc/{server.pid}/fd")), 1024)
        scores.at_most("peak MB", server.peak_mb(), 300)
    shutil.rmtree(folder)
