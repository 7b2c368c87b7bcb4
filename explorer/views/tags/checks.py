"""The lists of near-duplicates, and of objects whose class differs from their neighbours'."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import panel as pn

from engine.cache import StageCache
from engine.errors import counted
from engine.tagging.misfits import NEIGHBOURS, Misfit, misfits
from engine.tagging.near_duplicates import Duplicates, near_duplicates
from explorer.safe_html import Safe, joined, tag
from explorer.state.project import Project
from explorer.state.tab_names import can_be_read
from explorer.state.tagging import class_column
from explorer.state.workspace import TAGS_TAB, Workspace
from explorer.views.markup import error_note, progress_note, scrolling
from explorer.views.tags.parts import line, link, part
from explorer.wording import number

_FEW, _MOST_LINES, _PICTURES = 3, 300, 3
_APPROXIMATE = "These come from approximate neighbours, so some may be missed."


class _Classes(NamedTuple):
    title: str
    values: Sequence[str]


class _Findings(NamedTuple):
    cache: StageCache
    duplicates: list[Duplicates]
    misfits: list[tuple[_Classes, list[Misfit]]]


def _find(project: Project) -> _Findings:
    cache, tags = project.cache, project.choices.tags
    by_tag = ("tag", tags.given(cache.matrix.labels)) if tags else None
    ways = [_Classes(*one) for one in (class_column(project), by_tag) if one]
    return _Findings(
        cache, cache.get(near_duplicates), [(one, misfits(cache, one.values)) for one in ways]
    )


class Checks(pn.viewable.Viewer):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._job = workspace, workspace.new_job()
        self._markup = part(self._act, "checks")
        self._found: _Findings | None = None
        #: How many lines are shown of each list that the user has lengthened.
        self._most: dict[str, int] = {}
        workspace.param.watch(self._look, ["tab", "tags", "dataset", "colour_by"])
        self._job.param.watch(self._update, ["status", "error"])
        self._look()

    def __panel__(self) -> pn.viewable.Viewable:
        return self._markup

    def _look(self, *_events: object) -> None:
        workspace = self._workspace
        if self._found and self._found.cache is not workspace.cache:
            self._most.clear()
            self._show(None)
        if workspace.tab == TAGS_TAB:
            self._job.start(partial(_find, workspace.on_screen()), self._show)
        else:
            self._job.cancel()

    def _show(self, found: _Findings | None) -> None:
        self._found = found
        self._update()

    def _act(self, key: str) -> None:
        workspace, (verb, _, what) = self._workspace, key.partition(" ")
        if self._found is None:
            return
        if verb == "select":
            workspace.select([int(what)])
        elif verb == "group":
            for group in self._found.duplicates[int(what) :][:1]:
                workspace.select(group.objects)
        elif verb == "extra":
            workspace.select(one for group in self._found.duplicates for one in group.objects[1:])
        elif verb == "misfits":
            for _, found in self._found.misfits[int(what) :][:1]:
                workspace.select(misfit.object for misfit in found)
        elif verb == "more":
            self._most[what] = 10 * self._most.get(what, _FEW)
            self._update()
        elif verb == "less":
            self._most.pop(what, None)
            self._update()

    def _update(self, *_events: object) -> None:
        job, found = self._job, self._found
        if job.error or found is None:
            self._markup.display(
                error_note(job.error) if job.error else job.status and progress_note(job.status)
            )
            return
        odd = (joined(self._misfits(at, *one)) for at, one in enumerate(found.misfits))
        note = tag("p.help", _APPROXIMATE) if found.cache.matrix.is_large else None
        content = scrolling("Things to check", note, *self._duplicates(found), *odd)
        self._markup.display(tag("div.tag-part", content))

    def _duplicates(self, found: _Findings) -> list[Safe | None]:
        dataset, groups = self._workspace.dataset, found.duplicates
        if not groups:
            return [tag("h2", "Near-duplicates"), tag("p.help", "None were found.")]
        lines = (
            line(
                dataset,
                group.objects[:_PICTURES].tolist(),
                ", ".join(dataset.matrix.labels[one] for one in group.objects[:20]),
                f"{len(group.objects):,} "
                + (f"within {number(group.spread)}" if group.spread else "at distance 0"),
                f"group {at}",
            )
            for at, group in enumerate(groups[: self._most.get("duplicates", _FEW)])
        )
        kept = "the largest" if can_be_read(dataset) else "the first"
        extra = link(f"Select all but {kept} of each", "extra", "That is the one named first")
        return [
            tag("h2", f"Near-duplicates: {counted(len(groups), 'group')}"),
            *lines,
            self._links("duplicates", len(groups), extra),
        ]

    def _misfits(self, at: int, classes: _Classes, found: list[Misfit]) -> list[Safe | None]:
        dataset, name = self._workspace.dataset, f"misfits {at}"
        about = f"None of an object's {NEIGHBOURS} nearest neighbours has its {classes.title}."
        heading = f"Possibly misfiled, by {classes.title[:60]}"
        if not found:
            return [tag("h2", heading, title=about), tag("p.help", "None were found.")]
        lines = (
            line(
                dataset,
                [misfit.object],
                dataset.matrix.labels[misfit.object],
                f"is “{classes.values[misfit.object]}”, among “{misfit.usual}”",
                f"select {misfit.object}",
            )
            for misfit in found[: self._most.get(name, _FEW)]
        )
        return [
            tag("h2", f"{heading}: {counted(len(found), 'object')}", title=about),
            *lines,
            self._links(name, len(found), link("Select them", name)),
        ]

    def _links(self, name: str, count: int, select: Safe) -> Safe:
        shown, more = self._most.get(name, _FEW), None
        if count > shown:
            is_full = shown >= _MOST_LINES
            more = (
                tag("small", f"The first {shown}") if is_full else link("Show more", f"more {name}")
            )
        less = link("Show less", f"less {name}") if name in self._most else None
        return tag("div.tag-links", more, less, select)
