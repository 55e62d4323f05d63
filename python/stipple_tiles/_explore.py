"""The explorer in a notebook, from a server that stops with the kernel."""

import atexit
import contextlib
import dataclasses
import functools
import json
import subprocess
import tempfile
import urllib.error
import urllib.parse
import urllib.request
from typing import TYPE_CHECKING

from . import _look, _notebook
from ._build import is_store, store_of
from ._command import StippleError, StrPath, failure, start
from ._rows import rows

if TYPE_CHECKING:
    import pyarrow


class Explorer:
    """A map that is being served. A notebook shows it, and any browser can open its `url`."""

    def __init__(
        self, url: str, store: StrPath, resources: contextlib.ExitStack, shown: "_Shown"
    ) -> None:
        self._local_url = url
        self._store = store
        self._resources = resources
        self._shown = shown
        self._build = json.loads(self._ask("build"))["build"]
        parts = urllib.parse.urlsplit(url)
        self._roots = _notebook.roots(parts.port or 0, shown.public_url)
        self.url = (
            url.replace(f"http://{parts.netloc}/", self._roots[0]) if shown.public_url else url
        )
        # This also keeps it alive: a cell's output still needs the server when no name is left.
        atexit.register(self.close)

    def _ask(self, route: str) -> str:
        # The server is on this machine, whatever proxy the environment names.
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        try:
            with opener.open(urllib.parse.urljoin(self._local_url, route), timeout=30) as answer:
                return str(answer.read(), "utf-8")
        except urllib.error.URLError as error:
            raise StippleError("this map's server has stopped. Call `explore` again") from error

    def selection(self) -> "pyarrow.Table":
        """The rows that the page's filter selects, as `rows` gives them. With none, all of them."""
        return rows(self._store, self._ask("selection"))

    def close(self) -> None:
        """Stops the server, and removes the store if it was built for this."""
        atexit.unregister(self.close)
        self._resources.close()

    def __enter__(self) -> "Explorer":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<Stipple explorer at {self.url}>"

    @functools.cached_property
    def _saved_page(self) -> str:
        flags = self._shown.flags
        return "" if flags is None else _notebook.saved_page(self._store, flags)

    def _repr_html_(self) -> str:
        return _notebook.output(
            self._local_url, self._roots, self._build, self._shown.height, self._saved_page
        )

    def _repr_jpeg_(self) -> bytes | None:
        """For viewers that run no script."""
        return _notebook.picture_in(self._saved_page)


@dataclasses.dataclass(frozen=True)
class _Shown:
    """How a notebook shows an explorer. `flags` are those of its saved page, if it has one."""

    height: int
    public_url: str | None
    flags: list[str] | None


def explore(
    source: object,
    *,
    height: int = 640,
    port: int = 0,
    public_url: str | None = None,
    basemap: StrPath | None = None,
    keep: bool = True,
    **options: object,
) -> Explorer:
    """Serves a store, or a map of whatever `build` takes, on 127.0.0.1.

    `height` is in pixels, and a `port` of 0 is any free one. `public_url` is where a browser
    reaches that port, which `{port}` can stand for. `basemap` is a tileset of streets. With
    `keep=False`, a saved notebook holds no copy of the map. Other keywords are the keys of a look,
    such as `by="mean:price"`, and for what is not built yet, recipe keys.
    """
    look, others = _look.split(options) if is_store(source) else ({}, options)
    query = urllib.parse.urlencode({key: _look.text(value) for key, value in look.items()})
    streets = _look.flags({"basemap": basemap})
    shown = _Shown(height, public_url, _look.flags(look) + streets if keep else None)
    with contextlib.ExitStack() as resources:
        folder = resources.enter_context(tempfile.TemporaryDirectory(prefix="stipple-"))
        store = store_of(source, folder, others).absolute()
        log = resources.enter_context(tempfile.TemporaryFile("w+", encoding="utf-8"))
        flags = ["--listen", f"127.0.0.1:{port:d}", "--log", "error", "--keep-selection", *streets]
        server = resources.enter_context(
            start("serve", store, *flags, stdout=subprocess.PIPE, stderr=log)
        )
        # It names its address, and then the page of each map.
        for line in server.stdout or ():
            if line.startswith("  http"):
                url = line.strip() + (query and f"?{query}")
                return Explorer(url, store, resources.pop_all(), shown)
        status = server.wait()
        log.seek(0)
        raise failure(log.read(), status)
