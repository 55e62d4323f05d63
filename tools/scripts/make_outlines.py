#!/usr/bin/env python3
"""Write src/style/world.geojson.gz: country outlines for the plain basemap.

    make_outlines.py countries-50m.json

The data is from Natural Earth (public domain), by way of `npm pack world-atlas@2.0.2`.
"""

import gzip
import itertools
import json
import sys
from pathlib import Path
from typing import Any

OUT = Path(__file__).parents[2] / "src/style/world.geojson.gz"
MAP_EDGE = -85.06

Ring = list[tuple[float, float]]


def decode_arcs(topology: dict[str, Any]) -> list[Ring]:
    """TopoJSON's arcs are running differences on a grid."""
    (sx, sy), (x0, y0) = topology["transform"]["scale"], topology["transform"]["translate"]
    arcs = []
    for arc in topology["arcs"]:
        xs, ys = (itertools.accumulate(axis) for axis in zip(*arc, strict=True))
        arcs.append([(x * sx + x0, y * sy + y0) for x, y in zip(xs, ys, strict=True)])
    return arcs


def flat_ring(arcs: list[Ring], numbers: list[int]) -> Ring:
    """Join arcs, letting longitudes run past 180° where a ring on the sphere crosses it."""
    ring: Ring = []
    for number in numbers:
        for lon, lat in arcs[number] if number >= 0 else reversed(arcs[~number]):
            turns = round((ring[-1][0] - lon) / 360) if ring else 0
            point = (round(lon + 360 * turns, 2), round(max(lat, MAP_EDGE), 2))
            if not ring or point != ring[-1]:
                ring.append(point)
    if ring[0] != ring[-1]:  # Antarctica goes round the pole.
        ring += [(ring[-1][0], MAP_EDGE), (ring[0][0], MAP_EDGE), ring[0]]
    return ring


def main() -> None:
    topology = json.loads(Path(sys.argv[1]).read_text())
    arcs = decode_arcs(topology)
    features = []
    for country in topology["objects"]["countries"]["geometries"]:
        parts = country["arcs"] if country["type"] == "MultiPolygon" else [country["arcs"]]
        polygons = []
        for part in parts:
            rings = [flat_ring(arcs, numbers) for numbers in part]
            rings = [ring for ring in rings if len({lat for _, lat in ring}) > 1 and len(ring) > 3]
            if rings:
                polygons.append(rings)
        geometry = {"type": "MultiPolygon", "coordinates": polygons}
        if polygons:
            features.append({"type": "Feature", "properties": {}, "geometry": geometry})
    text = json.dumps({"type": "FeatureCollection", "features": features}, separators=(",", ":"))
    OUT.write_bytes(gzip.compress(text.encode(), mtime=0))


if __name__ == "__main__":
    main()
