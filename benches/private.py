"""Tiles under a token beside public ones, and the memory of a thousand customers' filters."""

import statistics

import servers
from crowding import fetch
from harness import Scores, note, percentile, store
from serving import CACHE_MB, tile_names

CUSTOMERS = 1000
# What docs/private.md tells an operator to allow.
MB_BEYOND_CACHE = 300


def warm(scores: Scores) -> None:
    """The filter matches every row, so that each contender sends the same bytes."""
    path = store(1_000_000, "--layers", "points")
    tiles = tile_names(path)[:20_000]
    private = ["--secret-file", str(servers.secret_file())]
    contenders = {
        "public": ([], ""),
        "a token": (private, servers.token_root(None)),
        "a token with a filter": (private, servers.token_root("rating >= 1")),
    }
    rounds: dict[str, list[float]] = {name: [] for name in contenders}
    for _ in range(5):
        for name, (flags, root) in contenders.items():
            paths = [f"{root}/maps/points/{tile}.mvt" for tile in tiles]
            with servers.stipple(path, *flags) as server:
                fetch(server, paths[0])
                # Until every tile has been drawn once.
                asked = 0.0
                while asked < 2 * len(paths):
                    asked += 2 * server.load(paths, seconds=2, timeout=30)
                rounds[name].append(server.load(paths, seconds=3))
    public, *others = map(statistics.median, rounds.values())
    note(f"public: {public:,.0f} requests a second")
    for name, rate in zip(list(rounds)[1:], others, strict=True):
        scores.at_least(f"warm tiles under {name}, times the public rate", rate / public, 0.8)


def customers(scores: Scores) -> None:
    """Each customer has a thousandth of the 1M table, from all over it."""
    path, share = store(1_000_000, "--lean"), 1_000_000 // CUSTOMERS
    filters = [f"id > {n * share} AND id <= {(n + 1) * share}" for n in range(CUSTOMERS)]
    roots = [f"{servers.token_root(where)}/maps/points" for where in filters]
    with servers.stipple_on_both_cores(path, "--secret-file", str(servers.secret_file())) as server:
        first = [fetch(server, f"{root}/style.json") for root in roots]
        routes = ["0/0/0.mvt", "4/8/5.mvt", "4/8/5.png", "stats?columns=price,category", "starts"]
        later = [fetch(server, f"{root}/{route}") for route in routes for root in roots]
        for name, times in ("first", first), ("later", later):
            median, p95 = statistics.median(times), percentile(times, 0.95)
            note(f"a customer's {name} request: a median of {median:.1f} ms, p95 {p95:.1f} ms")
        note(f"peak {server.peak_mb():,.0f} MB")
        scores.at_most("MB beyond the cache's size", server.peak_mb() - CACHE_MB, MB_BEYOND_CACHE)
