"""How clades are found, and a table of one tree's."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
import panel as pn

from engine.grouping import FINDERS
from engine.grouping.listing import clade_table
from engine.grouping.naming import Clade
from explorer.safe_html import Safe, joined, tag
from explorer.scene.groups import naming_column
from explorer.state.colours import CLADE
from explorer.state.marks import MARKS
from explorer.state.project import SIDES, Project
from explorer.state.workspace import Workspace
from explorer.views.boxes import box
from explorer.views.controls import Slider
from explorer.views.markup import Markup, row_button, scrolling, show_status
from explorer.views.preparing import prepare
from explorer.views.widgets import guarded_choice, linked, side_menu

_MOST_ROWS, _LONGEST_CELL = 500, 200
_APPROXIMATE = "Approximate: found from sampled pairs and approximate neighbours."


class _Table(NamedTuple):
    header: Safe
    #: The clades that have a row, and the cells of each.
    clades: list[Clade]
    rows: list[Safe]
    note: str


def _table_of(project: Project, pane: int) -> _Table:
    picture, marks = project.pictures[pane], project.marks[pane]
    assert picture is not None
    clades, (header, *rows) = clade_table(
        project.cache,
        picture.result.clades,
        project.choices.finder,
        naming_column(project),
        marks.clades if marks else {},
    )
    # The last column lists the members, and is only for the download.
    cells = [_cells(index, row[:-1]) for index, row in enumerate(rows[:_MOST_ROWS])]
    notes = [_APPROXIMATE] * project.dataset.matrix.is_large
    if len(rows) > _MOST_ROWS:
        notes.append(f"The first {_MOST_ROWS} of {len(rows):,} are shown; the download has all.")
    titles = tag("tr", *(tag("th", title) for title in header[:-1]))
    return _Table(titles, clades[:_MOST_ROWS], cells, " ".join(notes))


def _cells(index: int, row: Sequence[str]) -> Safe:
    number = row_button(tag("span.spoken", "Select clade "), row[0] or "–", key=index)
    texts = (cell[:_LONGEST_CELL] + "…" * (len(cell) > _LONGEST_CELL) for cell in row[1:])
    return joined([tag("td", number), *(tag("td.folding", text) for text in texts)])


class CladesTab(pn.viewable.Viewer):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._job = workspace, workspace.new_job()
        self._found: _Table | None = None
        self._side = side_menu(workspace)
        self._detail = linked(Slider("Coarser – finer", start=-4, end=4), workspace, "detail")
        self._table = Markup(self._act, css_classes=["clades"])
        self._side.param.watch(self._update, "value")
        workspace.param.watch(self._update, ["tab", "colour_by", "detail"])
        workspace.param.watch(lambda _event: self._show(self._found), "selection")
        for pane in workspace.panes:
            pane.param.watch(self._update, ["picture", "marks"])
        show_status(self._job, self._table)
        self._update()

    def __panel__(self) -> pn.viewable.Viewable:
        about = "\n".join(f"{finder.title}: {finder.help}" for finder in FINDERS.values())
        download = Markup(self._act).display(
            tag("button.button", "Download the table", data_key="download")
        )
        controls = box(
            "tab-controls",
            guarded_choice("Find clades", FINDERS, self._workspace, "finder", description=about),
            self._detail,
            guarded_choice("Edges and support", MARKS, self._workspace, "edge_marks"),
            self._side,
            download,
        )
        return box("row", controls, self._table)

    def _update(self, *_events: object) -> None:
        workspace, side = self._workspace, self._side.value
        if workspace.tab != "Clades" or workspace.panes[side].picture is None:
            self._job.cancel()
            self._found = None
            return
        self._detail.param.update(
            enabled=FINDERS[workspace.finder].takes == "tree and detail",
            reading=str(workspace.detail),
        )
        prepare(workspace, self._job, partial(_table_of, workspace.on_screen(), side), self._show)

    def _show(self, found: _Table | None) -> None:
        workspace, self._found = self._workspace, found
        if found is None:
            return
        is_selected = np.zeros(len(workspace.dataset.matrix), np.bool_)
        is_selected[workspace.selected] = True
        lines = (
            tag("tr.chosen" if is_selected[clade.members].any() else "tr", cells, data_key=index)
            for index, (clade, cells) in enumerate(zip(found.clades, found.rows, strict=True))
        )
        outline = tag("button.link", "Outline and name them on the trees", data_key="outline")
        self._table.display(
            scrolling(
                "Table of clades",
                outline if workspace.colour_by != CLADE else None,
                tag("p.help", found.note) if found.note else None,
                tag("table", found.header, *lines),
            )
        )

    def _act(self, key: str) -> None:
        if key == "outline":
            self._workspace.colour_by = CLADE
        elif key == "download":
            self._workspace.wanted_export = f"clades {SIDES[self._side.value].capitalize()}"
        elif self._found is not None:
            for clade in self._found.clades[int(key) :][:1]:
                self._workspace.select(clade.members)
