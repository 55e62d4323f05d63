"""A change to a store's rows."""

import json
import os
import tempfile
from pathlib import Path
from typing import Any

from . import _frames
from ._command import StrPath, run
from ._progress import Progress
from ._recipe import locate, paths


def update(
    store: StrPath, source: object = None, *, delete: str | None = None, **options: object
) -> dict[str, Any]:
    """Deletes the rows that match `delete`, adds those of `source`, and gives the report.

    `source` is anything that `build` takes. Each of its rows replaces the one with its key.
    Keywords are the flags of `stipple update`, such as `lon="x"` or `force=True`.
    """
    flags = [
        f"--{key.replace('_', '-')}" + ("" if value is True else f"={value}")
        for key, value in {**options, "delete": delete}.items()
        if value is not None and value is not False
    ]
    with (
        tempfile.TemporaryDirectory(prefix="stipple-") as folder,
        Progress(not options.get("quiet")) as progress,
    ):
        frame = os.fspath(Path(folder, "changes.arrows"))
        inputs = [] if source is None else paths(source)
        if inputs is None:
            _frames.write(source, Path(frame))
            inputs = [frame]
        arguments = ("update", "--json", *flags, locate(store), *inputs)
        said = run(*arguments, progress=progress, aliases={frame: "the data frame"})
    report: dict[str, Any] = json.loads(said)
    return report
