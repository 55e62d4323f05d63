"""Tile requests a second beside martin and nginx."""

import contextlib
import os
import random
import shutil
import sqlite3
import statistics
from functools import partial
from pathlib import Path

import servers
from harness import WORK, Scores, note, store

TILES = "SELECT zoom_level, tile_column, (1 << zoom_level) - 1 - tile_row, tile_data FROM tiles"
FORMS = ["{}.mvt"] * 12 + ["points/{}.mvt"] * 4 + ["hexbins/{}.mvt"] * 2 + ["{}.png"]
CACHE_MB = 256 * 1.048576


def sample_tiles(path: Path, count: int) -> dict[str, bytes]:
    """A seeded sample of a store's tiles, by `z/x/y`."""
    with contextlib.closing(sqlite3.connect(path)) as database:
        tiles = database.execute(TILES).fetchall()
    return {f"{z}/{x}/{y}": data for z, x, y, data in random.Random(1).sample(tiles, count)}


def warm(scores: Scores) -> None:
    path = store(1_000_000, "--layers", "points")
    tiles = sample_tiles(path, 20_000)
    folder = WORK / "files"
    for name, data in tiles.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / f"{name}.mvt").write_bytes(data)

    os.sync()  # So that no server shares its core with the writing of those files.

    contenders = {
        "stipple": (partial(servers.stipple, path), f"/maps/{path.stem}/{{}}.mvt"),
        "martin": (partial(servers.martin, path), f"/{path.stem}/{{}}"),
        "nginx": (partial(servers.nginx, folder), "/{}.mvt"),
    }
    rounds: dict[str, list[float]] = {name: [] for name in contenders}
    for _ in range(5):
        for name, (start, template) in contenders.items():
            paths = [template.format(tile) for tile in tiles]
            if name == "nginx":  # At its best: no more tiles than it can hold open.
                paths = paths[: servers.NGINX_CACHED_FILES]
            with start() as server:
                server.load(paths, seconds=3)
                rounds[name].append(server.load(paths, seconds=3))
    shutil.rmtree(folder)

    rates = {name: statistics.median(rates) for name, rates in rounds.items()}
    for name, rate in rates.items():
        spread = f"{min(rounds[name]):,.0f} to {max(rounds[name]):,.0f}"
        note(f"{name}: {rate:,.0f} requests a second ({spread})")
    scores.at_least("warm tiles, times martin's rate", rates["stipple"] / rates["martin"], 2)
    scores.at_least("warm tiles, times nginx's rate", rates["stipple"] / rates["nginx"], 1)


def tile_names(path: Path) -> list[str]:
    """Every tile's `z/x/y`, in a seeded random order."""
    with contextlib.closing(sqlite3.connect(path)) as database:
        ids = database.execute(TILES.replace(", tile_data", "")).fetchall()
    return [f"{z}/{x}/{y}" for z, x, y in random.Random(1).sample(ids, len(ids))]


def cold(scores: Scores) -> None:
    """Each server starts afresh, and is asked for no tile twice. The file is in the page cache."""
    path, seconds = store(1_000_000, "--layers", "points"), 2
    tiles = tile_names(path)
    contenders = {
        "stipple": (partial(servers.stipple, path), f"/maps/{path.stem}/{{}}.mvt"),
        "martin": (partial(servers.martin, path), f"/{path.stem}/{{}}"),
    }
    rounds: dict[str, list[float]] = {name: [] for name in contenders}
    for _ in range(5):
        for name, (start, template) in contenders.items():
            with start() as server:
                os.sync()
                rounds[name].append(server.load([template.format(t) for t in tiles], seconds))
            if rounds[name][-1] * seconds > len(tiles):
                raise RuntimeError("the tiles ran out, so some were asked for twice")
    ours, theirs = (statistics.median(rates) for rates in rounds.values())
    note(f"stipple: {ours:,.0f} requests a second; martin: {theirs:,.0f}")
    scores.at_least("first-time tiles, times martin's rate", ours / theirs, 3)


def soak(scores: Scores) -> None:
    """Ten minutes of stored, repacked and drawn tiles and queries, more than the cache holds."""
    path, rng = store(1_000_000), random.Random(1)
    paths = [f"/maps/points/{rng.choice(FORMS).format(t)}" for t in tile_names(path) * 2]
    paths[::50] = (f"/maps/points/points/{rng.randrange(1, 10**6)}" for _ in paths[::50])
    with servers.stipple(path) as server:
        server.highlight({})
        rate = server.load(paths, seconds=600, timeout=30)
        note(f"{rate:,.0f} requests a second; peak {server.peak_mb():,.0f} MB")
        scores.at_most("MB above the cache's size", server.peak_mb() - CACHE_MB, 100)
