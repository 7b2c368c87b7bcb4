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
        self._to_delete: OfferedWork | None = None
        workspace.param.watch(self._update, ["earlier_work", "recovery_fault"])
        self._update()

    def __panel__(self) -> pn.viewable.Viewable:
        return self._markup

    def _offers(self) -> list[OfferedWork]:
        return [one for one in self._workspace.earlier_work if one not in self._passed]

    def _update(self, *_events: object) -> None:
        fault, offers = self._workspace.recovery_fault, self._offers()
        warning = f"This work has no recovery copy, so save the project yourself. {fault}"
        offer = _offer(offers[0], len(offers) - 1) if offers else None
        self._markup.display(
            _confirmation(self._to_delete)
            if self._to_delete and self._to_delete in offers
            else offer,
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
        self._to_delete = work if action == "ask" else None
        if action == "discard":
            work.discard()
        if action in ("discard", "pass"):
            self._passed.add(work)
        self._update()

    def _go_on(self, work: OfferedWork, project: Project) -> None:
        self._workspace.restore(project)
        work.is_taken = True
        self._passed.update(self._offers())
        self._update()


def _offer(work: OfferedWork, others: int) -> Safe:
    then = datetime.fromtimestamp(work.left_at)
    about = f"{counted(work.objects, 'object')}, left on {then.day} {then:%B at %H:%M}."
    return _question(
        ("Go on with your work on ", tag("b", work.title), f"? {about}"),
        f"{counted(others, 'other')} can be opened too." if others else None,
        tag("button.button.main", "Open", data_key=f"open {work.name}"),
        tag("button.button", "Delete…", data_key=f"ask {work.name}"),
        tag("button.button", "Next" if others else "Not now", data_key=f"pass {work.name}"),
    )


def _confirmation(work: OfferedWork) -> Safe:
    return _question(
        ("Delete your work on ", tag("b", work.title), " for good?"),
        None,
        tag("button.button", "Delete", data_key=f"discard {work.name}"),
        tag("button.button.main", "Keep it", data_key=f"keep {work.name}"),
    )


def _question(words: tuple[str, ...], aside: str | None, *buttons: Safe) -> Safe:
    parts = tag("p", *words), aside and tag("p.help", aside), tag("div.buttons", *buttons)
    return tag("div.question", *parts, role="region", aria_label="Recovered work")
