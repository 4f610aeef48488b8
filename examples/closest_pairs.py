"""The three closest pairs of cities, by great-circle distance."""

import csv
from pathlib import Path

import nearpair

with Path(__file__).with_name("cities.csv").open(encoding="utf-8") as file:
    cities = list(csv.DictReader(file))
places = [(float(city["latitude"]), float(city["longitude"])) for city in cities]

for i, j, metres in nearpair.closest_pairs(places, k=3, metric="earth"):
    print(f"{cities[i]['name']} and {cities[j]['name']}: {metres / 1000:.1f} km")
