"""How clades are found, and a table of one tree's."""

import panel as pn

from engine.grouping import FINDERS
from engine.grouping.listing import clade_table
from engine.grouping.naming import Clade
from explorer.safe_html import tag
from explorer.scene.groups import naming_column
from explorer.state.colours import CLADE
from explorer.state.marks import MARKS
from explorer.state.project import SIDES
from explorer.state.workspace import Workspace
from explorer.views.boxes import box
from explorer.views.controls import Slider
from explorer.views.markup import Markup, row_button, scrolling
from explorer.views.widgets import guarded_choice, linked, side_menu


class CladesTab(pn.viewable.Viewer):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._clades: list[Clade] = []
        self._side = side_menu(workspace)
        self._detail = linked(Slider("Coarser – finer", start=-4, end=4), workspace, "detail")
        self._table = Markup(self._act, css_classes=["clades"])
        self._side.param.watch(self._update, "value")
        workspace.param.watch(self._update, ["tab", "colour_by", "selection", "detail"])
        for pane in workspace.panes:
            pane.param.watch(self._update, ["picture", "marks"])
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
        workspace, pane = self._workspace, self._workspace.panes[self._side.value]
        if workspace.tab != "Clades" or pane.picture is None:
            return
        self._detail.param.update(
            enabled=FINDERS[workspace.finder].takes == "tree and detail",
            reading=str(workspace.detail),
        )
        self._clades, table = clade_table(
            workspace.cache,
            pane.picture.result.clades,
            workspace.finder,
            naming_column(workspace.on_screen()),
            pane.marks.clades if pane.marks else {},
        )
        header, *rows = (row[:-1] for row in table)
        selected = set(workspace.selection)
        outline = tag("button.link", "Outline and name them on the trees", data_key="outline")
        lines = (
            tag(
                "tr" if selected.isdisjoint(clade.members.tolist()) else "tr.chosen",
                tag("td", row_button(tag("span.spoken", "Select clade "), first or "–", key=index)),
                *(tag("td.one-line", cell[:200], title=cell[:200]) for cell in others),
                data_key=index,
            )
            for index, (clade, (first, *others)) in enumerate(zip(self._clades, rows, strict=True))
        )
        self._table.display(
            scrolling(
                "Table of clades",
                outline if workspace.colour_by != CLADE else None,
                tag("table", tag("tr", *(tag("th", name) for name in header)), *lines),
            )
        )

    def _act(self, key: str) -> None:
        if key == "outline":
            self._workspace.colour_by = CLADE
        elif key == "download":
            self._workspace.wanted_export = f"clades {SIDES[self._side.value].capitalize()}"
        else:
            self._workspace.select(self._clades[int(key)].members)
