"""The box for tagging the selection, and the clades that still lack a tag."""

from typing import Any, ClassVar

import numpy as np
import panel as pn
import param

from engine.errors import counted
from engine.grouping.naming import AROUND, Clade, described
from explorer.safe_html import Safe, tag
from explorer.scene.groups import clades_of, naming_column
from explorer.state.tagging import change_tags, selected_labels, tag_selection
from explorer.state.workspace import TAGS_TAB, Workspace
from explorer.static_files import static_text
from explorer.views.boxes import box
from explorer.views.component import Component
from explorer.views.markup import TEXT_STYLE, scrolling
from explorer.views.tags.parts import TAGS_STYLE, line, link, part

_MOST_CLADES, _PICTURES = 60, 3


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
        self._clades: list[Clade] = []
        workspace.param.watch(self._update, ["tab", "tags", "selection", "colour_by"])
        for pane in workspace.panes:
            pane.param.watch(self._update, "picture")
        self._update()

    def __panel__(self) -> pn.viewable.Viewable:
        return box("tab-words", self._box, self._markup)

    def _act(self, key: str) -> None:
        workspace, (verb, _, what) = self._workspace, key.partition(" ")
        if verb == "clade":
            for clade in (one for one in self._clades if str(one.number) == what):
                workspace.select(clade.members)
                workspace.wants_tag_name = True
        elif verb == "tag":
            tag_selection(workspace, what)
        elif verb == "accept":
            change_tags(workspace, lambda tags: tags.accepting(selected_labels(workspace)))
        elif verb == "untag":
            change_tags(workspace, lambda tags: tags.untagging(selected_labels(workspace)))

    def _update(self, *_events: object) -> None:
        if self._workspace.tab == TAGS_TAB:
            choices = scrolling("Things to tag", *self._for_selection(), *self._untagged_clades())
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

    def _untagged_clades(self) -> list[Safe]:
        workspace, picture = self._workspace, self._workspace.active_pane.picture
        if picture is None:
            return []
        project = workspace.on_screen()
        is_tagged = np.array(workspace.tags.given(workspace.dataset.matrix.labels), object) != ""
        found = described(workspace.cache, clades_of(project, picture), naming_column(project))
        self._clades = [
            clade for clade in found if clade.number >= 0 and is_tagged[clade.members].mean() < 0.5
        ]
        title = f"Clades to name, in the {workspace.active_pane.side} tree"
        lines = [self._line(clade) for clade in self._clades[:_MOST_CLADES]]
        return [tag("h2", title), *lines] if lines else []

    def _line(self, clade: Clade) -> Safe:
        dataset = self._workspace.dataset
        # Members from the centre to the edge show what the clade holds better than the nearest do.
        outward = clade.members[dataset.matrix.values[clade.central, clade.members].argsort()]
        shown = outward[:: -(-len(outward) // _PICTURES)].tolist()
        has_pictures = bool(dataset.collection and dataset.collection.thumbnails)
        name = "" if has_pictures and clade.name.startswith(AROUND) else f": {clade.name}"
        size = counted(len(clade.members), "object")
        return line(dataset, shown, f"No. {clade.number + 1}{name}", size, f"clade {clade.number}")
