"""Finds the scripts of Bokeh and Panel without importing either, which takes seconds."""

from importlib.util import find_spec
from pathlib import Path

from explorer.safe_html import Safe, joined, tag


def _folder_of(package: str) -> Path:
    spec = find_spec(package)
    assert spec is not None and spec.origin is not None
    return Path(spec.origin).parent


BOKEH_FILES = _folder_of("bokeh") / "server" / "static"
PANEL_FILES = _folder_of("panel") / "dist"
#: Panel's script cannot run without Bokeh's widgets and tables. No chart uses its WebGL.
_BUNDLES = {
    **{
        f"static/js/{name}": BOKEH_FILES / "js" / name
        for name in ("bokeh.min.js", "bokeh-widgets.min.js", "bokeh-tables.min.js")
    },
    "static/extensions/panel/panel.min.js": PANEL_FILES / "panel.min.js",
}


def bundle_scripts() -> Safe:
    """The script elements. With a version in its address, a browser keeps a script for good."""
    return joined(
        tag("script", src=f"{address}?v={file.stat().st_size}-{file.stat().st_mtime_ns}")
        for address, file in _BUNDLES.items()
    )
