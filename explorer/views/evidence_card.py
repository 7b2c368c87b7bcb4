"""Why the selected object is an ancestor. The card is in the sidebar, where it hides no tree."""

from dataclasses import replace
from functools import partial

import panel as pn

from engine.ancestry import NOBODY, shows_descent
from engine.assessing.evidence import Evidence, evidence
from engine.assessing.support import support
from engine.cache import StageCache
from engine.comparing.resampling import has_columns
from engine.dataset import Dataset
from engine.errors import InputError, counted
from engine.methods import METHODS
from engine.reading.date_column import dates_stage
from engine.result import Result
from engine.twins import twin_types
from explorer import wording
from explorer.safe_html import Safe, tag
from explorer.state.workspace import Workspace
from explorer.views.markup import Markup

#: Support builds up to 100 more trees, so for more objects than this it waits to be asked for.
_MEASURED_UNASKED = 200
_MEASURE = tag("button.link", "Measure it", data_key="support")


class EvidenceCard(pn.viewable.Viewer):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._job = workspace, workspace.new_job()
        self._markup = Markup(self._act, css_classes=["evidence"], visible=False)
        self._found: tuple[Result, Evidence] | None = None
        workspace.param.watch(self._update, ["selection", "dataset"])
        for pane in workspace.panes:
            pane.param.watch(self._update, ["picture", "step_view"])

    def __panel__(self) -> pn.viewable.Viewable:
        return self._markup

    def _update(self, *_events: object) -> None:
        workspace, pane = self._workspace, self._workspace.active_pane
        cache, selection = workspace.cache, workspace.selection
        self._close()
        if not selection or pane.picture is None or pane.step_view is not None:
            return
        if not shows_descent(workspace.dataset):
            return
        if pane.picture.result.tree.labels != cache.matrix.labels:
            return  # other data is on its way
        result, selected = replace(pane.picture.result, root=workspace.root), workspace.selected

        def work() -> Evidence | None:
            types = cache.get(twin_types)[selected]
            is_one = (types == types[0]).all()
            return evidence(cache, result.tree, result.root, selection[0]) if is_one else None

        self._job.start(work, partial(self._begin, result))

    def _begin(self, result: Result, found: Evidence | None) -> None:
        if found is None:
            return
        self._found = result, found
        if result.tree.is_approximate:
            self._show("it is not measured on an approximate tree. Rebuild a selection exactly.")
        elif _scheme(self._workspace.cache, result) is None:
            self._show("it cannot be measured, since this tree cannot be built on resampled data.")
        elif result.scores.objects <= _MEASURED_UNASKED:
            self._measure()
        else:
            self._show(_MEASURE)

    def _measure(self) -> None:
        if self._found is not None:
            self._show("being measured…")
            self._job.start(partial(_support, self._workspace.cache, *self._found), self._show)

    def _show(self, share: object) -> None:
        if self._found is not None:
            card = _card(self._workspace.cache, self._workspace.dataset, self._found[1], share)
            self._markup.display(card).visible = True

    def _close(self) -> None:
        self._job.cancel()
        self._found, self._markup.visible = None, False

    def _act(self, key: str) -> None:
        if key == "support":
            self._measure()
        elif key == "close":
            self._close()
        elif self._found is not None:
            found = self._found[1]
            self._workspace.select(found.descendants if key == "below" else [found.runner_up])


def _scheme(cache: StageCache, result: Result) -> str | None:
    """Choose how to measure support. A method that other trees stand in for would get none."""
    entry = METHODS.get(result.tree.method)
    if entry is None or entry.is_search or not entry.takes_any_data:
        return None
    if has_columns(cache):
        return "bootstrap"
    return "range" if entry.parameters and entry.parameters[0].stops else None


def _support(cache: StageCache, result: Result, found: Evidence) -> str:
    try:
        shares = support(cache, result, _scheme(cache, result) or "")
    except InputError as error:
        return str(error)
    return f"it is an ancestor in {shares.ancestors[found.members].max():.0%} of {shares.among}."


def _card(cache: StageCache, dataset: Dataset, found: Evidence, share: object) -> Safe:
    twins = f" and {len(found.members) - 1:,} identical" * (len(found.members) > 1)
    title = "Why this ancestor?"
    close = tag("button.link", "Close", data_key="close")
    lines: dict[str, list[object]] = {
        "Distance": [_distance(dataset, found)],
        "Below it": _below(found),
        "Dates": [_dates(cache, dataset, found)],
        "Support": [share],
        "Next best": _runner_up(dataset, found),
    }
    return tag(
        "div.lesson.wrap.called-up",
        tag("div.spread", tag("b", title), close),
        tag("p", dataset.matrix.labels[found.members[0]][:120] + twins),
        tag(
            "ul",
            *(
                tag("li", tag("b", f"{name}: "), *words)
                for name, words in lines.items()
                if any(words)
            ),
        ),
        role="region",
        aria_label=title,
    )


def _distance(dataset: Dataset, found: Evidence) -> str:
    if found.offset is None:
        return "it is the root, with one branch, so distances cannot tell it from a leaf."
    usual = f" A usual leaf lies {wording.amount(found.usual_offset, dataset)} off."
    if found.offset <= wording.EXACT * max(found.usual_offset, found.runner_up_offset):
        return "as a leaf it would lie exactly on this node." + usual * (found.usual_offset > 0)
    doubt = " So it fits here no better than a leaf." * (found.offset >= found.usual_offset)
    offset = wording.amount(found.offset, dataset)
    return f"as a leaf it would lie {offset} off this node.{usual}{doubt}"


def _below(found: Evidence) -> list[object]:
    if not found.has_direction:
        return ["unknown, since the tree has no root to tell which way it runs."]
    return [tag("button.link", counted(len(found.descendants), "object"), data_key="below"), "."]


def _dates(cache: StageCache, dataset: Dataset, found: Evidence) -> object:
    if (dates := cache.get(dates_stage)) is None:
        return ""
    members, below = (some[dates.is_known[some]] for some in (found.members, found.descendants))
    if not len(members):
        return "it has none, so nothing rules it out."

    def written(one: int) -> str:
        return dataset.metadata[dates.column][one].replace("-XX", "")

    own = f"it dates from {written(members[dates.earliest[members].argmin()])}"
    if found.older != NOBODY:
        older = f"{dataset.matrix.labels[found.older][:80]} ({written(found.older)})"
        return tag("span.warning", f"{own}, which is too late for its descendant {older}.")
    if not len(below):
        return f"{own}, and no descendant has a date."
    return f"{own}, and its first descendant from {written(below[dates.latest[below].argmin()])}."


def _runner_up(dataset: Dataset, found: Evidence) -> list[object]:
    if found.runner_up == NOBODY:
        return []
    name = tag("button.link", dataset.matrix.labels[found.runner_up][:80], data_key="next")
    late = ", and is too late" * found.is_runner_up_late
    return [name, f" lies {wording.amount(found.runner_up_offset, dataset)} off this node{late}."]
