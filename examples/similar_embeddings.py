"""Near-duplicate documents, from a Parquet file with a column of embeddings. Needs pyarrow."""

import tempfile
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

import nearpair


def write_sample(path: Path) -> None:
    """2,000 random vectors, of which the last two are noisy, rescaled copies of others."""
    rng = np.random.default_rng(0)
    vectors = rng.random((2000, 384), np.float32) - 0.5
    vectors[-2:] = 3 * vectors[[17, 450]] + 0.3 * vectors[-2:]
    names = [f"document-{row}" for row in range(len(vectors))]
    pq.write_table(pa.table({"name": names, "embedding": list(vectors)}), path)


with tempfile.TemporaryDirectory() as folder:
    path = Path(folder, "documents.parquet")
    write_sample(path)
    table = pq.read_table(path)

# The distance is 1 - cos, so this finds every similarity of 0.95 or more.
for i, j, distance in nearpair.pairs_within(table["embedding"], 0.05, "index", metric="cosine"):
    print(f"{table['name'][i]} and {table['name'][j]}: similarity {1 - distance:.3f}")
