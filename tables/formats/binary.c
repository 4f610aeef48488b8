/* Converts binary records of any scalar type and byte order to points. */
#include "tables/formats/binary.h"

#include "tables/base/number.h"
#include "tables/formats/in_place.h"
#include "tables/formats/stated_count.h"

#include <math.h>
#include <string.h>

enum { BATCH_BYTES = 1 << 18 };

#define IS_HOST_BIG_ENDIAN (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__)

uint64_t load_unsigned(const char *bytes, size_t size, bool is_big_endian) {
    bool is_swapped = is_big_endian != IS_HOST_BIG_ENDIAN;
    uint64_t wide = 0;
    uint32_t narrow;
    if (size == sizeof wide) {
        memcpy(&wide, bytes, sizeof wide);
        return is_swapped ? __builtin_bswap64(wide) : wide;
    }
    if (size == sizeof narrow) {
        memcpy(&narrow, bytes, sizeof narrow);
        return is_swapped ? __builtin_bswap32(narrow) : narrow;
    }
    for (size_t at = 0; at < size; at++)
        wide = wide << 8 | (unsigned char)bytes[is_big_endian ? at : size - 1 - at];
    return wide;
}

stored_type stored_type_of(scalar_type type) {
    if (type.kind != 'f')
        return is_text_type(type) ? STORED_TEXT : STORED_NUMBER;
    return type.size == 8 ? STORED_DOUBLE : type.size == 4 ? STORED_FLOAT : STORED_HALF;
}

double load_scalar(const char *bytes, scalar_type type) {
    uint64_t bits = load_unsigned(bytes, type.size, type.is_big_endian);
    if (type.kind == 'f') {
        union {
            uint64_t bits;
            double value;
        } wide = {bits};
        union {
            uint32_t bits;
            float value;
        } narrow = {(uint32_t)bits};
        return type.size == 8   ? wide.value
               : type.size == 4 ? narrow.value
                                : from_half((uint16_t)bits);
    }
    uint64_t sign = type.kind == 'i' ? UINT64_C(0x80) << 8 * ((type.size + 7) % 8) : 0;
    return sign ? (double)(int64_t)((bits ^ sign) - sign) : (double)bits;
}

uint64_t load_size(const char *record, const binary_column *source, bool *is_negative) {
    uint64_t bits = load_unsigned(record + source->offset, 8, source->type.is_big_endian);
    *is_negative = source->type.kind == 'i' && bits >> 63;
    return *is_negative ? -bits : bits;
}

static inline bool is_rounded(const char *record, const binary_column *source) {
    return source->type.kind != 'f' && source->type.size == 8 &&
           !fits_a_double(load_size(record, source, &(bool){false}));
}

/* Whether a record holds the point just as it is to be stored. */
static bool is_point_in_one_piece(const binary_table *table, const selection *chosen,
                                  nearpair_type type) {
    size_t start = table->columns[chosen->axes[0]].offset, size = size_of_type(type);
    for (size_t axis = 0; axis < chosen->dimension; axis++) {
        const binary_column *source = &table->columns[chosen->axes[axis]];
        if ((source->type.kind == 'f') == (type == NEARPAIR_UINT8) || source->type.size != size ||
            (size > 1 && source->type.is_big_endian != IS_HOST_BIG_ENDIAN) ||
            source->offset != start + axis * size)
            return false;
    }
    return true;
}

static void gather_point(const char *record, const binary_table *table, const selection *chosen,
                         point_set *points, void *point) {
    for (size_t axis = 0; axis < chosen->dimension; axis++) {
        const binary_column *source = &table->columns[chosen->axes[axis]];
        if (column_of_axis(chosen, axis)->bit_form) {
            uint64_t bits = load_unsigned(record + source->offset, source->type.size,
                                          source->type.is_big_endian);
            double bytes[sizeof bits];
            for (size_t at = source->type.size; at-- > 0; bits >>= 8)
                bytes[at] = (uint8_t)bits;
            point_set_store(points, (char *)point + axis * size_of_type(points->type), bytes,
                            source->type.size);
            axis += source->type.size - 1;
            continue;
        }
        points->has_rounded_integers |= is_rounded(record, source);
        if (points->type == NEARPAIR_DOUBLE)
            ((double *)point)[axis] = load_scalar(record + source->offset, source->type);
        else if (points->type == NEARPAIR_FLOAT)
            ((float *)point)[axis] = (float)load_scalar(record + source->offset, source->type);
        else
            ((uint16_t *)point)[axis] =
                (uint16_t)load_unsigned(record + source->offset, 2, source->type.is_big_endian);
    }
}

bool add_records(const char *bytes, size_t count, const binary_table *table,
                 const read_options *options, const selection *chosen, point_set *points) {
    char *point = point_set_room(points, count);
    if (!point)
        return false;
    bool is_one_piece = is_point_in_one_piece(table, chosen, points->type);
    size_t start = table->columns[chosen->axes[0]].offset, size = point_bytes(points);
    for (size_t row = 0; row < count; row++) {
        const char *record = bytes + row * table->stride;
        if (is_one_piece)
            memcpy(point, record + start, size);
        else
            gather_point(record, table, chosen, points, point);
        size_t axis = first_not_finite(point, points->type, chosen->dimension);
        if (axis == chosen->dimension) {
            point += size;
            points->count++;
            for (size_t place = 0; place < points->texts_per_point; place++)
                add_binary_text(record, &table->columns[kept_as_text(chosen, place)],
                                place == 0 && points->has_names, &points->texts);
        } else if (options->skip_invalid) {
            point_set_skip(points, points->count);
        } else {
            return fail_in(points->log, 0,
                           "row %zu (counting from 0) has %s in column %zu; `skip-invalid` leaves "
                           "such rows out",
                           points->count,
                           isnan(float_at(point, points->type, axis)) ? "NaN" : "infinity",
                           chosen->axes[axis] + 1);
        }
    }
    return true;
}

bool read_records(stream *input, const binary_table *table, const read_options *options,
                  const selection *chosen, point_set *points) {
    if (!check_stated_count(input, table->count, table->stride, points))
        return false;
    if (stream_remaining(input) != UNKNOWN_SIZE && !point_set_reserve(points, table->count))
        return false;
    uint64_t done = 0;
    if (table->stride == point_bytes(points) && points->texts_per_point == 0 &&
        is_point_in_one_piece(table, chosen, points->type))
        done = read_in_place(input, (size_t)table->count, options->threads, points);
    while (done < table->count) {
        span bytes = stream_peek(input, table->stride > BATCH_BYTES ? table->stride : BATCH_BYTES);
        size_t count = bytes.size / table->stride;
        count = count < table->count - done ? count : (size_t)(table->count - done);
        if (count == 0) {
            report_early_end(input, table->count, done);
            return false;
        }
        if (!add_records(bytes.start, count, table, options, chosen, points))
            return false;
        stream_advance(input, count * table->stride);
        stream_show_progress(input);
        done += count;
    }
    return true;
}
