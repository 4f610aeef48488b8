/* Turns the command line into a request, and checks it before any file is read. */
#include "messages.h"
#include "quantity.h"
#include "suggest.h"
#include "tables/kept_rows.h"
#include "values.h"

#include <getopt.h>

/* What getopt_long returns: a letter for a short flag, and from here on a long one. */
enum { OPERAND = 1, FIRST_LONG = 256 };

static bool refuse_flag(span typed) {
    suggestion search = {.typed = typed};
    for (int flag = 0; flag < FLAG_NONE; flag++) {
        offer(&search, flags[flag].long_form);
        offer(&search, flags[flag].short_form);
    }
    report_unknown(&search, "option", "see nearpair --help");
    return false;
}

static bool is_spelled(span typed, const char *form) {
    return form && same_bytes(typed, span_of(form));
}

/* `word` is the argument in which getopt_long found `code`. An abbreviation is refused, since a
 * later flag could make it ambiguous. So is -output, which must not write a file called "utput". */
static bool take_flag(int code, const char *word, bool *is_given, request *wish) {
    span typed = {word, strcspn(word, "=")};
    int meant = code == '?' || code == ':' ? optopt : code, flag = FLAG_NONE;
    for (int at = 0; at < FLAG_NONE; at++) {
        const char *short_form = flags[at].short_form, *long_form = flags[at].long_form;
        if (long_form && is_spelled(typed, long_form + 1))
            return refuse_flag(typed);
        if (word[1] == '-' ? is_spelled(typed, long_form) : short_form && short_form[1] == meant)
            flag = at;
    }
    if (flag == FLAG_NONE)
        return refuse_flag(typed);
    const char *name = flag_name((flag_id)flag);
    if (code == ':')
        return fail_usage("%s needs a value: %s %s", word, word, flags[flag].value);
    if (code == '?')
        return fail_usage("%s takes no value", name);
    if (is_given[flag] && flags[flag].value)
        return fail_usage("%s is given twice%s", name,
                          flag == FLAG_COLUMNS   ? ": the second file's flag is --other-columns"
                          : flag == FLAG_ID      ? ": the second file's flag is --other-id"
                          : flag == FLAG_WEIGHTS ? ": the second file's flag is --other-weights"
                          : flag == FLAG_WITH    ? ": it takes several as --with a,b,c"
                          : flag == FLAG_BY
                              ? ": it takes one column, and the second file's flag is --other-by"
                          : flag == FLAG_RADIUS ? ": count takes several as -r 1,2,3"
                                                : "");
    is_given[flag] = true;
    const char *value = flags[flag].value ? optarg : "";
    return apply_flag((flag_id)flag, value + (value == word + 2 && value[0] == '='), wish);
}

static bool take_query(request *wish, const char *word) {
    suggestion search = {.typed = span_of(word)};
    if (strcmp(word, "help") == 0) {
        wish->wants_help = true;
        return true;
    }
    for (int query = 0; query < QUERY_NONE; query++) {
        wish->query = (query_kind)query;
        if (strcmp(word, queries[query].name) == 0)
            return true;
        offer(&search, queries[query].name);
    }
    report_unknown(&search, "query",
                   "start with closest, within, count, neighbors, thin, sample, match, groups, "
                   "mst, farthest or select");
    return false;
}

static bool take_operand(request *wish, const char *word) {
    if (wish->query == QUERY_NONE)
        return take_query(wish, word);
    const query_info *query = &queries[wish->query];
    if (wish->file_count == query->most_files)
        return fail_usage("%s takes %s, so \"%s\" is one too many", query->name,
                          query->most_files == 1 ? "one file" : "one or two files", word);
    wish->files[wish->file_count++] = word;
    return true;
}

static bool check_query_flags(const request *wish, const bool *given) {
    const char *name = queries[wish->query].name;
    for (int flag = 0; flag < FLAG_NONE; flag++)
        if (given[flag] && !takes_flag(wish->query, (flag_id)flag))
            return fail_usage("%s does not take %s: see nearpair %s --help", name,
                              flag_name((flag_id)flag), name);
    if (takes_flag(wish->query, FLAG_RADIUS) && wish->query != QUERY_NEIGHBORS &&
        !given[FLAG_RADIUS])
        return fail_usage("%s needs a radius: -r R", name);
    if (wish->query == QUERY_SELECT && given[FLAG_RANK] == given[FLAG_QUANTILE])
        return fail_usage("select needs one of --rank M and --quantile Q");
    if (wish->query == QUERY_SAMPLE && !given[FLAG_SAMPLE_SIZE])
        return fail_usage("sample needs its size: -n N");
    if (wish->query == QUERY_COUNT && !wish->wants_each && (given[FLAG_ID] || given[FLAG_WITH]))
        return fail_usage("count does not take %s, except with --each",
                          given[FLAG_ID] ? "--id" : "--with");
    if (wish->wants_each &&
        (given[FLAG_WEIGHTS] || given[FLAG_OTHER_WEIGHTS] || strchr(wish->radii, ',')))
        return fail_usage("--each takes one radius, and no weights");
    if (given[FLAG_HEADER] && given[FLAG_NO_HEADER])
        return fail_usage("--header and --no-header contradict each other");
    if (wish->wants_images && wish->wants_nearest_image)
        return fail_usage("--images and --nearest-image contradict each other");
    if (wish->radii && wish->query != QUERY_COUNT && strchr(wish->radii, ','))
        return fail_usage("%s takes one radius, with a decimal point; only count takes a list",
                          name);
    buffer numbers = {0};
    bool ok = (!wish->radii || read_radii(wish->radii, NULL, &numbers)) &&
              (!wish->box || read_box_numbers(wish->box, &numbers));
    buffer_free(&numbers);
    return ok;
}

static bool check_inputs(const request *wish, const bool *given) {
    if (wish->file_count == 0)
        return fail_usage("%s needs a file, or - for standard input", queries[wish->query].name);
    if (wish->file_count < 2 && wish->query == QUERY_MATCH)
        return fail_usage("match needs two files; thin drops the near-duplicates within one");
    for (int flag = FLAG_OTHER_COLUMNS; flag <= FLAG_OTHER_LAYER; flag++)
        if (given[flag] && wish->file_count < 2)
            return fail_usage("%s needs a second file", flag_name((flag_id)flag));
    if (wish->other_different && !wish->reading.different)
        return fail_usage("--other-different needs --different, for the first file's labels");
    if (wish->other_by && !wish->reading.by)
        return fail_usage("--other-by needs --by, for the first file's labels");
    return wish->file_count < 2 || strcmp(wish->files[0], "-") != 0 ||
           strcmp(wish->files[1], "-") != 0 ||
           fail_usage("standard input can be only one of the two files");
}

static bool check_outputs(const request *wish) {
    const char *rows = wish->output_path ? wish->output_path : "-", *plot = wish->plot_path;
    for (size_t at = 0; at < wish->file_count; at++)
        if (would_overwrite(rows, wish->files[at]) ||
            (plot && would_overwrite(plot, wish->files[at])))
            return fail_usage("the output would overwrite the input %s", wish->files[at]);
    if (plot &&
        (strcmp(plot, rows) == 0 || (strcmp(plot, "-") != 0 && would_overwrite(rows, plot))))
        return fail_usage("the plot and the results need different files");
    if (plot && (promises_format(plot) || format_for_path(plot)) &&
        !ends_with(span_of(plot), ".svg|.png|.pdf"))
        return fail_usage("a plot's name should end with .svg, .png or .pdf, unlike \"%s\"", plot);
    if (wish->wants_rows && (wish->format || wish->reading.with))
        return fail_usage("--rows writes whole rows in the input's own format, so it takes no %s",
                          wish->format ? "--format" : "--with");
    return wish->wants_rows || wish->format || format_for_path(rows) || !promises_format(rows) ||
           fail_usage("results are written as .csv, .tsv, .json, .npy, .parquet, .feather, .fits "
                      "or .xlsx, unlike \"%s\"; %s",
                      rows,
                      takes_flag(wish->query, FLAG_ROWS)
                          ? "--rows keeps the input's own format"
                          : "--format overrides the ending, and --plot draws");
}

static bool take_arguments(int count, char **arguments, bool *is_given, request *wish) {
    struct option long_flags[FLAG_NONE + 1] = {0}, *next = long_flags;
    buffer short_flags = {0};
    buffer_print(&short_flags, "-:"); /* operands come in their places, and nothing is printed */
    for (int at = 0; at < FLAG_NONE; at++) {
        if (flags[at].long_form)
            *next++ = (struct option){flags[at].long_form + 2, flags[at].value != NULL, NULL,
                                      FIRST_LONG + at};
        if (flags[at].short_form)
            buffer_print(&short_flags, "%s%s", flags[at].short_form + 1,
                         flags[at].value ? ":" : "");
    }
    bool ok = true;
    for (int place = 1, code;
         ok && (code = getopt_long(count, arguments, buffer_string(&short_flags), long_flags,
                                   NULL)) != -1;
         place = optind)
        ok = code == OPERAND ? take_operand(wish, optarg)
                             : take_flag(code, arguments[place], is_given, wish);
    for (int at = optind; ok && at < count; at++) /* after "--" */
        ok = take_operand(wish, arguments[at]);
    buffer_free(&short_flags);
    return ok;
}

bool parse_arguments(int count, char **arguments, request *wish) {
    *wish = (request){.query = QUERY_NONE};
    bool is_given[FLAG_NONE] = {false};
    if (!take_arguments(count, arguments, is_given, wish))
        return false;
    if (wish->wants_help || wish->wants_version)
        return true;
    if (wish->query == QUERY_NONE)
        return fail_usage("usage: nearpair QUERY [options] FILE [FILE2]; see nearpair --help");
    return check_query_flags(wish, is_given) && check_inputs(wish, is_given) && check_outputs(wish);
}
