"""How long highlights take on large maps, and what they do to tiles meanwhile."""

import contextlib
import threading
import time
from collections.abc import Iterator
from typing import Any

import numpy as np
import preferences
import servers
import serving
from harness import Scores, note, percentile, store

REQUESTS, MOVES, EVENTS = 200, 600, 30


def visits(server: servers.Server, points: int) -> Iterator[dict[str, Any]]:
    """Two minutes of lingering at six places, at any zoom, and judgements of points anywhere."""
    rng = np.random.default_rng(1)
    while True:
        zoom = int(rng.integers(5, 15))
        anywhere = {"events": [{"type": "like", "id": int(rng.integers(points)) + 1}], "k": 6}
        features = server.highlight(anywhere | {"spread": False})["highlights"]["features"]
        lon, lat = np.array([feature["geometry"]["coordinates"] for feature in features]).T
        path = np.repeat(preferences.pixels(lon, lat, zoom), MOVES // 6, axis=0)
        kinds = rng.choice(["like", "dislike", "inspect"], EVENTS)
        yield {
            "moves": preferences.moves(path + rng.normal(0, 20, path.shape), zoom),
            "events": [{"type": kind, "id": int(rng.integers(points)) + 1} for kind in kinds],
        }


def tile_times(server: servers.Server, tiles: list[str], kind: str = "mvt") -> list[float]:
    """Milliseconds for each tile, asked for one after another."""
    times = []
    with contextlib.closing(server.connect()) as connection:
        for tile in tiles:
            start = time.perf_counter()
            path = f"/maps/points/{tile}.{kind}"
            connection.request("GET", path, None, {"Accept-Encoding": "gzip"})
            response = connection.getresponse()
            if not response.read() or response.status != 200:
                raise RuntimeError(f"{path} gave {response.status}")
            times.append(1000 * (time.perf_counter() - start))
    return times


def tiles_beside_highlights(
    server: servers.Server, tiles: list[str], requests: list[dict[str, Any]]
) -> None:
    done = threading.Event()

    def pester() -> None:
        while not done.is_set():
            server.highlight(requests[np.random.randint(len(requests))])

    tile_times(server, tiles)
    alone = percentile(tile_times(server, tiles), 0.99)
    readers = [threading.Thread(target=pester) for _ in range(4)]
    for reader in readers:
        reader.start()
    beside = percentile(tile_times(server, tiles), 0.99)
    done.set()
    for reader in readers:
        reader.join()
    note(f"tiles' p99: {alone:.2f} ms alone, {beside:.2f} ms while four readers ask without pause")


def latency(scores: Scores) -> None:
    for points, target in ((1_000_000, 50), (10_000_000, 200)):
        path = store(points, "--layers", "points")
        with servers.stipple_on_both_cores(path) as server:
            requests = [r for r, _ in zip(visits(server, points), range(REQUESTS), strict=False)]
            times = []
            for request in requests:
                start = time.perf_counter()
                server.highlight(request)
                times.append(1000 * (time.perf_counter() - start))
            note(f"{points:,} points: median {percentile(times, 0.5):.1f} ms")
            scores.at_most(f"{points:,} points: p95 in ms", percentile(times, 0.95), target)
            if points == 1_000_000:
                tiles_beside_highlights(server, list(serving.sample_tiles(path, 20_000)), requests)
