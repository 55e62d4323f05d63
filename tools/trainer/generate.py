"""Sets of 10 to a million points: clumps, lines, grids, even spreads, fields, and mixtures."""

import numpy as np
from numpy.random import Generator
from pictures import Floats

FIELD = 128


def between(rng: Generator, low: float, high: float) -> float:
    """Even in its logarithm."""
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def noise(rng: Generator, smoothness: float) -> Floats:
    """A random surface with a power-law spectrum, as land and population have."""
    frequency = np.hypot(*np.meshgrid(np.fft.rfftfreq(FIELD), np.fft.fftfreq(FIELD)))
    spectrum = np.fft.rfft2(rng.normal(size=(FIELD, FIELD))) / (frequency + 0.01) ** smoothness
    surface = np.fft.irfft2(spectrum)
    return np.asarray((surface - surface.mean()) / surface.std())


def land(rng: Generator) -> Floats:
    """1 inside a coastline, or everywhere."""
    surface = noise(rng, 2.2)
    sea_level = np.quantile(surface, rng.choice([0, rng.uniform(0.1, 0.85)]))
    return np.where(surface >= sea_level, 1.0, 0.0)


def scatter(rng: Generator, count: int, weights: Floats) -> Floats:
    cells = np.repeat(np.arange(FIELD**2), rng.multinomial(count, weights.ravel() / weights.sum()))
    corners = np.column_stack(np.divmod(cells, FIELD))
    return np.asarray((corners + rng.random((count, 2))) / FIELD)


def uniform(rng: Generator, count: int) -> Floats:
    return scatter(rng, count, land(rng))


def field(rng: Generator, count: int) -> Floats:
    surface = noise(rng, rng.uniform(0.8, 2.2))
    return scatter(rng, count, np.exp(between(rng, 0.3, 3.5) * surface) * land(rng))


def clumps(rng: Generator, count: int) -> Floats:
    towns = int(between(rng, 1, 2000))
    sizes = np.arange(1, towns + 1) ** -rng.uniform(0, 1.4)
    town = np.repeat(np.arange(towns), rng.multinomial(count, sizes / sizes.sum()))
    radii = between(rng, 0.001, 0.12) * rng.lognormal(0, 0.5, towns) * sizes ** rng.uniform(0, 0.4)
    tails = rng.lognormal(0, rng.choice([0, 0.7]), count)
    centres = rng.permutation(field(rng, towns))
    return np.asarray(centres[town] + rng.normal(size=(count, 2)) * (radii[town] * tails)[:, None])


def lines(rng: Generator, count: int) -> Floats:
    """Tracks that wander, or streets at right angles."""
    number, steps = int(between(rng, 1, 600)), 32
    bend, first = rng.choice([0, 0.25]), rng.uniform(0, 7, (number, 1))
    heading = first if bend else rng.uniform(0, 7) + np.round(first) * np.pi / 2
    heading = heading + np.cumsum(rng.normal(0, bend, (number, steps)), axis=1)
    strides = np.stack([np.cos(heading), np.sin(heading)], -1) * between(rng, 0.05, 1.2) / steps
    paths = field(rng, number)[:, None] + np.cumsum(strides, axis=1)
    traffic = rng.lognormal(0, rng.uniform(0, 1.2), number)
    line = np.repeat(np.arange(number), rng.multinomial(count, traffic / traffic.sum()))
    step = rng.integers(steps, size=count)
    along = paths[line, step] - strides[line, step] * rng.random((count, 1))
    return np.asarray(along + rng.normal(size=(count, 2)) * between(rng, 0.0005, 0.015))


def grid(rng: Generator, count: int) -> Floats:
    inside = land(rng)
    across = int(np.sqrt(count / inside.mean())) + 2
    points = np.indices((across, across)).reshape(2, -1).T / across
    kept = points[inside[tuple((points * FIELD).astype(int).T)] > 0]
    return kept if len(kept) >= 2 else points


def points(seed: int) -> Floats:
    rng = np.random.default_rng(seed)
    # More of the middle sizes, where the choice is hardest.
    count = int(between(rng, *[(10, 1e6), (1e3, 2e5)][rng.integers(2)]))
    kinds = [uniform, field, field, field, clumps, clumps, clumps, clumps, lines, lines, grid]
    parts = rng.choice([1, 1, 2, 3])
    shares = rng.dirichlet(np.full(parts, 0.7))
    made = [kinds[rng.integers(len(kinds))](rng, max(int(count * s), 4)) for s in shares]
    stretched = np.concatenate(made) * [1, rng.choice([1, rng.uniform(0.35, 1)])]
    return np.asarray(stretched[:, :: rng.choice([1, -1])])
