/* Makes random scenes: any space, metric, scale, type and layout in memory. */
#include "scene.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

recipe roll_recipe(dice *rng, size_t most_points) {
    static const space_kind spaces[] = {OPEN, OPEN, OPEN, OPEN, OPEN,  COSINE, BITS, BITS,
                                        BOX,  BOX,  CELL, CELL, EARTH, EARTH,  SKY};
    static const size_t dimensions[] = {1, 2, 2, 2, 2, 3, 3, 3, 3, 4, 5, 7, 8, 9, 16, 17, 33, 130};
    static const double powers[] = {2, 2, 2, 2, 1, INFINITY, 1.5, 3, 200};
    /* Around where squares, in float and in double, and then the coordinates, leave the range. */
    static const int exponents[] = {-1060, -1000, -665, -535, -510, -130, -70,
                                    66,    128,   511,  665,  900,  1023};
    recipe plan = {.space = PICK(rng, spaces)};
    plan.shape = (shape_kind)roll_below(rng, SHAPES);
    plan.dimension = one_in(rng, 12) ? 1 + roll_below(rng, one_in(rng, 4) ? MOST_AXES : 130)
                                     : PICK(rng, dimensions);
    plan.p = PICK(rng, powers);
    plan.type = !one_in(rng, 4) ? NEARPAIR_DOUBLE : one_in(rng, 4) ? NEARPAIR_HALF : NEARPAIR_FLOAT;
    plan.layout = one_in(rng, 2) ? PACKED : (layout_kind)roll_below(rng, LAYOUTS);
    plan.exponent = one_in(rng, 3) ? PICK(rng, exponents) : 0;
    if (plan.space >= BOX && abs(plan.exponent) > 900)
        plan.exponent /= 2;
    if (plan.type != NEARPAIR_DOUBLE)
        plan.exponent /= plan.type == NEARPAIR_FLOAT ? 8 : 64;
    if (plan.space <= COSINE && one_in(rng, 12)) {
        plan.type = (nearpair_type)(NEARPAIR_BFLOAT16 + roll_below(rng, 3));
        plan.exponent = plan.type == NEARPAIR_BFLOAT16 ? plan.exponent / 8 : one_in(rng, 2) ? 2 : 7;
    }
    if (plan.space == BITS && !one_in(rng, 4))
        plan.type = NEARPAIR_UINT8;
    if (plan.space == COSINE || plan.space == BITS)
        plan.p = 2;
    if (plan.space >= CELL) {
        plan.dimension = plan.space == CELL ? 2 + roll_below(rng, 2) : 2;
        plan.p = 2;
    }

    bool takes_powers = plan.p != 1 && plan.p != 2 && !isinf(plan.p);
    double cost = plan.space == CELL ? 8 : (double)plan.dimension * (takes_powers ? 2 : 0.1);
    size_t most = (size_t)((double)most_points / sqrt(fmax(cost, 1)));
    const size_t bounds[] = {3, 20, most / 4, most / 4, most / 2, most};
    plan.count = roll_below(rng, 1 + PICK(rng, bounds));
    plan.two_sets = one_in(rng, 3);
    plan.other_count = plan.two_sets ? roll_below(rng, 1 + PICK(rng, bounds)) : 0;
    return plan;
}

static void choose_metric(dice *rng, scene *input) {
    const recipe *plan = &input->recipe;
    nearpair_options *options = &input->options;
    if (plan->space == COSINE)
        options->metric = NEARPAIR_COSINE;
    else if (plan->space == BITS)
        options->metric = one_in(rng, 3) ? NEARPAIR_JACCARD : NEARPAIR_HAMMING;
    else if (plan->space >= EARTH)
        options->metric = plan->space == SKY ? NEARPAIR_SKY
                          : one_in(rng, 5)   ? NEARPAIR_GREAT_CIRCLE
                                             : NEARPAIR_EARTH;
    else if (plan->p == 1 || isinf(plan->p))
        options->metric = plan->p == 1 ? NEARPAIR_MANHATTAN : NEARPAIR_CHEBYSHEV;
    if ((plan->space == OPEN || plan->space == BOX) &&
        (one_in(rng, 4) || (plan->p != 2 && !options->metric))) {
        options->metric = NEARPAIR_MINKOWSKI;
        options->p = plan->p;
    }
}

static void choose_box(dice *rng, scene *input) {
    static const double lengths[] = {1, 1, 1, 0.7, 0.25, 3, 0.01, 0};
    input->options.box = input->box;
    input->options.box_count = one_in(rng, 3) ? 1 : input->recipe.dimension;
    for (size_t axis = 0; axis < input->recipe.dimension; axis++)
        input->box[axis] = axis < input->options.box_count
                               ? ldexp(PICK(rng, lengths), input->recipe.exponent)
                               : input->box[0];
}

static void choose_cell(dice *rng, scene *input) {
    static const double turns[3][3][3] = {{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}},
                                          {{3, 4, 0}, {-4, 3, 0}, {0, 0, 5}},
                                          {{1, 2, 2}, {2, 1, -2}, {2, -2, 1}}};
    static const double stretches[] = {1, 5, 3}, thinnings[] = {1, 1, 0.5, 0.125, 0x1p-10};
    skewed_cell *cell = &input->cell;
    size_t dimension = input->recipe.dimension == 2 ? 2 : 3,
           turn = one_in(rng, 2) ? 0 : dimension - 1;
    memcpy(cell->turn, turns[turn], sizeof cell->turn);
    cell->stretch = stretches[turn];

    /* The diagonal grows downward, which keeps the oracle's search short. */
    double height = ldexp(turn ? 0.25 : 1, input->recipe.exponent), basis[3][3];
    for (size_t row = dimension; row-- > 0; height *= PICK(rng, thinnings)) {
        cell->triangle[row][row] = height;
        for (size_t below = row + 1; below < dimension; below++)
            cell->triangle[below][row] = height * ((double)roll_below(rng, 17) - 8) / 16;
    }
    memcpy(basis, cell->triangle, sizeof basis);
    /* A point very far along an open direction is an error, unless that is an axis. */
    bool has_far_points = input->recipe.shape == OUTLIER || input->recipe.shape == OFFSET;
    for (size_t row = 0; row < dimension; row++) {
        bool is_axis = !turn && row == dimension - 1;
        if ((cell->is_open[row] = one_in(rng, 10) && (is_axis || !has_far_points)))
            memset(basis[row], 0, sizeof basis[row]);
    }
    for (size_t shears = roll_below(rng, 4); shears > 0; shears--) {
        size_t row = roll_below(rng, dimension);
        size_t other = (row + 1 + roll_below(rng, dimension - 1)) % dimension;
        double multiple = cell->is_open[row] ? 0 : (double)roll_below(rng, 15) - 7;
        for (size_t axis = 0; axis < dimension; axis++)
            basis[row][axis] += multiple * basis[other][axis];
    }
    for (size_t entry = 0; entry < dimension * dimension; entry++)
        for (size_t axis = 0; axis < dimension; axis++)
            cell->vectors[entry] +=
                basis[entry / dimension][axis] * cell->turn[axis][entry % dimension];
    input->options.cell = cell->vectors;
}

/* Lays the unit square over the whole sphere, or a patch at a pole or on the date line.
 * Half the points may go to a twin patch, as far away as the antipodes. */
static void place_on_sphere(dice *rng, const recipe *plan, size_t count, double *points) {
    static const double spans[] = {1, 1, 1, 0.1, 3e-3, 1e-4, 1e-9},
                        turns_away[] = {180, 180, 179.5, 130, 70, 10};
    static const double latitudes[] = {0, 0, 90, -90, 51.5}, longitudes[] = {0, 180, -180, 360};
    double span = PICK(rng, spans), latitude = span == 1 ? 0 : PICK(rng, latitudes);
    double longitude = PICK(rng, longitudes), across = fabs(latitude) == 90 ? 1 : span;
    bool has_twin = one_in(rng, 2), turns = one_in(rng, 4);
    double twin_east = PICK(rng, turns_away);
    size_t latitude_axis = plan->space == EARTH ? 0 : 1;
    for (double *point = points; point < points + 2 * count; point += 2) {
        double north = latitude + 180 * span * (fmod(point[0], 1) - 0.5);
        double east = longitude + 360 * across * (fmod(point[1], 1) - 0.5);
        north = fabs(north) > 90 ? copysign(180, north) - north : north;
        bool flip = has_twin && one_in(rng, 2);
        point[latitude_axis] = flip ? -north : north;
        point[1 - latitude_axis] =
            east + (flip ? twin_east : 0) + (turns ? 360 * ((double)roll_below(rng, 9) - 4) : 0);
    }
}

/* Each coordinate becomes a byte, in which near values share bits. Some scenes keep only few of
 * them. */
static void make_bytes(dice *rng, const recipe *plan, size_t count, double *points) {
    static const unsigned masks[] = {255, 255, 255, 0x81, 0x80};
    unsigned mask = PICK(rng, masks);
    bool is_sparse = one_in(rng, 4);
    for (double *value = points; value < points + count * plan->dimension; value++) {
        unsigned byte = (unsigned)(256 * fabs(fmod(*value, 1)));
        *value = is_sparse ? (byte < 240 ? 0 : 1u << byte % 8) : byte & mask;
    }
}

static void scale_points(dice *rng, const recipe *plan, size_t count, double *points) {
    double limit = largest_value(plan->type);
    bool both_signs = one_in(rng, 3);
    for (double *value = points; value < points + count * plan->dimension; value++) {
        double scaled = ldexp(both_signs ? 2 * *value - 1 : *value, plan->exponent);
        *value = fmax(fmin(scaled, limit), -limit);
    }
}

static void lay_out(scene *input, size_t set, size_t count) {
    const recipe *plan = &input->recipe;
    ptrdiff_t size = plan->type == NEARPAIR_DOUBLE  ? 8
                     : plan->type == NEARPAIR_FLOAT ? 4
                     : plan->type >= NEARPAIR_INT8  ? 1
                                                    : 2;
    ptrdiff_t axes = (ptrdiff_t)plan->dimension, rows = (ptrdiff_t)(count ? count : 1);
    ptrdiff_t axis_stride = size, point_stride = axes * size, lead = 0;
    if (plan->layout == COLUMNS) {
        point_stride = size;
        axis_stride = rows * size;
    } else if (plan->layout == PADDED) {
        axis_stride = 2 * size;
        point_stride = axes * axis_stride + 3;
    } else if (plan->layout == MISALIGNED) {
        lead = 1;
    }
    ptrdiff_t last = (rows - 1) * point_stride + (axes - 1) * axis_stride;
    ptrdiff_t direction = plan->layout == REVERSED ? -1 : 1;
    size_t bytes = (size_t)(lead + last + size);
    input->storage[set] = memset(allocate(bytes, 1), 0xff, bytes); /* any gap reads as NaN */
    input->views[set] = (nearpair_points){input->storage[set] + (direction < 0 ? last : lead),
                                          count,
                                          plan->dimension,
                                          direction * point_stride,
                                          direction * axis_stride,
                                          plan->type};
}

/* Rounds the value towards zero to a half, and returns its bits. */
static uint16_t round_to_half(double *value) {
    unsigned sign = signbit(*value) ? 0x8000 : 0;
    if (!(fabs(*value) <= largest_value(NEARPAIR_HALF))) {
        *value *= INFINITY;
        return (uint16_t)(sign | (isnan(*value) ? 0x7e00 : 0x7c00));
    }
    int exponent = fabs(*value) < 0x1p-14 ? -14 : ilogb(*value);
    double units = trunc(ldexp(*value, 10 - exponent));
    *value = ldexp(units, exponent - 10);
    return (uint16_t)(sign | (((unsigned)(exponent + 14) << 10) + (unsigned)fabs(units)));
}

void set_coordinate(scene *input, size_t set, size_t point, size_t axis, double value) {
    const nearpair_points *view = &input->views[set];
    char *address = (char *)view->data + (ptrdiff_t)point * view->point_stride +
                    (ptrdiff_t)axis * view->axis_stride;
    if (input->recipe.space == BITS && isfinite(value))
        value = floor(fmod(fabs(value), 256));
    if (view->type >= NEARPAIR_INT8) {
        uint8_t byte = (uint8_t)(int)fmod(value, 256);
        memcpy(address, &byte, 1);
        value = view->type == NEARPAIR_INT8 && byte > 127 ? byte - 256 : byte;
    } else if (view->type == NEARPAIR_BFLOAT16) {
        float narrow;
        uint32_t bits;
        memcpy(&bits, &(float){(float)value}, sizeof bits);
        memcpy(address, &(uint16_t){(uint16_t)(bits >> 16)}, sizeof(uint16_t));
        memcpy(&narrow, &(uint32_t){bits >> 16 << 16}, sizeof narrow);
        value = narrow;
    } else if (view->type == NEARPAIR_FLOAT) {
        float narrow = (float)value;
        memcpy(address, &narrow, sizeof narrow);
        value = narrow;
    } else if (view->type == NEARPAIR_HALF) {
        uint16_t half = round_to_half(&value);
        memcpy(address, &half, sizeof half);
    } else {
        memcpy(address, &value, sizeof value);
    }
    input->values[set][point * view->dimension + axis] = value;
}

void avoid_zero_rows(scene *input) {
    size_t dimension = input->recipe.dimension;
    for (size_t set = 0; input->recipe.space == COSINE && set <= input->recipe.two_sets; set++)
        for (size_t point = 0; point < input->views[set].count; point++) {
            size_t axis = 0;
            while (axis < dimension && input->values[set][point * dimension + axis] == 0)
                axis++;
            if (axis == dimension)
                set_coordinate(input, set, point, point % dimension, 1);
        }
}

scene *make_scene(dice *rng, recipe plan) {
    static const char *const spaces[] = {"open", "cosine", "bits", "box", "cell", "earth", "sky"};
    plan.p = plan.p == 0 ? 2 : plan.p;
    note(NOTE_SCENE,
         "%s, p %g, %zu-D, %zu points in %d set(s), the other %zu; shape %d, scale 2^%d, type %d, "
         "layout %d",
         spaces[plan.space], plan.p, plan.dimension, plan.count, 1 + plan.two_sets,
         plan.other_count, plan.shape, plan.exponent, plan.type, plan.layout);
    scene *input = allocate(1, sizeof *input);
    input->recipe = plan;
    input->options.size = sizeof input->options;
    choose_metric(rng, input);
    if (plan.space == BOX)
        choose_box(rng, input);
    if (plan.space == CELL)
        choose_cell(rng, input);

    /* Both sets come from one drawing, so that they share sites and clusters. */
    size_t total = plan.count + plan.other_count, dimension = plan.dimension;
    double *values = allocate(total * dimension, sizeof *values);
    draw_shape(rng, plan.shape, total, dimension, values);
    (plan.space >= EARTH  ? place_on_sphere
     : plan.space == BITS ? make_bytes
                          : scale_points)(rng, &plan, total, values);
    for (size_t set = 0; set <= plan.two_sets; set++) {
        size_t count = set ? plan.other_count : plan.count;
        input->values[1] = input->values[set] = values + set * plan.count * dimension;
        lay_out(input, set, count);
        input->views[1] = input->views[set];
        for (size_t at = 0; at < count * dimension; at++)
            set_coordinate(input, set, at / dimension, at % dimension, input->values[set][at]);
    }
    avoid_zero_rows(input);
    add_condition(rng, input, plan.condition);
    return input;
}

void free_scene(scene *input) {
    free(input->values[0]);
    free(input->colors);
    free(input->radii);
    free(input->storage[0]);
    free(input->storage[1]);
    free(input);
}

scene with_indexes(const scene *input, unsigned which) {
    scene indexed = *input;
    for (size_t set = 0; set <= input->recipe.two_sets; set++) {
        nearpair_index *index = NULL;
        nearpair_error error;
        nearpair_options options = without_condition(input->options);
        if (!(which >> set & 1))
            continue;
        CHECK(!nearpair_index_create(&input->views[set], &options, &index, &error), "%s",
              error.message);
        indexed.views[set] = nearpair_index_points(index);
    }
    indexed.views[1] = indexed.views[input->recipe.two_sets];
    return indexed;
}

void free_indexes(const scene *indexed) {
    for (size_t set = 0; set <= indexed->recipe.two_sets; set++)
        if (indexed->views[set].type == NEARPAIR_INDEX)
            nearpair_index_free((nearpair_index *)indexed->views[set].data);
}
