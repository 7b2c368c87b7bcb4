"""What GraphML and node-link JSON both say of a result."""

from dataclasses import asdict, replace

import numpy as np

from engine.result import Result
from engine.rooting import rooted
from engine.tree.clock import regression
from engine.tree.graphs import tree_facts
from engine.twins import type_counts

ACTIVITY = "Writing the tree"
_SAMPLED = "sampled_pairs"


def with_root_node(result: Result) -> Result:
    """Put the chosen root into the tree. On an edge, it is one more node, the last."""
    if result.root is None:
        return result
    tree, _, edge = rooted(result.tree, result.root)
    if edge is None:
        return replace(result, tree=tree)
    scores = result.scores
    return replace(
        result,
        tree=tree,
        clades=np.append(result.clades, result.clades[result.tree.edges[edge, 0]]),
        scores=replace(scores, nodes=scores.nodes + 1, hypothetical=scores.hypothetical + 1),
    )


def reported_scores(result: Result) -> dict[str, float]:
    """The scores by name. `sampled_pairs` is left out if they come from all pairs."""
    return {name: one for name, one in asdict(result.scores).items() if one or name != _SAMPLED}


def graph_facts(result: Result) -> dict[str, object]:
    """What is said of the whole tree of a result that `with_root_node` gave."""
    tree = result.tree
    facts = tree_facts(tree) | {"lengths": result.fit}
    if tree.root is not None:
        facts["root"] = tree.root
        if result.root is not None and result.root.dates is not None:
            line = regression(tree, tree.root, result.root.dates.middles)
            facts |= {"rate": line.rate, "r_squared": line.r_squared}
    if result.threshold is not None:
        facts["threshold"] = result.threshold
    if result.types is not None:
        counts, distinct = type_counts(tree, result.types), len(np.unique(result.types))
        facts |= {"types": distinct, "live_types": counts.ancestors, "ties": counts.ties}
    return facts
