/* Converts binary records of any scalar type and byte order to points. */
#include "read/geometry/binary.h"

#include "base/decimal.h"
#include "base/report.h"
#include "read/geometry/stated_count.h"
#include "read/number.h"

#include <inttypes.h>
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

static double from_half(uint64_t bits) {
    int exponent = (int)(bits >> 10 & 0x1F);
    double fraction = (double)(bits & 0x3FF);
    double size = exponent == 0x1F ? (fraction == 0 ? INFINITY : NAN)
                  : exponent == 0  ? ldexp(fraction, -24)
                                   : ldexp(fraction + 1024, exponent - 25);
    return bits & 0x8000 ? -size : size;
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
        return type.size == 8 ? wide.value : type.size == 4 ? narrow.value : from_half(bits);
    }
    uint64_t sign = type.kind == 'i' ? UINT64_C(0x80) << 8 * ((type.size + 7) % 8) : 0;
    return sign ? (double)(int64_t)((bits ^ sign) - sign) : (double)bits;
}

static inline double load_column(const char *record, const binary_column *source) {
    scalar_type type = source->type;
    double value;
    if (type.kind == 'f' && type.size == sizeof value && type.is_big_endian == IS_HOST_BIG_ENDIAN)
        memcpy(&value, record + source->offset, sizeof value);
    else
        value = load_scalar(record + source->offset, type);
    return value * source->scale + source->shift;
}

/* For an integer of eight bytes. */
static uint64_t load_size(const char *record, const binary_column *source, bool *is_negative) {
    uint64_t bits = load_unsigned(record + source->offset, 8, source->type.is_big_endian);
    *is_negative = source->type.kind == 'i' && bits >> 63;
    return *is_negative ? -bits : bits;
}

static inline bool is_rounded(const char *record, const binary_column *source) {
    return source->type.kind != 'f' && source->type.size == 8 &&
           !fits_a_double(load_size(record, source, &(bool){false}));
}

/* Text is padded with NULs to its field's size. */
static void append_text(const char *bytes, scalar_type type, buffer *text) {
    if (type.kind == 'S') {
        buffer_append(text, bytes, strnlen(bytes, type.size));
        return;
    }
    for (size_t at = 0; at < type.size; at += 4) {
        uint32_t character = (uint32_t)load_unsigned(bytes + at, 4, type.is_big_endian);
        if (character == 0)
            break;
        character = is_character(character) ? character : REPLACEMENT_CHARACTER;
        buffer_extend_to(text, put_utf8(buffer_room(text, 4), character));
    }
}

static void add_name(const char *record, const binary_column *source, point_set *points) {
    buffer *text = &points->names.text;
    scalar_type type = source->type;
    if (is_text_type(type)) {
        append_text(record + source->offset, type, text);
    } else if (type.kind == 'f' || type.size < 8) {
        double value = load_column(record, source);
        buffer_extend_to(text, print_double(buffer_room(text, MAX_NUMBER_TEXT), value));
    } else { /* a double would round it */
        bool is_negative;
        uint64_t size = load_size(record, source, &is_negative);
        buffer_print(text, "%s%" PRIu64, is_negative ? "-" : "", size);
    }
    name_list_add(&points->names, span_of(""));
}

bool add_records(const char *bytes, size_t count, binary_table *table, const read_options *options,
                 const selection *chosen, point_set *points) {
    double *point = point_set_room(points, count);
    if (!point)
        return false;
    for (size_t row = 0; row < count; row++) {
        const char *record = bytes + row * table->stride;
        size_t axis = 0;
        for (; axis < chosen->dimension; axis++) {
            point[axis] = load_column(record, &table->columns[chosen->axes[axis]]);
            points->has_rounded_integers |= is_rounded(record, &table->columns[chosen->axes[axis]]);
            if (!isfinite(point[axis]))
                break;
        }
        bool is_withheld = record[table->flags_offset] & table->withheld_flag;
        table->withheld += is_withheld;
        if (axis == chosen->dimension && !(is_withheld && options->skip_invalid)) {
            point += axis;
            points->count++;
            if (points->has_names)
                add_name(record, &table->columns[chosen->id], points);
        } else if (options->skip_invalid) {
            point_set_skip(points, points->count);
        } else {
            return fail_in(points->file, 0,
                           "row %zu (counting from 0) has %s in column %zu; --skip-invalid leaves "
                           "such rows out",
                           points->count, isnan(point[axis]) ? "NaN" : "infinity",
                           chosen->axes[axis] + 1);
        }
    }
    return true;
}

bool read_records(stream *input, binary_table *table, const read_options *options,
                  const selection *chosen, point_set *points) {
    if (!check_stated_count(input, table->count, table->stride, points))
        return false;
    if (stream_remaining(input) != UNKNOWN_SIZE && !point_set_reserve(points, table->count))
        return false;
    for (uint64_t done = 0; done < table->count;) {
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
