"""What rests on private names of Panel still does its job, and is all in one file."""

import ast
import gc
import weakref

import panel as pn
from bokeh.document import Document
from panel.custom import JSComponent
from panel.io.state import set_curdoc

from explorer.panel_internals import claim, release
from explorer.views.boxes import box
from explorer.views.controls import Select
from explorer.views.markup import Markup
from tests.support.data import ROOT

#: Panel's guide to custom components tells its users to define or call these.
DOCUMENTED = {"_esm", "_importmap", "_stylesheets", "_handle_msg", "_send_msg"}
_OWN = ("self", "cls", "super()")


def served(*views):
    document = box("page", *views).server_doc(Document(), location=False)
    claim(document)
    return document, document.roots[0].children


def test_a_claimed_document_passes_its_changes_on():
    document, _ = served(markup := Markup())
    heard = []
    document.on_change(lambda event: heard.append(event.new))
    with set_curdoc(document):
        markup.display("news")
    assert heard == ["news"]


def test_a_released_document_is_freed():
    document, _ = served(Markup())
    release(document)
    held = weakref.ref(document)
    del document, _
    gc.collect()
    assert held() is None


def test_views_share_their_style_sheets_and_skip_the_compiler():
    _, (one, other, first_box, second_box) = served(Markup(), Markup(), box("a"), box("b"))
    assert one.stylesheets[-1] is other.stylesheets[-1]
    assert first_box.stylesheets[-1] is second_box.stylesheets[-1]
    assert one.bundle == other.bundle and one.bundle.startswith("script-")


def test_a_control_refuses_what_it_does_not_offer():
    document, (model,) = served(menu := Select("Menu", {"A": "a", "B": "b"}, value="a"))
    with set_curdoc(document):
        model.data.value = "b"
        model.data.value = "gone"
        model.data.label = "Another"
    assert (menu.value, menu.label) == ("b", "Menu")


def private_names(syntax):
    """The private names that a module takes from elsewhere, or overrides in Panel's classes."""
    for node in ast.walk(syntax):
        if isinstance(node, ast.ImportFrom):
            yield from (
                part for one in node.names for part in f"{node.module}.{one.name}".split(".")
            )
        elif isinstance(node, ast.Attribute) and ast.unparse(node.value) not in _OWN:
            yield node.attr
        elif isinstance(node, ast.ClassDef) and node.bases:
            for member in node.body:
                names = [one.id for one in getattr(member, "targets", ()) if hasattr(one, "id")]
                for name in getattr(member, "name", ""), *names:
                    if hasattr(JSComponent, name) or hasattr(pn.Column, name):
                        yield name


def test_no_other_file_of_the_page_uses_a_private_name():
    def found_in(path):
        names = private_names(ast.parse(path.read_text(encoding="utf-8")))
        return {name for name in names if name[:1] == "_" and name[:2] != "__"} - DOCUMENTED

    assert "_get_properties" in found_in(ROOT / "explorer" / "panel_internals.py")
    for package in "server", "views", "notebook":
        for path in (ROOT / "explorer" / package).rglob("*.py"):
            assert found_in(path) <= {"_replace", "_asdict"}, path
