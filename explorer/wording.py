"""How the page and its figures name objects, trees and the difference between two trees."""

from collections.abc import Sequence

import numpy as np

from engine.ancestry import Clock, shows_descent
from engine.dataset import Dataset
from engine.dates import Dates
from engine.errors import counted
from engine.fitting.scores import Scores
from engine.methods import METHODS
from engine.methods.method import STOPPED
from engine.metrics import METRICS
from engine.plugins import Parameter
from engine.result import Built, Result

#: Below this, stress is rounding.
EXACT = 1e-9
#: Follows a comparison of sizes that does not count the root which only one of the trees has.
ROOT_ASIDE = ", root aside"
APPROXIMATE = "approximate"
APPROXIMATE_HELP = (
    "This tree was built in parts, which were then joined, so it can differ from the exact tree. "
    "Select some objects and press Rebuild exactly for theirs."
)
#: Stands before a figure that is estimated.
ABOUT = "≈ "
#: Below this R², most of the distance from the root has other causes than time.
_WEAK_SIGNAL = 0.5


def number(value: float) -> str:
    """Write a number with three significant digits, or whole if it is large."""
    return f"{value:,.0f}" if 100 <= abs(value) < 1e9 else f"{value:.3g}"


def inner_noun(dataset: Dataset) -> str:
    """The word for an object that others hang from."""
    return "ancestor" if shows_descent(dataset) else "representative"


def role(is_live: bool, dataset: Dataset) -> str:
    inner = "Live ancestor" if shows_descent(dataset) else "Representative"
    return inner if is_live else "Leaf"


def describe_objects(dataset: Dataset, objects: Sequence[int] | None = None) -> list[str]:
    """A few lines about each object, or some: its first facts, and the start of its text."""
    objects = range(len(dataset.matrix)) if objects is None else objects
    columns = [
        [f"{name}: {values[one][:100]}\n" if values[one] else "" for one in objects]
        for name, values in list(dataset.metadata.items())[:8]
    ]
    if dataset.collection and dataset.collection.kind == "documents":
        texts = map(dataset.collection.items.__getitem__, objects)
        starts = (" ".join(text[:240].split()) + "…" * (len(text) > 240) for text in texts)
        columns.append([f"“{start}”" for start in starts])
    return ["".join(parts[1:]) for parts in zip(objects, *columns, strict=True)]


def typed(value: float) -> str:
    """A parameter as one would type it, with every digit that matters."""
    return f"{value:.15g}"


def notable_settings(result: Result) -> list[tuple[Parameter, float]]:
    """The settings worth naming in a title: the slider's, and any that is not at its default."""
    parameters = METHODS[result.tree.method].parameters if result.settings else ()
    return [
        (one, value)
        for one in parameters
        if (value := result.settings[one.name]) is not None and (one.ends or value != one.default)
    ]


def remark(result: Built) -> str:
    words = METHODS[result.tree.method].remark(result.facts) if result.facts else ""
    return f"{words} The search was stopped early.".strip() if STOPPED in result.facts else words


def tree_title(result: Result) -> str:
    if result.tree.method not in METHODS:
        return "Given tree"
    method = METHODS[result.tree.method]
    settings = [
        f"{one.symbol} = {value:.{6 if one.chosen and not one.is_whole else 10}g}"
        for one, value in notable_settings(result)
    ]
    return ", ".join(
        [
            method.title,
            *settings,
            *["refitted"] * (result.fit != "built"),
            *[APPROXIMATE] * result.tree.is_approximate,
        ]
    )


def stress(scores: Scores) -> str:
    return ABOUT * bool(scores.sampled_pairs) + number(
        scores.stress if scores.stress > EXACT else 0
    )


def sampling_help(scores: Scores) -> str:
    """A sentence that says what the fit was measured on; "" if that was every pair."""
    return f"Estimated from {scores.sampled_pairs:,} sampled pairs." * bool(scores.sampled_pairs)


def caption(scores: Scores, types: int | None = None) -> str:
    """A tree's size and fit. `types` is the number of its nodes with objects, if some are pies."""
    merged = (
        f" for {counted(types, 'type')} of {counted(scores.objects, 'object')}" if types else ""
    )
    return (
        f"{counted(scores.nodes, 'node')}{merged}, {scores.live:,} live, "
        f"{scores.hypothetical:,} hypothetical; stress {stress(scores)}"
        + " from sampled pairs"
        * bool(scores.sampled_pairs)
    )


def so_far(is_star: bool) -> str:
    """What a step shows of a tree that is partly built."""
    return "the tree so far" + "; dashed lines are not yet branches" * is_star


def node_difference(scores: Scores, baseline: Scores) -> str:
    change = scores.nodes - baseline.nodes
    if not change:
        return "as many nodes"
    share = abs(change) / baseline.nodes
    amount = f"{share:.0%}" if share >= 0.01 else f"{abs(change):,}"
    return f"{amount} {'more' if change > 0 else 'fewer'} nodes"


def stress_difference(scores: Scores, baseline: Scores) -> str:
    this, other = (one.stress if one.stress > EXACT else 0.0 for one in (scores, baseline))
    if abs(this - other) <= 0.005 * other:
        return "the same stress"
    if not other or not this:
        return "more stress" if this else "no stress"
    if this >= 2 * other:
        return f"{number(round(this / other, 1))} times the stress"
    return f"{abs(this / other - 1):.0%} {'more' if this > other else 'less'} stress"


def unit(dataset: Dataset) -> str:
    """What the distances count, in the singular; "" if that is not known."""
    noun = METRICS[dataset.metric].unit if dataset.metric else ""
    return "SNP" if noun and dataset.collection and dataset.collection.kind == "dna" else noun


def amount(value: float, dataset: Dataset) -> str:
    """A distance, with its unit if it has one."""
    if not (noun := unit(dataset)):
        return number(value)
    text = number(round(value, 2) + 0.0)
    return f"{text} {noun}{'s' * (text != '1')}"


def clock_sentence(clock: Clock, dates: Dates, dataset: Dataset) -> str:
    line = clock.line
    if not clock.has_signal:
        return (
            f"Distance from the root does not follow the dates (R² = {line.r_squared:.2f}), so "
            "they give no rate, and a root by dates is a guess."
        )
    is_per_site = dataset.collection is not None and dataset.collection.is_aligned
    rate = number(line.rate) + (f" {unit(dataset)}s" if unit(dataset) else " a site" * is_per_site)
    # A line that is drawn far past its points is good to a year at best.
    origin = dates.text(line.origin)
    origin = (
        origin[:4] if dates.is_calendar and np.ptp(dates.span) > 2 and "-" in origin[1:] else origin
    )
    return (
        f"Distance from the root grows by {rate} in a {dates.unit} (R² = {line.r_squared:.2f}), "
        f"and was zero in about {origin}."
        + " The signal is weak, so both figures are rough."
        * (line.r_squared < _WEAK_SIGNAL)
    )
