/* Looks over a file's points for the signs of common mistakes. */
#include "tables/points/doubts.h"

#include <math.h>

enum { MOST_SCAN_COLUMNS = 13, ROWS_JUDGED = 1000 };

/* A small field near 0 h is ordinary. A strip that ends just at 24 degrees is not. */
static bool looks_like_hours(const point_set *points) {
    enum { SIXTH_OF_A_DAY = 4, MOST_SIXTHS = 4, FAR_WIDER_DEGREES = 36 };
    unsigned sixths = 0;
    double south = 90, north = -90;
    for (size_t at = 0; at < points->count; at++) {
        double ascension = coordinate_of(points, at, 0), declination = coordinate_of(points, at, 1);
        if (ascension < 0 || ascension > 24)
            return false;
        sixths |= 1u << (int)(fmin(ascension, 23) / SIXTH_OF_A_DAY);
        south = fmin(south, declination);
        north = fmax(north, declination);
    }
    return __builtin_popcount(sixths) >= MOST_SIXTHS && north - south > FAR_WIDER_DEGREES;
}

bool looks_like_degrees(const point_set *points) {
    for (size_t at = 0; at < points->count; at++)
        if (fabs(coordinate_of(points, at, 0)) > 360 || fabs(coordinate_of(points, at, 1)) > 90)
            return false;
    return points->count > 0;
}

/* What holds for some neighbouring columns in every row judged. */
typedef struct traits {
    bool are_whole, are_bytes, are_in_unit_range, have_length_one;
} traits;

static traits traits_of(const point_set *points, size_t first, size_t count) {
    traits found = {true, true, true, true};
    for (size_t row = 0; row < points->count && row < ROWS_JUDGED; row++) {
        double squares = 0;
        for (size_t axis = first; axis < first + count; axis++) {
            double value = coordinate_of(points, row, axis);
            found.are_whole &= value == floor(value);
            found.are_bytes &= found.are_whole && value >= 0 && value <= 255;
            found.are_in_unit_range &= value >= 0 && value <= 1;
            squares += value * value;
        }
        found.have_length_one &= fabs(squares - 1) < 0.02;
    }
    return found;
}

/* Scanners write colours, normals or an intensity after x, y and z. They are told by being unlike
 * the first three columns. */
static const char *scan_attributes(const point_set *points) {
    if (points->dimension < 4 || points->dimension > MOST_SCAN_COLUMNS || points->count < 2)
        return NULL;
    traits place = traits_of(points, 0, 3);
    for (size_t first = 3; first + 3 <= points->dimension; first++) {
        traits next = traits_of(points, first, 3);
        if (next.have_length_one && !place.have_length_one)
            return "normals";
        if ((next.are_whole && !place.are_whole) || (next.are_bytes && !place.are_bytes) ||
            (next.are_in_unit_range && !place.are_in_unit_range))
            return "colours";
    }
    bool has_fractions = !place.are_whole && points->count >= 4;
    return has_fractions && points->dimension < 6 && traits_of(points, 3, 1).are_whole
               ? "an intensity or a label"
               : NULL;
}

bool check_values(const read_options *options, const point_set *points) {
    if (points->has_rounded_integers)
        return fail_in(points->log, 0,
                       "a double would round some of its whole numbers, and so their distances: "
                       "subtract an offset from them, or write them with a decimal point");
    if (points->may_be_hours && looks_like_hours(points))
        return fail_in(points->log, 0,
                       "the right ascensions fill 0 to 24, so they may be hours or degrees: give "
                       "`unit h` or `unit deg`");
    if (points->lacks_system && !options->has_metric && !options->unit &&
        looks_like_degrees(points))
        return fail_in(points->log, 0,
                       "it states no coordinate system, and its numbers look like degrees: give "
                       "`unit deg` if x and y are longitude and latitude, or else their unit, such "
                       "as `unit m`");
    bool is_cosine = options->has_metric && options->metric == NEARPAIR_COSINE;
    const char *attributes = points->is_unnamed && !is_cosine && !asks_for_bits(options)
                                 ? scan_attributes(points)
                                 : NULL;
    return !attributes ||
           fail_in(points->log, 0,
                   "the columns after the third may be %s, or more coordinates: give `columns 1-3` "
                   "or `columns 1-%zu`",
                   attributes, points->dimension);
}
