"""Tells quickly whether documents are copies of one text, from the starts of a few of them."""

import zlib
from collections.abc import Sequence

import numpy as np

from engine.copying.collation import collated
from engine.copying.phrases import phrases_of, skeleton_numbers, works
from engine.copying.witnesses import numbered
from engine.copying.words import Splitter, Word

_TEXTS_TRIED, _LETTERS_TRIED = 16, 8000
#: Titles and headlines are often nearly the same without being copies.
_FEWEST_WORDS = 20


def are_near_copies(texts: Sequence[str]) -> bool:
    """Tell whether most of the texts copy one work, and differ as copies do."""
    starts = [text[:_LETTERS_TRIED] for text in texts]
    starts.sort(key=lambda text: (zlib.crc32(text.encode(errors="replace")), text))
    split = Splitter()
    tried = [split(text) for text in list(dict.fromkeys(starts))[:_TEXTS_TRIED]]
    if len(tried) < 2 or np.median([len(words) for words in tried]) < _FEWEST_WORDS:
        return False
    witnesses = numbered([[word.reading for word in words] for words in tried])
    largest = max(works(witnesses, phrases_of(witnesses)), key=len)
    return 2 * len(largest) > len(tried) and _differ_by_slips([tried[one] for one in largest])


def _differ_by_slips(texts: list[list[Word]]) -> bool:
    """Tell copies from forms that were filled in, and from texts that share only a passage.

    A scribe slips where most others agree. Forms all differ at the same places.
    """
    collation = collated(texts)
    words = np.maximum(collation.states, 0)
    has_word, holders = words > 0, (words > 0).sum(axis=0)
    exact, loose = _agreeing(words), _agreeing(skeleton_numbers(collation.witnesses)[words])
    if len(texts) == 2:
        return bool((loose > 1).sum() > 0.8 * 2 * has_word.sum(axis=1).min())
    is_settled = 3 * exact.max(axis=0) >= 2 * holders
    is_free = (2 * loose.max(axis=0) < holders) | (holders == 1)
    slips = (has_word & is_settled & (2 * exact < holders)).sum(axis=1)
    # The median text is asked, since one with a long passage of its own may still be a copy.
    return bool(slips.mean() >= np.median((has_word & is_free).sum(axis=1)) / 2)


def _agreeing(words: np.ndarray) -> np.ndarray:
    """Count, for each word, the texts that have the same one in its column."""
    return (words[:, None] == words).sum(axis=1) * (words > 0)
