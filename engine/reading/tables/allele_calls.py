"""Reads the ways in which typing programs write an allele, or a failure to call one."""

import re
from functools import lru_cache

from engine.importing import lazy_pattern
from engine.reading.numbers import is_missing

#: chewBBACA's and Ridom's reasons for calling no allele, and other programs' words for it.
_NO_CALL = lazy_pattern(
    r"(?i)LNF|PLNF|PLOT[35]?|LOTSC|NIPH(EM)?|ALM|ASM|PAMA|\? ?\(.*\)|ND|NF|[NXSI]|new|novel"
    r"|missing|failed|not found|unknown"
)
#: INF-7 and *7 are the allele 7, newly seen.
_NUMBER = lazy_pattern(r"(?:INF-)?\*?\+?(?:0(?=[0-9]))*+([0-9]++)(?:[.,]0*)?")
#: Only near a known allele, or one of several: no sure call.
_UNSURE = lazy_pattern(r"~[0-9]+|[0-9]+[?*]+|[0-9]+( ?[,;/] ?[0-9]+)+|-[0-9]+(\.0*)?")
_HASH = lazy_pattern(r"(?:INF-)?((?=.*[0-9])[0-9a-fA-F]{8,128}|[0-9a-f]{8}(-[0-9a-f]{4,12}){4})")
#: As the program mlst writes them: aroE(4).
WITH_LOCUS = lazy_pattern(r"\w+\(([^()]*)\)")


def allele(cell: str) -> str | None:
    """Return the allele's name, "" if none was called, or None if the cell is not a call."""
    if inner := WITH_LOCUS.fullmatch(cell):
        cell = inner[1]
    if number := _NUMBER.fullmatch(cell):
        return "" if number[1] == "0" else number[1]
    if is_missing(cell) or _NO_CALL.fullmatch(cell) or _UNSURE.fullmatch(cell):
        return ""
    return found[1].lower() if (found := _HASH.fullmatch(cell)) else None


@lru_cache(2**14)
def is_call(cell: str) -> bool:
    return len(cell) < 140 and allele(cell) is not None


def is_telltale(cell: str) -> bool:
    """Return whether the cell is found only in allele tables: a caller's code, or a hash."""
    if cell.isdigit() or not is_call(cell):
        return False
    is_code = re.fullmatch(r"INF-.*|LNF|PLOT[35]|LOTSC|NIPH(EM)?|A[LS]M|PAMA|\? ?\(.*", cell)
    return bool(is_code or _HASH.fullmatch(cell) or WITH_LOCUS.fullmatch(cell))
