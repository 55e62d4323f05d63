"""Build times beside tippecanoe and freestiler."""

import statistics
import subprocess
import sys
import time
from pathlib import Path

import geopandas
import pandas
from harness import WORK, Command, Scores, Timing, build_command, note, table, timed

FREESTILER = """
import sys, freestiler
freestiler.freestile_file(sys.argv[1], sys.argv[2], drop_rate=2.5, quiet=True)
"""


def converted(csv: Path, suffix: str) -> Path:
    """The table as GeoParquet (`.parquet`) or FlatGeobuf (`.fgb`)."""
    path = csv.with_suffix(suffix)
    if not path.exists():
        rows = pandas.read_csv(csv)
        points = geopandas.points_from_xy(rows.pop("lon"), rows.pop("lat"), crs=4326)
        frame = geopandas.GeoDataFrame(rows, geometry=points)
        (frame.to_parquet if suffix == ".parquet" else frame.to_file)(path)
    return path


def measure(name: str, command: Command, output: Path, runs: int) -> Timing:
    timing = timed(name, command, runs)
    note(f"    wrote {output.stat().st_size / 1e6:,.0f} MB")
    output.unlink()
    return timing


def stipple(source: Path, *flags: str, runs: int = 3) -> Timing:
    out = WORK / "ours.mbtiles"
    name = " ".join(["stipple", source.name, *flags])
    return measure(name, build_command(source, out, *flags), out, runs)


def tippecanoe(csv: Path) -> Timing:
    out = WORK / "tippecanoe.mbtiles"
    return measure("tippecanoe", ["tippecanoe", "--quiet", "--force", "-o", out, csv], out, 1)


def freestiler(csv: Path) -> Timing:
    out = WORK / "freestiler.pmtiles"
    return measure(
        "freestiler", [sys.executable, "-c", FREESTILER, converted(csv, ".parquet"), out], out, 1
    )


def million(scores: Scores) -> None:
    csv = table(1_000_000)
    points = stipple(csv, "--layers", "points")
    three = stipple(csv, "--layers", "points,hexbins,density")
    everything = stipple(csv)
    classic, rival = tippecanoe(csv), freestiler(csv)
    scores.at_least("points, times faster than tippecanoe", classic.seconds / points.seconds, 15)
    scores.at_least("points, times faster than freestiler", rival.seconds / points.seconds, 2)
    scores.at_most("points, peak MB", points.peak_mb, 500)
    scores.at_least("with hexbins and density, times faster", classic.seconds / three.seconds, 4)
    scores.at_least("all layers, times faster", classic.seconds / everything.seconds, 5)


def ten_million(scores: Scores) -> None:
    csv = table(10_000_000)
    ours, rival = stipple(csv, "--layers", "points"), freestiler(csv)
    scores.at_least("points, times faster than freestiler", rival.seconds / ours.seconds, 2.5)


def in_turn(builds: dict[str, tuple[Path, list[str]]], rounds: int) -> dict[str, float]:
    """Median seconds. Builds take turns, since they differ by less than a machine drifts."""
    times: dict[str, list[float]] = {name: [] for name in builds}
    for _ in range(rounds):
        for name, (source, flags) in builds.items():
            (out := WORK / "ours.mbtiles").unlink(missing_ok=True)
            start = time.perf_counter()
            subprocess.run(build_command(source, out, *flags), check=True)
            times[name].append(time.perf_counter() - start)
    seconds = {name: statistics.median(each) for name, each in times.items()}
    note(", ".join(f"{name} {each:.2f} s" for name, each in seconds.items()))
    return seconds


def shapes(scores: Scores) -> None:
    csv, others = table(1_000_000), ["--layers", "points,hexbins,density"]
    seconds = in_turn({"without": (csv, others), "with": (csv, [])}, rounds=5)
    share = seconds["with"] / seconds["without"] - 1
    scores.at_most("shapes, share of the other layers' time", share, 0.5)


def formats(scores: Scores) -> None:
    csv = table(1_000_000)
    sources = {"CSV": csv, "GeoParquet": converted(csv, ".parquet")}
    sources["FlatGeobuf"] = converted(csv, ".fgb")
    builds = {name: (source, ["--layers", "points"]) for name, source in sources.items()}
    seconds = in_turn(builds, rounds=9)
    for name in ("GeoParquet", "FlatGeobuf"):
        scores.at_most(f"{name}, share of CSV's time", seconds[name] / seconds["CSV"], 1)
