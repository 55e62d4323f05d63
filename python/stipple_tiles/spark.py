"""A build on a Spark cluster. Spark schedules and retries the tasks of `stipple stage`."""

import contextlib
import itertools
import json
import os
import re
import subprocess
import tempfile
import uuid
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from ._command import StippleError, StrPath, binary, failure, run
from ._progress import Progress
from ._recipe import Recipe, locate, paths

__all__ = ["build"]

# How a task's last words reach the driver: inside the text of Spark's own exception.
_FAILURE = re.compile(r"stipple failed: (\[-?\d+, \".*\"\])")


def build(
    spark: Any,
    source: object,
    output: StrPath,
    *,
    work: StrPath,
    partitions: int | None = None,
    **options: object,
) -> dict[str, Any]:
    """Builds the store `output` on the driver's disk, and gives the report.

    `source` is a path, a list of paths or a Spark DataFrame. `work` is a folder on a shared disk,
    or `s3://BUCKET/PREFIX`. `partitions` by default goes by the input's size. Other keywords
    are recipe keys. A build from paths that was stopped resumes when it is called again.
    """
    if type(spark).__module__.startswith("pyspark.sql.connect"):
        raise StippleError(
            "this session uses Spark Connect, which cannot run Stipple's tasks. Use a classic "
            "session, as on a dedicated cluster, or save the rows as Parquet for `build`"
        )
    context = spark.sparkContext
    context.addFile(str(binary()))
    work = locate(work).rstrip("/")
    if options.get("areas") is not None and not paths(options["areas"]):
        raise TypeError("tasks read the areas from a file. Save them where every executor can read")
    with contextlib.ExitStack() as stack:
        progress = stack.enter_context(Progress(not options.get("quiet")))
        if paths(source) is None:
            copies = f"{work}/stipple-input-{uuid.uuid4().hex}"
            stack.callback(run, "stage", "clean", copies)
            progress.show("saving the frame")
            source = _save(source, copies)
            options.setdefault("name", Path(output).stem)
        recipe = Recipe(
            stack.enter_context(tempfile.TemporaryDirectory(prefix="stipple-")),
            source,
            output,
            options,
        )
        flags = ["--work", work] + (["--partitions", str(partitions)] if partitions else [])
        job = json.loads(run("stage", "start", recipe.path, *flags, aliases=recipe.aliases))["job"]
        while "report" not in (step := json.loads(run("stage", "next", job))):
            progress.show(f"round {step['round']}: {len(step['tasks'])} tasks")
            _run_round(context, job, step["round"], step["tasks"])
        run("stage", "clean", job)
    report: dict[str, Any] = step["report"]
    return report


def _run_round(context: Any, job: str, number: int, tasks: list[int]) -> None:
    stage = _on_executor()

    def run_task(task: int) -> None:
        from pyspark import TaskContext

        running = TaskContext.get()
        stage("task", job, str(number), str(task), f"--threads={running.cpus() if running else 1}")

    with _our_errors():
        context.parallelize(tasks, len(tasks)).foreach(run_task)


def _save(frame: Any, folder: str) -> list[str]:
    """Writes each of the frame's partitions as a Parquet file, and gives their paths in order."""
    if not hasattr(frame, "mapInArrow"):
        raise TypeError(
            f"cannot map a {type(frame).__name__} on Spark. Give paths or a Spark DataFrame"
        )
    stage = _on_executor()

    def save(batches: Iterator[Any]) -> Iterator[Any]:
        import pyarrow as pa
        import pyarrow.parquet as pq
        from pyspark import TaskContext

        running, first = TaskContext.get(), next(batches, None)
        if running is None or first is None:
            return
        path = f"{folder}/part-{running.partitionId():06}.parquet"
        with tempfile.NamedTemporaryFile(suffix=".parquet") as file:
            with pq.ParquetWriter(file.name, first.schema) as writer:
                for batch in itertools.chain([first], batches):
                    writer.write_batch(batch)
            stage("put", file.name, path)
        yield pa.record_batch({"path": [path]})

    with _our_errors():
        saved = sorted(row.path for row in frame.mapInArrow(save, "path string").collect())
    if not saved:
        raise StippleError("the data frame has no rows. Check its query")
    return saved


def _on_executor() -> Callable[..., None]:
    """A nested function is sent whole, so executors need not have this package."""
    name = binary().name

    def stage(*arguments: str) -> None:
        from pyspark import SparkFiles

        try:
            process = subprocess.Popen(
                [SparkFiles.get(name), "stage", *arguments],
                stdin=subprocess.PIPE,
                stderr=subprocess.PIPE,
                env={**os.environ, "STIPPLE_SUPERVISED": "1"},
                encoding="utf-8",
                errors="replace",
            )
        except OSError as cause:
            status, said = 126, str(cause)  # as a shell reports a program that it cannot run
        else:
            with process:
                said = "".join(process.stderr or ())
                status = process.wait()
        if status:
            raise RuntimeError(f"stipple failed: {json.dumps([status, said])}")

    return stage


@contextlib.contextmanager
def _our_errors() -> Iterator[None]:
    try:
        yield
    except Exception as error:
        if found := _FAILURE.search(str(error)):
            status, said = json.loads(found[1])
            raise failure(said, status) from None
        raise
