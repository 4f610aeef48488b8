/* Checks the value of each flag, and stores it in the request. */
#include "values.h"

#include "messages.h"
#include "quantity.h"
#include "suggest.h"

#include <math.h>
#include <string.h>

/* Also takes 1e6. A count too large to hold means all there are. */
static bool read_whole(flag_id flag, const char *text, uint64_t least, uint64_t *count) {
    double value;
    bool ok = read_count(span_of(text), count);
    if (!ok && read_number(span_of(text), MARK_UNKNOWN, &value) && value >= 0 &&
        value == floor(value)) {
        *count = value < 0x1p64 ? (uint64_t)value : UINT64_MAX;
        ok = true;
    }
    return (ok && *count >= least) ||
           fail_usage("%s takes a whole number of at least %d, not \"%s\"", flag_name(flag),
                      (int)least, text);
}

static bool read_metric(const char *text, request *wish) {
    suggestion search = {.typed = span_of(text)};
    wish->reading.has_metric = true;
    for (size_t at = 0; at < COUNT_OF(metric_names); at++) {
        offer(&search, metric_names[at]);
        wish->reading.metric = (nearpair_metric)at;
        if (metric_names[at] && is_word(search.typed, metric_names[at]))
            return true;
    }
    wish->reading.metric = NEARPAIR_MINKOWSKI;
    if (read_real(search.typed, &wish->p))
        return wish->p >= 1 || fail_usage("a metric's p must be at least 1, not %s", text);
    report_unknown(&search, "metric",
                   "use euclidean, manhattan, chebyshev, a number p >= 1, inf, cosine, earth, "
                   "great-circle, sky, hamming or jaccard");
    return false;
}

static bool read_algorithm(const char *text, nearpair_algorithm *algorithm) {
    suggestion search = {.typed = span_of(text)};
    buffer advice = {0};
    const char *name;
    for (int at = 0; (name = nearpair_algorithm_name((nearpair_algorithm)at)); at++) {
        *algorithm = (nearpair_algorithm)at;
        if (is_word(search.typed, name))
            break;
        offer(&search, name);
        buffer_print(&advice, "%s%s", at > 0 ? ", " : "use one of ", name);
    }
    if (!name)
        report_unknown(&search, "algorithm", buffer_string(&advice));
    buffer_free(&advice);
    return name != NULL;
}

static bool read_threads(const char *text, size_t *threads) {
    uint64_t count;
    if (!read_whole(FLAG_THREADS, text, 1, &count))
        return false;
    *threads = count < INT32_MAX ? (size_t)count : INT32_MAX;
    return true;
}

static bool read_units(const char *text, const char **units) {
    *units = text;
    for (span rest = span_of(text); rest.size > 0 && !is_word(rest, "none");)
        if (!check_unit(trim(take_until(&rest, ','))))
            return false;
    return text[0] != '\0' || fail_usage("--unit needs a value");
}

bool apply_flag(flag_id flag, const char *value, request *wish) {
    read_options *reading = &wish->reading;
    span text = span_of(value);
    const char **const texts[FLAG_NONE] = {[FLAG_RADIUS] = &wish->radii,
                                           [FLAG_BOX] = &wish->box,
                                           [FLAG_COLUMNS] = &reading->columns,
                                           [FLAG_ID] = &reading->id,
                                           [FLAG_WITH] = &reading->with,
                                           [FLAG_BY] = &reading->by,
                                           [FLAG_WEIGHTS] = &reading->weights,
                                           [FLAG_DIFFERENT] = &reading->different,
                                           [FLAG_RADII] = &reading->radii,
                                           [FLAG_OTHER_DIFFERENT] = &wish->other_different,
                                           [FLAG_OTHER_RADII] = &wish->other_radii,
                                           [FLAG_LAYER] = &reading->layer,
                                           [FLAG_OTHER_COLUMNS] = &wish->other_columns,
                                           [FLAG_OTHER_ID] = &wish->other_id,
                                           [FLAG_OTHER_WITH] = &wish->other_with,
                                           [FLAG_OTHER_BY] = &wish->other_by,
                                           [FLAG_OTHER_WEIGHTS] = &wish->other_weights,
                                           [FLAG_OTHER_LAYER] = &wish->other_layer,
                                           [FLAG_ENCODING] = &reading->encoding,
                                           [FLAG_OUTPUT] = &wish->output_path,
                                           [FLAG_PLOT] = &wish->plot_path};
    bool *const switches[FLAG_NONE] = {[FLAG_IMAGES] = &wish->wants_images,
                                       [FLAG_NEAREST_IMAGE] = &wish->wants_nearest_image,
                                       [FLAG_SKIP_INVALID] = &reading->skip_invalid,
                                       [FLAG_EACH] = &wish->wants_each,
                                       [FLAG_ROWS] = &wish->wants_rows,
                                       [FLAG_QUIET] = &wish->is_quiet,
                                       [FLAG_STATS] = &wish->wants_stats,
                                       [FLAG_HELP] = &wish->wants_help,
                                       [FLAG_VERSION] = &wish->wants_version,
                                       [FLAG_BOX] = &reading->ignores_cell,
                                       [FLAG_FRAME] = &reading->has_frame};
    if (switches[flag])
        *switches[flag] = true;
    if (texts[flag]) {
        *texts[flag] = flag == FLAG_BOX && is_word(text, "none") ? NULL : value;
        return text.size > 0 || fail_usage("%s needs a value", flag_name(flag));
    }
    switch (flag) {
    case FLAG_K:
        return read_whole(flag, value, 1, &wish->k);
    case FLAG_SAMPLE_SIZE:
        return read_whole(flag, value, 1, &wish->sample_size);
    case FLAG_START:
        return read_whole(flag, value, 0, &wish->start);
    case FLAG_SORT:
        wish->has_sort = true;
        wish->sort = is_word(text, "index")      ? NEARPAIR_BY_INDEX
                     : is_word(text, "distance") ? NEARPAIR_BY_DISTANCE
                                                 : NEARPAIR_UNSORTED;
        return wish->sort != NEARPAIR_UNSORTED || is_word(text, "none") ||
               fail_usage("--sort takes none, distance or index, not \"%s\"", value);

    case FLAG_MIN_POINTS:
        return read_whole(flag, value, 1, &wish->min_points);
    case FLAG_RANK:
        return read_whole(flag, value, 1, &wish->rank);
    case FLAG_QUANTILE:
        return (read_real(text, &wish->quantile) && wish->quantile >= 0 && wish->quantile <= 1) ||
               fail_usage("--quantile takes a number from 0 to 1, not \"%s\"", value);
    case FLAG_METRIC:
        return read_metric(value, wish);
    case FLAG_UNIT:
        return read_units(value, &reading->unit);
    case FLAG_FRAME:
        return read_whole(flag, value, 0, &reading->frame);
    case FLAG_DELIMITER:
        return read_delimiter(&general_log, value, &reading->delimiter);
    case FLAG_DECIMAL:
        reading->decimal = is_word(text, "comma|,") ? MARK_COMMA : MARK_POINT;
        return is_word(text, "point|.|comma|,") ||
               fail_usage("--decimal takes point or comma, not \"%s\"", value);
    case FLAG_SKIP_LINES:
        return read_whole(flag, value, 0, &reading->skip_lines);
    case FLAG_FORMAT:
        wish->format = format_named(value);
        return wish->format || fail_usage("--format takes csv, tsv, json, npy, parquet, feather, "
                                          "fits, xlsx or table, not \"%s\"",
                                          value);
    case FLAG_ALGORITHM:
        return read_algorithm(value, &wish->algorithm);
    case FLAG_THREADS:
        return read_threads(value, &reading->threads);
    case FLAG_MEMORY_BUDGET:
        return read_size(value, &reading->memory_budget);
    case FLAG_HEADER:
    case FLAG_NO_HEADER:
        reading->header = flag == FLAG_HEADER ? HEADER_PRESENT : HEADER_ABSENT;
        return true;
    default:
        return true;
    }
}
