"""Thins a scan until no two points are within 5 cm, whatever its unit."""

import nearpair

nearpair.deduplicate(nearpair.read("scan.las"), "5cm").write("thinned.las")
