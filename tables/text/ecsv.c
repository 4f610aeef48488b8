/* Takes the columns' units and UCDs from the YAML in an ECSV file's comments. */
#include "tables/text/names.h"

#include <string.h>

static size_t indent_of(span line) {
    size_t indent = 0;
    while (indent < line.size && line.start[indent] == ' ')
        indent++;
    return indent;
}

/* Takes a scalar of a {key: value, ...} mapping, or a whole nested collection. */
static span take_flow_value(span *rest) {
    const char *at = rest->start, *end = span_end(*rest);
    char quote = 0, last = ':';
    for (size_t depth = 0; at < end; at++) {
        if (quote) {
            if (quote == '"' && *at == '\\' && at + 1 < end)
                at++;
            else if (*at == quote)
                quote = 0;
            last = ':';
            continue;
        }
        if (depth == 0 && is_one_of(*at, ",}"))
            break;
        if (is_one_of(*at, "'\"") && is_one_of(last, ":,[{"))
            quote = *at;
        depth += is_one_of(*at, "{[");
        depth -= depth > 0 && is_one_of(*at, "}]");
        last = (char)(*at == ' ' || *at == '\n' ? last : *at);
    }
    span value = span_between(rest->start, at);
    *rest = span_between(at + (at < end), end);
    return value;
}

static span without_space(span text) {
    while (text.size > 0 && is_one_of(text.start[0], " \n"))
        text = span_after(text, 1);
    while (text.size > 0 && is_one_of(span_end(text)[-1], " \n"))
        text.size--;
    return text;
}

/* `item` is the lines of one column, with a blank in place of its dash. */
static span find_unit(span item) {
    span rest = without_space(item);
    if (strip_one(&rest, "{")) {
        while (rest.size > 0) {
            span key = without_space(take_until(&rest, ':')), value = take_flow_value(&rest);
            if (is_word(key, "unit"))
                return without_space(value);
        }
        return span_of("");
    }
    for (size_t indent = indent_of(item); item.size > 0;) {
        span line = take_line(&item);
        if (indent_of(line) == indent && starts_with(line = span_after(line, indent), "unit:"))
            return trim(span_after(line, strlen("unit:")));
    }
    return span_of("");
}

static span find_ucd(span item) {
    const char *key = find_part(item, "ucd: ");
    if (!key)
        return span_of("");
    span rest = span_between(key + strlen("ucd: "), span_end(item));
    strip_one(&rest, "'|\"");
    span word = {rest.start, 0};
    while (word.size < rest.size && !is_one_of(rest.start[word.size], "'\",} \n"))
        word.size++;
    return word;
}

static void finish_item(buffer *item, table_layout *layout) {
    if (item->size > 0) {
        name_list_add(&layout->units, find_unit(buffer_span(item)));
        name_list_add(&layout->ucds, find_ucd(buffer_span(item)));
    }
    item->size = 0;
}

void take_ecsv_units(span text, table_layout *layout) {
    name_list_free(&layout->units);
    buffer item = {0};
    size_t list_indent = SIZE_MAX;
    bool is_in_list = true;
    for (span line; text.size > 0 && (starts_with(line = take_line(&text), "#") || !line.size);) {
        if (!strip_one(&line, "# ") || trim(line).size == 0)
            continue;
        size_t indent = indent_of(line);
        bool is_item = starts_with(span_after(line, indent), "- ") && indent <= list_indent;
        if (indent == 0 && is_letter(line.start[0]))
            is_in_list = starts_with(line, "datatype:");
        if (!is_in_list || (!is_item && item.size == 0))
            continue;
        if (is_item) {
            finish_item(&item, layout);
            list_indent = indent;
        }
        buffer_append(&item, line.start, line.size);
        buffer_append(&item, "\n", 1);
        if (is_item)
            item.data[indent] = ' ';
    }
    finish_item(&item, layout);
    buffer_free(&item);
}
