"""Means and medians on request beside DuckDB, and plain tiles beside release 2."""

import itertools
import statistics

import servers
from crowding import fetch
from filters import MAP, ROUNDS, loaded, query, timed_query
from harness import Scores, note, store, table
from releases import both, in_turn

IN_CELLS = "SELECT x >> 23, y >> 23, {}(price) FROM points WHERE {} GROUP BY ALL"
# Each is both CQL2 and SQL, and is made new by its number, so that no answer comes from a cache.
ROWS = {"every row": "price > -{}", "a fifth": "rating >= 4 AND price > {}"}
# How many times as fast as DuckDB each measure must be.
TARGETS = {"mean": 2, "median": 1}
PLAIN = ["hexbins:16/{}.mvt", "points/{}.mvt", "{}.png", "dots/{}.png"]


def ten_million(scores: Scores) -> None:
    path, numbers = store(10_000_000, "--lean"), itertools.count(1)
    with servers.stipple_on_both_cores(path) as server:
        database = loaded(table(10_000_000))
        first = fetch(server, f"{MAP}/hexbins/0/0/0.mvt?by=mean:price")
        note(f"the first mean after the start: {first:,.0f} ms")
        for (measure, target), (name, rows) in itertools.product(TARGETS.items(), ROWS.items()):
            tile = f"{MAP}/hexbins/0/0/0.mvt?by={measure}:price"
            pairs = [
                (
                    timed_query(database, IN_CELLS.format(measure, where)),
                    fetch(server, f"{tile}&{query(filter=where)}"),
                )
                for where in map(rows.format, itertools.islice(numbers, ROUNDS))
            ]
            theirs, ours = map(statistics.median, zip(*pairs, strict=True))
            note(f"the {measure} of {name}: {ours:,.0f} ms, and DuckDB {theirs:,.0f} ms")
            scores.at_least(f"a {measure}, times as fast as DuckDB", theirs / ours, target)

    with both(path) as pair:
        for form in PLAIN:

            def tiles(server: servers.Server, number: int, form: str = form) -> float:
                """Tiles of zoom 7 over Europe that no round has asked for."""
                places = (f"7/{60 + number}/{y}" for y in range(38, 52))
                return sum(fetch(server, f"{MAP}/{form.format(place)}") for place in places)

            before, now = in_turn(pair, tiles)
            note(f"{form}: {now:,.1f} ms; release 2 {before:,.1f} ms")
            scores.at_least("plain tiles, times as fast as release 2", before / now, 0.97)
