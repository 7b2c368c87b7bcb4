"""Interprets the symbols in a NEXUS matrix, according to its FORMAT command."""

import re
from collections.abc import Sequence

import numpy as np

from engine.errors import InputError
from engine.importing import lazy_pattern
from engine.reading.nexus.commands import Settings
from engine.reading.nexus.exclusions import members

#: Each DATATYPE that is read, as one of: dna, protein, standard, continuous.
_DATATYPES = {
    **dict.fromkeys(("dna", "rna", "nucleotide", "nucleotides"), "dna"),
    **dict.fromkeys(("protein", "aminoacid"), "protein"),
    **dict.fromkeys(("standard", "restriction", "binary", "integer", "integerdata"), "standard"),
    "continuous": "continuous",
}
#: The letters that stand for several bases or amino acids, and so for no one state.
AMBIGUOUS = {"dna": "RYMKSWHBVDNX", "protein": "BZJX"}
_SPECIAL = {"matchchar": ".", "gap": "-", "missing": "?"}
_EQUATION = lazy_pattern(r"([^\s=])\s*=\s*([{(][^})]{0,500}+[})]|[^\s=])")


def datatype_of(settings: Settings) -> str:
    """Return the data type as in `_DATATYPES`, or "mixed", or "" if the file does not say."""
    declared = settings.get("datatype", "").lower()
    if declared.startswith("mixed"):
        return "mixed"
    if declared and declared not in _DATATYPES:
        known = "DNA, RNA, NUCLEOTIDE, PROTEIN, STANDARD, RESTRICTION, CONTINUOUS or MIXED"
        raise settings.refusal("datatype", f"It can be {known}.")
    return _DATATYPES.get(declared, "")


def mixed_types(settings: Settings, width: int, line: int) -> list[str]:
    """Return each character's type, from MrBayes's `mixed(dna:1-100,standard:101-120)`."""
    types = np.full(width, "", "U10")
    for name, ranges in re.findall(
        r"(?<![a-z])([a-z]++)\s*+:([^a-z)]*)", settings["datatype"].lower()
    ):
        if _DATATYPES.get(name, "continuous") == "continuous":
            raise settings.refusal("datatype", f"A part cannot be {name.upper()}.")
        types[members(ranges, width, line)] = _DATATYPES[name]
    if not all(types):
        raise settings.refusal("datatype", f"Character {types.argmin() + 1} has no type.")
    return list(map(str, types))


def plain_rows(
    rows: Sequence[Sequence[str]], settings: Settings, datatype: str
) -> list[Sequence[str]]:
    """Rewrite the rows with equates applied, and `?`, `-` and `.` for missing, gap and match."""
    keeps_case = settings.is_on("respectcase") and datatype in ("standard", "")
    meanings = {
        sign: meaning if len(meaning) == 1 else "?"
        for sign, meaning in _EQUATION.findall(settings.get("equate", ""))
        # Files often spell out the usual codes, which say more than "unknown".
        if len(meaning) == 1 or sign.upper() not in AMBIGUOUS.get(datatype, "")
    }
    declared = {settings[key]: sign for key, sign in _SPECIAL.items() if settings.get(key)}
    meanings = {sign: declared.get(meaning, meaning) for sign, meaning in meanings.items()}
    meanings |= declared
    if rows and isinstance(rows[0], str):
        if wide := next((key for key in _SPECIAL if len(settings.get(key, "")) > 1), None):
            raise settings.refusal(wide, "It must be one sign.")
        fold = str if keeps_case else _upper
        table = {ord(fold(sign)): fold(meaning) for sign, meaning in meanings.items()}
        plain: list[Sequence[str]] = [fold(str(row)).translate(table) for row in rows]
    else:
        words = {sign.lower(): meaning for sign, meaning in meanings.items()}
        plain = [[words.get(cell.lower(), cell) for cell in row] for row in rows]
        plain = plain if keeps_case else [[cell.lower() for cell in row] for row in plain]
    if settings.get("matchchar") and "." in plain[0]:
        raise InputError("The first row has the MATCHCHAR, which means: as in the first row.")
    return plain


def _upper(text: str) -> str:
    """Convert to upper case without changing the length, which `str.upper` may do."""
    return text.encode(errors="replace").upper().decode()
