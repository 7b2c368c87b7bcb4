"""The controls that apply to both trees."""

from typing import Any

import panel as pn

from engine.errors import counted
from explorer.safe_html import tag
from explorer.state.colours import CLADE, TAGS
from explorer.state.workspace import Workspace
from explorer.views.boxes import box
from explorer.views.controls import Select, TextBox
from explorer.views.data_panel import DataPanel
from explorer.views.display_menu import DisplayMenu
from explorer.views.downloads import Downloads
from explorer.views.evidence_card import EvidenceCard
from explorer.views.heading import Heading
from explorer.views.legend import Legend
from explorer.views.markup import Markup
from explorer.views.recovery_notes import RecoveryNotes
from explorer.views.widgets import linked
from layouts.table import LAYOUTS


class Sidebar(pn.viewable.Viewer):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._colour = Select(
            "Colour by",
            description="A clade is a group that sits together on the tree. Other choices are "
            "facts that came with the data.",
        )
        self._layout = linked(Select("Layout"), workspace, "layout")
        self._search = TextBox(
            "Search",
            description="Selects the objects that have all these words in their name, facts, tag "
            'or text. Put a "phrase in quotes"; a star stands for the rest of a word, as in art*.',
            value=workspace.query,
            is_live=True,
            css_classes=["detail"],
        )
        self._hits = Markup(
            self._act,
            css_classes=["hits"],
            min_height=16,
            margin=(-6, 0, -4, 0),
        )
        self._search.param.watch(lambda event: workspace.search(event.new), "value")
        workspace.param.watch(self._follow_query, "query")

        self._list_colours()
        self._list_layouts()
        self._count_hits()
        self._invite()
        self._colour.param.watch(lambda event: setattr(workspace, "colour_by", event.new), "value")
        workspace.param.watch(self._list_colours, ["dataset", "colour_by", "tags"])
        workspace.param.watch(self._list_layouts, ["dataset", "layout"])
        workspace.param.watch(
            self._count_hits, ["query", "selection", "last_listing"], precedence=1
        )
        workspace.param.watch(self._invite, "dataset")

    def __panel__(self) -> pn.viewable.Viewable:
        workspace, display_menu = self._workspace, DisplayMenu(self._workspace)
        data = DataPanel(workspace)
        notes = box("choices", EvidenceCard(workspace), RecoveryNotes(workspace), data)
        return box(
            "sidebar",
            Heading(workspace, display_menu),
            box("menus", display_menu, notes, *data.fixed_parts, self._layout),
            self._search,
            self._hits,
            self._colour,
            box("legend-room", Legend(workspace)),
            Downloads(workspace),
        )

    def _list_colours(self, *_events: object) -> None:
        columns = {f"{name} ": name for name in self._workspace.dataset.metadata}
        tags = {"your tags": TAGS} if self._workspace.tags else {}
        self._colour.offer({**columns, "clade": CLADE, **tags}, self._workspace.colour_by)

    def _list_layouts(self, *_events: object) -> None:
        cache, layout = self._workspace.cache, self._workspace.layout
        options = {one.title: name for name, one in LAYOUTS.items() if one.applies(cache)}
        obstacles = {name: one.obstacle(cache) for name, one in LAYOUTS.items()}
        self._layout.offer(options, layout, obstacles)
        self._layout.description = LAYOUTS[layout].help

    def _invite(self, *_events: object) -> None:
        collection = self._workspace.dataset.collection
        has_texts = collection is not None and collection.kind == "documents"
        self._search.placeholder = "Words, or part of a name" if has_texts else "Part of a name"

    def _act(self, key: str) -> None:
        listing = self._workspace.listing
        if key == "partly" and listing:
            self._workspace.select((*listing.objects, *listing.hits.partly))
        elif key == "meaning":
            self._workspace.search(self._workspace.query, by_meaning=True)
        else:
            self._workspace.select(())

    def _count_hits(self, *_events: object) -> None:
        count, listing = len(self._workspace.selection), self._workspace.listing
        if count:
            how = " by meaning" if listing and listing.by == "meaning" else ""
            clear = tag("button.link", "Clear", data_key="")
            said = tag("p.help", f"{counted(count, 'object')} selected{how}. ", clear)
        else:
            can_mean = listing and listing.has_meaning and listing.by == "words"
            other = tag("button.link", "Try by meaning", data_key="meaning") if can_mean else None
            said = tag("p.help", "Nothing found. " * bool(self._workspace.query.strip()), other)
        partly = len(listing.hits.partly) if listing and listing.by == "words" else 0
        add = tag("button.link", f"Add {partly:,} with it inside a name", data_key="partly")
        self._hits.display(said, tag("p.help", add) if partly else None)

    def _follow_query(self, event: Any) -> None:
        """Show the query after an undo, or when a selection by hand has ended the search."""
        self._search.value = event.new
