"""Lean stores at scale: their builds under a memory limit, and the tiles drawn from them."""

import contextlib
import random
import sqlite3
import subprocess
from collections.abc import Callable
from pathlib import Path

import highlights
import numpy as np
import servers
from harness import WORK, Scores, build_command, note, percentile, release, store, table
from scale import LIMITED, limited_build, tiles_under_points

LARGE = WORK / "large/points.mbtiles"


def hundred_million(scores: Scores) -> None:
    csv = table(100_000_000)
    before = limited_build(csv, LARGE, binary=release(1))
    now = limited_build(csv, LARGE, "--lean")
    scores.at_least("times faster than release 1", before / now, 2)
    scores.at_most("GB", LARGE.stat().st_size / 1e9, 5)
    LARGE.unlink()


def rewritten(name: str, rows: int, program: str) -> Path:
    """The first rows of the 100M table, each changed by an awk program."""
    path = WORK / f"{name}.csv"
    if not path.exists():
        whole = f"NR > {rows + 1} {{ exit }} NR > 1 {{ {program} }} {{ print }}"
        with (draft := path.with_suffix(".draft")).open("w") as out:
            source = table(100_000_000)
            subprocess.run(["awk", "-F,", "-vOFS=,", whole, source], check=True, stdout=out)
        draft.rename(path)
    return path


def limits(scores: Scores) -> None:
    """Under the data limit, a build must end well or be refused with a remedy."""
    many = rewritten("many-categories", 100_000_000, '$5 = "k" $1 % 100000')
    limited_build(many, LARGE, "--lean", "--category", "category")
    scores.at_most("100,000 categories, GB", LARGE.stat().st_size / 1e9, 5)
    LARGE.unlink()

    place = (
        '$2 = sprintf("%.6f", 2.352 + rand() / 200); $3 = sprintf("%.6f", 48.853 + rand() / 200)'
    )
    pile = rewritten("one-tile", 20_000_000, place)
    command = LIMITED + build_command(pile, LARGE, "--memory", "1G", "--lean")
    ended = subprocess.run(command, check=False, stderr=subprocess.PIPE, text=True)
    note(ended.stderr.strip())
    is_refused = ended.returncode == 1 and "--max-zoom" in ended.stderr
    scores.at_least("20M points in one tile, refused clearly", is_refused, 1)
    limited_build(pile, LARGE, "--lean", "--layers", "hexbins,density,shapes")
    LARGE.unlink()


def on_demand(scores: Scores) -> None:
    """One tile at a time, with no cache, of those that the 10M table's lean store leaves out."""
    path = store(10_000_000, "--lean")
    note(f"the store has {path.stat().st_size / 1e6:,.0f} MB")
    under_points = tiles_under_points(10_000_000, range(15), 400)
    occupied = sorted(set(tiles_under_points(10_000_000, range(15), 200_000)))
    samples = {"at random": random.Random(1).sample(occupied, 2000), "under points": under_points}
    for kind, tables in ("mvt", ["tiles", "stipple_tiles"]), ("png", ["stipple_density"]):
        is_drawn = absent_from(path, tables)
        for name, tiles in samples.items():
            with servers.stipple_on_both_cores(path, "--cache", "0") as server:
                times = highlights.tile_times(server, list(filter(is_drawn, tiles)), kind)
            note(
                f"{len(times):,} tiles: median {np.median(times):.1f}, slowest {max(times):.0f} ms"
            )
            scores.at_most(f"{kind} {name}, p95 in ms", percentile(times, 0.95), 10)


def absent_from(path: Path, tables: list[str]) -> Callable[[str], bool]:
    name = "zoom_level || '/' || tile_column || '/' || ((1 << zoom_level) - 1 - tile_row)"
    with contextlib.closing(sqlite3.connect(path)) as database:
        rows = (row for each in tables for row in database.execute(f"SELECT {name} FROM {each}"))
        stored = {tile for (tile,) in rows}
    return lambda tile: tile not in stored
