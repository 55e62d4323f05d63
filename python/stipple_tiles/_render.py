"""A finished map as a picture."""

import base64
import dataclasses
import tempfile
from collections.abc import Iterator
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
        flags = [flag for name, value in options.items() for flag in _flags(name, value)]
        aliases = {str(Path(folder, "map.mbtiles")): "the map"}
        run("render", store, path, *flags, aliases=aliases)
        return Picture(path.read_bytes(), MEDIA_TYPES[path.suffix.lower()])


def _flags(name: str, value: object) -> Iterator[str]:
    flag = "--" + name.replace("_", "-")
    value = value.tolist() if hasattr(value, "tolist") else value
    if name in _look.KEYS and value is not None:
        yield f"{flag}={_look.text(value)}"
    elif value is True:
        yield flag
    elif isinstance(value, list | tuple) and name == "font":
        yield from (f"{flag}={path}" for path in value)
    elif isinstance(value, list | tuple):
        yield f"{flag}={('x' if name == 'size' else ',').join(map(str, value))}"
    elif value is not None and value is not False:
        yield f"{flag}={value}"
