/* Tells the converter's formats from the start of a file. */
#include "tables/converter/converter.h"

#include "tables/formats/binary.h"

#include <math.h>

enum { AT_LAS_VERSION = 24, AT_SQLITE_APPLICATION = 68 };
enum { AT_STL_COUNT = 80, STL_HEADER_SIZE = 84, STL_FACET_SIZE = 50 };

#define UNUSED __attribute__((unused))
#define MATCHER(name) static bool name(UNUSED span start, UNUSED const stream *input)

/* A table's first name may start as these three formats do. */
MATCHER(is_parquet) {
    return start.size == 4 || !is_one_of(start.start[4], ",;| \t");
}

MATCHER(is_feather) {
    return start.size > 7 && start.start[7] == '\0';
}

MATCHER(is_las) {
    return start.size > AT_LAS_VERSION && start.start[AT_LAS_VERSION] < '\t';
}

MATCHER(is_folder) {
    return input->is_folder;
}

MATCHER(is_zipped_workbook) {
    return contains(start, "xl/work") || contains(start, "[Content_Types].xml") ||
           contains(start, "opendocument.spreadsheet") || stream_is_named(input, ".xlsx|.ods");
}

MATCHER(is_geopackage) {
    return start.size > AT_SQLITE_APPLICATION &&
           (starts_with(span_after(start, AT_SQLITE_APPLICATION), "GP") ||
            stream_is_named(input, ".gpkg"));
}

MATCHER(is_shapefile) {
    if (starts_with(start, "PK\x03\x04"))
        return contains(start, ".shp") || contains(start, ".shx") || contains(start, ".dbf");
    return start.size >= 4 && load_unsigned(start.start, 4, true) == 9994;
}

/* It has no mark. Its size tells, or in a long pipe the normal of its first facet. */
MATCHER(is_binary_stl) {
    if (start.size < STL_HEADER_SIZE + STL_FACET_SIZE || is_ply(start))
        return false;
    uint64_t facets = load_unsigned(start.start + AT_STL_COUNT, 4, false);
    uint64_t size = input->has_ended ? start.size : stream_remaining(input);
    double squares = 0;
    for (size_t axis = 0; axis < 3; axis++)
        squares += pow(load_scalar(start.start + STL_HEADER_SIZE + 4 * axis,
                                   (scalar_type){.kind = 'f', .size = 4}),
                       2);
    return size == STL_HEADER_SIZE + STL_FACET_SIZE * facets ||
           (is_binary(start) &&
            (stream_is_named(input, ".stl") || (size == UNKNOWN_SIZE && fabs(squares - 1) < 1e-3)));
}

static span after_space(span text) {
    while (text.size > 0 && is_one_of(text.start[0], " \t\r\n\x1e"))
        text = span_after(text, 1);
    return text;
}

static span after_comments(span text) {
    while (starts_with(text = after_space(text), "#"))
        take_line(&text);
    return text;
}

MATCHER(is_votable) {
    return starts_with(after_space(start), "<") && contains(start, "VOTABLE");
}

MATCHER(is_cds) {
    return contains(start, "\nByte-by-byte Description of file");
}

MATCHER(is_daophot) {
    return contains(start, "\n#N ") && contains(start, "\n#U ") && contains(start, "\n#F ");
}

MATCHER(is_gpx) {
    return starts_with(after_space(start), "<") && contains(start, "<gpx");
}

MATCHER(is_gltf) {
    return starts_with(after_space(start), "{") &&
           (contains(start, "\"accessors\"") || contains(start, "\"bufferViews\"") ||
            stream_is_named(input, ".gltf"));
}

MATCHER(is_geojson) {
    return starts_with(after_space(start), "{") &&
           (contains(start, "\"FeatureCollection\"") || contains(start, "\"Feature\"") ||
            (contains(start, "\"coordinates\"") && contains(start, "\"type\"")));
}

MATCHER(is_pcd) {
    span first = after_comments(start);
    return starts_with(start, "# .PCD") ||
           (starts_with(first, "VERSION ") && contains(start, "\nFIELDS ")) ||
           (starts_with(first, "FIELDS ") && contains(start, "\nDATA "));
}

MATCHER(is_text_stl) {
    start = after_space(start);
    return strip_one(&start, "solid") &&
           (contains(start, "facet normal") || contains(start, "FACET NORMAL"));
}

/* Some writers put the counts right after the word. */
MATCHER(is_off) {
    start = after_comments(start);
    span line = take_line(&start);
    line = take_until(&line, '#');
    if (!strip_one(&line, "OFF|COFF|NOFF|CNOFF|STOFF"))
        return false;
    uint64_t count;
    return trim(line).size == 0 || (count_words(line) == 3 && read_count(take_word(&line), &count));
}

static size_t count_leading_numbers(span line) {
    size_t count = 0;
    while (is_number(take_word(&line)))
        count++;
    return count;
}

/* A title, a scale, three vectors, perhaps the species, their counts, and the kind of positions. */
MATCHER(is_poscar) {
    take_line(&start);
    size_t scales = count_leading_numbers(take_line(&start));
    for (int vector = 0; vector < 3; vector++)
        if ((scales != 1 && scales != 3) || count_leading_numbers(take_line(&start)) != 3)
            return false;
    span line = take_line(&start);
    if (count_leading_numbers(line) == 0)
        line = take_line(&start);
    uint64_t count;
    span mode = trim(take_line(&start));
    return read_count(take_word(&line), &count) && mode.size > 0 &&
           is_one_of(lower(mode.start[0]), "sdck") &&
           count_leading_numbers(take_line(&start)) + count_leading_numbers(take_line(&start)) >= 3;
}

MATCHER(is_cif) {
    span rest = after_comments(start);
    if (!strip_one(&rest, "data_"))
        return false;
    take_line(&rest);
    rest = after_comments(rest);
    return strip_one(&rest, "_|loop_") && !contains(start, "\n_rln"); /* RELION's STAR is a table */
}

/* Whether the line has three numbers of one width, with their points at `first` and beyond. */
static bool has_fixed_numbers(span line, size_t first, size_t width) {
    return line.size > first + 2 * width && line.start[first] == '.' &&
           line.start[first + width] == '.' && line.start[first + 2 * width] == '.';
}

/* Any lines may come before the atoms, whose columns some writers shift a little. */
MATCHER(is_pdb) {
    enum { FIRST_POINT = 34, MOST_SHIFT = 4 };
    while (start.size > 0) {
        span line = take_line(&start), rest = line;
        if (starts_with(line, "SEQRES ") || starts_with(line, "REMARK   2 "))
            return true; /* the atoms may be far below */
        if (!starts_with(line, "HETATM") && !same_bytes(take_word(&rest), span_of("ATOM")))
            continue;
        for (size_t at = FIRST_POINT - MOST_SHIFT; at <= FIRST_POINT + MOST_SHIFT; at++)
            if (has_fixed_numbers(line, at, 8))
                return true;
        size_t words = count_words(line);
        for (; words >= 9 && count_leading_numbers(rest) < 4 && rest.size > 0; take_word(&rest))
            continue;
        return words >= 9 && rest.size > 0 && !contains(line, ",");
    }
    return false;
}

MATCHER(is_gro) {
    uint64_t number;
    take_line(&start);
    if (!read_count(trim(take_line(&start)), &number))
        return false;
    span atom = take_line(&start);
    bool has_position = false;
    for (size_t width = 8; width < 16; width++)
        has_position |= has_fixed_numbers(atom, 24, width);
    return has_position && read_count(trim((span){atom.start, 5}), &number) &&
           read_count(trim((span){atom.start + 15, 5}), &number) &&
           count_leading_numbers(span_after(atom, 5)) < 3 &&
           trim((span){atom.start + 5, 10}).size > 0;
}

#define ZIP "PK\x03\x04"

static const converted_format binary_formats[] = {
    {"parquet_folder", "a folder of Parquet files", NULL, is_folder, false},
    {"parquet", "Parquet", "PAR1", is_parquet, false},
    {"feather", "Feather", "ARROW1|FEA1|\xff\xff\xff\xff", is_feather, false},
    {"workbook", "a workbook", "\xd0\xcf\x11\xe0", NULL, false},
    {"workbook", "a workbook", ZIP, is_zipped_workbook, false},
    {"fits", "FITS", "SIMPLE  =", NULL, false},
    {"geopackage", "a GeoPackage", "SQLite format 3", is_geopackage, false},
    {"shapefile", "a shapefile", NULL, is_shapefile, false},
    {"las", "LAS or LAZ", "LASF", is_las, false},
    {"e57", "E57", "ASTM-E57", NULL, false},
    {"gltf", "glTF", "glTF\x02|glTF\x01", NULL, false},
    {"pcd", "PCD", NULL, is_pcd, true},
    {"stl", "STL", NULL, is_binary_stl, false}};

static const converted_format text_formats[] = {
    {"votable", "a VOTable", NULL, is_votable, false},
    {"gpx", "GPX", NULL, is_gpx, false},
    {"gltf", "glTF", NULL, is_gltf, false},
    {"geojson", "GeoJSON", NULL, is_geojson, false},
    {"cds", "a CDS table", NULL, is_cds, true},
    {"daophot", "a DAOPHOT table", "#K |#N ", is_daophot, true},
    {"pcd", "PCD", NULL, is_pcd, true},
    {"stl", "STL", NULL, is_text_stl, true},
    {"off", "OFF", NULL, is_off, true},
    {"poscar", "a POSCAR", NULL, is_poscar, true},
    {"cif", "CIF", NULL, is_cif, true},
    {"pdb", "PDB", NULL, is_pdb, true},
    {"gro", "GRO", NULL, is_gro, true},
    {"lammps", "a LAMMPS dump", "ITEM: TIME|ITEM: UNITS", NULL, true}};

static const converted_format *find(const converted_format *formats, size_t count, span start,
                                    const stream *input) {
    for (size_t at = 0; at < count; at++)
        if ((!formats[at].marks ||
             strip_one(&(span){start.start, start.size}, formats[at].marks)) &&
            (!formats[at].matches || formats[at].matches(start, input)))
            return &formats[at];
    return NULL;
}

const converted_format *find_binary_conversion(span start, const stream *input) {
    return find(binary_formats, COUNT_OF(binary_formats), start, input);
}

const converted_format *find_text_conversion(span start, const stream *input) {
    return find(text_formats, COUNT_OF(text_formats), start, input);
}
