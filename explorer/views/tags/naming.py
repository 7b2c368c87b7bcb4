"""The box for tagging the selection, and the clades that still lack a tag."""

from functools import partial
from typing import Any, ClassVar, NamedTuple

import numpy as np
import panel as pn
import param

from engine.dataset import Dataset
from engine.errors import counted
from engine.grouping.naming import AROUND, Clade, described
from explorer.safe_html import Safe, tag
from explorer.scene.groups import clades_of, naming_column
from explorer.state.project import SIDES, Project
from explorer.state.tagging import change_tags, selected_labels, tag_selection
from explorer.state.workspace import TAGS_TAB, Workspace
from explorer.static_files import static_text
from explorer.views.boxes import box
from explorer.views.component import Component
from explorer.views.markup import TEXT_STYLE, scrolling
from explorer.views.preparing import prepare
from explorer.views.tags.parts import TAGS_STYLE, line, link, part

_MOST_CLADES, _PICTURES = 60, 3


class _Untagged(NamedTuple):
    clades: list[Clade]
    lines: list[Safe]


_NONE = _Untagged([], [])


class TagBox(Component):
    caption = param.String()
    hint = param.String()
    is_enabled = param.Boolean()
    calls = param.Integer(doc="It takes the focus each time that this grows.")

    _esm = static_text("tag_box.js")
    _stylesheets: ClassVar = [TEXT_STYLE, TAGS_STYLE]

    def __init__(self, workspace: Workspace) -> None:
        # The tab is built after the call that first opens it.
        super().__init__(sizing_mode="stretch_width", calls=int(bool(workspace.selection)))
        self._workspace = workspace
        workspace.param.watch(self._take_focus, "wants_tag_name")
        workspace.param.watch(self._follow, "selection")
        self._follow()

    def _follow(self, *_events: object) -> None:
        count = len(self._workspace.selection)
        self.param.update(
            is_enabled=bool(count),
            caption=f"Tag these {count:,}" if count > 1 else "Tag",
            hint="Type a name" if count else "Select some objects first",
        )

    def _take_focus(self, _event: object) -> None:
        self.calls += 1

    def _handle_msg(self, data: Any) -> None:
        tag_selection(self._workspace, str(data))


class Naming(pn.viewable.Viewer):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._box = workspace, TagBox(workspace)
        self._markup = part(self._act, "untagged-clades")
        self._job, self._untagged = workspace.new_job(), _NONE
        self._side = workspace.active_pane.side
        workspace.param.watch(self._look, ["tab", "tags", "colour_by"])
        workspace.param.watch(self._follow_selection, "selection")
        for pane in workspace.panes:
            pane.param.watch(self._look, "picture")
        self._look()

    def __panel__(self) -> pn.viewable.Viewable:
        return box("tab-words", self._box, self._markup)

    def _act(self, key: str) -> None:
        workspace, (verb, _, what) = self._workspace, key.partition(" ")
        if verb == "clade":
            for clade in (one for one in self._untagged.clades if str(one.number) == what):
                workspace.select(clade.members)
                workspace.wants_tag_name = True
        elif verb == "tag":
            tag_selection(workspace, what)
        elif verb == "accept":
            change_tags(workspace, lambda tags: tags.accepting(selected_labels(workspace)))
        elif verb == "untag":
            change_tags(workspace, lambda tags: tags.untagging(selected_labels(workspace)))

    def _follow_selection(self, _event: object) -> None:
        if self._side != self._workspace.active_pane.side:
            self._look()
        self._show(self._untagged)

    def _look(self, *_events: object) -> None:
        workspace, pane = self._workspace, self._workspace.active_pane
        self._side = pane.side
        if workspace.tab == TAGS_TAB and pane.picture is not None:
            work = partial(_untagged_clades, workspace.on_screen(), pane.side)
            prepare(workspace, self._job, work, self._show)
        else:
            self._job.cancel()
            self._show(_NONE)

    def _show(self, untagged: _Untagged) -> None:
        self._untagged = untagged
        if self._workspace.tab == TAGS_TAB:
            choices = scrolling("Things to tag", *self._for_selection(), *untagged.lines)
            self._markup.display(tag("div.tag-part", tag("div.choices-of-tag", choices)))

    def _for_selection(self) -> list[Safe]:
        tags, labels = self._workspace.tags, selected_labels(self._workspace)
        if not (labels and tags):
            return []
        known = (link(name, f"tag {name}", f"Tag the selection “{name}”") for name in tags.names)
        has_guesses = any(tags.suggested(labels))
        others = (
            link("Accept their suggestions", "accept") if has_guesses else None,
            link("Untag them", "untag") if has_guesses or any(tags.given(labels)) else None,
        )
        return [
            tag("div.tag-links.wrap", tag("small", "Or add to:"), *known),
            tag("div.tag-links", *others),
        ]


def _untagged_clades(project: Project, side: str) -> _Untagged:
    dataset, picture = project.dataset, project.pictures[SIDES.index(side)]
    assert picture is not None
    is_tagged = np.array(project.choices.tags.given(dataset.matrix.labels), object) != ""
    found = described(project.cache, clades_of(project, picture), naming_column(project))
    clades = [one for one in found if one.number >= 0 and is_tagged[one.members].mean() < 0.5]
    lines = [_line(dataset, clade) for clade in clades[:_MOST_CLADES]]
    if len(clades) > _MOST_CLADES:
        lines.append(
            tag("p.help", f"{len(clades) - _MOST_CLADES:,} more follow, as these are named.")
        )
    title = tag("h2", f"Clades to name, in the {side} tree")
    return _Untagged(clades, [title, *lines]) if clades else _NONE


def _line(dataset: Dataset, clade: Clade) -> Safe:
    has_pictures, shown = bool(dataset.collection and dataset.collection.thumbnails), []
    if has_pictures:
        # Members from the centre to the edge show what the clade holds better than the nearest do.
        outward = clade.members[dataset.matrix.block([clade.central], clade.members)[0].argsort()]
        shown = outward[:: -(-len(outward) // _PICTURES)].tolist()
    name = "" if has_pictures and clade.name.startswith(AROUND) else f": {clade.name}"
    size = counted(len(clade.members), "object")
    return line(dataset, shown, f"No. {clade.number + 1}{name}", size, f"clade {clade.number}")
