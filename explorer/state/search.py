"""Finds objects by their labels, their metadata and their text."""

import unicodedata

from engine.cache import StageCache
from engine.dataset import Dataset
from explorer.state.tags import NO_TAGS, Tags


def hits(cache: StageCache, dataset: Dataset, query: str, tags: Tags = NO_TAGS) -> tuple[int, ...]:
    """Return the objects that contain the query, ignoring case, spacing and line breaks."""
    wanted = _plain(query)
    texts = cache.get(_searchable, dataset) if wanted else []
    pairs = enumerate(zip(texts, tags.given(dataset.matrix.labels), strict=False))
    return tuple(index for index, (text, tag) in pairs if wanted in text or wanted in _plain(tag))


def _plain(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def _searchable(_cache: StageCache, dataset: Dataset) -> list[str]:
    columns = [dataset.matrix.labels, *dataset.metadata.values()]
    if dataset.collection and dataset.collection.kind == "documents":
        columns.append(dataset.collection.items)
    return ["\n".join(map(_plain, row)) for row in zip(*columns, strict=True)]
