"""The legend as HTML. A category's button has its place among all categories as its key."""

from itertools import count

from explorer.safe_html import Safe, joined, tag
from explorer.scene.colouring import Ramp
from explorer.scene.dating import LATE_SIGN, UNDATED_SIGN
from explorer.scene.legend import Category, Legend, Section, Shape
from explorer.scene.themes import Theme

_MOST_EXPLAINED = 5
_WRAPPED = "flex: 1; min-width: 0; overflow-wrap: anywhere; line-height: 1.15; padding: 2px 0"
_OWN_LINE = "display: block"
_THUMBNAIL = (
    "flex: none; box-sizing: border-box; width: 46px; height: 36px; margin: 1px 0; "
    "object-fit: cover; border-radius: 4px"
)


def legend_html(legend: Legend, is_titled: bool = True) -> Safe:
    """Write the legend. Without `is_titled` the colours' column is not named, as a menu does so."""
    # Beside the trees, a long list of shapes would push the colours out of sight.
    is_brief = not is_titled and len(legend.shapes) > _MOST_EXPLAINED
    shapes = [_shape(shape, legend.theme, is_brief) for shape in legend.shapes]
    if is_brief:
        shapes = [tag("div", *shapes, style="display: grid; grid-template-columns: 1fr 1fr")]
    parts = [tag("div.shapes", *shapes, *(tag("p.credit.wrap", note) for note in legend.notes))]
    keys = count()
    for section in legend.sections:
        if is_titled or section.kind != "colours" or section is not legend.sections[0]:
            parts.append(tag("p.help.wrap", section.title))
        if section.ramp:
            parts.append(_ramp(section.ramp))
        longest = max(map(_width, section.categories), default=0)
        buttons = [_button(next(keys), one, section) for one in section.categories]
        parts.append(
            tag(f"div.keys.across-{3 if longest < 7 else 2 if longest < 13 else 1}", *buttons)
        )
        if section.unlisted:
            parts.append(tag("small", f"and {section.unlisted:,} more"))
    return joined(parts)


def _shape(shape: Shape, theme: Theme, is_brief: bool) -> Safe:
    paint = {"fill": theme.unknown, "stroke": theme.ink}
    symbol = {
        "leaf": tag("circle", cx=7, cy=7, r=4.5, stroke_width=0.5, **paint),
        "live": tag("path", d="M7 0.7 11.6 7 7 13.3 2.4 7Z", **paint),
        "hypothetical": tag(
            "rect", x=5, y=5, width=4, height=4, fill=theme.paper, stroke=theme.edge
        ),
        "fold": tag("path", d="M1 7 13 1.5v11Z", stroke_width=0.7, **paint),
        "root": tag("circle", cx=7, cy=7, r=5.5, fill="none", stroke=theme.ink, stroke_width=1.5),
        "pie": joined(
            [
                tag("circle", cx=7, cy=7, r=6.3, stroke_width=0.5, **paint),
                tag("path", d="M7 7V0.7A6.3 6.3 0 0 1 12.46 10.15Z", fill=theme.muted),
            ]
        ),
        "tie": tag("rect", x=0, y=4.5, width=14, height=5, rx=2.5, fill=theme.tie),
        "late": _badge(LATE_SIGN, theme.warning, theme),
        "undated": _badge(UNDATED_SIGN, theme.muted, theme),
        "range": joined(
            [
                tag("rect", x=0, y=4.5, width=14, height=5, fill=theme.muted, opacity=0.3),
                tag("circle", cx=7, cy=7, r=3, stroke_width=0.5, **paint),
            ]
        ),
    }[shape.kind]
    picture = tag("svg", symbol, width=14, height=14, aria_hidden="true")
    if is_brief:
        return tag("div.key", picture, shape.name, title=shape.meaning)
    return tag("div.key", picture, shape.name, tag("small", shape.meaning))


def _badge(sign: str, colour: str, theme: Theme) -> Safe:
    style = "font: bold 10px system-ui, sans-serif; text-anchor: middle"
    letter = tag("text", sign, x=7, y=10.6, fill=theme.paper, style=style)
    return joined([tag("circle", cx=7, cy=7, r=5.5, fill=colour), letter])


def _ramp(ramp: Ramp) -> Safe:
    colours = ", ".join(ramp.colours)
    bar = tag("div.ramp", style=f"background: linear-gradient(to right, {colours})")
    return joined([bar, tag("div.spread.help", tag("span", ramp.low), tag("span", ramp.high))])


def _width(category: Category) -> float:
    """Estimate the width of a category's words in letters. Capitals are wider."""
    # Beside a thumbnail, the counts stand under the name.
    text = category.name + ("" if category.thumbnail else _counts(category))
    return len(text) + 0.3 * sum(map(str.isupper, text)) + 4 * bool(category.thumbnail)


def _counts(category: Category) -> str:
    return "|".join(f"{one:,}" for one in category.counts)


def _button(key: int, category: Category, section: Section) -> Safe:
    paint = "box-shadow: inset 0 0 0 3px" if section.kind == "rings" else "background:"
    swatch = tag("span.swatch", style=f"{paint} {category.colour}")
    name, counts = tag("span.one-line", category.name), tag("small", _counts(category))
    parts = [swatch, name, counts]
    aside = [tag("small", category.aside, style=_OWN_LINE)] * bool(category.aside)
    if section.kind == "clades":
        # The trees may have room for only the start of a name, so here it is never cut.
        parts[1] = tag("span", category.name, *aside, style=_WRAPPED)
    if category.thumbnail:
        style = f"{_THUMBNAIL}; border: 3px solid {category.colour}"
        image = tag("img", src=category.thumbnail, alt="", style=style)
        below = tag("small", _counts(category), style=_OWN_LINE)
        parts = [image, tag("span", category.name, *aside, below, style=_WRAPPED)]
    return tag("button.key", *parts, data_key=key, title=f"Select {category.name}")
