"""What the suites share: tables of points, timed commands, and figures held against targets."""

import os
import statistics
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

HERE = Path(__file__).resolve().parent
WORK = HERE.parent / "target/bench"
STIPPLE = HERE.parent / "target/release/stipple"

DATA = Path(os.environ.get("STIPPLE_DATA", HERE.parent.parent / "shared/data"))

# The releases that targets are set against, by the store format that each writes.
RELEASES = {1: "51083e2", 2: "9ae5b89"}

Command = list[str | Path]


@dataclass
class Scores:
    met: int = 0
    missed: int = 0

    def at_least(self, name: str, value: float, target: float) -> None:
        self._judge(name, value, f"at least {target:g}", value >= target)

    def at_most(self, name: str, value: float, target: float) -> None:
        self._judge(name, value, f"at most {target:g}", value <= target)

    def _judge(self, name: str, value: float, target: str, met: bool) -> None:
        self.met += met
        self.missed += not met
        print(f"{'met' if met else 'MISSED':7}{name}: {value:.2f} ({target})", flush=True)


@dataclass
class Timing:
    seconds: float
    peak_mb: float
    output_mb: float = 0


def note(text: str) -> None:
    print(f"{'':7}{text}", flush=True)


def timed(name: str, command: Command, runs: int = 1) -> Timing:
    """The median wall time and the greatest resident memory of a command."""
    seconds, peaks = [], []
    for _ in range(runs):
        # Through GNU time, since a child of this process would inherit its peak memory.
        report = WORK / "time.txt"
        os.sync()
        start = time.perf_counter()
        timer: Command = ["/usr/bin/time", "-f", "%M", "-o", report]
        subprocess.run(timer + command, check=True, stdout=subprocess.DEVNULL)
        seconds.append(time.perf_counter() - start)
        peaks.append(int(report.read_text()) * 1024 / 1e6)
    timing = Timing(statistics.median(seconds), max(peaks))
    note(f"{name}: {timing.seconds:.3g} s, {timing.peak_mb:,.0f} MB")
    return timing


def release(number: int) -> Path:
    """The binary of a release, compiled from the repository's history on first use."""
    root = WORK / RELEASES[number]
    binary = root / "bin/stipple"
    if not binary.exists():
        source = ["--git", HERE.parent.as_uri(), "--rev", RELEASES[number]]
        subprocess.run(["cargo", "install", "--locked", *source, "--root", root], check=True)
    return binary


def table(rows: int) -> Path:
    """The benchmark table as CSV."""
    path = WORK / f"points-{rows}.csv"
    if not path.exists():
        draft = path.with_suffix(".draft")
        subprocess.run([sys.executable, HERE / "make_points.py", str(rows), draft], check=True)
        draft.rename(path)
    return path


def build_command(source: Path, store: Path, *flags: str, binary: Path = STIPPLE) -> Command:
    return [binary, "build", source, "-o", store, "--quiet", *flags]


def store(rows: int, *flags: str) -> Path:
    """A fresh store of the benchmark table."""
    return store_of(table(rows), *flags)


def store_of(source: Path, *flags: str) -> Path:
    path = WORK / "served/points.mbtiles"
    subprocess.run(build_command(source, path, *flags), check=True)
    return path


def released_store(number: int, rows: int, *flags: str) -> Path:
    """A fresh store of the benchmark table, as a release writes it."""
    path = WORK / "released/points.mbtiles"
    subprocess.run(build_command(table(rows), path, *flags, binary=release(number)), check=True)
    return path


def percentile(values: list[float], share: float) -> float:
    return sorted(values)[min(int(len(values) * share), len(values) - 1)]
