"""How close some objects are, and the evidence that suits their kind of data."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from engine import progress
from engine.arrays import Ints
from engine.cache import StageCache
from engine.collection import Collection
from engine.dataset import Dataset
from engine.explaining import columns, sites
from engine.explaining.closeness import Closeness, closeness, rank
from engine.grouping.key_columns import feature_ranks
from engine.grouping.naming import central_first
from engine.metrics import METRICS, words
from explorer.safe_html import Safe, joined, tag
from explorer.saving import jpegs
from explorer.views.excerpts import large_picture, object_name, percent
from explorer.views.why.tables import column_table, site_table
from explorer.views.why.words import about_texts
from explorer.wording import number

_PICTURES, _FACTS, _LONGEST_FACT = 8, 4, 60


class Explanation(NamedTuple):
    verdict: Safe
    evidence: Safe


def explanation(cache: StageCache, dataset: Dataset, selection: Sequence[int]) -> Explanation:
    """Explain two or more objects, which must not be all."""
    members = np.array(selection)
    close = closeness(dataset.matrix, members)
    verdict = joined([*_verdict(dataset, members, close), *_facts(dataset, members)])
    return Explanation(verdict, joined(_evidence(cache, dataset, members, close)))


def _ordinal(place: int) -> str:
    ending = {1: "st", 2: "nd", 3: "rd"}.get(place % 10 * (place % 100 not in (11, 12, 13)), "th")
    return f"{place:,}{ending}"


def _verdict(dataset: Dataset, members: Ints, close: Closeness) -> Iterator[Safe]:
    these = "These two" if len(members) == 2 else f"These {len(members):,}"
    verdict = "close" if close.is_close else "only loosely close" if close.is_loose else "not close"
    yield tag("h2" if close.is_close else "h2.warning", f"{these} are {verdict}.")
    how = ", judged by a sample" * dataset.matrix.is_large
    others = f"from them to the rest it is typically {number(close.outside)}{how}."
    if len(members) > 2:
        yield tag("p", f"The distance between them is typically {number(close.inside)}; {others}")
        chance = f"{percent(close.share)} of the time; by chance it would be 50%."
        yield tag("p", f"One of them is nearer to another than to an outsider {chance}")
        return
    yield tag("p", f"Their distance is {number(close.inside)}; {others}")
    for one, other in members, members[::-1]:
        place, ties = rank(dataset.matrix, one, other)
        nearest = "nearest" if place == 1 else f"{_ordinal(place)} nearest"
        tied = f", tied with {ties:,} more" * bool(ties)
        names = object_name(dataset, other), object_name(dataset, one)
        among = f"Of {len(dataset.matrix) - 1:,} others, "
        yield tag(
            "p.wrap", among, names[0], " is the ", tag("b", nearest), " to ", names[1], tied, "."
        )


def _facts(dataset: Dataset, members: Ints) -> Iterator[Safe]:
    count = len(dataset.matrix)
    found = columns.shared_facts(dataset.metadata, members, count)
    for title, fact in list(found.items())[:_FACTS]:
        everyone = "both" if len(members) == 2 else "all"
        inside = everyone if fact.inside == len(members) else percent(fact.inside, len(members))
        shares = f" in {inside}, and in {percent(fact.outside, count - len(members))} of the rest"
        yield tag("p.help.wrap", f"{title}: ", tag("b", fact.value[:_LONGEST_FACT]), shares)


def _evidence(
    cache: StageCache, dataset: Dataset, members: Ints, close: Closeness
) -> Iterator[Safe]:
    collection = dataset.collection
    if collection is None:
        yield tag("p.help", "This data has only distances, so it cannot show what they share.")
    elif collection.kind == "images":
        yield _pictures(cache, collection, members)
    elif collection.kind == "features":
        table = columns.Table(collection.items, collection.feature_names, cache.get(feature_ranks))
        yield from column_table(table, members, "Columns that set them apart")
    elif collection.kind == "documents":
        if dataset.metric and METRICS[dataset.metric].function is words.frequent_words:
            title = "Common words that set their style apart, per thousand words"
            yield from column_table(cache.get(columns.frequent_word_table), members, title)
        else:
            yield from about_texts(cache, dataset, members, close.is_close)
    elif sites.has_sites(collection):
        yield from site_table(collection, members)
    else:
        yield tag("p.help", "These sequences are not aligned, so they have no sites to compare.")


def _pictures(cache: StageCache, images: Collection, members: Ints) -> Safe:
    is_pair = len(members) == 2
    order = (members if is_pair else central_first(cache, members)).tolist()
    shown = order if len(order) <= _PICTURES else [*order[: _PICTURES - 2], *order[-2:]]
    figures = []
    for at, index in enumerate(shown):
        progress.report("Loading the pictures", at / len(shown))
        url = (
            large_picture(images, index)
            if is_pair
            else jpegs.as_url(jpegs.preview(images.originals[index], images.thumbnails[index]))
        )
        caption = tag("small.one-line", images.labels[index])
        figures.append(
            tag("button", caption, tag("img", src=url, alt=""), data_key=f"read {index}")
        )
    if len(order) > _PICTURES:
        title = f"The {_PICTURES - 2} most typical, and then the 2 least typical"
    else:
        title = "The most typical first"
    kind = "div.pictures.two" if is_pair else "div.pictures"
    return joined([None if is_pair else tag("h3", title), tag(kind, *figures)])
