"""What shapes and colours mean, as HTML. A category's button has its index as its key."""

from collections.abc import Sequence

from explorer.safe_html import Safe, joined, tag
from explorer.state.colours import CLADE, SHARE_RAMP, Category, Colouring
from explorer.state.marks import MARKS

_MOST_CATEGORIES = 300
_INK = {"fill": "#c3ccd5", "stroke": "#1f2933"}
_SHAPES = (
    (tag("circle", cx=7, cy=7, r=4.5, stroke_width=0.5, **_INK), "Leaf", "an object at a tip"),
    (tag("path", d="M7 0.7 11.6 7 7 13.3 2.4 7Z", **_INK), "Live ancestor", "an object"),
    (
        tag("rect", x=5, y=5, width=4, height=4, fill="white", stroke="#7b8794"),
        "Hypothetical",
        "not in the data",
    ),
)
_FOLD = tag("path", d="M1 7 13 1.5v11Z", stroke_width=0.7, **_INK), "Collapsed", "several objects"


def legend(colouring: Colouring, colour_by: str, edge_title: str, has_folds: bool = False) -> Safe:
    shapes = [
        tag("div.key", tag("svg", shape, width=14, height=14), name, tag("small", meaning))
        for shape, name, meaning in (*_SHAPES, *[_FOLD] * has_folds)
    ]
    parts = [tag("div.shapes", *shapes)]
    if edge_title:
        parts.append(_ramp(SHARE_RAMP, "0%", edge_title, "100%"))
    if edge_title and edge_title != MARKS["match"].title:
        parts.append(tag("p.credit", "A share before a name: how often it is an ancestor."))
    if ramp := colouring.ramp:
        parts.append(_ramp(ramp.colours, ramp.low, ramp.high))
    categories, is_clade = colouring.categories, colour_by == CLADE
    if is_clade:
        parts.append(tag("p.help", f"Clades, with sizes {'|'.join(colouring.by_side)}"))
    keys = [_key(index, one, is_clade) for index, one in enumerate(categories[:_MOST_CATEGORIES])]
    longest = max((len(one.name) + len(_sizes(one, is_clade)) for one in categories), default=0)
    parts.append(tag(f"div.keys.across-{3 if longest < 7 else 2 if longest < 13 else 1}", *keys))
    if len(categories) > _MOST_CATEGORIES:
        parts.append(tag("small", f"and {len(categories) - _MOST_CATEGORIES:,} more"))
    return joined(parts)


def _ramp(colours: Sequence[str], *words: str) -> Safe:
    bar = tag("div.ramp", style=f"background: linear-gradient(to right, {', '.join(colours)})")
    return joined([bar, tag("div.spread.help", *(tag("span", word) for word in words))])


def _sizes(category: Category, is_clade: bool) -> str:
    sizes = [f"{len(members):,}" for members in category.members.values()]
    return "|".join(sizes if is_clade else sizes[:1])


def _key(index: int, category: Category, is_clade: bool) -> Safe:
    return tag(
        "button.key",
        tag("span.swatch", style=f"background: {category.colour}"),
        tag("span.one-line", category.name),
        tag("small", _sizes(category, is_clade)),
        data_key=index,
        title=f"Select {category.name}",
    )
