"""The methods as published: slow and obvious."""

import networkx as nx
import numpy as np

from engine import Tree
from tests.support.trees import graph_of, path_lengths


class PlainJoining:
    """Scores every pair and every triple at every step: O(n⁴)."""

    def __init__(self, matrix):
        self.count = len(matrix)
        self.values = np.zeros((2 * self.count, 2 * self.count))
        self.values[: self.count, : self.count] = matrix.values
        self.active = list(range(self.count))
        self.unattached = set(self.active)
        self.new_node = self.count
        self.edges, self.lengths = [], []

    def scores(self):
        """S[i, j] and T[i, j, k], by position in `active`; infinite where not allowed."""
        m = len(self.active)
        M = self.values[np.ix_(self.active, self.active)]
        R = M.sum(axis=1)
        W = R.sum() / 2
        both = R[:, None] + R[None, :]
        S = M / 2 + (2 * W - both) / (2 * (m - 2))
        T = M[:, None, :] + M[None, :, :] + ((W - both + M) / (m - 3))[:, :, None]
        i, j, k = np.indices(T.shape, sparse=True)
        allowed = np.array([node in self.unattached for node in self.active])
        np.fill_diagonal(S, np.inf)
        return S, np.where((i == j) | (i == k) | (j == k) | ~allowed[k], np.inf, T)

    def join(self, i, j, parent):
        M, m = self.values, len(self.active)
        if parent == self.new_node:
            R = M[:, self.active].sum(axis=1)
            to_i = M[i, j] / 2 + (R[i] - R[j]) / (2 * (m - 2))
            self.lengths += [to_i, M[i, j] - to_i]
            M[parent, :] = M[:, parent] = (M[i] + M[j] - M[i, j]) / 2
            M[parent, parent] = 0
            self.active.append(parent)
            self.new_node += 1
        else:
            self.lengths += [M[i, parent], M[j, parent]]
            self.unattached.remove(parent)
        self.edges += [[parent, i], [parent, j]]
        self.active = [node for node in self.active if node not in (i, j)]

    def finish(self, labels):
        M = self.values
        if len(self.active) == 2:
            self.edges.append(self.active)
            self.lengths.append(M[tuple(self.active)])
        else:
            for turn in range(3):
                i, j, k = np.roll(self.active, turn)
                self.edges.append([self.new_node, i])
                self.lengths.append((M[i, j] + M[i, k] - M[j, k]) / 2)
        return Tree(self.edges, self.lengths, labels)


def pair_wins(S, T, alpha):
    return (
        alpha is None or T.min() == np.inf or S.min() < alpha * T.min() - 1e-11 * (1 + abs(S.min()))
    )


def plain_lnj(matrix, alpha):
    """NJ when `alpha` is None."""
    state = PlainJoining(matrix)
    while len(state.active) > 3:
        S, T = state.scores()
        table = S if pair_wins(S, T, alpha) else T
        nodes = [state.active[at] for at in np.unravel_index(table.argmin(), table.shape)]
        state.join(*nodes, *([state.new_node] if table is S else []))
    return state.finish(matrix.labels)


def plain_promotions(tree, matrix):
    """Yield (Q' - Q, tree) for each promotion, recomputing Q for every candidate."""

    def as_tree(graph):
        graph = nx.convert_node_labels_to_integers(graph, ordering="sorted")
        lengths = nx.get_edge_attributes(graph, "length")
        return Tree(list(lengths), list(lengths.values()), matrix.labels)

    def q(graph):
        return ((matrix.values - path_lengths(as_tree(graph))) ** 2).sum() / 2

    def candidates(graph):
        for u in range(len(matrix)):
            y, *more = graph[u]
            if more or y < len(matrix):
                continue
            c = graph[u][y]["length"]
            (b, z), (a, x) = sorted((graph[y][v]["length"], v) for v in graph[y] if v != u)
            if b < a and c < a and z >= len(matrix):
                changed = graph.copy()
                changed.remove_nodes_from([y, u])
                changed = nx.relabel_nodes(changed, {z: u})
                changed.add_edge(x, u, length=a + (b + c) / 2)
                yield changed

    graph = graph_of(tree)
    while (best := min(candidates(graph), key=q, default=None)) is not None:
        yield q(best) - q(graph), as_tree(best)
        graph = best
