"""The selected objects: a table or a gallery of several, or all about one."""

from collections.abc import Sequence

import numpy as np
import panel as pn

from engine.arrays import Floats
from engine.errors import counted
from engine.explaining.patterns import passage
from engine.fitting.paths import Paths
from explorer.exports import object_columns, sorted_objects
from explorer.safe_html import Safe, tag
from explorer.state.tab_names import READER_TAB, SELECTION_TAB, can_be_read
from explorer.state.workspace import Workspace
from explorer.views.markup import Markup, row_button
from explorer.views.tabs.differences import differences
from explorer.wording import number

_PAGE = 100
_NEIGHBOURS = 8
_GLIMPSE = 120


class SelectionTab(pn.viewable.Viewer):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._markup = Markup(self._act, css_classes=["selection"])
        self._sorted_by, self._is_falling = 0, False
        self._wants_gallery, self._most = True, _PAGE
        workspace.param.watch(self._start_over, ["selection", "dataset", "tab"])
        for pane in workspace.panes:
            pane.param.watch(self._update, "picture")
        self._update()

    def __panel__(self) -> pn.viewable.Viewable:
        return self._markup

    def _start_over(self, *_events: object) -> None:
        self._most = _PAGE
        self._update()

    def _act(self, key: str) -> None:
        verb, _, what = key.partition(" ")
        if verb == "select":
            self._open(int(what))
        elif verb == "read":
            self._workspace.tab = READER_TAB
        elif verb == "list":
            if listing := self._workspace.listing:
                self._workspace.select(listing.objects)
        elif verb == "export":
            way = "falling" if self._is_falling else "rising"
            self._workspace.wanted_export = f"{what} {way} {self._sorted_by}"
        elif verb == "sort":
            self._is_falling = self._sorted_by == int(what) and not self._is_falling
            self._sorted_by = int(what)
        elif verb == "more":
            self._most *= 3
        else:
            self._wants_gallery = not self._wants_gallery
        self._update()

    def _open(self, index: int) -> None:
        """A text or an image of the table opens in the reader, where the selection stays listed."""
        workspace = self._workspace
        if not can_be_read(workspace.dataset) or len(workspace.selection) == 1:
            workspace.select([index])
            return
        if not workspace.selection:
            workspace.select([index])
        workspace.param.update(opened=index, tab=READER_TAB)

    def _update(self, *_events: object) -> None:
        workspace, selection = self._workspace, self._workspace.selection
        if workspace.tab != SELECTION_TAB:
            return
        columns = object_columns(workspace.on_screen())
        if len(selection) == 1:
            self._markup.display(self._portrait(selection[0], columns))
            return
        if len(selection) == 2 and self._show_differences(*selection):
            return
        collection = workspace.dataset.collection
        has_pictures = bool(collection and collection.thumbnails)
        self._sorted_by = min(self._sorted_by, len(columns) - 1)
        values = columns[self._sorted_by][1]
        objects = sorted_objects(selection or range(len(values)), values, self._is_falling)
        shown = objects[: self._most]
        other_form = "Show a table" if self._wants_gallery else "Show pictures"
        self._markup.display(
            tag(
                "div.apart.help",
                tag("span", self._summary()),
                tag("button.link", other_form, data_key="form") if has_pictures else None,
                tag("button.link", "Download the table", data_key="export objects"),
                tag("button.link", "Download the names", data_key="export names"),
            ),
            self._gallery(shown)
            if has_pictures and self._wants_gallery
            else self._table(shown, columns),
            tag("button.link", f"Show more of the {len(objects):,}", data_key="more")
            if len(objects) > len(shown)
            else None,
        )

    def _show_differences(self, one: int, other: int) -> bool:
        if (side_by_side := differences(self._workspace.dataset, one, other, self._most)) is None:
            return False
        self._markup.display(side_by_side)
        return True

    def _summary(self) -> str:
        selection = self._workspace.selection
        if not selection:
            return "Nothing is selected, so here is everything. Click, search or lasso to select."
        if len(selection) != 2:
            return f"{counted(len(selection), 'object')}."
        apart = (f"{number(row[selection[1]])} {how}" for how, row in self._rows(selection[0]))
        return f"These two are apart by {', '.join(apart)}."

    def _table(self, objects: list[int], columns: list[tuple[str, Sequence[str]]]) -> Safe:
        arrow = {self._sorted_by: " ▼" if self._is_falling else " ▲"}
        titles = (
            tag("th", tag("button", title, arrow.get(at), data_key=f"sort {at}", title="Sort"))
            for at, (title, _) in enumerate(columns)
        )
        labels, *facts = (values for _, values in columns)
        rows = (
            tag(
                "tr",
                tag("td", row_button(labels[index][:80], key=f"select {index}")),
                *(tag("td", fact[index][:80]) for fact in facts),
                data_key=f"select {index}",
            )
            for index in objects
        )
        return tag("table", tag("tr.fixed", *titles), *rows)

    def _picture(self, index: int) -> Safe | None:
        collection = self._workspace.dataset.collection
        return (
            tag("img", src=collection.thumbnails[index], alt="")
            if collection and collection.thumbnails
            else None
        )

    def _gallery(self, objects: list[int]) -> Safe:
        labels = self._workspace.dataset.matrix.labels
        tiles = (
            tag(
                "button",
                self._picture(index),
                tag("div.one-line", labels[index].rpartition("/")[2]),
                data_key=f"select {index}",
                title=labels[index],
            )
            for index in objects
        )
        return tag("div.gallery", *tiles)

    def _rows(self, index: int) -> list[tuple[str, Floats]]:
        """An object's distances to all, by each measure."""
        return [("in the data", self._workspace.dataset.matrix.values[index])] + [
            (f"along the {pane.side} tree", Paths(pane.picture.result.tree).from_object(index))
            for pane in self._workspace.panes
            if pane.picture
        ]

    def _glimpse(self, index: int) -> Safe | None:
        collection = self._workspace.dataset.collection
        if collection and collection.kind == "documents":
            return tag("p.wrap", passage(collection.items[index], 0, 0, _GLIMPSE), dir="auto")
        picture = self._picture(index)
        return picture and tag("div.glimpse", picture)

    def _portrait(self, index: int, columns: list[tuple[str, Sequence[str]]]) -> Safe:
        labels = self._workspace.dataset.matrix.labels
        facts = (
            tag("p.wrap", tag("small", f"{title}: "), values[index][:200])
            for title, values in columns[1:]
        )
        listing, links = self._workspace.listing, []
        if can_be_read(self._workspace.dataset):
            links.append(tag("button.link", "Open it in the reader", data_key="read"))
        if listing and len(listing.objects) > 1:
            back = f"Back to the list of {len(listing.objects):,}"
            links.append(tag("button.link", back, data_key="list"))
        name = tag("p.wrap", tag("b", labels[index]))
        parts = [
            tag("div", name, self._glimpse(index), *(tag("p", link) for link in links), *facts)
        ]
        for how, row in self._rows(index):
            nearest = [other for other in np.argsort(row, kind="stable").tolist() if other != index]
            lines = (
                tag(
                    "button.key",
                    self._picture(other),
                    tag("span.one-line", labels[other]),
                    tag("small", number(row[other])),
                    data_key=f"select {other}",
                )
                for other in nearest[:_NEIGHBOURS]
            )
            parts.append(tag("div", tag("p.help", f"Nearest {how}"), *lines))
        return tag("div.portrait", *parts)
