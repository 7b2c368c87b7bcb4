"""Recognises what people write around a table: totals and notes."""

from engine.importing import lazy_pattern

_TOTAL = lazy_pattern(
    r"(?i)((grand|overall|row|column|col|class|group|team)[ _.]?)?"
    r"(totals?|totale|totaal|totais|sums?|summe|somme|suma|soma|somma|gesamt(summe|ergebnis)?"
    r"|insgesamt|razem|итого|всего|合计|合計|总计|means?|averages?|avg|median|mittelwert|moyenne"
    r"|promedio|média|st\.? ?dev|std|standard deviation|subtotal)"
    r"( (général|general|geral|all))?( ?\(.*\))?[ :.]*"
)
_NOTE = lazy_pattern(
    r"(?i)[#*†‡©]|//|\[?\(?\d+[)\]] |\(\d+ rows?\)|"
    r"(notes?|footnotes?|n\.?b|sources?|quelle|fuente|fonte|legend|comments?|remarks?|"
    r"abbreviations|data|copyright|(last )?updated|generated|exported|created|printed|downloaded|"
    r"prepared|end of|page|total)\b(:|\.? \S)"
)


def is_total(name: str) -> bool:
    """Return whether a row or column of this name sums up the others."""
    return _TOTAL.fullmatch(name.strip()) is not None


def is_note(first_cell: str) -> bool:
    """Return whether a row starts as a remark does, and not as a name."""
    text = first_cell.strip()
    return _NOTE.match(text) is not None or text.endswith(":")
