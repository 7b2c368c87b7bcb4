"""A text that is copied by hand again and again, and the copies of it that survive."""

from dataclasses import dataclass, replace

import numpy as np

from engine.collection import Collection
from engine.dataset import Dataset
from engine.errors import counted
from engine.loading.imported import METHOD
from engine.loading.measuring import measured
from engine.metrics import COPIES
from engine.reading.options import Options
from engine.simulating.live_tree import TRUTH
from engine.simulating.prose import chronicle
from engine.simulating.scribes import Copy, Scriptorium
from engine.tree import Tree
from engine.tree.pruning import pruned

FEWEST_COPIES, MOST_COPIES = 4, 200
#: The standard deviation of the logarithm of a scribe's rate of errors.
_CARE_VARIES = 0.5


@dataclass(frozen=True)
class Tradition:
    #: The number of copies that survive.
    copies: int = 20
    #: The errors that a typical scribe makes, per word.
    errors: float = 0.018
    #: The chance that a scribe puts right a misspelling in the model.
    corrections: float = 0.25
    #: The chance that a scribe changes a word that has two spellings, as others may by chance.
    agreements: float = 0.06
    #: The share of the scribes who also use a second model.
    contamination: float = 0.05
    #: The share of the copies that lose some leaves.
    lost_leaves: float = 0.2
    #: The share of all the copies ever made that survive.
    survival: float = 0.75
    words: int = 900
    seed: int = 0


def simulated_tradition(asked: Tradition) -> Dataset:
    documents, truth = surviving_copies(asked)
    notices: list[str] = []
    dataset = measured("Simulated tradition", documents, Options(metric=COPIES), notices.append)
    ancestors = documents.metadata["in truth"].count("ancestor")
    description = (
        f"{asked.copies:,} surviving copies of a made-up chronicle, with "
        f"{counted(ancestors, 'ancestor')} among them. Colour shows which they are: are they the "
        "diamonds?"
    )
    return replace(dataset, description=description, notices=tuple(notices), trees={TRUTH: truth})


def surviving_copies(asked: Tradition) -> tuple[Collection, Tree]:
    """Return the texts and their true tree. Changing only the scribes' habits keeps its shape."""
    random = np.random.default_rng(asked.seed)
    made = max(asked.copies, round(asked.copies / asked.survival))
    models = [0, *(int(random.integers(copy)) for copy in range(1, made))]
    # They are in a random order, so that a label says nothing of a copy's age.
    survivors = random.permutation(made)[: asked.copies].tolist()
    scriptorium = Scriptorium(chronicle(asked.words, random), random)
    copies, lengths = _copied(scriptorium, models, asked, random)

    labels = tuple(f"ms{number + 1:0{len(str(asked.copies))}}" for number in range(asked.copies))
    label_of = dict(zip(survivors, labels, strict=True))
    source_of = [""] * made
    for copy in range(1, made):
        source_of[copy] = label_of.get(models[copy], source_of[models[copy]])
    sources = tuple(source_of[copy] for copy in survivors)
    roles = tuple("ancestor" if label in sources else "leaf" for label in labels)
    texts = tuple(scriptorium.written(copies[copy]) for copy in survivors)
    edges, kept_lengths, root = pruned(models, lengths, survivors, is_rooted=True)
    return (
        Collection("documents", labels, texts, {"in truth": roles, "true source": sources}),
        Tree(edges, kept_lengths, labels, METHOD, root=root),
    )


def _copied(
    scriptorium: Scriptorium, models: list[int], asked: Tradition, random: "np.random.Generator"
) -> tuple[list[Copy], list[float]]:
    """Return every copy as it is today, and the share of its words that differ from its model's."""
    as_copied: list[Copy] = [list(scriptorium.original)]
    today, lengths = list(as_copied), [0.0]
    for model in models[1:]:
        copy = list(as_copied[model])
        if random.random() < asked.contamination:
            scriptorium.consult(copy, as_copied[random.integers(len(as_copied))])
        scriptorium.correct(copy, asked.corrections * random.uniform(0.4, 1.6))
        scriptorium.respell(copy, asked.agreements)
        scriptorium.err(copy, asked.errors * random.lognormal(0, _CARE_VARIES))
        pairs = zip(copy, as_copied[model], strict=True)
        lengths.append(float(np.mean([new != old for new, old in pairs if new and old] or 0)))
        today.append(scriptorium.damaged(copy) if random.random() < asked.lost_leaves else copy)
        # Some leaves are lost early, and are then missing from all later copies too.
        as_copied.append(today[-1] if random.random() < 0.3 else copy)
    return today, lengths
