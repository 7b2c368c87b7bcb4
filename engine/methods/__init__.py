"""The table of tree methods. Each is a stage: it takes a cache, then its parameters in order."""

from collections.abc import Callable

from engine.methods.live_joining import ALPHA, lnj_stage
from engine.methods.neighbor_joining import nj_stage
from engine.methods.promotion import DELTA, promote_stage
from engine.plugins import Plugin
from engine.tree import Tree

METHODS: dict[str, Plugin[Callable[..., Tree]]] = {
    "nj": Plugin(
        nj_stage,
        "Neighbor-Joining",
        "The classic tree: every object is a leaf, and every ancestor is hypothetical.",
    ),
    "lnj": Plugin(
        lnj_stage,
        "Live Neighbor-Joining",
        "Lets a real object be the ancestor of others while the tree is built.",
        (ALPHA,),
    ),
    "promote": Plugin(
        promote_stage,
        "Leaf promotion",
        "Starts from Neighbor-Joining and turns leaves into ancestors where the fit allows.",
        (DELTA,),
    ),
}
