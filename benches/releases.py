"""Builds and filters beside release 2. Both binaries take turns, since a machine's speed drifts."""

import contextlib
import itertools
import statistics
import subprocess
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import servers
from crowding import fetch
from filters import MAP, ROUNDS, query, screen
from harness import STIPPLE, WORK, Scores, build_command, note, release, store, table

# The shares of the rows that the filters of a sweep match. Shapes end at a quarter of a million.
SHARES = [0.0001, 0.001, 0.01, 0.05, 0.1, 0.22, 0.249, 0.26, 0.4, 0.6, 0.9]

# A tile of zoom 14 in the table's largest city, and one far from every point.
TOP_TILES = ["14/8063/6278", "14/2000/9000"]

TYPES = ["dots", "scatter", "hexbin", "bubble", "heatmap", "shapes"]


def builds(scores: Scores) -> None:
    out = WORK / "ours.mbtiles"
    for name, rows, flags, target in [
        ("1M, lean", 1_000_000, ["--lean"], 1.8),
        ("1M, complete", 1_000_000, [], 1.3),
        ("10M, lean", 10_000_000, ["--lean"], 1.8),
    ]:
        times: dict[Path, list[float]] = {release(2): [], STIPPLE: []}
        sizes = {}
        for _, binary in itertools.product(range(3), times):
            command = build_command(table(rows), out, *flags, binary=binary)
            start = time.perf_counter()
            subprocess.run(command, check=True)
            times[binary].append(time.perf_counter() - start)
            sizes[binary] = out.stat().st_size
            out.unlink()
        before, now = map(statistics.median, times.values())
        note(f"{name}: {now:.1f} s and {sizes[STIPPLE] / 1e6:,.1f} MB; release 2 {before:.1f} s")
        scores.at_least(f"{name}, times as fast", before / now, target)
        scores.at_most(f"{name}, times as large", sizes[STIPPLE] / sizes[release(2)], 1)


@contextlib.contextmanager
def both(path: Path) -> Iterator[list[servers.Server]]:
    """Servers of one store: release 2's, and then this one's."""
    with (
        servers.stipple_on_both_cores(path, binary=release(2)) as before,
        servers.stipple_on_both_cores(path) as now,
    ):
        yield [before, now]


def in_turn(
    pair: list[servers.Server], measure: Callable[[servers.Server, int], float]
) -> list[float]:
    """Each server's median. `measure` is given the round, to make its filter new."""
    rounds = [[measure(server, number) for server in pair] for number in range(ROUNDS + 1)]
    # The first round reads the columns from the store.
    return [statistics.median(times) for times in zip(*rounds[1:], strict=True)]


def first_tile(
    pair: list[servers.Server], tile: str, matches: int, numbers: Iterator[int]
) -> list[float]:
    """Ids are in no order on the map, so a range of them is an even sample of it."""
    firsts = list(itertools.islice(numbers, ROUNDS + 1))

    def measure(server: servers.Server, number: int) -> float:
        where = f"id > {firsts[number]} AND id <= {firsts[number] + matches}"
        return fetch(server, f"{MAP}/{tile}.mvt?{query(filter=where)}")

    return in_turn(pair, measure)


def sweep(scores: Scores) -> None:
    """The first tile with every layer, under filters from narrow to broad."""
    rows, numbers = 1_000_000, itertools.count()
    world, top = [], []
    with both(store(rows, "--lean")) as pair:
        for share in SHARES:
            matches = round(share * rows)
            world.append(first_tile(pair[1:], "0/0/0", matches, numbers)[0])
            top += [first_tile(pair, tile, matches, numbers) for tile in TOP_TILES]
            note(f"{share:.2%}: zoom 0 {world[-1]:.0f} ms, zoom 14 {top[-2][1]:.0f} ms")
    cliff = max(narrow / broad for narrow, broad in itertools.combinations(world, 2))
    scores.at_most("zoom 0, times its time under a broader filter", cliff, 2)
    before, now = map(max, zip(*top, strict=True))
    note(f"the slowest tile of zoom 14: {now:,.0f} ms; release 2 {before:,.0f} ms")
    scores.at_least("the slowest tile of zoom 14, times as fast", before / now, 10)


def screens(scores: Scores, path: Path, types: list[str]) -> None:
    def brushed(kind: str) -> Callable[[servers.Server, int], float]:
        return lambda server, number: screen(server, kind, 10 + 8 * types.index(kind) + number)

    def hexagons(server: servers.Server, number: int) -> float:
        where = f"rating >= 4 AND price > {number}"
        return fetch(server, f"{MAP}/hexbins/0/0/0.mvt?{query(filter=where)}")

    with both(path) as pair:
        for kind in types:
            before, now = in_turn(pair, brushed(kind))
            note(f"a screen of {kind} with two charts: {now:,.0f} ms; release 2 {before:,.0f} ms")
            scores.at_least(f"a screen of {kind}, times as fast", before / now, 2)
        before, now = in_turn(pair, hexagons)
        scores.at_least("hexagons under a new filter, times as fast", before / now, 0.97)


def ten_million(scores: Scores) -> None:
    screens(scores, store(10_000_000, "--lean"), TYPES)


def hundred_million(scores: Scores) -> None:
    flags = ["--lean", "--layers", "points,hexbins,density"]
    screens(scores, store(100_000_000, *flags), TYPES[:-1])
