"""Contraction, rooted by dates, in which no object lies above an older one."""

from engine.cache import StageCache
from engine.errors import counted
from engine.methods.dated.hanging import Hung, hung_by_dates
from engine.methods.dated.root import rooted_by_dates
from engine.methods.dated.type_tree import contracted_types, dated_types
from engine.methods.method import LIVE, Facts, Method
from engine.reading.date_column import dates_stage, needed_dates
from engine.tree import Tree
from engine.tree.clock import has_signal, regression


def dated_stage(cache: StageCache) -> Tree:
    return cache.get(_hung_stage).tree


def _hung_stage(cache: StageCache) -> Hung:
    dates = needed_dates(cache)
    types = dated_types(cache, dates)
    tree = rooted_by_dates(contracted_types(cache, types), types.dates)
    return hung_by_dates(tree, types, dates, cache.matrix)


def dated_facts(cache: StageCache, tree: Tree) -> Facts:
    assert tree.root is not None
    moments = needed_dates(cache).middles
    line = regression(tree, tree.root, moments)
    return {
        "rate": line.rate,
        "r_squared": line.r_squared,
        "has_signal": has_signal(tree, moments),
        "too_late": cache.get(_hung_stage).too_late,
    }


def dated_remark(facts: Facts) -> str:
    sentences = []
    if not facts["has_signal"]:
        sentences.append(
            "The dates show no clear signal: later objects are not clearly farther from the root. "
            "So the root is uncertain, and with it who descends from whom."
        )
    if late := int(facts["too_late"]):
        sentences.append(
            f"{counted(late, 'type')} would fit above older objects, so "
            f"{'it hangs' if late == 1 else 'they hang'} beside them instead."
        )
    return " ".join(sentences)


DATED = Method(
    dated_stage,
    "Dated ancestors",
    "Finds the ancestors that the distances and the dates both allow.",
    group=LIVE,
    divides=True,
    applies=lambda cache: cache.get(dates_stage) is not None,
    is_rooted=True,
    facts=dated_facts,
    fact_types={"rate": float, "r_squared": float, "has_signal": bool, "too_late": int},
    remark=dated_remark,
)
