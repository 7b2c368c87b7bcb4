"""The choices that data starts with, and those that carry over from the data before it."""

from dataclasses import replace

from engine.cache import StageCache
from engine.comparing.resampling import has_columns
from engine.dataset import Dataset
from engine.errors import InputError
from engine.grouping import BY_THRESHOLD, DEFAULT_FINDER, FINDERS
from engine.methods import METHODS
from engine.opening import Opening, opening_stage
from engine.reading.date_column import dates_stage, same_dates
from engine.reading.metadata import default_group_column, undated_group_column
from engine.rooting import Root
from explorer.state.choices import Choices, PaneChoices, given_trees
from explorer.state.colours import CLADE, TAGS
from explorer.state.loaded import Loaded
from explorer.state.marks import marks_obstacle
from explorer.state.tags import Tags
from layouts.table import LAYOUTS
from sample_data import SAMPLES

#: Settings that count the nodes or the trees of one particular matrix.
_OF_ONE_MATRIX = ("nodes", "rank")
_USUAL = Choices()


def is_first_screen(loaded: Loaded) -> bool:
    return loaded.sample == next(iter(SAMPLES))


def opening_for(loaded: Loaded, cache: StageCache) -> Opening | None:
    """Make the opening choice, which builds trees. The first screen is always NJ beside LNJ."""
    if is_first_screen(loaded) or len(loaded.dataset.trees) > 1:
        return None
    try:
        return cache.get(opening_stage)
    except InputError:  # such as too little memory, which the panes will report
        return None


def opening_finder(opening: Opening | None) -> str:
    return opening.finder if opening else DEFAULT_FINDER


def is_as_opened(choices: Choices) -> bool:
    """Tell whether the method on the right is the one that livetree put there."""
    return choices.panes[1].method == (choices.opening or _USUAL.panes[1]).method


def with_opening(choices: Choices, cache: StageCache, opening: Opening | None) -> Choices:
    """Put the opening choice in the right pane, and build, fit and root the left one to match."""
    if opening is None:
        return replace(choices, opening=None)
    fit, left = "refit" if opening.refit else "built", choices.panes[0]
    right = PaneChoices(opening.method, opening.settings, fit)
    if left.method == _USUAL.panes[0].method:
        left = replace(left, method=METHODS[opening.method].baseline)
    by_dates = Root("dates", dates=cache.get(dates_stage)) if opening.roots_by_dates else None
    # A given tree is shown as it was given.
    is_built = left.method in METHODS
    return replace(
        choices,
        panes=(replace(left, fit=fit) if is_built else left, right),
        root=choices.root or (by_dates if is_built else None),
        opening=opening,
    )


def starting_choices(
    cache: StageCache, before: Choices = _USUAL, opening: Opening | None = None
) -> Choices:
    """The choices that new data starts with. Of earlier ones, those that suit it are kept.

    The user's own method on the right gives way to an opening choice that knows the data better.
    """
    choices = _unopened(cache, before, opening)
    if opening is not None:
        choices = replace(
            choices, colour_by=undated_group_column(_dataset(cache).metadata) or CLADE
        )
    knows_better = opening and (opening.method != _USUAL.panes[1].method or opening.settings)
    return _offered(choices, cache, opening, bool(knows_better) or is_as_opened(before))


def subset_choices(cache: StageCache, before: Choices, opening: Opening | None) -> Choices:
    """The choices for more or fewer of the same objects."""
    choices = replace(
        _unopened(cache, before, opening),
        colour_by=before.colour_by,
        tags=before.tags,
        display=before.display,
        merges_twins=before.merges_twins,
    )
    if before.finder == BY_THRESHOLD:
        names = "finder", "threshold", "long_branches"
        choices = replace(choices, **{name: getattr(before, name) for name in names})
    return _offered(_within_reach(choices, cache, opening), cache, opening, is_as_opened(before))


def _within_reach(choices: Choices, cache: StageCache, opening: Opening | None) -> Choices:
    """Reset the finder, the marks and the numbers, as far as the data is too large for them."""
    if FINDERS[choices.finder].obstacle(cache):
        choices = replace(choices, finder=opening_finder(opening), threshold=None)
    if marks_obstacle(choices.edge_marks, cache):
        choices = replace(choices, edge_marks="none")
    return replace(choices, display=choices.display.within_reach(_dataset(cache)))


def _offered(choices: Choices, cache: StageCache, opening: Opening | None, takes: bool) -> Choices:
    return with_opening(choices, cache, opening) if takes else replace(choices, opening=opening)


def _unopened(cache: StageCache, before: Choices, opening: Opening | None) -> Choices:
    dataset = _dataset(cache)
    newest = list(given_trees(dataset))[-2:]
    is_ours = before.opening and before.panes[0].method == METHODS[before.opening.method].baseline
    panes = (
        _USUAL.panes[0] if is_ours else before.panes[0],
        _USUAL.panes[1] if is_as_opened(before) else before.panes[1],
    )
    built = [
        pane.method if _suits(pane.method, cache) else usual.method
        for pane, usual in zip(panes, _USUAL.panes, strict=True)
    ]
    left, right = map(PaneChoices, newest + built[len(newest) :])
    layout = LAYOUTS[before.layout]
    return Choices(
        (left, right),
        before.layout if layout.applies(cache) and not layout.obstacle(cache) else _USUAL.layout,
        before.view,
        default_group_column(dataset.metadata) or CLADE,
        finder=opening_finder(opening),
        display=before.display.carried_over(),
        tab=before.tab,
    )


def _dataset(cache: StageCache) -> Dataset:
    assert cache.dataset is not None
    return cache.dataset


def _suits(method: str, cache: StageCache) -> bool:
    return method in METHODS and METHODS[method].suits(cache)


def carried_pane(pane: PaneChoices, usual: PaneChoices, cache: StageCache) -> PaneChoices:
    """A pane's method and settings, as far as they apply to another matrix."""
    settings = {name: pane.settings[name] for name in pane.settings.keys() - _OF_ONE_MATRIX}
    is_known = _suits(pane.method, cache) or pane.method in given_trees(_dataset(cache))
    return PaneChoices(pane.method, settings, pane.fit) if is_known else usual


def _carried_root(root: Root | None, cache: StageCache) -> Root | None:
    if root is None or root.dates is None:
        return root
    dates = cache.get(dates_stage)
    return Root("dates", dates=dates) if dates else None


def _kept_colours(before: Choices, new: Dataset) -> str:
    return before.colour_by if before.colour_by in (*new.metadata, TAGS) else CLADE


def colours_with(tags: Tags, colour_by: str, dataset: Dataset) -> str:
    """What gives the colours once the tags are these. Without any, the data's groups take over."""
    if tags or colour_by != TAGS:
        return colour_by
    return undated_group_column(dataset.metadata) or CLADE


def with_tags(choices: Choices, tags: Tags, dataset: Dataset) -> Choices:
    """Put other tags in place of the present ones."""
    return replace(choices, tags=tags, colour_by=colours_with(tags, choices.colour_by, dataset))


def after_adding(
    before: Choices, old: Dataset, cache: StageCache, opening: Opening | None
) -> Choices:
    """The choices after objects were added. The new ones are selected, so that they stand out."""
    new, known = _dataset(cache), set(old.matrix.labels)
    fresh = subset_choices(cache, before, opening)
    left, right = (
        carried_pane(pane, usual, cache)
        for pane, usual in zip(before.panes, fresh.panes, strict=True)
    )
    is_in_order = not before.subsets and new.matrix.labels[: len(known)] == old.matrix.labels
    is_untouched = before.opening and before.panes[1].settings == before.opening.settings
    choices = replace(
        fresh,
        panes=fresh.panes if is_untouched and is_as_opened(before) else (left, right),
        colour_by=_kept_colours(before, new),
        finder=before.finder,
        detail=before.detail,
        edge_marks=before.edge_marks,
        display=before.display.suited_to(new),
        root=_carried_root(before.root, cache) if is_in_order else fresh.root,
        selection=tuple(at for at, label in enumerate(new.matrix.labels) if label not in known),
    )
    return _within_reach(choices, cache, opening)


def carried_over(
    before: Choices, old: Dataset, new: Dataset, cache: StageCache, opening: Opening | None
) -> Choices:
    """The choices after the same objects were measured anew, or given more metadata or trees."""
    described = StageCache(new.matrix, new)  # a cache that is kept still has the old data set
    fresh, same_matrix = _unopened(described, before, opening), old.matrix is new.matrix
    added = {name: values for name, values in new.metadata.items() if name not in old.metadata}
    kept = before if has_columns(cache) or same_matrix else fresh
    choices = replace(
        before,
        layout=fresh.layout,
        colour_by=undated_group_column(added) or _kept_colours(before, new),
        finder=kept.finder,
        edge_marks=kept.edge_marks,
        display=before.display.suited_to(new),
        root=_carried_root(before.root, cache),
        date_range=before.date_range if same_dates(old, new) else None,
    )
    if not same_matrix:
        # A threshold is in the unit of the old distances.
        finder = fresh.finder if choices.finder == BY_THRESHOLD else choices.finder
        choices = replace(choices, finder=finder, threshold=None, open_twins=())
    choices = _within_reach(choices, cache, opening)
    methods_apply = all(
        METHODS[pane.method].applies(cache) for pane in before.panes if pane.method in METHODS
    )
    is_same = same_matrix and old.trees.keys() == new.trees.keys() and methods_apply
    if is_same and (opening == before.opening or not is_as_opened(before)):
        return replace(choices, opening=opening)
    was_ours = before.opening and before.opening.roots_by_dates and choices.root
    root = None if was_ours and was_ours.dates else choices.root
    choices = replace(
        choices, panes=fresh.panes, root=root if is_as_opened(before) else choices.root
    )
    return _offered(choices, cache, opening, is_as_opened(before))
