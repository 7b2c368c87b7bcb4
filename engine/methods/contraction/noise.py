"""What a matrix's errors are like: whether they are independent, how large, and whether whole."""

import numpy as np

from engine.arrays import ROUNDING, Floats
from engine.fitting.paths import Paths
from engine.matrix import DistanceMatrix

#: With fewer objects, the residuals say too little about the errors.
_FEWEST_OBJECTS = 10
_MOST_CORRELATION = 0.1
#: Residuals below this share of the largest distance are only the rounding of the fit.
_EXACT = 1e-7
#: The residuals are sampled: for pairs of neighbouring rows, and for some columns of some rows.
_PAIRS, _ROWS, _COLUMNS = 25, 50, 50
#: A tree bends to fit an object's closest pairs, so their residuals understate their errors.
_BENT = 3
#: The closest two objects may be up to this many changes apart in a matrix that is seen as counts.
_MOST_STEPS = 4


def has_independent_errors(matrix: DistanceMatrix, paths: Paths) -> bool:
    """Tell whether each distance has an error of its own, as when each pair is measured apart.

    Between sequences or the rows of a table it has not: neighbours in the tree share their errors.
    """
    if len(matrix) < _FEWEST_OBJECTS:
        return False
    shared = total = 0.0
    for rank in range(0, len(matrix) - 1, 1 + len(matrix) // _PAIRS):
        pair = paths.order[rank : rank + 2]
        residuals = matrix.values[pair] - [paths.from_object(row) for row in pair]
        residuals[:, pair] = 0
        residuals /= matrix._scale
        shared += 2 * (residuals[0] * residuals[1]).sum()
        total += (residuals**2).sum()
    return total > _EXACT**2 and shared < _MOST_CORRELATION * total


def error_variance(matrix: DistanceMatrix, paths: Paths) -> Floats:
    """Fit a + b M + c M² to the squared residuals, for the variance of a distance M."""
    count = len(matrix)
    # Close pairs are few but matter most, so they are all taken, and far ones ever more thinly.
    ranks = np.unique(np.geomspace(_BENT + 1, count - 1, _COLUMNS).round().astype(np.int64))
    fitted, measured = [], []
    for row in paths.order[:: 1 + count // _ROWS]:
        lengths = paths.from_object(row)[paths.order]
        columns = np.argsort((lengths / matrix._scale).round(9))[ranks]
        fitted.append(lengths[columns])
        measured.append(matrix.values[row, paths.order[columns]])
    squares = ((np.ravel(measured) - np.ravel(fitted)) / matrix._scale) ** 2
    powers = np.maximum(np.ravel(fitted) / matrix._scale, 0) ** np.arange(3)[:, None]

    # Each step makes normal errors more likely, and leaves no term negative.
    terms = squares.mean() / 3 / np.maximum(powers.mean(axis=1), ROUNDING)
    for _ in range(50):
        terms[0] = max(terms[0], 1e-6 * squares.mean(), ROUNDING**2)
        precisions = 1 / (terms @ powers)
        terms *= powers @ (squares * precisions**2) / np.maximum(powers @ precisions, ROUNDING)
    terms[0] = max(terms[0], 1e-6 * squares.mean(), ROUNDING**2)
    return terms * matrix._scale ** np.arange(2, -1, -1)


def whole_step(matrix: DistanceMatrix, paths: Paths) -> float | None:
    """Return the distance that one change makes, if the distances are counts or shares of counts.

    The small ones are then close to its multiples, even where some sites are missing.
    """
    near = np.concatenate(
        [matrix.values[paths.order[:-apart], paths.order[apart:]] for apart in (1, 2, 3)]
    )
    near = np.sort(near[near > ROUNDING * matrix._scale])
    if len(near) < _FEWEST_OBJECTS:
        return None
    for least in range(1, _MOST_STEPS + 1):
        counts = near / near[0] * least
        counts = counts[counts < counts[_FEWEST_OBJECTS - 1] + 1.5]
        if (np.abs(counts - counts.round()) < 0.15).mean() > 0.7:
            return float(near[0] / least)
    return None
