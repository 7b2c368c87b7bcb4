"""Makes names for files and folders from users' text, which every system takes as names only."""

import re
import unicodedata

#: What Windows forbids, which includes both separators of paths; and marks that reverse text.
_FORBIDDEN = re.compile('[<>:"/\\\\|?*\u202a-\u202e\u2066-\u2069]')
_DEVICE = re.compile(r"(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[\d¹²³]) *(\.|$)", re.I)
#: A name that starts with one of these is hidden, or is taken for a formula or an option.
_RISKY_STARTS = tuple(".=+@~-")
#: File systems allow 255 bytes, and Windows little more for a whole path.
_MOST_BYTES = 100


def safe_name(text: str) -> str:
    signs = ("_" if _is_unsafe(sign) else sign for sign in unicodedata.normalize("NFC", text))
    short = "".join(signs).strip().encode()[:_MOST_BYTES].decode(errors="ignore")
    name = short.rstrip(". ") or "_"
    plain = unicodedata.normalize("NFKC", name)
    return f"_{name}" if plain.startswith(_RISKY_STARTS) or _DEVICE.match(plain) else name


def _is_unsafe(sign: str) -> bool:
    # Some programs turn look-alikes, such as a full-width slash, into the real signs.
    is_forbidden = _FORBIDDEN.search(unicodedata.normalize("NFKC", sign))
    return bool(is_forbidden) or unicodedata.category(sign) in ("Cc", "Cs", "Zl", "Zp")


class UniqueNames:
    """Hands out names that differ in more than case, which Windows and macOS ignore."""

    def __init__(self, *reserved: str) -> None:
        #: For each name in use, the last number that was put after it.
        self._taken = {name.casefold(): 1 for name in reserved}

    def take(self, stem: str, suffix: str = "") -> str:
        name = stem + suffix
        wanted = name.casefold()
        while name.casefold() in self._taken:
            self._taken[wanted] += 1
            name = f"{stem} ({self._taken[wanted]}){suffix}"
        self._taken[name.casefold()] = 1
        return name
