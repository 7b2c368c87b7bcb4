"""Computes the distances of a collection, which makes it a data set."""

from collections.abc import Callable

import numpy as np

from engine.collection import NO_ALLELE, Collection, picked
from engine.copying.collation import places_of
from engine.dataset import Dataset
from engine.errors import Doubt, InputError, Offer, counted, listed, quoted
from engine.loading.matrices import matrix_of
from engine.matrix import BYTES_FOR_AN_OBJECT, is_divided
from engine.memory import check_memory
from engine.metrics import COPIES, METRICS, metrics_for, prepared
from engine.metrics.calls import row_counts
from engine.metrics.choosing import are_copies, best_metric
from engine.reading.options import Options

_Notice = Callable[[str], None]
#: For each kind: the noun for an object, and the singular and plural for a column, if it has any.
_NOUNS = {
    "documents": ("document", "", ""),
    "images": ("image", "", ""),
    "dna": ("DNA sequence", "", ""),
    "protein": ("protein sequence", "", ""),
    "features": ("object", "feature", "features"),
    "characters": ("object", "character", "characters"),
    "alleles": ("profile", "locus", "loci"),
    "variants": ("sample", "site", "sites"),
}
#: Standardise by default if a column's standard deviation is this many times the median column's.
_UNEVEN_SCALES = 10
#: With `auto`, also standardise if one of three or more columns has this share of the variance.
_DOMINANT_SHARE = 0.9
#: A profile is doubted if it has less than this share of the median profile's calls.
_WELL_CALLED = 0.8
#: The memory that measuring takes, in copies of the objects, where that is not 2.
_COPIES_AT_MOST = {"documents": 6, "features": 3}
_CELLS_AT_ONCE = 2**22


def measured(name: str, collection: Collection, options: Options, notice: _Notice) -> Dataset:
    is_large = is_divided(len(collection.labels), options.divide)
    if is_large:
        _check_room(collection)
    if collection.kind == "features":
        collection = _complete_rows(collection, options, notice)
    if collection.kind == "alleles":
        collection = _well_called(collection, options, notice)
    applicable = metrics_for(collection)
    metric = options.metric or _usual_metric(collection, options, notice)
    if metric not in applicable:
        lacks_alignment = collection.kind in METRICS[metric].kinds if metric in METRICS else False
        raise InputError(
            f"{metric} does not apply to this data. These do: {', '.join(applicable)}.",
            Offer("align", "Align the sequences") if lacks_alignment else None,
        )
    is_standardised = collection.kind == "features" and _wants_standardising(
        collection, metric, options
    )
    if (learn := METRICS[metric].learn) is not None:
        learn(collection, options.scheduler)
    work = prepared(metric, collection, is_standardised)
    matrix, keep = matrix_of(collection, metric, work, is_large, options, notice)
    collection = collection.subset(keep) if len(keep) < len(collection.labels) else collection
    description = f"{_count(collection, is_standardised)}. Distance: {METRICS[metric].title}."
    return Dataset(
        name,
        matrix,
        f"{description} {work.remark}".strip(),
        metadata=collection.metadata,
        collection=collection,
        metric=metric,
        is_standardised=is_standardised,
        scheduler=options.scheduler,
        is_numbered=collection.is_numbered,
    )


def _check_room(collection: Collection) -> None:
    """Refuse a large collection unless its objects, the metric's rows and the trees all fit."""
    items, count = collection.items, len(collection.labels)
    size = items.nbytes if isinstance(items, np.ndarray) else sum(map(len, items))
    size += sum(map(len, collection.thumbnails)) + sum(map(len, collection.closeups))
    needed = _COPIES_AT_MOST.get(collection.kind, 2) * size + BYTES_FOR_AN_OBJECT * count
    check_memory(needed, f"{_count(collection, False)} need")


def _usual_metric(collection: Collection, options: Options, notice: _Notice) -> str:
    """Return the page's choice with `auto`, and otherwise the default that scripts keep."""
    if options.auto:
        return best_metric(collection)
    default = metrics_for(collection)[0]
    if default != COPIES and are_copies(collection):
        message = "These texts are near-copies, and their vocabulary says little of their descent."
        notice(Doubt(message, Offer("metric", "Count the words that differ", COPIES)))
    return default


def _complete_rows(collection: Collection, options: Options, notice: _Notice) -> Collection:
    if collection.items.min() > -1e90 and collection.items.max() < 1e90:
        return collection
    usable = np.abs(collection.items) < 1e90
    complete = usable.all(axis=1)
    lacking = picked(collection.labels, np.flatnonzero(~complete))
    if options.drop_incomplete and complete.any():
        notice(f"Left out for missing values: {listed(lacking)}.")
        return collection.subset(np.flatnonzero(complete))
    row, column = np.argwhere(~usable)[0]
    feature = (
        quoted(collection.feature_names[column])
        if collection.feature_names
        else f"column {column + 1}"
    )
    fault = "missing" if np.isnan(collection.items[row, column]) else "infinite or too large"
    offer = Offer("drop_incomplete", f"Leave out {counted(len(lacking), 'incomplete row')}")
    raise InputError(
        f"The value of {feature} for {quoted(lacking[0])} is {fault}.",
        offer if complete.any() else None,
    )


def _well_called(profiles: Collection, options: Options, notice: _Notice) -> Collection:
    """Warn of profiles with few calls, or drop them: they seem close to all, like ancestors."""
    parts = np.array_split(profiles.items, 1 + profiles.items.size // _CELLS_AT_ONCE)
    called = np.concatenate([row_counts(part != NO_ALLELE) for part in parts])
    is_poor = called < _WELL_CALLED * np.median(called)
    if not is_poor.any():
        return profiles
    names = listed(picked(profiles.labels, np.flatnonzero(is_poor)), 3)
    if options.drop_incomplete:
        notice(f"Left out for missing calls: {names}.")
        return profiles.subset(np.flatnonzero(~is_poor))
    message = (
        f"Many calls are missing in {names}, down to {called.min():,} of "
        f"{profiles.items.shape[1]:,} loci. Such profiles seem closer to others than they are."
    )
    notice(
        Doubt(
            message, Offer("drop_incomplete", f"Leave out {counted(int(is_poor.sum()), 'profile')}")
        )
    )
    return profiles


def _wants_standardising(collection: Collection, metric: str, options: Options) -> bool:
    if options.standardise is not None:
        return options.standardise
    spreads = collection.items.std(axis=0)
    spreads = spreads[spreads > 0]
    # A metric named by the user means that metric on the numbers as they are.
    if options.metric is not None or metric != "euclidean" or not len(spreads):
        return False
    if (
        options.auto
        and len(spreads) > 2
        and spreads.max() ** 2 > _DOMINANT_SHARE * spreads @ spreads
    ):
        return True
    return bool(spreads.max() > _UNEVEN_SCALES * np.quantile(spreads, 0.5, method="lower"))


def _count(collection: Collection, is_standardised: bool) -> str:
    noun, column, columns = _NOUNS[collection.kind]
    if collection.kind == "documents" and collection.is_aligned:
        places = counted(len(places_of(collection.items[0])), "place")
        return f"{counted(len(collection.labels), 'document')} at {places}"
    if not column:
        return counted(len(collection.labels), "aligned " * collection.is_aligned + noun)
    width = collection.items.shape[1]
    return (
        f"{counted(len(collection.labels), noun)} with {width:,} "
        f"{'standardised ' * is_standardised}{column if width == 1 else columns}"
    )
