/* Tells a file's format from its contents, and hands it to that format's reader. */
#include "read/reader.h"

#include "base/report.h"
#include "read/bytes/decoders.h"
#include "read/converter/converter.h"
#include "read/kept_texts.h"
#include "read/warnings.h"

#include <math.h>

enum { START_BYTES = 1 << 16 };

typedef struct format {
    bool (*matches)(span start);
    reader *read;
} format;

static const format binary_formats[] = {{is_npy, read_npy}, {is_las, read_las}};
static const format text_formats[] = {
    {is_ply, read_ply}, {is_tsplib, read_tsplib}, {is_obj, read_obj}, {is_xyz, read_xyz}};

static reader *find_reader(const format *formats, size_t count, span start) {
    for (size_t at = 0; at < count; at++)
        if (formats[at].matches(start))
            return formats[at].read;
    return NULL;
}

/* A PDB file's --columns 7-9 count the words of its lines, as those of a table. */
static bool picks_late_columns(const char *columns) {
    bool is_late = false;
    for (; columns && *columns; columns++) {
        if (is_letter(*columns))
            return false;
        is_late |= is_digit(*columns) && (*columns > '3' || is_digit(columns[1]));
    }
    return is_late;
}

/* Each of these sets `conversion` instead, if it is the converter that reads the file. */
static reader *choose_text_reader(stream *input, const read_options *options, bool is_called_table,
                                  const converted_format **conversion) {
    decode_unicode(input);
    span start = stream_peek(input, START_BYTES);
    const converted_format *converted = find_text_conversion(start, input);
    if (converted &&
        !(converted->is_like_table && (is_called_table || picks_late_columns(options->columns)))) {
        *conversion = converted;
        return NULL;
    }
    const char *foreign = is_called_table ? NULL : foreign_format(start);
    if (foreign) {
        report_failure(STATUS_FAILED, input->name, 0, "%s", foreign);
        return NULL;
    }
    reader *found = find_reader(text_formats, COUNT_OF(text_formats), start);
    /* OBJ and XYZ can be mistaken for tables. The table's options may be for the other file. */
    bool is_named_obj = stream_is_named(input, ".obj");
    bool is_sure = found == read_ply || found == read_tsplib || (found == read_obj && is_named_obj);
    if (is_called_table && !is_sure)
        return read_table;
    if (found)
        return found;
    if (is_binary(start)) {
        report_failure(STATUS_FAILED, input->name, 0,
                       "it is binary, and in no format that is read: export the points as CSV");
        return NULL;
    }
    return is_named_obj ? read_obj : read_table;
}

static reader *choose_reader(stream *input, const read_options *options,
                             const converted_format **conversion) {
    span start = stream_peek(input, START_BYTES);
    bool is_called_table = options->delimiter || options->skip_lines > 0;
    const converted_format *converted = find_binary_conversion(start, input);
    if (converted && (!converted->is_like_table || is_binary(start))) {
        *conversion = converted;
        return NULL;
    }
    reader *found = find_reader(binary_formats, COUNT_OF(binary_formats), start);
    const char *foreign = !found && is_binary(start) ? foreign_format(start) : NULL;
    if (foreign)
        report_failure(STATUS_FAILED, input->name, 0, "%s", foreign);
    return found || foreign ? found
                            : choose_text_reader(input, options, is_called_table, conversion);
}

static bool convert_to_degrees(point_set *points) {
    for (size_t axis = 0; points->is_on_sphere && axis < 2; axis++) {
        double factor = points->degrees[axis], divisor = points->per_units[axis];
        if (factor == divisor)
            continue;
        note("%s: converted %s to degrees", points->file, buffer_string(&points->axis_names[axis]));
        for (size_t at = 0; at < points->count; at++) {
            double *angle = (double *)points->coordinates + 2 * at + axis;
            if (!isfinite(*angle * factor))
                return fail_in(points->file, 0, "the angle %g is too large to convert", *angle);
            *angle = *angle * factor / divisor;
        }
    }
    return true;
}

bool read_points(stream *input, const read_options *options, point_set *points) {
    *points = (point_set){.file = input->name, .memory_budget = options->memory_budget};
    const converted_format *conversion = NULL;
    reader *read = decode_gzip(input) ? choose_reader(input, options, &conversion) : NULL;
    if (conversion ? !read_converted(input, conversion, options, points)
                   : !read || !read(input, options, points))
        return false;
    /* Gzip's checksum comes last. Only a trajectory's later frames are too much to wait for. */
    if (input->below && (read != read_xyz || points->frame_cells.size > 0))
        stream_skip(input, UINT64_MAX);
    if (exit_status() != STATUS_DONE || !settle_kept_texts(options, points))
        return false;
    if (points->has_weights)
        point_set_take_weights(points);
    if (!convert_to_degrees(points))
        return false;
    point_set_trim(points);
    warn_of_likely_mistakes(options, points);
    return true;
}
