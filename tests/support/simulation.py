"""Data whose truth is known."""

import numpy as np
from scipy.spatial.distance import pdist, squareform

import engine
from tests.support.data import additive, random_tree


def noisy_live_tree(noise, seed):
    """200 objects, 50 of them live; each distance is off by a normal share of itself."""
    random = np.random.default_rng(seed)
    truth = random_tree(200, random, live_share=0.506)
    distances = squareform(additive(truth), checks=False)
    distances *= random.normal(1, noise, len(distances))
    return truth, engine.DistanceMatrix(squareform(distances), truth.labels)


def ancestor_f1(truth, matrix):
    true, found = set(truth.live_ancestors), set(engine.contract(matrix).live_ancestors)
    return 2 * len(true & found) / (len(true) + len(found))


def euclidean(rows):
    return engine.DistanceMatrix(squareform(pdist(rows)))


def blobs(sizes, apart, dimensions=10, seed=1):
    classes = np.repeat(range(len(sizes)), sizes)
    noise = np.random.default_rng(seed).normal(size=(len(classes), dimensions))
    return euclidean(noise + np.eye(dimensions)[classes] * apart / np.sqrt(2)), classes
