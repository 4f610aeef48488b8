"""Points as Dask arrays, and checks that their results are one machine's."""

import dask
import dask.array as da
import numpy as np

import nearpair
import nearpair.dask


def random(count, dimension, seed=0):
    return np.random.default_rng(seed).random((count, dimension))


def in_chunks(rows):
    return lambda points: da.from_array(
        points, chunks=(rows, 1 + points[:1].size // 10 * 9)[: points.ndim]
    )


class CountingFile:
    """Stands for an HDF5 or Zarr array, and counts the values that are read from it."""

    def __init__(self, values):
        self.values, self.values_read = values, 0
        self.shape, self.dtype, self.ndim = values.shape, values.dtype, values.ndim

    def __getitem__(self, where):
        self.values_read += self.values[where].size
        return self.values[where]


def assert_same_results(points, other, chunked, radius, k, **options):
    def both(query, argument, **single_only):
        lazy = [None if each is None else chunked(each) for each in (points, other)]
        return (
            getattr(nearpair.dask, query)(lazy[0], argument, other=lazy[1], **options),
            getattr(nearpair, query)(points, argument, other=other, **options, **single_only),
        )

    if other is None:
        assert_same_groups(points, chunked, radius, **options)

    found, expected = both("closest_pairs", 40 * k)
    assert (found, found.to_sparse().shape) == (expected, expected.to_sparse().shape)
    np.testing.assert_array_equal(*both("count_pairs", [radius, 0, radius / 2]), strict=True)
    frame, expected = both("pairs_within", radius, sort="index")
    assert frame.compute().sort_values(["i", "j"], ignore_index=True).equals(expected.to_pandas())
    assert_same_neighbors(points, other, chunked, k, **options)


def assert_same_groups(points, chunked, radius, **options):
    labels = nearpair.dask.groups(chunked(points), radius, **options).compute()
    np.testing.assert_array_equal(labels, nearpair.groups(points, radius, **options), strict=True)


def assert_same_neighbors(points, other, chunked, k, **options):
    lazy = [None if each is None else chunked(each) for each in (points, other)]
    found = nearpair.dask.nearest_neighbors(lazy[0], k, other=lazy[1], **options)
    expected = nearpair.nearest_neighbors(points, k, other=other, **options)
    for ours, array in zip(dask.compute(*found), expected, strict=True):
        np.testing.assert_array_equal(ours, array, strict=True)
