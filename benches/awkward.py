"""Tables that defeat a quadtree, a dictionary or a row format, beside the usual one."""

from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas
from building import in_turn
from harness import WORK, Scores, note, table

ROWS = 1_000_000
WIDE_ROWS = 100_000


def derived(name: str, change: Callable[[pandas.DataFrame], pandas.DataFrame]) -> Path:
    path = WORK / f"{name}.csv"
    if not path.exists():
        change(pandas.read_csv(table(ROWS))).to_csv(path, index=False)
    return path


def widened(columns: int) -> Path:
    """The first rows of the table, with columns of counts, measures and words added in turn."""
    rng = np.random.default_rng(1)
    kinds: list[Callable[[], object]] = [
        lambda: rng.integers(1000, size=WIDE_ROWS),
        lambda: rng.normal(50, 10, WIDE_ROWS).round(2),
        lambda: rng.choice(["north", "south", "east", "west", "unknown"], WIDE_ROWS),
    ]

    def widen(rows: pandas.DataFrame) -> pandas.DataFrame:
        extra = {f"field{i}": kinds[i % 3]() for i in range(columns - len(rows.columns))}
        return rows[:WIDE_ROWS].join(pandas.DataFrame(extra))

    return derived(f"columns-{columns}", widen)


def arrangements(scores: Scores) -> None:
    along = np.random.default_rng(1).random(ROWS)
    line = {"lon": (50 * along - 10).round(6), "lat": (24 * along + 36).round(6)}
    tables = {
        "usual": table(ROWS),
        "one position": derived("one-position", lambda rows: rows.assign(lon=2.35, lat=48.86)),
        "one line": derived("one-line", lambda rows: rows.assign(**line)),
        "100,000 categories": derived(
            "categories", lambda rows: rows.assign(category="k" + (rows.id % 100_000).astype(str))
        ),
    }
    flags = ["--category", "category", "--priority", "price"]
    seconds = in_turn({name: (path, flags) for name, path in tables.items()}, rounds=3)
    usual = seconds.pop("usual")
    for name, each in seconds.items():
        scores.at_most(f"{name}, times the usual", each / usual, 3)


def columns(scores: Scores) -> None:
    tables = {f"{count} columns": widened(count) for count in (25, 200)}
    seconds = in_turn({name: (path, []) for name, path in tables.items()}, rounds=3)
    narrow, wide = (seconds[name] / path.stat().st_size * 1e9 for name, path in tables.items())
    note(f"{narrow:.0f} and {wide:.0f} ms for each MB of CSV")
    scores.at_most("200 columns, time a byte against 25 columns", wide / narrow, 1)
