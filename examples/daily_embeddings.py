"""Checks each day's new embeddings against those kept, and forgets them after three days."""

import numpy as np

import nearpair

RADIUS = 1 - 0.95  # a cosine similarity of 0.95 or more

rng = np.random.default_rng(0)
stories = rng.standard_normal((900, 384), np.float32)
kept = nearpair.DynamicIndex(stories[:0], metric="cosine")
ids_by_day = []
for day, first in enumerate([0, 150, 300, 450, 0]):
    # The day's articles tell 300 stories, some of them twice, each in slightly other words.
    told = np.concatenate([stories[first : first + 300], stories[first + 280 : first + 300]])
    articles = told + 0.1 * rng.standard_normal(told.shape, np.float32)

    is_new = kept.nearest(articles, max_distance=RADIUS).index[:, 0] < 0
    ids_by_day.append(kept.add(nearpair.deduplicate(articles[is_new], RADIUS, metric="cosine")))
    if day >= 3:
        kept.remove(ids_by_day[day - 3])
    print(f"day {day}: {len(ids_by_day[day])} of {len(articles)} are new, and {len(kept)} are kept")
