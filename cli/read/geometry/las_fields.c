/* The standard fields of LAS's record formats 0 to 10. */
#include "read/geometry/las_fields.h"

typedef struct las_field {
    const char *name;
    unsigned formats; /* a bit for each that has it here */
    unsigned char offset;
    char kind;
    unsigned char size, mask;
} las_field;

#define IN(format) (1u << (format))
enum { LAST_FORMAT = 10, OLD = IN(6) - 1, NEW = IN(LAST_FORMAT + 1) - IN(6) };
enum { OLD_COLOURED = IN(3) | IN(5), NEW_COLOURED = IN(7) | IN(8) | IN(10) };

static const las_field fields[] = {{"intensity", OLD | NEW, 12, 'u', 2, 0},
                                   {"return_number", OLD, 14, 'u', 1, 0x07},
                                   {"return_number", NEW, 14, 'u', 1, 0x0F},
                                   {"number_of_returns", OLD, 14, 'u', 1, 0x38},
                                   {"number_of_returns", NEW, 14, 'u', 1, 0xF0},
                                   {"classification", OLD, 15, 'u', 1, 0x1F},
                                   {"classification", NEW, 16, 'u', 1, 0},
                                   {"scan_angle_rank", OLD, 16, 'i', 1, 0},
                                   {"scan_angle", NEW, 18, 'i', 2, 0},
                                   {"user_data", OLD | NEW, 17, 'u', 1, 0},
                                   {"point_source_id", OLD, 18, 'u', 2, 0},
                                   {"point_source_id", NEW, 20, 'u', 2, 0},
                                   {"gps_time", IN(1) | IN(4) | OLD_COLOURED, 20, 'f', 8, 0},
                                   {"gps_time", NEW, 22, 'f', 8, 0},
                                   {"red", IN(2), 20, 'u', 2, 0},
                                   {"green", IN(2), 22, 'u', 2, 0},
                                   {"blue", IN(2), 24, 'u', 2, 0},
                                   {"red", OLD_COLOURED, 28, 'u', 2, 0},
                                   {"green", OLD_COLOURED, 30, 'u', 2, 0},
                                   {"blue", OLD_COLOURED, 32, 'u', 2, 0},
                                   {"red", NEW_COLOURED, 30, 'u', 2, 0},
                                   {"green", NEW_COLOURED, 32, 'u', 2, 0},
                                   {"blue", NEW_COLOURED, 34, 'u', 2, 0},
                                   {"nir", IN(8) | IN(10), 36, 'u', 2, 0}};

size_t list_las_fields(uint64_t format, size_t size, column *items, binary_column *layout) {
    size_t count = 0;
    for (const las_field *own = fields; own < fields + COUNT_OF(fields); own++) {
        if (format > LAST_FORMAT || !(own->formats & IN(format)) ||
            (size_t)own->offset + own->size > size)
            continue;
        scalar_type type = {.kind = own->kind, .size = own->size};
        items[count] = (column){.name = span_of(own->name), .type = stored_type_of(type)};
        layout[count++] = (binary_column){own->offset, type, 1, 0, own->mask};
    }
    return count;
}
