"""When the tabs with charts are offered. It stands apart from them, as they are slow to import."""

from engine.cache import StageCache
from engine.dataset import Dataset
from engine.grouping import BY_THRESHOLD
from engine.grouping.threshold import are_counts, counting_metric
from engine.reading.date_column import dated_columns, dates_stage
from explorer.state.workspace import Workspace

DATES_TAB = "Dates"


def has_clusters_tab(workspace: Workspace) -> bool:
    if workspace.obstacle("finder", BY_THRESHOLD):
        return False
    dataset, loaded = workspace.dataset, workspace.loaded
    is_biological = bool(dataset.collection and counting_metric(dataset.collection))
    is_counted = not loaded.sample and not loaded.made and are_counts(workspace.cache)
    return is_biological or is_counted or workspace.finder == BY_THRESHOLD


def has_dates_tab(workspace: Workspace) -> bool:
    """Dates of other events count too, since the tab is where they can be chosen."""
    if workspace.dataset.date_column is not None or workspace.cache.get(dates_stage) is not None:
        is_asked = workspace.tab == DATES_TAB or workspace.layout == "timeline"
        return is_asked or workspace.on_screen().shows_dates
    return bool(date_choices(workspace))


def date_choices(workspace: Workspace) -> list[str]:
    """The columns that could date the objects. Finding them reads all of the metadata."""
    return workspace.cache.get(_dated_columns, workspace.dataset)


def _dated_columns(_cache: StageCache, dataset: Dataset) -> list[str]:
    return list(dated_columns(dataset.metadata))
