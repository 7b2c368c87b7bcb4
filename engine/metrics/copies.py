"""The distance between copies of one text: the places that differ, per word compared."""

import numpy as np

from engine import progress
from engine.arrays import Floats, Ints
from engine.collection import Collection
from engine.compiled import kernel
from engine.copying.collation import UNKNOWN, collation_of
from engine.metrics.calls import risks_of_calls
from engine.parallel.blocks import Pairwise

#: The distance between texts that are not copies of one work, as if every word differed.
UNRELATED = 1.0
#: Two copies that overlap in fewer words are not compared, unless that is most of the shorter one.
_FEWEST_WORDS = 30


def differing_words(collection: Collection) -> Pairwise:
    states = collation_of(collection).states
    return Pairwise(states, copies_block, block_size=64, quick_size=256, risks=copies_risks)


def copies_risks(rows: np.ndarray) -> Floats:
    has_word = rows > UNKNOWN
    fewest = np.clip(has_word.sum(axis=1).max() // 2, 1, _FEWEST_WORDS)
    return risks_of_calls(has_word, False, fewest=int(fewest))


def counts(some: np.ndarray, others: np.ndarray) -> Ints:
    """Count, for each pair of rows, the places that differ and the words that were compared."""
    found = np.empty((2, len(some), len(others)), np.int64)
    _count(some, others, found[0], found[1])
    return found


def copies_block(some: np.ndarray, others: np.ndarray) -> Floats:
    """Return the share of places that differ. A pair that hardly overlaps gets NaN."""
    differing, compared = counts(some, others)
    shorter = np.minimum.outer(*((rows > UNKNOWN).sum(axis=1) for rows in (some, others)))
    is_known = compared >= np.clip(shorter // 2, 1, _FEWEST_WORDS)
    return np.where(is_known, differing / np.maximum(compared, 1), np.nan)


@kernel
def _count(some: np.ndarray, others: np.ndarray, differing: Ints, compared: Ints) -> None:
    for one in range(len(some)):
        for other in range(len(others)):
            apart = alike = 0
            for place in range(some.shape[1]):
                first, second = some[one, place], others[other, place]
                apart += (first != second) & (first != UNKNOWN) & (second != UNKNOWN)
                alike += (first == second) & (first > UNKNOWN)
            differing[one, other], compared[one, other] = apart, apart + alike


def fill_unknown(distances: Floats) -> None:
    """Give each pair that was not compared the shortest way through other copies, or UNRELATED."""
    is_unknown = np.isnan(distances)
    distances[is_unknown] = UNRELATED
    for one in np.flatnonzero(is_unknown.any(axis=1) & ((~is_unknown).sum(axis=1) > 1)).tolist():
        known, unknown = np.flatnonzero(~is_unknown[one]), np.flatnonzero(is_unknown[one])
        onward = np.ix_(known, unknown)
        ways = distances[one, known, None] + np.where(is_unknown[onward], np.inf, distances[onward])
        distances[one, unknown] = np.minimum(ways.min(axis=0), UNRELATED)
    # Fragments may be linked only by a chain of others.
    linked = np.flatnonzero((distances < UNRELATED).sum(axis=1) > 1)
    part = np.ix_(linked, linked)
    ways, is_open = distances[part], is_unknown[part] & (distances[part] == UNRELATED)
    for middle in range(len(linked) if is_open.any() else 0):
        progress.report("Linking the fragments", middle / len(linked))
        np.minimum(ways, ways[:, middle, None] + ways[middle], out=ways, where=is_open)
    distances[part] = ways
