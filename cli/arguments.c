/* Turns the command line into a request, and checks it before any file is read. Unlike getopt_long
 * it takes no abbreviations, which a later flag could make ambiguous. */
#include "base/report.h"
#include "quantity.h"
#include "suggest.h"
#include "values.h"

#include <string.h>

typedef struct parser {
    char **next, **end;
    request *wish;
    bool is_given[FLAG_NONE];
} parser;

static bool is_spelled(span typed, const char *form) {
    return form && typed.size == strlen(form) && starts_with(typed, form);
}

static flag_id find_flag(span typed) {
    int flag = 0;
    while (flag < FLAG_NONE && !is_spelled(typed, flags[flag].short_form) &&
           !is_spelled(typed, flags[flag].long_form))
        flag++;
    return (flag_id)flag;
}

static bool refuse_flag(span typed) {
    suggestion search = {.typed = typed};
    for (int flag = 0; flag < FLAG_NONE; flag++) {
        offer(&search, flags[flag].long_form);
        offer(&search, flags[flag].short_form);
    }
    report_unknown(&search, "option", "see nearpair --help");
    return false;
}

/* Takes --name VALUE, --name=VALUE, -n VALUE and -nVALUE. */
static bool take_flag(parser *self, const char *word) {
    span whole = {word, strcspn(word, "=")};
    bool is_short = word[1] != '-';
    flag_id flag = find_flag(is_short ? (span){word, 2} : whole);
    if (flag == FLAG_NONE)
        return refuse_flag(whole);
    const char *value = word + (is_short ? 2 : whole.size);
    /* -radius is a slip for --radius, and -output must not write a file called "utput". */
    for (int other = 0; is_short && other < FLAG_NONE; other++)
        if (flags[other].long_form && is_spelled(whole, flags[other].long_form + 1))
            return refuse_flag(whole);
    if (!flags[flag].value && value[0] != '\0')
        return is_short ? refuse_flag(whole) : fail_usage("%s takes no value", flag_name(flag));
    if (flags[flag].value && value[0] == '\0') {
        if (self->next == self->end)
            return fail_usage("%s needs a value: %s %s", word, word, flags[flag].value);
        value = *self->next++;
    } else {
        value += value[0] == '=';
    }
    if (self->is_given[flag] && flags[flag].value)
        return fail_usage("%s is given twice%s", flag_name(flag),
                          flag == FLAG_COLUMNS   ? ": the second file's flag is --other-columns"
                          : flag == FLAG_ID      ? ": the second file's flag is --other-id"
                          : flag == FLAG_WEIGHTS ? ": the second file's flag is --other-weights"
                          : flag == FLAG_WITH    ? ": it takes several as --with a,b,c"
                          : flag == FLAG_BY
                              ? ": it takes one column, and the second file's flag is --other-by"
                          : flag == FLAG_RADIUS ? ": count takes several as -r 1,2,3"
                                                : "");
    self->is_given[flag] = true;
    return apply_flag(flag, value, self->wish);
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
                   "start with closest, within, count, neighbors, thin, match, groups, mst, "
                   "farthest or select");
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

static bool check_query_flags(const parser *self) {
    const request *wish = self->wish;
    const bool *given = self->is_given;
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
    if (given[FLAG_HEADER] && given[FLAG_NO_HEADER])
        return fail_usage("--header and --no-header contradict each other");
    if (wish->radii && wish->query != QUERY_COUNT && strchr(wish->radii, ','))
        return fail_usage("%s takes one radius, with a decimal point; only count takes a list",
                          name);
    buffer numbers = {0};
    bool ok = (!wish->radii || read_radii(wish->radii, NULL, &numbers)) &&
              (!wish->box || read_box_numbers(wish->box, &numbers));
    buffer_free(&numbers);
    return ok;
}

static bool check_inputs(const request *wish) {
    if (wish->file_count == 0)
        return fail_usage("%s needs a file, or - for standard input", queries[wish->query].name);
    if (wish->file_count < 2 && wish->query == QUERY_MATCH)
        return fail_usage("match needs two files; thin drops the near-duplicates within one");
    if (wish->file_count < 2 && (wish->other_weights || wish->other_with || wish->other_by))
        return fail_usage("%s needs a second file",
                          flag_name(wish->other_weights ? FLAG_OTHER_WEIGHTS
                                    : wish->other_with  ? FLAG_OTHER_WITH
                                                        : FLAG_OTHER_BY));
    if (wish->other_by && !wish->reading.by)
        return fail_usage("--other-by needs --by, for the first file's labels");
    if (wish->file_count < 2)
        return (!wish->other_columns && !wish->other_id && !wish->other_layer) ||
               fail_usage("--other-columns, --other-id and --other-layer need a second file");
    return strcmp(wish->files[0], "-") != 0 || strcmp(wish->files[1], "-") != 0 ||
           fail_usage("standard input can be only one of the two files");
}

static bool has_any_ending(const char *path, const char *endings) {
    const char *dot = path ? strrchr(path, '.') : NULL;
    return dot && is_word(span_of(dot + 1), endings);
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
    if (has_any_ending(plot, "png|pdf|jpg|jpeg|csv|tsv|json|npy"))
        return fail_usage("a plot is SVG, so its name should end with .svg, unlike \"%s\"", plot);
    return wish->format || !has_any_ending(rows, "gz|zip|xlsx|xls|parquet|npz|svg|png|jsonl") ||
           fail_usage("results are written as .csv, .tsv, .json or .npy, unlike \"%s\"; --format "
                      "overrides the ending, and --plot draws",
                      rows);
}

bool parse_arguments(int count, char **arguments, request *wish) {
    *wish = (request){.query = QUERY_NONE};
    parser self = {arguments + (count > 0), arguments + count, wish, {false}};
    for (bool has_flags = true; self.next < self.end;) {
        const char *word = *self.next++;
        if (has_flags && strcmp(word, "--") == 0)
            has_flags = false;
        else if (has_flags && word[0] == '-' && word[1] != '\0' ? !take_flag(&self, word)
                                                                : !take_operand(wish, word))
            return false;
    }
    if (wish->wants_help || wish->wants_version)
        return true;
    if (wish->query == QUERY_NONE)
        return fail_usage("usage: nearpair QUERY [options] FILE [FILE2]; see nearpair --help");
    return check_query_flags(&self) && check_inputs(wish) && check_outputs(wish);
}
