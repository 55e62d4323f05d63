"""Write the table of coordinate systems, from the database that pyproj carries.

    python tools/scripts/make_systems.py src/input/position/crs/systems.tsv.gz

A line has a code, a PROJ string, the datum's shift to WGS 84, how many metres that is good to,
the system's names and its datum's names. The shift is the one that PROJ itself uses, without grids,
in the middle of the system's area. Geographic systems come first.
"""

import gzip
import math
import re
import sys
import warnings
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from pyproj import CRS, Transformer, database
from pyproj.enums import PJType
from pyproj.exceptions import ProjError

KINDS = [
    PJType.GEOGRAPHIC_2D_CRS,
    PJType.GEOGRAPHIC_3D_CRS,
    PJType.PROJECTED_CRS,
    PJType.COMPOUND_CRS,
]
DROPPED = (
    "+no_defs",
    "+type",
    "+towgs84",
    "+nadgrids",
    "+geoidgrids",
    "+geoid_crs",
    "+vunits",
    "+vto",
)
SHAPE = ("+ellps", "+datum", "+a=", "+b=", "+rf=", "+f=", "+pm=")
WGS_84 = (6378137.0, 6356752.314245)


def middle(crs: CRS) -> tuple[float, float]:
    if crs.area_of_use is None:
        return 0.0, 0.0
    west, south, east, north = crs.area_of_use.bounds
    return (west + (east - west) % 360.000001 / 2 + 180) % 360 - 180, (south + north) / 2


def geocentric(lon: float, lat: float, axes: tuple[float, float]) -> list[float]:
    (a, b), lon, lat = axes, math.radians(lon), math.radians(lat)
    radius = a * a / math.hypot(a * math.cos(lat), b * math.sin(lat))
    across = radius * math.cos(lat)
    return [across * math.cos(lon), across * math.sin(lon), radius * (b / a) ** 2 * math.sin(lat)]


def helmert(pipeline: str) -> list[float] | None:
    """The seven parameters of a pipeline that has one plain Helmert step, and no other shift."""
    steps = [
        step for step in pipeline.split(" step ") if re.search("helmert|molo|offset|grid", step)
    ]
    if len(steps) != 1 or "proj=helmert" not in steps[0] or "t_epoch" in steps[0]:
        return None
    if re.search(r"pm=-?\d", pipeline):
        return None  # it corrects the meridian too
    given = dict(part.split("=") for part in steps[0].split() if "=" in part)
    turn = -1 if given.get("convention") == "coordinate_frame" else 1
    way = -1 if "inv" in steps[0].split() else 1
    names = ["x", "y", "z", "rx", "ry", "rz", "s"]
    return [float(given.get(name, 0)) * way * (turn if "r" in name else 1) for name in names]


def shift(crs: CRS, lon: float, lat: float) -> tuple[str, str]:
    """Both are empty if no shift is known. PROJ then takes degrees as they are, and so do we."""
    assert crs.geodetic_crs
    geodetic = crs.geodetic_crs.to_2d()
    assert geodetic.ellipsoid and geodetic.prime_meridian
    axes = (geodetic.ellipsoid.semi_major_metre, geodetic.ellipsoid.semi_minor_metre)
    meridian, unit = geodetic.prime_meridian, geodetic.axis_info[0].unit_conversion_factor
    own_lon = math.radians(lon) - meridian.longitude * float(meridian.unit_conversion_factor)
    projection = Transformer.from_crs(geodetic, crs, always_xy=True)
    transformer = Transformer.from_crs(crs, 4326, always_xy=True)
    moved = transformer.transform(*projection.transform(own_lon / unit, math.radians(lat) / unit))
    if not all(map(math.isfinite, moved)):
        return "", ""
    used = transformer
    if "unavailable" in transformer.description:
        used = transformer.get_last_used_operation()
    if "allpark" in used.description:
        # The datums of the satellite age are all within a metre or two of WGS 84.
        return ("0,0,0", "2") if math.dist(axes, WGS_84) < 0.01 else ("", "")
    ends = zip(geocentric(*moved, WGS_84), geocentric(lon, lat, axes), strict=True)
    parameters = helmert(used.definition)
    if parameters is None:
        is_plain = "proj=noop" in used.definition and math.dist(axes, WGS_84) < 0.01
        parameters = [0.0 if is_plain else round(to - start, 2) for to, start in ends]
    parameters = parameters if any(parameters[3:]) else parameters[:3]
    return ",".join(f"{value + 0:.9g}" for value in parameters), f"{max(used.accuracy, 0):g}"


def definition(crs: CRS) -> str:
    """With its ellipsoid and meridian as numbers, and our own key for an angle's unit."""
    assert crs.ellipsoid and crs.prime_meridian
    parts = [part for part in crs.to_proj4().split() if not part.startswith(DROPPED)]
    is_on_sphere = crs.to_proj4().count("+nadgrids=@null") or any("+R" in part for part in parts)
    if not is_on_sphere:
        parts = [part for part in parts if not part.startswith(SHAPE)]
        parts += [
            f"+a={crs.ellipsoid.semi_major_metre:.4f} +b={crs.ellipsoid.semi_minor_metre:.4f}"
        ]
        meridian = crs.prime_meridian.longitude * float(crs.prime_meridian.unit_conversion_factor)
        parts += [f"+pm={math.degrees(meridian):.9f}"] if meridian else []
    unit = math.degrees(crs.axis_info[0].unit_conversion_factor)
    if crs.is_geographic and abs(unit - 1) > 1e-9:
        parts += [f"+to_degree={unit:.9g}"]
    return " ".join(parts)


def names(crs: CRS) -> list[str]:
    """Those of the system and of its datum, in each dialect of WKT, as `wkt.rs` compares them."""
    systems, datums = [], []
    for dialect in ("WKT2_2019", "WKT1_GDAL", "WKT1_ESRI"):
        try:
            wkt = crs.to_wkt(dialect)
        except ProjError:
            continue
        systems += re.findall(r'^\w+\["([^"]*)"', wkt)
        datums += re.findall(r'(?:DATUM|ENSEMBLE)\["(?:D_)?([^"]*)"', wkt)[:1]
    return [
        " ".join(dict.fromkeys(re.sub(r"[\W_]", "", name.lower()) for name in found))
        for found in (systems, datums)
    ]


def line(authority: str, code: str) -> str | None:
    """Systems of other planets, and those that PROJ has no formula for, are left out."""
    warnings.simplefilter("ignore")
    try:
        whole = CRS.from_authority(authority, code)
        crs = whole.sub_crs_list[0] if whole.is_compound else whole
        return "\t".join([code, definition(crs), *shift(crs, *middle(whole)), *names(crs)])
    except ProjError:
        return None


def main() -> None:
    authorities = {}
    for kind in KINDS:
        for authority in ("EPSG", "ESRI"):
            found = database.query_crs_info(authority, kind, allow_deprecated=True)
            for info in sorted(found, key=lambda info: (info.deprecated, int(info.code))):
                if authority == "EPSG" or int(info.code) > 32767:
                    authorities[info.code] = authority
    with ProcessPoolExecutor() as pool:
        lines = filter(None, pool.map(line, authorities.values(), authorities, chunksize=100))
    Path(sys.argv[1]).write_bytes(gzip.compress("\n".join(lines).encode(), mtime=0))


if __name__ == "__main__":
    main()
