"""The stemma: which copies of a text were copied from which."""

from engine.methods.method import LIVE, Method
from engine.methods.stemma.building import (
    is_of_copies,
    leniency_stops,
    stemma_facts,
    stemma_remark,
    stemma_stage,
    usual_leniency,
)
from engine.methods.stops import ANCESTOR_ENDS
from engine.plugins import Parameter

LENIENCY = Parameter(
    name="leniency",
    symbol="λ",
    help="The readings that an ancestor may have and its copies lack, as a share of what one "
    "scribe typically changes. Left empty, it is chosen from the data.",
    default=None,
    lowest=0,
    highest=10,
    chosen=usual_leniency,
    stops=leniency_stops,
    ends=ANCESTOR_ENDS,
    is_reversed=True,
)

STEMMA = Method(
    stemma_stage,
    "Stemma",
    "Finds the copies from which others were made, though not the direction of copying.",
    (LENIENCY,),
    group=LIVE,
    applies=is_of_copies,
    facts=stemma_facts,
    fact_types={"typical_step": float},
    remark=stemma_remark,
)
