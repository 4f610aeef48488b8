/* Finds the columns that an option names, and lists them all when it cannot. */
#include "tables/columns/columns.h"

enum { MAX_LISTED = 40 };

void report_columns(report *log, const column_list *columns, const char *problem,
                    const char *option) {
    buffer list = {0};
    size_t at = 0;
    for (size_t listed = 0; at < columns->count && listed < MAX_LISTED; at++, listed++) {
        const column *item = &columns->items[at];
        buffer_print(&list, "%s%zu", at > 0 ? ", " : "", at + 1);
        while (item->vector.size > 0 && at + 1 < columns->count &&
               same_text(columns->items[at + 1].vector, item->vector))
            at++;
        if (item->vector.size > 0)
            buffer_print(&list, "-%zu %.*s", at + 1, SHOWN(item->vector));
        else if (item->name.size > 0)
            buffer_print(&list, " %.*s", SHOWN(item->name));
        else if (item->example.size > 0)
            buffer_print(&list, " (%.*s)", SHOWN(item->example));
    }
    if (at < columns->count)
        buffer_print(&list, " and so on up to %zu", columns->count);
    if (!is_utf8(buffer_span(&list)))
        buffer_print(&list, "; the names are not UTF-8, so `encoding` may be all that is needed");
    report_fault(log, 0, "%s: choose with `%s`, by name or number: %s", problem, option,
                 buffer_string(&list));
    buffer_free(&list);
}

static size_t count_named(const column_list *columns, span name, bool is_exact, size_t *found) {
    size_t matches = 0;
    for (size_t at = 0; at < columns->count; at++) {
        span other = columns->items[at].name;
        if (other.size == 0 || !same_text(other, name))
            continue;
        if (!is_exact || same_bytes(other, name)) {
            *found = at;
            matches++;
        }
    }
    return matches;
}

static bool read_position(const column_list *columns, span text, size_t *index) {
    uint64_t number;
    if (!read_count(text, &number) || number < 1 || number > columns->count)
        return false;
    *index = (size_t)number - 1;
    return true;
}

static bool find_vector(const column_list *columns, span name, size_t *first, size_t *last) {
    size_t parts = 0;
    for (size_t at = 0; name.size > 0 && at < columns->count; at++)
        if (same_text(columns->items[at].vector, name) && (parts == 0 || *last + 1 == at)) {
            *first = at - parts++;
            *last = at;
        }
    return parts > 0;
}

size_t match_columns(const column_list *columns, span wanted, size_t *first, size_t *last) {
    size_t matches = read_position(columns, wanted, first);
    if (matches == 0)
        matches = count_named(columns, wanted, true, first);
    if (matches == 0)
        matches = count_named(columns, wanted, false, first);
    if (matches > 0) {
        *last = *first;
        return matches;
    }
    span high = wanted, low = take_until(&high, '-');
    return find_vector(columns, wanted, first, last) ||
           (read_position(columns, low, first) && read_position(columns, high, last) &&
            *first <= *last);
}

bool find_columns(report *log, const column_list *columns, span wanted, const char *option,
                  size_t *first, size_t *last) {
    size_t matches = match_columns(columns, wanted, first, last);
    if (matches == 1)
        return true;
    buffer problem = {0};
    buffer_print(&problem, "there is %s column \"%.*s\"", matches > 0 ? "more than one" : "no",
                 SHOWN(wanted));
    report_columns(log, columns, buffer_string(&problem), option);
    buffer_free(&problem);
    return false;
}
