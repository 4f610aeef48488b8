/* Prints the help, for the command as a whole or for one query. */
#include "vocabulary.h"

enum { HELP_COLUMN = 28 };

static void print_flag(const flag_info *flag, buffer *text) {
    const char *joint = !flag->long_form ? "" : flag->short_form ? ", " : "    ";
    size_t line_start = text->size;
    buffer_print(text, "  %s%s%s %s", flag->short_form ? flag->short_form : "", joint,
                 flag->long_form ? flag->long_form : "", flag->value ? flag->value : "");
    int used = (int)(text->size - line_start);
    if (used >= HELP_COLUMN) {
        buffer_print(text, "\n");
        used = 0;
    }
    for (span rest = span_of(flag->help); rest.size > 0; used = 0) {
        span line = take_until(&rest, '\n');
        buffer_print(text, "%*s%.*s\n", HELP_COLUMN - used, "", (int)line.size, line.start);
    }
}

static void print_flags(query_kind query, buffer *text) {
    const char *heading = NULL;
    for (int flag = 0; flag < FLAG_NONE; flag++) {
        heading = flags[flag].heading ? flags[flag].heading : heading;
        if (query != QUERY_NONE && !takes_flag(query, (flag_id)flag))
            continue;
        if (heading)
            buffer_print(text, "\n%s:\n", heading);
        heading = NULL;
        print_flag(&flags[flag], text);
    }
}

static void print_overview(buffer *text) {
    buffer_print(
        text,
        "Usage: nearpair QUERY [options] FILE [FILE2]\n\n"
        "Finds, exactly, which points are close to each other. FILE is a table of text, .npy,\n"
        "PLY, OBJ, TSPLIB or XYZ, or with nearpair[formats] a data frame, workbook, sky\n"
        "catalogue, map, scan, mesh or structure. It may be gzipped, and - is standard input.\n"
        "Indices count from 0.\n\nQueries:\n");
    for (int query = 0; query < QUERY_NONE; query++)
        buffer_print(text, "  %-10s %-30s %s\n", queries[query].name, queries[query].usage,
                     queries[query].summary);
    print_flags(QUERY_NONE, text);
    buffer_print(text, "\nExamples:\n");
    for (int query = 0; query < QUERY_NONE; query++) {
        span examples = span_of(queries[query].examples), first = take_until(&examples, '\n');
        buffer_print(text, "%.*s\n", (int)first.size, first.start);
    }
    buffer_print(text, "\nFor more, run nearpair QUERY --help or man nearpair.\n");
}

void print_help(query_kind query, buffer *text) {
    if (query == QUERY_NONE) {
        print_overview(text);
        return;
    }
    const query_info *info = &queries[query];
    buffer_print(text, "Usage: nearpair %s %s%s[options] FILE%s\n\nFinds %s.\n%s\n\nExamples:\n%s",
                 info->name, info->usage, info->usage[0] ? " " : "",
                 info->most_files > 1 ? " [FILE2]" : "", info->summary, info->details,
                 info->examples);
    print_flags(query, text);
}
