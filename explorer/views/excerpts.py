"""The parts that the reader and the explanations have in common."""

from collections.abc import Iterator

from engine.collection import Collection
from engine.errors import InputError
from engine.explaining.patterns import Excerpt
from explorer.safe_html import Safe, joined, tag
from explorer.state.workspace import Workspace
from explorer.static_files import static_text

READER_STYLE = static_text("reader.css")


def with_marks(excerpt: Excerpt) -> Safe:
    def parts() -> Iterator[object]:
        done = 0
        for start, end in excerpt.spans:
            yield from (excerpt.text[done:start], tag("mark", excerpt.text[start:end]))
            done = end
        yield excerpt.text[done:]

    return joined(parts())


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
