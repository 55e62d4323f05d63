"""From points to what the model sees. src/advice does the same, and is tested against this."""

import functools

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

Floats = NDArray[np.floating]

SIDE = 256
LEAVES = (64, 32, 16, 8, 4)
# A pixel counts as covered from this many points a pixel.
COVERED = 0.05
OUTLIERS_ONE_IN = 400


def count(points: Floats) -> Floats:
    """The points in each pixel of the square around all but the outlying ones."""
    ordered = np.sort(points[:: -(-len(points) // 10_000)], axis=0)
    outliers = len(ordered) // OUTLIERS_ONE_IN
    low, high = ordered[outliers], ordered[-1 - outliers]
    side = max((high - low).max(), 1e-9) * 1.04
    cells = np.floor(((points - (low + high) / 2) / side + 0.5) * SIDE).astype(np.int64)
    x, y = cells[((cells >= 0) & (cells < SIDE)).all(axis=1)].T
    return np.bincount(y * SIDE + x, minlength=SIDE * SIDE).reshape(SIDE, SIDE).astype(np.float32)


@functools.cache
def kernel(sigma: float) -> Floats:
    apart = np.abs(np.arange(SIDE) - np.arange(SIDE)[:, None])
    weights = np.exp(-0.5 * (apart / sigma) ** 2) * (apart <= 3 * sigma)
    return np.asarray(weights / weights[SIDE // 2].sum(), np.float32)


def blur(counts: Floats, sigma: float) -> Floats:
    return kernel(sigma) @ counts @ kernel(sigma)


def adaptive(counts: Floats) -> Floats:
    """Each pixel is spread by a quarter of its quadtree leaf's side."""
    crowd, left, density = np.sqrt(counts.sum()) / 4, counts, np.zeros_like(counts)
    for side in LEAVES:
        sums = counts.reshape(SIDE // side, side, SIDE // side, side).sum(axis=(1, 3))
        settled = ((sums <= crowd) | (side == LEAVES[-1])).repeat(side, 0).repeat(side, 1)
        if (part := left * settled).any():
            density += blur(part, side / 4)
        left = left * ~settled
    return density


def fixed(counts: Floats) -> Floats:
    """One bandwidth by Scott's rule of thumb, to compare with."""
    total, places = counts.sum(), np.arange(SIDE)
    variances = [np.cov(places, aweights=counts.sum(axis), ddof=0) for axis in (0, 1)]
    sigma = np.sqrt(np.mean(variances)) * total ** (-1 / 6)
    return blur(counts, float(np.clip(round(2 * sigma) / 2, 1, 40)))


def aesthetics(density: Floats) -> list[float]:
    """Balance, simplicity and coverage: equations 7 to 9 of the GeoVis paper."""
    covered, half = density >= COVERED, SIDE // 2
    halves = [(side[:half].sum(), side[half:].sum()) for side in (covered, covered.T)]
    balance = 1 - sum(abs(a - b) / max(a, b, 1) for a, b in halves) / 2
    return [balance, ndimage.label(covered)[1] / SIDE**2, 1 - 2 * abs(0.5 - covered.mean())]


def overdraw(counts: Floats) -> float:
    """The share of the points whose dots are hidden under others."""
    return float(1 - np.count_nonzero(counts) / counts.sum())


def measures(counts: Floats, density: Floats) -> list[float]:
    """What the tone is chosen by: the aesthetics, the share of pixels inked, the overdraw, and the
    peak density over the usual."""
    usual, peak = np.quantile(density[density >= min(COVERED, density.max())], [0.5, 0.99])
    ink = np.count_nonzero(counts) / counts.size
    return [*aesthetics(density), ink, overdraw(counts), float(peak / usual)]
