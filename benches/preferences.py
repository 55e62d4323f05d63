"""Real tables, and the hidden rules that simulated readers have about them."""

import gzip
import json
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]


@dataclass
class Source:
    file: str
    position: tuple[str, str]
    # Ids, dates and columns that restate the position: no rule is about these.
    ignored: list[str]
    # The zoom at which a reader would move the mouse over it.
    zoom: int
    priority: str


SOURCES = {
    "Paris": Source(
        "airbnb_paris.csv",
        ("longitude", "latitude"),
        ["city", "zipcode", "state"],
        13,
        "number_of_reviews",
    ),
    "Amsterdam": Source(
        "airbnb_amsterdam_2018.csv",
        ("longitude", "latitude"),
        ["id", "neighbourhood_group", "neighbourhood", "last_review"],
        13,
        "number_of_reviews",
    ),
    "climaveg": Source("climaveg.csv.gz", ("lon", "lat"), [], 3, "Prectot"),
    "earthquakes": Source("usgs_all_month.csv", ("longitude", "latitude"), [], 3, "mag"),
    "Vancouver": Source("osm_vancouver_amenities.json.gz", ("lon", "lat"), [], 13, ""),
}


@dataclass
class Rule:
    attributes: set[str]
    fits: Mask


def read(path: Path) -> pandas.DataFrame:
    if ".json" not in path.name:
        return pandas.read_csv(path)
    with gzip.open(path) as lines:
        return pandas.json_normalize([json.loads(line) for line in lines])


def widened(rows: pandas.DataFrame, numbers: pandas.DataFrame, columns: int) -> pandas.DataFrame:
    """With made-up columns in front: noise, kinds and noisy echoes of the numbers, in turn."""
    rng, count = np.random.default_rng(1), len(rows)
    ranks = numbers.rank(pct=True).fillna(0.5)
    makers: list[Callable[[], object]] = [
        lambda: rng.normal(size=count).round(2),
        lambda: rng.choice(["north", "south", "east", "west", "middle"], count),
        lambda: (ranks[rng.choice(ranks.columns)] + rng.normal(0, 0.3, count)).round(2),
    ]
    extra = {f"extra_{i}": makers[i % 3]() for i in range(columns - len(rows.columns))}
    return pandas.concat([pandas.DataFrame(extra), rows], axis=1)


class Table:
    def __init__(self, source: Source, rows: pandas.DataFrame) -> None:
        has_ids = "id" in rows and pandas.api.types.is_integer_dtype(rows["id"])
        self.ids = rows["id"].tolist() if has_ids else list(range(1, len(rows) + 1))
        self.row_of = {point: row for row, point in enumerate(self.ids)}
        self.lon, self.lat = (rows[name].to_numpy() for name in source.position)
        self.columns = rows.drop(columns=[*source.position, *source.ignored]).dropna(
            axis=1, how="all"
        )
        for name, column in self.columns.items():
            if not pandas.api.types.is_numeric_dtype(column):
                numbers = pandas.to_numeric(column.str.replace("[$,%]", "", regex=True), "coerce")
                self.columns[name] = numbers if numbers.count() == column.count() else column

    def rules(self, seed: int, counts: tuple[int, ...] = (1, 2)) -> Iterator[Rule]:
        """Rules on each number of attributes in turn, each holding for 2 to 10% of the points."""
        rng = np.random.default_rng(seed)
        while True:
            for count in counts:
                while True:
                    names = rng.choice(self.columns.columns, count, replace=False)
                    terms = [self._term(name, rng) for name in names]
                    fits = np.logical_and.reduce(terms)
                    # Each attribute must matter, or no learner could name it.
                    rests = (
                        np.logical_and.reduce(terms[:i] + terms[i + 1 :]) for i in range(count)
                    )
                    matters = count == 1 or all(fits.sum() < 0.8 * rest.sum() for rest in rests)
                    if 0.02 <= fits.mean() <= 0.10 and matters:
                        break
                yield Rule({str(name) for name in names}, fits)

    def where(self, condition: str) -> Mask:
        return np.asarray(self.columns.eval(condition))

    def _term(self, name: str, rng: np.random.Generator) -> Mask:
        """One raw value of a column that has few, or else a range between two quantiles."""
        column = self.columns[name]
        values = column.dropna().unique()
        if len(values) <= 12 or not pandas.api.types.is_numeric_dtype(column):
            return np.asarray(column == values[rng.integers(len(values))])
        width = rng.uniform(0.02, 0.5)
        start = rng.choice([0, 1 - width, rng.uniform(0, 1 - width)])
        return np.asarray(column.between(*column.quantile([start, start + width])))


def pixels(lon: Floats, lat: Floats, zoom: int) -> Floats:
    mercator = np.column_stack([np.radians(lon), -np.arctanh(np.sin(np.radians(lat)))])
    return np.asarray(mercator / (2 * np.pi) * 512 * 2**zoom)


def moves(path: Floats, zoom: int) -> list[dict[str, float]]:
    """A path in `pixels`, as the mouse moves of a request."""
    x, y = (path * 2 * np.pi / (512 * 2**zoom)).T
    places = zip(np.degrees(x), np.degrees(np.arctan(np.sinh(-y))), strict=True)
    return [{"lon": x, "lat": y, "t": 200 * i, "zoom": zoom} for i, (x, y) in enumerate(places)]


def mean_km(lon: Floats, lat: Floats) -> float:
    """The mean haversine distance between the points."""
    x, y = np.radians(lon), np.radians(lat)
    across = np.cos(y) * np.cos(y[:, None]) * np.sin((x - x[:, None]) / 2) ** 2
    km = 2 * 6371 * np.arcsin(np.sqrt(np.sin((y - y[:, None]) / 2) ** 2 + across))
    return float(km.sum() / (len(x) * (len(x) - 1)))
