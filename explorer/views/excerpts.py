"""The parts that the reader and the explanations have in common."""

from collections.abc import Iterator, Sequence

from engine.collection import Collection
from engine.dataset import Dataset
from engine.errors import InputError
from engine.explaining.patterns import Excerpt, Pattern, marked
from explorer.safe_html import Safe, joined, tag
from explorer.state.search import bare_name
from explorer.state.workspace import Workspace
from explorer.static_files import static_text

READER_STYLE = static_text("reader.css")
_LONGEST_NAME = 70


def with_marks(excerpt: Excerpt) -> Safe:
    def parts() -> Iterator[object]:
        done = 0
        for start, end in excerpt.spans:
            yield from (excerpt.text[done:start], tag("mark", excerpt.text[start:end]))
            done = end
        yield excerpt.text[done:]

    return joined(parts())


def object_name(dataset: Dataset, index: int, marks: Sequence[Pattern] = ()) -> Safe:
    name = "No. " * dataset.is_numbered + bare_name(dataset, index)
    # The end of a path tells more than its start.
    shown = name if len(name) <= _LONGEST_NAME else "…" + name[1 - _LONGEST_NAME :]
    return tag("bdi", with_marks(marked(shown, marks)))


def percent(part: float, whole: float = 1) -> str:
    """Write a share, and never round it to none or to all."""
    share = part / whole
    return "<1%" if 0 < share < 0.01 else ">99%" if 0.99 < share < 1 else f"{share:.0%}"


def large_picture(images: Collection, index: int) -> str:
    """Load an image at full size, which is slow; or its thumbnail, if its file has gone."""
    try:
        return images.originals[index]()
    except InputError:
        return images.thumbnails[index]


def enlarge_button(workspace: Workspace) -> Safe:
    if workspace.is_enlarged:
        return tag("button.link", "Show the trees", data_key="enlarge", aria_keyshortcuts="Escape")
    return tag("button.link", "Enlarge", data_key="enlarge", title="Use the room of the trees too")
