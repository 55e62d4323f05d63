"""The keys of a look, which are keywords of every function that shows a map."""

from collections.abc import Iterator, Mapping

# `hexagon` is a recipe's own key too, and goes there.
KEYS = frozenset(
    ["type", "by", "per", "versus", "change", "breaks", "bandwidth", "outlines", "bbox"]
    + ["tone", "colour", "color", "colours", "colors", "ramp", "mark_size", "opacity"]
    + ["title", "subtitle", "legend", "expand"]
)


def split(options: Mapping[str, object]) -> tuple[dict[str, object], dict[str, object]]:
    """The keys of the look, whether given singly or as `look=`, and then the other keywords."""
    table = options.get("look")
    look = dict(table) if isinstance(table, Mapping) else {}
    look |= {key: value for key, value in options.items() if key in KEYS}
    taken = KEYS | {"look"} if isinstance(table, Mapping) else KEYS
    others = {key: value for key, value in options.items() if key not in taken}
    return {key: value for key, value in look.items() if value is not None}, others


def text(value: object) -> str:
    """A value as a query or a flag has it."""
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, Mapping):
        return ",".join(f"{key}:{text(item)}" for key, item in value.items())
    if isinstance(value, list | tuple):
        return ",".join(map(text, value))
    return str(value).lower() if isinstance(value, bool) else str(value)


def flags(options: Mapping[str, object]) -> list[str]:
    """Keywords as the flags of a command that shows a map."""
    return [flag for name, value in options.items() for flag in _flags(name, value)]


def _flags(name: str, value: object) -> Iterator[str]:
    flag = "--" + name.replace("_", "-")
    value = value.tolist() if hasattr(value, "tolist") else value
    if name in KEYS and value is not None:
        yield f"{flag}={text(value)}"
    elif value is True:
        yield flag
    elif isinstance(value, list | tuple) and name == "font":
        yield from (f"{flag}={path}" for path in value)
    elif isinstance(value, list | tuple):
        yield f"{flag}={('x' if name == 'size' else ',').join(map(str, value))}"
    elif value is not None and value is not False:
        yield f"{flag}={value}"
