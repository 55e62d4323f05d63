"""A finished page that needs no server."""

import dataclasses
import tempfile
from pathlib import Path

from . import _look
from ._build import is_store, store_of
from ._command import StrPath, run
from ._recipe import locate

FLAGS = frozenset(
    ["types", "columns", "filter", "max_zoom", "hexagon", "basemap", "public_url", "force"]
)


@dataclasses.dataclass(frozen=True)
class Publication:
    """Where a page was written, and in words, what it holds."""

    path: Path
    summary: str

    def __repr__(self) -> str:
        return self.summary

    def __fspath__(self) -> str:
        return str(self.path)


def publish(source: object, output: StrPath, **options: object) -> Publication:
    """Publishes a store, or a map of whatever `build` takes, as one `.html` file or as a folder.

    Keywords are the flags of `stipple publish`, such as `by="mean:price"`,
    `types=["scatter", "hexbin"]` or `columns=["name"]`, and for what is not built yet, recipe keys.
    """
    flags, others = _look.split(options)
    flags |= {key: value for key, value in others.items() if key in FLAGS}
    recipe = {key: value for key, value in others.items() if key not in FLAGS}
    with tempfile.TemporaryDirectory(prefix="stipple-") as folder:
        path = Path(locate(output))
        store = store_of(
            source, folder, recipe if is_store(source) else {"name": path.stem, **recipe}
        )
        aliases = {str(Path(folder, "map.mbtiles")): "the map"}
        summary = run("publish", store, path, *_look.flags(flags), aliases=aliases)
    return Publication(path, summary.strip())
