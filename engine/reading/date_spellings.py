"""Finds the dates that one cell could stand for. `dates.py` chooses for the whole column."""

import datetime
import re
import unicodedata
from typing import Literal, NamedTuple

from engine.importing import lazy_pattern

Order = Literal["day first", "month first", "year first"]
ORDERS: tuple[Order, ...] = ("day first", "month first", "year first")

#: English, German, French, Spanish, Italian, Portuguese, Dutch, Nordic, Polish and Russian.
_MONTH_NAMES = (
    "january januar janner janvier enero gennaio janeiro januari styczen stycznia январь января",
    "february februar fevrier febrero febbraio fevereiro februari luty lutego февраль февраля",
    "march marz maerz mrz mars marzo marco maart mrt marts marzec marca март марта",
    "april avril abril aprile kwiecien kwietnia апрель апреля",
    "may mai mayo maggio maio mei maj maja маи мая",
    "june juni juin junio giugno junho czerwiec czerwca июнь июня",
    "july juli juillet julio luglio julho lipiec lipca июль июля",
    "august aout agosto augustus augusti sierpien sierpnia август августа",
    "september septembre septiembre settembre setembro wrzesien wrzesnia сентябрь сентября",
    "october oktober octobre octubre ottobre outubro pazdziernik pazdziernika октябрь октября",
    "november novembre noviembre novembro listopad listopada ноябрь ноября",
    "december dezember decembre diciembre dicembre dezembro desember grudzien grudnia декабрь "
    "декабря",
)
_MONTHS = {
    name[:length]: month
    for month, names in enumerate(_MONTH_NAMES, start=1)
    for name in names.split()
    for length in (3, 4, 5, None)
    if name[:length] != "jui"  # juin or juillet
}
_WEEKDAY = lazy_pattern(
    r"((mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?|mo|di|mi|do|fr|sa|so|mittwoch"
    r"|[a-z]{3,7}(tag|dag)|(lun|mar|mer(c[ro]l?e)?|jeu|ven(dre|er)?|sam|same|marte|lune|giove)(di)?"
    r"|dim(anche)?|lunes|martes|miercoles|jueves|viernes|sab(ad|at)o|domingo|domenica|\w+-feira)"
    r"[.,]* +"
)
_TIME = lazy_pattern(
    r"(t|[ _:]|,? +((at|um|a|alle|om|-) )?)"
    r"(\d\d?[:h]\d\d(:\d\d([.,]\d+)?)?( ?[ap]\.?m\.?)?|\d\d? ?[ap]m|(?<=t)\d{6})"
    r" ?(z|uhr|utc|gmt|[a-z]{1,3}t)? ?([+-]\d\d?(:?\d\d)?)?( \(.*\))?(?= \d{4}$|$)"
)
_FILLER = lazy_pattern(r"(?<=\d)(st|nd|rd|th|er|o|°)\b|\b(of|the|del?|den|le)\b| ?[гr]\.?$|[日일]$")
_PART = r"(\d{1,4}|xx|\?\?)"
_IN_FIGURES = lazy_pattern(rf"{_PART}([-/._ ]) ?{_PART}(?:\2 ?{_PART}\.?)?", re.A)
_PIECES = lazy_pattern(r"[0-9]+|[^\W\d_]+|[^-/.,_' ]")
_EXCEL_EPOCH, _UNIX_EPOCH = datetime.date(1899, 12, 30), datetime.date(1970, 1, 1)
#: Two digits stand for the latest such year that is not further ahead than this.
_YEARS_AHEAD = 5


class Date(NamedTuple):
    year: int
    month: int | None = None
    day: int | None = None

    def __str__(self) -> str:
        if not self.month:
            return str(self.year)
        return f"{self.year}-{self.month:02}-{f'{self.day:02}' if self.day else 'XX'}"


class Spelling(NamedTuple):
    #: The date that the cell means in each order in which it is a valid date.
    dates: dict[Order, Date]
    #: Whether it could hardly be anything else, such as a version, a ratio or a gene.
    is_plain: bool = False
    lacks_century: bool = False


NO_DATE = Spelling({})


def certain(date: Date | None, is_plain: bool = False, lacks_century: bool = False) -> Spelling:
    """Return a spelling that means the same date in every order."""
    return Spelling(dict.fromkeys(ORDERS, date), is_plain, lacks_century) if date else NO_DATE


def month_named(text: str) -> int | None:
    return _MONTHS.get(folded(text).rstrip("."))


def folded(text: str) -> str:
    """Return the text in lower case, without accents, and with single spaces."""
    if not text.isascii():
        letters = unicodedata.normalize("NFKD", re.sub("[‐-―−]", "-", text).replace("’", "'"))
        text = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return " ".join(text.lower().split())


def date_of(year: str, month: str = "", day: str = "") -> Date | None:
    """Return the date, or None if it is invalid.

    A month or day that is 0 or no number is unknown.
    """
    if not year.isdecimal() or len(year) not in (2, 4) or max(len(month), len(day)) > 2:
        return None
    latest = datetime.date.today().year + _YEARS_AHEAD
    full = int(year) if len(year) == 4 else latest - (latest - int(year)) % 100
    known = [int(part) if part.isdecimal() else 0 for part in (month, day)]
    try:
        datetime.date(full, known[0] or 1, known[1] or 1)
    except ValueError:
        return None
    if not 1000 <= full < 2200 or (known[1] and not known[0]):
        return None
    return Date(full, known[0] or None, known[1] or None)


def spelled(cell: str) -> Spelling:
    """Read a date that is written in figures with separators, or with the name of its month."""
    if not 5 < len(cell) < 80:
        return NO_DATE
    text = _TIME.sub("", folded(re.sub(" ?[年月년월] ?", "-", cell).rstrip("日일-")))
    # 'mar' may be Tuesday or March, so a weekday is dropped only if need be.
    if not (found := _without_time(text)).dates and (weekday := _WEEKDAY.match(text)):
        return _without_time(text[weekday.end() :])
    return found


def _without_time(text: str) -> Spelling:
    text = _FILLER.sub("", text).strip(" '")
    if match := _IN_FIGURES.fullmatch(text):
        return _in_figures(*match.groups())
    if re.fullmatch(r"\d{8}", text):
        return certain(date_of(text[:4], text[4:6], text[6:]))
    pieces = _PIECES.findall(text)
    numbers = [piece for piece in pieces if piece.isdecimal()]
    words = [piece for piece in pieces if not piece.isdecimal()]
    if len(words) != 1 or words[0] not in _MONTHS or len(numbers) not in (1, 2):
        return NO_DATE
    month, is_short = str(_MONTHS[words[0]]), all(len(number) < 4 for number in numbers)
    if len(numbers) == 1:
        # SEPT12 is a gene, and 12-Sep has no year.
        if is_short and (text.isalnum() or pieces[0] != words[0]):
            return NO_DATE
        return certain(date_of(numbers[0], month), not (is_short or text.isalnum()), is_short)
    day, year = numbers[::-1] if len(numbers[0]) == 4 else numbers
    return certain(date_of(year, month, day), True, is_short)


def _in_figures(first: str, mark: str, second: str, third: str | None) -> Spelling:
    if third is None:
        year, month = (first, second) if len(first) == 4 else (second, first)
        if len(year) != 4 or (mark == "." and year is first):  # 2021.11 is a decimal year
            return NO_DATE
        date = date_of(year, month)
        return certain(date, mark in "-/" and len(month) == 2 and "19" <= year < "21")
    if len(first) == 4:
        return certain(date_of(first, second, third), mark != " ")
    is_short, is_padded = len(third) < 4, len(first) == len(second) == 2
    dates = {
        ORDERS[0]: date_of(third, second, first),
        ORDERS[1]: date_of(third, first, second),
        ORDERS[2]: date_of(first, second, third) if is_short else None,
    }
    valid = {order: date for order, date in dates.items() if date and (date.day or not is_short)}
    is_plain = mark == "/" or (mark in "-." and (is_padded or not is_short))
    return Spelling(valid, is_plain and bool(valid), is_short)


def from_excel(days: float) -> Date | None:
    """Read Excel's count of days, from 1941 to 2064. Other numbers are likelier something else."""
    return _after(_EXCEL_EPOCH, days) if 15_000 <= days < 60_000 else None


def from_unix(time: float) -> Date | None:
    """Read a Unix time from 1985 to 2049, in seconds, or in milli-, micro- or nanoseconds."""
    for per_second in (1, 1e3, 1e6, 1e9):
        if 4.8e8 <= time / per_second < 2.5e9:
            return _after(_UNIX_EPOCH, time / per_second / 86_400)
    return None


def _after(epoch: datetime.date, days: float) -> Date:
    date = epoch + datetime.timedelta(int(days))
    return Date(date.year, date.month, date.day)
