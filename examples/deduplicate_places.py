"""Merges listings of one place that lie within 50 m, and keeps the one with the most reviews."""

import nearpair

listings = [  # name, latitude, longitude, reviews
    ("Harbour Cafe", 59.91110, 10.73280, 12),
    ("Old Mill", 59.92750, 10.75120, 85),
    ("The Harbour Cafe", 59.91125, 10.73301, 340),
    ("Ferry Kiosk", 59.91030, 10.73050, 7),
    ("Old Mill (entrance)", 59.92761, 10.75098, 3),
]

listings.sort(key=lambda listing: -listing[3])  # Earlier rows win.
keepers = nearpair.thin([listing[1:3] for listing in listings], 50, metric="earth")

for row, keeper in enumerate(keepers):
    verdict = "kept" if keeper == row else f"merged into {listings[keeper][0]}"
    print(f"{listings[row][0]}: {verdict}")
