/* Makes crystals, and judges their contacts. */
#include "crystal.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static double roll_length(dice *rng, const crystal *of, double low, double high) {
    double value = low + (high - low) * roll_fraction(rng);
    return of->exact ? round(4 * value) / 4 : value;
}

static void roll_cell(dice *rng, crystal *of, size_t set, bool is_box, double size) {
    size_t d = of->dimension;
    bool upright = is_box || one_in(rng, 4);
    double(*plain)[3] = of->plain[set], *cell = of->cells + set * d * d;
    for (size_t row = 0; row < d; row++) {
        bool open = one_in(rng, 5);
        double length = roll_length(rng, of, size, 2 * size) * (!is_box && one_in(rng, 3) ? -1 : 1);
        for (size_t axis = 0; axis < d && !open; axis++)
            cell[row * d + axis] = plain[row][axis] =
                axis == row ? length
                : upright   ? 0
                            : roll_length(rng, of, -size / 4, size / 4);
        of->lengths[row] = plain[row][row] * of->scale;
    }
    for (size_t shears = is_box ? 0 : roll_below(rng, 4); shears > 0; shears--) {
        size_t to = roll_below(rng, d), from = roll_below(rng, d);
        double times = (double)roll_below(rng, 9) - 4;
        for (size_t axis = 0; to != from && plain[to][to] != 0 && axis < d; axis++)
            cell[to * d + axis] += times * cell[from * d + axis];
    }
    for (size_t entry = 0; entry < d * d; entry++)
        cell[entry] *= of->scale;
}

void roll_atoms(dice *rng, crystal *of, size_t side, size_t count, double size) {
    double spread = PICK(rng, ((double[]){0.1, 1, 1, 1, 1000})) * size;
    size_t d = of->dimension;
    for (size_t row = 0; row < count; row++) {
        size_t set = row < of->set_count ? row : roll_below(rng, of->set_count);
        double *point = of->coordinates[side] + row * d;
        of->labels[side][row] = 5 * (int64_t)set - 7;
        for (size_t axis = 0; axis < d; axis++)
            point[axis] = roll_length(rng, of, -spread, spread) * of->scale;
        if (row > 0 && one_in(rng, 10))
            memcpy(point, point - d, d * sizeof *point);
    }
    of->points[side] = (nearpair_points){of->coordinates[side], count, d};
}

static void roll_crystal(dice *rng, crystal *of) {
    *of = (crystal){.dimension = PICK(rng, ((size_t[]){1, 2, 3, 3})), .p = 2, .scale = 1};
    of->set_count = one_in(rng, 3) ? 2 + roll_below(rng, MOST_CELLS - 1) : 1;
    of->two_sets = one_in(rng, 3);
    of->full = one_in(rng, 2);
    of->exact = one_in(rng, 2);
    if (one_in(rng, 5))
        of->scale = PICK(rng, ((double[]){0x1p-1000, 0x1p-520, 0x1p-450, 0x1p520, 0x1p950}));
    bool is_box = one_in(rng, 3), large = one_in(rng, 6);
    double size = large ? 6 : 2;
    for (size_t set = 0; set < of->set_count; set++)
        if (set > 0 && is_box)
            memcpy(of->plain[set], of->plain[0], sizeof of->plain[0]);
        else
            roll_cell(rng, of, set, is_box, size);
    size_t most = large ? MOST_ATOMS - MOST_CELLS : 10;
    roll_atoms(rng, of, 0, of->set_count + roll_below(rng, most), size);
    roll_atoms(rng, of, 1, roll_below(rng, most), size);
    of->radius = roll_length(rng, of, 0, large || one_in(rng, 2) ? 3 : 9) * of->scale;

    of->options = (nearpair_options)NEARPAIR_OPTIONS_INIT;
    if (is_box) {
        of->options.box = of->lengths;
        of->options.box_count = of->dimension;
        of->options.metric = NEARPAIR_MINKOWSKI;
        of->options.p = of->p = PICK(rng, ((double[]){2, 2, 2, 1, INFINITY, 3}));
    } else {
        of->options.cell = of->cells;
        of->options.cell_count = of->set_count;
    }
    if (of->set_count > 1) {
        of->options.by = of->labels[0];
        of->options.other_by = of->two_sets ? of->labels[1] : NULL;
    }
}

nearpair_status list_contacts(const crystal *of, const nearpair_options *options,
                              nearpair_contacts *found) {
    return nearpair_periodic_pairs(&of->points[0], of->two_sets ? &of->points[1] : NULL, of->radius,
                                   of->full, options, found, NULL);
}

nearpair_contacts contacts_of(const crystal *of, nearpair_algorithm algorithm, size_t threads) {
    nearpair_options options = of->options;
    options.algorithm = algorithm;
    options.threads = threads;
    nearpair_contacts found;
    nearpair_status status = list_contacts(of, &options, &found);
    CHECK(status == NEARPAIR_OK && found.dimension == of->dimension, "status %d", status);
    return found;
}

/* This and the next two work at scale 1. */
static double length_of(const crystal *of, const double vector[3]) {
    double x = fabs(vector[0]), y = fabs(vector[1]), z = fabs(vector[2]);
    return of->p == 2   ? sqrt(x * x + y * y + z * z)
           : of->p == 1 ? x + y + z
           : of->p == 3 ? cbrt(x * x * x + y * y * y + z * z * z)
                        : fmax(x, fmax(y, z));
}

static void difference(const crystal *of, size_t i, size_t j, double vector[3]) {
    size_t d = of->dimension;
    const double *a = of->coordinates[0] + i * d, *b = of->coordinates[of->two_sets] + j * d;
    for (size_t axis = 0; axis < 3; axis++)
        vector[axis] = axis < d ? (b[axis] - a[axis]) / of->scale : 0;
}

static size_t set_of(const crystal *of, size_t i) {
    return (size_t)(of->labels[0][i] + 7) / 5;
}

/* How many images are surely within the radius, and how many may be. */
static void count_images(const crystal *of, size_t i, size_t j, size_t counts[2]) {
    const double(*plain)[3] = of->plain[set_of(of, i)];
    double radius = of->radius / of->scale, band = of->exact && of->p != 3 ? 0 : 1e-9, near[3];
    int reach[3] = {0};
    difference(of, i, j, near);
    for (int pass = 0; pass < 30; pass++) /* the rows are all but upright, so this converges */
        for (size_t row = 0; row < 3; row++) {
            if (plain[row][row] == 0)
                continue;
            double along = 0, square = 0;
            for (size_t axis = 0; axis < 3; axis++)
                along += near[axis] * plain[row][axis], square += pow(plain[row][axis], 2);
            for (size_t axis = 0; axis < 3; axis++)
                near[axis] -= round(along / square) * plain[row][axis];
            reach[row] = 1 + (int)(2 * radius / fabs(plain[row][row]) + 0.5);
        }
    for (int x = -reach[0]; x <= reach[0]; x++)
        for (int y = -reach[1]; y <= reach[1]; y++)
            for (int z = -reach[2]; z <= reach[2]; z++) {
                double vector[3];
                for (size_t axis = 0; axis < 3; axis++)
                    vector[axis] =
                        near[axis] + x * plain[0][axis] + y * plain[1][axis] + z * plain[2][axis];
                double length = length_of(of, vector);
                counts[0] += length <= radius - band || length == 0;
                counts[1] += length <= radius + band;
            }
}

typedef struct {
    int64_t i, j, shift[3];
    double distance, vector[3];
} contact;

static int compare_contacts(const void *a, const void *b) {
    return memcmp(a, b, sizeof(contact));
}

static contact *in_one_order(const nearpair_contacts *found) {
    contact *list = allocate(found->count + 1, sizeof *list);
    for (size_t at = 0, d = found->dimension; at < found->count; at++) {
        list[at] = (contact){found->i[at], found->j[at], .distance = found->distance[at]};
        memcpy(list[at].shift, found->shift + at * d, d * sizeof(int64_t));
        memcpy(list[at].vector, found->vector + at * d, d * sizeof(double));
    }
    qsort(list, found->count, sizeof *list, compare_contacts);
    return list;
}

static void check_contact(const crystal *of, contact one) {
    size_t i = (size_t)one.i, j = (size_t)one.j, d = of->dimension, set = set_of(of, i);
    CHECK(of->labels[0][i] == of->labels[of->two_sets][j], "a contact between two labels");
    int64_t leading = one.shift[0] ? one.shift[0] : one.shift[1] ? one.shift[1] : one.shift[2];
    CHECK(of->two_sets || i < j || (i == j && leading > 0) || (of->full && (i > j || leading < 0)),
          "(%zu, %zu) is the wrong way round", i, j);
    const double *cell = of->cells + (of->options.cell ? set * d * d : 0);
    double vector[3], tolerance = of->exact ? 0 : 1e-8;
    difference(of, i, j, vector);
    for (size_t row = 0; row < d; row++) {
        CHECK(of->plain[set][row][row] != 0 || one.shift[row] == 0, "a shift in an open direction");
        for (size_t axis = 0; axis < d; axis++)
            vector[axis] += (double)one.shift[row] * (cell[row * d + axis] / of->scale);
    }
    for (size_t axis = 0; axis < d; axis++) {
        one.vector[axis] /= of->scale;
        CHECK(fabs(one.vector[axis] - vector[axis]) <= tolerance, "the vector is not the shift's");
    }
    CHECK(one.distance <= of->radius, "a contact past the radius");
    CHECK(fabs(one.distance / of->scale - length_of(of, one.vector)) <= (of->p == 3 ? 1e-13 : 0),
          "the distance is not the vector's");
}

/* The contacts are real and distinct, so if each pair has as many as it should, none is missing. */
static void check_against_shifts(const crystal *of, const contact *list, size_t count) {
    size_t rows = of->points[0].count, columns = of->points[of->two_sets].count;
    size_t *listed = allocate(rows * columns + 1, sizeof *listed);
    for (size_t at = 0; at < count; at++) {
        check_contact(of, list[at]);
        CHECK(at == 0 || memcmp(&list[at - 1], &list[at], offsetof(contact, distance)) != 0,
              "twice");
        listed[(size_t)list[at].i * columns + (size_t)list[at].j]++;
    }
    bool half = !of->full && !of->two_sets;
    for (size_t i = 0; i < rows; i++)
        for (size_t j = half ? i : 0; j < columns; j++) {
            size_t counts[2] = {0}, has = listed[i * columns + j];
            if (of->labels[0][i] == of->labels[of->two_sets][j])
                count_images(of, i, j, counts);
            if (!of->two_sets && i == j)
                has = (half ? 2 * has : has) + 1;
            CHECK(counts[0] <= has && has <= counts[1], "(%zu, %zu) has %zu images, not %zu", i, j,
                  has, counts[0]);
        }
    free(listed);
}

/* The other queries give the nearest of those images, with the same bits. */
static void check_nearest_images(const crystal *of, const contact *list, size_t count) {
    nearpair_pairs pairs;
    CHECK(nearpair_pairs_within(&of->points[0], of->two_sets ? &of->points[1] : NULL, of->radius,
                                NEARPAIR_UNSORTED, &of->options, &pairs, NULL) == NEARPAIR_OK,
          "pairs_within failed");
    size_t columns = of->points[of->two_sets].count, distinct = 0;
    const contact **nearest = allocate(of->points[0].count * columns + 1, sizeof(const contact *));
    for (const contact *one = list; one < list + count; one++) {
        const contact **best = &nearest[(size_t)one->i * columns + (size_t)one->j];
        distinct += !*best && (of->two_sets || one->i < one->j);
        *best = *best && (*best)->distance < one->distance ? *best : one;
    }
    CHECK(pairs.count == distinct, "%zu pairs, but %zu with contacts", pairs.count, distinct);
    for (size_t at = 0; at < pairs.count; at++) {
        const contact *best = nearest[(size_t)pairs.i[at] * columns + (size_t)pairs.j[at]];
        CHECK(best && best->distance == pairs.distance[at], "a pair has two distances");
    }
    free((void *)nearest);
    nearpair_pairs_free(&pairs);
}

static void check_all_methods_agree(const crystal *of, const contact *expected, size_t count) {
    static const char *const caps[] = {"portable", "avx2", "avx512"};
    for (size_t cap = 0; cap < LENGTH(caps); cap++) {
        setenv("NEARPAIR_SIMD", caps[cap], 1);
        nearpair_contacts found = contacts_of(of, NEARPAIR_AUTO, 1);
        contact *list = in_one_order(&found);
        CHECK(found.count == count && !memcmp(list, expected, count * sizeof *list),
              "%s has %zu contacts, and brute force %zu others", caps[cap], found.count, count);
        for (size_t at = 1; at < count; at++)
            CHECK(found.i[at - 1] <= found.i[at], "i descends");
        free(list);
        nearpair_contacts_free(&found);
    }
}

void check_random_crystal(dice *rng) {
    crystal of;
    roll_crystal(rng, &of);
    /* The later radii are a reported distance, and the double just below it. */
    for (int round = 0; round < 3; round++) {
        nearpair_contacts found = contacts_of(&of, NEARPAIR_BRUTE, 1);
        contact *list = in_one_order(&found);
        check_all_methods_agree(&of, list, found.count);
        check_nearest_images(&of, list, found.count);
        if (round == 0)
            check_against_shifts(&of, list, found.count);
        if (round == 0 && found.count > 0)
            of.radius = found.distance[roll_below(rng, found.count)];
        else
            of.radius = nextafter(of.radius, 0);
        free(list);
        nearpair_contacts_free(&found);
    }
}
