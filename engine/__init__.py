"""Files to distances, distances to trees, trees to clades and scores.

Only the names in `__all__` are public.

>>> import engine
>>> data = engine.load([[0, 0], [0, 3], [4, 0]], labels="abc")
>>> engine.build(data, "mst").to_newick()
'(b:3,c:4)a;\\n'
"""

from engine.building import build, build_all, choose
from engine.comparing.comparison import Comparison, compare
from engine.dataset import Dataset
from engine.errors import InputError
from engine.fitting.least_squares import refit
from engine.fitting.scores import scores
from engine.grouping import clades
from engine.loading.datasets import read_matrix
from engine.loading.scripting import load, read_tree
from engine.matrix import DistanceMatrix
from engine.methods.contraction import contract
from engine.methods.live_joining import lnj
from engine.methods.neighbor_joining import nj
from engine.methods.promotion import promote
from engine.queries import ancestors, clusters, root_by_dates, root_to_tip, types, why_ancestor
from engine.simulating import simulate
from engine.tree import Tree

__all__ = [
    "Comparison",
    "Dataset",
    "DistanceMatrix",
    "InputError",
    "Tree",
    "ancestors",
    "build",
    "build_all",
    "choose",
    "clades",
    "clusters",
    "compare",
    "contract",
    "lnj",
    "load",
    "nj",
    "promote",
    "read_matrix",
    "read_tree",
    "refit",
    "root_by_dates",
    "root_to_tip",
    "scores",
    "simulate",
    "types",
    "why_ancestor",
]
