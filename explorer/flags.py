"""Turns the flags of `build` and `clades` into the choices of a project."""

from argparse import Namespace
from dataclasses import replace
from typing import Any

from engine.ancestry import clock_of, late_ancestor_count
from engine.building import DEFAULT_METHOD
from engine.cache import StageCache
from engine.errors import InputError, counted, listed, quoted
from engine.grouping import BY_THRESHOLD, OPENING_FINDER
from engine.grouping.threshold import THRESHOLD, are_counts, counting_metric, metric_for
from engine.methods import METHODS
from engine.reading.date_column import dates_stage, moments_of
from engine.result import Built
from engine.rooting import Root
from explorer import wording
from explorer.arguments import PARAMETERS, display_values
from explorer.state.choices import Choices, PaneChoices
from explorer.state.colours import CLADE, TAGS
from explorer.state.project import Project
from explorer.state.starting import carried_over, starting_choices
from explorer.terminal import warn


def given_settings(options: Namespace) -> dict[str, float]:
    return {
        name: parameter.checked(getattr(options, name))
        for name, parameter in PARAMETERS.items()
        if getattr(options, name) is not None
    }


def metric_for_threshold(project: Project, options: Namespace) -> str | None:
    """With `--auto`, a threshold of 1 or more asks for a count, where the metric gave shares."""
    threshold = THRESHOLD.checked(vars(options).get("threshold"))
    is_open = options.auto and options.metric is None and project.loaded.saved_trees is None
    return metric_for(project.dataset, threshold) if is_open else None


def with_other_dates(project: Project, column: str) -> Project:
    """Date a saved project by another column."""
    from explorer.state.subsets import narrowed

    loaded = project.loaded.dated(replace(project.loaded.options, dates=column))
    dataset = narrowed(loaded, project.choices.subsets)
    cache = StageCache(dataset.matrix, dataset)
    choices = carried_over(
        replace(project.choices, opening=None), project.dataset, dataset, cache, None
    )
    return Project(loaded, dataset, cache, choices)


def with_flags(project: Project, options: Namespace, settings: dict[str, float]) -> Project:
    """Apply the flags to the right pane, over any choices that were saved."""
    choices = _tree_choices(project, options, settings)
    choices = replace(choices, **_shared_choices(project, options))
    if choices != project.choices:
        project = replace(project, pictures=(None, None))
    if (column := vars(options).get("colour_by")) is not None:
        choices = replace(choices, colour_by=_colouring(project, column))
    if (ends := vars(options).get("date_range")) is not None:
        choices = replace(choices, date_range=_date_range(project.cache, *ends))
    display = choices.display.with_values(display_values(options), project.dataset)
    return replace(project, choices=replace(choices, display=display))


def _colouring(project: Project, name: str) -> str:
    """A column's name comes before the words for clades and tags."""
    for special in (CLADE, TAGS) if project.choices.tags else (CLADE,):
        if name == special.strip() and name not in project.dataset.metadata:
            return special
    return checked_column(project, name)


def _tree_choices(project: Project, options: Namespace, settings: dict[str, float]) -> Choices:
    method, choices = options.method, project.choices
    if options.upper is not None:
        takers = [name for name, entry in METHODS.items() if entry.takes_upper_bounds]
        method = method or takers[0]
        if method not in takers:
            warn(f"--upper does not apply to {METHODS[method].title}, and is ignored.")
    # A project that was saved while its trees were being built has choices, but no pictures.
    is_new = not any(project.pictures) and choices == starting_choices(project.cache)
    left, right = choices.panes
    if options.auto and is_new and not (method or settings):
        choices = project.opened().choices
        left, right = choices.panes
        if choices.opening:
            warn(choices.opening.sentence)
        else:
            right = PaneChoices(DEFAULT_METHOD)
    elif method or settings or is_new:
        right = PaneChoices(_method_for(method, settings), settings)
        if options.auto and is_new:
            choices = replace(choices, finder=OPENING_FINDER)
    return replace(choices, panes=(left, replace(right, fit="refit") if options.refit else right))


def _method_for(chosen: str | None, settings: dict[str, float]) -> str:
    def takes(method: str, name: str) -> bool:
        return any(one.name == name for one in METHODS[method].parameters)

    takers = ([method for method in METHODS if takes(method, name)] for name in settings)
    implied = (methods[0] for methods in takers if len(methods) == 1)
    method = chosen or next(implied, DEFAULT_METHOD)
    for name in settings:
        if not takes(method, name):
            warn(f"--{name} does not apply to {METHODS[method].title}, and is ignored.")
    return method


def _shared_choices(project: Project, options: Namespace) -> dict[str, Any]:
    flags = vars(options)
    given = {name: flags.get(name) for name in ("finder", "detail", "layout", "long_branches")}
    given["merges_twins"] = flags.get("merge_identical")
    if options.dates is not None and (dates := project.cache.get(dates_stage)):
        given["root"] = Root("dates", dates=dates)
    if (threshold := THRESHOLD.checked(options.threshold)) is not None:
        if options.finder not in (None, BY_THRESHOLD):
            raise InputError(f"--threshold finds the clades, so --finder {options.finder} cannot.")
        _check_unit(project, threshold)
        long_branches = given["long_branches"] or "dashed"
        given |= {"finder": BY_THRESHOLD, "threshold": threshold, "long_branches": long_branches}
    elif project.choices.threshold is None:
        if options.finder == BY_THRESHOLD:
            raise InputError("--finder threshold needs --threshold N.")
        if given["long_branches"]:
            raise InputError("--long-branches needs --threshold N, which says what is long.")
    return {name: value for name, value in given.items() if value is not None}


def _check_unit(project: Project, threshold: float) -> None:
    """Warn of a count of SNPs that is applied to shares, which puts all objects together."""
    largest, collection = project.cache.matrix._scale, project.dataset.collection
    if threshold >= largest and not are_counts(project.cache):
        counting = collection and counting_metric(collection)
        warn(
            f"The distances are not counts, and the largest is {wording.number(largest)}, "
            f"so a threshold of {threshold:g} makes one cluster."
            + (f" --metric {counting} counts them." if counting else "")
        )


def _date_range(cache: StageCache, first: str, last: str) -> tuple[float, float]:
    if (dates := cache.get(dates_stage)) is None:
        raise InputError("--date-range needs a column of dates, and this data has none.")
    start, end = (moments_of(text, dates) for text in (first, last))
    if start[0] > end[1]:
        raise InputError(f"--date-range: {quoted(first)} is after {quoted(last)}.")
    return start[0], end[1]


def checked_column(project: Project, name: str) -> str:
    metadata = project.dataset.metadata
    if name not in metadata:
        raise InputError(
            f"There is no column {quoted(name)}. "
            f"The metadata has: {listed(list(metadata)) or 'none'}."
        )
    return name


def remarks(project: Project, result: Built) -> list[str]:
    """What the user should know of a finished tree."""
    said, cache = [wording.remark(result)], project.cache
    if result.root is not None and (dates := result.root.dates) is not None:
        clock = cache.get(clock_of, result.tree, result.root)
        # A method that reports a lack of signal has said so in its remark.
        if clock.has_signal or "has_signal" not in result.facts:
            said.append(wording.clock_sentence(clock, dates, project.dataset))
        if count := late_ancestor_count(cache, result.tree, result.root):
            said.append(
                f"Later than a descendant: {counted(count, 'ancestor')}. --method dated has none."
            )
    if result.tree.is_approximate:
        said.append(
            "The tree is approximate: it was built in parts. "
            "--no-divide builds the exact tree, if the memory allows."
        )
    return list(filter(None, said))
