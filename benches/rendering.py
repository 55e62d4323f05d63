"""A finished map of the 10M table, beside a screenshot of the explorer."""

import servers
from harness import HERE, STIPPLE, WORK, Command, Scores, store, timed

ROWS, RUNS = 10_000_000, 5
TYPES = ("dots", "scatter", "hexbin", "heatmap", "shapes")


def beside_chromium(scores: Scores) -> None:
    path, picture = store(ROWS, "--lean"), WORK / "picture.png"
    with servers.stipple_on_both_cores(path) as server:
        for kind in TYPES:
            url = f"http://127.0.0.1:{server.port}/maps/points/?type={kind}"
            theirs = timed("Chromium", ["node", HERE / "screenshot.js", url, picture], RUNS)
            render: Command = [STIPPLE, "render", path, picture, "--type", kind]
            ours = timed(kind, render, RUNS)
            scores.at_least(f"{kind}, times faster", theirs.seconds / ours.seconds, 5)
            poster = timed("A1 at 300 dpi", [*render, "--size", "A1", "--scale", "3.125"])
            scores.at_most("its peak memory in MB", poster.peak_mb, 1000)
