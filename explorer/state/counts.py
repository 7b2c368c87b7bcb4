"""The counts under the trees that depend on more than a tree: on its drawing, or on the other."""

from collections.abc import Sequence

import numpy as np

from engine.arrays import ROUNDING
from engine.cache import StageCache
from engine.comparing.sizes import root_only_nodes, without_root
from engine.fitting.scores import Scores
from explorer.state.picture import Picture, counts_of, shown_scores


def compared_scores(
    cache: StageCache, pictures: Sequence[Picture], merges_twins: bool
) -> tuple[list[Scores], bool]:
    """Give each picture's scores for comparing, and say whether a root was left out for that.

    Roots that add as many nodes to each tree stay in, so that the counts are those on show.
    """
    shown = [shown_scores(cache, one, merges_twins) for one in pictures]
    # Twins are looked for only in a drawing that has some, and not while other data is on its way.
    spare = [
        root_only_nodes(cache, one.result.tree, merges_twins and bool(counts_of(cache, one)))
        for one in pictures
    ]
    if len(set(spare)) == 1:
        return shown, False
    return [without_root(*pair) for pair in zip(shown, spare, strict=True)], True


def unseen_branches(picture: Picture) -> int:
    """Count the branches that vanish from a drawing to scale, because their length is zero."""
    drawing, lengths = picture.drawing, np.abs(picture.result.tree.lengths)
    if not drawing.to_scale or drawing.shape != "straight":  # in rows, each has a corner
        return 0
    edges = np.unique(drawing.shown.edges[drawing.shown.edges >= 0])  # a tie is no branch
    return int((lengths[edges] <= ROUNDING * lengths.max(initial=0.0)).sum())
