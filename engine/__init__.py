"""Files to distances, distances to trees, trees to clades and scores.

Only the names in `__all__` are public.
"""

from engine.errors import InputError
from engine.fitting.least_squares import refit
from engine.fitting.scores import scores
from engine.grouping import clades
from engine.loading.datasets import read_matrix
from engine.matrix import DistanceMatrix
from engine.methods.contraction import contract
from engine.methods.live_joining import lnj
from engine.methods.neighbor_joining import nj
from engine.methods.promotion import promote
from engine.tree import Tree

__all__ = [
    "DistanceMatrix",
    "InputError",
    "Tree",
    "clades",
    "contract",
    "lnj",
    "nj",
    "promote",
    "read_matrix",
    "refit",
    "scores",
]
