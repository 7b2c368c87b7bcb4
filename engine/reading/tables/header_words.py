"""Recognises what a column's header says about the column."""

from engine.importing import lazy_pattern

_IDENTIFIER = lazy_pattern(
    r"(?i:#?([fiu]?id|ids|uuid|identifier|accession|unnamed: 0|fips|(zip|post|postal)[ _]?code)"
    r"|.*[ _.-]id|id[ _.-].*)|.*[a-z]I[Dd]"
)
_NAME = lazy_pattern(
    r"(?i)#? ?(name|sample|isolate|strain|uberstrain|taxon|taxa|tax|otu|file|genome|assembly"
    r"|specimen|individual|object|row|index|key|subject|patient|participant|respondent|case|record"
    r"|barcode|run|no|nr|number|serial|nom|nombre|nome|naam|probe|muestra|souche)s?\.?"
    r"([ _.-]?(id|name|no|nr|num|number|code|#)s?\.?)?|#"
    r"|\w+[ _](no|nr|#|code)\.?|(student|customer|lab|order|catalog\w*)[ _]?(number|num)"
)
_SUBJECT = lazy_pattern(
    r"(?i)#?(sample|isolate|strain|specimen|individual|subject|patient|participant|respondent)"
)
_COUNTER = lazy_pattern(
    r"(?i)|#|x|\.\.\.1|unnamed: ?0(\.\d+)?|index|level_0|row([ _.]?(n\w*|id))?|n[°º]"
    r"|((s|sl|sr|serial)[ _.]*)?(no|nr|num|number)\.?"
)
_MEASURE = lazy_pattern(
    r"(?i)(.*[ _.])?(age|area|amount|cost|count|depth|distance|elevation|altitude|height|income"
    r"|length|mass|pop(ulation)?|price|reads|salary|score|size|total|value|volume|weight|width)"
    r"s?([ _.(].*)?"
)
_OUTCOME = lazy_pattern(r"(?i)outcome|diagnosis|type|y|response|result|status|survived")
_CLASS = lazy_pattern(r"(?i)class|label|target|category|group|cluster|species")
_TYPE = lazy_pattern(
    r"(?i)#?((cg|wg|r)?st([ _]?id)?|.*[ _]st|sequence[ _]?type|clonal[ _]?complex|cc|hc\d+\b.*"
    r"|(complex|cluster)[ _]?type|lineage|sublineage|scheme)( ?\(.*\))?"
)
_TEXT = lazy_pattern(r"(?i)(full[ _]?)?(text|content|body|abstract|document)s?")
_VARIABLE = lazy_pattern(
    r"(?i)#? ?(otu|asv|feature|gene|locus|probe|variable|transcript|column|field|attribute)s?"
    r"([ _.-]?(id|name))?|id_ref"
)


def is_identifier(header: str) -> bool:
    """Return whether the header names an ID, which is never a measurement even if it repeats."""
    return _IDENTIFIER.fullmatch(header) is not None


def names_objects(header: str) -> bool:
    return is_identifier(header) or _NAME.fullmatch(header) is not None


def names_subjects(header: str) -> bool:
    """Return whether the header names samples or people, whose numbers are labels."""
    return _SUBJECT.fullmatch(header) is not None


def names_row_numbers(header: str) -> bool:
    """Return whether this is how pandas, R or people head a column of row numbers."""
    return _COUNTER.fullmatch(header) is not None


def names_measure(header: str) -> bool:
    return _MEASURE.fullmatch(header) is not None and not is_identifier(header)


def names_outcome(header: str) -> bool:
    return _OUTCOME.fullmatch(header) is not None


def names_classes(header: str) -> bool:
    return _CLASS.fullmatch(header) is not None


def names_sequence_types(header: str) -> bool:
    """Return whether the header names a type that typing programs derive from the alleles."""
    return _TYPE.fullmatch(header) is not None


def names_labels(header: str) -> bool:
    """Return whether the header names labels, whose numbers have no order."""
    return is_identifier(header) or names_sequence_types(header)


def names_texts(header: str) -> bool:
    return _TEXT.fullmatch(header) is not None


def names_variables(header: str) -> bool:
    """Return whether the header names variables.

    In a table's corner, that suggests that the objects are its columns.
    """
    return _VARIABLE.fullmatch(header) is not None
