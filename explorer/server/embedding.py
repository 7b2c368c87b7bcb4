"""The end of the explorer's HTML, which has Bokeh show a session."""

from typing import Any

from jinja2 import Template
from panel.io.resources import Resources
from panel.io.server import server_html_page_for_session

from explorer.server.session import Session
from explorer.static_files import static_text

_CONNECTION_SCRIPT = static_text("connection.js")
#: Panel's components need its shim for modules; `bundles.py` has sent the other scripts.
#: The tab's name goes into its address, where a reload finds it.
_TEMPLATE = Template("""
{% for line in bokeh_js.splitlines() if "esms-options" in line or "es-module-shims" in line %}
{{ line }}
{% endfor %}
<script>history.replaceState(null, "", "?tab={{ tab }}")</script>
<script type="module">{{ script }}; watchConnection()</script>
{% for root in roots %}{{ macros.module.embed(root) }}{% endfor %}
{{ plot_script }}
</body></html>""")


def embedded(session: Session) -> str:
    variables = {"tab": session.key.tab, "script": _CONNECTION_SCRIPT}
    # Panel makes the addresses relative, so they hold under a secret and behind a proxy.
    resources = Resources(mode="server", root_url="/")
    # Of a Bokeh session, Panel reads only the document and the token, which ours has too.
    like_bokehs: Any = session
    return server_html_page_for_session(
        like_bokehs, resources, "livetree", template=_TEMPLATE, template_variables=variables
    )
