/* Tells the converter's formats from the start of a file. */
#include "read/converter/converter.h"

#include "read/geometry/binary.h"

#include <math.h>

enum { AT_LAS_FORMAT = 104, LAZ_BITS = 0xC0, AT_SQLITE_APPLICATION = 68 };
enum { AT_STL_COUNT = 80, STL_HEADER_SIZE = 84, STL_FACET_SIZE = 50 };

#define MATCHER(name) static bool name(span start, __attribute__((unused)) const stream *input)

MATCHER(is_parquet) {
    return starts_with(start, "PAR1") && (start.size == 4 || !is_one_of(start.start[4], ",;| \t"));
}

MATCHER(is_feather) {
    return (starts_with(start, "ARROW1") || starts_with(start, "FEA1") ||
            starts_with(start, "\xff\xff\xff\xff")) &&
           start.size > 7 && start.start[7] == '\0';
}

MATCHER(is_workbook) {
    if (starts_with(start, "PK\x03\x04"))
        return contains(start, "xl/work") || contains(start, "[Content_Types].xml") ||
               contains(start, "opendocument.spreadsheet") || stream_is_named(input, ".xlsx") ||
               stream_is_named(input, ".ods");
    return starts_with(start, "\xd0\xcf\x11\xe0");
}

MATCHER(is_fits) {
    return starts_with(start, "SIMPLE  =");
}

MATCHER(is_geopackage) {
    return starts_with(start, "SQLite format 3") && start.size > AT_SQLITE_APPLICATION &&
           (starts_with(span_after(start, AT_SQLITE_APPLICATION), "GP") ||
            stream_is_named(input, ".gpkg"));
}

MATCHER(is_shapefile) {
    if (starts_with(start, "PK\x03\x04"))
        return contains(start, ".shp") || contains(start, ".shx") || contains(start, ".dbf");
    return start.size >= 4 && load_unsigned(start.start, 4, true) == 9994;
}

MATCHER(is_laz) {
    return is_las(start) && start.size > AT_LAS_FORMAT && start.start[AT_LAS_FORMAT] & LAZ_BITS;
}

MATCHER(is_e57) {
    return starts_with(start, "ASTM-E57");
}

MATCHER(is_glb) {
    return starts_with(start, "glTF\x02") || starts_with(start, "glTF\x01");
}

/* It has no mark. Its size tells, or in a long pipe the normal of its first facet. */
MATCHER(is_binary_stl) {
    if (start.size < STL_HEADER_SIZE + STL_FACET_SIZE || is_npy(start) || is_las(start) ||
        is_ply(start))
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

MATCHER(is_pdb) {
    span line = after_space(start);
    if (!strip_one(&line, "HEADER|TITLE |COMPND|AUTHOR|REMARK|CRYST1|MODEL |ATOM  |HETATM|EXPDTA"))
        return false;
    while (start.size > 0) {
        line = take_line(&start);
        if (starts_with(line, "ATOM  ") || starts_with(line, "HETATM"))
            return has_fixed_numbers(line, 34, 8);
        if (starts_with(line, "SEQRES ") || starts_with(line, "REMARK   2 "))
            return true; /* the atoms may be far below */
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

MATCHER(is_lammps_dump) {
    return strip_one(&start, "ITEM: TIME|ITEM: UNITS");
}

static const converted_format binary_formats[] = {
    {"parquet", "Parquet", is_parquet, false},
    {"feather", "Feather", is_feather, false},
    {"workbook", "a workbook", is_workbook, false},
    {"fits", "FITS", is_fits, false},
    {"geopackage", "a GeoPackage", is_geopackage, false},
    {"shapefile", "a shapefile", is_shapefile, false},
    {"laz", "LAZ", is_laz, false},
    {"e57", "E57", is_e57, false},
    {"gltf", "glTF", is_glb, false},
    {"pcd", "PCD", is_pcd, true},
    {"stl", "STL", is_binary_stl, false}};

static const converted_format text_formats[] = {{"votable", "a VOTable", is_votable, false},
                                                {"gpx", "GPX", is_gpx, false},
                                                {"gltf", "glTF", is_gltf, false},
                                                {"geojson", "GeoJSON", is_geojson, false},
                                                {"pcd", "PCD", is_pcd, true},
                                                {"stl", "STL", is_text_stl, true},
                                                {"off", "OFF", is_off, true},
                                                {"poscar", "a POSCAR", is_poscar, true},
                                                {"cif", "CIF", is_cif, true},
                                                {"pdb", "PDB", is_pdb, true},
                                                {"gro", "GRO", is_gro, true},
                                                {"lammps", "a LAMMPS dump", is_lammps_dump, true}};

static const converted_format *find(const converted_format *formats, size_t count, span start,
                                    const stream *input) {
    for (size_t at = 0; at < count; at++)
        if (formats[at].matches(start, input))
            return &formats[at];
    return NULL;
}

const converted_format *find_binary_conversion(span start, const stream *input) {
    return find(binary_formats, COUNT_OF(binary_formats), start, input);
}

const converted_format *find_text_conversion(span start, const stream *input) {
    return find(text_formats, COUNT_OF(text_formats), start, input);
}
