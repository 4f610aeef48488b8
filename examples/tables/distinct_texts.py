"""Drops each row whose embedding has a similarity of 0.95 or more to that of a kept row."""

import nearpair

texts = nearpair.read("texts.parquet", metric="cosine")
nearpair.deduplicate(texts, 1 - 0.95).write("distinct.parquet")
