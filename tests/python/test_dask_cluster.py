"""nearpair.dask under a real scheduler: its keys, its persisted input, and a lost worker."""

import contextlib
import functools
import gc
import logging
import os
import signal

import dask
import dask.array as da
import numpy as np
import pytest
from distributed import Client, LocalCluster

import nearpair
import nearpair.dask
from support.chunked import (
    CountingFile,
    assert_same_neighbors,
    assert_same_results,
    in_chunks,
    random,
)


@pytest.fixture
def client(tmp_path):
    with (
        LocalCluster(
            n_workers=1,
            processes=False,
            protocol="tcp",
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
            local_directory=tmp_path,
        ) as cluster,
        Client(cluster) as client,
    ):
        yield client


def test_no_key_is_given_two_definitions(client, caplog, monkeypatch):
    """The scheduler warns only if it still holds the earlier task, so it is made to hold them."""
    monkeypatch.setattr(logging.getLogger("distributed.scheduler"), "handlers", [caplog.handler])
    points, held = random(200, 3), []
    expected = nearpair.nearest_neighbors(points[:, :2] * 2, 2)

    def get_and_hold(graph, keys, **options):
        held.append(client.get(graph, keys, sync=False, **options))
        return client.gather(held[-1])

    halves = da.from_array(CountingFile(points), chunks=100, name=False) * 2
    with dask.config.set(scheduler=get_and_hold):
        for lazy in halves[:, :2].rechunk(50), in_chunks(100)(points[:, :2] * 2):
            neighbors = nearpair.dask.nearest_neighbors(lazy, 2)
            np.testing.assert_array_equal([each.compute() for each in neighbors], expected)
            np.testing.assert_array_equal(dask.compute(neighbors)[0], expected)
            nearpair.dask.pairs_within(lazy, 0.1).compute()
    assert "run_spec" not in caplog.text


def test_a_lazy_result_keeps_its_persisted_input_alive(client):
    points = random(200, 2)
    frame = nearpair.dask.pairs_within(in_chunks(100)(points).persist(), 0.1)
    index = nearpair.dask.nearest_neighbors(in_chunks(100)(-points).persist() * -1).index[:, 0]
    gc.collect()
    client.submit(int).result()  # By now the scheduler has heard of anything released.
    assert len(frame.compute()) == nearpair.count_pairs(points, 0.1)
    np.testing.assert_array_equal(index.compute(), nearpair.nearest_neighbors(points).index[:, 0])


def test_a_cluster_survives_the_loss_of_a_worker(tmp_path):
    points = np.floor(random(6000, 3) * 40)

    def die_once_in_mid_run(dask_worker):
        """In each of two queries, the first search across a cut kills its worker and its parts."""
        from nearpair.dask import _closest, _groups

        def fatal(facing, marker, *arguments):
            with contextlib.suppress(FileExistsError):
                (tmp_path / marker).touch(exist_ok=False)
                os.kill(os.getpid(), signal.SIGKILL)
            return facing(*arguments)

        for module, marker in (_closest, "killed in closest"), (_groups, "killed in groups"):
            module.facing = functools.partial(fatal, module.facing, marker)

    def persisted(points):
        return in_chunks(1500)(points).persist()

    with (
        LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
            local_directory=tmp_path,
        ) as cluster,
        Client(cluster) as client,
    ):
        client.register_worker_callbacks(die_once_in_mid_run)  # Also for those that restart.
        assert_same_results(points, None, persisted, 1.5, 3, box=[40, 0, 35])
        assert_same_neighbors(points + 1, None, persisted, 3, max_distance=1e-4, metric="cosine")
    assert len(list(tmp_path.glob("killed in *"))) == 2
