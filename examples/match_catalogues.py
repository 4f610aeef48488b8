"""Matches two star catalogues one to one, within an arcsecond."""

import numpy as np

import nearpair

ARCSECOND = 1 / 3600
rng = np.random.default_rng(0)
catalogue = rng.uniform([0, -60], [360, 60], (50_000, 2))  # right ascension, declination

# A survey sees 800 of those stars, each slightly displaced, and 200 that are new.
seen = catalogue[:800] + rng.uniform(-0.3, 0.3, (800, 2)) * ARCSECOND
survey = np.vstack([seen, rng.uniform([0, -60], [360, 60], (200, 2))])

matches = nearpair.match(survey, catalogue, ARCSECOND, metric="sky")
unmatched = np.setdiff1d(np.arange(len(survey)), matches.i)
print(f"{len(matches)} matched, {np.sum(matches.i == matches.j)} of them to the right star")
print(f"{len(unmatched)} new, from row {unmatched[0]} on")
print(f"the widest match is {matches.distance.max() / ARCSECOND:.1f} arcseconds")
