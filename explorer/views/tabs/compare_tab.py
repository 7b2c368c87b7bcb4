"""The two trees' figures, side by side."""

import time
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import panel as pn

from engine import progress
from engine.arrays import Floats
from engine.comparing.splits import incongruence, robinson_foulds
from engine.errors import counted
from engine.fitting.neighbours import neighbourhood_preservation
from engine.fitting.scores import Scores
from engine.grouping.listing import clade_count
from engine.result import Result
from engine.twins import ancestors_of, twin_types
from explorer import wording
from explorer.safe_html import Safe, tag
from explorer.state.counts import compared_scores
from explorer.state.idle import giving_way
from explorer.state.marks import MARKS
from explorer.state.picture import shown_scores
from explorer.state.project import SIDES
from explorer.state.workspace import Workspace
from explorer.views.boxes import box
from explorer.views.markup import Markup
from explorer.views.widgets import guarded_choice
from explorer.wording import number

#: Seconds in which the new tree has the processor to itself.
_AFTER_THE_TREE = 0.3
_FROM_PAIRS = ("Error Q", "Stress")


def _unless_exact(result: Result, value: float) -> float:
    return value if result.scores.stress > wording.EXACT else 0.0


#: A title, its meaning, and how to read its figure.
_Column = tuple[str, str, Callable[[Result], float]]


def _columns(finder: str) -> tuple[_Column, ...]:
    return (
        (
            "Objects",
            "The sequences, documents, images or rows in the data.",
            lambda one: one.scores.objects,
        ),
        (
            "Live",
            "Objects from which others hang. Identical ones count once.",
            lambda one: one.scores.live,
        ),
        (
            "Hypothetical",
            "Ancestors that are not in the data.",
            lambda one: one.scores.hypothetical,
        ),
        ("Nodes", "Objects and hypothetical nodes together.", lambda one: one.scores.nodes),
        (
            "Clades",
            "Groups that sit together on the tree.",
            lambda one: clade_count(one.clades[: one.tree.object_count], finder),
        ),
        ("Total length", "All branch lengths, added up.", lambda one: one.scores.total_length),
        (
            "Error Q",
            "The squared differences between the data and the distances along the tree, added up.",
            lambda one: _unless_exact(one, one.scores.q),
        ),
        (
            "Stress",
            "The same error as a share of the distances: 0.1 is a miss of about 10%.",
            lambda one: _unless_exact(one, one.scores.stress),
        ),
    )


class CompareTab(pn.viewable.Viewer):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._markup = Markup(self._select_ancestors, css_classes=["compare"])
        self._likeness = Markup(css_classes=["likeness"])
        self._job = workspace.new_job()
        self._job.param.watch(
            lambda event: event.new and self._likeness.display(event.new), "error"
        )
        for pane in workspace.panes:
            pane.param.watch(self._update, "picture")
        self._update()

    def __panel__(self) -> pn.viewable.Viewable:
        edges = guarded_choice(
            "Colour of the edges",
            MARKS,
            self._workspace,
            "edge_marks",
            caption="",
            sizing_mode=None,
            css_classes=["marks"],
        )
        return box("compare-tab", self._markup, box("row below-figures", edges, self._likeness))

    def _describe_likeness(self, results: list[Result]) -> None:
        cache, (left, right) = self._workspace.cache, results
        count, noun = len(cache.matrix), wording.inner_noun(self._workspace.dataset)

        def work() -> Safe:
            time.sleep(_AFTER_THE_TREE)
            progress.report("Comparing", 0.0)
            splits, weighted = robinson_foulds(left.tree, right.tree)
            weighted *= weighted > wording.EXACT * abs(left.scores.total_length)
            kept = [cache.get(neighbourhood_preservation, one.tree) for one in results]
            types = cache.get(twin_types)
            on_left, on_right = (set(types[ancestors_of(one.tree, types)]) for one in results)
            moved = incongruence(left.clades[:count], right.clades[:count])
            shares = {
                "in both": on_left & on_right,
                "left only": on_left - on_right,
                "right only": on_right - on_left,
            }
            inner = ", ".join(f"{len(some):,} {where}" for where, some in shares.items() if some)
            sampled = ", in a sample" * cache.matrix.is_large
            return tag(
                "p.help",
                f"{counted(splits, 'split')} in only one tree "
                f"(Robinson–Foulds; weighted {number(weighted)}). "
                f"{counted(moved, 'object')} would have to change clade. "
                f"Nearest neighbours kept{sampled}: {kept[0]:.0%} left, {kept[1]:.0%} right. "
                f"{noun.capitalize()}s: {inner or 'none'}.",
            )

        if cache.matrix.is_large:  # or the line about the trees before would stand for long
            self._likeness.display(tag("p.help", "Comparing the trees…"))
        self._job.start(giving_way(work, cache), self._likeness.display)

    def _update(self, *_events: object) -> None:
        pictures = [pane.picture for pane in self._workspace.panes if pane.picture]
        results = [picture.result for picture in pictures]
        if len(results) < 2:
            self._markup.display()
            self._job.cancel()
            self._likeness.display()
            return
        self._describe_likeness(results)
        cache, merges = self._workspace.cache, self._workspace.merges_twins
        results = [replace(one.result, scores=shown_scores(cache, one, merges)) for one in pictures]
        columns = _columns(self._workspace.finder)
        figures = [_figures(result, columns) for result in results]
        compared, is_root_aside = compared_scores(cache, pictures, merges)
        left, right = (
            _figures(replace(result, scores=scores), columns)
            for result, scores in zip(results, compared, strict=True)
        )
        changes = np.where(np.isclose(left, right, rtol=1e-9, atol=0), 0, right - left)
        rows = [
            tag("tr", tag("th"), *(_title(column, results[1].scores) for column in columns)),
            *(
                tag(
                    "tr",
                    tag("th", f"{pane.side.capitalize()}: {wording.tree_title(result)}"),
                    *(tag("td", number(figure)) for figure in row),
                    tag("td", self._ancestors_link(index, result)),
                )
                for index, (pane, result, row) in enumerate(
                    zip(self._workspace.panes, results, figures, strict=True)
                )
            ),
            tag(
                "tr.difference",
                tag("th", "Right minus left" + wording.ROOT_ASIDE * is_root_aside),
                *(tag("td", _signed(change)) for change in changes),
            ),
        ]
        self._markup.display(tag("table.figures.comparison", *rows))

    def _ancestors_link(self, index: int, result: Result) -> Safe | None:
        return (
            tag(
                "button.link",
                f"Select its {wording.inner_noun(self._workspace.dataset)}s",
                data_key=index,
                aria_description=f"Of the {SIDES[index]} tree",
            )
            if result.scores.live
            else None
        )

    def _select_ancestors(self, key: str) -> None:
        if picture := self._workspace.panes[int(key)].picture:
            self._workspace.select(
                ancestors_of(picture.result.tree, self._workspace.cache.get(twin_types))
            )


def _title(column: _Column, scores: Scores) -> Safe:
    name, meaning, _ = column
    if name in _FROM_PAIRS and scores.sampled_pairs:
        return tag("th", wording.ABOUT + name, title=f"{meaning} {wording.sampling_help(scores)}")
    return tag("th", name, title=meaning)


def _figures(result: Result, columns: Sequence[_Column]) -> Floats:
    return np.array([read(result) for *_, read in columns], np.float64)


def _signed(change: float) -> str:
    return "0" if not change else f"{'+' if change > 0 else '−'}{number(abs(change))}"
