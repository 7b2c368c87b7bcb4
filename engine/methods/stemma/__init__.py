"""The stemma: which copies of a text were copied from which."""

from engine.methods.contraction import NODES, contract_stage
from engine.methods.method import LIVE, Method

STEMMA = Method(
    contract_stage,
    "Stemma",
    "Finds the copies from which others were made.",
    (NODES,),
    group=LIVE,
    applies=lambda _cache: False,
)
