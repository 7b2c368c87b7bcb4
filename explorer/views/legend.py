"""What shapes and colours mean. A click on a colour selects its objects."""

import panel as pn

from explorer.figures.scene import project_colouring
from explorer.state.colours import CLADE, SHARE_RAMP, Category
from explorer.state.marks import MARKS
from explorer.state.workspace import Workspace
from explorer.views.markup import Markup, Safe, tag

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


class Legend(pn.viewable.Viewer):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        scrolling = {"overflow-y": "auto", "flex": "1 1 0", "min-height": "100px"}
        self._markup = Markup(self._select, styles=scrolling, css_classes=["legend"])
        workspace.param.watch(self._update, ["dataset", "colour_by", "edge_marks"])
        for pane in workspace.panes:
            pane.param.watch(self._update, "picture")
        self._update()

    def __panel__(self) -> pn.viewable.Viewable:
        return self._markup

    def _update(self, *_events: object) -> None:
        shapes = [
            tag("div.key", tag("svg", shape, width=14, height=14), name, tag("small", meaning))
            for shape, name, meaning in _SHAPES
        ]
        colouring = project_colouring(self._workspace.on_screen())
        parts = [tag("div.shapes", *shapes)]
        if self._workspace.edge_marks != "none":
            parts.append(
                tag(
                    "div.ramp",
                    style=f"background: linear-gradient(to right, {', '.join(SHARE_RAMP)})",
                )
            )
            title = MARKS[self._workspace.edge_marks].title
            parts.append(
                tag("div.spread.help", *(tag("span", text) for text in ("0%", title, "100%")))
            )
        if ramp := colouring.ramp:
            shades = f"background: linear-gradient(to right, {', '.join(ramp.colours)})"
            parts.append(tag("div.ramp", style=shades))
            parts.append(tag("div.spread.help", tag("span", ramp.low), tag("span", ramp.high)))
        categories = colouring.categories
        if self._workspace.colour_by == CLADE:
            parts.append(tag("p.help", "Clades, with sizes left|right"))
        keys = [self._key(index, one) for index, one in enumerate(categories[:_MOST_CATEGORIES])]
        longest = max((len(category.name) for category in categories), default=0)
        parts.append(
            tag(f"div.keys.across-{3 if longest < 4 else 2 if longest < 11 else 1}", *keys)
        )
        if len(categories) > _MOST_CATEGORIES:
            parts.append(tag("small", f"and {len(categories) - _MOST_CATEGORIES:,} more"))
        self._markup.display(*parts)

    def _key(self, index: int, category: Category) -> Safe:
        sizes = [f"{len(members):,}" for members in category.members.values()]
        is_clade = self._workspace.colour_by == CLADE
        meaning = "Objects in the left | right tree" if is_clade else "Objects"
        return tag(
            "button.key",
            tag("span.swatch", style=f"background: {category.colour}"),
            tag("span.one-line", category.name),
            tag("small", "|".join(sizes if is_clade else sizes[:1]), title=meaning),
            data_key=index,
            title=f"Select {category.name}",
        )

    def _select(self, key: str) -> None:
        for category in project_colouring(self._workspace.on_screen()).categories[
            int(key) : int(key) + 1
        ]:
            members = {int(index) for own in category.members.values() for index in own}
            self._workspace.select(() if members == set(self._workspace.selection) else members)
