"""A notebook's output for an explorer: the live page if it can be reached, or else a saved one."""

import base64
import html
import json
import os
import re
import tempfile
import urllib.parse
import uuid
import warnings
from collections.abc import Sequence
from importlib import resources
from pathlib import Path

from ._command import StippleError, StrPath, run


def roots(port: int, public_url: str | None) -> list[str]:
    """Where the kernel has reason to think that a browser reaches the server, likeliest first."""
    if public_url:
        return [public_url.replace("{port}", str(port)).rstrip("/") + "/"]
    prefix = os.environ.get("JUPYTERHUB_SERVICE_PREFIX")
    return [f"{prefix.rstrip('/')}/proxy/{port}/"] if prefix else []


def saved_page(store: StrPath, flags: Sequence[str]) -> str:
    """The map as one small page, or nothing if it cannot be published."""
    with tempfile.TemporaryDirectory(prefix="stipple-") as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        path = Path(folder, "map.html")
        try:
            run("publish", store, path, "--abridge", *flags)
        except StippleError:
            return ""
        return path.read_text(encoding="utf-8")


def picture_in(page: str) -> bytes | None:
    """The JPEG that a published page shows where it cannot run."""
    found = re.search(r'<img src="data:image/jpeg;base64,([^"]+)"', page)
    return base64.b64decode(found[1]) if found else None


def output(local_url: str, known: list[str], build: str, height: int, page: str) -> str:
    """`local_url` is the explorer's on the kernel's machine, and `known` is from `roots`."""
    parts = urllib.parse.urlsplit(local_url)
    direct = f"http://{parts.netloc}/"
    path = local_url.removeprefix(direct)
    about = {"known": known, "direct": direct, "port": parts.port, "path": path, "build": build}
    name = f"stipple-{uuid.uuid4().hex}"
    script = resources.files(__package__).joinpath("notebook.js").read_text(encoding="utf-8")
    data = json.dumps({"id": name, **about, "page": page}).replace("<", "\\u003c")
    return (
        f'<div id="{name}"><iframe src="{html.escape([*known, direct][0] + path)}" title="Map" '
        'allow="fullscreen; clipboard-write" '
        f'style="width: 100%; height: {height:d}px; border: 0"></iframe></div>'
        f"<script>{{\n{script}\nshowExplorer({data});\n}}</script>"
    )
