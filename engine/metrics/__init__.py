"""The table of metrics. Each turns a collection into work on blocks of pairs."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from engine.collection import Collection
from engine.learned.photos import photo_vectors
from engine.metrics import (
    alignment,
    alleles,
    compression,
    content,
    copies,
    kmers,
    meaning,
    pictures,
    snps,
    vectors,
    words,
)
from engine.parallel.blocks import Pairwise
from engine.plugins import Plugin


@dataclass(frozen=True)
class Metric(Plugin[Callable[[Collection], Pairwise]]):
    kinds: tuple[str, ...] = ()
    needs_alignment: bool = False
    #: Whether its rows are a table, whose columns can be resampled.
    has_columns: bool = True
    #: What it counts, in the singular; "" if it is a share or has no unit.
    unit: str = ""
    #: Whether it measures how far copies of one original have drifted apart.
    compares_copies: bool = False
    #: For a metric on learned features: computes them, on a Dask scheduler if one is named.
    learn: Callable[[Collection, str | None], object] | None = None


def _for(kinds: str, aligned: bool = False) -> Callable[..., Metric]:
    return partial(Metric, kinds=tuple(kinds.split()), needs_alignment=aligned)


_documents, _images, _features = _for("documents"), _for("images"), _for("features")
_aligned, _aligned_dna = _for("dna protein characters", aligned=True), _for("dna", aligned=True)
_variants = _for("variants")
_snps = partial(_variants, unit="SNP")
_SET_RATIO = "with two transitions to a transversion, as in PHYLIP."
#: The metric for copies of one text.
COPIES = "differing-words"
#: The metrics on learned features: for texts, for photos, and for figures such as icons.
MEANING, CONTENT, CONTENT_SHAPE = "meaning", "content", "content-shape"

#: The first that applies is the default, except for feature tables and collations.
METRICS: dict[str, Metric] = {
    "tfidf": _documents(
        words.tfidf, "Vocabulary (TF-IDF)", "Texts are close if they share rare words."
    ),
    MEANING: _documents(
        meaning.meaning,
        "Meaning (English)",
        "Texts are close if their words mean similar things, or are the same rare words.",
        learn=meaning.text_vectors,
    ),
    "frequent-words": _documents(
        words.frequent_words,
        "Style (frequent words)",
        "Habits with common words, which tell authors apart.",
    ),
    COPIES: _documents(
        copies.differing_words,
        "Differing words",
        "For copies of one text: the places that differ, per word compared.",
        compares_copies=True,
    ),
    "shape-colour": _images(
        pictures.shape_and_colour, "Shape and colour", "Where edges run and where colours lie."
    ),
    CONTENT: _images(
        partial(content.content, content.FOR_PHOTOS),
        "Content",
        "For photos: what they show, as a trained network sees it.",
        learn=photo_vectors,
    ),
    CONTENT_SHAPE: _images(
        partial(content.content, content.FOR_FIGURES),
        "Content and shape",
        "For icons and drawings: what they show, and also their shape and colour.",
        learn=photo_vectors,
    ),
    "ssim": _images(
        pictures.ssim,
        "Structure (1 − SSIM)",
        "For near copies of one picture; in grey.",
        has_columns=False,
    ),
    "pixels": _images(pictures.pixels, "Pixels", "Euclidean distance, pixel by pixel."),
    "p": _aligned(
        partial(alignment.corrected, "p"), "p-distance", "The share of sites that differ."
    ),
    "differences": _aligned(
        partial(alignment.corrected, "differences"),
        "Differences",
        "The number of sites that differ.",
        unit="difference",
    ),
    "jukes-cantor": _aligned_dna(
        partial(alignment.corrected, "jukes-cantor"),
        "Jukes–Cantor",
        "Allows for repeated changes at a site.",
    ),
    "kimura": _aligned_dna(alignment.kimura, "Kimura 2-parameter", f"Kimura's model, {_SET_RATIO}"),
    "k80": _aligned_dna(
        alignment.k80, "Kimura, free ratio", "Kimura's formula, with each pair's own transitions."
    ),
    "f84": _aligned_dna(alignment.f84, "F84", f"Allows for unequal base shares, {_SET_RATIO}"),
    "poisson": _for("protein", aligned=True)(
        partial(alignment.corrected, "poisson"), "Poisson", "Allows for repeated changes at a site."
    ),
    "alleles": _for("alleles")(
        partial(alleles.differing, False),
        "Allele differences",
        "The number of loci that differ, among those called in both.",
        unit="allele",
    ),
    "allele-share": _for("alleles")(
        partial(alleles.differing, True),
        "Share of alleles",
        "The share of loci that differ, among those called in both. For many missing calls.",
    ),
    "mash": _for("dna protein")(
        kmers.mash, "k-mers (Mash)", "Shared short words; needs no alignment.", has_columns=False
    ),
    "compression": _for("documents dna protein")(
        compression.compression,
        "Compression",
        "How much one helps to compress the other. Slow.",
        has_columns=False,
    ),
    "snps": _snps(snps.snps, "SNPs", "The number of SNPs, among the sites called in both."),
    "snp-share": _variants(
        partial(snps.snps, as_share=True),
        "SNPs per site",
        "SNPs over the sites called in both; fairer where many calls are missing.",
    ),
    "snps-haploid": _snps(
        partial(snps.snps, diploid=False), "SNPs, haploid", "Heterozygous calls are left out."
    ),
    "snps-diploid": _snps(
        partial(snps.snps, diploid=True), "SNPs, diploid", "One allele of two counts as half."
    ),
    "euclidean": _features(
        partial(vectors.by_scipy, "euclidean"), "Euclidean", "Straight-line distance."
    ),
    "cosine": _features(vectors.cosine, "Cosine", "The angle between rows, whatever their size."),
    "manhattan": _features(
        partial(vectors.by_scipy, "cityblock"), "Manhattan", "All differences, added up."
    ),
    "correlation": _features(
        vectors.correlation, "Correlation", "1 minus Pearson's r between rows."
    ),
    "jaccard": _features(
        partial(vectors.by_scipy, "jaccard"), "Jaccard", "For presence (not 0) and absence."
    ),
    "hamming": _features(
        partial(vectors.by_scipy, "hamming"), "Hamming", "The share of columns that differ."
    ),
    "information": _features(
        vectors.variation_of_information,
        "Variation of information",
        "How differently two rows group the columns.",
    ),
}


def compares_copies(metric: str | None) -> bool:
    """Tell whether a data set's metric, if it has one, takes its objects as copies of one text."""
    return metric is not None and METRICS[metric].compares_copies


def prepared(metric: str, collection: Collection, standardise: bool) -> Pairwise:
    if standardise:
        collection = replace(collection, items=vectors.standardised(collection.items))
    return METRICS[metric].function(collection)


def metrics_for(collection: Collection) -> list[str]:
    """Return the names of the metrics that apply to a collection, the default first."""
    names = [
        name
        for name, metric in METRICS.items()
        if collection.kind in metric.kinds and (collection.is_aligned or not metric.needs_alignment)
    ]
    if collection.kind == "documents" and collection.is_aligned:
        names.sort(key=lambda name: name != COPIES)
    if collection.kind == "features":
        rows = collection.items
        is_embedding = rows.shape[1] >= 100 and (rows < 0).mean() > 0.25
        is_binary = all(((part == 0) | (part == 1)).all() for part in (rows[:1], rows))
        best = "jaccard" if is_binary else "cosine" if is_embedding else "euclidean"
        names.sort(key=lambda name: name != best)
    return names
