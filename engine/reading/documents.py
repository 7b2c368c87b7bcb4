"""Extracts the text of a document."""

import codecs
import io
import re
import zipfile
from contextlib import suppress
from typing import Any

from engine import progress
from engine.errors import InputError
from engine.importing import lazy_pattern
from engine.memory import check_memory, in_units
from engine.reading.source import Source
from engine.reading.zips import check_office_size

MAX_DOCUMENT_BYTES = 2**28
#: The elements of a Word file or web page. They take far more time and memory than text does.
MAX_ELEMENTS = 10_000_000
_SMALL_PART = 2**22
#: A PDF's pages may unpack to this many times the size of its file.
_PDF_RATIO = 200
SUFFIXES = (".txt", ".text", ".md", ".markdown", ".rst", ".html", ".htm", ".xhtml", ".pdf", ".docx")

_GUTENBERG_START = lazy_pattern(r"(?im)^\*{3} ?START OF (THE|THIS) PROJECT GUTENBERG[^*]*+\*{3}")
_GUTENBERG_END = lazy_pattern(
    r"(?im)^(\*{3} ?END OF (THE|THIS) PROJECT GUTENBERG|End of (the )?Project Gutenberg)"
)
_DECLARED_ENCODING = lazy_pattern(
    rb"(?i)<(?:meta[^>]+charset|\?xml[^>]+encoding)\s*=[\s\"']*([\w-]+)"
)
#: This XPath skips a Word file's deleted and moved text, its prompts to fill in, and the copies of
#: text boxes for old versions of Word.
_SHOWN = (
    "[not(ancestor::w:del or ancestor::w:moveFrom or ancestor::*[local-name()='Fallback']"
    " or ancestor::w:sdt[w:sdtPr/w:showingPlcHdr])]"
)
#: The code with which libxml2 reports a lack of memory, and the least that it takes for an element.
_NO_MEMORY, _ELEMENT_BYTES = 2, 120
_WORD_SIGNS = {"tab": "\t", "ptab": "\t", "br": "\n", "cr": "\n", "noBreakHyphen": "-"}


def read_document(source: Source) -> str:
    if source.start.startswith((b"%PDF", b"PK\x03\x04")):
        content = io.BytesIO(source.content(MAX_DOCUMENT_BYTES))
        try:
            text = _pdf_text(content) if source.start.startswith(b"%PDF") else _word_text(content)
        except (InputError, MemoryError, progress.Cancelled):
            raise
        except Exception as fault:  # these libraries raise many kinds on a damaged file
            if type(fault).__name__ == "LimitReachedError":  # older versions of pypdf lack it
                raise InputError("A part of it unpacks to more than a PDF may hold.") from None
            if type(fault).__name__ == "XMLSyntaxError" and getattr(fault, "code", 0) == _NO_MEMORY:
                raise MemoryError from None
            raise InputError("It is damaged or locked.") from None
    else:
        text = _as_declared(source) or source.text(MAX_DOCUMENT_BYTES)
        if "htm" in source.suffix or re.match(r"(?i)\s*<(!doctype html|html)", text):
            text = _page_text(text)
    if start := _GUTENBERG_START.search(text):
        text = text[start.end() :]
    if end := _GUTENBERG_END.search(text):
        text = text[: end.start()]
    if not text.strip():
        raise InputError("It holds no text.")
    return text.strip().encode(errors="replace").decode()


def _as_declared(source: Source) -> str | None:
    """Decode a web page that is not UTF-8 in the encoding that it declares, or return None."""
    if "htm" in source.suffix and (declared := _DECLARED_ENCODING.search(source.start)):
        content = source.content(MAX_DOCUMENT_BYTES)
        # A page that was saved again as UTF-8 often keeps its old declaration.
        with suppress(UnicodeError):
            content.decode()
            return None
        with suppress(LookupError, UnicodeError):
            encoding = codecs.lookup(declared[1].decode()).name
            # Browsers take these names for their larger successors.
            larger = {"iso8859-1": "cp1252", "gb2312": "gb18030", "shift_jis": "cp932"}
            if not encoding.startswith(("utf", "ascii")):
                return content.decode(larger.get(encoding, encoding), "replace")
    return None


def _pdf_text(content: io.BytesIO) -> str:
    """Extract a PDF's text. A PDF that is only locked against changes opens with no password."""
    import logging

    from pypdf import PdfReader
    from pypdf.errors import FileNotDecryptedError

    logging.getLogger("pypdf").setLevel(logging.CRITICAL)
    try:
        pages, size, texts = PdfReader(content).pages, 0, list[str]()
        # Pages may share their content, so a small file can ask for endless work.
        most = min(MAX_DOCUMENT_BYTES, max(_SMALL_PART, _PDF_RATIO * len(content.getvalue())))
        for page in pages:
            if (size := size + _content_size(page)) > most:
                raise InputError(
                    f"Its pages unpack to more than {in_units(most)}, "
                    "the limit for a PDF of its size."
                )
        for page in pages:
            progress.report("Reading the file", len(texts) / len(pages))
            texts.append(page.extract_text())
        return "\n".join(texts)
    except FileNotDecryptedError:
        raise InputError("It needs a password.") from None


def _content_size(page: Any) -> int:
    streams = page["/Contents"] if "/Contents" in page else []  # noqa: SIM401 (`get` follows no link)
    parts = (one.get_object() for one in (streams if isinstance(streams, list) else [streams]))
    return sum(len(part.get_data()) for part in parts if hasattr(part, "get_data"))


def _word_text(content: io.BytesIO) -> str:
    """Extract a Word file's text with all changes accepted. A text box follows its paragraph."""
    import docx
    from docx.oxml.ns import qn

    check_office_size(content, MAX_DOCUMENT_BYTES)
    _check_elements(content)
    document = docx.Document(content).element
    paragraphs: dict[object, list[str]] = {one: [] for one in document.xpath(f"//w:p{_SHOWN}")}
    for piece in document.xpath(f"//w:p//w:r{_SHOWN}/*"):
        tag = piece.tag.rpartition("}")[2]
        text = (piece.text or "") if tag == "t" else _WORD_SIGNS.get(tag, "")
        paragraphs[next(piece.iterancestors(qn("w:p")))].append(text)
    return "\n".join(map("".join, paragraphs.values()))


def _check_elements(content: io.BytesIO) -> None:
    """Refuse a Word file with more elements than any book has, before they fill the memory."""
    count = 0
    with zipfile.ZipFile(content) as archive:
        for entry in archive.infolist():
            if entry.filename.endswith(".xml") and entry.file_size > _SMALL_PART:
                with archive.open(entry) as part:
                    while piece := part.read(2**20):
                        count += piece.count(b"<") - piece.count(b"</")
    if count > MAX_ELEMENTS:
        raise InputError(f"It has {count:,} XML elements; the limit is {MAX_ELEMENTS:,}.")
    check_memory(_ELEMENT_BYTES * count, f"Its {count:,} XML elements need")


def _page_text(markup: str) -> str:
    from engine.reading.web_pages import VisibleText

    if (count := markup.count("<") - markup.count("</")) > MAX_ELEMENTS:
        raise InputError(f"It has {count:,} HTML elements; the limit is {MAX_ELEMENTS:,}.")
    return VisibleText.of(markup)
