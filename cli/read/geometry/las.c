/* Reads the points of ASPRS LAS 1.0 to 1.5. Every record format starts with X, Y and Z. */
#include "read/geometry/las_fields.h"

#include "base/report.h"

#include <inttypes.h>
#include <math.h>

/* Offsets into the public header block. */
enum {
    AT_VERSION = 24,
    AT_HEADER_SIZE = 94,
    AT_POINT_DATA = 96,
    AT_VLR_COUNT = 100,
    AT_RECORD_FORMAT = 104,
    AT_RECORD_SIZE = 105,
    AT_LEGACY_COUNT = 107,
    AT_SCALES = 131,
    AT_OFFSETS = 155,
    AT_FIRST_EVLR = 235, /* these since 1.4 */
    AT_EVLR_COUNT = 243,
    AT_COUNT = 247
};

enum { OLD_HEADER_SIZE = 227, HEADER_SIZE = 375, SMALLEST_RECORD = 20 };

/* A point's flags moved within their byte at record format 6. */
enum { AT_FLAGS = 15, FIRST_NEW_FORMAT = 6, OLD_WITHHELD_BIT = 0x80, WITHHELD_BIT = 0x04 };

/* The variable length records (VLRs) that give the coordinate system. Extended ones follow the
 * points, and have a wider size. */
enum {
    AT_VLR_USER = 2,
    AT_VLR_ID = 18,
    AT_VLR_SIZE = 20,
    VLR_HEADER_SIZE = 54,
    EVLR_HEADER_SIZE = 60
};
enum { VLR_WKT = 2112, VLR_GEO_KEYS = 34735 };
enum { GEO_KEY_SIZE = 8, AT_KEY_VALUE = 6, KEY_MODEL_TYPE = 1024, MODEL_GEOGRAPHIC = 2 };

typedef struct las {
    binary_column layout[MAX_LAS_COLUMNS];
    binary_table table;
    uint64_t format, header_size, data_start, vlr_count, first_evlr, evlr_count;
    bool is_geographic;
} las;

bool is_las(span start) {
    return starts_with(start, "LASF") && start.size > AT_VERSION && start.start[AT_VERSION] < '\t';
}

static uint64_t load(span bytes, size_t offset, size_t size) {
    return load_unsigned(bytes.start + offset, size, false);
}

static bool read_axes(const char *file, span header, binary_column axes[3]) {
    const scalar_type real = {.kind = 'f', .size = 8}, integer = {.kind = 'i', .size = 4};
    for (size_t axis = 0; axis < 3; axis++) {
        axes[axis] = (binary_column){4 * axis, integer,
                                     load_scalar(header.start + AT_SCALES + 8 * axis, real),
                                     load_scalar(header.start + AT_OFFSETS + 8 * axis, real), 0};
        if (axes[axis].scale == 0 || !isfinite(axes[axis].scale) || !isfinite(axes[axis].shift))
            return fail_in(file, 0, "the LAS header has an unusable scale or offset");
    }
    return true;
}

/* From 1.4 there are two counts, and the specification prefers the legacy one unless it is 0. */
static bool settle_count(const char *file, span header, las *self) {
    binary_table *table = &self->table;
    uint64_t count = load(header, AT_COUNT, 8), data_end = load(header, AT_FIRST_EVLR, 8);
    self->first_evlr = data_end;
    self->evlr_count = load(header, AT_EVLR_COUNT, 4);
    if (table->count == 0)
        table->count = count;
    else if (count != 0 && count != table->count)
        warning("%s: the LAS header counts both %" PRIu64 " and %" PRIu64 " points; the first, "
                "its legacy count, is used",
                file, table->count, count);
    return data_end <= self->data_start ||
           table->count <= (data_end - self->data_start) / table->stride ||
           fail_in(file, 0, "the LAS header is damaged: its points overlap the records after them");
}

static bool read_header(stream *input, las *self) {
    span header = stream_peek(input, HEADER_SIZE);
    if (header.size < OLD_HEADER_SIZE)
        return fail_in(input->name, 0, "it is truncated: it ends inside the LAS header");
    int major = (int)load(header, AT_VERSION, 1), minor = (int)load(header, AT_VERSION + 1, 1);
    if (major != 1 || minor > 5)
        return fail_in(input->name, 0, "it is LAS %d.%d; 1.0 to 1.5 are read", major, minor);
    self->format = load(header, AT_RECORD_FORMAT, 1);
    self->header_size = load(header, AT_HEADER_SIZE, 2);
    self->data_start = load(header, AT_POINT_DATA, 4);
    self->vlr_count = load(header, AT_VLR_COUNT, 4);
    self->table = (binary_table){.columns = self->layout,
                                 .stride = (size_t)load(header, AT_RECORD_SIZE, 2),
                                 .count = load(header, AT_LEGACY_COUNT, 4),
                                 .flags_offset = AT_FLAGS};
    if (minor > 0)
        self->table.withheld_flag =
            self->format < FIRST_NEW_FORMAT ? OLD_WITHHELD_BIT : WITHHELD_BIT;
    size_t least = minor >= 4 ? HEADER_SIZE : OLD_HEADER_SIZE;
    if (header.size < least || self->header_size < least || self->data_start < self->header_size ||
        self->table.stride < SMALLEST_RECORD)
        return fail_in(input->name, 0, "the LAS header is damaged: its sizes do not fit together");
    return read_axes(input->name, header, self->layout) &&
           (minor < 4 || settle_count(input->name, header, self));
}

/* WKT 1 says GEOGCS. WKT 2 says GEOGCRS, or GEODCRS, which may also be geocentric. Any of them is
 * only the base of a projected system. */
static bool is_geographic_wkt(span text) {
    bool is_geographic = false;
    for (; text.size > 0; text = span_after(text, 1)) {
        span rest = text;
        if (strip_one(&rest, "PROJCS|PROJCRS|PROJECTEDCRS"))
            return false;
        is_geographic |= strip_one(&rest, "GEOGCS|GEOGCRS|GEOGRAPHICCRS|ellipsoidal,");
    }
    return is_geographic;
}

static bool declares_degrees(span vlr, size_t header_size) {
    if (!starts_with(span_after(vlr, AT_VLR_USER), "LASF_Projection"))
        return false;
    uint64_t id = load(vlr, AT_VLR_ID, 2);
    span body = span_after(vlr, header_size);
    for (; id == VLR_GEO_KEYS && body.size >= GEO_KEY_SIZE; body = span_after(body, GEO_KEY_SIZE))
        if (load(body, 0, 2) == KEY_MODEL_TYPE)
            return load(body, AT_KEY_VALUE, 2) == MODEL_GEOGRAPHIC;
    return id == VLR_WKT && is_geographic_wkt(body);
}

/* Passes over everything before the points, and looks at the whole VLRs on the way. */
static bool skip_to_points(stream *input, las *self) {
    uint64_t left = self->data_start - self->header_size;
    bool ok = stream_skip(input, self->header_size);
    for (uint64_t at = 0; ok && at < self->vlr_count; at++) {
        span vlr = stream_peek(input, VLR_HEADER_SIZE + UINT16_MAX);
        size_t size =
            VLR_HEADER_SIZE + (vlr.size < VLR_HEADER_SIZE ? 0 : (size_t)load(vlr, AT_VLR_SIZE, 2));
        if (size > left || size > vlr.size)
            break;
        self->is_geographic |= declares_degrees((span){vlr.start, size}, VLR_HEADER_SIZE);
        stream_advance(input, size);
        left -= size;
    }
    return (ok && stream_skip(input, left)) ||
           fail_in(input->name, 0, "it is truncated: it ends before the LAS points");
}

/* The points are whole by now, so damage here only ends the search. */
static void look_at_extended_records(stream *input, las *self) {
    uint64_t data_end = self->data_start + self->table.count * self->table.stride;
    bool ok = self->evlr_count > 0 && self->first_evlr >= data_end &&
              stream_skip(input, self->first_evlr - data_end);
    for (uint64_t at = 0; ok && at < self->evlr_count; at++) {
        span vlr = stream_peek(input, EVLR_HEADER_SIZE + UINT16_MAX);
        if (vlr.size < EVLR_HEADER_SIZE)
            return;
        uint64_t size = load(vlr, AT_VLR_SIZE, 8);
        if (size <= UINT16_MAX && size <= vlr.size - EVLR_HEADER_SIZE)
            self->is_geographic |= declares_degrees(
                (span){vlr.start, EVLR_HEADER_SIZE + (size_t)size}, EVLR_HEADER_SIZE);
        stream_advance(input, EVLR_HEADER_SIZE);
        ok = at + 1 < self->evlr_count && stream_skip(input, size);
    }
}

bool read_las(stream *input, const read_options *options, point_set *points) {
    las self = {0};
    if (!read_header(input, &self) || !skip_to_points(input, &self))
        return false;
    column items[MAX_LAS_COLUMNS] = {COLUMN_NAMED("x"), COLUMN_NAMED("y"), COLUMN_NAMED("z")};
    size_t others = list_las_fields(self.format, self.table.stride, items + 3, self.layout + 3);
    column_list columns = {items, 3 + others, true, false};
    selection chosen;
    bool ok = select_columns(&columns, options, points, &chosen) &&
              read_records(input, &self.table, options, &chosen, points);
    selection_free(&chosen);
    if (ok)
        look_at_extended_records(input, &self);
    if (ok && self.is_geographic && !options->has_metric)
        warning("%s: x and y are longitude and latitude; for metres, add %s y,x --metric earth",
                input->name, columns_flag(options));
    if (ok && self.table.withheld > 0 && !options->skip_invalid)
        warning("%s: it has %" PRIu64 " withheld point%s, which --skip-invalid leaves out",
                input->name, self.table.withheld, plural(self.table.withheld));
    return ok;
}
