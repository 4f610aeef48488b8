/* What the command line asks for. */
#ifndef CLI_REQUEST_H
#define CLI_REQUEST_H

#include "tables/space/space.h"
#include "write/writer.h"

typedef enum query_kind {
    QUERY_CLOSEST,
    QUERY_WITHIN,
    QUERY_COUNT,
    QUERY_NEIGHBORS,
    QUERY_THIN,
    QUERY_SAMPLE,
    QUERY_MATCH,
    QUERY_GROUPS,
    QUERY_MST,
    QUERY_FARTHEST,
    QUERY_SELECT,
    QUERY_NONE
} query_kind;

typedef struct request {
    query_kind query;
    const char *files[2];
    size_t file_count;
    bool wants_help, wants_version;

    uint64_t k, rank, min_points, sample_size, start; /* 0 when not given */
    double quantile;
    const char *radii; /* as typed, since their units depend on the metric */
    nearpair_sort sort;
    bool has_sort, wants_images, wants_nearest_image, wants_each;

    double p;
    const char *box; /* as typed, since its meaning depends on the dimension */
    nearpair_algorithm algorithm;

    read_options reading;
    const char *other_columns, *other_id, *other_weights, *other_by, *other_with, *other_layer,
        *other_different, *other_radii;

    const char *output_path, *plot_path;
    const output_format *format;
    bool wants_rows, wants_stats, is_quiet;
} request;

/* Reports any mistake as bad usage. */
bool parse_arguments(int count, char **arguments, request *wish);

void print_help(query_kind query, buffer *text);

#endif
