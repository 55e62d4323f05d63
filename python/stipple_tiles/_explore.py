"""The explorer in a notebook, from a server that stops with the kernel."""

import atexit
import contextlib
import html
import subprocess
import tempfile
import urllib.error
import urllib.parse
import urllib.request
from typing import TYPE_CHECKING

from . import _look
from ._build import is_store, store_of
from ._command import StippleError, StrPath, failure, start
from ._rows import rows

if TYPE_CHECKING:
    import pyarrow


class Explorer:
    """A map that is being served. A notebook shows it, and any browser can open its `url`."""

    def __init__(
        self, url: str, height: int, store: StrPath, resources: contextlib.ExitStack
    ) -> None:
        self.url = url
        self._store = store
        self._height = height
        self._resources = resources
        # This also keeps it alive: a cell's output still needs the server when no name is left.
        atexit.register(self.close)

    def selection(self) -> "pyarrow.Table":
        """The rows that the page's filter selects, as `rows` gives them. With none, all of them."""
        # The server is on this machine, whatever proxy the environment names.
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        try:
            with opener.open(urllib.parse.urljoin(self.url, "selection"), timeout=30) as answer:
                return rows(self._store, answer.read().decode())
        except urllib.error.URLError as error:
            raise StippleError("this map's server has stopped. Call `explore` again") from error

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

    def _repr_html_(self) -> str:
        return (
            f'<iframe src="{html.escape(self.url)}" title="Map" '
            'allow="fullscreen; clipboard-write" '
            f'style="width: 100%; height: {self._height:d}px; border: 0"></iframe>'
        )


def explore(source: object, *, height: int = 640, port: int = 0, **options: object) -> Explorer:
    """Serves a store, or a map of whatever `build` takes, on 127.0.0.1.

    `height` is in pixels, and a `port` of 0 is any free one. Other keywords are the keys
    of a look, such as `by="mean:price"`, and for what is not built yet, recipe keys.
    """
    look, others = _look.split(options) if is_store(source) else ({}, options)
    query = urllib.parse.urlencode({key: _look.text(value) for key, value in look.items()})
    with contextlib.ExitStack() as resources:
        folder = resources.enter_context(tempfile.TemporaryDirectory(prefix="stipple-"))
        store = store_of(source, folder, others)
        log = resources.enter_context(tempfile.TemporaryFile("w+", encoding="utf-8"))
        flags = ["--listen", f"127.0.0.1:{port:d}", "--log", "error", "--keep-selection"]
        server = resources.enter_context(
            start("serve", store, *flags, stdout=subprocess.PIPE, stderr=log)
        )
        # It names its address, and then the page of each map.
        for line in server.stdout or ():
            if line.startswith("  http"):
                url = line.strip() + (query and f"?{query}")
                return Explorer(url, height, store, resources.pop_all())
        status = server.wait()
        log.seek(0)
        raise failure(log.read(), status)
