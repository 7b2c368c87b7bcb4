"""The table of tree methods. Each is a stage: it takes a cache, then its parameters in order."""

from collections.abc import Callable
from functools import partial

from engine.methods.additive import additive_stage
from engine.methods.consensus import consensus_stage
from engine.methods.contraction import NODES, contract_stage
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
    "contract": Plugin(
        contract_stage,
        "Contraction",
        "Starts from Neighbor-Joining and removes the branches that the fit misses least.",
        (NODES,),
    ),
    "additive": Plugin(
        additive_stage,
        "Exact (additive data)",
        "The one tree that fits without error, if there is one.",
    ),
    "majority": Plugin(
        partial(consensus_stage, 0.5, "majority"),
        "Majority consensus",
        "The branches that over half of 100 bootstrap NJ trees have.",
    ),
    "strict": Plugin(
        partial(consensus_stage, 1.0, "strict"),
        "Strict consensus",
        "The branches that all of 100 bootstrap NJ trees have.",
    ),
}
