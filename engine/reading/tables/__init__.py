"""Tables with a row for each object."""

from engine.collection import Collection
from engine.reading import records
from engine.reading.characters import read_character_table
from engine.reading.reader import FAIR, WEAK, Reader, if_so

READERS = {
    "texts": Reader(
        records.read_text_table,
        "table of texts",
        "A row for each document, with its text in one column.",
        weigh=if_so(records.is_text_table, FAIR),
        gives=Collection,
        family="table",
    ),
    "features": Reader(
        records.read_feature_table,
        "table of features",
        "A row of numbers for each object.",
        weigh=if_so(lambda source: bool(source.head), WEAK),
        gives=Collection,
        family="table",
    ),
    "characters": Reader(
        read_character_table,
        "table of characters",
        "A row of discrete states for each object: digits, letters or words.",
        weigh=if_so(lambda source: False, WEAK),
        gives=Collection,
        family="table",
    ),
}
