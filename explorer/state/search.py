"""Lists the objects that a search finds, or that are most like the selection."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np

from engine.cache import StageCache
from engine.dataset import Dataset
from engine.explaining.closeness import most_like
from engine.explaining.patterns import folded, whole_words
from engine.explaining.searching import Hits, Searchable, best_in_meaning, search
from engine.grouping.stop_words import ENGLISH
from engine.metrics.meaning import MeaningIndex, is_english
from engine.metrics.words import words
from explorer.state.tags import NO_TAGS, Tags


@dataclass(frozen=True, eq=False)
class Listing:
    """Some objects, the best first. The list stays while the user looks at them one by one."""

    by: Literal["words", "meaning", "likeness"]
    objects: tuple[int, ...]
    query: str = ""
    hits: Hits = field(default_factory=Hits)
    #: Whether the same query can be asked both by words and by meaning.
    has_meaning: bool = False
    #: For likeness: how many objects, at the head of the list, the others are like.
    examples: int = 0

    @cached_property
    def selection(self) -> tuple[int, ...]:
        return tuple(sorted(self.objects))

    def holds(self, selection: tuple[int, ...]) -> bool:
        """Tell whether a selection is the whole list, or one object of it."""
        return selection == self.selection or (len(selection) == 1 and selection[0] in self.objects)


def found(
    cache: StageCache, dataset: Dataset, query: str, tags: Tags = NO_TAGS, by_meaning: bool = False
) -> Listing:
    """Search the names, the metadata, the tags and the texts; or English texts by meaning."""
    if not query.strip():
        return Listing("words", (), query)
    has_meaning = cache.get(_has_meaning, dataset)
    if by_meaning and has_meaning:
        nearest = best_in_meaning(cache.get(_meaning_index, dataset).similarities_to(query))
        marks = Hits(
            in_texts=tuple(whole_words([word for word in words(query) if word not in ENGLISH]))
        )
        return Listing("meaning", nearest, query, marks, has_meaning)
    objects = cache.get(_searchable, dataset)
    if tags:
        tagged = [folded(name) for name in tags.given(dataset.matrix.labels)]
        objects = objects._replace(facts=[*objects.facts, tagged])
    hits = search(objects, query)
    return Listing("words", hits.objects, query, hits, has_meaning)


def more_like(cache: StageCache, selection: tuple[int, ...]) -> Listing:
    nearest = most_like(cache.matrix, np.array(selection)).tolist()
    return Listing("likeness", (*selection, *nearest), examples=len(selection))


def bare_name(dataset: Dataset, index: int) -> str:
    """Give an object's label, without the first words that follow the number of a nameless text."""
    label = dataset.matrix.labels[index]
    return label.partition(". ")[0] if dataset.is_numbered else label


def _has_meaning(_cache: StageCache, dataset: Dataset) -> bool:
    collection = dataset.collection
    return (
        collection is not None and collection.kind == "documents" and is_english(collection.items)
    )


def _meaning_index(_cache: StageCache, dataset: Dataset) -> MeaningIndex:
    assert dataset.collection is not None
    return MeaningIndex(dataset.collection, dataset.scheduler)


def _searchable(_cache: StageCache, dataset: Dataset) -> Searchable:
    collection = dataset.collection
    texts = collection.items if collection and collection.kind == "documents" else ()
    labels = [bare_name(dataset, index) for index in range(len(dataset.matrix))]
    names, texts, *facts = (
        [folded(value) for value in column]
        for column in (labels, texts, *dataset.metadata.values())
    )
    return Searchable(names, facts, texts)
