"""Runs the tests that SciPy installs for its own trees, with nearpair.KDTree in place of both."""

import importlib.util
from pathlib import Path
from unittest import mock

import pytest
import scipy.spatial

import nearpair

lacks_nodes = pytest.mark.xfail(raises=AttributeError, strict=True, reason="walks SciPy's nodes")
is_exact = pytest.mark.xfail(raises=AssertionError, strict=True, reason="wants pairs beyond r")
DIFFERENCES = {
    "test_ckdtree_view": lacks_nodes,
    "test_kdtree_comparisons": lacks_nodes,
    "test_kdtree_duplicated_inputs": lacks_nodes,
    "test_kdtree_tree_access": lacks_nodes,
    "test_kdtree_weights": lacks_nodes,
    "test_query_pairs_eps": is_exact,
}


def load_scipys_tests():
    path = Path(scipy.spatial.__file__).parent / "tests" / "test_kdtree.py"
    spec = importlib.util.spec_from_file_location("scipy_test_kdtree", path)
    module = importlib.util.module_from_spec(spec)
    # The file names its tests after the two classes, so they need two names.
    second = type("cKDTree", (nearpair.KDTree,), {"__module__": __name__})
    with (
        mock.patch.multiple(scipy.spatial, KDTree=nearpair.KDTree, cKDTree=second),
        mock.patch.dict(vars(pytest.mark), fail_slow=lambda _: lambda test: test),  # a plugin's
    ):
        spec.loader.exec_module(module)
    return module


scipys = load_scipys_tests()
cKDTree, kdtree_type = scipys.cKDTree, scipys.kdtree_type  # for pickle, and for pytest
globals().update(
    (name, DIFFERENCES[name](test) if name in DIFFERENCES else test)
    for name, test in vars(scipys).items()
    if name.startswith(("test_", "Test"))
)


def test_it_is_our_tree_that_is_tested():
    assert scipys.KDTree is nearpair.KDTree and issubclass(scipys.cKDTree, nearpair.KDTree)
    assert scipy.spatial.KDTree is not nearpair.KDTree
