"""Turns a table of points into a map that can be read at every zoom, and shows it."""

from . import spark
from ._build import build
from ._command import StippleError, StippleWarning
from ._explore import Explorer, explore
from ._publish import Publication, publish
from ._render import Picture, render
from ._rows import rows
from ._update import update

__all__ = [
    "Explorer",
    "Picture",
    "Publication",
    "StippleError",
    "StippleWarning",
    "build",
    "explore",
    "publish",
    "render",
    "rows",
    "spark",
    "update",
]
