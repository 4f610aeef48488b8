/* The words of the command line, and what the help says about each. */
#include "vocabulary.h"

const query_info queries[QUERY_NONE] = {
    {"closest", "[-k K] [--sort ORDER]", "the closest pair, or the K closest",
     "Writes i,j,distance, closest first. With two files, i is a row of the first and j of the\n"
     "second.",
     "  nearpair closest points.csv\n"
     "  nearpair closest -k 10 --id name cities.csv\n"
     "  nearpair closest -k 5 homes.csv schools.csv\n"
     "  nearpair closest trajectory.xyz\n",
     2},
    {"within", "-r R [--sort ORDER] [--images]", "every pair within a radius",
     "Writes i,j,distance for each pair at distance R or less. Unsorted pairs are written as they\n"
     "are found, in little memory however many there are. In a file's cell every image counts.\n"
     "With --images it does in any box, and each row also has its shift and its vector.",
     "  nearpair within -r 0.01 scan.ply -o pairs.npy\n"
     "  nearpair within -r 2km --sort distance --id name places.csv\n"
     "  nearpair within -r 1arcsec survey.csv catalogue.csv\n"
     "  nearpair within -r 0 --radii radius --different body balls.csv\n"
     "  nearpair within -r 6 --images --with species POSCAR\n",
     2},
    {"count", "-r R[,R...] [--each]", "how many pairs lie within each radius",
     "Writes radius,count. Each count includes the pairs of the smaller radii. With --each\n"
     "it writes i,count: how many partners each point has within one radius.",
     "  nearpair count -r 0.5 points.npy\n"
     "  nearpair count -r 500m --each --id name homes.csv shops.csv\n"
     "  nearpair count -r 1,2,4,8 --box 75.2 atoms.xyz\n"
     "  nearpair count -r 1deg,2deg --weights w --other-weights none galaxies.csv randoms.csv\n",
     2},
    {"neighbors", "[-k K] [-r R]", "each point's nearest neighbours",
     "Writes i,j,distance: K rows for each point i, nearest first. With two files, the neighbours\n"
     "come from the second. With -r, those farther than R are left out.",
     "  nearpair neighbors -k 3 points.csv\n"
     "  nearpair neighbors -r 1arcsec survey.csv catalogue.csv\n"
     "  nearpair neighbors --id address --other-id name homes.csv schools.csv\n",
     2},
    {"thin", "-r R [--rows]", "the rows left once near-duplicates are dropped",
     "Takes the rows in order, and keeps each unless a kept one is within R. Writes i for each "
     "kept\n"
     "row, or with --rows the rows themselves, just as the input had them. With a second file,\n"
     "the rows within R of any of its own are dropped first.",
     "  nearpair thin -r 50m --rows places.csv -o distinct.csv\n"
     "  nearpair thin -r 5cm --rows scan.laz -o thinned.laz\n"
     "  nearpair thin -r 0.02 --metric cosine --with id,title vectors.parquet\n"
     "  nearpair thin -r 50m --rows today.csv kept.csv -o new.csv\n",
     2},
    {"sample", "-n N [--start I] [--rows]", "N rows that lie far apart",
     "Starts at one row, and takes each time the row farthest from all that it has taken. Writes "
     "i\n"
     "in that order, or with --rows the rows themselves, in the input's order.",
     "  nearpair sample -n 100 --id name cities.csv\n"
     "  nearpair sample -n 10000 --rows scan.laz -o sparse.laz\n",
     1},
    {"match", "-r R", "a one-to-one match between two files",
     "Takes the pairs within R, closest first, and keeps each unless one of its rows is already\n"
     "matched. Writes i,j,distance, and with --with all the rest of both rows.",
     "  nearpair match -r 1arcsec --with all survey.csv catalogue.fits\n"
     "  nearpair match -r 25m --by city --id name ours.csv theirs.csv\n",
     2},
    {"groups", "-r R [--min-points M]", "the groups that are linked within a radius",
     "Writes i,group for each point. A group is named by its lowest index. With --min-points it\n"
     "is DBSCAN: a group is named by its lowest core point, and noise is -1.",
     "  nearpair groups -r 0 points.csv\n"
     "  nearpair groups -r 50m --plot groups.svg stops.csv\n"
     "  nearpair groups -r 0.3 --min-points 10 --with all points.csv\n",
     1},
    {"mst", "[--min-points M]", "the minimum spanning tree",
     "Writes i,j,distance for each edge, shortest first. With --min-points it is HDBSCAN's tree: "
     "an\n"
     "edge weighs at least the distance from either end to its M-th nearest point, counting "
     "itself.",
     "  nearpair mst points.csv\n"
     "  nearpair mst --plot tree.svg -o edges.csv berlin52.tsp\n",
     1},
    {"farthest", "[-k K]", "the farthest pair, or the K farthest",
     "Writes i,j,distance, farthest first.",
     "  nearpair farthest model.obj\n"
     "  nearpair farthest -k 3 --id name cities.csv\n",
     2},
    {"select", "--rank M | --quantile Q", "one distance, by its rank among all pairs",
     "Writes the distance. Rank 1 is the closest pair's, and quantiles are interpolated linearly.",
     "  nearpair select --quantile 0.5 points.npy\n"
     "  nearpair select --rank 1000 points.csv\n",
     2},
};

#define FOR(query) (1u << QUERY_##query)
#define ALL (~0u)
#define WITH_POINTS (~(FOR(COUNT) | FOR(SELECT)))
#define TWO_FILES (~(FOR(SAMPLE) | FOR(GROUPS) | FOR(MST)))
#define SHOWS_BOTH (TWO_FILES & WITH_POINTS & ~FOR(THIN))
#define WITH_COLORS (FOR(CLOSEST) | FOR(WITHIN) | FOR(COUNT) | FOR(NEIGHBORS))
#define WITH_BALLS (FOR(CLOSEST) | FOR(WITHIN) | FOR(COUNT) | FOR(GROUPS))

const flag_info flags[FLAG_NONE] = {
    [FLAG_K] = {"-k", NULL, "K", FOR(CLOSEST) | FOR(NEIGHBORS) | FOR(FARTHEST),
                "how many pairs or neighbours (default 1)", "Query"},
    [FLAG_RADIUS] = {"-r", "--radius", "R",
                     FOR(WITHIN) | FOR(COUNT) | FOR(NEIGHBORS) | FOR(THIN) | FOR(MATCH) |
                         FOR(GROUPS),
                     "inclusive; it may have a unit: 50m, 2km, 1mi, 2arcsec", NULL},
    [FLAG_SAMPLE_SIZE] = {"-n", NULL, "N", FOR(SAMPLE), "how many rows to take", NULL},
    [FLAG_START] = {NULL, "--start", "I", FOR(SAMPLE), "the first row to take (default 0)", NULL},
    [FLAG_EACH] = {NULL, "--each", NULL, FOR(COUNT),
                   "count each point's partners, and not the pairs", NULL},
    [FLAG_SORT] = {NULL, "--sort", "ORDER", FOR(CLOSEST) | FOR(WITHIN),
                   "distance (closest's default), index, or none (within's)", NULL},
    [FLAG_IMAGES] = {NULL, "--images", NULL, FOR(WITHIN),
                     "list every periodic image, with its shift and vector", NULL},
    [FLAG_MIN_POINTS] = {NULL, "--min-points", "M", FOR(GROUPS) | FOR(MST),
                         "how many points make a place dense, its own included", NULL},
    [FLAG_RANK] = {NULL, "--rank", "M", FOR(SELECT), "the M-th smallest distance", NULL},
    [FLAG_QUANTILE] = {NULL, "--quantile", "Q", FOR(SELECT), "from 0 to 1; 0.5 is the median",
                       NULL},
    [FLAG_METRIC] = {NULL, "--metric", "NAME", ALL,
                     "euclidean, manhattan, chebyshev, a number p >= 1, cosine,\nearth, "
                     "great-circle, sky, hamming or jaccard",
                     "Space"},
    [FLAG_BOX] = {NULL, "--box", "BOX", ALL,
                  "periodic: L, Lx,Ly,Lz (0 is open), a cell's rows, or none", NULL},
    [FLAG_NEAREST_IMAGE] = {NULL, "--nearest-image", NULL, ALL,
                            "in a file's cell, take only each pair's nearest image", NULL},
    [FLAG_UNIT] = {NULL, "--unit", "UNIT", ALL,
                   "of coordinates that state none: m, ft, deg, h and so on;\nnone ignores units "
                   "and coordinate systems",
                   NULL},
    [FLAG_COLUMNS] = {NULL, "--columns", "LIST", ALL,
                      "the coordinates, by name or number from 1: x,y or 2-4", "Input"},
    [FLAG_ID] = {NULL, "--id", "COLUMN", ~FOR(SELECT), "show this column's text beside the indices",
                 NULL},
    [FLAG_WITH] = {NULL, "--with", "LIST", ~FOR(SELECT),
                   "carry these columns, or all, into the results", NULL},
    [FLAG_BY] = {NULL, "--by", "COLUMN", ~(FOR(SELECT) | FOR(SAMPLE)),
                 "solve each label's rows alone", NULL},
    [FLAG_DIFFERENT] = {NULL, "--different", "COLUMN", WITH_COLORS,
                        "take only the pairs whose labels here differ", NULL},
    [FLAG_RADII] = {NULL, "--radii", "COLUMN", WITH_BALLS,
                    "the points are balls, and distances their gaps", NULL},
    [FLAG_WEIGHTS] = {NULL, "--weights", "COLUMN", FOR(COUNT),
                      "count a pair as the product of its points' weights", NULL},
    [FLAG_LAYER] = {NULL, "--layer", "NAME", ALL,
                    "which sheet, table or layer, by name or number from 1", NULL},
    [FLAG_FRAME] = {NULL, "--frame", "N", ALL, "only this frame of a trajectory, counted from 0",
                    NULL},
    [FLAG_OTHER_COLUMNS] = {NULL, "--other-columns", "LIST", TWO_FILES,
                            "the second file's coordinates, if they differ", NULL},
    [FLAG_OTHER_ID] = {NULL, "--other-id", "COLUMN", SHOWS_BOTH,
                       "the second file's names, if they differ", NULL},
    [FLAG_OTHER_WITH] = {NULL, "--other-with", "LIST", SHOWS_BOTH,
                         "the second file's own columns to carry, or all, or none", NULL},
    [FLAG_OTHER_BY] = {NULL, "--other-by", "COLUMN", (TWO_FILES & ~FOR(SELECT)),
                       "the second file's labels, if they differ", NULL},
    [FLAG_OTHER_DIFFERENT] = {NULL, "--other-different", "COLUMN", WITH_COLORS,
                              "the second file's column for --different", NULL},
    [FLAG_OTHER_RADII] = {NULL, "--other-radii", "COLUMN", (TWO_FILES & WITH_BALLS),
                          "the second file's radii, if they differ, or none", NULL},
    [FLAG_OTHER_WEIGHTS] = {NULL, "--other-weights", "COLUMN", FOR(COUNT),
                            "the second file's weights, if they differ, or none", NULL},
    [FLAG_OTHER_LAYER] = {NULL, "--other-layer", "NAME", TWO_FILES,
                          "the second file's layer, if it differs", NULL},
    [FLAG_ENCODING] = {NULL, "--encoding", "NAME", ALL,
                       "of text that is not UTF-8; A,B gives each file its own", NULL},
    [FLAG_DELIMITER] = {NULL, "--delimiter", "CHAR", ALL,
                        "a character, or comma, tab, semicolon, pipe or blank", NULL},
    [FLAG_DECIMAL] = {NULL, "--decimal", "MARK", ALL, "point or comma", NULL},
    [FLAG_HEADER] = {NULL, "--header", NULL, ALL, "the table's first row names its columns", NULL},
    [FLAG_NO_HEADER] = {NULL, "--no-header", NULL, ALL, "the table's first row is a point", NULL},
    [FLAG_SKIP_LINES] = {NULL, "--skip-lines", "N", ALL, "ignore the first N lines of a table",
                         NULL},
    [FLAG_SKIP_INVALID] = {NULL, "--skip-invalid", NULL, ALL,
                           "leave out rows that lack a number; others keep their indices", NULL},
    [FLAG_OUTPUT] = {"-o", "--output", "FILE", ALL, "write here, not to standard output", "Output"},
    [FLAG_FORMAT] =
        {NULL, "--format", "NAME", ALL,
         "csv, tsv, json, npy, parquet, feather, fits, xlsx or table\n(default: by -o's ending)",
         NULL},
    [FLAG_ROWS] = {NULL, "--rows", NULL, FOR(THIN) | FOR(SAMPLE),
                   "write the kept rows themselves, in the input's own format", NULL},
    [FLAG_PLOT] = {NULL, "--plot", "FILE", WITH_POINTS,
                   "also draw the points and the result: .svg, .png or .pdf", NULL},
    [FLAG_QUIET] = {"-q", "--quiet", NULL, ALL, "no summary, notes or progress bar", NULL},
    [FLAG_ALGORITHM] = {NULL, "--algorithm", "NAME", ALL,
                        "auto, brute, sweep, sweep-adjacent, bentley-shamos,\ndivide-and-conquer, "
                        "lenhof-smid, or signature,\nwhich may be wrong",
                        "Running"},
    [FLAG_THREADS] = {NULL, "--threads", "N", ALL, "at most this many (default: every usable CPU)",
                      NULL},
    [FLAG_MEMORY_BUDGET] = {NULL, "--memory-budget", "SIZE", ALL,
                            "refuse work that needs more, such as 500M or 8G", NULL},
    [FLAG_STATS] = {NULL, "--stats", NULL, ALL, "report distances computed, time and memory", NULL},
    [FLAG_HELP] = {"-h", "--help", NULL, ALL, "show this help", NULL},
    [FLAG_VERSION] = {NULL, "--version", NULL, ALL, "show the version and the instruction set",
                      NULL},
};
