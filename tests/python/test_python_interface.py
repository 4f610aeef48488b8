"""Pins the public names and signatures. They may be added to, and never changed."""

import dataclasses
import importlib.metadata
import inspect

import scipy.spatial
import sklearn.cluster

import nearpair
import nearpair.dask
import nearpair.sklearn

DASK_OPTIONS = (
    "metric=None, box=None, threads=1, columns=None, other_columns=None, unit=None, "
    "skip_invalid=False"
)
READ_OPTIONS = (
    "columns=None, metric=None, unit=None, box=None, nearest_image=False, id=None, by=None, "
    "different=None, radii=None, weights=None, "
    "layer=None, frame=None, encoding=None, delimiter=None, decimal=None, "
    "header=None, skip_lines=0, skip_invalid=False, threads=None, memory_budget=None"
)
SIGNATURES = f"""
nearpair.closest_pair(points, *, other=None, **options)
nearpair.closest_pairs(points, k, sort='distance', *, other=None, **options)
nearpair.count_pairs(points, radius, *, other=None, weights=None, other_weights=None, **options)
nearpair.deduplicate(table, radius, *, other=None, **options)
nearpair.default_memory_budget()
nearpair.default_threads()
nearpair.distance_quantile(points, q, *, other=None, **options)
nearpair.farthest_pairs(points, k=1, *, other=None, **options)
nearpair.groups(points, radius, min_points=1, **options)
nearpair.iter_pairs_within(points, radius, *, other=None, **options)
nearpair.kth_distance(points, rank, *, other=None, **options)
nearpair.match(points, other, radius, **options)
nearpair.minimum_spanning_tree(points, min_points=1, **options)
nearpair.nearest_neighbors(points, k=1, *, other=None, max_distance=None, **options)
nearpair.neighbor_counts(points, radius, *, other=None, **options)
nearpair.pairs_within(points, radius, sort=None, *, other=None, **options)
nearpair.periodic_pairs(points, radius, box=None, full=False, *, other=None, **options)
nearpair.read(path, *, {READ_OPTIONS})
nearpair.release_memory()
nearpair.sample(points, count, start=None, **options)
nearpair.simd()
nearpair.thin(points, radius, *, other=None, **options)
nearpair.dask.closest_pairs(points, k, *, other=None, {DASK_OPTIONS})
nearpair.dask.count_pairs(points, radius, *, other=None, {DASK_OPTIONS})
nearpair.dask.groups(points, radius, *, {DASK_OPTIONS.replace(" other_columns=None,", "")})
nearpair.dask.nearest_neighbors(points, k=1, *, other=None, max_distance=None, {DASK_OPTIONS})
nearpair.dask.pairs_within(points, radius, *, other=None, {DASK_OPTIONS})
"""


def signature(function):
    parameters = inspect.signature(function).parameters.values()
    return str(inspect.Signature([p.replace(annotation=p.empty) for p in parameters]))


def test_functions():
    found = [
        f"{module.__name__}.{name}{signature(getattr(module, name))}"
        for module in (nearpair, nearpair.dask)
        for name in module.__all__
        if name.islower()
    ]
    assert found == SIGNATURES.strip().splitlines()


def test_options_and_types():
    def public(names):
        return " ".join(name for name in names if not name.startswith("_"))

    types = public(name for name in nearpair.__all__ if not name.islower())
    assert types == (
        "EARTH_RADIUS Contact Contacts DynamicIndex Index InexactWarning KDTree Neighbors Options"
        " Pair Pairs SecondImageWarning Stats Table"
    )
    options = public(nearpair.Options.__annotations__)
    assert options == (
        "columns other_columns unit skip_invalid metric box by other_by different other_different "
        "radii other_radii threads algorithm memory_budget progress stats"
    )
    stats = public(dataclasses.asdict(nearpair.Stats()))
    assert stats == "distances table_steps rounds sigma delta peak_bytes phases path nodes"
    assert public(nearpair.Pair._fields) == "i j distance"
    pairs = public(dir(nearpair.closest_pairs([1, 2], 1)))
    assert pairs == "distance i j join plot to_linkage to_pandas to_sparse"
    assert signature(nearpair.Pairs) == "(i, j, distance)"
    assert public(nearpair.Neighbors._fields) == "distance index"
    assert public(vars(nearpair.Neighbors)) == "to_pandas join plot to_sparse"


def test_index():
    names = [name for name in dir(nearpair.Index([1, 2])) if not name.startswith("_")]
    assert names == ["box", "copy_points", "metric", "nbytes", "nearest", "shape", "within"]
    assert signature(nearpair.Index) == "(points, **options)"
    assert signature(nearpair.Index.nearest) == "(self, points, k=1, max_distance=None, **options)"
    assert signature(nearpair.Index.within) == "(self, points, radius, sort=None, **options)"


def test_kdtree():
    methods = "count_neighbors query query_ball_point query_ball_tree query_pairs"
    methods += " sparse_distance_matrix"
    attributes = "boxsize data indices leafsize m maxes mins n"
    names = {name for name in dir(nearpair.KDTree([[1, 2]])) if not name.startswith("_")}
    assert names == {*methods.split(), *attributes.split()}
    for name in ["__init__", *methods.split()]:
        ours, theirs = (getattr(kind, name) for kind in (nearpair.KDTree, scipy.spatial.KDTree))
        assert list(inspect.signature(ours).parameters) == list(
            inspect.signature(theirs).parameters
        )
    assert signature(nearpair.KDTree.query_pairs) == "(self, r, p=2.0, eps=0.0, output_type='set')"


def test_transformers():
    rest = "*, mode='distance', metric='euclidean', box=None, threads=None, p=2, n_jobs=None"
    assert signature(nearpair.sklearn.KNeighborsTransformer) == f"(n_neighbors=5, {rest})"
    assert signature(nearpair.sklearn.RadiusNeighborsTransformer) == f"(radius=1.0, {rest})"


def test_contacts():
    assert nearpair.Contact._fields == ("i", "j", "distance", "shift", "vector")
    assert signature(nearpair.Contacts) == "(i, j, distance, shift, vector)"
    parameters = list(inspect.signature(nearpair.ase.neighbor_list).parameters)
    assert parameters[:5] == ["quantities", "atoms", "cutoff", "self_interaction", "max_nbins"]


def test_clusterers():
    for name in "DBSCAN", "HDBSCAN":
        ours, theirs = (getattr(module, name) for module in (nearpair.sklearn, sklearn.cluster))
        expected = [*inspect.signature(theirs).parameters, "box", "threads"]
        assert list(inspect.signature(ours).parameters) == expected


def test_the_library_and_the_package_have_one_version():
    assert nearpair.__version__ == importlib.metadata.version("nearpair")
