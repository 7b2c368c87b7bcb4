"""The table of tree methods. Each is a stage: it takes a cache, then its parameters in order."""

from functools import partial

from engine.methods.additive import additive_stage
from engine.methods.characters import notes, parsimony, perfect
from engine.methods.classic import sandwich, spanning, wagner
from engine.methods.classic.clustering import fitch_margoliash_stage, pgma_stage, pgma_steps
from engine.methods.consensus import consensus_stage
from engine.methods.contraction import NODES, contract_stage
from engine.methods.dated import DATED
from engine.methods.joining.narration import join_steps
from engine.methods.live_joining import ALPHA, lnj_stage
from engine.methods.method import LIVE, RANK, SEED, Method, ranked
from engine.methods.neighbor_joining import nj_stage
from engine.methods.neighbourhoods import NEIGHBOURHOODS
from engine.methods.promotion import DELTA, promote_stage, promotion_steps
from engine.methods.several import multi_joining, pareto
from engine.methods.stemma import STEMMA

_EXACT = "Exact and consensus"
_CLASSIC, _SEVERAL, _CHARACTERS = "Classic", "Several good trees", "From characters"

METHODS = {
    "nj": Method(
        nj_stage,
        "Neighbor-Joining",
        "The classic tree: every object is a leaf, and every ancestor is hypothetical.",
        group=LIVE,
        divides=True,
        steps=join_steps,
    ),
    "lnj": Method(
        lnj_stage,
        "Live Neighbor-Joining",
        "Lets a real object be the ancestor of others while the tree is built.",
        (ALPHA,),
        group=LIVE,
        divides=True,
        steps=join_steps,
    ),
    "promote": Method(
        promote_stage,
        "Leaf promotion",
        "Starts from Neighbor-Joining and turns leaves into ancestors where the fit allows.",
        (DELTA,),
        group=LIVE,
        divides=True,
        steps=promotion_steps,
    ),
    "contract": Method(
        contract_stage,
        "Contraction",
        "Starts from Neighbor-Joining and removes the branches that the fit misses least.",
        (NODES,),
        group=LIVE,
        divides=True,
    ),
    **NEIGHBOURHOODS,
    "dated": DATED,
    "stemma": STEMMA,
    "upgma": Method(
        partial(pgma_stage, "upgma"),
        "UPGMA",
        "Merges the closest clusters. It is right only if all objects changed at one rate.",
        group=_CLASSIC,
        is_rooted=True,
        is_clock_like=True,
        steps=partial(pgma_steps, "upgma"),
    ),
    "wpgma": Method(
        partial(pgma_stage, "wpgma"),
        "WPGMA",
        "Like UPGMA, but a small cluster counts as much as a large one.",
        group=_CLASSIC,
        is_rooted=True,
        is_clock_like=True,
        steps=partial(pgma_steps, "wpgma"),
    ),
    "fitch-margoliash": Method(
        fitch_margoliash_stage,
        "Fitch–Margoliash",
        "UPGMA's shape, with lengths that allow for unequal rates.",
        group=_CLASSIC,
    ),
    "wagner": Method(
        wagner.wagner_stage,
        "Distance Wagner",
        "Adds one object at a time, where it lengthens the tree least.",
        group=_CLASSIC,
        most_objects=wagner.MOST_OBJECTS,
    ),
    "mst": Method(
        spanning.mst_stage,
        "Minimum spanning tree",
        "The shortest tree with no hypothetical node.",
        group=_CLASSIC,
        facts=spanning.mst_facts,
        fact_types={"compact_additive": bool},
        remark=spanning.mst_remark,
    ),
    "sandwich": Method(
        sandwich.sandwich_stage,
        "Ultrametric sandwich",
        "A tree with all tips equally far from its root, and every distance within bounds.",
        (sandwich.TOLERANCE,),
        takes_upper_bounds=True,
        group=_CLASSIC,
        is_rooted=True,
        is_clock_like=True,
    ),
    "multi-nj": Method(
        ranked(multi_joining.multi_nj_family),
        "Multi-NJ",
        "Also follows the joins that are nearly as good as NJ's, and keeps the shortest trees.",
        (RANK, multi_joining.BEAM, multi_joining.RATIO),
        group=_SEVERAL,
        most_objects=multi_joining.MOST_OBJECTS,
        is_search=True,
        family=multi_joining.multi_nj_family,
    ),
    "pareto": Method(
        ranked(pareto.pareto_family),
        "Two-objective search",
        "Trees that trade total length against error: none beats another in both.",
        (RANK, pareto.ROUNDS, SEED),
        group=_SEVERAL,
        most_objects=pareto.MOST_OBJECTS,
        is_search=True,
        family=pareto.pareto_family,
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
    "parsimony": Method(
        parsimony.parsimony_stage,
        "Parsimony",
        "Searches for the tree with the fewest changes in an alignment or a table of states.",
        (parsimony.RESTARTS, SEED),
        group=_CHARACTERS,
        most_objects=parsimony.MOST_OBJECTS,
        takes_any_data=False,
        is_search=True,
        facts=notes.step_facts,
        fact_types={"steps": int},
        remark=parsimony.parsimony_remark,
        notes=notes.state_notes,
    ),
    "perfect": Method(
        perfect.perfect_stage,
        "Perfect phylogeny",
        "The tree in which each 0/1 character arises once and is never lost, if there is one.",
        group=_CHARACTERS,
        takes_any_data=False,
        is_rooted=True,
        facts=notes.step_facts,
        fact_types={"steps": int},
        remark=perfect.perfect_remark,
        notes=perfect.perfect_notes,
    ),
}
