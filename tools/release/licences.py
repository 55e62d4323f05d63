"""The licences of everything that is compiled into the binary, as one text."""

import json
import re
import subprocess
import tarfile
import tempfile
from collections import defaultdict
from pathlib import Path
from typing import Any

LICENCE_FILE = re.compile(r"(licen[sc]e|copying|copyright|notice|unlicense)", re.IGNORECASE)
RULE = "=" * 100

INTRODUCTION = """\
Stipple's own licence is in LICENSE. Its binary also holds the following.

- Cities and places from GeoNames, https://www.geonames.org, cut down and rounded. They are under
  CC BY 4.0, https://creativecommons.org/licenses/by/4.0/.
- Countries, states and lakes from Natural Earth, which is in the public domain.
- Coordinate systems from the EPSG Dataset (© IOGP, https://epsg.org/terms-of-use.html) and from
  Esri (Apache-2.0), by way of PROJ (MIT).
- SQLite, which is in the public domain, and Rust's standard library (MIT OR Apache-2.0).
- The packages below. Each text follows the names of the packages that come with it.
"""


def output(*command: str, cwd: Path | str) -> str:
    return subprocess.check_output(command, cwd=cwd, encoding="utf-8")


def crates(root: Path, target: str) -> list[dict[str, Any]]:
    """Cargo's record of each crate that the binary for `target` links."""
    flags = ["--locked", "--features", "wheel"]
    tree = ["--target", target, "--edges", "normal,no-proc-macro", "--prefix", "none"]
    lines = output("cargo", "tree", *flags, *tree, cwd=root).splitlines()[1:]
    linked = {tuple(line.split()[:2]) for line in lines}
    only = ["--format-version", "1", "--filter-platform", target]
    packages = json.loads(output("cargo", "metadata", *flags, *only, cwd=root))["packages"]
    return [crate for crate in packages if (crate["name"], f"v{crate['version']}") in linked]


def texts_of(crate: dict[str, Any]) -> list[str]:
    """The licence files of a crate, and of the C code and the typefaces that it bundles."""
    files = sorted(Path(crate["manifest_path"]).parent.rglob("*"))
    texts = [
        file.read_text("utf-8", errors="replace").strip()
        for file in files
        if LICENCE_FILE.match(file.name) and file.is_file() and file.suffix != ".rs"
    ]
    holders = ", ".join(crate["authors"]) or f"the authors of {crate['name']}"
    return texts or [
        f"Copyright {holders}. The crate has no licence file. Its licence is as named."
    ]


def maplibre(root: Path) -> tuple[str, str]:
    """The name and the licence of the MapLibre that the build script embeds."""
    script = (root / "tools/build.rs").read_text("utf-8")
    package = "maplibre-gl@" + re.findall(r'const VERSION: &str = "(.+)"', script)[0]
    with tempfile.TemporaryDirectory() as folder:
        name = output("npm", "pack", "--silent", "--prefer-offline", package, cwd=folder).strip()
        with tarfile.open(Path(folder, name)) as archive:
            licence = archive.extractfile("package/LICENSE.txt")
            assert licence is not None
            return f"{package} (BSD-3-Clause)", licence.read().decode().strip()


def notices(root: Path, target: str) -> str:
    name, text = maplibre(root)
    users: defaultdict[str, list[str]] = defaultdict(list, {text: [name]})
    for crate in crates(root, target):
        for text in dict.fromkeys(texts_of(crate)):
            users[text].append(f"{crate['name']} {crate['version']} ({crate['license']})")
    sections = ("\n".join([RULE, *names, RULE, "", text, ""]) for text, names in users.items())
    return "\n".join([INTRODUCTION, *sections])
