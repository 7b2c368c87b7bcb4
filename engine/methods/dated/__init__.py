"""Contraction, rooted by dates, in which no object lies above an older one."""

from engine.methods.contraction import NODES, contract_stage
from engine.methods.method import LIVE, Method
from engine.reading.date_column import dates_stage

DATED = Method(
    contract_stage,
    "Dated ancestors",
    "Finds the ancestors that the distances and the dates both allow.",
    (NODES,),
    group=LIVE,
    applies=lambda cache: cache.get(dates_stage) is not None,
)
