"""Every airport's nearest city, from two layers in any coordinate systems."""

import geopandas

import nearpair

airports, cities = geopandas.read_file("airports.gpkg"), geopandas.read_file("cities.gpkg")
nearest = nearpair.nearest_neighbors(airports, other=cities).join(airports, cities)
nearest[["name_i", "name_j", "distance"]].to_csv("nearest.csv", index=False)
