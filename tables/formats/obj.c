/* Reads the geometric vertices, the "v" lines, of a Wavefront OBJ file. */
#include "tables/text/text_row.h"

#define STATEMENTS                                                                                 \
    "v|vn|vt|vp|vc|f|l|p|g|o|s|mg|sp|con|deg|end|lod|csh|call|bmat|step|curv|curv2|surf|parm|"     \
    "trim|hole|scrv|bevel|ctech|stech|cstype|c_interp|d_interp|shadow_obj|trace_obj|"              \
    "maplib|usemap|mtllib|usemtl"

enum { STATEMENTS_SAMPLED = 50 };

static bool is_continued(span line) {
    return line.size > 0 && span_end(line)[-1] == '\\' && !contains(line, "#");
}

/* Writers add statements of their own, so an unknown one is allowed beside a telling one. */
bool is_obj(span start) {
    size_t statements = 0, unknown = 0;
    bool has_vertex = false, has_telling = false;
    while (start.size > 0 && statements < STATEMENTS_SAMPLED) {
        span line = take_line(&start), keyword = take_word(&line);
        if (keyword.size == 0 || keyword.start[0] == '#')
            continue;
        if (!is_letter(keyword.start[0]) || lower(keyword.start[0]) != keyword.start[0])
            return false;
        statements++;
        unknown += !is_word(keyword, STATEMENTS);
        has_telling |= is_word(keyword, "vn|vt|mtllib|usemtl");
        has_vertex |= is_word(keyword, "v") && is_number(take_word(&(span){line.start, line.size}));
        while (is_continued(line))
            line = take_line(&start);
    }
    return has_vertex && (unknown == 0 || (has_telling && 2 * unknown < statements));
}

/* Takes a line, joined to the next ones while it ends with a backslash. */
static bool take_statement(stream *input, buffer *joined, span *statement) {
    joined->size = 0;
    while (stream_line(input, statement)) {
        bool continues = is_continued(*statement) && joined->size < MAX_LINE_BYTES;
        if (!continues && joined->size == 0)
            return true;
        buffer_append(joined, statement->start, statement->size - continues);
        buffer_append(joined, " ", 1);
        if (!continues)
            break;
    }
    *statement = buffer_span(joined);
    return joined->size > 0;
}

bool read_obj(stream *input, const read_options *options, point_set *points) {
    column items[] = {COLUMN_NAMED("x"), COLUMN_NAMED("y"), COLUMN_NAMED("z")};
    column_list columns = {.items = items, .count = COUNT_OF(items), .has_header = true};
    selection chosen;
    buffer joined = {0};
    bool ok = select_columns(&columns, options, points, &chosen);
    for (span line; ok && take_statement(input, &joined, &line);) {
        span keyword = take_word(&line), fields[COUNT_OF(items)];
        if (keyword.size == 4 && is_word(keyword, "call"))
            ok = fail_in(input->log, input->line,
                         "it calls another file, whose vertices would be lost, as nothing that a "
                         "file names is read: export it as one file");
        if (keyword.size != 1 || keyword.start[0] != 'v')
            continue;
        /* A weight or a colour may follow. Neither moves the vertex. */
        line = take_until(&line, '#');
        for (size_t at = 0; at < COUNT_OF(fields); at++)
            fields[at] = take_word(&line);
        ok = add_text_row(input, options, &chosen, fields, points);
    }
    buffer_free(&joined);
    selection_free(&chosen);
    return ok && (point_set_rows(points) > 0 ||
                  fail_in(input->log, 0, "the OBJ file has no vertices (lines that start with v)"));
}
