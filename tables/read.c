/* Tells a file's format from its contents, and hands it to that format's reader. */
#include "tables/reader.h"

#include "tables/bytes/decoders.h"
#include "tables/converter/converter.h"
#include "tables/points/doubts.h"
#include "tables/points/kept_texts.h"

enum { START_BYTES = 1 << 16 };

bool read_delimiter(report *log, const char *text, char *delimiter) {
    static const char *const names[] = {"comma", "tab|\\t", "semicolon", "pipe",
                                        "blank|blanks|space|whitespace"};
    for (size_t at = 0; at < COUNT_OF(names); at++)
        if (is_word(span_of(text), names[at])) {
            *delimiter = ",\t;| "[at];
            return true;
        }
    *delimiter = text[0];
    return (strlen(text) == 1 && !is_letter(text[0]) && !is_digit(text[0]) &&
            !is_one_of(text[0], "\".+-\r\n")) ||
           fail_misuse(log,
                       "`delimiter` takes one character that is not part of a number, or comma, "
                       "tab, semicolon, pipe or blank, not \"%s\"",
                       text);
}

/* A PDB file's `columns 7-9` count the words of its lines, as those of a table. */
static bool picks_late_columns(const char *columns) {
    bool is_late = false;
    for (; columns && *columns; columns++) {
        if (is_letter(*columns))
            return false;
        is_late |= is_digit(*columns) && (*columns > '3' || is_digit(columns[1]));
    }
    return is_late;
}

static bool read_text(stream *input, const read_options *options, point_set *points) {
    span start = stream_peek(input, START_BYTES);
    /* The table's options may be for the other file, so only a doubtful format yields to them. */
    bool is_called_table = options->delimiter || options->skip_lines > 0;
    const converted_format *converted = find_text_conversion(start, input);
    if (converted &&
        !(converted->is_like_table && (is_called_table || picks_late_columns(options->columns))))
        return read_converted(input, converted, options, points);
    const char *foreign = is_called_table ? NULL : foreign_format(start);
    if (foreign)
        return fail_in(input->log, 0, "%s", foreign);
    bool is_named_obj = stream_is_named(input, ".obj");
    reader *read = is_ply(start)                                         ? read_ply
                   : is_tsplib(start)                                    ? read_tsplib
                   : is_obj(start) && (is_named_obj || !is_called_table) ? read_obj
                   : is_called_table                                     ? read_table
                   : is_xyz(start)                                       ? read_xyz
                                                                         : NULL;
    if (!read && is_binary(start))
        return fail_in(input->log, 0,
                       "it is binary, and in no format that is read: export the points as CSV, or "
                       "if it is UTF-16 with no byte-order mark, give `encoding utf-16le`");
    read = read ? read : is_named_obj ? read_obj : read_table;
    points->format = read == read_table ? "text" : read == read_ply ? "ply" : NULL;
    return read(input, options, points);
}

static bool read_any(stream *input, const read_options *options, point_set *points) {
    span start = stream_peek(input, START_BYTES);
    if (is_npy(start)) {
        points->format = "npy";
        return read_npy(input, options, points);
    }
    const converted_format *converted = find_binary_conversion(start, input);
    if (converted && (!converted->is_like_table || is_binary(start)))
        return read_converted(input, converted, options, points);
    const char *foreign = is_binary(start) ? foreign_format(start) : NULL;
    if (foreign)
        return fail_in(input->log, 0, "%s", foreign);
    /* PLY may go on in binary, and XML states its own encoding. */
    bool is_plain = !is_ply(start) && !starts_with(start, "<?xml");
    return decode_unicode(input, is_plain ? options->encoding : NULL) &&
           read_text(input, options, points);
}

static bool finish_points(const read_options *options, point_set *points) {
    points->is_trajectory |= frame_count(points) > 1;
    if (points->log->has_failed || !settle_kept_texts(options, points))
        return false;
    if (points->has_radii)
        points->radii = point_set_take_last_axis(points);
    if (points->has_weights)
        points->weights = point_set_take_last_axis(points);
    if (points->has_radii && points->radii_unit.size == 0) /* they are in the coordinates' own */
        buffer_set(&points->radii_unit, buffer_span(&points->unit));
    point_set_trim(points);
    const conversion *steps = (const conversion *)points->conversions.data;
    for (size_t at = 0; at < points->conversions.size / sizeof *steps; at++)
        if (!point_set_convert(points, steps[at]))
            return false;
    size_t skipped = point_set_skipped(points);
    if (skipped > 0)
        note_in(points->log,
                points->marks_absences ? "left out %zu point%s that the file marks as absent"
                                       : "skipped %zu invalid row%s",
                skipped, plural(skipped));
    return check_values(options, points);
}

bool read_points(stream *input, const read_options *options, point_set *points) {
    *points = (point_set){.log = input->log, .memory_budget = options->memory_budget};
    if (!decode_gzip(input) || !read_any(input, options, points))
        return false;
    /* Gzip's checksum comes last. Only a trajectory's later frames are too much to wait for. */
    if (input->below && !(options->has_frame && frame_count(points) > 0))
        stream_skip(input, UINT64_MAX);
    return finish_points(options, points);
}

bool read_held_table(report *log, const read_options *options, point_set *points) {
    *points = (point_set){.log = log, .memory_budget = options->memory_budget};
    return read_converted(NULL, &(converted_format){.name = "held", .title = "a table"}, options,
                          points) &&
           finish_points(options, points);
}
