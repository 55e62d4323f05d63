"""Makes a release's files in dist: an archive and a wheel for each system, and their checksums.

`.ci/release` installs the tools and runs this. Name systems to make only those.
"""

import hashlib
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
from dataclasses import dataclass
from pathlib import Path

from licences import notices

ROOT = Path(__file__).resolve().parents[2]
DIST = ROOT / "dist"
NOTICES = "THIRD-PARTY-LICENSES.txt"
SUMS = "SHA256SUMS"


@dataclass(frozen=True)
class System:
    target: str
    maturin_flags: tuple[str, ...] = ()


# Zig links against an older glibc than the machine's own.
OLD_GLIBC = ("--zig", "--compatibility", "manylinux_2_28")
SYSTEMS = {
    "linux-x86_64": System("x86_64-unknown-linux-gnu", OLD_GLIBC),
    "windows-x86_64": System("x86_64-pc-windows-gnu"),
}


def run(*command: str | Path, variables: dict[str, str] | None = None) -> None:
    subprocess.run(command, cwd=ROOT, env={**os.environ, **(variables or {})}, check=True)


def standard_library(target: str) -> dict[str, str]:
    """Makes sure of Rust's standard library for `target`, and gives the variables that find it."""
    asked = ["rustc", "--print", "target-libdir", "--target", target]
    if Path(subprocess.check_output(asked, text=True).strip()).is_dir():
        return {}
    if source := os.environ.get("STIPPLE_RUST_LIBRARY"):
        return {
            "RUSTC_BOOTSTRAP": "1",
            "CARGO_UNSTABLE_BUILD_STD": "std,panic_unwind",
            "__CARGO_TESTS_ONLY_SRC_ROOT": source,
        }
    run("rustup", "target", "add", target)
    return {}


def make(name: str, system: System, scratch: Path) -> None:
    flags = ["--release", "--target", system.target, *system.maturin_flags, "--out", str(scratch)]
    run("maturin", "build", *flags, variables=standard_library(system.target))
    [wheel] = scratch.glob("*.whl")
    run("wheel", "unpack", wheel, "--dest", scratch)
    [about] = scratch.glob("*/*.dist-info")
    licences = about / "licenses"
    (licences / NOTICES).write_text(notices(ROOT, system.target), "utf-8")
    run("wheel", "pack", about.parent, "--dest-dir", DIST)

    # The archive has the wheel's own binary, so that a test of one is a test of both.
    [binary] = about.parent.glob("*.data/scripts/stipple*")
    folder = scratch / f"stipple-{wheel.name.split('-')[1]}-{name}"
    shutil.copytree(licences, folder)
    shutil.copy(binary, folder)
    shutil.copy(ROOT / "README.md", folder)
    for part in ("docs", "config"):
        shutil.copytree(ROOT / part, folder / part)
    if binary.suffix == ".exe":
        shutil.make_archive(str(DIST / folder.name), "zip", scratch, folder.name)
    else:
        with tarfile.open(DIST / f"{folder.name}.tar.gz", "w:gz") as archive:
            archive.add(folder, folder.name, filter=owned_by_root)


def owned_by_root(member: tarfile.TarInfo) -> tarfile.TarInfo:
    member.uid, member.gid, member.uname, member.gname = 0, 0, "root", "root"
    return member


def write_checksums() -> None:
    files = sorted(file for file in DIST.iterdir() if file.name != SUMS)
    lines = (f"{hashlib.sha256(file.read_bytes()).hexdigest()}  {file.name}\n" for file in files)
    (DIST / SUMS).write_text("".join(lines))


def main(names: list[str]) -> None:
    if unknown := set(names) - set(SYSTEMS):
        sys.exit(f"There is no system {', '.join(unknown)}. Choose from {', '.join(SYSTEMS)}.")
    DIST.mkdir(exist_ok=True)
    for name in names or SYSTEMS:
        with tempfile.TemporaryDirectory() as scratch:
            make(name, SYSTEMS[name], Path(scratch))
    write_checksums()


if __name__ == "__main__":
    main(sys.argv[1:])
