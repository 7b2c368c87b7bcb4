"""A build, one step at a time: what was compared, and why the winner won."""

from collections.abc import Sequence
from itertools import combinations

import panel as pn

from engine.methods.steps import MOST_ROWS, Candidate, Step, names, node_name
from explorer.safe_html import Safe, tag
from explorer.state.stepper import Stepper
from explorer.state.workspace import Workspace
from explorer.views.boxes import box
from explorer.views.controls import Slider
from explorer.views.markup import Markup, progress_note, scrolling
from explorer.views.widgets import linked, side_menu

#: Each button's sign, keys, and how many steps it moves.
_MOVES = {
    "First step": ("«", "", -(10**6)),
    "Step back": ("‹ Back", "PageUp", -1),
    "Next step": ("Next ›", "PageDown", 1),
    "Last step": ("»", "", 10**6),
}


_SYMBOLS = "M: a distance. R: a row's sum. W: the sum over all pairs. m: the number of rows."


class StepsTab(pn.viewable.Viewer):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._stepper = workspace, Stepper(workspace)
        self._buttons = Markup(self._act, css_classes=["buttons"])
        self._words = Markup(css_classes=["step"], is_announced=True)
        self._matrix = Markup(css_classes=["working"], sizing_mode=None)
        self._slider = Slider("Step", caption="")
        self._slider.param.watch(self._slid, "value")
        self._stepper.param.watch(self._update, ["steps", "is_playing"])
        workspace.param.watch(self._update, "step")
        self._stepper.job.param.watch(self._update, ["busy", "status", "error"])
        self._update()

    def __panel__(self) -> pn.viewable.Viewable:
        side = side_menu(self._workspace, sizing_mode=None, css_classes=["side"])
        linked(side, self._workspace, "stepped_pane")
        controls = box("row step-buttons", side, self._buttons)
        return box("row", box("tab-words", controls, self._slider, self._words), self._matrix)

    def _slid(self, _event: object) -> None:
        if self._slider.value != self._stepper.position:
            self._stepper.go_to(self._slider.value)

    def _act(self, key: str) -> None:
        stepper = self._stepper
        if self._workspace.tab != "Steps":
            return
        if key in _MOVES:
            stepper.go_to(stepper.position + _MOVES[key][2])
        elif stepper.is_playing:
            stepper.pause()
        else:
            stepper.play()

    def _update(self, *_events: object) -> None:
        stepper, job = self._stepper, self._stepper.job
        buttons = [
            tag(
                "button.button",
                sign,
                data_key=title,
                title=title,
                aria_label=title,
                aria_keyshortcuts=keys or None,
            )
            for title, (sign, keys, _) in _MOVES.items()
        ]
        playing = "Pause" if stepper.is_playing else "Play"
        buttons.insert(2, tag("button.button.main", playing, data_key="play"))
        self._buttons.display(tag("div.buttons", *buttons))
        self._buttons.visible = self._slider.visible = job.error is None
        if job.error or job.busy or not stepper.steps:
            self._words.display(
                tag("p", job.error) if job.error else job.status and progress_note(job.status)
            )
            self._matrix.display()
            return
        if stepper.pane.picture is None:  # other data is on its way
            return
        step, labels = stepper.steps[stepper.position], self._workspace.dataset.matrix.labels
        last = len(stepper.steps) - 1
        self._slider.param.update(
            end=max(1, last), value=stepper.position, reading=f"{stepper.position} of {last}"
        )
        self._words.display(
            tag("p.sentence", step.sentence), *(_candidate(one, labels) for one in step.candidates)
        )
        self._matrix.display(scrolling("Working matrix", _working(step, labels)))


def _kind(candidate: Candidate) -> str:
    return "triple" if len(candidate.nodes) > 2 else "pair"


def _candidate(candidate: Candidate, labels: Sequence[str]) -> Safe:
    who = names(labels, candidate.nodes[:2])
    who += f" under {node_name(labels, candidate.nodes[2])}" if len(candidate.nodes) > 2 else ""
    title = tag(f"span.{_kind(candidate)}", candidate.title)
    return tag(
        "div.candidate",
        title,
        f" {who}: ",
        tag("b", candidate.score),
        " ✓" * candidate.has_won,
        tag("p.help", candidate.sum, title=_SYMBOLS) if candidate.sum else None,
    )


def _working(step: Step, labels: Sequence[str]) -> Safe:
    if step.working is None:
        return tag("p.help", f"The matrix is shown when it has {MOST_ROWS} rows or fewer.")
    nodes = step.working.nodes.tolist()
    marked: dict[frozenset[int], str] = {}
    for candidate in sorted(step.candidates, key=lambda one: one.has_won):
        # A triple's lengths are the distances to its ancestor.
        pairs = list(combinations(candidate.nodes, 2))[-2:]
        marked |= dict.fromkeys(map(frozenset, pairs), f"td.{_kind(candidate)}")
    values, count = step.working.distances, len(nodes)
    # A large matrix fits only as a triangle, with fewer digits.
    is_dense = count > 9
    digits, letters = (3, 5) if is_dense else (4, 8)

    def cell(row: int, column: int) -> Safe:
        kind = marked.get(frozenset((nodes[row], nodes[column])), "td")
        value = values[row, column]
        return tag(
            kind, f"{value:.0f}" if 10 ** (digits - 1) <= value < 1e6 else f"{value:.{digits}g}"
        )

    def title(at: int, most: int) -> Safe:
        name = node_name(labels, nodes[at])
        return tag("th", name if len(name) <= most else f"…{name[1 - most :]}", title=name)

    rows = (
        tag(
            "tr",
            title(row, 12),
            *(cell(row, column) for column in range(row if is_dense else count)),
        )
        for row in range(is_dense, count)
    )
    header = tag("tr", tag("th"), *(title(column, letters) for column in range(count - is_dense)))
    return tag("table.working" + ".dense" * is_dense, header, *rows)
