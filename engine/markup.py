"""The pieces of HTML with which the engine's values show themselves in a notebook."""

import html
from collections.abc import Sequence

import numpy as np

from engine.arrays import Floats
from engine.errors import counted

MOST_ROWS = 10


def shortened(text: str, longest: int) -> str:
    """Cut users' text short and put it on one line. It has yet to be escaped."""
    shown = text if len(text) <= longest else text[: longest - 1] + "…"
    return "".join(letter if letter.isprintable() else " " for letter in shown)


def escaped(text: str, longest: int = 400) -> str:
    return html.escape(shortened(text, longest))


def captioned(title: str, caption: str, body: str) -> str:
    """Put a line of plain text above `body`, which is HTML."""
    # These classes keep Jupyter from reading the dollar signs in a label as mathematics.
    return (
        '<div class="tex2jax_ignore mathjax_ignore" style="overflow-x: auto">'
        f"<p><b>{escaped(title)}</b> {escaped(caption)}</p>{body}</div>"
    )


def matrix_html(values: Floats, labels: Sequence[str]) -> str:
    """Show the first rows and columns, shaded more deeply where objects are closer."""
    corner = values[:MOST_ROWS, :MOST_ROWS]
    shades = 0.45 * (1 - corner / (np.max(corner) or 1.0))
    names = [f'<th title="{escaped(one)}">{escaped(one, 16)}</th>' for one in labels[:MOST_ROWS]]
    rows = [f"<tr><th></th>{''.join(names)}</tr>"]
    for name, row, row_shades in zip(names, corner, shades, strict=True):
        cells = (
            f'<td style="background-color: rgba(66, 135, 200, {shade:.2f})">{value:.4g}</td>'
            for value, shade in zip(row, row_shades, strict=True)
        )
        rows.append(f"<tr>{name}{''.join(cells)}</tr>")
    part = f"; the first {MOST_ROWS} are shown" if len(labels) > MOST_ROWS else ""
    caption = f"of {counted(len(labels), 'object')}{part}"
    return captioned("DistanceMatrix", caption, f"<table>{''.join(rows)}</table>")
