"""Filtered tiles beside DuckDB, a whole screen after a brush, and a flood of new filters."""

import cmath
import collections
import contextlib
import http.client
import itertools
import json
import math
import select
import statistics
import threading
import time
import urllib.parse
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import duckdb
import servers
from crowding import fetch
from harness import Scores, note, percentile, store, table

MAP = "/maps/points"
CACHE_MB = 256 * 1.048576
ROUNDS = 7
FLOODING_CLIENTS = 16

# Each is both CQL2 and SQL, and is made new by its number.
FILTERS = {
    "a twelfth of the rows": "category IN ('cafe', 'bar') AND price < {}",
    "a fifth": "rating >= 4 AND price > {}",
    "most": "price <= 60 OR price > 2{}",
}

COUNT_IN_CELLS = "SELECT x >> 23, y >> 23, count(*) FROM points WHERE {} GROUP BY ALL"
PICK_BY_HASH = "SELECT * FROM points WHERE {} ORDER BY hash(id) LIMIT 5000"

# A tile, what DuckDB does in its place, and how many times as fast it must be.
FIRST_TILES = {
    "hexbin": ("hexbins/0/0/0.mvt", COUNT_IN_CELLS, 2),
    "density": ("0/0/0.png", COUNT_IN_CELLS, 2),
    "points": ("points/0/0/0.mvt", PICK_BY_HASH, 1),
}

# In CQL2 and in SQL.
SEARCHES = [
    ("name LIKE '%{}%'", "name LIKE '%{}%'"),
    ("CASEI(name) LIKE CASEI('%E {}%')", "name ILIKE '%E {}%'"),
]

# The columns, matches and tiles that filters keep, and the aim for what they work in.
FILTERS_MB = 300 + 80 + 32 + 300

LOAD = """
CREATE TABLE points AS SELECT id::INTEGER AS id, name, category::kind AS category,
    rating::UTINYINT AS rating, price::INTEGER AS price,
    ((lon / 360 + 0.5) * 2 ^ 32)::UINTEGER AS x,
    ((0.5 - asinh(tan(radians(lat))) / 2 / pi()) * 2 ^ 32)::UINTEGER AS y
FROM read_csv('{0}') ORDER BY x >> 26, y >> 26, x >> 20, y
"""


def query(**parameters: object) -> str:
    return urllib.parse.urlencode(parameters)


def loaded(csv: Path) -> duckdb.DuckDBPyConnection:
    """The rows in memory, sorted by position, in the narrowest types."""
    database = duckdb.connect(config={"threads": 2})
    database.execute("SET enable_progress_bar = false")
    database.execute(
        f"CREATE TYPE kind AS ENUM (SELECT DISTINCT category FROM (FROM '{csv}' LIMIT 100000))"
    )
    database.execute(LOAD.format(csv))
    return database


def timed_query(database: duckdb.DuckDBPyConnection, sql: str) -> float:
    """The milliseconds that DuckDB takes."""
    start = time.perf_counter()
    database.execute(sql).fetchall()
    return (time.perf_counter() - start) * 1000


def first_tiles(
    scores: Scores, server: servers.Server, database: duckdb.DuckDBPyConnection
) -> None:
    cold = fetch(server, f"{MAP}/hexbins/0/0/0.mvt?{query(filter='rating > 1 AND price > 9')}")
    note(f"the first filter after the start: {cold:,.0f} ms")
    for name, template in FILTERS.items():
        numbers = itertools.count(26)
        for kind, (tile, sql, target) in FIRST_TILES.items():
            wheres = [template.format(next(numbers)) for _ in range(ROUNDS)]
            pairs = [
                (
                    timed_query(database, sql.format(where)),
                    fetch(server, f"{MAP}/{tile}?{query(filter=where)}"),
                )
                for where in wheres
            ]
            theirs, ours = map(statistics.median, zip(*pairs, strict=True))
            note(f"{name}, {kind}: {ours:,.0f} ms, and DuckDB {theirs:,.0f} ms")
            scores.at_least(f"{kind}, times as fast as DuckDB", theirs / ours, target)


def searches(scores: Scores, server: servers.Server, database: duckdb.DuckDBPyConnection) -> None:
    for cql, sql in SEARCHES:
        pairs = [
            (
                timed_query(database, f"SELECT count(*) FROM points WHERE {sql.format(number)}"),
                fetch(server, f"{MAP}/count?{query(filter=cql.format(number))}"),
            )
            for number in range(4270, 4270 + ROUNDS)
        ]
        theirs, ours = map(statistics.median, zip(*pairs, strict=True))
        note(f"{cql}: {ours:,.0f} ms, and DuckDB {theirs:,.0f} ms")
        scores.at_least("a search by name, times as fast as DuckDB", theirs / ours, 1.5)


def polygons(scores: Scores) -> None:
    """A star of 40 corners over Europe, beside DuckDB's count of its box alone."""
    with servers.stipple_on_both_cores(store(10_000_000, "--lean")) as server:
        database, pairs = loaded(table(10_000_000)), []
        for number in range(ROUNDS + 1):
            corners = [
                complex(10, 48) + cmath.rect(6 + n % 2 * (6 + number / 10), n * math.tau / 40)
                for n in range(40)
            ]
            ring = ", ".join(f"{at.real:.4f} {at.imag:.4f}" for at in [*corners, corners[0]])
            xs = [(at.real / 360 + 0.5) * 2**32 for at in corners]
            norths = [math.asinh(math.tan(math.radians(at.imag))) for at in corners]
            ys = [(0.5 - north / math.tau) * 2**32 for north in norths]
            box = "x BETWEEN {:.0f} AND {:.0f} AND y BETWEEN {:.0f} AND {:.0f}"
            box = box.format(min(xs), max(xs), min(ys), max(ys))
            inside = query(filter=f"S_INTERSECTS(geometry, POLYGON(({ring})))")
            theirs = timed_query(database, f"SELECT count(*) FROM points WHERE {box}")
            pairs.append((theirs, fetch(server, f"{MAP}/count?{inside}")))
    # The first round reads the positions from the store.
    theirs, ours = map(statistics.median, zip(*pairs[1:], strict=True))
    note(f"a polygon's count: {ours:,.1f} ms, and DuckDB's of its box {theirs:,.1f} ms")
    scores.at_least("a polygon's count, times as fast as DuckDB", theirs / ours, 1)


def screen(server: servers.Server, kind: str, least: int) -> float:
    """The milliseconds for what the explorer asks after a brush, over six connections."""
    where, view = f"price >= {least} AND price < {least + 40}", "-12,34,42,62"
    start = time.perf_counter()
    with ThreadPoolExecutor(6) as browser, contextlib.closing(server.connect()) as connection:
        charts = [query(columns=name, bbox=view, filter=where) for name in ("category", "rating")]
        others = [browser.submit(fetch, server, f"{MAP}/stats?{chart}") for chart in charts]
        others.append(browser.submit(fetch, server, f"{MAP}/count?{query(filter=where)}"))
        connection.request("GET", f"{MAP}/style.json?{query(type=kind, zoom=4, filter=where)}")
        (template,) = json.load(connection.getresponse())["sources"]["stipple"]["tiles"]
        path = urllib.parse.urlsplit(template).path.replace("/points/{z}", "/points:2/{z}")
        for x, y in itertools.product((7, 8, 9), (4, 5, 6)):
            others.append(browser.submit(fetch, server, path.format(z=4, x=x, y=y)))
        for other in others:
            other.result()
    return (time.perf_counter() - start) * 1000


def flood(scores: Scores, server: servers.Server) -> None:
    deadline, numbers = time.monotonic() + 15, itertools.count()
    statuses: list[int] = []
    kinds = ["hexbins/0/0/0.mvt?", "4/8/5.png?", "points/4/8/5.mvt?", "stats?columns=price&"]

    def ask() -> None:
        while time.monotonic() < deadline:
            number = next(numbers)
            path = f"{MAP}/{kinds[number % len(kinds)]}{query(filter=f'price > 20.{number}')}"
            with contextlib.closing(
                http.client.HTTPConnection("127.0.0.1", server.port, timeout=60)
            ) as connection:
                connection.request("GET", path)
                statuses.append(connection.getresponse().status)

    warm = [f"{MAP}/hexbins/4/{x}/{y}.mvt" for x in (7, 8, 9) for y in (4, 5, 6)]
    for path in warm:
        fetch(server, path)
    clients = [threading.Thread(target=ask) for _ in range(FLOODING_CLIENTS)]
    for client in clients:
        client.start()
    times = []
    for path in itertools.takewhile(lambda _: time.monotonic() < deadline, itertools.cycle(warm)):
        times.append(fetch(server, path))
        time.sleep(0.005)
    for client in clients:
        client.join()
    note(f"{len(times):,} warm tiles; filters by status: {dict(collections.Counter(statuses))}")
    scores.at_most("warm tiles under a flood of filters, p99 in ms", percentile(times, 0.99), 20)
    scores.at_most(
        "filters with no answer and no 503",
        next(numbers) - sum(status in (200, 503) for status in statuses),
        0,
    )


def beside_the_slowest(scores: Scores, server: servers.Server) -> None:
    """A cheap filter alone, and while a whole screen waits for a filter of 100 patterns."""
    numbers = itertools.count(1)

    def cheap(route: str) -> float:
        filters = (f"rating = 2 AND price < 30.{next(numbers)}" for _ in range(3 * ROUNDS))
        return statistics.median(
            fetch(server, f"{MAP}/{route}?{query(filter=where)}") for where in filters
        )

    routes = ["count", "hexbins/0/0/0.mvt"]
    alone = [cheap(route) for route in routes]
    slowest = " OR ".join(f"CASEI(name) LIKE '%_{n}_q%_z%'" for n in range(100))
    with contextlib.ExitStack() as stack:
        waiting = [stack.enter_context(contextlib.closing(server.connect())) for _ in range(6)]
        for connection, route in zip(waiting, itertools.cycle([*routes, "4/8/5.png"])):
            connection.request("GET", f"{MAP}/{route}?{query(filter=slowest)}")
        time.sleep(0.2)
        beside = [cheap(route) for route in routes]
        answered, _, _ = select.select([connection.sock for connection in waiting], [], [], 0)
        scores.at_most("slow filters that ended before the cheap ones", len(answered), 0)
    for route, own, shared in zip(routes, alone, beside, strict=True):
        note(f"{route}: {own:.1f} ms alone, and {shared:.1f} ms beside the slowest filter")
        scores.at_most(f"{route} beside the slowest filter, times its time alone", shared / own, 5)


def held_matches(scores: Scores, server: servers.Server) -> None:
    """Many clients ask at once for the shapes and points of as many matches as are ever held."""

    def ask(first: int) -> float:
        where = f"id > {first} AND id <= {first + 250_000}"
        return fetch(server, f"{MAP}/4/8/5.mvt?{query(filter=where)}")

    with ThreadPoolExecutor(FLOODING_CLIENTS) as clients:
        list(clients.map(ask, range(0, 2 * FLOODING_CLIENTS * 1000, 1000)))
    scores.at_most("peak MB under floods of filters", server.peak_mb(), FILTERS_MB)


def ten_million(scores: Scores) -> None:
    with servers.stipple_on_both_cores(store(10_000_000, "--lean")) as server:
        database = loaded(table(10_000_000))
        first_tiles(scores, server, database)
        searches(scores, server, database)
        for kind, start in ("hexbin", 10), ("heatmap", 20), ("scatter", 30):
            ms = statistics.median(screen(server, kind, start + n) for n in range(ROUNDS))
            scores.at_most(f"a screen of {kind} with two charts, ms", ms, 150)
        beside_the_slowest(scores, server)
        flood(scores, server)
        held_matches(scores, server)


def hundred_million(scores: Scores) -> None:
    flags = ["--lean", "--layers", "points,hexbins,density"]
    with servers.stipple_on_both_cores(store(100_000_000, *flags)) as server:
        first_tiles(scores, server, loaded(table(100_000_000)))
        for kind in "hexbin", "heatmap", "scatter":
            note(f"a screen of {kind} with two charts: {screen(server, kind, len(kind)):,.0f} ms")
        scores.at_most("peak MB above the cache", server.peak_mb() - CACHE_MB, 500)
