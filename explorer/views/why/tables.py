"""The columns of numbers, or the sites, that set some objects apart."""

from collections.abc import Iterator, Sequence

from engine.arrays import Ints
from engine.collection import Collection
from engine.explaining import columns, sites
from explorer.safe_html import Safe, tag
from explorer.views.excerpts import percent
from explorer.wording import number

_COLUMNS, _SITES, _GAPS = 12, 50, 3


def column_table(table: columns.Table, members: Ints, title: str) -> Iterator[Safe]:
    found, is_pair = columns.telling_columns(table, members, _COLUMNS), len(members) == 2
    if found:
        yield tag("h3", title)
        titles = (
            "",
            "",
            "These" if is_pair else "These (median)",
            "The rest (median)",
            "Their range, over that of the rest",
        )
        rows = (_column_row(column, is_pair) for column in found)
        yield tag("table", tag("tr", *(tag("th", one) for one in titles)), *rows)
    else:
        yield tag("p", tag("b", "No single column sets them apart from the rest."))
    if is_pair and (gaps := columns.widest_gaps(table, members[0], members[1], _GAPS)):
        said = (f"{name} ({number(one)} and {number(other)})" for name, one, other in gaps)
        yield tag(
            "p.help.wrap", f"They differ most, by the columns' spreads, in {', '.join(said)}."
        )


def _column_row(column: columns.Column, is_pair: bool) -> Safe:
    least = min(column.inside[0], column.outside[0])
    width = max(column.inside[-1], column.outside[-1]) - least

    def bars(kind: str, quantiles: Sequence[float]) -> Iterator[Safe]:
        for part, start, end in ("whisker", 0, 4), ("middle", 1, 3):
            left, right = (100 * (quantiles[at] - least) / width for at in (start, end))
            yield tag(f"i.{kind}.{part}", style=f"left: {left:.1f}%; width: {right - left:.1f}%")

    if column.is_presence:
        side = "present" if column.is_high else "absent"
        inside, outside = (f"{percent(mean)} have it" for mean in column.means)
    else:
        side = "high" if column.is_high else "low"
        ends = " and ".join(dict.fromkeys(map(number, column.inside[[0, -1]])))
        inside, outside = ends if is_pair else number(column.inside[2]), number(column.outside[2])
    ranges = tag(
        "div.ranges", *bars("these", column.inside.tolist()), *bars("rest", column.outside.tolist())
    )
    name = tag("td.one-line", tag("b", column.title), title=column.title)
    return tag("tr", name, *(tag("td", cell) for cell in (side, inside, outside, ranges)))


def site_table(collection: Collection, members: Ints) -> Iterator[Safe]:
    found = sites.shared_sites(collection, members, _SITES)
    one, several = found.nouns
    if not found.total:
        yield tag("p", tag("b", f"At no {one} do they share what most of the rest lack."))
        return
    places = f"{found.total:,} {one if found.total == 1 else several}"
    alone = f"; at {found.exclusive:,}, no other has it" if found.exclusive else ""
    yield tag("h3", f"At {places} they share what most of the rest lack{alone}")
    titles = one.capitalize(), "They have", "Of these", "Of the rest", "Usual in the rest"
    rows = (
        tag(
            "tr",
            tag("td.one-line", site.name, title=site.name),
            tag("td.one-line", tag("b", site.state)),
            tag("td", f"{site.inside:,} of {site.known_inside:,}"),
            tag("td", f"{site.outside:,} of {site.known_outside:,}"),
            tag("td.one-line", site.usual),
        )
        for site in found.best
    )
    yield tag("table", tag("tr", *(tag("th", title) for title in titles)), *rows)
    notes = [
        f"The {len(found.best)} clearest are shown." * (found.total > len(found.best)),
        "Gaps and unknown states are not counted.",
        "Sites are numbered along the alignment." * (collection.kind in ("dna", "protein")),
    ]
    yield tag("p.help", " ".join(filter(None, notes)))
