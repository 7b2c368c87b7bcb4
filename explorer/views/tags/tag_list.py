"""The list of tags with their suggestions, and the downloads of the finished work."""

from collections import Counter
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import panel as pn

from engine.spreadsheet_text import unguarded
from explorer.folder_zip import has_files, stand_in_note
from explorer.safe_html import Safe, joined, tag
from explorer.scene.colouring import tag_colours
from explorer.state.project import Project
from explorer.state.tagging import change_tags, class_column, suggest_tags
from explorer.state.tags import LONGEST_NAME, TAG_COLUMN, Tag
from explorer.state.workspace import TAGS_TAB, Workspace
from explorer.views.markup import scrolling
from explorer.views.preparing import prepare
from explorer.views.tags.parts import link, part, swatch


class _Tally(NamedTuple):
    project: Project
    #: How many of the objects on show have each tag, and each suggestion.
    given: Counter[str]
    guessed: Counter[str]
    #: The title and values of the column that tags can start from, while there are none.
    column: tuple[str, Sequence[str]] | None
    stand_in_note: str


def _tally(project: Project) -> _Tally:
    tags, labels = project.choices.tags, project.dataset.matrix.labels
    counts = Counter(tags.given(labels)), Counter(tags.suggested(labels))
    column = None if tags else _starting_column(project)
    return _Tally(project, *counts, column, stand_in_note(project.dataset))


def _starting_column(project: Project) -> tuple[str, Sequence[str]] | None:
    """The tags of a downloaded table, or else the classes."""
    metadata = project.dataset.metadata
    if TAG_COLUMN in metadata:
        return TAG_COLUMN, [unguarded(name) for name in metadata[TAG_COLUMN]]
    return class_column(project)


class TagList(pn.viewable.Viewer):
    """A key is a verb, and for some a tag's name. That is in hex digits where text follows it."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._markup = workspace, part(self._act, "tag-list")
        self._job = workspace.new_job()
        #: Whether suggestions were asked for, and so the rest can be offered a guess.
        self._has_suggested = False
        #: This changes the markup, so that a name which was refused gives way to the old one.
        self._edits = 0
        workspace.param.watch(self._update, ["tab", "tags", "dataset", "colour_by"])
        self._update()

    def __panel__(self) -> pn.viewable.Viewable:
        return self._markup

    def _act(self, key: str) -> None:
        workspace, (verb, _, name) = self._workspace, key.partition(" ")
        tags, labels = workspace.tags, workspace.dataset.matrix.labels
        if verb in ("select", "review"):
            values = tags.given(labels) if verb == "select" else tags.suggested(labels)
            workspace.select(at for at, value in enumerate(values) if value == name)
            workspace.tab = "Selection" if verb == "review" else workspace.tab
        elif verb in ("accept", "reject"):
            pairs = zip(labels, tags.suggested(labels), strict=True)
            meant = [label for label, guess in pairs if guess and name in ("", guess)]
            change = tags.accepting if verb == "accept" else tags.untagging
            change_tags(workspace, lambda _tags: change(meant))
        elif verb == "remove":
            pairs = zip(labels, tags.given(labels), strict=True)
            meant = [label for label, given in pairs if given == name]
            change_tags(workspace, lambda tags: tags.untagging(meant))
        elif verb == "take" and (column := _starting_column(workspace.on_screen())):
            change_tags(workspace, lambda tags: tags.taking(labels, column[1]))
        elif verb == "rename":
            self._take_name(*name.partition(" ")[::2])
        elif verb in ("suggest", "guess"):
            self._has_suggested = True
            suggest_tags(workspace, is_for_all=verb == "guess")
            self._update()
        elif verb == "export":
            side = workspace.active_pane.side.capitalize()
            workspace.wanted_export = f"{name} {side}" if name == "clade-files" else name

    def _take_name(self, coded: str, typed: str) -> None:
        name_of = {name.encode().hex(): name for name in self._workspace.tags.names}
        if coded in name_of:
            change_tags(self._workspace, lambda tags: tags.renaming(name_of[coded], typed))
        self._edits += 1
        self._update()

    def _update(self, *_events: object) -> None:
        workspace = self._workspace
        if workspace.tab == TAGS_TAB:
            prepare(workspace, self._job, partial(_tally, workspace.on_screen()), self._show)
        else:
            self._job.cancel()

    def _show(self, tally: _Tally) -> None:
        tags, given, guessed = tally.project.choices.tags, tally.given, tally.guessed
        colours = tag_colours(tags)
        lines = (
            self._line(one, colours[one.name], given[one.name], guessed[one.name])
            for one in tags.entries
        )
        suggested = guessed.total() - guessed[""]
        content = scrolling(
            "Your tags",
            tag("h2", "Your tags"),
            self._suggesting(given[""], suggested) if tags else _invitation(tally.column),
            _downloads(tally),
            *lines,
        )
        self._markup.display(tag("div.tag-part", content, data_edits=self._edits))

    def _line(self, entry: Tag, colour: str, given: int, guessed: int) -> Safe:
        name, total = entry.name, len(entry.members)
        box = tag(
            "input",
            type="text",
            value=name,
            maxlength=LONGEST_NAME,
            data_name=f"rename {name.encode().hex()}",
            aria_label=f"Rename {name}",
            title="Type to rename it",
        )
        remove = link("Remove", f"remove {name}", "Take this tag from the objects on show")
        how_many = f"{given:,}" + f" of {total:,}" * (given < total)
        count = link(how_many, f"select {name}", f"Select the objects tagged “{name}”")
        suggestions = tag(
            "div.tag-line.suggested",
            link(f"{guessed:,} suggested", f"review {name}", "Select them, and look at them"),
            link("Accept", f"accept {name}"),
            link("Reject", f"reject {name}"),
        )
        return joined(
            [
                tag("div.tag-line", swatch(colour), box, count, remove),
                suggestions if guessed else None,
            ]
        )

    def _suggesting(self, untagged: int, guessed: int) -> Safe:
        can_guess = self._has_suggested and untagged > guessed and self._workspace.tags.names[1:]
        how = "From their places in the tree that you last clicked in"
        links = (
            link("Suggest tags for the rest", "suggest", how) if untagged else None,
            link(f"Guess for the other {untagged - guessed:,} too", "guess") if can_guess else None,
            link(f"Accept all {guessed:,}", "accept") if guessed else None,
            link("Reject all", "reject") if guessed else None,
        )
        return tag("div.tag-links", *links)


def _invitation(column: tuple[str, Sequence[str]] | None) -> Safe:
    take = column and link(f"Or take them from the column “{column[0][:60]}”", "take")
    return tag("p.help", "None yet. Select a clade or any objects, and type a name. ", take)


def _downloads(tally: _Tally) -> Safe | None:
    tags, is_of_files = tally.project.choices.tags, has_files(tally.project.dataset)
    offers = {
        "tags": ("the tags (CSV)", tags),
        "tag-files": ("a folder for each tag (zip)", tags and is_of_files),
        "clade-files": ("a folder for each clade (zip)", is_of_files and not tags),
    }
    links = [link(words, f"export {name}") for name, (words, has) in offers.items() if has]
    said = tag("small.warning", tally.stand_in_note) if tally.stand_in_note else None
    return tag("div.tag-links", tag("small", "Download"), *links, said) if links else None
