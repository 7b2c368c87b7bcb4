"""The text of a document."""

import io
import logging
import re
import zipfile
from html.parser import HTMLParser

from engine.errors import InputError
from engine.reading.source import Source

MAX_DOCUMENT_BYTES = 2**28
SUFFIXES = (".txt", ".text", ".md", ".markdown", ".rst", ".html", ".htm", ".xhtml", ".pdf", ".docx")

_GUTENBERG_START = re.compile(r"(?im)^\*{3} ?START OF (THE|THIS) PROJECT GUTENBERG[^*]*\*{3}")
_GUTENBERG_END = re.compile(
    r"(?im)^(\*{3} ?END OF (THE|THIS) PROJECT GUTENBERG|End of (the )?Project Gutenberg)"
)


def read_document(source: Source) -> str:
    if source.start.startswith((b"%PDF", b"PK\x03\x04")):
        content = io.BytesIO(source.content(MAX_DOCUMENT_BYTES))
        try:
            text = _pdf_text(content) if source.start.startswith(b"%PDF") else _word_text(content)
        except InputError:
            raise
        except Exception:  # these libraries raise many kinds on a damaged file
            raise InputError("It is damaged or locked.") from None
    else:
        text = source.text(MAX_DOCUMENT_BYTES)
        if "htm" in source.suffix or re.match(r"(?i)\s*<(!doctype html|html)", text):
            text = _VisibleText.of(text)
    if start := _GUTENBERG_START.search(text):
        text = text[start.end() :]
    if end := _GUTENBERG_END.search(text):
        text = text[: end.start()]
    if not text.strip():
        raise InputError("It holds no text.")
    return text.strip().encode(errors="replace").decode()


def _pdf_text(content: io.BytesIO) -> str:
    from pypdf import PdfReader

    logging.getLogger("pypdf").setLevel(logging.CRITICAL)
    return "\n".join(page.extract_text() for page in PdfReader(content).pages)


def check_office_size(content: io.BytesIO, limit: int) -> None:
    """Word and Excel files are zip archives, and can unpack to far more than they seem."""
    with zipfile.ZipFile(content) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > limit:
            raise InputError(f"It unpacks to more than the limit of {limit >> 20:,} MB.")
    content.seek(0)


def _word_text(content: io.BytesIO) -> str:
    import docx

    check_office_size(content, MAX_DOCUMENT_BYTES)
    paragraphs = docx.Document(content).element.xpath("//w:p")
    return "\n".join(paragraph.text for paragraph in paragraphs)


class _VisibleText(HTMLParser):
    _UNSEEN = ("script", "style", "template")
    _INLINE = ("a", "b", "i", "em", "strong", "span", "u", "sub", "sup", "code", "small")

    def __init__(self) -> None:
        super().__init__()
        self._pieces: list[str] = []
        self._is_hidden = False

    @classmethod
    def of(cls, markup: str) -> str:
        parser = cls()
        try:
            parser.feed(markup)
            parser.close()
        except AssertionError:  # how the standard parser rejects a broken declaration
            raise InputError("Its HTML is damaged.") from None
        return re.sub(r"\s*\n\s*", "\n", "".join(parser._pieces))

    def handle_starttag(self, tag: str, attrs: object) -> None:
        self.handle_endtag(tag)
        self._is_hidden |= tag in self._UNSEEN

    def handle_endtag(self, tag: str) -> None:
        self._is_hidden &= tag not in self._UNSEEN
        self._pieces.append("" if tag in self._INLINE else "\n")

    def handle_data(self, data: str) -> None:
        self._pieces.append("" if self._is_hidden else data)
