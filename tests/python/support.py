"""What the package's tests share."""

import os
import tempfile
import unittest
import urllib.parse
import urllib.request
from pathlib import Path


def data(name):
    return Path(os.environ["STIPPLE_DATA"]) / name


def get(url, **query):
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with opener.open(f"{url}?{urllib.parse.urlencode(query)}") as answer:
        return answer.read()


class InFolder(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.store = self.folder / "map.mbtiles"
