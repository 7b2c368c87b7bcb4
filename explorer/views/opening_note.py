"""The line above the trees that says what livetree chose for the data, and why."""

import panel as pn

from engine.ancestry import shows_descent
from engine.methods import METHODS
from engine.reading.date_column import dates_stage
from explorer import wording
from explorer.safe_html import tag
from explorer.state.choices import Choices
from explorer.state.starting import with_opening
from explorer.state.workspace import Workspace
from explorer.views.markup import Markup

_PUBLISHED = Choices().panes
_NO_PROOF = "An ancestral type is not proof of who infected whom."


class OpeningNote(pn.viewable.Viewer):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._markup = Markup(self._act, css_classes=["opening"])
        workspace.param.watch(self._update, ["opening", "dataset", "display"])
        for pane in workspace.panes:
            pane.param.watch(self._update, "method")
        self._update()

    def __panel__(self) -> pn.viewable.Viewable:
        return self._markup

    def _update(self, *_events: object) -> None:
        workspace, opening = self._workspace, self._workspace.opening
        self._markup.visible = opening is not None and not workspace.display.presentation
        if opening is None:
            return
        links = {}
        if any(
            one.method != usual.method
            for one, usual in zip(workspace.panes, _PUBLISHED, strict=True)
        ):
            baselines = {one.entry.baseline for one in workspace.panes if one.entry}
            has_other_nj = bool(baselines - {_PUBLISHED[0].method})
            links["published"] = f"Show {'plain ' * has_other_nj}NJ beside LNJ"
        if workspace.panes[1].method != opening.method:
            links["chosen"] = f"Show {METHODS[opening.method].title}"
        buttons = (
            part
            for at, (key, title) in enumerate(links.items())
            for part in (" · " if at else " ", tag("button.link", title, data_key=key))
        )
        caution = f" {_NO_PROOF}" * self._shows_outbreak()
        self._markup.display(tag("p.help", opening.sentence, caution, *buttons))

    def _shows_outbreak(self) -> bool:
        """Isolates are counted in SNPs or alleles, or else are dated."""
        dataset = self._workspace.dataset
        is_text = dataset.collection is not None and dataset.collection.kind in (
            "documents",
            "characters",
        )
        is_dated = self._workspace.cache.get(dates_stage) is not None
        return shows_descent(dataset) and not is_text and (is_dated or bool(wording.unit(dataset)))

    def _act(self, key: str) -> None:
        workspace = self._workspace
        panes = _PUBLISHED
        if key == "chosen":
            panes = with_opening(
                workspace.snapshot().choices, workspace.cache, workspace.opening
            ).panes
        for pane, chosen in zip(workspace.panes, panes, strict=True):
            pane.param.update(method=chosen.method, settings=dict(chosen.settings), fit=chosen.fit)
