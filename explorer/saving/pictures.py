"""What a pane shows, whole, so that no method has to run for it to be the same again."""

import math
import sys
from typing import Any

import numpy as np

from engine.fitting.scores import Scores
from engine.loading import imported
from engine.methods import METHODS
from engine.methods.method import STOPPED, Facts
from engine.result import FITS, Result
from engine.tree import Tree
from explorer.saving.drawings import drawing_json, read_drawing
from explorer.saving.settings import read_settings, settings_json
from explorer.saving.trees import read_tree, tree_json
from explorer.saving.values import Value
from explorer.state.picture import Picture
from layouts.table import LAYOUTS


def picture_json(picture: Picture) -> dict[str, Any]:
    result = picture.result
    return {
        "method": result.tree.method,
        "tree": tree_json(result.tree),
        "settings": settings_json(result.settings),
        "fit": result.fit,
        "scores": _scores_json(result.scores),
        "refitted": _scores_json(picture.refitted) if picture.refitted else None,
        "facts": dict(result.facts),
        "clades": result.clades.tolist(),
        "layout": picture.layout,
        "drawing": drawing_json(picture.drawing),
    }


def _scores_json(scores: Scores) -> dict[str, Any]:
    # Another program's tree can have lengths whose squares overflow.
    sums = {"total_length": scores.total_length, "q": scores.q, "stress": scores.stress}
    finite = {name: float(value) if math.isfinite(value) else None for name, value in sums.items()}
    sampled = {"sampled_pairs": scores.sampled_pairs} if scores.sampled_pairs else {}
    return {**finite, "negative_lengths": scores.negative_lengths, **sampled}


def read_picture(saved: Value, labels: tuple[str, ...]) -> Picture:
    method = saved["method"].name({*METHODS, imported.METHOD}, "method")
    tree = read_tree(saved["tree"], labels, method)
    parameters = METHODS[method].parameters if method in METHODS else ()
    # In the method's order, and with any parameter that it has gained since the saving.
    defaults = {parameter.name: parameter.default for parameter in parameters}
    # Clades are numbered like another tree's, so the numbers can pass the count of objects.
    clades = saved["clades"].integers(range(2 * len(labels)), tree.node_count)
    saved["clades"].require(np.isin(clades, clades[: len(labels)]).all(), "has one without objects")
    result = Result(
        tree=tree,
        settings=defaults | read_settings(saved["settings"], parameters),
        fit=saved["fit"].name(FITS, "fit"),
        scores=_read_scores(saved["scores"], tree),
        clades=clades,
        facts=_read_facts(saved, method),
    )
    return Picture(
        result=result,
        layout=saved["layout"].name(LAYOUTS, "layout"),
        drawing=read_drawing(saved["drawing"], tree),
        refitted=None if saved["refitted"].is_null else _read_scores(saved["refitted"], tree),
    )


def _read_facts(saved: Value, method: str) -> Facts:
    if (facts := saved.members().get("facts")) is None:
        return {}
    found: dict[str, int | float | bool] = {STOPPED: True} if STOPPED in facts.members() else {}
    for name, kind in METHODS[method].fact_types.items() if method in METHODS else ():
        if kind is int:
            found[name] = facts[name].integer(0, sys.maxsize)
        else:
            found[name] = facts[name].flag() if kind is bool else facts[name].number()
    facts.require(method in METHODS or not found, "is not a given tree's")
    return found


def _read_scores(saved: Value, tree: Tree) -> Scores:
    total_length, q, stress = (
        math.inf if saved[name].is_null else saved[name].number()
        for name in ("total_length", "q", "stress")
    )
    saved.require(q >= 0 and stress >= 0, "has a negative error")
    sampled = saved.members().get("sampled_pairs")
    return Scores(
        objects=tree.object_count,
        live=len(tree.live_ancestors),
        hypothetical=tree.node_count - tree.object_count,
        nodes=tree.node_count,
        total_length=total_length,
        negative_lengths=saved["negative_lengths"].integer(0, len(tree.edges)),
        q=q,
        stress=stress,
        sampled_pairs=0 if sampled is None else sampled.integer(0, sys.maxsize),
    )
