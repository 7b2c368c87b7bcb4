"""Deals with copies of a text that cannot be compared: strays, and fragments that never meet."""

from collections.abc import Callable

import numpy as np

from engine.arrays import Floats
from engine.collection import Collection, picked
from engine.errors import Doubt, InputError, Offer, counted, listed, quoted
from engine.metrics.copies import fill_unknown
from engine.reading.options import Options


def settle_unknown(
    distances: Floats, documents: Collection, options: Options, notice: Callable[[str], None]
) -> None:
    """Fill in the pairs that have no passage in common, and say so, unless they may be dropped."""
    is_unknown, labels = np.isnan(distances), documents.labels
    if not is_unknown.any():
        return
    is_stray = is_unknown.sum(axis=1) == len(labels) - 1
    if is_stray.all():
        raise InputError(
            "No two of these texts have a passage in common, so they are not copies of one work.",
            Offer("metric", "Compare their vocabulary", "tfidf"),
        )
    if options.drop_incomplete:
        return
    fill_unknown(distances)
    offer = Offer("drop_incomplete", "Leave out what cannot be compared")
    if is_stray.any():
        names = listed(picked(labels, np.flatnonzero(is_stray)), 3)
        message = (
            f"No other text has a passage in common with {names}: every word counts as different."
        )
        notice(Doubt(message, offer))
    if len(pairs := np.argwhere(np.triu(is_unknown & ~is_stray & ~is_stray[:, None]))):
        one, other = (quoted(labels[at]) for at in pairs[0])
        more = f", like {counted(len(pairs) - 1, 'other pair')}" * (len(pairs) > 1)
        message = (
            f"{one} and {other} have too little text in common to be compared{more}. "
            "Their distance is estimated through the other copies, as far as those link them."
        )
        notice(Doubt(message, offer))
