"""Two copies of a text side by side, with the words that differ marked."""

import unicodedata
from collections.abc import Iterator, Sequence

from engine.copying.comparison import Stretch, side_by_side
from engine.copying.words import is_unspaced
from engine.dataset import Dataset
from engine.errors import counted
from engine.metrics import compares_copies
from explorer.safe_html import Safe, joined, tag

#: The words shown on each side of a difference.
_CONTEXT = 4
#: Differences that lie close together share a row, up to this many words.
_LONGEST_ROW = 30
_LONGEST_WORD = 300


def differences(dataset: Dataset, one: int, other: int, most: int) -> Safe | None:
    """Show up to `most` places where two objects differ, or return None if they are not copies."""
    documents = dataset.collection
    if documents is None or not compares_copies(dataset.metric):
        return None
    pair, labels = (
        side_by_side(documents, one, other),
        (documents.labels[one], documents.labels[other]),
    )
    if not pair.compared:
        return tag("div.differences", tag("p", "These two have no passage in common."))
    shown, places = _first(pair.stretches, most)
    found = f"differ in {counted(pair.differing, 'place')}" if pair.differing else "agree"
    summary = tag(
        "p",
        tag("b", f"They {found}"),
        f", in {counted(pair.compared, 'word')} compared. ",
        tag("span.help", "Case and punctuation do not count."),
    )
    titles = tag("tr.fixed", *(tag("th", tag("bdi", label[:80]), scope="col") for label in labels))
    rest = f"The first {places:,} of {pair.differing:,} places are shown. "
    return tag(
        "div.differences",
        summary,
        tag("table", titles, *_rows(shown, labels, _direction(pair.stretches))),
        tag("p.help", rest, tag("button.link", "Show more", data_key="more"))
        if places < pair.differing
        else None,
    )


def _first(stretches: list[Stretch], most: int) -> tuple[list[Stretch], int]:
    places = 0
    for at, stretch in enumerate(stretches):
        if stretch.places and places >= most:
            return stretches[:at], places
        places += stretch.places
    return stretches, places


def _direction(stretches: list[Stretch]) -> str:
    """Find the way that most of the text runs, which a row of a few words may not show."""
    letters = "".join(word for one in stretches[:20] for word in one.sides[0][:20])
    classes = list(map(unicodedata.bidirectional, letters))
    return "rtl" if classes.count("R") + classes.count("AL") > classes.count("L") else "ltr"


def _rows(stretches: list[Stretch], labels: Sequence[str], direction: str) -> Iterator[Safe]:
    row: list[Stretch] = []

    def finished() -> Iterator[Safe]:
        if row:
            yield tag("tr", *(tag("td", _side(row, side), dir=direction) for side in (0, 1)))
            row.clear()

    for at, stretch in enumerate(stretches):
        length = len(stretch.sides[0])
        if stretch.kind == "different":
            row.append(stretch)
        elif stretch.kind == "lost":
            yield from finished()
            yield _note(_loss(stretch, labels), "lost")
        else:
            goes_on = at + 1 < len(stretches) and stretches[at + 1].kind == "different"
            before, after = _CONTEXT * bool(row), _CONTEXT * goes_on
            if length <= before + after and sum(len(one.sides[0]) for one in row) < _LONGEST_ROW:
                row.append(stretch)
                continue
            before = min(before, length)
            after = min(after, length - before)
            row += [_part(stretch, 0, before)] * bool(before)
            yield from finished()
            if hidden := length - before - after:
                yield _note(f"{counted(hidden, 'word')} the same", "alike")
            row += [_part(stretch, length - after, length)] * bool(after)
    yield from finished()


def _part(stretch: Stretch, start: int, end: int) -> Stretch:
    left, right = stretch.sides
    return Stretch(stretch.kind, (left[start:end], right[start:end]), 0)


def _note(text: object, kind: str) -> Safe:
    return tag(f"tr.{kind}", tag("td", text, colspan=2))


def _loss(stretch: Stretch, labels: Sequence[str]) -> Safe:
    parts = [
        joined([counted(len(words), "word"), " only in ", tag("bdi", label[:80])])
        for words, label in zip(stretch.sides, labels, strict=True)
        if words
    ]
    return joined(["Not compared: ", parts[0], *([", and ", parts[1]] if parts[1:] else [])])


def _side(row: list[Stretch], side: int) -> Safe:
    parts: list[object] = []
    for stretch in row:
        words = stretch.sides[side]
        text = "".join(word[:_LONGEST_WORD] + " " * (not is_unspaced(word)) for word in words)
        if stretch.kind == "same":
            parts.append(text)
        elif words:
            parts += [tag("mark", text.rstrip()), " " * text.endswith(" ")]
        else:
            parts += [
                tag("mark.absent", "‸", role="img", aria_label="nothing", title="Not in this copy"),
                " ",
            ]
    return joined(parts)
