"""The selected objects, and what each is in either tree."""

import panel as pn

from engine.errors import counted
from explorer import wording
from explorer.state.workspace import Workspace
from explorer.views.markup import Markup, tag

_MOST_ROWS = 200


class SelectionTab(pn.viewable.Viewer):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._markup = Markup(css_classes=["selection"])
        workspace.param.watch(self._update, "selection")
        for pane in workspace.panes:
            pane.param.watch(self._update, "picture")
        self._update()

    def __panel__(self) -> pn.viewable.Viewable:
        return self._markup

    def _update(self, *_events: object) -> None:
        dataset, selection = self._workspace.dataset, self._workspace.selection
        if not selection:
            how = "Click an object or a colour in the legend, search, or use the box or the lasso."
            self._markup.display(tag("p.help", f"Nothing is selected. {how}"))
            return
        columns = [("Object", dataset.matrix.labels), *dataset.metadata.items()]
        columns += [
            (f"In the {pane.side} tree", tuple(wording.roles(pane.picture.result)))
            for pane in self._workspace.panes
            if pane.picture
        ]
        rows = [
            tag("tr", *(tag("td", values[index]) for _, values in columns))
            for index in selection[:_MOST_ROWS]
        ]
        header = tag("tr", *(tag("th", name) for name, _ in columns))
        more = len(selection) - len(rows)
        rest = tag("p.help", f"and {counted(more, 'more object')}") if more else None
        self._markup.display(tag("table", header, *rows), rest)
