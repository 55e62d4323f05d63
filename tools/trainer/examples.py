"""Labelled examples: generated, cut from real files, or a user's own."""

import csv
import multiprocessing
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import files
import generate
import labels
import numpy as np
import pictures
from numpy.typing import NDArray
from pictures import Floats


@dataclass
class Example:
    # By kind of bandwidth. Roots, so that half precision can hold them.
    roots: dict[str, Floats]
    count: float
    costs: list[float]
    measures: list[float]
    tone: int

    @property
    def label(self) -> int:
        return int(np.argmin(self.costs))


def example(points: Floats) -> Example:
    counts = pictures.count(points)
    density = pictures.adaptive(counts)
    densities = {"adaptive": density, "fixed": pictures.fixed(counts)}
    measures = pictures.measures(counts, density)
    return Example(
        {kind: np.sqrt(each).astype(np.float16) for kind, each in densities.items()},
        float(counts.sum()),
        labels.costs(counts, density),
        measures,
        labels.tone(measures),
    )


def from_seed(seed: int) -> Example:
    return example(generate.points(seed))


def generated(seeds: Iterable[int]) -> list[Example]:
    with multiprocessing.get_context("fork").Pool() as pool:
        return pool.map(from_seed, seeds, chunksize=50)


def own(listing: Path) -> list[Example]:
    """`listing` is a CSV with the columns `file`, `type` and perhaps `tone`."""
    examples = []
    with listing.open(encoding="utf-8-sig") as text:
        for line, row in enumerate(csv.DictReader(text), 2):
            kind, tone = row.get("type"), row.get("tone")
            if (
                not row.get("file")
                or kind not in labels.TYPES
                or (tone and tone not in labels.TONES)
            ):
                choices = f"a type from {labels.TYPES}, and a tone from {labels.TONES} or none"
                raise SystemExit(f"{listing}, line {line}: give a file, {choices}")
            made = example(files.read(listing.parent / row["file"]))
            made.costs = [0.4 if known == kind else 0.6 for known in labels.TYPES]
            made.tone = labels.TONES.index(tone) if tone else made.tone
            examples.append(made)
    return examples


def densities(examples: list[Example], kind: str, turn: int = 0) -> NDArray[np.float32]:
    """`turn` is one of the square's eight symmetries."""
    roots = np.stack([each.roots[kind] for each in examples]).astype(np.float32)
    return np.rot90(roots.swapaxes(1, 2) if turn >= 4 else roots, turn, (1, 2)) ** 2
