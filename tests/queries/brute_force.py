"""Every query by its definition, in NumPy."""

import itertools
import math

import numpy as np
from pyproj import Geod
from scipy.spatial.distance import cdist

import nearpair

_POWERS = {"euclidean": 2, "manhattan": 1, "chebyshev": np.inf}
_EPSILON = np.finfo(float).eps


def _lengths(differences, p):
    """Lp lengths and their tolerances. Where it is 0, the plain sum's very bits are due."""
    largest = differences.max(axis=-1)
    if p == np.inf:
        return largest, 0
    if p == 1:
        return differences.cumsum(axis=-1)[..., -1], 0
    with np.errstate(all="ignore"):
        ratios = np.nan_to_num(differences / largest[..., None])
        scaled = largest * (ratios**p).sum(axis=-1) ** (1 / p)
        squares = (differences * differences).cumsum(axis=-1)[..., -1]
    plain = (p == 2) & (squares > 1e-250) & (squares < 1e250)
    tolerance = (8 + differences.shape[-1]) * _EPSILON * scaled + 1e-323
    return np.where(plain, np.sqrt(squares), scaled), np.where(plain, 0, tolerance)


def _unit_vectors(points, metric):
    up, east = np.radians(points.T[::-1] if metric == "sky" else points.T)
    return np.stack([np.cos(up) * np.cos(east), np.cos(up) * np.sin(east), np.sin(up)], axis=-1)


def geodesics(a, b):
    """PROJ's, between places along the last axis."""
    return np.asarray(Geod(ellps="WGS84").inv(a[..., 1], a[..., 0], b[..., 1], b[..., 0])[2])


def _distance_matrix(a, b, metric="euclidean", box=None):
    if metric in ("hamming", "jaccard"):
        u, v = (np.unpackbits(own.astype(np.uint8), axis=1).astype(float) for own in (a, b))
        either = u.sum(axis=1)[:, None] + v.sum(axis=1) - u @ v.T
        differing = either - u @ v.T
        return differing if metric == "hamming" else differing / np.maximum(either, 1), 0
    if metric == "earth":
        return geodesics(*np.broadcast_arrays(a[:, None], b)), 1e-7
    if metric in ("great-circle", "sky"):
        u, v = _unit_vectors(a, metric)[:, None], _unit_vectors(b, metric)
        angle = 2 * np.arctan2(np.linalg.norm(u - v, axis=-1), np.linalg.norm(u + v, axis=-1))
        unit = 180 / np.pi if metric == "sky" else 6_371_008.8
        return unit * angle, unit * 64 * _EPSILON
    differences, p = a[:, None] - b, _POWERS.get(metric, metric)
    if box is None:
        return _lengths(abs(differences), p)
    slack = 1e3 * _EPSILON * (abs(a).max(initial=0) + abs(b).max(initial=0) + np.max(box))
    if np.ndim(box) == 2:  # only mildly skewed: the C tests have a search for any cell
        near = differences - np.round(differences @ np.linalg.inv(box)) @ box
        shifts = np.array(list(itertools.product(range(-2, 3), repeat=len(box)))) @ box
        return cdist(near.reshape(-1, len(box)), shifts).min(axis=1).reshape(near.shape[:2]), slack
    turns = np.round(differences / np.where(box, box, np.inf))
    return _lengths(abs(differences - turns * box), p)[0], slack


def rows(pairs, at=slice(None)):
    """A result as a list of (i, j, distance)."""
    columns = (column[at].tolist() for column in (pairs.i, pairs.j, pairs.distance))
    return list(zip(*columns, strict=True))


class BruteForce:
    """Holds all pairs in order.

    Where the last bits of a distance are not specified, it takes the library's, once they are seen
    to be within the tolerance. Ties then have one right answer in every space.
    """

    def __init__(self, points, other=None, **space):
        self.one_set = other is None
        a = np.asarray(points, float)
        matrix, tolerance = _distance_matrix(a, a if self.one_set else other.astype(float), **space)
        self.shape = matrix.shape
        wanted = np.ones(self.shape, bool)
        i, j = np.nonzero(np.triu(wanted, 1) if self.one_set else wanted)
        listed = nearpair.pairs_within(
            points, np.inf, "index", other=other, algorithm="brute", **space
        )
        assert np.array_equal(listed.i, i)
        assert np.array_equal(listed.j, j)
        error = abs(listed.distance - matrix[i, j])
        assert (error <= np.broadcast_to(tolerance, self.shape)[i, j]).all()
        order = np.argsort(listed.distance, kind="stable")
        self.i, self.j, self.distance = i[order], j[order], listed.distance[order]

    def closest(self, k):
        return rows(self, slice(k))

    def farthest(self, k):
        return rows(self, np.argsort(-self.distance, kind="stable")[:k])

    def count(self, radius):
        return int((self.distance <= radius).sum())

    def matrix(self, diagonal):
        matrix = np.full(self.shape, float(diagonal))
        matrix[self.i, self.j] = self.distance
        if self.one_set:
            matrix[self.j, self.i] = self.distance
        return matrix

    def neighbors(self, k):
        matrix = self.matrix(np.inf)
        index = np.argsort(matrix, axis=1, kind="stable")[:, :k]
        return np.take_along_axis(matrix, index, axis=1), index

    def linked(self, radius=np.inf):
        """Kruskal's algorithm up to a radius: the edges, and each point's label."""
        edges, labels = self._kruskal(np.arange(self.count(radius)))
        return rows(self, edges), labels

    def _kruskal(self, left):
        labels, edges = np.arange(self.shape[0]), []
        while len(left):
            for at in left[:4096]:
                low, high = sorted((labels[self.i[at]], labels[self.j[at]]))
                if low != high:
                    labels[labels == high] = low
                    edges.append(at)
            left = left[labels[self.i[left]] != labels[self.j[left]]]
        return np.array(edges, int), labels

    def reachability_tree(self, min_points):
        cores = np.sort(self.matrix(0))[:, min_points - 1]
        weights = np.maximum(self.distance, np.maximum(cores[self.i], cores[self.j]))
        edges, _ = self._kruskal(np.argsort(weights, kind="stable"))
        return list(zip(self.i[edges], self.j[edges], weights[edges], strict=True))

    def core_groups(self, radius, min_points, weights=None):
        """Each point's label, and whether it is a core point."""
        near, count = self.matrix(0) <= radius, self.shape[0]
        sums = near.sum(axis=1) if weights is None else [math.fsum(weights[row]) for row in near]
        is_core = np.array(sums) >= min_points
        links = (self.distance <= radius) & is_core[self.i] & is_core[self.j]
        _, labels = self._kruskal(np.flatnonzero(links))
        lowest = np.where(near & is_core, labels, count).min(axis=1, initial=count)
        return np.where(lowest < count, lowest, -1), is_core

    def thinned(self, radius):
        labels = np.full(self.shape[0], -1)
        for point, near in enumerate(self.matrix(0) <= radius):
            if labels[point] < 0:
                labels[near & (labels < 0)] = point
        return labels

    def matched(self, radius):
        taken, kept = (set(), set()), []
        for i, j, distance in rows(self, slice(self.count(radius))):
            if i not in taken[0] and j not in taken[1]:
                taken[0].add(i)
                taken[1].add(j)
                kept.append((i, j, distance))
        return kept


def check_every_query(points, other, space, share, **options):
    """`share`, from 0 to 1, chooses k, the rank and the radius among the possible ones."""
    truth = BruteForce(points, other, **space)
    options = space | options | ({} if other is None else {"other": other})
    total = len(truth.distance)
    k = round((total + 1) ** share)
    assert rows(nearpair.closest_pairs(points, k, **options)) == truth.closest(k)
    assert rows(nearpair.farthest_pairs(points, k, **options)) == truth.farthest(k)
    reported = truth.distance[min(k, total) - 1] if total else 1.0
    radii = [reported, 0, np.inf, np.nextafter(reported, 0)]
    assert list(nearpair.count_pairs(points, radii, **options)) == list(map(truth.count, radii))
    for radius in (reported, radii[-1]):
        _check_radius_queries(points, truth, radius, options)
    if other is None:
        assert rows(nearpair.minimum_spanning_tree(points, **options)) == truth.linked()[0]
    check_graphs(points, truth, reported, share, options)
    if total:
        assert nearpair.closest_pair(points, **options) == truth.closest(1)[0]
        assert nearpair.kth_distance(points, min(k, total), **options) == reported
        quantile = nearpair.distance_quantile(points, share, **options)
        assert quantile == np.quantile(truth.distance, share)
        each = round((truth.shape[1] - truth.one_set) ** share)
        found = nearpair.nearest_neighbors(points, each, **options)
        np.testing.assert_equal(tuple(found), truth.neighbors(each))


def check_graphs(points, truth, radius, share, options):
    """Matching for two sets. For one: thinning, and groups and the tree with min_points."""
    if not truth.one_set:
        assert rows(nearpair.match(points, radius=radius, **options)) == truth.matched(radius)
        return
    assert np.array_equal(nearpair.thin(points, radius, **options), truth.thinned(radius))
    typical = 2 + 2 * truth.count(radius) // max(len(points), 1)
    labels = nearpair.groups(points, radius, typical, **options)
    assert np.array_equal(labels, truth.core_groups(radius, typical)[0])
    if len(points):
        min_points = round(len(points) ** share)
        tree = nearpair.minimum_spanning_tree(points, min_points, **options)
        assert rows(tree) == truth.reachability_tree(min_points)


def _check_radius_queries(points, truth, radius, options):
    count = truth.count(radius)
    assert nearpair.count_pairs(points, radius, **options) == count
    by_distance = nearpair.pairs_within(points, radius, "distance", **options)
    due = np.array([truth.i, truth.j, truth.distance])[:, :count]
    assert np.array_equal(_table([by_distance]), due)
    due = _by_index(due)
    assert np.array_equal(_table([nearpair.pairs_within(points, radius, "index", **options)]), due)
    unsorted = nearpair.pairs_within(points, radius, **options)
    for chunks in ([unsorted], nearpair.iter_pairs_within(points, radius, **options)):
        assert np.array_equal(_by_index(_table(chunks)), due)
    if truth.one_set:
        assert np.array_equal(nearpair.groups(points, radius, **options), truth.linked(radius)[1])


def _table(chunks):
    return np.hstack([np.empty((3, 0)), *([part.i, part.j, part.distance] for part in chunks)])


def _by_index(table):
    return table[:, np.lexsort((table[1], table[0]))]
