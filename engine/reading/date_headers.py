"""Finds what a header says about dates, and the columns that hold a year, a month and a day."""

import re
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from engine.importing import lazy_pattern
from engine.reading.date_spellings import Order, folded, month_named
from engine.reading.numbers import is_missing

#: A header promises a date, names a year, hints at a time, denies that it is a date, or is silent.
Promise = Literal["date", "year", "hint", "denial", ""]

_WORD = lazy_pattern(r"[A-Z]?[a-z]+(?![^\W\d_A-Z])|[^\W\d_]+")
_YEAR = lazy_pattern(r"\w*(year|jahr|jaar)|yr|yyyy|annee|ano|anno|rok|год|年")
_MONTH = lazy_pattern(r"\w*(month|monat)|mon?|mm|mois|mes|mese|maand|месяц|月")
_DAY = lazy_pattern(r"\w*(day)|dd|tag|jour|dia|giorno|dag|день|日")
_PROMISES: dict[Promise, re.Pattern[str]] = {
    "denial": lazy_pattern(r"\b(version|ratio|code|per|since|count|genes?|score|ec)\b"),
    "date": lazy_pattern(
        r"(?<!up)(?<!candi)(?<!vali)(?<!man)dates?\b|dat(um|o)\b|\bdate(time|of)|timestamp|日期|日付"
        r"|\b(fecha|dob|дата|yyyymmdd)\b|^(last )?(collected|sampled|isolated|received|created"
        r"|updated|modified|submitted|released|published|born|onset|when)( at| on)?$"
    ),
    "year": lazy_pattern(rf"\b({_YEAR.pattern})\b"),
    "hint": lazy_pattern(
        r"\b(time|day|month|data|dt|ts|epoch|unix|collected|collection|sampled)\b"
    ),
}
_UNKNOWN = lazy_pattern(
    r"(?i)unk(nown)?|missing.*|not [a-z ]+|n\.?d\.?|undated|restricted.*|[x?-]+|\d{2,3}x[x-]*"
)


class Parts(NamedTuple):
    """Holds the indices of the columns that make up one date."""

    year: int | None
    month: int
    day: int | None


def _words(header: str) -> list[str]:
    return [folded(word) for word in _WORD.findall(header)]


def promise_of(header: str) -> Promise:
    words = " ".join(_words(header))
    return next((promise for promise, sign in _PROMISES.items() if sign.search(words)), "")


def order_named(header: str) -> Order | None:
    """Return the order that a header spells out, as in 'Date (mm/dd/yyyy)', or None."""
    letters = re.sub(r"[\W_]", "", header.lower())
    signs: dict[Order, str] = {
        "year first": "yymmdd",
        "day first": "ddmmyy|ttmmjj|jjmmaa|ddmmaa|dmy",
        "month first": "mmddyy|mdy",
    }
    return next((order for order, sign in signs.items() if re.search(sign, letters)), None)


def known(column: Sequence[str]) -> list[str]:
    """Return the distinct cells that are neither missing nor a word for 'unknown'."""
    cells = (cell for cell in dict.fromkeys(column) if not is_missing(cell))
    return [cell for cell in cells if not _UNKNOWN.fullmatch(cell.strip())]


def part_number(cell: str) -> int | None:
    """Read a year, month or day as a number. pandas writes 11.0 in a column with gaps."""
    match = re.fullmatch(r"(\d{1,4})([.,]0+)?", cell.strip())
    return int(match[1]) if match else month_named(cell)


def split_dates(header: Sequence[str], columns: Sequence[Sequence[str]]) -> Iterator[Parts]:
    """Find dates split over columns, whose headers differ only in the word year, month or day."""

    def named(word: re.Pattern[str], highest: int) -> dict[tuple[str, ...], int]:
        found: dict[tuple[str, ...], int] = {}
        for at, words in enumerate(headers):
            stem = [one for one in words if not word.fullmatch(one)]
            if len(stem) == len(words) - 1:
                numbers = [part_number(cell) for cell in known(columns[at])]
                fitting = sum(number is not None and number <= highest for number in numbers)
                if fitting >= 0.9 * len(numbers):
                    prefix = word.fullmatch(next(one for one in words if one not in stem))
                    glued = prefix[0][: prefix.start(1)] if prefix and prefix[1] else ""
                    found.setdefault((*stem, glued, *re.findall(r"\d+", header[at])), at)
        return found

    headers = [_words(name) for name in header]
    if months := named(_MONTH, 12):
        years, days = named(_YEAR, 2200), named(_DAY, 31)
        for stem, month in months.items():
            year, day = years.get(stem), days.get(stem)
            if year is None and stem == ("",) and len(years) == 1:
                (year,) = years.values()
            # Without a day, small years and months are an age.
            if year is not None and day is None and not _has_centuries(columns[year]):
                continue
            if year is not None or day is not None or headers[month] == ["month"]:
                yield Parts(year, month, day)


def _has_centuries(years: Sequence[str]) -> bool:
    return any((part_number(cell) or 0) >= 1000 for cell in known(years))


def name_of_whole(year_header: str) -> str:
    """Name the combined date after its year column: 'Collection Year' gives 'Collection Date'."""
    name, found = re.subn(
        "(?i)year", lambda word: "date" if word[0].islower() else "Date", year_header, count=1
    )
    return name if found else "date"
