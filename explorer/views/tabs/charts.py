"""What the charts share."""

from bokeh import models
from bokeh.plotting import figure


def mark_with_rings(
    plot: figure, x: str, y: str, source: models.ColumnDataSource
) -> models.GlyphRenderer:
    """Each with its `title` above it."""
    plot.text(x, y, "title", source=source, y_offset=-9, text_font_size="11px", text_align="center")
    return plot.scatter(
        x, y, source=source, size=15, fill_color=None, line_color="#1f2933", line_width=2
    )
