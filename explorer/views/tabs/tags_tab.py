"""Sorting a collection: tagging the selection, the list of tags, and what deserves a check."""

import panel as pn

from explorer.state.workspace import TAGS_TAB, Workspace
from explorer.views.boxes import box
from explorer.views.tags.checks import Checks
from explorer.views.tags.naming import Naming
from explorer.views.tags.tag_list import TagList

_MINED = ("documents", "images", "features")


def applies(workspace: Workspace) -> bool:
    """Other data gets the tab when the user asks to tag a selection."""
    collection = workspace.dataset.collection
    is_mined = collection is not None and collection.kind in _MINED
    return is_mined or bool(workspace.tags) or workspace.tab == TAGS_TAB


class TagsTab(pn.viewable.Viewer):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._parts = Naming(workspace), TagList(workspace), Checks(workspace)

    def __panel__(self) -> pn.viewable.Viewable:
        return box("row", *self._parts)
