"""Chooses a metric from the data alone, as the page and `--auto` do, and says why."""

import numpy as np

from engine.collection import Collection
from engine.copying.likeness import are_near_copies
from engine.dataset import Dataset
from engine.metrics import CONTENT, CONTENT_SHAPE, COPIES, MEANING, metrics_for
from engine.metrics.alignment import ALPHABETS, letter_codes
from engine.metrics.content import are_figures, is_worth_learning
from engine.metrics.meaning import are_short, is_english

_COUNT = "differences"
_SEQUENCES_TRIED, _ROWS_AT_ONCE = 60, 1024
#: The isolates of an outbreak differ at a smaller share of their sites than this.
_CLOSE = 0.001
#: A list of variable sites may keep a few that are constant, among the isolates that are left.
_MOST_CONSTANT = 0.1
#: Close isolates show two bases at nearly every variable site. Distant species often show more.
_MOST_WITH_THREE_BASES = 0.05
_LEARNED_REASONS = {
    MEANING: "the texts are short and in English, so they are compared by meaning",
    CONTENT: "the images look like photos, so they are compared by their content",
    CONTENT_SHAPE: "the images have plain backgrounds, so they are compared by content and shape",
}


def best_metric(collection: Collection) -> str:
    if are_copies(collection):
        return COPIES
    if learned := _learned_metric(collection):
        return learned
    return _COUNT if _outbreak_sign(collection) else metrics_for(collection)[0]


def are_copies(collection: Collection) -> bool:
    return collection.kind == "documents" and (
        collection.is_aligned or are_near_copies(collection.items)
    )


def _learned_metric(collection: Collection) -> str | None:
    if collection.kind == "images" and is_worth_learning(collection):
        return CONTENT_SHAPE if are_figures(collection) else CONTENT
    if collection.kind == "documents" and are_short(collection.items):
        return MEANING if is_english(collection.items) else None
    return None


def reason_for(dataset: Dataset) -> str:
    """Give a clause that says why the data has its metric, or "" if there is nothing to say."""
    collection = dataset.collection
    if collection is not None and dataset.metric == COPIES:
        if collection.is_aligned:
            return "the table is a collation, so the readings that differ are counted"
        if are_near_copies(collection.items):
            return "the texts are near-copies, so the words that differ are counted"
    if collection is not None and dataset.metric == _COUNT and (sign := _outbreak_sign(collection)):
        return f"{sign}, so the sites that differ are counted"
    if collection is not None and (reason := _LEARNED_REASONS.get(dataset.metric or "")):
        return reason * (dataset.metric == _learned_metric(collection))
    return ""


def _outbreak_sign(collection: Collection) -> str:
    """Say what shows an alignment to be of an outbreak, or return ""."""
    if collection.kind != "dna" or not collection.is_aligned or len(collection.labels) < 2:
        return ""
    if _median_share(collection) < _CLOSE:
        return "the sequences are nearly the same"
    return "the alignment holds only variable sites" * _has_only_variable_sites(collection)


def _median_share(alignment: Collection) -> float:
    """Estimate the median p-distance, from pairs that do not depend on the order of the rows."""
    order = sorted(range(len(alignment.labels)), key=alignment.labels.__getitem__)
    drawn = np.random.default_rng(0).permutation(order)[:_SEQUENCES_TRIED]
    shares, before = [], letter_codes(alignment.items[drawn[-1]], ALPHABETS["dna"])
    for one in drawn:
        codes = letter_codes(alignment.items[one], ALPHABETS["dna"])
        if shared := np.count_nonzero(is_shared := (codes | before) < 4):
            shares.append(np.count_nonzero(is_shared & (codes != before)) / shared)
        before = codes
    return float(np.median(shares)) if shares else 1.0


def _has_only_variable_sites(alignment: Collection) -> bool:
    width = len(alignment.items[0])
    step = 1 + width // 5000
    is_seen = np.zeros((4, -(-width // step)), np.bool_)
    for start in range(0, len(alignment.items), _ROWS_AT_ONCE):
        rows = [item[::step] for item in alignment.items[start : start + _ROWS_AT_ONCE]]
        codes = letter_codes(b"".join(rows), ALPHABETS["dna"]).reshape(len(rows), -1)
        is_seen |= [(codes == base).any(axis=0) for base in range(4)]
    bases = is_seen.sum(axis=0)
    return bool(
        (bases < 2).mean() <= _MOST_CONSTANT and (bases > 2).mean() <= _MOST_WITH_THREE_BASES
    )
