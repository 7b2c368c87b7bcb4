"""Everything that rests on private names of Panel, with the reason for each.

`tests/explorer/test_panel_internals.py` checks each of them, and that no other file uses any.
"""

import threading
from types import SimpleNamespace
from typing import Any
from weakref import WeakKeyDictionary

import panel as pn
from bokeh.document import Document
from bokeh.models import InlineStyleSheet
from panel.custom import JSComponent


def claim(document: Document) -> None:
    """Tell Panel that this thread serves a document to a browser.

    Without a session of Bokeh's, Panel 1.9 takes it that nobody is looking, and drops changes.
    Later versions find out by themselves.
    """
    for name, value in ("_connected", True), ("_thread_id_", threading.get_ident()):
        getattr(pn.state, name, {})[document] = value


def release(document: Document) -> None:
    """Let Panel forget a page, which it otherwise holds for good.

    Its only way to be told is a callback that reads a private attribute of Bokeh's session. Its
    tables by document are weak, but some of their values refer to the document.
    """
    for callback in list(document.session_destroyed_callbacks):
        callback(SimpleNamespace(_document=document, id=None))
    for table in (vars(type(pn.state)) | vars(pn.state)).values():
        if isinstance(table, WeakKeyDictionary):
            table.pop(document, None)


def _with_shared_styles(properties: dict[str, Any], document: Document | None) -> dict[str, Any]:
    """Change a model's properties, so that each style sheet is sent only once to a page.

    Panel takes a sheet only as text, and sends a copy with each of a page's hundred views.
    """
    if document is None:
        return properties
    # Kept on the document, so that they are freed with it.
    shared: dict[str, InlineStyleSheet] = vars(document).setdefault("livetree_styles", {})
    sheets = properties.get("stylesheets", [])
    for text in sheets:
        if isinstance(text, str) and text not in shared:
            shared[text] = InlineStyleSheet(css=text)
    return properties | {"stylesheets": [shared.get(sheet, sheet) for sheet in sheets]}


class LightColumn(pn.Column):
    """A column that shares its style sheets."""

    def _get_properties(self, doc: Document | None) -> dict[str, Any]:
        return _with_shared_styles(super()._get_properties(doc), doc)


class LightComponent(JSComponent):
    """A component that shares its style sheets, and whose script the browser runs as it is."""

    def accepts(self, name: str, value: object) -> bool:
        """Tell whether to take a change of a parameter that comes from the browser."""
        return True

    def _get_properties(self, doc: Document | None) -> dict[str, Any]:
        # Unless its script is named as a bundle, Panel passes it through a TypeScript compiler,
        # once for every instance. The name is the key under which the browser keeps the module.
        bundle = {"bundle": f"script-{hash(self._esm)}"}
        return _with_shared_styles(super()._get_properties(doc), doc) | bundle

    def _process_events(self, events: dict[str, Any]) -> None:
        # Panel has no public place at which a change from the browser can be refused.
        super()._process_events(
            {name: one for name, one in events.items() if self.accepts(name.split(".")[-1], one)}
        )
