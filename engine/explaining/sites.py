"""Finds the sites, loci or characters at which a group has a state that the rest lack."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from engine import progress
from engine.arrays import Ints
from engine.collection import NO_ALLELE, UNKNOWN, Collection
from engine.genotypes import base_sets, is_heterozygous, look_diploid, site_chunks
from engine.metrics.alignment import ALPHABETS, letter_codes

#: A state is shared if this share of the group has it, and at most the second share of the rest.
#: Only known states count, and at least half of the group must have one.
_LEAST_INSIDE, _MOST_OUTSIDE = 0.9, 0.25
_NOUNS = {"alleles": ("locus", "loci"), "characters": ("character", "characters")}


class Site(NamedTuple):
    name: str
    state: str
    #: How many objects have the state, and how many have any known state: in the group and outside.
    inside: int
    known_inside: int
    outside: int
    known_outside: int
    #: The commonest other state outside.
    usual: str


class SharedSites(NamedTuple):
    best: list[Site]
    #: At how many sites a state is shared, and at how many of those no object outside has it.
    total: int
    exclusive: int
    #: What a site is called in this kind of data: one, and several.
    nouns: tuple[str, str]


def has_sites(collection: Collection) -> bool:
    return bool(collection.state_names) or (collection.kind in ALPHABETS and collection.is_aligned)


def _coded(collection: Collection) -> tuple[Callable[[slice], np.ndarray], int]:
    """Give a function that codes some sites of every object, and the code for an unknown state."""
    if collection.kind in ALPHABETS:
        alphabet = ALPHABETS[collection.kind]
        return (
            lambda sites: np.array([letter_codes(one[sites], alphabet) for one in collection.items])
        ), UNKNOWN
    if collection.kind == "variants":
        bases, reference = base_sets(collection)
        # As in counting SNPs, a heterozygous call of a haploid organism is no call.
        if not look_diploid(bases, reference):
            return (
                lambda sites: np.where(
                    is_heterozygous(bases[:, sites]), UNKNOWN, collection.items[:, sites]
                )
            ), UNKNOWN
    unknown = NO_ALLELE if collection.kind == "alleles" else UNKNOWN
    return (lambda sites: collection.items[:, sites]), unknown


def shared_sites(collection: Collection, members: Ints, most: int) -> SharedSites:
    codes_at, unknown = _coded(collection)
    count, width = len(collection.labels), len(collection.items[0])
    others = np.setdiff1d(np.arange(count), members)
    parts = []
    for sites in site_chunks(count, width):
        progress.report("Comparing sites", sites.start / width)
        codes = codes_at(sites)
        own, rest = np.sort(codes[members], axis=0), codes[others]
        known = (own != unknown).sum(axis=0)
        # The unknown code sorts last, so a state of most known members is their median.
        state = own[np.maximum(known - 1, 0) // 2, np.arange(own.shape[1])]
        inside, outside = (own == state).sum(axis=0), (rest == state).sum(axis=0)
        known_rest = (rest != unknown).sum(axis=0)
        is_shared = (known >= max(2, len(members) / 2)) & (inside >= _LEAST_INSIDE * known)
        is_shared &= (known_rest > 0) & (outside <= _MOST_OUTSIDE * known_rest)
        places = sites.start + np.arange(len(state))
        parts.append(np.array([places, state, inside, known, outside, known_rest])[:, is_shared])
    found = np.concatenate(parts, axis=1)
    # Unknown states count against a site here, so that the best attested come first.
    leads = found[2] / len(members) + (found[5] - found[4]) / len(others)

    def site(place: int, state: int, *counts: int) -> Site:
        is_sequence = collection.kind in ALPHABETS
        states = (
            ALPHABETS[collection.kind].decode() if is_sequence else collection.state_names[place]
        )
        rest = codes_at(slice(place, place + 1))[others, 0]
        usual = np.bincount(rest[(rest != unknown) & (rest != state)]).argmax()
        name = collection.feature_names[place] if collection.feature_names else f"{place + 1:,}"
        inside, known, outside, known_rest = counts
        return Site(name, states[state], inside, known, outside, known_rest, states[usual])

    best = [site(*one) for one in found[:, np.argsort(-leads, kind="stable")[:most]].T.tolist()]
    nouns = _NOUNS.get(collection.kind, ("site", "sites"))
    return SharedSites(best, found.shape[1], int((found[4] == 0).sum()), nouns)
