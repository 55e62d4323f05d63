"""What counting points in polygons adds to a build."""

import contextlib
import gzip
import itertools
import json
import sqlite3
from pathlib import Path

import mapbox_vector_tile
import numpy as np
import shapely
from building import in_turn
from harness import WORK, Scores, build_command, note, table, timed

ROWS, AREAS = 10_000_000, 30_000
CHECKED_TILES = 150


def postcodes() -> Path:
    """Cells around points of the table, so that they are small where it is dense. Their borders
    wander, with about 100 vertices to a cell."""
    path = WORK / f"areas-{AREAS}.geojson"
    if path.exists():
        return path
    seeds = np.loadtxt(table(ROWS), delimiter=",", skiprows=1, max_rows=AREAS, usecols=(1, 2))
    frame = shapely.box(-14, 32, 44, 64)
    cells = shapely.voronoi_polygons(shapely.multipoints(seeds), extend_to=frame).geoms

    def border(start: tuple[float, float], end: tuple[float, float]) -> list[list[float]]:
        first, last = np.array(sorted([start, end]))
        along = np.linspace(0, 1, 17)[:, None]
        aside = np.sin(along * np.pi) * np.sin(along * 23 + first[0] * 1000) * 0.02
        line = (first + (last - first) * along + (last - first)[::-1] * [1, -1] * aside).round(7)
        points: list[list[float]] = (line if start <= end else line[::-1])[:-1].tolist()
        return points

    def feature(number: int, cell: shapely.Polygon) -> dict[str, object]:
        corners = cell.intersection(frame).exterior.coords
        ring = [at for edge in itertools.pairwise(corners) for at in border(*edge)]
        geometry = {"type": "Polygon", "coordinates": [[*ring, ring[0]]]}
        return {"type": "Feature", "properties": {"name": f"P{number:05}"}, "geometry": geometry}

    features = list(itertools.starmap(feature, enumerate(cells)))
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return path


def invalid_areas(store: Path) -> int:
    """Among those of each zoom's largest tiles."""
    largest = "SELECT tile_data FROM tiles WHERE zoom_level = ? ORDER BY -length(tile_data) LIMIT ?"
    valid = []
    with contextlib.closing(sqlite3.connect(store)) as database:
        for zoom in range(15):
            for (tile,) in database.execute(largest, (zoom, CHECKED_TILES)):
                areas = mapbox_vector_tile.decode(gzip.decompress(tile))["areas"]["features"]
                valid += [shapely.geometry.shape(area["geometry"]).is_valid for area in areas]
    note(f"{len(valid):,} areas in tiles were checked")
    return valid.count(False)


def added_to_a_build(scores: Scores) -> None:
    source, areas, store = table(ROWS), str(postcodes()), WORK / "served/points.mbtiles"
    seconds = in_turn({"plain": (source, []), "areas": (source, ["--areas", areas])}, rounds=3)
    added = seconds["areas"] / seconds["plain"] - 1
    scores.at_most("added to the build, %", 100 * added, 30)
    timed("areas alone", build_command(source, store, "--areas", areas, "--layers", "areas"))
    scores.at_most("invalid areas", invalid_areas(store), 0)
    store.unlink()


def holes(scores: Scores) -> None:
    """One area with 10,000 holes, beside one of as many islands."""
    corners = itertools.product(np.arange(100) / 20, 45 + np.arange(100) / 20)
    squares = [shapely.box(x, y, x + 0.02, y + 0.02) for x, y in corners]
    shore = shapely.box(-0.1, 44.9, 5.1, 50.1).exterior
    geometries = {
        "holes": shapely.Polygon(shore, [square.exterior for square in squares]),
        "islands": shapely.MultiPolygon(squares),
    }
    builds = {}
    for name, geometry in geometries.items():
        path = WORK / f"{name}.geojson"
        feature = {"type": "Feature", "properties": {"name": name}, "geometry": geometry}
        path.write_text(json.dumps(feature, default=shapely.geometry.mapping))
        builds[name] = (table(1000), ["--areas", str(path), "--layers", "areas"])
    seconds = in_turn(builds, rounds=3)
    scores.at_most("holes, times as long as islands", seconds["holes"] / seconds["islands"], 3)
