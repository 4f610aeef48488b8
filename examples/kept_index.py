"""Builds an index of cities once, and asks it about one place at a time."""

import csv
from pathlib import Path

import nearpair

with Path(__file__).with_name("cities.csv").open(encoding="utf-8") as file:
    cities = list(csv.DictReader(file))
places = [(float(city["latitude"]), float(city["longitude"])) for city in cities]
index = nearpair.Index(places, metric="earth")

for summit, place in {"Mont Blanc": (45.833, 6.865), "Kilimanjaro": (-3.076, 37.353)}.items():
    metres, row = (column.item() for column in index.nearest(place))
    count = len(index.within(place, 500_000))
    print(f"{summit}: {cities[row]['name']} at {metres / 1000:.0f} km, {count} within 500 km")
