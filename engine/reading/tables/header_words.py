"""What a column's header says of it."""

import re

_IDENTIFIER = re.compile(
    r"(?i:#?(id|ids|uid|uuid|identifier|accession|unnamed: 0)|.*[ _.-]id|id[ _.-].*)|.*[a-z]I[Dd]"
)
_NAME = re.compile(
    r"(?i)#? ?(name|sample|isolate|strain|uberstrain|taxon|taxa|tax|otu|file|genome|assembly"
    r"|specimen|individual|object|row|index|key|subject|patient|participant|respondent|case|record"
    r"|barcode|run|no|nr|number|serial|nom|nombre|nome|naam|probe|muestra|souche)s?\.?"
    r"([ _.-]?(id|name|no|nr|num|number|code|#)s?\.?)?|#"
)
_CLASS = re.compile(r"(?i)class|label|target|category|group|cluster|species")
_TYPE = re.compile(
    r"(?i)#?((cg|wg|r)?st([ _]?id)?|.*[ _]st|sequence[ _]?type|clonal[ _]?complex|cc|hc\d+\b.*"
    r"|(complex|cluster)[ _]?type|lineage|sublineage|scheme)( ?\(.*\))?"
)
_TEXT = re.compile(r"(?i)(full[ _]?)?(text|content|body|abstract|document)s?")
_VARIABLE = re.compile(
    r"(?i)#? ?(otu|asv|feature|gene|locus|probe|variable|transcript)s?([ _.-]?(id|name))?|id_ref"
)


def is_identifier(header: str) -> bool:
    """Such a column is never a measurement, even where its numbers repeat."""
    return _IDENTIFIER.fullmatch(header) is not None


def names_objects(header: str) -> bool:
    return is_identifier(header) or _NAME.fullmatch(header) is not None


def names_classes(header: str) -> bool:
    return _CLASS.fullmatch(header) is not None


def names_sequence_types(header: str) -> bool:
    """What typing programs write beside the alleles, and work out from them."""
    return _TYPE.fullmatch(header) is not None


def names_texts(header: str) -> bool:
    return _TEXT.fullmatch(header) is not None


def names_variables(header: str) -> bool:
    """In a table's corner, this suggests that the objects are its columns."""
    return _VARIABLE.fullmatch(header) is not None
