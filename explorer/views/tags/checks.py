"""The lists of near-duplicates, and of objects whose class differs from their neighbours'."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import panel as pn

from engine.cache import StageCache
from engine.errors import counted
from engine.tagging.misfits import NEIGHBOURS, Misfit, misfits
from engine.tagging.near_duplicates import Duplicates, near_duplicates
from explorer.safe_html import Safe, tag
from explorer.state.tagging import classes_of
from explorer.state.workspace import TAGS_TAB, Workspace
from explorer.views.markup import error_note, progress_note, scrolling
from explorer.views.tags.parts import line, link, part
from explorer.wording import number

_FEW, _PICTURES = 3, 3


class _Findings(NamedTuple):
    cache: StageCache
    duplicates: list[Duplicates]
    #: The title and the values of the classes, if the objects have any.
    classes: tuple[str, Sequence[str]] | None
    misfits: list[Misfit]


def _find(cache: StageCache, classes: tuple[str, Sequence[str]] | None) -> _Findings:
    odd = misfits(cache, classes[1]) if classes else []
    return _Findings(cache, cache.get(near_duplicates), classes, odd)


class Checks(pn.viewable.Viewer):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._job = workspace, workspace.new_job()
        self._markup = part(self._act, "checks")
        self._found: _Findings | None = None
        self._most = {"duplicates": _FEW, "misfits": _FEW}
        workspace.param.watch(self._look, ["tab", "tags", "dataset", "colour_by"])
        self._job.param.watch(self._update, ["status", "error"])
        self._look()

    def __panel__(self) -> pn.viewable.Viewable:
        return self._markup

    def _look(self, *_events: object) -> None:
        workspace = self._workspace
        if self._found and self._found.cache is not workspace.cache:
            self._show(None)
        if workspace.tab == TAGS_TAB:
            work = partial(_find, workspace.cache, classes_of(workspace.on_screen()))
            self._job.start(work, self._show)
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
            workspace.select(map(int, what.split()))
        elif verb == "extra":
            workspace.select(one for group in self._found.duplicates for one in group.objects[1:])
        elif verb == "misfits":
            workspace.select(misfit.object for misfit in self._found.misfits)
        elif verb == "more":
            self._most[what] *= 10
            self._update()

    def _update(self, *_events: object) -> None:
        job, found = self._job, self._found
        if job.error or found is None:
            self._markup.display(
                error_note(job.error) if job.error else job.status and progress_note(job.status)
            )
            return
        content = scrolling("Things to check", *self._duplicates(found), *self._misfits(found))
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
                "select " + " ".join(map(str, group.objects)),
            )
            for group in groups[: self._most["duplicates"]]
        )
        return [
            tag("h2", f"Near-duplicates: {counted(len(groups), 'group')}"),
            *lines,
            self._links("duplicates", len(groups), link("Select all but one of each", "extra")),
        ]

    def _misfits(self, found: _Findings) -> list[Safe | None]:
        if found.classes is None:
            return []
        (title, classes), dataset = found.classes, self._workspace.dataset
        about = f"None of an object's {NEIGHBOURS} nearest neighbours has its {title}."
        heading = f"Unlike all their neighbours in {title[:60]}"
        if not found.misfits:
            return [tag("h2", heading, title=about), tag("p.help", "None were found.")]
        lines = (
            line(
                dataset,
                [misfit.object],
                dataset.matrix.labels[misfit.object],
                f"{classes[misfit.object]}, among {misfit.usual}",
                f"select {misfit.object}",
            )
            for misfit in found.misfits[: self._most["misfits"]]
        )
        return [
            tag("h2", f"{heading}: {len(found.misfits):,}", title=about),
            *lines,
            self._links("misfits", len(found.misfits), link("Select them", "misfits")),
        ]

    def _links(self, name: str, count: int, select: Safe) -> Safe:
        more = link("Show more", f"more {name}") if count > self._most[name] else None
        return tag("div.tag-links", more, select)
