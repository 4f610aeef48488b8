/* Looks over a file's points for the signs of common mistakes. */
#include "read/warnings.h"

#include "base/report.h"
#include "read/columns/columns.h"

#include <math.h>

enum { MANY_COLUMNS = 20, MANY_STARS = 10, MOST_SCAN_COLUMNS = 13, ROWS_JUDGED = 1000 };

static bool has_legacy_names(const point_set *points) {
    for (size_t at = 0; at < name_list_count(&points->texts); at++)
        if (!is_utf8(name_list_get(&points->texts, at)))
            return true;
    return false;
}

static bool looks_like_hours(const point_set *points) {
    for (size_t at = 0; at < points->count; at++)
        if (coordinate_of(points, at, 0) < 0 || coordinate_of(points, at, 0) > 24)
            return false;
    return points->count >= MANY_STARS;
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

void warn_of_likely_mistakes(const read_options *options, const point_set *points) {
    size_t skipped = point_set_skipped(points);
    if (skipped > 0)
        warning("%s: skipped %zu invalid row%s", points->file, skipped, plural(skipped));
    if (points->count == 0)
        warning("%s: it has no points", points->file);
    if ((points->count == 2 || points->count == 3) && points->dimension >= MANY_COLUMNS)
        warning("%s: each of its %zu rows is read as a point in %zu dimensions; if the rows are "
                "the axes, transpose it",
                points->file, points->count, points->dimension);
    if (points->has_rounded_integers)
        warning("%s: some whole numbers are too large for a double, and are rounded; subtract an "
                "offset to keep them exact",
                points->file);
    if (has_legacy_names(points))
        warning("%s: the %s are not UTF-8, so they are read as Windows-1252; iconv converts "
                "other code pages",
                points->file, points->texts_per_point > points->has_names ? "texts" : "names");
    if (points->may_be_hours && looks_like_hours(points))
        warning("%s: the right ascensions are read as degrees, but none is over 24; if they are "
                "hours, name the column \"RA (h)\", and if not, \"RA (deg)\"",
                points->file);
    const char *attributes = points->is_unnamed ? scan_attributes(points) : NULL;
    if (attributes)
        warning("%s: all %zu columns are read as coordinates, but those after the third may hold "
                "%s; %s 1-3 leaves them out",
                points->file, points->dimension, attributes, columns_flag(options));
}
