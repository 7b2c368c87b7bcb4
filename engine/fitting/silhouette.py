"""The silhouette: how much closer objects are to their own group than to the next."""

import numpy as np

from engine.arrays import Floats, Ints


def mean_width(sums: Floats, sizes: Floats | Ints, groups: Ints) -> float:
    """The mean silhouette of some objects, which are in `groups`.

    `sums` has each one's total distance to each group, in a row for each group. It is overwritten.
    """
    # An outlier alone would otherwise make all the rest look like one tight group.
    if sizes.sum() - sizes.max() <= len(sizes) - 1:
        return 0.0
    in_group = groups, np.arange(len(groups))
    within = sums[in_group] / np.maximum(sizes[groups] - 1, 1)
    sums[in_group] = np.inf
    nearest = (sums / sizes[:, None]).min(axis=0)
    widths = (nearest - within) / np.maximum(np.maximum(nearest, within), 1e-300)
    return float(np.mean(widths * (sizes[groups] > 1)))
