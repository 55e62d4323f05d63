"""What the reader's checks cost on a file that needs none of them."""

import statistics

from harness import STIPPLE, WORK, Scores, release, table, timed


def clean_csv(scores: Scores) -> None:
    """Points alone, of which reading is the largest share, in turn with the last release."""
    out, ratios = WORK / "ours.mbtiles", []
    flags = ["build", str(table(1_000_000)), "-o", str(out), "--quiet", "--layers", "points"]
    for _ in range(7):
        before, now = (
            timed(str(binary), [binary, *flags]).seconds for binary in (release(), STIPPLE)
        )
        ratios.append(now / before)
    out.unlink()
    scores.at_most("a clean CSV, times the last release's time", statistics.median(ratios), 1.05)
