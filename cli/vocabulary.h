/* The queries and flags: one description of each, for parsing, checking and help. */
#ifndef CLI_VOCABULARY_H
#define CLI_VOCABULARY_H

#include "request.h"

typedef struct query_info {
    const char *name, *usage, *summary, *details, *examples;
    size_t most_files;
} query_info;

extern const query_info queries[QUERY_NONE];

typedef enum flag_id {
    FLAG_K,
    FLAG_RADIUS,
    FLAG_SAMPLE_SIZE,
    FLAG_START,
    FLAG_EACH,
    FLAG_SORT,
    FLAG_IMAGES,
    FLAG_MIN_POINTS,
    FLAG_RANK,
    FLAG_QUANTILE,
    FLAG_METRIC,
    FLAG_BOX,
    FLAG_NEAREST_IMAGE,
    FLAG_UNIT,
    FLAG_COLUMNS,
    FLAG_ID,
    FLAG_WITH,
    FLAG_BY,
    FLAG_DIFFERENT,
    FLAG_RADII,
    FLAG_WEIGHTS,
    FLAG_LAYER,
    FLAG_FRAME,
    FLAG_OTHER_COLUMNS,
    FLAG_OTHER_ID,
    FLAG_OTHER_WITH,
    FLAG_OTHER_BY,
    FLAG_OTHER_DIFFERENT,
    FLAG_OTHER_RADII,
    FLAG_OTHER_WEIGHTS,
    FLAG_OTHER_LAYER,
    FLAG_ENCODING,
    FLAG_DELIMITER,
    FLAG_DECIMAL,
    FLAG_HEADER,
    FLAG_NO_HEADER,
    FLAG_SKIP_LINES,
    FLAG_SKIP_INVALID,
    FLAG_OUTPUT,
    FLAG_FORMAT,
    FLAG_ROWS,
    FLAG_PLOT,
    FLAG_QUIET,
    FLAG_ALGORITHM,
    FLAG_THREADS,
    FLAG_MEMORY_BUDGET,
    FLAG_STATS,
    FLAG_HELP,
    FLAG_VERSION,
    FLAG_NONE
} flag_id;

typedef struct flag_info {
    const char *short_form, *long_form; /* either may be NULL */
    const char *value;                  /* what to call it, or NULL if there is none */
    unsigned queries;                   /* a bit for each query that takes it */
    const char *help;
    const char *heading; /* of the part of the help that it starts */
} flag_info;

extern const flag_info flags[FLAG_NONE];

static inline bool takes_flag(query_kind query, flag_id flag) {
    return flags[flag].queries >> query & 1;
}

static inline const char *flag_name(flag_id flag) {
    return flags[flag].long_form ? flags[flag].long_form : flags[flag].short_form;
}

#endif
