"""Trees to node positions. Only the names in `__all__` are public."""

from layouts.force_directed import force, force_lengths
from layouts.time_axis import timeline
from layouts.to_scale import radial, rectangular, unrooted

__all__ = ["force", "force_lengths", "radial", "rectangular", "timeline", "unrooted"]
