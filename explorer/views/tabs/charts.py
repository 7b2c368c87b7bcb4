"""What the charts share."""

from collections.abc import Callable

from bokeh import models
from bokeh.plotting import figure

from explorer.state.workspace import Workspace


def in_turn(workspace: Workspace, update: Callable[[], None]) -> Callable[..., object]:
    """A watcher that may change a chart. Panel runs some without the lock that Bokeh asks for."""
    return lambda *_events: workspace.dispatch(update)


def mark_with_rings(
    plot: figure, x: str, y: str, source: models.ColumnDataSource
) -> models.GlyphRenderer:
    """Each with its `title` above it."""
    plot.text(x, y, "title", source=source, y_offset=-9, text_font_size="11px", text_align="center")
    return plot.scatter(
        x, y, source=source, size=15, fill_color=None, line_color="#1f2933", line_width=2
    )
