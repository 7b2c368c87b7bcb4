"""The words and the passages that some texts share."""

from collections.abc import Iterator

from engine.arrays import Ints
from engine.cache import StageCache
from engine.dataset import Dataset
from engine.explaining import texts
from engine.explaining.patterns import Excerpt, snippet, whole_words
from engine.grouping.keywords import Keyword, word_table
from engine.grouping.naming import central_first
from engine.metrics import MEANING
from explorer.safe_html import Safe, tag
from explorer.views.excerpts import object_name, percent, with_marks

_WORDS, _RELATED, _PASSAGES, _TEXTS, _SNIPPET = 14, 6, 3, 6, 260


def about_texts(
    cache: StageCache, dataset: Dataset, members: Ints, is_close: bool
) -> Iterator[Safe]:
    table, is_pair = cache.get(word_table), len(members) == 2
    shared = texts.shared_words(table, members, _WORDS) if table else []
    by_meaning = dataset.metric == MEANING
    if shared:
        yield from _words(shared, len(members), len(dataset.matrix) - len(members))
    else:
        none = (
            "They share no word, except perhaps the commonest."
            if is_pair
            else "No word sets them apart."
        )
        why = " They are close by what their words mean." * (is_close and by_meaning)
        yield tag("p", tag("b", none), why)
    related = (
        texts.related_words(table, members, _RELATED) if table and is_pair and by_meaning else []
    )
    if related:
        pairs = (
            tag("span.word", tag("bdi", one), " ≈ ", tag("bdi", other)) for one, other in related
        )
        yield from (tag("h3", "Words of related meaning"), tag("div.words", *pairs))
    marked = [one.word for one in shared] + [word for pair in related for word in pair]
    yield from _quotations(cache, dataset, members, marked)


def _words(shared: list[Keyword], size: int, rest: int) -> Iterator[Safe]:
    if size == 2:
        yield tag("h3", "Words in both", tag("small", " (and how many other texts have each)"))
        counts = [f"{one.outside:,}" for one in shared]
    else:
        key = tag("small", " (the share of these texts that have each : that of the rest)")
        yield tag("h3", "Words that set them apart", key)
        counts = [f"{percent(one.inside, size)} : {percent(one.outside, rest)}" for one in shared]
    buttons = (
        tag(
            "button.word",
            tag("bdi", one.word),
            tag("small", f" {count}"),
            data_key=f"search {one.word}",
            title="Search for this word",
        )
        for one, count in zip(shared, counts, strict=True)
    )
    yield tag("div.words", *buttons)


def _quotations(
    cache: StageCache, dataset: Dataset, members: Ints, marked: list[str]
) -> Iterator[Safe]:
    assert dataset.collection is not None
    items, patterns = dataset.collection.items, whole_words(marked)

    def quote(index: int, excerpt: Excerpt) -> Safe:
        name, words = tag("small", object_name(dataset, index)), tag("bdi", with_marks(excerpt))
        return tag("button.quote", name, " ", words, data_key=f"read {index}", title="Read it")

    if len(members) > 2:
        shown, title = (
            central_first(cache, members)[:_TEXTS].tolist(),
            "From the most typical texts",
        )
    else:
        shown, title = members.tolist(), "Where the words stand" if marked else "How they begin"
        if passages := texts.shared_passages(items[shown[0]], items[shown[1]], _PASSAGES):
            yield tag("h3", "The longest passages in both")
            yield tag("div.quotes", *(one for pair in passages for one in map(quote, shown, pair)))
    yield tag("h3", title)
    yield tag("div.quotes", *(quote(one, snippet(items[one], patterns, _SNIPPET)) for one in shown))
