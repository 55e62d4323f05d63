"""Points from files, by way of `stipple build`, so that every format it reads will do."""

import contextlib
import itertools
import os
import sqlite3
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from generate import between
from pictures import Floats

STIPPLE = os.environ.get("STIPPLE", Path(__file__).resolve().parents[2] / "target/release/stipple")
LEAST_POINTS = 500


def varint(data: Iterator[int]) -> int:
    value = shift = 0
    for byte in data:
        value, shift = value | (byte & 0x7F) << shift, shift + 7
        if byte < 0x80:
            break
    return value


def unpack(blob: bytes) -> list[int]:
    """A packed list of integers, as src/store/format2/mod.rs gives it."""
    data = iter(blob)
    count, least, blocks = varint(data), 0, []
    for _ in range(0, count, 32):
        step = varint(data)
        least = (least + (step >> 1 ^ -(step & 1))) % 2**64
        blocks.append((least, next(data)))
    values = []
    for least, width in blocks:
        block = [least] * 32
        for shift, bits in (0, min(width, 32)), (32, max(width - 32, 0)):
            plane = int.from_bytes(bytes(itertools.islice(data, 4 * bits)), "little")
            block = [
                n + (plane >> i * bits & (1 << bits) - 1) * 2**shift for i, n in enumerate(block)
            ]
        values += block
    return values[:count]


def read(path: Path) -> Floats:
    """Web Mercator coordinates."""
    with tempfile.TemporaryDirectory() as folder:
        store = Path(folder, "points.mbtiles")
        flags = ["--layers", "points", "--max-zoom", "0", "--quiet"]
        subprocess.run([STIPPLE, "build", str(path), "-o", str(store), *flags], check=True)
        with contextlib.closing(sqlite3.connect(store)) as database:
            chunks = database.execute("SELECT data FROM stipple_columns WHERE key & 65535 = 0")
            keys = np.array([key for (data,) in chunks for key in unpack(data)], np.uint64)
    bits = np.arange(32, dtype=np.uint64)
    axes = [((keys[:, None] >> (2 * bits + axis) & 1) << bits).sum(axis=1) for axis in (0, 1)]
    return np.column_stack(axes).astype(np.float64)


def crops(folder: Path, each: int) -> Iterator[Floats]:
    """Squares around random points of each larger file in a folder, some of them thinned."""
    rng = np.random.default_rng(1)
    for path in sorted(path for path in folder.iterdir() if path.suffix != ".md"):
        points = read(path)
        for _ in range(each if len(points) >= LEAST_POINTS else 0):
            apart = np.abs(points - rng.choice(points)).max(axis=1)
            square = points[apart <= np.quantile(apart, min(between(rng, 0.15, 1.5), 1))]
            yield square[rng.random(len(square)) < rng.choice([1, 1, between(rng, 0.2, 1)])]
