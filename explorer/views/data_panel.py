"""Choosing the data, and what is known about it."""

import panel as pn

from explorer.state.workspace import Workspace
from explorer.views.drop_zone import DropZone
from explorer.views.markup import Markup, error_note, progress_note, tag
from explorer.views.widgets import styled
from sample_data import SAMPLES

_OWN = "(own data)"


class DataPanel(pn.viewable.Viewer):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._menu = styled(
            pn.widgets.Select,
            label="Data",
            description="Pick a sample, or drop your own file below.",
        )
        self._about = Markup(css_classes=["about"])
        self._status = Markup(self._cancel)
        self._describe()
        self._menu.param.watch(self._chosen, "value")
        workspace.param.watch(self._describe, "dataset")
        workspace.loading_job.param.watch(self._report, ["status", "error"])

    def __panel__(self) -> pn.viewable.Viewable:
        return pn.Column(
            self._menu,
            self._about,
            pn.Column(DropZone(self._workspace), self._status, sizing_mode="stretch_width"),
            sizing_mode="stretch_width",
            styles={"gap": "6px"},
        )

    def _chosen(self, _event: object) -> None:
        if self._menu.value in SAMPLES and self._menu.value != self._workspace.sample:
            self._workspace.open_sample(self._menu.value)
        elif self._workspace.loading_job.busy and self._menu.value == self._workspace.sample:
            self._workspace.loading_job.cancel()

    def _describe(self, *_events: object) -> None:
        dataset, sample = self._workspace.dataset, self._workspace.sample
        options = {entry.title: name for name, entry in SAMPLES.items()}
        if sample is None:
            options = {f"{dataset.name} ": _OWN, **options}
        self._menu.param.update(options=options, value=sample or _OWN)
        self._about.display(
            tag("p.help.wrap", dataset.description),
            tag("p.credit", dataset.credit) if dataset.credit else None,
            *(tag("p.notice", notice) for notice in dataset.notices),
        )

    def _report(self, *_events: object) -> None:
        job = self._workspace.loading_job
        if job.error:
            self._status.display(error_note(job.error), tag("button.link", "Dismiss", data_key=""))
        elif job.status:
            self._status.display(
                progress_note(job.status), tag("button.link", "Cancel", data_key="")
            )
        else:
            self._status.display()

    def _cancel(self, _key: str) -> None:
        self._workspace.loading_job.cancel()
        self._describe()
