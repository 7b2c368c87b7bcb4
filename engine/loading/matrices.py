"""Makes the matrix of a collection: measured at once, or on demand once no gap can turn up."""

import time
from collections.abc import Callable

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.collection import Collection, picked
from engine.errors import InputError, Offer, counted, listed
from engine.gaps import Gaps, find_gaps, pairs_at_risk
from engine.loading.copies import settle_unknown
from engine.matrix import DistanceMatrix, fits_exactly
from engine.measured_matrix import ALWAYS_HELD, DROP_INCOMPLETE, GapWords, MeasuredMatrix
from engine.metrics import METRICS, metrics_for
from engine.parallel.blas import one_blas_thread
from engine.parallel.blocks import Pairwise, all_pairs, quick_block
from engine.parallel.executors import core_count
from engine.reading.options import Options
from engine.reading.repair import RawMatrix, repaired

_Notice = Callable[[str], None]
#: About so many distances are measured for each object of a divided tree.
_DISTANCES_FOR_AN_OBJECT = 4000
#: So many pairs for each object are looked at for gaps, unless objects are to be left out.
_PAIRS_SEARCHED = 1000
#: A slow metric gets a warning, and then a refusal, if it would take so many seconds.
_LONG, _TOO_LONG = 1800, 24 * 3600


def matrix_of(
    collection: Collection,
    metric: str,
    work: Pairwise,
    is_large: bool,
    options: Options,
    notice: _Notice,
) -> tuple[DistanceMatrix, Ints]:
    """Return the matrix, and the objects that it kept."""
    labels, words = collection.labels, _gap_words(collection, metric)
    count = len(labels)
    # The page always goes on to a method that needs every distance. Slow ones are kept on disk.
    if not is_large and (count <= ALWAYS_HELD or options.auto or work.is_slow):
        return _measured_at_once(collection, metric, work, options, notice)
    if work.is_slow:
        _check_time(collection, metric, work, options, notice)
    matrix = MeasuredMatrix(work, labels, options.scheduler, words, is_large)
    risks = work.risks(work.rows, **work.settings) if work.risks else np.zeros(count)
    may_hold = not is_large or (count <= ALWAYS_HELD and fits_exactly(count))
    most = count**2 if may_hold or options.drop_incomplete else _PAIRS_SEARCHED * count
    # Searching much of a matrix that will be held anyway would measure it twice.
    is_worth_searching = is_large or 16 * pairs_at_risk(risks) < count**2
    if is_worth_searching and (gaps := _gaps(work, risks, most)) is None:
        return matrix, np.arange(count)
    if may_hold:
        held, keep = _measured_at_once(collection, metric, work, options, notice)
        return held._divided() if is_large else held, keep
    assert gaps is not None
    if not options.drop_incomplete:
        raise _gap_error(work, labels, words, gaps)
    notice(f"Left out for lack of distances: {listed(picked(labels, gaps.dropped))}.")
    keep = np.setdiff1d(np.arange(count), gaps.dropped)
    return matrix._reordered(keep), keep


def _gap_words(collection: Collection, metric: str) -> GapWords:
    column = "locus" if collection.kind == "alleles" else "site"
    lack = "too little text" if METRICS[metric].compares_copies else f"no {column}"
    return GapWords(
        f"unknown: they have {lack} in common",
        f"saturated: they differ too much for {METRICS[metric].title}",
    )


def _measured_at_once(
    collection: Collection, metric: str, work: Pairwise, options: Options, notice: _Notice
) -> tuple[DistanceMatrix, Ints]:
    distances = all_pairs(work, len(collection.labels), options.scheduler)
    if METRICS[metric].compares_copies:
        settle_unknown(distances, collection, options, notice)
    words = _gap_words(collection, metric)
    raw = RawMatrix(
        distances,
        collection.labels,
        describe_gap=lambda *_: words.unknown,
        infinite_means=words.infinite,
    )
    return repaired(raw, Options(drop_incomplete=options.drop_incomplete, divide=False), notice)


def _gaps(work: Pairwise, risks: Floats, most_pairs: int) -> Gaps | None:
    def is_unknown(rows: Ints, columns: Ints) -> Bools:
        return ~np.isfinite(quick_block(work, rows, columns))

    return find_gaps(is_unknown, risks, most_pairs)


def _gap_error(work: Pairwise, labels: tuple[str, ...], words: GapWords, gaps: Gaps) -> InputError:
    pair = np.array(gaps.first)
    message = words.sentence(picked(labels, pair), quick_block(work, pair[:1], pair[1:])[0, 0])
    is_whole = len(gaps.dropped) > 0
    if gaps.pairs > 1:
        message += (
            f" {'In all,' if is_whole else 'At least'} {gaps.pairs:,} pairs have no distance."
        )
    if not is_whole:
        return InputError(message, DROP_INCOMPLETE)
    names = listed(picked(labels, gaps.dropped))
    what = names if len(names) < 40 else counted(len(gaps.dropped), "object")
    return InputError(message, Offer("drop_incomplete", f"Leave out {what}"))


def _check_time(
    collection: Collection, metric: str, work: Pairwise, options: Options, notice: _Notice
) -> None:
    """Time a slow metric on one block, and tell if a divided tree would take very long."""
    count = len(collection.labels)
    some = np.unique(np.linspace(0, count - 1, 2 * min(work.block_size, 64)).astype(np.int64))
    if count < 2 * work.block_size:
        return
    with one_blas_thread():
        quick_block(work, some[:1], some[1:2])  # it may have to be compiled
        start = time.thread_time()
        pairs = quick_block(work, some[::2], some[1::2]).size
        each = (time.thread_time() - start) / pairs
    seconds = each * count * min(_DISTANCES_FOR_AN_OBJECT, count) / core_count()
    if seconds < _LONG:
        return
    hours = round(seconds / 3600)
    duration = counted(round(hours / 24), "day") if hours >= 48 else counted(hours, "hour")
    message = (
        f"{METRICS[metric].title} is slow: on this computer, "
        f"a tree of {count:,} objects would take about {duration}."
    )
    usual = next(name for name in metrics_for(collection) if name != metric)
    offer = Offer("metric", f"Use {METRICS[usual].title}", usual)
    if seconds > _TOO_LONG and options.scheduler is None:
        raise InputError(message, offer)
    notice(f"{message} {METRICS[usual].title} is quicker.")
