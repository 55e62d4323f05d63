"""Runs the `stipple` binary, and turns what it says into errors, warnings and progress."""

import contextlib
import functools
import os
import re
import subprocess
import tempfile
import warnings
from collections.abc import Mapping
from importlib import metadata
from pathlib import Path
from typing import IO

from ._progress import Progress

StrPath = str | os.PathLike[str]

CANNOT_LOAD = (
    "the stipple binary cannot run on this machine. Install the wheel for its system and "
    "processor, on a disk that allows programs"
)
# The statuses of a loader that fails: on Linux, and for a missing or unfit DLL on Windows.
NOT_LOADED = {126, 127, 0xC0000135, 0xC0000139, 0xC000007B}
# SIGKILL is how Linux ends a process when memory runs out.
KILLED = -9


class StippleError(Exception):
    """Stipple refused or failed. The message gives the place, the cause and a remedy."""


class StippleWarning(UserWarning):
    """Something worth checking, such as rows that were skipped."""


@functools.cache
def binary() -> Path:
    """The one that was installed with this package, wherever the PATH leads."""
    if named := os.environ.get("STIPPLE_BINARY"):
        return Path(named)
    name = "stipple.exe" if os.name == "nt" else "stipple"
    # `pip install --target` puts it beside the package, and records a path that is not there.
    places = [Path(__file__).parents[1] / folder / name for folder in ("bin", "Scripts")]
    with contextlib.suppress(metadata.PackageNotFoundError):
        recorded = metadata.files("stipple-tiles") or []
        places += [Path(file.locate()) for file in recorded if file.name == name]
    for place in places:
        if place.is_file():
            return place.resolve()
    raise StippleError("the stipple binary is missing. Install stipple-tiles again")


def start(
    *arguments: StrPath, stdout: IO[str] | int, stderr: IO[str] | int
) -> subprocess.Popen[str]:
    """The process tidies up and ends when its standard input closes, so it never outlives this one.

    It has a session of its own, so that interrupting a cell does not stop a map above it.
    """
    try:
        return subprocess.Popen(
            [binary(), *arguments],
            stdin=subprocess.PIPE,
            stdout=stdout,
            stderr=stderr,
            env={**os.environ, "STIPPLE_SUPERVISED": "1"},
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            encoding="utf-8",
            errors="replace",
        )
    except OSError as cause:
        raise StippleError(f"{CANNOT_LOAD}\n{cause}") from cause


def run(
    *arguments: StrPath, progress: Progress | None = None, aliases: Mapping[str, str] | None = None
) -> str:
    """Gives the standard output. `aliases` has what messages should call each temporary file."""
    said = []
    with tempfile.TemporaryFile("w+", encoding="utf-8") as output:
        with start(*arguments, stdout=output, stderr=subprocess.PIPE) as process:
            for line in process.stderr or ():
                if not line.startswith("progress: "):
                    said.append(line)
                elif progress:
                    progress.show(line.removeprefix("progress: ").strip())
            process.wait()
        text = functools.reduce(_rename, (aliases or {}).items(), "".join(said))
        if process.returncode != 0:
            raise failure(text, process.returncode)
        for warning in f"\n{text}".split("\nwarning: ")[1:]:
            warnings.warn(warning.strip(), StippleWarning, stacklevel=3)
        output.seek(0)
        return output.read()


def _rename(text: str, alias: tuple[str, str]) -> str:
    return text.replace(*alias)


def failure(said: str, status: int) -> StippleError:
    _, found, message = f"\n{said}".partition("\nerror: ")
    if unknown := re.match(r"unexpected argument '--([\w-]+)", message):
        return StippleError(
            f"`{unknown[1].replace('-', '_')}` is not a keyword of this function. If it is a "
            "recipe key, give it to `build`, and pass on the store"
        )
    if found:
        return StippleError(message.split("\n\nFor more")[0].strip())
    if status in NOT_LOADED or re.search("GLIBC_|shared libraries", said):
        return StippleError(f"{CANNOT_LOAD}\n{said}".strip())
    how = f"was killed by signal {-status}" if status < 0 else f"ended with status {status}"
    is_short = status == KILLED or "memory allocation" in said
    remedy = ". Check that it has enough memory" if is_short else ""
    return StippleError(f"stipple {how}{remedy}\n{said}".strip())
