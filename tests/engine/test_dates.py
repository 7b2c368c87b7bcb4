import datetime
import math
import random
import time

import pytest

from engine.errors import Doubt
from engine.reading.dates import as_year, date_columns, with_clean_dates

FORMS = (
    "%Y-%m-%d|%Y/%m/%d|%Y.%m.%d|%d/%m/%Y|%m/%d/%Y|%d.%m.%Y|%d-%m-%Y|%m-%d-%Y|%d. %m. %Y|%d/%m/%y"
    "|%m/%d/%y|%d.%m.%y|%d-%b-%Y|%d-%b-%y|%d%b%Y|%b %d, %Y|%A, %d %B %Y|%a %b %d %H:%M:%S %Y"
    "|%Y-%b-%d|%Y-%m-%dT%H:%M:%SZ|%Y-%m-%d %H:%M:%S.%f+01:00|%m/%d/%Y %I:%M %p|%d%b%Y:%H:%M:%S"
    "|%a, %d %b %Y %H:%M:%S GMT|%d.%m.%Y, %H:%M|%B %d, %Y at %I:%M %p"
)
ONE_DAY = (
    "Nov 21st, 2021|21st of November 2021|21. November 2021|dimanche 21 novembre 2021|21 nov. 2021"
    "|21 de noviembre de 2021|So., 21.11.2021|21 listopada 2021 r.|21 ноября 2021 г.|2021年11月21日"
    "|44521|44521.75|20211121|20211121.0|21112021|1637496000|1637496000000|20211121T101500"
)


def cleaned(columns):
    notices = []
    table = {name: tuple(cells) for name, cells in columns.items()}
    clean = with_clean_dates(table, notices.append)
    assert with_clean_dates(clean, lambda _: None) == clean
    return {name: list(cells) for name, cells in clean.items()}, notices


def moments(seed, count):
    start, rng = datetime.datetime(1995, 1, 1), random.Random(seed)
    return [start + datetime.timedelta(seconds=rng.randrange(9 * 10**8)) for _ in range(count)]


@pytest.mark.parametrize(
    "form",
    FORMS.split("|"),
)
def test_any_spelling_comes_back_or_is_doubted(form):
    for seed, count in enumerate([1, 2, 3, 3, 5, 60]):
        dates = moments(seed, count)
        cells = [date.strftime(form) for date in dates]
        clean, notices = cleaned({"x": cells})
        assert date_columns(["x"], [cells]) == {0}
        is_right = clean["x"] == [date.date().isoformat() for date in dates]
        assert is_right or isinstance(notices[0], Doubt)
    assert is_right and not notices


@pytest.mark.parametrize(
    "cell",
    ONE_DAY.split("|"),
)
def test_one_day(cell):
    assert cleaned({"collectionDate": [cell, "NA"]})[0] == {"collectionDate": ["2021-11-21", "NA"]}


def test_partial_dates_and_those_that_stay():
    stay = ["2021", "2021-11", "2021-XX-XX", "2021-11-XX", "2021.89", "", "missing", "20XX-XX-XX"]
    partial = ["Nov-2021", "11/2021", "2021/11", "Nov-21", "XX/11/2021", "2021-11-00"]
    clean, notices = cleaned({"date": [*stay, *partial, "März 2020", "31/02/2021", "spring"]})
    assert clean["date"] == [*stay, *["2021-11-XX"] * 6, "2020-03-XX", "31/02/2021", "spring"]
    assert len(notices) == 1 and "'31/02/2021', 'spring'" in notices[0]


def test_an_order_that_cannot_be_told():
    cells = ["01/01/2021", "03/04/2021"]
    clean, (doubt,) = cleaned({"seen": cells})
    assert clean["seen"][1] == "2021-04-03" and doubt.offer is None
    assert all(part in doubt for part in ("'seen'", "'03/04/2021'", "month first", "2021-03-04"))
    assert cleaned({"seen": cells, "sent": ["12/25/2021", ""]})[0]["seen"][1] == "2021-03-04"
    name = "Date (mm/dd/yyyy)"
    assert cleaned({name: cells}) == ({name: ["2021-01-01", "2021-03-04"]}, [])


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("x", "1.2.10 1.2.11 2.10.12"),
        ("version", "10.11.12 10.11.13"),
        ("x", "1/2 3/4 10/12"),
        ("x", "0/0/1 0/1/1 1/1/1"),
        ("x", "MARCH1 SEPT12 DEC1 OCT4"),
        ("x", "Mar-01 Sep-02 1-Mar"),
        ("x", "12-34-56 10-11-12 99-99-01"),
        ("x", "1001-01 1002-02"),
        ("x", "44521 44522"),
        ("x", "2019 2020"),
        ("days", "1 20 2000"),
        ("day", "1 2 3"),
        ("years of school", "9 12 16"),
        ("update_count", "44521 44000"),
        ("candidate", "44521 44000"),
        ("cost per year", "1990 2010"),
        ("time", "44521 2000 17"),
    ],
)
def test_what_is_no_date(header, cells):
    assert date_columns([header], [cells.split()]) == set()
    assert cleaned({header: cells.split()}) == ({header: cells.split()}, [])


def test_years_months_and_days():
    table = {
        "Collection Year": ["2021", "2021.0", "2005", ""],
        "Collection Month": ["11", "Nov", "", ""],
        "Collection Day": ["21", "", "", ""],
        "age_year": ["3", "40", "5", "6"],
        "age_month": ["3", "4", "5", "6"],
        "num_date": ["2007.57", "2008.1", "2009", "2010.5"],
    }
    assert date_columns(list(table), list(table.values())) == {0, 1, 2, 5}
    whole = {"Collection Date": ["2021-11-21", "2021-11-XX", "2005", ""]}
    assert cleaned(table) == (table | whole, [])


def test_as_year():
    assert as_year("2021-01-01") == 2021 < as_year("2021-06-XX") < as_year("2021") < 2021.6
    assert as_year("2021.25") == 2021.25
    assert math.isnan(as_year("2021-02-30")) and math.isnan(as_year("soon"))


def test_no_cell_raises():
    rng = random.Random(0)
    pieces = ["2021", "11", "0", "1e99", "9" * 400, "٣", "²", "Nov", "XX", "T", ":", *"-/. ,"]
    for _ in range(1500):
        cells = ["".join(rng.choices(pieces, k=rng.randint(1, 6))) for _ in range(2)]
        clean = with_clean_dates({name: tuple(cells) for name in ("date", "year", "month")}, str)
        assert len(clean["date"]) == 2


def test_thousands_of_loci_are_passed_over_quickly():
    column = [f"INF-{number}" for number in range(100, 110)] + [str(n) for n in range(190)]
    start = time.process_time()
    assert not date_columns([f"locus{at}" for at in range(3000)], [column] * 3000)
    assert time.process_time() - start < 2
