"""Labels a set of points by drawing it each way and measuring the result. No person judges it."""

import functools

import numpy as np
import pictures
from numpy.typing import NDArray
from pictures import SIDE, Floats

TYPES = ("scatter", "bubble", "hexbin", "heatmap")
TONES = ("light", "dark", "streets")

# A pixel of the picture is about as wide as a dot. This is a hexagon's radius in those.
RADIUS = 7.0
# The detail that a reader takes in at a glance, as the σ of a Gaussian.
GLANCE = 2.0
ROWS, COLUMNS = np.indices((SIDE, SIDE)).reshape(2, -1)


@functools.cache
def hexagons(shift: float) -> NDArray[np.int64]:
    """The number of each pixel's hexagon, on a grid moved by `shift` radii."""
    x, y = (COLUMNS / RADIUS + shift) / np.sqrt(3), (ROWS / RADIUS + shift) / 3
    centres = [(np.round(x - half) + half, np.round(y - half) + half) for half in (0, 0.5)]
    first, second = ((x - a) ** 2 + 3 * (y - b) ** 2 for a, b in centres)
    a, b = np.where(first < second, *np.array(centres))
    return np.unique(a * 1000 + b, return_inverse=True)[1]


def misplaced(drawn: Floats, truth: Floats) -> float:
    """The share of the density that a drawing has in the wrong place."""
    return float(np.abs(drawn / drawn.sum() - truth / truth.sum()).sum() / 2)


def binned(counts: Floats, truth: Floats, shift: float) -> tuple[float, float, float]:
    """What hexagons misplace; how far points are from their bubbles, in radii; and the share of
    hexagons that have a bubble."""
    number, flat = hexagons(shift), counts.ravel()
    sums = np.bincount(number, flat)
    occupied = np.flatnonzero(flat)
    own, weights = number[occupied], flat[occupied]
    offsets = [
        axis[occupied] - np.bincount(own, weights * axis[occupied])[own] / sums[own]
        for axis in (ROWS, COLUMNS)
    ]
    moved = np.average(np.hypot(*offsets), weights=weights) / RADIUS
    flattened = (sums / np.bincount(number))[number]
    return misplaced(flattened, truth.ravel()), float(moved), float((sums > 0).mean())


def costs(counts: Floats, density: Floats) -> list[float]:
    """For each of `TYPES`; the least wins. The constants are the price of not showing the points
    themselves, which is highest where no count can be read either."""
    truth = pictures.blur(counts, GLANCE)
    flattened, moved, clutter = np.mean([binned(counts, truth, s) for s in (0, 0.6, 1.2)], axis=0)
    return [
        pictures.overdraw(counts) + 0.5 * np.count_nonzero(counts) / counts.size,
        0.18 + 0.7 * moved + 0.5 * clutter,
        0.28 + flattened,
        0.38 + misplaced(density, truth),
    ]


def tone(measures: list[float]) -> int:
    """Streets if the marks leave room to see them; dark if the density has a range that needs
    brightness to show; light otherwise."""
    *_, ink, overdraw, peak = measures
    if ink < 0.02 and overdraw < 0.3:
        return TONES.index("streets")
    return TONES.index("dark" if peak > 6 else "light")
