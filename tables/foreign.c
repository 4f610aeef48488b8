/* Names the formats that are recognised but not read, each with a way to convert it. */
#include "tables/reader.h"

enum { AT_TAR_MAGIC = 257 };

typedef struct signature {
    const char *magic;
    const char *inside; /* a text that must also be near the start, or NULL */
    const char *advice;
} signature;

#define UNPACK(tool)                                                                               \
    "it is compressed with " tool ", which is not read: use " tool " -dc FILE | nearpair ... -"
#define EXPORT_MESH "which is not read: export the mesh as PLY or OBJ"
#define TO_XYZ "which is not read: convert it with ase convert FILE out.xyz"

static const signature signatures[] = {
    {"PK\x03\x04", ".npy",
     "it is a NumPy archive (npz), which is not read: write one array with numpy.save"},
    {"PK\x03\x04", NULL, "it is a zip archive, which is not read: unzip it"},
    {"\x89HDF", NULL, "it is HDF5, which is not read: write the array with h5py and numpy.save"},
    {"SQLite format 3", NULL,
     "it is an SQLite database, which is not read: export a table with sqlite3 -header -csv"},
    {"BZh", "1AY&SY", UNPACK("bzip2")},
    {"\xfd\x37zXZ", NULL, UNPACK("xz")},
    {"\x28\xb5\x2f\xfd", NULL, UNPACK("zstd")},
    {"# vtk DataFile", NULL, "it is VTK, " EXPORT_MESH},
    {"$MeshFormat", NULL, "it is a Gmsh mesh, " EXPORT_MESH},
    {"MATLAB ", "MAT-file", "it is a MATLAB file, which is not read: export it with writematrix"},
    {"\x1f\x8b", NULL, "it is gzipped twice: use gzip -dc FILE | nearpair ... -"},
    {"<?xml", NULL,
     "it is XML, but not GPX or a VOTable: if it is KML or GML, convert it with ogr2ogr "
     "points.gpkg FILE"},
    {"ncols ", "cellsize", "it is a raster grid, which is not read: convert it with gdal2xyz"},
    {"", "@<TRIPOS>ATOM", "it is MOL2, which is not read: convert it with obabel FILE -O out.xyz"},
    {"", "OUTER LOOP: X, MIDDLE LOOP: Y", "it is a Gaussian cube, " TO_XYZ},

};

static bool is_molfile(span start) {
    for (int line = 0; line < 3; line++)
        take_line(&start);
    span counts = trim(take_line(&start));
    return ends_with(counts, " V2000| V3000");
}

/* Its grid's two sizes, the scanner's place and three axes, and a 4 x 4 matrix. */
static bool is_ptx(span start) {
    for (const char *count = "1133334444"; *count; count++) {
        span line = take_line(&start);
        if (count_words(line) != (size_t)(*count - '0') || !is_number(take_word(&line)))
            return false;
    }
    return true;
}

/* After any comments, an opening bracket, then the start of an object, an array or a key. */
static bool is_json(span start) {
    while (strip_one(&start, "#|//|/*|```"))
        take_line(&start);
    if (start.size == 0 || !is_one_of(start.start[0], "[{"))
        return false;
    size_t at = 1;
    while (at < start.size && is_one_of(start.start[at], " \t\r\n"))
        at++;
    return at < start.size && is_one_of(start.start[at], "[{\"");
}

const char *foreign_format(span start) {

    for (size_t at = 0; at < COUNT_OF(signatures); at++) {
        const signature *known = &signatures[at];
        if (starts_with(start, known->magic) && (!known->inside || contains(start, known->inside)))
            return known->advice;
    }

    if (start.size > AT_TAR_MAGIC && start.start[AT_TAR_MAGIC - 1] == '\0' &&
        starts_with(span_after(start, AT_TAR_MAGIC), "ustar"))
        return "it is a tar archive, which is not read: use tar -xOf FILE NAME | nearpair ... -";
    if (contains(start, " atom types") && contains(start, " xlo xhi"))
        return "it is a LAMMPS data file, which is not read: convert it with ase convert -i "
               "lammps-data FILE out.xyz";
    if (is_molfile(start))
        return "it is a MOL or SDF file, " TO_XYZ;
    if (is_ptx(start))
        return "it is PTX, whose scans each have a heading and a transform, and which is not read: "
               "export it as E57 or LAS";
    if (is_json(start))
        return "it is JSON, but not plain GeoJSON or glTF: remove any comments, or convert it with "
               "pandas.read_json(FILE).to_csv('points.csv', index=False)";
    return NULL;
}
