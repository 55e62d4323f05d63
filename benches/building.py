"""Build times and sizes beside release 1, tippecanoe, freestiler and tylertoo."""

import gzip
import statistics
import subprocess
import sys
import time
from pathlib import Path

import geopandas
import pandas
from harness import DATA, WORK, Command, Scores, Timing, build_command, note, release, table, timed

FREESTILER = """
import sys, freestiler
freestiler.freestile_file(sys.argv[1], sys.argv[2], drop_rate=2.5, quiet=True)
"""

TYLERTOO = """
import sys, tylertoo
tylertoo.overview(sys.argv[1], sys.argv[2] + ".parquet", max_zoom=14)
tylertoo.export_pmtiles(sys.argv[2] + ".parquet", sys.argv[2])
"""

OUT = WORK / "ours.mbtiles"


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
    timing.output_mb = output.stat().st_size / 1e6
    note(f"    wrote {timing.output_mb:,.1f} MB")
    output.unlink()
    return timing


def stipple(source: Path, *flags: str, runs: int = 3) -> Timing:
    name = " ".join(["stipple", source.name, *flags])
    return measure(name, build_command(source, OUT, *flags), OUT, runs)


def tippecanoe(csv: Path) -> Timing:
    out = WORK / "tippecanoe.mbtiles"
    return measure("tippecanoe", ["tippecanoe", "--quiet", "--force", "-o", out, csv], out, 1)


def freestiler(csv: Path) -> Timing:
    out = WORK / "freestiler.pmtiles"
    return measure(
        "freestiler", [sys.executable, "-c", FREESTILER, converted(csv, ".parquet"), out], out, 1
    )


def tylertoo(csv: Path) -> Timing:
    out = WORK / "tylertoo.pmtiles"
    command: Command = [sys.executable, "-c", TYLERTOO, converted(csv, ".parquet"), out]
    return measure("tylertoo", command, out, 1)


def million(scores: Scores) -> None:
    csv = table(1_000_000)
    points = stipple(csv, "--layers", "points")
    three = stipple(csv, "--layers", "points,hexbins,density")
    everything = stipple(csv)
    lean = stipple(csv, "--lean")
    lean_three = stipple(csv, "--lean", "--layers", "points,hexbins,density")
    classic, rival = tippecanoe(csv), freestiler(csv)
    tylertoo(csv)
    scores.at_least("points, times faster than tippecanoe", classic.seconds / points.seconds, 15)
    scores.at_least("points, times faster than freestiler", rival.seconds / points.seconds, 2)
    scores.at_most("points, peak MB", points.peak_mb, 500)
    scores.at_least("with hexbins and density, times faster", classic.seconds / three.seconds, 4)
    scores.at_least("all layers, times faster", classic.seconds / everything.seconds, 5)
    scores.at_least("lean without shapes, times faster", classic.seconds / lean_three.seconds, 35)
    scores.at_most("complete, MB", everything.output_mb, 400)
    scores.at_most("lean, MB", lean.output_mb, 80)
    scores.at_most("lean without shapes, MB", lean_three.output_mb, 45)

    commands = {
        "release 1": build_command(csv, OUT, binary=release(1)),
        "complete": build_command(csv, OUT),
        "lean": build_command(csv, OUT, "--lean"),
    }
    before, complete, lean_seconds = commands_in_turn(commands, rounds=5).values()
    scores.at_least("complete, times faster than release 1", before / complete, 1.3)
    scores.at_least("lean, times faster than release 1", before / lean_seconds, 2.5)


def real_files(scores: Scores) -> None:
    """Lean stores with every layer. tippecanoe cannot read the stations' semicolons."""
    climaveg = WORK / "climaveg.csv"
    climaveg.write_bytes(gzip.decompress((DATA / "climaveg.csv.gz").read_bytes()))
    stations = DATA / "db_bahnhof_2017.csv"
    for csv in climaveg, DATA / "usgs_all_month.csv", stations:
        stipple(csv)
        lean = stipple(csv, "--lean", runs=9)
        limit = round(2 * csv.stat().st_size / 1e6 + 1, 2)
        scores.at_most(f"{csv.name}, lean, MB", lean.output_mb, limit)
        if csv != stations:
            ratio = tippecanoe(csv).seconds / lean.seconds
            scores.at_least(f"{csv.name}, lean, times faster than tippecanoe", ratio, 15)


def ten_million(scores: Scores) -> None:
    csv = table(10_000_000)
    ours, rival = stipple(csv, "--layers", "points"), freestiler(csv)
    scores.at_least("points, times faster than freestiler", rival.seconds / ours.seconds, 2.5)


def in_turn(builds: dict[str, tuple[Path, list[str]]], rounds: int) -> dict[str, float]:
    """Median seconds of builds from a source with some flags."""
    commands = {
        name: build_command(source, OUT, *flags) for name, (source, flags) in builds.items()
    }
    return commands_in_turn(commands, rounds)


def commands_in_turn(commands: dict[str, Command], rounds: int) -> dict[str, float]:
    """Median seconds. Builds take turns, since they differ by less than a machine drifts."""
    times: dict[str, list[float]] = {name: [] for name in commands}
    for _ in range(rounds):
        for name, command in commands.items():
            OUT.unlink(missing_ok=True)
            start = time.perf_counter()
            subprocess.run(command, check=True)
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
