"""The selected objects: a table or a gallery of several, or all about one."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import panel as pn

from engine.dataset import Dataset
from engine.errors import counted
from explorer.exports import object_columns, sorted_objects
from explorer.safe_html import Safe, joined, tag
from explorer.state.project import Project
from explorer.state.search import Listing
from explorer.state.tab_names import READER_TAB, SELECTION_TAB, can_be_read
from explorer.state.workspace import Workspace
from explorer.views.markup import Markup, row_button, show_status
from explorer.views.preparing import prepare
from explorer.views.tabs.differences import differences
from explorer.views.tabs.portrait import distance_rows, portrait, thumbnail
from explorer.wording import number

_PAGE, _MOST_ROWS = 100, 2700


@dataclass(frozen=True)
class _Form:
    """How several objects are listed."""

    sorted_by: int = 0
    is_falling: bool = False
    wants_gallery: bool = True
    most: int = _PAGE


class SelectionTab(pn.viewable.Viewer):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._job = workspace, workspace.new_job()
        self._markup = Markup(self._act, css_classes=["selection"])
        self._form = _Form()
        # Its rows name objects by number, which would mean others in new data.
        workspace.param.watch(lambda _event: self._markup.display(), "dataset")
        workspace.param.watch(self._start_over, ["selection", "dataset", "tab"], precedence=1)
        for pane in workspace.panes:
            pane.param.watch(self._update, "picture")
        show_status(self._job, self._markup)
        self._update()

    def __panel__(self) -> pn.viewable.Viewable:
        return self._markup

    def _start_over(self, *_events: object) -> None:
        self._form = replace(self._form, most=_PAGE)
        self._update()

    def _act(self, key: str) -> None:
        form, (verb, _, what) = self._form, key.partition(" ")
        if verb == "select":
            self._open(int(what))
        elif verb == "read":
            self._workspace.tab = READER_TAB
        elif verb == "list":
            if listing := self._workspace.listing:
                self._workspace.select(listing.objects)
        elif verb == "export":
            way = "falling" if form.is_falling else "rising"
            self._workspace.wanted_export = f"{what} {way} {form.sorted_by}"
        elif verb == "sort":
            is_falling = form.sorted_by == int(what) and not form.is_falling
            self._form = replace(form, sorted_by=int(what), is_falling=is_falling)
        elif verb == "more":
            self._form = replace(form, most=3 * form.most)
        else:
            self._form = replace(form, wants_gallery=not form.wants_gallery)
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
        workspace = self._workspace
        if workspace.tab == SELECTION_TAB:
            work = partial(_content, workspace.on_screen(), workspace.listing, self._form)
            prepare(workspace, self._job, work, self._markup.display)
        else:
            self._job.cancel()


def _content(project: Project, listing: Listing | None, form: _Form) -> Safe:
    dataset, selection = project.dataset, project.choices.selection
    if len(selection) == 1:
        return portrait(project, selection[0], listing)
    if len(selection) == 2 and (copies := differences(dataset, *selection, form.most)):
        return copies
    columns = object_columns(project)
    form = replace(form, sorted_by=min(form.sorted_by, len(columns) - 1))
    values = columns[form.sorted_by][1]
    objects = sorted_objects(selection or range(len(values)), values, form.is_falling)
    shown = objects[: form.most]
    has_pictures = bool(dataset.collection and dataset.collection.thumbnails)
    other_form = "Show a table" if form.wants_gallery else "Show pictures"
    heading = tag(
        "div.apart.help",
        tag("span", _summary(project)),
        tag("button.link", other_form, data_key="form") if has_pictures else None,
        tag("button.link", "Download the table", data_key="export objects"),
        tag("button.link", "Download the names", data_key="export names"),
    )
    is_gallery = has_pictures and form.wants_gallery
    listed = _gallery(dataset, shown) if is_gallery else _table(shown, columns, form)
    return joined([heading, listed, _rest(len(shown), len(objects))])


def _summary(project: Project) -> str:
    selection = project.choices.selection
    if not selection:
        return "Nothing is selected, so here is everything. Click, search or lasso to select."
    if len(selection) != 2:
        return f"{counted(len(selection), 'object')}."
    one, other = selection
    apart = (f"{number(row[other])} {how}" for how, row in distance_rows(project, one))
    return f"These two are apart by {', '.join(apart)}."


def _rest(shown: int, count: int) -> Safe | None:
    if shown == count:
        return None
    if shown < _MOST_ROWS:
        return tag("button.link", f"Show more of the {count:,}", data_key="more")
    return tag("p.help", f"The first {shown:,} of {count:,} are shown. The download has them all.")


def _table(objects: list[int], columns: list[tuple[str, Sequence[str]]], form: _Form) -> Safe:
    arrow = {form.sorted_by: " ▼" if form.is_falling else " ▲"}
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


def _gallery(dataset: Dataset, objects: list[int]) -> Safe:
    labels = dataset.matrix.labels
    tiles = (
        tag(
            "button",
            thumbnail(dataset, index),
            tag("div.one-line", labels[index].rpartition("/")[2]),
            data_key=f"select {index}",
            title=labels[index],
        )
        for index in objects
    )
    return tag("div.gallery", *tiles)
