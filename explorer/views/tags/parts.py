"""What the parts of the Tags tab have in common."""

from collections.abc import Callable, Sequence

from engine.dataset import Dataset
from explorer.safe_html import Safe, tag
from explorer.static_files import static_text
from explorer.views.markup import Markup

TAGS_STYLE = static_text("tags.css")


def part(on_click: Callable[[str], object], name: str) -> Markup:
    return Markup(on_click, css_classes=[name], stylesheets=[TAGS_STYLE])


def link(words: str, key: str, title: str | None = None) -> Safe:
    return tag("button.link", words, data_key=key, title=title)


def swatch(colour: str) -> Safe:
    return tag("span.swatch", style=f"background: {colour}")


def line(dataset: Dataset, shown: Sequence[int], words: str, remark: str, key: str) -> Safe:
    """A line to click, with the pictures of some objects if they have any."""
    thumbnails = dataset.collection.thumbnails if dataset.collection else ()
    pictures = [tag("img", src=thumbnails[one], alt="") for one in shown] if thumbnails else []
    return tag(
        "button.key",
        tag("span.pictures", *pictures) if pictures else None,
        tag("span.one-line", words[:200]),
        tag("small.one-line", remark[:200]),
        data_key=key,
        title=f"{words[:200]}: {remark[:200]}",
    )
