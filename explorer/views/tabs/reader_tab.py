"""The reader: a list of the hits, the selection or everything, and beside it one text or image."""

import re
from collections.abc import Sequence
from functools import partial

import panel as pn

from engine.collection import Collection
from engine.dataset import Dataset
from engine.errors import counted, listed
from engine.explaining.patterns import marked, snippet
from engine.explaining.searching import Hits
from explorer.safe_html import Safe, joined, tag
from explorer.state.search import Listing
from explorer.state.tab_names import READER_TAB, can_be_read
from explorer.state.workspace import Workspace
from explorer.views.boxes import box
from explorer.views.excerpts import (
    READER_STYLE,
    enlarge_button,
    large_picture,
    object_name,
    with_marks,
)
from explorer.views.markup import Markup, error_note, progress_note, scrolling

_LONGEST_TEXT = 2_000_000
_AFTER_LONG_LINE = re.compile(r"\n(?<=[^\n]{50}\n)(\S)")
_TRIED_FOR_WRAPPING = 20_000
_PAGE, _SNIPPET = 40, 130
_MOST_FACTS, _LONGEST_FACT = 12, 80


def applies(workspace: Workspace) -> bool:
    return can_be_read(workspace.dataset)


class ReaderTab(pn.viewable.Viewer):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._list_job, self._page_job = workspace.new_job(), workspace.new_job()
        self._about, self._list, self._heading, self._page = (
            Markup(self._act, css_classes=[name], stylesheets=[READER_STYLE])
            for name in ("list-heading", "list", "opened-heading", "opened")
        )
        #: The snippets of the list's present page, and the inputs that they were made from.
        self._snippets: list[Safe | None] = []
        self._snippets_of: object = None
        self._page_of: object = None
        watched = ["tab", "dataset", "selection", "last_listing", "opened", "tags", "is_enlarged"]
        workspace.param.watch(self._update, [*watched, "query"])
        workspace.search_job.param.watch(self._update, ["status", "error"])
        self._page_job.param.watch(self._show_failure, "error")
        self._update()

    def __panel__(self) -> pn.viewable.Viewable:
        parts = (self._about, self._list), (self._heading, self._page)
        return box("reader", *(box("reader-part", *part) for part in parts))

    def _objects(self) -> Sequence[int]:
        workspace = self._workspace
        if workspace.listing and (workspace.listing.objects or workspace.query.strip()):
            return workspace.listing.objects
        is_several = len(workspace.selection) > 1
        return workspace.selection if is_several else range(len(workspace.dataset.matrix))

    def _place(self, objects: Sequence[int]) -> int:
        selection = self._workspace.selection
        shown = selection[0] if len(selection) == 1 else self._workspace.opened
        return objects.index(shown) if shown is not None and shown in objects else 0

    def _act(self, key: str) -> None:
        workspace, objects = self._workspace, self._objects()
        verb, _, what = key.partition(" ")
        if verb == "enlarge":
            workspace.is_enlarged = not workspace.is_enlarged
        elif verb == "by":
            workspace.search(workspace.query, by_meaning=what == "meaning")
        elif not objects:
            return
        elif verb == "all":
            shown = objects[self._place(objects)]
            workspace.select(objects)
            workspace.param.update(opened=shown, tab=READER_TAB)
        elif verb == "step":
            place = self._place(objects) + int(what)
            self._open(objects[min(max(place, 0), len(objects) - 1)])
        elif verb == "open":
            self._open(int(what))
        elif verb in ("only", "like"):
            workspace.select([objects[self._place(objects)]])
            if verb == "like":
                workspace.select_more_like()
            else:
                workspace.is_enlarged = False
                workspace.zoom_to_selection = True

    def _open(self, index: int) -> None:
        """Several selected objects stay selected. A single selection goes along with the reader."""
        if len(self._workspace.selection) > 1:
            self._workspace.opened = index
        else:
            self._workspace.select([index])

    def _update(self, *_events: object) -> None:
        workspace, collection = self._workspace, self._workspace.dataset.collection
        if workspace.tab != READER_TAB or collection is None or not applies(workspace):
            self._snippets_of = self._page_of = None  # or they would keep old data alive
            return
        objects, listing = self._objects(), workspace.listing
        hits, place = listing.hits if listing else Hits(), self._place(objects)
        job = workspace.search_job
        self._about.display(
            self._summary(collection, listing, len(objects)),
            error_note(job.error) if job.error else job.status and progress_note(job.status),
        )
        self._show_list(collection, objects, place, hits)
        if not objects:
            self._page_job.cancel()
            self._page_of = None
            self._heading.display(tag("div.reader-bar", enlarge_button(workspace)))
            self._page.display()
            return
        self._heading.display(self._title(collection, objects, place, hits))
        if self._page_of != (shown := (collection, objects[place], hits.in_texts)):
            self._page_of = shown
            if collection.kind == "images":
                self._page.display(_picture(collection, objects[place], is_large=False))
            work = partial(_whole, collection, objects[place], hits)
            self._page_job.start(work, self._page.display)

    def _show_failure(self, _event: object) -> None:
        if self._page_job.error:
            self._page.display(error_note(self._page_job.error))

    def _summary(self, collection: Collection, listing: Listing | None, count: int) -> Safe:
        workspace, note = self._workspace, None
        noun = "image" if collection.kind == "images" else "text"
        if listing and listing.by == "likeness":
            examples = "This one" if listing.examples == 1 else f"These {listing.examples:,}"
            said = f"{examples}, then the {count - listing.examples:,} nearest"
        elif listing and listing.by == "meaning":
            said = counted(count, "hit") if count else "Nothing found"
            note = "By meaning: the nearest first, even if none is near." * bool(count)
        elif listing and listing.query.strip():
            said = counted(count, "hit") if count else "Nothing found"
            if count and listing.hits.unfinished:
                parts = listed(listing.hits.unfinished)
                note = f"No whole word is {parts}, so longer words were found."
        else:
            is_several = len(workspace.selection) > 1
            said = (
                f"{counted(count, noun)} selected" if is_several else f"All {counted(count, noun)}"
            )
        is_narrowed = listing and count > 1 and len(workspace.selection) == 1
        ways = [
            tag(
                "button",
                f"By {way}",
                data_key=f"by {way}",
                aria_pressed=str(listing.by == way).lower(),
            )
            for way in ("words", "meaning")
            if listing and listing.has_meaning
        ]
        return joined(
            [
                tag(
                    "div.reader-bar",
                    tag("b.one-line", said),
                    tag("button.link", "Select all", data_key="all") if is_narrowed else None,
                    tag("span.ways", *ways, role="group", aria_label="Search") if ways else None,
                ),
                tag("p.help", note) if note else None,
            ]
        )

    def _show_list(
        self, collection: Collection, objects: Sequence[int], place: int, hits: Hits
    ) -> None:
        first = place - place % _PAGE
        page = tuple(objects[first : first + _PAGE])
        dataset, inputs = self._workspace.dataset, (collection, page, hits.in_texts)

        def show(snippets: list[Safe | None]) -> None:
            self._snippets, self._snippets_of = snippets, inputs
            rows = (
                _row(dataset, index, words, hits, index == objects[place])
                for index, words in zip(page, snippets, strict=True)
            )
            rest = len(objects) - first - len(page)
            earlier, later = (
                tag("button.link", f"{counted(count, word)}…", data_key=f"open {objects[at]}")
                if count
                else None
                for count, word, at in (
                    (first, "earlier one", first - 1),
                    (rest, "later one", -rest),
                )
            )
            shown = tag("div.tiles" if collection.thumbnails else "div", *rows)
            self._list.display(scrolling("List", earlier, shown, later) if page else None)

        if inputs == self._snippets_of:
            self._list_job.cancel()
            show(self._snippets)
        else:
            self._list_job.start(lambda: [_snippet(collection, one, hits) for one in page], show)

    def _title(
        self, collection: Collection, objects: Sequence[int], place: int, hits: Hits
    ) -> Safe:
        workspace, index = self._workspace, objects[place]
        label = collection.labels[index]
        columns = list(workspace.dataset.metadata.items())[:_MOST_FACTS]
        facts = {"Tag": workspace.tags.shown([label])[0]} | {
            title: values[index][:_LONGEST_FACT] for title, values in columns
        }
        said = [
            joined([f"{title}: ", with_marks(marked(value, hits.in_texts)), " · "])
            for title, value in facts.items()
            if value
        ]
        previous, following = (
            tag(
                "button.step",
                sign,
                data_key=f"step {by}",
                title=name,
                aria_label=name,
                disabled=off,
            )
            for sign, by, name, off in (
                ("‹", -1, "Previous", None if place else ""),
                ("›", 1, "Next", None if place + 1 < len(objects) else ""),
            )
        )
        is_alone = workspace.selection == (index,)
        return joined(
            [
                tag(
                    "div.reader-bar",
                    tag("span.steps", previous, following),
                    tag("small", f"{place + 1:,} of {len(objects):,}"),
                    tag(
                        "b.one-line",
                        object_name(workspace.dataset, index, hits.in_names),
                        title=label,
                    ),
                    None if is_alone else tag("button.link", "Find in the trees", data_key="only"),
                    tag("button.link", "More like this", data_key="like"),
                    enlarge_button(workspace),
                ),
                tag("p.help.one-line", Safe(joined(said).removesuffix(" · "))) if said else None,
            ]
        )


def _snippet(collection: Collection, index: int, hits: Hits) -> Safe | None:
    if collection.kind != "documents":
        return None
    return with_marks(snippet(collection.items[index], hits.in_texts, _SNIPPET))


def _row(dataset: Dataset, index: int, words: Safe | None, hits: Hits, is_open: bool) -> Safe:
    collection, label = dataset.collection, dataset.matrix.labels[index]
    state = {"data_key": f"open {index}", "aria_current": "true" if is_open else None}
    if collection and collection.thumbnails:
        picture = tag("img", src=collection.thumbnails[index], alt=label)
        return tag("button.tile", picture, title=label, **state)
    name = object_name(dataset, index, hits.in_names)
    return tag("button.key.hit", tag("span", tag("small", name), " ", tag("bdi", words)), **state)


def _picture(images: Collection, index: int, is_large: bool) -> Safe:
    url = large_picture(images, index) if is_large else images.thumbnails[index]
    return tag("img.whole", src=url, alt=images.labels[index])


def _unwrapped(text: str) -> str:
    """Join the lines of prose that was broken at a fixed width. Verse and lists keep theirs."""
    starts = _AFTER_LONG_LINE.findall(text[:_TRIED_FOR_WRAPPING])
    is_wrapped = 2 * sum(map(str.islower, starts)) > max(len(starts), 2)
    return _AFTER_LONG_LINE.sub(r" \1", text) if is_wrapped else text


def _whole(collection: Collection, index: int, hits: Hits) -> Safe:
    if collection.kind == "images":
        return _picture(collection, index, is_large=True)
    text = collection.items[index]
    shown = marked(_unwrapped(text[:_LONGEST_TEXT]), hits.in_texts)
    cut = tag("p.notice", "The rest is too long to show.") if text[_LONGEST_TEXT:] else None
    onward = tag("button.next-mark", f"Next of {len(shown.spans):,} matches")
    whole = tag("div.prose", with_marks(shown), dir="auto")
    return joined(
        [
            onward if len(shown.spans) > 1 else None,
            tag("div.whole", whole, cut, role="region", aria_label="Text", tabindex=0),
        ]
    )
