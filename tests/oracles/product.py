"""The real binary, for the oracles to be held against."""

import contextlib
import os
import subprocess
import urllib.parse
import urllib.request
from pathlib import Path

STIPPLE = os.environ.get("STIPPLE", Path(__file__).parents[2] / "target/release/stipple")


def data(name):
    return Path(os.environ["STIPPLE_DATA"]) / name


def stipple(*args):
    return subprocess.run([STIPPLE, *args], check=True, capture_output=True).stdout


@contextlib.contextmanager
def serving(store, log=None):
    """Gives the map's URL. If there is a `log`, that file gets a line for each request."""
    level = "--log=requests" if log else "--log=error"
    command = [STIPPLE, "serve", store, "--listen", "127.0.0.1:0", level]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=log) as server:
        try:
            line = next(line for line in server.stdout if line.startswith(b"Listening on "))
            yield f"{line.split()[2].decode()}/maps/{store.stem}"
        finally:
            server.terminate()


def get(url, **query):
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with opener.open(f"{url}?{urllib.parse.urlencode(query)}") as answer:
        return answer.read()
