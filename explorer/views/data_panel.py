"""Choosing the data, and how it is read."""

from collections.abc import Callable
from functools import partial
from itertools import pairwise
from typing import Any

import panel as pn

from engine.errors import Doubt, counted
from engine.metrics import METRICS, metrics_for
from engine.reading import READERS
from engine.reading.repair import RawMatrix
from explorer.opener import Opener
from explorer.safe_html import Safe, tag
from explorer.state.lessons import LESSONS, open_lesson
from explorer.state.loaded import TableError
from explorer.state.making import start_simulating, start_typing
from explorer.state.simulators import PAGE_SIMULATORS
from explorer.state.subsets import can_be_exact, go_back
from explorer.state.workspace import Workspace
from explorer.views.boxes import box
from explorer.views.controls import Select
from explorer.views.drop_zone import DropZone
from explorer.views.markup import Markup, error_note, progress_note
from explorer.views.notices import doubt_note, plain_notes
from explorer.views.table_preview import TablePreview
from sample_data import SAMPLES

_USERS_DATA = "(own data)"
_MAKERS: dict[str, Callable[[Workspace], None]] = {
    "Type a matrix…": start_typing,
    **{
        entry.title: partial(start_simulating, asked=entry.first)
        for entry in PAGE_SIMULATORS.values()
    },
}
#: From this many objects, an exact tree is slow enough for an approximate one to be worth offering.
_SLOW_IF_EXACT = 10_000
_SIMILARITIES = {"As similarities": True, "As distances": False, "Go by the file": None}
_SHOW_TABLE = tag("button.link", "Show the table, and change its columns", data_key="table")
_SHOW_REFUSED = tag("button.link", "See this table, to mend it", data_key="table")


class DataPanel(pn.viewable.Viewer):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._opener = Opener(workspace)
        self._following = False
        self._menu = Select(
            "Data",
            description="Pick a sample or a lesson, make some data, or drop your own files below.",
        )
        self._metric = Select("Distance")
        self._metric_menu, self._progress = box("detail", self._metric), Markup(self._act)
        self._about = Markup(self._act, css_classes=["about"])
        self._status = Markup(self._act)
        self._table = TablePreview(workspace, self._opener)
        self._describe()
        self._report()
        workspace.param.watch(self._report, "dropped_data")
        self._menu.param.watch(self._chosen, "value")
        self._metric.param.watch(self._measure, "value")
        workspace.param.watch(self._describe, "dataset")
        workspace.loading_job.param.watch(self._report, ["status", "error"])

    def __panel__(self) -> pn.viewable.Viewable:
        drop = box("drop-and-status", DropZone(self._workspace, self._opener), self._status)
        return box("data", self._menu, self._about, drop, self._table)

    @property
    def fixed_parts(self) -> list[pn.viewable.Viewable]:
        """The progress and the metric's menu, which long notes must not push out of sight."""
        return [self._progress, self._metric_menu]

    def _chosen(self, _event: object) -> None:
        chosen = "" if self._following else self._menu.value
        if chosen in SAMPLES:
            self._opener.open_sample(chosen)
        elif chosen in LESSONS:
            open_lesson(self._workspace, chosen)
        elif chosen in _MAKERS:
            _MAKERS[chosen](self._workspace)

    def _measure(self, _event: object) -> None:
        if not self._following:
            is_standardised = self._workspace.dataset.is_standardised
            self._opener.reread(metric=self._metric.value, standardise=is_standardised)

    def _describe(self, *_events: object) -> None:
        loaded, dataset = self._workspace.loaded, self._workspace.dataset
        groups = {
            "Samples": {entry.title: name for name, entry in SAMPLES.items()},
            "Lessons": {entry.title: name for name, entry in LESSONS.items()},
            "Make your own": {title: title for title in _MAKERS},
        }
        chosen = loaded.lesson or loaded.sample or _USERS_DATA
        metrics = metrics_for(dataset.collection) if dataset.collection else []
        self._following = True
        try:
            open_now = (
                {"Open now": {f"{dataset.name} ": _USERS_DATA}} if chosen == _USERS_DATA else {}
            )
            self._menu.offer_groups(open_now | groups, chosen)
            self._metric.offer({METRICS[name].title: name for name in metrics}, dataset.metric)
            self._metric.param.update(
                description=METRICS[dataset.metric].help if dataset.metric else "",
                visible=bool(metrics),
            )
            self._metric_menu.visible = bool(metrics)
        finally:
            self._following = False

        is_refused = isinstance(self._workspace.loading_job.error, TableError)
        has_table = loaded.preview is not None and not (loaded.sample or is_refused)
        self._about.display(
            self._subset(),
            *(doubt_note(doubt, key) for key, doubt in self._doubts().items()),
            _lesson(loaded.lesson)
            if loaded.lesson
            else tag("p.help.wrap.detail", dataset.description),
            tag("p.credit.detail", dataset.credit) if dataset.credit else None,
            plain_notes(dataset.notices),
            self._addition(),
            tag("p.help.detail", _SHOW_TABLE) if has_table else None,
            None if loaded.sample else self._other_readings(),
        )

    def _doubts(self) -> dict[str, Doubt]:
        notices = enumerate(self._workspace.dataset.notices)
        return {f"doubt {at}": notice for at, notice in notices if isinstance(notice, Doubt)}

    def _subset(self) -> Safe | None:
        if not (subsets := self._workspace.subsets):
            return None
        share = f"{len(subsets[-1]):,} of the {len(self._workspace.loaded.dataset.matrix):,}"
        back = tag("button.link", "Go back", data_key="back")
        how = ""
        if self._workspace.loaded.dataset.matrix.is_large:
            how = " in parts" if self._workspace.dataset.matrix.is_large else " exactly"
        return tag("p.notice", f"Built{how} on {share} objects. ", back)

    def _addition(self) -> Safe | None:
        if not (files := self._workspace.loaded.addition):
            return None
        alone = tag("button.link", "Open it alone instead", data_key="alone")
        role = ", as upper bounds" if self._workspace.dataset.upper else ""
        return tag("p.help.wrap", f"{files[0].name} was added to this data{role}. ", alone)

    def _readings(self) -> dict[str, dict[str, Any]]:
        """Other ways to read the same file, and the options that each changes."""
        loaded, collection = self._workspace.loaded, self._workspace.dataset.collection
        current = READERS.get(loaded.contents.format or "") if loaded.contents else None
        readings: dict[str, dict[str, Any]] = {}
        if collection is not None and collection.kind == "features":
            is_on = loaded.dataset.is_standardised
            readings["Use the numbers as they are" if is_on else "Standardise each column"] = {
                "standardise": not is_on
            }
        if (
            collection is not None
            and collection.kind in ("dna", "protein")
            and not collection.is_aligned
        ):
            readings["Align the sequences"] = {"align": True, "metric": None}
        matrix, can_read_again = loaded.dataset.matrix, loaded.contents or collection
        if can_read_again and not matrix.is_large and len(matrix) >= _SLOW_IF_EXACT:
            readings["Build in parts: faster, but approximate"] = {"divide": True}
        elif can_read_again and matrix.is_large and can_be_exact(self._workspace, len(matrix)):
            readings["Build exact trees"] = {"divide": None}
        if current is not None and current.gives is RawMatrix:
            for title, value in _SIMILARITIES.items():
                if value is not loaded.options.similarities:
                    readings[title] = {"similarities": value}
        for name, reader in READERS.items():
            if current and reader is not current and reader.family == current.family != "":
                readings[f"As {reader.title_with_article}"] = {
                    "read_as": name,
                    "metric": None,
                    "standardise": None,
                }
        return readings

    def _other_readings(self) -> Safe | None:
        links = [tag("p", tag("button.link", title, data_key=title)) for title in self._readings()]
        return (
            tag("details.help.detail", tag("summary", "Read it another way"), *links)
            if links
            else None
        )

    def _report(self, *_events: object) -> None:
        job = self._workspace.loading_job
        cancel = tag("button.link", "Cancel", data_key="cancel")
        self._progress.display(*(progress_note(job.status), cancel) if job.status else ())
        self._progress.visible = job.status is not None
        if job.error:
            offer = job.error.offer and tag(
                "button.link.wrap", job.error.offer.title, data_key="accept"
            )
            dismiss = tag("button.link", "Dismiss", data_key="cancel")
            table = tag("p", _SHOW_REFUSED) if isinstance(job.error, TableError) else None
            self._status.display(error_note(job.error), tag("div.spread", offer, dismiss), table)
            self._describe()
        else:
            self._status.display(self._question())

    def _question(self) -> Safe | None:
        if (dropped_data := self._workspace.dropped_data) is None:
            return None
        new = counted(dropped_data.new_objects, "new object")
        buttons = (
            tag("button.button.main", "Add", data_key="add"),
            tag("button.button", "Replace", data_key="replace"),
            tag("button.button", "Cancel", data_key="cancel"),
        )
        said = f"{dropped_data.inputs.name} is data of the same kind, with {new}."
        return tag("div.question", tag("p", said), tag("div.buttons", *buttons), role="alert")

    def _act(self, key: str) -> None:
        if key == "accept":
            self._opener.accept_offer()
        elif key in LESSONS:
            open_lesson(self._workspace, key)
        elif key == "back":
            go_back(self._workspace)
        elif key == "alone":
            self._opener.open_addition_alone()
        elif key == "add":
            self._opener.add_dropped_data()
        elif key == "replace":
            self._opener.open_dropped_data_instead()
        elif key == "table":
            self._table.open()
        elif (doubt := self._doubts().get(key)) and doubt.offer:
            self._opener.take(doubt.offer)
        elif key == "cancel":
            self._workspace.dropped_data = None
            self._workspace.loading_job.cancel()
            self._describe()
        elif changes := self._readings().get(key):
            self._opener.reread(**changes)


def _lesson(name: str) -> Safe:
    lesson, following = LESSONS[name], dict(pairwise(LESSONS)).get(name)
    return tag(
        "div.lesson",
        tag("p", lesson.idea),
        tag("ul", *(tag("li", task) for task in lesson.tasks)),
        following and tag("button.link", f"Next: {LESSONS[following].title}", data_key=following),
    )
