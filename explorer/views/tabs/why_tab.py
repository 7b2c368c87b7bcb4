"""Why the selected objects are close, or that they are not."""

from functools import partial

import panel as pn

from explorer.safe_html import Safe, tag
from explorer.state.idle import giving_way
from explorer.state.tab_names import READER_TAB, WHY_TAB, can_be_read
from explorer.state.workspace import Workspace
from explorer.views.boxes import box
from explorer.views.excerpts import READER_STYLE, enlarge_button
from explorer.views.markup import Markup, error_note, progress_note, scrolling
from explorer.views.why.explanation import Explanation, explanation

_HINT = (
    "Select two objects or more, to see how close they are and what they share. "
    "Shift-click adds an object, and a click on a branch selects all beyond it."
)


def applies(workspace: Workspace) -> bool:
    """The selection's bar leads here, so the title takes room only while the tab is open."""
    return workspace.tab == WHY_TAB


class WhyTab(pn.viewable.Viewer):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._job = workspace, workspace.new_job()
        self._verdict, self._evidence = (
            Markup(self._act, css_classes=[name], stylesheets=[READER_STYLE])
            for name in ("verdict", "shared")
        )
        self._said: Safe | None = None
        workspace.param.watch(self._update, ["tab", "dataset", "selection"])
        workspace.param.watch(lambda _event: self._say(self._said), "is_enlarged")
        self._job.param.watch(self._follow_job, ["status", "error"])
        self._update()

    def __panel__(self) -> pn.viewable.Viewable:
        return box("why", self._verdict, self._evidence)

    def _act(self, key: str) -> None:
        workspace = self._workspace
        verb, _, what = key.partition(" ")
        if verb == "enlarge":
            workspace.is_enlarged = not workspace.is_enlarged
        elif verb == "search":
            workspace.tab = READER_TAB
            workspace.search(what, by_meaning=False)
        elif verb == "read" and can_be_read(workspace.dataset):
            workspace.param.update(opened=int(what), tab=READER_TAB)

    def _update(self, *_events: object) -> None:
        workspace, selection = self._workspace, self._workspace.selection
        self._job.cancel()
        # What was said of other objects must not stand beside the new selection.
        self._evidence.display()
        if workspace.tab == WHY_TAB and 1 < len(selection) < len(workspace.dataset.matrix):
            self._say(None)
            work = partial(explanation, workspace.cache, workspace.dataset, selection)
            self._job.start(giving_way(work, workspace.cache), self._show)
        else:
            is_everything = len(selection) == len(workspace.dataset.matrix)
            hint = "Everything is selected, so there is no rest to differ from."
            self._say(tag("p.help", hint if is_everything else _HINT))

    def _show(self, found: Explanation) -> None:
        self._say(found.verdict)
        self._evidence.display(scrolling("What they share", found.evidence))

    def _follow_job(self, *_events: object) -> None:
        if self._job.error:
            self._say(error_note(self._job.error))
        elif self._job.status:
            self._say(progress_note(self._job.status))

    def _say(self, said: Safe | None) -> None:
        self._said = said
        self._verdict.display(scrolling("How close", said, enlarge_button(self._workspace)))
