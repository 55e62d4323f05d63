"""A staged build of the 100M table, with each of its processes measured alone."""

import json
import statistics
import subprocess
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from harness import STIPPLE, WORK, Command, Scores, note, table

ROWS, PARTITIONS, EXECUTORS = 100_000_000, 32, 2
FOLDER = WORK / "staged"


@dataclass
class Usage:
    cpu_seconds: float
    peak_mb: float
    printed: Any


def measured(*arguments: str | Path) -> Usage:
    command: Command = ["/usr/bin/time", "-f", "%U %S %M", STIPPLE, *arguments]
    ended = subprocess.run(command, check=True, capture_output=True, text=True)
    user, system, peak_kb = map(float, ended.stderr.splitlines()[-1].split())
    return Usage(user + system, peak_kb * 1024 / 1e6, json.loads(ended.stdout or "null"))


def run_stages(job: str) -> tuple[list[Usage], list[list[Usage]]]:
    """The coordinator's turns, and the tasks of each round. Each task has one core, as on Spark."""
    turns: list[Usage] = []
    rounds: list[list[Usage]] = []
    while True:
        turns.append(measured("stage", "next", job))
        if "report" in (step := turns[-1].printed):
            return turns, rounds
        commands = [
            ("stage", "task", job, str(step["round"]), str(task), "--threads=1")
            for task in step["tasks"]
        ]
        with ThreadPoolExecutor(EXECUTORS) as executors:
            rounds.append(list(executors.map(lambda command: measured(*command), commands)))
        seconds = [task.cpu_seconds for task in rounds[-1]]
        note(
            f"round {step['round']}: after {turns[-1].cpu_seconds:.2f} s, {len(seconds)} tasks, "
            f"median {statistics.median(seconds):.2f} s, longest {max(seconds):.2f} s, "
            f"{max(task.peak_mb for task in rounds[-1]):.0f} MB: {', '.join(step['steps'])[:90]}"
        )


def hundred_million(scores: Scores) -> None:
    FOLDER.mkdir(exist_ok=True)
    recipe, store = FOLDER / "recipe.toml", FOLDER / "points.mbtiles"
    recipe.write_text(f"input = '{table(ROWS)}'\noutput = '{store}'\nlean = true\n")
    whole = measured("build", "--config", recipe, "--json")
    store.unlink()
    job = measured(
        "stage", "start", recipe, "--work", FOLDER, f"--partitions={PARTITIONS}"
    ).printed["job"]
    try:
        turns, rounds = run_stages(job)
        size = sum(file.stat().st_size for file in Path(job).rglob("*"))
        note(f"work folder: {size / 1e9:.1f} GB")
    finally:
        measured("stage", "clean", job)
    store.unlink()

    seconds = [[task.cpu_seconds for task in tasks] for tasks in rounds]
    unsplit, split = sum(turn.cpu_seconds for turn in turns), sum(map(sum, seconds))
    longest, median = sum(max(each) for each in seconds), sum(map(statistics.median, seconds))
    note(f"CPU: one machine {whole.cpu_seconds:.0f} s, tasks {split:.0f} s")
    peak, last = max(turn.peak_mb for turn in turns), turns[-1].cpu_seconds
    note(f"coordinator: {unsplit:.1f} s, of which {last:.1f} in its last turn; {peak:.0f} MB")
    note(f"{len(rounds)} rounds: longest tasks {longest:.1f} s in all, median ones {median:.1f} s")
    scores.at_least(
        "the same build", turns[-1].printed["report"]["build"] == whole.printed["build"], 1
    )
    scores.at_most(
        "largest task, MB", max(task.peak_mb for tasks in rounds for task in tasks), 1000
    )
    scores.at_most("CPU, times one machine's", (split + unsplit) / whole.cpu_seconds, 2)
    # A round in which no task takes a second is over before Spark has started all of them.
    worst = max(max(each) / statistics.median(each) for each in seconds if max(each) >= 1)
    scores.at_most("longest task, times its round's median", worst, 3)
    scores.at_most("what is not split, % of the CPU", 100 * unsplit / (split + unsplit), 5)
