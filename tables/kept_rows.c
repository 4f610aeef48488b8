/* Copies the kept rows of a text table or an .npy file, byte for byte. */
#include "tables/kept_rows.h"

#include "tables/bytes/decoders.h"
#include "tables/formats/npy_header.h"
#include "tables/system/encoding.h"

#include <inttypes.h>

enum { BATCH_BYTES = 1 << 18 };

bool promises_format(const char *path) {
    return ends_with(
        span_of(path),
        ".gz|.bz2|.xz|.zst|.zip|.tar|.xlsx|.xlsm|.xlsb|.xls|.ods|.parquet|.pq|.geoparquet|.feather|"
        ".arrow|.arrows|.ipc|.orc|.avro|.npy|.npz|.h5|.hdf5|.nc|.mat|.pkl|.pickle|.rds|.db|.sqlite|"
        ".json|.jsonl|.ndjson|.xml|.html|.yaml|.fits|.fit|.fts|.vot|.ecsv|.tbl|.mrt|.gpkg|.geojson|"
        ".geojsonl|.geojsons|.shp|.dbf|.fgb|.gpx|.kml|.kmz|.gml|.las|.laz|.e57|.pcd|.ply|.obj|.stl|"
        ".off|.gltf|.glb|.vtk|.xyz|.extxyz|.pdb|.cif|.mmcif|.gro|.vasp|.lammpstrj|.tsp|.svg|.png|"
        ".pdf|.jpg|.jpeg|.eps");
}

static const struct {
    const char *formats, *endings;
} written[] = {{"text", ".csv"},
               {"npy", ".npy"},
               {"parquet|parquet_folder", ".parquet|.pq|.geoparquet"},
               {"feather", ".feather|.arrow|.arrows|.ipc"},
               {"fits", ".fits|.fit|.fts"},
               {"las", ".las|.laz"},
               {"ply", ".ply"},
               {"geopackage", ".gpkg"},
               {"geojson", ".geojson|.json|.geojsonl|.geojsons|.jsonl|.ndjson"},
               {"shapefile", ".shp|.zip"}};

static span ending_of(span name) {
    name.size -= ends_with(name, ".gz") ? strlen(".gz") : 0;
    size_t start = name.size;
    while (start > 0 && name.start[start - 1] != '.')
        start--;
    return span_after(name, start > 0 ? start - 1 : name.size);
}

bool check_rows_output(const point_set *points, const read_options *options, const char *path) {
    size_t at = 0;
    while (at < COUNT_OF(written) &&
           !(points->format && is_word(span_of(points->format), written[at].formats)))
        at++;
    if (at == COUNT_OF(written) || (options->layer && is_word(span_of(points->format), "npy")))
        return fail_in(points->log, 0,
                       "its rows cannot be written back in its own format, as those of a text "
                       "table, npy, Parquet, Feather, FITS, LAS, LAZ, PLY, GeoPackage, GeoJSON or "
                       "a shapefile can: `with all` gives them as a table");
    span name = span_of(path ? path : ""), endings = span_of(written[at].endings);
    bool is_text = at == 0;
    if (is_text && points->delimiter && !is_one_of(points->delimiter, ",;"))
        endings = span_of(points->delimiter == '\t' ? ".tsv" : ".txt");
    bool is_own = !ends_with(name, ".gz") &&
                  same_text(ending_of(name), ending_of(span_of(points->log->name)));
    return !path || is_own || ends_with(name, endings.start) ||
           !(promises_format(path) || ends_with(name, is_text ? ".csv|.tsv" : ".csv|.tsv|.txt")) ||
           fail_misuse(points->log,
                       "its rows keep their format, so the output should end with %.*s, unlike "
                       "\"%s\": `with all` gives them as a table in another",
                       SHOWN(take_until(&(span){endings.start, endings.size}, '|')), path);
}

bool are_rows_copied(const point_set *points) {
    return is_word(span_of(points->format), "text|npy");
}

typedef struct copier {
    stream *input;
    const bool *is_kept;
    uint64_t rows, kept;
    byte_sink sink;
    buffer batch;
    bool is_stopped;
} copier;

static void flush(copier *self) {
    self->is_stopped =
        self->is_stopped || !self->sink.write(self->sink.context, buffer_span(&self->batch));
    self->batch.size = 0;
}

/* Takes so many bytes of the input. */
static bool pass(copier *self, size_t size, bool is_copied) {
    span bytes = stream_peek(self->input, size);
    if (bytes.size < size)
        return false;
    buffer_append(&self->batch, bytes.start, is_copied ? size : 0);
    stream_advance(self->input, size);
    if (self->batch.size >= BATCH_BYTES)
        flush(self);
    return !self->is_stopped;
}

/* ---- Text ------------------------------------------------------------------------------------ */

/* How an encoding writes ASCII: in so many bytes, of which one is not zero. */
typedef struct code_unit {
    size_t size, place;
} code_unit;

static code_unit unit_of_encoding(const char *encoding) {
    static const code_unit units[] = {{1, 0}, {2, 0}, {2, 1}, {4, 0}, {4, 3}};
    for (size_t at = 0; at < COUNT_OF(units); at++) {
        char bytes[4] = {0}, text[4 * UTF8_GROWTH];
        bytes[units[at].place] = '\n';
        text_decoder *decoder = encoding ? open_decoder(encoding) : NULL;
        if (!decoder)
            return units[0];
        size_t size = decode_some(decoder, &(span){bytes, units[at].size}, text, sizeof text);
        close_decoder(decoder);
        if (size == 1 && text[0] == '\n')
            return units[at];
    }
    return units[0];
}

/* Or NUL, if it is no ASCII. */
static char character_at(span bytes, size_t at, code_unit code) {
    for (size_t part = 0; part < code.size; part++)
        if (at + part >= bytes.size || (part != code.place && bytes.start[at + part] != 0))
            return 0;
    return bytes.start[at + code.place];
}

/* With its end, which the last line may lack. */
static span peek_line(stream *input, code_unit code) {
    for (size_t wanted = 1;;) {
        span bytes = stream_peek(input, wanted);
        size_t at = 0;
        while (at + code.size <= bytes.size &&
               !(is_line_end(bytes.start[at + code.place]) && character_at(bytes, at, code)))
            at += code.size;
        bool is_pair = character_at(bytes, at, code) == '\r' &&
                       character_at(bytes, at + code.size, code) == '\n';
        size_t size = at + (is_pair ? 2 : 1) * code.size;
        if (at + 2 * code.size <= bytes.size || bytes.size < wanted)
            return (span){bytes.start, size < bytes.size ? size : bytes.size};
        wanted = 2 * bytes.size + code.size;
    }
}

/* The line starts with the number of rows. */
static bool restate_count(copier *self, span line, code_unit code) {
    size_t start = 0;
    while (start < line.size && !is_digit(character_at(line, start, code)))
        start += code.size;
    size_t end = start;
    while (is_digit(character_at(line, end, code)))
        end += code.size;
    buffer digits = {0};
    buffer_print(&digits, "%" PRIu64, self->kept);
    bool ok = pass(self, start, true) && pass(self, end - start, false);
    for (size_t at = 0; at < digits.size * code.size; at++)
        buffer_append(&self->batch,
                      at % code.size == code.place ? &digits.data[at / code.size] : "", 1);
    buffer_free(&digits);
    return ok && pass(self, line.size - end, true);
}

static bool copy_lines(copier *self, const char *encoding, const buffer *marks) {
    size_t mark_size, row = 0, number = 0;
    code_unit code =
        unit_of_encoding(stated_encoding(stream_peek(self->input, 4), encoding, &mark_size));
    bool ok = pass(self, mark_size, true), is_copied = true;
    for (span line; ok && (line = peek_line(self->input, code)).size > 0; number++) {
        if (number >= marks->size && self->rows > 0)
            return false;
        char mark = (char)(number < marks->size ? marks->data[number] : LINE_OTHER);
        if (mark != LINE_GOES_ON)
            is_copied = mark == LINE_STARTS_ROW ? row < self->rows && self->is_kept[row++]
                                                : mark != LINE_OF_TOTALS;
        ok = mark == LINE_OF_COUNT ? restate_count(self, line, code)
                                   : pass(self, line.size, is_copied);
    }
    return ok && row == self->rows;
}

/* ---- npy ------------------------------------------------------------------------------------- */

/* The new count is no longer than the old, so the header keeps its size. */
static bool copy_npy_header(copier *self, npy_array *array) {
    enum { AT_VERSION = 6, AT_SIZE = 8 };
    span start = stream_peek(self->input, AT_SIZE + 4);
    if (start.size < AT_SIZE + 4)
        return false;
    size_t size_bytes = start.start[AT_VERSION] == 1 ? 2 : 4;
    size_t size =
        AT_SIZE + size_bytes + (size_t)load_unsigned(start.start + AT_SIZE, size_bytes, false);
    span header = stream_peek(self->input, size);
    buffer_append(&self->batch, header.start, header.size < size ? header.size : size);
    const char *key = find_part(buffer_span(&self->batch), "'shape':");
    key = key ? key : find_part(buffer_span(&self->batch), "\"shape\":");
    if (!read_npy_header(self->input, array) || !key || array->rows != self->rows)
        return false;
    char *digit = self->batch.data + (key - self->batch.data), *end = self->batch.data + size;
    while (digit < end && !is_digit(*digit))
        digit++;
    size_t count = 0;
    while (digit + count < end && is_digit(digit[count]))
        count++;
    for (uint64_t rest = self->kept, place = 0; place < count; place++, rest /= 10)
        digit[count - 1 - place] = (char)(rest > 0 || place == 0 ? '0' + rest % 10 : ' ');
    return true;
}

static bool copy_records(copier *self) {
    npy_array array = {0};
    bool ok = copy_npy_header(self, &array);
    size_t runs = array.is_fortran && !array.has_fields ? name_list_count(&array.names) : 1;
    for (size_t run = 0; run < runs; run++)
        for (uint64_t row = 0; ok && row < self->rows; row++)
            ok = pass(self, array.record_size / runs, self->is_kept[row]);
    npy_array_free(&array);
    return ok;
}

bool copy_rows(stream *input, const read_options *options, const point_set *points,
               const bool *is_kept, byte_sink sink) {
    copier self = {input, is_kept, point_set_rows(points), .sink = sink};
    for (uint64_t row = 0; row < self.rows; row++)
        self.kept += is_kept[row];
    bool ok = decode_gzip(input) && (is_word(span_of(points->format), "npy")
                                         ? copy_records(&self)
                                         : copy_lines(&self, options->encoding, &points->lines));
    if (ok)
        flush(&self);
    buffer_free(&self.batch);
    return ok || self.is_stopped ||
           fail_in(input->log, 0,
                   "its rows cannot be found again: it may have changed since it was read");
}
