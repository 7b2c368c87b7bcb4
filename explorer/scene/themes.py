"""The colours of a picture, on light paper and on dark."""

from dataclasses import dataclass

from explorer.state.display import Display


@dataclass(frozen=True)
class Theme:
    """Colours are written #rrggbb. `static/theme.css` gives the page the same paper and ink."""

    paper: str
    ink: str
    #: For captions and the numbers on branches.
    muted: str
    edge: str
    #: For the lines that lead the eye to a label, which must not be taken for branches.
    leader: str
    #: For the path between selected objects, and for the edges that the last step added.
    path: str
    new_edge: str
    #: For an object whose value is not known, and for the shapes in the legend.
    unknown: str
    #: For the patch behind a clade, when the objects are coloured by something else.
    halo: str
    #: For the band between identical objects, which must not be taken for a branch.
    tie: str
    #: For an ancestor that is later than a descendant, and for the edge back to that.
    warning: str
    #: For edges, by a share from none to all.
    shares: tuple[str, ...]
    #: The part of a 256-step colour scale that stands out from the paper.
    scale_steps: tuple[int, int]


LIGHT = Theme(
    paper="#ffffff",
    ink="#1f2933",
    muted="#566270",
    edge="#8995a2",
    leader="#c9d1d9",
    path="#1f6fb5",
    new_edge="#e76300",
    unknown="#d4d8dd",
    halo="#e9edf1",
    tie="#cdd6e0",
    warning="#d1193e",
    shares=("#e66100", "#ee8a3c", "#e2b07c", "#a9b4bf", "#5b8ab8", "#153f73"),
    scale_steps=(0, 245),
)
DARK = Theme(
    paper="#1b222b",
    ink="#e6ebf0",
    muted="#a9b4bf",
    edge="#7d8a98",
    leader="#46515e",
    path="#6db3f2",
    new_edge="#ff9240",
    unknown="#59636e",
    halo="#2a333e",
    tie="#465362",
    warning="#ff7088",
    shares=("#f06a00", "#c9793a", "#9c8467", "#768493", "#6aa1d8", "#b5dcff"),
    scale_steps=(56, 256),
)


def theme_of(display: Display) -> Theme:
    return DARK if display.dark else LIGHT


def tint(colour: str, theme: Theme, share: float = 0.2) -> str:
    """A share of the colour mixed into the paper. The usual one can lie behind the tree."""
    parts = zip(bytes.fromhex(colour[1:]), bytes.fromhex(theme.paper[1:]), strict=True)
    return "#" + bytes(round(paper + share * (part - paper)) for part, paper in parts).hex()
