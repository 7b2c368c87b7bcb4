"""The table of tree methods. Each is a stage: it takes a cache, then its parameters in order."""

from functools import partial

from engine.methods.additive import additive_stage
from engine.methods.consensus import consensus_stage
from engine.methods.contraction import NODES, contract_stage
from engine.methods.live_joining import ALPHA, lnj_stage
from engine.methods.method import Method
from engine.methods.neighbor_joining import nj_stage
from engine.methods.promotion import DELTA, promote_stage

_LIVE, _EXACT = "Live trees, and their baseline", "Exact and consensus"
_CLASSIC, _SEVERAL, _CHARACTERS = "Classic", "Several good trees", "From characters"

METHODS = {
    "nj": Method(
        nj_stage,
        "Neighbor-Joining",
        "The classic tree: every object is a leaf, and every ancestor is hypothetical.",
        group=_LIVE,
    ),
    "lnj": Method(
        lnj_stage,
        "Live Neighbor-Joining",
        "Lets a real object be the ancestor of others while the tree is built.",
        (ALPHA,),
        group=_LIVE,
    ),
    "promote": Method(
        promote_stage,
        "Leaf promotion",
        "Starts from Neighbor-Joining and turns leaves into ancestors where the fit allows.",
        (DELTA,),
        group=_LIVE,
    ),
    "contract": Method(
        contract_stage,
        "Contraction",
        "Starts from Neighbor-Joining and removes the branches that the fit misses least.",
        (NODES,),
        group=_LIVE,
    ),
    "additive": Method(
        additive_stage,
        "Exact (additive data)",
        "The one tree that fits without error, if there is one.",
        group=_EXACT,
        takes_any_data=False,
    ),
    "majority": Method(
        partial(consensus_stage, 0.5, "majority"),
        "Majority consensus",
        "The branches that over half of 100 bootstrap NJ trees have.",
        group=_EXACT,
        takes_any_data=False,
    ),
    "strict": Method(
        partial(consensus_stage, 1.0, "strict"),
        "Strict consensus",
        "The branches that all of 100 bootstrap NJ trees have.",
        group=_EXACT,
        takes_any_data=False,
    ),
}
