"""A build on this machine."""

import json
import tempfile
from pathlib import Path
from typing import Any

from ._command import StrPath, run
from ._progress import Progress
from ._recipe import Recipe, paths

STORE_SUFFIXES = (".mbtiles", ".pmtiles")


def build(source: object, output: StrPath, **options: object) -> dict[str, Any]:
    """Builds the store `output`, and gives the report.

    `source` is a path, a list of paths, or pandas, GeoPandas, Polars, DuckDB or Arrow data.
    Keywords are recipe keys, such as `category="kind"` or `lean=True`. `areas` can be a frame too.
    """
    if options.get("follow") is not None:
        raise TypeError("`follow` never returns. Run `stipple build --follow`, or call `update`")
    with (
        tempfile.TemporaryDirectory(prefix="stipple-") as folder,
        Progress(not options.get("quiet")) as progress,
    ):
        recipe = Recipe(folder, source, output, options)
        said = run(
            "build", "--config", recipe.path, "--json", progress=progress, aliases=recipe.aliases
        )
    report: dict[str, Any] = json.loads(said)
    return report


def is_store(source: object) -> bool:
    named = paths(source) or []
    return len(named) == 1 and named[0].lower().endswith(STORE_SUFFIXES)


def store_of(source: object, folder: StrPath, options: dict[str, object]) -> Path:
    """The source itself if it is a store, or else a lean store of it in `folder`."""
    if is_store(source) and (named := paths(source)):
        if options:
            raise TypeError(f"{named[0]} is built already, so it takes no {', '.join(options)}")
        return Path(named[0])
    store = Path(folder, "map.mbtiles")
    build(source, store, **{"lean": True, **options})
    return store
