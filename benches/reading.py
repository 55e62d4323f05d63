"""What the reader's checks cost on a file that needs none of them."""

import statistics

from harness import STIPPLE, WORK, Scores, release, table, timed


def clean_csv(scores: Scores) -> None:
    """Points alone, of which reading is the largest share, in turn with release 1."""
    out, ratios = WORK / "ours.mbtiles", []
    flags = ["build", str(table(1_000_000)), "-o", str(out), "--quiet", "--layers", "points"]
    for turn in range(32):
        seconds = {}
        # Each goes first as often, and neither has an old store to replace.
        for binary in (release(1), STIPPLE)[:: 1 if turn % 2 else -1]:
            seconds[binary] = timed(binary.parent.name, [binary, *flags]).seconds
            out.unlink()
        ratios.append(seconds[STIPPLE] / seconds[release(1)])
    scores.at_most("a clean CSV, times release 1's time", statistics.median(ratios), 1.05)
