"""A finished map as a picture."""

import base64
import dataclasses
import tempfile
from pathlib import Path

from . import _look
from ._build import store_of
from ._command import StrPath, run
from ._recipe import locate

MEDIA_TYPES = {
    ".jpeg": "image/jpeg",
    ".jpg": "image/jpeg",
    ".pdf": "application/pdf",
    ".png": "image/png",
    ".svg": "image/svg+xml",
    ".webp": "image/webp",
}


@dataclasses.dataclass(frozen=True)
class Picture:
    """The bytes of a picture's file. A notebook shows it."""

    data: bytes = dataclasses.field(repr=False)
    media_type: str

    def _repr_mimebundle_(self, **_: object) -> dict[str, str]:
        is_text = self.media_type == MEDIA_TYPES[".svg"]
        return {self.media_type: (self.data if is_text else base64.b64encode(self.data)).decode()}


def render(source: object, output: StrPath | None = None, **options: object) -> Picture:
    """Draws a store, or a map of whatever `build` takes. With no `output` it is a PNG in memory.

    Keywords are the flags of `stipple render`, such as `by="mean:price"`, `size=(800, 600)`
    or `colours={"cafe": "ff8800"}`.
    """
    with tempfile.TemporaryDirectory(prefix="stipple-") as folder:
        store = store_of(source, folder, {})
        path = Path(locate(output)) if output else Path(folder, "map.png")
        flags = _look.flags(options)
        aliases = {str(Path(folder, "map.mbtiles")): "the map"}
        run("render", store, path, *flags, aliases=aliases)
        return Picture(path.read_bytes(), MEDIA_TYPES[path.suffix.lower()])
