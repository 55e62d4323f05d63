"""Keywords as a recipe file."""

import os
from collections.abc import Mapping
from pathlib import Path

import tomli_w

from . import _frames, _look
from ._command import StrPath


class Recipe:
    """Lives in a temporary folder, with the frames that it names."""

    def __init__(
        self, folder: StrPath, source: object, output: StrPath, options: Mapping[str, object]
    ) -> None:
        self.path = Path(folder, "recipe.toml")
        self.aliases = {str(self.path): "the keywords"}
        look, options = _look.split(options)
        if look:
            options["look"] = {key: _look.text(value) for key, value in look.items()}
        keys = {key: _plain(value) for key, value in options.items() if value is not None}
        if (inputs := paths(source)) is None:
            inputs = [self._keep(source, "points.arrows", "the data frame")]
            keys.setdefault("name", Path(output).stem)
        if (areas := options.get("areas")) is not None:
            is_path = isinstance(areas, str | os.PathLike)
            keys["areas"] = (
                locate(str(keys["areas"]))
                if is_path
                else self._keep(areas, "areas.arrows", "the frame of areas")
            )
        text = tomli_w.dumps({**keys, "input": inputs, "output": locate(output)})
        self.path.write_text(text, encoding="utf-8")

    def _keep(self, frame: object, name: str, alias: str) -> str:
        path = self.path.with_name(name)
        _frames.write(frame, path)
        self.aliases[str(path)] = alias
        return str(path)


def paths(source: object) -> list[str] | None:
    """`None` if the source is not a path or a list of them."""
    items = list(source) if isinstance(source, list | tuple) else [source]
    named = [locate(item) for item in items if isinstance(item, str | os.PathLike)]
    return named if len(named) == len(items) else None


def locate(path: StrPath) -> str:
    """A recipe's paths are relative to its own folder, and the caller's are not."""
    text = os.fspath(path)
    return text if "://" in text else str(Path(text).expanduser().absolute())


def _plain(value: object) -> object:
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items() if item is not None}
    if isinstance(value, set | frozenset):
        return sorted(value)
    # NumPy's numbers and arrays, and the `columns` of pandas.
    return value.tolist() if hasattr(value, "tolist") else value
