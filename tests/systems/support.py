"""A release's files, and servers to ask."""

import contextlib
import json
import socket
import subprocess
import tarfile
import tempfile
import time
import unittest
import urllib.request
from pathlib import Path

DIST = Path(__file__).parents[2] / "dist"
SHOPS = "sku,lon,lat,price\na,2.35,48.86,10\nb,2.33,48.85,20\nc,2.34,48.87,30\n"


def released(pattern):
    [file] = DIST.glob(pattern)
    return file


def free_address():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return f"127.0.0.1:{listener.getsockname()[1]}"


def get(address, path):
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with opener.open(f"http://{address}{path}") as answer:
        return answer.read()


def count(address, name, query=""):
    return json.loads(get(address, f"/maps/{name}/count?{query}"))["count"]


def eventually(holds):
    deadline = time.monotonic() + 60
    while time.monotonic() < deadline:
        with contextlib.suppress(OSError):
            if holds():
                return
        time.sleep(0.1)
    raise AssertionError("it never happened")


@contextlib.contextmanager
def running(command, **options):
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(command, **quiet, **options) as process:
        try:
            yield process
        finally:
            process.kill()


class WithLinuxArchive(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        with tarfile.open(released("*-linux-x86_64.tar.gz")) as archive:
            archive.extractall(self.folder)
        [self.archive] = self.folder.iterdir()
