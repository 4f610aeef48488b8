/* A scene is the input of a query: one or two sets of points, and the space that they lie in. */
#ifndef TESTS_SCENE_H
#define TESTS_SCENE_H

#include <float.h>
#include <nearpair.h>

#include "dice.h"

enum { MOST_AXES = 1536 };

typedef enum { OPEN, COSINE, BITS, BOX, CELL, EARTH, SKY, SPACES } space_kind;

typedef enum {
    UNIFORM,
    SMALL_INTEGERS,
    FEW_SITES,
    CLUSTERS,
    LINE,
    ROUND,
    LATTICE,
    JITTERED_LATTICE,
    LAST_BITS,
    POWERS_OF_TWO,
    OUTLIER,
    OFFSET,
    NEAR_DUPLICATES,
    LOW_RANK,
    MIXED_LENGTHS,
    SHAPES
} shape_kind;

enum { COLORS = 1, BALLS = 2 };

typedef enum { PACKED, COLUMNS, PADDED, REVERSED, MISALIGNED, LAYOUTS } layout_kind;

typedef struct {
    space_kind space;
    shape_kind shape;
    size_t dimension, count;
    size_t other_count; /* if two_sets */
    double p;           /* 0 means 2 */
    int exponent;       /* of the power of two that scales the points and the box */
    nearpair_type type;
    layout_kind layout;
    bool two_sets;
    unsigned indexed;   /* for the jobs: a bit for each set that is given as an index */
    unsigned condition; /* COLORS, BALLS, both or neither */
} recipe;

/* A cell is `triangle`, turned by `turn` and enlarged by `stretch`, in another basis. All of that
 * is exact, so the oracle can search the triangular form instead. */
typedef struct {
    double vectors[9];
    double triangle[3][3], turn[3][3], stretch;
    bool is_open[3]; /* a row of the triangle that the cell leaves out */
} skewed_cell;

typedef struct {
    recipe recipe;
    double *values[2]; /* packed; both the same for one set */
    char *storage[2];  /* behind the views, with no byte to spare */
    nearpair_points views[2];
    double box[MOST_AXES];
    skewed_cell cell;
    int64_t *colors; /* of both sets, as are the radii */
    double *radii;
    nearpair_options options; /* the metric, the box and the condition */
} scene;

/* Gives the points colours or radii, or both, and the options too. */
void add_condition(dice *rng, scene *input, unsigned condition);

nearpair_options without_condition(nearpair_options options);

/* Anything at all, with up to `most_points` in each set. */
recipe roll_recipe(dice *rng, size_t most_points);

scene *make_scene(dice *rng, recipe plan);
void free_scene(scene *input);

/* The same scene, with indexes in place of the sets that `which` has a bit for. They are made with
 * the scene's options. It borrows the rest, and needs only free_indexes. */
scene with_indexes(const scene *input, unsigned which);
void free_indexes(const scene *indexed);

/* Puts a value in both the packed copy and the view. */
void set_coordinate(scene *input, size_t set, size_t point, size_t axis, double value);

/* Gives such rows a direction, if the metric needs one. */
void avoid_zero_rows(scene *input);

static inline double largest_value(nearpair_type type) {
    return type == NEARPAIR_HALF ? 65504 : type == NEARPAIR_DOUBLE ? DBL_MAX : FLT_MAX;
}

/* Fills `count` packed points with a shape, most of which lies in the unit cube. */
void draw_shape(dice *rng, shape_kind shape, size_t count, size_t dimension, double *points);

static inline uint64_t pair_count(const scene *input) {
    uint64_t count = input->views[0].count;
    return input->recipe.two_sets ? count * input->views[1].count : count * (count - 1) / 2;
}

#endif
