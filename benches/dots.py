"""A dots tile beside datashader, which has the same points in memory."""

import math
import statistics
import time

import datashader
import numpy as np
import pandas as pd
import servers
from crowding import fetch
from datashader import transfer_functions
from harness import Scores, note, store, table

ROWS, ROUNDS = 10_000_000, 7
ZOOMS = (0, 3, 6, 9, 12)


def shade(frame: pd.DataFrame, zoom: int, x: int, y: int) -> float:
    """The milliseconds to aggregate, shade and spread one tile. Encoding it is left out."""
    start, side = time.perf_counter(), 0.5**zoom
    canvas = datashader.Canvas(512, 512, (x * side, (x + 1) * side), (y * side, (y + 1) * side))
    counts = canvas.points(frame, "x", "y", datashader.count_cat("category"))
    transfer_functions.dynspread(transfer_functions.shade(counts, how="eq_hist"))
    return (time.perf_counter() - start) * 1000


def beside_datashader(scores: Scores) -> None:
    frame = pd.read_csv(
        table(ROWS), usecols=["lon", "lat", "category"], dtype={"category": "category"}
    )
    frame["x"] = frame.pop("lon") / 360 + 0.5
    frame["y"] = 0.5 - np.arcsinh(np.tan(np.radians(frame.pop("lat")))) / math.tau
    with servers.stipple_on_both_cores(store(ROWS, "--lean"), "--cache", "0") as server:
        for zoom in ZOOMS:
            across = 2**zoom
            tiles = (frame["x"] * across).astype(int) * across + (frame["y"] * across).astype(int)
            x, y = divmod(int(tiles.mode()[0]), across)
            path = f"/maps/points/dots/{zoom}/{x}/{y}.png"
            times = [(fetch(server, path), shade(frame, zoom, x, y)) for _ in range(ROUNDS)]
            ours, theirs = (statistics.median(each) for each in zip(*times, strict=True))
            note(f"the fullest tile of zoom {zoom}: {ours:.0f} ms, datashader {theirs:.0f} ms")
            scores.at_least("times faster than datashader", theirs / ours, 2)
