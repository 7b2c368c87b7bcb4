"""The schema of a scene: all that a painter is told.

A painter decides only what fits where. `static/viewer/scene.d.ts` is written from these classes
by `scripts/write_scene_types.py`, with the names in camelCase.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from engine.arrays import Bools, Floats, Ints
from engine.grouping.listing import NO_CLADE
from explorer.scene.themes import Theme
from layouts.drawing import Drawing, Shape

#: In a list of colours by their places in the palette, this stands for no colour.
NO_COLOUR = -1
#: In place of its clade, this stands for an object that is outside all of them.
ALONE = NO_CLADE
#: With more objects, a scene travels packed, and their details and pictures only on request.
MANY_OBJECTS = 5000
#: Marks a field that stays in Python.
NOT_SENT = {"is_sent": False}


@dataclass(frozen=True)
class Sizes:
    """Sizes in pixels of a screen. A painter may shrink the symbols where they are crowded."""

    label: float
    number: float
    leaf_radius: float
    live_radius: float
    hypothetical_radius: float
    ring_width: float
    #: Of a square picture.
    picture_side: float
    edge_width: float
    halo_width: float
    #: Of the band between identical objects, and of the bar along a partial date.
    tie_width: float
    range_width: float
    badge_radius: float


@dataclass(frozen=True)
class Group:
    """A clade, or some objects that are collapsed into one triangle."""

    #: The node at which it is drawn, or a clade's central object.
    node: int
    name: str
    #: What is written beside it.
    label: str
    colour: str
    size: int


@dataclass(frozen=True)
class Pie:
    """Identical objects that share one symbol, which has a slice for each of their colours."""

    #: The member at which it is drawn.
    node: int
    members: Sequence[int]
    #: How many times as wide as one object's symbol it is.
    growth: float
    #: For hovering. Among many objects the details are empty, and are sent on request.
    title: str
    details: str


@dataclass(frozen=True)
class Badge:
    """A sign on a small disc, at the upper left of an object's symbol."""

    node: int
    sign: str
    colour: str
    #: For hovering.
    note: str


@dataclass(frozen=True, eq=False)
class Ticks:
    """Evenly spread marks on an axis, in the drawing's units."""

    x: Floats
    labels: Sequence[str]
    least_gap: float


@dataclass(frozen=True, eq=False)
class Axis:
    """The dates of a timeline, or the heights of a clock-like tree."""

    #: From coarse to fine. A painter takes the finest whose labels have room.
    levels: Sequence[Ticks]
    #: If the time before x = 0 is squeezed, what is written there: the first that has room.
    squeezed_words: Sequence[str]
    #: The objects whose dates are partial, and the x at both ends of each one's range.
    ranged: Ints
    range_starts: Floats
    range_ends: Floats


@dataclass(frozen=True, eq=False)
class Geometry:
    """Where the nodes are and how they are joined. The objects are the first nodes."""

    #: By node, in the drawing's units, with y upward.
    x: Floats
    y: Floats
    #: The left, right, bottom and top of the nodes and edges.
    box: Floats
    #: The nodes from the root down, each after its parent.
    order: Ints
    #: By node. The root is its own parent.
    parent: Ints
    #: By node, the node that stands for its collapsed group; -1 if it is in none.
    folded_into: Ints
    #: By node, the object whose pie it is in, or else itself; None if no objects are identical.
    merged_into: Ints | None
    #: By node, whether the line above it is no branch, but ties it to an identical object.
    is_tie: Bools | None
    shape: Shape
    #: Whether a branch is drawn as long as its length, so that a scale bar means something.
    to_scale: bool


@dataclass(frozen=True, eq=False, kw_only=True)
class Scene:
    """One tree. What is said of an edge is listed by the node below it."""

    #: The browser is sent its `Geometry` instead.
    drawing: Drawing = field(metadata=NOT_SENT)
    title: str = field(metadata=NOT_SENT)
    #: The counts and the stress.
    caption: str = field(metadata=NOT_SENT)
    #: Both of those, for screen readers.
    description: str
    #: The same for two scenes only if their hypothetical nodes are the same ones.
    tree: int
    theme: Theme
    sizes: Sizes
    #: The colours that `colour`, `ring`, `shade` and `halo` give by their places here.
    palette: Sequence[str]
    #: Whether the root is marked.
    rooted: bool
    #: Whether it faces another tree in a tanglegram, and whether x then runs from right to left.
    facing: bool
    mirrored: bool
    #: The angle, anticlockwise in radians, at which a tree with straight edges fills a wide pane.
    tilt: float
    #: By how much such a tree may be stretched to a pane's shape; 1 if it shows lengths.
    most_stretch: float

    #: The nodes that have a symbol, the largest pies first. None is in a collapsed group.
    visible_objects: Ints
    hypotheticals: Ints
    #: The objects that are drawn as ancestors.
    live: Ints
    pies: Sequence[Pie]
    badges: Sequence[Badge]
    #: By object, whether it is faded because of its date.
    is_faded: Bools | None
    #: By object: its fill or else its collapsed group's, the ring around it, and its clade.
    colour: Ints
    ring: Ints | None
    clade: Ints
    #: By object, what is written beside it; "" for nothing.
    labels: Sequence[str]
    #: By object, the one beside which it is named. The label there is that of the first selected
    #: object that is named there, or else that of the one at which they join the tree.
    label_places: Ints | None
    #: By object, its claim on the room for labels. Selected objects come before all.
    priority: Ints
    #: Labels with at least this priority are bold, as are those of selected objects.
    bold_priority: int
    #: Whether objects show their thumbnails, and whether labels wait until few are in view.
    shows_pictures: bool
    prefers_pictures: bool
    #: The objects in the order of their claims to a picture. A painter first gives every clade one.
    picture_order: Ints
    #: With more objects in view, a tree is an overview: its clades are named, and not its objects.
    overview_from: int
    #: The clades that are named, the largest first, and the collapsed groups.
    names: Sequence[Group]
    folds: Sequence[Group]

    #: By edge: its length, its colour, the patch of colour behind it, and the number beside it.
    length: Floats
    shade: Ints | None
    halo: Ints | None
    edge_labels: Sequence[str] | None
    #: By edge: whether it is long, and whether it runs back in time from a late ancestor.
    is_dashed: Bools | None
    is_backward: Bools | None
    axis: Axis | None
    #: What follows the length of the scale bar.
    scale_note: str

    #: For hovering: each edge's share and what that is of, and sentences on nodes and edges.
    share: Floats | None
    share_title: str
    ancestor_notes: Mapping[int, str]
    node_notes: Sequence[str]
    edge_notes: Sequence[str]
    #: The words for an inner object, for a node that is no object, and for a clade.
    live_title: str
    hypothetical_title: str
    clade_noun: str
    #: By object, its tag or ""; none if there are no tags.
    tags: Sequence[str]

    #: Part of the way through a build: by edge, whether it is still to come or has just been added.
    is_unbuilt: Bools | None = None
    is_new: Bools | None = None
    #: By edge, whether it is no branch yet, but leads to the centre of the star of unjoined nodes.
    is_spoke: Bools | None = None
    #: The names that the steps give to hypothetical nodes.
    node_names: Mapping[int, str] = field(default_factory=dict)

    #: In a thinned figure: by edge, whether it is left out, and how many symbols there were.
    is_left_out: Bools | None = field(default=None, metadata=NOT_SENT)
    symbol_count: int = field(default=0, metadata=NOT_SENT)


@dataclass(frozen=True, eq=False)
class ObjectInfo:
    """What stays the same from one tree of the objects to the next, by object."""

    labels: Sequence[str]
    #: Whether the lists below are empty, and their entries have to be asked for.
    is_on_request: bool
    #: A few lines for hovering.
    details: Sequence[str]
    #: JPEG data URLs; none unless the objects are images.
    thumbnails: Sequence[str]
    #: The width of each thumbnail's frame, as a multiple of its height.
    aspects: Sequence[float]
