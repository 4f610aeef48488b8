/* Parses the Python dictionary that starts an .npy file, and flattens its type into columns. */
#include "tables/formats/npy_header.h"

enum { AT_VERSION = 6, AT_HEADER_SIZE = 8, MAX_HEADER = 1 << 20, MAX_TYPE_SIZE = 1 << 20 };
enum { MAX_RANK = 8, MAX_NESTING = 8, MAX_FLATTENED = 1 << 14 };

typedef struct shape {
    uint64_t sizes[MAX_RANK];
    size_t rank;
} shape;

static bool fail_damaged(const npy_array *array) {
    return fail_in(array->log, 0, "the .npy header is damaged");
}

static bool take_symbol(span *rest, char symbol) {
    *rest = trim(*rest);
    bool found = rest->size > 0 && rest->start[0] == symbol;
    *rest = span_after(*rest, found);
    return found;
}

static bool take_string(span *rest, span *string) {
    char quote = (char)(take_symbol(rest, '\'') ? '\'' : take_symbol(rest, '"') ? '"' : 0);
    if (!quote)
        return false;
    *string = (span){rest->start, 0};
    while (string->size < rest->size && rest->start[string->size] != quote)
        string->size += rest->start[string->size] == '\\' && string->size + 1 < rest->size ? 2 : 1;
    *rest = span_after(*rest, string->size);
    return take_symbol(rest, quote);
}

static bool take_shape(span *rest, shape *found) {
    if (!take_symbol(rest, '('))
        return false;
    span sizes = trim(take_until(rest, ')'));
    for (found->rank = 0; sizes.size > 0 && found->rank < MAX_RANK; found->rank++) {
        span text = trim(take_until(&sizes, ','));
        if (!read_count(take_until(&text, 'L'), &found->sizes[found->rank])) /* Python 2's 3L */
            return false;
    }
    return sizes.size == 0;
}

/* The text after a key of the dictionary, or nothing. A field's name has no colon after it. */
static span value_of(span dictionary, const char *key) {
    for (span rest = dictionary, string; rest.size > 0;) {
        if (!take_string(&rest, &string))
            rest = span_after(rest, rest.size > 0);
        else if (is_word(string, key) && take_symbol(&rest, ':'))
            return trim(rest);
    }
    return span_of("");
}

/* Of a unit such as "ms]", or 0 if it is not read. */
static int64_t ticks_per_day(span text) {
    static const struct {
        const char *name;
        int64_t ticks;
    } units[] = {{"D]", 1},
                 {"h]", 24},
                 {"m]", 1440},
                 {"s]", DAY_SECONDS},
                 {"ms]", DAY_SECONDS * 1000},
                 {"us]", DAY_SECONDS * 1000000},
                 {"ns]", DAY_SECONDS * 1000000000}};
    for (size_t at = 0; at < COUNT_OF(units); at++)
        if (starts_with(text, units[at].name))
            return units[at].ticks;
    return 0;
}

/* Reads a type such as "<f8". One that is not read, such as a complex one, has a size but no kind.
 */
static bool read_type(span text, scalar_type *type) {
    bool is_big_endian = starts_with(text, ">");
    text = span_after(text, text.size > 0 && is_one_of(text.start[0], "<>|="));
    if (text.size == 0)
        return false;
    char kind = text.start[0];
    span digits = span_after(text, 1);
    uint64_t size;
    if (!read_count(take_until(&digits, '['), &size) || size > MAX_TYPE_SIZE)
        return false;
    bool is_numeric = is_one_of(kind, "fiu") &&
                      (size == 2 || size == 4 || size == 8 || (size == 1 && kind != 'f'));
    int64_t ticks = kind == 'M' && size == 8 ? ticks_per_day(digits) : 0;
    bool is_read = is_numeric || is_one_of(kind, "SU") || (kind == 'b' && size == 1) || ticks > 0;
    *type = (scalar_type){(char)(is_read ? kind : 0), (size_t)size * (kind == 'U' ? 4 : 1),
                          is_big_endian, ticks};
    return true;
}

static void add_column(npy_array *array, span name, scalar_type type) {
    name_list_add(&array->names, name);
    buffer_append(&array->layout, &(binary_column){array->record_size, type},
                  sizeof(binary_column));
    array->record_size += type.size;
}

/* A vector "pos" becomes pos_x, pos_y and pos_z, and a longer one pos_0, pos_1 and so on. */
static bool add_vector(npy_array *array, span name, scalar_type type, const shape *extent) {
    uint64_t count = 1;
    for (size_t at = 0; at < extent->rank && count <= MAX_FLATTENED; at++)
        count *= extent->sizes[at] <= MAX_FLATTENED ? extent->sizes[at] : MAX_FLATTENED + 1;
    if (count + name_list_count(&array->names) > MAX_FLATTENED)
        return fail_in(array->log, 0, "the record array has more columns than the limit of %d",
                       MAX_FLATTENED);
    for (size_t at = 0; at < count; at++) {
        if (count == 2 || count == 3)
            buffer_print(&array->names.text, "%.*s_%c", SHOWN(name), "xyz"[at]);
        else
            buffer_print(&array->names.text, "%.*s_%zu", SHOWN(name), at);
        add_column(array, span_of(""), type);
    }
    return true;
}

/* A field's name is a string, or a title and a string. */
static bool take_field_name(span *rest, span *name) {
    if (!take_symbol(rest, '('))
        return take_string(rest, name);
    return take_string(rest, name) && take_symbol(rest, ',') && take_string(rest, name) &&
           take_symbol(rest, ')');
}

static bool take_fields(npy_array *array, span *rest, span parent, size_t depth);

/* Takes what follows a field's name: other fields, or a type and perhaps a shape. */
static bool take_field_type(npy_array *array, span *rest, span name, size_t depth) {
    if (take_symbol(rest, '['))
        return depth < MAX_NESTING && take_fields(array, rest, name, depth + 1);
    span text;
    scalar_type type;
    shape extent;
    if (!take_string(rest, &text) || !read_type(text, &type))
        return false;
    if (take_symbol(rest, ','))
        return take_shape(rest, &extent) && add_vector(array, name, type, &extent);
    if (name.size > 0)
        add_column(array, name, type);
    else
        array->record_size += type.size; /* padding */
    return true;
}

static bool take_fields(npy_array *array, span *rest, span parent, size_t depth) {
    buffer path = {0};
    bool ok = true;
    while (ok && take_symbol(rest, '(')) {
        span name = span_of("");
        ok = take_field_name(rest, &name) && take_symbol(rest, ',');
        path.size = 0;
        if (parent.size > 0 && name.size > 0)
            buffer_print(&path, "%.*s_", SHOWN(parent));
        buffer_append(&path, name.start, name.size);
        ok =
            ok && take_field_type(array, rest, buffer_span(&path), depth) && take_symbol(rest, ')');
        take_symbol(rest, ',');
    }
    buffer_free(&path);
    return ok && take_symbol(rest, ']');
}

/* Extra axes of length 1, as in OpenCV's (n, 1, 2), do not change the order of the values. */
static void drop_unit_axes(shape *extent, size_t wanted_rank) {
    size_t kept = 0, spare = extent->rank > wanted_rank ? extent->rank - wanted_rank : 0;
    for (size_t at = 0; at < extent->rank; at++) {
        if (extent->sizes[at] == 1 && spare > 0)
            spare--;
        else
            extent->sizes[kept++] = extent->sizes[at];
    }
    extent->rank = kept;
}

static bool read_shape(npy_array *array, span text, uint64_t *width) {
    shape extent;
    span rest = text;
    if (!take_shape(&rest, &extent))
        return fail_damaged(array);
    size_t most = array->has_fields ? 1 : 2;
    drop_unit_axes(&extent, most);
    *width = extent.rank == 2 ? extent.sizes[1] : 1;
    if (extent.rank == 0 || extent.rank > most || *width == 0)
        return fail_in(array->log, 0, "the array has shape %.*s, but points need %s",
                       SHOWN(span_between(text.start, rest.start)),
                       array->has_fields ? "(n,)" : "(n, d) or (n,)");
    array->rows = extent.sizes[0];
    return *width <= MAX_COLUMNS ||
           fail_in(array->log, 0, "the array has more columns than the limit of %zu", MAX_COLUMNS);
}

static bool read_dictionary(npy_array *array, span dictionary) {
    span rest = value_of(dictionary, "descr"), order = value_of(dictionary, "fortran_order"), text;
    array->is_fortran = starts_with(order, "True");
    array->has_fields = take_symbol(&rest, '[');
    uint64_t width = 0;
    if (!array->is_fortran && !starts_with(order, "False"))
        return fail_damaged(array);
    if (!read_shape(array, value_of(dictionary, "shape"), &width))
        return false;
    if (array->has_fields)
        return take_fields(array, &rest, span_of(""), 0) ||
               fail_in(array->log, 0,
                       "the record array has a field that is not read, such as Python objects: "
                       "save the coordinates alone, as an (n, d) array");
    scalar_type type;
    if (!take_string(&rest, &text))
        return fail_damaged(array);
    if (contains(text, "b1")) /* alone, Booleans are coordinates; as a field, they are a flag */
        text = span_of("u1");
    if (!read_type(text, &type) || !type.kind || is_text_type(type))
        return fail_in(array->log, 0,
                       "the array's type is %.*s, but only integers and floats of up to 64 bits "
                       "are read: save it with astype(float)",
                       SHOWN(text));
    while (width-- > 0)
        add_column(array, span_of(""), type);
    return true;
}

bool read_npy_header(stream *input, npy_array *array) {
    *array = (npy_array){.log = input->log};
    span start = stream_peek(input, AT_HEADER_SIZE + 4);
    if (start.size < AT_HEADER_SIZE + 4)
        return fail_damaged(array);
    int version = (unsigned char)start.start[AT_VERSION];
    if (version < 1 || version > 3)
        return fail_in(array->log, 0, "it is .npy version %d; 1 to 3 are read", version);
    size_t size_bytes = version == 1 ? 2 : 4;
    size_t size = (size_t)load_unsigned(start.start + AT_HEADER_SIZE, size_bytes, false);
    stream_advance(input, AT_HEADER_SIZE + size_bytes);
    if (size > MAX_HEADER || stream_peek(input, size).size < size)
        return fail_damaged(array);
    bool ok = read_dictionary(array, (span){stream_peek(input, size).start, size});
    stream_advance(input, size);
    return ok;
}

void npy_array_free(npy_array *array) {
    name_list_free(&array->names);
    buffer_free(&array->layout);
}
