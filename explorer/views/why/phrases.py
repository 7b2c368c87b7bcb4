"""Names and shares, as the explanations write them."""

from engine.dataset import Dataset
from explorer.safe_html import Safe, tag

LONGEST_NAME = 60


def object_name(dataset: Dataset, index: int) -> Safe:
    label = dataset.matrix.labels[index]
    shown = label if len(label) <= LONGEST_NAME else label[: LONGEST_NAME - 1] + "…"
    return tag("bdi", f"No. {shown}" if dataset.is_numbered else shown)


def percent(part: float, whole: float = 1) -> str:
    """Write a share, and never round it to none or to all."""
    share = part / whole
    return "<1%" if 0 < share < 0.01 else ">99%" if 0.99 < share < 1 else f"{share:.0%}"
