/* Keeps many short texts in two allocations. */
#include "tables/base/name_list.h"

void name_list_add(name_list *names, span name) {
    buffer_append(&names->text, name.start, name.size);
    buffer_append(&names->ends, &names->text.size, sizeof(size_t));
}

void name_list_add_all(name_list *names, const name_list *more) {
    size_t *ends = (size_t *)buffer_room(&names->ends, more->ends.size);
    for (size_t at = 0; at < name_list_count(more); at++)
        ends[at] = names->text.size + ((const size_t *)more->ends.data)[at];
    names->ends.size += more->ends.size;
    buffer_append(&names->text, more->text.data, more->text.size);
}

size_t name_list_count(const name_list *names) {
    return names->ends.size / sizeof(size_t);
}

span name_list_get(const name_list *names, size_t index) {
    const size_t *ends = (const size_t *)names->ends.data;
    size_t start = index > 0 ? ends[index - 1] : 0;
    return (span){buffer_span(&names->text).start + start, ends[index] - start};
}

void name_list_free(name_list *names) {
    buffer_free(&names->text);
    buffer_free(&names->ends);
}
