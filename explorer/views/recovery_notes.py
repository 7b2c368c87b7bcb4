"""Offers earlier work back, and says if the present work has no recovery copy."""

from datetime import datetime
from functools import partial

import panel as pn

from engine.errors import counted
from explorer.recovery.offer import OfferedWork
from explorer.safe_html import Safe, tag
from explorer.state.project import Project
from explorer.state.workspace import Workspace
from explorer.views.markup import Markup


class RecoveryNotes(pn.viewable.Viewer):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._markup = workspace, Markup(self._act)
        #: The offers that this page is done with, though they are kept.
        self._passed: set[OfferedWork] = set()
        workspace.param.watch(self._update, ["earlier_work", "recovery_fault"])
        self._update()

    def __panel__(self) -> pn.viewable.Viewable:
        return self._markup

    def _offers(self) -> list[OfferedWork]:
        return [one for one in self._workspace.earlier_work if one not in self._passed]

    def _update(self, *_events: object) -> None:
        fault, offers = self._workspace.recovery_fault, self._offers()
        warning = f"This work has no recovery copy, so save the project yourself. {fault}"
        self._markup.display(
            _offer(offers[0], len(offers) - 1) if offers else None,
            tag("p.notice", warning, role="status") if fault else None,
        )
        self._markup.visible = bool(fault or offers)

    def _act(self, key: str) -> None:
        action, _, name = key.partition(" ")
        work = next((one for one in self._offers() if one.name == name), None)
        if work is None:  # another tab has taken it
            return
        workspace = self._workspace
        if action == "open":
            reading = partial(work.open, workspace.loaded.options.scheduler)
            workspace.loading_job.start(reading, partial(self._go_on, work))
            return
        if action == "discard":
            work.discard()
        self._passed.add(work)
        self._update()

    def _go_on(self, work: OfferedWork, project: Project) -> None:
        self._workspace.restore(project)
        work.is_taken = True
        self._passed.update(self._offers())
        self._update()


def _offer(work: OfferedWork, others: int) -> Safe:
    then = datetime.fromtimestamp(work.left_at)
    return tag(
        "div.question",
        tag(
            "p",
            "Go on with your work on ",
            tag("b", work.title),
            f"? It has {counted(work.objects, 'object')}, and is from {then.day} {then:%B, %H:%M}.",
        ),
        tag(
            "div.buttons",
            tag("button.button.main", "Open", data_key=f"open {work.name}"),
            tag("button.button", "Delete", data_key=f"discard {work.name}"),
            tag(
                "button.button",
                "Next" if others else "Not now",
                data_key=f"pass {work.name}",
                title=f"{others} more" if others else "It is kept, and offered again.",
            ),
        ),
        role="region",
        aria_label="Recovered work",
    )
