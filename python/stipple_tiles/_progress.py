"""One line of progress, in a terminal or a notebook."""

import sys
from typing import TextIO


class Progress:
    """Clears its line at the end of a `with` block."""

    def __init__(self, is_wanted: bool) -> None:
        self._stream = _stream() if is_wanted else None
        self._width = 0

    def show(self, text: str) -> None:
        if self._stream:
            print(f"\r{text:<{self._width}}", end="", file=self._stream, flush=True)
            self._width = len(text)

    def __enter__(self) -> "Progress":
        return self

    def __exit__(self, *_: object) -> None:
        if self._stream and self._width:
            print(f"\r{'':<{self._width}}\r", end="", file=self._stream, flush=True)


def _stream() -> TextIO | None:
    # A notebook shows standard error in red.
    if "ipykernel" in sys.modules:
        return sys.stdout
    return sys.stderr if sys.stderr and sys.stderr.isatty() else None
