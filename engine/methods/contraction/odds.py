"""Decides which measured lengths are truly zero, from how all of them are spread."""

import math

import numpy as np

from engine.arrays import Floats

#: The ranges over which true lengths may be spread evenly, in typical lengths. Those near zero
#: overlap, so that a crowd at zero cannot pass for a crowd of very short edges.
_RANGES = np.array([[0, 0.5], [0.125, 0.5], [0.25, 0.5], [0.5, 1], [1, 2], [2, 4]])
#: Before any zero length is believed, they must raise the log-likelihood by this much in all,
#: and by this much for each of them.
_LEAST_EVIDENCE, _LEAST_FOR_EACH = 1.0, 0.1
_erf = np.vectorize(math.erf, otypes=[np.float64])


def chances_of_zero(lengths: Floats, errors: Floats) -> Floats:
    """Give each length, measured with a normal error, the probability that it is truly zero.

    The true lengths are taken for a mixture of zeros and of even spreads, whose shares are fitted.
    So the line between zero and short lies where this data puts it, and may leave no zero at all.
    """
    is_clear = lengths > 2 * errors
    if not is_clear.any():
        return np.zeros(len(lengths))
    typical = np.median(lengths[is_clear])
    errors = errors / typical
    lengths = np.clip(lengths / typical, -2 * errors, np.maximum(_RANGES.max(), 5 * errors))
    below = _erf((_RANGES[:, :, None] - lengths) / errors / math.sqrt(2)) / 2
    spread = (below[:, 1] - below[:, 0]) / np.diff(_RANGES) + 1e-12
    at_zero = np.exp(-((lengths / errors) ** 2) / 2) / errors / math.sqrt(2 * math.pi)
    zeros, overall = _mixed(np.vstack([at_zero, spread]))
    chances, evidence = zeros / overall, np.log(overall / _mixed(spread)[1]).sum()
    return chances * (evidence > max(_LEAST_EVIDENCE, _LEAST_FOR_EACH * chances.sum()))


def _mixed(densities: Floats) -> tuple[Floats, Floats]:
    """Fit the rows' shares by expectation-maximisation; return the first's part, and the sum."""
    shares = np.full(len(densities), 1 / len(densities))
    for _ in range(100):
        shares *= densities @ (1 / (shares @ densities)) / densities.shape[1]
    return shares[0] * densities[0], shares @ densities
