"""Runs the `stipple` binary, and turns what it says into errors, warnings and progress."""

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


class StippleError(Exception):
    """Stipple refused or failed. The message gives the place, the cause and a remedy."""


class StippleWarning(UserWarning):
    """Something worth checking, such as rows that were skipped."""


@functools.cache
def binary() -> Path:
    """The one that was installed with this package, wherever the PATH leads."""
    if named := os.environ.get("STIPPLE_BINARY"):
        return Path(named)
    for file in metadata.files("stipple-tiles") or []:
        if file.name in ("stipple", "stipple.exe"):
            return Path(file.locate()).resolve()
    raise StippleError("the stipple binary is missing. Install stipple-tiles again")


def start(
    *arguments: StrPath, stdout: IO[str] | int, stderr: IO[str] | int
) -> subprocess.Popen[str]:
    """The process tidies up and ends when its standard input closes, so it never outlives this one.

    It has a session of its own, so that interrupting a cell does not stop a map above it.
    """
    return subprocess.Popen(
        [binary(), *arguments],
        stdin=subprocess.PIPE,
        stdout=stdout,
        stderr=stderr,
        env={**os.environ, "STIPPLE_SUPERVISED": "1"},
        start_new_session=True,
        encoding="utf-8",
        errors="replace",
    )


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
    how = f"was killed by signal {-status}" if status < 0 else f"ended with status {status}"
    return StippleError(f"stipple {how}. Check that it has enough memory\n{said}".strip())
