"""How large text, symbols and lines are."""

from explorer.scene.schema import Sizes
from explorer.state.display import Display

#: What the presentation mode multiplies text, symbols and lines by.
_PRESENTED = 1.5, 1.4, 2.0


def sizes_of(
    display: Display, has_coloured_edges: bool = False, has_close_ties: bool = False
) -> Sizes:
    """`has_close_ties` says that tied objects touch, so that their band must show around them."""
    text, node, line = _PRESENTED if display.presentation else (1.0, 1.0, 1.0)
    text, node = text * display.text_size, node * display.node_size
    return Sizes(
        label=11 * text,
        number=10 * text,
        leaf_radius=5.5 * node,
        live_radius=8.8 * node,
        hypothetical_radius=2.3 * node,
        ring_width=3 * node,
        picture_side=48 * node,
        # A colour needs more width to be seen.
        edge_width=line + 1.2 * has_coloured_edges,
        halo_width=15 * max(1.0, node),
        tie_width=(17 if has_close_ties else 6) * node,
        range_width=6 * node,
        badge_radius=5 * node,
    )
