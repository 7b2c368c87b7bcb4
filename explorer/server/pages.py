"""The HTML that the server sends: the explorer's frame, and the pages that stand before it."""

from explorer.safe_html import tag
from explorer.state.display import Display
from explorer.static_files import static_text

_STYLE = static_text("theme.css", "message.css")
_FILLING = "html, body { display: flow-root; box-sizing: border-box; height: 100%; margin: 0; }"


def explorer_start(display: Display) -> str:
    """The explorer's HTML as far as its body. It has its look before any script runs."""
    theme = "dark" if display.dark else "light"
    return (
        f'<!doctype html><html lang="en" data-theme={theme}'
        f'{" data-presentation" * display.presentation}><head><meta charset="utf-8">'
        '<title>livetree</title><link rel="icon" href="./favicon.ico">'
        f"<style>{_FILLING}{_STYLE}</style></head><body>"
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
