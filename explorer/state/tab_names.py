"""The titles of the tabs to which a selection leads, and the rule for when it does."""

from engine.dataset import Dataset
from engine.metrics import compares_copies

FIRST_TAB, SELECTION_TAB, READER_TAB, WHY_TAB = "Compare", "Selection", "Reader", "Why close"
#: Any selection leads away from the first of these, and one to read from the second too. In other
#: tabs the user is at work on the selection.
_PASSING = (FIRST_TAB, READER_TAB, WHY_TAB)
_WITHOUT_OBJECTS = ("Trade-off", "Clades", "Matrix")


def can_be_read(dataset: Dataset) -> bool:
    return dataset.collection is not None and dataset.collection.kind in ("documents", "images")


def tab_for_hits(dataset: Dataset, tab: str) -> str:
    is_free = tab in (*_PASSING, *_WITHOUT_OBJECTS, SELECTION_TAB)
    return READER_TAB if can_be_read(dataset) and is_free else tab


def tab_for_comparing(dataset: Dataset, count: int) -> str:
    """Two copies of a text are compared word by word, which the Selection tab does."""
    return SELECTION_TAB if count == 2 and compares_copies(dataset.metric) else WHY_TAB


def tab_for_selection(dataset: Dataset, tab: str, count: int) -> str:
    """Choose the tab for so many objects, which the user has just selected by hand."""
    if count == 1:
        return tab if tab == SELECTION_TAB else tab_for_hits(dataset, tab)
    collection = dataset.collection
    is_mined = can_be_read(dataset) or (collection is not None and collection.kind == "features")
    # Someone who is reading goes on to read a larger selection.
    is_free = tab in _PASSING and (count == 2 or tab != READER_TAB)
    if is_mined and is_free and 1 < count < len(dataset.matrix):
        return tab_for_comparing(dataset, count)
    return tab
