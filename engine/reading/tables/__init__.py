"""Lists the readers of tables with a row for each object.

`layout` finds the columns' roles, and then each kind of table weighs the evidence for itself.
"""

from engine.collection import Collection
from engine.reading.reader import Reader
from engine.reading.tables import (
    allele_evidence,
    alleles,
    characters,
    collation,
    collation_evidence,
    features,
    texts,
)
from engine.reading.tables.kinds import TableReader, of_layout

READERS: dict[str, Reader] = {
    "alleles": TableReader(
        alleles.read,
        "table of allele profiles",
        "A row for each isolate, with the number or hash of its allele at each locus.",
        weigh=of_layout(allele_evidence.weigh),
        content=allele_evidence.content,
        kind="alleles",
    ),
    "texts": TableReader(
        texts.read,
        "table of texts",
        "A row for each document, with its text in one column.",
        weigh=of_layout(texts.weigh),
        content=texts.content,
        role="text",
        kind="documents",
    ),
    "features": TableReader(
        features.read,
        "table of features",
        "A row of numbers for each object.",
        weigh=of_layout(features.weigh),
        content=features.content,
        kind="features",
    ),
    "characters": TableReader(
        characters.read,
        "table of characters",
        "A row of discrete states for each object: digits, letters or words.",
        weigh=of_layout(characters.weigh),
        content=characters.content,
        kind="characters",
    ),
    "collation": Reader(
        collation.read,
        "collation",
        "A column for each witness of a text and a row for each place, or the other way round.",
        weigh=collation_evidence.weigh,
        gives=Collection,
        family="table",
        kind="documents",
    ),
}
