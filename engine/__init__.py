"""Files to distances, distances to trees, trees to clades and scores.

Only the names in `__all__` are public.
"""

from engine.errors import InputError
from engine.fit import scores
from engine.grouping import clades
from engine.loading import read_matrix
from engine.matrix import DistanceMatrix
from engine.methods.live_joining import lnj
from engine.methods.neighbor_joining import nj
from engine.methods.promotion import promote
from engine.tree import Tree

__all__ = [
    "DistanceMatrix",
    "InputError",
    "Tree",
    "clades",
    "lnj",
    "nj",
    "promote",
    "read_matrix",
    "scores",
]
