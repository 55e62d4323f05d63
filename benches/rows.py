"""The nearest points, a download beside DuckDB's `COPY`, and pages of features."""

import contextlib
import itertools
import json
import statistics
import time

import numpy as np
import servers
from crowding import fetch
from filters import MAP, ROUNDS, loaded, query, timed_query
from harness import WORK, Scores, note, percentile, store, table

ROWS, DOWNLOADED, PAGE = 10_000_000, 2_000_000, 1000
COPY = """COPY (SELECT (x / 2 ^ 32 - 0.5) * 360 AS lon,
    degrees(atan(sinh((0.5 - y / 2 ^ 32) * 2 * pi()))) AS lat, id, name, category, rating, price
FROM points WHERE {}) TO '{}'"""


def nearest(scores: Scores, server: servers.Server) -> None:
    """Half of the places are where points are, and half are anywhere in and around Europe."""
    own = np.loadtxt(table(ROWS), delimiter=",", skiprows=1, max_rows=500, usecols=(1, 2))
    anywhere = np.random.default_rng(1).uniform((-20, 30), (50, 70), (500, 2))
    times = [
        fetch(server, f"{MAP}/points?near={lon:.5f},{lat:.5f}&limit=10")
        for lon, lat in itertools.chain(*zip(own, anywhere, strict=True))
    ]
    note(f"the nearest ten: a median of {statistics.median(times):.1f} ms")
    scores.at_most("the nearest ten, p95 in ms", percentile(times, 0.95), 5)


def download(server: servers.Server, where: str) -> float:
    """The milliseconds that it takes to save the rows to a file."""
    with contextlib.closing(server.connect()) as connection, open(WORK / "ours.csv", "wb") as file:
        start = time.perf_counter()
        connection.request("GET", f"{MAP}/rows.csv?{query(filter=where)}")
        response = connection.getresponse()
        while piece := response.read(1 << 20):
            file.write(piece)
        return (time.perf_counter() - start) * 1000


def downloads(scores: Scores, server: servers.Server) -> None:
    database, pairs = loaded(table(ROWS)), []
    for first in range(ROUNDS):
        where = f"id > {first} AND id <= {first + DOWNLOADED}"
        theirs = timed_query(database, COPY.format(where, WORK / "theirs.csv"))
        pairs.append((theirs, download(server, where)))
    with open(WORK / "ours.csv", "rb") as file:
        scores.at_most(
            "rows that the download lacks", abs(DOWNLOADED + 1 - sum(1 for _ in file)), 0
        )
    theirs, ours = map(statistics.median, zip(*pairs, strict=True))
    note(f"two million rows as CSV: {ours:,.0f} ms, and DuckDB {theirs:,.0f} ms")
    scores.at_least("a download, times as fast as DuckDB", theirs / ours, 0.5)
    scores.at_most("the server's peak MB", server.peak_mb(), 100)


def pages(scores: Scores, server: servers.Server) -> None:
    items = f"/ogc/collections/points/items?limit={PAGE}"
    with contextlib.closing(server.connect()) as connection:
        connection.request("GET", f"{items}&cursor={ROWS - PAGE}")
        returned = json.load(connection.getresponse())["numberReturned"]
    scores.at_least("features on the last page", returned, PAGE)
    pairs = [
        [fetch(server, f"{items}&cursor={cursor}") for cursor in (n, ROWS - PAGE - n)]
        for n in range(5 * ROUNDS)
    ]
    first, last = map(statistics.median, zip(*pairs, strict=True))
    note(f"the first page of features: {first:.1f} ms, and the last {last:.1f} ms")
    scores.at_most("the last page, times as long as the first", last / first, 1.1)


def ten_million(scores: Scores) -> None:
    path = store(ROWS, "--lean")
    for measure in downloads, nearest, pages:
        with servers.stipple_on_both_cores(path) as server:
            measure(scores, server)
