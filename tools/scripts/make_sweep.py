"""Write what PROJ makes of the middle of every EPSG system, for a test to hold Stipple to.

    python tools/scripts/make_sweep.py target/ci/sweep.jsonl

Each line has a system's code, its x and y there, PROJ's longitude and latitude for them, and its
definition in three dialects of WKT and in PROJJSON, with every code taken out.
The text of a deprecated system can be that of its successor too, so for those PROJ's own reading of
each text is given as well.
"""

import contextlib
import json
import math
import re
import sys
import warnings
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from make_systems import KINDS, middle
from pyproj import CRS, Transformer, database
from pyproj.enums import TransformDirection
from pyproj.exceptions import ProjError


def way(source: CRS | None, target: CRS) -> Transformer | None:
    """PROJ's search for a way between two datums is nearly all of this script's time."""
    with contextlib.suppress(ProjError):
        return Transformer.from_crs(source, target, always_xy=True)
    return None


def moved(
    by: Transformer | None,
    at: tuple[float, float],
    direction: TransformDirection = TransformDirection.FORWARD,
) -> tuple[float, float] | None:
    with contextlib.suppress(ProjError):
        x, y = by.transform(*at, direction=direction) if by else (math.nan, math.nan)
        return (x, y) if math.isfinite(x + y) else None
    return None


def without_codes(members: dict[str, object]) -> dict[str, object]:
    return {key: value for key, value in members.items() if key not in ("id", "ids")}


def case(code: str) -> str:
    warnings.simplefilter("ignore")
    crs = CRS.from_epsg(code)
    found: dict[str, object] = {
        "code": int(code),
        "is_deprecated": crs.is_deprecated,
        "counts": crs.is_projected and not crs.is_compound and not crs.is_deprecated,
    }
    systems = [crs]
    for dialect in ("WKT1_ESRI", "WKT1_GDAL", "WKT2_2019"):
        with contextlib.suppress(ProjError):
            found[dialect] = text = re.sub(
                r',(AUTHORITY|ID)\["\w+",[^]]*\]', "", crs.to_wkt(dialect)
            )
            systems += [CRS(text)] if crs.is_deprecated else []
    found["PROJJSON"] = json.loads(crs.to_json(), object_hook=without_codes)
    ways = [way(system, CRS(4326)) for system in systems]
    # Where PROJ has no way from WGS 84, the middle is taken on the system's own datum.
    on_own_datum = (moved(way(system.geodetic_crs, system), middle(crs)) for system in systems)
    xy = moved(ways[0], middle(crs), TransformDirection.INVERSE) or next(
        filter(None, on_own_datum), None
    )
    found |= {"xy": xy, "readings": [xy and moved(by, xy) for by in ways]}
    return json.dumps(found)


def main() -> None:
    codes = [info.code for info in database.query_crs_info("EPSG", KINDS, allow_deprecated=True)]
    with ProcessPoolExecutor() as pool:
        Path(sys.argv[1]).write_text("\n".join(pool.map(case, codes, chunksize=100)))


if __name__ == "__main__":
    main()
