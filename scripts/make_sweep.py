"""Write what PROJ makes of the middle of every EPSG system, for a test to hold Stipple to.

    python scripts/make_sweep.py target/ci/sweep.jsonl

Each line has a system's code, its x and y there, PROJ's longitude and latitude for them, and its
definition in three dialects of WKT with every code taken out. The text of a deprecated system can be
that of its successor too, so PROJ's own reading of each text is given for those.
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
from pyproj.exceptions import ProjError


def case(code: str) -> str:
    warnings.simplefilter("ignore")
    crs = CRS.from_epsg(code)
    found = {"code": int(code), "counts": crs.is_projected and not crs.is_compound and not crs.is_deprecated}
    xy = (math.inf, math.inf)
    with contextlib.suppress(ProjError):
        xy = Transformer.from_crs(4326, crs, always_xy=True).transform(*middle(crs))
    systems = [crs]
    for dialect in ("WKT1_ESRI", "WKT1_GDAL", "WKT2_2019"):
        with contextlib.suppress(ProjError):
            found[dialect] = text = re.sub(r',(AUTHORITY|ID)\["\w+",[^]]*\]', "", crs.to_wkt(dialect))
            systems += [CRS(text)] if crs.is_deprecated else []
    readings = []
    for system in systems:
        with contextlib.suppress(ProjError):
            readings.append(Transformer.from_crs(system, 4326, always_xy=True).transform(*xy))
    if all(map(math.isfinite, xy)):
        found |= {"xy": xy, "readings": [at for at in readings if math.isfinite(sum(at))]}
    return json.dumps(found)


def main() -> None:
    codes = [info.code for info in database.query_crs_info("EPSG", KINDS, allow_deprecated=True)]
    with ProcessPoolExecutor() as pool:
        Path(sys.argv[1]).write_text("\n".join(pool.map(case, codes, chunksize=100)))


if __name__ == "__main__":
    main()
