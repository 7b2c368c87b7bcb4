"""Data whose truth is known."""

import numpy as np
from scipy.spatial.distance import pdist, squareform

import engine
from engine.simulating.live_tree import random_live_tree
from tests.support.data import additive, random_tree


def noisy_live_tree(noise, seed):
    """200 objects, 50 of them live; each distance is off by a normal share of itself."""
    random = np.random.default_rng(seed)
    truth = random_tree(200, random, live_share=0.506)
    distances = squareform(additive(truth), checks=False)
    distances *= random.normal(1, noise, len(distances))
    return truth, engine.DistanceMatrix(squareform(distances), truth.labels)


def planted(seed, objects=200, live=50, noise=0.1, power=1, lengths=None):
    """A live tree grown from its leaves; an error's size goes with a power of the distance."""
    random = np.random.default_rng(seed)
    truth = random_live_tree(objects, live, random)
    if lengths:
        truth = engine.Tree(truth.edges, lengths(random, len(truth.edges)), truth.labels)
    distances = squareform(additive(truth), checks=False)
    distances += distances**power * random.normal(0, noise, len(distances))
    return truth, engine.DistanceMatrix(squareform(np.abs(distances)), truth.labels)


def f1(true, found):
    return 2 * len(set(true) & set(found)) / (len(true) + len(found))


def ancestor_f1(truth, matrix):
    return f1(truth.live_ancestors, engine.contract(matrix).live_ancestors)


def euclidean(rows):
    return engine.DistanceMatrix(squareform(pdist(rows)))


def blobs(sizes, apart, dimensions=10, seed=1):
    classes = np.repeat(range(len(sizes)), sizes)
    noise = np.random.default_rng(seed).normal(size=(len(classes), dimensions))
    return euclidean(noise + np.eye(dimensions)[classes] * apart / np.sqrt(2)), classes
