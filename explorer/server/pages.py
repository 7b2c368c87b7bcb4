"""The HTML that the server sends: the explorer's frame, and the pages that stand before it."""

from typing import Any

from bokeh.server.views.static_handler import StaticHandler
from panel.io.resources import Resources
from panel.io.server import server_html_page_for_session

from explorer.safe_html import tag
from explorer.server.session import Session
from explorer.static_files import static_text
from explorer.views.theme import THEME_STYLE, root_attributes

_STYLE = THEME_STYLE + static_text("message.css")
_CONNECTION_SCRIPT = static_text("connection.js")
#: The first script puts the tab's name into its address, where a reload finds it.
_TEMPLATE = """{% block postamble %}
<style>{{ style | safe }}</style>
<script>history.replaceState(null, "", "?tab={{ tab }}")</script>
<script type="module">{{ script | safe }}; watchConnection()</script>
{% endblock %}"""


def explorer_page(session: Session) -> str:
    variables = {
        "tab": session.key.tab,
        "style": _STYLE,
        "script": _CONNECTION_SCRIPT,
        "html_attrs": root_attributes(session.workspace.display),
    }
    # Panel makes the addresses relative, so they hold under a secret and behind a proxy.
    resources = Resources(mode="server", root_url="/", path_versioner=StaticHandler.append_version)
    # Of a Bokeh session, Panel reads only the document and the token, which ours has too.
    like_bokehs: Any = session
    return server_html_page_for_session(
        like_bokehs, resources, "livetree", template=_TEMPLATE, template_variables=variables
    )


def private_page() -> str:
    return _message_page(
        tag("h1", "This livetree is private"),
        tag(
            "p",
            "If it is yours, open the whole address that it printed when it started. That address "
            "has a secret after the port number, and the secret is new each time.",
        ),
        tag("p", tag("code", "livetree is at http://127.0.0.1:…/", tag("b", "the secret"), "/")),
        tag("p", "If it is someone else's, start your own with the command livetree."),
    )


def passcode_page(fault: str = "") -> str:
    box = tag(
        "input",
        id="passcode",
        name="passcode",
        autofocus="",
        required="",
        autocomplete="off",
        autocapitalize="none",
        spellcheck="false",
    )
    return _message_page(
        tag("h1", "livetree"),
        tag("p", tag("label", "Type the passcode that you were given.", **{"for": "passcode"})),
        tag("form", box, tag("button", "Open"), method="post"),
        tag("p.fault", fault, role="alert") if fault else None,
        tag("p.aside", "Capitals and spaces do not matter."),
    )


def _message_page(*parts: object) -> str:
    return (
        '<!doctype html><html lang="en"><meta charset="utf-8"><title>livetree</title>'
        '<meta name="viewport" content="width=device-width">'
        f"<style>{_STYLE}</style>{tag('main.message', *parts)}</html>"
    )
