"""Saving the project, and exporting figures, trees and tables."""

import re
from collections import deque
from dataclasses import replace
from pathlib import PurePath

import panel as pn

from engine.errors import InputError
from explorer.exports import EXPORTS, Export, Panes, with_sorted_table
from explorer.folder_zip import stand_in_note
from explorer.safe_html import Safe, tag
from explorer.state.project import SIDES, Project
from explorer.state.workspace import Workspace
from explorer.transfers import Download
from explorer.views.markup import Markup, error_note, progress_note
from explorer.wording import APPROXIMATE, notable_settings, typed

_PANES = {"Left": (0,), "Right": (1,), "Both": (0, 1), "Download": ()}
_KINDS = {
    "figure": ("Figure", ("Left", "Right", "Both")),
    "tree": ("Tree", ("Left", "Right")),
    "data": ("Data", ("Download",)),
}
#: How each kind of file differs from the screen.
_NOTES = {
    "figure": "The whole tree, whatever the zoom. What is not selected is faded, as on the page.",
    "tree": "The whole finished tree, by the objects' names. Colours and collapsing are left out, "
    "and only Clades has support.",
    "data": "The objects on show; for tags, all. The Selection tab downloads its table "
    "as it is sorted there.",
}


class Downloads(pn.viewable.Viewer):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._job = workspace, workspace.new_job()
        self._markup = Markup(self._act, css_classes=["downloads"])
        self._is_open = False
        # Held, because the browser may still be fetching them.
        self._latest: deque[Download] = deque(maxlen=3)
        self._job.param.watch(self._update, ["status", "error"])
        workspace.param.watch(
            lambda event: self._export(event.new), "wanted_export", onlychanged=False
        )
        self._update()

    def __panel__(self) -> pn.viewable.Viewable:
        return self._markup

    def _update(self, *_events: object) -> None:
        job = self._job
        self._markup.display(
            error_note(job.error) if job.error else job.status and progress_note(job.status),
            job.status and tag("p.help", tag("button.link", "Cancel", data_key="cancel")),
            tag(
                "div.buttons.detail",
                tag(
                    "button.button",
                    "Export…",
                    data_key="open",
                    title="Figures, trees, tables.",
                    aria_haspopup="dialog",
                ),
                tag(
                    "button.button",
                    "Save project",
                    data_key="project",
                    title=EXPORTS["project"].help,
                    aria_keyshortcuts="Control+S",
                ),
            ),
            _dialog(self._workspace.on_screen()) if self._is_open else None,
        )

    def _act(self, key: str) -> None:
        self._is_open = key == "open" and not self._is_open
        self._job.error = None
        self._update()
        if key == "cancel":
            self._job.cancel()
        elif key not in ("open", "close"):
            self._export(key)

    def _export(self, key: str) -> None:
        """Start a download. `key` is a name in EXPORTS, and perhaps a word for the panes.

        For a sorted table, the name is followed by "rising" or "falling" and the column's number.
        """
        name, word, column, *_ = *key.split(" "), "", ""
        export, panes = EXPORTS[name], _PANES.get(word, ())
        project = _to_export(self._workspace, export)

        def write() -> Download:
            layouts = {
                picture and picture.layout for picture in (project.pictures[pane] for pane in panes)
            }
            if None in layouts:
                raise InputError("That tree has not been built yet.")
            if len(layouts) > 1:
                raise InputError("One of the trees has not been drawn in the new layout yet.")
            written = (
                with_sorted_table(project, int(column), word == "falling") if column else project
            )
            try:
                with (download := Download()).path.open("wb") as file:
                    export.function(written, panes, file)
            except OSError as error:
                raise InputError(f"The file cannot be written: {error.strerror}.") from None
            return download

        def hand_over(download: Download) -> None:
            self._latest.append(download)
            if export.suffix == ".zip" and (note := stand_in_note(project.dataset)):
                self._workspace.notice = note
            self._markup.download(download.address, _file_name(project, name, panes))

        self._job.start(write, hand_over)


def _to_export(workspace: Workspace, export: Export) -> Project:
    if export.is_reopened:
        return workspace.snapshot()
    # While a pane's marks are worked out, or if that has failed, it still has those chosen before.
    marks = tuple(
        None if pane.marking_job.busy or pane.marking_job.error else pane.marks
        for pane in workspace.panes
    )
    steps = tuple(pane.step_view if export.kind == "figure" else None for pane in workspace.panes)
    return replace(workspace.on_screen(), marks=marks, steps=steps)


def _dialog(project: Project) -> Safe:
    def row(name: str, export: Export) -> Safe:
        obstacle = export.obstacle(project)
        buttons = (
            tag(
                "button.button",
                word,
                data_key=f"{name} {word}",
                title=f"{export.title}: {word}",
                aria_label=f"{export.title}: {word}",
                disabled="" if obstacle else None,
            )
            for word in _KINDS[export.kind][1]
        )
        about = tag("td", tag("b", export.title), " ", tag("small", obstacle or export.help))
        return tag("tr", about, tag("td", tag("div.buttons", *buttons)))

    rows, offered = [], {name: one for name, one in EXPORTS.items() if one.applies(project)}
    for kind, (heading, _) in _KINDS.items():
        rows.append(tag("tr", tag("th", heading, colspan=2)))
        rows.append(tag("tr", tag("td", tag("small", _NOTES[kind]), colspan=2)))
        rows += [row(name, one) for name, one in offered.items() if one.kind == kind]
    close = tag("button.link", "Close", data_key="close", aria_keyshortcuts="Escape")
    title = tag("div.spread", tag("b", "Export"), close)
    return tag("div.preview.export", title, tag("table", *rows), role="dialog", aria_label="Export")


def _file_name(project: Project, name: str, panes: Panes) -> str:
    parts = [project.loaded.sample or PurePath(project.dataset.name).stem]
    for pane in panes:
        picture = project.pictures[pane]
        parts.append(picture.result.tree.method if picture else SIDES[pane])
        settings = notable_settings(picture.result) if picture else ()
        parts += [f"{parameter.name}{typed(value)}" for parameter, value in settings]
        parts += [APPROXIMATE] * bool(picture and picture.result.tree.is_approximate)
        if (step := project.steps[pane]) is not None:
            parts.append(f"step{step.number}")
    suffix = EXPORTS[name].suffix
    parts += [name] if suffix in (".csv", ".txt", ".zip") or name == "newick-tips" else []
    return re.sub(r"[^\w.-]+", "_", "-".join(parts)) + suffix
